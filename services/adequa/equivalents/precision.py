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
from adequa.evaluation.dc.fast import LARGE_BUSES, FastDc
from adequa.evaluation.models import new_evaluator
from adequa.handlers.network import as_studied
from adequa.model.arrays import Flags, Floats
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.model.tally import BATCHES
from adequa.network.failures import outages_of
from adequa.selection import importance
from adequa.v1.equivalent_service_pb2 import ReductionSettings
from adequa.v1.options_pb2 import MODEL_DC, StudyOptions
from adequa.wire.options import changed, is_ac
from adequa.wire.periods import period_for

_MOST_ROUNDS = 6
# In a larger study area the plain mean would be ruled by buses whose EENS rests on a sample or two.
_MANY_BUSES = 50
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
    study_buses: int

    @property
    def error(self) -> float:
        """What the tolerance applies to."""
        return (self.weighted_error if self.study_buses > _MANY_BUSES else self.mean_error)[0]


@dataclass(frozen=True, eq=False)
class _Found:
    shed_mw: Floats  # Weighted sums: batches by the study area's buses.
    binding: dict[str, float]  # By branch or limit: how often it binds, over how often load is shed.
    seconds: float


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

    def evaluate(self, case: Case, states: StateBatch, *, in_dc: bool = False) -> _Found:
        began, options = time.process_time(), self._in_dc if in_dc else self._options
        evaluator = new_evaluator(case, options)
        outcome = evaluator.evaluate(period_for(case, options).at(states, self._picks.row_or_first))
        seconds, shedding = time.process_time() - began, max(int(np.count_nonzero(outcome.shed_mw.any(axis=1))), 1)
        shed_mw = (outcome.shed_mw @ case.load_shares)[:, case.buses.positions(self._buses)]
        batches = np.arange(len(states)) // importance.SLOTS % BATCHES == np.arange(BATCHES)[:, None]
        network, names = evaluator.network, np.append(case.branches.id, case.limits.id)
        bound = network.bound if isinstance(network, FastDc) else Counter(np.nonzero(outcome.multiplier)[1].tolist())
        binding = {names[flow]: min(count / shedding, 1) for flow, count in sorted(bound.items())}
        return _Found(batches * self._picks.weight @ shed_mw, binding, seconds)

    def binding(self, inside: Flags) -> dict[str, float]:
        """In DC, with the outside network whole."""
        case = self._case
        branch_out = self.states.branch_out & (inside[case.from_bus] | inside[case.to_bus])
        return self.evaluate(case, replace(self.states, branch_out=branch_out), in_dc=True).binding


def _errors(true_mwh: Floats, found_mwh: Floats) -> list[tuple[float, float]]:
    """The mean and the weighted error, each with the jackknife's standard error."""
    at_risk = true_mwh.sum(axis=0) > 0
    if not at_risk.any():
        return [(np.nan, np.nan)] * 2
    true, found = (np.vstack([part.sum(axis=0), part.sum(axis=0) - part])[:, at_risk] for part in (true_mwh, found_mwh))
    # A bus whose only loss is in the batch that is left out keeps its figures from all the batches.
    seen = true > 1e-12 * true[0]
    apart, size = np.where(seen, np.abs(found - true), np.abs(found - true)[0]), np.where(seen, true, true[0])
    means = (apart / size).mean(axis=1), apart.sum(axis=1) / size.sum(axis=1)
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
    count = options.samples or (512 if is_ac(options) else 4096 if len(whole.buses) > LARGE_BUSES else 16_384)
    binding = _Samples(whole, options, buses, count, 0).binding(screened.inside)
    position = whole.branches.position
    spurious: dict[str, float] = {}
    for number in range(_MOST_ROUNDS):
        # From the third round every flow that has bound counts in full: a rare one can decide a bus's EENS.
        least, power = (_FIRST_BINDING_SHARE / 3**number, 0.5) if number < 2 else (0, 0)
        weights = {name: share**power for name, share in binding.items() if share >= least}
        weights |= {name: max(weight, weights.get(name, 0)) for name, weight in spurious.items()}
        critical = {position[name]: weight for name, weight in weights.items() if name in position}
        zone_tolerance, keep = _FIRST_ZONE_TOLERANCE / 2**number, _kept(screened, settings, number)
        equivalent = reduce(
            whole, screened, Plan(keep, critical, zone_tolerance, settings.reliable_outside, is_ac(options))
        )
        samples, seen = _Samples(whole, options, buses, count, number + 1), as_studied(equivalent.case, options)
        itself = Equivalent(whole, whole, [], equivalent.reliable & False)
        true = samples.evaluate(
            studied, itself.states(samples.states, studied) if len(whole.shares) else samples.states
        )
        found = samples.evaluate(seen, equivalent.states(samples.states, seen))
        mean, weighted = _errors(true.shed_mw, found.shed_mw)
        speed_up = true.seconds / max(found.seconds, 1e-9)
        measured = Measured(equivalent, mean, weighted, count, number + 1, speed_up, len(buses))
        if not measured.error > tolerance:
            break
        # A zone cannot be redispatched within, which can make a flow bind that need not.
        spurious |= {
            name: 2 * max(share**0.5, weights.get(name, 0))
            for name, share in found.binding.items()
            if share > 1.5 * true.binding.get(name, 0) + 0.01
        }
    return measured
