"""A case's outage data as Markov chains."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, some
from adequa.model.outages import Outages
from adequa.network.failures import common_mode, hidden, units, wind
from adequa.network.failures.substations import Switchgear


@lru_cache(maxsize=8)
def outages_of(case: Case) -> Outages:
    """Build the chains of a case that has only what is in service."""
    plain = case.components.failure_rate > 0
    # `plain` marks the components that get a two-state chain. Each other kind of chain clears the marks of the
    # components that it models.
    chains = [*units.chains(case, plain), *common_mode.chains(case, plain), *wind.chains(case)]
    chains += hidden.chains(case, plain)
    return Outages.of(case, np.flatnonzero(plain), chains)


def check_outage_data(case: Case) -> None:
    if case.lacks_outage_data and not len(outages_of(case)):
        message = "the case has no outage rates, so nothing would ever fail; give a table of them"
        raise InputError(Problem("", "outage_data", message))


def assumptions(case: Case) -> Iterator[str]:
    states = case.unit_states
    winds = case.winds
    listed = np.isin(case.generators.id, np.append(states.generator, case.unit_transitions.generator))
    if (replaced := listed & ~units.keeps_own_outages(case) & (case.generators.mttf_h < np.inf)).any():
        yield f"Units whose states or transitions stand in place of their mttf_h: {some(case.generators.id[replaced])}."
    if (untimed := np.isnan(states.duration_h)).any():
        names = some(dict.fromkeys(states.generator[untimed]))
        yield f"Derated states with no duration_h last the unit's mttr_h: {names}."
    if (untimed := np.isnan(winds.duration_h)).any():
        yield f"Winds with no duration_h, whose states last {wind.DURATION_H:g} h: {some(winds.id[untimed])}."
    if unplaced := Switchgear.of(case).unplaced():
        yield f"Elements at none of their substation's nodes, which its faults never trip: {some(unplaced)}."
