"""Each chain's history through a year, by the modified next reaction method (Anderson, Journal of Chemical Physics 127,
2007).

A clock is an exponential waiting time for some of a state's transitions, and the first clock to fire decides the next
state. A stay is a spell in one event. A cycle runs from one return to normal to the next. The draws are keyed by the
cycle, and the repair has one clock for the whole of it. So a component fails and is repaired at the same times whatever
else its faults trip.
"""

import math
from dataclasses import dataclass

import numpy as np

from adequa.model.arrays import Floats, Ints, Words
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine
from adequa.selection.kernels.draws import STEP, choose, stream_of, uniform


@dataclass(frozen=True, eq=False)
class Chains(Bundle):
    """States are numbered as the events, and then each chain's normal state. Rates are per hour."""

    first_event: Ints
    probability: Floats  # By event.
    normal: Floats
    warm_up_h: Floats
    repair_rate: Floats  # By state: straight back to normal.
    # A state's other jumps have one clock for each hazard series that they follow, and one for those that follow none.
    first_clock: Ints
    clock_rate: Floats
    clock_series: Ints  # −1 for none.
    clock_key: Words
    first_jump: Ints  # By clock.
    jump_rate: Floats
    jump_target: Ints
    running_hazard: Floats  # Series by hours: the total before each hour.


@dataclass(frozen=True, eq=False)
class Calendar(Bundle):
    number: Ints
    first_hour: Ints  # Of its weather year, in the series.
    edges: Floats


@kernel
def draw_stays(chains: Chains, simulated: Ints, key: Words, years: Calendar, event: Ints, spell: Floats) -> int:
    """Lists each stay's event, start and end, as far as there is room. Returns how many there are."""
    count = 0
    for year in range(len(years.number)):
        for chain in simulated:
            count = _one_year(
                chains, chain, stream_of(key[chain], years.number[year]), years, year, event, spell, count
            )
    return count


@subroutine
def _one_year(
    chains: Chains, chain: int, stream: np.uint64, years: Calendar, year: int, event: Ints, spell: Floats, count: int
) -> int:
    events = len(chains.probability)
    length = years.edges[year + 1] - years.edges[year]
    state = events + chain
    if uniform(stream) >= chains.normal[chain]:
        draw = uniform(stream) - chains.normal[chain]
        state = choose(chains.probability, chains.first_event[chain], chains.first_event[chain + 1], draw)
    time = -chains.warm_up_h[chain]
    cycle = 0
    own = stream_of(stream, cycle)
    repair_left = -1.0
    while time < length:
        repair_rate = chains.repair_rate[state]
        if repair_rate > 0.0 and repair_left < 0.0:
            repair_left = _exponential(~stream_of(stream, cycle))
        until = time + repair_left / repair_rate if repair_rate > 0.0 else math.inf
        own += STEP
        fired = -1
        for clock in range(chains.first_clock[state], chains.first_clock[state + 1]):
            wait_h = _exponential(own ^ chains.clock_key[clock]) / chains.clock_rate[clock]
            series = chains.clock_series[clock]
            at = time + wait_h
            if series >= 0:
                at = _under_hazard(chains.running_hazard[series, years.first_hour[year] :], length, time, wait_h)
            if at < until:
                until = at
                fired = clock
        if state < events and until > 0.0:
            if count < len(event):
                event[count] = state
                spell[0, count] = years.edges[year] + max(time, 0.0)
                spell[1, count] = years.edges[year] + min(until, length)
            count += 1
        if fired < 0:
            state = events + chain
            cycle += 1
            own = stream_of(stream, cycle)
            repair_left = -1.0
        else:
            repair_left -= repair_rate * (until - time)
            draw = uniform(own + np.uint64(1)) * chains.clock_rate[fired]
            state = chains.jump_target[
                choose(chains.jump_rate, chains.first_jump[fired], chains.first_jump[fired + 1], draw)
            ]
        time = until
    return count


@subroutine
def _exponential(stream: np.uint64) -> float:
    return -math.log(1.0 - uniform(stream))


@subroutine
def _under_hazard(running: Floats, length: float, start: float, plain_h: float) -> float:
    """The time at which the hazard accumulated since `start` reaches `plain_h`, the wait that a hazard of 1 would give.
    `running` is the cumulative hazard by hour, and the year repeats before and after itself."""
    yearly = running[int(length)] - running[0]
    if yearly <= 0.0:
        return math.inf
    years = np.floor(start / length)
    within = start - years * length
    hour = min(int(within), int(length) - 1)
    wanted = running[hour] - running[0] + (within - hour) * (running[hour + 1] - running[hour]) + plain_h
    more_years = np.floor(wanted / yearly)
    wanted += running[0] - more_years * yearly
    low = 0
    high = int(length)
    while high - low > 1:
        middle = (low + high) // 2
        if running[middle] <= wanted:
            low = middle
        else:
            high = middle
    part = min((wanted - running[low]) / max(running[low + 1] - running[low], 1e-30), 1.0)
    return max((years + more_years) * length + low + part, start)
