"""Jobs in Redis, from the dispatcher's side. `turns` is the workers' side.

A posted job is in exactly one place: its study's ready list for its queue, under a worker's lease, or
done, with a report. A lapsed lease puts it back on the list. A job is named after its content, so a new
dispatcher finds the old one's work, and the first report stands.

Studies take turns by self-clocked fair queueing. A study's next job is stamped with the queue's clock plus
the time that its last job took, divided by its share; the lowest stamp goes first and sets the clock.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256
from itertools import chain
from typing import Any

from adequa.runtime.store import Store

# A tenant's studies split its share, so opening more of them takes nothing from other tenants.
LUA_JOBS = """
local function stride(id, queue)
  local tenant, weight = unpack(redis.call('HMGET', key('study', id), 'tenant', 'weight'))
  local cost_ms = tonumber(redis.call('HGET', key('work', id), 'cost:' .. queue) or 10)
  return cost_ms * redis.call('SCARD', key('tenant', tenant, 'open')) / weight
end
local function queue_of(job) return string.match(job, '^[^:]+') end
local function make_ready(id, job, push)
  local queue = queue_of(job)
  redis.call('HINCRBY', key('backlog'), queue, 1)
  if redis.call(push, key('ready', id, queue), job) == 1 then
    redis.call('ZADD', key('turns', queue), number(redis.call('HGET', key('clocks'), queue)) + stride(id, queue), id)
  end
end
local function unwoken(queue)
  return number(redis.call('HGET', key('backlog'), queue)) - redis.call('LLEN', key(queue))
end
local function drop_work(id)
  for _, queue in ipairs(redis.call('HKEYS', key('backlog'))) do
    redis.call('HINCRBY', key('backlog'), queue, 0 - redis.call('LLEN', key('ready', id, queue)))
    redis.call('ZREM', key('turns', queue), id)
    redis.call('DEL', key('ready', id, queue))
  end
  redis.call('DEL', key('work', id), key('owner', id), key('bell', id), key('leases', id))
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
_UNWOKEN = (
    LUA_JOBS
    + """
local found = {}
for _, queue in ipairs(redis.call('HKEYS', key('backlog'))) do found[#found + 1] = {queue, unwoken(queue)} end
return found
"""
)


class OwnershipLostError(Exception):
    """The study was cancelled or deleted, or its lease passed to another dispatcher."""


def digest(data: bytes) -> str:
    return sha256(data).hexdigest()


def encode_job(queue: str, case_id: str, job: bytes) -> tuple[str, bytes]:
    """Its name and its body."""
    body = case_id.encode() + b" " + job
    return f"{queue}:{digest(body)[:32]}", body


def unwoken(store: Store) -> dict[str, int]:
    """By queue: how many more jobs are ready than there are messages to wake workers for them."""
    return {queue.decode(): count for queue, count in store.run(_UNWOKEN) if count > 0}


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
        self._run(_POST_CASE, name := digest(case), case)
        return name

    def post(self, queue: str, jobs: Mapping[str, bytes]) -> int:
        """Returns how many workers to wake."""
        return int(self._run(_POST, queue, *chain.from_iterable(jobs.items())))

    def collect(self, job_ids: Sequence[str]) -> Collected:
        """Takes the reports of these jobs up to the first that is not done, and puts lapsed jobs back."""
        count, running, lapsed, exhausted = self._run(_SURVEY, self.store.settings.max_attempts, *job_ids)
        reports = []
        if done := job_ids[:count]:
            reports = self.store.redis.hmget(self.store.key("work", self.study_id), [f"report:{job}" for job in done])
            if None in reports:
                raise OwnershipLostError
            self._run(_FORGET, *done)
        return Collected(reports, running, lapsed, exhausted.decode())

    def wait(self, timeout_s: float) -> None:
        """Until the job that `collect` found unfinished is done."""
        self.store.redis.blpop([self.store.key("bell", self.study_id)], timeout_s)

    def _run(self, script: str, *arguments: object) -> Any:
        if (reply := self.store.run(script, self.study_id, self.token, *arguments)) is None:
            raise OwnershipLostError
        return reply
