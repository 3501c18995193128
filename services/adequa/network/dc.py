"""DC power flow by distribution factors (Wood, Wollenberg and Sheblé, Power Generation, Operation and
Control, chapter 7).

A branch carries b · (θ_from − θ_to − shift) with b = 1 / (x · tap). Flows run over all that is watched:
the branches, and then the limits' sums, less their middles.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from adequa.model.arrays import Flags, Floats, Ints, each_row_through
from adequa.model.case import Case
from adequa.model.columns import given
from adequa.network.islands import Islands
from adequa.network.sparse_vectors import SparseVectors

# A bus tie of zero impedance is given this reactance, which is far below any real line's.
LEAST_REACTANCE_PU = 1e-6
# Up to this many buses times branches, dense factors are faster than a sparse solve.
_DENSE_CELLS = 250_000
# Right-hand sides at a time, so that they stay in the processor's cache.
_SOLVED_TOGETHER = 16
# Bounds the angle responses that are kept, as entries.
_KEPT_CELLS = 12_000_000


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


def link_limits_mw(case: Case) -> Floats:
    """Forward, and then back."""
    return np.append(case.links.max_mw, given(case.links.reverse_mw, case.links.max_mw))


def link_injections(case: Case) -> sparse.csr_array:
    """The links, forward and then back, by buses: what is injected for each MW sent."""
    links = case.links
    start, end = case.link_ends
    cells = np.tile(np.arange(2 * len(links)), 2), np.concatenate([start, end, end, start])
    values = np.append(-np.ones(2 * len(links)), np.tile(1 - links.loss_share, 2))
    return sparse.csr_array((values, cells), shape=(2 * len(links), len(case.buses)))


class Factorised:
    """The network with some branches out. Each reference bus takes its island's imbalance."""

    def __init__(self, case: Case, branch_out: Flags) -> None:
        self.case, self.islands = case, Islands.find(case, branch_out)
        self._from, self._to, self._ends = case.from_bus, case.to_bus, incidence(case)
        self._susceptance = np.where(branch_out, 0, 1 / reactance_pu(case))
        self._by_angle = (sparse.diags_array(self._susceptance) @ self._ends).tocsr()
        self._moves = np.ones(len(case.buses), dtype=bool)
        self._moves[self.islands.reference] = self._moves[case.zones[0]] = False
        try:
            self._lu = splu(self._grounded_laplacian(), "MMD_AT_PLUS_A", 1e-3, 1, 1, {"SymmetricMode": True})
        except RuntimeError as error:
            raise SingularNetworkError from error
        if np.abs(self._lu.U.diagonal()).min() < 1e-9:
            raise SingularNetworkError
        self._kept: dict[int, Floats] = {}
        forced_mw = self._susceptance * shift_mw(case)
        self._shift_injection_mw = self._ends.T @ forced_mw
        loop_mw = self._from_angles(self._solve(self._shift_injection_mw[None])) - forced_mw
        self._loop_mw = self._with_limits(loop_mw)[0] - case.watched.middle_mw

    def _grounded_laplacian(self) -> sparse.csc_array:
        """The susceptance matrix, with the identity's rows and columns at the reference buses."""
        f, t, b, reference = self._from, self._to, self._susceptance, np.flatnonzero(~self._moves)
        row, column = np.concatenate([f, t, f, t]), np.concatenate([f, t, t, f])
        value = np.concatenate([b, b, -b, -b]) * (self._moves[row] & self._moves[column])
        entries = np.append(row, reference), np.append(column, reference)
        shape = (len(self._moves),) * 2
        return sparse.csc_array((np.append(value, np.ones(len(reference))), entries), shape=shape)

    def _solve(self, injection_mw: Floats) -> Floats:
        angle = np.multiply(injection_mw, self._moves, order="C")
        for start in range(0, len(angle), _SOLVED_TOGETHER):
            angle[start : start + _SOLVED_TOGETHER] = self._lu.solve(angle[start : start + _SOLVED_TOGETHER].T).T
        return angle

    def angles(self, injection_mw: Floats) -> Floats:
        """States by buses, in radians times the base MVA, and 0 at each reference bus."""
        return self._solve(injection_mw + self._shift_injection_mw)

    def _from_angles(self, angle: Floats) -> Floats:
        return np.ascontiguousarray(each_row_through(self._by_angle, angle))

    def _with_limits(self, flows_mw: Floats) -> Floats:
        return np.hstack([flows_mw, flows_mw @ self.case.watched.on_flows]) if len(self.case.limits) else flows_mw

    def _sparse_transfers(self, injection_mw: Floats) -> Floats:
        case = self.case
        flows_mw = self._with_limits(
            self._from_angles(self._solve(injection_mw @ case.entry if len(case.shares) else injection_mw))
        )
        if len(case.limits):
            flows_mw[:, len(self._from) :] += injection_mw @ case.watched.on_injections
        return flows_mw

    @cached_property
    def _dense(self) -> Floats | None:
        buses = len(self._moves)
        return self._sparse_transfers(np.eye(buses)) if buses * len(self._loop_mw) <= _DENSE_CELLS else None

    def flows_mw(self, injection_mw: Floats) -> Floats:
        """From states by buses."""
        flows_mw = self._sparse_transfers(injection_mw) if self._dense is None else injection_mw @ self._dense
        if self._loop_mw.any():
            flows_mw += self._loop_mw
        return flows_mw

    def _transferred(self, count: int, state: Ints, branches: Ints, transfer_mw: Floats) -> Floats:
        """States by buses: each transfer in at its branch's from-bus, and out at its to-bus."""
        injection_mw = np.zeros((count, len(self._moves)))
        np.add.at(injection_mw, (state, self._from[branches]), transfer_mw)
        np.subtract.at(injection_mw, (state, self._to[branches]), transfer_mw)
        return injection_mw

    def _across(self, branches: Ints) -> Floats:
        """For each branch, the angles for 1 MW in at its from-bus and out at its to-bus."""
        # Another thread may start the cache afresh, so this call holds on to the one that it began with.
        kept = self._kept if len(self._kept) * len(self._moves) < _KEPT_CELLS else {}
        if len(new := np.array([one for one in dict.fromkeys(branches.tolist()) if one not in kept], dtype=np.int64)):
            injection = self._transferred(len(new), np.arange(len(new)), new, np.ones(len(new)))
            kept.update(zip(new.tolist(), self._solve(injection), strict=True))
        self._kept = kept
        return np.array([kept[one] for one in branches.tolist()]).reshape(len(branches), len(self._moves))

    def responses(self, branches: Ints) -> Floats:
        """For each branch: the flows that 1 MW from end to end adds, with that MW taken off the branch itself."""
        flows = self._from_angles(self._across(branches))
        flows[np.arange(len(branches)), branches] -= 1
        return self._with_limits(flows)

    def responses_on(self, branches: Ints, place: Ints, watched: Ints) -> Floats:
        """responses(branches)[place, watched], without the other flows unless a limit sums them."""
        if watched.max() >= len(self._from):
            return self.responses(branches)[place, watched]
        angle = self._across(branches)
        across = angle[place, self._from[watched]] - angle[place, self._to[watched]]
        return across * self._susceptance[watched] - (branches[place] == watched)

    @cached_property
    def sparse_vectors(self) -> SparseVectors | None:
        """The branches' ends, on a network too large to keep every branch's angles."""
        if len(self._from) * len(self._moves) <= _KEPT_CELLS:
            return None
        return SparseVectors.of(self._lu, self._ends @ sparse.diags_array(self._moves.astype(float)))

    def mutual_responses(self, branches: Ints, others: Ints) -> Floats:
        """Pair by pair, a branch's response on the other's flow."""
        assert self.sparse_vectors is not None
        return self.sparse_vectors.products(branches, others) * self._susceptance[others] - (branches == others)

    def summed_responses(self, count: int, state: Ints, branches: Ints, transfer_mw: Floats) -> Floats:
        """For each of `count` states, by one solve: the responses to its transfers, one for each of its branches."""
        flows = self._from_angles(self._solve(self._transferred(count, state, branches, transfer_mw)))
        flows[state, branches] -= transfer_mw
        return self._with_limits(flows)

    @cached_property
    def _limit_factors(self) -> Floats:
        case, watched = self.case, self.case.watched
        pulls = (self._by_angle.T @ watched.on_flows).T.toarray()
        return self._solve(pulls) @ case.entry.T + watched.on_injections.T.toarray()

    def pull(self, weight: Floats) -> Floats:
        """weight @ ptdf(everything), by one solve."""
        case, (on_branches, on_limits) = self.case, np.split(weight, [len(self._from)])
        along = (on_branches + case.watched.on_flows @ on_limits) * self._susceptance
        injection = np.bincount(self._from, along, len(self._moves)) - np.bincount(self._to, along, len(self._moves))
        return case.entry @ self._solve(injection[None])[0] + case.watched.on_injections @ on_limits

    def ptdf(self, watched: Ints) -> Floats:
        """Flow per MW injected at each bus, and withdrawn at the island's reference bus."""
        if self._dense is not None:
            return self._dense.T[watched]
        is_branch = watched < len(self._from)
        factors = self._across(watched[is_branch]) * self._susceptance[watched[is_branch], None]
        if not len(self.case.shares) and is_branch.all():
            return factors
        every = np.zeros((len(watched), len(self._moves)))
        every[is_branch] = (self.case.entry @ factors.T).T
        every[~is_branch] = self._limit_factors[watched[~is_branch] - len(self._from)]
        return every


@lru_cache(maxsize=4)
def intact(case: Case) -> Factorised:
    return Factorised(case, np.zeros(len(case.branches), dtype=bool))


def topology(case: Case, branch_out: Flags) -> Factorised:
    return Factorised(case, branch_out) if branch_out.any() else intact(case)


def lodf(case: Case, watched: Ints, outages: Ints) -> tuple[Floats, Flags]:
    """Watched branches by outages: the change of flow per MW that the tripped branch carried; and which
    outages split the network, and so have no column."""
    base = intact(case)
    response, detour = np.zeros((len(watched), len(outages))), np.zeros(len(outages))
    # In slices, since a response spans every branch of the network.
    for part in np.array_split(np.arange(len(outages)), len(outages) // 256 + 1):
        flows = base.responses(outages[part])
        response[:, part] = flows[:, watched].T
        detour[part] = -flows[np.arange(len(part)), outages[part]]
    splits = np.abs(detour) < 1e-9
    factors = np.where(watched[:, None] == outages[~splits], -1, response[:, ~splits] / detour[~splits])
    return factors, splits
