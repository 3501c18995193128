"""Initiating events, hours and hidden failures, drawn by the number of the sample and by id."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.cancellation import while_wanted
from adequa.model.errors import InputError, Problem
from adequa.model.outage_states import OutageStates
from adequa.model.outages import NORMAL, Outages
from adequa.model.period import Period
from adequa.model.states import StateBatch
from adequa.network.dc import SingularNetworkError
from adequa.security.cascades.operating_point import OperatingPoint
from adequa.security.cascades.sequence import Simulator
from adequa.security.cascades.steps import Step
from adequa.selection.streams import choose, draws, keys, streams, uniform


@dataclass(frozen=True, eq=False)
class GivenEvent:
    name: str
    state: StateBatch
    rate_per_yr = None

    def draw(self, period: Period, rows: Ints, number: int) -> tuple[str, StateBatch]:
        return self.name, period.at(self.state, rows)


@dataclass(frozen=True, eq=False)
class RandomEvents:
    """Every way out of the normal state of a component, a common-mode group or a substation."""

    outages: Outages
    events: Ints
    rates: Floats
    keys: np.ndarray

    @classmethod
    def of(cls, outages: Outages, seed: int, *, branches_only: bool) -> Self:
        from_normal = (outages.pair_other == NORMAL) & (outages.rate_in > 0)
        events = outages.pair_event[from_normal]
        rates = outages.rate_in[from_normal] * outages.probability[events] / outages.normal[outages.chain[events]]
        if branches_only:
            branch = outages.effect_element - len(outages.case.generators)
            is_branch = (branch >= 0) & (branch < len(outages.case.branches))
            wanted = np.isin(events, outages.effect_event[is_branch])
            events = events[wanted]
            rates = rates[wanted]
        if not len(events):
            what = "no branch" if branches_only else "nothing"
            raise InputError(Problem("", "out", f"is needed, since {what} in the case has a failure rate"))
        labels = (f"cascade/{outages.label[outages.chain[event]]}/{outages.name[event]}" for event in events)
        return cls(outages, events, rates, keys(seed, labels))

    @property
    def rate_per_yr(self) -> float:
        return float(self.rates.sum())

    def draw(self, period: Period, rows: Ints, number: int) -> tuple[str, StateBatch]:
        """The first to fail, in a race of exponential times. A plan that adds a branch changes only the samples that
        the new branch wins, so that plans are compared on the same events."""
        time_yr = -np.log1p(-uniform(streams(self.keys, np.array([number])))) / self.rates
        event = int(self.events[time_yr.argmin()])
        return self.outages.name[event], period.conditions(OutageStates.of(self.outages, [[event]]).in_rows(rows))


@dataclass(frozen=True)
class Sample:
    number: int
    row: int  # Of the period.
    event: str
    steps: list[Step] | None  # None where no solver settled it.


def samples(
    simulator: Simulator, period: Period, events: GivenEvent | RandomEvents, defective: Flags, seed: int, numbers: Ints
) -> Iterator[Sample]:
    """`defective` marks the branches that have a hidden failure in every sample."""
    case = simulator.case
    relay_keys = keys(seed, "cascade/relay/" + case.branches.id)
    probability = simulator.protection.hidden_failure_probability
    points: dict[int, OperatingPoint] = {}
    sampled_rows = choose(period.share, draws(seed, "cascade/hour", numbers))
    for number, row in while_wanted(zip(numbers.tolist(), sampled_rows.tolist(), strict=True)):
        rows = np.array([row])
        name, after = events.draw(period, rows, number)
        drawn = uniform(streams(relay_keys, np.array([number]))) < probability
        try:
            if row not in points:
                points[row] = simulator.dispatcher.operating_point(period.at(StateBatch.intact(case), rows))
            steps = simulator.steps(points[row], after, defective | drawn)
        except (SolverError, SingularNetworkError):
            steps = None
        yield Sample(number, row, name, steps)
