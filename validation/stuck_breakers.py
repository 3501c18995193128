"""What hidden failures add to Table 5.12 of F. Yang's thesis, under both readings of its probability, "10e-2"."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import adequa
from adequa.model.case import Case
from benchmarks.harness import print_table
from validation.thesis import LOADS, PUBLISHED

CASE = "rts79-substations"
PROBABILITIES = (0.01, 0.1)
STUDY = {"model": "ac", "method": "enumerate", "branch_order": 1, "unit_order": 0, "min_probability": 1e-9}


def with_stuck_probability(probability: float) -> Case:
    case = adequa.load_case(CASE)
    stuck = np.full(len(case.substations), probability)
    return replace(case, substations=replace(case.substations, stuck_probability=stuck))


def rows() -> Iterator[list[str]]:
    cases = [with_stuck_probability(probability) for probability in PROBABILITIES]
    for (load, scale), (_, before, after) in zip(LOADS[CASE].items(), PUBLISHED["5.12", CASE, 1, 0], strict=True):
        without = adequa.run(CASE, load_scale=scale, ignore="hidden-failure", **STUDY).system.lolp.value
        ours = (adequa.run(case, load_scale=scale, **STUDY).system.lolp.value / without for case in cases)
        yield [load, *(f"{ratio - 1:.0%}" for ratio in (after[0] / before[0], *ours))]


if __name__ == "__main__":
    headings = ["Load", "Thesis", *(f"Adequa, breakers stick with {probability}" for probability in PROBABILITIES)]
    print_table("What hidden failures add to LOLP", headings, rows())
