"""The selection service's work, in terms of messages."""

from dataclasses import replace

import numpy as np

from adequa.model.arrays import Ints
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.period import Period
from adequa.model.picks import Picks
from adequa.model.states import StateBatch
from adequa.network.failures import outages_of
from adequa.selection import importance, sampling
from adequa.selection.enumeration import Depth, Enumeration, best_first, enumerate_states
from adequa.selection.listed import listed_states
from adequa.selection.search import search
from adequa.selection.streams import choose, draws
from adequa.v1 import options_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.options import changed, is_sampled, sees_branches
from adequa.wire.periods import market_rows, period_for


def check_selectable(case: Case, options: StudyOptions) -> None:
    if case.lacks_outage_data and not len(outages_of(case)):
        message = "the case has no outage rates, so nothing would ever fail; give a table of them"
        raise InputError(Problem("", "outage_data", message))
    if options.method == pb.METHOD_LIST:
        listed_states(outages_of(case))
    if options.curves and not period_for(case, options).is_uniform:
        raise InputError(
            Problem("", "curves", "need one profile for all the loads, with no other series and no maintenance")
        )


def enumeration(case: Case, options: StudyOptions) -> Enumeration:
    if options.HasField("coverage"):
        return best_first(outages_of(case), options.coverage, sees_branches(options))
    depth = Depth(**{name: getattr(options, name) for name in vars(Depth()) if options.HasField(name)})
    return enumerate_states(outages_of(case), depth, options.min_probability, sees_branches(options))


def listing(case: Case, options: StudyOptions) -> Enumeration | Picks:
    """All the states that a method without sampling may evaluate."""
    if options.method == pb.METHOD_LIST:
        return listed_states(outages_of(case))
    if options.method != pb.METHOD_SEARCH:
        return enumeration(case, options)
    settings = options.seed, options.generations, options.population, options.min_probability
    if not len(found := search(outages_of(case), *settings, sees_branches(options))):
        raise InputError(
            Problem("", "min_probability", f"the search found no state as likely as {options.min_probability:g}")
        )
    return found


def tilts_from(sampler: pb.Sampler) -> list[importance.Tilt]:
    return [
        importance.Tilt(one.eighths, one.per_mw, one.network_factor or 1, dict(one.factors), one.per_load_mw)
        for one in sampler.tilts
    ]


def select(case: Case, options: StudyOptions, positions: Ints, stream: str = "") -> Picks:
    """Some of the study's states. Samples' positions must follow each other; another `stream` gives others."""
    if not is_sampled(options):
        return listing(case, options).take(positions)
    seed = f"{options.seed}{stream}"
    period = period_for(case, options)
    tilts = tilts_from(options.sampler)
    span = (int(positions[0]), int(positions[-1]) + 1) if len(positions) else (0, 0)
    outages = outages_of(case)
    if tilts:
        return importance.sample(
            outages, period, importance.net_load_mw(period, tuple(options.sampler.net_of)), tilts, seed, *span
        )
    picks = sampling.sample(outages, seed, *span)
    return replace(picks, row=choose(period.share, draws(seed, "hour", positions))) if len(period) > 1 else picks


def in_rows(period: Period, picks: Picks) -> StateBatch:
    return period.at(picks.states(), picks.row_or_first)


def select_for_market(case: Case, options: StudyOptions, positions: Ints) -> StateBatch:
    """The states that are cleared: the first plain samples, or every listed state in some of the period's rows."""
    period = period_for(case, options)
    if is_sampled(options):
        plain = changed(options, sampler=None, variance_reduction=pb.VARIANCE_REDUCTION_NONE)
        return in_rows(period, select(case, plain, positions[positions < options.market_samples]))
    rows, share = market_rows(period)
    state, place = np.divmod(np.arange(len(positions) * len(rows)), len(rows))
    picks = select(case, options, positions).take(state)
    return in_rows(period, replace(picks, row=rows[place], weight=picks.weight * share[place]))
