"""States per second of a whole DC study, against one warm-started LP per state and against other tools."""

import numpy as np

import adequa
from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.shedding import Rule
from benchmarks.harness import baseline_seconds, best_time, pglib_case, plain_samples, print_table, timed
from benchmarks.peers import Pandapower, VeraGrid

# The samples of the study, of the baseline and of each other tool.
STUDIES = {
    "rts79": (4_000_000, 10_000, 100),
    "case2000_goc": (16_384, 500, 2),
    "case10000_goc": (16_384, 60, 0),
    "case2383wp_k": (8192, 500, 0),
}


def measure(name: str, samples: int, baseline_states: int, peer_states: int) -> list[str]:
    given, repeats = (adequa.load_case(name), 3) if name == "rts79" else (pglib_case(name), 1)
    case, states = plain_samples(given, baseline_states, load="peak")
    plain_s, shed_mw = baseline_seconds(case, states, repeats)
    error_mw = np.abs(FastDc(case, Rule.pro_rata(case)).evaluate(states).shed_mw.sum(axis=1) - shed_mw).max()
    if error_mw > 1e-3:
        raise SystemExit(f"{name}: the fast path differs from the baseline by {error_mw} MW")
    options = {"load": "peak", "variance_reduction": "none", "samples": samples}
    fast = samples / best_time(lambda: adequa.run(given, workers=1, **options), repeats)
    peers = ["", ""]
    for place, peer in enumerate((Pandapower(case), VeraGrid(case)) if peer_states else ()):
        peer.shed_mw(states.take(np.arange(1)))
        seconds, found_mw = timed(lambda peer=peer: peer.shed_mw(states.take(np.arange(peer_states))))
        agreed = np.count_nonzero(np.abs(found_mw - shed_mw[:peer_states]) < 0.5)
        peers[place] = f"{peer_states / seconds:.3g} ({agreed} of {peer_states})"
    return [f"`{name}`", *peers, f"{1 / plain_s:,.4g}", f"{fast:,.0f}", f"{fast * plain_s:.0f}", f"{error_mw:.0e}"]


if __name__ == "__main__":
    headings = ["Case at peak", "pandapower", "VeraGrid", "Baseline", "Adequa", "Ratio", "Largest difference, MW"]
    print_table("States a second, on one core", headings, (measure(name, *counts) for name, counts in STUDIES.items()))
