"""What a plant of like units would save if it never failed, from samples whose neighbours are thinned."""

import numpy as np

import adequa
from tests.support.networks import build, line, load, unit


def test_a_state_with_several_units_out_counts_in_the_saving():
    # Load is shed behind the line unless at least one of the plant's two units runs: 20 MW, with probability 0.04.
    plant = unit("P", 2, 100, units=2, mttf_h=40, mttr_h=10)
    others = [unit(f"G{number}", 1, 1 + number, mttf_h=990, mttr_h=10) for number in range(400)]
    case = build(
        generators=[plant, unit("F", 1, 100), *others],
        loads=[load(2, 70)],
        branches=[line("L", 1, 2, rate_mw=50)],
        profile=np.linspace(1, 1 - 1e-6, 1000),
    )
    savings = adequa.run(case, samples=30_000, variance_reduction="none", workers=1).diagnosis.outages
    found = next(one.eens_mwh for one in savings if one.id == "P")
    assert abs(found.value - 0.04 * 20 * 1000) < 4 * found.standard_error < 400
