"""The leases at work: processes die, and studies still end with the right figures."""

import signal
import subprocess

import pytest

import adequa
from adequa.runtime.embedded import free_port
from adequa.runtime.jobs import Board, OwnershipLostError, Status
from adequa.studies.records import Records
from adequa.v1.study_service_pb2 import STUDY_STATE_CANCELLED, Study
from tests.support.platform import (
    ADEQUA,
    address_of,
    adequa_cli,
    deployment,
    environment,
    eventually,
    family,
    figures,
    kill,
    survivors,
)


@pytest.fixture
def running(tmp_path):
    with deployment(tmp_path, lease_s=1, max_attempts=3, window=3) as started:
        yield started


def test_a_study_outlives_its_worker_its_dispatcher_and_redis(running, rts79):
    options, port = {"samples": 2_500_000, "load": "peak", "seed": 2}, free_port()
    server, worker = running.serve("studies", port=port), running.work("all")
    with adequa.Client(address_of(server)) as client:
        name = client.submit(rts79, **options).name

        def advance():
            before = client.get(name).result.work.states
            assert before < options["samples"]
            eventually(lambda: client.get(name).result.work.states > before)

        advance()
        kill(worker)
        running.work("all")
        advance()
        kill(server)
        running.serve("studies", port=port)
        advance()
        kill(running.valkey)
        running.start_valkey()
        advance()
        assert figures(client.wait(name)) == figures(adequa.run(rts79, **options))


def test_leases_send_a_job_again_only_when_it_is_lost(running):
    records, redis = Records(running.store), running.store.redis
    study_id = records.create(Study(), b"", "", "")
    assert records.hold(study_id, "me")
    assert not records.hold(study_id, "rival")
    board = Board(running.store, study_id)
    job = board.post_job("me", "evaluation", "case", b"body")

    def status():
        records.hold(study_id, "me")
        return board.poll("me", "evaluation", [job])[0]

    def lapse():
        redis.hset(board.keys[0], f"expiry:{job}", 0)

    assert [status(), status()] == [Status.SEND, Status.WAITING]
    redis.lpush(running.store.key("evaluation"), "its message")
    lapse()
    assert status() is Status.WAITING, "the message is still on the queue"
    redis.delete(running.store.key("evaluation"))
    for attempt in range(3):
        assert status() is Status.SEND
        assert board.claim("evaluation", job, f"worker {attempt}") == ("case", b"body")
        assert board.claim("evaluation", job, "a copy of the message") is None
        assert status() is Status.WAITING
        lapse()
    assert status() is Status.EXHAUSTED

    board.commit(job, b"first")
    board.commit(job, b"second")
    assert (status(), board.collect([job])) == (Status.DONE, [b"first"])
    records.cancel(study_id)
    with pytest.raises(OwnershipLostError):
        board.post_job("me", "evaluation", "case", b"late")


def test_a_redis_that_evicts_is_refused(running):
    running.store.redis.config_set("maxmemory-policy", "allkeys-lru")
    ended = adequa_cli("work", "all", **running.settings)
    assert (ended.returncode, "noeviction" in ended.stderr) == (2, True)


def test_ctrl_c_on_a_remote_run_cancels_its_study(platform):
    server = platform.addresses["studies"]
    run = platform.start("run", "rbts", "--samples", str(10**12 + 1), "--server", server)
    with adequa.Client(server) as client:
        (study,) = eventually(
            lambda: [s for s in client.studies() if s.options.samples == 10**12 + 1 and s.HasField("result")]
        )
        run.send_signal(signal.SIGINT)
        assert run.wait(30) == 1
        assert client.get(study.name).state == STUDY_STATE_CANCELLED


def start_up(*flags, **settings):
    command = [*ADEQUA, "up", "--port", "0", "--workers", "1", *map(str, flags)]
    return subprocess.Popen(command, env=environment(**settings), stdout=subprocess.PIPE, text=True)


def test_up_keeps_studies_across_a_kill_and_leaves_nothing_running(tmp_path):
    names = []
    for stop, status in [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 0)]:
        up = start_up("--data-dir", tmp_path)
        try:
            with adequa.Client(address_of(up)) as client:
                names.append(client.submit("cases/rbts", samples=1000).name)
                assert [client.wait(name).work.states for name in names] == [1000] * len(names)
            assert "another `adequa up`" in adequa_cli("up", "--port", 0, "--data-dir", tmp_path).stderr
            started = family(up)
            up.send_signal(stop)
            assert up.wait(60) == status
            eventually(lambda started=started: not survivors(started), within_s=15)
        finally:
            kill(up)


def test_up_uses_the_redis_that_it_is_given(running, tmp_path):
    up = start_up("--data-dir", tmp_path / "unused", **running.settings)
    running.processes.append(up)
    with adequa.Client(address_of(up)) as client:
        client.run("cases/rbts", samples=100)
    assert running.store.redis.zcard(running.store.key("studies")) == 1
    assert not (tmp_path / "unused").exists()
