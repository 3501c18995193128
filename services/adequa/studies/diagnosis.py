"""What a chunk adds to the diagnosis."""

from collections.abc import Callable
from functools import partial

import numpy as np

from adequa.evaluation.cut_off import WithCutLoads
from adequa.evaluation.models import new_evaluator, rule_for
from adequa.evaluation.sensitivity import savings
from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.selection.importance import net_load_mw
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.options import is_sequential
from adequa.wire.periods import period_for


def base_shed_mw(case: Case, options: StudyOptions) -> float:
    """What is shed with nothing out, where the load comes nearest to the capacity."""
    period = period_for(case, options)
    row = net_load_mw(period, tuple(case.generators.id[case.generators.series != ""])).argmax()
    state = period.at(StateBatch.intact(case), np.array([row]))
    state.available[:, case.generators.stores] = is_sequential(options) or state.available[:, case.generators.stores]
    return float(new_evaluator(case, options).evaluate(state).shed_mw.sum())


def sensitivity_sums(
    case: Case,
    options: StudyOptions,
    evaluator: WithCutLoads,
    weight: Floats,
    states: Callable[[Ints], StateBatch],
    most: int,
    *,
    sampled: bool,
) -> dict[str, Floats]:
    """For some stretches of time that lose load, each with its weight. A sensitivity costs many evaluations, so
    about `most` are looked at. Returns Σ w · saving, Σ v · saving and Σ v · saving², where w makes up for those
    left out and v is its part in the variance; and Σ w and Σ v."""
    if not len(weight) or weight.sum() <= 0:
        return {}
    # Systematic sampling in proportion to weight. One that is hit for certain counts as itself.
    step = weight.sum() / most if len(weight) > most else 0.0
    light = weight < step
    running = np.cumsum(weight * light) / max(step, 1e-300)
    rows = np.flatnonzero(~light & (weight > 0) | (np.diff(np.floor(running + 0.5), prepend=0) > 0))
    own = np.maximum(weight[rows], step)
    variance = own**2 if sampled else own * (own - weight[rows])
    saved = savings(case, rule_for(case, options), evaluator, states(rows), partial(new_evaluator, case, options))
    return {
        "savings": np.array([own @ saved, variance @ saved, variance @ saved**2]),
        "savings_weight": np.array([own.sum(), variance.sum()]),
    }
