"""The precision loop: reduce, measure the error at the study area's buses, and retain more until it is small enough.

The error is equation 12 of Akhavein, Fotuhi-Firuzabad, Billinton and Farokhzad, on paired samples. Each round
measures on samples that the equivalent has not been fitted to. Other samples show which limits can bind.
"""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from adequa.equivalents.reduction import Equivalent, Plan, reduce
from adequa.equivalents.screening import Screened
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.system import StudiedSystem
from adequa.indices.accumulators.batches import BATCHES
from adequa.model.arrays import Flags, Floats, Texts, in_slices
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.model.tuning import LARGE_SYSTEM
from adequa.network.preparation import NetworkSettings, prepare
from adequa.selection import importance

_MOST_ROUNDS = 6
# In a larger study area the plain mean would be ruled by buses whose EENS rests on a sample or two.
_MANY_BUSES = 50
# The buffer is the outside buses and branches that are kept as they are. The equivalent keeps the outside's outages and
# limits anyway, so the buffer starts thin: at this share of each ranking up to its knee, and with at most _FIRST_MOST
# entries.
_FIRST_SHARE = 0.25
_FIRST_MOST = 8
# The tolerance of `zoning.zones` in the first round. It halves in each later one.
_FIRST_ZONE_TOLERANCE = 0.1
# In the first round, a flow is critical if it binds at least this often for each sample that sheds.
_FIRST_BINDING_SHARE = 0.003


@dataclass(frozen=True)
class ReductionTarget:
    tolerance: float
    # How many generator buses, load buses and branches to start with, where that is given.
    keep: tuple[int | None, ...]
    reliable_outside: bool
    samples: int  # 0 for the default.
    seed: int
    time_limit_s: float = math.inf  # No further round is begun after this long.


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
    is_cut_short: bool = False  # Time ran out while it was still above the tolerance.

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
    """Importance samples of the whole network's states, drawn for the DC model."""

    def __init__(self, in_dc: StudiedSystem, buses: Texts, count: int, stream: str) -> None:
        self._in_dc = in_dc
        self._buses = buses
        sampler = importance.pilot_sampler(in_dc.outages, in_dc.period, {}, branches=True)
        self._drawn = importance.sample(in_dc.outages, in_dc.period, sampler, stream, np.arange(count))
        self.states = in_dc.period.without_faults_in_maintenance(self._drawn).batch()

    def evaluate(self, system: StudiedSystem, states: StateBatch) -> _Found:
        case = system.case
        began = time.process_time()
        evaluator = new_evaluator(system)
        shed_mw = np.zeros((len(states), len(self._buses)))
        bound = np.zeros(len(case.monitored.id))
        shedding = 0
        for rows in while_wanted(in_slices(len(states), case.width)):
            outcome = evaluator.evaluate(system.period.at(states.take(rows), self._drawn.row_or_first[rows]))
            shed_mw[rows] = (outcome.shed_mw @ case.load_shares)[:, case.buses.positions(self._buses)]
            bound += outcome.binds.sum(axis=0)
            shedding += int(np.count_nonzero(outcome.shed_mw.any(axis=1)))
        names = np.append(case.branches.id, case.limits.id)
        binding = {names[flow]: min(bound[flow] / max(shedding, 1), 1) for flow in np.flatnonzero(bound)}
        batches = np.arange(len(states)) // importance.SLOTS % BATCHES == np.arange(BATCHES)[:, None]
        return _Found(batches * self._drawn.weight @ shed_mw, binding, time.process_time() - began)

    def binding(self, inside: Flags) -> dict[str, float]:
        """How often each branch or limit binds in DC, for each sample that sheds, when no outside branch fails."""
        case = self._in_dc.case
        branch_out = self.states.branch_out & (inside[case.from_bus] | inside[case.to_bus])
        return self.evaluate(self._in_dc, replace(self.states, branch_out=branch_out)).binding


