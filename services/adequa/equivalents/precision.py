"""The precision loop: reduce, measure the error at the study area's buses, and retain more until it is small enough.

The error is equation 12 of Akhavein, Fotuhi-Firuzabad, Billinton and Farokhzad, on paired samples. Each round
measures on samples that the equivalent has not been fitted to. Other samples show which limits can bind.
"""

import time
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from adequa.equivalents.reduction import Equivalent, Plan, reduce
from adequa.equivalents.screening import Screened
from adequa.evaluation.cut_off import WithCutLoads
from adequa.evaluation.dc.fast import LARGE_BUSES, FastDc
from adequa.evaluation.models import new_evaluator
from adequa.model.arrays import Flags, Floats
from adequa.model.case import Case
from adequa.model.outcome import Outcome
from adequa.model.states import StateBatch
from adequa.model.tally import BATCHES
from adequa.network.failures import outages_of
from adequa.network.messages import as_studied
from adequa.selection import importance
from adequa.v1.equivalent_service_pb2 import ReductionSettings
from adequa.v1.options_pb2 import MODEL_DC, StudyOptions
from adequa.wire.options import changed, is_ac
from adequa.wire.periods import period_for

_MOST_ROUNDS = 6
# Randomness and limits are kept anyway, so the buffer starts thin: at this share of each list up to its knee.
_FIRST_SHARE, _FIRST_MOST = 0.25, 8
_FIRST_ZONE_TOLERANCE, _FIRST_BINDING_SHARE = 0.1, 0.003


@dataclass(frozen=True, eq=False)
class Measured:
    equivalent: Equivalent
    # Each with its standard error. NaN where the study area lost no load.
    mean_error: tuple[float, float]
    weighted_error: tuple[float, float]
    samples: int
    rounds: int
    speed_up: float


class _Samples:
    def __init__(self, whole: Case, options: StudyOptions, buses: np.ndarray, count: int, number: int) -> None:
        self._buses, self._options = buses, options
        self._in_dc = changed(options, model=MODEL_DC, vmin=None, vmax=None, single_linearisation=None)
        self._case = case = as_studied(whole, self._in_dc)
        outages, period = outages_of(case), period_for(case, options)
        net_mw = importance.net_load_mw(period, tuple(case.generators.id[case.generators.series != ""]))
        tilts = importance.pilot_tilts(outages, period, net_mw, branches=True)
        self._picks = importance.sample(outages, period, net_mw, tilts, f"{options.seed}/reduction {number}", 0, count)
        self.states = self._picks.states()

    def _evaluate(self, case: Case, states: StateBatch, options: StudyOptions) -> tuple[Outcome, WithCutLoads]:
        evaluator = new_evaluator(case, options)
        rows = np.zeros(len(states), dtype=np.int64) if self._picks.row is None else self._picks.row
        return evaluator.evaluate(period_for(case, options).at(states, rows)), evaluator

    def shed_mwh(self, case: Case, states: StateBatch) -> tuple[Floats, float]:
        """Batches by the study area's buses, and the seconds it took."""
        began, outcome = time.process_time(), self._evaluate(case, states, self._options)[0]
        shed_mw = (outcome.shed_mw @ case.load_shares)[:, case.buses.positions(self._buses)] * self._picks.weight[
            :, None
        ]
        return (
            np.arange(len(states)) // importance.SLOTS % BATCHES == np.arange(BATCHES)[:, None]
        ) @ shed_mw, time.process_time() - began

    def binding(self, inside: Flags) -> dict[int, float]:
        """The branches that bind in DC with the outside network whole, with their shares of the states that shed."""
        case = self._case
        states = replace(self.states, branch_out=self.states.branch_out & (inside[case.from_bus] | inside[case.to_bus]))
        outcome, evaluator = self._evaluate(case, states, self._in_dc)
        bound = (
            evaluator.network.bound
            if isinstance(evaluator.network, FastDc)
            else Counter(np.nonzero(outcome.multiplier)[1].tolist())
        )
        shedding = max(int(np.count_nonzero(outcome.shed_mw.any(axis=1))), 1)
        return {flow: min(count / shedding, 1) for flow, count in sorted(bound.items()) if flow < len(case.branches)}


def _errors(true_mwh: Floats, found_mwh: Floats) -> list[tuple[float, float]]:
    """The mean and the weighted error, each with the jackknife's standard error."""
    at_risk = true_mwh.sum(axis=0) > 0
    if not at_risk.any():
        return [(np.nan, np.nan)] * 2
    true, found = (np.vstack([part.sum(axis=0), part.sum(axis=0) - part])[:, at_risk] for part in (true_mwh, found_mwh))
    apart, size = np.abs(found - true), np.maximum(true, 1e-300)
    means = (
        np.where(true > 1e-12 * true[0], apart / size, (apart / size)[0]).mean(axis=1),
        apart.sum(axis=1) / size.sum(axis=1),
    )
    return [(float(mean[0]), float(mean[1:].std() * np.sqrt(BATCHES - 1))) for mean in means]


def _kept(screened: Screened, settings: ReductionSettings, number: int) -> tuple[int, int, int]:
    """By default loads and branches join the buffer only in the third round. Until then finer zones do more, for
    fewer buses."""
    counts, growth = [], 1.5 ** (number if settings.reliable_outside else max(number - 1, 0))
    for ranking, name in zip(screened.rankings, ("keep_generators", "keep_loads", "keep_branches"), strict=True):
        thin = min(round(_FIRST_SHARE * ranking.knee), _FIRST_MOST) * (number > 1 or ranking is screened.generators)
        usual = ranking.knee if settings.reliable_outside else thin
        first = getattr(settings, name) if settings.HasField(name) else usual
        counts.append(int(np.ceil((first + 1) * growth)) - 1)
    return counts[0], counts[1], counts[2]


def reduce_to_tolerance(
    whole: Case, screened: Screened, options: StudyOptions, settings: ReductionSettings, tolerance: float
) -> Measured:
    """`whole` has only what is in service, with its rating chosen. The options are resolved."""
    studied, buses = as_studied(whole, options), whole.buses.id[screened.inside]
    count = options.samples or (512 if is_ac(options) or len(whole.buses) > LARGE_BUSES else 16_384)
    binding, best = _Samples(whole, options, buses, count, 0).binding(screened.inside), None
    for number in range(_MOST_ROUNDS):
        critical = {
            branch: share**0.5 for branch, share in binding.items() if share >= _FIRST_BINDING_SHARE / 3**number
        }
        plan = Plan(
            _kept(screened, settings, number),
            critical,
            _FIRST_ZONE_TOLERANCE / 2**number,
            settings.reliable_outside,
            is_ac(options),
        )
        equivalent = reduce(whole, screened, plan)
        samples = _Samples(whole, options, buses, count, number + 1)
        seen = as_studied(equivalent.case, options)
        own = (
            Equivalent(whole, whole, [], equivalent.reliable & False).states(samples.states, studied)
            if len(whole.shares)
            else samples.states
        )
        true_mwh, whole_s = samples.shed_mwh(studied, own)
        found_mwh, reduced_s = samples.shed_mwh(seen, equivalent.states(samples.states, seen))
        mean, weighted = _errors(true_mwh, found_mwh)
        measured = Measured(equivalent, mean, weighted, count, number + 1, whole_s / max(reduced_s, 1e-9))
        best = measured if best is None or measured.mean_error[0] < best.mean_error[0] else best
        if not measured.mean_error[0] > tolerance:
            return measured
    assert best
    return best
