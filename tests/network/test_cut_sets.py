"""Two-branch cuts, against taking every pair out."""

from itertools import combinations

import numpy as np
import pytest

import adequa
from adequa.network.cut_sets import two_branch_cuts
from adequa.network.islands import labels_without
from tests.support.networks import build, line, load, unit


@pytest.mark.parametrize("seed", range(10))
def test_they_are_the_pairs_that_make_one_more_island(seed):
    ends = np.random.default_rng(seed).integers(1, 17, (22, 2))
    branches = [line(f"L{number}", start, end) for number, (start, end) in enumerate(ends.tolist()) if start != end]
    case = build(generators=[unit("G", branches[0]["from_bus"], 10)], loads=[], branches=branches)

    def islands(*out):
        return len(set(labels_without(case, np.isin(np.arange(len(branches)), out))))

    in_a_loop = [one for one in range(len(branches)) if islands(one) == islands()]
    expected = {pair for pair in combinations(in_a_loop, 2) if islands(*pair) > islands()}
    assert {tuple(sorted(pair)) for pair in two_branch_cuts(case).tolist()} == expected


def test_a_study_sums_the_cuts_that_no_sample_would_meet():
    # Round a ring of 12 lines, the load opposite the unit is lost when a line is out on each side. The 400 spurs make
    # the pairs too many to try them all.
    rates = {"failure_rate_per_yr": 0.0876, "repair_h": 10}
    ring = [line(f"R{bus}", bus, bus % 12 + 1, **rates) for bus in range(1, 13)]
    spurs = [line(f"S{bus}", bus - 1 if bus > 13 else 1, bus, **rates) for bus in range(13, 413)]
    case = build(generators=[unit("G", 1, 100)], loads=[load(7, 10)], branches=ring + spurs)
    found = adequa.run(case, samples=2000, workers=1).system.lole_h.value
    assert found == pytest.approx(36 * 1e-4**2 * 8760, rel=0.01)
