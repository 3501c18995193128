"""The settings that remedial actions can move, and how far."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from adequa.evaluation.remedies import Remedies, Remedy
from adequa.model.arrays import Floats, Ints, selector, sum_into
from adequa.model.case import Case
from adequa.model.columns import given
from adequa.model.states import StateBatch
from adequa.network.dc import link_injections
from adequa.network.dispatch import Participation
from adequa.network.islands import island_labels


@dataclass(frozen=True, eq=False)
class Range:
    """The rows of a table whose setting can move, in the table's own unit."""

    rows: Ints
    setting: Floats
    low: Floats
    high: Floats

    def __len__(self) -> int:
        return len(self.rows)


def _range(allowed: np.ndarray | bool, setting: Floats, low: Floats, high: Floats) -> Range:
    low = given(low, setting)
    high = given(high, setting)
    rows = np.flatnonzero((low < high) & allowed)
    return Range(rows, setting[rows], low[rows], high[rows])


def shunt_remedies(case: Case) -> list[Remedy]:
    """The remedy that switches each shunt. A bank that can both inject and absorb counts as capacitors."""
    shunts = case.shunts
    return [
        Remedy.STATIC_VAR if is_svc else Remedy.CAPACITORS if high > 0 else Remedy.REACTORS
        for is_svc, high in zip(shunts.is_svc, shunts.range_mvar[1], strict=True)
    ]


class Controls:
    def __init__(self, case: Case, remedies: Remedies) -> None:
        branches = case.branches
        loads = case.loads
        self.redispatch = Remedy.REDISPATCH in remedies
        self.voltage = Remedy.VOLTAGE_SET_POINTS in remedies
        switched = np.array([remedy in remedies for remedy in shunt_remedies(case)], dtype=bool)
        self.shunts = _range(switched, case.shunts.bs_mvar, *case.shunts.range_mvar)
        self.taps = _range(Remedy.TAPS in remedies, branches.ratio, branches.tap_min, branches.tap_max)
        self.shifts = _range(
            Remedy.PHASE_SHIFTERS in remedies, branches.shift_deg, branches.shift_min_deg, branches.shift_max_deg
        )
        self.reactances = _range(
            Remedy.SERIES_COMPENSATION in remedies, branches.x_pu, branches.x_min_pu, branches.x_max_pu
        )
        nothing = np.zeros(len(loads))
        movable = (loads.transfer_bus != "") & (Remedy.LOAD_TRANSFER in remedies)
        self.transfers = _range(movable, nothing, nothing, loads.transfer_mw)
        self.transfer_bus = case.buses.positions(loads.transfer_bus[self.transfers.rows])

        self.area_ids, self.area_of_bus = np.unique(case.buses.area, return_inverse=True)
        self.link_imports = self._link_imports(case)
        stated = np.full((2, len(self.area_ids)), np.nan)
        known = np.isin(case.areas.id, self.area_ids)
        stated[:, np.searchsorted(self.area_ids, case.areas.id[known])] = [
            case.areas.import_mw[known],
            case.areas.max_import_mw[known],
        ]
        self.scheduled_import_mw = given(stated[0], np.fmin(self._usual_import_mw(case), stated[1]))
        self.stated_import_mw = given(np.fmin(*stated), np.inf)
        self.import_limit_mw = given(stated[1], np.inf) if Remedy.INTERCHANGE in remedies else self.scheduled_import_mw

    def _link_imports(self, case: Case) -> sparse.csr_array:
        """The links, forward and then back, by areas: what each MW sent adds to an area's import."""
        start_area, end_area = self.area_of_bus[case.link_ends]
        crosses_a_border = sparse.diags_array(np.tile(start_area != end_area, 2).astype(float))
        return sparse.csr_array(
            crosses_a_border @ link_injections(case) @ selector(self.area_of_bus, len(self.area_ids))
        )

    def _usual_import_mw(self, case: Case) -> Floats:
        """Each area's net import, or 0 if it exports, with nothing out and the units following the load."""
        state = StateBatch.intact(case)
        labels = island_labels(case, state.branch_out)
        demand_mw = state.demand_mw(case)
        output_mw = Participation.of(case).following(case.generators.pmax_mw[None], labels, demand_mw)
        area = self.area_of_bus[np.concatenate([case.load_bus, case.generator_bus])]
        return np.maximum(sum_into(np.hstack([demand_mw, -output_mw]), area, len(self.area_ids))[0], 0)

    @property
    def restricts_dc(self) -> bool:
        """Whether some DC dispatch within the ratings is forbidden, by an import limit or by a ban on redispatch."""
        return not self.redispatch or bool(np.isfinite(self.import_limit_mw).any())


@lru_cache(maxsize=8)
def controls_for(case: Case, remedies: Remedies) -> Controls:
    return Controls(case, remedies)
