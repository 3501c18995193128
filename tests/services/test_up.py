"""`adequa up`: the whole platform on one machine."""

import json
import shutil
import signal
import subprocess

import adequa
from tests.support import stored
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


def test_up_takes_in_a_releases_folder_and_then_needs_no_file_of_redis(tmp_path):
    sample = stored.DATA / "stored-v1"
    facts = json.loads((sample / "facts.json").read_text())
    with deployment(tmp_path) as released:
        stored.load(released.store.redis, sample)
    for _ in range(2):
        up = start_up("--data-dir", tmp_path)
        try:
            with adequa.Client(address_of(up)) as client:
                assert [bus.eens_mwh.value for bus in client.wait(facts["finished"]).buses] == facts["eens_mwh"]
                assert client.wait(facts["open"]).work.states == 40_000
                assert len(client.get_case("sample").buses) == 6
        finally:
            kill(up)
        shutil.rmtree(tmp_path / "appendonlydir")


def test_up_uses_the_redis_that_it_is_given(tmp_path):
    with deployment(tmp_path) as running:
        up = start_up("--data-dir", tmp_path / "unused", **running.settings)
        running.processes.append(up)
        with adequa.Client(address_of(up)) as client:
            client.run("cases/rbts", **QUICK)
        assert len(running.store.redis.keys("adequa:study:*")) == 1
    assert not (tmp_path / "unused").exists()
