"""The values of states over daily peaks, where the scopes and the areas each count different hours of a day."""

import numpy as np
from scipy import sparse

from adequa.indices.columns import SCOPE_COLUMNS, SYSTEM, SYSTEM_COLUMNS
from adequa.indices.values import Values
from adequa.model.arrays import Flags
from adequa.model.loss_rule import SCOPES, LossRule
from adequa.model.outage_states import OutageStates
from adequa.model.spans import Spans


def values_where_counted(
    rule: LossRule, counted: Flags, states: OutageStates, spans: Spans, over_time: sparse.csr_array
) -> Values:
    """Is like `Values.of`, but each column sums only the rows that it counts. A bus counts those of its area, and the
    splits of the system those of the system. Days have no frequency."""
    count = len(spans.state)
    # A state that stands for the whole period has a span of its own for each row in which it sheds.
    counts_span = counted[spans.start if states.row is None else states.row[spans.state]]
    no_crossings = np.zeros((count, SCOPES)), sparse.csr_array((count, rule.load_places.shape[1]))
    by_span = Values.of(rule, spans, sparse.eye_array(count, format="csr"), *no_crossings)

    scope_of_column = np.full(SYSTEM_COLUMNS, SYSTEM)
    scope_of_column[SCOPE_COLUMNS] = np.arange(SCOPES)
    system = np.array([over_time @ (quantity * counts_span[:, scope_of_column]) for quantity in by_span.system])

    area_of_place = np.append(np.searchsorted(rule.area_ids, rule.case.buses.area), np.arange(len(rule.area_ids)))
    places = []
    for quantity in by_span.places:
        cells = quantity.tocoo()
        cells.data = cells.data * counts_span[cells.row, SCOPES + area_of_place[cells.col]]
        places.append(sparse.csr_array(over_time @ cells))
    return Values(system, places)
