"""The chunk runner: evaluate some states, and sum them into a tally."""

from adequa.evaluation.curves import trace
from adequa.indices import frequency, tallies
from adequa.model.case import Case
from adequa.model.outcome import Evaluator
from adequa.model.spans import Levels
from adequa.model.states import StateBatch
from adequa.model.tally import Tally


def assess(case: Case, evaluator: Evaluator, selected: StateBatch, levels: Levels) -> Tally:
    first, drawn = selected.distinct()
    states = selected.take(first)
    spans = trace(case, evaluator, states, levels)

    # Frequency compares states with their repairs, many of which have just been evaluated.
    state, component = frequency.repairs_that_matter(case, states, spans, evaluator.traits)
    both = states.followed_by(states.repaired(state, component))
    first, number = both.distinct()
    if len(unseen := first[len(states) :]):
        spans = spans.followed_by(trace(case, evaluator, both.take(unseen), levels))
    repairs = frequency.Repairs(state, number[len(states) :], case.components.repair_rate[component])

    return tallies.tally(case, states, drawn, selected.weight, spans, frequency.crossings(case, spans, repairs))
