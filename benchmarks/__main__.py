"""Run the engine's benchmarks, or those named: `python -m benchmarks dc_speed`."""

from benchmarks.harness import run_modules

run_modules("benchmarks", "dc_speed precision intervals sequential ac_speed equivalents large memory reading")
