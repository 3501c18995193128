"""What a deployment is doing: its workers, queues and counters. `adequa status` and the metrics show it."""

from collections.abc import Sequence

from adequa.runtime.store import Store
from adequa.v1.study_service_pb2 import PlatformStatus
from adequa.version import __version__

_PRESENT = """
local worker, processes, lease_ms, draining = unpack(ARGV, 1, 4)
if draining == '1' then redis.call('SET', key('draining', worker), 1, 'EX', 3600) end
for i = 5, #ARGV do
  local workers = key('workers', ARGV[i])
  redis.call('ZADD', workers, draining == '1' and 0 or now + lease_ms, processes .. ' ' .. worker)
  redis.call('ZREMRANGEBYSCORE', workers, '-inf', now)
end
"""
_COUNT = """
redis.call('HINCRBY', key('counters'), 'states', ARGV[1])
redis.call('HINCRBY', key('counters'), 'solver_failures', ARGV[2])
redis.call('INCRBY', key('rate', clock[1]), ARGV[1])
redis.call('EXPIRE', key('rate', clock[1]), 15)
"""
_CENSUS = """
local running, planned, queues, recent = {}, 0, {}, 0
local open = redis.call('ZRANGE', key('open'), 0, -1)
for _, id in ipairs(open) do
  planned = planned + number(redis.call('HGET', key('study', id), 'planned'))
  for _, job in ipairs(redis.call('ZRANGEBYSCORE', key('leases', id), now, '+inf')) do
    local queue = string.match(job, '^[^:]+')
    running[queue] = number(running[queue]) + 1
  end
end
for i, queue in ipairs(ARGV) do
  local processes = 0
  for _, worker in ipairs(redis.call('ZRANGEBYSCORE', key('workers', queue), now, '+inf')) do
    processes = processes + string.match(worker, '^%d+')
  end
  queues[i] = {number(redis.call('HGET', key('backlog'), queue)), number(running[queue]), processes}
end
for ago = 1, 10 do recent = recent + number(redis.call('GET', key('rate', clock[1] - ago))) end
local counters = redis.call('HMGET', key('counters'), 'states', 'retries', 'solver_failures')
return {queues, #open, planned, recent, counters}
"""


def announce(store: Store, worker: str, processes: int, queues: Sequence[str], *, draining: bool) -> None:
    """A worker counts as present for one lease. Once it is draining, its processes claim nothing more."""
    store.run(_PRESENT, worker, processes, store.lease_ms, int(draining), *queues)


def count_work(store: Store, states: int, solver_failures: int) -> None:
    store.run(_COUNT, states, solver_failures)


def census(store: Store, queues: Sequence[str]) -> PlatformStatus:
    by_queue, open_studies, planned, recent_states, counters = store.run(_CENSUS, *queues)
    states, retries, solver_failures = (int(count or 0) for count in counters)
    info = store.redis.info()
    status = PlatformStatus(
        version=__version__,
        open_studies=open_studies,
        states_per_s=recent_states / 10,
        states=states,
        retries=retries,
        solver_failures=solver_failures,
        store_bytes=info["used_memory"],
        store_limit_bytes=info.get("maxmemory", 0),
        store_is_durable=bool(info.get("aof_enabled")),
    )
    for name, (waiting, running, workers) in zip(queues, by_queue, strict=True):
        status.queues.add(name=name, waiting=waiting, running=running, workers=workers)
    status.outstanding_jobs = max(planned, sum(queue.waiting + queue.running for queue in status.queues))
    return status
