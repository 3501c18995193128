"""Least shedding by AC optimal power flow."""

from functools import cached_property, lru_cache

import numpy as np

from adequa.evaluation.ac import sensitivities
from adequa.evaluation.ac.algebra import Instance
from adequa.evaluation.ac.certificate import Centre, at_least_cost
from adequa.evaluation.ac.models import AcModel
from adequa.evaluation.ac.programme import AcProgramme, programme_for
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.search import BUDGET, AcAnswer, DiscreteSearch
from adequa.evaluation.ac.solver import OpfSolver, Precision
from adequa.evaluation.consequential import record_consequential
from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.dc.fixed_dispatch import WithoutRedispatch
from adequa.evaluation.evaluator import Evaluator, Traits
from adequa.evaluation.remedies import Remedies
from adequa.evaluation.shedding import Rule, shortages_mw
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags, Floats, in_slices
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.outcome import VOLTAGE, Outcome
from adequa.model.states import StateBatch
from adequa.model.tuning import CACHED_CELLS
from adequa.network.islands import island_sums
from adequa.network.live_islands import LiveIslands

# The solvers' own tolerance, in MW.
_ROUNDING_MW = 1e-4
# How far an answer that meets the exact equations may still be from the optimum.
_VERIFIED_MW = 0.01
# A load's last MW costs this much more than its first, so that loads that tie share in proportion.
_FAIRNESS = 1e-4


