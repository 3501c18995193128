"""Histories of failure and repair, year by year."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from adequa.indices.accumulators.chronology import Chronology
from adequa.indices.accumulators.emergency_steps import EmergencyUse
from adequa.indices.accumulators.event_log import EventLog
from adequa.indices.accumulators.hours_by_area import LossDays, RiskByHour, RiskBySeason
from adequa.indices.estimator import SampleMeans
from adequa.indices.summary import Summary
from adequa.indices.tally import Accumulator, Tally
from adequa.indices.years import AssessedYears, Histories
from adequa.model.outages import COMMON_MODE, HIDDEN_FAILURE, Outages
from adequa.network.edits import with_dependence
from adequa.network.failures import outages_of
from adequa.selection.histories import simulate
from adequa.selection.methods.method import Chunk, Pass
from adequa.selection.methods.monte_carlo import MonteCarlo

# A study with a precision target and no count gives up here.
MOST_YEARS = 200_000


@dataclass(frozen=True, eq=False)
class Sequential(MonteCarlo):
    standard_days: float
    most_events: int = 0

    @property
    def estimator(self) -> SampleMeans:
        return SampleMeans("years", self.target_cov)

    @property
    def chunk_size(self) -> int:
        return self.effort.years_in_a_chunk()

    @property
    def first_round(self) -> int:
        return min(self.chunk_size, 128)

    def select(self, chunk: Chunk) -> Histories:
        system = self.system
        nested = _nested_outages(system.outages)
        timelines = {
            outages: simulate(outages, system.period, self.seed, chunk.numbers, branches=system.sees_branches)
            for outages in dict.fromkeys([system.outages, *nested])
        }
        random = np.random.default_rng([self.seed, int(chunk.numbers[0])])
        return Histories(chunk.numbers, timelines[system.outages], tuple(timelines[one] for one in nested), random)

    def passes(self, chunk: Chunk) -> list[Pass]:
        accumulators: list[Accumulator[AssessedYears]] = [*self._sample_accumulators(chunk, together=1)]
        accumulators += [Chronology(), LossDays(), RiskByHour(), RiskBySeason(), EmergencyUse()]
        accumulators.append(EventLog(most=np.array(float(self.most_events))))
        return [Pass(lambda: AssessedYears.of(self.system, self.select(chunk)), accumulators)]

    def summary(self, tally: Tally) -> Summary:
        return replace(super().summary(tally), standard_days=self.standard_days)

    def cautions(self, summary: Summary) -> Iterator[str]:
        if self.system.period.slot is None:
            yield from self._about_hazards()


@lru_cache(maxsize=2)
def _nested_outages(outages: Outages) -> tuple[Outages, ...]:
    """With independent outages alone, and with common-mode ones too. None where the case has nothing else."""

    def without_hidden_failures(*, common_mode: bool) -> Outages:
        return outages_of(
            with_dependence(outages.case, common_mode=common_mode, hidden_failures=False, hours_since_test=None)
        )

    if not outages.cause.any():
        return ()
    with_common_mode = without_hidden_failures(common_mode=True) if HIDDEN_FAILURE in outages.cause else outages
    independent = without_hidden_failures(common_mode=False) if COMMON_MODE in outages.cause else with_common_mode
    return independent, with_common_mode
