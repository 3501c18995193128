"""AC states of whole networks: how many end with a verified answer, and against IPOPT on the same states.

The command line may give the count of states, the count that IPOPT also solves, and some of the networks.
"""

import sys

import numpy as np

from adequa.evaluation.evaluators import new_evaluator
from benchmarks.dc_speed import pglib_names
from benchmarks.harness import pglib_case, plain_sampling, print_table, timed
from benchmarks.ipopt import Ipopt

HEADINGS = [
    *("Case", "Verified", "Certified", "Adequa, ms", "Slowest, s"),
    *("IPOPT converged", "IPOPT's slowest, s", "Ratio", "Ratio where solved for", "Most above IPOPT, MW"),
]


def row(name: str, count: int, compared: int) -> list[str]:
    """Neither side's time includes what it does once for a network. Ratios are over the states that both take."""
    method = plain_sampling(pglib_case(name), model="ac", load="peak")
    system = method.system
    states = system.period.conditions(method.stream()[1](np.arange(count)))
    evaluator = new_evaluator(system)
    evaluator.evaluate(states.take(np.arange(1)))
    runs = [timed(lambda state=state: evaluator.evaluate(states.take(np.array([state])))) for state in range(count)]
    seconds = np.array([spent for spent, _ in runs])
    failed, solved = (np.array([getattr(found, flag)[0] for _, found in runs]) for flag in ("failed", "solved"))
    cells = [f"`{name}`", f"{count - failed.sum()} of {count}", f"{count - solved.sum()}"]
    cells += [f"{seconds.mean() * 1e3:,.0f}", f"{seconds.max():.2f}"]
    if not compared:
        return cells + [""] * 5
    peer = Ipopt(system.case)
    peer_s, peer_mw = np.array([timed(lambda state=state: peer.shed_mw(states, state)) for state in range(compared)]).T
    own_s, solved = seconds[:compared], solved[:compared]
    above_mw = np.array([found.shed_mw.sum() for _, found in runs[:compared]]) - peer_mw
    return [
        *cells,
        f"{np.isfinite(peer_mw).sum()} of {compared}",
        f"{peer_s.max():.2f}",
        f"{peer_s.sum() / own_s.sum():.1f}",
        f"{peer_s[solved].sum() / own_s[solved].sum():.1f}" if solved.any() else "",
        f"{np.nanmax(np.append(above_mw, 0)):.2f}",
    ]


if __name__ == "__main__":
    count, compared = map(int, sys.argv[1:3] or (50, 50))
    names = sys.argv[3:] or [*pglib_names(0, 10_000), "case_ACTIVSg2000", "case_ACTIVSg10k"]
    print_table("AC states at peak, on one core", HEADINGS, (row(name, count, compared) for name in names))
