"""What contingencies violate, and what must be shed for them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from adequa.evaluation.ac import actions as ac_actions
from adequa.evaluation.dc import actions as dc_actions
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.remedies import Remedy
from adequa.evaluation.solvers import SolverError
from adequa.evaluation.system import StudiedSystem
from adequa.evaluation.violations import Violation
from adequa.model.arrays import Floats, in_slices
from adequa.model.cancellation import while_wanted
from adequa.model.outcome import LOSS_MW
from adequa.model.states import StateBatch
from adequa.network.islands import labels_without
from adequa.network.live_islands import LiveIslands
from adequa.security.contingencies.ac_flows import AcFlows
from adequa.security.contingencies.balancing import NOTHING_OUT
from adequa.security.contingencies.criteria import Criteria
from adequa.security.contingencies.definitions import Contingency
from adequa.security.contingencies.flows import DcFlows

Flows = DcFlows | AcFlows
BASE_CASE = Contingency("base case", (), NOTHING_OUT)
# What may be done between two outages. The other controls stay where the case has them.
_BETWEEN = {
    Remedy.REDISPATCH,
    Remedy.INTERCHANGE,
    Remedy.INTERRUPTIBLE_LOAD,
    Remedy.FIRM_LOAD,
    Remedy.CRITICAL_LOAD,
}


@dataclass
class Finding:
    contingency: Contingency
    converged: bool
    islands: int
    consequential_mw: float = 0.0
    violations: list[Violation] = field(default_factory=list)
    worsened: list[Violation] = field(default_factory=list)
    is_secure: bool = False  # The power flow itself meets every limit, so nothing more need be shed.
    shed_mw: float | None = None
    cleared: bool | None = None


class Analysis:
    """`state` is the base case: one state, with its hour's loads and maintenance."""

    def __init__(self, system: StudiedSystem, state: StateBatch, *, reactive_limits: bool, follows_load: bool) -> None:
        self.system = system
        self._state = state
        case = system.case
        self.flows: Flows
        if system.model.is_ac:
            self.flows = AcFlows(
                case, system.controls, state, reactive_limits=reactive_limits, follows_load=follows_load
            )
        else:
            self.flows = DcFlows(case, system.controls, state)
        base = self.flows.solve(NOTHING_OUT)
        self.criteria = Criteria(system, base.readings if base else None)
        self.base = self._finding(BASE_CASE, self.flows, Criteria(system, None))

    def before_actions(self, contingency: Contingency, flows: Flows | None = None) -> Finding:
        finding = self._finding(contingency, flows or self.flows, self.criteria)
        standing = {one.element: one.value - one.limit for one in self.base.violations if one.kind == "SHORTAGE"}
        for one in [one for one in finding.violations if one.kind == "SHORTAGE" and one.element in standing]:
            finding.violations.remove(one)
            if one.value - one.limit > standing[one.element] + LOSS_MW:
                finding.worsened.append(one)
        return finding

    def _finding(self, contingency: Contingency, flows: Flows, criteria: Criteria) -> Finding:
        case = self.system.case
        after = flows.solve(contingency.components)
        finding = Finding(contingency, converged=after is not None, islands=after.islands if after else 0)
        if after:
            finding.violations, finding.worsened = criteria.violations(after.readings)
            finding.is_secure = after.units_within_limits and criteria.are_met(after.readings)
            if after.unserved_mw.sum() <= LOSS_MW and flows is self.flows:
                return finding
        else:
            finding.violations.append(Violation("NO_POWER_FLOW"))
        state = self.states([contingency])
        labels = flows.balancer.labels() if after else labels_without(case, state.branch_out[0])
        is_fed = LiveIslands.of(case, state, labels[None]).is_live
        load_mw = np.bincount(labels[case.load_bus], np.maximum(state.demand_mw(case)[0], 0), len(is_fed))
        finding.islands = len(np.unique(labels))
        finding.consequential_mw = float(load_mw[~is_fed].sum())
        short_mw = np.bincount(labels[case.load_bus], after.unserved_mw if after else 0 * case.loads.pd_mw, len(is_fed))
        for island in np.flatnonzero(is_fed & (short_mw > LOSS_MW)):
            name = case.buses.id[np.argmax(labels == island)]
            finding.violations.append(
                Violation("SHORTAGE", name, load_mw[island], load_mw[island] - short_mw[island], "MW")
            )
            finding.is_secure = False
        return finding

    def states(self, contingencies: Sequence[Contingency]) -> StateBatch:
        case = self.system.case
        row = np.repeat(np.arange(len(contingencies)), [len(one.components) for one in contingencies])
        out = StateBatch.with_outages(
            case, len(contingencies), row, np.concatenate([one.components for one in contingencies])
        )
        base = self._state.take(np.zeros(len(contingencies), dtype=np.int64))
        return replace(
            base,
            available=base.available * out.available,
            branch_out=base.branch_out | out.branch_out,
            link_out=base.links_out(case) | out.links_out(case),
        )

    def remedy(self, findings: Sequence[Finding]) -> None:
        """Sets the least shedding of each, unless no solver settles it."""
        in_doubt = []
        for finding in findings:
            if finding.is_secure and self.system.model.is_ac:
                finding.shed_mw = finding.consequential_mw
                finding.cleared = True
            else:
                in_doubt.append(finding)
        if not in_doubt:
            return
        evaluator = new_evaluator(self.system)
        for rows in while_wanted(in_slices(len(in_doubt), self.system.case.width)):
            outcome = evaluator.evaluate(self.states([in_doubt[row].contingency for row in rows]))
            for row, shed_mw in zip(rows[~outcome.failed], outcome.shed_mw.sum(axis=1)[~outcome.failed], strict=True):
                in_doubt[row].shed_mw = float(shed_mw)
                in_doubt[row].cleared = bool(shed_mw <= in_doubt[row].consequential_mw + LOSS_MW)

    def redispatched(self, first: Contingency, *, reactive_limits: bool) -> tuple[Flows, float]:
        """The power flows from the least redispatch that clears a contingency, and what is shed for it beyond its
        consequential loss. Raises SolverError."""
        finding = self.before_actions(first)
        if finding.is_secure:
            return self.flows, 0.0
        remedies = self.system.remedies & (_BETWEEN | {Remedy.VOLTAGE_SET_POINTS})
        system = replace(self.system, remedies=remedies)
        case = system.case
        state = self.states([first])
        outcome = new_evaluator(system).evaluate(state)
        if outcome.failed[0]:
            raise SolverError("no solver could settle the first outage")
        after = self.flows.solve(first.components)
        unit_mw = (after.unit_mw if after else self.flows.balancer.unit_mw()).copy()
        if system.model.is_ac:
            moves = ac_actions.least_moves(case, system.rule, system.ac_model, remedies, state, outcome, unit_mw)
        else:
            moves = dc_actions.least_moves(case, system.rule, remedies, state, unit_mw)
        vset_pu = case.generators.vset_pu.copy()
        for move in moves:
            if move.remedy is Remedy.REDISPATCH:
                unit_mw[case.generators.position[move.element]] = move.after
            elif move.remedy is Remedy.VOLTAGE_SET_POINTS:
                vset_pu[case.generators.bus == move.element] = move.after
        served_mw: Floats = state.demand_mw(case) - outcome.shed_mw
        state = replace(state, load_scale=np.ones(1), load_mw=served_mw, only_mvar=state.only_demand_mvar(case))
        shed_mw = max(float(outcome.shed_mw.sum()) - finding.consequential_mw, 0)
        controls = self.system.controls
        if not system.model.is_ac:
            return DcFlows(case, controls, state, unit_mw), shed_mw
        # A power flow scales each unit's pg_mw by what is available of it.
        pg_mw = unit_mw / np.where(state.available[0] > 0, state.available[0], 1)
        moved = replace(case, generators=replace(case.generators, pg_mw=pg_mw, vset_pu=vset_pu, qg_mvar=np.nan * pg_mw))
        return AcFlows(moved, controls, state, reactive_limits=reactive_limits, follows_load=False), shed_mw
