from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import adequa
from tests.support.networks import build, extended, line, load, radial_pair, random_network, unit
from tests.support.studies import assert_near, everything

STEP_MW = 0.05


def by_id(savings, index="eens_mwh"):
    return {one.id: getattr(one, index).value for one in savings}


def with_rating_raised(case, name):
    return replace(
        case, branches=replace(case.branches, rate_mw=case.branches.rate_mw + STEP_MW * (case.branches.id == name))
    )


def test_eens_is_split_by_what_ran_short():
    case = build(
        generators=[unit("G", 1, 100, mttf_h=900, mttr_h=100)],
        loads=[load(2, 80)],
        branches=[line("L", 1, 2, rate_mw=70, failure_rate_per_yr=8760 / 490, repair_h=10)],
    )
    found = everything(case).diagnosis
    parts = [part.value / 8760 for part in (found.generation_mwh, found.islanding_mwh, found.congestion_mwh)]
    assert parts == approx([0.1 * 80, 0.9 * 0.02 * 80, 0.9 * 0.98 * 10])
    assert found.voltage_mwh.value == 0


def test_what_ac_adds_is_put_down_to_voltage(rts79):
    # Third order, at peak: 10.021 MW in AC and 7.8972 in DC. Second order: 3.5581 and 467.12 minutes of 2850 MW.
    found = adequa.run(rts79, model="ac", method="enumerate", min_probability=1e-6, order=2, load="peak").diagnosis
    assert found.voltage_mwh.value / 8760 == approx(3.5581 - 467.12 * 2850 / 60 / 8760, rel=0.01)


def test_an_outage_s_importance_is_what_ending_it_would_save():
    total = everything(radial_pair()).system.edns_mw.value
    expected = {"A": total - (0.02 * 100 + 0.98 * 0.1 * 40), "L": total - (0.18 * 40 + 0.01 * 100)}
    expected = {name: 8760 * mw for name, mw in (expected | {"B": expected["A"]}).items()}
    assert by_id(everything(radial_pair()).diagnosis.outages) == approx(expected)
    for options in ({"samples": 30_000}, {"method": "sequential", "years": 1000}):
        for saving in adequa.run(radial_pair(), **options).diagnosis.outages:
            assert_near(saving.eens_mwh, expected[saving.id])


@pytest.mark.parametrize("seed", range(8))
def test_sensitivities_agree_with_finite_differences(seed):
    case = random_network(seed, buses=5, shifts=False)
    options = {"method": "enumerate", "order": 1, "shedding": "priority" if seed % 4 < 2 else "pro-rata"}
    base = adequa.run(case, **options)
    changes = [
        (
            base.diagnosis.branch_ratings,
            {name: with_rating_raised(case, name) for name in case.branches.id[case.branches.rate_mw > 0]},
        ),
        (
            base.diagnosis.bus_capacities,
            {bus: extended(case, generators=[unit("N", bus, STEP_MW)]) for bus in case.buses.id},
        ),
    ]
    for savings, cases in changes:
        for name, changed in cases.items():
            system = adequa.run(changed, **options).system
            for index, least in [("eens_mwh", 0.5), ("interruption_cost", 2000)]:
                slope = (getattr(base.system, index).value - getattr(system, index).value) / STEP_MW
                assert by_id(savings, index).get(name, 0) == approx(slope, rel=0.01, abs=least)


def test_a_rating_that_ties_with_its_bus_s_export_saves_nothing(rts79):
    # Bus 7 has 300 MW for a load of 125, and line 7-8 is rated 175 MW.
    second_order = {"method": "enumerate", "order": 2, "min_probability": 1e-6, "load": "peak"}
    base, raised = (adequa.run(case, **second_order) for case in (rts79, with_rating_raised(rts79, "L11")))
    assert raised.system.eens_mwh.value == approx(base.system.eens_mwh.value)
    assert by_id(base.diagnosis.branch_ratings).get("L11", 0) == approx(0, abs=1e-6)

    options = second_order | {"order": 3}
    base, raised = (adequa.run(case, **options) for case in (rts79, with_rating_raised(rts79, "L11")))
    slope = (base.system.eens_mwh.value - raised.system.eens_mwh.value) / STEP_MW
    assert by_id(base.diagnosis.branch_ratings).get("L11", 0) == approx(slope, abs=0.01)
    assert slope < 0.01
    more = adequa.run(extended(rts79, generators=[unit("N", 7, STEP_MW)]), **options)
    slope = (base.system.eens_mwh.value - more.system.eens_mwh.value) / STEP_MW
    assert by_id(base.diagnosis.bus_capacities)["7"] == approx(slope, rel=0.01)


def test_sampled_sensitivities_agree_with_enumerated_ones(rbts):
    true = by_id(adequa.run(rbts, method="enumerate", min_probability=1e-9).diagnosis.bus_capacities)
    found = adequa.run(rbts).diagnosis.bus_capacities
    assert found[0].id == "6"
    assert all(abs(one.eens_mwh.value - true[one.id]) < 3.5 * one.eens_mwh.standard_error for one in found)


@pytest.mark.parametrize("options", [{}, {"method": "enumerate", "order": 3}, {"method": "sequential"}])
def test_on_rbts_line_5_6_matters_most(rbts, options):
    first = adequa.run(rbts, **options).diagnosis.outages[0]
    row = rbts.branches.position[first.id]
    assert (rbts.branches.from_bus[row], rbts.branches.to_bus[row]) == ("5", "6")
    # It alone feeds bus 6, and is out 10 h in each 8770.
    assert first.eens_mwh.value == approx(10 / 8770 * 20 * np.sum(rbts.profile), rel=0.15)


@pytest.mark.parametrize("options", [{"model": "ac"}, {"model": "linear-ac", "shedding": "priority"}])
def test_a_rating_is_worth_the_load_that_it_relieves_and_not_the_dearest(options):
    case = build(
        generators=[unit("G", 1, 200, qmin_mvar=-50, qmax_mvar=50)],
        branches=[line("A", 1, 2, rate_mw=20), line("B", 1, 3, rate_mw=45)],
        loads=[load(2, 30, voll_per_mwh=1000, load_class="interruptible"), load(3, 50, voll_per_mwh=5000)],
    )
    ratings = adequa.run(case, method="enumerate", workers=1, **options).diagnosis.branch_ratings
    assert {one.id: one.eens_mwh.value for one in ratings} == approx({"A": 8760, "B": 8760}, rel=0.01)
    assert {one.id: one.interruption_cost.value for one in ratings} == approx({"A": 8.76e6, "B": 4.38e7}, rel=0.01)
