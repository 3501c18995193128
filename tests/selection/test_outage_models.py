"""Dependent and multi-state outages, against Markov chains that are written out and solved whole."""

import math

import numpy as np
import pytest
from pytest import approx

import adequa
from tests.support.networks import build, line, load, unit
from tests.support.oracles import chain_indices, side_by_side, two_states
from tests.support.studies import everything, table

RATES = {"failure_rate_per_yr": 20, "repair_h": 87.6}


def double_circuit(**group):
    """Two 60 MW lines carry 100 MW. Each is repaired 100 times a year."""
    return build(
        generators=[unit("G", 1, 200)],
        loads=[load(2, 100)],
        branches=[line(name, 1, 2, rate_mw=60, **RATES) for name in "AB"],
        contingencies=[{"id": "tower", "members": "A;B", "failure_rate_per_yr": 5, **group}],
    )


def repaired_apart():
    def leaving(state):
        yield from side_by_side(*[two_states(20, 100)] * 2)(state)
        yield from [((True, True), 5)] * (not any(state))

    return double_circuit(), chain_indices((False, False), leaving, lambda out: [0, 40, 100][sum(out)])


def repaired_together():
    leaving = side_by_side(two_states(20, 100), two_states(20, 100), two_states(5, 50))
    shedding = lambda out: 100 if out[2] else [0, 40, 100][sum(out)]  # noqa: E731
    return double_circuit(repair_h=175.2), chain_indices((False,) * 3, leaving, shedding)


def unit_with_a_cycle():
    """It never goes straight from full to out, or from out to derated, so no pair of its states is in balance."""
    chain = {100: {60: 30}, 60: {100: 50, 0: 40}, 0: {100: 90}}
    steps = [
        {"generator": "G", "from_mw": one, "to_mw": other, "rate_per_yr": rate}
        for one, rates in chain.items()
        for other, rate in rates.items()
    ]
    units = [unit("G", 1, 100), unit("H", 1, 50, mttf_h=876, mttr_h=219)]
    leaving = side_by_side(chain, two_states(10, 40))
    expected = chain_indices((100, False), leaving, lambda state: max(90 - state[0] - 50 * (not state[1]), 0))
    return build(generators=units, loads=[load(1, 90)], unit_transitions=steps), expected


def plant_of_like_units():
    leaving = side_by_side(*[two_states(10, 40)] * 4)
    case = build(generators=[unit("G", 1, 120, units=4, mttf_h=876, mttr_h=219)], loads=[load(1, 70)])
    return case, chain_indices((False,) * 4, leaving, lambda out: max(30 * sum(out) - 50, 0))


def stuck_breaker():
    """A fault on A finds the breaker between the two lines stuck one time in ten. B is then out too, until it is
    switched back 400 times a year, or A is repaired."""
    case = build(
        generators=[unit("G", 1, 200)],
        loads=[load(2, 100)],
        branches=[line("A", 1, 2, rate_mw=100, **RATES), line("B", 1, 2, rate_mw=100, **RATES)],
        nodes=[{"id": name, "bus": "1", "elements": name} for name in "ABG"],
        breakers=[
            {"id": "AB", "from_node": "A", "to_node": "B", "stuck_probability": 0.1, "switching_h": 21.9},
            {"id": "AG", "from_node": "A", "to_node": "G"},
            {"id": "BG", "from_node": "B", "to_node": "G"},
        ],
    )
    chain = {"in": {"out": 18, "both": 2}, "out": {"in": 100}, "both": {"out": 400, "in": 100}}
    shedding = lambda state: 100 * ("both" in state or "in" not in state)  # noqa: E731
    return case, chain_indices(("in", "in"), side_by_side(chain, chain), shedding)


MODELS = [repaired_apart, repaired_together, unit_with_a_cycle, plant_of_like_units, stuck_breaker]


@pytest.mark.parametrize("model", MODELS)
def test_enumeration_matches_the_whole_chain(model):
    case, expected = model()
    assert table(everything(case))[:, 0] == approx(expected[:, 0])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "options",
    [{"samples": 40_000}, {"samples": 40_000, "variance_reduction": "none"}, {"method": "sequential", "years": 600}],
)
def test_sampling_matches_the_whole_chain(model, options):
    case, expected = model()
    result = adequa.run(case, workers=1, **options)
    error = table(result, "standard_error")[:, 0]
    assert (np.abs(table(result)[:, 0] - expected[:, 0]) <= 3.3 * error + 1e-9).all()
    assert (error < 0.05 * expected[:, 0]).all()


def test_results_are_split_by_cause():
    result = everything(double_circuit(repair_h=175.2))
    independent, common, hidden = result.outage_causes
    both_sound = (100 / 120) ** 2
    assert independent.lolp.value == approx(1 - both_sound)
    # The common cause adds a loss of load only while both lines are sound.
    assert common.lolp.value == approx(5 / 55 * both_sound)
    assert common.eens_mwh.value == approx(
        5 / 55 * (100 - 2 * 20 / 120 * 100 / 120 * 40 - (20 / 120) ** 2 * 100) * 8760
    )
    # Alone, the lines leave the sound state 40 times a year. The common cause adds 5, and takes 5 / 55 of the time.
    assert independent.lolf.value == approx(40 * both_sound)
    assert common.lolf.value == approx((45 * 50 / 55 - 40) * both_sound)
    assert common.lolf.value + independent.lolf.value == approx(result.system.lolf.value)
    assert hidden.lolp.value == 0
    without = everything(double_circuit(repair_h=175.2), ignore="common-mode")
    assert without.system.lolp.value == approx(1 - (100 / 120) ** 2)


