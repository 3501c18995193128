"""The platform runs on the newest Redis, whose scripts are checked more strictly than those of the embedded server."""

import os
from urllib.parse import urlsplit

import pytest

import adequa
from adequa.v1.planning_service_pb2 import ComparePlansRequest
from adequa.v1.study_service_pb2 import STUDY_STATE_CANCELLED
from tests.support.platform import ENDLESS, QUICK, address_of, deployment, figures


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    server = os.environ.get("ADEQUA_TEST_CURRENT_REDIS") or pytest.skip("no current Redis")
    with deployment(tmp_path_factory.mktemp("current"), server) as started:
        started.work("all")
        yield started


@pytest.fixture(scope="module")
def client(running):
    """Its server signs in to Redis with the rights that the manual asks for."""
    rights = ["on", ">secret", "~adequa:*", "&adequa:changes", "+@all"]
    running.store.redis.execute_command("ACL", "SETUSER", "narrow", *rights)
    url = f"redis://narrow:secret@127.0.0.1:{urlsplit(running.settings['redis_url']).port}"
    with adequa.Client(address_of(running.serve("studies", redis_url=url)), patience_s=5) as connected:
        yield connected


def test_a_study_gives_the_figures_of_a_local_run(client):
    assert figures(client.run("rbts", **QUICK)) == figures(adequa.run("rbts", workers=1, **QUICK))


def test_an_operation_runs_and_is_deleted(client):
    request = ComparePlansRequest(options={"samples": 1000}, plans=[{"options": {"load_scale": 1.1}}])
    name = client.submit_operation(request, "cases/rbts").name
    (plan,) = client.wait_operation(name).plans
    assert plan.eens_saved_mwh.value < 0
    client.delete_operation(name)
    assert list(client.operations()) == []


def test_a_study_is_cancelled(client):
    assert client.cancel(client.submit("cases/rbts", **ENDLESS).name).state == STUDY_STATE_CANCELLED


@pytest.mark.parametrize("command", ["SETNX", "HINCRBY", "SADD", "ZADD"])
def test_a_missing_right_is_named_before_anything_is_written(running, client, command):
    redis = running.store.redis
    before = set(redis.keys("adequa:study:*"))
    redis.execute_command("ACL", "SETUSER", "narrow", f"-{command}")
    try:
        with pytest.raises(adequa.ServerError, match=f"ACL denies.*{command}"):
            client.submit("cases/rbts", **QUICK)
    finally:
        redis.execute_command("ACL", "SETUSER", "narrow", f"+{command}")
    assert set(redis.keys("adequa:study:*")) == before
