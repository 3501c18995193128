"""Contingency ranking by performance indices (F. Yang, A Comprehensive Approach for Bulk Power System
Reliability Assessment, Georgia Tech, 2007, section 3.4), and by capacity margin, which they cannot see.

    current index = Σ (I / rating)^2n        voltage index = Σ ((V − middle) / half the range)^2n

An outage is a control u that goes from 1 to 0. Index linearisation follows the index's slope in u. State
linearisation follows the voltages' slope, on one factorised Jacobian, and works the index out from them.

As published, that slope is taken with the branch still in the Jacobian, so the branch carries back much of its own
flow. Unless that form is asked for, the branch is taken out by compensation, as in a line outage distribution factor.
"""

from dataclasses import replace
from enum import Enum
from functools import cached_property

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, distinct_rows, sum_into
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network import ac, newton
from adequa.network.ac import Phasors
from adequa.network.dc import link_limits_mw
from adequa.network.islands import Islands, island_labels, island_sums
from adequa.network.live_islands import LiveIslands
from adequa.network.powerflow import SetPoints, operating_point

_DIFFERENCE_STEP = 1e-6


class Linearisation(Enum):
    STATE_LINEARISATION = 1
    INDEX_LINEARISATION = 2
    POWER_FLOW = 3
    UNCOMPENSATED = 4  # State linearisation as published.


def margins(case: Case, states: StateBatch) -> tuple[Floats, Flags]:
    """By state: capacity less load in the island where that is least, and whether the network has split."""
    first, group = distinct_rows(states.branch_out)
    within = island_labels(case, states.branch_out[first])
    within = (within - within.min(axis=1, keepdims=True))[group]
    count = within.max(axis=1) + 1
    labels = within + (np.cumsum(count) - count)[:, None]
    demand_mw = states.demand_mw(case)
    load_mw = island_sums(labels, case.load_bus, demand_mw)
    spare_mw = island_sums(labels, case.generator_bus, states.available * case.generators.pmax_mw) - load_mw
    if len(case.links):
        # A link from another island may bring all that it can carry.
        start, end = case.link_ends
        working = np.tile(~states.links_out(case) & (labels[:, start] != labels[:, end]), 2)
        spare_mw += island_sums(
            labels, np.append(end, start), working * link_limits_mw(case) * np.tile(1 - case.links.loss_share, 2)
        )
    margin_mw = np.minimum.reduceat(np.where(load_mw > 0, spare_mw, np.inf), np.cumsum(count) - count)
    if states.load_out is not None:
        cut_mw = (np.maximum(demand_mw, 0) * states.load_out).sum(axis=1)
        margin_mw = np.where(cut_mw > 0, np.minimum(margin_mw, -cut_mw), margin_mw)
    splits = count > len(Islands.find(case))
    if len(case.links):
        is_cut_off = LiveIslands.of(case, StateBatch.intact(case)).at_buses & ~LiveIslands.of(case, states).at_buses
        splits |= is_cut_off.any(axis=1) & states.links_out(case).any(axis=1)
    return margin_mw, splits


