"""What the readers of other programs' formats share: adding rows, and making a power flow's equipment fit
a reliability study. Every adjustment is named in a note."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

from adequa.formats.readers.imported import NetworkDraft
from adequa.formats.readers.limits import MOST_PROBLEMS
from adequa.formats.readers.row_limit import check_draft
from adequa.model.cancellation import check_wanted
from adequa.model.draft import Draft, Row
from adequa.model.errors import InputError, Problem, some

# Power flow programs write this for "no limit".
PLACEHOLDER_MW = 9999.0
UNLIMITED_LINK_MW = 1e6
# A bus that only the model has, such as a star point, is not held to a real bus's limits.
INNER_BUS = {"vmin": 0.5, "vmax": 1.5}
LINE_SHUNTS = "Branches whose end shunts or magnetising admittance stay connected while they are out"
FIXED_CONVERTERS = (
    "Not modelled: voltage control by DC converters. Their reactive power is fixed, and only in the power flow"
)
UNRATED_LINKS = "DC lines with no rating in the file, which may carry up to their schedule, in its direction"


class Builder:
    def __init__(self, title: str, base_mva: float) -> None:
        self.draft = NetworkDraft(title, base_mva, lacks_outage_data=True)
        self._named: dict[str, dict[str, None]] = defaultdict(dict)
        self._used: dict[tuple[str, str], int] = {}

    def add(self, table: str, where: str, cells: dict[str, Any]) -> dict[str, Any]:
        check_wanted()
        self.draft.tables[table].append(Row(where, cells))
        check_draft(self.draft, self.draft.title)
        return cells

    def unique(self, table: str, name: str) -> str:
        """Other programs let two elements share a name."""
        self._used[table, name] = count = self._used.get((table, name), 0) + 1
        if count == 1:
            return name
        self.name("Ids that the file repeats, told apart by a suffix", name)
        return f"{name}~{count}"

    def name(self, what: str, name: str) -> None:
        """For the note that begins with `what`."""
        self._named[what][name] = None

    def problem(self, where: str, field: str, message: str) -> None:
        self.draft.problems.append(Problem(where, field, message))
        if len(self.draft.problems) > MOST_PROBLEMS:
            raise InputError(*self.draft.problems)

    def load(self, where: str, name: str, bus: str, power: complex, **more: Any) -> None:
        if power:
            self.add("loads", where, {"id": name, "bus": bus, "pd_mw": power.real, "qd_mvar": power.imag, **more})

    def shunt(self, where: str, name: str, bus: str, admittance_mva: complex) -> None:
        if admittance_mva:
            cells = {"id": name, "bus": bus, "gs_mw": admittance_mva.real, "bs_mvar": admittance_mva.imag}
            self.add("shunts", where, cells)

    def end_shunts(self, where: str, branch: dict[str, Any], from_pu: complex, to_pu: complex) -> None:
        if branch.get("in_service", True) and (from_pu or to_pu):
            for end, admittance in [("from", from_pu), ("to", to_pu)]:
                self.shunt(where, f"{branch['id']}_{end}", branch[f"{end}_bus"], admittance * self.draft.base_mva)
            self.name(LINE_SHUNTS, branch["id"])

    def section(
        self, where: str, cells: dict[str, Any], impedance: complex, ends: tuple[complex, complex], closed: list[bool]
    ) -> dict[str, Any]:
        """A π section behind its tap, with the admittance at each end, in per unit. One that is open at just one
        end is out of service, but still draws its charging at the other."""
        common = min(ends[0].imag, ends[1].imag, key=abs) if ends[0].imag * ends[1].imag > 0 else 0.0
        cells |= {"r_pu": impedance.real, "x_pu": impedance.imag, "b_pu": 2 * common, "in_service": all(closed)}
        behind = [cells.get("tap", 1.0) ** 2, 1.0]
        self.end_shunts(where, cells, (ends[0] - 1j * common) / behind[0], ends[1] - 1j * common)
        if closed[0] != closed[1]:
            near = int(closed[1])
            far = int(closed[0])
            seen = (ends[near] + ends[far] / (1 + ends[far] * impedance)) / behind[near]
            self.shunt(where, f"{cells['id']}_open", cells[("from_bus", "to_bus")[near]], seen * self.draft.base_mva)
        return self.add("branches", where, cells)

    def fail_together(self, windings: list[dict[str, Any]], isolated: set[str]) -> None:
        """The first winding that is in service has the transformer's outage rates."""
        live = [one for one in windings if one["in_service"] and not {one["from_bus"], one["to_bus"]} & isolated]
        leader = (live or windings)[0]
        for winding in windings:
            if winding is not leader:
                winding["follows"] = leader["id"]

    def piecewise_cost(self, where: str, unit: dict[str, Any], points: list[tuple[float, float]]) -> None:
        """From MW and $/h. The first and the last price reach on to 0 and to the unit's capacity."""
        steps = [
            (end[0], (end[1] - start[1]) / (end[0] - start[0])) for start, end in pairwise(points) if end[0] > start[0]
        ]
        if any(end[0] < start[0] for start, end in pairwise(points)):
            self.name("Generators whose cost points are not in order of output, left with no cost", unit["id"])
            return
        if any(after[1] < before[1] - 1e-3 * abs(before[1]) - 1e-6 for before, after in pairwise(steps)):
            self.name("Generators whose cost is not convex, offered cheapest block first", unit["id"])
        size_mw = unit["pmax_mw"]
        below_mw = 0.0
        if not steps:
            unit["cost_c1"] = 0.0
        for number, (up_to_mw, price) in enumerate(steps, start=1):
            up_to_mw = size_mw if number == len(steps) else min(up_to_mw, size_mw)
            if up_to_mw > below_mw:
                block = {"generator": unit["id"], "mw": up_to_mw - below_mw, "price_per_mwh": price}
                self.add("offers", where, {"id": f"{unit['id']}/{number}", **block})
                below_mw = up_to_mw

    def settle_units(self) -> None:
        """Call once the loads and the generators are there."""
        load_mw = sum(mw for row in self.draft.tables["loads"] if (mw := row.cells["pd_mw"]) > 0)
        for row in self.draft.tables["generators"]:
            self._settle(row, load_mw)

    def _settle(self, row: Row, load_mw: float) -> None:
        cells = row.cells

        def name(what: str) -> None:
            if cells.get("in_service", True):
                self.name(what, cells["id"])

        if cells["pmax_mw"] == math.inf:
            cells["pmax_mw"] = max(PLACEHOLDER_MW, 2 * load_mw, cells.get("pg_mw", 0))
            name("Generators with no upper limit, which can each supply the whole load")
        elif cells["pmax_mw"] in (PLACEHOLDER_MW, 9900, 9999.9, 10_000, 99_999):
            name("Generators whose capacity looks like a placeholder (9999 MW or so), and is used as it stands")
        if cells.get("pmin_mw", 0) <= -PLACEHOLDER_MW:
            cells["pmin_mw"] = min(0.0, cells["pmax_mw"])
        if cells.get("pmin_mw", 0) > cells["pmax_mw"]:
            if "pmin_mw" in cells:
                name("Generators with a minimum above their maximum, lowered to it")
            cells["pmin_mw"] = cells["pmax_mw"]
        if cells.get("qmin_mvar", -math.inf) > cells.get("qmax_mvar", math.inf):
            cells["qmin_mvar"], cells["qmax_mvar"] = cells["qmax_mvar"], cells["qmin_mvar"]
            name("Generators with their reactive limits the wrong way round, swapped")
        if (size_mw := cells["pmax_mw"]) < 0:
            # This is how a pump or a motor is written.
            if cells.get("in_service", True):
                self.load(row.where, cells["id"], cells["bus"], complex(-size_mw))
            cells |= {"pg_mw": cells.get("pg_mw", size_mw) - size_mw, "pmin_mw": cells["pmin_mw"] - size_mw}
            cells["pmax_mw"] = 0.0
            name("Generators with a negative maximum, taken as loads of that size")
        elif cells.get("pg_mw", 0) < 0 or (size_mw == 0 and cells.get("pmin_mw", 0) < 0):
            name("Generators that draw power, which is not counted as load to be served")

    def finish(self) -> Draft:
        self.draft.notes += [f"{what}: {some(names)}." for what, names in self._named.items()]
        return self.draft


def name_bus(cells: dict[str, Any], text: str) -> None:
    """Without the padding of a fixed-width field. A name that only repeats the id is none."""
    name = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    if name and name != cells.get("id"):
        cells["name"] = name
