"""Jobs in Redis, from a worker's side: claim the one whose turn it is, renew its lease, and report."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from adequa.runtime.jobs import LUA_JOBS, OwnershipLostError
from adequa.runtime.store import Store

_CLAIM = (
    LUA_JOBS
    + """
local worker, token, lease_ms = unpack(ARGV, 1, 3)
if redis.call('EXISTS', key('draining', worker)) == 1 then return false end
for i = 4, #ARGV do
  local queue = ARGV[i]
  local id, stamp = unpack(redis.call('ZPOPMIN', key('turns', queue)))
  local job = id and redis.call('LPOP', key('ready', id, queue))
  if job then
    local work = key('work', id)
    redis.call('HSET', key('clocks'), queue, stamp)
    redis.call('HINCRBY', key('backlog'), queue, -1)
    if redis.call('EXISTS', key('ready', id, queue)) == 1 then
      redis.call('ZADD', key('turns', queue), stamp + stride(id, queue), id)
    end
    redis.call('ZADD', key('leases', id), now + lease_ms, job)
    redis.call('HSET', work, 'holder:' .. job, token)
    redis.call('HINCRBY', work, 'attempts:' .. job, 1)
    return {id, job, redis.call('HSTRLEN', work, 'job:' .. job) < 4096 and redis.call('HGET', work, 'job:' .. job)}
  end
end
return false
"""
)
_UNFINISHED = """
local id, job = ARGV[1], ARGV[2]
local work = key('work', id)
if redis.call('HEXISTS', work, 'job:' .. job) == 0 or redis.call('HEXISTS', work, 'report:' .. job) == 1 then
  return 'unwanted'
end
"""
# A worker that was only cut off did not die of the job, so its attempt is given back, once.
_RENEW = (
    _UNFINISHED
    + """
if redis.call('HGET', work, 'holder:' .. job) == ARGV[3] then
  redis.call('ZADD', key('leases', id), now + ARGV[4], job)
  return 'held'
end
if ARGV[5] == 'held' then redis.call('HINCRBY', work, 'attempts:' .. job, -1) end
return 'lapsed'
"""
)
_COMMIT = (
    LUA_JOBS
    + _UNFINISHED
    + """
local queue = queue_of(job)
redis.call('HSET', work, 'report:' .. job, ARGV[3], 'cost:' .. queue, ARGV[4])
redis.call('HDEL', work, 'holder:' .. job)
if redis.call('ZREM', key('leases', id), job) == 0 then
  redis.call('HINCRBY', key('backlog'), queue, 0 - redis.call('LREM', key('ready', id, queue), 1, job))
  if redis.call('EXISTS', key('ready', id, queue)) == 0 then redis.call('ZREM', key('turns', queue), id) end
end
if redis.call('HGET', work, 'awaited') == job then redis.call('RPUSH', key('bell', id), 1) end
"""
)


class Lease(Enum):
    HELD = b"held"
    LAPSED = b"lapsed"  # Another worker may have the job too. Whichever ends first reports it.
    UNWANTED = b"unwanted"  # The job is done, or its study has ended.


@dataclass
class Claim:
    store: Store
    study_id: str
    job_id: str
    token: str
    case_id: str
    job: bytes
    lease: Lease = Lease.HELD

    @property
    def queue(self) -> str:
        return self.job_id.partition(":")[0]

    def case(self) -> bytes:
        if (case := self.store.redis.hget(self.store.key("work", self.study_id), f"case:{self.case_id}")) is None:
            raise OwnershipLostError
        return bytes(case)

    def renew(self) -> Lease:
        arguments = (self.token, self.store.lease_ms, self.lease.value)
        self.lease = Lease(self.store.run(_RENEW, self.study_id, self.job_id, *arguments))
        return self.lease

    def commit(self, report: bytes, seconds: float) -> None:
        self.store.run(_COMMIT, self.study_id, self.job_id, report, max(seconds * 1000, 1))


def claim_next(store: Store, worker: str, queues: Sequence[str]) -> Claim | None:
    """From the first of the queues that has a job ready. A worker that is draining gets none."""
    token = uuid.uuid4().hex
    if (found := store.run(_CLAIM, worker, token, store.lease_ms, *queues)) is None:
        return None
    study_id = found[0].decode()
    job_id = found[1].decode()
    # A large body is not worth copying through Lua. It is gone if the study has just ended.
    if not (body := found[2] or store.redis.hget(store.key("work", study_id), f"job:{job_id}")):
        return None
    case_id, _, job = body.partition(b" ")
    return Claim(store, study_id, job_id, token, case_id.decode(), job)
