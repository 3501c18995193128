"""Ranking, wind-chime, the search and a user's own list."""

import numpy as np
import pytest
from pytest import approx

import adequa
from tests.support.networks import build, extended, load, radial_pair, unit
from validation.ranking import agreement

THIRD_ORDER = {"order": 3, "min_probability": 1e-6, "load": "peak", "workers": 1}


@pytest.mark.parametrize("index", ["current", "voltage", "both"])
def test_state_linearisation_is_closer_to_the_power_flow_than_index_linearisation(rts79, index):
    by_state, by_index = (agreement(rts79, method, index) for method in ("state-linearisation", "index-linearisation"))
    assert by_state.top_ten >= by_index.top_ten
    assert by_state.correlation > max(by_index.correlation, 0.8)


def test_the_outage_that_islands_is_first_and_line_6_10_next(rts79):
    first, second, *rest = adequa.rank(rts79).outages
    assert (first.id, first.islands) == ("L11", True)
    assert (second.id, second.islands) == ("L10", False)
    assert not any(one.islands for one in rest)


def test_the_margin_sees_a_shortage_of_generation(rts79):
    _, *whole = adequa.rank(rts79, index="margin").outages
    assert [(one.id, one.margin_mw) for one in whole[:3]] == [("G18_1", 155), ("G21_1", 155), ("G23_3", 205)]


@pytest.mark.parametrize(("model", "lolp", "edns_mw"), [("dc", 0.056144, 7.8972), ("ac", 0.076227, 10.021)])
def test_wind_chime_finds_nearly_all_from_a_part_of_the_states(rts79, model, lolp, edns_mw):
    result = adequa.run(rts79, method="wind-chime", model=model, **THIRD_ORDER)
    assert result.work.states <= 0.4 * 7486
    assert 0.99 * edns_mw <= result.system.edns_mw.value <= 1.001 * edns_mw
    # What it skips is charged to the upper bound.
    assert result.covered_probability < 0.946798
    assert result.system.lolp.upper == approx(result.system.lolp.value + 1 - result.covered_probability)
    assert result.system.lolp.value == approx(lolp, rel=0.02)


def test_wind_chime_s_ranking_finds_a_harmful_state_that_is_neither_likely_nor_first():
    small = [unit(f"A{number:02}", 1, 1 + number / 100, mttf_h=900, mttr_h=100) for number in range(60)]
    case = build(generators=[*small, unit("Z", 1, 100, mttf_h=9990, mttr_h=10)], loads=[load(1, 100)])
    found = adequa.run(case, method="wind-chime", order=1, harmless_run=5, workers=1)
    assert found.work.states < 30
    assert found.system.lolp.value == approx(0.001 * 0.9**60)


@pytest.mark.parametrize("seed", [0, 1])
def test_the_search_finds_rbts_at_peak(rbts, seed):
    result = adequa.run(rbts, method="search", load="peak", seed=seed)
    assert (result.system.lole_h.value, result.system.eens_mwh.value) == approx((85.51, 1051.3), rel=0.005)
    assert result.system.eens_mwh.value <= 1051.275 <= result.system.eens_mwh.upper


def test_the_search_counts_like_units_by_their_multiplicity():
    result = adequa.run(radial_pair(), method="search", generations=50)
    # None, one or both units out, with the line in or out.
    assert (result.work.states, result.covered_probability) == (6, approx(1))
    assert result.system.lolp.value == approx(1 - 0.9 * 0.9 * 0.98)


def test_a_list_evaluates_just_its_contingencies():
    case = extended(radial_pair(), contingencies=[{"id": "both", "members": "A;B"}, {"id": "line", "members": "L"}])
    result = adequa.run(case, method="list")
    listed = np.array([0.1 * 0.1 * 0.98, 0.9 * 0.9 * 0.02])
    assert (result.work.states, result.covered_probability) == (3, approx(0.7938 + listed.sum()))
    assert result.system.edns_mw.value == approx(100 * listed.sum())
    assert [(list(one.out), one.eens_mwh) for one in result.worst_states] == [
        (["L"], approx(100 * 8760 * listed[1])),
        (["A", "B"], approx(100 * 8760 * listed[0])),
    ]


def test_a_link_counts_in_the_margin_and_is_ranked():
    case = build(
        generators=[unit("A", 1, 200), unit("B", 2, 50)],
        loads=[load(1, 10), load(2, 90)],
        links=[{"id": "D", "from_bus": "1", "to_bus": "2", "max_mw": 80, "loss_share": 0.1}],
    )
    found = adequa.rank(case, index="margin")
    assert {one.id: one.margin_mw for one in found.outages if one.id != "A"} == approx({"D": -40, "B": -18})
    assert not any("exceeds" in text for text in found.warnings)
