"""The AC models that a study can choose."""

from dataclasses import dataclass, replace

import numpy as np

from adequa.evaluation.ac.linearised import LinearisationPoint
from adequa.evaluation.ac.solver import Precision
from adequa.model.case import Case

# A system with less load than this is solved to tighter tolerances.
_LARGE_LOAD_PU = 20.0


@dataclass(frozen=True)
class AcModel:
    precision: Precision
    verified: bool = False  # Whether each answer is checked against the exact AC equations.
    linearised_at: LinearisationPoint | None = None

    def fitted_to(self, case: Case) -> "AcModel":
        """Tighten the tolerances for a small system, by the square of its load, though never beyond those of `AC`. An
        error that is nothing to a large system can decide whether a small one sheds."""
        share = min(np.maximum(case.loads.pd_mw, 0).sum() / case.base_mva / _LARGE_LOAD_PU, 1) ** 2
        gap = max(self.precision.gap * share, AC.precision.gap)
        mismatch = max(self.precision.mismatch * share, AC.precision.mismatch)
        return replace(self, precision=Precision(gap, mismatch))


AC = AcModel(Precision(gap=2e-5, mismatch=5e-6), verified=True)
LINEAR_AC = AcModel(Precision(gap=1e-2, mismatch=2e-3))
