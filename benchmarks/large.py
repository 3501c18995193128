"""Large networks in DC, and the AC models on networks of some size, each on one worker."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import adequa
from benchmarks.harness import pglib_case, print_table, timed, whole_process


def dc_rows(folder: Path) -> Iterator[list[str]]:
    for name, samples in [("case10000_goc", 2048), ("case30000_goc", 256)]:
        adequa.write_case(pglib_case(name), folder / name)
        seconds, mb = whole_process("run", str(folder / name), "--workers", "1", "--samples", str(samples))
        yield [f"`{name}`", f"{samples:,}", f"{seconds:.0f}", f"{mb:,.0f}"]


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
        print_table("Whole processes in DC", ["Case", "Samples", "Seconds", "Peak MB"], dc_rows(Path(scratch)))
    rows = (ac_row(*study) for study in [("case500_goc", "linear-ac"), ("case118_ieee", "ac")])
    print_table("AC studies to 5 % on EENS", ["Case", "Model", "AC samples", "EENS, MWh", "Seconds"], rows)
