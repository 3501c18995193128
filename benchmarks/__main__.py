"""Run the engine's benchmarks, or those named: `python -m benchmarks dc_speed`."""

from benchmarks.harness import run_modules

IN_DC = "dc_speed other_tools single_states precision intervals large_studies sequential capacity"
run_modules("benchmarks", f"{IN_DC} ac_speed ac_networks contingencies equivalents large memory reading hourly_reading")
