"""The 95 % intervals hold the true value. `make bench` does this with 200 seeds."""

from benchmarks.intervals import coverage, true_figures

# An honest interval misses more than 4 times in 20 about once in 400 tries.
SEEDS, LEAST = 20, 0.8


def test_on_rts79(rts79):
    assert min(coverage(rts79, {(None, "lole_h"): 10.52, (None, "eens_mwh"): 1300}, SEEDS, cov=0.02).values()) >= LEAST


def test_on_rbts_and_its_worst_bus(rbts):
    true = true_figures(rbts) | {(None, "lole_h"): 11.086, (None, "eens_mwh"): 132.69}
    assert ("6", "eens_mwh") in true
    assert min(coverage(rbts, true, SEEDS).values()) >= LEAST
