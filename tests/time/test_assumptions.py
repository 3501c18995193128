"""Lossy stores, demand response, scheduled maintenance and outage rates by temperature, worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.model.errors import InputError
from adequa.network.maintenance import scheduled
from tests.support.networks import build, load, unit
from tests.support.studies import assert_near
from tests.time.test_storage import unserved_mwh

AMPLE = {"energy_mwh": 1000}
PAYBACK = AMPLE | {"payback_share": 1.5, "payback_mw": 10}


@pytest.mark.parametrize(
    ("loads_mw", "store", "expected_mwh"),
    [
        ([115, 115], {"energy_mwh": 25, "discharge_efficiency": 0.8}, 10),  # 20 of the 25 MWh come out.
        ([50, 50, 120], {"energy_mwh": 20, "self_discharge_per_h": 0.5}, 17.5),  # 10, 5 and 2.5 are left.
        ([50] * 9 + [120], {"energy_mwh": 20, "self_discharge_per_h": 0.1, "charge_mw": 5}, 2),  # It is kept topped up.
        ([110] * 5, AMPLE | {"max_h_per_call": 2}, 10),  # It rests in the third hour.
        ([110] * 5, AMPLE | {"max_h_per_call": 2, "max_calls_per_yr": 1}, 30),
        ([110, *[50] * 9, 115, 50, 117], AMPLE | {"max_calls_per_yr": 2}, 17),
        ([110, 111, *[50] * 9, 112, 113], AMPLE | {"max_h_per_yr": 3}, 13),
        ([110, 50, 115, *[50] * 21, 117, 50, 104], AMPLE | {"max_calls_per_day": 1}, 19),
        ([110, 50, 112], PAYBACK, 12),  # 5 of the 15 MWh are still owed,
        ([110, 50, 50, 112], PAYBACK, 0),
        ([110, 95, 95, 112], PAYBACK, 12),  # as they are where only 5 MW are spare.
        ([110, 50, 50, 112], PAYBACK | {"energy_mwh": 15}, 7),  # Payback restores no energy.
    ],
)
def test_one_resource(loads_mw, store, expected_mwh):
    assert unserved_mwh(loads_mw, unit("S", 2, 20, **store)) == approx(expected_mwh, abs=1e-3)


def test_a_call_is_kept_for_what_storage_cannot_cover():
    programme = unit("P", 2, 20, max_calls_per_yr=1, **AMPLE)
    assert unserved_mwh([110, 50, 120], programme, unit("S", 2, 10, energy_mwh=10)) == approx(0)


def test_an_hour_of_a_call_counts_once_however_often_units_change_in_it():
    # The flickering unit cuts each hour into pieces. Two hours of 20 MW are given, and the third is a rest.
    flickering = unit("F", 1, 1e-4, mttf_h=0.1, mttr_h=0.1)
    programme = unit("P", 2, 20, max_h_per_call=2, **AMPLE)
    assert unserved_mwh([120] * 3, flickering, programme) == approx(20, abs=0.01)


def test_maintenance_goes_where_the_load_leaves_room():
    # Only weeks 2 and 3 can spare A, and then only week 5 can spare B.
    case = build(
        generators=[unit("A", 1, 60, maintenance_weeks=2), unit("B", 1, 40, maintenance_weeks=1)],
        loads=[load(1, 100)],
        profile=np.repeat([1, 0.3, 0.35, 0.9, 0.55], 168),
    )
    planned = scheduled(case).maintenance
    assert (planned.first_hour.tolist(), planned.hours.tolist()) == ([169, 673], [336, 168])
    # At 1.2 times the load, week 1 lacks 20 MW, week 3 lacks 2, week 4 lacks 8 and week 5 lacks 6.
    assert adequa.run(case, method="enumerate", load_scale=1.2).system.eens_mwh.value == approx(36 * 168)


def test_the_calendar_of_rts79_beats_a_thousand_random_ones():
    # Weeks by unit size, from the IEEE Reliability Test System (IEEE Trans. PAS-98, 1979).
    weeks_by_mw = {12: 2, 20: 2, 50: 2, 76: 3, 100: 3, 155: 4, 197: 4, 350: 5, 400: 6}
    case = adequa.load_case("rts79")
    units = case.generators.take(case.generators.pmax_mw > 0)
    size_mw = units.pmax_mw.astype(int)
    weeks = np.array([weeks_by_mw[mw] for mw in size_mw])
    chance = units.mttr_h / (units.mttf_h + units.mttr_h)
    load_mw = np.ceil(case.profile.reshape(52, 168) * 2850 - 1e-6).astype(int)
    # By week and available capacity: the hours that are short. Convolution is a product of Fourier transforms.
    short_h = (load_mw[:, :, None] > np.arange(3456)).sum(axis=1)
    spectra = chance[:, None] + (1 - chance[:, None]) * np.exp(-2j * np.pi * np.outer(size_mw, np.arange(1729)) / 3456)
    whole = spectra.prod(axis=0)

    def lole_h(first_week):
        weekly = np.tile(whole, (52, 1))
        for first, length, inverse in zip(first_week, weeks, inverses, strict=True):
            weekly[first : first + length] *= inverse
        return np.vdot(weights, weekly).real

    inverses = 1 / spectra
    weights = np.fft.rfft(short_h) * np.r_[1, [2] * 1727, 1] / 3456
    assert lole_h([52] * len(weeks)) == approx(9.394, abs=0.001)  # The published figure, with no maintenance.
    planned = scheduled(replace(case, generators=replace(units, maintenance_weeks=weeks))).maintenance
    rows = planned.positions("scheduled:" + units.id)
    assert (planned.hours[rows] == weeks * 168).all()
    assert (planned.first_hour + planned.hours - 1 <= 8736).all()
    random = np.random.default_rng(0)
    best_h = min(lole_h(random.integers(0, 53 - weeks)) for _ in range(1000))
    assert lole_h(planned.first_hour[rows] // 168) < best_h


def exposed(temperatures_c, **cells):
    cells = {"mttf_h": 9.9, "mttr_h": 0.1, "outage_class": "CT", "temperature_series": "air"} | cells
    points = [(10, 10), (-10, 30)]
    return build(
        generators=[unit("G", 1, 100, **cells)],
        loads=[load(1, 50)],
        profile=np.ones(len(temperatures_c)),
        series={"air": temperatures_c},
        temperature_outages=[{"outage_class": "CT", "temperature_c": c, "outage_percent": p} for c, p in points],
    )


def test_a_unit_is_out_as_its_class_is_at_each_temperature(tmp_path):
    # 30 % below the table, 20 % halfway along it, and 10 % at its end, for 40 hours each.
    case = exposed(np.repeat([-20.0, 0, 10], 40))
    adequa.write_case(case, tmp_path / "case")
    assert adequa.load_case(tmp_path / "case").hash == case.hash
    result = adequa.run(case, method="sequential", years=100, model="copperplate", workers=1)
    assert_near(result.system.lole_h, 24)
    assert any("CT under air" in text for text in result.warnings)


@pytest.mark.parametrize("reduction", ["auto", "none"])
def test_sampling_follows_the_temperature_too(reduction):
    case = exposed(np.repeat([-20.0, 0, 10], 40), units=2)
    result = adequa.run(case, samples=40_000, variance_reduction=reduction, workers=1)
    # Load is lost with both of the plant's units out.
    assert_near(result.system.lole_h, 40 * (0.3**2 + 0.2**2 + 0.1**2))
    assert not any("Here they are constant" in text for text in result.warnings)


def test_sampled_outages_lag_the_weather_as_simulated_ones_do():
    # Repairs take so long that the unit sees only the mean of its two failure rates, whose odds are 3/7 and 1/9.
    case = exposed([-10.0, 10.0] * 50, mttf_h=9000, mttr_h=1000)
    odds = (3 / 7 + 1 / 9) / 2
    assert_near(adequa.run(case, samples=200_000, workers=1).system.lole_h, 100 * odds / (1 + odds))


def test_rates_by_temperature_may_have_a_column_for_each_class(tmp_path):
    case = exposed([-5.0, 5.0])
    adequa.write_case(case, tmp_path / "case")
    (tmp_path / "case/temperature_outages.csv").unlink()
    (tmp_path / "case/outage_percent_by_temperature.csv").write_text("\ufeffTemperature,CT\n-10,30\n10,10\n", "utf-8")
    assert adequa.load_case(tmp_path / "case").hash == case.hash


def test_other_methods_say_that_they_leave_the_temperature_out():
    result = adequa.run(exposed([-10.0] * 100), method="enumerate")
    assert result.system.lole_h.value == approx(1)
    assert any("follow the temperature only in a sequential study" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"discharge_efficiency": 0.9}, "discharge_efficiency.*needs energy_mwh"),
        (AMPLE | {"discharge_efficiency": 0.9, "inflow_mw": 1}, "not for a unit with an inflow"),
        (AMPLE | {"max_h_per_call": 1.5}, "max_h_per_call.*whole number"),
        (AMPLE | {"payback_share": 1}, "needs payback_mw"),
        ({"maintenance_weeks": 1}, "more than the year's 0 whole weeks"),
        ({"outage_class": "ST"}, "no rows in temperature_outages"),
        ({"mttf_h": np.inf}, "own mttf_h"),
    ],
)
def test_bad_data_is_refused(cells, fault):
    with pytest.raises(InputError, match=fault):
        exposed([0.0], **cells)
