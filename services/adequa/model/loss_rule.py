"""What counts as a loss of load: at a bus, in an area, and in each scope of the system."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from adequa.model.arrays import Floats, selector
from adequa.model.case import Case
from adequa.model.outcome import CONSEQUENTIAL, LOSS_MW, NOISE_MW, SHORTAGE

# The scopes: any shedding, what all buses as one would be short of, and all that is not consequential.
ALL, GENERATION_ONLY, NON_CONSEQUENTIAL = range(3)
SCOPES = 3


class LossRule:
    """The places are the buses and then the areas. A scope or an area loses load while it sheds more than the
    threshold, and a bus while it sheds any."""

    def __init__(self, case: Case, threshold_mw: float) -> None:
        self.case = case
        self.threshold_mw = threshold_mw
        self.area_ids, area_of_bus = np.unique(case.buses.area, return_inverse=True)
        self.load_areas = selector(area_of_bus[case.load_bus], len(self.area_ids))
        self.load_places = sparse.hstack([selector(case.load_bus, len(case.buses)), self.load_areas], format="csr")
        self.place_threshold_mw = np.repeat([LOSS_MW, threshold_mw], [len(case.buses), len(self.area_ids)])

    @staticmethod
    @lru_cache(maxsize=8)
    def of(case: Case, threshold_mw: float = LOSS_MW) -> "LossRule":
        return LossRule(case, threshold_mw)

    def places_losing(self, shed_mw: sparse.csr_array) -> sparse.csr_array:
        """Rows by places, from rows by loads: 1 where one does."""
        by_place = shed_mw @ self.load_places
        by_place.data = (by_place.data > self.place_threshold_mw[by_place.indices]).astype(float)
        return by_place


def by_scope_mw(total_mw: Floats, causes_mw: Floats) -> Floats:
    """Rows by scopes."""
    parts = np.column_stack([causes_mw[:, SHORTAGE], total_mw - causes_mw[:, CONSEQUENTIAL]])
    return np.column_stack([total_mw, np.where(parts > NOISE_MW, parts, 0)])
