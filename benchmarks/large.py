"""Whole processes on large networks and with the AC models, each on one worker."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import adequa
from benchmarks.harness import pglib_case, print_table, whole_process

STUDIES = [
    ("case10000_goc", "--samples 2048"),
    ("case30000_goc", "--samples 256"),
    ("case500_goc", "--model linear-ac --cov 0.05"),
    ("case118_ieee", "--model ac --cov 0.05"),
]


def rows(folder: Path) -> Iterator[list[str]]:
    for name, flags in STUDIES:
        adequa.write_case(pglib_case(name), folder / name)
        seconds, mb = whole_process("run", str(folder / name), "--workers", "1", *flags.split())
        yield [f"`{name}`", f"`{flags}`", f"{seconds:.0f}", f"{mb:,.0f}"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table("Large studies", ["Case", "Options", "Seconds", "Peak MB"], rows(Path(scratch)))
