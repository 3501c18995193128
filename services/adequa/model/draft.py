"""Rows as they arrive, from a file, a message or an edit, and the one check that makes them a case."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, pairwise
from typing import Any, Self

import numpy as np

from adequa.model.cancellation import while_wanted
from adequa.model.case import TABLES, Case
from adequa.model.columns import LARGEST, Column, members
from adequa.model.conflicts import conflicts
from adequa.model.errors import Problem, refuse
from adequa.model.tables import ISOLATED_BUS, Buses
from adequa.model.time_zones import zone_named

DEFAULT_BASE_MVA = 100.0


@dataclass
class Row:
    where: str
    cells: dict[str, Any]
    # Cells that the reader has already reported, so that they are not reported again as missing.
    unreadable: frozenset[str] = frozenset()


@dataclass
class Draft:
    title: str
    base_mva: float = DEFAULT_BASE_MVA
    tables: dict[str, list[Row]] = field(default_factory=lambda: {name: [] for name in TABLES})
    profile: list[float] = field(default_factory=list)
    series: dict[str, list[float]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    lacks_outage_data: bool = False
    problems: list[Problem] = field(default_factory=list)
    # For the notes of a converted case: which case each was about.
    note_marks: dict[str, str] = field(default_factory=dict)
    time_zone: str = ""

    @classmethod
    def of(cls, case: Case) -> Self:
        tables = {
            name: [Row(f"{name} {cells['id']}", cells) for cells in table.rows()]
            for name, table in case.tables().items()
        }
        series = {name: values.tolist() for name, values in case.series.items()}
        hourly = case.profile.tolist(), series
        notes = list(case.notes)
        return cls(case.title, case.base_mva, tables, *hourly, notes, case.lacks_outage_data, time_zone=case.time_zone)

    def build(self) -> Case:
        """The case, or an InputError with all of its problems. Tables are checked against each other
        once their own cells are sound."""
        self.tables["buses"] = self.tables["buses"] or _bus_for_each_area(self.tables["areas"])
        for name, rows in self.tables.items():
            _name_by_key(name, rows if TABLES[name].KEY else [])
        refuse(dict.fromkeys([*self.problems, *self._check()]))
        case = self.unchecked()
        refuse(Problem(self.tables[name][row].where, column, fault) for name, row, column, fault in conflicts(case))
        return case

    def unchecked(self) -> Case:
        """For rows that come from a case that was built before."""
        tables: dict[str, Any] = {
            name: TABLES[name].from_rows([row.cells for row in rows]) for name, rows in self.tables.items()
        }
        return Case(
            title=self.title,
            base_mva=float(self.base_mva),
            profile=np.array(self.profile),
            series={name: np.array(values) for name, values in self.series.items()},
            notes=tuple(self.notes),
            lacks_outage_data=self.lacks_outage_data,
            time_zone=self.time_zone,
            **tables,
        )

    def _check(self) -> Iterator[Problem]:
        if not 0 < self.base_mva <= LARGEST:
            yield Problem(self.title, "base_mva", f"must be above 0, not {self.base_mva:g}")
        yield from time_zone_problems(self.time_zone)
        hourly = {"profile": self.profile} | {f"series[{name}]": values for name, values in self.series.items()}
        hours = max(map(len, hourly.values()))
        for name, values in hourly.items():
            # A price may be negative; whatever uses a series as a fraction checks it again.
            column = PROFILE_COLUMN if name == "profile" else SERIES_COLUMN
            array = np.array(values, dtype=float)
            for hour in np.flatnonzero(~((array >= column.low) & (array <= column.high)))[:20]:
                yield Problem(f"{name}[{hour}]", "", cell_fault(values[hour], column))
            if len(values) != hours and (len(values) or name != "profile"):
                yield Problem(name, "", f"has {len(values):,} hours, where another series has {hours:,}")
        buses = self.tables["buses"]
        if not self.problems and all(row.cells.get("type") == ISOLATED_BUS for row in buses):
            yield Problem(self.title, "buses", "the case has no bus in service")
        ids = self._ids()
        areas = {row.cells.get("area", Buses.columns()["area"].default) for row in buses}
        for row in self.tables["areas"]:
            if buses and "id" in row.cells and row.cells["id"] not in areas:
                yield Problem(row.where, "id", f"no bus is in area {row.cells['id']}")
        for name, rows in self.tables.items():
            yield from table_problems(name, rows, ids)

    def _ids(self) -> dict[str, set]:
        """What each kind of reference may hold."""
        ids: dict[str, set] = {name: {row.cells.get("id") for row in rows} for name, rows in self.tables.items()}
        kinds = [(_SINGULAR[name], row_id) for name in ("generators", "branches", "links") for row_id in ids[name]]
        alone = {row_id for row_id, uses in Counter(row_id for _, row_id in kinds).items() if uses == 1}
        components = alone | {f"{kind}:{row_id}" for kind, row_id in kinds}
        return ids | {
            "components": components,
            "elements": components | {f"load:{row_id}" for row_id in ids["loads"]},
            "series": set(self.series),
            "curves": {row.cells.get("curve") for row in self.tables["power_curves"]},
        }


def time_zone_problems(name: str) -> list[Problem]:
    try:
        if name:
            zone_named(name)
    except ValueError as error:
        return [Problem("", "time_zone", str(error))]
    return []


def _bus_for_each_area(areas: list[Row]) -> list[Row]:
    """For a case with no buses of its own."""
    return [Row(row.where, {"id": row.cells["id"], "area": row.cells["id"]}) for row in areas if "id" in row.cells]


def _name_by_key(table: str, rows: list[Row]) -> None:
    """A repeated key is refused later, but in a table whose rows add up, where it gets a number."""
    taken = {row.cells["id"] for row in rows if "id" in row.cells}
    for row in rows:
        if "id" not in row.cells:
            key = key_of(table, row.cells)
            numbered = (f"{key} ({number})" for number in count(2))
            is_repeat = TABLES[table].ROWS_ADD_UP and key in taken
            row.cells["id"] = next(name for name in numbered if name not in taken) if is_repeat else key
            taken.add(row.cells["id"])


def key_of(table: str, cells: Mapping[str, Any]) -> str:
    """The id of a row that needs none."""
    parts = [cells.get(name, TABLES[table].columns()[name].default) for name in TABLES[table].KEY]
    if further := [cells[name] for name in TABLES[table].FURTHER_KEY if name in cells]:
        parts = [*filter(None, parts), *further]
    return "/".join(f"{part:.12g}" if isinstance(part, float | int) else str(part or "") for part in parts) or "?"


def table_problems(name: str, rows: list[Row], ids: Mapping[str, Collection]) -> Iterator[Problem]:
    """`ids` holds the ids of the tables that rows may refer to."""
    first_seen: dict[str, str] = {}
    filled = set().union(*(row.cells for row in rows))
    columns = {own: spec for own, spec in TABLES[name].columns().items() if own in filled or spec.default is None}
    for row in while_wanted(rows):
        faults = [*_cell_faults(row, columns, ids), *_row_faults(name, row)]
        if (row_id := row.cells.get("id")) in first_seen:
            faults.append((", ".join(TABLES[name].KEY) or "id", f"{row_id} is already used at {first_seen[row_id]}"))
        elif row_id:
            first_seen[row_id] = row.where
        for column, fault in faults:
            yield Problem(row.where, column, fault)


def table_cell_problems(row: Row, columns: dict[str, Column]) -> Iterator[Problem]:
    """For a table that refers to no other."""
    return (Problem(row.where, column, fault) for column, fault in _cell_faults(row, columns, {}))


PROFILE_COLUMN = Column(float, low=0)
SERIES_COLUMN = Column(float)


def cell_fault(value: Any, column: Column) -> str:
    """What is wrong with a value, or nothing."""
    if column.choices:
        return "" if value in column.choices else f"must be one of {', '.join(column.choices)}, not {value!r}"
    if column.kind is str:
        return "" if value and value.isprintable() else f"{value!r} is empty or holds a control character"
    if math.isnan(value):
        return "is not a number"
    if column.positive and value <= 0:
        return f"must be above 0, not {value:g}"
    if value < column.low:
        return f"must be at least {column.low:g}, not {value:g}"
    if value > column.high:
        return f"must be at most {column.high:g}, not {value:g}"
    return ""


def _cell_faults(row: Row, columns: dict[str, Column], ids: Mapping[str, Collection]) -> Iterator[tuple[str, str]]:
    for name, column in columns.items():
        value = row.cells.get(name)
        if value is None:
            if column.default is None and name not in row.unreadable:
                yield name, "is missing"
        elif column.kind is float and not column.positive and column.low <= value <= column.high:
            continue
        elif fault := cell_fault(value, column):
            yield name, fault
        # With no buses at all, that is the problem to report.
        elif column.refers_to and ids["buses"]:
            for one in members(value) if column.many else [value]:
                if one not in ids[column.refers_to]:
                    yield name, _unknown(column.refers_to, one, ids)


def _unknown(table: str, name: str, ids: Mapping[str, Collection]) -> str:
    if table in ("components", "elements"):
        labels = [
            label for kind in ("generator", "branch", "link", "load") if (label := f"{kind}:{name}") in ids[table]
        ]
        return f"write {' or '.join(labels)}, not just {name}" if labels else f"there is no {table[:-1]} {name}"
    return f"there is no {_SINGULAR.get(table, table.removesuffix('s').replace('_', ' '))} {name}"


_SINGULAR = {"buses": "bus", "generators": "generator", "branches": "branch", "links": "link", "series": "series"}
# By table, columns that must not fall from left to right.
_ORDERED: dict[str, list[tuple[str, ...]]] = {
    "buses": [("vmin", "vmax")],
    "shunts": [("bs_min_mvar", "bs_mvar", "bs_max_mvar")],
    "generators": [
        ("pmin_mw", "pmax_mw"),
        ("qmin_mvar", "qmax_mvar"),
        ("cut_in_ms", "rated_ms", "cut_out_ms"),
        ("initial_mwh", "energy_mwh"),
    ],
    "branches": [
        ("tap_min", "tap", "tap_max"),
        ("shift_min_deg", "shift_deg", "shift_max_deg"),
        ("x_min_pu", "x_pu", "x_max_pu"),
    ],
    "areas": [("import_mw", "max_import_mw")],
    "offers": [("price_per_mwh", "end_price_per_mwh")],
    "bids": [("end_price_per_mwh", "price_per_mwh")],
}
# The setting that lies between a pair of limits, where it is not given.
_SETTINGS = {"bs_mvar": 0.0, "tap": 1.0, "shift_deg": 0.0}


def _row_faults(table: str, row: Row) -> Iterator[tuple[str, str]]:
    cells = row.cells
    for names in _ORDERED.get(table, ()):
        if names[0] in cells or names[-1] in cells:
            values = _SETTINGS | cells | ({} if cells.get("tap") else {"tap": 1.0})
            for low, high in pairwise(name for name in names if name in values):
                if values[low] > values[high]:
                    yield low, f"{values[low]:g} is above {high}, {values[high]:g}"
    if cells.get("current_share", 0) + cells.get("impedance_share", 0) > 1 + 1e-9:
        yield "impedance_share", "and current_share add up to more than 1"
    if 0 < cells.get("tap", 0) < 1e-6:
        yield "tap", f"{cells['tap']:g} is no turns ratio; 0 means 1"
    if cells.get("transfer_mw") and "transfer_bus" not in cells:
        yield "transfer_bus", "is needed where transfer_mw is given"
    for start, end in [("from_bus", "to_bus"), ("from_node", "to_node"), ("from_mw", "to_mw")]:
        if start in cells and cells[start] == cells.get(end):
            yield end, f"the {_SINGULAR.get(table, 'row')} starts and ends at {'bus ' * (end == 'to_bus')}{cells[end]}"
    if "stuck_probability" in cells and "failure_rate_per_yr" in cells:
        yield "stuck_probability", "give this or failure_rate_per_yr, not both"
    if cells.keys().isdisjoint(("mttf_h", "failure_rate_per_yr", "busbar_rate_per_yr")):
        return
    fails = {
        "mttf_h": 0 < cells.get("mttf_h", math.inf) < math.inf,
        # The members of a common-mode outage may be repaired one by one.
        "failure_rate_per_yr": cells.get("failure_rate_per_yr", 0) > 0 and table != "contingencies",
        "busbar_rate_per_yr": cells.get("busbar_rate_per_yr", 0) > 0,
    }
    for failure, repair in zip(fails, ("mttr_h", "repair_h", "busbar_repair_h"), strict=True):
        if fails[failure] and cells.get(repair, 0) == 0 and repair not in row.unreadable:
            yield repair, f"must be above 0 where {failure} is given"
