"""Histories of failure and repair, in continuous time (state duration sampling: Billinton and Li,
Reliability Assessment of Electric Power Systems Using Monte Carlo Methods, 1994).

Years are independent. Each starts with every chain in its steady state, and draws a weather year and an
error of the load forecast. A chain's draws are keyed by its label and the year's number.
"""

from functools import lru_cache

import numpy as np

from adequa.model.arrays import Floats, Ints
from adequa.model.calendar import weather_years
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.outages import NORMAL, Outages
from adequa.model.period import Period
from adequa.model.timeline import Timeline
from adequa.selection.kernels.stays import Calendar, Chains, draw_stays
from adequa.selection.streams import chain_keys, choose, draws, keys

# A chain with a hazard starts this many of its longest repairs before the year, but at most so many hours.
_WARM_UP_REPAIRS = 12
_MOST_WARM_UP_H = 20 * HOURS_PER_YEAR


def simulate(outages: Outages, period: Period, seed: int, years: Ints, *, branches: bool = True) -> Timeline:
    """Draw the histories of these years. Without `branches`, the chains that touch only branches are left out."""
    is_hourly = period.slot is not None
    one_year = np.zeros(1, np.int64), np.array([HOURS_PER_YEAR]), np.ones(1)
    first_hour, length, chance = weather_years(period.case) if is_hourly else one_year
    weather = choose(chance, draws(seed, "weather", years))
    rows = int(length.sum()) if is_hourly else 1
    chances = period.forecast_chances
    forecast_step = 0 if chances is None else choose(chances, draws(seed, "forecast", years))
    first_row = forecast_step * rows + (np.cumsum(length) - length)[weather]
    calendar = Calendar(np.array(years), first_hour[weather], np.append(0.0, np.cumsum(length[weather])))

    simulated = np.flatnonzero(outages.counted_chains(branches))
    key = chain_keys(outages, f"{seed}/history")
    per_hour = np.nansum(outages.probability / outages.duration_h)
    room = int(1.2 * (per_hour * calendar.edges[-1] + len(years) * outages.probability.sum())) + 1000
    while True:
        event = np.empty(room, dtype=np.int64)
        spell = np.empty((2, room))
        count = draw_stays(_chains(outages, is_hourly), simulated, key, calendar, event, spell)
        if count <= room:
            return Timeline.of(period, outages, calendar.edges, first_row, event[:count], spell[:, :count])
        room = count


@lru_cache(maxsize=4)
def _chains(outages: Outages, is_hourly: bool) -> Chains:
    """Lay the chains out for the kernel, with each state's transitions grouped into clocks (see `kernels/stays.py`)."""
    states = len(outages) + len(outages.label)
    later = outages.pair_event
    is_repair = outages.pair_other == NORMAL
    earlier = np.where(is_repair, len(outages) + outages.chain[later], outages.pair_other)
    chance = np.append(outages.probability, outages.normal)
    onward = outages.rate_in * chance[later] / chance[earlier]
    hazard_share = outages.hazard_share * is_hourly
    names, series = np.unique(np.append("", outages.hazard_series), return_inverse=True)

    # There are three kinds of transition other than a repair: back to an earlier event, onward at a constant rate, and
    # onward at a rate that follows a hazard series.
    source = np.concatenate([later, earlier, earlier])
    target = np.concatenate([earlier, later, later])
    rate = np.concatenate([outages.rate_out * ~is_repair, onward * (1 - hazard_share), onward * hazard_share])
    clock = source * len(names) + np.append(np.zeros(2 * len(later), dtype=np.int64), series[1:])
    jumps = np.flatnonzero(rate > 0)
    jumps = jumps[np.argsort(clock[jumps], kind="stable")]
    clocks, first_jump, clock_of_jump = np.unique(clock[jumps], return_index=True, return_inverse=True)
    running = [np.append(0, np.cumsum(outages.case.series[name])) for name in names[1:]]
    return Chains(
        first_event=outages.first_event,
        probability=outages.probability,
        normal=outages.normal,
        warm_up_h=_warm_up_h(outages) * is_hourly,
        repair_rate=np.bincount(later, outages.rate_out * is_repair, states) / HOURS_PER_YEAR,
        first_clock=np.searchsorted(clocks, np.arange(states + 1) * len(names)),
        clock_rate=np.bincount(clock_of_jump, rate[jumps]) / HOURS_PER_YEAR,
        clock_series=clocks % len(names) - 1,
        clock_key=keys("hazard", names)[clocks % len(names)],
        first_jump=np.append(first_jump, len(jumps)),
        jump_rate=rate[jumps] / HOURS_PER_YEAR,
        jump_target=target[jumps],
        running_hazard=np.array(running).reshape(len(running), outages.case.hours + 1),
    )


def _warm_up_h(outages: Outages) -> Floats:
    """How long before the year each chain starts. Under a hazard series there is no steady state to draw from, so the
    chain is simulated until it has forgotten its start."""
    longest_h = np.zeros(len(outages.label))
    repair_h = HOURS_PER_YEAR / np.where(outages.rate_out > 0, outages.rate_out, np.inf)
    np.maximum.at(longest_h, outages.chain[outages.pair_event], repair_h)
    return np.minimum(_WARM_UP_REPAIRS * longest_h, _MOST_WARM_UP_H) * outages.has_hazard
