import pytest
from pytest import approx

import adequa
from tests.support.networks import build, extended, line, load, unit

TENTH_OUT = {"mttf_h": 900, "mttr_h": 100}


@pytest.mark.parametrize("options", [{}, {"metric": "lole"}, {"method": "sequential", "years": 100}])
def test_a_perfect_unit_on_a_copper_plate_is_worth_its_size(rbts, options):
    found = adequa.credit(extended(rbts, generators=[unit("N", 6, 15)]), "N", model="copperplate", **options)
    assert (found.elcc_mw.value, found.efc_mw.value) == approx((15, 15), abs=0.03)


def test_behind_a_constraint_it_is_worth_less():
    case = build(
        generators=[unit("G", 1, 100, **TENTH_OUT), unit("N", 2, 30)],
        loads=[load(1, 80)],
        branches=[line("L", 1, 2, rate_mw=12)],
    )
    found = adequa.credit(case, "N", method="enumerate")
    assert (found.size_mw, found.elcc_mw.value, found.efc_mw.value) == approx((30, 12, 12), abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_the_interval_holds_the_credit_of_a_unit_that_fails(seed):
    # With G out, the load is 60 MW short less the 20 that N gives half of the time: 10 MW more evens that out.
    case = build(
        generators=[unit("G", 1, 100, **TENTH_OUT), unit("N", 1, 20, mttf_h=50, mttr_h=50)], loads=[load(1, 60)]
    )
    found = adequa.credit(case, "N", samples=20_000, variance_reduction="none", seed=seed).elcc_mw
    assert 9 < found.lower < 10 < found.upper < 11


def test_a_store_is_judged_in_sequence():
    case = build(
        generators=[unit("G", 1, 100), unit("S", 1, 30, energy_mwh=20)], loads=[load(1, 140)], profile=[1, 1, 0.1]
    )
    # Its 20 MWh are spread over two hours of shortage.
    assert adequa.credit(case, "S", years=2).elcc_mw.value == approx(10, abs=0.05)


def test_an_unknown_resource_is_named(rbts):
    with pytest.raises(adequa.InputError, match="resource: no generator in service is called X"):
        adequa.credit(rbts, "X")


def test_where_lole_is_level_the_credit_is_the_least_that_fits():
    # Without R, load is lost at 100 MW alone. With it, that starts again past 5 MW more, and at 90 MW past 15.
    case = build(generators=[unit("G", 1, 95), unit("R", 1, 10)], loads=[load(1, 100)], profile=[1, 0.9])
    found = adequa.credit(case, "R", metric="lole", method="enumerate")
    assert (found.elcc_mw.value, found.efc_mw.value) == approx((5, 5), abs=0.02)


def test_a_resource_may_be_named_with_its_kind():
    case = build(generators=[unit("G", 1, 95), unit("R", 1, 10)], loads=[load(1, 100)], profile=[1, 0.9])
    assert adequa.credit(case, "generator:R", metric="lole", method="enumerate").elcc_mw.value == approx(5, abs=0.02)


def test_credit_on_daily_peaks(rbts):
    case, options = extended(rbts, generators=[unit("N", 6, 15)]), {"model": "copperplate", "load": "daily-peak"}
    assert adequa.credit(case, "N", metric="lole", **options).elcc_mw.value == approx(15, abs=0.3)
    with pytest.raises(adequa.InputError, match="ask for lole"):
        adequa.credit(case, "N", **options)


def test_a_follower_leaves_service_with_its_leader():
    case = build(generators=[unit("GT", 1, 10, **TENTH_OUT), unit("ST", 1, 100, follows="GT")], loads=[load(1, 100)])
    found = adequa.credit(case, "GT", method="enumerate")
    assert (found.size_mw, found.risk_without.value, found.risk_with.value) == approx((110, 876_000, 87_600))
