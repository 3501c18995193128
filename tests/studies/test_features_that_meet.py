"""Figures by hand, for systems in which two features meet."""

import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.network import dc
from tests.support.networks import build, extended, line, load, triangle, unit
from tests.support.studies import assert_near

RING = {"layout": "ring", "stuck_probability": 0.2, "switching_h": 3}


def everything(case, **options):
    return adequa.run(case, method="enumerate", order=9, workers=1, **options)


def saved_mwh(savings):
    return {saving.id: saving.eens_mwh.value for saving in savings}


@pytest.mark.parametrize("model", ["dc", "linear-ac", "ac"])
def test_what_a_link_brings_counts_as_an_import(model):
    ranges = {"qmin_mvar": -50, "qmax_mvar": 50}
    case = build(
        buses=[{"id": "far", "area": "north"}, {"id": "town", "area": "south"}],
        areas=[{"id": "south", "max_import_mw": 25}],
        generators=[
            unit("hydro", "far", 300, **ranges),
            unit("gas", "town", 90, mttf_h=800, mttr_h=200, **ranges),
            unit("diesel", "town", 5, **ranges),
        ],
        loads=[load("town", 80)],
        links=[{"id": "cable", "from_bus": "far", "to_bus": "town", "max_mw": 120}],
    )
    system = everything(case, model=model).system
    assert (system.lolp.value, system.edns_mw.value) == approx((0.2, 0.2 * (80 - 25 - 5)), rel=1e-4)


@pytest.mark.parametrize("options", [{"method": "enumerate"}, {"samples": 2000}, {"method": "sequential", "years": 40}])
def test_a_unit_in_maintenance_has_no_faults_for_a_breaker_to_clear(options):
    tables = {
        "generators": [unit("base", 1, 70), unit("small", 1, 5, mttf_h=40, mttr_h=8)],
        "loads": [load(1, 60)],
        "substations": [{"bus": "1", **RING}],
        "profile": [1.0] * 48,
    }
    assert adequa.run(build(**tables), workers=1, **options).system.eens_mwh.value > 0
    resting = build(**tables, maintenance=[{"component": "small", "first_hour": 1, "hours": 48}])
    assert adequa.run(resting, workers=1, **options).system.eens_mwh.value == approx(0, abs=1e-9)


def test_a_store_charges_while_load_that_it_cannot_reach_is_shed():
    case = build(
        generators=[unit("G", 1, 20), unit("S", 1, 8, energy_mwh=8, charge_mw=8), unit("H", 2, 4)],
        loads=[load(1, 28, series="town"), load(2, 5, series="farm")],
        series={"town": [1, 0.25, 1, 0.25, 1], "farm": [1] * 5},
    )
    result = adequa.run(case, method="sequential", years=2, workers=1)
    assert [result.bus(bus).eens_mwh.value for bus in "12"] == approx([0, 5], abs=1e-4)


def test_a_unit_that_never_fails_trips_nothing_either():
    case = build(
        generators=[unit("base", 1, 30), unit("old", 1, 50, mttf_h=30, mttr_h=6)],
        unit_states=[{"generator": "old", "capacity_mw": 20, "probability": 0.15, "duration_h": 4}],
        loads=[load(1, 60)],
        substations=[{"bus": "1", **RING}],
    )
    result = everything(case)
    # Nothing else fails, so all of the risk is this unit's.
    assert saved_mwh(result.diagnosis.outages) == approx({"old": result.system.eens_mwh.value})


@pytest.mark.parametrize("empty_buses", [126, 127])
def test_empty_buses_change_no_saving(rts79, empty_buses):
    options = {"method": "enumerate", "order": 3, "min_probability": 1e-6, "load": "peak", "workers": 1}
    padded = extended(rts79, branches=[line(f"stub{number}", 1, f"empty{number}") for number in range(empty_buses)])
    more = extended(rts79, generators=[unit("new", 7, 0.01)])
    base, larger = (adequa.run(case, **options).system.eens_mwh.value for case in (rts79, more))
    found = saved_mwh(adequa.run(padded, **options).diagnosis.bus_capacities)
    assert found["7"] == approx((base - larger) / 0.01, rel=1e-3)


@pytest.mark.parametrize("areas", [[], [{"id": "east", "max_import_mw": 1000}]])
def test_a_limit_that_never_binds_leaves_a_blackout_as_it_is(areas):
    case = build(
        buses=[{"id": "1", "area": "west"}, {"id": "2", "area": "east"}],
        areas=areas,
        generators=[unit("G", 1, 100)],
        loads=[load(1, 50), load(2, 10)],
        branches=[line("a", 1, 2, rate_mw=20), line("b", 1, 2, rate_mw=20, shift_deg=30)],
    )
    assert adequa.evaluate(case).shed_mw == approx(60)


def test_on_a_copper_plate_a_line_s_fault_still_trips_units_in_every_method():
    case = build(
        generators=[unit("G", 1, 100)],
        loads=[load(2, 60)],
        branches=[line("L", 1, 2, failure_rate_per_yr=500, repair_h=4), line("M", 1, 2)],
        substations=[{"bus": "1", **RING}],
    )
    exact = everything(case, model="copperplate").system.eens_mwh.value
    assert exact > 0
    assert_near(adequa.run(case, model="copperplate", samples=20_000, workers=1).system.eens_mwh, exact)


def test_repeated_load_levels_add_their_probabilities():
    levels = [(1, 0.25), (0.5, 0.5), (1, 0.25)]
    case = build(
        generators=[unit("G", 1, 70)],
        loads=[load(1, 100)],
        load_levels=[{"fraction_of_peak": level, "probability": chance} for level, chance in levels],
    )
    assert everything(case).system.edns_mw.value == approx(0.5 * 30)


def test_a_rare_saving_is_not_given_as_certainly_nothing():
    case = build(
        generators=[unit("A", 1, 60, mttf_h=900, mttr_h=100), unit("B", 2, 60)],
        loads=[load(2, 100)],
        branches=[line("L", 1, 2, failure_rate_per_yr=0.01, repair_h=1)],
    )
    true = saved_mwh(everything(case).diagnosis.outages)
    sampled = adequa.run(case, samples=500, variance_reduction="none", workers=1).diagnosis.outages
    assert all(saving.eens_mwh.upper > 0 for saving in sampled)
    assert all(saving.eens_mwh.lower <= true[saving.id] * 1.01 for saving in sampled)


def test_outage_factors_take_a_branch_s_followers_with_it():
    rows = {name: table.rows() for name, table in triangle().tables().items()}
    rows["branches"].append(line("13b", 1, 3, follows="13"))
    case = build(**rows)
    monitored = case.branches.positions(np.array(["12", "23", "13b"]))
    factors, _ = dc.lodf(case, monitored, case.branches.positions(np.array(["13"])))
    # With the twin gone too, all goes round by bus 2. Were it left in, it would take two thirds.
    assert factors[:, 0] == approx([1, 1, 0])
