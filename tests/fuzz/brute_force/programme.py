"""Linear and quadratic programmes over named variables."""

import clarabel
import highspy
import numpy as np
from scipy import sparse

INFINITY = float("inf")


class Sum(dict):
    """A linear expression: coefficients by variable."""

    def __add__(self, other):
        return Sum({name: self.get(name, 0) + other.get(name, 0) for name in self | other})

    def __mul__(self, factor):
        return Sum({name: factor * value for name, value in self.items()})

    def __sub__(self, other):
        return self + other * -1


class Programme:
    def __init__(self):
        self.bounds = {}
        self.rows = []

    def variable(self, name, low=-INFINITY, high=INFINITY):
        self.bounds[name] = (low, high)
        return Sum({name: 1.0})

    def require(self, expression, low=-INFINITY, high=INFINITY):
        self.rows.append((expression, low, high))

    def _vector(self, expression):
        return np.array([expression.get(name, 0.0) for name in self.bounds])

    def _arrays(self):
        matrix = np.array([self._vector(row) for row, _, _ in self.rows])
        return matrix, np.array([row[1:] for row in self.rows], float), np.array(list(self.bounds.values()), float)

    def minimum(self, objective):
        """The least value, or None if there is no feasible point."""
        highs = self._solved(objective)
        return None if highs is None else highs.getObjectiveValue()

    def _solved(self, objective):
        matrix, row_bounds, bounds = self._arrays()
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("presolve", "off")
        highs.addVars(len(bounds), *bounds.T)
        highs.changeColsCost(len(bounds), np.arange(len(bounds)), self._vector(objective))
        row, column = np.nonzero(matrix)
        starts = np.searchsorted(row, np.arange(len(matrix)))
        highs.addRows(len(matrix), *row_bounds.T, len(row), starts, column, matrix[row, column])
        highs.run()
        return highs if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None

    def least_squares_among_optima(self, objective, weights):
        """By variable. The optima are the points that leave whatever has a multiplier where the LP put it."""
        matrix, row_bounds, bounds = self._arrays()
        found = self._solved(objective).getSolution()
        rows = np.vstack([matrix, np.eye(len(bounds))])
        low, high = np.vstack([row_bounds, bounds]).T
        value = np.append(found.row_value, found.col_value)
        held = (np.abs(np.append(found.row_dual, found.col_dual)) > 1e-7) | (low == high)
        capped, floored = ~held & np.isfinite(high), ~held & np.isfinite(low)
        problem = (
            sparse.csc_array(np.diag(self._vector(weights))),
            np.zeros(len(bounds)),
            sparse.csc_array(np.vstack([rows[held], rows[capped], -rows[floored]])),
            np.concatenate([value[held], high[capped] + 1e-9, 1e-9 - low[floored]]),
            [clarabel.ZeroConeT(int(held.sum())), clarabel.NonnegativeConeT(int(capped.sum() + floored.sum()))],
        )
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        # Asked for more digits than it can reach, the solver may wander off the optimum.
        for status in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
            for tolerance in (1e-13, 1e-12, 1e-11, 1e-10, 1e-9):
                for equilibrates in (True, False):
                    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
                    settings.equilibrate_enable = equilibrates
                    solution = clarabel.DefaultSolver(*problem, settings).solve()
                    if solution.status == status:
                        return dict(zip(self.bounds, solution.x, strict=True))
        raise ArithmeticError("the brute force found no fair split")
