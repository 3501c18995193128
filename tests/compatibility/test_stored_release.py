"""What a release stored opens whole, resumes and extends on a real deployment.

`tests.compatibility.release` describes the samples. A later engine may start unfinished work again, or draw other
samples, so figures that it computes need only agree with the release's within their errors.
"""

import base64
import io
import json
import tarfile
from functools import cache

import pytest
from google.protobuf.message import Message
from pytest import approx

from adequa.v1 import study_service_pb2 as pb
from adequa.v1.network_service_pb2 import StoredCase
from adequa.v1.operation_service_pb2 import Operation
from tests.compatibility.release import KEPT, OPERATIONS, STUDIES, served, submit_operation
from tests.support import stored
from tests.support.platform import adequa_cli, deployment

RELEASE = "7b91042"
MESSAGES = {"studies": pb.Study, "operations": Operation, "cases": StoredCase, "audit": pb.AuditEntry}
RANDOM = [name for name, (_, options) in STUDIES.items() if {"samples", "years"} & options.keys()]
# For each kind of operation, this picks the figures that a resumed one must share with the finished one.
HEADLINES = {
    "compare": lambda found: [found.base.system.eens_mwh, *(plan.eens_saved_mwh for plan in found.plans)],
    "credit": lambda found: [found.size_mw, found.elcc_mw, found.efc_mw],
    "margin": lambda found: [found.installed_mw, found.load_add_mw],
    "accredit": lambda found: [found.system.eens_mwh, *(one.marginal_credit for one in found.classes)],
    "reduce": lambda found: [found.reduction.buses_before, len(found.reduction.study_buses)],
    "market": lambda found: [clearing.cost_per_h for clearing in found.clearings],
    "cascade": lambda found: [found.distribution.samples, found.distribution.mean_shed_mw],
    "rank": lambda found: sorted(outage.margin_mw for outage in found.outages),
    "delivery": lambda found: [found.covered_probability, *(point.load_mw for point in found.load_points)],
    "load-points": lambda found: [found.system.lole_h.value, found.system.eens_mwh.value],
    "contingencies": lambda found: sorted(one.shed_mw for one in found.contingencies),
}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with deployment(tmp_path_factory.mktemp("release"), drain_s=0) as started:
        started.work("all")
        yield started


@pytest.fixture(scope="class")
def empty_platform(running):
    running.store.redis.flushall()
    with served(running) as connected:
        yield connected


@pytest.fixture(scope="class", params=["redis", "database"])
def store(request):
    return request.param


@pytest.fixture(scope="class")
def filled_platform(running, store, tmp_path_factory):
    """Every record is read here, before any is resumed."""
    running.store.redis.flushall()
    settings = {}
    if store == "redis":
        stored.fill(running.store.redis, json.loads(stored.unpacked(RELEASE, "redis.json")))
    else:
        (file := tmp_path_factory.mktemp("database") / "adequa.db").write_bytes(stored.unpacked(RELEASE, "adequa.db"))
        settings["database_url"] = f"sqlite:///{file}"
    with served(running, **settings) as connected:
        assert_opens_whole(connected, answers(store))
        # They are all resumed at once, so that one's waits overlap another's work.
        for operation in list(connected.operations(state="cancelled")):
            connected.resume_operation(operation.name)
        yield connected


@cache
def archive(name, stage):
    with tarfile.open(fileobj=io.BytesIO(stored.unpacked(RELEASE, "archives.tar"))) as archives:
        return archives.extractfile(f"{name}-{stage}.binpb").read()


def finished_result(name):
    return pb.StudyArchive.FromString(archive(name, "finished")).study.result


@cache
def answers(store):
    recorded = json.loads(stored.unpacked(RELEASE, "answers.json"))[store]
    return {name: [kind.FromString(base64.b64decode(one)) for one in recorded[name]] for name, kind in MESSAGES.items()}


def assert_agree(found, released):
    """Two estimates may differ by the widths of their intervals together. Two exact figures may not differ."""
    if isinstance(released, Message):
        slack = (found.upper - found.lower) + (released.upper - released.lower)
        assert found.value == approx(released.value, rel=1e-6, abs=slack + 1e-9)
    else:
        assert found == approx(released, rel=1e-6, abs=1e-6)


