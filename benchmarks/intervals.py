"""How often the default study's 95 % intervals hold the true value, over many seeds."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import adequa
from benchmarks.harness import PROFILE_STUDIES, print_table

SEEDS = 200
INDICES = ("lole_h", "eens_mwh")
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


def rows() -> Iterator[list[str]]:
    for title, (name, options) in PROFILE_STUDIES.items():
        case = adequa.load_case(name)
        true = true_figures(case, **options)
        held = coverage(case, true, SEEDS, **options)
        yield [title, [*true][-1][0] or "", *(f"{held[key]:.1%} of {true[key]:.5g}" for key in true)]


def main() -> None:
    headings = ["Case", "Worst bus", "System LOLE", "System EENS", "Bus LOLE", "Bus EENS"]
    print_table(f"Intervals that hold the true value, over {SEEDS} seeds", headings, rows())


if __name__ == "__main__":
    main()
