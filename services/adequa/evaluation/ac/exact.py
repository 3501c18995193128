"""An answer in physical terms, and its check against the exact AC equations. The check starts from the
case's own data and shares nothing with the LP's rows."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.evaluation.ac.programme import AcProgramme
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.search import AcAnswer
from adequa.model.arrays import Flags, Floats, Ints, sum_into
from adequa.model.case import Case
from adequa.network import ac, dc
from adequa.network.ac import Phasors

TOLERANCE_PU = 1e-5


@dataclass(frozen=True, eq=False)
class AcPoint:
    """Per unit."""

    case: Case
    branch_out: Flags
    voltage: Phasors
    generation: Phasors  # By bus.
    series_flow: Phasors  # Into each branch's impedance, behind its transformer.
    impedance: Phasors
    turns: Phasors
    shunt: Phasors  # Admittances, by shunt.
    # What is served, at 1 pu: of which load, where, and how much.
    served_load: Ints
    served_bus: Ints
    served: Floats

    @classmethod
    def of(cls, programme: AcProgramme, state: OperatingRanges, answer: AcAnswer) -> Self:
        case = programme.case
        controls = programme.controls
        network = programme.network
        x = answer.optimum.x
        impedance = ac.impedance_pu(case)
        ratio = case.branches.ratio.copy()
        shift = np.radians(case.branches.shift_deg)
        impedance[controls.reactances.rows] += 1j * x[network.added_reactance.column]
        ratio[controls.taps.rows] = np.maximum(x[network.tap_factor.column], 1e-9) ** -0.5
        shift[controls.shifts.rows] = x[network.shift.column]
        shunt = (case.shunts.gs_mw + 1j * case.shunts.bs_mvar) / case.base_mva
        shunt.imag[controls.shunts.rows] = x[network.susceptance.column]
        served = state.demand - x[programme.cut.column]
        moved = x[programme.moved.column]
        served[controls.transfers.rows] -= moved
        return cls(
            case=case,
            branch_out=state.branch_out | answer.dead[case.from_bus] | answer.dead[case.to_bus],
            voltage=np.sqrt(np.maximum(x[network.w.column], 0)) * np.exp(1j * x[network.angle.column]),
            generation=np.bincount(programme.source_bus, programme.outputs(x), len(case.buses))
            + x[programme.links.column] @ dc.link_injections(case)
            + 1j * network.bus_reactive(x),
            series_flow=x[network.p.column] + 1j * x[network.q.column],
            impedance=impedance,
            turns=ratio * np.exp(1j * shift),
            shunt=shunt,
            served_load=np.append(np.arange(len(served)), controls.transfers.rows),
            served_bus=np.append(case.load_bus, controls.transfer_bus),
            served=np.append(served, moved),
        )

    def error(self, state: OperatingRanges) -> float:
        """The most by which it misses Ohm's law, a bus's balance or a limit. Ohm's law is taken as a
        voltage, which stays well conditioned on a branch of almost no impedance."""
        case = self.case
        live = ~self.branch_out
        v = np.abs(self.voltage)
        inner = np.where(live, self.voltage[case.from_bus] / self.turns, 1)
        far = self.voltage[case.to_bus]
        if not inner.all():
            return np.inf
        current = (self.series_flow / inner).conj()
        charging = 0.5j * case.branches.b_pu
        into_from = inner * (current + charging * inner).conj() * live
        into_to = far * (charging * far - current).conj() * live
        by_voltage = (case.loads.voltage_shares[:, self.served_load] * v[self.served_bus] ** np.arange(3)[:, None]).sum(
            0
        )
        drawn = [
            into_from,
            into_to,
            self.served * by_voltage * (1 + 1j * case.loads.mvar_per_mw[self.served_load]),
            self.shunt.conj() * v[case.shunt_bus] ** 2,
        ]
        at = np.concatenate([case.from_bus, case.to_bus, self.served_bus, case.shunt_bus])
        lit = v > 0
        low, high = case.buses.voltage_range
        taken = sum_into(np.concatenate(drawn)[None], at, len(v))[0] + 1j * state.only_reactive * lit
        misses = [
            np.abs(inner - self.impedance * current - far) * live,
            np.abs(self.generation - taken),
            np.maximum(np.abs(into_from), np.abs(into_to)) - case.branches.limit_mw / case.base_mva,
            np.maximum(low - v, v - high) * lit,
            np.maximum(state.q_min - self.generation.imag, self.generation.imag - state.q_max)[lit],
        ]
        return float(np.concatenate(misses).max())
