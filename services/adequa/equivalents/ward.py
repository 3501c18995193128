"""Ward's reduction: buses are eliminated, and the network among the rest behaves as before."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.sparse.linalg import SuperLU, splu

from adequa.model.arrays import Flags, Floats, Ints, sum_into
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.model.tables import Shunts
from adequa.network import ac, dc
from adequa.network.powerflow import operating_point
from adequa.network.zones import without_zones

# An equivalent branch of less admittance than this, per unit, is left out unless it is needed to hold things together.
_WEAKEST_PU = 2e-3


@dataclass(frozen=True, eq=False)
class Ward:
    """The elimination of the buses that are not `retained`. Each island must keep a bus, and no phase shifter may touch
    a bus that is eliminated."""

    case: Case
    retained: Flags

    @cached_property
    def gone_branches(self) -> Flags:
        return ~(self.retained[self.case.from_bus] & self.retained[self.case.to_bus])

    @cached_property
    def gone(self) -> Ints:
        return np.flatnonzero(~self.retained)

    @cached_property
    def boundary(self) -> Ints:
        ends = np.append(self.case.from_bus[self.gone_branches], self.case.to_bus[self.gone_branches])
        return np.unique(ends[self.retained[ends]])

    @cached_property
    def _laplacian(self) -> sparse.csr_array:
        ends = dc.incidence(self.case)
        return (ends.T @ sparse.diags_array(self.gone_branches / dc.reactance_pu(self.case)) @ ends).tocsr()

    @cached_property
    def _inner(self) -> SuperLU:
        return splu(self._laplacian[self.gone][:, self.gone].tocsc())

    @cached_property
    def shares(self) -> Floats:
        """Eliminated buses by boundary buses: the share of an injection at the one that arrives at the other."""
        return self._inner.solve(-self._laplacian[self.gone][:, self.boundary].toarray())

    @cached_property
    def _coupling(self) -> Floats:
        """The susceptance of the equivalent branch between each two boundary buses, as an upper triangle."""
        rows = self._laplacian[self.boundary]
        return np.triu(-rows[:, self.boundary].toarray() - rows[:, self.gone] @ self.shares, 1)

    @cached_property
    def tree(self) -> tuple[Ints, Ints]:
        """A maximum spanning forest of the equivalent branches, as the places of their ends in `boundary`."""
        strength = np.abs(self._coupling)
        one, other = minimum_spanning_tree(sparse.csr_array((strength > 1e-9) / np.maximum(strength, 1e-9))).nonzero()
        return np.minimum(one, other), np.maximum(one, other)

    def branch_name(self, one: int, other: int) -> str:
        return "ward {}-{}".format(*self.case.buses.id[self.boundary[[one, other]]])

    def branches(self, *, in_ac: bool) -> list[dict]:
        admittance = self._ac_coupling() if in_ac else -1j * self._coupling
        kept = np.abs(admittance) > _WEAKEST_PU
        kept[self.tree] = True
        names = self.case.buses.id[self.boundary]
        return [
            {
                "id": self.branch_name(one, other),
                "from_bus": names[one],
                "to_bus": names[other],
                "r_pu": z.real + 0.0,
                "x_pu": z.imag,
                "rate_mw": 0.0,
            }
            for one, other in zip(*np.nonzero(kept), strict=True)
            for z in [complex(1 / admittance[one, other])]
        ]

    def _ac_coupling(self) -> Floats:
        case, y, size = self.case, ac.admittances(self.case), len(self.case.buses)
        f = case.from_bus
        t = case.to_bus
        own = case.shunt_bus
        values = np.concatenate(
            [
                *(part * self.gone_branches for part in vars(y).values()),
                (case.shunts.gs_mw + 1j * case.shunts.bs_mvar) / case.base_mva,
            ]
        )
        matrix = sparse.csr_array(
            (values, (np.concatenate([f, f, t, t, own]), np.concatenate([f, t, f, t, own]))), shape=(size, size)
        )
        through = splu(matrix[self.gone][:, self.gone].tocsc()).solve(matrix[self.gone][:, self.boundary].toarray())
        return np.triu(matrix[self.boundary][:, self.gone] @ through, 1)

    def flow_of(self, branches: Ints) -> tuple[Floats, Floats]:
        """Express these eliminated branches' flows in what the equivalent has. Returns their coefficients on the
        injections at the eliminated buses, and on the flows in the branches of `tree`."""
        by_angle = (
            (sparse.diags_array(1 / dc.reactance_pu(self.case)) @ dc.incidence(self.case)).tocsr()[branches].toarray()
        )
        on_boundary = by_angle[:, self.boundary] + by_angle[:, self.gone] @ self.shares
        ends = np.eye(len(self.boundary))[self.tree[0]] - np.eye(len(self.boundary))[self.tree[1]]
        on_tree = np.linalg.lstsq(ends.T, on_boundary.T)[0].T / self._coupling[self.tree]
        return self._inner.solve(by_angle[:, self.gone].T).T, on_tree


def matched_at_the_boundary(equivalent: Case, whole: Case) -> Case:
    """Add shunts that make up each bus's mismatch at the whole network's operating point, which the equivalent then
    reproduces. They stand for the outside's losses and reactive power, so DC ignores them."""
    original = without_zones(whole)
    case = without_zones(equivalent)
    point = operating_point(original)
    place = original.buses.positions(case.buses.id)
    voltage = point.flow.voltage[:, place]
    made_mw = [
        sum_into(output_mw[None], own.generator_bus, len(own.buses))
        for own, output_mw in [(case, np.nan_to_num(case.generators.pg_mw)), (original, point.unit_mw)]
    ]
    # Taken as a difference, so that whatever both networks have alike, such as a link, drops out.
    spare = made_mw[0] - _taken_mva(case, voltage) - (made_mw[1] - _taken_mva(original, point.flow.voltage))[:, place]
    spare = (spare / np.where(voltage == 0, np.inf, np.abs(voltage)) ** 2)[0]
    rows = np.flatnonzero(np.abs(spare) > 1e-8)
    added = [
        {"id": f"ward {bus}", "bus": bus, "gs_mw": mva.real, "bs_mvar": -mva.imag}
        for bus, mva in zip(case.buses.id[rows], spare[rows], strict=True)
    ]
    return replace(equivalent, shunts=Shunts.from_rows([*equivalent.shunts.rows(), *added]))


def _taken_mva(case: Case, voltage: Floats) -> Floats:
    """The complex power that each bus's branches, loads and shunts take at these voltages."""
    size = np.abs(voltage)
    state = StateBatch.intact(case)
    drawn = ac.drawn_pu(case, state, case.shunts.bs_mvar)
    sent = ac.at_buses(case, *ac.branch_powers(case, voltage, state.branch_out))
    return (sent + drawn[:, 0] + size * (drawn[:, 1] + size * drawn[:, 2])) * case.base_mva
