"""Values by load, summed for the system and for each bus."""

import numpy as np
from scipy import sparse

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.model.outcome import LOSS_MW


def by_column(case: Case, by_load: Floats) -> Floats:
    """Rows by loads into rows by the system and then the buses."""
    return np.column_stack([by_load @ np.ones(by_load.shape[1]), by_load @ case.load_shares])


def loses_load(case: Case, shed_mw: Floats) -> Flags:
    return by_column(case, shed_mw) > LOSS_MW


def sum_by(owner: Ints, weight: Floats, rows: np.ndarray, count: int) -> Floats:
    """Weighted sums of the rows, one for each owner."""
    return sparse.csc_array((weight, owner, np.arange(len(owner) + 1)), shape=(count, len(owner))) @ rows
