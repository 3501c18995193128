"""The Lua scripts that change a study's record, each in one step.

A study's hash holds its message in parts, so that a script can change the state without decoding it:
`study` has the result's system indices, `details` the rest of the result, and `failure` the error.
"""

from adequa.runtime.jobs import LUA_JOBS
from adequa.v1.study_service_pb2 import STUDY_STATE_FAILED

_SHARED = (
    LUA_JOBS
    + """
local function is_open(id) return redis.call('ZSCORE', key('open'), id) end
local function change(id, ...)
  redis.call('HSET', key('study', id), 'updated', now, ...)
  redis.call('HINCRBY', key('study', id), 'revision', 1)
  redis.call('PUBLISH', key('changes'), id)
end
local function close(id)
  local tenant, keep_ms = unpack(redis.call('HMGET', key('study', id), 'tenant', 'keep_ms'))
  drop_work(id)
  redis.call('ZREM', key('open'), id)
  redis.call('ZREM', key('deadlines'), id)
  if tenant then redis.call('SREM', key('tenant', tenant, 'open'), id) end
  if number(keep_ms) > 0 then
    redis.call('ZADD', key('expiries'), now + keep_ms, id)
    redis.call('HSET', key('study', id), 'expiry', now + keep_ms)
  end
end
local function delete(id)
  local tenant, request_id = unpack(redis.call('HMGET', key('study', id), 'tenant', 'request_id'))
  close(id)
  redis.call('DEL', key('study', id))
  redis.call('ZREM', key('expiries'), id)
  if tenant then
    redis.call('HDEL', key('tenant', tenant, 'requests'), request_id)
    redis.call('ZREM', key('tenant', tenant, 'studies'), id)
  end
  redis.call('PUBLISH', key('changes'), id)
end
"""
)

# A repeated request finds its study even where a new one would be refused.
CREATE = (
    _SHARED
    + """
local id, tenant, request_id, has_room, most_open, timeout_ms, open = unpack(ARGV, 1, 7)
local requests, study = key('tenant', tenant, 'requests'), key('study', id)
local earlier = request_id ~= '' and redis.call('HGET', requests, request_id)
if earlier then return earlier end
if redis.call('EXISTS', study) == 1 then return id end
if has_room == '0' then return 'full' end
if open == '1' and redis.call('SCARD', key('tenant', tenant, 'open')) >= tonumber(most_open) then return 'busy' end
mark_format()
redis.call('HSET', study, 'tenant', tenant, 'request_id', request_id, 'created', now)
change(id, unpack(ARGV, 8))
redis.call('ZADD', key('tenant', tenant, 'studies'), redis.call('INCR', key('tenant', tenant, 'count')), id)
if request_id ~= '' then redis.call('HSET', requests, request_id, id) end
if open == '0' then
  close(id)
  return id
end
redis.call('ZADD', key('open'), now, id)
redis.call('SADD', key('tenant', tenant, 'open'), id)
if timeout_ms ~= '0' then
  redis.call('ZADD', key('deadlines'), now + timeout_ms, id)
  redis.call('HSET', study, 'deadline', now + timeout_ms)
end
return id
"""
)

# Only an open study changes: by the dispatcher that holds it, or (with no token) by a cancellation.
UPDATE = (
    _SHARED
    + """
local id, token, closing = unpack(ARGV, 1, 3)
if not is_open(id) or (token ~= '' and redis.call('GET', key('owner', id)) ~= token) then return 0 end
if closing == '1' then close(id) end
change(id, unpack(ARGV, 4))
return 1
"""
)

DELETE = _SHARED + "delete(ARGV[1])"

RELEASE = "if redis.call('GET', key('owner', ARGV[1])) == ARGV[2] then redis.call('DEL', key('owner', ARGV[1])) end"

# Renews a dispatcher's leases, ends and deletes what is due, and takes open studies that nobody holds.
SWEEP = (
    _SHARED
    + f"""
local token, lease_ms, room, failure = ARGV[1], ARGV[2], tonumber(ARGV[3]), ARGV[4]
for i = 5, #ARGV, 2 do
  local owner = key('owner', ARGV[i])
  if redis.call('GET', owner) == ARGV[i + 1] then redis.call('PEXPIRE', owner, lease_ms) end
end
local late, taken = redis.call('ZRANGEBYSCORE', key('deadlines'), '-inf', now, 'LIMIT', 0, 200), {{}}
for _, id in ipairs(late) do
  close(id)
  change(id, 'state', {STUDY_STATE_FAILED}, 'failure', failure)
end
for _, id in ipairs(redis.call('ZRANGEBYSCORE', key('expiries'), '-inf', now, 'LIMIT', 0, 200)) do delete(id) end
for _, id in ipairs(redis.call('ZRANGE', key('open'), 0, -1)) do
  if #taken >= room then break end
  if redis.call('SET', key('owner', id), token, 'NX', 'PX', lease_ms) then taken[#taken + 1] = id end
end
return {{taken, late}}
"""
)
