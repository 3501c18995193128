"""From evaluated states to a tally."""

import numpy as np
from scipy import sparse

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.model.outcome import LOSS_MW
from adequa.model.spans import Spans
from adequa.model.states import StateBatch
from adequa.model.tally import COST, CROSSINGS, LOSS, QUANTITIES, SHED, Tally, first_failures


def by_column(case: Case, by_load: Floats) -> Floats:
    """Rows by loads into rows by a tally's columns: the system, then the buses."""
    return np.column_stack([by_load.sum(axis=1), by_load @ case.load_shares])


def loses_load(case: Case, shed_mw: Floats) -> Flags:
    return by_column(case, shed_mw) > LOSS_MW


def sum_by(owner: Ints, weight: Floats, rows: np.ndarray, count: int) -> Floats:
    """Weighted sums of the rows, one for each owner."""
    return sparse.csr_array((weight, (owner, np.arange(len(owner)))), shape=(count, len(owner))) @ rows


def tally(
    case: Case, states: StateBatch, drawn: Ints, weight: Floats, spans: Spans, crossings: tuple[Ints, Floats]
) -> Tally:
    """Sum up. `states` are distinct; selection's row i was states[drawn[i]], with weight[i].

    `spans` may run on past these states. `crossings` is what `frequency.crossings` returns.
    """
    count = len(states)
    own = spans.state < count
    shedding = np.flatnonzero(own & spans.shed_mw.any(axis=1))
    crossing_states, crossing_rates = crossings
    # Most states add nothing, so only the others get a row.
    active = np.union1d(spans.state[shedding], crossing_states)
    row, share, shed_mw = (
        np.searchsorted(active, spans.state[shedding]),
        spans.share[shedding],
        spans.shed_mw[shedding],
    )
    mean_shed_mw = sum_by(row, share, shed_mw, len(active))

    values = np.zeros((QUANTITIES, len(active), len(case.buses) + 1))
    values[LOSS] = sum_by(row, share, loses_load(case, shed_mw), len(active))
    values[SHED] = by_column(case, mean_shed_mw)
    values[COST] = by_column(case, mean_shed_mw * np.nan_to_num(case.loads.voll_per_mwh))
    values[CROSSINGS, np.searchsorted(active, crossing_states)] = crossing_rates

    total_weight = np.bincount(drawn, weight, count)
    square_weight = np.bincount(drawn, weight**2, count)[active]
    failed, dark = own & spans.failed, own & spans.de_energised
    return Tally(
        states=len(drawn),
        weight=float(weight.sum()),
        sums=total_weight[active] @ values,
        squares=square_weight @ values**2,
        loss_crossings=square_weight @ (values[LOSS] * values[CROSSINGS]),
        events=np.bincount(drawn, minlength=count)[active].astype(float) @ (values[LOSS] > 0),
        failed_weight=float(total_weight[spans.state[failed]] @ spans.share[failed]),
        failed_states=first_failures(states, np.unique(spans.state[failed])),
        solves=spans.solves,
        extras={"de_energised": total_weight[spans.state[dark]] @ spans.share[dark]},
    )
