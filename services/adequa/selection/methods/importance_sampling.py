"""Sampling with variance reduction: a tilted proposal, control variates, and a level in DC beneath one in AC."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from adequa.evaluation.system import StudiedSystem
from adequa.evaluation.tight_hours import tight_rows
from adequa.indices.control_variate import ControlVariate
from adequa.indices.copper_plate_control import CopperPlateControl, losses_add_up
from adequa.indices.critical_control import CriticalControl
from adequa.indices.estimator import SampleMeans
from adequa.indices.states import AssessedStates
from adequa.indices.sums import IndexSums, KnownPart
from adequa.indices.tally import LOWER, MAIN, Accumulator, Tally
from adequa.model.tuning import NEIGHBOURS_OF_TILTED
from adequa.selection import importance
from adequa.selection.forcing import chances
from adequa.selection.importance import Sampler
from adequa.selection.methods.method import Chunk, Pass, Round
from adequa.selection.methods.sampling import MOST_SAMPLES, Sampling
from adequa.selection.pilot import PilotEvidence
from adequa.selection.proposals import TiltedProposal
from adequa.selection.sampling_levels import Level

# The DC samples that go with each AC sample: in general, and where an AC state is costly.
_DC_STRIDE = 16
_DC_STRIDE_IF_COSTLY = 128
# A study has a pilot if that takes no more than this share of its samples.
_LARGEST_PILOT_SHARE = 1 / 4
# The critical outages are looked for only if the case has fewer events than this for each sample.
_EVENTS_A_SAMPLE = 10


@dataclass(frozen=True, eq=False)
class ImportanceSampling(Sampling):
    """The states that matter are drawn more often. Unless a sampler is given, a pilot round teaches one."""

    sampler: Sampler | None

    def levels(self) -> list[Level]:
        assert self.sampler, "the plan of a round gives the sampler"
        critical = self._critical_control()
        alone = Level(
            self.system,
            TiltedProposal(self.system, self.seed, self.sampler),
            controls=self._controls(critical),
            neighbours=self._neighbours or NEIGHBOURS_OF_TILTED,
            critical=critical.sets if critical else None,
        )
        if not self.system.model.is_ac:
            return [alone]
        in_dc = self.system.in_dc()
        stride = _DC_STRIDE_IF_COSTLY if self.effort.ac_is_costly else _DC_STRIDE
        return [
            replace(alone, beneath=in_dc, controls=()),
            replace(alone, system=in_dc, name=LOWER, stream="/lower", stride=stride),
        ]

    def passes(self, chunk: Chunk) -> list[Pass]:
        if not chunk.pilot:
            return super().passes(chunk)
        level = self._pilot_level()
        evidence = PilotEvidence(sampler=self.sampler, critical=level.critical)
        return [Pass(partial(level.assess, chunk.numbers), [IndexSums(), evidence])]

    def plan(self, last: Round | None, tally: Tally) -> Round:
        sampler = self.sampler or (last.sampler if last else None)
        if sampler is None:
            has_pilot = self._shortest_round <= _LARGEST_PILOT_SHARE * self.most
            sampler = self._first_sampler(self._tight_rows() if has_pilot else ())
            if has_pilot:
                return self._pilot_round(sampler)
        elif last and last.pilot:
            sampler = self._fitted(sampler, tally)
            tally = Tally()
        return replace(super().plan(last, tally), sampler=sampler)

    @property
    def estimator(self) -> SampleMeans:
        return SampleMeans("samples", self.target_cov, self._is_a_copper_plate and losses_add_up(self.system.outages))

    @property
    def chunk_size(self) -> int:
        """Tilted states are mostly distinct, and many of them shed."""
        return self.effort.states_in_a_chunk(32 if self.effort.is_small else 2)

    @property
    def first_round(self) -> int:
        return max(self._shortest_round, self.chunk_size // 8)

    # The control variates.

    def _controls(self, critical: CriticalControl | None) -> tuple[ControlVariate, ...]:
        """Their means are over every row of the period, so there are none where a column counts only some rows."""
        if self.system.period.counted is not None:
            return ()
        return tuple(control for control in (self._copper_plate_control(), critical) if control)

    def _copper_plate_control(self) -> CopperPlateControl | None:
        """There is none where rates follow the temperature, since its convolution is for constant rates."""
        if self._exposed:
            return None
        system = self.system
        return CopperPlateControl.of(system.outages, system.period, tuple(system.rule.cost), system.event_threshold_mw)

    def _critical_control(self) -> CriticalControl | None:
        quick = self._quick_system
        return CriticalControl.of(quick) if quick and self.sampler and self.sampler.sums_critical_outages else None

    def _known_parts(self, levels: list[Level]) -> list[Accumulator[AssessedStates]]:
        means = [control.known for level in levels for control in level.controls]
        if not means:
            return []
        plate = self._copper_plate_control()
        is_whole = self._is_a_copper_plate and plate is not None and plate.is_exact
        return [KnownPart(means=np.sum(means, axis=0), is_whole=np.ones(()) if is_whole else None)]

    @property
    def _is_a_copper_plate(self) -> bool:
        return not (self.system.model.is_ac or self.system.network_matters())

    @property
    def _quick_system(self) -> StudiedSystem | None:
        """The system in DC and by the shedding rule alone, which is far quicker than AC or a market. It is None where
        that would give the copper plate's figures."""
        system = self.system.in_dc() if self.system.model.is_ac else self.system
        return replace(system, by_market=False) if system.network_matters() else None

    # The proposal, and the pilot that fits it.

    def _first_sampler(self, tight: tuple[int, ...]) -> Sampler:
        system = self.system
        forced = self._outages_to_force(tight)
        sampler = importance.pilot_sampler(system.outages, system.period, forced, branches=self._network_can_harm())
        return replace(sampler, tight_rows=tight)

    def _pilot_round(self, sampler: Sampler) -> Round:
        samples = self._shortest_round
        chunk_size = self.effort.chunk_size(64) if self.effort.ac_is_costly else self.chunk_size
        expected = samples if self.most == MOST_SAMPLES else self.most
        return Round(0, samples, chunk_size, expected, sampler, pilot=True)

    def _pilot_level(self) -> Level:
        """A pilot needs no frequency, and so no neighbours. Where AC is costly it is in DC alone."""
        levels = self.levels()
        level = replace(levels[-1], stride=_DC_STRIDE) if self.effort.ac_is_costly else levels[0]
        return replace(level, name=MAIN, stream="/pilot", neighbours=(0.0, 0.0))

    def _fitted(self, pilots: Sampler, tally: Tally) -> Sampler:
        evidence = tally[PilotEvidence]
        found = importance.Evidence(evidence.sums, evidence.scales, int(tally[IndexSums].count), evidence.missed_mw)
        return importance.fitted(self.system.outages, self.system.period, pilots, found)

    def _network_can_harm(self) -> bool:
        """Even on a copper plate, a fault in the network can trip units and loads."""
        outages = self.system.outages
        trips_units_or_loads = outages.counted_chains(False)[outages.chain] & outages.in_network
        return self.system.sees_branches or bool(trips_units_or_loads.any())

    def _tight_rows(self) -> tuple[int, ...]:
        """None are ranked where rates follow the temperature, since a derating knows nothing of it."""
        quick = self._quick_system
        return tuple(tight_rows(quick).tolist()) if quick and not self._exposed else ()

    def _outages_to_force(self, tight: tuple[int, ...]) -> dict[str, float]:
        """Returns the critical outages with their chances, unless finding them would take far longer than the study."""
        quick = self._quick_system
        if quick is None or len(self.system.outages) >= _EVENTS_A_SAMPLE * self.most:
            return {}
        if (critical := CriticalControl.of(quick)) is None:
            return {}
        plate = self._copper_plate_control()
        need = critical.need_of_samples(plate.known if plate else np.zeros(1))
        if tight:
            need += critical.need_under_stress(quick, np.array(tight))
        return chances(critical.sets, need)
