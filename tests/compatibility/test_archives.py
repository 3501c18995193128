"""Studies that a release exported open, resume and extend on a real deployment."""

import pytest
from pytest import approx

import adequa
from adequa.v1.study_service_pb2 import StudyArchive
from adequa.wire.formats import FORMAT_VERSION
from tests.compatibility import archives
from tests.support.platform import address_of, deployment

VERSIONS = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
RANDOM = [name for name, (_, options) in archives.STUDIES.items() if "cov" in options]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with deployment(tmp_path_factory.mktemp("archives")) as running:
        running.work("all")
        with adequa.Client(address_of(running.serve("studies"))) as connected:
            yield connected


@pytest.fixture
def imported(client, tmp_path):
    def import_study(version, name, stage):
        file = tmp_path / f"{stage}.binpb"
        file.write_bytes(archives.read(version, name, stage))
        return client.import_study(file).name

    return import_study


def stored_result(version, name):
    return StudyArchive.FromString(archives.read(version, name, "finished")).study.result


def assert_agree(found, stored):
    """Exact figures are the same, and sampled ones are within their errors."""
    assert {field.name for field, _ in found.ListFields()} >= {field.name for field, _ in stored.ListFields()}
    for ours, theirs in zip([found.system, *found.buses], [stored.system, *stored.buses], strict=True):
        for index in ("lole_h", "eens_mwh", "lolf"):
            one, other = getattr(ours, index), getattr(theirs, index)
            if stored.options.HasField("cov"):
                assert abs(one.value - other.value) <= (one.upper - one.lower) + (other.upper - other.lower)
            else:
                assert one.value == approx(other.value, rel=1e-6, abs=1e-9)


@VERSIONS
@pytest.mark.parametrize("name", archives.STUDIES)
def test_a_finished_study_opens_whole(client, imported, version, name):
    assert client.wait(imported(version, name, "finished")).message == stored_result(version, name)


@VERSIONS
@pytest.mark.parametrize("name", archives.STUDIES)
def test_an_unfinished_study_resumes(client, imported, version, name):
    resumed = client.wait(client.extend(imported(version, name, "unfinished")).name)
    assert_agree(resumed.message, stored_result(version, name))


@VERSIONS
@pytest.mark.parametrize("name", RANDOM)
def test_a_finished_study_extends(client, imported, version, name):
    stored = stored_result(version, name)
    count = stored.work.states * 3 // 2
    target = {"years" if name.startswith("sequential") else "samples": count}
    extended = client.wait(client.extend(imported(version, name, "finished"), **target).name)
    assert extended.work.states == count
    assert any(warning.startswith("This study started again") for warning in extended.warnings)
    assert_agree(extended.message, stored)
