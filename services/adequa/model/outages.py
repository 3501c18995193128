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
    # The component whose faults these are, where they can trip more than itself. It has none while it is switched out.
    faulted: int = -1
    only_trips: bool = False  # The component's own outages are another chain's.
    # The rates as they would be with no dependent outage of some kind, and if one of a group's members never failed.
    rates_without: dict[int, Floats] = field(default_factory=dict)
    rates_without_member: dict[int, Floats] = field(default_factory=dict)

    def likely_states(self) -> Ints:
        """The normal one, and those that are kept as events. A hazard can make a state likely that is next to
        impossible without it."""
        return np.union1d(0, np.flatnonzero(self.stationary() > (0 if self.hazards else 1e-30)))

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
    models: dict[int, Chain]  # By chain, for all but the plain components, which come first.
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
        parts = [_plain_columns(case, plain)]
        first_event = len(plain)
        for number, chain in enumerate(chains, start=len(plain)):
            parts.append(_chain_columns(chain, number, first_event))
            first_event += len(parts[-1]["chain"])
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return cls(case, dict(enumerate(chains, start=len(plain))), **columns)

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

    @property
    def cuts_loads(self) -> bool:
        """Some event trips a load."""
        return bool(self.effect_element.max(initial=-1) >= len(self.case.components.id))

    @cached_property
    def faulted(self) -> Ints:
        """By event: its chain's faulted component, or −1."""
        by_chain = np.full(len(self.label), -1)
        by_chain[list(self.models)] = [model.faulted for model in self.models.values()]
        return by_chain[self.chain]

    def counted_chains(self, branches: bool) -> Flags:
        """Without `branches`, only the chains that can take out a unit or a load."""
        element = self.effect_element
        matters = (element < len(self.case.generators)) | (element >= len(self.case.components.id))
        return (np.bincount(self.chain[self.effect_event], matters, len(self.label)) > 0) | branches

    @cached_property
    def like(self) -> Ints:
        """By event: the first that differs from it only in which of some like units at a bus is out."""
        case = self.case
        like = np.arange(len(self))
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


def _plain_columns(case: Case, plain: Ints) -> dict[str, np.ndarray]:
    components = case.components
    own = np.arange(len(plain))
    return {
        "label": components.label[plain],
        "normal": 1 - components.unavailability[plain],
        "of_units": plain < len(case.generators),
        "chain": own,
        "name": components.name[plain],
        "probability": components.unavailability[plain],
        "cause": np.full(len(plain), INDEPENDENT),
        "effect_event": own,
        "effect_element": plain,
        "effect_fraction": np.zeros(len(plain)),
        "pair_event": own,
        "pair_other": np.full(len(plain), NORMAL),
        "rate_out": components.repair_rate[plain],
        "rate_in": components.repair_rate[plain],
        "hazard_series": case.hazard_series[plain],
        "hazard_share": (case.hazard_series[plain] != "").astype(float),
    }


def _chain_columns(chain: Chain, number: int, first_event: int) -> dict[str, np.ndarray]:
    states = chain.likely_states()
    probability = chain.stationary()[states]
    rates = chain.rates[np.ix_(states, states)]
    events = [chain.events[state - 1] for state in states[1:]]
    effects = [(place, *effect) for place, event in enumerate(events) for effect in event.effect.items()]
    effect_place, effect_element, effect_fraction = np.array(effects).reshape(-1, 3).T

    is_paired = rates + rates.T > 0
    is_paired[:, 0] = probability[0] > 0
    later, earlier = np.nonzero(np.tril(is_paired, -1))
    onward = rates[earlier, later]
    hazard_series = _texts([""] * len(later))
    hazard_share = np.zeros(len(later))
    for name, part in chain.hazards.items():
        varying = part[states[earlier], states[later]]
        hazard_series[varying > 0] = name
        hazard_share[varying > 0] = varying[varying > 0] / onward[varying > 0]
    return {
        "label": _texts([chain.label]),
        "normal": probability[:1],
        "of_units": np.array([chain.of_units]),
        "chain": np.full(len(events), number),
        "name": _texts([event.name for event in events]),
        "probability": probability[1:],
        "cause": np.array([event.cause for event in events], dtype=np.int64),
        "effect_event": first_event + effect_place.astype(np.int64),
        "effect_element": effect_element.astype(np.int64),
        "effect_fraction": effect_fraction,
        "pair_event": first_event + later - 1,
        "pair_other": np.where(earlier == 0, NORMAL, first_event + earlier - 1),
        "rate_out": rates[later, earlier],
        "rate_in": onward * probability[earlier] / probability[later],
        "hazard_series": hazard_series,
        "hazard_share": hazard_share,
    }


def _members(starts: Ints, owners: Ints) -> tuple[Ints, Ints]:
    if len(starts) == starts[-1] + 1 and np.diff(starts).all():
        return np.arange(len(owners)), owners
    place, offset = ragged_range(starts[owners + 1] - starts[owners])
    return place, starts[owners][place] + offset


def _texts(values: list[str]) -> Texts:
    return np.array(values, dtype=object)
