"""State sampling: plain, with variance reduction, and in AC on top of DC."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add

import numpy as np

from adequa.evaluation.harsh_hours import harsh_rows
from adequa.evaluation.system import StudiedSystem
from adequa.indices.assessment import Assessment
from adequa.indices.control import Control, losses_add_up
from adequa.indices.critical_control import CriticalControl
from adequa.indices.estimator import SampleMeans
from adequa.indices.states import AssessedStates, Thinning
from adequa.indices.sums import IndexSums, KnownPart
from adequa.indices.tally import LOWER, Accumulator, Tally, stored
from adequa.indices.values import LOSS, SHED
from adequa.model.arrays import Floats, Ints
from adequa.model.event_sets import EventSets
from adequa.model.outage_states import OutageStates
from adequa.model.outcome import ISLANDED, LOSS_MW
from adequa.model.states import StateBatch
from adequa.model.tuning import COSTLY_AC_SYSTEM, LARGE_SYSTEM, NEIGHBOURS_OF_TILTED, NEIGHBOURS_ON_LARGE
from adequa.network.failures.weather import ExposedUnits
from adequa.network.temperature import follows_temperature
from adequa.selection import importance, sampling
from adequa.selection.forcing import chances
from adequa.selection.importance import SLOTS, Sampler
from adequa.selection.methods.method import Chunk, Extras, Pass, Round
from adequa.selection.methods.monte_carlo import MonteCarlo
from adequa.selection.streams import choose, draws
from adequa.selection.weather import in_their_weather

# A study with a precision target and no count gives up here.
MOST_SAMPLES = 100_000_000
_PILOT_SAMPLES = 2048
_EVENTS_A_SAMPLE = 10
_MOST_PRICED = 64


@dataclass(frozen=True, eq=False)
class PlainSampling(MonteCarlo):
    """Every state and hour is drawn with its own probability."""

    market_samples: int

    @property
    def estimator(self) -> SampleMeans:
        return SampleMeans("samples", self.target_cov)

    @property
    def chunk_size(self) -> int:
        """With an hour of their own, few samples repeat."""
        return self._chunk_of_states(8 if self._is_small and len(self.system.period) > 1 else 1)

    @property
    def _least_round(self) -> int:
        return max(min(self.chunk_size, _PILOT_SAMPLES), 256)

    @property
    def first_round(self) -> int:
        return max(self._least_round, self.chunk_size // 64)

    def draw_plainly(self, numbers: Ints, stream: str = "") -> OutageStates:
        """The numbers must follow each other. Another `stream` gives other samples."""
        seed = f"{self.seed}{stream}"
        period = self.system.period
        start = int(numbers[0]) if len(numbers) else 0
        states = sampling.sample(self.system.outages, seed, start, start + len(numbers))
        if len(period) > 1:
            states = states.in_rows(choose(period.share, draws(seed, "hour", numbers)))
        return in_their_weather(states, self._exposed, seed, numbers)

    @property
    def _exposed(self) -> ExposedUnits | None:
        return ExposedUnits.of(self.system.outages, self.system.period)

    def check(self) -> None:
        super().check()
        _ = self._exposed

    def _about_hazards(self) -> Iterator[str]:
        hazard_series = self.system.case.hazard_series
        if self._exposed is None:
            yield from super()._about_hazards()
        elif ((hazard_series != "") & ~follows_temperature(hazard_series)).any():
            yield "Only the sequential method follows a hazard_series. Here only the rates by temperature vary."

    def select(self, chunk: Chunk) -> OutageStates:
        return self.draw_plainly(chunk.numbers)

    def passes(self, chunk: Chunk) -> list[Pass]:
        own = Pass(self.select, partial(self.assess, chunk), self._sample_accumulators(chunk, SLOTS))
        return [own, *self._market_passes(self._to_clear)]

    def assess(self, chunk: Chunk, states: OutageStates) -> AssessedStates:
        return AssessedStates.of(self.system, chunk.numbers, states, self._thinning(chunk))

    def _neighbours(self) -> tuple[float, float] | None:
        return NEIGHBOURS_ON_LARGE if self.system.case.size > LARGE_SYSTEM else None

    def _thinning(self, chunk: Chunk) -> Thinning | None:
        if chunk.pilot:
            return Thinning(0.0, 0.0)
        neighbours = self._neighbours()
        salt = (int(chunk.numbers[0]) + self.seed * 7919) % 2**31
        return None if neighbours is None else Thinning(*neighbours, salt, self._critical_sets)

    @property
    def _critical_sets(self) -> EventSets | None:
        return None

    def _to_clear(self, chunk: Chunk) -> StateBatch:
        """The study's first plain samples."""
        return self.system.period.conditions(self.draw_plainly(chunk.numbers[chunk.numbers < self.market_samples]))

    def stream(self) -> tuple[int, Callable[[Ints], OutageStates]]:
        """Plain ones, since the caller evaluates each at one load and knows nothing of a control."""
        return self.most, self.draw_plainly


