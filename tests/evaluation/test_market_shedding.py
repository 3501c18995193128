"""The market as an effects analysis. The expected figures are worked by hand; tests/fuzz has the brute force."""

import numpy as np
import pytest
from pytest import approx

import adequa
from tests.support.networks import build, extended, line, load, triangle, unit

MARKET = {"shedding": "market", "workers": 1}
OUT = {"mttf_h": 90, "mttr_h": 10}


def dear_reserve(**tables):
    """The reserve costs more than load 2 is worth. With A out, a tenth of the time, B serves load 3 alone."""
    return build(
        generators=[unit("A", 1, 100, cost_c1=20, **OUT), unit("B", 1, 100, cost_c1=2000)],
        loads=[load(2, 60, voll_per_mwh=1000), load(3, 30, voll_per_mwh=5000)],
        branches=[line("12", 1, 2, x_pu=0.01), line("13", 1, 3, x_pu=0.01)],
        **tables,
    )


def shed_by_bus(case, **options):
    found = adequa.evaluate(case, shedding="market", **options)
    return {bus.bus: bus.shed_mw for bus in found.buses if bus.shed_mw > 1e-3}


@pytest.mark.parametrize("model", ["copperplate", "dc", "linear-ac", "ac"])
@pytest.mark.parametrize(
    "method",
    [
        {"method": "enumerate"},
        {"method": "wind-chime"},
        {"samples": 2048},
        {"samples": 2048, "variance_reduction": "none"},
        {"method": "sequential", "years": 8},
    ],
    ids=str,
)
def test_load_worth_less_than_the_reserve_is_shed(model, method):
    result = adequa.run(dear_reserve(), model=model, **method, **MARKET)
    for found, true in [(result.system.edns_mw, 6), (result.bus("2").lolp, 0.1), (result.bus("3").edns_mw, 0)]:
        assert found.standard_error < 0.1 * true + 1e-3
        assert found.value == approx(true, abs=4 * found.standard_error + 1e-3)
    assert result.diagnosis.generation_mwh.value == approx(result.system.eens_mwh.value, rel=1e-3)


def test_the_control_is_not_taken_for_the_answer_on_a_copper_plate():
    """The control sheds 30 MW with A out. The market sheds 60, since it will not buy from B."""
    case = build(
        generators=[unit("A", 1, 100, cost_c1=20, **OUT), unit("B", 1, 30, cost_c1=2000)],
        loads=[load(1, 60, voll_per_mwh=1000)],
    )
    found = adequa.run(case, model="copperplate", cov=0.02, **MARKET).system.edns_mw
    assert found.standard_error > 0
    assert found.value == approx(6, abs=4 * found.standard_error)


def test_loads_of_equal_value_share_in_proportion_beside_a_curved_cost():
    """The marginal cost 100 + 10 · MW reaches the loads' value at 90 MW, which leaves 60 of 150 MW."""
    case = build(
        generators=[unit("G", 1, 200, cost_c1=100, cost_c2=5)],
        loads=[load(2, 100, voll_per_mwh=1000), load(3, 50, voll_per_mwh=1000)],
        branches=[line("12", 1, 2), line("13", 1, 3)],
    )
    assert shed_by_bus(case) == approx({"2": 40, "3": 20}, abs=1e-3)


def test_a_bid_above_a_load_s_value_is_served_first():
    case = dear_reserve(bids=[{"id": "B1", "bus": "1", "mw": 25, "price_per_mwh": 1500}])
    assert shed_by_bus(case) == approx({"2": 15})


def test_a_minimum_output_can_crowd_a_load_out():
    """Line 13 carries a third of what bus 2 sends to bus 3, and two thirds of what bus 1 does. Its 40 MW allow the
    90 MW only with bus 1 at 30 MW or less. Each MW more from there displaces 2 MW from bus 2, and so sheds 1 MW."""
    case = build(
        generators=[unit("A", 1, 100, pmin_mw=45, cost_c1=30), unit("B", 2, 100, cost_c1=20)],
        loads=[load(3, 90, voll_per_mwh=1000), load(1, 0, voll_per_mwh=5000)],
        branches=triangle().branches.rows(),
    )
    assert shed_by_bus(case) == approx({"3": 15})
    assert shed_by_bus(case, ignore_minimum_outputs=True) == {}


