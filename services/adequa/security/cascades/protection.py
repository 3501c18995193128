"""The settings of what acts before the operators do: relays, governors and under-frequency shedding."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.columns import given

# Round figures that stand in for a case's own. They are not measured.
DEFAULT_PICKUP = 1.25
DEFAULT_RELAY_TIME_S = 60.0
DEFAULT_HIDDEN_FAILURE_PROBABILITY = 0.01
DEFAULT_UFLS_SHARE = 0.3
DEFAULT_OPERATOR_DELAY_S = 600.0


@dataclass(frozen=True, eq=False)
class Protection:
    # By branch.
    pickup_mw: Floats
    relay_time_s: Floats  # At twice the pickup.
    hidden_failure_probability: Floats
    reserve_mw: Floats  # By generator.
    ufls_share: Floats  # By load.

    @classmethod
    def of(cls, case: Case, *, hidden_failures: bool = True) -> Self:
        branches = case.branches
        probability = given(branches.hidden_failure_probability, DEFAULT_HIDDEN_FAILURE_PROBABILITY)
        return cls(
            pickup_mw=given(branches.relay_pickup, DEFAULT_PICKUP) * branches.limit_mw,
            relay_time_s=given(branches.relay_time_s, DEFAULT_RELAY_TIME_S),
            hidden_failure_probability=probability if hidden_failures else np.zeros(len(branches)),
            reserve_mw=given(case.generators.primary_reserve_mw, np.inf),
            ufls_share=given(case.loads.ufls_share, DEFAULT_UFLS_SHARE),
        )

    def travel_per_s(self, flow_mw: Floats) -> Floats:
        """By branch: the share of the way to a trip that its inverse-time relay covers in a second."""
        excess = np.abs(flow_mw) / self.pickup_mw - 1
        # A flow that is dispatched to its pickup may pass it by rounding.
        return np.where(excess > 1e-6, excess / self.relay_time_s, 0)


@dataclass(frozen=True)
class Assumption:
    table: str
    column: str
    value: float | None  # None is no limit.
    rows: int

    def __str__(self) -> str:
        value = "all the headroom" if self.value is None else f"{self.value:g}"
        return f"{self.column} is not given for {self.rows:,} of the {self.table}, and is taken as {value}."


def assumptions(case: Case, *, draws_hidden_failures: bool) -> Iterator[Assumption]:
    """The defaults that a result rests on."""
    for table, column, value, matters in [
        ("branches", "relay_pickup", DEFAULT_PICKUP, np.isfinite(case.branches.limit_mw)),
        ("branches", "relay_time_s", DEFAULT_RELAY_TIME_S, np.isfinite(case.branches.limit_mw)),
        ("branches", "hidden_failure_probability", DEFAULT_HIDDEN_FAILURE_PROBABILITY, draws_hidden_failures),
        ("generators", "primary_reserve_mw", None, True),
        ("loads", "ufls_share", DEFAULT_UFLS_SHARE, True),
    ]:
        lacking = np.isnan(getattr(getattr(case, table), column)) & matters
        if lacking.any():
            yield Assumption(table, column, value, int(lacking.sum()))
