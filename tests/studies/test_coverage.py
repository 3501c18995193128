"""The 95 % intervals hold the true value. `make bench` does this with 200 seeds."""

import numpy as np
import pytest

import adequa
from benchmarks.intervals import coverage, true_figures
from tests.support.networks import build, line, load, unit

# An honest interval misses more than 4 times in 20 about once in 400 tries.
SEEDS, LEAST = 20, 0.8


def test_on_rts79(rts79):
    assert min(coverage(rts79, {(None, "lole_h"): 10.52, (None, "eens_mwh"): 1300}, SEEDS, cov=0.02).values()) >= LEAST


def test_on_rbts_and_its_worst_bus(rbts):
    true = true_figures(rbts) | {(None, "lole_h"): 11.086, (None, "eens_mwh"): 132.69}
    assert ("6", "eens_mwh") in true
    assert min(coverage(rbts, true, SEEDS).values()) >= LEAST


def test_a_rarer_way_to_lose_load_is_not_missed():
    # Bus 2 is short with its line out and both its units, or with one unit and either part of the link's path.
    plant, line_out, spur_out = 20 / 5020, 20 / 896, 2 / 294
    case = build(
        generators=[
            unit("G", 2, 60, mttf_h=5000, mttr_h=20, units=2),
            unit("firm", 1, 90),
            unit("spare", 1, 60, mttf_h=5000, mttr_h=20),
        ],
        loads=[load(1, 10), load(2, 35)],
        branches=[
            line("12", 1, 2, failure_rate_per_yr=20, repair_h=10),
            line("23", 2, 3, failure_rate_per_yr=2, repair_h=30),
        ],
        links=[{"id": "K", "from_bus": "1", "to_bus": "3", "max_mw": 30, "failure_rate_per_yr": 20, "repair_h": 10}],
    )
    true = line_out * (plant**2 + 2 * plant * (1 - plant) * (1 - (1 - line_out) * (1 - spur_out)))
    found = [adequa.run(case, samples=8200, seed=seed, workers=1).system.lolp for seed in range(12)]
    assert sum(one.lower <= true <= one.upper for one in found) >= 10
    assert max(one.standard_error for one in found) < 0.1 * true


def test_a_unit_that_is_idle_anyway_loses_no_load_by_failing():
    case = build(
        generators=[unit("firm", 1, 60), unit("solar", 1, 50, mttf_h=500, mttr_h=20, series="sun")],
        loads=[load(1, 55)],
        series={"sun": [0, 1, 1, 0]},
    )
    lolp = adequa.run(case, samples=8200, workers=1).system.lolp
    assert (lolp.value, lolp.lower) == (0, 0)


def test_each_cause_has_an_interval_within_the_whole(rbts):
    result = adequa.run(rbts, samples=20_000, workers=1)
    causes = result.diagnosis
    assert causes.islanding_mwh.lower > 0.9 * causes.islanding_mwh.value > 0
    assert causes.generation_mwh.upper <= result.system.eens_mwh.upper
    assert causes.voltage_mwh.upper == 0


def test_on_a_copper_plate_whose_capacities_are_on_no_grid():
    # Load is lost when three or four of the units are out, and the convolution's rounding changes that in no state.
    out = 0.01
    units = [unit(f"G{at}", 1, 50 + at / 7, mttf_h=990, mttr_h=10) for at in range(4)]
    lolp = adequa.run(build(generators=units, loads=[load(1, 80)]), model="copperplate", workers=1).system.lolp
    true = 4 * out**3 * (1 - out) + out**4
    assert 0.8 * true < lolp.lower <= true <= lolp.upper < 1.2 * true


@pytest.mark.parametrize("profile", [(), np.linspace(0.5, 1, 8760)], ids=["at peak", "by the hour"])
def test_capacity_is_valued_in_rare_shortages_among_frequent_local_losses(profile):
    # One more MW at bus 1 helps just when the unit is out. Ten small loads are cut off 25 times as often.
    spurs = range(2, 12)
    case = build(
        generators=[unit("G", 1, 200, mttf_h=9990, mttr_h=10)],
        loads=[load(1, 100), *(load(bus, 1) for bus in spurs)],
        branches=[line(f"L{bus}", 1, bus, failure_rate_per_yr=2.2, repair_h=10) for bus in spurs],
        profile=profile,
    )
    results = [adequa.run(case, samples=20_000, seed=seed, workers=1) for seed in range(SEEDS)]
    found = [one.eens_mwh for result in results for one in result.diagnosis.bus_capacities if one.id == "1"]
    assert sum(one.lower <= 8760 / 1000 <= one.upper for one in found) >= LEAST * SEEDS
    assert sum(one.value > 3 * one.standard_error for one in found) == SEEDS
