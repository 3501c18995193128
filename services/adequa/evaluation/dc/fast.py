"""The fast path: settle a batch with proofs, and solve only what none of them fits. In order of cost:

1. Certificate. No dispatch sheds less than each island's shortage. If the rule's own split of it can
   be delivered within the ratings, that is the answer.
2. On a small network, the active sets that earlier solves found (see `active_sets`), and then the plain LP
   and QP, whose active set joins the others.
3. On a large one, or where states seldom bind alike, an LP with only the rows that matter (see `reduced`).
"""

from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from adequa.evaluation.dc.active_sets import ActiveSet
from adequa.evaluation.dc.dispatch import Grid, Search, find_dispatch
from adequa.evaluation.dc.plain import PlainDc, record, traits_in_dc
from adequa.evaluation.dc.reduced import ReducedProgramme
from adequa.evaluation.dc.sources import Sources
from adequa.evaluation.shedding import Balance, Rule, unconstrained_shedding
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags, Floats, Ints, distinct_rows
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW, Outcome
from adequa.model.states import StateBatch
from adequa.network import dc
from adequa.network.topologies import Topologies

LARGE_BUSES = 150
_ACTIVE_SETS_KEPT = 64
# A plain solve costs about as much as this many reduced ones, and must save them by its active set.
_PROOFS_A_SOLVE, _MOST_CREDIT = 5, 100
# Bounds the matrices of one step, as entries, so that they stay in the processor's cache.
_CELLS = 2**18
# Where responses are not held, they take no room, and this many steps share the search for their islands.
_STEPS_SHARING_UPDATES = 16
_NONE = np.zeros(0, dtype=np.int64)


