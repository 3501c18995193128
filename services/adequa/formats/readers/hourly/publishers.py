"""What some publishers' files leave unsaid. Each is known by its header, and is reworded to say it."""

import csv
import re
from dataclasses import replace

import numpy as np

from adequa.formats.readers.hourly.grid import Cells, Grid
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem

_PVWATTS_OUTPUT = "AC System Output (W)"


def as_meant(grid: Grid, draft: Draft) -> Grid:
    names = set(grid.names)
    if {"markethour", "csws"} <= names:
        return _renamed(grid, draft, "SPP's, whose MarketHour ends its hour in UTC", markethour="UTC time ending")
    if {"period", "respondent"} <= names and re.fullmatch(
        r"[-0-9]{10}T\d\d", grid.columns[grid.names.index("period")][0]
    ):
        return _renamed(grid, draft, "EIA-930's, whose period ends its hour in UTC", period="UTC time ending")
    if {"balancing_authority", "utc_time_at_end_of_hour"} <= names:
        return replace(grid, columns=list(map(_without_thousands_marks, grid.columns)))
    if "hourending" in names and any("mtlf" in name for name in names):
        return _renamed(grid, draft, "MISO's, whose hours are in EST all year", hourending="HourEnding EST")
    if {"settlementdate", "totaldemand"} <= names:
        return _renamed(grid, draft, "AEMO's, whose stamps end their steps in AEST", settlementdate="Time ending AEST")
    if {"fuel_category", "gen_mwh"} <= names:
        return _renamed(grid, draft, "NYISO's fuel mix, whose Gen MWh holds MW", gen_mwh="Gen MW")
    if _PVWATTS_OUTPUT in grid.header:
        return _of_pvwatts(grid, draft)
    if {"year", "month", "day", "hour", "minute"} <= names and grid.header_line == 3:
        return _of_nsrdb(grid)
    return grid


def _renamed(grid: Grid, draft: Draft, what: str, **headers: str) -> Grid:
    draft.notes.append(f"{grid.file.base_name} is read as {what}.")
    return replace(
        grid, header=[headers.get(name, header) for name, header in zip(grid.names, grid.header, strict=True)]
    )


def _without_thousands_marks(cells: Cells) -> Cells:
    return replace(cells, distinct=[re.sub(r"(?<=\d),(?=\d{3})", "", cell) for cell in cells.distinct])


def _of_nsrdb(grid: Grid) -> Grid:
    """Its first two lines are settings and their values. Time Zone is the stamps' hours ahead of UTC."""
    names, values = (next(csv.reader([line[:5000]]), []) for line in grid.file.text.split("\n", 2)[:2])
    if not re.fullmatch(r"[-+]?[01]?[0-9]", hours := dict(zip(names, values, strict=False)).get("Time Zone", "")):
        return grid
    zone = Cells([f"{int(hours):+03}:00"], np.zeros(len(grid), dtype=np.int64))
    return replace(grid, header=[*grid.header, "Time Zone"], columns=[*grid.columns, zone])


def _of_pvwatts(grid: Grid, draft: Draft) -> Grid:
    """Its output is in watts, of a small system whose size stands above the header."""
    size = re.search(r'DC System Size \(kW\):?"?[,;\t] *"?([0-9]+\.?[0-9]*)', grid.file.text[:20_000])
    if not size or not float(size[1]):
        message = "is in watts, and no line above the header gives the DC System Size (kW)"
        raise InputError(Problem(grid.file.at(grid.header_line), _PVWATTS_OUTPUT, message))
    column = grid.header.index(_PVWATTS_OUTPUT)
    cells = grid.columns[column]
    size_w = 1000 * float(size[1])
    shares = [
        repr(float(cell) / size_w) if re.fullmatch(r"-?[0-9]+\.?[0-9]*", cell) else cell for cell in cells.distinct
    ]
    columns = [*grid.columns[:column], replace(cells, distinct=shares), *grid.columns[column + 1 :]]
    what = f"PVWatts's: solar units give its AC output as a share of its DC size, {size[1]} kW"
    return _renamed(replace(grid, columns=columns), draft, what, ac_system_output_w="solar (pu)")
