"""Post-contingency power flows in DC."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from adequa.evaluation.controls import Controls
from adequa.model.arrays import Floats, Ints, selector
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network import dc
from adequa.security.contingencies.balancing import ContingencyBalancer
from adequa.security.contingencies.kernels.dc_flows import Meters, read_flows


@dataclass(frozen=True, eq=False)
class PostContingency:
    readings: Floats  # The branches, the interface limits, the areas' imports, and in AC the voltages.
    unit_mw: Floats
    unserved_mw: Floats  # By load.
    islands: int
    units_within_limits: bool = True


class DcFlows:
    def __init__(self, case: Case, controls: Controls, state: StateBatch, unit_mw: Floats | None = None) -> None:
        self.balancer = balancer = ContingencyBalancer(case, state, unit_mw)
        owner = balancer.owner
        bus = balancer.owner_bus[owner]
        area = controls.area_of_bus
        start, end = area[case.link_ends]
        counts_in_imports = np.append(np.ones(len(case.generators) + len(case.loads)), np.tile(start == end, 2))
        imports = sparse.diags_array(-counts_in_imports[owner]) @ selector(area[bus], len(controls.area_ids))
        monitored = case.monitored
        terms = sparse.block_array([[monitored.on_flows, None], [monitored.on_injections[bus], imports]], format="coo")
        shifted = np.flatnonzero(case.branches.shift_deg)
        self.meters = Meters(
            shifted=shifted,
            forced_mw=(dc.shift_mw(case) / dc.reactance_pu(case))[shifted],
            row=len(case.branches) + terms.col.astype(np.int64),
            source=terms.row.astype(np.int64),
            weight=terms.data.astype(float),
            injection=np.zeros(len(case.buses)),
            readings=np.zeros(len(case.branches) + terms.shape[1] + 1),
        )

    def solve(self, components: Ints) -> PostContingency | None:
        """None where there is no solution."""
        balancer = self.balancer
        if not balancer.apply(components):
            return None
        read_flows(balancer.topology, balancer.balance, self.meters)
        unit_mw = balancer.unit_mw()
        return PostContingency(self.meters.readings[:-1].copy(), unit_mw, balancer.unserved_mw(), balancer.islands())
