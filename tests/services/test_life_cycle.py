"""Deadlines, retention, labels, resumed watches, extension, export and import."""

import json
import zlib

import pytest

import adequa
from adequa.model.errors import NotFoundError
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.jobs_pb2 import Checkpoint
from tests.support.platform import ENDLESS, QUICK, adequa_cli, eventually, figures

SAMPLED = {"load": "peak", "variance_reduction": "none", "seed": 5}


def first_estimate(client, name):
    return next(study for study in client.watch(name) if study.HasField("result"))


def test_a_study_past_its_deadline_fails_and_keeps_its_result_so_far(platform, client):
    with pytest.raises(adequa.StudyError, match="deadline"):
        client.run("cases/rbts", timeout_s=0.1, **ENDLESS)
    name = client.submit("cases/rbts", timeout_s=3600, **ENDLESS).name
    seen = first_estimate(client, name)
    assert seen.deadline.ToMilliseconds() == seen.create_time.ToMilliseconds() + 3_600_000
    # The hour passes.
    platform.store.redis.zincrby(platform.store.key("deadlines"), -3_600_000, name.removeprefix("studies/"))
    *_, ended = client.watch(name)
    assert (ended.state, "deadline" in ended.error) == (pb.STUDY_STATE_FAILED, True)
    assert ended.result.work.states >= seen.result.work.states > 0


def test_a_study_is_deleted_when_its_retention_ends(platform, client):
    kept, brief = (client.submit("cases/rbts", retention_s=seconds, **QUICK).name for seconds in (3600, 0.001))
    client.wait(kept)
    eventually(lambda: not platform.store.redis.keys(f"*{brief.removeprefix('studies/')}*"))
    with pytest.raises(NotFoundError):
        client.get(brief)
    study = client.get(kept)
    assert study.expire_time.ToMilliseconds() == study.update_time.ToMilliseconds() + 3_600_000


def test_studies_are_found_by_label_and_state(client):
    done = client.submit("cases/rbts", labels={"day": "1", "hour": 7}, **QUICK).name
    stopped = client.cancel(client.submit("cases/rbts", labels={"day": "1"}, priority="low", **ENDLESS).name)
    client.wait(done)
    assert stopped.priority == pb.PRIORITY_LOW
    assert [study.name for study in client.studies(labels={"day": "1"})] == [stopped.name, done]
    assert [study.name for study in client.studies(labels={"day": "1", "hour": "7"})] == [done]
    assert [study.name for study in client.studies(labels={"day": "1"}, state="cancelled")] == [stopped.name]
    with pytest.raises(adequa.InputError, match=r"handling\.labels"):
        client.submit("cases/rbts", labels={"no spaces": ""})


def test_a_watch_resumes_after_the_revision_last_seen(client):
    name = client.submit("cases/rbts", **ENDLESS).name
    seen = first_estimate(client, name)
    later = next(client.watch(name, seen.revision))
    assert later.revision > seen.revision and later.result.work.states > seen.result.work.states
    ended = client.cancel(name)
    assert list(client.watch(name, ended.revision)) == [ended]


def test_cancelling_stops_a_chunk_in_hand(platform, client):
    """One chunk of this study takes minutes, and the deployment has one evaluation process."""
    slow = {"model": "ac", "method": "enumerate", "order": 1, "load": "profile", "load_scale": 1.3}
    name = client.submit("cases/rts96", **slow).name
    eventually(lambda: platform.evaluation().running)
    assert not client.cancel(name).HasField("result")
    assert client.run("cases/rbts", timeout_s=30, **QUICK).work.states == QUICK["samples"]


def test_an_extended_study_redoes_nothing_and_equals_one_run(client, rbts):
    first = client.submit(rbts, samples=30_000, labels={"kept": "yes"}, **SAMPLED).name
    before = figures(client.wait(first))
    counted = client.status().states
    extended = client.extend(first, samples=100_000, request_id="further")
    result, direct = client.wait(extended.name), adequa.run(rbts, samples=100_000, **SAMPLED)
    assert client.status().states - counted == 70_000
    for ours, theirs in zip([result.system, *result.buses], [direct.system, *direct.buses], strict=True):
        assert (ours.eens_mwh.value, ours.lolf.standard_error) == pytest.approx(
            (theirs.eens_mwh.value, theirs.lolf.standard_error), rel=1e-9
        )
    assert (extended.extended_from, extended.labels) == (first, {"kept": "yes"})
    assert figures(client.wait(first)) == before
    with pytest.raises(adequa.InputError, match="samples: must be above the 30,000"):
        client.extend(first, samples=20_000)
    with pytest.raises(adequa.InputError, match="has succeeded"):
        client.extend(first)
    client.delete(first)
    assert client.extend(first, samples=100_000, request_id="further").name == extended.name


def test_a_study_is_extended_to_a_finer_precision(client):
    first = client.submit("cases/rbts", cov=0.05).name
    rough, counted = client.wait(first), client.status().states
    cov = min(0.005, rough.system.edns_mw.standard_error / rough.system.edns_mw.value / 2)
    fine = client.wait(client.extend(first, cov=cov).name)
    assert fine.system.edns_mw.standard_error <= cov * fine.system.edns_mw.value
    assert client.status().states - counted == fine.work.states - rough.work.states > 0


def test_an_open_study_is_exported_imported_and_carried_on(client, tmp_path):
    options = SAMPLED | {"samples": 300_000}
    name = client.submit("cases/rts96", **options).name
    first_estimate(client, name)
    with pytest.raises(adequa.InputError, match="has not ended"):
        client.extend(name)
    client.export_study(name, tmp_path / "study")
    imported = client.import_study(tmp_path / "study")
    assert imported.state == pb.STUDY_STATE_CANCELLED
    assert 0 < imported.result.work.states < options["samples"]
    assert figures(client.wait(client.extend(imported.name).name)) == figures(client.wait(name))


def test_a_damaged_archive_is_refused(client, tmp_path):
    name, file = client.submit("cases/rbts", **QUICK).name, tmp_path / "study"
    client.wait(name)
    client.export_study(name, file)
    whole = file.read_bytes()
    swollen, later = pb.StudyArchive.FromString(whole), pb.StudyArchive.FromString(whole)
    checkpoint = Checkpoint.FromString(swollen.checkpoint)
    next(iter(checkpoint.merged.tally.sums.values())).values = zlib.compress(bytes(10**7))
    swollen.checkpoint, later.format_version = checkpoint.SerializeToString(), 99
    for data, complaint in [
        (whole[:-9], "cut short"),
        (b"", "not one that ExportStudy made"),
        (swollen.SerializeToString(), "checkpoint: is damaged"),
        (later.SerializeToString(), "later Adequa"),
    ]:
        file.write_bytes(data)
        with pytest.raises(adequa.InputError, match=complaint):
            client.import_study(file)


def test_the_command_line_submits_extends_exports_and_imports(platform, client, tmp_path):
    def study(*arguments):
        ended = adequa_cli("study", *arguments, server=platform.addresses["studies"])
        assert ended.returncode == 0, ended.stderr
        return ended.stdout.strip()

    name = study("submit", "rbts", "samples=500", "variance-reduction=none", "--label", "by=cli", "--priority", "high")
    client.wait(name)
    study("export", name, tmp_path / "study")
    copy = study("import", tmp_path / "study")
    assert client.get(copy).result == client.get(name).result
    assert client.wait(study("extend", copy, "--samples", 900)).work.states == 900
    listed = json.loads(study("list", "--label", "by=cli", "--json"))["studies"]
    assert [one["priority"] for one in listed] == ["PRIORITY_HIGH"] * 3
