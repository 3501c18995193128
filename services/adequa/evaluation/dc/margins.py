"""A dispatch with wide margins on every rating, from which the search for each state's dispatch starts."""

from functools import lru_cache

import numpy as np

from adequa.evaluation.dc.problem import DcProblem
from adequa.model.arrays import Floats
from adequa.model.tuning import PLANNED_DISPATCH_FROM
from adequa.network import dc

# A flow is penalised only for what it carries beyond this share of its rating.
_COMFORTABLE_LOADING = 0.6


@lru_cache(maxsize=8)
def usual_loading(problem: DcProblem) -> Floats:
    """The usual loading of each column: the share of its capacity that a unit, or a negative load, gives in the
    starting dispatch. It is one half on a small system or a copper plate."""
    case = problem.case
    loading = np.full(problem.columns, 0.5)
    if problem.one_node or len(case.generators) + len(case.loads) < PLANNED_DISPATCH_FROM:
        return loading
    capacity_mw = np.zeros(problem.columns)
    capacity_mw[problem.sources] = case.generators.pmax_mw
    capacity_mw[problem.loads] = np.maximum(-case.loads.pd_mw, 0)
    sources = np.flatnonzero(capacity_mw)
    if len(sources) and problem.network.is_regular:
        source_bus = np.concatenate(
            [case.generator_bus, np.zeros(problem.loads.start - problem.sources.stop, int), case.load_bus]
        )
        loading[sources] = _loading_with_wide_margins(dc.intact(case), source_bus[sources], capacity_mw[sources])
    return loading


def _loading_with_wide_margins(intact: dc.Factorised, bus: np.ndarray, capacity_mw: Floats) -> Floats:
    """Minimise the sum of the fourth powers of the flows beyond the comfortable loading, with nothing out. A heavy
    penalty keeps each island in balance, and a light one keeps its sources evenly loaded."""
    from scipy.optimize import Bounds, minimize

    case = intact.case
    island = intact.islands.of_bus
    buses = len(island)
    limit_mw = np.maximum(case.monitored.limit_mw, 1e-3)
    supply_mw = np.bincount(island[bus], capacity_mw, len(intact.islands))
    load_mw = (
        case.bus_load_mw
        * np.minimum(0.95 * supply_mw / np.maximum(np.bincount(island, case.bus_load_mw), 1e-9), 1)[island]
    )
    size_mw = np.maximum(np.bincount(island, load_mw), 1.0)
    spread = load_mw / size_mw[island]
    even = np.minimum(size_mw / np.maximum(supply_mw, 1e-9), 1)[island[bus]]

    def penalty(loading: Floats) -> tuple[float, Floats]:
        injection_mw = np.bincount(bus, capacity_mw * loading, buses) - load_mw
        surplus_mw = np.bincount(island, injection_mw)
        flows = intact.flows_mw((injection_mw - spread * surplus_mw[island])[None])[0] / limit_mw
        over = np.maximum(np.abs(flows) - _COMFORTABLE_LOADING, 0)
        gradient = intact.weighted_ptdf(4 * over**3 * np.sign(flows) / limit_mw)
        gradient += (2e3 * surplus_mw / size_mw**2 - np.bincount(island, gradient * spread))[island]
        value = (over**4).sum() + 1e3 * ((surplus_mw / size_mw) ** 2).sum() + 1e-3 * ((loading - even) ** 2).sum()
        return value, gradient[bus] * capacity_mw + 2e-3 * (loading - even)

    return minimize(penalty, even, jac=True, method="L-BFGS-B", bounds=Bounds(0.02, 0.98), options={"maxiter": 200}).x
