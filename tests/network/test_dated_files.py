"""Dated hourly files: the layouts that operators publish, with invented values, and what is refused or warned of."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adequa
from adequa.formats.readers import read_case
from adequa.formats.readers.hourly.grid import Grid, by_parsing, by_splitting
from adequa.model.calendar import Calendar
from tests.network import test_tables as own
from tests.network.samples import as_file, notes, read
from tests.network.test_damage import JUNK, damaged
from tests.network.test_published_tables import GRID, beside, followed, hours

# Each has the same three hours of 50, 100 and 200 MW, around an autumn change of clocks where it has one. The second
# item is when they begin.
PUBLISHED = {
    "ENTSO-E": (
        '"Time (CET/CEST)","Day-ahead Total Load Forecast [MW] - BZN|XX","Actual Total Load [MW] - BZN|XX"\n'
        '"31.03.2019 01:00 - 31.03.2019 02:00","N/A","50"\n"31.03.2019 02:00 - 31.03.2019 03:00","",""\n'
        '"31.03.2019 03:00 - 31.03.2019 04:00","-","100"\n"31.03.2019 04:00 - 31.03.2019 05:00","7","200"',
        "2019-03-31 01:00+01:00",
    ),
    "ENTSO-E's new platform": (
        '"MTU (CET/CEST)","Area","Actual Total Load (MW)","Day-ahead Total Load Forecast (MW)"\n'
        '"27/10/2024 02:00:00 (CEST) - 27/10/2024 02:00:00 (CET)","BZN|XX","50","n/e"\n'
        '"27/10/2024 02:00:00 (CET) - 27/10/2024 03:00:00","BZN|XX","100","n/e"\n'
        '"27/10/2024 03:00:00 - 27/10/2024 04:00:00","BZN|XX","200","9"',
        "2024-10-27 02:00+02:00",
    ),
    "EIA-930": (
        "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,"
        'Demand Forecast (MW),Demand (MW)\nXX,01/21/2024,1,01/21/2024 1:00:00 AM,01/21/2024 9:00:00 AM,"1,100",50\n'
        "XX,01/21/2024,2,01/21/2024 2:00:00 AM,01/21/2024 10:00:00 AM,,100\n"
        "XX,01/21/2024,3,01/21/2024 3:00:00 AM,01/21/2024 11:00:00 AM,,200",
        "2024-01-21 00:00-08:00",
    ),
    "EIA-930's API": (
        "period,respondent,type,type-name,demand\n2024-01-21T03,XX,D,Demand,200\n2024-01-21T02,XX,D,Demand,100\n"
        "2024-01-21T01,XX,D,Demand,50",
        "2024-01-21 00:00+00:00",
    ),
    "CAISO": (
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,TAC_AREA_NAME,POS,MW\n"
        "2024-11-03T09:00:00-00:00,2024-11-03T10:00:00-00:00,2024-11-03,25,XX-TAC,7,100\n"
        "2024-11-03T08:00:00-00:00,2024-11-03T09:00:00-00:00,2024-11-03,2,XX-TAC,7,50\n"
        "2024-11-03T10:00:00-00:00,2024-11-03T11:00:00-00:00,2024-11-03,3,XX-TAC,7,200",
        "2024-11-03 08:00+00:00",
    ),
    "MISO": (
        "A title\n\nMarketDay,HourEnding,LoadResource Zone,MTLF (MWh),ActualLoad (MWh)\n07/21/2023,24,XX,1,50\n"
        "MarketDay,HourEnding,LoadResource Zone,MTLF (MWh),ActualLoad (MWh)\n07/22/2023,1,XX,1,100\n"
        "07/22/2023,2,XX,1,200\nThe figures are provisional",
        "2023-07-21 23:00-05:00",
    ),
    "SPP": (
        "MarketHour, CSWS, Total\n01/21/2025 07:00:00,,50\n01/21/2025 08:00:00,1,100\n01/21/2025 09:00:00,1,200",
        "2025-01-21 06:00+00:00",
    ),
    "NYISO": (
        '"Time Stamp","Time Zone","Name","PTID","Load"\n"11/03/2024 01:00:00","EDT","XX",1,50\n'
        '"11/03/2024 01:00:00","EST","XX",1,100\n"11/03/2024 02:00:00","EST","XX",1,200',
        "2024-11-03 01:00-04:00",
    ),
    "PJM": (
        "datetime_beginning_utc,datetime_beginning_ept,nerc_region,zone,load_area,mw,is_verified\n"
        "11/3/2024 5:00:00 AM,11/3/2024 1:00:00 AM,R,XX,XX,50,True\n"
        "11/3/2024 6:00:00 AM,11/3/2024 1:00:00 AM,R,XX,XX,100,True\n"
        "11/3/2024 7:00:00 AM,11/3/2024 2:00:00 AM,R,XX,XX,200,False",
        "2024-11-03 01:00-04:00",
    ),
    "ERCOT's native load": (
        "Hour Ending,COAST,Total\n11/03/2024 02:00,1,50\n11/03/2024 02:00 DST,1,100\n11/03/2024 03:00,1,200",
        "2024-11-03 01:00-04:00",
    ),
    "ERCOT's weather zones": (
        "OperDay,HourEnding,COAST,TOTAL,DSTFlag\n11/03/2024,02:00,1,50,N\n11/03/2024,02:00,1,100,Y\n"
        "11/03/2024,03:00,1,200,N",
        "2024-11-03 01:00-04:00",
    ),
    "ISO-NE": (
        '"C","A report"\n"C","Report for: 11/03/2024 - 11/03/2024"\n"H","Date","Hour Ending","Total Load"\n'
        '"H","Date","HE","MWh"\n"D","11/03/2024","02",50\n"D","11/03/2024","02X",100\n"D","11/03/2024","03",200\n'
        '"T","3 lines"',
        "2024-11-03 01:00-04:00",
    ),
    "AEMO": (
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP\n"
        + "".join(
            f"X1,2020/01/21 {at // 2:02}:{at % 2 * 30:02}:00,{mw},-9\n"
            for at, mw in enumerate([40, 60, 100, 100, 210, 190], 1)
        ),
        "2020-01-21 00:00+10:00",
    ),
}


@pytest.mark.parametrize("publisher", PUBLISHED)
def test_a_published_layout(publisher):
    text, start = PUBLISHED[publisher]
    case = beside(text)
    assert list(case.profile) == [0.25, 0.5, 1]
    assert Calendar.of(case).years[0].time(0) == start


@pytest.mark.parametrize("publisher", PUBLISHED)
@settings(max_examples=40)
@given(place=st.integers(0, 10_000), length=st.none() | st.integers(0, 6), junk=JUNK)
def test_a_damaged_one_gives_a_case_or_a_located_problem(publisher, place, length, junk):
    try:
        case = beside(damaged(PUBLISHED[publisher][0].encode(), place, length, junk))
    except adequa.InputError as error:
        assert all(problem.where for problem in error.problems)
    else:
        assert len(Calendar.of(case).day) == case.hours


def dated(header, start, count, value=lambda at: 100):
    return "\n".join([f"time,{header}", *(f"{at},{value(at)}" for at in hours(start, count))])


def test_pvwatts_is_paired_with_any_year_by_standard_time():
    """The sun shines at 12:00 standard time, which is 13:00 by the clock in July."""
    rows = (
        f'"{at.month}","{at.day}","{at.hour}","{3000 * (at.hour == 12)}"' for at in hours(datetime(2001, 1, 1), 8760)
    )
    preamble = ['"DC System Size (kW)","4"', *['"Array Type","Fixed"'] * 30]
    sun = "\n".join([*preamble, '"Month","Day","Hour","AC System Output (W)"', *rows])
    load = "\n".join(["time,MW", *(f"2020-07-01 {hour:02}:00,150" for hour in range(24))])
    hourly = [as_file("load.csv", load), as_file("pvwatts_hourly.csv", sun)]
    case = read(GRID.replace("'wind'; 'wind'", "'solar'; 'wind'"), hourly=hourly, time_zone="America/Denver")
    assert followed(case, "generators", "G1") == [0.75 * (hour == 13) for hour in range(24)]


def test_a_series_of_another_year_is_paired_by_its_dates_and_lends_a_leap_year_its_28_february():
    wind = dated("wind", datetime(2011, 1, 1), 8760, lambda at: at.day / 32)
    case = beside(dated("MW", datetime(2020, 1, 1), 8784), wind)
    days = [28 if f"{at:%m%d}" == "0229" else at.day for at in hours(datetime(2020, 1, 1), 8784)]
    assert followed(case, "generators", "G1") == [day / 32 for day in days]
    assert "by month, day and hour" in notes(case)


def test_a_cases_own_january_year_follows_a_file_from_july():
    profile = "\n".join(
        [
            "hour,fraction_of_peak",
            *(f"{n},{at.month / 16}" for n, at in enumerate(hours(datetime(2001, 1, 1), 8760), 1)),
        ]
    )
    files = [as_file(name, text) for name, text in (own.CLEAN | {"load.csv": profile}).items()]
    output = as_file("g.csv", dated("G1", datetime(2021, 7, 1), 8760, lambda at: at.month / 16))
    case = read_case("test", files, hourly=[output])
    assert list(case.profile) == list(case.series["G1"])
    assert case.profile[0] == 7 / 16


def test_a_converted_case_keeps_its_dates_and_is_joined_to_more_files_by_them(tmp_path):
    load = as_file("load.csv", dated("MW", datetime(2021, 7, 1), 72, lambda at: 110 + at.hour))
    case = read(GRID, hourly=[load], time_zone="America/Chicago")
    adequa.write_case(case, tmp_path / "case")
    assert adequa.load_case(tmp_path / "case").hash == case.hash
    in_utc = dated("wind", datetime(2021, 7, 1), 96, lambda at: at.hour / 32).replace(":00,", ":00Z,")
    (tmp_path / "wind.csv").write_text(in_utc)
    more = adequa.load_case(tmp_path / "case", hourly=tmp_path / "wind.csv")
    assert (list(more.profile), followed(more, "generators", "G1")[0]) == (list(case.profile), 5 / 32)


def test_a_part_of_a_year_is_not_averaged_with_whole_ones():
    case = beside(dated("MW", datetime(2021, 1, 1), 8760 + 4344))
    assert (list(case.years.hours), case.hours) == ([8760], 8760)
    assert "left out: 2022-01-01 00:00 to 2022-07-01 00:00" in notes(case)


def test_summers_are_weather_years():
    case = beside(*(dated("MW", datetime(year, 6, 1), 2208) for year in (2012, 2007)))
    assert (list(case.years.id), list(case.years.hours)) == (["2007", "2012"], [2208, 2208])


def test_weather_years_may_share_the_dates_of_one_year_of_study():
    rows = [f"{year},{at},{year - 1900}" for year in (2007, 2008) for at in hours(datetime(2030, 1, 1), 30)]
    case = beside("\n".join(["weather year,time,MW", *rows]))
    assert (list(case.years.id), set(case.years.start)) == (["2007", "2008"], {"2030-01-01 00:00"})


def test_energy_in_short_steps_adds_up():
    rows = (f"2021-01-01 00:{minute:02},30" for minute in range(0, 60, 15))
    assert list(beside("\n".join(["time,load (MWh)", *rows])).profile) == [120 / 200]


def test_uneven_steps_count_by_their_length():
    rows = ["00:00,200", "00:15,100", "00:20,100", "00:30,120", "01:00,150", "01:30,150"]
    text = "\n".join(["time,MW", *(f"2021-01-01 {row}" for row in rows)])
    assert beside(text).profile * 200 == pytest.approx([200 / 4 + 100 / 4 + 120 / 2, 150])


def test_what_nothing_uses_cannot_refuse_a_file():
    wide = beside("hour,MW,price,price\n1,150,#N/A,1\n2,200,3,")
    long = beside("hour,Node,MW\n1,1,10\n2,1,20\n1,elsewhere,x\n2,elsewhere,5\n1,third,5")
    assert (list(wide.profile), followed(long, "areas", "1")) == ([0.75, 1], [0.25, 0.5])


def from_noon(header, stamp):
    return "\n".join([f"{header},MW", *(f"{stamp.format(hour)},150" for hour in range(12, 18))])


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (from_noon("Timestamp (GMT-08:00)", "2021-01-21 {}:00"), "14:00"),
        (from_noon("Time (UTC+1)", "2021-01-21 {}:00"), "05:00"),
        (from_noon("Time (HST)", "2021-01-21 {}:00"), "16:00"),
        (from_noon("date,time", "2021-01-21,{}:00 UTC"), "06:00"),
        (from_noon("date,time", "2021-01-21,{}:00-05:00"), "11:00"),
        (from_noon("year,month,day,hour,time_zone", "2021,1,21,{},UTC"), "06:00"),
        (from_noon("time,tz", "2021-01-21 {}:00,America/New_York"), "11:00"),
        (from_noon("date,hour,minute", "2021-01-21,{0},0,150\n2021-01-21,{0},30"), "12:00"),
        (from_noon("time", "2021-01-21 {}:59"), "12:00"),
        (from_noon("time,local_time", "2021-01-21 {0}:00,2021-01-21 {0}:00+01:00"), "05:00"),
        ("Source,Time Zone\nNSRDB,0\n" + from_noon("Year,Month,Day,Hour,Minute", "2021,1,21,{},30"), "06:00"),
        ("ts,MW\n1611230400,150\n1611234000,150\n1611237600,150", "06:00"),
        ("date,HE,MW\n2021-01-21,2300,150\n2021-01-21,2400,150\n2021-01-22,0100,150", "22:00"),
        ("date,hour ending,MW\n2021-01-21,23,150\n2021-01-22,0,150\n2021-01-22,1,150", "22:00"),
        ("date,hour ending,MW\n2021-01-21,23:00,150\n2021-01-21,00:00,150\n2021-01-22,01:00,150", "22:00"),
    ],
)
def test_wherever_a_file_states_its_clock(text, start):
    assert list(beside(text, time_zone="America/Chicago").years.start) == [f"2021-01-21 {start}-06:00"]


def with_own_load(load, hourly, **tables):
    texts = own.CLEAN | {"load.csv": load} | {f"{name}.csv": text for name, text in tables.items()}
    return read_case("test", [as_file(name, text) for name, text in texts.items()], hourly=[as_file("g.csv", hourly)])


@pytest.mark.parametrize(("own_zone", "other_zone"), [("", "-06:00"), ("-06:00", "")])
def test_a_folders_load_and_another_file_share_their_clock(own_zone, other_zone):
    load, output = (
        dated(header, datetime(2021, 1, 1), 48, lambda at: at.hour / 32).replace(":00,", f":00{zone},")
        for header, zone in [("fraction_of_peak", own_zone), ("G1", other_zone)]
    )
    case = with_own_load(load, output, years="id,first_hour,hours,weight\n1,1,24,1\n2,25,24,3")
    assert list(case.profile) == list(case.series["G1"]) == [hour / 32 for hour in range(24)] * 2
    assert (list(case.years.weight), case.years.start[1]) == ([1, 3], "2021-01-02 00:00-06:00")


def test_a_folders_load_with_no_zone_is_not_taken_for_utc():
    output = dated("G1", datetime(2021, 1, 1), 48, lambda at: 1).replace(":00,", ":00Z,")
    with pytest.raises(adequa.InputError, match="--time-zone"):
        with_own_load(dated("fraction_of_peak", datetime(2021, 1, 1), 48, lambda at: 1), output)


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("month,day,hour", lambda at, number: f"{at:%m,%d,%H}"),
        ("year,month,day,hour", lambda at, number: f"{1990 + at.month * 5 % 13},{at:%m,%d,%H}"),
        ("hour", lambda at, number: number),
    ],
)
def test_a_year_with_no_dates_of_its_own_follows_a_folders_load_from_july(header, stamp):
    rows = (f"{stamp(at, number)},{at.month / 16}" for number, at in enumerate(hours(datetime(2001, 1, 1), 8760), 1))
    load = dated("fraction_of_peak", datetime(2021, 7, 1), 8760, lambda at: at.month / 16)
    case = with_own_load(load, "\n".join([f"{header},G1", *rows]))
    assert list(case.profile) == list(case.series["G1"])


def test_a_count_of_the_days_is_no_key():
    rows = (f"{day},{hour},{100 * day}" for day in (1, 2) for hour in range(1, 25))
    assert list(beside("\n".join(["day,hour,MW", *rows])).profile) == [0.5] * 24 + [1] * 24


def test_a_row_for_each_day():
    header = ",".join(["Date", *(f"HE{hour}" for hour in range(1, 26))])
    rows = (",".join([f"2021-01-0{day}", *(str(100 * day + hour) for hour in range(24)), ""]) for day in (1, 2))
    assert beside("\n".join([header, *rows])).profile * 200 == pytest.approx([*range(100, 124), *range(200, 224)])


def test_named_years_that_are_only_parts_are_left_out():
    rows = (f"{at.year - (at.month < 7)},{at},150" for at in hours(datetime(2021, 1, 1), 2 * 8760))
    case = beside("\n".join(["weather_year,time,MW", *rows]))
    assert (list(case.years.start), case.hours) == (["2021-07-01 00:00"], 8760)


@pytest.mark.parametrize(("years_of_wind", "starts"), [(1, [2021, 2022]), (2, [2022])])
def test_calendar_years_of_output_do_not_move_a_planning_year(years_of_wind, starts):
    wind = dated("wind", datetime(2022, 1, 1), 8760 * years_of_wind, lambda at: at.month / 16)
    case = beside(dated("MW", datetime(2021, 7, 1), 2 * 8760), wind)
    assert list(case.years.start) == [f"{year}-07-01 00:00" for year in starts]
    assert followed(case, "generators", "G1")[0] == 7 / 16


JANUARY = dated("MW", datetime(2021, 1, 1), 744)


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ([JANUARY, dated("MW", datetime(2021, 3, 1), 744)], "672 are missing: 2021-02-01 00:00 to 2021-03-01 00:00"),
        ([JANUARY, dated("MW", datetime(2021, 1, 31), 48, lambda at: 150)], "24 hours, from 2021-01-31 00:00"),
        ([JANUARY, dated("wind", datetime(2021, 1, 1), 400, lambda at: 1)], "does not have the same hours"),
        ([JANUARY, dated("wind", datetime(2021, 1, 1), 744, lambda at: 1).replace(":00,", ":00Z,")], "--time-zone"),
        ([dated("MW", datetime(2021, 1, 1), 8000), dated("MW", datetime(2022, 1, 1), 8760)], "760 are missing"),
        (["time,MW\n2021-01-01 00:00Z,150\n2021-01-01 01:00,150"], "line 3: time: .* gives no offset"),
        (["zone,MW\n1,40\n2,50"], "has no column of times"),
        (["time,area 1 MW\n2021-01-01 00:00,900"], "900 MW, which is over 5 times the 40 MW"),
        (["time,MW\n2021-01-01 00:00,150\n2021-01-01 0x:00,150\n2021-01-01 02:00,150"], "line 3: time: '2021-01-01 0x"),
    ],
)
def test_the_true_cause_is_named_once(texts, cause):
    with pytest.raises(adequa.InputError, match=cause) as caught:
        beside(*texts)
    assert len(caught.value.problems) == 1


def test_files_may_repeat_an_hour_that_they_agree_on():
    case = beside(JANUARY + f"\n{datetime(2021, 2, 1)},100", dated("MW", datetime(2021, 1, 1) + timedelta(days=31), 24))
    assert (case.hours, "count once" in notes(case)) == (768, True)


def test_an_unknown_zone_is_refused_with_a_hint():
    with pytest.raises(adequa.InputError, match=r"time_zone.*America/Chicago"):
        beside(JANUARY, time_zone="America/Chicgo")


@settings(max_examples=300)
@given(
    st.lists(
        st.lists(
            st.sampled_from(["1", " 2 ", '"3"', ' "4" ', '"5,6"', '"', "", '"7\n8"', 'a"b']), min_size=1, max_size=3
        ),
        max_size=4,
    )
)
def test_splitting_gives_what_parsing_does_or_else_nothing(rows):
    def cells(grid):
        found = [(grid.lines[row], grid.row(row)) for row in range(len(grid))]
        return grid.header, [row for row in found if any(row[1])], grid.misfits

    body = "\n".join(["hour,MW", *map(",".join, rows)])
    empty = Grid(as_file("h.csv", body), 1, [], ",", np.zeros(0, np.int64), [], [])
    if (quick := by_splitting(empty, body)) is not None:
        assert cells(quick) == cells(by_parsing(empty, body))
    elif all(len(row) == 2 and set(row) <= {"1", " 2 ", '"3"', ' "4" '} for row in rows):
        pytest.fail("plain rows were not split")
