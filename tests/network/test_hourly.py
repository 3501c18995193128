"""Hourly files, the published shapes of derated states and common modes, and RTS-GMLC."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import adequa
from adequa.formats.readers import read_case
from adequa.formats.readers.text import File
from tests.network.samples import notes, row
from tests.network.test_tables import problems, read
from tests.support.reference import shared

GMLC = {
    "SourceData/bus.csv": "Bus ID,BaseKV,Bus Type,MW Load,MVAR Load,V Mag,V Angle,"
    "MW Shunt G,MVAR Shunt B,Area,lat,lng\n"
    "1,230,Ref,60,5,1,0,0,0,1,33,-113\n2,230,PQ,140,9,1,0,0,0,1,34,-114\n",
    "SourceData/branch.csv": "UID,From Bus,To Bus,R,X,B,Cont Rating,LTE Rating,STE Rating,Perm OutRate,Duration,"
    "Tr Ratio,Length\nA1,1,2,0,0.1,0,175,190,200,0.2,16,0,3\n",
    "SourceData/gen.csv": "GEN UID,Bus ID,Fuel,MW Inj,MVAR Inj,V Setpoint p.u.,PMax MW,PMin MW,QMax MVAR,QMin MVAR,"
    "MTTF Hr,MTTR Hr,Fuel Price $/MMBTU,Output_pct_1,Output_pct_2,Output_pct_3,HR_incr_1,HR_incr_2,HR_incr_3,VOM\n"
    "CT,1,NG,0,0,1,100,10,9,0,900,30,4,0.6,1,NA,8000,9000,NA,1\nW,2,Wind,0,0,1,50,0,0,0,0,0,0,0,0,NA,0,0,NA,0\n",
    "SourceData/timeseries_pointers.csv": "Simulation,Category,Object,Parameter,Scaling Factor,Data File\n"
    "DAY_AHEAD,Generator,W,PMax MW,50,../timeseries_data_files/WIND/DAY_AHEAD_wind.csv\n"
    "REAL_TIME,Generator,W,PMax MW,50,../timeseries_data_files/WIND/REAL_TIME_wind.csv\n"
    "DAY_AHEAD,Area,1,MW Load,200,../timeseries_data_files/Load/DAY_AHEAD_load.csv\n",
    "timeseries_data_files/Wind/DAY_AHEAD_wind.csv": "Year,Month,Day,Period,W\n2020,1,31,24,10\n2020,2,1,1,25\n",
    "timeseries_data_files/Load/DAY_AHEAD_load.csv": "Year,Month,Day,Period,1\n2020,1,31,24,150\n2020,2,1,1,100\n",
}


def test_series_keep_their_names_and_follow_the_hours():
    case = read(series="Wind N;HOUR;pv\n0,5;2;25%\n1;1;0\n", generators="id,bus,pmax_mw,series\nG1,007,100,Wind N\n")
    assert {name: list(values) for name, values in case.series.items()} == {"Wind N": [1, 0.5], "pv": [0, 0.25]}


def test_a_column_of_remarks_is_not_a_series():
    case = read(series="hour,w,Remarks\n1,1,checked\n2,0,\n")
    assert (list(case.series), "columns not used: Remarks" in notes(case)) == (["w"], True)


def test_years_are_laid_end_to_end_with_their_weights():
    case = read(
        load="year,hour,fraction_of_peak\n2012,1,0.1\n2011,1,0.3\n2012,2,0.2\n",
        series="year,hour,w\n2011,1,3\n2012,1,1\n2012,2,2\n",
        years="id,weight\n2011,3\n2012,1\n",
    )
    assert (list(case.profile), list(case.series["w"])) == ([0.1, 0.2, 0.3], [1, 2, 3])
    assert row(case.years, "2011") == {"id": "2011", "first_hour": 3, "hours": 1, "weight": 3}


def test_one_year_of_load_serves_every_weather_year():
    case = read(series="year,hour,w\na,1,1\na,2,2\nb,1,3\nb,2,4\n")
    assert list(case.profile) == [0.5, 1, 0.5, 1]


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("timestamp", "%Y-%m-%dT%H:%M:%SZ"),
        ("hour", "%Y-%m-%d %H:%M"),
        ("Date", "%d/%m/%Y %H:%M"),
        ("datetime", "%m/%d/%y %I:%M %p"),
        ("time", "%d.%m.%Y %H:%M"),
        ("time", '"%b %d, %Y %H:%M"'),
        ("date,hour", "%d-%b-%Y,%H"),
        ("date,time", "%Y%m%d,%H:%M"),
    ],
)
def test_dates_may_stand_for_the_hours(header, spelling):
    hours = [2, 0, 1, 3]
    stamps = [(datetime(2030, 2, 1, 22) + timedelta(hours=hour)).strftime(spelling) for hour in hours]
    text = f"{header},fraction_of_peak\n" + "".join(f"{a},{b / 4}\n" for a, b in zip(stamps, hours, strict=True))
    assert list(read(load=text).profile) == [0, 0.25, 0.5, 0.75]


def test_offsets_from_utc_carry_over_a_change_of_clocks():
    text = "time,fraction_of_peak\n2030-03-31 01:00+01:00,0.5\n2030-03-31 03:00+02:00,1\n"
    assert list(read(load=text).profile) == [0.5, 1]
    assert "change of clocks" in problems(load=text.replace("+01:00", "").replace("+02:00", ""))[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"series": "hour,w\n1,1\n2,\n"}, "series.csv, line 3: w: is missing"),
        ({"series": "hour,w\n1,1\n2,1-\n"}, "series.csv, line 3: w: '1-' is not a number"),
        ({"series": "hour,w\n1,1\n"}, "has 1 hours, where another series has 2"),
        ({"series": "hour,w,w\n1,1,1\n2,1,1\n"}, "w: the column is there twice"),
        ({"load": "date,fraction_of_peak\n2030-01-01,1\n2030-01-02,1\n"}, "each hour must be there once"),
        (
            {"load": "year,hour,fraction_of_peak\na,1,1\n", "years": "id,weight\nb,1\n"},
            "a is not in the table of years",
        ),
    ],
)
def test_faulty_hours_are_refused(changes, message):
    assert message in "\n".join(problems(**changes))


def test_published_shapes_become_states_and_contingencies():
    case = read(
        x_derated_states="id,derated_capacity_mw,p_up,p_derated,p_down,derated_to_up_per_yr\nG1,50,0.9,0.06,0.04,87.6",
        branches="id,from_bus,to_bus,x_pu\nL1,007,Süd,0.1\nL2,007,Süd,0.1\n",
        common_mode="group,branch_1,branch_2,failure_rate_per_yr,repair_h\nT,L1,L2,0.5,16\n",
    )
    states = case.unit_states
    assert (list(states.capacity_mw), list(states.probability)) == ([50, 0], [0.06, 0.04])
    assert states.duration_h == pytest.approx([100, np.nan], nan_ok=True)
    assert case.contingencies.rows() == [{"id": "T", "members": "L1;L2", "failure_rate_per_yr": 0.5, "repair_h": 16}]


def test_a_cases_own_table_may_give_a_forced_outage_rate():
    assert read(generators="id,bus,pmax_mw,FOR,mttr_h\nG1,007,100,0.2,25\n").generators.mttf_h == pytest.approx([100])


def test_the_layout_of_rts_gmlc(tmp_path):
    for name, text in GMLC.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    case = adequa.load_case(tmp_path / "SourceData")
    assert {name: list(values) for name, values in case.series.items()} == {"W": [0.2, 0.5], "area_1": [0.75, 0.5]}
    assert (list(case.offers.mw), list(case.offers.price_per_mwh)) == ([60, 40], [33, 37])
    assert (row(case.buses, "2")["longitude"], list(case.components.failure_rate)) == (-114, [8760 / 900, 0, 0.2])
    uploaded = [File(name.split("/")[-1], text.encode()) for name, text in GMLC.items()]
    assert read_case("x", uploaded).hash == adequa.load_case(tmp_path).hash == case.hash
    with pytest.raises(adequa.InputError, match=r"line 4: data_file: DAY_AHEAD_load\.csv is missing"):
        read_case("x", uploaded[:-1])


def test_rts_gmlc_opens_as_published():
    case = adequa.load_case(shared("systems/rts-gmlc"))
    assert (len(case.buses), len(case.generators), len(case.branches), case.hours) == (73, 158, 120, 8784)
    # The first rows of its regional load and of its wind.
    assert 2850 * case.series["area_2"][0] == pytest.approx(1102.675901)
    assert 847 * case.series[row(case.generators, "303_WIND_1")["series"]][0] == pytest.approx(480.8)
    battery = {"energy_mwh": 150, "initial_mwh": 75, "charge_mw": 50, "efficiency": 0.85}
    assert row(case.generators, "313_STORAGE_1").items() >= battery.items()
    assert row(case.generators, "212_CSP_1").items() >= {"energy_mwh": 1200, "inflow_mw": 200}.items()
    assert (list(case.links.max_mw), "reserves" in notes(case)) == ([100], True)


def stamped(*stamps):
    return read(load="timestamp,fraction_of_peak\n" + "".join(f"{stamp},0.5\n" for stamp in stamps))


@pytest.mark.parametrize(
    ("stamp", "warns"),
    [
        ("2021-01-01 00:00", False),
        ("2021-01-01 01:00", False),
        ("2021-01-01T00:00-05:00", False),
        ("2021-01-01T00:00+09:30", False),
        ("2021-01-01 07:00", True),
        ("2021-06-01 00:00", True),
    ],
)
def test_a_year_that_starts_elsewhere_is_named(stamp, warns):
    assert (f"starts at {stamp}" in notes(stamped(stamp))) == warns


def test_only_a_leap_day_may_be_left_out():
    assert "leaves out 29 February" in notes(stamped("2020-02-28 23:00", "2020-03-01 00:00"))
    with pytest.raises(adequa.InputError, match="each hour must be there once"):
        stamped("2021-02-27 23:00", "2021-03-01 00:00")


def test_maintenance_against_hours_from_0_is_named():
    case = read(load="hour,fraction_of_peak\n0,1\n1,1\n", maintenance="component,first_hour,hours\nG1,1,1\n")
    assert "counts rows from 1" in notes(case)
