"""The Lua scripts that change the record of a study or an operation, each in one step.

A record's hash holds its message in parts, so that a script can change the state without decoding it:
`study` has the result's system indices, `details` the rest of the result, and `failure` the error.
An operation's record also has its `kind`, its `request`, a `step:KEY` for each finished step, and its `response`.
"""

from typing import Any

from adequa.platform.runtime.jobs import LUA_JOBS, job_keys, tenant_of
from adequa.platform.runtime.redis_errors import failing_on_lasting_errors
from adequa.platform.runtime.store import Store
from adequa.v1.study_service_pb2 import STUDY_STATE_FAILED, STUDY_STATE_QUEUED, STUDY_STATE_SUCCEEDED

_OF_ALL = ("format", "open", "deadlines", "expiries", "ended", "counters")
_OF_A_TENANT = ("count", "studies", "requests", "operations", "operation-requests")

# A notice only hurries watchers, so a Redis user who may not publish must not stop a script halfway.
# Nor must a counter that cannot be raised.
_SHARED = (
    LUA_JOBS
    + f"""
local id = table.remove(ARGV, 1)
local record = key('study', id)
local function field(name) return redis.call('HGET', record, name) end
local function is_open() return redis.call('ZSCORE', key('open'), id) end
local function is_in(state) return tonumber(field('state')) == state end
local function collection() return field('collection') or 'studies' end
local function requests(tenant, of)
  return key('tenant', tenant, of == 'studies' and 'requests' or 'operation-requests')
end
local function notify() redis.pcall('PUBLISH', prefix .. ':changes', id) end
local function set_from(first)
  for i = first, #ARGV, 2 do redis.call('HSET', record, ARGV[i], ARGV[i + 1]) end
end
local function changed()
  redis.call('HSET', record, 'updated', now)
  redis.call('HINCRBY', record, 'revision', 1)
  notify()
end
local function is_busy(tenant, most_open)
  return redis.call('SCARD', key('tenant', tenant, 'open')) >= tonumber(most_open)
end
local function index(place)
  local tenant = field('tenant')
  redis.call('ZADD', key('tenant', tenant, collection()), place, id)
  if field('request_id') ~= '' then redis.call('HSET', requests(tenant, collection()), field('request_id'), id) end
end
local function set_deadline(timeout_ms)
  redis.call('ZADD', key('deadlines'), now + timeout_ms, id)
  redis.call('HSET', record, 'deadline', now + timeout_ms)
end
local function open(timeout_ms)
  redis.call('ZADD', key('open'), now, id)
  redis.call('SADD', key('tenant', field('tenant'), 'open'), id)
  if timeout_ms ~= '0' then set_deadline(timeout_ms) end
end
local function close()
  withdraw_jobs(id)
  redis.call('DEL', key('owner', id))
  redis.call('ZREM', key('open'), id)
  redis.call('ZREM', key('deadlines'), id)
  if not field('tenant') then return end
  redis.call('SREM', key('tenant', field('tenant'), 'open'), id)
  if not field('attended') then redis.call('ZADD', key('ended'), now, id) end
  if number(field('keep_ms')) > 0 then
    redis.call('ZADD', key('expiries'), now + field('keep_ms'), id)
    redis.call('HSET', record, 'expiry', now + field('keep_ms'))
  end
end
local function finish()
  close()
  if is_in({STUDY_STATE_FAILED}) then redis.pcall('HINCRBY', key('counters'), 'failed_' .. collection(), 1) end
  if not is_in({STUDY_STATE_SUCCEEDED}) then return end
  for _, name in ipairs(redis.call('HKEYS', record)) do
    if string.sub(name, 1, 5) == 'step:' then redis.call('HDEL', record, name) end
  end
end
local function delete()
  local tenant = field('tenant')
  close()
  if tenant then
    redis.call('HDEL', requests(tenant, collection()), field('request_id'))
    redis.call('ZREM', key('tenant', tenant, collection()), id)
  end
  redis.call('DEL', record, key('callers', id))
  redis.call('ZREM', key('expiries'), id)
  redis.call('ZREM', key('ended'), id)
  notify()
end
local function is_due(index_name)
  local due = redis.call('ZSCORE', key(index_name), id)
  return due and tonumber(due) <= now
end
"""
)

# A repeated request finds its record even where a new one would be refused. Redis undoes nothing when a script
# fails, so the user's rights are checked before the first write. A record's place in its list follows the clock,
# and so stays above those in the database even if Redis has been emptied.
CREATE = (
    _SHARED
    + """
local tenant, of, request_id, has_room, most_open, timeout_ms, is_to_run = unpack(ARGV, 1, 7)
local earlier = request_id ~= '' and redis.call('HGET', requests(tenant, of), request_id)
if earlier then return earlier end
if redis.call('EXISTS', record) == 1 then return id end
if has_room == '0' then return 'full' end
if is_to_run == '1' and is_busy(tenant, most_open) then return 'busy' end
-- Each is a well-formed call, since Redis 8.6 and later check its number of arguments too.
local needed = {
  {'GET', record}, {'SET', record, 1}, {'SETNX', record, 1}, {'DEL', record}, {'LLEN', record},
  {'HGET', record, id}, {'HSET', record, id, 1}, {'HINCRBY', record, id, 1},
  {'SADD', record, id}, {'SREM', record, id}, {'ZADD', record, 1, id}, {'ZREM', record, id},
}
for _, call in ipairs(needed) do
  if not redis.acl_check_cmd(unpack(call)) then
    return redis.error_reply('NOPERM this user may not run ' .. call[1])
  end
end
mark_format()
redis.call('HSET', record, 'tenant', tenant, 'collection', of, 'request_id', request_id, 'created', now)
set_from(8)
local place = math.max(number(redis.call('GET', key('tenant', tenant, 'count'))) + 1, now)
redis.call('SET', key('tenant', tenant, 'count'), place)
index(place)
if is_to_run == '1' then open(timeout_ms) else close() end
changed()
return id
"""
)

