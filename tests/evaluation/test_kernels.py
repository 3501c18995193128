"""The compiled code on a hard network, its random draws, and its cache."""

import os
import subprocess
import sys

import numpy as np
from pytest import approx

from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.dc.kernels.basis import PIVOTS
from adequa.evaluation.dc.plain_solver import PlainSolver
from adequa.evaluation.shedding import Rule
from adequa.selection import streams
from adequa.selection.kernels.draws import draw_events
from benchmarks.harness import WarmLp, pglib_case, plain_samples

ONE_KERNEL = """
from adequa.network.elimination import EliminatedNetwork
print(EliminatedNetwork.one_node().is_regular)
"""


def test_states_that_take_hundreds_of_pivots_shed_what_a_general_solver_finds():
    case, states = plain_samples(pglib_case("case2869_pegase"), 160, load="peak")
    evaluator = FastDc(case, Rule.pro_rata(case))
    found = evaluator.evaluate(states)
    assert not found.failed.any()
    hard = np.flatnonzero(found.solved)
    assert found.shed_mw[hard].sum(axis=1) == approx(WarmLp(case).shed_mw(states.take(hard)), abs=1e-3)
    pivots = []
    for state in hard:
        evaluator.evaluate(states.take(state[None]))
        pivots.append(evaluator._kernel.reduced.lp.counts[PIVOTS])
    assert max(pivots) > 150


def test_a_fair_split_with_leeway_is_the_plain_solvers_to_a_few_kilowatts():
    case, states = plain_samples(pglib_case("case300_ieee"), 40, load="peak", rating_scale=0.8)
    evaluator = FastDc(case, Rule.pro_rata(case))
    problem, solver = evaluator.problem, evaluator.solver
    moved_mw = []
    for row in range(len(states)):
        state = problem.state(states, row, evaluator.rule.cost)
        assert solver.optimise(state)
        cheapest_mw = problem.shed_mw(state, solver.reduced.lp.x)
        assert solver._share(5e-4)
        found_mw = problem.shed_mw(state, solver.reduced.lp.x)
        assert found_mw == approx(problem.shed_mw(state, PlainSolver(problem).fair_shedding(state).x), abs=5e-3)
        moved_mw.append(np.abs(found_mw - cheapest_mw).max())
    assert max(moved_mw) > 1


def test_compiled_draws_are_those_of_the_plain_streams():
    key, numbers = streams.keys(7, ["two states", "three states"]), np.arange(100, 600)
    first_event, chance = np.array([0, 1, 3]), np.array([0.3, 0.1, 0.25])
    found = np.zeros((2, 1000), dtype=np.int64)
    count = draw_events(key, first_event, chance, np.array([0.3, 0.35]), numbers, np.zeros(2), found)
    first, second = streams.uniform(streams.streams(key[:, None], numbers))
    holds = np.column_stack([first < 0.3, second < 0.1, (second >= 0.1) & (second < 0.35)])
    assert np.array_equal(found[:, :count], np.nonzero(holds))


def test_code_is_compiled_once_and_says_so_and_needs_no_cache(tmp_path):
    def announces(folder):
        environment = os.environ | {"ADEQUA_CACHE_DIR": str(folder)}
        done = subprocess.run([sys.executable, "-c", ONE_KERNEL], env=environment, capture_output=True, text=True)
        assert done.stdout == "True\n"
        return "Compiling" in done.stderr

    assert [announces(tmp_path / "cache") for _ in range(2)] == [True, False]
    (tmp_path / "file").touch()
    assert announces(tmp_path / "file" / "cannot be made")
