from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.analyses.market import clear_intervals
from adequa.v1.evaluation_service_pb2 import Interval
from adequa.v1.jobs_pb2 import MarketJob
from tests.support.networks import build, line, load, unit
from tests.support.reference import pglib

# PGLib-OPF's BASELINE.md, in $/h.
PUBLISHED = {
    "case5_pjm": 1.7552e4,
    "case14_ieee": 2.1781e3,
    "case24_ieee_rts": 6.3352e4,
    "case73_ieee_rts": 1.8976e5,
    "case118_ieee": 9.7214e4,
}


def two_zones(**tables):
    """Cheap power behind a line of 50 MW, and a dear unit that is out 10 % of the time beside 80 MW of load."""
    units = [unit("cheap", 1, 100, cost_c1=10), unit("dear", 2, 100, cost_c1=30, mttf_h=900, mttr_h=100)]
    loads, branches = [load(2, 80, voll_per_mwh=1000)], [line("L", 1, 2, rate_mw=50)]
    return build(**{"generators": units, "loads": loads, "branches": branches} | tables)


def offer(name, generator, mw, price, **cells):
    return {"id": name, "generator": generator, "mw": mw, "price_per_mwh": price, **cells}


def awards(clearing):
    return {award.id: award.mw for award in (*clearing.generators, *clearing.bids)}


def prices(clearing):
    return [bus.price_per_mwh for bus in clearing.buses]


@pytest.mark.parametrize("name", PUBLISHED)
def test_pglibs_optimal_costs(name):
    assert adequa.clear_market(pglib(name), model="ac").cost_per_h == approx(PUBLISHED[name], rel=1e-4)
    assert adequa.clear_market(pglib(name), model="linear-ac").cost_per_h == approx(PUBLISHED[name], rel=5e-3)


