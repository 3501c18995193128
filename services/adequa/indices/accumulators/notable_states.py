"""The states that a result names: those that add most to EENS, and those that no solver settled."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from adequa.indices.assessment import Assessment
from adequa.indices.columns import (
    SYSTEM,
)
from adequa.indices.summary import Summary
from adequa.indices.tally import Accumulator, Fields
from adequa.model.outage_states import OutageStates

LISTED = 20
_WORST_KEPT = 60


@dataclass(frozen=True)
class NotableState:
    key: int
    events: tuple[int, ...]
    shed_mw: float = 0.0  # What it adds to EDNS if that is exact, or else to the weighted sum over the samples.
    exact: bool = False
    row: int | None = None


@dataclass(eq=False)
class WorstStates(Accumulator[Assessment]):
    listed: tuple[NotableState, ...] = ()

    def record(self, outcomes: Assessment) -> None:
        """States that differ only in their row of the period are taken together."""
        sheds = np.flatnonzero(outcomes.spans.mean_mw > 0)
        shedding = outcomes.states.take(sheds)
        # A state that stands for the whole period adds its probability, however often it was drawn. On a large
        # network that underflows, and any order will do.
        is_exact = shedding.row is None
        weight = shedding.probability() if is_exact and shedding.merges_like else shedding.weight
        merged, _ = replace(shedding, row=None, weight=outcomes.spans.mean_mw[sheds] * weight).distinct()
        self.listed = _worst_of(
            [
                NotableState(int(merged.keys[one]), merged.events_of(one), float(merged.weight[one]), is_exact)
                for one in np.argsort(-merged.weight, kind="stable")[:_WORST_KEPT]
            ]
        )

    def __add__(self, later: Self) -> Self:
        return replace(self, listed=_worst_of([*self.listed, *later.listed]))

    def write(self, summary: Summary) -> Fields:
        case = summary.system.case
        worst = self.listed[:LISTED]
        states = OutageStates.of(summary.system.outages, [one.events for one in worst], merges_like=summary.merges_like)
        out = states.batch().out(case)
        like_states = states.multiplicity()
        least_mwh = 1e-6 * summary.indices["eens_mwh"].value[SYSTEM]
        blackout_mwh = summary.system.period.peak_mw * summary.hours * (1 + 1e-9)
        found = []
        for place, one in enumerate(worst):
            eens_mwh = one.shed_mw * summary.hours / (1 if one.exact else summary.tally.states)
            # On a large system no one state matters, and a sample of one overstates it beyond what it could shed.
            if least_mwh <= eens_mwh <= states.weight[place] * blackout_mwh:
                found.append(
                    {
                        "events": states.outages.name[list(one.events)],
                        "out": case.element_names[out[place]],
                        "cause": states.cause[place] + 1,
                        "probability": states.weight[place],
                        "eens_mwh": eens_mwh,
                        "like_states": like_states[place],
                    }
                )
        return {"worst_states": found}


def _worst_of(states: list[NotableState]) -> tuple[NotableState, ...]:
    merged: dict[int, NotableState] = {}
    for one in states:
        known = merged.setdefault(one.key, one)
        if known is not one and not one.exact:
            merged[one.key] = replace(known, shed_mw=known.shed_mw + one.shed_mw)
    return tuple(sorted(merged.values(), key=lambda one: (-one.shed_mw, one.events))[:_WORST_KEPT])


@dataclass(eq=False)
class FailedStates(Accumulator[Assessment]):
    NEEDS_HOURS: ClassVar[bool] = False

    listed: tuple[NotableState, ...] = ()

    def record(self, outcomes: Assessment) -> None:
        own = outcomes.states
        failed = np.unique(outcomes.spans.state[outcomes.spans.failed])[:LISTED]
        self.listed = tuple(
            NotableState(0, own.events_of(one), row=None if own.row is None else int(own.row[one])) for one in failed
        )

    def __add__(self, later: Self) -> Self:
        return replace(self, listed=(self.listed + later.listed)[:LISTED])

    def write(self, summary: Summary) -> Fields:
        period = summary.system.period
        states = OutageStates.of(summary.system.outages, [one.events for one in self.listed])
        rows = np.array([period.total_mw.argmax() if one.row is None else one.row for one in self.listed], np.int64)
        return {"failed_states": period.conditions(states.in_rows(rows)).fields(period.case)}
