"""What each format version stored can still be read, and carried on from."""

import json
import math

import pytest

import adequa
from adequa.wire.formats import FORMAT_VERSION
from tests.support import stored
from tests.support.platform import address_of, deployment


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_the_sample_of_each_format_opens(tmp_path, version):
    folder = stored.DATA / f"stored-v{version}"
    facts = json.loads((folder / "facts.json").read_text())
    with deployment(tmp_path) as running:
        stored.load(running.store.redis, folder)
        running.work("all")
        with adequa.Client(address_of(running.serve("studies"))) as client:
            assert [study.name for study in client.studies(labels={"kind": "sample"})] == [
                facts["open"],
                facts["finished"],
            ]
            imported = client.import_study(folder / "study.binpb").name
            for name in (facts["finished"], imported):
                assert [bus.eens_mwh.value for bus in client.wait(name).buses] == facts["eens_mwh"]
            resumed, afresh = client.wait(facts["open"]), client.run("cases/sample", samples=40_000, seed=1)
            assert resumed.work.states == 40_000
            # A later version may draw other samples, so the two need only agree within their errors.
            ours, theirs = resumed.system.eens_mwh, afresh.system.eens_mwh
            assert ours.value == pytest.approx(
                theirs.value, abs=5 * math.hypot(ours.standard_error, theirs.standard_error)
            )
            assert client.wait(client.extend(imported, samples=40_000).name).system == resumed.system


def test_a_later_formats_redis_is_refused(tmp_path):
    with deployment(tmp_path) as running:
        running.store.redis.set(running.store.key("format"), FORMAT_VERSION + 1)
        with pytest.raises(adequa.InputError, match="later Adequa"):
            running.store.check()
