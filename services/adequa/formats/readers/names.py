"""Finds components as PSS/E names them: by their buses, and a circuit or machine id."""

import re
from collections import defaultdict

from adequa.model.draft import Draft, Row

KINDS = {"generators": "generator", "branches": "branch", "links": "link"}


class Names:
    """Ids from a RAW file end in the circuit or machine id. Where a case's do not, circuit 2 is the second in
    the case's order. Each finder returns labels such as branch:L1, or raises LookupError."""

    def __init__(self, draft: Draft) -> None:
        self.notes: set[str] = set()
        self.buses = {row.cells.get("id") for row in draft.tables["buses"]}
        self.rows: dict[str, Row] = {}
        self.by_id: dict[str, list[str]] = defaultdict(list)
        self._at: dict[tuple, list[str]] = defaultdict(list)
        for table, kind in KINDS.items():
            for row in (row for row in draft.tables[table] if "id" in row.cells):
                cells, label = row.cells, f"{kind}:{row.cells['id']}"
                ends = [str(cells[end]) for end in ("bus", "from_bus", "to_bus") if end in cells]
                self.rows[label] = row
                self.by_id[cells["id"]].append(label)
                for key in [(kind, *sorted(ends)), *(("bus", end) for end in ends)]:
                    self._at[key].append(label)
                if wound := re.fullmatch(r"T(\d+)_(\d+)_(\d+)_(.+)_w[123]", cells["id"]):
                    self._at["winding", *sorted(wound.groups()[:3]), wound[4].upper()].append(label)

    def short(self, label: str) -> str:
        """The id alone, where that is enough."""
        name = label.split(":", 1)[1]
        return name if len(self.by_id[name]) == 1 else label

    def branch(self, ends: list[str], circuit: str) -> list[str]:
        if len(ends) == 3:
            labels = self._at["winding", *sorted(ends), circuit.upper()]
        else:
            labels = self._pick(self._at["branch", *sorted(ends)], r"[LTS]\d+_\d+_", circuit)
        return _found(labels, f"branch {'-'.join(ends)}{f' circuit {circuit}' * bool(circuit)}")

    def unit(self, bus: str, machine: str) -> list[str]:
        labels = self._pick(self._at["generator", bus], rf"G{re.escape(bus)}_", machine)
        return _found(labels, f"unit{f' {machine}' * bool(machine)} at bus {bus}")

    def at_bus(self, bus: str) -> list[str]:
        return _found(self._at["bus", bus], f"bus {bus} with anything connected")

    def link(self, name: str) -> list[str]:
        wanted = {f"LINK:{prefix}{name.upper()}" for prefix in ("", "DC_", "VSC_")}
        return _found([label for label in self.rows if label.upper() in wanted], f"DC link {name}")

    def _pick(self, labels: list[str], prefix: str, circuit: str) -> list[str]:
        """With no circuit, there must be just one to choose."""
        if not circuit:
            if len(labels) > 1:
                raise LookupError(f"could be {' or '.join(map(self.short, labels))}; give the circuit or the unit")
            return labels
        named = [(found[1].upper(), label) for label in labels if (found := re.fullmatch(rf"\w+:{prefix}(.+)", label))]
        if named:
            return [label for own, label in named if own == circuit.upper().replace(" ", "_")]
        if len(labels) > 1:
            self.notes.add("The case has no circuit or machine ids, so they are counted in the order of its rows.")
        return labels[int(circuit) - 1 : int(circuit)] if re.fullmatch("[1-9][0-9]?", circuit) else []


def _found(labels: list[str], what: str) -> list[str]:
    if not labels:
        raise LookupError(f"the case has no {what}")
    return labels