@pytest.mark.parametrize("model", ["dc", "ac"])
@pytest.mark.parametrize("name", ["case5_pjm", "case24_ieee_rts", "case118_ieee"])
def test_prices_are_finite_differences(name, model):
    case = adequa.load_case(pglib(name)).sorted()
    price = prices(adequa.clear_market(case, model=model))
    for row in range(0, len(case.loads), len(case.loads) // 3):
        step = 0.5 * (np.arange(len(case.loads)) == row)
        low, high = (
            adequa.clear_market(replace(case, loads=replace(case.loads, pd_mw=case.loads.pd_mw + side)), model=model)
            for side in (-step, step)
        )
        assert high.cost_per_h - low.cost_per_h == approx(price[case.load_bus[row]], rel=5e-3)


def test_congestion_by_hand():
    cleared = adequa.clear_market(two_zones())
    assert awards(cleared) == approx({"cheap": 50, "dear": 30})
    assert (cleared.cost_per_h, cleared.congestion_rent_per_h, *prices(cleared)) == approx((1400, 1000, 10, 30))
    assert [(one.branch, one.flow_mw, one.multiplier) for one in cleared.congestion] == [("L", 50, approx(20))]
    assert prices(adequa.clear_market(two_zones(), model="copperplate")) == approx([10, 10])


def test_scarcity_is_priced_at_the_value_of_lost_load():
    cleared = adequa.clear_market(two_zones(), "dear")
    assert (cleared.shed_mw, cleared.cost_per_h, *prices(cleared)) == approx((30, 500, 10, 1000))
    assert prices(adequa.clear_market(two_zones(), "dear,L"))[1] == approx(1000)


def test_steps_slopes_and_bids_by_hand():
    offers = [offer("b", "dear", 80, 20, end_price_per_mwh=60), offer("a", "dear", 20, 15)]
    bids = [{"id": "smelter", "bus": "2", "mw": 40, "price_per_mwh": 45, "end_price_per_mwh": 25}]
    cleared = adequa.clear_market(two_zones(offers=offers, bids=bids))
    # With d bought, the sloped block gives 10 + d, and 20 + (10 + d) / 2 = 45 − d / 2.
    assert awards(cleared) == approx({"cheap": 50, "dear": 50, "smelter": 20}, abs=0.01)
    assert (prices(cleared)[1], cleared.cost_per_h, cleared.bid_value_per_h) == approx((35, 1625, 800), rel=1e-3)


@pytest.mark.parametrize(("load_scale", "ignored", "dear_mw"), [(1, False, 60), (1, True, 30), (0.5, False, 40)])
def test_minimum_outputs_hold_as_far_as_the_load_takes_them(load_scale, ignored, dear_mw):
    case = two_zones(generators=[unit("cheap", 1, 100, cost_c1=10), unit("dear", 2, 100, cost_c1=30, pmin_mw=60)])
    cleared = adequa.clear_market(case, load_scale=load_scale, ignore_minimum_outputs=ignored)
    assert awards(cleared)["dear"] == approx(dear_mw)
    assert cleared.cost_per_h == approx(30 * dear_mw + 10 * (80 * load_scale - dear_mw))


def test_each_interval_brings_its_own_loads_and_offers():
    intervals = [
        Interval(state={"load_mw": {"2": 40}}),
        Interval(offers=[{"generator": "dear", "mw": 100, "price_per_mwh": 5}]),
        Interval(state={"available": {"cheap": 0.2}}),
    ]
    cleared = clear_intervals(two_zones(), MarketJob(intervals=intervals)).clearings
    assert [one.cost_per_h for one in cleared] == approx([400, 400, 2000])
    with pytest.raises(adequa.InputError, match=r"intervals\[0\].offers\[0\]: generator: there is no generator x"):
        clear_intervals(two_zones(), MarketJob(intervals=[Interval(offers=[{"generator": "x", "mw": 1}])]))


def test_a_study_gives_the_expected_cost_and_prices():
    # At half load the cheap unit gives all 40 MW. At full load: 1400 $/h and 30 $/MWh, or 500 and 1000.
    case = two_zones(profile=[0.5, 1])
    cost, price = 400 + 0.9 * 1400 + 0.1 * 500, (10 + 0.9 * 30 + 0.1 * 1000) / 2
    listed = adequa.run(case, method="enumerate", market=True).market
    assert (listed.cost.value, listed.buses[1].price_per_mwh.value) == approx((cost, price))
    sampled = adequa.run(case, samples=5000, market=True).market
    assert sampled.clearings == 2000
    for found, expected in [(sampled.cost, cost), (sampled.buses[1].price_per_mwh, price)]:
        assert found.value == approx(expected, abs=3.5 * found.standard_error)


def test_a_case_with_no_prices_is_refused():
    with pytest.raises(adequa.InputError, match="no generator has an offer"):
        adequa.run(two_zones(generators=[unit("G", 1, 100, mttf_h=900, mttr_h=100)]), market=True)


def test_an_island_that_a_link_feeds_has_the_senders_price():
    def price(**link):
        case = build(
            generators=[unit("G", 1, 100, cost_c1=20)],
            loads=[load(2, 30, voll_per_mwh=5000)],
            links=[{"id": "K", "max_mw": 50} | link],
        )
        return adequa.clear_market(case).buses[1].price_per_mwh

    assert price(from_bus="1", to_bus="2") == approx(20)
    assert price(from_bus="2", to_bus="1", reverse_mw=0) == approx(5000)


def test_a_negative_load_caps_no_price():
    case = build(
        generators=[unit("G", 1, 10, cost_c1=20)],
        branches=[line("L", 1, 2)],
        loads=[load(1, -5, voll_per_mwh=100), load(2, 30, voll_per_mwh=5000)],
    )
    assert [bus.price_per_mwh for bus in adequa.clear_market(case).buses] == approx([5000, 5000])


@pytest.mark.parametrize("varied", [False, True])
def test_listed_states_are_cleared_with_their_series_and_maintenance(varied):
    rng = np.random.default_rng(0)
    profile, sun = (
        rng.uniform(0.5, 1, 1000) if varied else np.ones(1000),
        rng.random(1000) if varied else np.arange(1000) % 2,
    )
    case = build(
        generators=[
            unit("cheap", 1, 60, cost_c1=10),
            unit("solar", 1, 30, cost_c1=0, series="sun"),
            unit("dear", 1, 100, cost_c1=100),
        ],
        loads=[load(1, 80)],
        profile=profile,
        series={"sun": sun * 1.0},
        maintenance=[{"component": "cheap", "first_hour": 1, "hours": 50}],
    )
    net_mw = 80 * profile - 30 * sun
    cheap_mw = np.minimum(net_mw, 60) * (np.arange(1000) >= 50)
    cost = adequa.run(case, method="enumerate", market=True, workers=1).market.cost.value
    assert cost == approx((10 * cheap_mw + 100 * (net_mw - cheap_mw)).sum(), rel=0.03 if varied else 1e-6)
