from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import adequa
from tests.support.networks import build, line, load, radial_pair, random_network, triangle, unit
from tests.support.oracles import dc_shedding, markov_indices
from tests.support.studies import everything, table


def test_every_index_of_a_small_system_by_hand():
    system = everything(radial_pair()).system
    # Sound only with all three in: 0.9 · 0.9 · 0.98. One unit out sheds 40 MW; anything worse, 100 MW.
    sound, one_unit_out = 0.7938, 2 * 0.9 * 0.1 * 0.98
    edns_mw = 40 * one_unit_out + 100 * (1 - sound - one_unit_out)
    frequency = sound * (2 * 8760 / 900 + 8760 / 490)
    expected = {
        "lolp": 1 - sound,
        "lole_h": (1 - sound) * 8760,
        "edns_mw": edns_mw,
        "eens_mwh": edns_mw * 8760,
        "lolf": frequency,
        "duration_h": (1 - sound) * 8760 / frequency,
        "bpec_min": edns_mw * 8760 * 60 / 100,
        "interruption_cost": edns_mw * 8760 * 5000,
    }
    assert {name: getattr(system, name).value for name in expected} == approx(expected)
    assert system.edns_mw.upper == approx(edns_mw)


def test_a_profile_is_summed_over_its_own_hours():
    system = everything(radial_pair(profile=[0.5, 0.5, 1])).system
    # At 50 MW one unit is enough: load is lost with both out or the line out.
    low = 1 - 0.99 * 0.98
    assert system.lole_h.value == approx(2 * low + 0.2062)
    assert system.eens_mwh.value == approx(2 * low * 50 + 40 * 0.1764 + 100 * low)


def test_a_failure_that_ends_the_shedding_counts_as_a_crossing():
    # The triangle sheds only while its weak line is in service.
    system = everything(triangle(failure_rate_per_yr=10, repair_h=87.6)).system
    assert system.lolp.value == approx(100 / 110)
    assert system.lolf.value == approx(100 / 110 * 10)


def small_case(seed):
    """Seven components that can fail, and three load levels."""
    case = random_network(seed, buses=5, shifts=False)
    units, branches = case.generators, case.branches
    return replace(
        case,
        generators=replace(units, mttf_h=np.where(np.arange(len(units)) < 3, units.mttf_h, np.nan)),
        branches=replace(branches, failure_rate_per_yr=branches.failure_rate_per_yr * (np.arange(len(branches)) < 4)),
        profile=[0.45, 0.7, 0.7, 1],
    )


