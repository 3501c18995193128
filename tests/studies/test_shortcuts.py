"""Cases that break what a shortcut would like to assume."""

import pytest
from pytest import approx

import adequa
from tests.support.networks import build, line, load, unit
from tests.support.studies import assert_near

EXACT = pytest.mark.parametrize("method", [{"method": "enumerate"}, {"method": "sequential", "years": 2}])


def eens_mwh(case, **options):
    return adequa.run(case, workers=1, **options).system.eens_mwh.value


@EXACT
def test_without_redispatch_a_middle_load_can_shed_alone(method):
    # Line 12 carries a third of A's output less a third of B's, so A alone can give 60 MW.
    case = build(
        generators=[unit("A", 1, 100, cost_c1=10), unit("B", 2, 150, cost_c1=30)],
        branches=[line("12", 1, 2, rate_mw=20), line("13", 1, 3), line("23", 2, 3)],
        loads=[load(3, 200)],
        profile=[0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1],
    )
    assert eens_mwh(case, without="redispatch", **method) == approx(20 + 40 + 20)


@EXACT
def test_a_dark_hour_with_no_load_says_nothing_of_the_next(method):
    # The shift drives 70 MW round the loop, so the load must draw 40 MW to bring P within its rating.
    case = build(
        generators=[unit("A", 1, 200)],
        branches=[line("P", 1, 2, rate_mw=50, shift_deg=8), line("L", 1, 2, rate_mw=200)],
        loads=[load(2, 100)],
        profile=[0, 0.1, 0.2, 0.3, 0.6, 0.8, 1],
    )
    assert eens_mwh(case, **method) == approx(10 + 20 + 30)


def weak_feeder(*loads, **tables):
    return build(generators=[unit("A", 1, 200)], branches=[line("L", 1, 2, 0.22, r_pu=0.02)], loads=loads, **tables)


def test_a_reactive_load_follows_its_hours_and_can_be_cut_off():
    levels, reactive = [0.5, 0.7, 1], load(2, 0, id="Q", qd_mvar=35)
    plain = weak_feeder(load(2, 100, qd_mvar=30), reactive)
    by_hour = sum(adequa.evaluate(plain, model="ac", load_scale=level).shed_mw for level in levels)
    case = weak_feeder(load(2, 100, qd_mvar=30, series="same"), reactive, profile=levels, series={"same": levels})
    assert eens_mwh(case, model="ac", method="enumerate") == approx(by_hour, rel=1e-3)
    without = adequa.evaluate(weak_feeder(load(2, 100, qd_mvar=30)), model="ac").shed_mw
    assert adequa.evaluate(plain, "load:Q", model="ac").shed_mw == approx(without, abs=0.01)


def test_the_cheap_check_takes_no_more_mvar_than_a_unit_has():
    def shed_mw(**fixed):
        units = [unit("A", 1, 200, vset_pu=1.04), unit("B", 2, 1, qmin_mvar=0, qmax_mvar=5, **fixed)]
        case = build(generators=units, branches=[line("L", 1, 2, 0.2, r_pu=0.02)], loads=[load(2, 100, qd_mvar=60)])
        return adequa.evaluate(case, model="ac").shed_mw

    assert shed_mw(qg_mvar=40) == approx(shed_mw(), abs=0.01)
    assert shed_mw() > 10


def test_a_zone_carries_nothing_between_islands():
    case = build(
        generators=[unit("A", 1, 200), unit("B", 3, 10)],
        branches=[line("12", 1, 2), line("34", 3, 4)],
        loads=[load("Z", 100)],
        shares=[{"zone": "Z", "bus": "2", "share": 0.6}, {"zone": "Z", "bus": "4", "share": 0.4}],
    )
    assert adequa.evaluate(case).shed_mw == approx(100 - 10 / 0.4)


def test_a_store_goes_into_maintenance_with_its_leader():
    case = build(
        generators=[unit("G", 1, 100), unit("S", 1, 60, follows="G", energy_mwh=1000)],
        loads=[load(1, 50)],
        profile=[1] * 24,
        maintenance=[{"component": "G", "first_hour": 5, "hours": 10}],
    )
    assert eens_mwh(case, method="sequential", years=2) == approx(500)


def test_a_series_may_turn_an_injection_into_a_load():
    case = build(
        generators=[unit(name, 1, 200, mttf_h=900, mttr_h=100) for name in "AB"],
        loads=[load(1, -100, id="P", series="s"), load(1, 10, id="Q", series="s")],
        series={"s": [1, 0.5, -0.5, -1]},
    )
    true_mwh = 0.01 * (45 + 90)
    assert adequa.run(case, method="enumerate", order=1, workers=1).system.eens_mwh.upper >= true_mwh
    assert_near(adequa.run(case, workers=1).system.eens_mwh, true_mwh)
