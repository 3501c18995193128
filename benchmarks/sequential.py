"""Sequential DC years, against one warm-started LP per hour.

RTS-GMLC is not part of Adequa. The variable RTS_GMLC names its folder.
"""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from adequa.wire.periods import period_for

import adequa
from adequa.model.case import Case
from adequa.model.tables import Loads
from adequa.network.failures import outages_of
from adequa.selection.histories import simulate
from adequa.wire.options import options_from_keywords, resolve
from adequa.wire.settings import as_studied
from benchmarks.harness import baseline_seconds, print_table, timed

GMLC = Path(os.environ.get("RTS_GMLC", Path(__file__).parents[2] / "shared/systems/rts-gmlc"))


def with_load_added(case: Case, area_mw: float) -> Case:
    """Flat, and shared among each area's loads by their size."""
    area = np.unique(case.buses.area[case.load_bus], return_inverse=True)[1]
    added_mw = area_mw * case.loads.pd_mw / np.bincount(area, case.loads.pd_mw)[area]
    added = [
        row | {"id": f"added {row['id']}", "pd_mw": mw, "series": "flat"}
        for row, mw in zip(case.loads.rows(), added_mw.tolist(), strict=True)
    ]
    return replace(
        case, loads=Loads.from_rows([*case.loads.rows(), *added]), series={**case.series, "flat": np.ones(case.hours)}
    )


def row(title: str, given: Case, years: int) -> list[str]:
    """The baseline goes through the first year's hours in order, without the storage and the DC link."""
    options = resolve(options_from_keywords(method="sequential"), given)
    case = as_studied(given, options)
    timeline = simulate(outages_of(case), period_for(case, options), 0, np.arange(1))
    hours = timeline.states_in(timeline.piece_at(np.arange(float(case.hours))))
    plain_s = baseline_seconds(case, hours, 2)[0] * case.hours * years
    fast_s, result = timed(lambda: adequa.run(given, method="sequential", years=years, workers=1))
    return [
        title,
        f"{years:,}",
        f"{result.system.lole_h.value:.3g}",
        f"{plain_s:,.0f}",
        f"{fast_s:.2f}",
        f"{plain_s / fast_s:,.0f}",
    ]


def rows() -> Iterator[list[str]]:
    yield row("RTS-79", adequa.load_case("rts79"), 1000)
    if GMLC.exists():
        yield row("RTS-GMLC, 700 MW more in each area", with_load_added(adequa.load_case(GMLC), 700), 100)
    else:
        print(f"RTS-GMLC is not at {GMLC}, and is left out.")


if __name__ == "__main__":
    print_table(
        "Sequential years, on one core", ["Case", "Years", "LOLE, h", "Baseline, s", "Adequa, s", "Ratio"], rows()
    )
