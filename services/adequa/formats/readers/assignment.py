"""What follows each hourly column: the system's load, an area's, or the units of a fuel, an area or both."""

import re
from collections import defaultdict
from dataclasses import dataclass

from adequa.formats.readers.imported import groups_of
from adequa.formats.readers.outages.components import fuel_name
from adequa.formats.readers.sheet import column_name, find_header, header_names, read_sheet, whole_number
from adequa.formats.readers.text import File
from adequa.formats.readers.time_names import tells_time
from adequa.model.arrays import Floats
from adequa.model.columns import Column
from adequa.model.conflicts import MOST_TIMES_THE_LOAD
from adequa.model.draft import Draft, Row
from adequa.model.errors import InputError, Problem, some
from adequa.model.tables import ISOLATED_BUS

PROFILE = "fraction_of_peak"
_SYSTEM = re.compile(rf"{PROFILE}|((system|total|actual)_?)*(load|demand|total|system)|")
_UNIT = re.compile(r"(?:^|_)(mwh?|percent|pct|pu)$")
_MAP = {
    "series": Column(str),
    "fuel": Column(str, ""),
    "area": Column(str, ""),
    "zone": Column(str, ""),
    "unit": Column(str, "", choices=("mw", "percent", "fraction")),
}
# With no unit in its header, a column that passes this is no fraction.
_LARGEST_FRACTION = 2.0


@dataclass(frozen=True)
class Target:
    """Loads where there is neither a fuel nor a generator."""

    area: str = ""
    fuel: str = ""
    generator: str = ""

    @property
    def is_load(self) -> bool:
        return not (self.fuel or self.generator)


def _name_of(header: str) -> str:
    """ENTSO-E puts its area after the unit, as in `Actual Total Load [MW] - BZN|FR`."""
    return column_name(re.sub(r"(?<=\[MW\]) - .*", "", header))


def is_map(file: File) -> bool:
    _, _, line = find_header(file.text, _MAP)
    names = header_names(file.text.split("\n", line)[line - 1]) if line else set()
    return "series" in names and bool(names & {"fuel", "area", "zone"}) and not any(map(tells_time, names))


