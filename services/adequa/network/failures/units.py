"""Units with derated states, and plants of like units (F. Yang, A Comprehensive Approach for Bulk Power
System Reliability Assessment, Georgia Tech, 2007, section 1.3.1)."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.special import gammaln

from adequa.model.arrays import Flags, Floats, Texts
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR, given
from adequa.model.outages import Chain, Event


def chains(case: Case, plain: Flags) -> Iterator[Chain]:
    units = case.generators
    makers: list[tuple[Texts, Callable[[Case, int], Chain]]] = [
        (case.unit_states.generator, partial(_from_states, keeps_own=keeps_own_outages(case))),
        (case.unit_transitions.generator, _from_transitions),
    ]
    for names, make in makers:
        for name in dict.fromkeys(names):
            plain[unit := units.position[name]] = False
            if units.pmax_mw[unit] > 0:
                yield make(case, unit)
    for unit in np.flatnonzero((units.units > 1) & plain[: len(units)]).tolist():
        plain[unit] = False
        yield _of_like_units(case, unit)


def keeps_own_outages(case: Case) -> Flags:
    """By unit: it lists derated states alone, so its full outages are those of its mttf_h and mttr_h."""
    units = case.generators
    states = case.unit_states
    unit = units.positions(states.generator)
    chance = case.components.unavailability[: len(units)]
    whole = np.bincount(unit, (states.capacity_mw == 0) | (states.capacity_mw == units.pmax_mw[unit]), len(units)) > 0
    listed = np.bincount(unit, states.probability, len(units))
    return np.isin(np.arange(len(units)), unit) & ~whole & (chance > 0) & (listed + chance <= 1)


def _chain(case: Case, unit: int, capacity_mw: Floats, rates: Floats, probability: Floats) -> Chain:
    name = case.components.name[unit]
    size_mw = max(case.generators.pmax_mw[unit], 1e-300)
    events = [Event(f"{name} at {mw:.6g} MW" if mw else name, {unit: mw / size_mw}) for mw in capacity_mw]
    return Chain(case.components.label[unit], events, rates, True, probability).with_hazard(case.hazard_series[unit])


def _from_states(case: Case, unit: int, keeps_own: Flags) -> Chain:
    """The chain of a unit with listed derated states. Every transition is to or from one hub state, which is full
    capacity, or the highest state if the unit is never at full capacity."""
    units = case.generators
    states = case.unit_states
    own = states.generator == units.id[unit]
    rows = np.flatnonzero(own & (states.capacity_mw < units.pmax_mw[unit]) & (states.probability > 0))
    rows = rows[np.argsort(-states.capacity_mw[rows])]
    capacity_mw = states.capacity_mw[rows]
    chance = states.probability[rows]
    duration_h = states.duration_h[rows]
    if keeps_own[unit]:
        capacity_mw = np.append(capacity_mw, 0)
        duration_h = np.append(duration_h, np.nan)
        chance = np.append(chance, case.components.unavailability[unit])
    listed_full = states.probability[own & (states.capacity_mw == units.pmax_mw[unit])]
    full = listed_full.sum() if len(listed_full) else 1 - chance.sum()
    probability = np.append(full * (full > 1e-12), chance)
    probability /= probability.sum()
    rates = np.zeros((len(probability),) * 2)
    hub = int(probability[0] == 0)
    rates[1:, hub] = HOURS_PER_YEAR / given(duration_h, units.mttr_h[unit])
    rates[hub, hub] = 0
    rates[hub] = rates[:, hub] * probability / probability[hub]
    return _chain(case, unit, capacity_mw, rates, probability)


def _from_transitions(case: Case, unit: int) -> Chain:
    steps = case.unit_transitions
    size_mw = case.generators.pmax_mw[unit]
    own = steps.generator == case.generators.id[unit]
    levels_mw = np.unique([size_mw, *steps.from_mw[own], *steps.to_mw[own]])[::-1]
    rates = np.zeros((len(levels_mw),) * 2)
    rates[tuple(np.searchsorted(-levels_mw, -end[own]) for end in (steps.from_mw, steps.to_mw))] = steps.rate_per_yr[
        own
    ]
    never_full = not rates[0].any()
    probability = np.append(0, Chain("", [], rates[1:, 1:], True).stationary()) if never_full else np.zeros(0)
    return _chain(case, unit, levels_mw[1:], rates, probability)


def _of_like_units(case: Case, unit: int) -> Chain:
    """The birth-death chain of a plant of identical units, whose state is the number that are out."""
    components = case.components
    count = int(case.generators.units[unit])
    out = np.arange(count + 1)
    chance = components.unavailability[unit]
    ways = gammaln(count + 1) - gammaln(out + 1) - gammaln(count - out + 1)
    probability = np.exp(ways + out * np.log(chance) + (count - out) * np.log1p(-chance))
    rates = np.diag((count - out[:-1]) * components.failure_rate[unit], 1) + np.diag(
        out[1:] * components.repair_rate[unit], -1
    )
    capacity_mw = case.generators.pmax_mw[unit] * (1 - out[1:] / count)
    # A hazard can make any number out likely, so none may then be rounded away.
    probability = np.maximum(probability, 1e-200) if case.hazard_series[unit] else probability * (probability > 1e-30)
    return _chain(case, unit, capacity_mw, rates, probability)
