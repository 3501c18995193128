"""The dispatch of least cost, with its nodal prices: the market mode of F. Yang, A Comprehensive Approach
for Bulk Power System Reliability Assessment, Georgia Tech, 2007, section 3.6.

Every available unit is taken as committed. There is always an answer: load is shed at its value, and a
unit that the network cannot take at its minimum is turned down at the same price, negated.
"""

from dataclasses import dataclass

import numpy as np

from adequa.evaluation.market.blocks import Blocks
from adequa.evaluation.market.dispatch import Book, Dispatch, EconomicDispatch
from adequa.evaluation.market.in_ac import AcDispatch
from adequa.evaluation.market.in_dc import DcDispatch
from adequa.evaluation.market.prices import load_values
from adequa.evaluation.remedies import Remedy
from adequa.evaluation.solvers import SolverError
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Flags, Floats
from adequa.model.cancellation import while_wanted
from adequa.model.states import StateBatch
from adequa.network.dc import link_limits_mw
from adequa.network.islands import labels_without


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


@dataclass(frozen=True, eq=False)
class Clearings:
    figures: Floats  # For each state: its cost, its congestion rent, and then the buses' prices.
    failed: Flags


def _network_of(system: StudiedSystem) -> EconomicDispatch:
    remedies = system.remedies | {Remedy.REDISPATCH}
    if system.model.is_ac:
        return AcDispatch(system.case, system.ac_model, remedies)
    return DcDispatch(system.case, remedies, one_node=not system.sees_branches)


def _price_cap_and_unit(blocks: Blocks, voll: Floats) -> tuple[float, float]:
    """The price of turning a unit down below its minimum, and the book's unit of cost."""
    price_cap = max(voll.max(initial=0), 2 * blocks.top_price)
    prices = np.abs(blocks.price) + blocks.slope * blocks.size_mw
    return price_cap, max(float(np.median(prices[prices > 0])) if prices.any() else 1.0, price_cap / 1e4)