class FastDc:
    def __init__(self, case: Case, rule: Rule) -> None:
        self._case, self._rule, self.traits = case, rule, traits_in_dc(case)
        self._active_sets: list[ActiveSet] = []  # The last one to fit comes first.
        self.bound: Counter[int] = Counter()  # How many states each flow has bound in.
        self._credit = _MOST_CREDIT  # Active sets are learned for as long as this lasts.
        self._is_large = len(case.buses) > LARGE_BUSES

    @cached_property
    def _plain(self) -> PlainDc:
        return PlainDc(self._case, self._rule)

    @cached_property
    def _reduced(self) -> ReducedProgramme:
        return ReducedProgramme(self._case, self._rule)

    @cached_property
    def _responses_are_solved(self) -> bool:
        try:
            return dc.intact(self._case).sparse_vectors is not None
        except dc.SingularNetworkError:
            return False

    def evaluate(self, states: StateBatch) -> Outcome:
        return self.shedding(Balance.of(self._case, states), states.branch_out, self._case.watched.limit_mw)

    def shedding(self, balance: Balance, branch_out: Flags, limit_mw: Floats) -> Outcome:
        case, outcome = self._case, Outcome.empty(self._case, len(balance))
        outcome.shortage_mw[:] = balance.shortage_mw(case)[:, 0]
        sources = Sources.of(case, False)
        if balance.supply_mw[:, sources.other_buses].any():
            sources = Sources.of(case, True)
        step = max(8, _CELLS // (len(limit_mw) + len(case.buses)))
        step *= _STEPS_SHARING_UPDATES if self._responses_are_solved else 1
        batches = (
            np.split(np.arange(len(balance)), range(step, len(balance), step))
            if self._is_large
            else [np.arange(len(balance))]
        )
        for rows in batches if len(balance) else ():
            for row in self._without_plain_solves(balance, branch_out, rows, sources, limit_mw, outcome):
                self._solve_plainly(balance, branch_out[row], row, limit_mw, outcome)
        return outcome

    def _without_plain_solves(
        self, balance: Balance, branch_out: Flags, rows: Ints, sources: Sources, limit_mw: Floats, outcome: Outcome
    ) -> Ints:
        """Returns the rows that the updates of one factorisation cannot serve."""
        first, which = distinct_rows(branch_out if len(rows) == len(balance) else branch_out[rows])
        try:
            topologies = Topologies(dc.intact(self._case), branch_out[rows[first]])
        except dc.SingularNetworkError:
            return rows
        regular = ~topologies.is_irregular[which]
        step = max(8, _CELLS // (len(limit_mw) + len(self._case.buses)))
        for alike in (regular & ~topologies.is_split[which], regular & topologies.is_split[which]):
            members, left, searches = np.flatnonzero(alike), [], []
            for part in np.split(members, range(step, len(members), step)) if len(members) else ():
                grid = Grid(topologies, which[part], topologies.parts(which[part]), sources, limit_mw)
                search = self._certify(grid, balance.take(rows[part]), rows[part], outcome)
                pending = np.flatnonzero(~search.found)
                left.append(part[pending])
                searches.append(search.take(pending))
                for place in pending.tolist() if self._is_large else ():
                    self._solve_reduced(grid, place, balance, rows[part], search, outcome)
            if not self._is_large and len(pending := np.concatenate([_NONE, *left])):
                grid = Grid(topologies, which[pending], topologies.parts(which[pending]), sources, limit_mw)
                self._settle(grid, balance, rows[pending], Search.joined(searches), outcome)
        return rows[~regular]

    def _certify(self, grid: Grid, balance: Balance, rows: Ints, outcome: Outcome) -> Search:
        """Step 1."""
        case = self._case
        parts = grid.parts
        served_mw = balance.load_mw
        most_mw = grid.sources.most_mw(balance)
        wanted_mw = parts.sums(served_mw, case.load_bus)
        shortage_mw = np.maximum(wanted_mw - parts.sums(most_mw[:, : len(grid.sources.bus)], grid.sources.bus), 0)
        if len(short := np.flatnonzero(shortage_mw.any(axis=1))):
            shed_mw, price = unconstrained_shedding(
                case, self._rule, parts.take(short), served_mw[short], shortage_mw[short]
            )
            outcome.shed_mw[rows[short]] = shed_mw
            outcome.island_shortage_mw[rows[short]] = shed_mw.sum(axis=1)
            outcome.price[rows[short]] = parts.take(short).spread(price)
            served_mw[short] -= shed_mw
        start_mw = grid.sources.start_mw(parts, most_mw, wanted_mw - shortage_mw)
        search = find_dispatch(grid, -(served_mw @ case.load_shares), most_mw, start_mw, _NONE, np.zeros(0))
        if len(case.links) and len(short):
            # A link between islands makes their shortages no bound.
            ends = (parts.take(short).labels[:, end] for end in case.link_ends)
            search.found[short] &= ~(np.tile(np.not_equal(*ends), 2) & (balance.link_mw[short] > 0)).any(axis=1)
        outcome.shed_mw[rows[~search.found]] = outcome.price[rows[~search.found]] = 0
        return search

    def _solve_reduced(
        self, grids: Grid, place: int, balance: Balance, rows: Ints, search: Search, outcome: Outcome
    ) -> None:
        row, which = rows[place], grids.which[[place]]
        grid, outcome.solved[row] = replace(grids, which=which, parts=grids.topologies.parts(which)), True
        try:
            answer = self._reduced.solve(grid, balance.take(np.array([row])), search.output_mw[place])
            record(outcome, row, answer, self._rule)
            self.bound.update(answer.binding())
        except SolverError:
            self._solve_plainly(balance, grid.topologies.branch_out[grid.which[0]], row, grid.limit_mw, outcome)

    def _solve_plainly(
        self, balance: Balance, branch_out: Flags, row: int, limit_mw: Floats, outcome: Outcome
    ) -> ActiveSet | None:
        self._plain.programme.limit_mw = limit_mw
        answer = self._plain.settle(outcome, row, balance, branch_out)
        self.bound.update(answer.binding() if answer else ())
        return ActiveSet.learn(answer) if answer else None

    def _settle(self, grid: Grid, balance: Balance, rows: Ints, search: Search, outcome: Outcome) -> None:
        """Step 2. An active set is tried only where each of its flows was in the certificate's way."""
        pending, in_the_way = np.ones(len(rows), dtype=bool), search.in_the_way

        def attempt(active: ActiveSet, places: Ints) -> int:
            proven = places[
                self._prove(active, grid.take(places), balance, rows[places], search.output_mw[places], outcome)
            ]
            pending[proven], self._credit = False, min(self._credit + len(proven), _MOST_CREDIT)
            return len(proven)

        misses = 0
        for active in list(self._active_sets):
            likely = np.flatnonzero(pending & in_the_way[:, active.flows].all(axis=1))
            # A try costs half a solve, and each that fails makes the next less promising.
            if 2 * len(likely) > misses:
                misses = misses // 2 if attempt(active, likely) else misses + 1
        while pending.any():
            first = int(pending.argmax())
            pending[first] = self._credit > 0
            if not pending[first]:
                self._solve_reduced(grid, first, balance, rows, search, outcome)
                continue
            self._credit -= _PROOFS_A_SOLVE
            learned = self._solve_plainly(
                balance, grid.topologies.branch_out[grid.which[first]], rows[first], grid.limit_mw, outcome
            )
            if learned:
                # The solved state is tried too: a proof's shedding has more digits than a solver's.
                likely = pending & (in_the_way[:, learned.flows] >= in_the_way[first, learned.flows]).all(axis=1)
                if attempt(learned, np.flatnonzero(likely)):
                    self._active_sets = [learned, *self._active_sets[: _ACTIVE_SETS_KEPT - 1]]
            pending[first] = False

    def _prove(
        self, active: ActiveSet, grid: Grid, balance: Balance, rows: Ints, output_mw: Floats, outcome: Outcome
    ) -> Ints:
        """Settle the rows that an active set fits, and return their places."""
        branches = active.flows[active.flows < len(self._case.branches)]
        able = np.flatnonzero(grid.topologies.branch_out[:, branches].sum(axis=1)[grid.which] == 0)
        if not len(able):
            return _NONE
        proven = active.prove(self._case, self._rule, grid.take(able), balance.take(rows[able]), output_mw[able])
        if len(own := rows[able[proven.rows]]):
            outcome.shed_mw[own] = shed_mw = np.where(proven.shed_mw > NOISE_MW, proven.shed_mw, 0)
            unit = self._rule.cost_unit * shed_mw.any(axis=1, keepdims=True)
            outcome.multiplier[own] = 0
            outcome.multiplier[own[:, None], active.flows] = -proven.flow_price * unit
            outcome.price[own] = np.maximum(proven.bus_price, 0) * unit
            outcome.island_shortage_mw[own] = np.minimum(outcome.island_shortage_mw[own], shed_mw.sum(axis=1))
            self.bound.update(dict.fromkeys(active.flows.tolist(), len(own)))
            self._active_sets.sort(key=lambda known: known is not active)
        return able[proven.rows]
