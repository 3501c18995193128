"""The connection to Redis, which holds everything that the services share."""

from contextlib import suppress
from functools import cache
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from adequa.model.errors import InputError, Problem
from adequa.runtime.settings import Settings

# Redis is away for now: stopped, starting, or cut off.
OUTAGES = (redis.ConnectionError, redis.TimeoutError, redis.ReadOnlyError)
SOCKET_TIMEOUT_S = 5
# For scripts. Leases use Redis's clock, so that the machines' clocks need not agree.
LUA_NOW_MS = "local clock = redis.call('TIME'); local now = clock[1] * 1000 + math.floor(clock[2] / 1000)\n"


class Store:
    def __init__(self, settings: Settings) -> None:
        settings.require_redis()
        self.settings = settings
        try:
            # The one retry replaces a pooled connection that died while idle. Every script is idempotent.
            self.redis: Any = redis.Redis.from_url(
                settings.redis_url,
                socket_timeout=SOCKET_TIMEOUT_S,
                socket_connect_timeout=SOCKET_TIMEOUT_S,
                retry=Retry(NoBackoff(), 1),
                max_connections=1000,
            )
        except ValueError as error:
            raise InputError(Problem("", "ADEQUA_REDIS_URL", "is not a valid Redis URL")) from error
        self._script = cache(self.redis.register_script)

    @property
    def lease_ms(self) -> int:
        return round(self.settings.lease_s * 1000)

    def key(self, *parts: str) -> str:
        return ":".join([self.settings.key_prefix, *parts])

    def run(self, script: str, keys: list[str], *arguments: Any) -> Any:
        return self._script(script)(keys, arguments)

    def is_reachable(self) -> bool:
        with suppress(redis.RedisError):
            return bool(self.redis.ping())
        return False

    def check_policy(self) -> None:
        """Any other policy lets a full Redis delete a queue or a study without a word."""
        policy = self.redis.info("memory").get("maxmemory_policy", "noeviction")
        if policy != "noeviction":
            message = f"this Redis has maxmemory-policy {policy}, which can lose studies; set it to noeviction"
            raise InputError(Problem("", "ADEQUA_REDIS_URL", message))
