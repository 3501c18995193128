"""The network as A. Safdarian, M. Fotuhi-Firuzabad, F. Aminifar and M. Lehtonen linearise it, once, in "A new
formulation for power system reliability assessment with AC constraints" (Electrical Power and Energy Systems).

V² is 2 V − 1 (their equation 23), each loss is its tangent at the operating point (30 and 31), and a rating limits the
MW that are sent (37). Loads take constant power, and a switched shunt gives its MVAr whatever the voltage (36). The
paper has no transformers. Here a ratio divides the sending voltage, and neither it nor a reactance can move.
"""

from dataclasses import dataclass

import numpy as np

from adequa.evaluation.ac.algebra import Forms, Formulation, Site, Stage
from adequa.evaluation.ac.grid import BranchControl, Grid, Served
from adequa.evaluation.controls import Controls
from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.network import ac
from adequa.network.ac import Phasors


@dataclass(frozen=True, eq=False)
class LinearisationPoint:
    """By branch: the power into its series impedance, and the voltage magnitude there."""

    flow: Phasors
    voltage: Floats


class LinearisedGrid(Grid):
    def __init__(self, case: Case, controls: Controls, formulation: Formulation, point: LinearisationPoint) -> None:
        self._point = point
        super().__init__(case, controls, formulation)

    def to_magnitude_variable(self, voltage_pu: Floats) -> Floats:
        return voltage_pu

    def to_voltage_pu(self, magnitude_variable: Floats) -> Floats:
        return magnitude_variable

    def _add_voltages(self) -> None:
        site = Site(Stage.VOLTAGE, self._buses)
        self.magnitude_variable = self._formulation.columns(
            len(self._buses), site, *self._case.buses.voltage_range, start=1
        )
        self.angle_variable = self._formulation.columns(len(self._buses), site)
        self.voltage_states = self.magnitude_variable + 1j * self.angle_variable
        self._of_buses += [(self.magnitude_variable, self._buses), (self.angle_variable, self._buses)]

    def _add_branches(self) -> None:
        case = self._case
        formulation = self._formulation
        branches = np.arange(len(case.branches))
        impedance = ac.impedance_pu(case)
        sending_square = (2 * self.magnitude_variable[case.from_bus] - 1) * case.branches.ratio**-2.0
        receiving_square = 2 * self.magnitude_variable[case.to_bus] - 1
        angle = self.angle_variable[case.from_bus] - self.angle_variable[case.to_bus] - self._phase_shifts()
        site = self._site_in(branches, Stage.FROM_END)
        p = formulation.columns(len(branches), site)
        q = formulation.columns(len(branches), site)
        sent = p + 1j * q
        loss = self._squared_current(sent, (sending_square + 1) * 0.5) * impedance
        driven = ((sending_square - receiving_square) * 0.5 - 1j * angle) * (1 / impedance).conj()
        formulation.require_zero(driven + loss * 0.5 - sent, sent)
        charging = 0.5j * case.branches.b_pu
        self.at_from = self._add_end(sent - sending_square * charging, Stage.INSIDE_BRANCH)
        self.at_to = self._add_end(loss - sent - receiving_square * charging, Stage.TO_END)
        self._of_branches += [(p, branches), (q, branches)]
        self.rated = np.flatnonzero(np.isfinite(case.branches.limit_mw))
        rating = case.branches.limit_mw[self.rated] / case.base_mva
        self.loading = p[self.rated]
        formulation.lower[self.loading.column] = -rating
        formulation.upper[self.loading.column] = rating
        nothing = formulation.columns(0, Site(Stage.GIVEN))
        self.tap = self.reactance = BranchControl(nothing, np.zeros(0), np.positive)

    def _add_end(self, power: Forms, stage: Stage) -> Forms:
        """Define columns for the power into one end of each branch. An outage fixes those at 0, which also removes the
        branch's charging and the constant part of its loss."""
        branches = np.arange(power.size)
        p, q = (self._formulation.define(part, self._site_in(branches, stage)) for part in (power.real, power.imag))
        self._of_branches += [(p, branches), (q, branches)]
        return p + 1j * q

    def _phase_shifts(self) -> Forms:
        shifts = self._controls.shifts
        low, high, before = np.radians([shifts.low, shifts.high, shifts.setting])
        columns = self._formulation.columns(len(shifts), self._site_in(shifts.rows, Stage.CONTROL), low, high, before)
        self.shift = BranchControl(columns, before, np.degrees)
        fixed = np.radians(self._case.branches.shift_deg)
        return Forms.constant(fixed, len(fixed)).replaced(shifts.rows, columns)

    def _squared_current(self, sent: Forms, voltage: Forms) -> Forms:
        """The tangent of (p² + q²) / V²."""
        point = self._point
        there = np.abs(point.flow) ** 2 / point.voltage**2
        by_flow = ((sent - point.flow) * point.flow.conj()).real * (2 / point.voltage**2)
        by_voltage = (voltage - point.voltage) * (-2 * there / point.voltage)
        return by_flow + by_voltage + there

    def _times_square(self, forms: Forms, bus: Ints) -> Forms:
        return forms if forms.column.any() else forms * (2 * self.magnitude_variable[bus] - 1)

    def _drawn(self, served: Served) -> Forms:
        return served.pu

    def rotated_to_references(self, x: Floats, reference: Ints) -> Floats:
        angle = x[:, self.angle_variable.column]
        x[:, self.angle_variable.column] = angle - np.take_along_axis(angle, reference, axis=1)
        return x