def assert_results_agree(found, released):
    assert {field.name for field, _ in found.ListFields()} >= {
        field.name for field, _ in released.ListFields() if field.name != "warnings"
    }
    is_random = released.options.HasField("samples") or released.options.HasField("years")
    places = [[result.system, *result.areas, *result.buses] for result in (found, released)]
    for ours, theirs in zip(*places, strict=True):
        for index in filter(theirs.HasField, ("lole_h", "lole_d", "eens_mwh")):
            one, other = getattr(ours, index), getattr(theirs, index)
            assert ours.HasField(index)
            # A method that lists states gives an exact value, and its interval covers the states that it left out.
            assert_agree(*((one, other) if is_random else (one.value, other.value)))


def assert_opens_whole(client, released):
    studies, operations = released["studies"], released["operations"]
    assert [client.get(study.name) for study in studies] == studies
    assert [client.get_operation(operation.name) for operation in operations] == operations
    for listed, known in [(client.studies(), studies), (client.operations(), operations)]:
        names = [one.name for one in known]
        assert [one.name for one in listed if one.name in names] == names
    assert [case for case in client.cases() if case.name.startswith("cases/sample-")] == released["cases"]
    assert [len(client.get_case(case.name).buses) for case in released["cases"]] == [6] * 4
    assert list(client.audit_entries())[-len(released["audit"]) :] == released["audit"]


class TestExports:
    @pytest.fixture
    def client(self, empty_platform):
        return empty_platform

    @pytest.fixture
    def imported(self, client, tmp_path):
        def import_study(name, stage):
            (tmp_path / "study").write_bytes(archive(name, stage))
            return client.import_study(tmp_path / "study").name

        return import_study

    @pytest.mark.parametrize("name", STUDIES)
    def test_a_finished_study_opens_whole(self, client, imported, name):
        assert client.wait(imported(name, "finished")).message == finished_result(name)

    @pytest.mark.parametrize("name", STUDIES)
    def test_an_unfinished_study_resumes(self, client, imported, name):
        resumed = client.wait(client.extend(imported(name, "unfinished")).name)
        assert_results_agree(resumed.message, finished_result(name))

    @pytest.mark.parametrize("name", RANDOM)
    def test_a_finished_study_extends(self, client, imported, name):
        released = finished_result(name)
        count = released.work.states * 5 // 4
        target = {"years" if "years" in STUDIES[name][1] else "samples": count}
        extended = client.wait(client.extend(imported(name, "finished"), **target).name)
        assert extended.work.states == count
        assert_results_agree(extended.message, released)


class TestStores:
    @pytest.fixture
    def client(self, filled_platform):
        return filled_platform

    @pytest.mark.parametrize("kind", OPERATIONS)
    def test_an_unfinished_operation_resumes(self, client, store, kind):
        (unfinished,) = client.operations(labels={"sample": kind, "stage": "unfinished"})
        resumed = client.wait_operation(unfinished.name)
        labels = {"sample": kind, "stage": "finished"}
        (finished,) = (one for one in answers(store)["operations"] if dict(one.metadata.labels) == labels)
        released = type(resumed).FromString(finished.response.value)
        for ours, theirs in zip(HEADLINES[kind](resumed), HEADLINES[kind](released), strict=True):
            assert_agree(ours, theirs)

    def test_a_repeated_request_finds_its_operation(self, client):
        for kind in OPERATIONS:
            (finished,) = client.operations(labels={"sample": kind, "stage": "finished"})
            assert submit_operation(client, kind, "finished") == finished.name

    @pytest.mark.parametrize("name", KEPT)
    def test_a_cancelled_study_resumes(self, client, store, name):
        labels = {"sample": name, "stage": "unfinished"}
        (cancelled,) = (one for one in answers(store)["studies"] if dict(one.labels) == labels)
        assert_results_agree(client.wait(client.extend(cancelled.name).name).message, finished_result(name))

    def test_the_study_that_was_open_ends_unless_it_was_deleted(self, client, store):
        """The release deleted it before it wrote the database, which has only the marker of that."""
        studies = list(client.studies(labels={"stage": "open"}))
        assert len(studies) == (1 if store == "redis" else 0)
        for study in studies:
            assert_results_agree(client.wait(study.name).message, finished_result(study.labels["sample"]))


def test_the_releases_backup_is_restored_whole(running, tmp_path):
    (tmp_path / "backup.db").write_bytes(stored.unpacked(RELEASE, "backup.db"))
    url = f"sqlite:///{tmp_path}/adequa.db"
    assert adequa_cli("database", "restore", tmp_path / "backup.db", database_url=url).returncode == 0
    running.store.redis.flushall()
    with served(running, database_url=url) as client:
        assert_opens_whole(client, answers("database"))