class Assignment:
    def __init__(self, draft: Draft, maps: list[File]) -> None:
        self._draft = draft
        buses = {row.cells.get("id"): row.cells for row in draft.tables["buses"]}
        self._area = {name: cells.get("area", "1") for name, cells in buses.items()}
        self._isolated = {name for name, cells in buses.items() if cells.get("type") == ISOLATED_BUS}
        self._units = [row.cells for row in draft.tables["generators"] if "id" in row.cells]
        self.area_mw: dict[str, float] = dict.fromkeys(self._area.values(), 0.0)
        for cells in (row.cells for row in draft.tables["loads"] if row.cells.get("bus") not in self._isolated):
            area = self._area_of(cells)
            # A flat load stands beside the hourly one, and takes no share of it.
            self.area_mw[area] = self.area_mw.get(area, 0.0) + cells.get("pd_mw", 0.0) * (not cells.get("flat"))
        self._named = self._names()
        self.mapped: dict[str, list[Target]] = defaultdict(list)
        self._stated: dict[str, str] = {}
        self._map_rows = [row for file in maps for row in read_sheet(file, _MAP, ["series"], draft)]
        for row in self._map_rows:
            self._add_to_map(row)

    def _area_of(self, cells: dict) -> str:
        # In a case with no buses, an area stands in their place.
        return self._area.get(cells.get("bus"), cells.get("bus", ""))

    def _names(self) -> dict[str, set[Target]]:
        named = defaultdict(set)
        for area in self.area_mw:
            for pattern in (
                "{}",
                "area {}",
                "zone {}",
                "load {}",
                "{} load",
                "load area {}",
                "area {} load",
                "{} demand",
                "{} actualload",
            ):
                named[column_name(pattern.format(area))].add(Target(area))
        for cells in self._units:
            named[column_name(cells["id"])].add(Target(generator=cells["id"]))
            area = self._area_of(cells)
            fuel = fuel_name(cells.get("fuel", ""))
            for word in {fuel, cells["fuel"]} if fuel else ():
                named[column_name(word)].add(Target(fuel=fuel))
                for pattern in ("{0} {1}", "{1} {0}", "{0} area {1}", "area {1} {0}"):
                    named[column_name(pattern.format(word, area))].add(Target(area, fuel))
        return named

    def _add_to_map(self, row: Row) -> None:
        area = row.cells.get("area", "")
        fuel = fuel_name(row.cells.get("fuel", ""))
        target = Target(area if area in self.area_mw else whole_number(area), "" if fuel == "load" else fuel)
        problems = self._draft.problems
        if "zone" in row.cells and not area:
            problems.append(Problem(row.where, "zone", "loads are assigned by area, so the column must be area"))
        elif target.area and target.area not in self.area_mw:
            problems.append(Problem(row.where, "area", f"no bus is in area {area}"))
        elif target.fuel and not any(self._fits(target, cells) for cells in self._units):
            problems.append(Problem(row.where, "fuel", f"no generator{f' in area {area}' * bool(area)} has this fuel"))
        elif row.cells.get("unit", "mw") not in _MAP["unit"].choices:
            problems.append(Problem(row.where, "unit", "must be MW, percent or fraction"))
        elif "series" not in row.cells:
            problems.append(Problem(row.where, "series", "is missing"))
        else:
            self.mapped[row.cells["series"]].append(target)
            self._stated[row.cells["series"]] = row.cells.get("unit", "")

    def match_headers(self, headers: list[str]) -> None:
        """The table of assignments may leave out a header's unit, and need not keep to its letter case."""
        by_name = defaultdict(list)
        for header in (header for header in headers if header not in self.mapped):
            for name in {column_name(header), _UNIT.sub("", column_name(header))}:
                by_name[name].append(header)
        for row in self._map_rows:
            name = row.cells.get("series", "")
            if name in headers or name in self._draft.series or len(found := by_name[column_name(name)]) != 1:
                continue
            row.cells["series"] = found[0]
            self.mapped[found[0]] += self.mapped.pop(name, [])
            self._stated[found[0]] = self._stated.get(name, "")

    def knows(self, header: str) -> bool:
        """Says whether a header names anything."""
        name = _UNIT.sub("", _name_of(header))
        mapped = {_UNIT.sub("", column_name(one)) for one in self.mapped}
        return name in self._named or name in mapped or bool(_SYSTEM.fullmatch(name))

    def targets(self, header: str, where: str) -> list[Target]:
        """By the table of assignments, or else by the header."""
        if header in self.mapped:
            return self.mapped[header]
        name = _UNIT.sub("", _name_of(header))
        if len(found := self._named.get(name, set())) > 1:
            raise InputError(Problem(where, header, "could name an area or generators; say which in series_map.csv"))
        for target in found:
            if name == column_name(f"zone {target.area}") and self._is_another_zone(target.area):
                self._draft.notes.append(f"{header} is taken for area {target.area}, not for the network file's zone.")
        return list(found) or [Target()] * bool(_SYSTEM.fullmatch(name))

    def _is_another_zone(self, area: str) -> bool:
        """The network file has several zones, and one with the area's number holds other buses."""
        zone_of = groups_of(self._draft).of_buses.get("ZONE", {})
        in_zone = {bus for bus, zone in zone_of.items() if f"{zone:.15g}" == area}
        in_area = {bus for bus, own in self._area.items() if own == area}
        return 0 < len(in_zone) < len(zone_of) and in_zone != in_area

    def give(self, columns: dict[str, tuple[str, Floats, list[Target]]]) -> None:
        """From each column's file, values and targets."""
        draft = self._draft
        for row in self._map_rows:
            if row.cells.get("series", "") not in columns:
                draft.problems.append(Problem(row.where, "series", "no hourly file has this column"))
        chosen: dict[Target, str] = {}
        for name, (where, _, targets) in columns.items():
            for target in targets:
                if chosen.setdefault(target, name) != name:
                    raise InputError(Problem(where, name, f"is for the same loads or units as {chosen[target]}"))
        followers = defaultdict(list)
        for cells in self._units:
            fuel = fuel_name(cells.get("fuel", ""))
            by_class = [Target(self._area_of(cells), fuel), Target(fuel=fuel)]
            # A unit's own series or wind says more than its class's.
            by_class *= bool(fuel) and not cells.keys() & {"series", "wind"}
            if best := next((one for one in (Target(generator=cells["id"]), *by_class) if one in chosen), None):
                followers[chosen[best]].append(cells)
        for name, (where, values, targets) in columns.items():
            if not any(target.is_load for target in targets):
                self._give_to_units(name, where, values, followers[name])
            elif all(target.is_load for target in targets):
                self._give_to_loads(name, where, values, [target.area for target in targets])
            else:
                raise InputError(Problem(where, name, "is assigned to both loads and generators"))
        with_series = {row.cells.get("id") for row in draft.tables["areas"] if "series" in row.cells}
        flat = [area for area, mw in self.area_mw.items() if mw > 0 and area not in with_series]
        if flat and not draft.profile and any(target.is_load for target in chosen):
            draft.notes.append(f"Areas with no hourly load, which stay at the case's load: {some(flat)}.")

    def _fits(self, target: Target, cells: dict) -> bool:
        return fuel_name(cells.get("fuel", "")) == target.fuel and target.area in ("", self._area_of(cells))

    def _give_to_units(self, name: str, where: str, values: Floats, units: list[dict]) -> None:
        live = [cells for cells in units if cells.get("in_service", True) and cells.get("bus") not in self._isolated]
        if not live:
            self._draft.notes.append(f"No generator in service is left to follow {name}.")
            self._draft.series[name] = values.tolist()
            return
        size_mw = sum(cells.get("pmax_mw", 0) for cells in live)
        fractions = self._fractions(name, where, values, size_mw)
        if fractions.max() > 1 + 1e-9:
            message = f"reaches {values.max():g}, which is more than its generators' capacity of {size_mw:,.6g} MW"
            raise InputError(Problem(where, name, message))
        if fractions.min() < 0:
            self._draft.notes.append(f"{name} is below 0 in {(fractions < 0).sum():,} hours, which are taken as 0.")
        self._draft.series[name] = fractions.clip(0, 1).tolist()
        for cells in units:
            cells["series"] = name

    def _give_to_loads(self, name: str, where: str, values: Floats, areas: list[str]) -> None:
        draft = self._draft
        size_mw = sum(mw for area, mw in self.area_mw.items() if area in areas or "" in areas)
        if values.min() < 0:
            raise InputError(Problem(where, name, f"is below 0 in hour {values.argmin() + 1}"))
        fractions = self._fractions(name, where, values, size_mw).tolist()
        if "" in areas:
            draft.profile = fractions
            return
        if max(fractions) > MOST_TIMES_THE_LOAD:
            message = (
                f"reaches {max(fractions) * size_mw:,.6g} MW, which is over {MOST_TIMES_THE_LOAD} times the "
                f"{size_mw:,.6g} MW that the case has in area {some(areas)}. If the column is right, set those loads' "
                "pd_mw near their peak"
            )
            raise InputError(Problem(where, name, message))
        draft.series[name] = fractions
        rows = {row.cells.get("id"): row for row in draft.tables["areas"]}
        for area in areas:
            if area not in rows:
                draft.tables["areas"].append(rows.setdefault(area, Row(where, {"id": area})))
            rows[area].cells["series"] = name

    def _fractions(self, name: str, where: str, values: Floats, size_mw: float) -> Floats:
        suffix = _UNIT.search(_name_of(name))
        unit = self._stated.get(name) or (suffix[1] if suffix else "fraction" * (name == PROFILE))
        if unit in ("percent", "pct"):
            return values / 100
        if unit in ("fraction", "pu") or (not unit and values.max() <= _LARGEST_FRACTION):
            return values
        if not unit and values.max() <= 100:
            raise InputError(Problem(where, name, "could be MW or percentages; add (MW) or (%) to its header"))
        if size_mw <= 0:
            raise InputError(Problem(where, name, "is in MW, but the case has no MW there to share it among"))
        if not unit or not 0.5 < values.max() / size_mw < 1.5:
            self._draft.notes.append(
                f"{name} is taken as MW. It reaches {values.max():,.6g}, where the case has {size_mw:,.6g} MW."
            )
        return values / size_mw
