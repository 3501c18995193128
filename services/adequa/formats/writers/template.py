"""An outage table to fill in: a row for each component that can have rates, with those that it has."""

import math

from adequa.formats.readers.outages.components import components
from adequa.formats.writers.tables import Grid, plain
from adequa.model.case import Case
from adequa.model.draft import Draft

_HEADER = [
    "id", "kind", "bus", "from_bus", "to_bus", "fuel", "pmax_mw", "kv", "length_mi",
    "forced_outage_rate", "mttf_h", "mttr_h", "failure_rate_per_yr", "repair_h",
]  # fmt: skip


def grid(case: Case) -> Grid:
    rows = []
    names = dict(zip(case.components.label, case.components.name, strict=True))
    for component in components(Draft.of(case)):
        if component.needs_rates:
            cells = component.cells | {"id": names[component.label], "kind": component.kind, "kv": component.kv}
            if not component.has_rates:
                cells |= dict.fromkeys(("mttr_h", "repair_h"), math.nan)
            rows.append([plain(cells.get(name, math.nan)) for name in _HEADER])
    return [_HEADER, *rows]
