"""Least shedding by optimal power flow: the AC models, and DC where a case has controls."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.opf import check, exact
from adequa.evaluation.opf.ac_network import AcNetwork
from adequa.evaluation.opf.algebra import Problem
from adequa.evaluation.opf.programme import Physics, Programme, Sources, programme_for
from adequa.evaluation.opf.search import Answer, Search
from adequa.evaluation.opf.situation import Situation
from adequa.evaluation.opf.successive import Precision
from adequa.evaluation.remedies import Remedies
from adequa.evaluation.shedding import Balance, Rule
from adequa.evaluation.solvers import SolverError, fairest
from adequa.model.arrays import Flags, Floats, sum_into
from adequa.model.case import Case
from adequa.model.outcome import Outcome, Traits
from adequa.model.states import StateBatch
from adequa.network.dispatch import Participation
from adequa.network.islands import island_labels, island_sums
from adequa.network.powerflow import Settings

_LARGE_LOAD_PU, _LEAST_MISMATCH_PU = 20.0, 1e-3


@dataclass(frozen=True)
class Model:
    physics: Physics
    precision: Precision
    verified: bool = False  # Against the exact AC equations.

    def fitted_to(self, case: Case) -> "Model":
        """A mismatch that is nothing to a large system can decide whether a small one sheds."""
        share = min(np.maximum(case.loads.pd_mw, 0).sum() / case.base_mva / _LARGE_LOAD_PU, 1) ** 2
        mismatch = min(self.precision.mismatch, max(self.precision.mismatch * share, _LEAST_MISMATCH_PU))
        return replace(self, precision=replace(self.precision, mismatch=mismatch))


EXACT = Precision(gap=2e-5, relative_gap=1e-5, mismatch=1e-6, slope=1e-2, planes_per_loss=4)
_CLOSE = Precision(gap=1e-2, relative_gap=4e-3, mismatch=4e-2, slope=0.9, planes_per_loss=5)
ONE_NODE = Model(Physics.ONE_NODE, replace(EXACT, gap=1e-9, relative_gap=1e-10))
DC = Model(Physics.DC, replace(EXACT, gap=1e-9, relative_gap=1e-10, mismatch=1e-8, slope=1e-6))
AC = Model(Physics.AC, EXACT, verified=True)
LINEAR_AC = Model(Physics.AC, _CLOSE)
LINEAR_AC_ONCE = Model(Physics.AC, replace(_CLOSE, follows_losses=False))

# The LPs' own tolerance, in MW.
_ROUNDING_MW = 1e-5


def settle(search: Search, model: Model, state: Situation, problem_for: Callable[[Flags], Problem]) -> Answer:
    """Raises SolverError, also for an answer that the exact equations do not bear out."""
    answer = search.answer(state, problem_for)
    if model.verified and not exact.AcPoint.of(search.programme, state, answer).error(state) <= exact.TOLERANCE_PU:
        raise SolverError("the answer does not satisfy the AC equations")
    return answer


class OptimalShedding:
    """With `shortcuts` off, every state goes to the LPs."""

    def __init__(self, case: Case, rule: Rule, model: Model, remedies: Remedies, *, shortcuts: bool = True) -> None:
        self._case, self._rule, self._model, self._shortcuts = case, rule, model, shortcuts
        buses, self._source_of_unit = np.unique(case.generator_bus, return_inverse=True)
        self.programme = programme_for(case, model.physics, remedies, Sources(tuple(buses.tolist())))
        self._controls = controls = self.programme.controls
        is_ac, (low, high) = model.physics is Physics.AC, case.generators.range_mvar
        self.traits = Traits(
            curved=is_ac or not controls.redispatch or len(controls.reactances) > 0,
            light_load_can_harm=True,
            patchy=not controls.redispatch,
            units_can_harm=not controls.redispatch
            or (is_ac and (not controls.voltage or bool(((low > 0) | (high < 0)).any()))),
        )

    @cached_property
    def _search(self) -> Search:
        return Search(self.programme, self._model.precision)

    @cached_property
    def _fixed_dc(self) -> FastDc:
        return FastDc(self._case, self._rule)

    def situations(self, states: StateBatch) -> Situation:
        controls = self._controls
        return Situation.of(
            self._case, states, self._source_of_unit, redispatch=controls.redispatch, voltage=controls.voltage
        )

    def evaluate(self, states: StateBatch) -> Outcome:
        situations = self.situations(states)
        first, repeat_of = situations.distinct()
        states, situations = states.take(first), situations.take(first)
        outcome, pending = self._without_solver(states)
        rows = np.flatnonzero(pending)
        # Like states side by side, since each LP starts from the last.
        spare = situations.most_output[rows].sum(axis=1) - situations.demand[rows].sum(axis=1)
        for row in rows[np.lexsort((spare, *np.packbits(states.branch_out[rows], axis=1).T))]:
            outcome.solved[row], outcome.shed_mw[row], outcome.multiplier[row] = True, 0, 0
            try:
                answer = self.answer(situations.take(row))
            except SolverError:
                outcome.failed[row] = True
                continue
            outcome.shed_mw[row], outcome.de_energised[row] = self.shed_mw(answer), answer.forced
            multiplier = self.programme.multiplier(answer.problem, answer.optimum)
            outcome.multiplier[row] = multiplier * self._rule.cost_unit * outcome.shed_mw[row].any()
            price = np.maximum(self.programme.prices(answer.optimum.row_dual), 0) * ~answer.dead
            outcome.price[row] = price * self._rule.cost_unit * outcome.shed_mw[row].any()
        # Load transfers, and loads that fall with the voltage, can shed less than the islands lack.
        total_mw = outcome.shed_mw.sum(axis=1)
        outcome.island_shortage_mw[:] = np.minimum(outcome.island_shortage_mw, total_mw)
        outcome.shortage_mw[:] = np.minimum(outcome.shortage_mw, total_mw)
        if self._model.physics is Physics.AC and len(rows := np.flatnonzero(total_mw)):
            in_dc_mw = self._fixed_dc.evaluate(states.take(rows)).shed_mw.sum(axis=1)
            # An island that a link feeds is lit in DC and dead here, and its load counts as islanded.
            outcome.causes_mw[rows, 2] = np.maximum(
                total_mw[rows] - np.maximum(in_dc_mw, outcome.island_shortage_mw[rows]), 0
            )
        outcome = outcome.take(repeat_of)
        outcome.solved[np.setdiff1d(np.arange(len(repeat_of)), first)] = False
        return outcome

    def shed_mw(self, answer: Answer) -> Floats:
        shed_mw = answer.optimum.x[self.programme.cut.column] * self._case.base_mva
        return np.where(shed_mw > _ROUNDING_MW, shed_mw, 0)

    def _without_solver(self, states: StateBatch) -> tuple[Outcome, Flags]:
        """The shortages, the answers that need no programme, and which states are left."""
        case, controls, is_ac = self._case, self._controls, self._model.physics is Physics.AC
        if self._shortcuts and not is_ac and not controls.restricts_dc:
            outcome = self._fixed_dc.evaluate(states)
            pending = outcome.shed_mw.any(axis=1) | outcome.failed | outcome.de_energised
            outcome.failed[:] = outcome.de_energised[:] = False
            return outcome, pending
        outcome, balance = Outcome.empty(case, len(states)), Balance.of(case, states)
        outcome.shortage_mw[:] = balance.shortage_mw(case)[:, 0]
        labels = island_labels(case, states.branch_out)
        short_mw = island_sums(labels, slice(None), balance.load_mw @ case.load_shares - balance.supply_mw)
        outcome.island_shortage_mw[:] = (np.maximum(short_mw, 0) / np.bincount(labels.ravel()))[labels].sum(axis=1)
        pending = np.ones(len(states), dtype=bool)
        for settings in _settings_to_try(self.programme) if self._shortcuts and is_ac else ():
            rows = np.flatnonzero(pending & (outcome.island_shortage_mw == 0))
            pending[rows] = ~check.passes(case, controls, states.take(rows), settings)
        return outcome, pending

    def answer(self, state: Situation) -> Answer:
        found = settle(self._search, self._model, state, partial(self.programme.problem, state, self._rule.cost))
        if self._can_tie and self.shed_mw(found).any():
            try:
                return self._shared_fairly(state, found)
            except SolverError:
                # In AC the total stands, and is verified; only the split among tied loads is then arbitrary.
                if self._model.physics is not Physics.AC:
                    raise
        return found

    @cached_property
    def _can_tie(self) -> bool:
        """In AC, losses tell loads apart unless nothing with resistance lies between them."""
        case = self._case
        if self._model.physics is not Physics.AC:
            return True
        lossless = case.branches.r_pu == 0
        ends = case.from_bus[lossless], case.to_bus[lossless]
        graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(len(case.buses),) * 2)
        group = connected_components(graph, directed=False)[1][case.load_bus]
        kinds = np.column_stack([group, self._rule.cost])[case.loads.pd_mw > 0]
        return len(np.unique(kinds, axis=0)) < len(kinds)

    def _shared_fairly(self, state: Situation, found: Answer) -> Answer:
        """The least Σ shed² / load among the last LP's optima. In AC that is then solved for exactly,
        and kept unless it sheds more."""
        programme, search, optimum = self.programme, self._search, found.optimum
        cut, is_ac = programme.cut.column, self._model.physics is Physics.AC
        tie = 1e-4 if is_ac else 1e-7
        undecided = (np.abs(optimum.reduced_cost[cut]) <= tie) & (found.problem.cost[cut] > 0)
        if undecided.sum() < 2:
            return found
        if found.forced or len(programme.controls.shunts) or not programme.controls.voltage:
            optimum = search.solve(found.problem)
        if not optimum.vertex:
            return found
        weight = np.zeros(len(optimum.x))
        weight[cut] = (state.demand > 0) / np.maximum(state.demand, 1e-8)
        shed = fairest(*search.solver.relaxation.last_programme(), optimum, weight, tie).x
        if not is_ac:
            return replace(found, optimum=replace(optimum, x=shed))

        def problem_for(dead: Flags) -> Problem:
            problem = programme.problem(state, self._rule.cost, dead | found.dead)
            problem.lower[cut] = np.clip(shed[cut] * (state.demand > 0), problem.lower[cut], problem.upper[cut])
            problem.lower[cut[state.demand < 0]] = found.problem.lower[cut[state.demand < 0]]
            return problem

        fair = settle(search, self._model, state, problem_for)
        cost, allowance = found.problem.cost[cut], self._model.precision.gap
        worse = cost @ (fair.optimum.x - optimum.x)[cut] > allowance + 1e-4 * cost @ optimum.x[cut]
        return found if worse or fair.forced or found.forced else fair


@lru_cache(maxsize=4)
def _settings_to_try(programme: Programme) -> list[Settings]:
    """The operating point's own, with its set points brought within the limits. Where the controls may
    move, a point with wide margins comes first: every unit equally loaded, and the voltages and
    shunts that carry that load with the least loss."""
    case, controls, network = programme.case, programme.controls, programme.network
    assert isinstance(network, AcNetwork)
    own = Settings.of(case)
    low, high = case.buses.voltage_range
    own = replace(own, v_set=np.clip(own.v_set, low, high))
    # A fixed qg_mvar may lie outside the unit's range, which the LPs would not allow.
    own = replace(own, holds_voltage=own.holds_voltage | controls.voltage)
    if not (controls.voltage and controls.redispatch):
        return [own]
    state, by_size = StateBatch.intact(case), Participation.by_size(case)
    source_of_unit = np.unique(case.generator_bus, return_inverse=True)[1]
    output_mw = by_size.following(
        case.generators.pmax_mw[None], island_labels(case, state.branch_out), state.demand_mw(case)
    )
    least = sum_into(output_mw, source_of_unit, len(programme.source_bus)) / case.base_mva
    situation = replace(Situation.of(case, state, source_of_unit), least_output=0.98 * least).take(0)

    def problem_for(dead: Flags) -> Problem:
        problem = programme.problem(situation, np.ones(len(case.loads)), dead)
        problem.cost[programme.output.column] = 0.5
        problem.cost[network.loss.column] = 0.1
        # Room under the highest voltage, for buses that rise when load or a line drops.
        w = network.w.column[~dead]
        problem.upper[w] = ((high - 0.05 * (high - low)) ** 2)[~dead]
        for block in (network.tap_factor, network.shift, network.added_reactance, programme.moved):
            problem.bound(block.column, np.clip(programme.statement.start, problem.lower, problem.upper)[block.column])
        return problem

    try:
        x = Search(programme, replace(_CLOSE, gap=1e-4, relative_gap=1e-5)).answer(situation, problem_for).optimum.x
    except SolverError:
        return [own]
    shunt_mvar = own.shunt_mvar.copy()
    shunt_mvar[controls.shunts.rows] = x[network.susceptance.column] * case.base_mva
    v_set = np.clip(np.sqrt(np.maximum(x[network.w.column], 0)), np.maximum(low, 0.5), high)
    return [Settings(by_size, v_set, shunt_mvar, np.ones(len(case.generators), dtype=bool)), own]
