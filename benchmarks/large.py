"""Large networks in DC, and the AC models on networks of some size, each on one worker."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import adequa
from benchmarks.harness import pglib_case, print_table, timed, whole_process


def dc_rows(folder: Path) -> Iterator[list[str]]:
    for name in ("case7336_epigrids", "case20758_epigrids", "case78484_epigrids", "case_ACTIVSg10k", "case_ACTIVSg70k"):
        case = pglib_case(name)
        adequa.write_case(case, folder / name)
        options = ["--workers", "1", "--samples", "1000", "--variance-reduction", "none", "--json"]
        seconds, mb, printed = whole_process("run", str(folder / name), *options)
        state_ms = json.loads(printed)["work"]["seconds"]
        yield [
            f"`{name}`",
            f"{seconds:.0f}",
            f"{mb:,.0f}",
            f"{state_ms:.1f}",
            f"{state_ms * 1e6 / len(case.buses):.0f}",
        ]


def ac_row(name: str, model: str) -> list[str]:
    """The samples double until the standard error of EENS is within 5 %. The time is the last study's."""
    case, samples = pglib_case(name), 512
    while True:
        seconds, result = timed(lambda count=samples: adequa.run(case, model=model, samples=count, workers=1))
        eens = result.system.eens_mwh
        if eens.standard_error <= 0.05 * eens.value:
            figure = f"{eens.value:,.0f} ± {eens.standard_error / eens.value:.1%}"
            return [f"`{name}`", f"`{model}`", f"{result.work.states:,}", figure, f"{seconds:.0f}"]
        samples *= 2


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(
            "1,000 samples in DC",
            ["Case", "Seconds", "Peak MB", "ms a state", "ns a state and bus"],
            dc_rows(Path(scratch)),
        )
    rows = (ac_row(*study) for study in [("case500_goc", "linear-ac"), ("case118_ieee", "ac")])
    print_table("AC studies to 5 % on EENS", ["Case", "Model", "AC samples", "EENS, MWh", "Seconds"], rows)
