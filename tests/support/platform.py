"""Real servers and workers, as processes."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection

import grpc
import psutil
import pytest
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from adequa.platform.runtime.census import census
from adequa.platform.runtime.embedded import embedded_valkey
from adequa.platform.runtime.settings import Settings
from adequa.platform.runtime.store import Store

ADEQUA = [sys.executable, "-m", "adequa"]
# For RBTS: a study that takes no time, and one that does not end by itself.
QUICK = {"samples": 1000, "load": "peak", "variance_reduction": "none"}
ENDLESS = QUICK | {"samples": 10**10}


def environment(**settings):
    """Without the developer's own settings, which could point a test at a real deployment."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith("ADEQUA_")}
    # Scores of processes start, and each would compile the package again.
    clean.pop("PYTHONDONTWRITEBYTECODE", None)
    return clean | {f"ADEQUA_{name.upper()}": str(value) for name, value in settings.items()}


def adequa_cli(*arguments, **settings):
    command = [*ADEQUA, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, env=environment(**settings))


def eventually(condition, within_s=90):
    deadline = time.monotonic() + within_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return found


def family(process):
    parent = psutil.Process(process.pid)
    return [parent, *parent.children(recursive=True)]


def pool_of(worker):
    """The processes of a worker that run jobs."""
    found = []
    for process in family(worker)[1:]:
        with suppress(psutil.NoSuchProcess):
            found += [process] * any("spawn_main" in word for word in process.cmdline())
    return found


def survivors(processes):
    alive = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive


def kill(process):
    """The process and all that it started, with no warning."""
    if process.poll() is None:
        for member in family(process):
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()
    for pipe in filter(None, (process.stdout, process.stderr)):
        pipe.close()


def address_of(process):
    line = process.stdout.readline()
    found = re.search(r" at ([\d.]+:\d+)", line)
    assert found, line
    return found[1]


def http_get(port, path):
    """The status and the body, from a port on loopback; 0 if nothing listens."""
    with suppress(ConnectionError), closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        connection.request("GET", path)
        return (answer := connection.getresponse()).status, answer.read().decode()
    return 0, ""


def redis_server():
    """The path of a real Redis, or a skip."""
    return shutil.which("redis-server") or pytest.skip("redis-server is not installed")


class Deployment:
    """A Valkey or Redis server, and whichever of Adequa's processes a test starts on it."""

    def __init__(self, valkey_command, url, **settings):
        self._valkey_command, self.processes = valkey_command, []
        self.settings = {"redis_url": url, "log_level": "warning", **settings}
        self.store = Store(Settings(**self.settings))
        self.stderr = None

    def start_valkey(self):
        self.valkey = self.spawn(self._valkey_command)
        eventually(self.store.is_reachable)

    def spawn(self, command, env=None):
        self.processes.append(subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=self.stderr, text=True))
        return self.processes[-1]

    def start(self, *arguments, **settings):
        return self.spawn([*ADEQUA, *arguments], environment(**(self.settings | settings)))

    def serve(self, *services, port=0, **settings):
        return self.start("serve", *services, "--port", str(port), **settings)

    def work(self, *queues, workers=1, **settings):
        return self.start("work", *queues, "--workers", str(workers), **settings)

    def evaluation(self):
        """The status of the evaluation queue."""
        return census(self.store, ["evaluation"]).queues[0]

    def stop(self):
        for process in reversed(self.processes):
            kill(process)


@contextmanager
def deployment(folder, server=None, **settings):
    """`server` is the path of a Redis to use in place of the embedded Valkey."""
    with embedded_valkey(folder) as (command, url):
        running = Deployment([server or command[0], *command[1:]], url, **settings)
        try:
            running.start_valkey()
            yield running
        finally:
            running.stop()


@contextmanager
def refused(code, naming=""):
    """The call ends with this status, an ErrorInfo, and a field violation that names this."""
    with pytest.raises(grpc.RpcError) as caught:
        yield
    assert caught.value.code() == code, caught.value.details()
    info, violations = error_details_pb2.ErrorInfo(), error_details_pb2.BadRequest()
    for detail in rpc_status.from_call(caught.value).details:
        detail.Unpack(info) or detail.Unpack(violations)
    assert info.domain == "adequa"
    assert not naming or any(naming in violation.field for violation in violations.field_violations)


def figures(result):
    """A result without the one field that may differ from run to run."""
    fields = result.to_dict()
    del fields["work"]["seconds"]
    return fields
