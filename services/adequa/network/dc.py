"""DC power flow by distribution factors (Wood, Wollenberg and Sheblé, Power Generation, Operation and
Control, chapter 7).

A branch carries b · (θ_from − θ_to − shift) with b = 1 / (x · tap). A vector of flows has an entry for each branch,
and then one for each interface limit: its weighted sum, measured from the middle of its range.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from adequa.model.arrays import Flags, Floats, Ints, each_row_through, in_slices
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.columns import given
from adequa.model.tuning import CACHED_CELLS
from adequa.network.islands import Islands

# A bus tie of zero impedance is given this reactance, which is far below any real line's.
LEAST_REACTANCE_PU = 1e-6
# This many right-hand sides are solved at a time, so that they stay in the processor's cache.
_SOLVED_TOGETHER = 16
# An outage splits the network if other paths carry less than this share of a transfer between the branch's ends.
_SPLITS_BELOW = 1e-9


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
    """The most that each link can send forward, followed by the most that each can send back."""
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
        self.case = case
        self.islands = Islands.find(case, branch_out)
        self._from = case.from_bus
        self._to = case.to_bus
        self._ends = incidence(case)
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
        forced_mw = self._susceptance * shift_mw(case)
        self._shift_injection_mw = self._ends.T @ forced_mw
        loop_mw = self._from_angles(self._solve(self._shift_injection_mw[None])) - forced_mw
        self._loop_mw = self._with_limits(loop_mw)[0] - case.monitored.middle_mw

    def _grounded_laplacian(self) -> sparse.csc_array:
        """The susceptance matrix, with the identity's rows and columns at the reference buses."""
        f = self._from
        t = self._to
        b = self._susceptance
        reference = np.flatnonzero(~self._moves)
        row = np.concatenate([f, t, f, t])
        column = np.concatenate([f, t, t, f])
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
        return np.hstack([flows_mw, flows_mw @ self.case.monitored.on_flows]) if len(self.case.limits) else flows_mw

    def _sparse_transfers(self, injection_mw: Floats) -> Floats:
        case = self.case
        flows_mw = self._with_limits(
            self._from_angles(self._solve(injection_mw @ case.entry if len(case.shares) else injection_mw))
        )
        if len(case.limits):
            flows_mw[:, len(self._from) :] += injection_mw @ case.monitored.on_injections
        return flows_mw

    def flows_mw(self, injection_mw: Floats) -> Floats:
        """The monitored flows in each state, from injections given as states by buses."""
        return self._sparse_transfers(injection_mw) + self._loop_mw

    def _transfer_angles(self, branches: Ints) -> Floats:
        """For each branch, the angles for 1 MW in at its from-bus and out at its to-bus."""
        return self._solve(self._ends[branches].toarray())

    def responses(self, branches: Ints) -> Floats:
        """For each branch: the flows that 1 MW from end to end adds, with that MW taken off the branch itself."""
        flows = self._from_angles(self._transfer_angles(branches))
        flows[np.arange(len(branches)), branches] -= 1
        return self._with_limits(flows)

    @cached_property
    def _limit_factors(self) -> Floats:
        case, monitored = self.case, self.case.monitored
        right_hand_sides = (self._by_angle.T @ monitored.on_flows).T.toarray()
        return self._solve(right_hand_sides) @ case.entry.T + monitored.on_injections.T.toarray()

    def weighted_ptdf(self, weight: Floats) -> Floats:
        """The weighted sum of the PTDF rows of all monitored flows, by one solve."""
        case = self.case
        on_branches, on_limits = np.split(weight, [len(self._from)])
        along = (on_branches + case.monitored.on_flows @ on_limits) * self._susceptance
        injection = np.bincount(self._from, along, len(self._moves)) - np.bincount(self._to, along, len(self._moves))
        return case.entry @ self._solve(injection[None])[0] + case.monitored.on_injections @ on_limits

    def ptdf(self, monitored: Ints) -> Floats:
        """Flow per MW injected at each bus, and withdrawn at the island's reference bus."""
        is_branch = monitored < len(self._from)
        factors = self._transfer_angles(monitored[is_branch]) * self._susceptance[monitored[is_branch], None]
        if not len(self.case.shares) and is_branch.all():
            return factors
        every = np.zeros((len(monitored), len(self._moves)))
        every[is_branch] = (self.case.entry @ factors.T).T
        every[~is_branch] = self._limit_factors[monitored[~is_branch] - len(self._from)]
        return every


@lru_cache(maxsize=4)
def intact(case: Case) -> Factorised:
    return Factorised(case, np.zeros(len(case.branches), dtype=bool))


def topology(case: Case, branch_out: Flags) -> Factorised:
    return Factorised(case, branch_out) if branch_out.any() else intact(case)


def lodf(case: Case, monitored: Ints, outages: Ints) -> tuple[Floats, Flags]:
    """Monitored branches by outages: the change of flow per MW that the tripped branch carried; and which outages split
    the network, and so have no column.

    A branch takes its followers with it. Its column is then for the network in which they have already gone, so the
    flows that it multiplies and adds to are those with the followers out.
    """
    factors = np.zeros((len(monitored), len(outages)))
    splits = np.zeros(len(outages), dtype=bool)
    # In slices, since a response spans every branch of the network.
    for part in while_wanted(in_slices(len(outages), case.width, CACHED_CELLS)):
        factors[:, part], splits[part] = _outage_factors(intact(case), monitored, outages[part])
    follower, leader = np.array(case.followers) - len(case.generators)
    for place in np.flatnonzero(np.isin(outages, leader)):
        followers_out = np.isin(np.arange(len(case.branches)), follower[leader == outages[place]])
        without = topology(case, followers_out)
        factors[:, [place]], splits[[place]] = _outage_factors(without, monitored, outages[[place]])
        splits[place] |= len(without.islands) > len(intact(case).islands)
    return factors[:, ~splits], splits


def _outage_factors(network: Factorised, monitored: Ints, outages: Ints) -> tuple[Floats, Flags]:
    flows = network.responses(outages)
    share_on_other_paths = -flows[np.arange(len(outages)), outages]
    splits = np.abs(share_on_other_paths) < _SPLITS_BELOW
    factors = flows[:, monitored].T / np.where(splits, 1, share_on_other_paths)
    return np.where(monitored[:, None] == outages, -1, factors), splits
