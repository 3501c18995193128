from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.dc.plain import PlainDc
from adequa.evaluation.shedding import Rule
from adequa.network.edits import scaled
from tests.support.networks import (
    build,
    line,
    load,
    random_network,
    random_states,
    shuffled,
    triangle,
    unit,
    with_links_zones_and_limits,
)
from tests.support.oracles import dc_shedding
from tests.support.sampling import sampled_states

RULES = pytest.mark.parametrize("rule", [Rule.pro_rata, Rule.priority])


def by_bus(outcome):
    return {bus.bus: bus.shed_mw for bus in outcome.buses if bus.shed_mw}


def assert_same(quick, plain):
    assert not plain.failed.any()
    assert not quick.failed.any()
    for name in ("shed_mw", "shortage_mw", "island_shortage_mw"):
        np.testing.assert_allclose(getattr(quick, name), getattr(plain, name), atol=1e-5, err_msg=name)


@RULES
@pytest.mark.parametrize("seed", range(50))
def test_the_fast_path_agrees_with_the_plain_one(seed, rule):
    case = random_network(seed, buses=40 if seed % 17 == 16 else None)
    states = random_states(case, seed, 30)
    assert_same(FastDc(case, rule(case)).evaluate(states), PlainDc(case, rule(case)).evaluate(states))


@RULES
@pytest.mark.parametrize(
    ("seed", "buses", "load_scale", "rating_scale"),
    [(2, 420, 0.6, 4), (3, 160, 1, 3), (4, 160, 1.6, 8), (5, 170, 0.5, 1)],
)
def test_the_fast_path_agrees_on_large_networks(rule, seed, buses, load_scale, rating_scale):
    case = scaled(random_network(seed, buses, shifts=seed == 2), load_scale, rating_scale)
    states = random_states(case, seed, 6, topologies=3)
    plain = PlainDc(case, rule(case)).evaluate(states)
    assert_same(FastDc(case, rule(case)).evaluate(states), plain)


@RULES
@pytest.mark.parametrize("seed", range(24))
def test_links_zones_and_limits_agree_on_every_path(rule, seed):
    case = with_links_zones_and_limits(random_network(seed, 8, shifts=False), seed)
    states = replace(random_states(case, seed, 12), link_out=np.random.default_rng(seed).random((12, 2)) < 0.2)
    plain = PlainDc(case, rule(case)).evaluate(states)
    assert_same(FastDc(case, rule(case)).evaluate(states), plain)


def test_a_link_a_zone_and_a_limit_by_hand():
    link = {"id": "D", "from_bus": "2", "to_bus": "1", "max_mw": 10, "reverse_mw": 50, "loss_share": 0.04}
    linked = build(generators=[unit("G", 1, 100)], loads=[load(2, 80)], links=[link])
    assert [adequa.evaluate(linked, out).shed_mw for out in ("", "D")] == approx([32, 80])
    rows = {name: table.rows() for name, table in triangle(rate_mw=0).tables().items()}
    cut = rows | {
        "limits": [{"id": "I", "max_mw": 70}],
        "limit_terms": [{"limit": "I", "branch": one} for one in ("13", "23")],
    }
    (limit,) = (outcome := adequa.evaluate(build(**cut))).binding_limits
    assert (outcome.shed_mw, limit.branch, limit.flow_mw, limit.multiplier) == (approx(20), "limit:I", 70, approx(1))
    # A quarter of the zone's output enters behind the line of 15 MW.
    zoned = build(
        generators=[unit("G", "Z", 100)],
        loads=[load(2, 80)],
        branches=[line("L", 1, 2, rate_mw=15)],
        shares=[{"zone": "Z", "bus": "1", "share": 0.25}, {"zone": "Z", "bus": "2", "share": 0.75}],
    )
    assert adequa.evaluate(zoned).shed_mw == approx(20)


@RULES
@pytest.mark.parametrize("rating_scale", [1, 0.6])
def test_the_fast_path_spares_the_solver_on_rts79(rts79, rule, rating_scale, monkeypatch):
    case = scaled(rts79, 1.05, rating_scale)
    states = sampled_states(case, 3, 0, 1500)
    states = states.take(states.distinct()[0])
    plain = PlainDc(case, rule(case)).evaluate(states)
    # No state may be left to be solved on its own.
    monkeypatch.delattr(PlainDc, "one_by_one")
    assert_same(FastDc(case, rule(case)).evaluate(states), plain)


@RULES
@pytest.mark.parametrize("seed", range(20))
def test_the_plain_path_agrees_with_an_independent_formulation(seed, rule):
    case = scaled(random_network(seed), 1, 1.5)
    case = replace(case, branches=replace(case.branches, shift_deg=case.branches.shift_deg / 8))
    states, cost = random_states(case, seed, 6), rule(case).cost
    found = PlainDc(case, rule(case)).evaluate(states).shed_mw
    for row, demand_mw in enumerate(states.demand_mw(case)):
        expected = dc_shedding(case, states.available[row], states.branch_out[row], demand_mw, cost)
        assert found[row] == approx(expected, abs=2e-3)


