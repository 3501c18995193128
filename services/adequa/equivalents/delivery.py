"""Deliverable-capacity tables: the equivalent multistate transmission provider of Zare and Iranpour, "Evaluating
the Power Systems Reliability by Developing Reliability Network Equivalent Techniques", 2017, sections 2.2 and 3.2.

In each state of the branches, with every unit available, all loads rise together until a limit binds. A bus's
deliverable capacity is its load when it first sheds. Beyond that, what it is served depends on the other loads,
so each state also keeps its whole curve over the load level.
"""

from dataclasses import dataclass

import numpy as np

from adequa.evaluation.curves import traced_points
from adequa.evaluation.evaluator import Evaluator
from adequa.model.arrays import Floats
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.outcome import LOSS_MW, NOISE_MW
from adequa.model.spans import Levels
from adequa.model.states import StateBatch
from adequa.network.islands import labels_without

# The range of load levels is divided into this many steps.
_LEVELS = 2**15


@dataclass(frozen=True, eq=False)
class Curve:
    """One state's shedding at each bus, as a piecewise linear function of the load level."""

    levels: Floats
    shed_mw: Floats  # Levels by buses.

    def at(self, profile: Floats) -> Floats:
        """The shedding at each level of the profile, as hours by buses."""
        right = np.clip(np.searchsorted(self.levels, profile), 1, len(self.levels) - 1)
        along = ((profile - self.levels[right - 1]) / np.diff(self.levels)[right - 1])[:, None]
        return self.shed_mw[right - 1] * (1 - along) + self.shed_mw[right] * along

    def onsets(self) -> Floats:
        """By bus: the highest level up to which it sheds nothing."""
        sheds = np.vstack([self.shed_mw > NOISE_MW, np.ones(self.shed_mw.shape[1], dtype=bool)])
        return self.levels[np.maximum(sheds.argmax(axis=0) - 1, 0)]


def highest_level(case: Case) -> float:
    """A load level well past what the units can serve, so that every bus reaches its limit."""
    return max(1.25 * case.generators.pmax_mw.sum() / max(case.loads.pd_mw.sum(), 1e-9), 1.25)


def curves(case: Case, evaluator: Evaluator, states: StateBatch, *, system_wide: bool) -> list[Curve | None]:
    """Each state's curve, or None for a state that no solver settled. With `system_wide`, the loads of an island stop
    rising together."""
    levels = Levels.of(np.linspace(0, highest_level(case), _LEVELS + 1))
    points = traced_points(case, evaluator, states, levels)[0]
    found = []
    starts = np.searchsorted(points.state, np.arange(len(states) + 1))
    load_mw = case.bus_load_mw
    for state in while_wanted(range(len(states))):
        own = slice(starts[state], starts[state + 1])
        scale = points.scale[own]
        shed_mw = points.shed_mw[own] @ case.load_shares
        curve = Curve(scale, shed_mw) if len(scale) > 1 else Curve(levels.scale[[0, -1]], np.vstack([shed_mw] * 2))
        if system_wide:
            curve = _in_proportion(curve, load_mw, labels_without(case, states.branch_out[state]))
        found.append(None if points.failed[own].any() else _straightened(curve))
    return found


def _in_proportion(curve: Curve, load_mw: Floats, island: np.ndarray) -> Curve:
    """Each island's loads stop rising together, at the level where the first of them would shed."""
    limit = np.full(len(island), np.inf)
    np.minimum.at(limit, island, curve.onsets())
    levels = np.unique([0, *limit[island], curve.levels[-1]])
    return Curve(levels, np.maximum(levels[:, None] - limit[island], 0) * load_mw)


def _straightened(curve: Curve) -> Curve:
    """The curve without the points that lie on a straight line, other than those at which a bus starts to shed."""
    slope = np.diff(curve.shed_mw, axis=0) / np.diff(curve.levels)[:, None]
    width = np.diff(curve.levels)
    bends = np.abs(np.diff(slope, axis=0)).max(axis=1, initial=0) * np.maximum(width[1:], width[:-1]) > NOISE_MW
    kept = np.concatenate([[True], bends, [True]]) | np.isin(curve.levels, curve.onsets())
    return Curve(curve.levels[kept], curve.shed_mw[kept])


def indices(found: list[Curve], probability: Floats, profile: Floats, weight: Floats) -> Floats:
    """LOLE and EENS, for the system and then the buses."""
    scale, place = np.unique(profile, return_inverse=True)
    hours = np.bincount(place, weight)
    total = np.zeros((2, 1 + found[0].shed_mw.shape[1]))
    for curve, chance in while_wanted(zip(found, probability, strict=True)):
        beyond = scale > curve.onsets().min(initial=np.inf) - 1e-12
        shed_mw = curve.at(scale[beyond])
        shed_mw = np.column_stack([shed_mw.sum(axis=1), shed_mw])
        total += chance * np.array([hours[beyond] @ (shed_mw > LOSS_MW), hours[beyond] @ shed_mw])
    return total
