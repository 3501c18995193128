"""Why hidden failures add less than in Table 5.12 of F. Yang's thesis: the events that shed, and their weight."""

from collections.abc import Iterator

import adequa
from adequa.analyses.evaluate import evaluate_states
from adequa.options.messages import options_from_keywords
from benchmarks.harness import print_table
from validation.thesis import PUBLISHED

CASE = "rts79-substations"
STUDY = {"model": "ac", "method": "enumerate", "branch_order": 1, "unit_order": 0, "min_probability": 1e-9}
# Its section 5.1.3.
PUBLISHED_CONTINGENCIES = 47


def rows() -> Iterator[list[str]]:
    case = adequa.load_case(CASE)
    events = [
        event
        for event in adequa.outages(case).events
        if event.chain.startswith("branch:") and event.name.endswith(" stuck") and " and " not in event.name
    ]
    states = [event.state for event in events]
    outcomes = evaluate_states(case, options_from_keywords(model="ac"), states, explain=False, at_peak=True)
    shedding = [event for event, outcome in zip(events, outcomes.outcomes, strict=True) if outcome.shed_mw > 0.001]
    yield ["Hidden-failure contingencies that shed load", f"{PUBLISHED_CONTINGENCIES}", f"{len(shedding)}"]
    yield ["How often they occur, a year", "", f"{sum(event.frequency_per_yr for event in shedding):.3f}"]

    nothing_out = adequa.run(case, method="enumerate", order=0).covered_probability
    yield ["Probability that nothing else is out", "", f"{nothing_out:.3f}"]

    _, before, after = PUBLISHED["5.12", CASE, 1, 0][0]
    without, whole = (adequa.run(case, ignore=kind, **STUDY).system.lolf.value for kind in ("hidden-failure", None))
    yield ["Frequency that they add in Table 5.12, a year", f"{after[1] - before[1]:.3f}", f"{whole - without:.3f}"]


if __name__ == "__main__":
    print_table("Hidden failures at peak", ["At peak load", "Thesis", "Adequa"], rows())
