"""`adequa up`: the whole platform on one machine."""

import signal
import subprocess

import adequa
from tests.support.platform import (
    ADEQUA,
    QUICK,
    address_of,
    adequa_cli,
    deployment,
    environment,
    eventually,
    family,
    kill,
    survivors,
)


def start_up(*flags, **settings):
    command = [*ADEQUA, "up", "--port", "0", "--workers", "1", *map(str, flags)]
    return subprocess.Popen(command, env=environment(**settings), stdout=subprocess.PIPE, text=True)


def test_up_keeps_studies_across_a_kill_and_leaves_nothing_running(tmp_path):
    names = []
    for stop, status in [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 0)]:
        up = start_up("--data-dir", tmp_path)
        try:
            with adequa.Client(address_of(up)) as client:
                names.append(client.submit("cases/rbts", **QUICK).name)
                assert [client.wait(name).work.states for name in names] == [1000] * len(names)
            assert "another `adequa up`" in adequa_cli("up", "--port", 0, "--data-dir", tmp_path).stderr
            started = family(up)
            up.send_signal(stop)
            assert up.wait(60) == status
            eventually(lambda started=started: not survivors(started), within_s=15)
        finally:
            kill(up)


def test_up_uses_the_redis_that_it_is_given(tmp_path):
    with deployment(tmp_path) as running:
        up = start_up("--data-dir", tmp_path / "unused", **running.settings)
        running.processes.append(up)
        with adequa.Client(address_of(up)) as client:
            client.run("cases/rbts", **QUICK)
        assert len(running.store.redis.keys("adequa:study:*")) == 1
    assert not (tmp_path / "unused").exists()
