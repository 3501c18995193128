"""States per second of other tools' DC optimal power flows, against a whole study."""

import numpy as np

import adequa
from benchmarks.harness import baseline_seconds, pglib_case, plain_samples, print_table, timed
from benchmarks.peers import Pandapower, VeraGrid


def measure(name: str, count: int) -> list[str]:
    """With how many of the states each tool sheds the same in, within 0.5 MW."""
    given = adequa.load_case(name) if name == "rts79" else pglib_case(name)
    case, states = plain_samples(given, count, load="peak")
    shed_mw = baseline_seconds(case, states, 1)[1]
    cells = []
    for peer in (Pandapower(case), VeraGrid(case)):
        peer.shed_mw(states.take(np.arange(1)))
        seconds, found_mw = timed(lambda peer=peer: peer.shed_mw(states))
        cells.append(f"{count / seconds:.3g} ({np.count_nonzero(np.abs(found_mw - shed_mw) < 0.5)} of {count})")
    work = adequa.run(given, load="peak", variance_reduction="none", samples=16_384, workers=1).work
    return [f"`{name}`", *cells, f"{work.states / work.seconds:,.0f}"]


if __name__ == "__main__":
    rows = (measure(name, count) for name, count in [("rts79", 100), ("case2000_goc", 2)])
    print_table("States a second, on one core", ["Case at peak", "pandapower", "VeraGrid", "Adequa"], rows)
