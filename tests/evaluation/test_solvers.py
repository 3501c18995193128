import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from adequa.evaluation import solvers
from adequa.evaluation.solvers import Bounds, InfeasibleError, LinearProgramme, SolverError

SUM = sparse.csc_array([[1.0, 1.0, 1.0]])


def adding_up_to(total):
    return Bounds(np.zeros(3), np.array([10.0, 10.0, 2.0]), np.array([total]), np.array([total]))


@pytest.mark.parametrize("solve", [solvers._active_set, lambda *problem: solvers._interior_point(*problem, 0)])
def test_both_quadratic_solvers_give_the_same_point_and_multipliers(solve):
    # The third is held at 2, and the other 9 splits 2 to 1, at a marginal cost of 6.
    solution = solve(SUM, np.array([1.0, 2.0, 1.0]), adding_up_to(11.0))
    assert solution.x == approx([6, 3, 2])
    assert solution.row_dual == approx([6])
    assert solution.reduced_cost == approx([0, 0, -4], abs=1e-7)


def test_a_quadratic_programme_with_no_answer_is_an_error():
    with pytest.raises(SolverError):
        solvers.least_squares(SUM, np.ones(3), adding_up_to(30.0))


def test_a_linear_programme_recovers_from_an_infeasible_solve():
    programme = LinearProgramme(SUM)
    cost = np.array([3.0, 2.0, 1.0])
    with pytest.raises(InfeasibleError):
        programme.solve(cost, adding_up_to(30.0))
    assert programme.solve(cost, adding_up_to(15.0)).x == approx([3, 10, 2])
