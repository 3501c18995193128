"""The connections to Redis, which holds the work in hand, and to the database, if there is one."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import redis

from adequa.model.errors import InputError, Problem
from adequa.platform.runtime.address import RedisAddress
from adequa.platform.runtime.settings import Settings
from adequa.wire.formats import FORMAT_VERSION, check_version

if TYPE_CHECKING:
    from adequa.platform.runtime.database import Database

# New studies and cases may fill this much of `maxmemory`. The rest is for finishing accepted work.
_ADMITTED_SHARE = 0.8
# Every script starts with this. A full Redis still runs them, so that accepted work goes on and things can
# be deleted. Time is Redis's own, in ms, so that the machines' clocks need not agree. A script may touch
# only the keys that it has declared, which `key` checks even where Redis would let it pass.
_PRELUDE = f"""#!lua flags=allow-oom
local prefix = table.remove(ARGV, 1)
local declared = {{}}
for _, name in ipairs(KEYS) do declared[name] = name end
local function key(...)
  local name = prefix .. ':' .. table.concat({{...}}, ':')
  return declared[name] or error('undeclared key ' .. name)
end
local function number(reply) return tonumber(reply or 0) end
local function mark_format() redis.call('SETNX', key('format'), {FORMAT_VERSION}) end
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
"""


class Store:
    def __init__(self, settings: Settings) -> None:
        settings.require_redis()
        self.settings = settings
        self.redis: Any = RedisAddress.parse(settings.redis_url).client()
        # Each connection keeps a buffer of this size, and a burst of calls opens hundreds.
        self.redis.connection_pool.connection_kwargs["socket_read_size"] = 16_384
        self._script = cache(lambda script: self.redis.register_script(_PRELUDE + script))

    @cached_property
    def database(self) -> "Database | None":
        if not self.settings.database_url:
            return None
        # Here, so that workers and deployments without one start no slower.
        from adequa.platform.runtime.database import Database

        return Database(self.settings.database_url)

    @property
    def lease_ms(self) -> int:
        return round(self.settings.lease_s * 1000)

    def key(self, *parts: str) -> str:
        return ":".join([self.settings.key_prefix, *parts])

    def run(self, script: str, keys: Iterable[str], *arguments: Any) -> Any:
        """`keys` are all that the script may touch, without the deployment's prefix."""
        prefix = self.settings.key_prefix
        return self._script(script)([f"{prefix}:{name}" for name in keys], (prefix, *arguments))

    def tenants_with(self, index: str) -> set[str]:
        """Those that have a sorted set of this name."""
        found = self.redis.scan_iter(self.key("tenant", "*", index), count=1000, _type="zset")
        return {name.decode().removeprefix(self.key("tenant", "")).removesuffix(f":{index}") for name in found}

    def is_reachable(self) -> bool:
        with suppress(redis.RedisError):
            return bool(self.redis.ping())
        return False

    def close_idle_connections(self) -> None:
        self.redis.connection_pool.disconnect(inuse_connections=False)

    def has_room(self, size: int) -> bool:
        """Whether this many bytes of new work may be accepted."""
        memory = self.redis.info("memory")
        most = memory.get("maxmemory", 0)
        return not most or memory["used_memory"] + size <= _ADMITTED_SHARE * most

    def check(self) -> None:
        """Raises RedisError unless Redis takes writes, and InputError if it is unfit to hold studies."""
        info = self.redis.info()
        if (policy := info.get("maxmemory_policy", "noeviction")) != "noeviction":
            message = f"this Redis has maxmemory-policy {policy}, which can lose studies; set it to noeviction"
            raise InputError(Problem("", "ADEQUA_REDIS_URL", message))
        if int(str(info.get("redis_version", 7)).partition(".")[0]) < 7 or info.get("cluster_enabled"):
            raise InputError(Problem("", "ADEQUA_REDIS_URL", "must be Redis 7 or later, or Valkey, and no cluster"))
        check_version(self.run("return number(redis.call('GET', key('format')))", ["format"]), "ADEQUA_REDIS_URL")
