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
from adequa.network.dispatch import Participation, has_dispatch
from adequa.network.islands import island_labels, island_sums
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


def following_load(case: Case, states: StateBatch, settings: SetPoints) -> tuple[Schedule, Floats]:
    """Units follow each island's load by their participation factors, and share its losses by their
    headroom. Also returns each unit's output before losses."""
    labels = island_labels(case, states.branch_out)
    bus = case.generator_bus
    buses = len(case.buses)
    capacity_mw = states.available * case.generators.pmax_mw
    output_mw = settings.participation.following(capacity_mw, labels, states.demand_mw(case))
    reference = references(case, labels, sum_into(capacity_mw, bus, buses))
    room_mw = sum_into(capacity_mw - output_mw + 1e-9 * capacity_mw, bus, buses)
    q_min, q_max = settings.reactive_range_mvar(case, states.available)
    schedule = Schedule(
        branch_out=states.branch_out | (reference[:, case.from_bus] < 0),
        reference=reference,
        generation=sum_into(output_mw, bus, buses) / case.base_mva,
        slack_share=room_mw / np.maximum(island_sums(labels, slice(None), room_mw), 1e-300)[labels],
        drawn=ac.drawn_pu(case, states, settings.shunt_mvar),
        v_set=np.broadcast_to(settings.v_set, labels.shape),
        q_min=q_min / case.base_mva,
        q_max=q_max / case.base_mva,
    )
    return schedule, output_mw


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """One solved state."""

    schedule: Schedule
    flow: Flow
    unit_mw: Floats
    unit_mvar: Floats
    shares_slack: bool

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
    schedule, output_mw = following_load(case, state, settings)
    schedule, feeders = _with_links(case, state, schedule)
    is_reference = schedule.reference == np.arange(len(case.buses))
    unlimited = is_reference | ((schedule.q_min < schedule.q_max) & (not reactive_limits))
    q_min, q_max = _reactive_range_as_solved(case, state, schedule)
    q_min = np.where(unlimited, -np.inf, q_min)
    q_max = np.where(unlimited, np.inf, q_max)
    schedule = replace(schedule, q_min=q_min, q_max=q_max)
    capacity_mw = state.available * units.pmax_mw
    if not shares_slack:
        output_mw = np.nan_to_num(units.pg_mw) * state.available
        generation = sum_into(output_mw, bus, len(case.buses)) / case.base_mva
        schedule = replace(schedule, generation=generation, slack_share=is_reference * 1.0)
    flow = _from_any_start(case, schedule)
    labels = island_labels(case, state.branch_out)
    if feeders and flow.converged[0]:
        drawn = schedule.drawn.copy()
        for fed, source, arriving in feeders:
            drawn[0, 0, [fed, source]] += flow.output[0, fed].real * np.array([-1, 1 / arriving])
        flow = _from_any_start(case, schedule := replace(schedule, drawn=drawn))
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
    return OperatingPoint(schedule, flow, unit_mw, fixed_mvar + shared_mvar, shares_slack)


def _reactive_range_as_solved(case: Case, state: StateBatch, schedule: Schedule) -> tuple[Floats, Floats]:
    """A case that was solved past some units' reactive limits keeps the range that its solution uses."""
    units = case.generators
    low, high = case.generators.range_mvar
    beyond = np.nan_to_num(units.qg_mvar - np.clip(units.qg_mvar, low, high)) * (state.available > 0)
    if not beyond.any() or not is_solved(case):
        return schedule.q_min, schedule.q_max
    beyond = sum_into(beyond * SetPoints.of(case).holds_voltage, case.generator_bus, len(case.buses)) / case.base_mva
    return schedule.q_min + np.minimum(beyond, 0), schedule.q_max + np.maximum(beyond, 0)


def _with_links(case: Case, state: StateBatch, schedule: Schedule) -> tuple[Schedule, list[tuple[int, int, float]]]:
    """Each link at its set point, unless it is out or no unit reaches it. An island with no units takes its
    voltage and its balance from a link that can feed it. Also returns those links: the bus that each feeds, the
    bus that it draws on, and the share of the power that arrives."""
    links = case.links
    out = state.links_out(case)[0]
    if not len(links):
        return schedule, []
    ends = case.link_ends
    reference = schedule.reference.copy()
    slack_share = schedule.slack_share.copy()
    drawn = schedule.drawn.copy()
    labels = island_labels(case, state.branch_out)[0]
    can_send = dc.link_limits_mw(case).reshape(2, -1) > 0
    feeders = []
    for side, link in zip(*np.nonzero(can_send & ~out & (schedule.reference[0, ends] >= 0)), strict=True):
        if reference[0, fed := ends[1 - side, link]] < 0:
            reference[0, labels == labels[fed]] = fed
            slack_share[0, fed] = 1
            feeders.append((int(fed), int(ends[side, link]), 1 - links.loss_share[link]))
    runs = ~out & (reference[0, ends] >= 0).all(axis=0)
    for bus, injection in zip(ends, ac.link_injections_mva(case), strict=True):
        drawn[:, 0] -= sum_into((runs * injection)[None], bus, len(case.buses)) / case.base_mva
    branch_out = state.branch_out | (reference[:, case.from_bus] < 0)
    return replace(schedule, branch_out=branch_out, reference=reference, slack_share=slack_share, drawn=drawn), feeders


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
    schedule, _ = _with_links(case, state, following_load(case, state, SetPoints.of(case))[0])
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
