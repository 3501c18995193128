"""The market as an effects analysis: the clearing decides what a state sheds (F. Yang, A Comprehensive Approach for
Bulk Power System Reliability Assessment, Georgia Tech, 2007, section 3.6).

Load is shed wherever serving it would cost more than its value. That can be so even where some dispatch would serve it
all, so no certificate settles a state, and each is cleared.
"""

from functools import cached_property

import numpy as np

from adequa.evaluation.consequential import record_consequential
from adequa.evaluation.evaluator import Evaluator, Traits
from adequa.evaluation.market.clearing import Market
from adequa.evaluation.market.in_dc import DcDispatch, UnlimitedDcDispatch
from adequa.evaluation.market.savings import SavingsByDifferences, SavingsByMultipliers
from adequa.evaluation.solvers import SolverError
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Floats
from adequa.model.outcome import CONSEQUENTIAL, Outcome
from adequa.model.states import StateBatch

# How closely a clearing finds the shedding, where all costs are linear and where some are quadratic.
_LINEAR_RESOLUTION_MW = 1e-5
_QUADRATIC_RESOLUTION_MW = 1e-3


class MarketShedding(Evaluator):
    def __init__(self, system: StudiedSystem, of_the_network: Traits) -> None:
        self.case = system.case
        self._system = system
        self._market = Market(system, minimum_outputs=system.minimum_outputs)
        """`of_the_network` is the traits of the same model without a market."""
        self._resolution_mw = _QUADRATIC_RESOLUTION_MW if self._market.blocks.slope.any() else _LINEAR_RESOLUTION_MW
        # A cheap unit's return, or a lighter load, can make a limit bind and so raise a price above a load's value.
        self.traits = Traits(
            sees_branches=system.sees_branches,
            curved=True,
            resolution_mw=max(of_the_network.resolution_mw, self._resolution_mw),
            units_can_harm=True,
            light_load_can_harm=True,
            sheds_between_sound_levels=True,
            sheds_for_price=True,
        )

    def evaluate(self, states: StateBatch) -> Outcome:
        first, repeat_of = states.distinct()
        distinct = states.take(first)
        outcome = Outcome.empty(self.case, len(first))
        # States with the same branches out are cleared one after another, since each clearing starts from the last.
        for row in np.lexsort((distinct.load_scale, *np.packbits(distinct.branch_out, axis=1).T)):
            try:
                self._record(distinct.take(np.array([row])), row, outcome)
            except SolverError:
                outcome.failed[row] = True
        record_consequential(self.case, distinct, outcome, one_node=not self.traits.sees_branches)
        outcome = outcome.take(repeat_of)
        outcome.solved[first] = True
        return outcome

    def _record(self, state: StateBatch, row: int, outcome: Outcome) -> None:
        """Clear one state and write its row of the outcome. Nothing is written until every clearing has succeeded."""
        cleared = self._market.clear(state, self._market.blocks)
        if cleared.shed_mw.any():
            outcome.causes_mw[row, :CONSEQUENTIAL] = self._causes_mw(state, cleared.shed_mw.sum())
            outcome.shed_mw[row] = cleared.shed_mw
            outcome.multiplier[row] = cleared.multiplier
            outcome.binds[row] = cleared.multiplier != 0
            # `unit_price` stays 0: a unit can save cost without saving any load, so a price proves no store needed.
        outcome.de_energised[row] = cleared.de_energised

    def _causes_mw(self, state: StateBatch, total_mw: float) -> tuple[float, float, float]:
        """Split the shedding by cause, by clearing the same market on simpler networks. Returns what is shed on a
        copper plate, what is shed on the islands with no flow limits, and what AC adds to DC."""
        system = self._system
        in_dc_mw = min(_shed_mw(self._in_dc, state), total_mw) if system.model.is_ac else total_mw
        islanded_mw = min(_shed_mw(self._unlimited, state), in_dc_mw) if system.sees_branches else total_mw
        shortage_mw = _shed_mw(self._on_one_node, state) - state.cut_off_mw(self.case).sum()
        return float(np.clip(shortage_mw, 0, islanded_mw)), islanded_mw, total_mw - in_dc_mw

    def _market_on(self, kind: type[DcDispatch], *, one_node: bool) -> Market:
        network = kind(self.case, self._system.remedies, one_node=one_node)
        return Market(self._system, minimum_outputs=self._system.minimum_outputs, network=network)

    @cached_property
    def _in_dc(self) -> Market:
        return self._market_on(DcDispatch, one_node=False)

    @cached_property
    def _unlimited(self) -> Market:
        return self._market_on(UnlimitedDcDispatch, one_node=False)

    @cached_property
    def _on_one_node(self) -> Market:
        return self._market_on(DcDispatch, one_node=True)

    def marginal_savings(self, states: StateBatch) -> Floats:
        return self._savings.savings(states)

    @cached_property
    def _savings(self) -> SavingsByMultipliers:
        if self._system.model.is_ac:
            return SavingsByMultipliers(self._system, self._market)
        return SavingsByDifferences(self._system, self._market, self._resolution_mw)


def _shed_mw(market: Market, state: StateBatch) -> float:
    return float(market.clear(state, market.blocks).shed_mw.sum())
