"""The record of a cascade."""

from dataclasses import dataclass
from enum import Enum, auto


class StepKind(Enum):
    PRIOR_SHEDDING = auto()
    EVENT = auto()
    HIDDEN_FAILURE = auto()
    OVERLOAD_TRIP = auto()
    SEPARATION = auto()
    LINK_BLOCKED = auto()
    RESERVE = auto()
    RUNBACK = auto()
    UNDER_FREQUENCY_SHEDDING = auto()
    COLLAPSE = auto()
    OPERATORS = auto()


@dataclass(frozen=True)
class Step:
    time_s: float
    kind: StepKind
    elements: tuple[str, ...]  # What goes out, or an island's first bus.
    mw: float
    shed_mw: float  # All that is off after it.
    description: str


def elements_of(steps: list[Step], *kinds: StepKind) -> list[str]:
    return [element for step in steps if step.kind in kinds for element in step.elements]
