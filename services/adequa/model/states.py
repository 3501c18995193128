"""States travel in batches of arrays, one row a state."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, distinct_rows
from adequa.model.case import Case


@dataclass(frozen=True, eq=False)
class StateBatch:
    available: Floats  # States by generators: the available fraction of each.
    branch_out: Flags  # States by branches.
    load_scale: Floats
    weight: Floats  # A probability, or a sample's likelihood ratio.
    load_mw: Floats | None = None  # States by loads, where the states bring their own in place of the case's.
    # States by links, and by loads: those that are cut off. None where there are none.
    link_out: Flags | None = None
    load_out: Flags | None = None
    only_mvar: Floats | None = None  # Like `load_mw`, for the loads that have no MW.
    transfer_share: Floats | None = None  # States by transfer limits: the fraction that the hour leaves of each.

    @classmethod
    def with_outages(cls, case: Case, count: int, state: Ints, element: Ints, fraction: Floats | None = None) -> Self:
        """`count` states of weight 1 at the case's load, with element[i] out in state[i]. A generator
        keeps fraction[i] of what it had."""
        sizes = [len(table) for table in (case.generators, case.branches, case.links, case.loads)]
        first = np.cumsum(sizes)
        available = np.ones((count, sizes[0]))
        is_unit = element < sizes[0]
        cells = state[is_unit] * sizes[0] + element[is_unit]
        if fraction is None:
            available.ravel()[cells] = 0
        else:
            np.multiply.at(available.ravel(), cells, fraction[is_unit])
        state = state[~is_unit]
        element = element[~is_unit]
        flags: list = []
        for start, size in zip(first, sizes[1:], strict=False):
            inside = (element >= start) & (element < start + size)
            flags.append(np.zeros((count, size), dtype=bool) if inside.any() or not flags else None)
            if inside.any():
                flags[-1][state[inside], element[inside] - start] = True
        return cls(available, flags[0], np.ones(count), np.ones(count), None, *flags[1:]).with_followers(case)

    @classmethod
    def intact(cls, case: Case, count: int = 1) -> Self:
        nothing = np.zeros(0, dtype=np.int64)
        return cls.with_outages(case, count, nothing, nothing)

    def with_followers(self, case: Case) -> Self:
        """In place: what follows another component is as far out as that is."""
        follower, leader = case.followers
        units = len(case.generators)
        if len(follower):
            own = follower[follower < units]
            others = leader[follower < units]
            self.available[:, own] = np.minimum(self.available[:, own], self.available[:, others])
            self.branch_out[:, follower[follower >= units] - units] |= self.branch_out[
                :, leader[follower >= units] - units
            ]
        return self

    def __len__(self) -> int:
        return len(self.weight)

    def take(self, rows: Ints) -> Self:
        return type(self)(**{name: part.take(rows, axis=0) for name, part in self._parts().items()})

    def _parts(self) -> dict[str, np.ndarray]:
        return {name: part for name, part in vars(self).items() if part is not None}

    def at_scale(self, load_scale: Floats) -> Self:
        return replace(self, load_scale=load_scale)

    def distinct(self) -> tuple[Ints, Ints]:
        """The first row of each distinct state, and for every row which of those it repeats."""
        return distinct_rows(self.load_scale[:, None], *(part for part in self._parts().values() if part.ndim == 2))

    def demand_mw(self, case: Case) -> Floats:
        """States by loads, whether or not they are cut off. A negative entry is an injection."""
        return self.load_scale[:, None] * (case.loads.pd_mw if self.load_mw is None else self.load_mw)

    def connected_demand_mw(self, case: Case) -> Floats:
        return self.demand_mw(case) if self.load_out is None else self.demand_mw(case) * ~self.load_out

    def cut_off_mw(self, case: Case) -> Floats:
        """States by loads: what is lost outright, because breakers have cut it off."""
        return np.maximum(self.demand_mw(case), 0) * (False if self.load_out is None else self.load_out)

    def without_cut_loads(self, case: Case) -> Self:
        """The states that the network sees."""
        if self.load_out is None:
            return self
        load_mw = (case.loads.pd_mw if self.load_mw is None else self.load_mw) * ~self.load_out
        only_mvar = (case.loads.only_mvar if self.only_mvar is None else self.only_mvar) * ~self.load_out
        return replace(self, load_mw=load_mw, only_mvar=only_mvar, load_out=None)

    def only_demand_mvar(self, case: Case) -> Floats:
        return self.load_scale[:, None] * (case.loads.only_mvar if self.only_mvar is None else self.only_mvar)

    def links_out(self, case: Case) -> Flags:
        return np.zeros((len(self), len(case.links)), dtype=bool) if self.link_out is None else self.link_out

    def transfer_limits_mw(self, case: Case) -> Floats:
        share = np.ones((len(self), 1)) if self.transfer_share is None else self.transfer_share
        return share * case.transfer_limits.max_mw

    def fields(self, case: Case) -> list[dict[str, Any]]:
        """Of a State message for each."""
        scales = self.load_scale.tolist()
        found: list[dict[str, Any]] = [
            {"load_scale": scale, "weight": weight, "out": [], "available": {}}
            for scale, weight in zip(scales, self.weight.tolist(), strict=True)
        ]
        for row, element in np.argwhere(self.out(case)).tolist():
            found[row]["out"].append(case.element_names[element])
        for row, unit in np.argwhere((self.available > 0) & (self.available < 1)).tolist():
            found[row]["available"][case.generators.id[unit]] = self.available[row, unit]
        if self.load_mw is not None:
            for own, demand_mw in zip(found, self.demand_mw(case).tolist(), strict=True):
                own["load_mw"] = dict(zip(case.loads.id, demand_mw, strict=True))
        return found

    def out(self, case: Case) -> Flags:
        """States by elements: which are wholly out."""
        loads = np.zeros((len(self), len(case.loads)), dtype=bool) if self.load_out is None else self.load_out
        return np.hstack([self.available == 0, self.branch_out, self.links_out(case), loads])
