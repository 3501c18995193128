"""The non-divergent optimal power flow (F. Yang, A Comprehensive Approach for Bulk Power System Reliability
Assessment, Georgia Tech, 2007, section 3.5.2).

Any point is a true solution of the network with fictitious injections the size of its mismatches. One variable scales
them all (equation 3.12), and each step takes away as much of them as it can. A step is a small LP in the controls,
with only the limits that are violated, linearised by co-states; a power flow then finds the states that it leads to.

The thesis stops at a feasible point. Here that point must also be shown to be the optimum, which it is not where
losses make the optimum curved; the interior-point method then takes over.

Here a state is a state variable of the power flow, such as a voltage. The co-states of a quantity are its adjoint
variables: its derivatives with respect to each equation's mismatch.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from adequa.evaluation.ac.algebra import Instance, Optimum
from adequa.evaluation.ac.equations import EquationSystem
from adequa.evaluation.ac.programme import AcProgramme
from adequa.evaluation.solvers import Solution, SolverError, run
from adequa.model.arrays import Flags, Floats, Ints

_MOST_STEPS = 8
# The most limits of one step's LP, and how many may join it at a time.
_MOST_LIMITS = 40
_LIMITS_AT_A_TIME = 8
_VIOLATED = 1e-8
# What moving a control by 1 pu costs, beside 1 for the cheapest load.
_MOVE_COST = 1e-4
# The method gives up where an LP with no cost on moves would beat the step by this many times the allowed gap.
_MOST_GAP_MULTIPLE = 20
# A load whose reduced cost is below this ties with the others that do.
_TIE = 1e-4
# With less generation to spare than this share of the load, the losses will take it all.
_LEAST_SPARE = 0.01
_SMALL_ISLAND = 4  # Buses.
# The share of the mismatches that a step may leave, and still be worth another.
_SLOWEST = 0.25
# The method gives up at a step that removes less than this share of the mismatches.
_LEAST_SHARE_REMOVED = 0.05


class _NotSettledError(SolverError):
    """The state is left to the interior-point method."""


@dataclass(frozen=True, eq=False)
class _Roles:
    is_state: Flags
    controls: Ints
    main_slack: int  # The state that takes up the balance of the largest island, unless that is small.


def _roles(programme: AcProgramme, problem: Instance) -> _Roles:
    """Divide the columns into states and controls, as a power flow does. A bus whose units have a reactive range is a
    PV bus, and each island's reference is its slack bus."""
    grid = programme.grid
    is_state = np.zeros(len(problem.cost), dtype=bool)
    is_state[programme.formulation.state[problem.holds]] = True
    holds_voltage = problem.can_move[grid.reactive.column]
    is_state[grid.reactive.column[holds_voltage]] = True
    is_state[grid.magnitude_variable.column[grid.unit_buses[holds_voltage]]] = False
    is_reference = problem.reference == np.arange(len(problem.reference))
    is_state[grid.angle_variable.column[is_reference]] = False
    is_state[grid.slack.column[is_reference]] = True
    buses_of = np.bincount(problem.reference[problem.reference >= 0], minlength=1)
    main_slack = grid.slack.column[buses_of.argmax()] if buses_of.max() > _SMALL_ISLAND else -1
    return _Roles(is_state, np.flatnonzero(problem.can_move & ~is_state), main_slack)


class _Linearisation:
    """The power flow's Jacobian at a point."""

    def __init__(self, equations: EquationSystem, x: Floats) -> None:
        self._equations = equations
        self._x = x
        self.mismatch = equations.mismatches(x)
        equations.factorise(x, equations.no_multipliers, np.full(len(x), 1e-10))

    def newton_step(self, mismatch: Floats) -> Floats:
        """The step of the states that takes a mismatch away."""
        return self._equations.solve(np.zeros(len(self._x)), -mismatch)[: len(self._x)]

    def whole_step(self, of_controls: Floats, share: float) -> Floats:
        """Complete a step of the controls with the change in the states that follows, when `share` of the mismatches is
        removed as well."""
        return of_controls + self.newton_step(
            self._equations.jacobian_times(self._x, of_controls) + share * self.mismatch
        )

    def co_states(self, weight: Floats) -> Floats:
        """The derivative of the sum weight · x of the states with respect to each row's mismatch."""
        return self._equations.solve(-weight, self._equations.no_multipliers)[len(self._x) :]

    def slopes(self, co_states: Floats) -> Floats:
        """The derivative, with respect to each column, of the sum that has these co-states."""
        return self._equations.gradient(self._x, co_states)


