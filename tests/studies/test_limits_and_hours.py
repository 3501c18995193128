"""Monitored branches, single hours, and studies that are cut short."""

import pytest
from pytest import approx

import adequa
from adequa.cli.progress import Pace, _Status
from tests.support.networks import build, line, load, unit

ENDLESS = 10**12


def three_spurs(**more):
    """Each has 10 MW of load, and their ratings leave them 1, 2 and 4 MW short."""
    voltages = {"0": 230, "1": 230, "2": 115, "3": 115}
    return build(
        buses=[{"id": bus, "base_kv": kv, "area": "far" if bus == "3" else "near"} for bus, kv in voltages.items()],
        generators=[unit("G", 0, 100, **more.pop("unit", {}))],
        loads=[load(bus, 10) for bus in (1, 2, 3)],
        branches=[line(f"L{bus}", 0, bus, rate_mw=mw) for bus, mw in [(1, 9), (2, 8), (3, 6)]],
        **more,
    )


@pytest.mark.parametrize(("words", "shed_mw"), [(None, 7), ("kv:230", 1), ("L2", 2), ("area:far", 4), ("kv:200,L3", 5)])
def test_only_monitored_ratings_bind(words, shed_mw):
    assert adequa.evaluate(three_spurs(), monitored=words).shed_mw == approx(shed_mw)


@pytest.mark.parametrize(
    ("words", "fault"), [("L9", "no branch L9"), ("kv:500", "500 or more"), ("kv:x", "a voltage"), ("area:7", "area 7")]
)
def test_words_that_monitor_nothing_are_refused(words, fault):
    with pytest.raises(adequa.InputError, match=f"monitored: .*{fault}"):
        adequa.evaluate(three_spurs(), monitored=words)


def test_an_hour_has_its_own_loads_output_and_maintenance():
    case = three_spurs(
        unit={"series": "sun", "cost_c1": 20},
        profile=[1, 0.5, 0.4],
        series={"sun": [1, 0.12, 1]},
        maintenance=[{"component": "L1", "first_hour": 3, "hours": 1}],
    )
    assert [adequa.evaluate(case, hour=hour).shed_mw for hour in (1, 2, 3)] == approx([7, 15 - 12, 4])
    assert sum(one.mw for one in adequa.clear_market(case, hour=2).generators) == approx(12)
    with pytest.raises(adequa.InputError, match="hour: the case's series have 3 hours"):
        adequa.evaluate(case, hour=4)
    with pytest.raises(adequa.InputError, match="hour: applies only to single states"):
        adequa.run(case, hour=1)


def test_a_time_limit_gives_the_figures_of_the_samples_so_far(rbts):
    options = {"workers": 1, "variance_reduction": "none", "load": "peak"}
    cut = adequa.run(rbts, samples=ENDLESS, time_limit=1e-3, **options)
    whole = adequa.run(rbts, samples=cut.work.states, time_limit=1e-3, **options)
    assert "time limit of 0.001 s" in cut.warnings[0]
    assert not [warning for warning in whole.warnings if "time limit" in warning]
    assert cut.bus(6).eens_mwh == whole.bus(6).eens_mwh


def test_a_time_limit_leaves_a_comparison_paired(rbts):
    options = {"workers": 1, "method": "sequential", "years": 10**6, "time_limit": 1e-3}
    found = adequa.compare(rbts, {"same": rbts}, **options)
    assert found.plans[0].system.eens_mwh == found.base.system.eens_mwh
    assert "time limit" in found.warnings[0]
    with pytest.raises(adequa.InputError, match="time_limit: would stop the studies at different states"):
        adequa.compare(rbts, {"same": rbts}, method="enumerate", time_limit=1)


def test_ctrl_c_carries_the_result_so_far(rbts):
    seen = []

    def interrupt(result, _):
        seen.append(result.work.states)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        adequa.run(rbts, method="sequential", years=10**6, workers=1, progress=interrupt)
    result = stopped.value.result
    assert ([result.work.states], len(result.buses)) == (seen, 6)
    assert "it was interrupted" in result.warnings[0]


def test_progress_never_falls_and_tells_the_time_to_go():
    pace = Pace()
    pace.update(5, 100, 200)
    assert (pace.share, pace.to_go_s) == (0.5, None)
    pace.update(6, 200, 1100)
    assert (pace.share, pace.to_go_s) == approx((0.55, 9))
    pace.update(7, 300, 1100, time_limit_s=3)
    assert pace.to_go_s == approx(1)
    before = pace.share
    pace.update(8, 1100, 1100)
    assert pace.share == before


@pytest.mark.parametrize(
    ("options", "start"), [({"method": "sequential", "years": 8}, "8 years,"), ({"samples": 100}, "100 samples,")]
)
def test_progress_names_what_it_counts(rbts, options, start):
    assert _Status().line(adequa.run(rbts, workers=1, **options), 1000).startswith(start)
