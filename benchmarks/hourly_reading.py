"""The time to read the hourly loads of eleven zones, in the layouts that operators publish."""

import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import groupby
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

import adequa
from benchmarks.harness import print_table, timed

ZONES = "ABCDEFGHIJK"
LONG_HEADER = '"Time Stamp","Time Zone","Name","PTID","Integrated Load"\n'


def _hours(years: int) -> list[datetime]:
    zone = ZoneInfo("America/New_York")
    first, last = (datetime(year, 1, 1, tzinfo=zone).astimezone(UTC) for year in (2024 - years, 2024))
    return [(first + timedelta(hours=hour)).astimezone(zone) for hour in range((last - first) // timedelta(hours=1))]


def _long_rows(hours: list[datetime], load_mw: Iterator[list[float]]) -> Iterator[str]:
    for at in hours:
        stamp = f'"{at:%m/%d/%Y %H:%M:%S}","{at:%Z}"'
        yield "".join(
            f'{stamp},"{zone}",{61752 + ord(zone)},{mw}\n' for zone, mw in zip(ZONES, next(load_mw), strict=True)
        )


def _write(folder: Path, years: int) -> dict[str, Path]:
    hours = _hours(years)
    load_mw = np.random.default_rng(0).uniform(500, 1000, (len(hours), len(ZONES))).round(4).tolist()
    (folder / "long.csv").write_text(LONG_HEADER + "".join(_long_rows(hours, iter(load_mw))))
    rows = (f"{at:%Y-%m-%d %H:%M},{','.join(map(str, mw))}\n" for at, mw in zip(hours, load_mw, strict=True))
    (folder / "wide.csv").write_text(f"time,{','.join(ZONES)}\n" + "".join(rows))
    (folder / "months").mkdir()
    in_turn = iter(load_mw)
    for month, own in groupby(hours, lambda at: f"{at:%Y%m}"):
        (folder / "months" / f"{month}.csv").write_text(LONG_HEADER + "".join(_long_rows(list(own), in_turn)))
    return {"Long": folder / "long.csv", "Long, a file a month": folder / "months", "Wide": folder / "wide.csv"}


def _write_case(folder: Path) -> Path:
    folder.mkdir()
    (folder / "areas.csv").write_text("\n".join(["id", *ZONES]))
    (folder / "loads.csv").write_text("\n".join(["id,area,pd_mw", *(f"{zone},{zone},1000" for zone in ZONES)]))
    (folder / "generators.csv").write_text("id,area,pmax_mw\nunit,A,12000")
    return folder


def main() -> None:
    seconds: dict[str, list[float]] = {}
    for years in (6, 60):
        with tempfile.TemporaryDirectory() as name:
            case = _write_case(Path(name) / "case")
            for layout, path in _write(Path(name), years).items():
                took, found = timed(lambda: adequa.load_case(case, hourly=path))  # noqa: B023
                assert len(found.years) == years
                seconds.setdefault(layout, []).append(took)
    rows = [(layout, f"{few:.1f}", f"{many:.1f}", f"{many / few:.1f}") for layout, (few, many) in seconds.items()]
    print_table("CPU time to read eleven zones", ["Layout", "6 years, s", "60 years, s", "Ratio"], rows)


if __name__ == "__main__":
    main()
