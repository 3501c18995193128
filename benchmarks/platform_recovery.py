"""How soon work resumes after each kind of fault, and how soon a cancelled study lets its worker go.

The settings are the defaults. There is one of each process, and a killed one is started again at once.
"""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil

import adequa
from adequa.platform.runtime.census import census
from adequa.platform.runtime.embedded import free_port
from benchmarks.harness import print_table
from tests.support.platform import ENDLESS, Deployment, address_of, deployment, eventually, kill, pool_of
from tests.support.relay import Relay

# Results that were already on their way do not count as work resumed.
_SETTLE_S = 1
_LONG_CHUNKS = {"model": "ac", "method": "enumerate", "order": 1, "load": "profile", "load_scale": 1.3}


def rows(running: Deployment, relay: Relay) -> Iterator[tuple[str, str]]:
    url = running.settings["redis_url"]
    url, port = url.replace(f":{urlsplit(url).port}/", f":{relay.port}/"), free_port()
    starts = {
        "worker": lambda: running.work("all", redis_url=url),
        "server": lambda: running.serve("studies", port=port, redis_url=url),
    }
    processes = {name: start() for name, start in starts.items()}

    def replace(name: str) -> None:
        kill(processes[name])
        processes[name] = starts[name]()

    def restart_redis(away_s: float) -> None:
        kill(running.valkey)
        time.sleep(away_s)
        running.start_valkey()

    faults: dict[str, Callable[[], object]] = {
        "A worker is killed": lambda: replace("worker"),
        "A worker's pool process is killed": lambda: pool_of(processes["worker"])[0].kill(),
        "The study service is killed": lambda: replace("server"),
        "Redis is killed": lambda: restart_redis(0),
        "Redis comes back after 15 s away": lambda: restart_redis(15),
        "Every connection to Redis is reset": relay.reset,
        "Every connection to Redis goes silent": relay.silence,
    }
    with adequa.Client(address_of(processes["server"])) as client:
        name = client.submit("cases/rts96", **ENDLESS).name

        def advance() -> None:
            states = census(running.store, []).states
            eventually(lambda: census(running.store, []).states > states)

        for title, fault in faults.items():
            advance()
            fault()
            began = time.monotonic()
            time.sleep(_SETTLE_S)
            advance()
            yield f"{title}: the study moves on", f"{time.monotonic() - began:.1f}"
        client.cancel(name)

        name = client.submit("cases/rts96", **_LONG_CHUNKS).name
        time.sleep(5)
        (busy,) = pool_of(processes["worker"])
        if client.get(name).HasField("result") or not running.evaluation().running:
            raise RuntimeError("the chunk that was to be cancelled is not long enough")
        began = time.monotonic()
        client.cancel(name)
        with suppress(psutil.NoSuchProcess):
            while busy.cpu_percent(0.1) > 5:
                pass
        yield "A study is cancelled in a long AC chunk: its worker is idle", f"{time.monotonic() - began:.1f}"


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        deployment(Path(folder), log_level="error") as running,
        (Path(folder) / "log").open("w") as running.stderr,
        closing(Relay(urlsplit(running.settings["redis_url"]).port)) as relay,
    ):
        print_table("Recovery", ("Event", "Seconds"), rows(running, relay))


if __name__ == "__main__":
    main()