def test_one_more_mw_of_a_rating_saves_what_it_lets_through():
    """Two thirds of a transfer takes line 13, so 60 MW arrive, and each MW of its rating brings 1.5 more."""
    case = build(
        generators=[unit("G", 1, 200, cost_c1=20), unit("spare", 1, 1, cost_c1=30, **OUT)],
        loads=[load(3, 90, voll_per_mwh=1000)],
        branches=triangle().branches.rows(),
    )
    found = adequa.run(case, method="enumerate", **MARKET).diagnosis
    assert found.congestion_mwh.value == approx(30 * 8760)
    (rating,) = found.branch_ratings
    assert (rating.id, rating.eens_mwh.value) == ("13", approx(1.5 * 8760))
    assert rating.interruption_cost.value == approx(1500 * 8760)
    assert {one.id: one.eens_mwh.value / 8760 for one in found.bus_capacities} == approx({"3": 1, "2": 0.5})


@pytest.mark.parametrize("cost_c2", [0, 0.01])
def test_neither_of_two_equal_ratings_in_series_saves_anything_alone(cost_c2):
    """Capacity helps only beyond both."""
    case = build(
        generators=[unit("A", 1, 100, cost_c1=20, cost_c2=cost_c2)],
        loads=[load(3, 60, voll_per_mwh=1000)],
        branches=[line("12", 1, 2, rate_mw=50), line("23", 2, 3, rate_mw=50)],
    )
    found = adequa.run(case, method="enumerate", **MARKET).diagnosis
    assert not found.branch_ratings
    assert {one.id: one.eens_mwh.value / 8760 for one in found.bus_capacities} == approx({"3": 1})


@pytest.mark.parametrize("model", ["copperplate", "dc"])
def test_a_store_serves_what_the_market_would_shed(model):
    """A's 100 MW leave 20 MW in the last two hours, which B is too dear for. The store has taken 25 MWh before."""
    case = build(
        generators=[
            unit("A", 1, 100, cost_c1=20),
            unit("B", 1, 100, cost_c1=2000),
            unit("S", 2, 30, energy_mwh=50, initial_mwh=0, charge_mw=30, efficiency=1),
        ],
        loads=[load(2, 100, voll_per_mwh=1000)],
        branches=[line("L", 1, 2, failure_rate_per_yr=1e-9, repair_h=1)],
        profile=[0.75, 1.2, 1.2],
    )
    found = adequa.run(case, method="sequential", years=2, model=model, **MARKET).system
    assert (found.eens_mwh.value, found.lole_h.value) == approx((15, 1), abs=1e-3)


def test_every_hour_of_a_profile_is_found_from_a_few():
    profile = np.linspace(0.5, 1.5, 200)
    found = adequa.run(dear_reserve(profile=profile), method="enumerate", **MARKET).system
    assert found.eens_mwh.value == approx((0.9 * np.maximum(90 * profile - 100, 0) + 0.1 * 60 * profile).sum())


def test_what_the_market_assumes_is_said():
    case = extended(dear_reserve(), generators=[unit("free", 1, 1)], loads=[load(1, 1, load_class="critical")])
    warnings = " ".join(adequa.run(case, method="enumerate", **MARKET).warnings)
    assert "taken as free: free" in warnings
    assert "bids 10,000" in warnings
    assert "classes" in warnings


@pytest.mark.parametrize(
    ("case", "options", "message"),
    [
        (triangle(), {}, "shedding: no generator has an offer"),
        (dear_reserve(), {"without": "redispatch"}, "without: the market"),
        (dear_reserve(), {"without": "firm-load"}, "without: the market"),
        (dear_reserve(), {"study_area": "1"}, "study_area: an equivalent"),
    ],
)
def test_what_the_market_cannot_do_is_refused(case, options, message):
    with pytest.raises(adequa.InputError, match=message):
        adequa.run(case, **options, **MARKET)
