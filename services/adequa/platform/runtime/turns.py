"""Jobs in Redis, from a worker's side: claim the one whose turn it is, renew its lease, and report."""

import time
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

import redis

from adequa.platform.runtime.jobs import LUA_JOBS, OwnershipLostError, job_keys, queue_of, tenant_of
from adequa.platform.runtime.queues import queue_of_lane, urgent_lane
from adequa.platform.runtime.redis_errors import can_pass
from adequa.platform.runtime.store import Store

# How long a worker waits for an urgent study's next job, and how often it looks.
_LINGER_S = 0.5
_LINGER_LOOK_S = 0.01
# A claim has to declare its study's keys, so the study is found first.
_NEXT = """
if redis.call('EXISTS', key('draining', ARGV[1])) == 1 then return false end
for i = 2, #ARGV do
  local id = redis.call('ZRANGE', key('turns', ARGV[i]), 0, 0)[1]
  if id then return {ARGV[i], id} end
end
return false
"""
# If another worker came between, this study may go a little early. Its stamp moves on all the same.
_CLAIM = (
    LUA_JOBS
    + """
local id, queue, token, lease_ms = unpack(ARGV, 1, 4)
local work = key('work', id)
local stamp = redis.call('ZSCORE', key('turns', queue), id)
local lowest = redis.call('ZRANGE', key('turns', queue), 0, 0, 'WITHSCORES')[2]
local job = stamp and redis.call('LPOP', key('ready', id, queue))
leave_turns(id, queue)
if not job then return false end
redis.call('HSET', key('clocks'), queue, lowest)
redis.call('HINCRBY', key('backlog'), queue, -1)
if redis.call('EXISTS', key('ready', id, queue)) == 1 then take_turn_after(id, queue, stamp) end
redis.call('ZADD', key('leases', id), now + lease_ms, job)
redis.call('HSET', work, 'holder:' .. job, token)
redis.call('HINCRBY', work, 'attempts:' .. job, 1)
local body = redis.call('HSTRLEN', work, 'job:' .. job) < 4096 and redis.call('HGET', work, 'job:' .. job)
return {job, is_urgent(id) and 1 or 0, body}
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
  if redis.call('EXISTS', key('ready', id, queue)) == 0 then leave_turns(id, queue) end
end
if redis.call('HGET', work, 'awaited') == job then redis.call('RPUSH', key('bell', id), 1) end
"""
)
_LEAVE_ERROR = """
local work = key('work', ARGV[1])
if redis.call('EXISTS', work) == 1 then redis.call('HSETNX', work, 'error', ARGV[2]) end
"""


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
    is_urgent: bool = False
    lease: Lease = Lease.HELD

    @property
    def queue(self) -> str:
        return queue_of(self.job_id)

    @property
    def step(self) -> str:
        """Nothing for a stage of a study."""
        return self.job_id.partition(":")[2].rpartition(":")[0]

    def case(self) -> bytes:
        if (case := self.store.redis.hget(self.store.key("work", self.study_id), f"case:{self.case_id}")) is None:
            raise OwnershipLostError
        return bytes(case)

    def renew(self) -> Lease:
        arguments = (self.token, self.store.lease_ms, self.lease.value)
        keys = [f"work:{self.study_id}", f"leases:{self.study_id}"]
        self.lease = Lease(_run_for_study(self.store, _RENEW, keys, self.study_id, self.job_id, *arguments))
        return self.lease

    def commit(self, report: bytes, seconds: float) -> None:
        keys = job_keys(self.study_id, tenant_of(self.store, self.study_id), [self.queue])
        _run_for_study(self.store, _COMMIT, keys, self.study_id, self.job_id, report, max(seconds * 1000, 1))


def claim_next(store: Store, worker: str, lanes: Sequence[str]) -> Claim | None:
    """From the first of the lanes that has a job ready. A worker that is draining gets none."""
    while turn := _next_turn(store, worker, lanes):
        if claim := _claim(store, *turn):
            return claim
    return None


def linger(store: Store, worker: str, lanes: Sequence[str], study_id: str) -> None:
    """After an urgent study's job, its next one takes a moment to be posted. A worker that began another study's chunk
    in that moment would make it wait for a chunk at every step."""
    urgent = [urgent_lane(queue_of_lane(lane)) for lane in lanes]
    until = time.monotonic() + _LINGER_S
    while time.monotonic() < until:
        if _next_turn(store, worker, urgent) or store.redis.zscore(store.key("open"), study_id) is None:
            return
        time.sleep(_LINGER_LOOK_S)


def _run_for_study(store: Store, script: str, keys: Sequence[str], study_id: str, *arguments: object) -> Any:
    """An error that cannot pass is left for the study's dispatcher, which fails the study with it.

    Redis undoes nothing when a script fails, so the job may be neither ready nor leased, and would never be run again.
    """
    try:
        return store.run(script, keys, study_id, *arguments)
    except redis.RedisError as error:
        if not can_pass(error):
            store.run(_LEAVE_ERROR, [f"work:{study_id}"], study_id, str(error))
        raise


def _next_turn(store: Store, worker: str, lanes: Sequence[str]) -> tuple[str, str] | None:
    """A queue and a study."""
    found = store.run(_NEXT, [f"draining:{worker}", *(f"turns:{lane}" for lane in lanes)], worker, *lanes)
    return (queue_of_lane(found[0].decode()), found[1].decode()) if found else None


def _claim(store: Store, queue: str, study_id: str) -> Claim | None:
    token = uuid.uuid4().hex
    keys = job_keys(study_id, tenant_of(store, study_id), [queue])
    if (found := _run_for_study(store, _CLAIM, keys, study_id, queue, token, store.lease_ms)) is None:
        return None
    job_id = found[0].decode()
    # A large body is not worth copying through Lua. It is gone if the study has just ended.
    if not (body := found[2] or store.redis.hget(store.key("work", study_id), f"job:{job_id}")):
        return None
    case_id, _, job = body.partition(b" ")
    return Claim(store, study_id, job_id, token, case_id.decode(), job, is_urgent=bool(found[1]))
