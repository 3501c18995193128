"""LOLE in days counts each day at its riskiest hour, for the scope or the area in question."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import adequa
from tests.support.networks import build, line, load, unit
from tests.support.platform import adequa_cli
from tests.support.reference import shared
from tests.support.studies import everything

DAYS = 5
OUT_A_FIFTIETH = {"mttf_h": 490, "mttr_h": 10}
EITHER_OF_TWO = 1 - 0.98**2


def every_day(usual, **at_hours):
    """`h13=1` is 1 in each day's hour 13, counted from 0."""
    return [at_hours.get(f"h{hour}", usual) for hour in range(24)] * DAYS


def two_units(*more, **tables):
    """200 MW at noon and 180 MW in the evening, against two units of 110 MW. One of them carries the other hours."""
    generators = [unit("A", 1, 110, **OUT_A_FIFTIETH), unit("B", 1, 110, **OUT_A_FIFTIETH), *more]
    return build(profile=every_day(0.5, h12=1, h19=0.9), generators=generators, loads=[load(1, 200)], **tables)


def with_solar():
    return two_units(unit("PV", 1, 250, series="sun"), series={"sun": every_day(0, h12=1)})


def days_of(case, **options):
    return everything(case, load="daily-peak", **options)


@pytest.mark.parametrize("model", ["copperplate", "dc", "ac"])
def test_solar_moves_the_risk_to_the_evening(model):
    assert days_of(with_solar(), model=model).system.lole_d.value == approx(DAYS * EITHER_OF_TWO)


@pytest.mark.parametrize("variance_reduction", ["auto", "none"])
def test_sampling_counts_the_same_hours(variance_reduction):
    options = {"samples": 20_000, "variance_reduction": variance_reduction, "workers": 1}
    days = adequa.run(with_solar(), load="daily-peak", **options).system.lole_d
    assert days.value == approx(DAYS * EITHER_OF_TWO, abs=4 * days.standard_error + 1e-9, rel=0)
    assert days.standard_error < 0.05 * days.value


def test_maintenance_makes_a_light_hour_the_riskiest():
    """On the second day both units are away for one night hour, so that day is certain to lose load."""
    away = [{"component": name, "first_hour": 27, "hours": 1} for name in "AB"]
    assert days_of(two_units(maintenance=away)).system.lole_d.value == approx(1 + (DAYS - 1) * EITHER_OF_TWO)


def test_the_net_peak_is_not_the_riskiest_hour_where_the_solar_is_unreliable():
    """Net of solar, noon has 50 MW and the evening 180 MW. But the plant is out half the time, and noon's 300 MW is
    then more than both units give."""
    plant = unit("PV", 1, 250, series="sun", mttf_h=10, mttr_h=10)
    generators = [unit("A", 1, 110, **OUT_A_FIFTIETH), unit("B", 1, 110, **OUT_A_FIFTIETH), plant]
    hourly = {"profile": every_day(0.2, h12=1, h19=0.6), "series": {"sun": every_day(0, h12=1)}}
    case = build(generators=generators, loads=[load(1, 300)], **hourly)
    assert days_of(case).system.lole_d.value == approx(DAYS * (0.5 + 0.5 * 0.02**2))


def town_behind_a_tie():
    """The system peaks at 13:00. The town peaks at 21:00, when its 80 MW needs the 20 MW tie and both its units."""
    return build(
        series={"plain": every_day(0.5, h13=1), "town": every_day(0.5, h21=1)},
        buses=[{"id": "1", "area": "plain"}, {"id": "2", "area": "town"}],
        generators=[unit("big", 1, 3000), unit("firm", 2, 55), unit("small", 2, 12, **OUT_A_FIFTIETH)],
        loads=[load(1, 900, series="plain"), load(2, 80, series="town")],
        branches=[line("tie", 1, 2, rate_mw=20)],
    )


@pytest.mark.parametrize("model", ["zonal", "dc"])
def test_each_area_and_scope_has_its_own_hour(model):
    result = days_of(town_behind_a_tie(), model=model)
    assert {area.area: area.lole_d.value for area in result.areas} == approx({"plain": 0, "town": DAYS * 0.02})
    assert (result.system.lole_d.value, result.generation_only.lole_d.value) == approx((DAYS * 0.02, 0))


