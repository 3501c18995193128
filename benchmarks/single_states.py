"""One DC state and one market interval on a large network, against HiGHS from cold on the same problem."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import adequa
from adequa.evaluation.dc.plain_solver import PlainSolver
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.market import in_dc
from adequa.evaluation.market.clearing import Market
from adequa.evaluation.system import StudiedSystem
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.options.messages import options_from_keywords
from adequa.options.resolution import resolve
from adequa.wire.settings import as_studied, system_for
from benchmarks.harness import SYSTEMS, WarmLp, pglib_case, print_table, timed

CALIFORNIA = SYSTEMS / "california" / "CaliforniaTestSystem.m"


def studied(given: Case) -> StudiedSystem:
    options = resolve(options_from_keywords(load="peak"), given)
    return system_for(as_studied(given, options), options)


def state_row(name: str, path: Path) -> list[str]:
    system = studied(adequa.load_case(path))
    intact = StateBatch.intact(system.case)
    cold_s, shed_mw = timed(lambda: WarmLp(system.case).shed_mw(intact))
    first_s, found = timed(lambda: new_evaluator(system).evaluate(intact))
    if abs(found.shed_mw.sum() - shed_mw[0]) > 1e-3:
        raise SystemExit(f"{name}: {found.shed_mw.sum()} MW shed, and {shed_mw[0]} by the baseline")
    return [f"One state of `{name}`", f"{cold_s:.2f}", f"{first_s:.2f}", f"{first_s / cold_s:.2f}", "", ""]


def market_row(name: str) -> list[str]:
    """HiGHS is given only the last of the LPs that Adequa solves, in which curved costs have their final segments.
    Each further interval has 1 % less load."""
    system = studied(pglib_case(name))
    intact = StateBatch.intact(system.case)
    market = Market(system, minimum_outputs=True)
    first_s, _ = timed(lambda: market.clear_each(intact))
    dispatch = next(part for part in vars(market).values() if isinstance(part, in_dc.DcDispatch))
    solver = dispatch._solver
    last = solver._solved
    cold_s, plain = timed(lambda: PlainSolver(solver.problem).least_cost(last))
    if not np.isclose(last.cost @ plain.x, last.cost @ solver.least_cost(last).x, rtol=1e-6):
        raise SystemExit(f"{name}: the two solvers' costs differ")
    later = replace(StateBatch.intact(system.case, 5), load_scale=1 - 0.01 * np.arange(1, 6))
    further_s = timed(lambda: market.clear_each(later))[0] / len(later)
    cells = [cold_s, first_s, first_s / cold_s, further_s, further_s / cold_s]
    return [f"One interval of `{name}`", *(f"{cell:.2g}" for cell in cells)]


if __name__ == "__main__":
    adequa.run("rbts", samples=100, market=True, market_samples=2, workers=1)
    rows = [state_row("california", CALIFORNIA)] if CALIFORNIA.exists() else []
    headings = ["Work", "HiGHS, s", "Adequa, s", "Ratio", "Further, s", "Ratio"]
    print_table("From cold, on one core", headings, [*rows, market_row("case10000_goc")])
