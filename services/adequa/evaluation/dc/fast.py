"""The fast path: settle a batch with proofs, and solve only what none of them fits.

For each topology in the batch, in order of cost:

1. Certificate. No dispatch sheds less than each island's shortage. If the rule's own split of it can
   be delivered within the ratings, that is the answer.
2. Active sets that earlier solves found (see `active_sets`).
3. The plain LP and QP, whose active set joins the others.
"""

from functools import cached_property, lru_cache, partial

import numpy as np

from adequa.evaluation.dc.active_sets import ActiveSet, Proof
from adequa.evaluation.dc.dispatch import find_dispatch, within_ratings
from adequa.evaluation.dc.plain import PlainDc
from adequa.evaluation.shedding import Balance, Rule, unconstrained_shedding
from adequa.model.arrays import Flags, Floats, Ints, distinct_rows
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW, Outcome, Traits
from adequa.model.states import StateBatch
from adequa.network import dc
from adequa.network.islands import Islands

_ACTIVE_SETS_KEPT = 64
# Trying an active set costs a fraction of a solve, and where every state binds differently all tries
# fail. So tries are paid from a credit, which states that are settled without a solve top up.
_MOST_CREDIT, _CREDIT_PER_PROOF, _CREDIT_PER_SOLVE = 64.0, 4.0, 0.25
_NONE = np.zeros(0, dtype=np.int64)


class FastDc:
    def __init__(self, case: Case, rule: Rule) -> None:
        self._case, self._rule = case, rule
        self.traits = Traits(light_load_can_harm=bool(case.branches.shift_deg.any()))
        self._active_sets: list[ActiveSet] = []  # The last one to fit comes first.
        self._credit = _MOST_CREDIT / 4
        # Neither refers to self: a cycle would keep each chunk's factors until the next full collection.
        remembered = lru_cache(maxsize=max(4, 50_000 // len(case.buses)))
        self._topology = remembered(lambda branch_out: dc.topology(case, np.frombuffer(branch_out, dtype=bool)))
        self._proof = remembered(partial(Proof.adapt, case, rule))

    @cached_property
    def _plain(self) -> PlainDc:
        return PlainDc(self._case, self._rule)

    def evaluate(self, states: StateBatch) -> Outcome:
        case = self._case
        outcome = Outcome.empty(case, len(states))
        balance = Balance.of(case, states)
        outcome.shortage_mw[:] = balance.shortage_mw(case, Islands.one_node(case))[:, 0]
        first, group = distinct_rows(states.branch_out)
        order = np.argsort(group, kind="stable")
        members = np.split(order, np.searchsorted(group[order], np.arange(1, len(first))))
        for example, rows in zip(first, members, strict=False):
            try:
                topology = self._topology(states.branch_out[example].tobytes())
            except dc.SingularNetworkError:
                outcome.put(rows, self._plain.evaluate(states.take(rows)))
                continue
            pending, overloaded = self._certify(topology, balance, rows, outcome)
            if len(pending):
                self._settle(topology, balance, pending, overloaded, outcome)
        outcome.shed_mw[outcome.shed_mw <= NOISE_MW] = 0
        return outcome

    def _certify(self, topology: dc.Topology, batch: Balance, rows: Ints, outcome: Outcome) -> tuple[Ints, Flags]:
        """Step 1. Returns the rows that it leaves, and the branches that stood in its way."""
        case, islands, limit_mw = self._case, topology.islands, self._case.branches.limit_mw
        balance = batch.take(rows)
        supply_mw, load_mw = balance.by_island(case, islands)
        served_mw = balance.load_mw
        if (load_mw > supply_mw).any():
            shed_mw = unconstrained_shedding(case, self._rule, islands, balance)
            outcome.shed_mw[rows], outcome.island_shortage_mw[rows] = shed_mw, shed_mw.sum(axis=1)
            served_mw = served_mw - shed_mw
        loading = np.minimum(load_mw / np.maximum(supply_mw, 1e-12), 1)
        output_mw = balance.supply_mw * (loading if len(islands) == 1 else loading[:, islands.of_bus])
        drawn_mw = served_mw @ case.load_shares
        flows_mw = topology.flows_mw(output_mw - drawn_mw)
        left = np.flatnonzero(~within_ratings(flows_mw, limit_mw))
        # With every unit at its maximum there is no other dispatch to look for.
        movable = left[((loading[left] < 1) & (loading[left] > 0)).any(axis=1)] if len(left) else left
        if len(movable):
            search = (-drawn_mw[movable], balance.supply_mw[movable], output_mw[movable])
            found = find_dispatch(topology, limit_mw, *search, _NONE, np.zeros(0))
            left = np.setdiff1d(left, movable[found], assume_unique=True)
        outcome.shed_mw[rows[left]] = 0
        return rows[left], np.abs(flows_mw[left]).max(axis=0, initial=0) > limit_mw

    def _settle(
        self, topology: dc.Topology, batch: Balance, pending: Ints, overloaded: Flags, outcome: Outcome
    ) -> None:
        """Steps 2 and 3."""
        for active in [known for known in self._active_sets if overloaded[known.branches].any()]:
            if not len(pending) or self._credit + len(pending) <= 2:
                break
            proven = self._prove(topology, active, batch, pending, outcome)
            self._earn(_CREDIT_PER_PROOF * len(proven) - 1)
            pending = np.delete(pending, proven)
        while len(pending):
            answer = self._plain.settle(outcome, pending[0], batch, topology.branch_out, topology.islands)
            self._earn(_CREDIT_PER_SOLVE)
            learned = answer and ActiveSet.learn(answer, topology.branch_out)
            if learned:
                self._active_sets = [learned, *self._active_sets[: _ACTIVE_SETS_KEPT - 1]]
                # The solved state is tried too: a proof's shedding has more digits than a solver's.
                pending = np.delete(pending, np.append(self._prove(topology, learned, batch, pending, outcome), 0))
            else:
                pending = pending[1:]

    def _earn(self, credit: float) -> None:
        self._credit = min(self._credit + credit, _MOST_CREDIT)

    def _prove(self, topology: dc.Topology, active: ActiveSet, batch: Balance, pending: Ints, outcome: Outcome) -> Ints:
        """Settle the pending rows that an active set fits, and return their places in `pending`."""
        proof = self._proof(topology, active)
        if proof is None:
            return _NONE
        proven, shed_mw = proof.apply(batch.take(pending))
        if len(proven):
            multiplier: Floats = np.zeros(len(self._case.branches))
            multiplier[active.branches] = -proof.cost_price * self._rule.cost_unit
            outcome.shed_mw[pending[proven]], outcome.multiplier[pending[proven]] = shed_mw, multiplier
            self._active_sets.sort(key=lambda known: known is not active)
        return proven
