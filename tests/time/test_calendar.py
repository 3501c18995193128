"""Dates in a study: days, seasons, maintenance, single hours, flat loads and the forecast's error. All by hand."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest
from pytest import approx
from scipy.stats import norm

import adequa
from adequa.wire.cases import case_from_message, case_to_message
from tests.support.networks import build, extended, line, load, unit
from tests.support.studies import everything


def one_bus(profile, start="", *units, **tables):
    """100 MW of capacity, and 100 MW of load times the profile."""
    years = [{"id": "Y", "first_hour": 1, "hours": len(profile), "start": start}] if start else []
    tables = {"years": years, "loads": [load(1, 100)]} | tables
    return build(profile=profile, generators=[unit("G", 1, 100), *units], **tables)


def simulated(case, years=2):
    return adequa.run(case, method="sequential", years=years, workers=1)


def high_in(hours, count):
    return [1.1 if hour in hours else 0.8 for hour in range(count)]


def test_storage_does_not_refill_at_the_new_year_of_a_year_from_july():
    """From 20:00 on 31 December, eight hours are 10 MW short. The battery covers four."""
    battery = unit("B", 1, 10, energy_mwh=40, charge_mw=10)
    result = simulated(one_bus(high_in(range(4412, 4420), 8760), "2021-07-01 00:00", battery))
    assert (result.system.lole_h.value, result.system.eens_mwh.value) == approx((4, 40))
    event = result.chronology.events[0]
    assert (event.time, event.weather_year, event.season) == ("2022-01-01 00:00", "Y", "winter")
    assert result.chronology.hourly_risk[0].time[-1] == "2022-01-01 03:00"
    assert result.chronology.lole_h_by_month_and_hour[:5] == approx([1, 1, 1, 1, 0])


def test_an_evening_over_midnight_utc_is_one_day_by_the_systems_clock():
    in_utc = one_bus(high_in(range(22, 26), 48), "2021-07-01 00:00+00:00")
    local = replace(in_utc, time_zone="America/Chicago")
    for case, days in [(in_utc, 2), (local, 1)]:
        for result, index in [(simulated(case), "loss_days"), (everything(case, load="daily-peak"), "lole_d")]:
            assert getattr(result.system, index).value == approx(days)
            assert any("stamped in UTC" in warning for warning in result.warnings) == (case is in_utc)
    assert not any("stamped in UTC" in warning for warning in everything(in_utc).warnings)


def test_a_day_of_25_hours_is_one_day_and_a_programme_has_one_call_in_it():
    """The first and the last hour of 7 November are short."""
    response = unit("DR", 1, 10, energy_mwh=99, max_calls_per_day=1)
    case = replace(one_bus(high_in([0, 24], 49), "2021-11-07 00:00"), time_zone="America/New_York")
    assert simulated(case).system.loss_days.value == 1
    assert everything(case, load="daily-peak").system.lole_d.value == approx(1)
    assert simulated(
        replace(extended(case, generators=[response]), time_zone=case.time_zone)
    ).system.lole_h.value == approx(1)


@pytest.mark.parametrize(
    ("seasons", "expected"),
    [
        ([], {"winter": 1, "spring": 1, "summer": 0, "autumn": 0}),
        ([{"id": "cold", "months": "Nov-Mar"}], {"cold": 2, "other": 0}),
        (
            [{"id": "a", "first_day": "12-15", "last_day": "02-28"}, {"id": "b", "months": "3;7"}],
            {"a": 1, "b": 1, "other": 0},
        ),
    ],
)
def test_the_last_hour_of_a_leap_february_and_the_first_of_march(seasons, expected):
    result = simulated(one_bus(high_in([47, 48], 72), "2020-02-28 00:00", seasons=seasons))
    assert {one.season: one.lole_h.value for one in result.seasons} == approx(expected)
    assert sum(one.loss_days.value for one in result.seasons) == approx(result.system.loss_days.value)
    assert sum(one.eens_mwh.value for one in result.seasons) == approx(result.system.eens_mwh.value)


def two_winters(**maintenance):
    """Four days from 27 February, in a leap year and in the next. All the load is lost during maintenance."""
    years = [
        {"id": str(year), "first_hour": 1 + 96 * place, "hours": 96, "start": f"{year}-02-27 00:00"}
        for place, year in enumerate((2020, 2021))
    ]
    rows = [{"component": "G", **maintenance}] if maintenance else []
    return one_bus([hour / 256 for hour in range(1, 193)], years=years, maintenance=rows)


@pytest.mark.parametrize(
    ("row", "first_hours", "hours"),
    [
        ({"start": "03-01", "hours": 5}, ["2020-03-01 00:00", "2021-03-01 00:00"], 10),
        ({"start": "02-28", "end": "03-01"}, ["2020-02-28 00:00", "2021-02-28 00:00"], 72 + 48),
        ({"start": "02-28 22:00", "hours": 4}, ["2020-02-28 22:00", "2021-02-28 22:00"], 8),
        ({"start": "12-20", "end": "02-27 06:00"}, ["2020-02-27 00:00", "2021-02-27 00:00"], 12),
        ({"start": "2021-03-01 06:00", "end": "2021-03-01 09:00"}, ["2021-03-01 06:00"], 3),
        ({"start": "2031-03-01 06:00", "hours": 3}, ["2020-03-01 06:00", "2021-03-01 06:00"], 6),
        ({"start": "2020-03-01 06:00", "hours": 3, "weather_year": "2021"}, ["2021-03-01 06:00"], 3),
        ({"start": "2030-04-01", "end": "2031-04-15"}, ["2020-02-27 00:00", "2021-02-27 00:00"], 192),
        ({"first_hour": 25, "hours": 2, "weather_year": "2020"}, ["2020-02-28 00:00"], 2),
    ],
)
def test_maintenance_by_date(row, first_hours, hours):
    case = two_winters(**row)
    assert everything(case).system.lole_h.value == approx(hours / 2)
    assert sorted({event.time for event in simulated(case, years=20).chronology.events}) == first_hours


@pytest.mark.parametrize(
    ("options", "hour"),
    [
        ({"hour": "2021-02-27 05:30"}, 102),
        ({"hour": datetime(2020, 2, 29, 1)}, 50),
        ({"hour": "03-01 00:00", "weather_year": "2020"}, 73),
        ({"hour": 3, "weather_year": "2021"}, 99),
        ({"hour": "7"}, 7),
    ],
)
def test_an_hour_by_its_date(options, hour):
    assert adequa.evaluate(two_winters(), "G", **options).shed_mw == approx(100 * hour / 256)


def test_an_hour_in_another_zone_is_shown_by_the_systems_clock():
    case = replace(two_winters(), time_zone="Asia/Tokyo")
    analysis = adequa.contingencies(case, hour=datetime(2021, 2, 27, tzinfo=UTC), workers=1)
    assert "hour 106 (2021-02-27 09:00+09:00, weather year 2021)" in analysis.warnings[-1]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: adequa.evaluate(two_winters(), hour="03-01 00:00"), "is in 2 weather years"),
        (lambda: adequa.evaluate(two_winters(), hour="2022-03-01"), "run from 2020-02-27 00:00 to 2020-03-02 00:00"),
        (lambda: adequa.evaluate(two_winters(), hour="noon"), "is not a date"),
        (lambda: adequa.run(two_winters(), hour="03-01"), "applies only to single states"),
        (lambda: two_winters(start="02-30", hours=1), "start: '02-30' is not a date"),
        (lambda: two_winters(start="02-27"), "give this or hours"),
        (lambda: two_winters(hours=4), "first_hour: must be at least 1"),
        (lambda: two_winters(start="2020-02-28", end="2020-02-20"), "must be after start"),
        (lambda: one_bus([1], seasons=[{"id": "a", "months": "1-6"}, {"id": "b", "months": "June"}]), "b shares days"),
        (lambda: one_bus([1], load_steps=[{"step": "1", "multiplier": 1, "probability": 0.5}]), "add up to 0.5"),
    ],
)
def test_what_is_refused(attempt, message):
    with pytest.raises(adequa.InputError, match=message):
        attempt()


@pytest.mark.parametrize("model", ["profile", "levels"])
def test_a_flat_load_follows_no_profile_and_no_level(model):
    """At half the load there are 50 + 60 MW, and at a quarter 25 + 60 MW."""
    levels = [{"fraction_of_peak": share, "probability": 0.5} for share in (0.5, 0.25)]
    loads = [load(1, 100), {"id": "centre", "bus": "1", "pd_mw": 60, "flat": True}]
    result = everything(one_bus([0.5, 0.25], loads=loads, load_levels=levels), load=model)
    assert (result.system.lolp.value, result.system.edns_mw.value) == approx((0.5, 5))


def test_a_flat_load_has_no_forecast_error():
    """Only the highest step, of 30 % on 10 MW, takes the load past 100 MW."""
    loads = [load(1, 10), {"id": "centre", "bus": "1", "pd_mw": 87.5, "flat": True}]
    result = everything(one_bus([1], loads=loads), load_uncertainty=0.1)
    assert result.system.edns_mw.value == approx(0.5 * norm.sf(2.5))


def two_areas(**tables):
    return build(
        buses=[{"id": "1", "area": "a"}, {"id": "2", "area": "b"}],
        generators=[unit("G", 1, 310)],
        loads=[load(1, 100), load(2, 200)],
        branches=[line("L", 1, 2)],
        profile=[1, 0.5],
        **tables,
    )


def test_each_area_has_its_own_deviation():
    """A step of the error is 4 + 2 MW, so the second and the third pass the 10 MW of margin, by 2 and by 8."""
    case = two_areas(areas=[{"id": "a", "load_uncertainty": 0.04}, {"id": "b", "load_uncertainty": 0.01}])
    second, third = norm.sf(1.5) - norm.sf(2.5), norm.sf(2.5)
    result = everything(case)
    assert (result.system.lole_h.value, result.system.eens_mwh.value) == approx(
        (second + third, 2 * second + 8 * third)
    )
    assert everything(case, load_uncertainty=0).system.lole_h.value == 0


STEPS = [
    {"step": "high", "probability": 0.25, "multiplier": 1.1},
    {"step": "high", "area": "b", "multiplier": 1.02},
    {"step": "low", "probability": 0.75, "multiplier": 0.9},
]


def test_listed_steps():
    """In the high step there are 110 + 204 MW."""
    case = two_areas(load_steps=STEPS)
    assert everything(case).system.eens_mwh.value == approx(0.25 * 4)
    assert everything(case, load="daily-peak").system.lole_d.value == approx(0.25)
    for found in (simulated(case, years=4000), adequa.run(case, samples=4000, variance_reduction="none", workers=1)):
        assert found.system.eens_mwh.value == approx(1, abs=0.15)
    assert adequa.margin(case, standard_hours=0.1, method="enumerate", workers=1).peak_mw == approx(300)


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_it_is_all_stored_and_written(name, tmp_path):
    more = {
        "load_steps": STEPS[::2],
        "seasons": [{"id": "s", "months": "6-8"}],
        "loads": [load(1, 1, id="F", flat=True)],
    }
    case = replace(extended(two_winters(start="03-01", end="03-02"), **more), time_zone="Europe/Oslo")
    adequa.write_case(case, tmp_path / name)
    assert adequa.load_case(tmp_path / name).hash == case_from_message(case_to_message(case)).hash == case.hash
    assert case.hash != replace(case, time_zone="").hash
