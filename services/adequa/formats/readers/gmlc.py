"""RTS-GMLC's SourceData, as NREL publishes it, with its day-ahead series."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from adequa.formats.readers.hourly.series import read_series
from adequa.formats.readers.hourly.table import open_table
from adequa.formats.readers.hourly.time_columns import Dating
from adequa.formats.readers.sheet import find_header, open_sheet
from adequa.formats.readers.text import File
from adequa.formats.readers.weather_years import DatedHours, dated_years
from adequa.model.arrays import Floats
from adequa.model.columns import Column
from adequa.model.draft import Draft, Row
from adequa.model.errors import InputError, Problem, refuse, some

# Their columns, under our names where there is one. A leading mark says that a column is text.
_BUS = {
    "'bus_id": "id", "basekv": "base_kv", "'bus_type": "type", "mw_load": "pd_mw", "mvar_load": "qd_mvar",
    "v_mag": "vm_pu", "v_angle": "va_deg", "mw_shunt_g": "gs_mw", "mvar_shunt_b": "bs_mvar", "'area": "area",
}  # fmt: skip
_BUS_MORE = {"lat": "latitude", "lng": "longitude", "bus_name": "name"}
_BRANCH = {
    "'uid": "id", "'from_bus": "from_bus", "'to_bus": "to_bus", "r": "r_pu", "x": "x_pu", "b": "b_pu",
    "cont_rating": "rate_mw", "lte_rating": "rate_long_mw", "ste_rating": "rate_short_mw",
    "perm_outrate": "failure_rate_per_yr", "duration": "repair_h", "tr_ratio": "tap", "length": "length_mi",
}  # fmt: skip
_GEN = {
    "'gen_uid": "id", "'bus_id": "bus", "'fuel": "fuel", "mw_inj": "pg_mw", "mvar_inj": "qg_mvar",
    "v_setpoint_p_u": "vset_pu", "pmax_mw": "pmax_mw", "pmin_mw": "pmin_mw", "qmax_mvar": "qmax_mvar",
    "qmin_mvar": "qmin_mvar", "mttf_hr": "mttf_h", "mttr_hr": "mttr_h",
}  # fmt: skip
_GEN_MORE = ["fuel_price_mmbtu", "vom", "pump_load_mw", "storage_roundtrip_efficiency"]
_GEN_MORE += [f"{name}_{point}" for name in ("output_pct", "hr_incr") for point in range(12)]
_LINK = {
    "'uid": "id", "'from_bus": "from_bus", "'to_bus": "to_bus", "mw_load": "max_mw",
    "line_for_perm": "failure_rate_per_yr", "mttr_line_hours": "repair_h",
}  # fmt: skip
_STORAGE = {"'gen_uid": "unit", "'storage": "id", "max_volume_gwh": "gwh", "initial_volume_gwh": "initial_gwh"}
_POINTER = {f"'{name}": name for name in ("simulation", "category", "object", "parameter", "data_file")}
_BUS_TYPES = {"pq": 1, "pv": 2, "ref": 3}
_NOT_MODELLED = (
    "Not modelled from RTS-GMLC: real-time series, reserves, ramps, start-ups and minimum up and down times, "
    "scheduled maintenance, transient outages, the DC link's losses, partial states and converter outages, series of "
    "minimum output, hydro reservoirs (hydro follows its series), storage's inflow limits and start energy, and "
    "no-load costs (output below the first heat-rate point is priced as the block above it)."
)


def recognises(files: Sequence[File]) -> bool:
    marks = {"gen": "gen_uid", "bus": "bus_id"}
    return any(file.stem in marks and find_header(file.text, [marks[file.stem]])[0] for file in files)


def read(title: str, files: Sequence[File]) -> Draft:
    draft = Draft(title)
    by_name = defaultdict(list)
    for file in files:
        by_name[file.stem].append(file)
    needed = ("bus", "branch", "gen")
    refuse(Problem(title, f"{name}.csv", "the file is missing") for name in needed if name not in by_name)

    def rows(name: str, columns: dict[str, str], optional: Sequence[str] = ()) -> list[Row]:
        return _rows(_only(by_name[name]), columns, optional, draft) if by_name[name] else []

    for row in rows("bus", _BUS, ["lat", "lng", "'bus_name"]):
        _add_bus(row, draft)
    draft.tables["branches"] = rows("branch", _BRANCH)
    draft.tables["links"] = rows("dc_branch", _LINK)
    draft.tables["generators"] = rows("gen", _GEN, _GEN_MORE)
    stores = rows("storage", _STORAGE, ["'position"])
    pointers = rows("timeseries_pointers", _POINTER)
    refuse(draft.problems)
    for row in draft.tables["generators"]:
        _finish_unit(row, draft)
    _add_series(pointers, stores, by_name, draft)
    _add_stores(stores, draft)
    draft.notes.append(_NOT_MODELLED)
    if missing := [f"{name}.csv" for name in ("dc_branch", "storage", "timeseries_pointers") if not by_name[name]]:
        draft.notes.append(f"RTS-GMLC files that are absent, with all that they describe: {some(missing)}.")
    return draft


def _only(files: list[File]) -> File:
    """Other tools' copies, under FormattedData, share some names."""
    files = [file for file in files if "formatteddata" not in file.name.lower()] or files
    if len(files) > 1:
        raise InputError(Problem(files[1].name, "", f"has the same name as {files[0].name}"))
    return files[0]


