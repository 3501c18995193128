"""Marginal credits of generated systems, against differences of whole studies on the same years."""

import pytest
from pytest import approx

import adequa
from tests.fuzz.checks import as_case
from tests.fuzz.systems import random_system

STEP_MW = 0.02
SIZES = ("pmax_mw", "energy_mwh", "initial_mwh", "charge_mw", "inflow_mw")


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


@pytest.mark.parametrize("seed", [1, 3, 4])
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

    found = adequa.accredit(as_case(system), "generator", **options)
    base = eens(system)
    perfect = base - eens(system, load_add_mw=options["load_add_mw"] - STEP_MW)
    for one in found.classes:
        expected = (base - eens(with_larger(system, one.name))) / perfect
        assert one.marginal_credit.value == approx(expected, abs=0.02), (one.name, system.features)