class Market:
    """Each clearing starts from the last one's basis. A `network` takes the place of the system's own model."""

    def __init__(
        self, system: StudiedSystem, *, minimum_outputs: bool, network: EconomicDispatch | None = None
    ) -> None:
        self._case = case = system.case
        self._sees_branches = system.sees_branches
        self._minimum_outputs = minimum_outputs
        self._network = network or _network_of(system)
        self.blocks = Blocks.of(case, case.offers, case.bids)
        self.load_values = load_values(case, self.blocks)

    def clear_each(self, states: StateBatch) -> Clearings:
        first, repeat_of = states.distinct()
        figures = np.zeros((len(first), 2 + len(self._case.buses)))
        failed = np.zeros(len(first), dtype=bool)
        for row in while_wanted(np.argsort(states.load_scale[first], kind="stable")):
            try:
                cleared = self.clear(states.take(first[[row]]), self.blocks)
                figures[row] = [cleared.cost, cleared.congestion_rent, *cleared.price]
            except SolverError:
                failed[row] = True
        return Clearings(figures[repeat_of], failed[repeat_of])

    def clear(self, state: StateBatch, blocks: Blocks) -> Cleared:
        """Clear the market in one state. Raises SolverError."""
        case = self._case
        voll = load_values(case, blocks)
        price_cap, price_unit = _price_cap_and_unit(blocks, voll)
        book = self._book(state, blocks, voll / price_unit, price_cap / price_unit, price_unit)
        found = self._network.dispatch(state.without_cut_loads(case), book)

        offers = len(blocks.unit)
        offer_mw, bid_mw, turned_down_mw = np.split(found.source_mw, [offers, len(blocks.bus)])
        unit_mw = np.bincount(blocks.unit, offer_mw, len(case.generators)) + turned_down_mw
        costs = blocks.cost(np.append(blocks.filled_mw(unit_mw), bid_mw))
        running = (state.available[0] > 0) & ~found.dead[case.generator_bus]
        shed_mw = found.shed_mw + state.cut_off_mw(case)[0]
        multiplier = found.multiplier * price_unit
        binds = np.abs(multiplier) > 1e-6
        rent = np.abs(multiplier[binds]) @ case.monitored.limit_mw[binds] + multiplier @ case.monitored.middle_mw
        return Cleared(
            unit_mw=unit_mw + 0,
            bid_mw=0 - bid_mw,
            shed_mw=np.where(shed_mw > 1e-5, shed_mw, 0),
            price=self._capped(found.price * price_unit, self._unreached(state, book, found), voll),
            multiplier=multiplier * binds,
            cost=float(costs[:offers].sum() + blocks.fixed_cost @ running),
            bid_value=float(0 - costs[offers:].sum()),
            congestion_rent=float(rent),
            de_energised=found.de_energised,
        )

    def multipliers(self, state: StateBatch, load_values: Floats) -> Floats:
        """The $/h that one more MW would save if the loads had other values: of each rating, and then of free capacity
        at each bus. Raises SolverError."""
        price_cap, price_unit = _price_cap_and_unit(self.blocks, self.load_values)
        book = self._book(state, self.blocks, load_values / price_unit, price_cap / price_unit, price_unit)
        found = self._network.prices(state.without_cut_loads(self._case), book)
        return np.append(np.abs(found.multiplier), np.maximum(found.price, 0) * ~found.dead) * price_unit

    def _book(self, state: StateBatch, blocks: Blocks, load_cost: Floats, cap: float, price_unit: float) -> Book:
        """The state's order book. Its sources are the blocks, and then for each unit a negative source that turns it
        down below its minimum output, at the penalty `cap`."""
        units = self._case.generators
        offers = len(blocks.unit)
        capacity_mw = state.available[0] * units.pmax_mw
        minimum_mw = units.pmin_mw if self._minimum_outputs else np.minimum(units.pmin_mw, 0)
        least_offer_mw = blocks.filled_mw(np.minimum(minimum_mw, capacity_mw) * (state.available[0] > 0))
        must_run_mw = np.bincount(blocks.unit, np.maximum(least_offer_mw, 0), len(units))
        least_mw = np.concatenate([least_offer_mw, blocks.least_mw[offers:], -must_run_mw])
        return Book(
            bus=np.append(blocks.bus, self._case.generator_bus),
            least_mw=least_mw,
            most_mw=np.pad(blocks.filled_mw(capacity_mw), (0, len(least_mw) - offers)),
            price=np.append(blocks.price / price_unit, np.full(len(units), -cap)),
            slope=np.pad(blocks.slope / price_unit, (0, len(units))),
            load_cost=load_cost,
        )

    def _unreached(self, state: StateBatch, book: Book, found: Dispatch) -> Flags:
        """Which buses no supply can reach, over branches or working links."""
        case = self._case
        buses = len(case.buses)
        island = labels_without(case, state.branch_out[0]) * self._sees_branches
        injected_mw = np.maximum(-state.connected_demand_mw(case)[0], 0)
        supply_mw = np.bincount(book.bus, book.most_mw, buses) + np.bincount(case.load_bus, injected_mw, buses)
        is_fed = np.bincount(island, supply_mw) > 0
        works = np.tile(~state.links_out(case)[0], 2) & (link_limits_mw(case) > 0)
        sender = island[case.link_ends.ravel()]
        receiver = island[case.link_ends[::-1].ravel()]
        for _ in range(len(case.links)):
            is_fed[receiver[works & is_fed[sender]]] = True
        return found.dead | ~is_fed[island]

    def _capped(self, price: Floats, unreached: Flags, voll: Floats) -> Floats:
        """Cap each bus's price at the value of its dearest load, since one more MW could always be shed. Where no
        supply reaches, the price is that value, or the highest of any load if the bus has none."""
        case = self._case
        dearest = np.zeros(len(case.buses))
        np.maximum.at(dearest, case.load_bus, voll * (case.loads.pd_mw >= 0))
        with_no_load = np.where(unreached, voll.max(initial=0), np.inf)
        return np.minimum(np.where(unreached, np.inf, price), np.where(dearest > 0, dearest, with_no_load))
