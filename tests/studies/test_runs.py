"""Whole studies in this process."""

import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.execution.pipeline import admit, run_study
from adequa.execution.pool import LocalExecutor
from adequa.options.messages import options_from_keywords
from tests.support.networks import build, load, radial_pair, random_network, shuffled, unit
from tests.support.platform import figures


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "options", [{"samples": 300, "variance_reduction": "none"}, {"method": "enumerate", "order": 1}]
)
def test_shuffling_the_rows_changes_nothing(seed, options):
    case = random_network(seed, hours=12)
    assert figures(adequa.run(shuffled(case, seed), **options)) == figures(adequa.run(case, **options))


def test_a_pool_gives_the_figures_of_one_process(rts79):
    options = {"samples": 250_000, "seed": 5, "load": "peak"}
    assert figures(adequa.run(rts79, workers=2, **options)) == figures(adequa.run(rts79, workers=1, **options))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text("import adequa\nprint(adequa.run('rts79', samples=200_000, workers=2).work.states)\n")
    assert subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120).stdout == "200000\n"


def test_resuming_from_any_checkpoint_changes_nothing(rbts):
    options = admit(rbts, options_from_keywords(cov=0.0005, load="peak", rating_scale=0.6))
    with LocalExecutor(1) as executor:
        steps = list(run_study(rbts, options, executor))
        assert len(steps) > 3
        for step in steps:
            *_, last = run_study(rbts, options, executor, step.checkpoint)
            assert figures(adequa.Result(last.result())) == figures(adequa.Result(steps[-1].result()))


def test_sampling_stops_at_the_precision_asked_for(rbts):
    system = adequa.run(rbts, cov=0.03, load="peak", variance_reduction="none").system
    worst = max(index.standard_error / index.value for index in (system.lolp, system.edns_mw))
    assert 0.02 < worst <= 0.03


def test_a_cap_on_samples_that_comes_first_is_reported(rbts):
    result = adequa.run(rbts, cov=0.0001, samples=20_000, load="peak")
    assert result.work.states == 20_000
    assert any("above the 0.0001 asked for" in warning for warning in result.warnings)


def test_a_result_records_how_it_was_made(rbts):
    result = adequa.run(rbts, samples=1000, seed=7, load_scale=1.1)
    options = result.to_dict()["options"]
    assert (options["seed"], options["load_scale"], options["load"]) == (7, 1.1, "LOAD_MODEL_PROFILE")
    assert (result.case_hash, result.product_version) == (rbts.hash, adequa.__version__)
    assert replace(rbts, profile=rbts.profile * 0.99).hash != rbts.hash


def test_results_convert(rbts):
    result = adequa.run(rbts, method="enumerate", order=2, load="peak")
    frame = result.to_frame()
    assert list(frame.index) == ["system", "1", "2", "3", "4", "5", "6"]
    assert frame.loc["6", "eens_mwh"] == result.bus(6).eens_mwh.value
    assert frame["eens_mwh"].iloc[1:].sum() == approx(frame.loc["system", "eens_mwh"])
    assert np.isnan(frame.loc["system", "lolf_upper"])
    assert pickle.loads(pickle.dumps(result.to_dict())) == result.to_dict()


def test_progress_reports_a_running_estimate(rbts):
    seen = []
    adequa.run(rbts, samples=300_000, load="peak", workers=1, progress=lambda *report: seen.append(report))
    assert 0 < seen[0][0].work.states < seen[0][1] == 300_000


def test_a_single_bus_needs_no_branches():
    case = build(generators=[unit("G", 1, 50, mttf_h=900, mttr_h=100)], loads=[load(1, 30)])
    assert adequa.run(case, method="enumerate").system.edns_mw.value == approx(3)


def test_a_case_with_no_load_or_no_units_still_has_an_answer():
    assert adequa.run(build(generators=[unit("G", 1, 50)], profile=[0.5, 1]), samples=100).system.lolp.upper == 0
    assert adequa.run(build(loads=[load(1, 30)], profile=[0.5, 1]), samples=100).system.edns_mw.value == approx(22.5)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"order": 2}, "order"),
        ({"method": "enumerate", "samples": 10}, "samples"),
        ({"method": "guess"}, "method"),
        ({"cov": 0}, "cov"),
        ({"cov": float("nan")}, "cov"),
        ({"samples": 10.5}, "samples"),
        ({"seed": -1}, "seed"),
        ({"load_scale": -1}, "load_scale"),
        ({"rating_scale": 0}, "rating_scale"),
        ({"rating": "short"}, "rating"),
        ({"load": "profile"}, "load"),
        ({"sample": 10}, "sample"),
        ({"workers": 0}, "workers"),
        ({"method": "enumerate", "min_probability": 0.9}, "min_probability"),
    ],
)
def test_a_bad_option_is_named(options, field):
    with pytest.raises(adequa.InputError) as caught:
        adequa.run(radial_pair(), **options)
    assert [problem.field for problem in caught.value.problems] == [field]


def test_a_case_altered_by_hand_is_checked_again(rbts):
    broken = replace(rbts, generators=replace(rbts.generators, pmax_mw=-rbts.generators.pmax_mw))
    with pytest.raises(adequa.InputError, match="generators G1_1: pmax_mw: must be at least 0"):
        adequa.run(broken)


def test_the_running_estimates_end_with_the_answer(rbts):
    options = {"variance_reduction": "none", "load": "peak", "workers": 1}
    result = adequa.run(rbts, cov=0.01, **options)
    first, *_, last = result.convergence
    assert (last.states, last.eens_mwh) == (result.work.states, result.system.eens_mwh)
    assert first.eens_mwh.value == approx(adequa.run(rbts, samples=first.states, **options).system.eens_mwh.value)