@pytest.mark.parametrize("seed", [0, 2, 5, 6])
def test_indices_match_a_markov_chain_solved_directly(seed):
    case = small_case(seed)
    failing = np.flatnonzero(case.components.failure_rate)

    def shedding_at(scale):
        def shedding(out):
            down = np.isin(np.arange(len(case.components.id)), failing[out])
            unit_out, branch_out = np.split(down, [len(case.generators)])
            shed_mw = dc_shedding(case, 1.0 - unit_out, branch_out, case.loads.pd_mw * scale, 1)
            return [shed_mw.sum(), *np.bincount(case.load_bus, shed_mw, len(case.buses))]

        return shedding

    rates = case.components.failure_rate[failing], case.components.repair_rate[failing]
    by_level = {scale: markov_indices(*rates, shedding_at(scale)) for scale in set(case.profile)}
    assert table(everything(case, load="peak")) == approx(by_level[1], rel=1e-4, abs=1e-5)
    expected = np.mean([by_level[scale] for scale in case.profile], axis=0)
    assert table(everything(case)) == approx(expected, rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("order", [0, 1, 2])
def test_bounds_hold_for_the_whole_state_space(seed, order):
    case = small_case(seed)
    whole, part = everything(case), adequa.run(case, method="enumerate", order=order)
    for true, bounded in zip([whole.system, *whole.buses], [part.system, *part.buses], strict=True):
        for name in ("lolp", "lole_h", "edns_mw", "eens_mwh", "bpec_min", "interruption_cost"):
            estimate = getattr(bounded, name)
            assert estimate.lower * (1 - 1e-9) <= getattr(true, name).value <= estimate.upper * (1 + 1e-9)
        assert 0 <= bounded.lolf.lower <= true.lolf.value * (1 + 1e-9)
        assert not any([bounded.lolf.HasField("upper"), *map(bounded.duration_h.HasField, ["lower", "upper"])])


@pytest.mark.parametrize("variance_reduction", ["auto", "none"])
def test_sampling_errors_are_calibrated(variance_reduction):
    case = radial_pair(profile=[0.3, 0.5, 0.7, 1])
    true = everything(case).system
    runs = [adequa.run(case, samples=600, seed=s, variance_reduction=variance_reduction).system for s in range(150)]
    for name in ("lolp", "eens_mwh", "lolf", "duration_h", "interruption_cost"):
        estimates, true_value = [getattr(run, name) for run in runs], getattr(true, name).value
        values = np.array([estimate.value for estimate in estimates])
        held = np.mean([estimate.lower <= true_value <= estimate.upper for estimate in estimates])
        assert held >= 0.9
        # An interval that always holds must be narrow: nearly all is then known, and it allows for an unseen event.
        assert held < 1 or np.mean([estimate.upper - estimate.lower for estimate in estimates]) < 0.1 * true_value
        assert np.mean([estimate.standard_error for estimate in estimates]) == approx(values.std(), rel=0.2)


def test_no_event_is_not_reported_as_certainty():
    case = build(generators=[unit("G", 1, 50, mttf_h=1e11, mttr_h=1)], loads=[load(1, 30)])
    result = adequa.run(case, samples=1000, variance_reduction="none")
    # The exact Poisson bound for no events is −ln(0.025) of them.
    assert (result.system.lolp.value, result.system.lolp.upper) == (0, approx(3.68888 / 1000))
    assert result.system.edns_mw.upper == approx(30 * 3.68888 / 1000)
    assert any("None of the 1,000 samples" in warning for warning in result.warnings)


def test_what_cannot_be_given_is_unset():
    case = build(
        generators=[unit("G", 1, 50)], loads=[load(1, 30, voll_per_mwh=10), load(2, 30)], branches=[line("a", 1, 2)]
    )
    result = everything(case)
    assert result.bus(1).interruption_cost.value == approx(5 * 8760 * 10)
    assert not result.bus(2).HasField("interruption_cost")
    assert not result.system.HasField("interruption_cost")
    assert not result.system.HasField("duration_h")


@pytest.mark.parametrize("options", [{"method": "enumerate"}, {"samples": 100}, {"method": "sequential", "years": 2}])
def test_a_base_case_that_sheds_is_the_first_warning(options):
    # The weak line lets 60 of the 90 MW through.
    first = adequa.run(triangle(), **options).warnings[0]
    assert first.startswith("THE BASE CASE ALREADY SHEDS LOAD: 30.000 MW")
    assert not any("BASE CASE" in warning for warning in adequa.run(triangle(60), **options).warnings)


@pytest.mark.parametrize("seed", range(4))
def test_certain_loss_is_no_more_than_certain(rbts, seed):
    lolp = adequa.run(rbts, load="peak", rating_scale=0.5, samples=2000, seed=seed).system.lolp
    assert 0.8 < lolp.lower < lolp.value <= lolp.upper <= 1


def test_few_samples_on_top_of_a_control_do_not_claim_its_precision():
    case = adequa.load_case("rts79-gencos")
    true = adequa.run(case, variance_reduction="none", samples=1_000_000, workers=1).system.lole_h
    found = [adequa.run(case, samples=500, seed=seed).system.lole_h for seed in range(12)]
    assert all(one.lower < true.upper and true.lower < one.upper for one in found)
    assert min(one.upper - one.lower for one in found) > 0.01 * true.value
