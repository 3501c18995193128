"""Sums are added only to sums that were taken against the same things."""

import numpy as np
import pytest
from scipy.stats import binom

from adequa.evaluation import critical_outages
from adequa.execution import digests
from adequa.execution.pipeline import admit, run_study
from adequa.execution.pool import LocalExecutor
from adequa.indices.critical_control import CriticalControl
from adequa.options.messages import options_from_keywords
from tests.support.networks import build, extended, line, load, unit

STARTED_AGAIN = "This study started again"


def ring(buses=6):
    rates = {"failure_rate_per_yr": 60 / buses, "repair_h": 10}
    return build(
        generators=[unit("G", 1, 300)],
        loads=[load(bus, 100 / buses) for bus in range(2, buses + 1)],
        branches=[line(f"L{bus}", bus, bus % buses + 1, rate_mw=200, **rates) for bus in range(1, buses + 1)],
    )


def last_step(case, samples, resume=None, **keywords):
    options = admit(case, options_from_keywords(samples=samples, **keywords))
    with LocalExecutor(1) as executor:
        *_, last = run_study(case, options, executor, resume)
    return last


def assert_as_if_fresh(resumed, fresh, cause):
    assert resumed.result().system == fresh.result().system
    [warning] = [one for one in resumed.result().warnings if one.startswith(STARTED_AGAIN)]
    assert cause in warning


def test_the_same_engine_builds_on_its_sums():
    """The stored sums are marked by their time, which only a study that adds to them can carry."""
    checkpoint = last_step(ring(), 8000).checkpoint
    checkpoint.merged.tally.seconds = 1e6
    result = last_step(ring(), 16_000, checkpoint).result()
    assert result.work.seconds >= 1e6
    assert not any(warning.startswith(STARTED_AGAIN) for warning in result.warnings)


def test_another_engine_starts_again(monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(digests, "engine_digest", lambda: "0123456789abcdef")
        checkpoint = last_step(ring(), 8000).checkpoint
    assert_as_if_fresh(last_step(ring(), 16_000, checkpoint), last_step(ring(), 16_000), "another version")


def test_another_case_starts_again():
    stronger = extended(ring(), generators=[unit("H", 4, 100)])
    checkpoint = last_step(ring(), 8000).checkpoint
    assert_as_if_fresh(last_step(stronger, 16_000, checkpoint), last_step(stronger, 16_000), "another case")


@pytest.mark.parametrize("other", [{"load_scale": 1.1}, {"seed": 5}, {"event_threshold_mw": 30}])
def test_other_options_start_again(other):
    checkpoint = last_step(ring(), 8000).checkpoint
    assert_as_if_fresh(last_step(ring(), 16_000, checkpoint, **other), last_step(ring(), 16_000, **other), "options")


def test_other_controls_start_again_though_the_source_is_the_same(monkeypatch):
    """A long ring has too many pairs to screen, so only its two-branch cuts make a control. Sums taken without them,
    added to sums of the model less the cuts, would count the cuts' known mean on top of their sampled one."""
    long_ring = ring(220)
    with monkeypatch.context() as earlier:
        earlier.setattr(critical_outages, "two_branch_cuts", lambda case: np.zeros((0, 2), dtype=np.int64))
        checkpoint = last_step(long_ring, 8000).checkpoint
    critical_outages.critical_outages.cache_clear()
    CriticalControl.of.cache_clear()
    resumed = last_step(long_ring, 16_000, checkpoint)
    assert_as_if_fresh(resumed, last_step(long_ring, 16_000), "other control variates")
    # Any two branches out cut off the buses between them.
    at_least_two_out = binom.sf(1, 220, 1 / (1 + 8760 / (60 / 220 * 10)))
    assert resumed.result().system.lolp.value == pytest.approx(at_least_two_out, rel=0.06)


def test_the_engines_digest_follows_its_source(tmp_path, monkeypatch):
    def digest_with(engine, command_line):
        for package, text in [("evaluation", engine), ("cli", command_line)]:
            (tmp_path / package).mkdir(exist_ok=True)
            (tmp_path / package / "module.py").write_text(text)
        return digests.engine_digest.__wrapped__()

    monkeypatch.setattr(digests, "_PACKAGE", tmp_path)
    assert digest_with("x = 1", "") == digest_with("x = 1", "y = 2") != digest_with("x = 2", "")
