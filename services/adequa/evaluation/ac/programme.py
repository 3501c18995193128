"""The AC optimal power flow. Everything is per unit.

    minimise    Σ cost · shed + Σ price · output + penalty · fictitious injections
    subject to  the balance of every bus, each area's import limit, the branch equations,
                and the range of every control

A state changes only bounds and costs, and which equations hold.
"""

from functools import lru_cache

import numpy as np

from adequa.evaluation.ac.algebra import Forms, Formulation, Instance, Optimum, Site, Stage
from adequa.evaluation.ac.grid import Grid, Served
from adequa.evaluation.ac.linearised import LinearisationPoint, LinearisedGrid
from adequa.evaluation.ac.quadratized import QuadratizedGrid
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.controls import controls_for
from adequa.evaluation.remedies import Remedies
from adequa.model.arrays import Flags, Floats, Ints, sum_into
from adequa.model.case import Case
from adequa.network import dc
from adequa.network.islands import island_labels
from adequa.network.powerflow import references

# A fictitious MW or MVAr costs as much as this many MW of the dearest load.
PENALTY = 1e3
# Fictitious injections below this are rounding.
FEASIBLE_PU = 1e-6


class AcProgramme:
    """`source_bus` has the bus of each column that injects MW. With a `point`, the network is linearised there."""

    def __init__(
        self, case: Case, remedies: Remedies, source_bus: tuple[int, ...], point: LinearisationPoint | None = None
    ) -> None:
        self.case = case
        self.controls = controls = controls_for(case, remedies)
        self.formulation = formulation = Formulation()
        self.source_bus = np.array(source_bus, dtype=np.int64)
        self.grid: Grid = (
            LinearisedGrid(case, controls, formulation, point)
            if point
            else QuadratizedGrid(case, controls, formulation)
        )
        self._intact_islands = island_labels(case, np.zeros((1, len(case.branches)), dtype=bool))
        self.generation = self._add_generation()
        self.served = self._add_demand()
        self.grid.add_balances(self.generation, self.served)
        net_injection = self.generation - self.served.pu.into(self.served.bus, len(case.buses))
        self._add_import_limits(net_injection)
        self._add_interface_limits(net_injection)
        if self.pickup.size:
            formulation.define(self.pickup.total() - self.grid.losses, Site(Stage.SYSTEM), upper=0)

    def _add_generation(self) -> Forms:
        """Add the columns of the sources and the links, and return what they inject at each bus."""
        case = self.case
        formulation = self.formulation
        sources = len(self.source_bus)
        self.output = formulation.columns(sources, Site(Stage.CONTROL, self.source_bus))
        # What units add to their share for the losses, where they may not be redispatched.
        picking_up = np.arange(0 if self.controls.redispatch else sources)
        self.pickup = formulation.columns(len(picking_up), Site(Stage.CONTROL, self.source_bus[picking_up]))
        ends = Site(Stage.INSIDE_BRANCH, case.link_ends.ravel(), case.link_ends[::-1].ravel(), len(case.branches))
        self.links = formulation.columns(2 * len(case.links), ends, 0, dc.link_limits_mw(case) / case.base_mva)
        by_source = self.output + self.pickup.into(picking_up, sources)
        return by_source.into(self.source_bus, len(case.buses)) + self.links.through(dc.link_injections(case))

    def _add_demand(self) -> Served:
        case = self.case
        formulation = self.formulation
        loads = len(case.loads)
        transfers = self.controls.transfers
        self.demand = formulation.columns(loads, Site(Stage.GIVEN))
        self.cut = formulation.columns(loads, Site(Stage.CONTROL, case.load_bus))
        between = Site(Stage.CONTROL, case.load_bus[transfers.rows], self.controls.transfer_bus)
        self.moved = formulation.columns(len(transfers), between, 0, transfers.high / case.base_mva)
        at_home = self.demand - self.cut - self.moved.into(transfers.rows, loads)
        self._left_at_home = formulation.define(at_home[transfers.rows], between, lower=0)
        parts = loads + len(transfers)
        return Served(
            pu=at_home.into(np.arange(loads), parts) + self.moved.into(np.arange(loads, parts), parts),
            bus=np.append(case.load_bus, self.controls.transfer_bus),
            load=np.append(np.arange(loads), transfers.rows),
        )

    def _add_import_limits(self, net_injection: Forms) -> None:
        controls = self.controls
        over_branches = -net_injection.into(controls.area_of_bus, len(controls.area_ids))
        self.imports = over_branches + self.links.through(controls.link_imports)
        self._limited = np.isfinite(controls.import_limit_mw)
        most = controls.import_limit_mw[self._limited] / self.case.base_mva
        self._limited_imports = self.formulation.define(self.imports[self._limited], Site(Stage.SYSTEM), upper=most)

    def _add_interface_limits(self, net_injection: Forms) -> None:
        case = self.case
        monitored = case.monitored
        sums = self.grid.at_from.real.through(monitored.on_flows) + net_injection.through(monitored.on_injections)
        middle = monitored.middle_mw[len(case.branches) :] / case.base_mva
        reach = monitored.limit_mw[len(case.branches) :] / case.base_mva
        self._interfaces = self.formulation.define(sums, Site(Stage.SYSTEM), middle - reach, middle + reach)

    def islands(self, branch_out: Flags) -> Ints:
        """Label the islands as `island_labels` does, but without a search for a single state with no branch out, which
        is the usual case."""
        return (
            island_labels(self.case, branch_out) if len(branch_out) != 1 or branch_out.any() else self._intact_islands
        )

    def references(self, states: OperatingRanges, removed: Flags) -> Ints:
        """States by buses: the reference bus of each one's island, or −1 where nothing energises it."""
        case = self.case
        buses = len(case.buses)
        labels = self.islands(states.branch_out | removed[:, case.from_bus] | removed[:, case.to_bus])
        supply = sum_into(states.most_output + states.headroom, self.source_bus, buses)
        supply += sum_into(np.maximum(-states.demand, 0), case.load_bus, buses) + states.converter
        return np.where(removed, -1, references(case, labels, supply * ~removed))

    def problem(self, state: OperatingRanges, load_cost: Floats, removed: Flags) -> Instance:
        """The instance for one state, with the buses in `removed` de-energised."""
        return self.problems(state.take(None), load_cost, removed[None]).take(0)

    def problems(self, states: OperatingRanges, load_cost: Floats, removed: Flags) -> Instance:
        case = self.case
        problems = self.formulation.problems(self.references(states, removed))
        dead = problems.reference < 0
        energised = ~dead[:, self.source_bus]
        problems.bound(self.output.column, states.least_output * energised, states.most_output * energised)
        if self.pickup.size:
            problems.bound(self.pickup.column, 0, states.headroom * energised)
        problems.bound(self.links.column, 0, where=np.tile(states.link_out | dead[:, case.link_ends].any(axis=1), 2))
        problems.bound(self.demand.column, states.demand)
        problems.bound(self.cut.column, np.minimum(states.demand, 0), np.maximum(states.demand, 0))
        problems.cost[:, self.cut.column] = load_cost * (states.demand > 0)
        stranded = dead[:, case.load_bus]
        if len(rows := self.controls.transfers.rows):
            stuck = dead[:, self.controls.transfer_bus] | (states.demand[:, rows] <= 0)
            problems.bound(self.moved.column, 0, where=stuck)
            problems.bound(self._left_at_home.column, 0, where=stranded[:, rows])
            problems.bound(self._left_at_home.column, -np.inf, np.inf, where=stuck)
            stranded[:, rows] &= stuck
        problems.bound(self.cut.column, states.demand, where=stranded)
        problems.cost[:, self.grid.fictitious] = PENALTY * load_cost.max(initial=1)
        self.grid.restrict(problems, states, dead)
        return problems

    def spare_share(self, problem: Instance) -> float:
        """The generation beyond the load that can be reached, as a share of that load."""
        load = (problem.lower[self.demand.column] - problem.lower[self.cut.column]).sum()
        supply = problem.upper[self.output.column].sum() + problem.upper[self.pickup.column].sum()
        return float((supply - load) / max(load, 1e-9))

    def with_fictitious_injections(self, problem: Instance) -> Instance:
        elastic = problem.copy()
        elastic.bound(self.grid.fictitious, 0, np.inf, where=problem.reference[self.grid.fictitious_bus] >= 0)
        return elastic

    def prices(self, optimum: Optimum) -> Floats:
        """By bus: the objective's rate of change with demand."""
        by_area = np.zeros(len(self.controls.area_ids))
        by_area[self._limited] = optimum.reduced_cost[self._limited_imports.column]
        by_limits = self.case.monitored.on_injections @ optimum.reduced_cost[self._interfaces.column]
        at_buses = self.case.entry @ optimum.row_dual[self.grid.balance_rows]
        return at_buses - by_area[self.controls.area_of_bus] + by_limits

    def multiplier(self, optimum: Optimum) -> Floats:
        """The Lagrange multipliers of the branch ratings and then of the interface limits, with the sign of the
        flow."""
        on_limits = -optimum.reduced_cost[self._interfaces.column]
        return np.append(self.grid.multiplier(optimum), on_limits * (np.abs(on_limits) > 1e-6))

    def infeasibility(self, x: Floats) -> Floats:
        """The sum of the fictitious injections at each bus and on the branches that start there."""
        amount = x[self.grid.fictitious]
        return np.bincount(self.grid.fictitious_bus, amount * (amount > FEASIBLE_PU), len(self.case.buses))


@lru_cache(maxsize=8)
def programme_for(
    case: Case, remedies: Remedies, source_bus: tuple[int, ...], point: LinearisationPoint | None = None
) -> AcProgramme:
    return AcProgramme(case, remedies, source_bus, point)
