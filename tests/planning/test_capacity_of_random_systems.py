"""Generated systems: marginal credits against differences of whole studies on the same years, and margins against the
brute force."""

import os

import pytest
from pytest import approx

import adequa
from tests.fuzz.brute_force.indices import in_steady_state
from tests.fuzz.checks import as_case
from tests.fuzz.systems import random_system

STEP_MW = 0.02
SIZES = ("pmax_mw", "energy_mwh", "initial_mwh", "charge_mw", "inflow_mw", "payback_mw")


def with_larger(system, name):
    system = system.copy()
    row = system.row("generators", name)
    growth = 1 + STEP_MW / row["pmax_mw"]
    row.update({column: row[column] * growth for column in SIZES if column in row})
    for table, columns in [("unit_states", ["capacity_mw"]), ("unit_transitions", ["from_mw", "to_mw"])]:
        for state in system.tables[table]:
            if state["generator"] == name:
                state.update({column: state[column] * growth for column in columns})
    return system


# ADEQUA_SEEDS=300 takes more of them.
SEEDS = range(int(os.environ.get("ADEQUA_SEEDS", "9")))


@pytest.mark.parametrize("seed", SEEDS)
def test_credits_match_differences(seed):
    system = random_system(seed)
    # Hours of their own keep the years short.
    system.profile = system.profile or [1.0] * len(next(iter(system.series.values()), range(6)))
    options = {"load_add_mw": 0, **system.options, "method": "sequential", "years": 2, "workers": 1}
    # Heavily loaded, so that two short years lose load; and without the two options that credits refuse.
    options |= {"load_scale": 2, "without": None}
    if options.get("shedding") == "market":
        options |= {"shedding": None, "ignore_minimum_outputs": None}

    def eens(own, **changes):
        return adequa.run(as_case(own), **options | changes).system.eens_mwh.value

    base = eens(system)
    perfect = base - eens(system, load_add_mw=options["load_add_mw"] - STEP_MW)
    if perfect < 1e-9:
        with pytest.raises(adequa.InputError, match="lost no load that a perfect MW would save"):
            adequa.accredit(as_case(system), "generator", **options)
        return
    for one in adequa.accredit(as_case(system), "generator", **options).classes:
        expected = (base - eens(with_larger(system, one.name))) / perfect
        assert one.marginal_credit.value == approx(expected, abs=0.02), (one.name, system.features)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_the_margin_is_where_the_brute_force_meets_the_standard(seed):
    system = random_system(seed)
    system.options.pop("load_add_mw", None)

    def lole_h(added_mw):
        more = system.copy()
        more.options["load_add_mw"] = added_mw
        return in_steady_state(more).lole_h[0]

    low_h, high_h = lole_h(0), lole_h(60)
    if high_h < low_h + 1e-6:
        pytest.skip("more load adds no hours")
    standard_h = 0.6 * low_h + 0.4 * high_h
    options = system.options | {"method": "enumerate", "order": 99, "workers": 1}
    found_mw = adequa.margin(as_case(system), standard_hours=standard_h, scope="system", **options).load_add_mw.value
    assert lole_h(found_mw - 0.01) <= standard_h < lole_h(found_mw + 0.01)