def test_a_hidden_failure_is_one_outage_level():
    result = adequa.run(stuck_breaker()[0], method="enumerate", order=1)
    # In both: 2 / 500 of the 100 / 120 in service. The other line is in service.
    assert result.outage_causes[2].lolp.value == result.system.lolp.value == approx(2 * (2 / 500) * (100 / 120) ** 2)
    assert list(result.worst_states[0].events) == ["A with AB stuck"]


def substation(strings, stuck, **tables):
    """Lines L1 to L4 and busbars A and B. Breakers are numbered along the strings."""
    pairs = [pair for string in strings for pair in zip(string, string[1:], strict=False)]  # noqa: RUF007
    return build(
        branches=[line(f"L{n}", 0, n, **RATES) for n in range(1, 5)],
        nodes=[
            {"id": name, "bus": "0"} | (RATES if name in "AB" else {"elements": name})
            for name in dict.fromkeys(name for string in strings for name in string)
        ],
        breakers=[
            {"id": f"CB{n}", "from_node": one, "to_node": other} | stuck.get(n, {})
            for n, (one, other) in enumerate(pairs, start=1)
        ],
        **tables,
    )


BREAKER_AND_A_HALF = [["A", "L1", "L2", "B"], ["A", "L3", "L4", "B"]]


def hidden_outages(case, **options):
    """By event: what is out, and its probability given the fault."""
    events = adequa.outages(case, **options).events
    return {
        one.name: (sorted(one.state.out), one.probability / sum(e.probability for e in events if e.chain == one.chain))
        for one in events
        if "stuck" in one.name
    }


def test_table_4_2_of_the_thesis():
    # Only faults on L1 and L2 take anything else out; those on the busbars, L3 and L4 do not.
    assert hidden_outages(substation(BREAKER_AND_A_HALF, {2: {"stuck_probability": 0.03}})) == {
        "L1 with CB2 stuck": (["L1", "L2"], approx(0.03)),
        "L2 with CB2 stuck": (["L1", "L2"], approx(0.03)),
    }


def test_a_hidden_failure_grows_with_the_time_since_its_test():
    case = substation(BREAKER_AND_A_HALF, {2: {"failure_rate_per_yr": 0.5, "repair_h": 4380}})
    assert hidden_outages(case)["L1 with CB2 stuck"][1] == approx(0.5 / 2.5)
    assert hidden_outages(case, hours_since_test=876)["L1 with CB2 stuck"][1] == approx(0.2 * (1 - math.exp(-0.25)))
    assert not hidden_outages(case, hours_since_test=0)


def test_breakers_of_one_trip_group_stick_together():
    stuck = dict.fromkeys((1, 4), {"trip_group": "battery"})  # noqa: RUF024
    found = hidden_outages(
        substation(BREAKER_AND_A_HALF, stuck, trip_groups=[{"id": "battery", "stuck_probability": 0.02}])
    )
    assert found["L1 with CB1 and CB4 stuck"] == (["L1", "L3"], approx(0.02))
    assert found["node:A with CB1 and CB4 stuck"] == (["L1", "L3"], approx(0.02))


@pytest.mark.parametrize(
    ("layout", "also_lost"),
    [
        ("ring", [["L2"], ["load:0"]]),
        ("breaker-and-a-half", [["L2"]]),
        ("double-breaker", []),
        ("mixed", [["L2"]]),
    ],
)
def test_what_one_stuck_breaker_costs_in_each_layout(layout, also_lost):
    case = build(
        branches=[line(f"L{n}", 0, n, **RATES) for n in range(1, 4)],
        loads=[load(0, 10)],
        substations=[{"bus": "0", "layout": layout, "bays": "L1;L2;L3;load:0", "stuck_probability": 1e-4}],
    )
    found = [out for name, (out, _) in hidden_outages(case).items() if name.startswith("L1") and " and " not in name]
    assert sorted(found) == [["L1", *lost] for lost in also_lost]


@pytest.mark.parametrize(
    ("states", "edns_mw", "replaced"), [({50: 0.2}, 0.2 * 30 + 0.1 * 80, False), ({50: 0.2, 0: 0.05}, 10, True)]
)
def test_derated_states_alone_leave_a_unit_its_forced_outages(states, edns_mw, replaced):
    rows = [{"generator": "G", "capacity_mw": mw, "probability": chance} for mw, chance in states.items()]
    result = everything(
        build(generators=[unit("G", 1, 100, mttf_h=900, mttr_h=100)], loads=[load(1, 80)], unit_states=rows)
    )
    assert result.system.edns_mw.value == approx(edns_mw)
    assert any("in place of their mttf_h: G" in text for text in result.warnings) == replaced
