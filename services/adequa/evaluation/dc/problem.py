"""The DC problem, which shedding, chronology, the controls and the market share. Everything is in MW.

    minimise    cost · x,  and then Σ shed² / load
    subject to  the balance of every bus, with b · (θ_from − θ_to) on each branch in service
                every row within its bounds: ratings, interface limits, import limits, and what controls mean
                every column within its bounds

Each column injects power. A load's column runs from −load, where it is served, up to 0.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import Self

import numpy as np
from scipy import sparse

from adequa.evaluation.controls import controls_for
from adequa.evaluation.remedies import Remedies
from adequa.model.arrays import Flags, Floats, Ints, selector
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network import dc
from adequa.network.elimination import EliminatedNetwork

_NONE = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class DcState:
    """All that changes from one state to the next."""

    branch_out: Flags
    lower: Floats
    upper: Floats
    cost: Floats
    row_lower: Floats
    row_upper: Floats

    def copy(self) -> Self:
        return type(self)(**{name: part.copy() for name, part in vars(self).items()})

    def switch_off(self, columns: Ints | Flags | slice) -> None:
        self.lower[columns] = 0
        self.upper[columns] = 0


@dataclass(frozen=True, eq=False)
class DcAnswer:
    state: DcState  # As it was solved: with any island blacked out, and the compensated flows' directions chosen.
    x: Floats
    activity: Floats  # By row.
    # What one more MW saves in the cost: of a row's limit, with the sign of its activity, and injected at a bus.
    row_price: Floats
    bus_price: Floats
    binds: Flags  # By row: whether it binds, in the least cost or in the fair split.
    dark: Flags | None = None  # By bus, where an island is blacked out.


@dataclass(frozen=True, eq=False)
class Constraints:
    """lower ≤ on_flows @ flows + on_buses @ injections + on_columns @ x ≤ upper. A term that is None is 0."""

    lower: Floats
    upper: Floats
    on_flows: sparse.csr_array | None = None
    on_buses: sparse.csr_array | None = None
    on_columns: sparse.csr_array | None = None


def _slices(*sizes: int) -> list[slice]:
    return [slice(start, stop) for start, stop in pairwise([0, *accumulate(sizes)])]


class DcProblem:
    """`source_bus` places the first columns: the units, or a market's blocks. With `one_node` it is the copper plate,
    which has no branches, controls or rows."""

    def __init__(self, case: Case, remedies: Remedies, source_bus: Ints, *, one_node: bool = False) -> None:
        self.case = case
        self.one_node = one_node
        self.controls = controls = controls_for(case, remedies)
        self.source_bus = source_bus
        self.branches = np.arange(0 if one_node else len(case.branches))
        self.nodes = 1 if one_node else len(case.buses)
        self.susceptance = 1 / dc.reactance_pu(case)[self.branches]
        self.shifted = _NONE if one_node else np.union1d(np.flatnonzero(case.branches.shift_deg), controls.shifts.rows)
        self.compensated = _NONE if one_node else controls.reactances.rows
        self.transferable = _NONE if one_node else controls.transfers.rows
        self.linked = _NONE if one_node else np.tile(np.arange(len(case.links)), 2)
        groups = (source_bus, self.linked, self.shifted, self.compensated, self.transferable, case.loads)
        self.sources, self.links, self.shifts, self.compensations, self.transfers, self.loads = _slices(
            *map(len, groups)
        )
        self.columns = self.loads.stop

        # Buses by columns.
        self.at_buses = self._bus_injections()
        # Branches by columns. A phase shift or an added reactance holds some flow back from its branch, as if that much
        # were injected at the from-bus and drawn at the to-bus.
        shifting = np.arange(self.shifts.start, self.compensations.stop)
        cells = np.append(self.shifted, self.compensated), shifting
        self.held_back = sparse.csr_array((np.ones(len(shifting)), cells), shape=(len(self.branches), self.columns))
        self.incidence = sparse.csr_array((0, 1)) if one_node else dc.incidence(case)
        # Buses by nodes: where an injection enters the network.
        self.entry = sparse.csr_array(np.ones((len(case.buses), 1)) if one_node else case.entry)
        self.injections = sparse.csr_array(self.entry.T @ self.at_buses + self.incidence.T @ self.held_back)
        self._state_rows(self._constraints())

    @staticmethod
    @lru_cache(maxsize=8)
    def of(case: Case, remedies: Remedies, *, one_node: bool = False) -> "DcProblem":
        return DcProblem(case, remedies, case.generator_bus, one_node=one_node)

    def _bus_injections(self) -> sparse.csr_array:
        case = self.case
        buses = len(case.buses)
        relieved = selector(case.load_bus[self.transferable], buses)
        burdened = selector(self.controls.transfer_bus[: len(self.transferable)], buses)
        by_group = [
            selector(self.source_bus, buses),
            dc.link_injections(case)[: len(self.linked)],
            sparse.csr_array((len(self.shifted) + len(self.compensated), buses)),
            relieved - burdened,
            selector(case.load_bus, buses),
        ]
        return sparse.csr_array(sparse.vstack(by_group).T)

    def _constraints(self) -> list[Constraints]:
        if self.one_node:
            return [Constraints(np.zeros(0), np.zeros(0))] * 5
        return [
            self._branch_ratings(),
            self._interface_limits(),
            self._import_limits(),
            self._compensation_ranges(),
            self._transfers_within_their_loads(),
        ]

    def _state_rows(self, groups: list[Constraints]) -> None:
        def stacked(term: str, width: int) -> sparse.csr_array:
            terms = [(getattr(group, term), (len(group.lower), width)) for group in groups]
            return sparse.vstack([sparse.csr_array(shape) if own is None else own for own, shape in terms], "csr")

        ratings, limits, _, self.compensation_rows, self.transfer_rows = _slices(*(len(one.lower) for one in groups))
        self.monitored_rows = slice(ratings.start, limits.stop)
        self.row_lower = np.concatenate([group.lower for group in groups])
        self.row_upper = np.concatenate([group.upper for group in groups])
        # `on_flows` multiplies b · (θ_from − θ_to). The true flow is that less what is held back, so the difference
        # goes into `on_columns`.
        self.on_flows = stacked("on_flows", len(self.branches))
        self.on_buses = stacked("on_buses", len(self.case.buses))
        self.on_columns = sparse.csr_array(
            stacked("on_columns", self.columns) + self.on_buses @ self.at_buses - self.on_flows @ self.held_back
        )

    def _branch_ratings(self) -> Constraints:
        limit_mw = self.case.branches.limit_mw
        return Constraints(-limit_mw, limit_mw, on_flows=selector(self.branches, len(self.branches)))

    def _interface_limits(self) -> Constraints:
        monitored = self.case.monitored
        middle_mw = monitored.middle_mw[len(self.branches) :]
        limit_mw = monitored.limit_mw[len(self.branches) :]
        on_flows = sparse.csr_array(monitored.on_flows.T)
        on_buses = sparse.csr_array(monitored.on_injections.T)
        return Constraints(middle_mw - limit_mw, middle_mw + limit_mw, on_flows, on_buses)

    def _import_limits(self) -> Constraints:
        limited = np.flatnonzero(np.isfinite(self.controls.import_limit_mw))
        most_mw = self.controls.import_limit_mw[limited]
        on_buses, by_link = self.import_terms()
        return Constraints(np.full(len(limited), -np.inf), most_mw, None, on_buses[limited], by_link[limited])

    def import_terms(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Each area's net import, as coefficients on the bus injections and on the columns. Branches bring what its
        buses draw, and links bring the rest."""
        controls = self.controls
        on_buses = -sparse.csr_array(selector(controls.area_of_bus, len(controls.area_ids)).T)
        link_columns = selector(np.arange(self.links.start, self.links.stop), self.columns)
        return on_buses, sparse.csr_array(controls.link_imports.T @ link_columns)

    def _compensation_ranges(self) -> Constraints:
        """The rows that keep series compensation within its range. Raising a reactance by some share holds back that
        share of the branch's flow, so the MW held back lie between the least and the most share times the flow. Which
        of those is the lower bound depends on the flow's direction, so the rows are free until `directed` chooses
        it."""
        both = np.tile(self.compensated, 2)
        on_flows = -sparse.diags_array(self._added_shares().ravel()) @ selector(both, len(self.branches))
        on_columns = selector(np.tile(np.arange(self.compensations.start, self.compensations.stop), 2), self.columns)
        free = np.full(len(both), np.inf)
        return Constraints(-free, free, sparse.csr_array(on_flows), None, on_columns)

    def _added_shares(self) -> Floats:
        """The least and the most by which each compensated branch's reactance can change, as shares of its setting."""
        reactances = self.controls.reactances
        return np.array([reactances.low, reactances.high]) / reactances.setting - 1

    def _transfers_within_their_loads(self) -> Constraints:
        """What is shed and what is moved add up to no more than the load."""
        moved = selector(np.arange(self.transfers.start, self.transfers.stop), self.columns)
        injected = selector(self.loads.start + self.transferable, self.columns)
        count = len(self.transferable)
        return Constraints(np.full(count, -np.inf), np.zeros(count), on_columns=moved + injected)

    @cached_property
    def network(self) -> EliminatedNetwork:
        if self.one_node:
            return EliminatedNetwork.one_node()
        return EliminatedNetwork(self.nodes, self.case.from_bus, self.case.to_bus, self.susceptance)

    @cached_property
    def mw_per_degree(self) -> Floats:
        """The flow that one degree of phase shift holds back on each shifted branch."""
        return np.radians(self.case.base_mva) * self.susceptance[self.shifted]

    @cached_property
    def setting(self) -> Floats:
        """By column: where a control rests."""
        setting = np.zeros(self.columns)
        setting[self.shifts] = self.case.branches.shift_deg[self.shifted] * self.mw_per_degree
        return setting

    @cached_property
    def control_ranges(self) -> tuple[Floats, Floats]:
        """Each column's lower and upper bound with nothing out. Sources and loads are left at 0, and so are
        compensations until `directed`."""
        shifts = self.controls.shifts
        ends = np.tile(self.setting, (2, 1))
        ends[1, self.links] = dc.link_limits_mw(self.case)[: len(self.linked)]
        ends[1, self.transfers] = self.controls.transfers.high[: len(self.transferable)]
        if len(self.shifted):
            movable = np.searchsorted(self.shifted, shifts.rows)
            ends[:, self.shifts.start + movable] = np.array([shifts.low, shifts.high]) * self.mw_per_degree[movable]
        return ends.min(axis=0), ends.max(axis=0)

    def state(self, states: StateBatch, row: int, load_cost: Floats) -> DcState:
        """The bounds and costs for state number `row` of a batch. The first sources are taken to be the units."""
        case = self.case
        one = states.take(np.array([row]))
        branch_out = one.branch_out[0, self.branches]
        lower, upper = self.control_ranges
        state = DcState(branch_out, lower, upper, np.zeros(self.columns), self.row_lower, self.row_upper).copy()
        units = min(len(case.generators), self.sources.stop)
        state.upper[:units] = (one.available[0] * case.generators.pmax_mw)[:units]
        state.switch_off(self.links.start + np.flatnonzero(one.links_out(case)[0, self.linked]))
        state.switch_off(self.shifts.start + np.flatnonzero(branch_out[self.shifted]))
        demand_mw = one.connected_demand_mw(case)[0]
        state.lower[self.loads] = np.minimum(-demand_mw, 0)
        state.upper[self.loads] = np.maximum(-demand_mw, 0)
        state.cost[self.loads] = load_cost * (demand_mw > 0)
        # A negative load has nothing to move.
        state.upper[self.transfers] *= demand_mw[self.transferable] > 0
        state.row_upper[self.transfer_rows] = state.upper[self.loads][self.transferable]
        return state

    def shed_mw(self, state: DcState, x: Floats) -> Floats:
        """What each load sheds at x. A load that an outage has cut off counts as 0 here."""
        load_mw = -state.lower[self.loads]
        return np.clip(load_mw + x[self.loads], 0, load_mw)

    def without_limits(self, state: DcState) -> DcState:
        """The state with its ratings, interface limits and import limits removed."""
        limits = np.arange(len(self.row_lower)) < self.compensation_rows.start
        row_lower = np.where(limits, -np.inf, state.row_lower)
        return replace(state, row_lower=row_lower, row_upper=np.where(limits, np.inf, state.row_upper))

    def directed(self, state: DcState, forward: Flags) -> DcState:
        """The state with series compensation free to move, and each compensated flow held to the direction in
        `forward`."""
        directed = state.copy()
        greatest_flow_mw = 10 * (state.upper - state.lower).sum() + np.abs(state.upper).sum()
        flow_mw = np.minimum(self.case.branches.limit_mw[self.compensated], greatest_flow_mw)
        # Twice what the rows allow, so that these bounds never bind.
        reach_mw = 2 * np.abs(self._added_shares()).max(axis=0) * flow_mw * ~state.branch_out[self.compensated]
        directed.lower[self.compensations] = -reach_mw
        directed.upper[self.compensations] = reach_mw
        is_floor = np.append(forward, ~forward)
        directed.row_lower[self.compensation_rows] = np.where(is_floor, 0, -np.inf)
        directed.row_upper[self.compensation_rows] = np.where(is_floor, np.inf, 0)
        return directed

    def blacked_out(self, state: DcState, dark: Flags) -> DcState:
        """The state with every source, link and branch at the `dark` buses switched off. Their loads are then shed, or
        transferred."""
        left = state.copy()
        touches = (abs(self.at_buses).T @ dark > 0) | (self.held_back.T @ dark[self.case.from_bus] > 0)
        is_demand = np.arange(self.columns) >= self.transfers.start
        is_demand[self.loads] = state.lower[self.loads] < 0
        left.switch_off(touches & ~is_demand)
        left.branch_out[dark[self.case.from_bus]] = True
        return left
