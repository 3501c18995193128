"""The exact network in the quadratized form (F. Yang, A Comprehensive Approach for Bulk Power System Reliability
Assessment, Georgia Tech, 2007, section 3.3): voltages in rectangular coordinates, and further states that keep every
equation at second order.

Each bus has V and w = |V|². Each branch has the power into either end, and ratings are MVA at both.
"""

from contextlib import suppress

import numpy as np

from adequa.evaluation.ac.algebra import Forms, Site, Stage
from adequa.evaluation.ac.grid import BranchControl, Grid, Served
from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.network import ac, dc
from adequa.network.ac import Phasors
from adequa.network.powerflow import is_solved, stored_voltage

# A shift is taken to reach no further than this from the middle of its range, in degrees.
_WIDEST_SHIFT = 170.0


class QuadratizedGrid(Grid):
    def to_magnitude_variable(self, voltage_pu: Floats) -> Floats:
        return voltage_pu**2

    def to_voltage_pu(self, magnitude_variable: Floats) -> Floats:
        return np.sqrt(np.maximum(magnitude_variable, 0))

    def _add_voltages(self) -> None:
        formulation = self._formulation
        buses = self._buses
        self.voltage = formulation.phasor(buses, Site(Stage.VOLTAGE, buses), _starting_voltage(self._case))
        self.voltage_states = self.voltage
        self.angle_variable = self.voltage.imag
        low, high = self._case.buses.voltage_range
        square = (self.voltage * self.voltage.conj()).real
        self.magnitude_variable = formulation.define(square, Site(Stage.CONTROL, buses), low**2, high**2)
        self._of_buses += [(block, buses) for block in (self.voltage.real, self.voltage.imag, self.magnitude_variable)]

    def _add_branches(self) -> None:
        case = self._case
        far = self.voltage[case.to_bus]
        self.inner = inner = self._shifted(self._tapped(self.voltage[case.from_bus]))
        current = self._series_current(inner - far)
        charging = 0.5j * case.branches.b_pu
        self.at_from = self._add_flows(inner * (current + charging * inner).conj(), Stage.FROM_END)
        self.at_to = self._add_flows(far * (charging * far - current).conj(), Stage.TO_END)
        self._add_ratings()

    def _add_inner_phasor(self, branches: Ints, start: Phasors) -> Forms:
        site = self._site_in(branches, Stage.INSIDE_BRANCH)
        phasor = self._formulation.phasor(self._case.from_bus[branches], site, start)
        self._of_branches += [(phasor.real, branches), (phasor.imag, branches)]
        return phasor

    def _tapped(self, voltage: Forms) -> Forms:
        """The voltage behind each branch's turns ratio. A tap changer's column is 1 / ratio, which keeps the equation
        quadratic."""
        formulation = self._formulation
        taps = self._controls.taps
        site = self._site_in(taps.rows, Stage.CONTROL)
        factor = formulation.columns(len(taps), site, 1 / taps.high, 1 / taps.low, 1 / taps.setting)
        self.tap = BranchControl(factor, 1 / taps.setting, np.reciprocal)
        wanted = factor * voltage[taps.rows]
        behind = self._add_inner_phasor(taps.rows, wanted.at(formulation.start))
        formulation.require_zero(wanted - behind, behind)
        return (voltage * (1 / self._case.branches.ratio)).replaced(taps.rows, behind)

    def _shifted(self, voltage: Forms) -> Forms:
        """The voltage behind each branch's phase shift. A shifter's column is t, the tangent of half its angle from the
        middle of its range, since multiplying by (1 − j t) / (1 + j t) rotates a phasor back by that angle."""
        formulation = self._formulation
        shifts = self._controls.shifts
        middle = (shifts.low + shifts.high) / 2
        reach = np.tan(np.radians(np.minimum(shifts.high - middle, _WIDEST_SHIFT)) / 2)
        before = np.clip(np.tan(np.radians(shifts.setting - middle) / 2), -reach, reach)
        tangent = formulation.columns(len(shifts), self._site_in(shifts.rows, Stage.CONTROL), -reach, reach, before)
        self.shift = BranchControl(tangent, before, lambda value: middle + 2 * np.degrees(np.arctan(value)))
        fixed = voltage * np.exp(-1j * np.radians(self._case.branches.shift_deg))
        at_middle = voltage[shifts.rows] * np.exp(-1j * np.radians(middle))
        behind = self._add_inner_phasor(shifts.rows, fixed[shifts.rows].at(formulation.start))
        formulation.require_zero(at_middle * (-1j * tangent + 1) - behind * (1j * tangent + 1), behind)
        return fixed.replaced(shifts.rows, behind)

    def _series_current(self, drop: Forms) -> Forms:
        formulation = self._formulation
        series = self._controls.reactances
        impedance = ac.impedance_pu(self._case)
        site = self._site_in(series.rows, Stage.CONTROL)
        reactance = formulation.columns(len(series), site, series.low, series.high, series.setting)
        self.reactance = BranchControl(reactance, series.setting, np.positive)
        current = self._add_inner_phasor(series.rows, np.zeros(len(series)))
        ohms_law = drop[series.rows] - (1j * reactance + impedance.real[series.rows]) * current
        # Scaled to a current, as the other rows are powers.
        formulation.require_zero(ohms_law * (1 / np.maximum(np.abs(impedance[series.rows]), 1e-3)), current)
        return (drop * (1 / impedance)).replaced(series.rows, current)

    def _add_flows(self, power: Forms, end: Stage) -> Forms:
        formulation = self._formulation
        branches = np.arange(power.size)
        p = formulation.define(power.real, self._site_in(branches, end))
        q = formulation.define(power.imag, self._site_in(branches, end))
        if not is_solved(self._case):
            formulation.start[np.append(p.column, q.column)] = 0
        self._of_branches += [(p, branches), (q, branches)]
        return p + 1j * q

    def _add_ratings(self) -> None:
        """Each end's loading is its MVA squared over twice the rating, so that its multiplier is per MVA."""
        case = self._case
        rated = np.flatnonzero(np.isfinite(case.branches.limit_mw))
        rating = case.branches.limit_mw[rated] / case.base_mva
        overload = self._add_fictitious(self._site_in(rated, Stage.FICTITIOUS))
        ends = np.arange(2 * len(rated)).reshape(2, -1)
        self.rated = np.tile(rated, 2)
        loading = Forms.constant(0, ends.size) * 0
        for power, places in zip((self.at_from[rated], self.at_to[rated]), ends, strict=True):
            loading += ((power * power.conj()).real * (0.5 / rating) - overload).into(places, ends.size)
        site = self._site_in(self.rated, Stage.RATING)
        self.loading = self._formulation.define(loading, site, upper=np.tile(rating / 2, 2))
        self._of_branches.append((self.loading, self.rated))

    def _times_square(self, forms: Forms, bus: Ints) -> Forms:
        return forms * self.magnitude_variable[bus]

    def _drawn(self, served: Served) -> Forms:
        """The MW that each part takes under its ZIP model: constant impedance, current and power. The constant-current
        share needs |V|, which is a further state whose square is w."""
        formulation = self._formulation
        power_share, current_share, impedance_share = self._case.loads.voltage_shares[:, served.load]
        parts = np.flatnonzero(current_share)
        bus = served.bus[parts]
        size = formulation.columns(len(bus), Site(Stage.CONTROL, bus), lower=0, start=1)
        formulation.require_zero(self.magnitude_variable[bus] - size * size, size)
        self._of_buses.append((size, bus))
        by_current = (size * current_share[parts]).into(parts, len(served.bus))
        by_voltage = by_current + self.magnitude_variable[served.bus] * impedance_share
        return served.pu * (by_voltage + power_share)

    def rotated_to_references(self, x: Floats, reference: Ints) -> Floats:
        real, imaginary, bus = self._formulation.phasors
        phasors = x[:, real] + 1j * x[:, imaginary]
        phasors *= np.exp(-1j * np.angle(np.take_along_axis(phasors, reference[:, bus], axis=1)))
        x[:, real] = phasors.real
        x[:, imaginary] = phasors.imag
        return x


def _starting_voltage(case: Case) -> Phasors:
    """The case's own solved voltages, or else a flat start at the angles that its phase shifts alone would give."""
    if is_solved(case):
        return stored_voltage(case)
    low, high = case.buses.voltage_range
    angle = np.zeros(len(case.buses))
    if case.branches.shift_deg.any():
        with suppress(dc.SingularNetworkError):
            angle = dc.intact(case).angles(angle[None])[0] / case.base_mva
    return np.clip(1, low, high) * np.exp(1j * angle)
