"""DC power flow by distribution factors (Wood, Wollenberg and Sheblé, Power Generation, Operation and
Control, chapter 7).

A branch carries b · (θ_from − θ_to − shift) with b = 1 / (x · tap). The intact network is factorised
once. Outages update that factorisation by the Woodbury identity; those that split the network, or
nearly do, get a factorisation of their own.
"""

from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.network.islands import Islands

# A bus tie of zero impedance is given this reactance, which is far below any real line's.
LEAST_REACTANCE_PU = 1e-6
# Below this many buses, dense factors are faster than a sparse solve.
_DENSE_BUSES = 400
# A Woodbury update loses as many digits as its matrix's inverse has.
_LARGEST_UPDATE = 1e4


class SingularNetworkError(ArithmeticError):
    """Reactances of opposite sign cancel, so that injections do not determine the flows."""


def reactance_pu(case: Case) -> Floats:
    x = case.branches.x_pu * case.branches.ratio
    return np.where(np.abs(x) < LEAST_REACTANCE_PU, LEAST_REACTANCE_PU, x)


def shift_mw(case: Case) -> Floats:
    """Phase shifts in the unit of the angles here, which is radians times the base MVA."""
    return np.radians(case.branches.shift_deg) * case.base_mva


def incidence(case: Case) -> sparse.csr_array:
    """Branches by buses: 1 at the from-bus and −1 at the to-bus."""
    count = len(case.branches)
    entries = np.tile(np.arange(count), 2), np.concatenate([case.from_bus, case.to_bus])
    return sparse.csr_array((np.repeat([1.0, -1.0], count), entries), shape=(count, len(case.buses)))


class Topology(Protocol):
    """The network with some branches out. Those carry nothing."""

    islands: Islands
    branch_out: Flags

    def __hash__(self) -> int: ...

    def flows_mw(self, injection_mw: Floats) -> Floats:
        """States by branches, from states by buses. Each reference bus takes its island's imbalance."""

    def ptdf(self, branches: Ints) -> Floats:
        """Branches by buses: flow per MW injected, and withdrawn at the island's reference bus."""


class Factorised:
    """A topology with its own factorisation."""

    def __init__(self, case: Case, branch_out: Flags) -> None:
        self.branch_out = branch_out
        self.islands = Islands.find(case, branch_out)
        self._from, self._to = case.from_bus, case.to_bus
        self._susceptance = np.where(branch_out, 0, 1 / reactance_pu(case))
        self._moves = np.ones(len(case.buses), dtype=bool)
        self._moves[self.islands.reference] = False
        try:
            self._lu = splu(self._grounded_laplacian())
        except RuntimeError as error:
            raise SingularNetworkError from error
        if np.abs(self._lu.U.diagonal()).min() < 1e-9:
            raise SingularNetworkError
        forced_mw = self._susceptance * shift_mw(case)
        self._loop_mw, self._shift_injection_mw = np.zeros(len(forced_mw)), np.zeros(len(case.buses))
        if forced_mw.any():
            self._shift_injection_mw = incidence(case).T @ forced_mw
            self._loop_mw = self.transfers(self._shift_injection_mw[None])[0] - forced_mw

    def _grounded_laplacian(self) -> sparse.csc_array:
        """The susceptance matrix, with the identity's rows and columns at the reference buses."""
        f, t, b, reference = self._from, self._to, self._susceptance, self.islands.reference
        row, column = np.concatenate([f, t, f, t]), np.concatenate([f, t, t, f])
        value = np.concatenate([b, b, -b, -b]) * (self._moves[row] & self._moves[column])
        entries = np.append(row, reference), np.append(column, reference)
        shape = (len(self._moves),) * 2
        return sparse.csc_array((np.append(value, np.ones(len(reference))), entries), shape=shape)

    def _solve(self, injection_mw: Floats) -> Floats:
        return self._lu.solve((injection_mw * self._moves).T).T

    def angles(self, injection_mw: Floats) -> Floats:
        """States by buses, in radians times the base MVA, and 0 at each reference bus."""
        return self._solve(injection_mw + self._shift_injection_mw)

    def _sparse_transfers(self, injection_mw: Floats) -> Floats:
        angle = self._solve(injection_mw)
        return (angle[:, self._from] - angle[:, self._to]) * self._susceptance

    @cached_property
    def _dense(self) -> Floats | None:
        buses = len(self._moves)
        return np.ascontiguousarray(self._sparse_transfers(np.eye(buses))) if buses < _DENSE_BUSES else None

    def transfers(self, injection_mw: Floats) -> Floats:
        """Like `flows_mw`, without what phase shifters drive round the loops."""
        return self._sparse_transfers(injection_mw) if self._dense is None else injection_mw @ self._dense

    def flows_mw(self, injection_mw: Floats) -> Floats:
        return self.transfers(injection_mw) + self._loop_mw

    def across(self, branches: Ints) -> Floats:
        """For each branch, 1 MW in at its from-bus and out at its to-bus."""
        injection = np.zeros((len(branches), len(self._moves)))
        injection[np.arange(len(branches)), self._from[branches]] = 1
        injection[np.arange(len(branches)), self._to[branches]] = -1
        return injection

    def ptdf(self, branches: Ints) -> Floats:
        if self._dense is not None:
            return self._dense.T[branches]
        return self._solve(self.across(branches)) * self._susceptance[branches, None]


class _Updated:
    """A topology that keeps the intact network's islands, as a low-rank update of it."""

    def __init__(self, intact: Factorised, branch_out: Flags, lodf: Floats) -> None:
        self.islands = intact.islands
        self.branch_out = branch_out
        self._intact, self._out, self._lodf = intact, np.flatnonzero(branch_out), lodf

    def flows_mw(self, injection_mw: Floats) -> Floats:
        before = self._intact.flows_mw(injection_mw)
        return before + before[:, self._out] @ self._lodf

    def ptdf(self, branches: Ints) -> Floats:
        return self._intact.ptdf(branches) + self._lodf[:, branches].T @ self._intact.ptdf(self._out)


@lru_cache(maxsize=4)
def intact(case: Case) -> Factorised:
    return Factorised(case, np.zeros(len(case.branches), dtype=bool))


def topology(case: Case, branch_out: Flags) -> Topology:
    """The case with these branches out."""
    base, out = intact(case), np.flatnonzero(branch_out)
    if not len(out):
        return base
    response = base.transfers(base.across(out))
    left, strength, right = np.linalg.svd(np.eye(len(out)) - response[:, out])
    if strength[-1] * _LARGEST_UPDATE < 1:
        return Factorised(case, branch_out)
    lodf = (right.T / strength) @ left.T @ response
    lodf[:, out] = -np.eye(len(out))
    return _Updated(base, branch_out, lodf)


def lodf(case: Case, watched: Ints, outages: Ints) -> tuple[Floats, Flags]:
    """Watched branches by outages: the change of flow per MW that the tripped branch carried; and which
    outages split the network, and so have no column."""
    base = intact(case)
    response, detour = np.zeros((len(watched), len(outages))), np.zeros(len(outages))
    # In slices, since a response spans every branch of the network.
    for part in np.array_split(np.arange(len(outages)), len(outages) // 256 + 1):
        flows = base.transfers(base.across(outages[part]))
        response[:, part], detour[part] = flows[:, watched].T, 1 - flows[np.arange(len(part)), outages[part]]
    splits = np.abs(detour) < 1e-9
    factors = np.where(watched[:, None] == outages[~splits], -1, response[:, ~splits] / detour[~splits])
    return factors, splits
