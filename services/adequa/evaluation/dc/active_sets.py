"""Reuse of active sets: one solved state's binding limits, tried as a proof for many others.

Write the problem with distribution factors, so that its only rows A are the islands' balances and
the binding flows, and its variables (supply by bus, shed by load) have plain bounds.

Cost stage. Row prices y give every variable a reduced cost, cost − Aᵀy, whatever the state. A point
is of least cost if it is feasible, keeps each variable with a reduced cost at the bound that its sign
asks for, and holds each priced flow at its rating.

Sharing stage. Among those points, one has the least Σ shed² / load if there are row prices z such
that, with ρ = Aᵀz, each undecided load sheds load · clip(ρ, 0, 1), and each undecided supply is full
where ρ > 0 and off where ρ < 0. Finding z is a small Newton solve, done for the whole batch at once.

These are the Karush-Kuhn-Tucker conditions, and each is checked for each state. An active set that
does not fit proves nothing, and the state goes on to the solver.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.evaluation.dc.dispatch import TOLERANCE_MW, Grid, find_dispatch, least_change
from adequa.evaluation.dc.programme import TIE, Answer, Prices
from adequa.evaluation.shedding import Balance, Rule
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case

_NEWTON_STEPS = 6


@dataclass(frozen=True, eq=False)
class Proven:
    """The states that an active set settles, with their shedding and the cost stage's prices."""

    rows: Ints
    shed_mw: Floats
    bus_price: Floats
    flow_price: Floats  # On the active set's flows.


@dataclass(frozen=True, eq=False)
class ActiveSet:
    """What a solved state bound, in terms that carry over to other topologies."""

    cost: Prices
    share: Prices
    flows: Ints
    direction: Floats  # 1 where the flow is at its rating from-bus to to-bus, −1 the other way.

    @classmethod
    def learn(cls, answer: Answer) -> Self | None:
        if answer.share_prices is None:
            return None
        cost, share = answer.cost_prices, answer.share_prices
        price = np.where(np.abs(cost.flow) > TIE, cost.flow, share.flow)
        flows = np.flatnonzero(np.abs(price) > TIE)
        return cls(cost, share, flows, -np.sign(price[flows]))

    def prove(self, case: Case, rule: Rule, grid: Grid, balance: Balance, output_mw: Floats) -> Proven:
        """`output_mw` is a dispatch to start from. What depends on the topology alone is worked out once for each."""
        sources, islands, flows = grid.sources, grid.parts.count, self.flows
        _, first, which = np.unique(grid.which, return_index=True, return_inverse=True)
        distinct = grid.take(first)
        members = np.broadcast_to(distinct.parts.members, (len(first), islands, len(case.buses)))
        matrix = np.concatenate(
            [members, grid.topologies.ptdf(distinct.which, np.tile(flows, (len(first), 1)))], axis=1
        )
        columns, loads = sources.onto(matrix), matrix[:, :, case.load_bus]

        # The variables that were undecided in the solved state must be so here: that fixes y.
        variables = np.concatenate([columns, loads], axis=2)
        variable_cost = np.append(np.zeros(columns.shape[2]), rule.cost)
        tied = np.abs(variable_cost - np.append(sources.onto(self.cost.bus), self.cost.bus[case.load_bus])) <= TIE
        priced = np.append(np.ones(islands, dtype=bool), np.abs(self.cost.flow[flows]) > TIE)
        y = self._row_prices(self.cost, matrix, islands) * priced
        system = variables[:, :, tied] * priced[:, None]
        y += ((variable_cost[tied] - y[:, None] @ system) @ np.linalg.pinv(system, 1e-9))[:, 0]
        reduced = variable_cost - (y[:, None] @ variables)[:, 0]
        flow_price = np.where(np.abs(y[:, islands:]) > TIE, y[:, islands:], 0)
        valid = (np.abs(reduced[:, tied]) <= TIE).all(axis=1) & (flow_price * self.direction <= 0).all(axis=1)

        if not valid.any():
            return Proven(first[:0], balance.load_mw[:0], matrix[:0, 0], flow_price[:0])

        # 1 where a source is full or a load is shed whole, −1 where it is at 0, and 0 where it is undecided.
        source_side, load_side = np.hsplit(-np.sign(reduced) * (np.abs(reduced) > TIE), [columns.shape[2]])
        share_price = sources.onto(self.share.bus)
        checked = (source_side == 0) & (np.abs(share_price) > TIE)
        source_side = np.where(checked, np.sign(share_price), source_side)
        basis = _null_space(columns * (source_side == 0)[:, None])
        start = (self._row_prices(self.share, matrix, islands)[:, None] @ basis)[:, 0]
        pinned_mw = self.direction * grid.limit_mw[flows]
        target_mw = np.hstack(
            [0 * y[:, :islands], pinned_mw - distinct.flows_mw(np.zeros(matrix[:, 0].shape))[:, flows]]
        )

        rows = np.flatnonzero(valid[which])
        own, most_mw, load_mw = which[rows], sources.most_mw(balance)[rows], balance.load_mw[rows]
        full_mw, served_mw = most_mw * (source_side[own] > 0), load_mw * (load_side[own] <= 0)
        # What the undecided variables have to add to each row.
        owed_mw = target_mw[own] - _times(columns, own, full_mw) + _times(loads, own, served_mw)
        u, shared_mw, fits = _share(
            basis.mT @ loads, own, start[own], load_mw * (load_side[own] == 0), _times(basis.mT, own, owed_mw)
        )
        z = _times(basis, own, u)
        fits &= ~((_times(columns.mT, own, z) * (source_side * checked)[own] < -1e-9) & (most_mw > 0)).any(axis=1)
        fits &= ((z[:, islands:] * self.direction <= 1e-9) | (flow_price[own] != 0)).all(axis=1)
        fitting = np.flatnonzero(fits)
        if len(fitting):
            fixed_mw = sources.added_to((shared_mw - served_mw)[fitting] @ case.load_shares, full_mw[fitting])
            free_mw = most_mw[fitting] * (source_side[own[fitting]] == 0)
            start_mw = np.clip(output_mw[rows[fitting]], 0.03 * free_mw, 0.97 * free_mw)
            fitting = fitting[
                find_dispatch(grid.take(rows[fitting]), fixed_mw, free_mw, start_mw, flows, pinned_mw).found
            ]
        shed_mw = (shared_mw + load_mw - served_mw)[fitting]
        return Proven(rows[fitting], shed_mw, (y[:, None] @ matrix)[own[fitting], 0], flow_price[own[fitting]])

    def _row_prices(self, prices: Prices, matrix: Floats, islands: int) -> Floats:
        """By topology: the solved state's prices on the flows, and on each island what is left of its bus prices."""
        members, on_flows = matrix[:, :islands], prices.flow[self.flows]
        left = prices.bus - on_flows @ matrix[:, islands:]
        on_islands = (members @ left[:, :, None])[:, :, 0] / np.maximum(members.sum(axis=2), 1)
        return np.hstack([on_islands, np.tile(on_flows, (len(matrix), 1))])


