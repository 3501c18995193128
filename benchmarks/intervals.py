"""How often the default study's 95 % intervals hold the true value, over many seeds.

The command line may give the count of seeds, and of random systems.
"""

import sys
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

import adequa
from benchmarks.harness import PROFILE_STUDIES, SYSTEMS, print_table
from tests.support.networks import extended, unit, with_pockets

INDICES = ("lole_h", "eens_mwh")
FAULTS = SYSTEMS.parent / "faults" / "numbers"
# By bus, or None for the system, and index.
Figures = dict[tuple[str | None, str], float]


def coverage(case: adequa.Case, true: Figures, seeds: int, **options: Any) -> Figures:
    results = [adequa.run(case, seed=seed, workers=1, **options) for seed in range(seeds)]
    return {
        (bus, index): float(np.mean([one.lower <= value <= one.upper for one in estimates]))
        for (bus, index), value in true.items()
        for estimates in [[getattr(result.bus(bus) if bus else result.system, index) for result in results]]
    }


def true_figures(case: adequa.Case, **options: Any) -> Figures:
    """For the system and the bus of most EENS. RBTS is enumerated. RTS-79 has too many states for that, so it
    is sampled, on another seed, to a tenth of the error."""
    small = len(case.components.id) <= 20
    method = {"method": "enumerate", "min_probability": 1e-13} if small else {"cov": 0.001, "seed": 10**6}
    result = adequa.run(case, **method, **options)
    worst = max(result.buses, key=lambda bus: bus.eens_mwh.value)
    return {(one.bus or None, index): getattr(one, index).value for one in (result.system, worst) for index in INDICES}


def _every_estimate(result: adequa.Result) -> np.ndarray:
    """The system, the areas and the buses, by LOLE, EENS and frequency, by value, error and the two bounds."""
    places = [result.system, *result.areas, *result.buses]
    estimates = [[getattr(place, index) for index in (*INDICES, "lolf")] for place in places]
    return np.array([[[one.value, one.standard_error, one.lower, one.upper] for one in own] for own in estimates])


def held(case: adequa.Case, seeds: int, **options: Any) -> tuple[np.ndarray, float]:
    """How often each interval holds a truth that is above 0, and the system's largest ratio of its standard error to
    its true spread. The truth is enumerated where it can be, and otherwise comes from 50 times the samples."""
    results = [adequa.run(case, seed=seed, workers=1, **options) for seed in range(seeds)]
    found = np.array([_every_estimate(result) for result in results])
    options.pop("samples", None)
    if len(case.components.id) <= 20:
        method = {"method": "enumerate", "min_probability": 1e-14}
    else:
        method = {"samples": 50 * results[0].work.states, "seed": 10**6}
    true = _every_estimate(adequa.run(case, workers=1, **method, **options))[..., 0]
    rounding = 1e-5 * true
    holds = (found[..., 2] - rounding <= true) & (true <= found[..., 3] + rounding)
    error = np.sqrt((found[:, 0, :, 1] ** 2).mean(axis=0))
    return holds.mean(axis=0)[true > 0], float((error / found[:, 0, :, 0].std(axis=0, ddof=1).clip(1e-12)).max())


def rows(seeds: int, random_systems: int) -> Iterator[list[str]]:
    families = {title: [(adequa.load_case(name), options)] for title, (name, options) in PROFILE_STUDIES.items()}
    if FAULTS.exists():
        families["RTS-79 with a town on two weak lines"] = [(adequa.load_case(FAULTS / "pocket-missed"), {})]
        families["118 buses, 2,048 samples"] = [(adequa.load_case(FAULTS / "bus-intervals-118"), {"samples": 2048})]
    families["Random, with pockets and radial lines"] = [(with_pockets(seed), {}) for seed in range(random_systems)]
    for title, studies in families.items():
        shares, ratios = zip(*(held(case, seeds, **options) for case, options in studies), strict=True)
        every = np.concatenate(shares)
        yield [title, f"{len(every):,}", f"{every.min():.1%}", f"{every.mean():.1%}", f"{max(ratios):.2f}"]


def paired_rows(seeds: int) -> Iterator[list[str]]:
    """On RBTS, against enumeration."""
    rbts = adequa.load_case("rbts")
    exactly = {"method": "enumerate", "min_probability": 1e-12}
    plans = {
        "unit": extended(rbts, generators=[unit("new", 3, 20, mttf_h=1950, mttr_h=50)]),
        "line": extended(rbts, branches=[rbts.branches.rows()[4] | {"id": "second"}]),
    }

    def savings(**options: Any) -> list:
        outcomes = sorted(adequa.compare(rbts, plans, workers=1, **options).plans, key=lambda one: one.name)
        return [saved for one in outcomes for saved in (one.lole_saved_h, one.eens_saved_mwh, one.lolf_saved)]

    def credits(**options: Any) -> list:
        found = adequa.credit(rbts, "G2_3", workers=1, **options)
        return [found.elcc_mw, found.efc_mw]

    for title, figures in [("`compare`", savings), ("`credit`", credits)]:
        true = [one.value for one in figures(**exactly)]
        holds = [
            [one.lower <= value <= one.upper for one, value in zip(figures(seed=seed), true, strict=True)]
            for seed in range(seeds)
        ]
        shares = np.mean(holds, axis=0)
        yield [title, str(len(shares)), f"{shares.min():.1%}", f"{shares.mean():.1%}", ""]


def main() -> None:
    seeds, random_systems = map(int, sys.argv[1:] or (200, 20))
    headings = ["Case", "Intervals", "Least", "Mean", "Standard error over true spread"]
    print_table(f"Intervals that hold the true value, over {seeds} seeds", headings, chain(rows(seeds, random_systems), paired_rows(seeds)))


if __name__ == "__main__":
    main()
