"""Sequential DC years, against one warm-started LP per hour."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import adequa
from adequa.model.case import Case
from adequa.model.tables import Loads
from adequa.options.messages import options_from_keywords
from adequa.options.resolution import resolve
from adequa.selection.histories import simulate
from adequa.wire.settings import as_studied, system_for
from benchmarks.harness import SYSTEMS, baseline_seconds, print_table, timed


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


def row(title: str, given: Case, years: int, baseline_hours: int, model: str = "dc") -> list[str]:
    """The baseline goes through some hours of the first year in order, without the storage and the DC link."""
    options = resolve(options_from_keywords(method="sequential"), given)
    system = system_for(as_studied(given, options), options)
    timeline = simulate(system.outages, system.period, 0, np.arange(1))
    first_hour = (given.hours - baseline_hours) // 2
    hours = timeline.piece_at(first_hour + np.arange(float(baseline_hours)))
    states = system.period.conditions(timeline.states_in(hours.segment, hours.row))
    plain_s = baseline_seconds(system.case, states, 1)[0] * given.hours
    seconds, result = timed(lambda: adequa.run(given, method="sequential", years=years, model=model, workers=1))
    ratio = [f"{plain_s:.3g}", f"{plain_s * years / seconds:,.0f}"] if model == "dc" else ["", ""]
    return [title, f"{years:,}", f"{result.system.lole_h.value:.3g}", f"{seconds / years:.3g}", *ratio]


def rows() -> Iterator[list[str]]:
    adequa.run("rbts", method="sequential", years=2, workers=1)
    yield row("RTS-79", adequa.load_case("rts79"), 1000, 8736)
    if (SYSTEMS / "rts-gmlc").exists():
        stressed = with_load_added(adequa.load_case(SYSTEMS / "rts-gmlc"), 700)
        yield row("RTS-GMLC, 700 MW more in each area", stressed, 100, 8784)
    if (SYSTEMS / "texas2000").exists():
        texas = adequa.load_case(SYSTEMS / "texas2000")
        yield row("`texas2000`", texas, 16, 200)
        yield row("`texas2000`, copper plate", texas, 1000, 1, model="copperplate")


if __name__ == "__main__":
    print_table(
        "Sequential years, on one core",
        ["Case", "Years", "LOLE, h", "Adequa, s a year", "Baseline, s a year", "Ratio"],
        rows(),
    )
