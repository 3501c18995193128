"""Jobs in Redis, from the dispatcher's side. `turns` is the workers' side.

A posted job is in exactly one place: its study's ready list for its queue, under a worker's lease, or
done, with a report. A lapsed lease puts it back on the list. A job is named after its content, so a new
dispatcher finds the old one's work, and the first report stands.

Studies take turns by self-clocked fair queueing. A study's next job is stamped with the queue's clock plus
the time that its last job took, divided by its share; the lowest stamp goes first and sets the clock.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from itertools import chain
from typing import Any

from adequa.platform.runtime.queues import QUEUES, urgent_lane
from adequa.platform.runtime.redis_errors import failing_on_lasting_errors
from adequa.platform.runtime.store import Store

# The weight of high priority. A study that has it also takes turns in its queues' urgent lanes.
URGENT_WEIGHT = 64
# A tenant's studies split its share, so opening more of them takes nothing from other tenants.
LUA_JOBS = f"""
local queues = {{{", ".join(map(repr, QUEUES))}}}
local function urgent_lane(queue) return queue .. '{urgent_lane("")}' end
local function is_urgent(id) return number(redis.call('HGET', key('study', id), 'weight')) >= {URGENT_WEIGHT} end
local function take_turn_after(id, queue, stamp)
  local tenant, weight = unpack(redis.call('HMGET', key('study', id), 'tenant', 'weight'))
  local cost_ms = tonumber(redis.call('HGET', key('work', id), 'cost:' .. queue) or 10)
  stamp = stamp + cost_ms * redis.call('SCARD', key('tenant', tenant, 'open')) / weight
  redis.call('ZADD', key('turns', queue), stamp, id)
  if is_urgent(id) then redis.call('ZADD', key('turns', urgent_lane(queue)), stamp, id) end
end
local function leave_turns(id, queue)
  redis.call('ZREM', key('turns', queue), id)
  redis.call('ZREM', key('turns', urgent_lane(queue)), id)
end
local function queue_of(job) return string.match(job, '^[^:]+') end
local function make_ready(id, job, push)
  local queue = queue_of(job)
  redis.call('HINCRBY', key('backlog'), queue, 1)
  if redis.call(push, key('ready', id, queue), job) == 1 then
    take_turn_after(id, queue, number(redis.call('HGET', key('clocks'), queue)))
  end
end
local function unwoken(queue)
  return number(redis.call('HGET', key('backlog'), queue)) - redis.call('LLEN', key(queue))
end
local function withdraw_jobs(id)
  for _, queue in ipairs(queues) do
    -- A count that cannot be changed must not stop a study from ending.
    redis.pcall('HINCRBY', key('backlog'), queue, 0 - redis.call('LLEN', key('ready', id, queue)))
    leave_turns(id, queue)
    redis.call('DEL', key('ready', id, queue))
  end
  redis.call('DEL', key('work', id), key('bell', id), key('leases', id))
end
"""
_OWNED = (
    LUA_JOBS
    + """
local id = ARGV[1]
local work = key('work', id)
if redis.call('GET', key('owner', id)) ~= ARGV[2] then return false end
"""
)
_POST_CASE = _OWNED + "return redis.call('HSETNX', work, 'case:' .. ARGV[3], ARGV[4])"
_POST = (
    _OWNED
    + """
local added = 0
for i = 4, #ARGV, 2 do
  if redis.call('HSETNX', work, 'job:' .. ARGV[i], ARGV[i + 1]) == 1 then
    make_ready(id, ARGV[i], 'RPUSH')
    added = added + 1
  end
end
return math.min(added, unwoken(ARGV[3]))
"""
)
# Reports are read outside the script, since Lua copies and hashes every string that it sees.
_SURVEY = (
    _OWNED
    + """
local workers_error = redis.call('HGET', work, 'error')
if workers_error then return redis.error_reply(workers_error) end
local leases, done, size, lapsed = key('leases', id), 0, 0, 0
for _, job in ipairs(redis.call('ZRANGEBYSCORE', leases, '-inf', now)) do
  if number(redis.call('HGET', work, 'attempts:' .. job)) >= tonumber(ARGV[3]) then return {0, 0, 0, job} end
  redis.call('ZREM', leases, job)
  redis.call('HDEL', work, 'holder:' .. job)
  redis.call('HINCRBY', key('counters'), 'retries', 1)
  make_ready(id, job, 'LPUSH')
  lapsed = lapsed + 1
end
for i = 4, #ARGV do
  local job = ARGV[i]
  local report = redis.call('HSTRLEN', work, 'report:' .. job)
  if report == 0 and redis.call('HEXISTS', work, 'report:' .. job) == 0 then
    if redis.call('HEXISTS', work, 'job:' .. job) == 0 then return false end
    if done == 0 then redis.call('HSET', work, 'awaited', job) end
    break
  end
  done, size = done + 1, size + report
  if size > 16e6 then break end
end
return {done, redis.call('ZCARD', leases), lapsed, ''}
"""
)
_FORGET = (
    _OWNED
    + """
