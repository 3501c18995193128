"""A solved case whose voltage set points were not saved with its solution, as an optimal power flow leaves it."""

from dataclasses import replace

import numpy as np

from adequa.model.case import Case
from adequa.model.tables import PQ_BUS
from adequa.network.powerflow import is_solved

_AGREES_PU = 1e-3
_AT_LIMIT_MVAR = 0.1
_NOTE = (
    "The stored voltages solve the power flow, but most generators' set points disagree with them, "
    "so the set points are taken from the stored voltages."
)


def with_solved_set_points(case: Case) -> Case:
    """A few set points that disagree are someone's edit, and stay."""
    units = case.generators
    stored_pu = case.buses.vm_pu[case.generator_bus]
    free = units.in_service & (case.buses.type[case.generator_bus] != PQ_BUS) & (stored_pu > 0)
    # A unit at a reactive limit has a reason to be off its set point.
    low, high = units.range_mvar
    holding = free & (units.qg_mvar > low + _AT_LIMIT_MVAR) & (units.qg_mvar < high - _AT_LIMIT_MVAR)
    differs = holding & (np.abs(units.vset_pu - stored_pu) > _AGREES_PU)
    if differs.sum() <= max(holding.sum() / 2, 3) or not np.nan_to_num(case.buses.va_deg).any():
        return case
    if not is_solved(case.in_service()):
        return case
    units = replace(units, vset_pu=np.where(free, stored_pu, units.vset_pu))
    return replace(case, generators=units, notes=(*case.notes, _NOTE))
