"""Answers in physical terms, and their check against the exact AC equations. The check starts from the case's own
data, and shares nothing with the programme's rows."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.evaluation.ac.programme import AcProgramme
from adequa.evaluation.ac.quadratized import QuadratizedGrid
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.model.arrays import Flags, Floats, Ints, sum_into
from adequa.model.case import Case
from adequa.network import ac
from adequa.network.ac import Phasors

TOLERANCE_PU = 1e-5


@dataclass(frozen=True, eq=False)
class AcPoints:
    """Solutions of the programme as voltages, powers and settings. They are per unit, with states along the first
    axis."""

    case: Case
    branch_out: Flags
    voltage: Phasors
    generation: Phasors  # By bus.
    into_from_end: Phasors
    impedance: Phasors
    turns: Phasors
    shunt: Phasors  # Admittances, by shunt.
    # For each part of a load that is served: the load, the bus that serves it, and its power at a voltage of 1 pu.
    served_load: Ints
    served_bus: Ints
    served: Floats

    @classmethod
    def of(cls, programme: AcProgramme, states: OperatingRanges, x: Floats, dead: Flags) -> Self:
        case = programme.case
        controls = programme.controls
        grid = programme.grid
        assert isinstance(grid, QuadratizedGrid)
        fixed = case.branches.ratio, case.branches.shift_deg, ac.impedance_pu(case).imag, case.shunts.bs_mvar
        ratio, shift_deg, reactance, shunt_mvar = (np.repeat(part[None], len(x), axis=0) for part in fixed)
        ratio[:, controls.taps.rows] = grid.tap.setting_of(x[:, grid.tap.block.column])
        shift_deg[:, controls.shifts.rows] = grid.shift.setting_of(x[:, grid.shift.block.column])
        reactance[:, controls.reactances.rows] = grid.reactance.setting_of(x[:, grid.reactance.block.column])
        shunt_mvar[:, controls.shunts.rows] = x[:, grid.susceptance.column] * case.base_mva
        return cls(
            case=case,
            branch_out=states.branch_out | dead[:, case.from_bus] | dead[:, case.to_bus],
            voltage=grid.voltage.at(x),
            generation=programme.generation.at(x) + 1j * grid.bus_reactive(x),
            into_from_end=grid.at_from.at(x),
            impedance=case.branches.r_pu + 1j * reactance,
            turns=ratio * np.exp(1j * np.radians(shift_deg)),
            shunt=(case.shunts.gs_mw + 1j * shunt_mvar) / case.base_mva,
            served_load=programme.served.load,
            served_bus=programme.served.bus,
            served=programme.served.pu.at(x),
        )

    def _inner_voltage(self) -> Phasors:
        """The voltage between each branch's ideal transformer and its series impedance."""
        return np.where(self.branch_out, 1, self.voltage[:, self.case.from_bus] / self.turns)

    def series_flow(self) -> tuple[Phasors, Floats]:
        """The power into each branch's series impedance, and the voltage magnitude there."""
        size = np.abs(self._inner_voltage())
        return (self.into_from_end + 0.5j * self.case.branches.b_pu * size**2) * ~self.branch_out, size

    def error(self, states: OperatingRanges) -> Floats:
        """Each state's largest violation of Ohm's law, of a bus's power balance or of a limit. Ohm's law is checked as
        a voltage drop, which stays well conditioned on a branch of almost no impedance."""
        case = self.case
        live = ~self.branch_out
        v = np.abs(self.voltage)
        inner = self._inner_voltage()
        far = self.voltage[:, case.to_bus]
        current = (self.series_flow()[0] / np.where(inner == 0, 1e-9, inner)).conj()
        charging = 0.5j * case.branches.b_pu
        into_from = inner * (current + charging * inner).conj() * live
        into_to = far * (charging * far - current).conj() * live
        power_share, current_share, impedance_share = case.loads.voltage_shares[:, self.served_load]
        at_loads = v[:, self.served_bus]
        by_voltage = power_share + current_share * at_loads + impedance_share * at_loads**2
        drawn = [
            into_from,
            into_to,
            self.served * by_voltage * (1 + 1j * case.loads.mvar_per_mw[self.served_load]),
            self.shunt.conj() * v[:, case.shunt_bus] ** 2,
        ]
        at = np.concatenate([case.from_bus, case.to_bus, self.served_bus, case.shunt_bus])
        energised = v > 0
        low, high = case.buses.voltage_range
        taken = sum_into(np.hstack(drawn), at, len(case.buses)) + 1j * states.only_reactive * energised
        beyond_mvar = np.maximum(states.q_min - self.generation.imag, self.generation.imag - states.q_max)
        violations = [
            np.abs(inner - self.impedance * current - far) * live,
            np.abs(self.generation - taken),
            np.maximum(np.abs(into_from), np.abs(into_to)) - case.branches.limit_mw / case.base_mva,
            np.maximum(low - v, v - high) * energised,
            np.where(energised, beyond_mvar, 0),
        ]
        return np.hstack(violations).max(axis=1)