@dataclass(eq=False)
class PilotEvidence(Accumulator):
    """The sampler is fitted to the system's loss and shedding and, with less weight, to the buses' shedding."""

    sums: Floats = stored("evidence")
    scales: Floats = stored("evidence_scales")  # What each of the three is taken against.
    missed_mw: Floats | None = stored("evidence_prices")
    sampler: Sampler | None = None
    critical: EventSets | None = None

    def record(self, states: OutageStates, outcomes: Assessment) -> None:
        residual = outcomes.residual
        by_bus = abs(residual.places[SHED][:, : len(outcomes.system.case.buses)]).sum(axis=1)
        sizes = np.abs([residual.whole[LOSS], residual.whole[SHED], by_bus / 8])[:, outcomes.draws.drawn]
        assert self.sampler
        heavy = importance.heaviness(states.outages, outcomes.system.period, self.sampler)
        self.sums = importance.evidence(states, heavy, sizes, self.critical)
        if outcomes.system.case.size > LARGE_SYSTEM:
            self.missed_mw = _missed_mw(outcomes)
        self.scales = outcomes.values.whole[[LOSS, SHED, SHED]] @ outcomes.draws.total_weight


def _missed_mw(outcomes: Assessment) -> Floats:
    """By event: its lost capacity, times that capacity's price in the states that congestion makes shed."""
    spans = outcomes.spans
    congested_mw = spans.total_mw - spans.causes_mw[:, ISLANDED]
    congested = np.flatnonzero(congested_mw > LOSS_MW)[:_MOST_PRICED]
    price = outcomes.evaluator.evaluate(outcomes.conditions(congested)).unit_price
    price = np.minimum(price / np.maximum(price.max(axis=1, keepdims=True, initial=0), 1e-9), 1)
    weight = np.sqrt(outcomes.span_weight[congested] * congested_mw[congested])
    units = outcomes.system.case.generators
    return outcomes.system.outages.lost_mw(weight @ price * units.pmax_mw * (units.series == ""))