for i = 3, #ARGV do redis.call('HDEL', work, 'job:' .. ARGV[i], 'report:' .. ARGV[i], 'attempts:' .. ARGV[i]) end
return 1
"""
)
_CLEAR = _OWNED + "withdraw_jobs(id); return 1"
# An urgent lane that has work needs a message for each process that is reserved for it, and no more.
_UNWOKEN = (
    LUA_JOBS
    + """
local found = {}
for _, queue in ipairs(queues) do
  local lane, reserved = urgent_lane(queue), 0
  if redis.call('EXISTS', key('turns', lane)) == 1 then
    for _, worker in ipairs(redis.call('ZRANGEBYSCORE', key('workers', lane), now, '+inf')) do
      reserved = reserved + string.match(worker, '^%d+')
    end
  end
  found[#found + 1] = {queue, unwoken(queue)}
  found[#found + 1] = {lane, reserved - redis.call('LLEN', key(lane))}
end
return found
"""
)


class OwnershipLostError(Exception):
    """The study was cancelled or deleted, or its lease passed to another dispatcher."""


def digest(data: bytes) -> str:
    return sha256(data).hexdigest()


def encode_job(queue: str, case_id: str, job: bytes, step: str = "") -> tuple[str, bytes]:
    """Its name and its body. A job with no `step` is for the stage of a study that has the queue's name."""
    body = case_id.encode() + b" " + job
    return ":".join(filter(None, (queue, step, digest(body)[:32]))), body


def queue_of(job_id: str) -> str:
    return job_id.partition(":")[0]


def tenant_of(store: Store, study_id: str) -> str:
    """Nothing if Redis does not have the study."""
    with suppress(KeyError):
        return _known_tenant(store, study_id)
    return ""


@lru_cache(maxsize=4096)
def _known_tenant(store: Store, study_id: str) -> str:
    if (tenant := store.redis.hget(store.key("study", study_id), "tenant")) is None:
        raise KeyError(study_id)
    return str(tenant.decode())


def job_keys(study_id: str, tenant: str, queues: Sequence[str] = QUEUES) -> list[str]:
    """All that a script may touch in moving a study's jobs on these queues."""
    keys = ["backlog", "clocks", f"tenant:{tenant}:open"]
    keys += [f"{name}:{study_id}" for name in ("study", "owner", "work", "leases", "bell")]
    for queue in queues:
        keys += [f"ready:{study_id}:{queue}", f"turns:{queue}", f"turns:{urgent_lane(queue)}"]
    return keys


@failing_on_lasting_errors()
def unwoken(store: Store) -> dict[str, int]:
    """By lane: how many more messages it needs, to wake workers for the jobs that are ready."""
    keys = ["backlog", *QUEUES]
    for lane in map(urgent_lane, QUEUES):
        keys += [lane, f"turns:{lane}", f"workers:{lane}"]
    return {lane.decode(): count for lane, count in store.run(_UNWOKEN, keys) if count > 0}


@dataclass(frozen=True)
class Collected:
    reports: list[bytes]
    running: int
    lapsed: int
    exhausted: str  # A job that has used up its attempts.


@dataclass(frozen=True)
class Board:
    """One study's jobs, for the dispatcher whose lease on the study has this token."""

    store: Store
    study_id: str
    token: str

    def post_case(self, case: bytes) -> str:
        self._run(_POST_CASE, [], name := digest(case), case)
        return name

    def post(self, queue: str, jobs: Mapping[str, bytes]) -> int:
        """Returns how many workers to wake."""
        return int(self._run(_POST, [queue], queue, *chain.from_iterable(jobs.items())))

    @failing_on_lasting_errors()
    def collect(self, job_ids: Sequence[str]) -> Collected:
        """Takes the reports of these jobs up to the first that is not done, and puts lapsed jobs back."""
        count, running, lapsed, exhausted = self._run(_SURVEY, QUEUES, self.store.settings.max_attempts, *job_ids)
        reports = []
        if done := job_ids[:count]:
            reports = self.store.redis.hmget(self.store.key("work", self.study_id), [f"report:{job}" for job in done])
            if None in reports:
                raise OwnershipLostError
            self._run(_FORGET, [], *done)
        return Collected(reports, running, lapsed, exhausted.decode())

    @failing_on_lasting_errors()
    def wait(self, timeout_s: float) -> None:
        """Until the job that `collect` found unfinished is done."""
        self.store.redis.blpop([self.store.key("bell", self.study_id)], timeout_s)

    def clear(self) -> None:
        """Withdraws every job and case."""
        self._run(_CLEAR, QUEUES)

    @failing_on_lasting_errors()
    def _run(self, script: str, queues: Sequence[str], *arguments: object) -> Any:
        keys = [*job_keys(self.study_id, tenant_of(self.store, self.study_id), queues), *queues, "counters"]
        if (reply := self.store.run(script, keys, self.study_id, self.token, *arguments)) is None:
            raise OwnershipLostError
        return reply