def _rows(file: File, names: dict[str, str], optional: Sequence[str], draft: Draft) -> list[Row]:
    columns = {name.lstrip("'"): Column(str if name[0] == "'" else float) for name in (*names, *optional)}
    ours = {name.lstrip("'"): own for name, own in names.items()}
    if (sheet := open_sheet(file, columns, ours, draft)) is None:
        return []
    sheet.records = [(line, ["" if cell == "NA" else cell for cell in cells]) for line, cells in sheet.records]
    rows = sheet.rows(columns, ours, draft)
    for row in rows:
        absent = [name for name in ours if name not in row.cells and name not in row.unreadable]
        draft.problems += [Problem(row.where, name, "is missing") for name in absent]
        row.cells = {ours.get(name, name): value for name, value in row.cells.items()}
    return rows


def _add_bus(row: Row, draft: Draft) -> None:
    cells = row.cells
    if (kind := cells.get("type", "pq").lower()) not in _BUS_TYPES:
        draft.problems.append(Problem(row.where, "bus_type", f"must be PQ, PV or Ref, not {kind!r}"))
    cells["type"] = _BUS_TYPES.get(kind, 1)
    cells |= {own: cells.pop(name) for name, own in _BUS_MORE.items() if name in cells}
    draft.tables["buses"].append(row)
    for table, names in [("loads", ("pd_mw", "qd_mvar")), ("shunts", ("gs_mw", "bs_mvar"))]:
        if any((part := {name: cells.pop(name, 0.0) for name in names}).values()):
            draft.tables[table].append(Row(row.where, {"id": cells.get("id"), "bus": cells.get("id"), **part}))


def _finish_unit(row: Row, draft: Draft) -> None:
    cells = row.cells
    if not cells["mttf_h"]:
        del cells["mttf_h"], cells["mttr_h"]
    if blocks := list(_blocks(cells)):
        for number, (mw, price) in enumerate(blocks, start=1):
            offer = {"id": f"{cells['id']}/{number}", "generator": cells["id"], "mw": mw, "price_per_mwh": price}
            draft.tables["offers"].append(Row(row.where, offer))
    else:
        cells["cost_c1"] = cells.get("vom", 0.0)


def _blocks(cells: dict[str, Any]) -> Iterator[tuple[float, float]]:
    """MW and $/MWh between the points of the heat-rate curve, which is in Btu/kWh."""
    fuel_price = cells.get("fuel_price_mmbtu", 0)
    below = 0.0
    for point in count(1):
        if not fuel_price or f"output_pct_{point}" not in cells or f"hr_incr_{point}" not in cells:
            return
        up_to = cells[f"output_pct_{point}"] * cells["pmax_mw"]
        if up_to > below:
            yield up_to - below, cells[f"hr_incr_{point}"] * fuel_price / 1000 + cells.get("vom", 0)
            below = up_to


