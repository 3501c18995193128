"""The exact AC equations, for a batch of states. Everything is per unit, with states along the first axis.

A branch is a π section behind an ideal transformer on its from side.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from adequa.model.arrays import Flags, Floats, sum_into
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network.dc import LEAST_REACTANCE_PU

Phasors = Floats  # Complex.


def impedance_pu(case: Case) -> Phasors:
    z = case.branches.r_pu + 1j * case.branches.x_pu
    return np.where(np.abs(z) < LEAST_REACTANCE_PU, 1j * LEAST_REACTANCE_PU, z)


@dataclass(frozen=True, eq=False)
class Admittances:
    """By branch: the current into each end, per unit of voltage at each end."""

    from_from: Phasors
    from_to: Phasors
    to_from: Phasors
    to_to: Phasors


@lru_cache(maxsize=4)
def admittances(case: Case) -> Admittances:
    branches = case.branches
    series = 1 / impedance_pu(case)
    turns = branches.ratio * np.exp(1j * np.radians(branches.shift_deg))
    own = series + 0.5j * branches.b_pu
    return Admittances(own / branches.ratio**2, -series / turns.conj(), -series / turns, own)


def branch_currents(case: Case, voltage: Phasors, branch_out: Flags) -> tuple[Phasors, Phasors]:
    """The currents into each branch's from end and into its to end."""
    y = admittances(case)
    at_from = voltage[:, case.from_bus]
    at_to = voltage[:, case.to_bus]
    return (y.from_from * at_from + y.from_to * at_to) * ~branch_out, (
        y.to_from * at_from + y.to_to * at_to
    ) * ~branch_out


def branch_powers(case: Case, voltage: Phasors, branch_out: Flags) -> tuple[Phasors, Phasors]:
    into_from, into_to = branch_currents(case, voltage, branch_out)
    return voltage[:, case.from_bus] * into_from.conj(), voltage[:, case.to_bus] * into_to.conj()


def at_buses(case: Case, at_from: Phasors, at_to: Phasors) -> Phasors:
    return sum_into(np.hstack([at_from, at_to]), np.concatenate([case.from_bus, case.to_bus]), len(case.buses))


def reactive_demand_mvar(case: Case, states: StateBatch) -> Floats:
    """The reactive demand, as states by loads. Where a state has MW of its own, they keep the case's power factors."""
    return states.demand_mw(case) * case.loads.mvar_per_mw + states.only_demand_mvar(case)


def drawn_pu(case: Case, states: StateBatch, shunt_mvar: Floats) -> Phasors:
    """States by 3 by buses: what loads and shunts draw at 1 pu, as constant power, current and impedance."""
    demand = states.demand_mw(case) + 1j * reactive_demand_mvar(case, states)
    buses = len(case.buses)
    drawn = np.stack([sum_into(demand * share, case.load_bus, buses) for share in case.loads.voltage_shares], axis=1)
    drawn[:, 2] += sum_into((case.shunts.gs_mw - 1j * shunt_mvar)[None], case.shunt_bus, buses)
    return drawn / case.base_mva


def link_injections_mva(case: Case) -> tuple[Phasors, Phasors]:
    """What each link injects at its from end and at its to end, at its set point. The end that receives bears the
    loss."""
    links = case.links
    loss_mw = links.loss_mw + links.loss_share * np.abs(links.p_mw)
    forward = links.p_mw >= 0
    return -links.p_mw - loss_mw * ~forward + 1j * links.from_mvar, links.p_mw - loss_mw * forward + 1j * links.to_mvar


def reactive_range_mvar(case: Case, available: Floats) -> tuple[Floats, Floats]:
    """The least and the most reactive output, each as states by buses. A derated unit keeps its whole reactive
    range."""
    low, high = (
        sum_into(np.where(available > 0, limit, 0), case.generator_bus, len(case.buses))
        for limit in case.generators.range_mvar
    )
    return low, high


def share_reactive(case: Case, running: Flags, bus_mvar: Floats) -> Floats:
    """One state's reactive output by unit: a bus's units stand at the same point of their ranges."""
    low, high = (np.clip(limit, -1e6, 1e6) * running for limit in case.generators.range_mvar)
    bus = case.generator_bus
    count = len(case.buses)
    # The small term shares equally among units that have no range at all.
    span = (high - low + 1e-9) * running
    total_low = np.bincount(bus, low, count)
    total_span = np.bincount(bus, span, count)
    return low + span * ((bus_mvar - total_low) / np.maximum(total_span, 1e-300))[bus] if running.any() else low
