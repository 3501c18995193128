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

from adequa.evaluation.dc.dispatch import TOLERANCE_MW, find_dispatch, least_change
from adequa.evaluation.dc.programme import TIE, Answer
from adequa.evaluation.shedding import Balance, Rule
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.network.dc import Topology

_NEWTON_STEPS = 6


@dataclass(frozen=True, eq=False)
class ActiveSet:
    """What a solved state bound, in terms that carry over to other topologies."""

    answer: Answer
    branches: Ints
    direction: Floats  # 1 where the flow is at its rating from-bus to to-bus, −1 the other way.

    @classmethod
    def learn(cls, answer: Answer, branch_out: Flags) -> Self | None:
        if answer.share_prices is None:
            return None
        cost_price = answer.cost_prices.branch
        price = np.where(np.abs(cost_price) > TIE, cost_price, answer.share_prices.branch)
        branches = np.flatnonzero((np.abs(price) > TIE) & ~branch_out)
        return cls(answer, branches, -np.sign(price[branches]))


@dataclass(frozen=True, eq=False)
class Proof:
    """An active set with its prices worked out for one topology."""

    case: Case
    topology: Topology
    active: ActiveSet
    rows: Floats  # A, by buses.
    cost_price: Floats  # y on the binding flows; 0 where only the sharing stage binds them.
    load_side: Floats  # 1 where the cost stage sheds a load whole, −1 where it spares it, else 0.
    supply_side: Floats  # 1 where supply is full, −1 where it is off, 0 where it is free.
    supply_checked: Flags  # Where that side is the sharing stage's, and so depends on the state.
    basis: Floats  # Spans the z that leave ρ = 0 at every free supply.
    start: Floats  # The solved state's z in that basis.

    @classmethod
    def adapt(cls, case: Case, rule: Rule, topology: Topology, active: ActiveSet) -> Self | None:
        """None where the active set has no valid prices in this topology."""
        cost, share = active.answer.cost_prices, active.answer.share_prices
        if share is None or topology.branch_out[active.branches].any():
            return None
        islands, branches = topology.islands, active.branches
        rows = np.vstack([islands.members, topology.ptdf(branches)])
        priced = np.concatenate([np.ones(len(islands), dtype=bool), np.abs(cost.branch[branches]) > TIE])
        # The variables that were undecided in the solved state must be so here: that fixes y.
        variable_bus = np.concatenate([np.arange(len(case.buses)), case.load_bus])
        variable_cost = np.concatenate([np.zeros(len(case.buses)), rule.cost])
        tied = np.abs(variable_cost - cost.bus[variable_bus]) <= TIE
        y = np.concatenate([cost.bus[islands.reference], cost.branch[branches]]) * priced
        system = rows[priced][:, variable_bus[tied]].T
        y[priced] += np.linalg.lstsq(system, variable_cost[tied] - system @ y[priced], rcond=1e-9)[0]
        reduced = variable_cost - (y @ rows)[variable_bus]
        cost_price = y[len(islands) :]
        if (np.abs(reduced[tied]) > TIE).any() or (cost_price * active.direction > TIE).any():
            return None
        supply_side, load_side = np.split(_side(-reduced), [len(case.buses)])
        checked = (supply_side == 0) & (np.abs(share.bus) > TIE)
        supply_side = np.where(checked, np.sign(share.bus), supply_side)
        basis = _null_space(rows[:, supply_side == 0])
        start = np.concatenate([share.bus[islands.reference], share.branch[branches]]) @ basis
        cost_price = np.where(np.abs(cost_price) > TIE, cost_price, 0)
        return cls(case, topology, active, rows, cost_price, load_side, supply_side, checked, basis, start)

    def apply(self, balance: Balance) -> tuple[Ints, Floats]:
        """The states for which this is a proof, and their shedding."""
        case, active, islands = self.case, self.active, len(self.topology.islands)
        limit_mw = case.branches.limit_mw
        pinned_mw = active.direction * limit_mw[active.branches]
        loop_mw = self.topology.flows_mw(np.zeros((1, len(case.buses))))[0, active.branches]
        decided_mw = balance.supply_mw * (self.supply_side > 0)
        decided_mw -= (balance.load_mw * (self.load_side <= 0)) @ case.load_shares
        # What the undecided variables have to add to each row.
        owed_mw = np.concatenate([np.zeros(islands), pinned_mw - loop_mw]) - decided_mw @ self.rows.T
        undecided_mw = balance.load_mw * (self.load_side == 0)
        z, shared_mw, fits = self._share(undecided_mw, owed_mw @ self.basis)

        checked = self.supply_checked
        wrong_side = (z @ self.rows[:, checked]) * self.supply_side[checked] < -1e-9
        fits &= ~(wrong_side & (balance.supply_mw[:, checked] > 0)).any(axis=1)
        fits &= ((z[:, islands:] * active.direction)[:, self.cost_price == 0] <= 1e-9).all(axis=1)
        rows = np.flatnonzero(fits)
        if len(rows):
            fixed_mw = decided_mw[rows] + shared_mw[rows] @ case.load_shares
            free_mw = balance.supply_mw[rows] * (self.supply_side == 0)
            search = (fixed_mw, free_mw, free_mw / 2, active.branches, pinned_mw)
            rows = rows[find_dispatch(self.topology, limit_mw, *search)]
        return rows, shared_mw[rows] + balance.load_mw[rows] * (self.load_side > 0)

    def _share(self, load_mw: Floats, owed_mw: Floats) -> tuple[Floats, Floats, Flags]:
        """z, the shedding that it gives, and where that meets the rows."""
        matrix = self.basis.T @ self.rows[:, self.case.load_bus]
        u = np.tile(self.start, (len(load_mw), 1))
        fits = np.zeros(len(u), dtype=bool)
        for step in range(_NEWTON_STEPS + 1):
            fraction = u @ matrix
            shed_mw = load_mw * np.clip(fraction, 0, 1)
            miss_mw = owed_mw - shed_mw @ matrix.T
            error_mw = np.abs(miss_mw).max(axis=1, initial=0)
            fits = error_mw < TOLERANCE_MW / 10
            # Prices that run away belong to a state that these rows cannot satisfy.
            going = ~fits & (np.abs(u).max(axis=1, initial=0) < 1e6)
            if step == _NEWTON_STEPS or not going.any():
                break
            slope = load_mw[going] * ((fraction[going] > -1e-9) & (fraction[going] < 1 + 1e-9))
            u[going] += least_change(matrix, slope, miss_mw[going])
        return u @ self.basis.T, shed_mw, fits & (np.abs(u).max(axis=1, initial=0) < 1e6)


def _side(gain: Floats) -> Floats:
    return np.sign(gain) * (np.abs(gain) > TIE)


def _null_space(columns: Floats) -> Floats:
    """An orthonormal basis of the vectors at right angles to all the columns."""
    left, strength, _ = np.linalg.svd(np.hstack([columns, np.zeros((len(columns),) * 2)]), full_matrices=False)
    return left[:, strength < 1e-9]
