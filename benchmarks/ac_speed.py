"""The AC models against pandapower's optimal power flow, and against each other, on one core."""

import numpy as np
from threadpoolctl import threadpool_limits

import adequa
from adequa.evaluation.ac.models import AC, LINEAR_AC, AcModel
from adequa.evaluation.ac.shedding import OptimalShedding
from adequa.evaluation.remedies import EVERY_REMEDY
from adequa.evaluation.shedding import Rule
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network.failures import outages_of
from adequa.selection.enumeration import Depth, enumerate_states
from benchmarks.harness import best_time, print_table, timed
from benchmarks.peers import Pandapower

# The peer takes each state afresh, so a random pick gives its mean time over them all.
PEER_STATES = 100


def ms_per_state(case: Case, model: AcModel, states: StateBatch) -> float:
    seconds = best_time(lambda: OptimalShedding(case, Rule.pro_rata(case), model, EVERY_REMEDY).evaluate(states), 2)
    return 1e3 * seconds / len(states)


def rows() -> list[list[str]]:
    case = adequa.load_case("rts79")
    listed = enumerate_states(outages_of(case), Depth(3), 1e-6, True)
    every = listed.take(np.arange(len(listed))).batch()
    some = every.take(np.random.default_rng(0).choice(len(every), PEER_STATES, replace=False))
    peer = Pandapower(case)
    # The first call compiles pandapower's own kernels.
    peer.shed_mw(some.take(np.arange(1)), ac=True)
    peer_s, peer_mw = timed(lambda: peer.shed_mw(some, ac=True))
    peer_ms = 1e3 * peer_s / len(some)
    table = []
    for states in (some, every):
        exact, linear = (ms_per_state(case, model, states) for model in (AC, LINEAR_AC))
        against_peer = [f"{peer_ms:.0f}", f"{np.isnan(peer_mw).sum()} of {len(some)}", f"{peer_ms / exact:.0f}"]
        table.append([f"{len(states):,}", f"{exact:.2f}", f"{linear:.2f}", f"{exact / linear:.1f}", *against_peer])
    return table


if __name__ == "__main__":
    with threadpool_limits(1):
        headings = [
            "States",
            "`ac`, ms",
            "`linear-ac`, ms",
            "`ac` / `linear-ac`",
            "`runopp`, ms",
            "Its failures",
            "`runopp` / `ac`",
        ]
        print_table("Third-order states of RTS-79 at peak", headings, rows())
