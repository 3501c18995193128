"""The chunk runner: evaluate some states and their neighbours, and say what they are worth."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from adequa.evaluation.curves import shedding_over
from adequa.indices import frequency
from adequa.indices.frequency import Moves
from adequa.indices.tallies import Values
from adequa.model.arrays import Floats, Ints, distinct_keys
from adequa.model.outages import NORMAL
from adequa.model.outcome import LOSS_MW, Evaluator
from adequa.model.period import Period
from adequa.model.picks import Picks
from adequa.model.spans import Spans
from adequa.model.states import StateBatch
from adequa.model.tally import FAILURES_KEPT, WORST_KEPT, Suspect, Tally, worst_of

# A sample on a large network has a hundred neighbours, and a tilted one has many that shed. They would be
# nearly all of the work, so about this many are looked at: for a state that sheds, and for one that does not.
FEW_NEIGHBOURS, FEWEST_NEIGHBOURS, NO_NEIGHBOURS = (1.5, 1.5), (0.6, 0.03), (0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Assessed:
    """Distinct states. The spans run on past them, to their neighbours."""

    picks: Picks
    spans: Spans
    looked_at: Moves
    moves: Moves  # Those of them that could matter.
    neighbour: Ints  # By move: its state in the spans.
    values: Values

    def losses(self, period: Period) -> tuple[Floats, Callable[[Ints], StateBatch]]:
        """The weight of each span that loses load, and a function from some of those to typical states."""
        picks, spans = self.picks, self.spans
        losing = np.flatnonzero((spans.total_mw > LOSS_MW) & (spans.state < len(picks)))

        def states(places: Ints) -> StateBatch:
            own, span = picks.take(spans.state[losing[places]]), losing[places]
            if own.row is not None or not period.is_uniform:
                return period.at(own.states(), spans.start[span] if own.row is None else own.row)
            return period.steady(own.states()).at_scale(period.levels.mean_scale(spans.start[span], spans.stop[span]))

        return picks.weight[spans.state[losing]] * spans.share[losing], states

    def weighted_time(self, flags: np.ndarray) -> float:
        own = np.flatnonzero(flags & (self.spans.state < len(self.picks)))
        return float(self.picks.weight[self.spans.state[own]] @ self.spans.share[own])


def assess(
    period: Period,
    evaluator: Evaluator,
    picks: Picks,
    neighbours: tuple[float, float] | None,
    salt: int,
    repeats: Floats,
) -> Assessed:
    """With `neighbours`, only about so many are looked at. The salt makes that choice differ by chunk.
    A state that was drawn several times keeps them all, or its samples' errors would not be independent."""
    spans = shedding_over(period, evaluator, picks)
    sheds = spans.mean_mw > 0
    looked_at = Moves.of(picks)
    if neighbours:
        looked_at = looked_at.thinned(
            picks, np.where(repeats > 1, 1e12 * any(neighbours), np.where(sheds, *neighbours)), salt
        )
    moves = looked_at.that_matter(picks, sheds, evaluator.traits)
    # Many of the neighbours have just been evaluated.
    keys = picks.keys[moves.state] - picks.words[moves.event] + picks.words[moves.other]
    first, repeat_of = distinct_keys(np.append(picks.keys, keys))
    unseen = first >= len(picks)
    if unseen.any():
        new = moves.take(first[unseen] - len(picks))
        spans = Spans.joined([spans, shedding_over(period, evaluator, picks.moved(new.state, new.event, new.other))])
    neighbour = np.where(unseen, len(picks) + np.cumsum(unseen) - 1, first)[repeat_of[len(picks) :]]
    crossings = frequency.crossings(period.case, spans, moves, neighbour)
    return Assessed(picks, spans, looked_at, moves, neighbour, Values.of(period.case, picks.cause, spans, crossings))


def findings(found: Assessed, square_weight: Floats, count: int) -> Tally:
    """What a tally keeps beside the indices' sums. `square_weight` is Σ weight² for each distinct state."""
    picks, spans = found.picks, found.spans
    failed = np.unique(spans.state[spans.failed & (spans.state < len(picks))])[:FAILURES_KEPT]
    failures = [
        Suspect(0, picks.events_of(one), row=None if picks.row is None else int(picks.row[one])) for one in failed
    ]
    return Tally(count, worst=_worst(found), failures=tuple(failures)).with_sums(
        weight=picks.weight.sum(),
        failed=found.weighted_time(spans.failed),
        de_energised=found.weighted_time(spans.de_energised),
        solves=spans.solves,
        saved=_saved(found, square_weight),
    )


def _worst(found: Assessed) -> tuple[Suspect, ...]:
    sheds = np.flatnonzero(found.spans.mean_mw[: len(found.picks)] > 0)
    picks, shed_mw = found.picks.take(sheds), found.spans.mean_mw[sheds]
    if picks.row is None:
        # On a large network a state's probability underflows, and any order will do.
        return suspects(picks, shed_mw * (picks.probability() if picks.merges_like else picks.weight), exact=True)
    return suspects(picks, shed_mw * picks.weight, exact=False)


def suspects(picks: Picks, shed_mw: Floats, *, exact: bool) -> tuple[Suspect, ...]:
    """The worst of some states, with those that differ only in their row taken together."""
    merged = replace(picks, row=None, weight=shed_mw).distinct()[0]
    top = np.argsort(-merged.weight, kind="stable")[:WORST_KEPT]
    return worst_of(
        tuple(Suspect(int(merged.keys[one]), merged.events_of(one), float(merged.weight[one]), exact) for one in top)
    )


def _saved(found: Assessed, square_weight: Floats) -> Floats:
    """By chain: Σ weight · (the MW shed, less those with the chain normal), and Σ of its square."""
    picks, spans, outages = found.picks, found.spans, found.picks.outages
    failed = np.bincount(spans.state, spans.failed, spans.state_count) > 0
    counts = (found.moves.other == NORMAL) & ~failed[found.moves.state] & ~failed[found.neighbour]
    moves = found.moves.take(counts)
    saved_mw = (spans.mean_mw[moves.state] - spans.mean_mw[found.neighbour[counts]]) * moves.stands_for
    saved_mw *= np.abs(saved_mw) > 1e-6 * spans.mean_mw[moves.state]
    like = outages.like if picks.merges_like else np.arange(len(outages))
    size = np.maximum(np.bincount(like, minlength=len(outages))[like], 1)
    parts = [(picks.weight[moves.state] * saved_mw, size), (square_weight[moves.state] * saved_mw**2, size**2)]
    by_event = (np.bincount(like[moves.event], part, len(outages))[like] / shared for part, shared in parts)
    return np.array([np.bincount(outages.chain, part, len(outages.label)) for part in by_event])
