"""The dispatch of least cost, with its nodal prices: the market mode of F. Yang, A Comprehensive Approach
for Bulk Power System Reliability Assessment, Georgia Tech, 2007, section 3.6.

Every available unit is taken as committed. There is always an answer: load is shed at its value, and a
unit that the network cannot take at its minimum is turned down at the same price, negated.
"""

from dataclasses import dataclass, replace

import numpy as np

from adequa.evaluation.cut_off import without_cut_loads
from adequa.evaluation.market.blocks import Blocks
from adequa.evaluation.opf.algebra import Problem
from adequa.evaluation.opf.programme import Physics, Programme, Sources, programme_for
from adequa.evaluation.opf.search import Answer, Search
from adequa.evaluation.opf.shedding import Model, settle
from adequa.evaluation.opf.situation import Situation
from adequa.evaluation.remedies import Remedies, Remedy
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags, Floats
from adequa.model.case import Case
from adequa.model.columns import given
from adequa.model.states import StateBatch
from adequa.network.dc import link_limits_mw
from adequa.network.islands import labels_without

DEFAULT_VOLL = 10_000.0


@dataclass(frozen=True, eq=False)
class Cleared:
    unit_mw: Floats
    bid_mw: Floats
    shed_mw: Floats  # By load.
    price: Floats  # By bus.
    multiplier: Floats  # By branch, with the sign of the flow.
    cost: float
    bid_value: float
    congestion_rent: float
    de_energised: bool


