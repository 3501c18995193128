"""What a deployment is doing: its workers, queues and counters. `adequa status` and the metrics show it."""

from collections import Counter
from collections.abc import Sequence

from adequa.platform.runtime.jobs import queue_of
from adequa.platform.runtime.queues import urgent_lane
from adequa.platform.runtime.store import Store
from adequa.v1.study_service_pb2 import PlatformStatus
from adequa.version import __version__

_RATE_OVER_S = 10
_PRESENT = """
local worker, processes, lease_ms, draining = unpack(ARGV, 1, 4)
if draining == '1' then redis.call('SET', key('draining', worker), 1, 'EX', 3600) end
for i = 5, #ARGV do
  local workers = key('workers', ARGV[i])
  redis.call('ZADD', workers, draining == '1' and 0 or now + lease_ms, processes .. ' ' .. worker)
  redis.call('ZREMRANGEBYSCORE', workers, '-inf', now)
end
"""
_COUNT = f"""
redis.call('HINCRBY', key('counters'), 'states', ARGV[1])
redis.call('HINCRBY', key('counters'), 'solver_failures', ARGV[2])
if redis.call('HSETNX', key('rates'), clock[1], 0) == 1 then
  for _, second in ipairs(redis.call('HKEYS', key('rates'))) do
    if clock[1] - second > {_RATE_OVER_S} then redis.call('HDEL', key('rates'), second) end
  end
end
redis.call('HINCRBY', key('rates'), clock[1], ARGV[1])
"""


def announce(store: Store, worker: str, processes: int, lanes: Sequence[str], *, draining: bool) -> None:
    """A worker counts as present for one lease. Once it is draining, its processes claim nothing more."""
    keys = [f"draining:{worker}", *(f"workers:{lane}" for lane in lanes)]
    store.run(_PRESENT, keys, worker, processes, store.lease_ms, int(draining), *lanes)


def count_work(store: Store, states: int, solver_failures: int) -> None:
    store.run(_COUNT, ["counters", "rates"], states, solver_failures)


def census(store: Store, queues: Sequence[str]) -> PlatformStatus:
    reads = store.redis.pipeline(transaction=False)
    reads.time()
    reads.info()
    reads.zrange(store.key("open"), 0, -1)
    reads.zcard(store.key("ended"))
    for name in ("counters", "rates", "backlog"):
        reads.hgetall(store.key(name))
    (second, microsecond), info, open_ids, ended, counters, rates, backlog = reads.execute()
    now_ms = second * 1000 + microsecond // 1000
    recent_states = sum(int(count) for when, count in rates.items() if 0 < second - int(when) <= _RATE_OVER_S)
    status = PlatformStatus(
        version=__version__,
        open_studies=len(open_ids),
        states_per_s=recent_states / _RATE_OVER_S,
        store_bytes=info["used_memory"],
        store_limit_bytes=info.get("maxmemory", 0),
        store_is_durable=bool(info.get("aof_enabled")),
        records_to_move=ended if store.settings.database_url else 0,
    )
    for name in ("states", "retries", "solver_failures", "failed_studies", "failed_operations"):
        setattr(status, name, int(counters.get(name.encode(), 0)))
    planned, running = _work_of(store, [one.decode() for one in open_ids], now_ms)
    for name in queues:
        status.queues.add(
            name=name,
            waiting=int(backlog.get(name.encode(), 0)),
            running=running[name],
            workers=_processes(store, name, now_ms),
            reserved_workers=_processes(store, urgent_lane(name), now_ms),
        )
    status.outstanding_jobs = max(planned, sum(queue.waiting + queue.running for queue in status.queues))
    return status


def _work_of(store: Store, study_ids: Sequence[str], now_ms: int) -> tuple[int, Counter[str]]:
    """How many jobs they still expect to need, and how many are in hand on each queue."""
    reads = store.redis.pipeline(transaction=False)
    for study_id in study_ids:
        reads.hget(store.key("study", study_id), "planned")
        reads.zrangebyscore(store.key("leases", study_id), now_ms, "+inf")
    replies = reads.execute()
    planned = sum(int(count or 0) for count in replies[::2])
    return planned, Counter(queue_of(job.decode()) for leased in replies[1::2] for job in leased)


def _processes(store: Store, lane: str, now_ms: int) -> int:
    present = store.redis.zrangebyscore(store.key("workers", lane), now_ms, "+inf")
    return sum(int(worker.split()[0]) for worker in present)
