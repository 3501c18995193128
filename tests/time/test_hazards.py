"""Failure rates that vary by hour, with each outage model."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.linalg import expm

import adequa
from tests.support.networks import build, line, load, unit
from tests.support.studies import assert_near


def years(case, count):
    return adequa.run(case, method="sequential", years=count, workers=1)


def test_a_hazard_series_moves_the_failures():
    hazard = np.where(np.arange(8760) < 744, 8.0, 0.5)
    case = build(
        generators=[unit("G", 1, 80, mttf_h=400, mttr_h=2, hazard_series="cold")],
        loads=[load(1, 50)],
        series={"cold": hazard},
    )
    by_month = np.reshape(years(case, 1000).chronology.lole_h_by_month_and_hour, (12, 24)).sum(axis=1)
    assert by_month[0] == approx(744 * 16 / 416, rel=0.03)
    assert by_month[1:].sum() == approx((8760 - 744) * 1 / 401, rel=0.03)


@pytest.mark.parametrize(
    ("units", "hazard", "mttf_h", "spare"), [(20, 3, 900, 5), (200, 40, 9900, 57), (20, 0.2, 100, 3)]
)
def test_each_unit_of_a_plant_feels_the_hazard(units, hazard, mttf_h, spare):
    case = build(
        generators=[unit("G", 1, 10 * units, mttf_h=mttf_h, mttr_h=100, units=units, hazard_series="cold")],
        loads=[load(1, 10 * (units - spare))],
        series={"cold": np.full(240, float(hazard))},
    )
    assert_near(years(case, 1000).system.lolp, stats.binom.sf(spare, units, 100 / (100 + mttf_h / hazard)))


def test_every_step_down_feels_the_hazard():
    steps = [(100, 50, 100), (50, 100, 1000), (50, 0, 100), (0, 50, 1000)]
    case = build(
        generators=[unit("G", 1, 100, hazard_series="cold")],
        unit_transitions=[{"generator": "G", "from_mw": a, "to_mw": b, "rate_per_yr": rate} for a, b, rate in steps],
        loads=[load(1, 30)],
        series={"cold": np.full(240, 3.0)},
    )
    assert_near(years(case, 2000).system.lolp, 0.09 / (1 + 0.3 + 0.09))


def periodic_mean(rates_by_hour):
    """The share of time in each state of a chain whose hours repeat, by the forward equations."""
    steps = [expm((rates - np.diag(rates.sum(axis=1))) / 20) for rates in rates_by_hour for _ in range(20)]
    chances = [np.linalg.matrix_power(np.linalg.multi_dot(steps), 1000)[0]]
    for step in steps:
        chances.append(chances[-1] @ step)
    return np.mean(chances[1:], axis=0)


def test_members_of_a_group_follow_their_own_hazards_through_each_weather_year():
    rng = np.random.default_rng(0)
    first, second = rng.choice([0, 1, 12.0], (2, 36))
    case = build(
        generators=[
            unit("A", 1, 60, mttf_h=200, mttr_h=20, hazard_series="first"),
            unit("B", 1, 60, mttf_h=100, mttr_h=40, hazard_series="second"),
        ],
        contingencies=[{"id": "both", "members": "A;B", "failure_rate_per_yr": 43.8}],
        loads=[load(1, 50)],
        series={"first": first, "second": second},
        years=[{"id": "a", "first_hour": 1, "hours": 12}, {"id": "b", "first_hour": 13, "hours": 24}],
    )
    rates = [
        np.array([[0, a, b, 1 / 200], [1 / 20, 0, 0, b], [1 / 40, 0, 0, a], [0, 1 / 40, 1 / 20, 0]])
        for a, b in zip(first / 200, second / 100, strict=True)
    ]
    assert_near(
        years(case, 8000).system.lole_h,
        np.mean([len(own) * periodic_mean(own)[3] for own in (rates[:12], rates[12:])]),
    )


def test_nothing_fails_in_a_year_with_no_hazard():
    case = build(
        generators=[unit("G", 1, 80, mttf_h=100, mttr_h=10, hazard_series="calm")],
        loads=[load(1, 50)],
        series={"calm": np.zeros(24)},
    )
    assert years(case, 200).system.lole_h.value == 0


def test_what_a_sound_component_would_save_allows_for_the_hazard():
    case = build(
        generators=[unit("G", 1, 100, mttf_h=270, mttr_h=10, hazard_series="cold")],
        branches=[line("A", 1, 2, failure_rate_per_yr=100, repair_h=10, hazard_series="cold"), line("B", 1, 2)],
        loads=[load(2, 50)],
        series={"cold": np.full(240, 3.0)},
    )
    (saving,) = years(case, 2000).diagnosis.outages
    assert saving.id == "G"
    assert_near(saving.eens_mwh, 0.1 * 50 * 240)
