"""Mergeable sums, from which every part of a result follows."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields, replace
from enum import Enum, auto
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from adequa.indices.values import OUTAGE_CAUSES

# Part of a result, as the fields of its message: plain numbers, texts, lists and dictionaries.
Fields = dict[str, Any]
# The sums whose means add up to the indices: the study's own model, and in AC also DC beneath it.
MAIN = "main"
LOWER = "lower"


class Merging(Enum):
    ADDED = auto()
    SAME = auto()  # In every chunk.
    JOINED = auto()  # End to end.


def stored(name: str, merging: Merging = Merging.ADDED, *, by_column: bool = False) -> Any:
    """An array of an accumulator. Checkpoints keep it under this name, with the accumulator's level for "{level}"."""
    return field(default=None, metadata={"name": name, "merging": merging, "by_column": by_column})


@dataclass(eq=False)
class Accumulator(ABC):
    """One kind of result. A new one records a chunk, is added to those of the chunks before, and writes its part."""

    # It means nothing over daily peaks.
    NEEDS_HOURS: ClassVar[bool] = True

    level: str = MAIN

    @abstractmethod
    def record(self, states: Any, outcomes: Any) -> None:
        """Once, for what was selected and what its evaluation gave."""

    def write(self, summary: Any) -> Fields:
        """One that only serves others writes nothing."""
        return {}

    def write_columns(self, summary: Any) -> dict[int, Fields]:
        """Further indices for some columns."""
        return {}

    def cautions(self, summary: Any) -> list[str]:
        return []

    def __add__(self, later: Self) -> Self:
        merged = {}
        earlier = self.with_columns(later.column_count())
        for name, (_, merging) in self.arrays().items():
            mine = getattr(earlier, name)
            theirs = getattr(later, name)
            if mine is None or theirs is None or merging is Merging.SAME:
                merged[name] = mine if theirs is None else theirs
            else:
                merged[name] = mine + theirs if merging is Merging.ADDED else np.concatenate([mine, theirs])
        return replace(self, **merged)

    def column_count(self) -> int:
        arrays = [getattr(self, one.name) for one in fields(self) if one.metadata.get("by_column")]
        return max((array.shape[-1] for array in arrays if array is not None), default=0)

    def with_columns(self, count: int) -> Self:
        """Sums that were stored before there were areas and scopes have no columns for them. Those are unknown."""
        widened = {}
        for one in fields(self):
            array = getattr(self, one.name)
            if one.metadata.get("by_column") and array is not None and array.shape[-1] < count:
                widened[one.name] = np.insert(array, [OUTAGE_CAUSES.start] * (count - array.shape[-1]), np.nan, axis=-1)
        return replace(self, **widened) if widened else self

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

    def with_columns(self, count: int) -> Self:
        return replace(self, accumulators=tuple(one.with_columns(count) for one in self.accumulators))

    def levels_of(self, kind: type[Kind]) -> list[Kind]:
        """The main one first."""
        return sorted((one for one in self.accumulators if isinstance(one, kind)), key=lambda one: one.level != MAIN)

    def get(self, kind: type[Kind]) -> Kind | None:
        return next(iter(self.levels_of(kind)), None)

    def __getitem__(self, kind: type[Kind]) -> Kind:
        return self.levels_of(kind)[0]