class Market:
    """Each clearing starts from the last one's basis."""

    def __init__(self, case: Case, model: Model, remedies: Remedies, *, minimum_outputs: bool) -> None:
        self._case = case
        self._remedies = remedies | {Remedy.REDISPATCH}
        self._minimum_outputs = minimum_outputs
        # A price is a derivative, and has about half the digits of the cost.
        gap = min(model.precision.relative_gap, 1e-8 if model.verified else 1e-6)
        self._model = replace(
            model, precision=replace(model.precision, gap=gap, relative_gap=gap, slope=min(model.precision.slope, 0.1))
        )
        self._search: Search | None = None
        self.blocks = Blocks.of(case, case.offers, case.bids)

    def figures(self, states: StateBatch) -> tuple[Floats, Flags]:
        """For each state its cost, congestion rent and prices; and which states failed."""
        first, repeat_of = states.distinct()
        figures = np.zeros((len(first), 2 + len(self._case.buses)))
        failed = np.zeros(len(first), dtype=bool)
        for row in np.argsort(states.load_scale[first], kind="stable"):
            try:
                cleared = self.clear(states.take(first[[row]]), self.blocks)
                figures[row] = [cleared.cost, cleared.congestion_rent, *cleared.price]
            except SolverError:
                failed[row] = True
        return figures[repeat_of], failed[repeat_of]

    def clear(self, state: StateBatch, blocks: Blocks) -> Cleared:
        """For one state. Raises SolverError."""
        case, units, base = self._case, self._case.generators, self._case.base_mva
        state, lost_mw = without_cut_loads(case, state)
        # The sources are the blocks, and then what each unit falls short of its minimum.
        sloped = np.flatnonzero(blocks.slope)
        sources = Sources((*blocks.bus.tolist(), *case.generator_bus.tolist()), tuple(sloped.tolist()))
        programme = programme_for(case, self._model.physics, self._remedies, sources)
        if self._search is None or self._search.programme is not programme:
            self._search = Search(programme, self._model.precision)
        situation = self._situation(programme, state, blocks)
        voll = given(case.loads.voll_per_mwh, max(DEFAULT_VOLL, 2 * blocks.top_price))
        cap = max(voll.max(initial=0), 2 * blocks.top_price)
        # Solvers' tolerances are absolute, so prices are taken in a unit of their own size.
        prices = np.abs(blocks.price) + blocks.slope * blocks.size_mw
        price_unit = max(float(np.median(prices[prices > 0])) if prices.any() else 1.0, cap / 1e4)

        def problem_for(dead: Flags) -> Problem:
            problem = programme.problem(situation, voll / price_unit, dead)
            problem.cost[programme.output.column] = np.append(blocks.price, np.full(len(units), -cap)) / price_unit
            problem.cost[programme.square.column] = blocks.slope[sloped] * base / price_unit
            return problem

        answer = settle(self._search, self._model, situation, problem_for)
        x, count = answer.optimum.x, len(blocks.unit)
        block_mw, short_mw = np.split(x[programme.output.column] * base, [len(blocks.bus)])
        unit_mw = np.bincount(blocks.unit, block_mw[:count], len(units)) + short_mw
        costs = blocks.cost(np.append(blocks.filled_mw(unit_mw), block_mw[count:]))
        running = (state.available[0] > 0) & ~answer.dead[case.generator_bus]
        shed_mw = x[programme.cut.column] * base + np.ravel(lost_mw)
        multiplier = programme.multiplier(answer.problem, answer.optimum) * price_unit
        binds = np.abs(multiplier) > 1e-6
        price = programme.prices(answer.optimum.row_dual) * price_unit
        return Cleared(
            unit_mw=unit_mw + 0,
            bid_mw=0 - block_mw[count:],
            shed_mw=np.where(shed_mw > 1e-5, shed_mw, 0),
            price=self._capped(price, programme, situation, answer, voll),
            multiplier=multiplier * binds,
            cost=float(costs[:count].sum() + blocks.fixed_cost @ running),
            bid_value=float(0 - costs[count:].sum()),
            congestion_rent=float(
                np.abs(multiplier[binds]) @ case.watched.limit_mw[binds] + multiplier @ case.watched.middle_mw
            ),
            de_energised=answer.forced,
        )

    def _situation(self, programme: Programme, state: StateBatch, blocks: Blocks) -> Situation:
        case, units, count = self._case, self._case.generators, len(blocks.unit)
        capacity_mw = state.available[0] * units.pmax_mw
        least_mw = np.minimum(units.pmin_mw if self._minimum_outputs else np.minimum(units.pmin_mw, 0), capacity_mw)
        least_mw = blocks.filled_mw(least_mw * (state.available[0] > 0))
        must_mw = np.bincount(blocks.unit, np.maximum(least_mw, 0), len(units))
        least = np.concatenate([least_mw, blocks.least_mw[count:], -must_mw]) / case.base_mva
        most = np.append(blocks.filled_mw(capacity_mw), np.zeros(len(least) - count)) / case.base_mva
        situation = Situation.of(case, state, np.arange(len(units)), voltage=programme.controls.voltage).take(0)
        return replace(situation, least_output=least, most_output=most, headroom=0 * most)

    def _capped(self, price: Floats, programme: Programme, state: Situation, answer: Answer, voll: Floats) -> Floats:
        """One more MW can always be shed, and must be where no supply reaches."""
        case, buses = self._case, len(self._case.buses)
        most = np.zeros(buses)
        np.maximum.at(most, case.load_bus, voll * (case.loads.pd_mw >= 0))
        labels = labels_without(case, state.branch_out) * (self._model.physics is not Physics.ONE_NODE)
        supply = np.bincount(programme.source_bus, state.most_output, buses)
        supply = supply + np.bincount(case.load_bus, np.maximum(-state.demand, 0), buses)
        fed, works = np.bincount(labels, supply) > 0, np.tile(~state.link_out, 2) & (link_limits_mw(case) > 0)
        sender, receiver = labels[case.link_ends.ravel()], labels[case.link_ends[::-1].ravel()]
        for _ in range(len(case.links)):
            fed[receiver[works & fed[sender]]] = True
        unreached = answer.dead | ~fed[labels]
        elsewhere = np.where(unreached, voll.max(initial=0), np.inf)
        return np.minimum(np.where(unreached, np.inf, price), np.where(most > 0, most, elsewhere))
