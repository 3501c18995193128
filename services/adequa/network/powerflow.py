"""Power flows of a case: at its operating point, and in states where generation follows the load."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, sum_into
from adequa.model.case import Case
from adequa.model.columns import given
from adequa.model.states import StateBatch
from adequa.model.tables import PQ_BUS, REFERENCE_BUS
from adequa.network import ac, dc, newton
from adequa.network.ac import Phasors
from adequa.network.balancer import Balancer
from adequa.network.dispatch import Participation, has_dispatch
from adequa.network.islands import island_labels, island_sums
from adequa.network.live_islands import LiveIslands
from adequa.network.newton import Flow, Schedule

# Stored voltages have too few digits to tell the flow through less than this.
_TIE_PU = 2e-4
_SOLVED_MVA = 1.0


@dataclass(frozen=True, eq=False)
class SetPoints:
    """Where the controls stand before anything is done."""

    participation: Participation
    v_set: Floats  # By bus.
    shunt_mvar: Floats
    holds_voltage: Flags  # By unit. The others give their qg_mvar.

    @classmethod
    def of(cls, case: Case) -> Self:
        """The case's own. A bus's set point is its first unit's, or else its solved voltage, or else 1."""
        units = case.generators
        v_set = np.where(case.buses.vm_pu > 0, case.buses.vm_pu, 1.0)
        stated = np.flatnonzero(units.vset_pu > 0)[::-1]
        v_set[case.generator_bus[stated]] = units.vset_pu[stated]
        holds = (case.buses.type[case.generator_bus] != PQ_BUS) | np.isnan(units.qg_mvar)
        return cls(Participation.of(case), v_set, case.shunts.bs_mvar, holds)

    def reactive_range_mvar(self, case: Case, available: Floats) -> tuple[Floats, Floats]:
        low, high = ac.reactive_range_mvar(case, available * self.holds_voltage)
        fixed = np.where((available > 0) & ~self.holds_voltage, case.generators.qg_mvar, 0)
        fixed = sum_into(fixed, case.generator_bus, len(case.buses))
        return low + fixed, high + fixed


def references(case: Case, labels: Ints, supply_mw: Floats) -> Ints:
    """States by buses: each island's first reference bus that has supply, or else its bus with the most.
    −1 in an island with none."""
    merit = np.where((case.buses.type == REFERENCE_BUS) & (supply_mw > 0), np.inf, supply_mw).ravel()
    order = np.lexsort((-merit, labels.ravel()))
    best = order[np.flatnonzero(np.diff(labels.ravel()[order], prepend=-1))]
    return np.where(merit[best] > 0, best % len(case.buses), -1)[labels]


def reference_buses(case: Case, states: StateBatch, live: LiveIslands) -> Ints:
    """States by buses: the reference bus of each one's island, or −1 in a dead island. It is a bus with units if there
    is one, or else the feeder's converter, or else the largest negative load."""
    buses = len(case.buses)
    reference = references(
        case, live.labels, sum_into(states.available * case.generators.pmax_mw, case.generator_bus, buses)
    )
    if (live.at_buses & (reference < 0)).any():
        injection_mw = sum_into(np.maximum(-states.connected_demand_mw(case), 0), case.load_bus, buses)
        for supply_mw in (live.converter_mva(), injection_mw):
            reference = np.where(reference < 0, references(case, live.labels, supply_mw), reference)
    return reference


def following_load(case: Case, state: StateBatch, settings: SetPoints) -> tuple[Schedule, Balancer]:
    """Schedules one state as the balancer has it, but with all its load. An island's units share its losses, and any
    shortage, by their headroom. In an island with no units the reference bus takes those."""
    live = LiveIslands.of(case, state)
    balancer = Balancer(case, state).balanced(live.labels[0])
    output_mw = balancer.unit_mw()[None]
    schedule = _schedule(case, state, settings, live, output_mw, balancer.link_injections_mva())
    capacity_mw = state.available * case.generators.pmax_mw
    room_mw = sum_into(capacity_mw - output_mw + 1e-9 * capacity_mw, case.generator_bus, len(case.buses))
    island_room_mw = island_sums(live.labels, slice(None), room_mw)[live.labels]
    share = np.where(island_room_mw > 0, room_mw / np.maximum(island_room_mw, 1e-300), schedule.slack_share)
    return replace(schedule, slack_share=share), balancer


def _as_dispatched(case: Case, state: StateBatch, settings: SetPoints) -> tuple[Schedule, Floats, Phasors]:
    """Schedules one state at the case's own outputs and set points. Also returns each unit's output, and what the links
    inject."""
    live = LiveIslands.of(case, state)
    output_mw = np.nan_to_num(case.generators.pg_mw) * state.available
    runs = ~state.links_out(case)[0] & live.at_buses[0, case.link_ends].all(axis=0)
    by_links_mva = runs * np.array(ac.link_injections_mva(case))
    return _schedule(case, state, settings, live, output_mw, by_links_mva), output_mw, by_links_mva


