"""The error and the speed of studies on equivalents, against the whole network, on one core."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

import adequa
from adequa.model.case import Case
from adequa.network.dc import incidence
from benchmarks.harness import pglib_case, print_table, timed

STUDY_AREA = "111-124"
# As the paper's section 4 cuts its lists.
AS_PUBLISHED = {"reliable_outside": True, "keep_generators": 6, "keep_loads": 10, "keep_branches": 12}


def two_areas() -> Case:
    case = adequa.load_case("rts96")
    return replace(
        case, buses=replace(case.buses, type=np.where(case.buses.area == "3", 4, case.buses.type))
    ).in_service()


def connected_tenth(case: Case) -> list[str]:
    """The buses nearest to the first, by the number of branches."""
    ends = incidence(case)
    return list(case.buses.id[breadth_first_order(ends.T @ ends, 0, directed=False)[0][: len(case.buses) // 10]])


def outside_share(case: Case, area: list[str], **options: Any) -> float:
    """Of the area's EENS, what goes when no unit outside it fails."""
    units = case.generators
    sound = replace(case, generators=replace(units, mttf_h=np.where(np.isin(units.bus, area), units.mttf_h, np.inf)))
    results = [adequa.run(one, samples=2048, **options) for one in (case, sound)]
    whole, rest = (sum(result.bus(bus).eens_mwh.value for bus in area) for result in results)
    return 1 - rest / whole


def row(title: str, case: Case, area: Any, samples: int, settings: dict[str, Any], **options: Any) -> list[str]:
    reducing_s, (reduced, response) = timed(lambda: adequa.equivalent(case, area, **settings, **options))
    whole_s, reduced_s = (
        timed(lambda one=one: adequa.run(one, samples=samples, workers=1, **options))[0] for one in (case, reduced)
    )
    found = response.reduction
    errors = (f"{one.value:.2%} ± {one.standard_error:.2%}" for one in (found.mean_error, found.weighted_error))
    times = [f"{reducing_s:.1f}", f"{whole_s:.1f}", f"{reduced_s:.1f}", f"{whole_s / reduced_s:.1f}"]
    return [title, f"{found.buses_removed:,} of {found.buses_before:,}", *errors, *times]


def rows() -> Iterator[list[str]]:
    yield row("Two areas of RTS-96", two_areas(), STUDY_AREA, 100_000, {}, load="peak")
    yield row("The same, as published", two_areas(), STUDY_AREA, 100_000, AS_PUBLISHED, load="peak")
    case = pglib_case("case2000_goc")
    area = connected_tenth(case)
    scale = next(one for one in np.arange(1.1, 1.4, 0.025) if outside_share(case, area, load_scale=one) >= 0.5)
    yield row(f"`case2000_goc`, load at {scale:.1%}", case, area, 16_384, {"tolerance": 0.02}, load_scale=scale)


def main() -> None:
    headings = [
        "Case",
        "Fewer buses",
        "Mean error",
        "Weighted error",
        "Reducing, s",
        "Whole, s",
        "Equivalent, s",
        "Ratio",
    ]
    print_table("Equivalents", headings, rows())


if __name__ == "__main__":
    main()