class OptimalShedding(Evaluator):
    """With `shortcuts` off, every state goes to the interior-point method."""

    def __init__(
        self,
        case: Case,
        rule: Rule,
        model: AcModel,
        remedies: Remedies,
        *,
        shortcuts: bool = True,
        budget: int = BUDGET,
    ) -> None:
        self.case = case
        self._rule = rule
        self._model = model
        self._remedies = remedies
        self._shortcuts = shortcuts
        self._budget = budget
        buses, self._source_of_unit = np.unique(case.generator_bus, return_inverse=True)
        self.programme = programme_for(case, remedies, tuple(buses.tolist()), model.linearised_at)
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
        solver = OpfSolver(
            self.programme, self._model.precision, _centre(self.programme), non_divergent=self._shortcuts
        )
        return DiscreteSearch(solver, verifies=self._model.verified, budget=self._budget)

    @cached_property
    def _in_dc(self) -> Evaluator:
        """The DC evaluator with the same remedial actions, so that what AC adds is the difference of two studies."""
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
        record_consequential(self.case, states, outcome)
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
        # An island that has some supply, but too little, must shed, so the certificate cannot hold there.
        may_certify = (outcome.island_shortage_mw <= _dead_load_mw(self.case, states) + _ROUNDING_MW) & self._shortcuts
        for rows in while_wanted(in_slices(len(states), len(self.programme.formulation.cost), CACHED_CELLS // 4)):
            if not len(rows):
                continue
            own = ranges.take(rows)
            problems = self._problems(own, np.zeros(own.q_min.shape, dtype=bool))
            is_certified, outcome.shed_mw[rows] = self._certified(own, problems, may_certify[rows])
            outcome.solved[rows] = ~is_certified
            for place in while_wanted(np.flatnonzero(~is_certified).tolist()):
                try:
                    self._record(self._answer(own.take(place), problems.take(place)), rows[place], outcome, bus_price)
                except SolverError:
                    outcome.failed[rows[place]] = True
        outcome.binds[:] = outcome.multiplier != 0
        outcome.unit_price[:] = bus_price[:, self.case.generator_bus]
        self._split_by_cause(states, outcome)
        outcome = outcome.take(repeat_of)
        outcome.solved[np.setdiff1d(np.arange(len(repeat_of)), first)] = False
        return outcome, bus_price[repeat_of]

    def _record(self, answer: AcAnswer, row: int, outcome: Outcome, bus_price: Floats) -> None:
        outcome.shed_mw[row] = self._shed_mw(answer.optimum.x)
        outcome.de_energised[row] = answer.forced
        if outcome.shed_mw[row].any():
            cost_unit = self._rule.cost_unit
            outcome.multiplier[row] = self.programme.multiplier(answer.optimum) * cost_unit
            bus_price[row] = np.maximum(self.programme.prices(answer.optimum), 0) * ~answer.dead * cost_unit

    def _split_by_cause(self, states: StateBatch, outcome: Outcome) -> None:
        """Attribute to voltage what AC sheds beyond DC. No cause may exceed the total, since AC can shed less than a
        simpler model where loads fall with the voltage."""
        total_mw = outcome.shed_mw.sum(axis=1)
        rows = np.flatnonzero(total_mw)
        in_dc = self._in_dc.evaluate(states.take(rows))
        # An island that a link alone feeds is energised in DC and dead here, and its load counts as islanded.
        islanded_mw = np.maximum(in_dc.island_shortage_mw, _dead_load_mw(self.case, states.take(rows)))
        outcome.island_shortage_mw[rows] = islanded_mw
        outcome.causes_mw[:] = np.minimum(outcome.causes_mw, total_mw[:, None])
        outcome.causes_mw[rows, VOLTAGE] = np.maximum(
            total_mw[rows] - np.maximum(in_dc.shed_mw.sum(axis=1), islanded_mw), 0
        )

    def _shed_mw(self, x: Floats) -> Floats:
        shed_mw = x[..., self.programme.cut.column] * self.case.base_mva
        return np.where(shed_mw > _ROUNDING_MW, shed_mw, 0)

    def _problems(self, states: OperatingRanges, removed: Flags) -> Instance:
        programme = self.programme
        problems = programme.problems(states, self._rule.cost, removed | _in_unloaded_island(programme, states))
        cut = programme.cut.column
        problems.curvature[:, cut] = _FAIRNESS * problems.cost[:, cut] / np.maximum(states.demand, 1e-6)
        return problems

    def _certified(self, states: OperatingRanges, given: Instance, may_certify: Flags) -> tuple[Flags, Floats]:
        """Which states the certificate settles, and what each of those sheds."""
        search = self._search
        problems = at_least_cost(given)
        search.hold_discrete_choices(problems)
        x = search.solver.centre.starts(self.programme.grid, problems)
        is_found = np.zeros(len(x), dtype=bool)
        for row in while_wanted(np.flatnonzero(may_certify).tolist()):
            found = search.solver.feasible_points.near(problems.take(row), x[row])
            if found is not None:
                is_found[row] = True
                x[row] = found
        if is_found.any():
            is_found &= search.passes_exact_check(states, x, problems.reference < 0)
        return is_found, self._shed_mw(x) * is_found[:, None]

    def _answer(self, state: OperatingRanges, whole: Instance) -> AcAnswer:
        """Solve one state in full. `whole` is its problem with nothing de-energised. Raises SolverError."""

        def problem_for(removed: Flags) -> Instance:
            return self._problems(state.take(None), removed[None]).take(0) if removed.any() else whole

        return self._search.answer(state, problem_for)


def _in_unloaded_island(programme: AcProgramme, states: OperatingRanges) -> Flags:
    """States by buses: whether the bus is in an island that has no load, and no link or transfer by which to reach one.
    Such an island is left dead."""
    case = programme.case
    islands = programme.islands(states.branch_out)
    outlets = np.append(case.link_ends.ravel(), programme.controls.transfer_bus)
    served = island_sums(islands, case.load_bus, states.demand > 0)
    return (served + island_sums(islands, outlets, np.ones((len(islands), len(outlets)))) == 0)[islands]


def _dead_load_mw(case: Case, states: StateBatch) -> Floats:
    """By state: the load on dead islands."""
    return LiveIslands.of(case, states).dead_load_mw(states).sum(axis=1)


@lru_cache(maxsize=8)
def _centre(programme: AcProgramme) -> Centre:
    case = programme.case
    source_of_unit = np.unique(case.generator_bus, return_inverse=True)[1]
    intact = OperatingRanges.of(case, StateBatch.intact(case), source_of_unit, redispatch=programme.controls.redispatch)
    problem = programme.problems(intact, np.ones(len(case.loads)), _in_unloaded_island(programme, intact)).take(0)
    return OpfSolver(programme, Precision(gap=1, mismatch=1)).find_centre(problem)
