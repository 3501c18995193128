"""Real servers and workers, as processes."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import grpc
import psutil
import pytest
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from adequa.runtime.embedded import embedded_valkey
from adequa.runtime.settings import Settings
from adequa.runtime.store import Store

ADEQUA = [sys.executable, "-m", "adequa"]


def environment(**settings):
    """Without the developer's own settings, which could point a test at a real deployment."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith("ADEQUA_")}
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


class Deployment:
    """A Valkey server, and whichever of Adequa's processes a test starts on it."""

    def __init__(self, valkey_command, url, **settings):
        self._valkey_command, self.processes = valkey_command, []
        self.settings = {"redis_url": url, **settings}
        self.store = Store(Settings(**self.settings))
        self.start_valkey()

    def start_valkey(self):
        self.valkey = subprocess.Popen(self._valkey_command)
        self.processes.append(self.valkey)
        eventually(self.store.is_reachable)

    def start(self, *arguments, **settings):
        env = environment(**(self.settings | settings))
        self.processes.append(subprocess.Popen([*ADEQUA, *arguments], env=env, stdout=subprocess.PIPE, text=True))
        return self.processes[-1]

    def serve(self, *services, port=0):
        return self.start("serve", *services, "--port", str(port))

    def work(self, *queues, workers=1):
        return self.start("work", *queues, "--workers", str(workers))


@contextmanager
def deployment(folder, **settings):
    with embedded_valkey(folder) as (command, url):
        running = Deployment(command, url, **settings)
        try:
            yield running
        finally:
            for process in reversed(running.processes):
                kill(process)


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
