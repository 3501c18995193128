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

from adequa.evaluation.ac.algebra import Cones, Formulation, Instance, Kind, Linear, times, times_root
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.successive import Optimum
from adequa.evaluation.controls import Controls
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
        formulation: Formulation,
        generation: Linear,
        served: Linear,
        bus: Ints,
        owner: Ints,
    ) -> None:
        self._case = case
        self._controls = controls
        self._formulation = formulation
        buses = len(case.buses)
        start = _starting_voltage(case)
        low, high = case.buses.voltage_range
        self.w = formulation.columns(buses, low**2, high**2, start=np.abs(start) ** 2)
        self.angle = formulation.columns(buses, start=np.angle(start))
        self._add_branches(start)
        drawn = self._voltage_dependent_demand(served, bus, owner)
        self._q_buses = np.unique(case.generator_bus)
        self.reactive = formulation.columns(len(self._q_buses))
        self._q_load_buses = np.unique(case.load_bus[case.loads.only_mvar != 0])
        self._q_load = formulation.columns(len(self._q_load_buses))
        # Fictitious injections keep every LP feasible, at a high cost.
        mw_in, mw_out, mvar_in, mvar_out = (formulation.columns(buses, 0) for _ in range(4))
        shunt_mw = self.w * np.bincount(case.shunt_bus, case.shunts.gs_mw / case.base_mva, buses)
        self._add_real_power_balance(generation - drawn.into(bus, buses) - shunt_mw + mw_in - mw_out)
        drawn_mvar = (drawn * case.loads.mvar_per_mw[owner]).into(bus, buses) + self._q_load.into(
            self._q_load_buses, buses
        )
        self._add_reactive_power_balance(self.reactive.into(self._q_buses, buses) - drawn_mvar + mvar_in - mvar_out)
        self._add_ratings()
        self.losses = self._p_loss.into(case.from_bus, buses) + shunt_mw
        self.fictitious = np.concatenate([block.column for block in (mw_in, mw_out, mvar_in, mvar_out, self._overload)])
        rated_ends = [case.from_bus[self._rated], case.to_bus[self._rated]]
        self.fictitious_bus = np.concatenate([np.tile(np.arange(buses), 4), *rated_ends])

    def _voltage_dependent_demand(self, served: Linear, bus: Ints, owner: Ints) -> Linear:
        """The parts of constant power, current and impedance, together."""
        power_share, current_share, impedance_share = self._case.loads.voltage_shares[:, owner]
        drawn = served * power_share
        for share, with_voltage in [(current_share, times_root), (impedance_share, times)]:
            part = np.flatnonzero(share)
            product = self._formulation.product(served[part] * share[part], self.w[bus[part]], with_voltage)
            drawn += product.into(part, len(owner))
        return drawn

    def _net_arrivals(self, sent: Linear, lost: Linear) -> Linear:
        """By bus: what the branches' impedances deliver, less what they take."""
        case = self._case
        return (sent - lost).into(case.to_bus, len(case.buses)) - sent.into(case.from_bus, len(case.buses))

    def _add_real_power_balance(self, injected: Linear) -> None:
        self.balance_rows = self._formulation.rows(injected + self._net_arrivals(self.p, self._p_loss))

    def _add_reactive_power_balance(self, injected: Linear) -> None:
        case = self._case
        formulation = self._formulation
        buses = len(case.buses)
        shunts = self._controls.shunts
        taps = self._controls.taps
        fixed_susceptance = case.shunts.bs_mvar / case.base_mva
        fixed_susceptance[shunts.rows] = 0
        from_fixed_shunts = self.w * np.bincount(case.shunt_bus, fixed_susceptance, buses)
        charging_behind_taps = (self._tapped * (case.branches.b_pu[taps.rows] / 2)).into(
            case.from_bus[taps.rows], buses
        )
        rows = formulation.rows(
            injected + from_fixed_shunts + self._net_arrivals(self.q, self._q_loss) + charging_behind_taps
        )
        # The charging of the branches in service is fixed by each state.
        self._charging = formulation.columns(buses)
        formulation.term(rows, times, self._charging, self.w)
        shunt_bus = case.shunt_bus[shunts.rows]
        low, high, setting = np.array([shunts.low, shunts.high, shunts.setting]) / case.base_mva
        self.susceptance = formulation.setting(low, high, setting)
        formulation.term(rows[shunt_bus], times, self.susceptance, self.w[shunt_bus])

    def _add_branches(self, start: Floats) -> None:
        case = self._case
        controls = self._controls
        formulation = self._formulation
        w = self.w
        branches, count, f, t = case.branches, len(case.branches), case.from_bus, case.to_bus
        z = ac.impedance_pu(case)
        r = z.real
        x = z.imag
        size = np.abs(z)
        inner = start[f] / (branches.ratio * np.exp(1j * np.radians(branches.shift_deg)))
        flow = inner * ((inner - start[t]) / z).conj() * operating_point(case).converged
        self.p, self.q = p, q = formulation.columns(count, start=flow.real), formulation.columns(count, start=flow.imag)
        # No loss can pass that of a short circuit. The bound keeps a negative resistance from running away.
        self.loss = loss = formulation.columns(count, 0, np.minimum(10 / size, _NO_LIMIT_PU), cost=LOSS_COST)
        self._offset = formulation.columns(count, 0, 0)

        taps = controls.taps
        self.tap_factor = formulation.setting(taps.high**-2.0, taps.low**-2.0, taps.setting**-2.0)
        self._tapped = formulation.product(self.tap_factor, w[f[taps.rows]])
        formulation.start[self._tapped.column] = np.abs(inner[taps.rows]) ** 2
        self._fixed_factor = branches.ratio**-2.0
        self._fixed_factor[taps.rows] = 0
        self._u = u = w[f] * self._fixed_factor + self._tapped.into(taps.rows, count)

        series = controls.reactances
        current = loss * (1 / size)
        self.added_reactance = dx = formulation.setting(series.low - series.setting, series.high - series.setting)
        dx_p, dx_q, dx_current = (formulation.product(dx, part[series.rows]) for part in (p, q, current))
        dx_dx_current = formulation.product(dx, dx_current).into(series.rows, count)
        dx_p, dx_q, dx_current = (part.into(series.rows, count) for part in (dx_p, dx_q, dx_current))
        along = p * r + q * x + dx_q
        across = p * x + dx_p - q * r
        self._p_loss = current * r
        self._q_loss = current * x + dx_current

        impedance_drop = 2.0 * along - loss * size - dx_current * (2 * x) - dx_dx_current
        self._drop_rows = formulation.rows(u - impedance_drop - w[t])
        self.shift, shift = _phase_shifts(case, controls, formulation)
        self._angle_rows = formulation.rows(self.angle[t] - self.angle[f] + shift)
        formulation.term(self._angle_rows, _argument, u - along, across)
        formulation.cones.append(Cones(Kind.LOSS, self._offset.column, size, loss - self._offset, p, q, u))

    def _add_ratings(self) -> None:
        case = self._case
        formulation = self._formulation
        self._rated = rated = np.flatnonzero(np.isfinite(case.branches.limit_mw))
        half = case.branches.b_pu / 2
        ends = np.arange(2 * len(rated)).reshape(2, -1)
        at_to = self.p - self._p_loss, self.q - self._q_loss + self.w[case.to_bus] * half
        p, q = (
            at_from[rated].into(ends[0], ends.size) + other[rated].into(ends[1], ends.size)
            for at_from, other in zip((self.p, self.q - self._u * half), at_to, strict=True)
        )
        self._overload = formulation.columns(ends.size, 0)
        most = self._overload + np.tile(case.branches.limit_mw[rated], 2) / case.base_mva
        formulation.cones.append(Cones(Kind.LIMIT, self._overload.column, np.ones(ends.size), most, p, q, most))

    def restrict(self, problem: Instance, state: OperatingRanges, branch_out: Flags, dead: Flags) -> None:
        case = self._case
        lit = ~dead
        for block in (self.p, self.q, self.loss):
            problem.bound(block.column[branch_out], 0)
        problem.bound(self._offset.column[branch_out], -np.inf, np.inf)
        problem.drop(self._drop_rows[branch_out])
        problem.drop(self._angle_rows[branch_out])
        problem.bound(self.tap_factor.column[branch_out[self._controls.taps.rows]], 0)
        idle = self._overload.column[np.tile(branch_out[self._rated], 2)]
        problem.bound(idle, _NO_LIMIT_PU)
        problem.cost[idle] = 0
        half = case.branches.b_pu / 2 * ~branch_out
        buses = len(case.buses)
        charging = np.bincount(case.from_bus, half * self._fixed_factor, buses) + np.bincount(case.to_bus, half, buses)
        problem.bound(self._charging.column, charging)
        problem.bound(self.w.column[dead], 0)
        problem.bound(self.reactive.column, *np.where(lit, [state.q_min, state.q_max], 0)[:, self._q_buses])
        problem.bound(self._q_load.column, (state.only_reactive * lit)[self._q_load_buses])

    def flow(self, x: Floats) -> Floats:
        return x[self.p.column]

    def bus_reactive(self, x: Floats) -> Floats:
        return np.bincount(self._q_buses, x[self.reactive.column], len(self._case.buses))

    def multiplier(self, problem: Instance, optimum: Optimum) -> Floats:
        """By branch, with the sign of the flow."""
        at = self._overload.column
        count = len(self._case.branches)
        price = np.bincount(np.tile(self._rated, 2), problem.cost[at] - optimum.reduced_cost[at], count)
        return np.copysign(price, self.flow(optimum.x)) * (price > 100 * LOSS_COST)


def _phase_shifts(case: Case, controls: Controls, formulation: Formulation) -> tuple[Linear, Linear]:
    """The columns of the shifts that can move, and every branch's shift, in radians."""
    shifts = controls.shifts
    fixed = np.radians(case.branches.shift_deg)
    columns = formulation.columns(
        len(shifts), np.radians(shifts.low), np.radians(shifts.high), start=fixed[shifts.rows]
    )
    fixed[shifts.rows] = 0
    return columns, columns.into(shifts.rows, len(fixed)) + fixed


def _starting_voltage(case: Case) -> Floats:
    point = operating_point(case)
    voltage = point.flow.voltage[0] * point.converged
    return np.where(voltage == 0, 1, voltage)


def _argument(real: Floats, imaginary: Floats) -> tuple[Floats, list[Floats]]:
    # A passing answer may put the ends of a branch further apart than any solution has them.
    real = np.maximum(real, 0.1)
    square = real**2 + imaginary**2
    return np.arctan2(imaginary, real), [-imaginary / square, real / square]
