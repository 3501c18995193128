"""A Redis URL, read once for both redis-py and Celery.

redis[s]://[user:password@]host[:port][/db][?options]
redis[s]+sentinel://[user:password@]host[:port][,host[:port]...]/master[/db][?options]
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self
from urllib.parse import parse_qsl, quote, unquote, urlsplit

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from adequa.model.errors import InputError, Problem
from adequa.platform.runtime.redis_errors import ReportingRedis

SOCKET_TIMEOUT_S = 4
_TIMEOUTS = {"socket_timeout": SOCKET_TIMEOUT_S, "socket_connect_timeout": SOCKET_TIMEOUT_S}
_TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_SENTINEL_OPTIONS = ("sentinel_username", "sentinel_password")


@dataclass(frozen=True)
class RedisAddress:
    hosts: list[tuple[str, int]]
    master: str  # Empty unless the hosts are sentinels.
    db: int
    tls: dict[str, Any]  # Empty without TLS.
    login: dict[str, str] = field(repr=False)
    sentinel_login: dict[str, str] = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> Self:
        """No error quotes the URL, which may hold a password."""
        scheme, _, rest = url.partition("://")
        secure = scheme.startswith("rediss")
        monitored = scheme.endswith("+sentinel")
        rest, _, query = rest.partition("?")
        authority, _, path = rest.partition("/")
        user_info, _, host_list = authority.rpartition("@")
        steps = [step for step in path.split("/") if step]
        options = dict(parse_qsl(query))
        if monitored and not steps:
            raise _fault("needs the master's name after the sentinels: redis+sentinel://host:26379/NAME")
        master = steps.pop(0) if monitored else ""
        try:
            places = [urlsplit("//" + host) for host in host_list.split(",")]
            hosts = [(place.hostname or "", place.port or (26379 if monitored else 6379)) for place in places]
            (db,) = map(int, steps or ["0"])
        except ValueError:
            raise _fault("is not a valid Redis URL; percent-encode any / ? or @ in its password") from None
        if not all(host for host, _ in hosts) or (len(hosts) > 1 and not monitored) or db < 0:
            raise _fault("must name one host, or several sentinels, and a database from 0")
        if set(options) - {*_TLS_FILES * secure, *_SENTINEL_OPTIONS * monitored}:
            known = f"rediss takes {', '.join(_TLS_FILES)}, and +sentinel takes {', '.join(_SENTINEL_OPTIONS)}"
            raise _fault(f"has an option that does not apply; {known}")
        files = {name: options[name] for name in _TLS_FILES if name in options}
        for name, file in files.items():
            if not Path(file).is_file():
                raise _fault(f"its {name} is not a file")
        login = dict(zip(("username", "password"), map(unquote, user_info.split(":", 1)), strict=False))
        return cls(
            hosts,
            master,
            db,
            {"ssl_cert_reqs": "required", "ssl_check_hostname": True, **files} if secure else {},
            {name: value for name, value in login.items() if value},
            {name.removeprefix("sentinel_"): options[name] for name in _SENTINEL_OPTIONS if name in options},
        )

    @property
    def secrets(self) -> list[str]:
        passwords = [login["password"] for login in (self.login, self.sentinel_login) if "password" in login]
        return [*passwords, *(quote(password, safe="") for password in passwords)]

    def client(self) -> Any:
        # The one retry replaces a pooled connection that died while idle. Running a script twice is safe.
        options = self._connection(self.login) | {"db": self.db, "max_connections": 10_000}
        options["retry"] = Retry(NoBackoff(), 1)
        if self.master:
            sentinels = redis.Sentinel(self.hosts, sentinel_kwargs=self._sentinel(), **options)
            return sentinels.master_for(self.master, redis_class=ReportingRedis)
        return ReportingRedis(*self.hosts[0], **options)

    def broker(self) -> tuple[str, dict[str, Any]]:
        """Celery's broker URL and transport options. TLS goes in its `broker_use_ssl`."""
        login = ":".join(quote(self.login.get(part, ""), safe="") for part in ("username", "password"))
        start = ("sentinel://" if self.master else "redis://") + (f"{login}@" if self.login else "")
        urls = [f"{start}{f'[{host}]' if ':' in host else host}:{port}/{self.db}" for host, port in self.hosts]
        monitored = {"master_name": self.master, "sentinel_kwargs": self._sentinel()} if self.master else {}
        return ";".join(urls), _TIMEOUTS | monitored

    def _sentinel(self) -> dict[str, Any]:
        """A silent sentinel is soon passed over for the next."""
        return self._connection(self.sentinel_login) | dict.fromkeys(_TIMEOUTS, 1) | {"retry": Retry(NoBackoff(), 0)}

    def _connection(self, login: dict[str, str]) -> dict[str, Any]:
        return {**_TIMEOUTS, **login, **({"ssl": True, **self.tls} if self.tls else {})}


def _fault(message: str) -> InputError:
    return InputError(Problem("", "ADEQUA_REDIS_URL", message))