def _add_series(pointers: list[Row], stores: list[Row], by_name: dict[str, list[File]], draft: Draft) -> None:
    units = {row.cells["id"]: row.cells for row in draft.tables["generators"]}
    owner = {row.cells["id"]: row.cells["unit"] for row in stores}
    area_of = {row.cells["id"]: row.cells["area"] for row in draft.tables["buses"]}
    area_mw: dict[str, float] = defaultdict(float)
    for row in draft.tables["loads"]:
        area_mw[area_of[row.cells["bus"]]] += row.cells["pd_mw"]
    tables: dict[str, dict[str, Floats]] = {}
    hours = None
    for row in pointers:
        simulation, category, name, parameter, path = (row.cells[column] for column in _POINTER.values())
        if simulation.upper() != "DAY_AHEAD" or category == "Reserve" or parameter == "PMin MW":
            continue
        if (stem := File(path, b"").stem) not in tables:
            if not by_name[stem]:
                message = f"{PureWindowsPath(path).name} is missing; give the timeseries_data_files folder too"
                raise InputError(Problem(row.where, "data_file", message))
            tables[stem], own_hours = _series_file(file := _only(by_name[stem]), draft)
            if hours is None:
                hours = own_hours
                dated_years(draft, hours.clock(0), len(hours), file.name, skips_leap_day=hours.skips_leap_day)
            if own_hours.breaks() or not np.array_equal(own_hours.instant_s, hours.instant_s):
                message = f"has {own_hours.spans()}, where every series must have {hours.span()}"
                raise InputError(Problem(file.name, "", message))
        name, unit = owner.get(name, name), units.get(owner.get(name, name))
        if (mw := tables[stem].get(name, tables[stem].get(row.cells["object"]))) is None:
            draft.problems.append(Problem(row.where, "object", f"{PureWindowsPath(path).name} has no column {name}"))
        elif (category, parameter) == ("Area", "MW Load") and area_mw[name] > 0:
            draft.series[f"area_{name}"] = (mw / area_mw[name]).tolist()
            draft.tables["areas"].append(Row(row.where, {"id": name, "series": f"area_{name}"}))
        elif category == "Generator" and parameter in ("PMax MW", "Natural_Inflow") and unit and unit["pmax_mw"] > 0:
            fractions = mw / unit["pmax_mw"]
            if parameter == "PMax MW":
                unit["series"] = name
            else:
                unit |= {"inflow_mw": unit["pmax_mw"], "inflow_series": name}
            draft.series[name] = fractions.tolist()
        else:
            draft.problems.append(
                Problem(row.where, "object", f"cannot give {category} {name} a series of {parameter}")
            )


def _series_file(file: File, draft: Draft) -> tuple[dict[str, Floats], DatedHours]:
    """Returns the MW by column, in order of time, and their hours."""
    table = open_table(file, "series", draft)
    every, _ = read_series({table: table.offers(is_known=lambda _: False)}, Draft(""))
    if not every or every[0].dating is not Dating.DATED or every[0].is_labelled:
        raise InputError(Problem(file.name, "", "must have the columns Year, Month, Day and Period, and a series"))
    for series in (series for series in every if series.stretches[""].values.min() < 0):
        raise InputError(Problem(file.name, series.name, "must be at least 0"))
    hours = DatedHours(every[0].stretches[""].start_s, None)
    return {series.name: series.stretches[""].values for series in every}, hours


def _add_stores(stores: list[Row], draft: Draft) -> None:
    """A battery's tail is its head seen from the other side. A unit with a series of output needs no reservoir."""
    units = {row.cells["id"]: row.cells for row in draft.tables["generators"]}
    for row in stores:
        if (unit := units.get(row.cells["unit"])) is None:
            draft.problems.append(Problem(row.where, "gen_uid", f"there is no generator {row.cells['unit']}"))
        elif row.cells.get("position", "head") == "head" and (unit.get("pump_load_mw") or "inflow_mw" in unit):
            unit |= {"energy_mwh": 1000 * row.cells["gwh"], "initial_mwh": 1000 * row.cells["initial_gwh"]}
            if unit.get("pump_load_mw"):
                unit["charge_mw"] = unit["pump_load_mw"]
                unit["efficiency"] = unit.get("storage_roundtrip_efficiency", 100) / 100
    for row in draft.tables["generators"]:
        if row.cells.get("pump_load_mw") and "energy_mwh" not in row.cells:
            draft.problems.append(Problem(row.where, "pump_load_mw", "needs the unit's row of storage.csv"))
