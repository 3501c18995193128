"""How things fail: independent Markov chains, whose states away from normal are called events.

A two-state component is a chain with one event. A derated unit, a common-mode group, a line with the
breakers that can stick on its faults, and a wind are chains with several, of which at most one holds
at a time. A chain with no normal state, such as a wind, always has one.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, Texts, ragged_range
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR

CAUSES = ("independent", "common-mode", "hidden-failure")
INDEPENDENT, COMMON_MODE, HIDDEN_FAILURE = range(3)
NORMAL = -1


@dataclass(frozen=True)
class Event:
    name: str
    effect: dict[int, float]  # By element: the fraction of it that is left.
    cause: int = INDEPENDENT


@dataclass(frozen=True, eq=False)
class Chain:
    """State 0 is the normal one, and event i is state i + 1."""

    label: str  # Keys its random draws.
    events: list[Event]
    rates: Floats  # From each state to each, per year.
    of_units: bool
    probability: Floats = field(default_factory=lambda: np.zeros(0))  # Solved for, where it is not given.
    # By hazard series: the part of the rates that it multiplies, which leads from earlier states to later ones.
    hazards: dict[str, Floats] = field(default_factory=dict)

    def with_hazard(self, series: str) -> Self:
        """For a chain in which every step to a later state is a failure of one component."""
        return replace(self, hazards={series: np.triu(self.rates, 1)}) if series else self

    def stationary(self) -> Floats:
        """By the elimination of Grassmann, Taksar and Heyman, which never subtracts, and so keeps the
        digits of the smallest probabilities."""
        if len(self.probability):
            return self.probability
        rates = self.rates * (1 - np.eye(len(self.rates)))
        for last in range(len(rates) - 1, 0, -1):
            rates[:last, last] /= rates[last, :last].sum()
            rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
        weight = np.ones(len(rates))
        for state in range(1, len(rates)):
            weight[state] = weight[:state] @ rates[:state, state]
        return weight / weight.sum()


@dataclass(frozen=True, eq=False)
class Outages:
    case: Case
    # By chain.
    label: Texts
    normal: Floats  # The probability of no event.
    of_units: Flags
    # By event, in order of chain.
    chain: Ints
    name: Texts
    probability: Floats
    cause: Ints
    # What the events do, in order of event.
    effect_event: Ints
    effect_element: Ints
    effect_fraction: Floats
    # Each pair of a chain's states with a transition between them, listed once, under the later one.
    # Every event is paired with NORMAL too, where the chain has that state.
    pair_event: Ints
    pair_other: Ints
    rate_out: Floats  # To the other state, per year.
    rate_in: Floats  # From it, times its probability over the event's.
    # The series that multiplies the rate from the other state, or "", and the share of that rate that it multiplies.
    hazard_series: Texts
    hazard_share: Floats

    @classmethod
    def of(cls, case: Case, plain: Ints, chains: list[Chain]) -> Self:
        """`plain` lists the components that are a two-state chain by themselves."""
        components, own = case.components, np.arange(len(plain))
        chance, repair = components.unavailability[plain], components.repair_rate[plain]
        by_chain = [(components.label[plain], 1 - chance, plain < len(case.generators))]
        by_event = [(own, components.name[plain], chance, 0 * own)]
        effects = [(own, plain, 0.0 * own)]
        pairs = [
            (own, 0 * own + NORMAL, repair, repair, case.hazard_series[plain], 1.0 * (case.hazard_series[plain] != ""))
        ]
        first = len(plain)
        for number, chain in enumerate(chains, start=len(plain)):
            probability = chain.stationary()
            # A hazard can make a state likely that is next to impossible without it.
            states = np.flatnonzero(
                (probability > (0 if chain.hazards else 1e-30)) | (np.arange(len(probability)) == 0)
            )
            p = probability[states]
            rates = chain.rates[np.ix_(states, states)]
            events = [chain.events[one - 1] for one in states[1:]]
            by_chain.append((_texts([chain.label]), p[:1], np.array([chain.of_units])))
            causes = np.array([event.cause for event in events], dtype=np.int64)
            by_event.append((0 * causes + number, _texts([event.name for event in events]), p[1:], causes))
            cells = np.array([(at, *cell) for at, event in enumerate(events) for cell in event.effect.items()]).reshape(
                -1, 3
            )
            effects.append((first + cells[:, 0].astype(np.int64), cells[:, 1].astype(np.int64), cells[:, 2]))
            linked = rates + rates.T > 0
            linked[:, 0] = p[0] > 0
            later, earlier = np.nonzero(np.tril(linked, -1))
            other = np.where(earlier == 0, NORMAL, first + earlier - 1)
            series, share, onward = _texts([""] * len(later)), np.zeros(len(later)), rates[earlier, later]
            for name, part in chain.hazards.items():
                at = np.flatnonzero(varying := part[states[earlier], states[later]])
                series[at], share[at] = name, varying[at] / onward[at]
            pairs.append(
                (first + later - 1, other, rates[later, earlier], onward * p[earlier] / p[later], series, share)
            )
            first += len(events)
        return cls(
            case,
            *(
                np.concatenate(column)
                for table in (by_chain, by_event, effects, pairs)
                for column in zip(*table, strict=True)
            ),
        )

    def __len__(self) -> int:
        return len(self.chain)

    @cached_property
    def first_event(self) -> Ints:
        """By chain, with the count of events at the end."""
        return np.searchsorted(self.chain, np.arange(len(self.label) + 1))

    @cached_property
    def always(self) -> Flags:
        """By event: its chain has no normal state, so that it is a condition and not an outage."""
        return self.normal[self.chain] == 0

    @cached_property
    def has_hazard(self) -> Flags:
        """By chain."""
        return np.bincount(self.chain[self.pair_event], self.hazard_share, len(self.label)) > 0

    @cached_property
    def log_odds(self) -> Floats:
        """What each event adds to the logarithm of a state's probability, from `log_normal`."""
        return np.log(self.probability) - np.log(np.where(self.always, 1, self.normal[self.chain]))

    @cached_property
    def log_normal(self) -> float:
        return float(np.log(self.normal[self.normal > 0]).sum())

    @cached_property
    def duration_h(self) -> Floats:
        """Each event's mean stay."""
        entered = self.pair_other != NORMAL
        back = (self.rate_in * self.probability[self.pair_event])[entered] / self.probability[self.pair_other[entered]]
        leaving = np.bincount(self.pair_event, self.rate_out, len(self)) + np.bincount(
            self.pair_other[entered], back, len(self)
        )
        return HOURS_PER_YEAR / np.where(leaving > 0, leaving, np.nan)

    @cached_property
    def in_network(self) -> Flags:
        """By event: it takes out a branch, a link or a load."""
        return np.bincount(self.effect_event, self.effect_element >= len(self.case.generators), len(self)) > 0

    @cached_property
    def like(self) -> Ints:
        """By event: the first that differs from it only in which of some like units at a bus is out."""
        case, like = self.case, np.arange(len(self))
        units = case.generators
        touches = np.bincount(self.effect_element, minlength=len(case.element_names))
        special = {
            *units.follows,
            *case.offers.generator,
            *(name.removeprefix("generator:") for name in case.maintenance.component),
        }
        alone = (np.diff(self.first_event)[self.chain] == 1) & (np.diff(self._effect_starts) == 1)
        rows = units.rows()
        seen: dict[tuple, int] = {}
        for event in np.flatnonzero(alone & ~self.in_network).tolist():
            unit = self.effect_element[self._effect_starts[event]]
            if touches[unit] == 1 and units.id[unit] not in special and not units.stores[unit]:
                sameness = (
                    self.probability[event],
                    self.duration_h[event],
                    self.effect_fraction[self._effect_starts[event]],
                )
                like[event] = seen.setdefault((*sameness, *(rows[unit] | {"id": ""}).items()), event)
        return like

    def lost_mw(self, capacity_mw: Floats) -> Floats:
        """By event: the capacity that it takes out by itself."""
        follower, leader = self.case.followers
        size_mw = np.append(capacity_mw, np.zeros(len(self.case.element_names) - len(capacity_mw)))
        size_mw = size_mw + np.bincount(leader, size_mw[follower], len(size_mw))
        return np.bincount(
            self.effect_event, size_mw[self.effect_element] * (1 - self.effect_fraction), len(self)
        ).astype(float)

    def effects_of(self, events: Ints) -> tuple[Ints, Ints]:
        """For each of their effects, the event's place in `events` and the effect's number."""
        return _members(self._effect_starts, events)

    def pairs_of(self, events: Ints) -> tuple[Ints, Ints]:
        """The same for their pairs."""
        return _members(self._pair_starts, events)

    @cached_property
    def _effect_starts(self) -> Ints:
        return np.searchsorted(self.effect_event, np.arange(len(self) + 1))

    @cached_property
    def _pair_starts(self) -> Ints:
        return np.searchsorted(self.pair_event, np.arange(len(self) + 1))


def _members(starts: Ints, owners: Ints) -> tuple[Ints, Ints]:
    place, offset = ragged_range(starts[owners + 1] - starts[owners])
    return place, starts[owners][place] + offset


def _texts(values: list[str]) -> Texts:
    return np.array(values, dtype=object)