def _schedule(
    case: Case, state: StateBatch, settings: SetPoints, live: LiveIslands, output_mw: Floats, by_links_mva: Phasors
) -> Schedule:
    """Each island's reference bus takes up its balance. One with no units has no limit on its reactive power."""
    buses = len(case.buses)
    reference = reference_buses(case, state, live)
    is_reference = reference == np.arange(buses)
    has_no_unit = is_reference & (sum_into(state.available * case.generators.pmax_mw, case.generator_bus, buses) <= 0)
    q_min, q_max = settings.reactive_range_mvar(case, state.available)
    drawn = ac.drawn_pu(case, state, settings.shunt_mvar)
    np.subtract.at(drawn[0, 0], case.link_ends, by_links_mva / case.base_mva)
    return Schedule(
        branch_out=state.branch_out | (reference[:, case.from_bus] < 0),
        reference=reference,
        generation=sum_into(output_mw, case.generator_bus, buses) / case.base_mva,
        slack_share=is_reference * 1.0,
        drawn=drawn,
        v_set=np.broadcast_to(settings.v_set, reference.shape),
        q_min=np.where(has_no_unit, -np.inf, q_min / case.base_mva),
        q_max=np.where(has_no_unit, np.inf, q_max / case.base_mva),
    )


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """One solved state."""

    schedule: Schedule
    flow: Flow
    unit_mw: Floats
    unit_mvar: Floats
    shares_slack: bool
    into_links_mw: Floats  # Each link's two ends by links: what it takes from the bus there.

    @property
    def converged(self) -> bool:
        return bool(self.flow.converged[0])


def power_flow(
    case: Case, state: StateBatch, *, reactive_limits: bool = True, shares_slack: bool = False
) -> OperatingPoint:
    """With the case's own dispatch, each island's reference bus takes up its balance; if that has no
    solution, or with `shares_slack`, all units share it. With no dispatch, the units are dispatched economically
    for load and losses. A reference bus holds its voltage whatever reactive power that takes."""
    point = _power_flow(case, state, reactive_limits, shares_slack=shares_slack or not has_dispatch(case))
    if point.converged or point.shares_slack:
        return point
    return shared if (shared := _power_flow(case, state, reactive_limits, shares_slack=True)).converged else point


def _power_flow(case: Case, state: StateBatch, reactive_limits: bool, *, shares_slack: bool) -> OperatingPoint:
    settings = SetPoints.of(case)
    bus = case.generator_bus
    units = case.generators
    if shares_slack:
        schedule, balancer = following_load(case, state, settings)
        output_mw = balancer.unit_mw()[None]
        by_links_mva = balancer.link_injections_mva()
    else:
        schedule, output_mw, by_links_mva = _as_dispatched(case, state, settings)
    is_reference = schedule.reference == np.arange(len(case.buses))
    unlimited = is_reference | ((schedule.q_min < schedule.q_max) & (not reactive_limits))
    q_min, q_max = _reactive_range_as_solved(case, state, schedule)
    q_min = np.where(unlimited, -np.inf, q_min)
    q_max = np.where(unlimited, np.inf, q_max)
    schedule = replace(schedule, q_min=q_min, q_max=q_max)
    capacity_mw = state.available * units.pmax_mw
    live = LiveIslands.of(case, state)
    labels = live.labels
    into_links_mw = 0.0 - by_links_mva.real
    schedule, flow = _with_feeders_following(case, live, schedule, _from_any_start(case, schedule), into_links_mw)
    # The dispatch depends on the losses, which settle in a few rounds.
    for _ in range(3 if shares_slack else 0):
        if flow.converged[0]:
            wanted_mw = island_sums(labels, slice(None), flow.output.real * case.base_mva)
            output_mw = settings.participation.output_mw(capacity_mw, labels, wanted_mw)
            schedule = replace(schedule, generation=sum_into(output_mw, bus, len(case.buses)) / case.base_mva)
            flow = newton.solve(case, schedule, np.where(flow.voltage == 0, 1, flow.voltage))
    output = flow.output[0] * case.base_mva
    running = (state.available[0] > 0) & (schedule.reference[0, bus] >= 0)
    size = (capacity_mw[0] + 1e-9) * running
    slack_share = size / np.maximum(np.bincount(bus, size, len(case.buses)), 1e-300)[bus]
    unit_mw = output_mw[0] * running + (output.real - schedule.generation[0] * case.base_mva)[bus] * slack_share
    holds = running & (settings.holds_voltage | is_reference[0, bus])
    fixed_mvar = np.where(running & ~holds, units.qg_mvar, 0)
    shared_mvar = ac.share_reactive(case, holds, output.imag - np.bincount(bus, fixed_mvar, len(case.buses)))
    return OperatingPoint(schedule, flow, unit_mw, fixed_mvar + shared_mvar, shares_slack, into_links_mw)


