"""Who created or deleted what. A database keeps every entry, and Redis a tenant's latest."""

import json
import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import redis

from adequa.platform.runtime.paging import numbers_below
from adequa.platform.runtime.refusals import DatabaseError
from adequa.platform.runtime.store import Store
from adequa.platform.runtime.tenants import current_caller, current_tenant
from adequa.v1.study_service_pb2 import AuditEntry

_log = logging.getLogger("adequa.operations.audit")
CREATED = "created"
DELETED = "deleted"
_MOST_IN_REDIS = 10_000
_ADD = f"""
redis.call('ZADD', KEYS[1], ARGV[1], ARGV[2])
redis.call('ZREMRANGEBYRANK', KEYS[1], 0, {-_MOST_IN_REDIS - 1})
"""


@dataclass(frozen=True)
class _RedisTrail:
    store: Store

    def add(self, tenant: str, entry: Mapping[str, Any]) -> None:
        self.store.run(_ADD, [f"tenant:{tenant}:audit"], entry["time_us"], json.dumps(entry))

    def page(self, tenant: str, before_us: int, size: int) -> list[dict[str, Any]]:
        key = self.store.key("tenant", tenant, "audit")
        return [json.loads(one) for one in self.store.redis.zrevrangebyscore(key, f"({before_us}", "-inf", 0, size)]


def note(store: Store, action: str, name: str) -> None:
    """The deed is done by now, so an entry that the database cannot take waits in Redis."""
    tenant = current_tenant.get()
    caller = current_caller.get().replace("\0", "")
    entry = {"time_us": time.time_ns() // 1000, "caller": caller, "action": action, "name": name}
    _log.info("%r of tenant %s %s %s", caller, tenant, action, name)
    in_redis = _RedisTrail(store)
    for trail in (store.database.audit, in_redis) if store.database else (in_redis,):
        try:
            trail.add(tenant, entry)
            return
        except (redis.RedisError, DatabaseError) as error:
            _log.warning("Could not record that %r of tenant %s %s %s: %s", caller, tenant, action, name, error)


def entries(store: Store, before: str, size: int) -> list[AuditEntry]:
    """Newest first. `before` is a time in microseconds, or nothing."""
    trail = store.database.audit if store.database else _RedisTrail(store)
    if store.database:
        _move_entries(store, current_tenant.get())
    found = []
    for entry in trail.page(current_tenant.get(), numbers_below(before), size):
        found.append(AuditEntry(caller=entry["caller"], action=entry["action"], name=entry["name"]))
        found[-1].time.FromMicroseconds(entry["time_us"])
    return found


def move_to_database(store: Store) -> None:
    for tenant in store.tenants_with("audit"):
        _move_entries(store, tenant)


def _move_entries(store: Store, tenant: str) -> None:
    assert store.database
    key = store.key("tenant", tenant, "audit")
    for entry in store.redis.zrange(key, 0, -1):
        store.database.audit.add(tenant, json.loads(entry))
        store.redis.zrem(key, entry)