class Ranker:
    """The performance indices of outages, about the case's operating point, which must have converged."""

    def __init__(self, case: Case, exponent: int = 1) -> None:
        self._case = case
        self._power = 2 * exponent
        self._point = operating_point(case)
        self._voltage = np.where(self._point.flow.voltage == 0, 1, self._point.flow.voltage)
        self._in_service = ~self._point.schedule.branch_out
        self._ends = ac.branch_powers(case, self._voltage, ~self._in_service)
        self._before = self._indices(self._voltage, self._in_service * 1.0)

    def _indices(self, voltage: Phasors, control: Floats) -> Floats:
        """The current index and the voltage index, as states by 2. `control` is u, by branch."""
        case = self._case
        low, high = self._case.buses.voltage_range
        currents = ac.branch_currents(case, voltage, ~self._in_service)
        loading = np.maximum(*map(np.abs, currents)) * control * case.base_mva / case.branches.limit_mw
        deviation = (2 * np.abs(voltage) - high - low) / np.maximum(high - low, 0.02) * (self._point.flow.voltage != 0)
        return np.column_stack([(loading**self._power).sum(axis=1), (deviation**self._power).sum(axis=1)])

    def _generation_change(self, states: StateBatch) -> Floats:
        """The change in generation, as states by buses. The units that are left make up for those that are out, in
        proportion to their size."""
        case = self._case
        lost_mw = (1 - states.available) * self._point.unit_mw
        size_mw = states.available * case.generators.pmax_mw
        picked_mw = size_mw * (lost_mw.sum(axis=1) / np.maximum(size_mw.sum(axis=1), 1e-9))[:, None]
        return sum_into(picked_mw - lost_mw, case.generator_bus, len(case.buses)) / case.base_mva

    @cached_property
    def _step(self) -> newton.Step:
        admittance = ac.at_buses(self._case, *self._ends) / np.abs(self._voltage) ** 2
        return newton.linearised(
            self._case, self._point.schedule, self._voltage, admittance, self._point.flow.holds_voltage
        )

    def rises(self, states: StateBatch, method: Linearisation = Linearisation.STATE_LINEARISATION) -> Floats:
        """States by 2: the rise in the current and in the voltage index. NaN where the power flow diverges."""
        if method is Linearisation.POWER_FLOW:
            return self._by_power_flow(states)
        case = self._case
        out = states.branch_out & self._in_service
        lost_mvar = sum_into((states.available == 0) * self._point.unit_mvar, case.generator_bus, len(case.buses))
        injection = self._generation_change(states) - 1j * lost_mvar / case.base_mva
        if method is Linearisation.INDEX_LINEARISATION:
            perturbed = self._moved(_DIFFERENCE_STEP * self._tangent(injection, out))
            return (
                self._indices(perturbed, self._in_service - _DIFFERENCE_STEP * out) - self._before
            ) / _DIFFERENCE_STEP
        change = (self._tangent if method is Linearisation.UNCOMPENSATED else self._compensated)(injection, out)
        return self._indices(self._moved(change), (self._in_service & ~out) * 1.0) - self._before

    def _tangent(self, injection: Phasors, out: Flags) -> Phasors:
        """The voltages' change along their slope in u (equation 3.8)."""
        return self._response(injection + ac.at_buses(self._case, *(end * out for end in self._ends)))

    def _compensated(self, injection: Phasors, out: Flags) -> Phasors:
        change = self._response(injection)
        if len(rows := np.flatnonzero(out.any(axis=1))):
            change[rows] += self._compensation(out[rows], change[rows])
        return change

    def _response(self, injection: Phasors) -> Phasors:
        """The voltages' first-order response to these injections. The real part is the relative change in magnitude,
        and the imaginary part is the change in angle."""
        return self._step(injection.real + 1j * injection.imag * ~self._point.flow.holds_voltage)[0]

    def _moved(self, change: Phasors) -> Phasors:
        return self._voltage * (1 + change.real) * np.exp(1j * change.imag)

    def _carried(self, change: Phasors, branches: Ints) -> Floats:
        """What these branches carry after each row's change of the voltages. Each branch has four columns: P and Q at
        its from end, and at its to end."""
        ends = ac.branch_powers(self._case, self._moved(change), ~self._in_service)
        return (
            np.ascontiguousarray(np.stack([end[:, branches] for end in ends], axis=2))
            .view(float)
            .reshape(len(change), -1)
        )

    def _compensation(self, out: Flags, change: Phasors) -> Phasors:
        """The voltages' further change when the outaged branches are removed, by the compensation theorem: each branch
        stays in the Jacobian, and injections at its ends cancel what it then carries."""
        case = self._case
        branches = np.flatnonzero(out.any(axis=0))
        ends = np.column_stack([case.from_bus[branches], case.to_bus[branches]]).repeat(2, axis=1).ravel()
        units = np.zeros((len(ends), len(case.buses)), dtype=complex)
        units[np.arange(len(ends)), ends] = np.tile([1, 1j], 2 * len(branches))
        responses = self._response(units)
        before = self._carried(0 * change[:1], branches)
        gain = (self._carried(_DIFFERENCE_STEP * responses, branches) - before) / _DIFFERENCE_STEP
        carried = before + (self._carried(_DIFFERENCE_STEP * change, branches) - before) / _DIFFERENCE_STEP
        injected = np.zeros(carried.shape)
        first, topology = distinct_rows(out)
        for number, row in enumerate(first):
            own = np.flatnonzero(topology == number)
            cells = np.flatnonzero(out[row, branches].repeat(4))
            # Singular where the network splits.
            inverse = np.linalg.pinv(np.eye(len(cells)) - gain[np.ix_(cells, cells)], 1e-4)
            injected[np.ix_(own, cells)] = carried[np.ix_(own, cells)] @ inverse
        return injected @ responses

    def _by_power_flow(self, states: StateBatch) -> Floats:
        case = self._case
        before = self._point.schedule.take(np.zeros(len(states), dtype=np.int64))
        low, high = (limit / case.base_mva for limit in SetPoints.of(case).reactive_range_mvar(case, states.available))
        holds = before.reference == np.arange(len(case.buses))
        schedule = replace(
            before,
            branch_out=before.branch_out | states.branch_out,
            generation=before.generation + self._generation_change(states),
            q_min=np.where(holds, -np.inf, low),
            q_max=np.where(holds, np.inf, high),
        )
        flow = newton.solve(case, schedule, np.repeat(self._voltage, len(states), axis=0))
        rises = self._indices(flow.voltage, ~schedule.branch_out * 1.0) - self._before
        return np.where(flow.converged[:, None], rises, np.nan)
