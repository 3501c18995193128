"""The AC models against published figures and a general nonlinear solver."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.evaluation.ac.economic_point import linearised_once
from adequa.evaluation.ac.models import AC, LINEAR_AC
from adequa.evaluation.ac.shedding import OptimalShedding
from adequa.evaluation.curves import trace
from adequa.evaluation.remedies import EVERY_REMEDY
from adequa.evaluation.shedding import Rule
from adequa.model.spans import Levels
from adequa.model.states import StateBatch
from adequa.v1.state_pb2 import State
from adequa.wire.states import states_from_messages
from tests.support.networks import build, line, load, random_ac_network, unit
from tests.support.oracles import ac_shedding
from tests.support.reference import rts79_states

THIRD_ORDER = {"method": "enumerate", "order": 3, "min_probability": 1e-6, "load": "peak", "workers": 1}


def evaluator(case, model=AC, **how):
    return OptimalShedding(case, Rule.pro_rata(case), model, EVERY_REMEDY, **how)


def with_out(case, outages):
    state, component = np.array([(row, one) for row, out in enumerate(outages) for one in out]).T
    return StateBatch.with_outages(case, len(outages), state, component)


@pytest.mark.parametrize(("model", "tolerance_mw"), [(AC, 0.05), (LINEAR_AC, 2)])
def test_the_reference_states(rts79, model, tolerance_mw):
    rows = list(rts79_states())
    states = states_from_messages(rts79, [State(out=row.out, load_scale=row.load_scale) for row in rows])
    shed_mw = evaluator(rts79, model).evaluate(states).shed_mw.sum(axis=1)
    assert shed_mw == approx([row.ac_shed_mw for row in rows], abs=tolerance_mw)


def test_third_order_enumeration(rts79):
    exact, linear = (adequa.run(rts79, model=model, **THIRD_ORDER) for model in ("ac", "linear-ac"))
    assert exact.failed_probability == linear.failed_probability == 0
    assert (exact.system.lolp.value, exact.system.edns_mw.value) == approx((0.076227, 10.021), rel=5e-4)
    assert linear.system.edns_mw.value == approx(exact.system.edns_mw.value, rel=2e-3)
    assert linear.system.lolp.value == approx(exact.system.lolp.value, rel=5e-3)


def test_a_single_linearisation_understates_and_says_so():
    case = build(
        buses=[{"id": bus, "vmin": 0.9, "vmax": 1} for bus in "12"],
        generators=[unit("G", 1, 100, qmin_mvar=-90, qmax_mvar=90)],
        loads=[load(2, 120)],
        branches=[line("L", 1, 2, x_pu=1e-4, r_pu=0.04)],
    )
    # 100 MW leave at 1 pu, so the line loses 4 MW.
    assert adequa.evaluate(case, model="ac").shed_mw == approx(24, abs=0.01)
    # The tangent is taken there, so at half that flow it gives no loss, where the line loses 1 MW.
    options = {"model": "linear-ac", "single_linearisation": True}
    assert adequa.evaluate(case, **options).shed_mw == approx(24, abs=0.01)
    half = replace(StateBatch.intact(case), available=np.full((1, 1), 0.5))
    assert evaluator(case, linearised_once(case, EVERY_REMEDY)).evaluate(half).shed_mw.sum() == approx(70, abs=0.01)
    assert evaluator(case).evaluate(half).shed_mw.sum() == approx(71, abs=0.01)
    once = adequa.run(case, method="enumerate", **options)
    assert any("linearised once" in warning for warning in once.warnings)


def test_the_papers_rating_limits_mw_and_not_mva():
    case = build(
        buses=[{"id": bus, "vmin": 0.9, "vmax": 1.1} for bus in "12"],
        generators=[unit("G", 1, 200, qmin_mvar=-200, qmax_mvar=200)],
        loads=[load(2, 80, qd_mvar=60)],
        branches=[line("L", 1, 2, 1e-4, 50)],
    )
    # At a power factor of 0.8, 50 MVA carry 40 MW.
    assert adequa.evaluate(case, model="ac").shed_mw == approx(40, abs=0.01)
    assert adequa.evaluate(case, model="linear-ac", single_linearisation=True).shed_mw == approx(30, abs=0.01)


def test_hard_states_all_end_with_a_verified_answer(rts79):
    rng, units, count = np.random.default_rng(0), len(rts79.generators), len(rts79.components.id)
    outages = [*combinations(range(units, count), 2)]
    outages += [rng.choice(count, rng.integers(1, 9), replace=False) for _ in range(1000)]
    assert len(outages) == 1703
    states = with_out(rts79, outages)
    outcome = evaluator(rts79).evaluate(states)
    assert not outcome.failed.any()
    # Where generation is short, the losses are shed too: about 1 to 3 % of the load.
    lacking_mw = rts79.loads.pd_mw.sum() - states.available @ rts79.generators.pmax_mw
    beyond_mw = (outcome.shed_mw.sum(axis=1) - lacking_mw)[lacking_mw > 0]
    assert len(beyond_mw) > 50
    assert beyond_mw.min() > 15
    assert 28 < np.median(beyond_mw) < 85


def test_the_least_part_is_de_energised_where_shedding_cannot_help(rts79):
    outcome = adequa.evaluate(rts79, "L10", model="ac", without="reactors")
    assert (outcome.de_energised, outcome.shed_mw) == (True, approx(136))
    assert [act.element for act in outcome.actions if act.kind == adequa.v1.state_pb2.ACTION_KIND_DE_ENERGISE] == ["6"]
    result = adequa.run(rts79, model="ac", without="reactors", **THIRD_ORDER | {"order": 1})
    assert any("de-energised" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(16))
def test_random_networks_against_a_general_solver(seed):
    case = random_ac_network(seed)
    least_mw = ac_shedding(case)
    assert adequa.evaluate(case, model="ac").shed_mw == approx(least_mw, abs=0.02)
    assert adequa.evaluate(case, model="linear-ac").shed_mw == approx(least_mw, abs=1.5)


def test_the_cheap_check_changes_no_answer(rts79):
    rng = np.random.default_rng(1)
    states = with_out(rts79, [rng.choice(len(rts79.components.id), 2, replace=False) for _ in range(150)])
    quick, plain = (evaluator(rts79, shortcuts=shortcuts).evaluate(states) for shortcuts in (True, False))
    assert quick.solved.sum() < plain.solved.sum() / 2
    assert quick.shed_mw.sum(axis=1) == approx(plain.shed_mw.sum(axis=1), abs=0.02)


def test_loads_that_the_network_cannot_tell_apart_share_in_proportion():
    case = build(
        generators=[unit("G", 1, 60)],
        loads=[load(2, 30), load(2, 60) | {"id": "other"}],
        branches=[line("L", 1, 2, r_pu=0.01)],
    )
    shed = {act.element: act.amount for act in adequa.evaluate(case, model="ac").actions if act.unit == "MW"}
    assert shed["other"] == approx(2 * shed["2"], rel=1e-3)


def test_a_curve_over_the_load_is_close_to_every_level_solved(rbts):
    levels = Levels.of(np.linspace(0.4, 1, 150))
    states = states_from_messages(rbts, [State(out=out) for out in (["G1_1", "G1_2"], ["L1"], ["L9"], ["L1", "G2_3"])])
    spans = trace(rbts, evaluator(rbts), states, levels)
    state, level = np.divmod(np.arange(len(states) * len(levels)), len(levels))
    every = evaluator(rbts).evaluate(states.take(state).at_scale(levels.scale[level]))
    every_mw = every.shed_mw.sum(axis=1).reshape(len(states), -1)
    total_mw = spans.shed_mw.sum(axis=1)
    assert np.bincount(spans.state, spans.share * total_mw) == approx(every_mw.mean(axis=1), rel=5e-3)
    assert np.bincount(spans.state, spans.share * (total_mw > 1e-3)) == approx((every_mw > 1e-3).mean(axis=1))


def test_sampling_over_the_profile_agrees_with_enumeration(rbts):
    # DC is known in full, so only what AC adds to it is enumerated.
    options = {"method": "enumerate", "min_probability": 1e-6, "workers": 1}
    in_ac, in_dc = (adequa.run(rbts, model=model, **options).system.eens_mwh.value for model in ("linear-ac", "dc"))
    sampled = adequa.run(rbts, model="linear-ac", samples=4000).system.eens_mwh
    assert sampled.value == approx(132.69 + in_ac - in_dc, abs=3.5 * sampled.standard_error)


def test_voltage_limits_are_checked_and_count(rts79):
    shed_mw = [adequa.evaluate(rts79, "L27", model="ac", vmin=vmin).shed_mw for vmin in (0.9, 0.95, 0.96)]
    assert 0 == shed_mw[0] < shed_mw[1] < shed_mw[2]
    with pytest.raises(adequa.InputError, match="vmin: applies only to the model"):
        adequa.evaluate(rts79, vmin=0.9)
    with pytest.raises(adequa.InputError, match="vmin: leaves no voltage"):
        adequa.evaluate(rts79, model="ac", vmin=1.2)


@pytest.mark.parametrize("seed", range(6))
def test_the_second_solver_finds_the_same_optimum(seed):
    case = random_ac_network(seed)
    found = evaluator(case, shortcuts=False).evaluate(StateBatch.intact(case))
    assert found.shed_mw.sum() == approx(ac_shedding(case), abs=0.02)


def test_a_curve_gives_what_each_level_gives_when_it_is_solved_alone(rts79):
    levels = Levels.of(np.linspace(0.8, 1, 41))
    outages = (["G18_1", "G21_1"], ["L27", "G23_3"], ["L7", "G13_1", "G13_2"])
    states = states_from_messages(rts79, [State(out=out) for out in outages])
    spans = trace(rts79, evaluator(rts79), states, levels)
    state, level = np.divmod(np.arange(len(states) * len(levels)), len(levels))
    every_mw = evaluator(rts79).evaluate(states.take(state).at_scale(levels.scale[level])).shed_mw.sum(axis=1)
    stop = spans.start + np.rint(spans.share * len(levels)).astype(int)
    by_state = every_mw.reshape(len(states), -1)
    expected_mw = [
        by_state[own, first:last].mean() for own, first, last in zip(spans.state, spans.start, stop, strict=True)
    ]
    assert spans.total_mw == approx(expected_mw, abs=0.05)


def test_linear_ac_sees_a_small_systems_shedding_whatever_state_came_before():
    lines = [
        ("A", 1, 2, 0.119, 0.024, 0),
        ("B", 2, 3, 0.196, 0.0118, 30),
        ("C", 3, 2, 0.214, 0.0068, 63),
        ("D", 3, 2, 0.054, 0.012, 33),
    ]
    rates = {"B": {"failure_rate_per_yr": 20, "repair_h": 10}, "C": {"failure_rate_per_yr": 146, "repair_h": 17}}
    case = build(
        generators=[
            unit("G", 1, 65, qmin_mvar=-20, qmax_mvar=40),
            unit("H", 1, 47.5, mttf_h=113, mttr_h=9, qmin_mvar=-14, qmax_mvar=28),
        ],
        branches=[line(name, a, b, x, rate, r_pu=r, **rates.get(name, {})) for name, a, b, x, r, rate in lines],
        loads=[load(1, 22.3), load(3, 52, qd_mvar=6.3)],
        profile=[1, 0.7] * 12,
    )
    exact, linear = (
        adequa.run(case, model=model, method="sequential", years=100, workers=1).system.lolp.value
        for model in ("ac", "linear-ac")
    )
    assert linear == approx(exact, abs=0.02)


def test_an_island_that_a_link_alone_feeds_is_served_and_without_it_is_lost_once():
    case = build(
        generators=[unit("G", 1, 100)],
        loads=[load(2, 30)],
        links=[{"id": "K", "from_bus": "1", "to_bus": "2", "max_mw": 50}],
    )
    assert adequa.evaluate(case, model="ac").shed_mw == approx(0, abs=1e-6)
    outcome = adequa.evaluate(case, "K", model="ac")
    assert (outcome.shed_mw, outcome.causes.islanding_mw, outcome.causes.network_mw) == approx((30, 30, 0))


def test_a_capacitor_that_is_too_large_for_light_load_is_named_and_can_be_switched_out():
    case = build(
        buses=[{"id": bus, "vmin": 0.95, "vmax": 1.05} for bus in "12"],
        generators=[unit("G", 1, 200, qmin_mvar=-20, qmax_mvar=90)],
        loads=[load(2, 100, qd_mvar=60)],
        shunts=[{"id": "C", "bus": "2", "bs_mvar": 60}],
        branches=[line("L", 1, 2, 0.01)],
        profile=[1, 0.2],
    )
    # At light load the bank gives at least 54 MVAr, and the load and the unit can take 32. All 20 MW are then lost.
    fixed, switched = (adequa.run(case, model="ac", method="enumerate", switch_shunts=on) for on in (False, True))
    assert (fixed.system.eens_mwh.value, switched.system.eens_mwh.value) == approx((20, 0), abs=0.01)
    assert [any("switch_shunts" in text for text in one.warnings) for one in (fixed, switched)] == [True, False]
