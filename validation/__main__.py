"""Print the published tables beside Adequa's figures, or those named: `python -m validation thesis`."""

from benchmarks.harness import run_modules

run_modules("validation", "enumeration linear_ac ranking selection thesis stuck_breakers tables files")