def test_an_areas_margin_is_found_at_its_own_peak():
    """The town has 87 MW for its 80. With more than 7 MW added, it is short every day."""
    options = {"model": "zonal", "method": "enumerate", "order": 9, "workers": 1}
    margin = adequa.margin(town_behind_a_tie(), area="town", standard_days=0.5, **options)
    assert (margin.peak_mw, margin.load_add_mw.value) == approx((80, 7), abs=0.05)


def test_the_margin_of_a_system_that_fails_in_the_evening_is_negative():
    """The standard is met only once one unit can carry the evening's 180 MW."""
    margin = adequa.margin(with_solar(), standard_days=0.1, workers=1)
    assert margin.load_add_mw.value == approx(-70, abs=0.1)


@pytest.mark.parametrize(
    ("flags", "words"),
    [([], "riskiest hour"), (["--method", "sequential", "--years", "200"], "simulated")],
)
def test_the_margin_says_how_it_counts_days(flags, words):
    done = adequa_cli("margin", "rbts", "--standard-days", "2", "--workers", "1", *flags)
    assert done.returncode == 0, done.stderr
    assert words in " ".join(done.stdout.split())


def test_the_riskiest_hour_is_at_most_the_days_that_lose_load_in_any_hour():
    case = with_solar()
    simulated = adequa.run(case, method="sequential", years=3000, workers=1).system.loss_days
    assert 0.5 * simulated.value < days_of(case).system.lole_d.value < simulated.upper


def test_prestons_published_days():
    """His G2020 has 1,000 MW of hydro, 810 of wind, and 250 each of solar and rooftop. G2020A is the case as it is."""
    case = adequa.load_case(shared("systems/preston"))
    smaller = np.append(case.generators.pmax_mw[:-4], [1000, 810, 250, 250])
    g2020 = replace(case, generators=replace(case.generators, pmax_mw=smaller))
    options = {"model": "copperplate", "load": "daily-peak", "workers": 1}
    assert adequa.run(g2020, **options).system.lole_d.value == approx(0.100005, rel=1e-4)
    assert adequa.run(case, load_uncertainty=0.0768, **options).system.lole_d.value == approx(0.100048, rel=0.02)


def city_at_risk_every_evening(needed_out, chance, *, in_one_area):
    """No two of the 120 days are alike. The system peaks at 13:00, with a small risk that sampling is tilted towards.
    The city peaks at 19:00, and is short then if all of its `needed_out` small units are out."""
    rng = np.random.default_rng(3)
    hour = np.arange(120 * 24) % 24
    rates = {"mttf_h": 10 * (1 - chance) / chance, "mttr_h": 10}
    return build(
        series={
            "plain": np.where(hour == 13, 1, 0.7) * rng.uniform(0.85, 1, len(hour)),
            "city": np.where(hour == 19, 1, 0.7) * rng.uniform(0.97, 1, len(hour)),
        },
        buses=[{"id": "1", "area": "plain"}, {"id": "2", "area": "plain" if in_one_area else "city"}],
        generators=[
            *(unit(f"U{number}", 1, 100, mttf_h=950, mttr_h=50) for number in range(50)),
            unit("firm", 2, 80),
            *(unit(f"C{number}", 2, 12, **rates) for number in range(needed_out)),
        ],
        loads=[load(1, 3800, series="plain"), load(2, 100, series="city")],
        branches=[line("tie", 1, 2, rate_mw=10)],
    )


@pytest.mark.parametrize(
    ("needed_out", "chance", "model"),
    [(1, 1e-3, "zonal"), (1, 1e-4, "dc"), (2, 0.02, "dc"), (4, 0.25, "zonal"), (4, 0.25, "dc")],
)
def test_a_rare_local_shortage_is_found_on_days_whose_trials_never_meet_it(needed_out, chance, model):
    case = city_at_risk_every_evening(needed_out, chance, in_one_area=model == "dc")
    result = adequa.run(case, model=model, load="daily-peak", samples=40_000, workers=1)
    days = result.system.lole_d
    assert days.value == approx(120 * chance**needed_out, rel=0.03, abs=4 * days.standard_error)
    assert days.standard_error < 0.05 * days.value
    assert any("found by trials" in warning for warning in result.warnings)
