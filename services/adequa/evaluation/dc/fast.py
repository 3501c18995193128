"""DC least shedding for many states, each of which goes its whole way in compiled code: `kernels/batch.py`."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from adequa.evaluation.dc.kernels.batch import SOLVED, UNSETTLED, Elements, Findings, States, settle_states
from adequa.evaluation.dc.kernels.certificate import ON_SUPPLY, DispatchPlan
from adequa.evaluation.dc.kernels.rows import Entries
from adequa.evaluation.dc.margins import usual_loading
from adequa.evaluation.dc.plain import PlainDc
from adequa.evaluation.dc.problem import DcProblem
from adequa.evaluation.dc.solver import ReducedSolver
from adequa.evaluation.dc.workspace import entries, entries_of, new_reduced, new_sharing
from adequa.model.arrays import Flags, Floats, Ints, cells_of, in_slices
from adequa.model.cancellation import check_wanted
from adequa.model.outage_states import OutageStates
from adequa.model.outcome import Outcome
from adequa.model.period import Period
from adequa.model.spans import OWN_LOAD, Spans
from adequa.model.states import StateBatch
from adequa.network.elimination import INDEX
from adequa.network.kernels.live_islands import IslandGraph

_NONE = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class _Found:
    findings: Findings
    shed_mw: sparse.csr_array
    is_left: Flags  # By state: the kernel has left it for `one_by_one`.


class FastDc(PlainDc):
    """What the kernel leaves, such as a blackout, is settled one state at a time."""

    @cached_property
    def solver(self) -> ReducedSolver:
        """The solver for the states that the kernel leaves. It takes another way to the optimum, and asks the plain
        solver only if that fails too."""
        return ReducedSolver(self.problem, usual_loading(self.problem))

    @cached_property
    def _kernel(self) -> "BatchKernel":
        return BatchKernel(self.problem, self.rule.cost)

    def evaluate(self, states: StateBatch) -> Outcome:
        found = self._kernel.settle(_listed(self.problem, states), with_prices=True)
        findings = found.findings
        outcome = Outcome.empty(self.case, len(states))
        monitored = self.problem.monitored_rows
        found.shed_mw.toarray(out=outcome.shed_mw)
        outcome.causes_mw[:] = findings.causes_mw
        outcome.multiplier[:, monitored] = findings.row_price * self.rule.cost_unit
        outcome.binds[:, monitored] = findings.row_binds
        outcome.unit_price[:] = np.maximum(findings.column_price, 0) * self.rule.cost_unit
        outcome.solved[:] = findings.status == SOLVED
        if len(left := np.flatnonzero(found.is_left)):
            outcome.put(left, self.one_by_one(states.take(left)))
        return outcome

    def shedding(self, period: Period, states: OutageStates) -> Spans:
        found = self._kernel.settle(_in_period(period, states), with_prices=False)
        count = len(states)
        spans = Spans(
            levels=OWN_LOAD,
            state=np.arange(count),
            start=np.zeros(count, dtype=np.int64),
            shed_mw=found.shed_mw,
            causes_mw=found.findings.causes_mw,
            failed=np.zeros(count, dtype=bool),
            de_energised=np.zeros(count, dtype=bool),
            solves=int(np.count_nonzero((found.findings.status == SOLVED) & ~found.is_left)),
        )
        left = np.flatnonzero(found.is_left)
        if not len(left):
            return spans
        outcomes = (
            self.one_by_one(period.conditions(states.take(left[rows])))
            for rows in in_slices(len(left), self.case.width)
        )
        order = np.arange(count)
        order[left] = count + np.arange(len(left))
        return Spans.joined([spans, *map(Spans.at_own_load, outcomes)]).take(order)


class BatchKernel:
    def __init__(self, problem: DcProblem, load_cost: Floats) -> None:
        self._problem = problem
        self.reduced = new_reduced(problem)
        self._sharing = new_sharing(problem)
        self._plan = _plan(problem, load_cost)
        self._elements = _elements(problem)

    def settle(self, states: States, *, with_prices: bool) -> _Found:
        problem = self._problem
        count = len(states.hour)
        loads = len(problem.case.loads)
        findings = Findings(
            status=np.full(count, UNSETTLED, dtype=np.int8),
            causes_mw=np.zeros((count, 4)),
            shed_start=np.zeros(count + 1, dtype=np.int64),
            shed_load=np.empty(count + 4 * loads, dtype=np.int32),
            shed_mw=np.empty(count + 4 * loads),
            column_price=np.zeros((count, problem.sources.stop * with_prices)),
            row_price=np.zeros((count, problem.monitored_rows.stop * with_prices)),
            row_binds=np.zeros((count, problem.monitored_rows.stop * with_prices), dtype=bool),
        )
        most_outages = int(np.diff(states.start).max(initial=0)) + len(states.follower)
        if most_outages > len(self._elements.branches_out):
            self._elements = replace(self._elements, branches_out=np.zeros(2 * most_outages, dtype=np.int64))
        done = 0 if problem.network.is_regular else count
        while done < count:
            check_wanted()
            if findings.shed_start[done] + loads > len(findings.shed_mw):
                size = 2 * len(findings.shed_mw)
                shed_load = np.resize(findings.shed_load, size)
                findings = replace(findings, shed_load=shed_load, shed_mw=np.resize(findings.shed_mw, size))
            done = settle_states(self.reduced, self._sharing, self._plan, self._elements, states, done, findings)
        listed = slice(findings.shed_start[-1])
        cells = findings.shed_mw[listed], findings.shed_load[listed], findings.shed_start
        # The kernel leaves series compensation where it rests, which is enough wherever the certificate holds.
        could_do_better = (findings.status == SOLVED) & (len(problem.compensated) > 0)
        return _Found(
            findings, sparse.csr_array(cells, (count, loads)), (findings.status == UNSETTLED) | could_do_better
        )


def _plan(problem: DcProblem, load_cost: Floats) -> DispatchPlan:
    node_of_bus = problem.network.node_of_bus
    injections = sparse.csc_array(problem.entry.T @ problem.at_buses)
    injections.eliminate_zeros()
    sizes = np.diff(injections.indptr)
    cells = injections.tocoo()
    # A column's home is the bus at which it injects most. Only zones and controls inject at more than one.
    largest_first = np.lexsort((-np.abs(cells.data), cells.col))
    home_bus = np.append(cells.row[largest_first], 0)[injections.indptr[:-1]] * (sizes > 0)
    spans = sizes[cells.col] > 1
    cheapest_first = np.argsort(load_cost, kind="stable")
    tier_start = np.flatnonzero(np.diff(load_cost[cheapest_first], prepend=-1, append=np.inf))
    return DispatchPlan(
        first_control=problem.links.start,
        links_stop=problem.links.stop,
        first_load=problem.loads.start,
        home_node=node_of_bus[home_bus].astype(INDEX),
        usual_loading=usual_loading(problem),
        cost=np.append(np.zeros(problem.loads.start), load_cost),
        setting=problem.setting,
        spanning=entries(node_of_bus[cells.row[spans]], cells.col[spans], cells.data[spans]),
        cheapest_first=(problem.loads.start + cheapest_first).astype(INDEX),
        tier_start=tier_start,
        by_island=np.zeros((ON_SUPPLY + 1, problem.nodes)),
        islands=IslandGraph.with_room_for(problem.links.stop - problem.links.start, problem.nodes),
    )


def _elements(problem: DcProblem) -> Elements:
    case = problem.case
    first_branch = len(case.generators)
    first_link = first_branch + len(case.branches)
    lower, upper = (bounds[: problem.loads.start].copy() for bounds in problem.control_ranges)
    upper[problem.sources] = case.generators.pmax_mw
    owners = [first_link + problem.linked, first_branch + problem.shifted, first_branch + problem.compensated]
    return Elements(
        first_unrated_row=problem.compensation_rows.start,
        lower=lower,
        upper=upper,
        owner=np.concatenate(owners),
        transferable=np.array(problem.transferable),
        left=np.ones(len(case.element_names)),
        branches_out=_NONE,
        demand_mw=np.zeros(len(case.loads)),
        island_price=np.zeros(problem.nodes),
    )


def _listed(problem: DcProblem, states: StateBatch) -> States:
    """Convert a batch of states to the kernel's lists of outages."""
    case = problem.case
    left = np.hstack([states.available, ~states.out(case)[:, len(case.generators) :]])
    state, element = cells_of(left != 1)
    every_load = np.arange(len(case.loads))
    if states.load_mw is None:
        factors = states.load_scale[:, None]
        basis = entries(every_load, 0 * every_load, case.loads.pd_mw)
    else:
        factors = states.demand_mw(case)
        basis = entries(every_load, every_load, np.ones(len(every_load)))
    return States(
        start=np.searchsorted(state, np.arange(len(states) + 1)),
        element=_as_kernel_array(element),
        fraction=left[state, element].astype(float),
        follower=_NONE,
        leader=_NONE,
        load_factors=np.array(factors, dtype=float, order="C"),
        load_basis=basis,
        hour=np.zeros(len(states), dtype=np.int64),
        hourly_units=_NONE,
        hourly_available=np.zeros((1, 0)),
    )


def _in_period(period: Period, states: OutageStates) -> States:
    """Convert states in the rows of a period to the kernel's lists of outages, with no dense table between."""
    start, element, fraction = period.outage_lists(states)
    follower, leader = period.case.followers
    hourly_units, hourly_available = period.hourly_availability
    return States(
        start=_as_kernel_array(start),
        element=_as_kernel_array(element),
        fraction=fraction,
        follower=_as_kernel_array(follower),
        leader=_as_kernel_array(leader),
        load_factors=np.ascontiguousarray(period.factor[states.row_or_first], dtype=float),
        load_basis=_load_basis(period),
        hour=_as_kernel_array(period.hour[states.row_or_first]),
        hourly_units=hourly_units,
        hourly_available=hourly_available,
    )


@lru_cache(maxsize=4)
def _load_basis(period: Period) -> Entries:
    return entries_of(sparse.csr_array(period.basis.T))


def _as_kernel_array(numbers: Ints) -> Ints:
    """Return the numbers as a contiguous, writable int64 array, since Numba compiles a kernel again for each kind of
    array."""
    return np.require(numbers, np.int64, ["C", "W"])
