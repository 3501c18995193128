"""Default studies of real-size systems: the time to 1 %, and the savings against paired studies."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import adequa
from adequa.model.case import Case
from benchmarks.dc_speed import baseline_for_a_while
from benchmarks.harness import SYSTEMS, pglib_case, plain_samples, print_table, timed

PAIRED_SAMPLES = 8000


def time_row(title: str, given: Case) -> tuple[list[str], adequa.Result]:
    baseline_s, _ = baseline_for_a_while(*plain_samples(given, 100))
    seconds, result = timed(lambda: adequa.run(given, workers=1))
    figures = [f"{index.value:,.1f}" for index in (result.system.lole_h, result.system.eens_mwh)]
    return [title, f"{result.work.states:,}", *figures, f"{seconds:.0f}", f"{seconds / baseline_s:,.0f}"], result


def never_failing(case: Case, name: str) -> Case:
    units, branches = case.generators, case.branches
    return replace(
        case,
        generators=replace(units, mttf_h=np.where(units.id == name, np.inf, units.mttf_h)),
        branches=replace(branches, failure_rate_per_yr=branches.failure_rate_per_yr * (branches.id != name)),
    )


def saving_rows(case: Case, result: adequa.Result) -> Iterator[list[str]]:
    top = {one.id: one.eens_mwh for one in result.diagnosis.outages[:10]}
    plans = {name: never_failing(case, name) for name in top}
    for plan in adequa.compare(case, plans, samples=PAIRED_SAMPLES, seed=1, workers=1).plans:
        own, paired = top[plan.name], plan.eens_saved_mwh
        apart = abs(own.value - paired.value) / np.hypot(own.standard_error, paired.standard_error)
        yield [plan.name, *(f"{one.value:.1f} ± {one.standard_error:.1f}" for one in (own, paired)), f"{apart:.1f}"]


def main() -> None:
    headings = ["Case", "Samples", "LOLE, h", "EENS, MWh", "Seconds", "Warm LPs in that time"]
    synthetic = replace(pglib_case("case_ACTIVSg10k"), profile=adequa.load_case("rts79").profile)
    print_table("To 1 %, on one core", headings, [time_row("`case_ACTIVSg10k`, RTS profile", synthetic)[0]])
    if (SYSTEMS / "texas2000").exists():
        texas = adequa.load_case(SYSTEMS / "texas2000")
        row, result = time_row("`texas2000`", texas)
        print_table("To 1 %, on one core", headings, [row])
        headings = ["If it never failed", "From the study, MWh", "From a paired one", "Standard errors apart"]
        print_table("The ten largest savings of texas2000", headings, saving_rows(texas, result))


if __name__ == "__main__":
    main()
