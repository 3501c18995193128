"""One true history, written in every layout, zone and split into files, gives the same case and the same figures.
The truth is kept with the standard library's dates alone."""

import random
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from itertools import groupby, pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import adequa
from adequa.formats.readers import read_case
from adequa.formats.readers.text import File
from adequa.model.calendar import Calendar

HOUR = timedelta(hours=1)
ZONES = ["America/Chicago", "Europe/Berlin", "Australia/Sydney", "Asia/Kolkata", "America/Phoenix", "America/St_Johns"]
# Each run of 16 days from these has a leap day, a change of clocks somewhere, or a new year.
SHORT_STARTS = [(2020, 2, 25), (2021, 3, 22), (2019, 10, 24), (2020, 9, 25), (2020, 12, 24)]
CASE = {
    "areas.csv": "id\nnorth\nsouth\n",
    "loads.csv": "id,area,pd_mw\nN,north,512\nS,south,512\n",
    "generators.csv": "id,area,pmax_mw,fuel\nG,north,900,gas\nPV,south,128,solar\n",
}


@dataclass
class History:
    zone: ZoneInfo
    instants: list[datetime]
    mw: dict[str, list[int]]

    def days_short(self):
        short = np.add(self.mw["north"], self.mw["south"]) > 900 + np.array(self.mw["solar"])
        return len(
            {at.astimezone(self.zone).date() for at, is_short in zip(self.instants, short, strict=True) if is_short}
        )


