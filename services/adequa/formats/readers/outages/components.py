"""What outage data are matched against: each component's kind, size, fuel, voltage and length."""

import math
from dataclasses import dataclass
from typing import Any

from adequa.formats.readers.names import KINDS
from adequa.model.draft import Draft, Row

_FUELS = {"ng": "gas", "natural gas": "gas", "water": "hydro", "uranium": "nuclear", "pv": "solar", "dfo": "oil"}
BRANCH_KINDS = ("line", "cable", "transformer", "switch")


@dataclass
class Component:
    row: Row
    table: str
    kind: str  # generator, link, or one of BRANCH_KINDS.
    kv: float  # The higher, where it joins two.
    # It can fail, and neither follows another nor has states of its own.
    needs_rates: bool

    @property
    def cells(self) -> dict[str, Any]:
        return self.row.cells

    @property
    def label(self) -> str:
        return f"{KINDS[self.table]}:{self.cells['id']}"

    @property
    def has_rates(self) -> bool:
        return "mttf_h" in self.cells or "failure_rate_per_yr" in self.cells


def fuel_name(text: str) -> str:
    name = " ".join(text.lower().replace("_", " ").split())
    return _FUELS.get(name, name)


def components(draft: Draft) -> list[Component]:
    kv = {row.cells.get("id"): row.cells.get("base_kv") or math.nan for row in draft.tables["buses"]}
    modelled = {
        row.cells.get("generator") for name in ("unit_states", "unit_transitions") for row in draft.tables[name]
    }
    found = []
    for table, kind in KINDS.items():
        for row in (row for row in draft.tables[table] if "id" in row.cells):
            cells = row.cells
            levels = [kv.get(cells[end], math.nan) for end in ("bus", "from_bus", "to_bus") if end in cells]
            levels = [level for level in levels if level > 0]
            own_kind = _branch_kind(cells, levels) if table == "branches" else kind
            needs = "follows" not in cells
            if table == "generators":
                needs &= cells["id"] not in modelled
            found.append(Component(row, table, own_kind, max(levels, default=math.nan), needs))
    return found


def _branch_kind(cells: dict[str, Any], levels: list[float]) -> str:
    if (kind := cells.get("kind", "").lower()) in BRANCH_KINDS:
        return kind
    steps = bool(levels) and max(levels) > 1.1 * min(levels)
    return "transformer" if steps or cells.get("tap", 1) not in (0, 1) or cells.get("shift_deg") else "line"
