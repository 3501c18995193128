"""`python -m tests.fuzz [FIRST_SEED [COUNT]]` checks many random systems, and shrinks the first that fails."""

import argparse
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from multiprocessing import get_context
from pathlib import Path
from pprint import pprint

from tests.fuzz.checks import CHECKS, Trial
from tests.fuzz.shrinking import fails, shrunk
from tests.fuzz.systems import FEATURES, random_system


def failures_of(seed):
    """Its first, if it has any."""
    trial = Trial(random_system(seed), seed)
    for name, check in CHECKS.items():
        try:
            check(trial)
        except Exception as error:
            where = traceback.extract_tb(error.__traceback__)[-1]
            text = " ".join(repr(error).replace("\\n", " ").split())[:240]
            return [(seed, name, f"{Path(where.filename).name}:{where.lineno}: {text}")]
    return []


def show_shrunk(seed, check):
    system = shrunk(random_system(seed), lambda smaller: fails(smaller, seed, check))
    print(f"\nSeed {seed} still fails {check} as:")
    tables = {name: rows for name, rows in system.tables.items() if rows}
    pprint(vars(system) | {"tables": tables}, width=160, sort_dicts=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, nargs="?", default=0)
    parser.add_argument("count", type=int, nargs="?", default=2000)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--no-shrinking", action="store_true")
    asked = parser.parse_args()
    seeds = range(asked.first, asked.first + asked.count)
    failures = []
    with ProcessPoolExecutor(asked.workers, get_context("spawn")) as pool:
        # By its own name, under which a spawned process can import it.
        from tests.fuzz.__main__ import failures_of

        for found in pool.map(failures_of, seeds):
            failures += found
            for seed, check, error in found:
                print(
                    f"Seed {seed} fails {check}, with {', '.join(random_system(seed).features)}:\n  {error}", flush=True
                )
    pairs = {pair for seed in seeds for pair in combinations(random_system(seed).features, 2)}
    every = len(list(combinations(FEATURES, 2)))
    print(f"{len(seeds):,} systems, with {len(pairs)} of {every} pairs of features: {len(failures)} disagreements")
    if failures and not asked.no_shrinking:
        show_shrunk(*failures[0][:2])
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