class _StepProgramme:
    """The LP of one step. Its variables are each control's rise, each control's fall, and the share of the mismatches
    that is removed."""

    def __init__(self, highs: highspy.Highs, problem: Instance, roles: _Roles, x: Floats, at: _Linearisation) -> None:
        self._highs = highs
        self._problem = problem
        self._roles = roles
        self._x = x
        self._at = at
        self.limits: list[int] = []
        controls = roles.controls
        room = np.concatenate([(problem.upper - x)[controls], (x - problem.lower)[controls], [1]])
        highs.clearModel()
        highs.addVars(len(room), np.zeros(len(room)), np.minimum(room, 1e3))

    def add_limits(self, states: Ints) -> None:
        """Add a row that keeps each of these states within its bounds, to first order."""
        problem = self._problem
        for state in states.tolist():
            weight = np.zeros(len(self._x))
            weight[state] = 1
            co_states = self._at.co_states(weight)
            slopes = self._at.slopes(co_states)[self._roles.controls]
            row = np.concatenate([slopes, -slopes, [co_states @ self._at.mismatch]])
            used = np.flatnonzero(np.abs(row) > 1e-8)
            least, most = (bound[state] - self._x[state] for bound in (problem.lower, problem.upper))
            self._highs.addRow(least, most, len(used), used, row[used])
            self.limits.append(state)

    def solve(self, move_cost: float) -> Solution:
        cost = self._problem.cost[self._roles.controls]
        penalty = self._problem.cost.max() * (1 + np.abs(self._at.mismatch).sum())
        costs = np.concatenate([move_cost + cost, move_cost - cost, [-penalty]])
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        return run(self._highs)

    def step_of(self, solution: Solution) -> Floats:
        rise, fall = solution.x[:-1].reshape(2, -1)
        of_controls = np.zeros(len(self._x))
        of_controls[self._roles.controls] = rise - fall
        return self._at.whole_step(of_controls, solution.x[-1])

    def step_within_limits(self) -> tuple[Floats, float]:
        """Solve the LP, adding the limits that its step violates until there are none. Returns the step, and the share
        of the mismatches that it removes."""
        problem = self._problem
        while True:
            solution = self.solve(_MOVE_COST)
            # Where a large island lacks generation every loss counts, and the optimum is curved.
            if np.abs(solution.row_dual[np.equal(self.limits, self._roles.main_slack)]).sum() > 0.1:
                raise _NotSettledError
            step = self.step_of(solution)
            excess = np.maximum(self._x + step - problem.upper, problem.lower - self._x - step) * self._roles.is_state
            excess[self.limits] = 0
            violated = np.flatnonzero(excess > _VIOLATED)
            if not len(violated):
                return step, float(solution.x[-1])
            if len(self.limits) + len(violated) / 3 > _MOST_LIMITS:
                raise _NotSettledError
            self.add_limits(violated[np.argsort(-excess[violated], kind="stable")[:_LIMITS_AT_A_TIME]])


class NonDivergentOpf:
    """`tolerance` is for the sum of the mismatches, and `gap` for the objective."""

    def __init__(self, programme: AcProgramme, equations: EquationSystem, tolerance: float, gap: float) -> None:
        self._programme = programme
        self._equations = equations
        self._tolerance = tolerance
        self._gap = gap
        self._highs = highspy.Highs()
        self._highs.silent()
        for name, value in {"parallel": "off", "presolve": "off", "simplex_iteration_limit": 5000}.items():
            self._highs.setOptionValue(name, value)

    def solve(self, problem: Instance, start: Floats) -> Optimum:
        """Find the optimum from `start`. Raises SolverError where it cannot be found, or shown to be optimal, in a few
        steps."""
        equations = self._equations
        roles = _roles(self._programme, problem)
        if roles.main_slack >= 0 and self._programme.spare_share(problem) < _LEAST_SPARE:
            raise _NotSettledError
        equations.activate(roles.is_state, problem.holds)
        least = float(problem.cost[problem.cost > 0] @ problem.lower[problem.cost > 0])
        x = np.clip(np.where(problem.cost > 0, problem.lower, start), problem.lower, problem.upper)
        limits = np.flatnonzero(roles.is_state & ~problem.can_move)
        if len(limits) > _MOST_LIMITS:
            raise _NotSettledError
        for count in range(_MOST_STEPS):
            at = _Linearisation(equations, x)
            lp = _StepProgramme(self._highs, problem, roles, x, at)
            lp.add_limits(limits)
            step, share = lp.step_within_limits()
            limits = np.array(lp.limits, dtype=np.int64)
            sheds = problem.cost @ (x + step) > least + 1e-9
            best = lp.solve(0) if sheds else None
            bound = problem.cost @ (x + lp.step_of(best)) if best else least
            if share < _LEAST_SHARE_REMOVED or problem.cost @ (x + step) - bound > _MOST_GAP_MULTIPLE * self._gap:
                break
            # What then lies beyond a limit is put on it, and the difference joins the fictitious injections.
            x = np.clip(self._power_flow(x, step, share, at), problem.lower, problem.upper)
            mismatch = np.abs(equations.mismatches(x)).sum()
            if mismatch <= self._tolerance and abs(problem.cost @ x - bound) <= self._gap:
                return self._optimum(problem, x, at, limits, best)
            # The first step is the one that finds most of the violations.
            if count and mismatch > max(_SLOWEST * np.abs(at.mismatch).sum(), self._tolerance):
                break
        raise _NotSettledError

    def _power_flow(self, x: Floats, step: Floats, share: float, at: _Linearisation) -> Floats:
        """Take the step, and solve the power flow there with the fictitious injections that remain, on the step's own
        Jacobian. If that diverges, the step is halved, twice at most."""
        equations = self._equations
        for length in (1, 1 / 2, 1 / 4):
            moved = equations.moved(x, length * step)
            last = np.inf
            for count in range(8):
                mismatch = equations.mismatches(moved) - (1 - length * share) * at.mismatch
                size = np.abs(mismatch).sum()
                if size < self._tolerance / 10 or (count == 7 and size < last):
                    return moved
                if not size < 2 * last:
                    break
                last = size
                moved = equations.moved(moved, at.newton_step(mismatch))
        raise _NotSettledError

    def _optimum(
        self, problem: Instance, x: Floats, at: _Linearisation, limits: Ints, best: Solution | None
    ) -> Optimum:
        price = np.zeros(len(x))
        if best:
            price[limits] = best.row_dual
        co_states = at.co_states(price)
        reduced_cost = problem.cost - at.slopes(co_states)
        # An LP ends at a vertex, so it cannot share the shedding among loads that tie.
        if np.count_nonzero((problem.curvature > 0) & problem.can_move & (np.abs(reduced_cost) < _TIE)) > 1:
            raise _NotSettledError
        return Optimum(x, co_states, reduced_cost, problem.objective(x))
