"""Load models, wind farms and effective load curves."""

import itertools
from collections import Counter

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import adequa
from adequa.model.period import Period
from adequa.network.failures.wind import fit_weibull
from tests.support.networks import build, extended, line, load, radial_pair, unit
from tests.support.studies import assert_near, everything

TENTH_OUT = {"mttf_h": 900, "mttr_h": 100}
TURBINE = {"wind": "W", "cut_in_ms": 4, "rated_ms": 12, "cut_out_ms": 25}
METHODS = [{"method": "enumerate"}, {"samples": 20_000}, {"method": "sequential", "years": 3000}]


def eens_is(case, expected_mwh, **options):
    assert_near(adequa.run(case, workers=1, **options).system.eens_mwh, expected_mwh)


@pytest.mark.parametrize("options", METHODS)
def test_loads_follow_their_own_series_then_their_area_s_then_the_profile(options):
    case = build(
        buses=[{"id": "1", "area": "north"}, {"id": "2", "area": "north"}, {"id": "3"}],
        areas=[{"id": "north", "series": "area"}],
        generators=[unit("G", 1, 50, **TENTH_OUT), unit("sun", 3, 20, series="sun")],
        loads=[load(1, 40, series="own"), load(2, 30), load(3, 10)],
        branches=[line("a", 1, 2), line("b", 2, 3)],
        profile=[1, 0.5],
        series={"own": [0.25, 1], "area": [0.5, 1], "sun": [0, 0.5]},
    )
    # Net of the sun, the load is 35 MW and then 65 MW.
    eens_is(case, 0.9 * 15 + 0.1 * (35 + 65), **options)


@pytest.mark.parametrize("options", METHODS)
def test_weather_years_have_weights(options):
    years = [{"id": "mild", "first_hour": 1, "hours": 2, "weight": 3}, {"id": "cold", "first_hour": 3, "hours": 2}]
    case = build(generators=[unit("G", 1, 50)], loads=[load(1, 100)], profile=[0.5, 0.6, 0.9, 1], years=years)
    eens_is(case, 0.75 * 10 + 0.25 * 90, **options)


def test_the_two_variable_load_model():
    levels = [{"probability": p, "v1": v1, "v2": v2} for p, v1, v2 in [(0.5, 0, 0), (0.3, 1, 0), (0.2, 1, 1)]]
    case = build(
        generators=[unit("G", 1, 100)],
        loads=[load(1, 50, v1_mw=20, v2_mw=-10), load(2, 40, v2_mw=35)],
        branches=[line("a", 1, 2)],
        load_levels=levels,
    )
    result = everything(case)
    assert result.system.edns_mw.value == approx(0.3 * 10 + 0.2 * 35)
    assert result.bus(2).edns_mw.value == approx(0.3 * 10 * 40 / 110 + 0.2 * 35 * 75 / 135)


@pytest.mark.parametrize(("base", "load_factor"), [(0.3, 0.6), (0.4, 0.5), (0.5, 0.9)])
def test_a_fitted_duration_curve_keeps_the_peak_the_base_and_the_energy(base, load_factor):
    period = Period.of_curve(radial_pair(), base, load_factor)
    assert period.share @ period.total_mw == approx(100 * load_factor)
    assert 100 * base <= period.total_mw.min() < period.total_mw.max() == approx(100, abs=0.1)


def test_a_wind_table_matches_brute_force():
    speeds = {3: 0.2, 6: 0.3, 9: 0.25, 14: 0.2, 26: 0.05}
    curve = [{"curve": "C", "speed_ms": ms, "fraction": part} for ms, part in [(5, 0), (10, 1), (20, 1)]]
    case = build(
        generators=[
            unit("east", 1, 6, units=3, **TURBINE, **TENTH_OUT),
            unit("west", 1, 5, units=2, wind="W", power_curve="C", mttf_h=400, mttr_h=100),
        ],
        winds=[{"id": "W"}],
        wind_speeds=[{"wind": "W", "speed_ms": ms, "probability": chance} for ms, chance in speeds.items()],
        power_curves=curve,
        loads=[load(1, 4)],
    )
    expected = Counter()
    for (ms, chance), *running in itertools.product(speeds.items(), *[(0, 1)] * 5):
        east = 2 * min(ms / 12, 1) ** 3 * (4 <= ms < 25)
        west = 2.5 * {6: 0.2, 9: 0.8, 14: 1}.get(ms, 0)
        odds = [(0.1, 0.9)[on] for on in running[:3]] + [(0.2, 0.8)[on] for on in running[3:]]
        expected[round(east * sum(running[:3]) + west * sum(running[3:]), 6)] += chance * np.prod(odds)
    states = adequa.capacity_tables(case).system.states
    assert {round(one.capacity_mw, 6): one.probability for one in states} == approx(dict(expected))
    for options in METHODS[1:]:
        short_mw = sum(chance * max(4 - mw, 0) for mw, chance in expected.items())
        eens_is(case, 8760 * short_mw, **options | ({"years": 20} if "years" in options else {}))
    assert everything(case).system.edns_mw.value == approx(short_mw)


