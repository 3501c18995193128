"""Peak memory of a whole process as the samples and the years grow."""

from collections.abc import Iterator

from benchmarks.harness import print_table, whole_process

STUDIES = {
    "samples": (["--load", "peak", "--variance-reduction", "none", "--samples"], 2_000_000),
    "years": (["--method", "sequential", "--years"], 2000),
}


def rows() -> Iterator[list[str]]:
    for unit, (flags, count) in STUDIES.items():
        few, many = (whole_process("run", "rts79", "--workers", "1", *flags, str(n))[1] for n in (count, 20 * count))
        yield [f"{count:,} {unit}", f"{few:.0f}", f"{many:.0f}", f"{many / few:.2f}"]


if __name__ == "__main__":
    print_table("Peak memory of RTS-79", ["Study", "MB", "With 20 times as many", "Ratio"], rows())
