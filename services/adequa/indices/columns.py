"""The rows and the columns of a table of sums, by name.

A row is a quantity. The first columns are about the whole system: its scopes, and then its total split in two ways.
The places follow: the buses, and then the areas.
"""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Self

import numpy as np

from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.loss_rule import ALL, GENERATION_ONLY, NON_CONSEQUENTIAL, SCOPES, LossRule
from adequa.model.outages import CAUSES

# The quantities: the share of time with load lost, MW shed, crossings out of loss of load per year, and $/h of
# interruption cost.
LOSS, SHED, CROSSINGS, COST = range(4)
QUANTITIES = 4

# The causes of a shortfall, in the order of `split_by_cause`.
SHORTFALL_NAMES = ("generation", "islanding", "congestion", "voltage")


def _side_by_side(*widths: int, start: int = 0) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(widths, initial=start))]


SCOPE_COLUMNS, OUTAGE_CAUSES, SHORTFALL_CAUSES = _side_by_side(SCOPES, len(CAUSES), len(SHORTFALL_NAMES))
SYSTEM_COLUMNS = SHORTFALL_CAUSES.stop
PLACES = slice(SYSTEM_COLUMNS, None)

# The widest scope, which counts any load shed anywhere, and the two narrower ones by their names in a result.
SYSTEM = ALL
NARROW_SCOPES = {"generation_only": GENERATION_ONLY, "non_consequential": NON_CONSEQUENTIAL}
NARROW_SCOPE_COLUMNS = list(NARROW_SCOPES.values())

INDEPENDENT_OUTAGES = OUTAGE_CAUSES.start
DEPENDENT_OUTAGES = slice(INDEPENDENT_OUTAGES + 1, OUTAGE_CAUSES.stop)
GENERATION_SHORTFALL = SHORTFALL_CAUSES.start


@dataclass(frozen=True)
class PlaceColumns:
    """Where one case's buses and areas are in a table of sums."""

    buses: slice
    areas: slice

    @classmethod
    def of(cls, case: Case) -> Self:
        return cls(*_side_by_side(len(case.buses), len(LossRule.of(case).area_ids), start=SYSTEM_COLUMNS))


def by_column(case: Case, by_load: Floats) -> Floats:
    """Sums a figure of each load into every column. Each of the system's columns gets the total."""
    by_place = (by_load[None] @ LossRule.of(case).load_places)[0]
    return np.append(np.full(SYSTEM_COLUMNS, by_load.sum()), by_place)
