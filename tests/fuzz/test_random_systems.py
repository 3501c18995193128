"""The first few systems of what `make fuzz` does."""

from itertools import combinations
from pathlib import Path

import pytest

from tests.fuzz.checks import CHECKS, Trial
from tests.fuzz.shrinking import shrunk
from tests.fuzz.systems import FEATURES, random_system

SEEDS = range(45)


# A market on a long string of buses takes minutes on a busy machine, and the usual limit would take that for a hang.
@pytest.mark.timeout(900)
@pytest.mark.parametrize("seed", SEEDS)
def test_every_check_holds(seed):
    trial = Trial(random_system(seed), seed)
    for check in CHECKS.values():
        check(trial)


def test_the_long_run_meets_every_pair_of_features_often():
    features = [set(random_system(seed).features) for seed in range(2000)]
    assert min(sum(own >= set(pair) for own in features) for pair in combinations(FEATURES, 2)) >= 40
    assert set().union(*features[: len(SEEDS)]) == set(FEATURES)


def test_the_brute_force_shares_no_code_with_the_product():
    sources = [*(Path(__file__).parent / "brute_force").glob("*.py")]
    assert len(sources) > 3
    assert not [source.name for source in sources if "adequa" in source.read_text()]


def test_shrinking_keeps_just_what_a_failure_needs():
    def has_a_failing_unit(system):
        return any("mttf_h" in unit for unit in system.tables["generators"])

    left = shrunk(random_system(1), has_a_failing_unit)
    ((unit,),) = [rows for rows in left.tables.values() if rows]
    assert unit.keys() == {"id", "bus", "pmax_mw", "mttf_h"}
