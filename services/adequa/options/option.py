"""A row of the table of options."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

from adequa.model.case import Case
from adequa.options.parameter import Parameter
from adequa.v1.options_pb2 import StudyOptions


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    takes_low: bool = True

    def fault(self, value: float) -> str:
        if self.low < value <= self.high or (self.takes_low and value == self.low):
            return ""
        return (
            f"must be {'at least' if self.takes_low else 'above'} {self.low:g} and at most {self.high:g}, not {value:g}"
        )


def above(low: float, high: float) -> Range:
    return Range(low, high, takes_low=False)


@dataclass(frozen=True)
class Rule:
    """A default that depends on the other options or on the case. The function gives None where there is none."""

    in_words: str
    value: Callable[[StudyOptions, Case], float | str | None]


@dataclass(frozen=True)
class Option(Parameter):
    """It is the field of StudyOptions that has its name."""

    _: KW_ONLY
    within: Range | None = None
    default: float | str | Rule | None = None  # It is filled in only where the option applies.
    only_with: tuple[str, ...] = ()  # Another option, and then the values of that with which this one applies.

    @property
    def help(self) -> str:
        if self.default is None:
            return self.meaning
        return f"{self.meaning} Default: {self.default.in_words if isinstance(self.default, Rule) else self.default}."

    def reworded(self, meaning: str, placeholder: str = "") -> Self:
        """Returns the option as one analysis explains it. The meaning must then state the default itself."""
        return replace(self, meaning=meaning, placeholder=placeholder or self.placeholder, default=None)