def _errors(true_mwh: Floats, found_mwh: Floats) -> list[tuple[float, float]]:
    """The mean and the weighted error, each with the jackknife's standard error."""
    at_risk = true_mwh.sum(axis=0) > 0
    if not at_risk.any():
        return [(np.nan, np.nan)] * 2
    true, found = (np.vstack([part.sum(axis=0), part.sum(axis=0) - part])[:, at_risk] for part in (true_mwh, found_mwh))
    # A bus whose only loss is in the batch that is left out keeps its figures from all the batches.
    seen = true > 1e-12 * true[0]
    apart = np.where(seen, np.abs(found - true), np.abs(found - true)[0])
    size = np.where(seen, true, true[0])
    means = (apart / size).mean(axis=1), apart.sum(axis=1) / size.sum(axis=1)
    return [(float(mean[0]), float(mean[1:].std() * np.sqrt(BATCHES - 1))) for mean in means]


def _kept(screened: Screened, target: ReductionTarget, number: int) -> tuple[int, int, int]:
    """How many generator buses, load buses and branches the buffer keeps in round `number`. By default loads and
    branches join it only in the third round. Until then finer zones gain more accuracy for fewer buses."""
    counts = []
    growth = 1.5 ** (number if target.reliable_outside else max(number - 1, 0))
    for ranking, asked in zip(screened.rankings, target.keep, strict=True):
        thin = min(round(_FIRST_SHARE * ranking.knee), _FIRST_MOST) * (number > 1 or ranking is screened.generators)
        usual = ranking.knee if target.reliable_outside else thin
        first = usual if asked is None else asked
        counts.append(int(np.ceil((first + 1) * growth)) - 1)
    return counts[0], counts[1], counts[2]


def reduce_to_tolerance(
    whole: Case, screened: Screened, network: NetworkSettings, system: StudiedSystem, target: ReductionTarget
) -> Measured:
    """Reduce the case, in rounds that retain more each time, until the error meets the tolerance or the rounds run out.
    `whole` has only what is in service, with its rating chosen. `system` is that under the `network` settings."""
    deadline = time.monotonic() + target.time_limit_s
    studied = system.case
    buses = whole.buses.id[screened.inside]
    count = target.samples or (512 if system.model.is_ac else 4096 if whole.size > LARGE_SYSTEM else 16_384)
    in_dc = replace(system.in_dc(), case=prepare(whole, replace(network, in_ac=False, vmin=None, vmax=None)).case)
    binding = _Samples(in_dc, buses, count, f"{target.seed}/reduction 0").binding(screened.inside)
    position = whole.branches.position
    spurious: dict[str, float] = {}
    for number in range(_MOST_ROUNDS):
        # From the third round every flow that has bound counts in full: a rare one can decide a bus's EENS.
        least, power = (_FIRST_BINDING_SHARE / 3**number, 0.5) if number < 2 else (0, 0)
        weights = {name: share**power for name, share in binding.items() if share >= least}
        weights |= {name: max(weight, weights.get(name, 0)) for name, weight in spurious.items()}
        critical = {position[name]: weight for name, weight in weights.items() if name in position}
        zone_tolerance = _FIRST_ZONE_TOLERANCE / 2**number
        keep = _kept(screened, target, number)
        equivalent = reduce(
            whole, screened, Plan(keep, critical, zone_tolerance, target.reliable_outside, system.model.is_ac)
        )
        samples = _Samples(in_dc, buses, count, f"{target.seed}/reduction {number + 1}")
        seen = prepare(equivalent.case, network).case
        itself = Equivalent(whole, whole, [], equivalent.reliable & False)
        true = samples.evaluate(system, itself.states(samples.states, studied) if len(whole.shares) else samples.states)
        found = samples.evaluate(replace(system, case=seen), equivalent.states(samples.states, seen))
        mean, weighted = _errors(true.shed_mw, found.shed_mw)
        speed_up = true.seconds / max(found.seconds, 1e-9)
        measured = Measured(equivalent, mean, weighted, count, number + 1, speed_up, len(buses))
        if not measured.error > target.tolerance:
            break
        if time.monotonic() >= deadline:
            return replace(measured, is_cut_short=True)
        # A zone cannot be redispatched within, which can make a flow bind that need not.
        spurious |= {
            name: 2 * max(share**0.5, weights.get(name, 0))
            for name, share in found.binding.items()
            if share > 1.5 * true.binding.get(name, 0) + 0.01
        }
    return measured