# Only an open record changes: by the dispatcher that holds it, or (with no token) by a cancellation.
UPDATE = (
    _SHARED
    + """
local token, closing = unpack(ARGV, 1, 2)
if not is_open() or (token ~= '' and redis.call('GET', key('owner', id)) ~= token) then return 0 end
set_from(3)
if closing == '1' then finish() end
changed()
return 1
"""
)

# A record that has moved to the database comes back with its parts.
RESUME = (
    _SHARED
    + f"""
local tenant, has_room, most_open, timeout_ms = unpack(ARGV, 1, 4)
local is_here = redis.call('EXISTS', record) == 1
if is_open() or is_in({STUDY_STATE_SUCCEEDED}) then return id end
if not is_here and #ARGV == 4 then return 'absent' end
if has_room == '0' then return 'full' end
if is_busy(tenant, most_open) then return 'busy' end
if not is_here then
  set_from(5)
  index(field('number'))
end
redis.call('HDEL', record, 'failure', 'deadline', 'expiry')
redis.call('HSET', record, 'state', {STUDY_STATE_QUEUED})
redis.call('ZREM', key('expiries'), id)
redis.call('ZREM', key('ended'), id)
open(timeout_ms)
changed()
return id
"""
)

DELETE = _SHARED + "delete()"

EXPIRE = _SHARED + "if is_due('expiries') then delete() end"

# The database has this revision.
FORGET = _SHARED + "if not is_open() and (field('revision') or ARGV[1]) == ARGV[1] then delete() end"

FAIL_IF_LATE = (
    _SHARED
    + f"""
if not is_due('deadlines') then return 0 end
redis.call('HSET', record, 'state', {STUDY_STATE_FAILED}, 'failure', ARGV[1])
finish()
changed()
return 1
"""
)

# A blocking call's operation runs only while some server says that a caller is waiting for it.
ATTEND = (
    _SHARED
    + """
if redis.call('EXISTS', record) == 0 then return 0 end
redis.call('ZADD', key('callers', id), now + ARGV[2], ARGV[1])
if is_open() then set_deadline(ARGV[2]) end
return 1
"""
)

LEAVE = (
    _SHARED
    + """
redis.call('ZREM', key('callers', id), ARGV[1])
if ARGV[2] == '0' and redis.call('ZCOUNT', key('callers', id), now, '+inf') == 0 then delete() end
"""
)

# The rest are about leases, and declare their own few keys.
RELEASE = "if redis.call('GET', key('owner', ARGV[1])) == ARGV[2] then redis.call('DEL', key('owner', ARGV[1])) end"

PLAN = """
if redis.call('GET', key('owner', ARGV[1])) == ARGV[2] then
  redis.call('HSET', key('study', ARGV[1]), 'planned', ARGV[3])
end
"""

# Renews a dispatcher's leases, and finds what is late, what has expired and what is open.
RENEW = """
for i = 2, #ARGV, 2 do
  local owner = key('owner', ARGV[i])
  if redis.call('GET', owner) == ARGV[i + 1] then redis.call('PEXPIRE', owner, ARGV[1]) end
end
local function due(name) return redis.call('ZRANGEBYSCORE', key(name), '-inf', now, 'LIMIT', 0, 200) end
return {due('deadlines'), due('expiries'), redis.call('ZRANGE', key('open'), 0, -1)}
"""

# Takes those of some open records that nobody holds.
TAKE = """
local token, lease_ms, room, taken = ARGV[1], ARGV[2], tonumber(ARGV[3]), {}
for i = 4, #ARGV do
  local id = ARGV[i]
  if #taken >= room then break end
  if redis.call('EXISTS', key('owner', id)) == 0 and redis.call('ZSCORE', key('open'), id) then
    redis.call('SET', key('owner', id), token, 'PX', lease_ms)
    taken[#taken + 1] = id
  end
end
return taken
"""


@failing_on_lasting_errors()
def run_on(store: Store, record_id: str, script: str, *arguments: Any, tenant: str = "") -> Any:
    """Runs one of the scripts that change a record. `tenant` is needed where Redis does not have it yet."""
    tenant = tenant or tenant_of(store, record_id)
    own = [f"tenant:{tenant}:{name}" for name in _OF_A_TENANT]
    keys = [*job_keys(record_id, tenant), f"callers:{record_id}", *own, *_OF_ALL]
    return store.run(script, keys, record_id, *arguments)