def test_a_weibull_wind_keeps_the_mean_output():
    case = build(
        generators=[unit("F", 1, 10, **TURBINE)], winds=[{"id": "W", "weibull_shape": 2, "weibull_scale_ms": 8}]
    )
    density = stats.weibull_min(2, scale=8).pdf
    mean_mw = integrate.quad(lambda ms: 10 * min(ms / 12, 1) ** 3 * density(ms), 4, 25, points=[12])[0]
    states = adequa.capacity_tables(case).system.states
    assert sum(one.capacity_mw * one.probability for one in states) == approx(mean_mw, rel=1e-3)


def test_the_weibull_fit_is_that_of_greatest_likelihood():
    speed_ms = 7 * np.random.default_rng(0).weibull(2.2, 3000)
    shape, _, scale = stats.weibull_min.fit(speed_ms, floc=0)
    assert fit_weibull(speed_ms) == approx((shape, scale), rel=1e-4)


def test_effective_load_curves_are_exact_pro_rata_on_a_copper_plate(rbts):
    result = everything(rbts, model="copperplate", curves=True)
    assert [curve.bus for curve in result.curves] == ["2", "3", "4", "5", "6"]
    assert sum(curve.eens_mwh.value for curve in result.curves) == approx(9.86135, rel=1e-6)
    for curve in result.curves:
        assert curve.eens_mwh.value == approx(curve.direct_eens_mwh.value) == result.bus(curve.bus).eens_mwh.value
        assert curve.lole_h.value == approx(curve.direct_lole_h.value)
        assert np.interp(curve.peak_mw, curve.load_mw, curve.hours) == approx(1.091560, rel=0.05)
        assert curve.hours[0] == approx(8736)


def test_elsewhere_the_direct_figure_stands_beside_the_curve_s():
    case = extended(radial_pair(profile=[0.5, 1]), loads=[load(1, 20, voll_per_mwh=1)])
    cheap = everything(case, shedding="priority", curves=True).curves[0]
    # With one unit out, bus 1 is wholly shed at peak and not at all at half load. The curve freezes the former.
    both_out, one_out = 0.01, 0.18 * 0.98
    assert cheap.direct_eens_mwh.value == approx(30 * both_out + 20 * one_out)
    assert cheap.eens_mwh.value == approx(30 * both_out + 30 * one_out)


def test_a_farm_with_no_wind_is_not_taken_as_firm():
    with pytest.raises(adequa.InputError, match="wind: is needed by a power curve"):
        build(generators=[unit("F", 1, 10, cut_in_ms=4, rated_ms=12, cut_out_ms=25)])


def test_load_levels_that_a_study_does_not_use_are_named():
    case = extended(radial_pair(), load_levels=[{"probability": 1, "fraction_of_peak": 0.5}])
    assert any("load levels are not used" in text for text in adequa.run(case, method="sequential", years=2).warnings)


def test_a_single_state_has_the_series_of_the_highest_load():
    case = build(
        generators=[unit("A", 1, 100, series="sun", cost_c1=5), unit("C", 1, 100, mttf_h=900, mttr_h=100, cost_c1=9)],
        loads=[load(1, 80)],
        profile=[0.5, 1],
        series={"sun": [1, 0.5]},
    )
    assert adequa.evaluate(case, "C").shed_mw == approx(30)
    assert adequa.clear_market(case).cost_per_h == approx(50 * 5 + 30 * 9)
    ranked = adequa.rank(case, index="margin").outages
    assert {one.id: one.margin_mw for one in ranked} == approx({"C": -30, "A": 20})


def test_bpec_goes_by_the_forecast_peak():
    case = build(generators=[unit("G", 1, 100, mttf_h=900, mttr_h=100)], loads=[load(1, 50)])
    assert adequa.run(case, method="enumerate", load_uncertainty=0.1).system.bpec_min.value == approx(60 * 876)


def test_a_curve_keeps_the_profiles_peak_and_weighted_energy():
    years = [{"id": "a", "first_hour": 1, "hours": 2}, {"id": "b", "first_hour": 3, "hours": 2, "weight": 3}]
    case = build(generators=[unit("G", 1, 0)], loads=[load(1, 100)], profile=[1.2, 0.8, 0.7, 0.5], years=years)
    assert adequa.run(case, method="enumerate", load="curve").system.edns_mw.value == approx(100 / 4 + 60 * 3 / 4)