def true_history(dice, zone, start, end):
    first, last = (at.replace(tzinfo=zone).astimezone(UTC) for at in (start, end))
    instants = [first + hour * HOUR for hour in range((last - first) // HOUR)]
    ranges = {"north": (200, 512), "south": (200, 512), "solar": (3, 128)}
    return History(zone, instants, {name: [dice.randint(*ends) for _ in instants] for name, ends in ranges.items()})


def standard(at, zone):
    local = at.astimezone(zone)
    return at.astimezone(timezone(local.utcoffset() - local.dst()))


def numbered(at, zone):
    """The date, and the hour's place in it from 1, up to 23, 24 or 25."""
    local = at.astimezone(zone)
    midnight = datetime.combine(local.date(), datetime.min.time(), zone).astimezone(UTC)
    return f"{local:%m/%d/%Y},{(at - midnight) // HOUR + 1}"


def interval(at, zone):
    return " - ".join(f"{end.astimezone(zone):%d.%m.%Y %H:%M}" for end in (at, at + HOUR))


# By name: the header of the time's columns, how a step's start is written there, and the steps in an hour.
LAYOUTS = {
    "utc": ("timestamp", lambda at, zone: f"{at:%Y-%m-%dT%H:%M:%SZ}", 1),
    "utc in the header": ("datetime_beginning_utc", lambda at, zone: f"{at:%m/%d/%Y %I:%M:%S %p}", 1),
    "offsets": ("when", lambda at, zone: at.astimezone(zone).isoformat(), 1),
    "far offset": ("time", lambda at, zone: at.astimezone(timezone(-11 * HOUR)).isoformat(" "), 1),
    "unix": ("time", lambda at, zone: f"{at.timestamp():.0f}", 1),
    "local": ("Zeit", lambda at, zone: f"{at.astimezone(zone):%d.%m.%Y %H:%M}", 1),
    "standard": ("timestamp", lambda at, zone: f"{standard(at, zone):%Y-%m-%d %H:%M}", 1),
    "ends": ("interval_end", lambda at, zone: f"{(at + HOUR).astimezone(zone):%Y/%m/%d %H:%M}", 1),
    "hours ending": ("Date,HE", lambda at, zone: f"{at.astimezone(zone):%m/%d/%Y},{at.astimezone(zone).hour + 1}", 1),
    "numbered": ("Date,Hour Number", numbered, 1),
    "parts": ("Year,Month,Day,Hour", lambda at, zone: f"{at.astimezone(zone):%Y,%m,%d,%H}", 1),
    "intervals": ("MTU", interval, 1),
    "half hours": ("Date,Time", lambda at, zone: f"{at.astimezone(zone):%d %b %Y,%H:%M}", 2),
    "quarters in utc": ("time", lambda at, zone: f"{at:%Y-%m-%d %H:%M}+00:00", 4),
}


def files_of(history, names, layout, dice, *, most_files):
    header, stamp, steps = LAYOUTS[layout]
    is_long = dice.random() < 0.5
    # Standard time shows only where a file runs through a change of clocks, so such a file is left whole.
    count = 1 if layout == "standard" else dice.randint(1, most_files)
    days = [
        list(hours)
        for _, hours in groupby(
            range(len(history.instants)), lambda hour: history.instants[hour].astimezone(history.zone).date()
        )
    ]
    cuts = [0, *sorted(dice.sample(range(1, len(days)), count - 1)), len(days)]
    files = []
    for first, stop in pairwise(cuts):
        lines = [
            f"{header},Whose,MW,note"
            if is_long and len(names) > 1
            else ",".join([header, *(f"{n} MW" for n in names), "note"])
        ]
        for hour in (hour for day in days[first:stop] for hour in day):
            for step in range(steps):
                time = stamp(history.instants[hour] + step * HOUR / steps, history.zone)
                # An hour's steps differ, and their mean is the true value.
                mw = [
                    history.mw[name][hour]
                    + (steps > 1) * (-1) ** step * (hour % 2) * (history.mw[name][hour] % 128 > 0)
                    for name in names
                ]
                rows = zip(names, mw, strict=True) if "Whose" in lines[0] else [mw]
                lines += [",".join(map(str, [time, *row, "ok"])) for row in rows]
        text = "\n".join(["An export"] * dice.choice([0, 1, 45]) + lines)
        files.append(File(f"{names[0]}-{dice.random():.6f}".replace(".", "x") + ".csv", text.encode()))
    return files


def written_and_read(history, dice, layouts, most_files=3):
    hourly = files_of(history, ["north", "south"], layouts[0], dice, most_files=most_files)
    hourly += files_of(history, ["solar"], layouts[1], dice, most_files=most_files)
    dice.shuffle(hourly)
    tables = [File(name, text.encode()) for name, text in CASE.items()]
    return read_case("history", tables, hourly=hourly, time_zone=history.zone.key)


def assert_is_the_history(case, history):
    years = Calendar.of(case).years
    assert np.concatenate([year.instant_s for year in years]).tolist() == [at.timestamp() for at in history.instants]
    for name, values in case.series.items():
        size_mw = 128 if name.startswith("solar") else 512
        assert values * size_mw == pytest.approx(history.mw[name[:5]]), name
    days = adequa.run(case, model="copperplate", load="daily-peak", method="enumerate", workers=1).system.lole_d
    assert days.value * len(years) == pytest.approx(history.days_short())


@pytest.mark.parametrize("seed", range(4 * len(LAYOUTS)))
def test_some_days_in_any_layout(seed):
    dice = random.Random(seed)
    layouts = [list(LAYOUTS)[seed % len(LAYOUTS)], dice.choice(list(LAYOUTS))]
    start = datetime(*dice.choice(SHORT_STARTS))
    history = true_history(dice, ZoneInfo(dice.choice(ZONES)), start, start + timedelta(days=16))
    offsets = {at.astimezone(history.zone).utcoffset() for at in history.instants}
    if len(offsets) == 1:
        # With no change of clocks in it, nothing in a file could show that it keeps to standard time.
        layouts = [layout.replace("standard", "local") for layout in layouts]
    case = written_and_read(history, dice, layouts)
    assert_is_the_history(case, history)
    simulated = adequa.run(case, model="copperplate", method="sequential", years=2, workers=1)
    assert simulated.system.loss_days.value == history.days_short()


@pytest.mark.parametrize(
    ("zone", "month", "layouts"),
    [
        ("America/Chicago", 7, ["hours ending", "utc"]),
        ("Australia/Sydney", 1, ["standard", "ends"]),
        ("Europe/Berlin", 3, ["intervals", "numbered"]),
    ],
)
def test_two_years_from_any_month(zone, month, layouts):
    dice = random.Random(month)
    history = true_history(dice, ZoneInfo(zone), datetime(2019, month, 1), datetime(2021, month, 1))
    case = written_and_read(history, dice, layouts, most_files=7)
    assert list(case.years.id) == ["2019", "2020"]
    assert list(case.years.hours) == ([8760, 8784] if month == 1 else [8784, 8760])
    assert_is_the_history(case, history)


@pytest.mark.parametrize("layout", ["offsets", "local", "hours ending", "numbered"])
def test_the_changes_of_clocks_show_the_days_where_no_zone_is_given(layout):
    dice = random.Random(1)
    history = true_history(dice, ZoneInfo("America/Chicago"), datetime(2021, 3, 1), datetime(2021, 11, 20))
    hourly = files_of(history, ["north", "south"], layout, dice, most_files=1)
    case = read_case("history", [File(name, text.encode()) for name, text in CASE.items()], hourly=hourly)
    assert Calendar.of(case).hour_of_day.tolist() == [at.astimezone(history.zone).hour for at in history.instants]
