"""Post-contingency power flows in AC, each from the base case's solution.

Generation and load that a contingency cuts off are made up as in DC. The reference bus takes the change in losses.
"""

from dataclasses import replace

import numpy as np

from adequa.evaluation.controls import Controls
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network import ac
from adequa.network.elimination import ordered_pattern
from adequa.network.islands import labels_without
from adequa.network.live_islands import LiveIslands
from adequa.network.powerflow import SetPoints, power_flow, reference_buses, stored_voltage
from adequa.security.contingencies.balancing import NOTHING_OUT, ContingencyBalancer
from adequa.security.contingencies.flows import PostContingency
from adequa.security.contingencies.kernels.newton import AcFlow, solve_flow

_ROUNDING_PU = 1e-5


class AcFlows:
    """With `follows_load`, all units share the base case's balance, and not its reference bus alone."""

    def __init__(
        self, case: Case, controls: Controls, state: StateBatch, *, reactive_limits: bool, follows_load: bool
    ) -> None:
        self._case = case
        self._controls = controls
        self._reactive_limits = reactive_limits
        self._set_points = SetPoints.of(case)
        labels = labels_without(case, state.branch_out[0])
        is_dead = ~LiveIslands.of(case, state).at_buses[0]
        self._state = state
        point = power_flow(case, state, reactive_limits=reactive_limits, shares_slack=follows_load)
        self._schedule = schedule = point.schedule
        self._start = stored_voltage(case)
        self._side = np.zeros(len(case.buses), dtype=np.int64)
        self.balancer = ContingencyBalancer(case, state, None)
        unit_mw = self.balancer.unit_mw()
        if point.converged:
            unit_mw = point.unit_mw
            self._start = np.where(is_dead, 1, point.flow.voltage[0])
            reactive = point.flow.output[0].imag
            is_high = np.abs(reactive - schedule.q_max[0]) <= np.abs(reactive - schedule.q_min[0])
            self._side = np.where(point.flow.holds_voltage[0], 0, np.where(is_high, 1, -1))
            self.balancer = ContingencyBalancer(
                case, state, unit_mw, self._losses_mw(np.where(is_dead, 0, self._start))
            )
        self._unit_mw = unit_mw
        self._base_islands = int(labels.max()) + 1
        self.balancer.apply(NOTHING_OUT)
        self._base_unserved_mw = self.balancer.unserved_mw()
        self.flow = _workspace(case, schedule.v_set[0])

    def _losses_mw(self, voltage: Floats) -> Floats:
        """By bus: half its branches' losses, and what it draws beyond its loads' MW."""
        case = self._case
        half = np.add(*ac.branch_powers(case, voltage[None], self._schedule.branch_out)) / 2
        plain = ac.drawn_pu(case, self._state, self._set_points.shunt_mvar)[0]
        v = np.abs(voltage)
        drawn = ac.at_buses(case, half, half)[0] + plain[0] + v * (plain[1] + v * plain[2])
        load_mw = np.bincount(case.load_bus, self._state.demand_mw(case)[0], len(v))
        return (drawn.real * case.base_mva - load_mw) * (v > 0)

    def solve(self, components: Ints) -> PostContingency | None:
        """None where there is no solution."""
        case = self._case
        flow = self.flow
        first_branch = self.balancer.outages.first_branch
        schedule = self._schedule
        if not self.balancer.apply(components):
            return None
        is_branch = (components >= first_branch) & (components < self.balancer.balance.first_link)
        islands = self.balancer.islands()
        flow.is_out[:] = schedule.branch_out[0]
        flow.is_out[components[is_branch] - first_branch] = True
        flow.q_min[:] = schedule.q_min[0]
        flow.q_max[:] = schedule.q_max[0]
        if is_branch.all() and islands == self._base_islands:
            reference = schedule.reference[0]
            unit_mw = self._unit_mw
            unserved_mw = self._base_unserved_mw
            flow.drawn[:] = schedule.drawn[0]
        else:
            reference, unit_mw, unserved_mw = self._rebalanced(components)
        flow.is_live[:] = reference >= 0
        flow.is_reference[:] = reference == np.arange(len(reference))
        flow.generation[:] = np.bincount(case.generator_bus, unit_mw, len(reference)) / case.base_mva
        flow.side[:] = np.where(flow.q_min < flow.q_max, self._side, 1) * ~flow.is_reference
        flow.switches[:] = 0
        flow.voltage[:] = self._start
        flow.magnitude[:] = np.abs(self._start)
        if not solve_flow(flow):
            return None
        return PostContingency(self._readings(), unit_mw, unserved_mw, islands, self._units_within_limits())

    def _available(self) -> Floats:
        return self._state.available[0] * ~self.balancer.balance.is_out[: len(self._unit_mw)]

    def _rebalanced(self, components: Ints) -> tuple[Ints, Floats, Floats]:
        """Sets what the buses draw and their reactive ranges. Returns the references, the dispatch and the loss."""
        case = self._case
        flow = self.flow
        balancer = self.balancer
        available = self._available()
        link_out = self._state.links_out(case) | balancer.balance.is_out[balancer.balance.first_link :]
        after = replace(self._state, available=available[None], link_out=link_out)
        labels = np.unique(balancer.labels(), return_inverse=True)[1]
        reference = reference_buses(case, after, LiveIslands.of(case, after, labels[None]))[0]
        is_dead = reference < 0
        flow.is_out[:] |= is_dead[case.from_bus]
        only_mvar = self._state.only_demand_mvar(case)
        served = replace(self._state, load_scale=np.ones(1), load_mw=balancer.served_mw()[None], only_mvar=only_mvar)
        flow.drawn[:] = ac.drawn_pu(case, served, self._set_points.shunt_mvar)[0]
        np.subtract.at(flow.drawn[0], case.link_ends, balancer.link_injections_mva() / case.base_mva)
        changed = case.generator_bus[components[components < len(case.generators)]]
        low, high = (limit[0, changed] for limit in self._set_points.reactive_range_mvar(case, available[None]))
        is_unlimited = (low < high) & (not self._reactive_limits)
        flow.q_min[changed] = np.where(is_unlimited, -np.inf, low / case.base_mva)
        flow.q_max[changed] = np.where(is_unlimited, np.inf, high / case.base_mva)
        flow.q_min[reference[~is_dead]] = -np.inf
        flow.q_max[reference[~is_dead]] = np.inf
        return reference, balancer.unit_mw(), balancer.unserved_mw()

    def _readings(self) -> Floats:
        case = self._case
        flow = self.flow
        monitored = case.monitored
        area = self._controls.area_of_bus
        size = np.abs(flow.power)
        sent = flow.sent.real
        limits = flow.power[:, 0].real @ monitored.on_flows + sent @ monitored.on_injections if len(case.limits) else []
        start, end = area[case.link_ends]
        imports = -np.bincount(area, sent)
        if len(case.links):
            by_links_mw = self.balancer.link_injections_mva().real * (start != end)
            np.add.at(imports, np.array([start, end]), by_links_mw / case.base_mva)
        powers = np.concatenate([np.maximum(size[:, 0], size[:, 1]), limits, imports]) * case.base_mva
        return np.append(powers, np.where(flow.is_live, flow.magnitude, np.nan))

    def _units_within_limits(self) -> bool:
        case = self._case
        available = self._available()
        output = self.flow.output * self.flow.is_live
        most = np.bincount(case.generator_bus, available * case.generators.pmax_mw, len(output)) / case.base_mva
        if (np.maximum(output.real - most, -output.real) > _ROUNDING_PU).any():
            return False
        low, high = (limit[0] / case.base_mva for limit in ac.reactive_range_mvar(case, available[None]))
        return not (np.maximum(output.imag - high, low - output.imag)[self.flow.is_live] > _ROUNDING_PU).any()


