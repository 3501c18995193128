"""An eliminated branch no longer fails. Where it alone connects some units, they take on its outages."""

from dataclasses import replace

import numpy as np

from adequa.equivalents.folding import foldable
from adequa.model.arrays import Flags, Ints
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.outage_tables import Contingencies


def units_on_spurs(case: Case, behind: dict[int, Ints], gone_branches: Flags) -> dict[int, Ints]:
    """By branch. Only where they outweigh the loads that are cut off with them."""
    units = case.generators
    fails = case.components.failure_rate[len(case.generators) :] > 0
    surplus_mw = units.pmax_mw @ case.generator_shares - 2 * np.abs(case.loads.pd_mw) @ case.load_shares
    return {
        branch: np.flatnonzero(np.isin(case.generator_bus, buses) & (units.pmax_mw > 0))
        for branch, buses in behind.items()
        if gone_branches[branch] and fails[branch] and surplus_mw[buses].sum() > 0
    }


def with_spur_outages(case: Case, spurs: dict[int, Ints]) -> Case:
    """One plain unit is put in series with its spur. Any others get it as a common-mode outage."""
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
