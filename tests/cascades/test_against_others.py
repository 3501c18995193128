"""Cascades against a plain twin, against `evaluate`, and against enumeration."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binomtest

import adequa
from adequa.model.period import Period
from adequa.model.states import StateBatch
from adequa.options.messages import word
from adequa.security.cascades.distribution import proportion, quantile
from adequa.security.cascades.operating_point import Dispatcher
from tests.cascades.twin import Twin, fresh_flows
from tests.fuzz.checks import as_case
from tests.fuzz.systems import random_system
from tests.support.networks import build, line, load, random_network, unit


def with_random_protection(case, rng):
    count = len(case.branches)
    return replace(
        case,
        branches=replace(
            case.branches, relay_pickup=rng.uniform(1, 1.3, count), relay_time_s=rng.uniform(1, 90, count)
        ),
        generators=replace(case.generators, primary_reserve_mw=rng.uniform(0, 40, len(case.generators))),
        loads=replace(case.loads, ufls_share=rng.uniform(0.2, 1, len(case.loads))),
    )


def random_cases():
    cases = [random_network(seed) for seed in range(50)] + [as_case(random_system(seed)) for seed in range(50)]
    return [case.in_service().sorted() for case in cases if not len(case.shares)]


def random_event(case, rng):
    branches = len(case.generators) + rng.permutation(len(case.branches))[: rng.integers(1, 3)]
    return sorted({*branches.tolist(), *rng.integers(len(case.components.id), size=rng.integers(2)).tolist()} or {0})


def test_a_plain_twin_finds_the_same_trips_times_and_shedding():
    kinds = []
    for seed, plain in enumerate(random_cases()):
        rng = np.random.default_rng(seed)
        case = with_random_protection(plain, rng)
        state = Period.at_peak(case).steady(StateBatch.intact(case))
        point = Dispatcher(case).operating_point(state)
        dispatch = state.demand_mw(case)[0], point.output_mw, point.served_mw, point.sent_mw
        if not len(case.links) and not case.branches.shift_deg.any():
            injection = point.output_mw @ case.generator_shares - point.served_mw @ case.load_shares
            assert (abs(fresh_flows(case, 1, injection)) <= case.branches.limit_mw + 1e-5).all(), seed
        out = random_event(case, rng)
        defective = rng.random(len(case.branches)) < 0.15
        twin = Twin(case, *dispatch, out, defective, 600, state.available[0])
        found = adequa.cascade(case, case.components.name[out], hidden=case.branches.id[defective].tolist())
        trips = [step for step in found.steps if word(step, "kind") in ("overload-trip", "hidden-failure")]
        assert {step.elements[0]: step.time_s for step in trips} == approx(twin.trips, rel=1e-5), seed
        assert found.shed_mw == approx(twin.shed_mw, abs=1e-3), seed
        kinds += [word(step, "kind") for step in found.steps]
    for kind in ("overload-trip", "hidden-failure", "under-frequency-shedding", "collapse", "runback", "reserve"):
        assert kinds.count(kind) >= 10, kind


def test_with_instant_operators_the_shedding_is_evaluates():
    sheds = 0
    for seed, case in enumerate(random_cases()[::2]):
        out = case.components.name[random_event(case, np.random.default_rng(seed))].tolist()
        hour = 2 if case.hours else None
        expected = adequa.evaluate(case, out, hour=hour).shed_mw
        assert adequa.cascade(case, out, operator_delay_s=0, hour=hour).shed_mw == approx(expected, abs=1e-4), seed
        sheds += expected > 0
    assert sheds >= 10


def test_the_sampled_tail_matches_enumeration():
    """One unit serves every load, so the dispatch is known."""
    ends = {"A": (1, 2, 100), "B": (1, 2, 50), "C": (1, 3, 70), "D": (2, 3, 40), "E": (3, 4, 40)}
    rates = np.array([3, 1, 2, 1, 0.5])
    case = build(
        generators=[unit("G", 1, 300)],
        loads=[load(2, 70), load(3, 40), load(4, 15)],
        branches=[
            line(name, *buses, rate_mw=mw, failure_rate_per_yr=rate, repair_h=500, hidden_failure_probability=0.1)
            for (name, (*buses, mw)), rate in zip(ends.items(), rates, strict=True)
        ],
        profile=[1, 0.6],
    ).sorted()
    sizes, chances, spreads_by_b = [], [], 0
    for branch, scale, defective in product(range(5), [1, 0.6], product([False, True], repeat=5)):
        if defective[branch]:
            continue
        demand = scale * case.loads.pd_mw
        twin = Twin(case, demand, demand.sum(keepdims=True), demand, np.zeros(0), [1 + branch], defective, 600)
        sizes.append(twin.shed_mw)
        chances.append(rates[branch] / rates.sum() / 2 * 0.1 ** sum(defective) * 0.9 ** (4 - sum(defective)))
        spreads_by_b += chances[-1] * ("B" in twin.trips)
    sizes, chances = np.array(sizes), np.array(chances)
    count = 2000
    found = adequa.cascade(case, samples=count, seed=1).distribution
    assert found.events_per_yr == approx(7.5)
    assert [one.above_mw for one in found.exceedance] == [0.001, 1, 2, 5, 10, 20, 50, 100, 200]
    for one in found.exceedance:
        exact = chances[sizes > one.above_mw + 1e-4].sum()
        assert one.probability.value == approx(exact, abs=3.5 * np.sqrt(exact * (1 - exact) / count))
        assert one.per_yr.value == approx(7.5 * one.probability.value)
    assert found.mean_shed_mw.value == approx(chances @ sizes, abs=3.5 * found.mean_shed_mw.standard_error)
    assert found.mean_shed_mw.standard_error == approx(
        np.sqrt(np.cov(sizes, aweights=chances, ddof=0) / count), rel=0.1
    )
    (b,) = (one for one in found.spreaders if one.id == "B")
    assert b.cascades == approx(count * spreads_by_b, abs=3.5 * np.sqrt(count * spreads_by_b))
    worst = found.worst[0]
    assert adequa.cascade(case, worst.event, hidden=worst.hidden, hour=worst.hour).shed_mw == approx(worst.shed_mw)


@pytest.mark.parametrize("hits", [0, 3, 50])
def test_a_probability_has_the_exact_binomial_interval(hits):
    found = proportion(hits, 50, 0)
    assert (found.lower, found.upper) == approx(tuple(binomtest(hits, 50).proportion_ci()))
    assert proportion(hits, 50, 2).upper == approx(binomtest(hits + 2, 52).proportion_ci().high)


def test_the_median_of_a_hundred_lies_between_the_40th_and_the_61st():
    """A binomial of 100 and a half is at most 39 with probability 0.018, and at most 40 with 0.028."""
    found = quantile(np.arange(1.0, 101), 0.5)
    assert (found.lower, found.value, found.upper) == (40, 50, 61)
