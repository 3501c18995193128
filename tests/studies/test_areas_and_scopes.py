"""Areas, scopes, the event threshold and the list of events, on systems worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import adequa
from tests.support.networks import build, extended, line, load, unit


def town_and_spur():
    """The unit of 30 MW is out a tenth of the time, which leaves 20 MW short. The spur of 10 MW is out 2 % of it."""
    return build(
        buses=[{"id": "1", "area": "town", "name": "Main"}, {"id": "2", "area": "hills"}],
        generators=[unit("firm", 1, 80), unit("G", 1, 30, mttf_h=90, mttr_h=10)],
        loads=[load(1, 90), load(2, 10)],
        branches=[line("L", 1, 2, failure_rate_per_yr=8760 / 490, repair_h=10)],
    )


METHODS = [{"method": "enumerate"}, {"samples": 20_000}, {"method": "sequential", "years": 300}]


def assert_holds(estimate, true_value):
    assert estimate.value == approx(true_value, abs=1e-9 + 4 * estimate.standard_error)
    assert estimate.value == approx(true_value, rel=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_each_scope_and_area(method):
    result = adequa.run(town_and_spur(), workers=1, **method)
    hills, town = result.areas
    expected = [
        (result.system, 1 - 0.9 * 0.98, 0.1 * 20 + 0.9 * 0.02 * 10),
        (result.generation_only, 0.1, 0.1 * 20),
        (result.non_consequential, 0.1, 0.1 * (0.98 * 20 + 0.02 * 10)),
        (town, 0.1, 0.1 * (0.98 * 18 + 0.02 * 10)),
        (hills, 1 - 0.9 * 0.98, 0.02 * 10 + 0.98 * 0.1 * 2),
    ]
    for indices, lolp, edns_mw in expected:
        assert_holds(indices.lolp, lolp)
        assert_holds(indices.edns_mw, edns_mw)
    assert_holds(result.generation_only.lolf, 0.1 * 876)
    assert (hills.area, result.bus("1").name) == ("hills", "Main")


@pytest.mark.parametrize("method", METHODS)
def test_a_threshold_leaves_small_losses_out_of_the_counts_and_in_the_energy(method):
    result = adequa.run(town_and_spur(), event_threshold_mw=15, workers=1, **method)
    assert_holds(result.system.lolp, 0.1)
    assert_holds(result.system.edns_mw, 2.18)
    assert_holds(result.areas[1].lolp, 0.1 * 0.98)
    assert result.areas[0].lolp.value == 0
    assert_holds(result.bus("2").lolp, 1 - 0.9 * 0.98)


def test_events_and_hourly_risk_of_a_year_with_nothing_random():
    case = build(
        buses=[{"id": "1", "area": "a"}, {"id": "2", "area": "b"}],
        generators=[unit("G", 1, 100)],
        loads=[load(1, 30), load(2, 50)],
        branches=[line("L", 1, 2, rate_mw=40)],
        profile=[0.5, 0.9, 1, 0.5] + [0.5] * 24 + [1, 0.5],
    )
    result = adequa.run(case, method="sequential", years=3, most_events=3, workers=1)
    listed = [(one.year, one.start_h, one.duration_h, one.depth_mw, one.energy_mwh) for one in result.chronology.events]
    assert np.array(listed) == approx(np.array([(1, 1, 2, 10, 15), (1, 28, 1, 10, 10), (2, 1, 2, 10, 15)]))
    assert list(result.chronology.events[0].areas) == ["b"]
    whole, first, second = result.chronology.hourly_risk
    assert (list(whole.hour), list(first.hour), list(second.eens_mwh)) == ([2, 3, 29], [], approx([5, 10, 10]))
    days = [one.loss_days.value for one in (result.system, result.generation_only, *result.areas)]
    assert days == [2, 0, 0, 2]


def test_a_town_on_two_weak_lines_is_never_missed(rts79):
    """One line alone cannot carry the town's 115 heaviest hours, which are not the system's."""
    shape = np.where(np.arange(rts79.hours) < 115, 1, 0.5)
    rates = {"failure_rate_per_yr": 0.5, "repair_h": 10}
    tables = {
        "loads": [load(31, 30, series="town")],
        "branches": [line(name, 13, 31, 0.1, 27, **rates) for name in "AB"],
    }
    case = extended(replace(rts79, series={"town": shape}, profile=0.7 * rts79.profile), **tables)
    out = 5 / 8765
    town_h = 2 * out * (1 - out) * 115 + out**2 * rts79.hours
    for seed in range(4):
        found = adequa.run(case, samples=4000, seed=seed, workers=1)
        assert found.bus("31").lole_h.value == approx(town_h + found.bus("13").lole_h.value, abs=0.03)


def test_a_rare_pair_of_lines_counts_at_its_bus(rbts):
    # From the whole state space, bus 5 loses 1.212 MWh, of which its two lines together cause 0.14.
    for seed in range(3):
        assert adequa.run(rbts, seed=seed, workers=1).bus("5").eens_mwh.value == approx(1.212, abs=0.01)
