"""A chunk of the sequential method: simulate some years, and sum them up."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from adequa.evaluation.chronology.screening import shedding_pieces
from adequa.evaluation.chronology.storage import Stores, with_chargers
from adequa.evaluation.models import new_evaluator, rule_for
from adequa.indices import chronology, tallies
from adequa.model.arrays import Floats, Ints, sum_into
from adequa.model.case import Case
from adequa.model.outages import NORMAL
from adequa.model.outcome import LOSS_MW
from adequa.model.picks import Picks
from adequa.model.states import StateBatch
from adequa.model.tally import FAILURES_KEPT, Suspect, Tally
from adequa.network.failures import outages_of
from adequa.selection import streams
from adequa.selection.histories import simulate
from adequa.studies.chunks import suspects
from adequa.studies.diagnosis import sensitivity_sums
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.periods import period_for

_LEAST_REPAIRS, _REPAIRS_TOGETHER = 64, 1024
_with_chargers = lru_cache(maxsize=2)(with_chargers)


def years_tally(case: Case, options: StudyOptions, years: Ints, diagnosed: int) -> Tally:
    period = period_for(case, options)
    evaluator = new_evaluator(case, options)
    rule = rule_for(case, options)
    timeline = simulate(outages_of(case), period, options.seed, years)
    has_stores = bool(case.generators.stores.any())
    pieces, spans = shedding_pieces(timeline, evaluator, by_hour=has_stores)
    if has_stores:
        stores = Stores(timeline, evaluator, new_evaluator(_with_chargers(case), options), rule.cost)
        operation = stores.operate(pieces, spans)
        notable = np.flatnonzero((operation.spans.total_mw > 0) | operation.spans.failed)
        pieces = operation.pieces.take(notable)
        spans = operation.spans.take(notable)
        output_mw = operation.output_mw[notable]

    def in_pieces(own: Picks, rows: Ints) -> StateBatch:
        idle = period.at(own.states(), pieces.row[rows])
        return stores.with_output(idle, output_mw[rows]) if has_stores else idle

    def states(rows: Ints) -> StateBatch:
        return in_pieces(picks.take(losing[rows]), losing[rows])

    def saved_by_repair_mw(rows: Ints, event: Ints) -> Floats:
        after = evaluator.evaluate(in_pieces(picks.moved(rows, event, 0 * event + NORMAL), rows))
        saved_mw = (spans.total_mw[rows] - after.shed_mw.sum(axis=1)) * ~(after.failed | spans.failed[rows])
        return saved_mw * (np.abs(saved_mw) > LOSS_MW)

    values = chronology.yearly_values(timeline, pieces, spans)
    draws = tallies.Draws(years - years[0], np.ones(len(years)), len(years))
    log, sums = chronology.history(timeline, pieces, spans.total_mw)
    share = (pieces.end - pieces.start) / period.hours
    picks = timeline.picks.take(pieces.state)
    losing = np.flatnonzero(spans.total_mw > LOSS_MW)
    sums |= draws.moments("main", values) | draws.steps("main", values, years[0])
    sums |= draws.batches("main", values, years) if options.batches else {}
    sums |= (
        sensitivity_sums(case, options, evaluator, share[losing], states, diagnosed, sampled=True) if diagnosed else {}
    )
    failures = tuple(
        Suspect(0, picks.events_of(one), row=int(pieces.row[one]))
        for one in np.flatnonzero(spans.failed)[:FAILURES_KEPT]
    )
    worst = suspects(picks.take(losing), (share * spans.total_mw)[losing], exact=False)
    return Tally(len(years), sums=sums, logs={"years": log}, worst=worst, failures=failures).with_sums(
        events=draws.events(values),
        failed=share @ spans.failed,
        de_energised=share @ spans.de_energised,
        solves=spans.solves,
        saved=_saved(picks, timeline.year_of(pieces.start), share, spans.total_mw, years, saved_by_repair_mw),
    )


def _saved(
    picks: Picks, year: Ints, share: Floats, shed_mw: Floats, years: Ints, by_repair_mw: Callable[[Ints, Ints], Floats]
) -> Floats:
    """By chain: the sum over the years of the MW shed, less those while the chain is normal; and of its square.
    Under a hazard the chance of being normal varies by the hour, so some pieces are evaluated again, repaired."""
    outages, count = picks.outages, len(years)

    def by_chain(listed: Ints | slice, values: Floats) -> Floats:
        cell = year[picks.state[listed]] * len(outages) + outages.like[picks.event[listed]]
        by_like = np.bincount(cell, values, count * len(outages)).reshape(count, -1)
        return sum_into(
            by_like[:, outages.like] / np.bincount(outages.like)[outages.like], outages.chain, len(outages.label)
        )

    while_out = by_chain(slice(None), (share * shed_mw)[picks.state])
    saved = while_out - np.bincount(year, share * shed_mw, count)[:, None] * (1 - outages.normal)
    saved /= np.where(outages.normal > 0, outages.normal, np.inf)
    saved[:, outages.has_hazard] = 0
    if len(listed := np.flatnonzero(outages.has_hazard[outages.chain[picks.event]] & ~outages.always[picks.event])):
        chance = min(max(_LEAST_REPAIRS, len(picks) / 4) / len(listed), 1)
        listed = listed[streams.draws(int(years[0]), "repaired", listed) < chance]
        for part in np.split(listed, range(_REPAIRS_TOGETHER, len(listed), _REPAIRS_TOGETHER)) if len(listed) else ():
            rows = picks.state[part]
            saved += by_chain(part, share[rows] * by_repair_mw(rows, picks.event[part]) / chance)
    return np.array([saved.sum(axis=0), (saved**2).sum(axis=0)])
