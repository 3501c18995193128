"""Studies through gRPC, Celery and Valkey."""

import json
import signal
from itertools import islice

import grpc
import pytest

import adequa
from adequa.model.errors import AlreadyExistsError, NotFoundError
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.study_service_pb2_grpc import StudyServiceStub
from tests.support.platform import ENDLESS, adequa_cli, eventually, figures, refused


def test_figures_are_the_same_locally_and_on_one_or_two_workers(platform, client, rts79):
    studies = [
        {"cov": 0.03, "seed": 11, "shedding": "priority"},
        {"method": "enumerate", "order": 4, "min_probability": 1e-6, "load": "peak", "rating_scale": 0.8},
        {"model": "ac", "method": "enumerate", "order": 1, "load": "peak"},
        {"model": "linear-ac", "samples": 600, "market": True, "market_samples": 10},
    ]
    local = [figures(adequa.run(rts79, workers=1, **options)) for options in studies]
    assert [figures(client.run(rts79, **options)) for options in studies] == local
    second = platform.work("evaluation")
    eventually(lambda: platform.evaluation().workers == 2)
    assert [figures(client.run("cases/rts79", **options)) for options in studies] == local
    second.terminate()
    assert second.wait(30) == 0


def test_creating_is_idempotent(client):
    first = client.submit("cases/rbts", samples=100, request_id="once")
    assert client.submit("cases/rbts", samples=100, request_id="once").name == first.name
    with pytest.raises(AlreadyExistsError, match="request_id"):
        client.submit("cases/rbts", samples=200, request_id="once")


def test_a_study_is_watched_cancelled_and_deleted_and_leaves_nothing(platform, client):
    name = client.submit("cases/rbts", **ENDLESS).name
    running = (study for study in client.watch(name) if study.state == pb.STUDY_STATE_RUNNING)
    earlier, later = islice(running, 2)
    assert 0 < earlier.result.work.states < later.result.work.states < later.expected_states

    cancelled = client.cancel(name)
    assert cancelled.state == pb.STUDY_STATE_CANCELLED
    assert cancelled.result.buses[5].eens_mwh.value > 0
    with pytest.raises(adequa.StudyError, match="cancelled"):
        client.wait(name)
    assert client.run("cases/rbts", samples=100).work.states == 100
    assert client.get(name) == cancelled

    client.delete(name)
    with pytest.raises(NotFoundError):
        client.get(name)
    assert platform.store.redis.keys(f"*{name.removeprefix('studies/')}*") == []


def test_studies_are_listed_newest_first_in_pages(platform, client):
    names = [client.submit("cases/rbts", samples=10 + i).name for i in range(3)]
    stub = StudyServiceStub(platform.channels["studies"])
    first = stub.ListStudies(pb.ListStudiesRequest(page_size=2))
    second = stub.ListStudies(pb.ListStudiesRequest(page_size=2, page_token=first.next_page_token))
    assert [study.name for study in (*first.studies, second.studies[0])] == names[::-1]


def test_bad_input_is_refused_before_any_work(platform):
    stub = StudyServiceStub(platform.channels["studies"])
    with refused(grpc.StatusCode.INVALID_ARGUMENT, "cov"):
        stub.CreateStudy(pb.CreateStudyRequest(case={"name": "rbts"}, options={"cov": -1}))
    with refused(grpc.StatusCode.INVALID_ARGUMENT, "model"):
        stub.CreateStudy(pb.CreateStudyRequest(case={"name": "rbts"}, options={"model": 99}))
    with refused(grpc.StatusCode.INVALID_ARGUMENT, "format_version"):
        stub.CreateStudy(pb.CreateStudyRequest(case={"content": {"format_version": 99}}))
    with refused(grpc.StatusCode.NOT_FOUND, "case.name"):
        stub.CreateStudy(pb.CreateStudyRequest(case={"name": "cases/none"}))
    with refused(grpc.StatusCode.NOT_FOUND, "name"):
        list(stub.WatchStudy(pb.WatchStudyRequest(name="studies/0123456789ab")))


def test_bad_input_that_a_worker_finds_fails_the_study_with_its_reason(client):
    study = client.submit("cases/rts96", method="enumerate", order=6)
    with pytest.raises(adequa.InputError, match="order: more than"):
        client.wait(study.name)
    assert client.get(study.name).state == pb.STUDY_STATE_FAILED


def test_the_command_line_manages_studies(platform, client):
    server = platform.addresses["studies"]
    ran = json.loads(adequa_cli("run", "rbts", "--samples", 5000, "--json", "--server", server).stdout)
    (newest,) = json.loads(adequa_cli("study", "list", "--limit", 1, "--json", server=server).stdout)["studies"]
    assert newest["result"]["system"] == ran["system"]
    assert "5,000 samples" in adequa_cli("study", "watch", newest["name"], server=server).stdout

    name = client.submit("cases/rbts", **ENDLESS).name
    assert "cancelled" in adequa_cli("study", "cancel", name, server=server).stdout
    assert adequa_cli("study", "delete", name, server=server).returncode == 0
    assert adequa_cli("study", "show", name, server=server).returncode == 2


def test_ctrl_c_on_a_remote_run_cancels_its_study(platform, client):
    samples = ENDLESS["samples"] + 1
    run = platform.start("run", "rbts", "--samples", str(samples), "--server", platform.addresses["studies"])
    (study,) = eventually(lambda: [s for s in client.studies(state="running") if s.options.samples == samples])
    run.send_signal(signal.SIGINT)
    assert run.wait(30) == 1
    assert client.get(study.name).state == pb.STUDY_STATE_CANCELLED


def test_a_remote_study_stops_at_its_time_limit(client):
    result = client.run("rbts", **ENDLESS, model="zonal", time_limit=0.5)
    assert 0 < result.work.states < ENDLESS["samples"]
    assert "time limit of 0.5 s" in result.warnings[0]