@dataclass(frozen=True, eq=False)
class ImportanceSampling(PlainSampling):
    """The states that matter are drawn more often, and estimate only what the network adds to the copper plate.
    Unless a sampler is given, a pilot round teaches one."""

    sampler: Sampler | None

    @property
    def estimator(self) -> SampleMeans:
        is_copper_plate = not (self.system.model.is_ac or self.system.network_matters())
        return SampleMeans("samples", self.target_cov, is_copper_plate and losses_add_up(self.system.outages))

    @property
    def chunk_size(self) -> int:
        """Tilted states are mostly distinct, and many of them shed."""
        return self._chunk_of_states(32 if self._is_small else 2)

    @property
    def first_round(self) -> int:
        return max(self._least_round, self.chunk_size // 8)

    @property
    def _pilot_chunk_size(self) -> int:
        return self.chunk_size

    def plan(self, last: Round | None, tally: Tally) -> Round:
        system = self.system
        sampler = self.sampler or (last.sampler if last else None)
        if sampler is None:
            has_pilot = self.most >= 4 * self._least_round
            harsh = self._harsh_rows() if has_pilot else ()
            sampler = importance.pilot_sampler(
                system.outages, system.period, self._to_force(harsh), branches=self._network_can_harm()
            )
            sampler = replace(sampler, harsh_rows=harsh)
            if has_pilot:
                expected = self._least_round if self.most == MOST_SAMPLES else self.most
                return Round(0, self._least_round, self._pilot_chunk_size, expected, sampler, pilot=True)
        elif last and last.pilot:
            evidence = tally[PilotEvidence]
            count = int(tally[IndexSums].count)
            found = importance.Evidence(evidence.sums, evidence.scales, count, evidence.missed_mw)
            sampler = importance.fitted(system.outages, system.period, sampler, found)
            tally = Tally()
        return replace(super().plan(last, tally), sampler=sampler)

    def _network_can_harm(self) -> bool:
        """Even on a copper plate, a fault in the network can trip units and loads."""
        outages = self.system.outages
        return self.system.sees_branches or bool(
            (outages.counted_chains(False)[outages.chain] & outages.in_network).any()
        )

    def draw(self, numbers: Ints, stream: str = "") -> OutageStates:
        assert self.sampler
        system = self.system
        return importance.sample(system.outages, system.period, self.sampler, f"{self.seed}{stream}", numbers)

    def select(self, chunk: Chunk) -> OutageStates:
        return self.draw(chunk.numbers, "/pilot" if chunk.pilot else "")

    def passes(self, chunk: Chunk) -> list[Pass]:
        if chunk.pilot:
            return [self._pilot_pass(chunk)]
        own, *market = super().passes(chunk)
        own.accumulators.extend(self._known(is_whole_model=True))
        return [own, *market]

    def _pilot_pass(self, chunk: Chunk) -> Pass:
        accumulators = [IndexSums(), PilotEvidence(sampler=self.sampler, critical=self._critical_sets)]
        return Pass(lambda _: self.select(chunk), partial(self.assess, chunk), accumulators)

    @property
    def _control(self) -> Control | None:
        """The convolution is for constant outage rates."""
        if self._exposed:
            return None
        return Control.of(
            self.system.outages, self.system.period, tuple(self.system.rule.cost), self.system.event_threshold_mw
        )

    @property
    def _quick_system(self) -> StudiedSystem | None:
        """In DC, and by the shedding rule alone, which is far quicker than AC or a market. None where that would give
        the copper plate's figures."""
        system = self.system.in_dc() if self.system.model.is_ac else self.system
        return replace(system, by_market=False) if system.network_matters() else None

    def _harsh_rows(self) -> tuple[int, ...]:
        """Not where the temperature ranks the hours, since a derating knows nothing of it."""
        system = self._quick_system
        return tuple(harsh_rows(system).tolist()) if system and not self._exposed else ()

    def _find_critical(self) -> CriticalControl | None:
        return CriticalControl.of(self._quick_system) if self._quick_system else None

    @property
    def _critical(self) -> CriticalControl | None:
        return self._find_critical() if self.sampler and self.sampler.sums_critical_outages else None

    @property
    def _critical_sets(self) -> EventSets | None:
        return self._critical.sets if self._critical else None

    def _to_force(self, harsh: tuple[int, ...]) -> dict[str, float]:
        """The critical outages and their chances, unless looking for them would take far longer than the study."""
        critical = self._find_critical() if len(self.system.outages) < _EVENTS_A_SAMPLE * self.most else None
        if critical is None:
            return {}
        need = critical.need_of_samples(self._control.known if self._control else np.zeros(1))
        if harsh and self._quick_system:
            need += critical.need_under_stress(self._quick_system, np.array(harsh))
        return chances(critical.sets, need)

    def _known(self, *, is_whole_model: bool) -> list[Accumulator]:
        control = self._control
        means = [one.known for one in (control, self._critical) if one]
        if not means:
            return []
        is_whole = is_whole_model and control and control.is_exact and not self.system.network_matters()
        return [KnownPart(means=np.sum(means, axis=0), is_whole=np.ones(()) if is_whole else None)]

    def assess(self, chunk: Chunk, states: OutageStates) -> AssessedStates:
        found = super().assess(chunk, states)
        known = [self._control.values(found.states, found.looked_at)] if self._control else []
        if self._critical:
            known.append(self._critical.values(found.states))
        if known:
            found.residual = found.values.less(reduce(add, known))
        return found

    def _neighbours(self) -> tuple[float, float] | None:
        return super()._neighbours() or NEIGHBOURS_OF_TILTED


@dataclass(frozen=True, eq=False)
class TwoLevelSampling(ImportanceSampling):
    """An AC sample estimates only what AC adds to DC, and further samples estimate DC."""

    @property
    def _is_costly(self) -> bool:
        return self.system.case.size >= COSTLY_AC_SYSTEM

    @property
    def _pilot_chunk_size(self) -> int:
        """A costly system's pilot is in DC."""
        return self._chunk_size(64) if self._is_costly else self.chunk_size

    @property
    def _in_dc(self) -> ImportanceSampling:
        settings = vars(self) | {"system": self.system.in_dc(), "extras": Extras(batches=self.extras.batches)}
        return ImportanceSampling(**settings)

    def passes(self, chunk: Chunk) -> list[Pass]:
        if chunk.pilot and self._is_costly:
            return [self._in_dc._pilot_pass(_with_more_samples(chunk, 16))]
        if chunk.pilot:
            return [self._pilot_pass(chunk)]
        in_dc = self._in_dc
        stride = 128 if self._is_costly else 16
        lower = _with_more_samples(chunk, stride)
        accumulators = [IndexSums(LOWER), *self._running(LOWER, SLOTS, stride), *in_dc._known(is_whole_model=False)]
        lower_pass = Pass(lambda _: in_dc.draw(lower.numbers, "/lower"), partial(in_dc.assess, lower), accumulators)
        return [*PlainSampling.passes(self, chunk), lower_pass]

    def assess(self, chunk: Chunk, states: OutageStates) -> AssessedStates:
        found = PlainSampling.assess(self, chunk, states)
        found.residual = found.values.less(PlainSampling.assess(self._in_dc, chunk, states).values)
        return found


def _with_more_samples(chunk: Chunk, times: int) -> Chunk:
    return replace(chunk, numbers=np.arange(chunk.numbers[0] * times, (chunk.numbers[-1] + 1) * times))
