"""Processes die, drain and run out of room, and studies still end with the right figures or with their reason."""

from contextlib import nullcontext, suppress

import grpc
import psutil
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

import adequa
from adequa.platform.runtime.embedded import free_port
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.network_service_pb2 import DeleteCaseRequest, DeriveCaseRequest
from adequa.v1.network_service_pb2_grpc import NetworkServiceStub
from adequa.v1.study_service_pb2_grpc import StudyServiceStub
from tests.support.faults import CUTS, KILLS, OPERATIONS, STUDIES, FaultRun, undisturbed
from tests.support.platform import (
    ENDLESS,
    QUICK,
    address_of,
    adequa_cli,
    deployment,
    eventually,
    figures,
    kill,
    pool_of,
    redis_server,
    refused,
)
from tests.support.postgresql import postgresql

CASE, LONG = STUDIES[0]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with deployment(tmp_path_factory.mktemp("faults"), lease_s=1, max_attempts=2) as started:
        started.port = free_port()
        started.server, started.worker = started.serve("all", port=started.port), started.work("all")
        with adequa.Client(address_of(started.server)) as started.client:
            yield started


@pytest.mark.parametrize(
    ("server", "new_database", "seed"),
    [(lambda: None, nullcontext, 1), (redis_server, postgresql, 2)],
    ids=["valkey", "redis and postgresql"],
)
def test_random_kills_and_cuts_change_no_figure(tmp_path, server, new_database, seed):
    with (
        new_database() as database,
        deployment(tmp_path, server(), lease_s=1.5, database_url=database.url if database else "") as running,
    ):
        faults = FaultRun(running, seed, database)
        report = faults.run(len(faults.kinds))
    assert set(report.faults) == {*faults.kinds, *CUTS} >= set(KILLS)
    assert report.different == []
    assert report.stored == report.equal >= len(STUDIES) + len(OPERATIONS)


def test_sigterm_drains_a_worker_and_hands_a_servers_studies_on(running):
    client = running.client
    retries, name = client.status().retries, client.submit(CASE, **LONG).name
    watch = client.watch(name)
    next(study for study in watch if study.HasField("result"))
    for process in (running.worker, running.server):
        process.terminate()
    assert [running.worker.wait(15), running.server.wait(15)] == [0, 0]
    assert (running.evaluation().running, running.evaluation().workers) == (0, 0)
    assert running.evaluation().waiting > 0
    assert running.store.redis.keys("adequa:owner:*") == []

    running.server, running.worker = running.serve("all", port=running.port), running.work("all")
    assert figures(adequa.Result(list(watch)[-1].result)) == undisturbed(0)
    assert client.status().retries == retries


def test_a_chunk_that_always_kills_its_process_is_given_up_and_named(running):
    client = running.client
    name = client.submit("cases/rts96", model="ac", method="enumerate", order=1, load="peak").name
    first_chunk = eventually(lambda: _leased_chunks(running, name))

    def has_failed():
        if _leased_chunks(running, name) == first_chunk:
            for process in pool_of(running.worker):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            eventually(lambda: _leased_chunks(running, name) != first_chunk)
        return client.get(name).state == pb.STUDY_STATE_FAILED

    eventually(has_failed)
    with pytest.raises(adequa.StudyError, match=r"chunk of states 0 to \d+ .* given up: 2 workers died"):
        client.wait(name)
    assert client.run("cases/rbts", **QUICK).work.states == QUICK["samples"]


def _leased_chunks(running, name):
    leased = running.store.redis.zrange(running.store.key("leases", name.removeprefix("studies/")), 0, -1)
    return [job for job in leased if job.startswith(b"evaluation")]


def test_a_full_redis_refuses_new_work_and_loses_none(running):
    client, redis = running.client, running.store.redis
    network, studies = NetworkServiceStub(client.channel), StudyServiceStub(client.channel)
    network.DeriveCase(DeriveCaseRequest(case={"name": "rbts"}, case_id="spare"))
    spare = client.submit("cases/rbts", **ENDLESS).name
    name = client.submit(CASE, request_id="accepted", **LONG).name
    redis.config_set("maxmemory", 1)
    try:
        with refused(grpc.StatusCode.RESOURCE_EXHAUSTED):
            studies.CreateStudy(pb.CreateStudyRequest(case={"name": "rbts"}))
        with refused(grpc.StatusCode.RESOURCE_EXHAUSTED):
            network.DeriveCase(DeriveCaseRequest(case={"name": "rbts"}, case_id="more"))
        with pytest.raises(adequa.ServerError, match="Redis is full"):
            client.submit("cases/rbts", **QUICK)
        assert client.submit(CASE, request_id="accepted", **LONG).name == name
        assert client.cancel(spare).state == pb.STUDY_STATE_CANCELLED
        client.delete(spare)
        network.DeleteCase(DeleteCaseRequest(name="spare"))

        # Nearly full: there is room to finish in, and none for anything new.
        redis.config_set("maxmemory", int(redis.info("memory")["used_memory"] * 1.2))
        assert figures(client.wait(name)) == undisturbed(0)
    finally:
        redis.config_set("maxmemory", 0)
    assert client.run("cases/rbts", **QUICK).work.states == QUICK["samples"]


def test_health_follows_redis(running):
    def is_serving():
        answer = health_pb2_grpc.HealthStub(running.client.channel).Check(health_pb2.HealthCheckRequest())
        return answer.status == health_pb2.HealthCheckResponse.SERVING

    assert is_serving()
    kill(running.valkey)
    eventually(lambda: not is_serving())
    with refused(grpc.StatusCode.UNAVAILABLE):
        StudyServiceStub(running.client.channel).ListStudies(pb.ListStudiesRequest())
    running.start_valkey()
    eventually(is_serving)
    assert running.client.run("cases/rbts", **QUICK).work.states == QUICK["samples"]


def test_a_redis_that_evicts_is_refused(tmp_path):
    with deployment(tmp_path) as running:
        running.store.redis.config_set("maxmemory-policy", "allkeys-lru")
        ended = adequa_cli("work", "all", **running.settings)
    assert (ended.returncode, "noeviction" in ended.stderr) == (2, True)
