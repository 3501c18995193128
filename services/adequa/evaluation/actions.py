"""Remedial actions as they are told to a user."""

from dataclasses import dataclass

from adequa.evaluation.remedies import Remedy
from adequa.model.arrays import Flags
from adequa.model.case import Case


@dataclass(frozen=True)
class Move:
    remedy: Remedy | None  # None where a bus is de-energised.
    element: str
    before: float = 1.0
    after: float = 0.0
    unit: str = ""


def de_energised(case: Case, buses: Flags) -> list[Move]:
    return [Move(None, bus) for bus in case.buses.id[buses]]
