"""Where stored cases are kept: in the database if there is one, and else in Redis."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from adequa.platform.operations.parts import flat
from adequa.platform.runtime.refusals import StoreFullError
from adequa.platform.runtime.store import Store

_log = logging.getLogger("adequa.operations.shelves")
_PARTS = ("digest", "content", "summary")
_ADD = """
if redis.call('EXISTS', KEYS[1]) == 1 then return 0 end
if ARGV[2] == '0' then return false end
mark_format()
redis.call('ZADD', KEYS[2], 0, ARGV[1])
redis.call('HSET', KEYS[1], unpack(ARGV, 3))
return 1
"""
_DELETE = "redis.call('DEL', KEYS[1]); redis.call('ZREM', KEYS[2], ARGV[1])"


class Shelf(Protocol):
    """A case has three parts: its digest, its content and its summary."""

    def read(self, tenant: str, case_id: str, part: str) -> bytes | None: ...

    def add(self, tenant: str, case_id: str, parts: Mapping[str, bytes]) -> bool:
        """False if the name is taken."""

    def delete(self, tenant: str, case_id: str) -> None: ...

    def summaries(self, tenant: str, after: str, size: int) -> dict[str, bytes]:
        """Of the first cases whose names come after this one."""


@dataclass(frozen=True)
class RedisShelf:
    store: Store

    def read(self, tenant: str, case_id: str, part: str) -> bytes | None:
        return self.store.redis.hget(self.store.key("tenant", tenant, "case", case_id), part)

    def add(self, tenant: str, case_id: str, parts: Mapping[str, bytes]) -> bool:
        has_room = self.store.has_room(len(parts["content"]))
        if (
            added := self.store.run(_ADD, [*_keys(tenant, case_id), "format"], case_id, int(has_room), *flat(parts))
        ) is None:
            raise StoreFullError
        return bool(added)

    def delete(self, tenant: str, case_id: str) -> None:
        self.store.run(_DELETE, _keys(tenant, case_id), case_id)

    def summaries(self, tenant: str, after: str, size: int) -> dict[str, bytes]:
        listed = self.store.redis.zrangebylex(self.store.key("tenant", tenant, "cases"), f"({after}", "+", 0, size)
        found = {case_id: self.read(tenant, case_id, "summary") for case_id in map(bytes.decode, listed)}
        return {case_id: summary for case_id, summary in found.items() if summary is not None}


def shelf_of(store: Store) -> Shelf:
    if store.database is None:
        return RedisShelf(store)
    move_to_database(store)
    return store.database.cases


def move_to_database(store: Store) -> None:
    """It may be cut short, or run in several processes at once."""
    assert store.database
    old = RedisShelf(store)
    new = store.database.cases
    for tenant in store.tenants_with("cases"):
        for case_id in map(bytes.decode, store.redis.zrange(store.key("tenant", tenant, "cases"), 0, -1)):
            values = store.redis.hmget(store.key("tenant", tenant, "case", case_id), _PARTS)
            if None in values:
                continue
            parts = dict(zip(_PARTS, values, strict=True))
            if new.add(tenant, case_id, parts) or new.read(tenant, case_id, "digest") == parts["digest"]:
                old.delete(tenant, case_id)
            else:
                _log.warning("The case %s of %s stays in Redis: the database has another of that name", case_id, tenant)


def _keys(tenant: str, case_id: str) -> list[str]:
    return [f"tenant:{tenant}:case:{case_id}", f"tenant:{tenant}:cases"]
