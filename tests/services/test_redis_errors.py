"""An error that Redis answers with is told as it is, and only one that can pass is waited out."""

from contextlib import contextmanager

import pytest

import adequa
from adequa.platform.runtime.embedded import free_port
from adequa.v1.planning_service_pb2 import ComparePlansRequest
from adequa.v1.planning_service_pb2_grpc import PlanningServiceStub
from adequa.v1.study_service_pb2 import STUDY_STATE_RUNNING
from tests.support.platform import ENDLESS, QUICK, address_of, deployment, eventually

TOLD = "Redis answered one of Adequa's commands with an error: .*WRONGTYPE"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("errors")
    with deployment(folder) as started, (folder / "log").open("a") as started.stderr:
        started.log = folder / "log"
        started.work("all")
        yield started


@pytest.fixture(scope="module")
def client(running):
    with adequa.Client(address_of(running.serve("studies")), patience_s=0) as connected:
        yield connected


@contextmanager
def overwritten(running, *key):
    """Another program has put text where Adequa keeps a hash, a set or a list."""
    running.store.redis.set(running.store.key(*key), "another program's")
    try:
        yield
    finally:
        running.store.redis.delete(running.store.key(*key))


def running_study(client):
    name = client.submit("cases/rbts", timeout_s=60, **ENDLESS).name
    eventually(lambda: client.get(name).state == STUDY_STATE_RUNNING)
    return name


def test_a_scripts_error_is_not_called_an_outage(running, client):
    with (
        overwritten(running, "tenant", "default", "open"),
        pytest.raises(adequa.ServerError, match=f"INTERNAL: {TOLD}"),
    ):
        client.submit("cases/rbts", **QUICK)


def test_a_plain_commands_error_is_not_called_an_outage(running, client):
    with overwritten(running, "study", "0" * 12), pytest.raises(adequa.ServerError, match=f"INTERNAL: {TOLD}"):
        client.get("0" * 12)


@pytest.mark.parametrize("key", ["work:{}", "leases:{}", "backlog", "clocks"])
def test_a_study_whose_jobs_cannot_be_moved_fails_with_the_error(running, client, key):
    name = running_study(client)
    with overwritten(running, key.format(name.removeprefix("studies/"))), pytest.raises(adequa.StudyError, match=TOLD):
        client.wait(name)
    assert client.status().open_studies == 0
    assert client.run("cases/rbts", **QUICK).work.states == QUICK["samples"]


def test_a_blocking_call_ends_with_the_error(running, client):
    request = ComparePlansRequest(
        case={"name": "cases/rbts"}, options={"samples": 10**10}, plans=[{"options": {"load_scale": 1.1}}]
    )
    call = PlanningServiceStub(client.channel).ComparePlans.future(request, timeout=60)
    name = eventually(lambda: next(client.operations(state="running"), None)).name
    with overwritten(running, "callers", name.removeprefix("operations/")):
        assert "WRONGTYPE" in call.details()
    client.delete_operation(name)


def test_a_background_loop_logs_the_error_and_carries_on(running, client):
    running.log.write_text("")
    # Only the worker's heartbeat touches this key while no study is open.
    with overwritten(running, "workers", "evaluation"):
        eventually(lambda: "WRONGTYPE" in running.log.read_text(), within_s=30)
    eventually(lambda: running.evaluation().workers)


@pytest.mark.parametrize("cause", ["demoted", "short of replicas"])
def test_a_redis_that_takes_no_writes_for_a_while_is_waited_for(running, client, cause):
    redis = running.store.redis
    begin, end = {
        "demoted": (f"REPLICAOF 127.0.0.1 {free_port()}", "REPLICAOF NO ONE"),
        "short of replicas": ("CONFIG SET min-replicas-to-write 1", "CONFIG SET min-replicas-to-write 0"),
    }[cause]
    name = running_study(client)
    redis.execute_command(*begin.split())
    try:
        for _ in range(10):
            with pytest.raises(adequa.ServerError, match="UNAVAILABLE: Redis cannot be reached"):
                client.submit("cases/rbts", **QUICK)
    finally:
        redis.execute_command(*end.split())
    revision = client.get(name).revision
    assert next(client.watch(name, revision)).state == STUDY_STATE_RUNNING
    client.delete(name)