def _reactive_range_as_solved(case: Case, state: StateBatch, schedule: Schedule) -> tuple[Floats, Floats]:
    """A case that was solved past some units' reactive limits keeps the range that its solution uses."""
    units = case.generators
    low, high = case.generators.range_mvar
    beyond = np.nan_to_num(units.qg_mvar - np.clip(units.qg_mvar, low, high)) * (state.available > 0)
    if not beyond.any() or not is_solved(case):
        return schedule.q_min, schedule.q_max
    beyond = sum_into(beyond * SetPoints.of(case).holds_voltage, case.generator_bus, len(case.buses)) / case.base_mva
    return schedule.q_min + np.minimum(beyond, 0), schedule.q_max + np.maximum(beyond, 0)


def _with_feeders_following(
    case: Case, live: LiveIslands, schedule: Schedule, flow: Flow, into_links_mw: Floats
) -> tuple[Schedule, Flow]:
    """What a feeder's converter gives as a reference bus must come from the link's other end. That may itself be on a
    fed island, so the flow is solved again for each feeder, the furthest first. `into_links_mw` follows in place."""
    for direction, converter, sender in list(zip(live.feeder, live.converter_bus, live.sending_bus, strict=True))[::-1]:
        if not flow.converged[0]:
            break
        sending_end, link = divmod(direction, len(case.links))
        more_drawn = flow.output[0, converter].real * np.array([-1, 1 / (1 - case.links.loss_share[link])])
        into_links_mw[[1 - sending_end, sending_end], link] += more_drawn * case.base_mva
        drawn = schedule.drawn.copy()
        drawn[0, 0, [converter, sender]] += more_drawn
        schedule = replace(schedule, drawn=drawn)
        flow = _from_any_start(case, schedule)
    return schedule, flow


@lru_cache(maxsize=4)
def operating_point(case: Case) -> OperatingPoint:
    return power_flow(case, StateBatch.intact(case))


def stored_voltage(case: Case) -> Phasors:
    buses = case.buses
    return np.where(buses.vm_pu > 0, buses.vm_pu, 1.0) * np.exp(1j * np.radians(given(buses.va_deg, 0.0)))


@lru_cache(maxsize=4)
def is_solved(case: Case) -> bool:
    """Whether the case's own voltages and outputs balance, to the digits that files keep."""
    has_angles = np.ptp(np.nan_to_num(case.buses.va_deg)) > 0
    return bool(has_angles) and stored_mismatch_mva(case) < min(_SOLVED_MVA, 0.01 * np.abs(case.loads.pd_mw).sum())


def stored_mismatch_mva(case: Case) -> float:
    """The worst bus's, at the case's own voltages and outputs. Buses that ties join count as one."""
    state = StateBatch.intact(case)
    voltage = stored_voltage(case)[None]
    units = case.generators
    schedule, *_ = _as_dispatched(case, state, SetPoints.of(case))
    needed = ac.at_buses(case, *ac.branch_powers(case, voltage, state.branch_out)) + schedule.demand(np.abs(voltage))
    supplied = sum_into(
        np.nan_to_num(units.pg_mw[None]) + 1j * np.nan_to_num(units.qg_mvar), case.generator_bus, len(case.buses)
    )
    groups = island_labels(case, np.abs(ac.impedance_pu(case))[None] > _TIE_PU)
    return float(np.abs(sum_into(needed * case.base_mva - supplied, groups[0], len(case.buses))).max())


def _from_any_start(case: Case, schedule: Schedule) -> Flow:
    """From the case's solved voltages; failing that, from DC angles; failing that, from flat."""
    buses = case.buses
    stored = stored_voltage(case)
    flat = np.exp(1j * np.angle(stored))[schedule.reference[0]]
    starts: list[Phasors] = [stored] if np.nan_to_num(buses.va_deg).any() else []
    with suppress(dc.SingularNetworkError):
        injection = schedule.generation - schedule.demand(np.ones(1)).real
        labels = island_labels(case, schedule.branch_out)
        # The surplus that will go in losses is taken off the loads, not sent to the reference bus.
        weight = np.abs(schedule.demand(np.ones(1)).real) + 1e-9
        surplus = island_sums(labels, slice(None), injection) / island_sums(labels, slice(None), weight)
        angle = dc.Factorised(case, schedule.branch_out[0]).angles(
            (injection - surplus[labels] * weight) * case.base_mva
        )[0]
        starts.append(flat * np.exp(1j * (angle - angle[schedule.reference[0]]) / case.base_mva))
    for start in [*starts, flat]:
        flow = newton.solve(case, schedule, start[None])
        if flow.converged[0]:
            break
    return flow
