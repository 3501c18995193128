"""States per second of a whole DC study, against one warm-started LP per state, on one core."""

import numpy as np
from threadpoolctl import threadpool_limits

import adequa
from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.shedding import Rule
from adequa.network.edits import scaled
from adequa.selection.sampling import sample
from benchmarks.harness import WarmLp, best_time, print_table

BASELINE_STATES = 10_000
STUDIES = [("rts79", 1.0, 2_000_000), ("rts79", 0.8, 1_000_000), ("rbts", 1.0, 2_000_000), ("rts96", 1.0, 100_000)]


def measure(name: str, rating_scale: float, samples: int) -> list[str]:
    given = adequa.load_case(name)
    case = scaled(given, 1, rating_scale)
    states, baseline = sample(case, 0, 0, BASELINE_STATES, with_hours=False), WarmLp(case)
    error_mw = np.abs(FastDc(case, Rule.pro_rata(case)).evaluate(states).shed_mw.sum(axis=1) - baseline.shed_mw(states))
    if error_mw.max() > 1e-4:
        raise SystemExit(f"{name}: the fast path differs from the baseline by {error_mw.max()} MW")
    plain = BASELINE_STATES / best_time(lambda: baseline.shed_mw(states))
    options = {"load": "peak", "rating_scale": rating_scale, "variance_reduction": "none", "samples": samples}
    fast = samples / best_time(lambda: adequa.run(given, workers=1, **options))
    return [name, f"{rating_scale:.0%}", f"{plain:,.0f}", f"{fast:,.0f}", f"{fast / plain:.0f}"]


if __name__ == "__main__":
    with threadpool_limits(1):
        headings = ["Case at peak", "Ratings", "Baseline, states/s", "Adequa, states/s", "Ratio"]
        print_table("DC sampling on one core", headings, (measure(*study) for study in STUDIES))