@pytest.mark.parametrize("seed", range(10))
def test_the_evaluator_itself_does_not_depend_on_the_order_of_rows(seed):
    case = random_network(seed)
    other = shuffled(case, seed)
    states = random_states(case, 1, 30)
    moved = replace(
        states,
        available=states.available[:, case.generators.positions(other.generators.id)],
        branch_out=states.branch_out[:, case.branches.positions(other.branches.id)],
    )
    expected = FastDc(case, Rule.pro_rata(case)).evaluate(states).shed_mw[:, case.loads.positions(other.loads.id)]
    assert FastDc(other, Rule.pro_rata(other)).evaluate(moved).shed_mw == approx(expected, abs=1e-5)


def test_a_weak_line_limits_the_transfer():
    # Two thirds of the transfer must fit in 40 MW, so 60 MW arrives, and 1 MW of rating is worth 1.5 MW.
    outcome = adequa.evaluate(triangle())
    assert by_bus(outcome) == approx({"3": 30})
    assert outcome.causes.network_mw == approx(30)
    (limit,) = outcome.binding_limits
    assert (limit.branch, limit.flow_mw, limit.multiplier) == ("13", 40, approx(1.5))
    assert adequa.evaluate(triangle(), ["13"]).shed_mw == 0


def test_each_state_of_a_batch_has_its_multipliers():
    case = triangle()
    states = replace(random_states(case, 1, 5), available=np.ones((5, 1)), branch_out=np.zeros((5, 3), dtype=bool))
    outcome = FastDc(case, Rule.pro_rata(case)).evaluate(states.at_scale(np.linspace(1, 2, 5)))
    assert outcome.multiplier == approx(np.tile([0, 0, 1.5], (5, 1)))


def test_a_tap_scales_the_reactance():
    # At tap 2 the direct line's reactance equals the other path's, so half of 80 MW takes it.
    assert adequa.evaluate(triangle(tap=2)).shed_mw == approx(10)


def test_a_phase_shift_moves_flow_off_its_branch():
    # One degree over a loop of 0.3 pu drives 5.8178 MW against the direct line's flow.
    assert adequa.evaluate(triangle(shift_deg=1)).shed_mw == approx(30 - 1.5 * 5.81776, abs=1e-4)


def test_an_island_that_a_shifter_overloads_is_blacked_out_alone():
    case = build(
        generators=[unit("G", 1, 100), unit("H", 3, 10)],
        loads=[load(2, 10), load(4, 15)],
        branches=[line("a", 1, 2, rate_mw=20), line("b", 1, 2, rate_mw=20, shift_deg=30), line("c", 3, 4)],
    )
    assert by_bus(adequa.evaluate(case)) == approx({"2": 10, "4": 5})


def test_the_rules_share_a_shortage_differently():
    case = build(
        generators=[unit("G", 1, 70)],
        loads=[load(1, 20, voll_per_mwh=1000), load(2, 20, voll_per_mwh=5000), load(3, 60, voll_per_mwh=5000)],
        branches=[line("a", 1, 2), line("b", 2, 3)],
    )
    for model in ("dc", "copperplate"):
        assert by_bus(adequa.evaluate(case, model=model)) == approx({"1": 6, "2": 6, "3": 18})
        assert by_bus(adequa.evaluate(case, model=model, shedding="priority")) == approx({"1": 20, "2": 2.5, "3": 7.5})
    islanded = adequa.evaluate(case, ["b"])
    assert (islanded.causes.generation_mw, islanded.causes.islanding_mw) == approx((30, 30))


def test_priority_needs_every_value_of_lost_load():
    with pytest.raises(adequa.InputError, match=r"voll_per_mwh.* 3"):
        adequa.evaluate(triangle(), shedding="priority")


def test_a_negative_load_supplies_and_is_never_shed():
    case = build(generators=[unit("G", 2, 10)], loads=[load(1, -30), load(2, 50)], branches=[line("a", 1, 2)])
    assert by_bus(adequa.evaluate(case)) == approx({"2": 10})
    assert by_bus(adequa.evaluate(case, ["a"])) == approx({"2": 40})


def test_zero_and_cancelling_reactances_have_answers():
    # A tie takes all the flow from the line beside it.
    tie = build(
        generators=[unit("G", 1, 100)],
        loads=[load(2, 80)],
        branches=[line("tie", 1, 2, x_pu=0, rate_mw=50), line("a", 1, 2)],
    )
    assert adequa.evaluate(tie).shed_mw == approx(30, abs=1e-3)
    assert adequa.evaluate(tie, ["tie"]).shed_mw == 0
    # Equal and opposite reactances in parallel carry nothing in sum.
    cancelling = replace(tie, branches=replace(tie.branches, x_pu=[-0.1, 0.1]))
    assert adequa.evaluate(cancelling).shed_mw == approx(80)


def test_the_rating_can_be_chosen():
    case = build(
        generators=[unit("G", 1, 100)], loads=[load(2, 80)], branches=[line("a", 1, 2, rate_mw=50, rate_short_mw=70)]
    )
    assert adequa.evaluate(case, rating="short").shed_mw == approx(10)
    assert adequa.evaluate(case, rating="short", rating_scale=0.5).shed_mw == approx(45)


def test_an_id_that_two_components_share_must_be_qualified():
    case = build(generators=[unit("1", 1, 100), unit("2", 2, 30)], loads=[load(2, 80)], branches=[line("2", 1, 2)])
    with pytest.raises(adequa.InputError, match="generator:2 or branch:2"):
        adequa.evaluate(case, "2")
    assert [adequa.evaluate(case, name).shed_mw for name in ("generator:2", "branch:2")] == approx([0, 50])