def _workspace(case: Case, v_set: Floats) -> AcFlow:
    buses = len(case.buses)
    branches = len(case.branches)
    node, lower = ordered_pattern(buses, case.from_bus, case.to_bus)
    ends = np.column_stack([case.from_bus, case.to_bus]).astype(np.int64)
    nodes = node[ends]
    cells = np.repeat(np.arange(buses), np.diff(lower.indptr)) * buses + lower.indices
    below = buses + np.searchsorted(cells, nodes.min(axis=1) * buses + nodes.max(axis=1))
    is_above: Flags = nodes < nodes[:, ::-1]
    y = ac.admittances(case)
    return AcFlow(
        column_start=lower.indptr.astype(np.int64),
        row=lower.indices.astype(np.uint32),
        blocks=np.zeros((buses + 2 * lower.nnz, 4)),
        step=np.zeros((buses, 2)),
        ends=ends.astype(np.uint32),
        entry=np.ascontiguousarray(below[:, None] + lower.nnz * is_above, dtype=np.uint32),
        admittance=np.column_stack([y.from_from, y.from_to, y.to_from, y.to_to]),
        is_out=np.zeros(branches, dtype=bool),
        power=np.zeros((branches, 2), dtype=complex),
        node=node.astype(np.uint32),
        is_live=np.zeros(buses, dtype=bool),
        is_reference=np.zeros(buses, dtype=bool),
        generation=np.zeros(buses),
        drawn=np.zeros((3, buses), dtype=complex),
        v_set=np.array(v_set),
        q_min=np.zeros(buses),
        q_max=np.zeros(buses),
        side=np.zeros(buses, dtype=np.int64),
        switches=np.zeros(buses, dtype=np.int64),
        voltage=np.zeros(buses, dtype=complex),
        magnitude=np.zeros(buses),
        sent=np.zeros(buses, dtype=complex),
        output=np.zeros(buses, dtype=complex),
    )
