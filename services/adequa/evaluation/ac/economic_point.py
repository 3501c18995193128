"""The operating point at which the model of `linearised.py` is linearised: an economic optimal power flow with nothing
out."""

from functools import lru_cache

import numpy as np

from adequa.evaluation.ac.algebra import Instance
from adequa.evaluation.ac.exact import AcPoints
from adequa.evaluation.ac.linearised import LinearisationPoint
from adequa.evaluation.ac.models import AC, AcModel
from adequa.evaluation.ac.programme import programme_for
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.search import DiscreteSearch
from adequa.evaluation.ac.solver import OpfSolver
from adequa.evaluation.remedies import Remedies, Remedy
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.states import StateBatch

# In units of the dearest generator's price. A unit with no cost has the least price, so that losses still count.
_LEAST_PRICE = 1e-3
_SHEDDING_PRICE = 100.0


@lru_cache(maxsize=4)
def linearised_once(case: Case, remedies: Remedies) -> AcModel:
    """The AC model that is linearised at the case's economic operating point. Raises InputError if there is no such
    point."""
    units = case.generators
    remedies = (remedies | {Remedy.REDISPATCH}) - {Remedy.TAPS, Remedy.SERIES_COMPENSATION}
    programme = programme_for(case, remedies, tuple(case.generator_bus.tolist()))
    intact = OperatingRanges.of(
        case, StateBatch.intact(case), np.arange(len(units)), voltage=programme.controls.voltage
    )
    price = np.nan_to_num(units.cost_c1)
    slope = np.maximum(np.nan_to_num(units.cost_c2), 0)
    dearest = max((np.abs(price) + 2 * slope * units.pmax_mw).max(initial=0), 1.0)

    def problem_for(removed: Flags) -> Instance:
        problem = programme.problem(intact.take(0), np.full(len(case.loads), _SHEDDING_PRICE), removed)
        problem.cost[programme.output.column] = np.maximum(price / dearest, _LEAST_PRICE)
        problem.curvature[programme.output.column] = 2 * slope * case.base_mva / dearest
        return problem

    try:
        found = DiscreteSearch(OpfSolver(programme, AC.precision), verifies=True).answer(intact.take(0), problem_for)
    except SolverError:
        message = "needs an economic optimal power flow with nothing out, and none was found"
        raise InputError(Problem("", "single_linearisation", message)) from None
    flow, voltage = AcPoints.of(programme, intact, found.optimum.x[None], found.dead[None]).series_flow()
    return AcModel(AC.precision, linearised_at=LinearisationPoint(flow[0], voltage[0]))
