"""Mergeable sums, from which every part of a result follows."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields, replace
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

import numpy as np

if TYPE_CHECKING:
    from adequa.indices.summary import Summary

# Part of a result, as the fields of its message: plain numbers, texts, lists and dictionaries.
Fields = dict[str, Any]
# The sums whose means add up to the indices: the study's own model, and in AC also DC beneath it.
MAIN = "main"
LOWER = "lower"
# What the evaluation of a chunk gives, such as assessed states or assessed years.
Outcomes = TypeVar("Outcomes", contravariant=True)


class Merging(Enum):
    ADDED = auto()
    SAME = auto()  # In every chunk.
    JOINED = auto()  # End to end.


def stored(name: str, merging: Merging = Merging.ADDED) -> Any:
    """An array of an accumulator. Checkpoints keep it under this name, with the accumulator's level for "{level}"."""
    return field(default=None, metadata={"name": name, "merging": merging})


@dataclass(eq=False)
class Accumulator(ABC, Generic[Outcomes]):
    """One kind of result. A new one records a chunk, is added to those of the chunks before, and writes its part."""

    # Whether its part is left out of a study of daily peaks, which has no hours to sum over.
    NEEDS_HOURS: ClassVar[bool] = True

    level: str = MAIN

    @abstractmethod
    def record(self, outcomes: Outcomes) -> None:
        """Takes the sums of one chunk. It is called once."""

    def write(self, summary: "Summary") -> Fields:
        """Returns its part of the result, which is nothing if its sums only serve other accumulators."""
        return {}

    def write_columns(self, summary: "Summary") -> dict[int, Fields]:
        """Returns further indices for some columns of the table of sums."""
        return {}

    def cautions(self, summary: "Summary") -> list[str]:
        return []

    def __add__(self, later: Self) -> Self:
        merged = {}
        for name, (_, merging) in self.arrays().items():
            mine = getattr(self, name)
            theirs = getattr(later, name)
            if mine is None or theirs is None or merging is Merging.SAME:
                merged[name] = mine if theirs is None else theirs
            else:
                merged[name] = mine + theirs if merging is Merging.ADDED else np.concatenate([mine, theirs])
        return replace(self, **merged)

    def arrays(self) -> dict[str, tuple[str, Merging]]:
        """By field: its stored name, and how it merges."""
        return {
            one.name: (one.metadata["name"].format(level=self.level), one.metadata["merging"])
            for one in fields(self)
            if one.metadata
        }


Kind = TypeVar("Kind", bound=Accumulator)


@dataclass(frozen=True, eq=False)
class Tally:
    """Its size does not grow with the states, but for what is joined."""

    states: int = 0
    seconds: float = 0.0
    accumulators: tuple[Accumulator, ...] = ()

    def __add__(self, later: Self) -> Self:
        merged = {(type(one), one.level): one for one in self.accumulators}
        for one in later.accumulators:
            key = type(one), one.level
            merged[key] = merged[key] + one if key in merged else one
        return type(self)(self.states + later.states, self.seconds + later.seconds, tuple(merged.values()))

    def levels_of(self, kind: type[Kind]) -> list[Kind]:
        """The main one first."""
        return sorted((one for one in self.accumulators if isinstance(one, kind)), key=lambda one: one.level != MAIN)

    def get(self, kind: type[Kind]) -> Kind | None:
        return next(iter(self.levels_of(kind)), None)

    def __getitem__(self, kind: type[Kind]) -> Kind:
        return self.levels_of(kind)[0]
