"""The AC model's part of the programme.

The variables are those of A. Safdarian, M. Fotuhi-Firuzabad, F. Aminifar and M. Lehtonen, "A new
formulation for power system reliability assessment with AC constraints" (Electrical Power and Energy
Systems), with w = V² in place of V: each branch has the flow p + jq into its series impedance z = r + jx
and the loss |z| I². With u = w_from / tap², the exact equations are

    w_to = u − 2 (r p + x q) + |z|² I²
    θ_from − θ_to − shift = arg(u − (r p + x q) + j (x p − r q))
    I² = (p² + q²) / u

Only the last is far from linear, and it is convex. Ratings are MVA, at both ends.
"""

import numpy as np

from adequa.evaluation.opf.algebra import Cones, Kind, Linear, Problem, Statement, times, times_root
from adequa.evaluation.opf.controls import Controls
from adequa.evaluation.opf.dc_network import phase_shifts
from adequa.evaluation.opf.situation import Situation
from adequa.evaluation.opf.successive import Optimum
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.network import ac
from adequa.network.powerflow import operating_point

# Losses get this small cost, so that they rest on their planes where nothing else depends on them.
LOSS_COST = 1e-4
_NO_LIMIT_PU = 1e4


class AcNetwork:
    def __init__(
        self,
        case: Case,
        controls: Controls,
        statement: Statement,
        generation: Linear,
        served: Linear,
        bus: Ints,
        owner: Ints,
    ) -> None:
        self._case, self._controls, self._statement = case, controls, statement
        buses, f, t = len(case.buses), case.from_bus, case.to_bus
        start = _starting_voltage(case)
        low, high = case.buses.voltage_range
        self.w = w = statement.columns(buses, low**2, high**2, start=np.abs(start) ** 2)
        self.angle = statement.columns(buses, start=np.angle(start))
        self._add_branches(start)

        drawn = served * case.loads.voltage_shares[0, owner]
        for share, function in zip(case.loads.voltage_shares[1:, owner], (times_root, times), strict=True):
            part = np.flatnonzero(share)
            drawn += statement.product(served[part] * share[part], w[bus[part]], function).into(part, len(owner))
        self._q_buses = np.unique(case.generator_bus)
        self.reactive = statement.columns(len(self._q_buses))
        self._q_load_buses = np.unique(case.load_bus[case.loads.only_mvar != 0])
        self._q_load = statement.columns(len(self._q_load_buses))
        fixed_shunt = (case.shunts.gs_mw - 1j * case.shunts.bs_mvar) / case.base_mva
        fixed_shunt.imag[controls.shunts.rows] = 0
        conductance = w * np.bincount(case.shunt_bus, fixed_shunt.real, buses)
        injected = [statement.columns(buses, 0) for _ in range(4)]

        self.balance_rows = statement.rows(
            generation - drawn.into(bus, buses) - conductance + injected[0] - injected[1]
            - self.p.into(f, buses) + (self.p - self._p_loss).into(t, buses)
        )  # fmt: skip
        reactive_rows = statement.rows(
            self.reactive.into(self._q_buses, buses) - (drawn * case.loads.mvar_per_mw[owner]).into(bus, buses)
            - self._q_load.into(self._q_load_buses, buses) + injected[2] - injected[3]
            - w * np.bincount(case.shunt_bus, fixed_shunt.imag, buses)
            - self.q.into(f, buses) + (self.q - self._q_loss).into(t, buses)
            + (self._tapped * (case.branches.b_pu[controls.taps.rows] / 2)).into(f[controls.taps.rows], buses)
        )  # fmt: skip
        # The charging of the branches in service is fixed by each state.
        self._charging = statement.columns(buses)
        statement.term(reactive_rows, times, self._charging, w)
        shunts, shunt_bus = controls.shunts, case.shunt_bus[controls.shunts.rows]
        low, high, setting = np.array([shunts.low, shunts.high, shunts.setting]) / case.base_mva
        self.susceptance = statement.setting(low, high, setting)
        statement.term(reactive_rows[shunt_bus], times, self.susceptance, w[shunt_bus])

        self._add_ratings()
        self.losses = self._p_loss.into(f, buses) + conductance
        self.fictitious = np.concatenate([block.column for block in (*injected, self._overload)])
        self.fictitious_bus = np.concatenate([np.tile(np.arange(buses), 4), f[self._rated], t[self._rated]])

    def _add_branches(self, start: Floats) -> None:
        case, controls, statement, w = self._case, self._controls, self._statement, self.w
        branches, count, f, t = case.branches, len(case.branches), case.from_bus, case.to_bus
        z = ac.impedance_pu(case)
        r, x, size = z.real, z.imag, np.abs(z)
        inner = start[f] / (branches.ratio * np.exp(1j * np.radians(branches.shift_deg)))
        flow = inner * ((inner - start[t]) / z).conj() * operating_point(case).converged
        self.p, self.q = p, q = statement.columns(count, start=flow.real), statement.columns(count, start=flow.imag)
        # No loss can pass that of a short circuit. The bound keeps a negative resistance from running away.
        self.loss = loss = statement.columns(count, 0, np.minimum(10 / size, _NO_LIMIT_PU), cost=LOSS_COST)
        self._offset = statement.columns(count, 0, 0)

        taps = controls.taps
        self.tap_factor = statement.setting(taps.high**-2.0, taps.low**-2.0, taps.setting**-2.0)
        self._tapped = statement.product(self.tap_factor, w[f[taps.rows]])
        statement.start[self._tapped.column] = np.abs(inner[taps.rows]) ** 2
        self._fixed_factor = branches.ratio**-2.0
        self._fixed_factor[taps.rows] = 0
        self._u = u = w[f] * self._fixed_factor + self._tapped.into(taps.rows, count)

        series, current = controls.reactances, loss * (1 / size)
        self.added_reactance = dx = statement.setting(series.low - series.setting, series.high - series.setting)
        dx_p, dx_q, dx_current = (statement.product(dx, part[series.rows]) for part in (p, q, current))
        dx_dx_current = statement.product(dx, dx_current).into(series.rows, count)
        dx_p, dx_q, dx_current = (part.into(series.rows, count) for part in (dx_p, dx_q, dx_current))
        along, across = p * r + q * x + dx_q, p * x + dx_p - q * r
        self._p_loss, self._q_loss = current * r, current * x + dx_current

        self._drop_rows = statement.rows(u - 2.0 * along + loss * size + dx_current * (2 * x) + dx_dx_current - w[t])
        self.shift, shift = phase_shifts(case, controls, statement)
        self._angle_rows = statement.rows(self.angle[t] - self.angle[f] + shift)
        statement.term(self._angle_rows, _argument, u - along, across)
        statement.cones.append(Cones(Kind.LOSS, self._offset.column, size, loss - self._offset, p, q, u))

    def _add_ratings(self) -> None:
        case, statement = self._case, self._statement
        self._rated = rated = np.flatnonzero(np.isfinite(case.branches.limit_mw))
        half, ends = case.branches.b_pu / 2, np.arange(2 * len(rated)).reshape(2, -1)
        at_to = self.p - self._p_loss, self.q - self._q_loss + self.w[case.to_bus] * half
        p, q = (
            at_from[rated].into(ends[0], ends.size) + other[rated].into(ends[1], ends.size)
            for at_from, other in zip((self.p, self.q - self._u * half), at_to, strict=True)
        )
        self._overload = statement.columns(ends.size, 0)
        most = self._overload + np.tile(case.branches.limit_mw[rated], 2) / case.base_mva
        statement.cones.append(Cones(Kind.LIMIT, self._overload.column, np.ones(ends.size), most, p, q, most))

    def restrict(self, problem: Problem, state: Situation, branch_out: Flags, dead: Flags) -> None:
        case, lit = self._case, ~dead
        for block in (self.p, self.q, self.loss):
            problem.bound(block.column[branch_out], 0)
        problem.bound(self._offset.column[branch_out], -np.inf, np.inf)
        problem.drop(self._drop_rows[branch_out])
        problem.drop(self._angle_rows[branch_out])
        problem.bound(self.tap_factor.column[branch_out[self._controls.taps.rows]], 0)
        idle = self._overload.column[np.tile(branch_out[self._rated], 2)]
        problem.bound(idle, _NO_LIMIT_PU)
        problem.cost[idle] = 0
        half, buses = case.branches.b_pu / 2 * ~branch_out, len(case.buses)
        charging = np.bincount(case.from_bus, half * self._fixed_factor, buses) + np.bincount(case.to_bus, half, buses)
        problem.bound(self._charging.column, charging)
        problem.bound(self.w.column[dead], 0)
        problem.bound(self.reactive.column, *np.where(lit, [state.q_min, state.q_max], 0)[:, self._q_buses])
        problem.bound(self._q_load.column, (state.only_reactive * lit)[self._q_load_buses])

    def flow(self, x: Floats) -> Floats:
        return x[self.p.column]

    def bus_reactive(self, x: Floats) -> Floats:
        return np.bincount(self._q_buses, x[self.reactive.column], len(self._case.buses))

    def multiplier(self, problem: Problem, optimum: Optimum) -> Floats:
        """By branch, with the sign of the flow."""
        at, count = self._overload.column, len(self._case.branches)
        price = np.bincount(np.tile(self._rated, 2), problem.cost[at] - optimum.reduced_cost[at], count)
        return np.copysign(price, self.flow(optimum.x)) * (price > 100 * LOSS_COST)


def _starting_voltage(case: Case) -> Floats:
    point = operating_point(case)
    voltage = point.flow.voltage[0] * point.converged
    return np.where(voltage == 0, 1, voltage)


def _argument(real: Floats, imaginary: Floats) -> tuple[Floats, list[Floats]]:
    # A passing answer may put the ends of a branch further apart than any solution has them.
    real = np.maximum(real, 0.1)
    square = real**2 + imaginary**2
    return np.arctan2(imaginary, real), [-imaginary / square, real / square]