def _times(matrices: Floats, which: Ints, vectors: Floats) -> Floats:
    """Each state's vector through its topology's matrix."""
    return vectors @ matrices[0].T if len(matrices) == 1 else np.einsum("nij,nj->ni", matrices[which], vectors)


def _share(matrices: Floats, which: Ints, u: Floats, load_mw: Floats, owed_mw: Floats) -> tuple[Floats, Floats, Flags]:
    """The prices, the shedding that they give, and where that meets the rows."""
    shed_mw, fits, rows = np.zeros(load_mw.shape), np.zeros(len(u), dtype=bool), np.arange(len(u))
    for step in range(_NEWTON_STEPS + 1):
        fraction = _times(matrices.mT, which[rows], u[rows])
        shed_mw[rows] = tried_mw = load_mw[rows] * np.clip(fraction, 0, 1)
        miss_mw = owed_mw[rows] - _times(matrices, which[rows], tried_mw)
        # Prices that run away belong to a state that these rows cannot satisfy.
        close, tame = np.abs(miss_mw).max(axis=1) < TOLERANCE_MW / 10, np.abs(u[rows]).max(axis=1) < 1e6
        fits[rows], going = close & tame, ~close & tame
        if step == _NEWTON_STEPS or not going.any():
            break
        rows, fraction = rows[going], fraction[going]
        slope = load_mw[rows] * ((fraction > -1e-9) & (fraction < 1 + 1e-9))
        u[rows] += least_change(matrices if len(matrices) == 1 else matrices[which[rows]], slope, miss_mw[going])
    return u, shed_mw, fits


def _null_space(columns: Floats) -> Floats:
    """For each matrix, an orthonormal basis of the vectors at right angles to all its columns, padded with zeros."""
    left, strength, _ = np.linalg.svd(
        np.concatenate([columns, np.zeros((*columns.shape[:2], columns.shape[1]))], axis=2), full_matrices=False
    )
    return left * (strength < 1e-9)[:, None]
