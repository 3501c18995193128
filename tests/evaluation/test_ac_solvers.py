"""The AC methods one by one: the block factor against dense algebra, and each method against another."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from adequa.evaluation.ac.equations import EquationSystem
from adequa.evaluation.ac.models import AC
from adequa.evaluation.ac.non_divergent import NonDivergentOpf
from adequa.evaluation.ac.programme import AcProgramme
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.shedding import OptimalShedding
from adequa.evaluation.remedies import EVERY_REMEDY
from adequa.evaluation.shedding import Rule
from adequa.model.states import StateBatch
from benchmarks.harness import pglib_case, plain_samples
from tests.support.networks import build, line, load, random_ac_network, unit


def intact_problem(case):
    programme = AcProgramme(case, EVERY_REMEDY, tuple(case.generator_bus.tolist()))
    ranges = OperatingRanges.of(case, StateBatch.intact(case), np.arange(len(case.generators))).take(0)
    return programme, programme.problem(ranges, np.ones(len(case.loads)), np.zeros(len(case.buses), dtype=bool))


@pytest.mark.parametrize("seed", range(8))
def test_the_factor_solves_the_matrix_of_finite_differences_and_counts_its_signs(seed):
    programme, problem = intact_problem(random_ac_network(seed))
    equations = EquationSystem(programme.formulation)
    equations.activate(problem.can_move, problem.holds)
    rng = np.random.default_rng(seed)
    x = programme.formulation.start + 0.05 * rng.normal(size=equations.columns) * problem.can_move
    y = rng.normal(size=equations.rows) * 10.0 ** -(seed % 4 * 2)
    diagonal = rng.uniform(0.1, 10, equations.columns)
    nudges = np.eye(equations.columns)[problem.can_move]

    def jacobian(at):
        # Central differences are exact for quadratics.
        return np.array([equations.mismatches(at + one) - equations.mismatches(at - one) for one in nudges]).T / 2

    hessian = np.array([y @ (jacobian(x + one) - jacobian(x)) for one in nudges]) + np.diag(diagonal[problem.can_move])
    matrix = np.block([[hessian, jacobian(x).T], [jacobian(x), np.zeros((len(y), len(y)))]])
    right = rng.normal(size=equations.columns + equations.rows)
    is_active = np.append(problem.can_move, problem.holds)
    curves_upward = equations.factorise(x, y, diagonal)
    found = equations.solve(right[: len(x)], right[len(x) :])
    assert found[is_active] == approx(np.linalg.solve(matrix, right[is_active]), rel=1e-4, abs=1e-4)
    assert curves_upward == (np.count_nonzero(np.linalg.eigvalsh(matrix) < 0) == len(y))


def test_the_non_divergent_opf_settles_an_overloaded_feeder_by_itself():
    case = build(
        buses=[{"id": bus, "vmin": 0.9, "vmax": 1} for bus in "12"],
        generators=[unit("G", 1, 200, qmin_mvar=-90, qmax_mvar=90)],
        loads=[load(2, 120)],
        branches=[line("L", 1, 2, 1e-4, 100, r_pu=0.04)],
    )
    programme, problem = intact_problem(case)
    method = NonDivergentOpf(programme, EquationSystem(programme.formulation), 5e-6, 2e-5)
    found = method.solve(problem, programme.formulation.start)
    # 100 MW leave at 1 pu, and 4 MW are lost. Of one more MW, 8 % would be.
    assert found.x[programme.cut.column] == approx([0.24], abs=1e-4)
    assert programme.multiplier(found) == approx([0.92], abs=1e-3)
    assert programme.prices(found) == approx([0, 1], abs=1e-3)


@pytest.mark.parametrize("name", ["case162_ieee_dtc", "case179_goc", "case300_ieee"])
def test_hard_networks_shed_the_same_with_and_without_the_shortcuts(name):
    case, states = plain_samples(pglib_case(name), 8, load="peak", model="ac")
    quick, plain = (
        OptimalShedding(case, Rule.pro_rata(case), AC, EVERY_REMEDY, shortcuts=shortcuts).evaluate(states)
        for shortcuts in (True, False)
    )
    assert not quick.failed.any()
    assert quick.shed_mw.any()
    assert quick.shed_mw.sum(axis=1) == approx(plain.shed_mw.sum(axis=1), abs=0.05)


def test_a_state_past_its_budget_is_unsolved(rts79):
    states = replace(StateBatch.intact(rts79, 2), load_scale=np.array([1, 1.3]))
    outcome = OptimalShedding(rts79, Rule.pro_rata(rts79), AC, EVERY_REMEDY, budget=3).evaluate(states)
    assert outcome.failed.tolist() == [False, True]
    assert not outcome.shed_mw.any()


@pytest.mark.parametrize(("spurs", "unsolved"), [(2, False), (26, True)])
def test_a_state_with_too_many_buses_to_de_energise_is_unsolved(spurs, unsolved):
    """Each spur's capacitor lifts its end to 1 / (1 - 0.5 · 0.6) = 1.43 times the source's voltage."""
    ends = range(2, 2 + spurs)
    case = build(
        generators=[unit("G", 1, 100, qmin_mvar=-9000, qmax_mvar=9000)],
        loads=[load(1, 10), *(load(end, 1) for end in ends)],
        branches=[line(f"L{end}", 1, end, x_pu=0.5) for end in ends],
        shunts=[{"id": f"C{end}", "bus": str(end), "bs_mvar": 60} for end in ends],
    )
    outcome = OptimalShedding(case, Rule.pro_rata(case), AC, EVERY_REMEDY).evaluate(StateBatch.intact(case, 1))
    assert outcome.failed.tolist() == [unsolved]
    assert outcome.shed_mw.sum() == approx(0 if unsolved else spurs, abs=0.01)
