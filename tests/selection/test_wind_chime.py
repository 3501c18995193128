"""Wind-chime's levels, its warnings, and the published linearisation."""

from itertools import combinations

import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.network.failures import outages_of
from adequa.selection.enumeration import Depth
from adequa.selection.outage_levels import Leaders, StateSpace
from tests.support.networks import build, extended, line, load, unit

OUT = {"mttf_h": 900, "mttr_h": 100}
RATES = {"failure_rate_per_yr": 10, "repair_h": 10}
CHIME = {"method": "wind-chime", "workers": 1}


def test_a_level_holds_the_leading_children_of_the_last():
    outages = outages_of(build(generators=[unit(f"G{n}", 1, 10, **OUT) for n in range(9)], loads=[load(1, 5)]))
    space = StateSpace(outages, Depth(), 0, sees_branches=True)
    score = np.random.default_rng(1).random(9)
    pairs = np.array([*combinations(range(9), 2)])
    found = space.next_level(pairs, [Leaders(np.arange(len(pairs)), score[pairs].sum(axis=1), score)], 10)
    expected = sorted(combinations(range(9), 3), key=lambda events: -score[list(events)].sum())[:10]
    assert sorted(tuple(sorted(events)) for events in found.tolist()) == sorted(expected)


@pytest.mark.parametrize(
    "limits", [{"order": 9}, {"order": 3, "unit_order": 2, "branch_order": 1}, {"min_probability": 0.004}], ids=str
)
def test_with_no_run_to_stop_it_it_meets_the_states_of_an_enumeration(limits):
    """C is mostly out, so some states are likelier than their parents. The wind has no normal state."""
    case = build(
        generators=[
            unit("A", 1, 60, **OUT),
            unit("B", 2, 40, **OUT),
            unit("C", 2, 20, mttf_h=1, mttr_h=199),
            unit("W", 2, 30, wind="W", cut_in_ms=4, rated_ms=12, cut_out_ms=25),
        ],
        loads=[load(2, 90)],
        branches=[line(name, 1, 2, rate_mw=40, **RATES) for name in "LM"],
        unit_states=[{"generator": "A", "capacity_mw": mw, "probability": 0.1} for mw in (0, 30)],
        winds=[{"id": "W", "weibull_shape": 2, "weibull_scale_ms": 8, "states": 3, "duration_h": 100}],
    )
    every = adequa.run(case, method="enumerate", workers=1, **limits)
    found = adequa.run(case, harmless_run=10**6, **limits, **CHIME)
    assert found.work.states == every.work.states
    assert found.covered_probability == approx(every.covered_probability)
    assert found.system.edns_mw.value == approx(every.system.edns_mw.value)


def test_it_reaches_an_order_that_cannot_be_listed():
    """Of 500 million states, load is lost only with all five large units out. The spurs leave islands with little
    margin, which must not hide that."""
    small = [unit(f"A{number:03}", 1, 0.1, mttf_h=999, mttr_h=1) for number in range(125)]
    large = [unit(f"Z{number}", 1, 100, **OUT) for number in range(5)]
    spurs = range(2, 16)
    case = build(
        generators=[*small, *large, *(unit(f"S{bus}", bus, 2) for bus in spurs)],
        loads=[load(1, 50), *(load(bus, 1) for bus in spurs)],
        branches=[line(f"L{bus}", 1, bus, failure_rate_per_yr=8760 / 999, repair_h=1) for bus in spurs],
    )
    found = adequa.run(case, order=5, list_length=200, **CHIME)
    assert found.system.lolp.value == approx(0.1**5 * 0.999 ** (125 + 14))
    assert found.system.lolp.upper > 0.1**5
    assert any("list_length" in text for text in found.warnings)


def parallel_pair(load_mw):
    return build(
        generators=[unit("G", 1, 5000)],
        loads=[load(2, load_mw)],
        branches=[line(name, 1, 2, rate_mw=10, **RATES) for name in "LM"],
    )


@pytest.mark.parametrize(("load_mw", "warns"), [(10, False), (4000, True)])
def test_it_says_when_it_cannot_rank(load_mw, warns):
    """The pair can carry 1,000 MW at most."""
    warnings = adequa.run(parallel_pair(load_mw), **CHIME).warnings
    assert any("cannot rank" in text and "does not converge" in text for text in warnings) == warns


@pytest.mark.parametrize(("method", "left"), [("state-linearisation", 1), ("uncompensated", 0.75)])
def test_the_published_linearisation_moves_half_of_a_parallel_line_s_flow(method, left):
    """The angle is P·x / (1 + u), whose tangent at u = 1 reaches three quarters of P·x at u = 0."""
    ranked = {one.id: one for one in adequa.rank(parallel_pair(10), method=method).outages}
    assert ranked["L"].current_index == approx(left**2 - 2 * 0.5**2, abs=1e-3)


@pytest.mark.parametrize(("uncompensated", "finds"), [(False, True), (True, False)])
def test_a_study_ranks_by_the_linearisation_that_it_is_given(uncompensated, finds):
    """Only the outage of M sheds load, and each list takes one state. M raises the current index by 1.44 − 0.72, and
    the unrated B by 0.64 − 0.16. As published those are 0.81 − 0.72 and 0.36 − 0.16, so that B seems worse. B's long
    line also leads by voltage, and comes first where margins tie."""
    case = build(
        generators=[unit("G", 1, 5000)],
        loads=[load(2, 12)],
        branches=[line("L", 1, 2, rate_mw=10), line("M", 1, 2, rate_mw=10, **RATES)],
    )
    case = extended(
        case,
        loads=[load(3, 8, qd_mvar=1)],
        branches=[line("A", 1, 3, 0.3, 10), line("B", 1, 3, 0.3, failure_rate_per_yr=20, repair_h=10)],
    )
    found = adequa.run(case, order=1, list_length=1, uncompensated=uncompensated, **CHIME)
    assert (found.system.lolp.value > 0) == finds


def test_its_options_are_refused_elsewhere():
    with pytest.raises(adequa.InputError, match="uncompensated: applies only to the method wind-chime"):
        adequa.run(parallel_pair(10), uncompensated=True)
