"""Histories of failure and repair, in continuous time (state duration sampling: Billinton and Li,
Reliability Assessment of Electric Power Systems Using Monte Carlo Methods, 1994).

Years are independent. Each starts with every chain in its steady state, and draws a weather year and an
error of the load forecast. A chain's draws are keyed by its label and the year's number.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from adequa.model.arrays import Floats, Ints, Words, distinct_keys, mixed, ragged_range
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.outages import NORMAL, Outages
from adequa.model.period import FORECAST_CHANCES, Period, weather_years
from adequa.model.picks import Picks
from adequa.model.timeline import Timeline
from adequa.selection.streams import STEP, chain_keys, choose, choose_within, draws, keys, streams, uniform

# A chain with a hazard starts this many of its longest repairs before the year, but at most so many hours.
_WARM_UP_REPAIRS, _MOST_WARM_UP_H = 12, 20 * HOURS_PER_YEAR


@dataclass(frozen=True, eq=False)
class _Jumps:
    """Those whose rates follow one hazard series, or none. The chains' states are numbered as the events, and
    then each chain's normal state."""

    series: str
    first: Ints  # By state: where its jumps begin.
    target: Ints
    rate: Floats
    leaving: Floats  # By state: the total of its rates, per hour.

    @classmethod
    def of(cls, series: str, states: int, source: Ints, target: Ints, rate: Floats) -> Self:
        kept = np.flatnonzero(rate > 0)
        kept = kept[np.argsort(source[kept], kind="stable")]
        first = np.searchsorted(source[kept], np.arange(states + 1))
        return cls(series, first, target[kept], rate[kept], np.bincount(source, rate, states))

    @cached_property
    def _has_choices(self) -> bool:
        return len(self.target) > int(np.count_nonzero(self.leaving))

    def stay_h(self, state: Ints, stream: Words) -> Floats:
        return -np.log(1 - uniform(stream)) / np.maximum(self.leaving[state], 1e-30)

    def onward(self, state: Ints, stream: Words) -> Ints:
        if not self._has_choices:
            return self.target[self.first[state]]
        return self.target[choose_within(self.rate, self.first, state, uniform(stream + STEP))]


@lru_cache(maxsize=2)
def _jumps(outages: Outages, hourly: bool) -> list[_Jumps]:
    """The steady ones first."""
    count, event = len(outages) + len(outages.label), outages.pair_event
    other = np.where(outages.pair_other == NORMAL, len(outages) + outages.chain[event], outages.pair_other)
    chance = np.append(outages.probability, outages.normal)
    onward, share = outages.rate_in * chance[event] / chance[other], outages.hazard_share * hourly
    steady = np.append(outages.rate_out, onward * (1 - share)) / HOURS_PER_YEAR
    found = [_Jumps.of("", count, np.append(event, other), np.append(other, event), steady)]
    for series in np.unique(outages.hazard_series[share > 0]):
        own = outages.hazard_series == series
        found.append(_Jumps.of(series, count, other[own], event[own], (onward * share)[own] / HOURS_PER_YEAR))
    return found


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
    steady, *varying = every = _jumps(outages, first_hour is not None)
    chain, year = np.divmod(np.arange(len(outages.label) * len(years)), len(years))
    stream = streams(chain_keys(outages, f"{seed}/history")[chain], years[year])
    time = -_warm_up_h(outages)[chain] if varying else np.zeros(len(chain))
    out_chance, draw, state = 1 - outages.normal[chain], uniform(stream), len(outages) + chain
    out = np.flatnonzero(draw < out_chance)
    state[out] = choose_within(outages.probability, outages.first_event, chain[out], draw[out] / out_chance[out])
    found = [(year[:0], state[:0], time[:0], time[:0])]
    stop = length[year].astype(float)
    running = [np.append(0, np.cumsum(outages.case.series[jumps.series])) for jumps in varying]
    while len(state):
        stream = stream + STEP + STEP
        # Each series has a clock of its own, and the first to strike decides where the chain goes.
        until, struck = time + steady.stay_h(state, stream), np.zeros(len(state), dtype=np.int64)
        for number, jumps in enumerate(varying, start=1):
            assert first_hour is not None
            own = np.flatnonzero(jumps.leaving[state])
            plain_h = jumps.stay_h(state[own], mixed(stream[own] ^ keys(seed, [jumps.series])))
            at = _stretched(running[number - 1], first_hour[year[own]], length[year[own]], time[own], plain_h)
            struck[own[at < until[own]]], until[own] = number, np.minimum(at, until[own])
        inside = np.flatnonzero((state < len(outages)) & (until > 0))
        start, end = np.maximum(time[inside], 0), np.minimum(until[inside], stop[inside])
        found.append((year[inside], state[inside], start, end))
        going = np.flatnonzero(until < stop)
        year, state, time, stream, stop = (part[going] for part in (year, state, until, stream, stop))
        for number, jumps in enumerate(every):
            moving = struck[going] == number if varying else slice(None)
            state[moving] = jumps.onward(state[moving], stream[moving])
    return tuple(map(np.concatenate, zip(*found, strict=True)))  # type: ignore[return-value]


def _warm_up_h(outages: Outages) -> Floats:
    """By chain. Under a hazard there is no steady state to draw from, so the chain runs up to the year."""
    chain, longest_h = outages.chain[outages.pair_event], np.zeros(len(outages.label))
    np.maximum.at(longest_h, chain, HOURS_PER_YEAR / np.where(outages.rate_out > 0, outages.rate_out, np.inf))
    return np.minimum(_WARM_UP_REPAIRS * longest_h, _MOST_WARM_UP_H) * outages.has_hazard


def _stretched(running: Floats, first_hour: Ints, length: Ints, start: Floats, plain_h: Floats) -> Floats:
    """When the hazard since `start` has added up to what a constant one would in `plain_h`. `running` is its
    running total over all the weather years, and each year repeats before and after itself."""
    base, last = running[first_hour], first_hour + length
    yearly = np.maximum(running[last] - base, 1e-30)
    years, hour = np.divmod(start, length)
    more, rest = np.divmod(np.interp(first_hour + hour, np.arange(len(running)), running) - base + plain_h, yearly)
    at = np.clip(np.searchsorted(running, base + rest, side="right"), first_hour + 1, last) - 1
    within = np.minimum((base + rest - running[at]) / np.maximum(running[at + 1] - running[at], 1e-30), 1)
    return np.maximum((years + more) * length + at - first_hour + within, start)
