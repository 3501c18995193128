"""Capacity tables, contract risk and deliverable-capacity tables, after Zare and Iranpour."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

import adequa
from adequa.analyses.delivery import with_sound_units
from adequa.cli.main import app
from tests.support.networks import build, line, load, unit
from tests.support.oracles import markov_indices


@pytest.fixture(scope="module")
def gencos():
    return adequa.load_case("rts79-gencos")


def chances(table):
    return {state.capacity_mw: state.probability for state in table.states}


def test_the_genco_tables(gencos):
    _, second, third = map(chances, adequa.capacity_tables(gencos).companies)
    assert (len(second), len(third)) == (24, 364)
    found = [second[1251], second[1054], second[1096], third[1470]]
    assert found == approx([0.72694, 0.11478, 0.06058, 0.60736], abs=1e-5)
    peaks = [company.contracted_peak_mw for company in adequa.contract_risk(gencos).companies]
    assert peaks == approx([475, 1122, 1253])


def test_the_system_s_table_gives_the_published_risk_and_frequency(rts79):
    short = next(state for state in adequa.capacity_tables(rts79).system.states if state.capacity_mw < 2850)
    assert (short.cumulative_probability, short.cumulative_frequency) == approx((0.08457806, 19.566), rel=5e-5)


def test_frequencies_match_a_markov_chain():
    sizes, failure, repair = np.array([10, 25, 25, 40]), [4, 9, 6, 20], [100, 50, 80, 60]
    rows = zip(sizes.tolist(), failure, repair, strict=True)
    case = build(
        generators=[unit(f"G{n}", 1, mw, mttf_h=8760 / f, mttr_h=8760 / r) for n, (mw, f, r) in enumerate(rows)]
    )
    states = adequa.capacity_tables(case).system.states
    levels = np.array([state.capacity_mw for state in states])
    expected = markov_indices(failure, repair, lambda out: 1.0 * (sizes @ ~out <= levels))
    assert [state.cumulative_probability for state in states] == approx(expected[0])
    assert [state.cumulative_frequency for state in states] == approx(expected[2])


def test_rounding_keeps_the_mean(rts79):
    table = chances(adequa.capacity_tables(rts79, step_mw=50).system)
    units = rts79.generators.take(rts79.generators.pmax_mw > 0)
    assert not any(mw % 50 for mw in table)
    assert np.dot(*zip(*table.items(), strict=True)) == approx(
        units.pmax_mw @ (units.mttf_h / (units.mttf_h + units.mttr_h))
    )


def test_contract_risk_matches_brute_force():
    sizes, out, price, profile = [30, 50, 50], [0.1, 0.05, 0.2], np.array([20, 90, 40]), np.array([0.5, 1, 0.8])
    units = [unit(f"G{n}", 1, sizes[n], company="A", mttf_h=1 - out[n], mttr_h=out[n]) for n in range(3)]
    case = build(
        generators=[*units, unit("other", 1, 500, company="B")],
        loads=[load(1, 120), load(2, 40)],
        branches=[line("L", 1, 2)],
        contracts=[{"id": "a", "company": "A", "load": "1", "share": 0.5}, {"id": "b", "company": "A", "mw": 15}],
        profile=profile,
        series={"spot_price": price},
    )

    def damage(promised_mw):
        return sum(
            np.where(down, out, 1 - np.array(out)).prod()
            * price
            * np.maximum(promised_mw - np.dot(sizes, ~np.array(down)), 0)
            for down in itertools.product([False, True], repeat=3)
        )

    (found,) = adequa.contract_risk(case, [{"company": "A", "load": "2"}]).companies
    assert list(found.hourly_damage) == approx(damage(60 * profile + 15))
    assert found.added_damage == approx((damage(100 * profile + 15) - damage(60 * profile + 15)).sum())


@pytest.mark.parametrize("shedding", ["pro-rata", "priority"])
@pytest.mark.parametrize("rating_scale", [1, 0.8])
def test_delivery_tables_give_a_direct_study_s_indices_for_a_new_profile(rts79, rating_scale, shedding):
    options, profile = (
        {"order": 2, "min_probability": 3e-7, "rating_scale": rating_scale, "shedding": shedding},
        1.04 * rts79.profile[::3],
    )
    found = adequa.delivery_indices(adequa.delivery_tables(rts79, **options), profile)
    direct = adequa.run(replace(with_sound_units(rts79), profile=profile), method="enumerate", workers=1, **options)
    assert direct.system.eens_mwh.value > 0
    for own in (found.system, *found.buses):
        true = direct.bus(own.bus) if own.bus else direct.system
        assert (own.lole_h.value, own.eens_mwh.value) == approx(
            (true.lole_h.value, true.eens_mwh.value), rel=0.01, abs=1e-7
        )


@pytest.mark.parametrize(("system_wide", "near_mw"), [(False, 60), (True, 50)])
def test_load_is_raised_until_a_limit_binds(system_wide, near_mw):
    fails = {"failure_rate_per_yr": 8760 / 90, "repair_h": 10}
    case = build(
        generators=[unit("G", 1, 120)],
        loads=[load(1, 25), load(2, 30)],
        branches=[line("a", 1, 2, rate_mw=30, **fails), line("b", 1, 2, rate_mw=30, **fails)],
    )
    tables = adequa.delivery_tables(case, system_wide=system_wide)
    near, far = tables.load_points
    assert chances(far) == approx({60: 0.81, 30: 0.18, 0: 0.01})
    (with_both,) = (state.capacity_mw for state in near.states if state.probability == approx(0.81))
    assert with_both == approx(near_mw, abs=0.1)
    # With the far bus cut off, the near one is still served whole at the highest level.
    assert any("no limit was reached" in warning for warning in tables.warnings)


def group(members, chance):
    return {"id": "both", "members": members, "failure_rate_per_yr": 876 * chance / (1 - chance), "repair_h": 10}


def test_a_follower_also_goes_with_a_group_that_names_it():
    case = build(
        generators=[
            unit("A", 1, 100, mttf_h=90, mttr_h=10, company="X"),
            unit("B", 1, 50, follows="A", company="Y"),
            unit("C", 1, 60, company="Y"),
        ],
        loads=[load(1, 80)],
        contingencies=[group("B;C", 0.5)],
    )
    tables = adequa.capacity_tables(case)
    assert chances(tables.companies[1]) == approx({110: 0.45, 60: 0.05, 0: 0.5})
    assert chances(tables.system) == approx({210: 0.45, 100: 0.45, 60: 0.05, 0: 0.05})


@pytest.mark.parametrize(("members", "lolp"), [("A;B", 0.01), ("A;B;L", 1 - 0.99 * 0.8)])
def test_delivery_counts_a_groups_branches_and_not_its_units(members, lolp):
    case = build(
        generators=[unit("A", 1, 100), unit("B", 1, 100)],
        branches=[line("L", 1, 2, failure_rate_per_yr=876 / 99, repair_h=10)],
        loads=[load(2, 80)],
        contingencies=[group(members, 0.2)],
    )
    assert adequa.delivery_indices(adequa.delivery_tables(case), [1]).system.lole_h.value == approx(lolp)


def test_delivery_weighs_the_weather_years(tmp_path):
    case = build(
        generators=[unit("A", 1, 200)],
        branches=[line("L", 1, 2, failure_rate_per_yr=876 / 99, repair_h=10)],
        loads=[load(2, 100)],
        profile=[1, 0.6, 0.2, 0.2],
        years=[{"id": "a", "first_hour": 1, "hours": 2}, {"id": "b", "first_hour": 3, "hours": 2, "weight": 3}],
    )
    adequa.write_case(case, tmp_path / "case")
    printed = CliRunner().invoke(app, ["delivery", str(tmp_path / "case")]).output
    figures = re.search(r"System +(\S+) +(\S+)", printed).groups()
    assert [float(one) for one in figures] == approx([0.01 * 2, 0.01 * (160 / 4 + 40 * 3 / 4)])
    with pytest.raises(adequa.InputError, match="weights"):
        adequa.delivery_indices(adequa.delivery_tables(case), [1, 1], [1])
