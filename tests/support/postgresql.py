"""A PostgreSQL server of a test's own, on loopback."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from adequa.platform.runtime.embedded import free_port
from tests.support.platform import eventually, kill


class Postgresql:
    def __init__(self, programs, folder):
        self._programs = programs
        self._folder = folder
        self._port = str(free_port())
        self.url = f"postgresql://adequa@127.0.0.1:{self._port}/postgres"
        self._process = None
        self._how = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        # It refuses to run as root.
        if os.getuid() == 0:
            shutil.chown(folder, "postgres")
            self._how["user"] = "postgres"
        subprocess.run([programs / "initdb", "-N", "-A", "trust", "-U", "adequa", "data"], check=True, **self._how)

    def start(self):
        address = ["-h", "127.0.0.1", "-p", self._port]

        def is_ready():
            if self._process is None or self._process.poll() is not None:
                # Only the server is ever killed, and not the machine, so nothing need reach the disk.
                command = [self._programs / "postgres", "-D", "data", "-F", "-k", "", *address]
                self._process = subprocess.Popen(command, **self._how)
            return subprocess.run([self._programs / "pg_isready", *address], **self._how).returncode == 0

        eventually(is_ready)

    def kill(self):
        kill(self._process)

    def stop(self):
        """By SIGQUIT, since a server that is killed leaves its shared memory behind."""
        self._process.send_signal(3)
        self._process.wait()


@contextmanager
def postgresql():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if not found[-1]:
        pytest.skip("PostgreSQL is not installed")
    with tempfile.TemporaryDirectory() as folder:
        server = Postgresql(Path(found[-1]).parent, folder)
        server.start()
        try:
            yield server
        finally:
            server.stop()
