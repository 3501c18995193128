"""What simulated years add to a tally. Each year is one sample."""

import numpy as np

from adequa.indices.columns import loses_load, sum_by
from adequa.indices.tallies import Values
from adequa.model.arrays import Flags, Floats
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.outcome import LOSS_MW
from adequa.model.spans import Spans
from adequa.model.tally import CROSSINGS, OUTAGE_CAUSES, SPLIT_COLUMNS, SYSTEM
from adequa.model.timeline import Pieces, Timeline, cut_at_hours

# The columns of the yearly log. The last three are the year's largest event in each respect.
HOURS, DAYS, EVENTS, ENERGY, LONGEST, DEEPEST, LARGEST = range(7)
# Events are counted in bins 2 % wide, from 2⁻²⁰ up.
_BINS_PER_DOUBLING, BINS = 32, 48 * 32
_MONTH_ENDS = np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def _ends(timeline: Timeline, pieces: Pieces, loses: Flags) -> Flags:
    """Pieces by columns: a loss of load ends with the piece."""
    year = timeline.year_of(pieces.start)
    joined = (pieces.start[1:] == pieces.end[:-1]) & (year[1:] == year[:-1])
    ends = loses.copy()
    ends[:-1] &= ~(loses[1:] & joined[:, None])
    return ends


def _crossings(timeline: Timeline, pieces: Pieces, ends: Flags) -> Flags:
    """At constant load the year's end is no moment in particular, and ends nothing."""
    return ends & (timeline.is_hourly | ~np.isin(pieces.end, timeline.year_edges))[..., None]


def yearly_values(timeline: Timeline, pieces: Pieces, spans: Spans) -> Values:
    """With a year for each state."""
    case, period, cause = timeline.period.case, timeline.period, timeline.picks.cause[pieces.state]
    count = len(timeline.first_row)
    year = timeline.year_of(pieces.start)
    share = (pieces.end - pieces.start) / period.hours
    total = Values.empty(case, np.arange(count))
    crossings = _crossings(timeline, pieces, _ends(timeline, pieces, loses_load(case, spans.shed_mw)))
    for rows in np.array_split(np.arange(len(pieces)), len(pieces) * len(case.buses) // 2**18 + 1):
        own = Values.of(case, cause[rows], spans.take(rows), (rows[:0], np.zeros((0, 1 + len(case.buses)))))
        for quantity, table in enumerate(own.table):
            total.table[quantity] += sum_by(year[rows][own.states], share[rows][own.states], table, count)
    rate = np.full(len(pieces), HOURS_PER_YEAR / period.hours)
    total.table[CROSSINGS, :, :-SPLIT_COLUMNS] = sum_by(year, rate, crossings, count)
    total.table[CROSSINGS, :, OUTAGE_CAUSES] = sum_by(year, rate * crossings[:, SYSTEM], np.eye(3)[cause], count)
    return total


def history(timeline: Timeline, pieces: Pieces, shed_mw: Floats) -> tuple[Floats, dict[str, Floats]]:
    """The yearly log, and the sums by month and hour and by size of event. `shed_mw` is the system's."""
    count, log = len(timeline.first_row), np.zeros((len(timeline.first_row), 7))
    pieces, shed_mw = pieces.take(shed_mw > LOSS_MW), shed_mw[shed_mw > LOSS_MW]
    year, hours = timeline.year_of(pieces.start), pieces.end - pieces.start
    ends = _ends(timeline, pieces, np.ones((len(pieces), 1), dtype=bool))
    log[:, HOURS] = np.bincount(year, hours, count)
    log[:, ENERGY] = np.bincount(year, hours * shed_mw, count)
    log[:, EVENTS] = np.bincount(year, _crossings(timeline, pieces, ends)[:, 0], count)
    first = np.flatnonzero(np.append(True, ends[:, 0])[:-1])
    sizes = [
        np.add.reduceat(hours, first),
        np.maximum.reduceat(shed_mw, first),
        np.add.reduceat(hours * shed_mw, first),
    ]
    histograms = np.zeros((3, 2, BINS))
    for column, size, histogram in zip((LONGEST, DEEPEST, LARGEST), sizes, histograms, strict=True):
        np.maximum.at(log[:, column], year[first], size)
        place = np.clip((np.log2(size) + 20) * _BINS_PER_DOUBLING, 0, BINS - 1).astype(np.int64)
        histogram[:] = np.bincount(place, minlength=BINS), np.bincount(place, size, BINS)
    owner, start, end = cut_at_hours(pieces.start, pieces.end)
    day, hour = np.divmod((start - timeline.year_edges[year[owner]]).astype(np.int64), 24)
    log[:, DAYS] = np.bincount(np.unique(year[owner] * 10**6 + day) // 10**6, minlength=count)
    is_leap = np.diff(timeline.year_edges)[year[owner]] == HOURS_PER_YEAR + 24
    cell = np.searchsorted(_MONTH_ENDS, (day - (is_leap & (day > 58))) % 365, side="right") * 24 + hour
    by_time = np.array(
        [np.bincount(cell, part, 12 * 24) for part in (end - start, (end - start) * shed_mw[owner])], dtype=float
    )
    return log, {"event_sizes": histograms, "by_month_and_hour": by_time}
