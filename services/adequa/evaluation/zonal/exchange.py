"""The exchange between areas, as a small case for the DC problem.

Each area is a bus with one unit, and one load for each cost of shedding. A link's limit is the same in every state and
a path's is not, so a path is a bus of its own. That bus has a load as large as the path can deliver, too dear ever to
be shed, and the receiving area has as much more supply to serve it with. Whatever the sending area serves of that load
frees as much in the receiving one.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.shedding import Rule
from adequa.evaluation.zonal.paths import TransferPaths
from adequa.model.arrays import Flags, Floats, Ints, selector
from adequa.model.case import Case
from adequa.model.draft import Draft, Row
from adequa.model.states import StateBatch

# Far above any real system's load, and a power of two, so that a unit's share of it is exact.
_AMPLE_MW = 2.0**24
# A path loses at most half of what is sent, so shedding its load never pays at this many times the dearest cost.
_PATH_COST = 4.0


@dataclass(frozen=True, eq=False)
class Balances:
    """Each state's supply, load and transfer limits. A block is all of an area's loads that cost the same to shed."""

    supply_mw: Floats  # By area.
    load_mw: Floats  # By block.
    limit_mw: Floats  # By path, at its sending end.

    def take(self, rows: Ints) -> Self:
        return type(self)(self.supply_mw[rows], self.load_mw[rows], self.limit_mw[rows])


@dataclass(frozen=True, eq=False)
class Settlement:
    shed_mw: Floats  # States by blocks.
    price: Floats  # States by areas: what one more MW saves in the shedding rule's objective.
    solved: Flags
    failed: Flags


class SharedExchange:
    """A shortage is shared in proportion to load, as far as the limits allow."""

    is_curved = False  # Whether an area's shedding is other than piecewise linear in the load.

    def __init__(self, paths: TransferPaths, block_area: Ints, rule: Rule, import_limit_mw: Floats) -> None:
        """The blocks are in order of area and then of cost, and `rule` has their costs."""
        self._paths = paths
        self._block_area = block_area
        self._areas = len(import_limit_mw)
        self._case = _exchange_case(paths, block_area, import_limit_mw)
        path_cost = np.full(len(paths), _PATH_COST * rule.cost.max(initial=1))
        self._dc = FastDc(self._case, Rule(np.append(rule.cost, path_cost), rule.cost_unit))

    def by_area(self, block_mw: Floats) -> Floats:
        return block_mw @ selector(self._block_area, self._areas)

    def settle(self, balances: Balances) -> Settlement:
        count, blocks = balances.load_mw.shape
        found = Settlement(
            shed_mw=np.zeros((count, blocks)),
            price=np.zeros((count, self._areas)),
            solved=np.zeros(count, dtype=bool),
            failed=np.zeros(count, dtype=bool),
        )
        short = np.flatnonzero((self.by_area(balances.load_mw) > balances.supply_mw).any(axis=1))
        if len(short):
            outcome = self._dc.evaluate(self._states(balances.take(short)))
            found.shed_mw[short] = outcome.shed_mw[:, :blocks]
            found.price[short] = outcome.unit_price
            found.solved[short] = outcome.solved
            found.failed[short] = outcome.failed
        return found

    def _states(self, balances: Balances) -> StateBatch:
        paths = self._paths
        # No path needs to carry more than all the supply. That keeps the limit of an unrated path from swamping the
        # other numbers.
        sent_mw = np.minimum(balances.limit_mw, balances.supply_mw.sum(axis=1, keepdims=True) + 1)
        delivered_mw = sent_mw * (1 - paths.loss_share)
        supply_mw = balances.supply_mw + delivered_mw @ selector(paths.end, self._areas)
        intact = StateBatch.intact(self._case, len(supply_mw))
        return replace(intact, available=supply_mw / _AMPLE_MW, load_mw=np.hstack([balances.load_mw, delivered_mw]))


class OwnFirstExchange(SharedExchange):
    """Each area serves its own load first. What the others can spare is shared in proportion to what each still lacks,
    as far as the limits allow."""

    is_curved = True

    def settle(self, balances: Balances) -> Settlement:
        spare_mw = balances.supply_mw.copy()
        lacking_mw = balances.load_mw.copy()
        for block in reversed(range(len(self._block_area))):
            area = self._block_area[block]
            served_mw = np.minimum(lacking_mw[:, block], spare_mw[:, area])
            lacking_mw[:, block] -= served_mw
            spare_mw[:, area] -= served_mw
        return super().settle(Balances(spare_mw, lacking_mw, balances.limit_mw))


def _exchange_case(paths: TransferPaths, block_area: Ints, import_limit_mw: Floats) -> Case:
    draft = Draft("exchange")

    def add(table: str, **cells: str | float) -> None:
        draft.tables[table].append(Row(table, cells))

    for area, most_mw in enumerate(import_limit_mw):
        add("buses", id=f"{area}", area=f"{area}")
        add("generators", id=f"{area}", bus=f"{area}", pmax_mw=_AMPLE_MW)
        if np.isfinite(most_mw):
            add("areas", id=f"{area}", max_import_mw=most_mw)
    for block, area in enumerate(block_area):
        add("loads", id=f"block {block}", bus=f"{area}", pd_mw=1.0)
    for path, (start, end, loss_share) in enumerate(zip(paths.start, paths.end, paths.loss_share, strict=True)):
        bus = f"path {path}"
        one_way: dict = {"to_bus": bus, "max_mw": _AMPLE_MW, "reverse_mw": 0.0}
        add("buses", id=bus, area=f"{end}")
        add("loads", id=bus, bus=bus, pd_mw=1.0)
        add("links", id=f"used {path}", from_bus=f"{start}", loss_share=loss_share, **one_way)
        add("links", id=f"unused {path}", from_bus=f"{end}", **one_way)
    return draft.unchecked()
