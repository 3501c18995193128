"""The DC model's part of the programme, and the copper plate's."""

import numpy as np

from adequa.evaluation.opf.algebra import Linear, Problem, Statement
from adequa.evaluation.opf.controls import Controls
from adequa.evaluation.opf.situation import Situation
from adequa.evaluation.opf.successive import Optimum
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.network import dc


class OneNode:
    def __init__(
        self, case: Case, _: Controls, statement: Statement, generation: Linear, served: Linear, bus: Ints, owner: Ints
    ) -> None:
        self._case, everywhere = case, np.zeros(len(case.buses), dtype=np.int64)
        self.balance_rows = statement.rows((generation - served.into(bus, len(case.buses))).into(everywhere, 1))[
            everywhere
        ]
        self.losses = statement.columns(0)
        self.fictitious = self.fictitious_bus = everywhere[:0]

    def restrict(self, problem: Problem, state: Situation, branch_out: Flags, dead: Flags) -> None:
        """Branches play no part."""

    def flow(self, x: Floats) -> Floats:
        return np.zeros(len(self._case.branches))

    def multiplier(self, problem: Problem, optimum: Optimum) -> Floats:
        return self.flow(optimum.x)


class DcNetwork:
    """x · flow = θ_from − θ_to − shift. A fictitious angle relieves a loop that its phase shifter overloads."""

    def __init__(
        self,
        case: Case,
        controls: Controls,
        statement: Statement,
        generation: Linear,
        served: Linear,
        bus: Ints,
        _: Ints,
    ) -> None:
        buses, count, branches = len(case.buses), len(case.branches), case.branches
        limit = branches.limit_mw / case.base_mva
        self.p = flow = statement.columns(count, -limit, limit)
        angle = statement.columns(buses)
        self.balance_rows = statement.rows(
            (generation - served.into(bus, buses)).through(case.entry)
            - flow.into(case.from_bus, buses)
            + flow.into(case.to_bus, buses)
        )
        self.shift, shift = phase_shifts(case, controls, statement)
        series = controls.reactances
        self.added_reactance = statement.setting(series.low - series.setting, series.high - series.setting)
        drop = statement.product(self.added_reactance, flow[series.rows]).into(series.rows, count) * branches.ratio
        shifted = np.tile(np.flatnonzero(branches.shift_deg), 2)
        relief = statement.columns(len(shifted), 0)
        drop += (relief * np.repeat([1, -1], len(shifted) // 2)).into(shifted, count)
        self._ohm_rows = statement.rows(
            flow * dc.reactance_pu(case) + drop - angle[case.from_bus] + angle[case.to_bus] + shift
        )
        self.losses = statement.columns(0)
        self.fictitious, self.fictitious_bus = relief.column, case.from_bus[shifted]

    def restrict(self, problem: Problem, state: Situation, branch_out: Flags, dead: Flags) -> None:
        problem.bound(self.p.column[branch_out], 0)
        problem.drop(self._ohm_rows[branch_out])

    def flow(self, x: Floats) -> Floats:
        return x[self.p.column]

    def multiplier(self, problem: Problem, optimum: Optimum) -> Floats:
        """By branch, with the sign of the flow."""
        at = self.p.column
        return -optimum.reduced_cost[at] * (np.abs(optimum.x[at]) > problem.upper[at] - 1e-9) * (problem.upper[at] > 0)


def phase_shifts(case: Case, controls: Controls, statement: Statement) -> tuple[Linear, Linear]:
    """The columns of the shifts that can move, and every branch's shift, in radians."""
    shifts, fixed = controls.shifts, np.radians(case.branches.shift_deg)
    columns = statement.columns(len(shifts), np.radians(shifts.low), np.radians(shifts.high), start=fixed[shifts.rows])
    fixed[shifts.rows] = 0
    return columns, columns.into(shifts.rows, len(fixed)) + fixed
