"""Histories of failure and repair, in continuous time (state duration sampling: Billinton and Li,
Reliability Assessment of Electric Power Systems Using Monte Carlo Methods, 1994).

Years are independent. Each starts with every chain in its steady state, and draws a weather year and an
error of the load forecast. A chain's draws are keyed by its label and the year's number.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from adequa.model.arrays import Floats, Ints, distinct_keys, ragged_range
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.outages import NORMAL, Outages
from adequa.model.period import FORECAST_CHANCES, Period, weather_years
from adequa.model.picks import Picks
from adequa.model.timeline import Timeline
from adequa.selection.streams import STEP, chain_keys, choose, choose_within, draws, streams, uniform


@dataclass(frozen=True, eq=False)
class _Jumps:
    """The chains' states are numbered as the events, and then each chain's normal state."""

    outages: Outages

    @cached_property
    def table(self) -> tuple[Ints, Ints, Floats, Floats]:
        """Where each state's jumps begin, where they lead and their rates; and each state's total, per hour."""
        outages, count = self.outages, len(self.outages) + len(self.outages.label)
        event = outages.pair_event
        other = np.where(outages.pair_other == NORMAL, len(outages) + outages.chain[event], outages.pair_other)
        chance = np.append(outages.probability, outages.normal)
        source, target = np.append(event, other), np.append(other, event)
        rate = np.append(outages.rate_out, outages.rate_in * chance[event] / chance[other]) / HOURS_PER_YEAR
        kept = np.flatnonzero(rate > 0)
        kept = kept[np.argsort(source[kept], kind="stable")]
        return (
            np.searchsorted(source[kept], np.arange(count + 1)),
            target[kept],
            rate[kept],
            np.bincount(source, rate, count),
        )


_jumps = lru_cache(maxsize=2)(_Jumps)


def simulate(outages: Outages, period: Period, seed: int, years: Ints) -> Timeline:
    case, hourly = period.case, period.hour_of_year is not None
    first_hour, length, chance = (
        weather_years(case) if hourly else (np.zeros(1, np.int64), np.array([HOURS_PER_YEAR]), np.ones(1))
    )
    weather, rows = choose(chance, draws(seed, "weather", years)), int(length.sum()) if hourly else 1
    step = choose(FORECAST_CHANCES, draws(seed, "forecast", years)) if len(period) > rows else 0
    first_row = step * rows + (np.cumsum(length) - length)[weather]
    bounds = np.append(0, np.cumsum(length[weather])).astype(float)
    year, event, start, end = _stays(outages, seed, years, length[weather], first_hour[weather] if hourly else None)
    start, end = start + bounds[year], end + bounds[year]

    nothing = Picks(outages, year[:0], event[:0], np.ones(0), merges_like=True)
    time = np.concatenate([start, end, bounds])
    order, word = np.argsort(time), nothing.words[event]
    time = time[order]
    key = np.cumsum(np.concatenate([word, -word, np.zeros(len(bounds), dtype=np.uint64)])[order])
    lasts = np.append(np.diff(time) > 0, True)
    edges, key = time[lasts], key[lasts][:-1]
    first, state = distinct_keys(key)
    # The events of each distinct state are those that hold when it first comes up.
    by_time = np.argsort(first)
    segment = np.empty(len(order), dtype=np.int64)
    segment[order] = np.cumsum(lasts) - lasts
    before = np.append(0, np.cumsum(np.bincount(first, minlength=len(key))))
    low, high = before[segment[: len(start)]], before[segment[len(start) : 2 * len(start)]]
    stay, offset = ragged_range(high - low)
    picks = Picks(outages, by_time[low[stay] + offset], event[stay], np.ones(len(first)), merges_like=True)
    return Timeline(period, picks, edges, state, bounds, first_row)


def _stays(
    outages: Outages, seed: int, years: Ints, length: Ints, first_hour: Ints | None
) -> tuple[Ints, Ints, Floats, Floats]:
    """Each stay in an event: its year, the event, and its start and end in hours of that year."""
    first, target, rate, leaving = _jumps(outages).table
    chain, year = np.divmod(np.arange(len(outages.label) * len(years)), len(years))
    stream = streams(chain_keys(outages, f"{seed}/history")[chain], years[year])
    time = np.zeros(len(chain))
    names, series = np.unique(outages.hazard_series, return_inverse=True)
    hazards = {
        at: np.append(0, np.cumsum(outages.case.series[name]))
        for at, name in enumerate(names)
        if name and first_hour is not None
    }
    out_chance = 1 - outages.normal[chain]
    for at, running in hazards.items():
        assert first_hour is not None
        own = series[chain] == at
        odds = out_chance[own] * np.diff(running)[first_hour[year[own]]]
        out_chance[own] = odds / np.maximum(odds + outages.normal[chain[own]], 1e-300)
    draw, state = uniform(stream), len(outages) + chain
    out = np.flatnonzero(draw < out_chance)
    state[out] = choose_within(outages.probability, outages.first_event, chain[out], draw[out] / out_chance[out])
    found = [(year[:0], state[:0], time[:0], time[:0])]
    branches = len(target) > np.count_nonzero(leaving)
    stop = length[year].astype(float)
    while len(state):
        stream = stream + STEP + STEP
        until = time - np.log(1 - uniform(stream)) / np.maximum(leaving[state], 1e-30)
        for at, running in hazards.items():
            assert first_hour is not None
            own = np.flatnonzero((state >= len(outages)) & (series[(state - len(outages)).clip(0)] == at))
            until[own] = (
                _stretched(running, first_hour[year[own]] + time[own], until[own] - time[own]) - first_hour[year[own]]
            )
        inside = np.flatnonzero(state < len(outages))
        found.append((year[inside], state[inside], time[inside], np.minimum(until[inside], stop[inside])))
        going = np.flatnonzero(until < stop)
        year = year[going]
        state = state[going]
        time = until[going]
        stream = stream[going]
        stop = stop[going]
        state = target[choose_within(rate, first, state, uniform(stream + STEP)) if branches else first[state]]
    return tuple(map(np.concatenate, zip(*found, strict=True)))  # type: ignore[return-value]


def _stretched(running: Floats, start: Floats, plain_h: Floats) -> Floats:
    """When the hazard since `start` has added up to what a constant one would in `plain_h`."""
    wanted = np.interp(start, np.arange(len(running)), running) + plain_h
    hour = np.minimum(np.searchsorted(running, wanted, side="right"), len(running) - 1) - 1
    return np.where(
        wanted < running[-1],
        np.maximum(hour + (wanted - running[hour]) / np.maximum(np.diff(running)[hour], 1e-300), start),
        np.inf,
    )
