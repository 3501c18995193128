"""Least shedding by AC optimal power flow."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np

from adequa.evaluation.ac import check, exact, sensitivities
from adequa.evaluation.ac.algebra import Instance
from adequa.evaluation.ac.programme import AcProgramme, Sources, programme_for
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.search import AcAnswer, DiscreteSearch
from adequa.evaluation.ac.successive import Precision
from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.dc.fixed_dispatch import WithoutRedispatch
from adequa.evaluation.evaluator import Evaluator, Traits
from adequa.evaluation.remedies import Remedies
from adequa.evaluation.shedding import Rule, shortages_mw
from adequa.evaluation.solvers import SolverError, fairest
from adequa.model.arrays import Flags, Floats, sum_into
from adequa.model.case import Case
from adequa.model.outcome import Outcome
from adequa.model.states import StateBatch
from adequa.network.dispatch import Participation
from adequa.network.islands import connected, island_labels, island_sums
from adequa.network.powerflow import SetPoints

_LARGE_LOAD_PU = 20.0
_LEAST_MISMATCH_PU = 1e-3


@dataclass(frozen=True)
class AcModel:
    precision: Precision
    verified: bool = False  # Against the exact AC equations.

    def fitted_to(self, case: Case) -> "AcModel":
        """A mismatch that is nothing to a large system can decide whether a small one sheds."""
        share = min(np.maximum(case.loads.pd_mw, 0).sum() / case.base_mva / _LARGE_LOAD_PU, 1) ** 2
        mismatch = min(self.precision.mismatch, max(self.precision.mismatch * share, _LEAST_MISMATCH_PU))
        return replace(self, precision=replace(self.precision, mismatch=mismatch))


EXACT = Precision(gap=2e-5, relative_gap=1e-5, mismatch=1e-6, slope=1e-2, planes_per_loss=4)
_CLOSE = Precision(gap=1e-2, relative_gap=4e-3, mismatch=4e-2, slope=0.9, planes_per_loss=5)
AC = AcModel(EXACT, verified=True)
LINEAR_AC = AcModel(_CLOSE)
LINEAR_AC_ONCE = AcModel(replace(_CLOSE, follows_losses=False))

# The LPs' own tolerance, in MW.
_ROUNDING_MW = 1e-5
# How far an answer that meets the exact equations may still be from the optimum.
_VERIFIED_MW = 0.01


def settle(
    search: DiscreteSearch, model: AcModel, state: OperatingRanges, problem_for: Callable[[Flags], Instance]
) -> AcAnswer:
    """Raises SolverError, also for an answer that the exact equations do not bear out."""
    answer = search.answer(state, problem_for)
    if model.verified and not exact.AcPoint.of(search.programme, state, answer).error(state) <= exact.TOLERANCE_PU:
        raise SolverError("the answer does not satisfy the AC equations")
    return answer


class OptimalShedding(Evaluator):
    """With `shortcuts` off, every state goes to the LPs."""

    def __init__(self, case: Case, rule: Rule, model: AcModel, remedies: Remedies, *, shortcuts: bool = True) -> None:
        self.case = case
        self._rule = rule
        self._model = model
        self._remedies = remedies
        self._shortcuts = shortcuts
        buses, self._source_of_unit = np.unique(case.generator_bus, return_inverse=True)
        self.programme = programme_for(case, remedies, Sources(tuple(buses.tolist())))
        self._controls = controls = self.programme.controls
        least_mvar, most_mvar = case.generators.range_mvar
        forces_mvar = not controls.voltage or bool(((least_mvar > 0) | (most_mvar < 0)).any())
        self.traits = Traits(
            curved=True,
            resolution_mw=max(model.precision.gap * case.base_mva, _VERIFIED_MW),
            light_load_can_harm=True,
            sheds_between_sound_levels=not controls.redispatch,
            units_can_harm=not controls.redispatch or forces_mvar,
        )

    @cached_property
    def _search(self) -> DiscreteSearch:
        return DiscreteSearch(self.programme, self._model.precision)

    @cached_property
    def _in_dc(self) -> Evaluator:
        """With the same remedial actions, so that what AC adds is the difference of two studies."""
        kind = FastDc if self._controls.redispatch else WithoutRedispatch
        return kind(self.case, self._rule, self._remedies)

    def ranges(self, states: StateBatch) -> OperatingRanges:
        controls = self._controls
        return OperatingRanges.of(
            self.case, states, self._source_of_unit, redispatch=controls.redispatch, voltage=controls.voltage
        )

    def evaluate(self, states: StateBatch) -> Outcome:
        outcome, _ = self._with_bus_prices(states.without_cut_loads(self.case))
        cut_off_mw = states.cut_off_mw(self.case) * ~outcome.failed[:, None]
        outcome.shed_mw[:] += cut_off_mw
        outcome.island_shortage_mw[:] += cut_off_mw.sum(axis=1)
        return outcome

    def marginal_savings(self, states: StateBatch) -> Floats:
        def multipliers(rule: Rule, own: StateBatch) -> tuple[Floats, Floats]:
            evaluator = self if rule is self._rule else OptimalShedding(self.case, rule, self._model, self._remedies)
            outcome, bus_price = evaluator._with_bus_prices(own)
            return outcome.shed_mw, np.hstack([np.abs(outcome.multiplier), bus_price]) / rule.cost_unit

        return sensitivities.savings(self.case, self._rule, states.without_cut_loads(self.case), multipliers)

    def _with_bus_prices(self, states: StateBatch) -> tuple[Outcome, Floats]:
        ranges = self.ranges(states)
        first, repeat_of = ranges.distinct()
        states = states.take(first)
        ranges = ranges.take(first)
        outcome = Outcome.empty(self.case, len(states))
        outcome.shortage_mw[:], outcome.island_shortage_mw[:] = shortages_mw(self.case, states)
        bus_price = np.zeros((len(states), len(self.case.buses)))
        rows = np.flatnonzero(~self._pass_the_check(states, outcome.island_shortage_mw == 0))
        # Like states side by side, since each LP starts from the last.
        spare = ranges.most_output[rows].sum(axis=1) - ranges.demand[rows].sum(axis=1)
        for row in rows[np.lexsort((spare, *np.packbits(states.branch_out[rows], axis=1).T))]:
            outcome.solved[row] = True
            try:
                self._record(self.answer(ranges.take(row)), row, outcome, bus_price)
            except SolverError:
                outcome.failed[row] = True
        outcome.binds[:] = outcome.multiplier != 0
        outcome.unit_price[:] = bus_price[:, self.case.generator_bus]
        self._split_by_cause(states, outcome)
        outcome = outcome.take(repeat_of)
        outcome.solved[np.setdiff1d(np.arange(len(repeat_of)), first)] = False
        return outcome, bus_price[repeat_of]

    def _record(self, answer: AcAnswer, row: int, outcome: Outcome, bus_price: Floats) -> None:
        outcome.shed_mw[row] = self.shed_mw(answer)
        outcome.de_energised[row] = answer.forced
        if outcome.shed_mw[row].any():
            cost_unit = self._rule.cost_unit
            outcome.multiplier[row] = self.programme.multiplier(answer.problem, answer.optimum) * cost_unit
            bus_price[row] = np.maximum(self.programme.prices(answer.optimum.row_dual), 0) * ~answer.dead * cost_unit

    def _split_by_cause(self, states: StateBatch, outcome: Outcome) -> None:
        """Each cause is what one model sheds beyond a simpler one. Loads that fall with the voltage can shed less."""
        total_mw = outcome.shed_mw.sum(axis=1)
        rows = np.flatnonzero(total_mw)
        in_dc = self._in_dc.evaluate(states.take(rows))
        # An island that a link alone feeds is lit in DC and dead here, and its load counts as islanded.
        islanded_mw = np.maximum(in_dc.island_shortage_mw, _dead_load_mw(self.case, states.take(rows)))
        outcome.island_shortage_mw[rows] = islanded_mw
        outcome.causes_mw[:] = np.minimum(outcome.causes_mw, total_mw[:, None])
        outcome.causes_mw[rows, 2] = np.maximum(total_mw[rows] - np.maximum(in_dc.shed_mw.sum(axis=1), islanded_mw), 0)

    def shed_mw(self, answer: AcAnswer) -> Floats:
        shed_mw = answer.optimum.x[self.programme.cut.column] * self.case.base_mva
        return np.where(shed_mw > _ROUNDING_MW, shed_mw, 0)

    def _pass_the_check(self, states: StateBatch, has_supply: Flags) -> Flags:
        is_sound = np.zeros(len(states), dtype=bool)
        for set_points in _settings_to_try(self.programme) if self._shortcuts else ():
            rows = np.flatnonzero(has_supply & ~is_sound)
            is_sound[rows] = check.passes(self.case, self._controls, states.take(rows), set_points)
        return is_sound

    def answer(self, state: OperatingRanges) -> AcAnswer:
        found = settle(self._search, self._model, state, partial(self.programme.problem, state, self._rule.cost))
        if self._can_tie and self.shed_mw(found).any():
            # Failing that the total stands, and is verified; only the split among tied loads is then arbitrary.
            with suppress(SolverError):
                return self._shared_fairly(state, found)
        return found

    @cached_property
    def _can_tie(self) -> bool:
        """Losses tell loads apart unless nothing with resistance lies between them."""
        case = self.case
        lossless = case.branches.r_pu == 0
        group = connected(case.from_bus[lossless], case.to_bus[lossless], len(case.buses))[case.load_bus]
        kinds = np.column_stack([group, self._rule.cost])[case.loads.pd_mw > 0]
        return len(np.unique(kinds, axis=0)) < len(kinds)

    def _shared_fairly(self, state: OperatingRanges, found: AcAnswer) -> AcAnswer:
        """The least Σ shed² / load among the last LP's optima. That is then solved for exactly,
        and kept unless it sheds more."""
        programme = self.programme
        search = self._search
        optimum = found.optimum
        cut = programme.cut.column
        tie = 1e-4
        undecided = (np.abs(optimum.reduced_cost[cut]) <= tie) & (found.problem.cost[cut] > 0)
        if undecided.sum() < 2:
            return found
        if found.forced or len(programme.controls.shunts) or not programme.controls.voltage:
            optimum = search.solve(found.problem)
        if not optimum.vertex:
            return found
        weight = np.zeros(len(optimum.x))
        weight[cut] = (state.demand > 0) / np.maximum(state.demand, 1e-8)
        shed = fairest(*search.solver.relaxation.last_programme(), optimum, weight, tie, origin=0 * weight).x

        def problem_for(dead: Flags) -> Instance:
            problem = programme.problem(state, self._rule.cost, dead | found.dead)
            problem.lower[cut] = np.clip(shed[cut] * (state.demand > 0), problem.lower[cut], problem.upper[cut])
            problem.lower[cut[state.demand < 0]] = found.problem.lower[cut[state.demand < 0]]
            return problem

        fair = settle(search, self._model, state, problem_for)
        cost = found.problem.cost[cut]
        allowance = self._model.precision.gap
        worse = cost @ (fair.optimum.x - optimum.x)[cut] > allowance + 1e-4 * cost @ optimum.x[cut]
        return found if worse or fair.forced or found.forced else fair


def _dead_load_mw(case: Case, states: StateBatch) -> Floats:
    """By state: the load on islands with no source of their own."""
    islands = island_labels(case, states.branch_out)
    demand_mw = states.demand_mw(case)
    supply_mw = island_sums(islands, case.generator_bus, states.available * case.generators.pmax_mw)
    supply_mw = supply_mw + island_sums(islands, case.load_bus, np.maximum(-demand_mw, 0))
    return (np.maximum(demand_mw, 0) * (supply_mw == 0)[islands[:, case.load_bus]]).sum(axis=1)


@lru_cache(maxsize=4)
def _settings_to_try(programme: AcProgramme) -> list[SetPoints]:
    """The operating point's own, with its set points brought within the limits. Where the controls may
    move, a point with wide margins comes first: every unit equally loaded, and the voltages and
    shunts that carry that load with the least loss."""
    case = programme.case
    controls = programme.controls
    network = programme.network
    own = SetPoints.of(case)
    low, high = case.buses.voltage_range
    own = replace(own, v_set=np.clip(own.v_set, low, high))
    # A fixed qg_mvar may lie outside the unit's range, which the LPs would not allow.
    own = replace(own, holds_voltage=own.holds_voltage | controls.voltage)
    if not (controls.voltage and controls.redispatch):
        return [own]
    state = StateBatch.intact(case)
    by_size = Participation.by_size(case)
    source_of_unit = np.unique(case.generator_bus, return_inverse=True)[1]
    output_mw = by_size.following(
        case.generators.pmax_mw[None], island_labels(case, state.branch_out), state.demand_mw(case)
    )
    least = sum_into(output_mw, source_of_unit, len(programme.source_bus)) / case.base_mva
    ranges = replace(OperatingRanges.of(case, state, source_of_unit), least_output=0.98 * least).take(0)

    def problem_for(dead: Flags) -> Instance:
        problem = programme.problem(ranges, np.ones(len(case.loads)), dead)
        problem.cost[programme.output.column] = 0.5
        problem.cost[network.loss.column] = 0.1
        # Room under the highest voltage, for buses that rise when load or a line drops.
        w = network.w.column[~dead]
        problem.upper[w] = ((high - 0.05 * (high - low)) ** 2)[~dead]
        for block in (network.tap_factor, network.shift, network.added_reactance, programme.moved):
            problem.bound(
                block.column, np.clip(programme.formulation.start, problem.lower, problem.upper)[block.column]
            )
        return problem

    try:
        x = (
            DiscreteSearch(programme, replace(_CLOSE, gap=1e-4, relative_gap=1e-5))
            .answer(ranges, problem_for)
            .optimum.x
        )
    except SolverError:
        return [own]
    shunt_mvar = own.shunt_mvar.copy()
    shunt_mvar[controls.shunts.rows] = x[network.susceptance.column] * case.base_mva
    v_set = np.clip(np.sqrt(np.maximum(x[network.w.column], 0)), np.maximum(low, 0.5), high)
    return [SetPoints(by_size, v_set, shunt_mvar, np.ones(len(case.generators), dtype=bool)), own]
