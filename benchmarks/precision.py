"""The time to 1 % on EENS and LOLE over the load profile, against plain sampling with the baseline."""

from collections.abc import Iterator
from statistics import mean

import adequa
from benchmarks.harness import PROFILE_STUDIES, baseline_seconds, plain_samples, print_table, timed, whole_process

SEEDS, PLAIN_SAMPLES = 10, 4_000_000


def rows() -> Iterator[list[str]]:
    for title, (name, options) in PROFILE_STUDIES.items():
        case = adequa.load_case(name)
        plain = adequa.run(case, variance_reduction="none", samples=PLAIN_SAMPLES, workers=1, **options).system
        needed = (
            PLAIN_SAMPLES * max(100 * one.standard_error / one.value for one in (plain.lole_h, plain.eens_mwh)) ** 2
        )
        plain_s = needed * baseline_seconds(*plain_samples(case, 10_000, **options))[0]
        runs = [
            timed(lambda case=case, seed=seed, options=options: adequa.run(case, seed=seed, workers=1, **options))
            for seed in range(SEEDS)
        ]
        fast_s, samples = mean(seconds for seconds, _ in runs), mean(result.work.states for _, result in runs)
        yield [
            title,
            f"{needed / 1e6:.1f} million",
            f"{plain_s:,.0f}",
            f"{samples:,.0f}",
            f"{fast_s:.2f}",
            f"{plain_s / fast_s:,.0f}",
        ]


if __name__ == "__main__":
    headings = ["Case", "Plain samples needed", "With the baseline, s", "Adequa's samples", "Adequa, s", "Ratio"]
    print_table("Time to 1 %, on one core", headings, rows())
    commands = (["--help"], ["run", "rts79"])
    times = ([f"`adequa {' '.join(one)}`", f"{min(whole_process(*one)[0] for _ in range(3)):.2f}"] for one in commands)
    print_table("Whole processes", ["Command", "Seconds"], times)
