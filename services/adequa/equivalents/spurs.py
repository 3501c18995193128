"""An eliminated branch no longer fails. Where it alone connects some units, they take on its outages."""

from dataclasses import replace

import numpy as np

from adequa.equivalents.folding import foldable
from adequa.model.arrays import Flags, Ints
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.outage_tables import Contingencies


def units_on_spurs(case: Case, behind: dict[int, Ints], gone_branches: Flags) -> dict[int, Ints]:
    """The units behind each eliminated spur, which is a branch whose outage cuts them off. A spur counts only if it can
    fail, and if its units' capacity is more than twice the load that is cut off with them."""
    units = case.generators
    fails = case.components.failure_rate[len(case.generators) :] > 0
    surplus_mw = units.pmax_mw @ case.generator_shares - 2 * np.abs(case.loads.pd_mw) @ case.load_shares
    return {
        branch: np.flatnonzero(np.isin(case.generator_bus, buses) & (units.pmax_mw > 0))
        for branch, buses in behind.items()
        if gone_branches[branch] and fails[branch] and surplus_mw[buses].sum() > 0
    }


def with_spur_outages(case: Case, spurs: dict[int, Ints]) -> Case:
    """The case with each spur's outages given to its units. A lone two-state unit is combined with the spur as two
    components in series. Any other spur becomes a common-mode outage of its units."""
    components = case.components
    plain = foldable(case)
    groups = case.contingencies.rows()
    failure = components.failure_rate.copy()
    up = 1 - components.unavailability
    changed = np.zeros(len(plain), dtype=bool)
    for branch, units in spurs.items():
        spur = len(plain) + branch
        if len(units) == 1 and plain[units[0]]:
            failure[units] = failure[units] + failure[spur]
            up[units] = up[units] * up[spur]
            changed[units] = True
        else:
            rates = {"failure_rate_per_yr": failure[spur], "repair_h": case.branches.repair_h[branch]}
            groups.append({"id": f"spur {components.id[spur]}", "members": ";".join(components.label[units])} | rates)
    mttf_h = case.generators.mttf_h.copy()
    mttr_h = case.generators.mttr_h.copy()
    rows = np.flatnonzero(changed)
    mttf_h[rows] = HOURS_PER_YEAR / failure[rows]
    mttr_h[rows] = mttf_h[rows] * (1 / up[rows] - 1)
    units_table = replace(case.generators, mttf_h=mttf_h, mttr_h=mttr_h)
    return replace(case, generators=units_table, contingencies=Contingencies.from_rows(groups))
