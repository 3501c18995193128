"""Peak memory of a whole process as the number of samples grows."""

import os
import subprocess
import sys

from benchmarks.harness import print_table


def peak_mb(*arguments: str) -> float:
    process = subprocess.Popen([sys.executable, "-m", "adequa", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"adequa {' '.join(arguments)} failed")
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


if __name__ == "__main__":
    study = ["run", "rts79", "--load", "peak", "--variance-reduction", "none", "--workers", "1", "--samples"]
    peaks = {samples: peak_mb(*study, str(samples)) for samples in (300_000, 3_000_000, 15_000_000)}
    rows = [[f"{samples:,}", f"{mb:.0f}", f"{mb / peaks[300_000]:.2f}"] for samples, mb in peaks.items()]
    print_table("Memory of RTS-79 at peak", ["Samples", "Peak MB", "Ratio"], rows)
