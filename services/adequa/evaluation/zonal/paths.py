"""What can be sent from one area to another in each state."""

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, selector
from adequa.model.case import Case
from adequa.model.columns import LARGEST
from adequa.model.states import StateBatch
from adequa.network.dc import link_limits_mw
from adequa.network.zonal import transfer_name


class TransferPaths:
    """A path is all the ties that lead from one area to another with the same losses. Paths are in order of their
    areas, and then of their losses."""

    def __init__(self, case: Case, area_ids: np.ndarray, area_of_bus: Ints) -> None:
        self._case = case
        # Each branch and each link, forward and then back.
        branch = np.arange(len(case.branches))
        link = np.arange(len(case.links))
        element = np.concatenate([branch, branch, len(branch) + link, len(branch) + link])
        start = area_of_bus[np.concatenate([case.from_bus, case.to_bus, case.link_ends.ravel()])]
        end = area_of_bus[np.concatenate([case.to_bus, case.from_bus, case.link_ends[::-1].ravel()])]
        loss_share = np.append(np.zeros(2 * len(branch)), np.tile(case.links.loss_share, 2))
        rating_mw = np.append(np.tile(case.branches.limit_mw, 2), link_limits_mw(case))

        is_tie = (start != end) & (rating_mw > 0)
        paths, path_of_tie = np.unique(np.column_stack([start, end, loss_share])[is_tie], axis=0, return_inverse=True)
        self.start = paths[:, 0].astype(np.int64)
        self.end = paths[:, 1].astype(np.int64)
        self.loss_share = paths[:, 2]
        self.tie = element[is_tie]  # Among the branches and then the links.
        self.path_of_tie = path_of_tie.ravel()
        self._rating_mw = np.minimum(rating_mw[is_tie], LARGEST)
        limits = case.transfer_limits
        self._paths_of_limit = [
            np.flatnonzero((area_ids[self.start] == sender) & (area_ids[self.end] == receiver))
            for sender, receiver in zip(limits.from_area, limits.to_area, strict=True)
        ]

    def __len__(self) -> int:
        return len(self.start)

    def ties_in_service(self, states: StateBatch) -> np.ndarray:
        return ~np.hstack([states.branch_out, states.links_out(self._case)])[:, self.tie]

    def ratings_mw(self, states: StateBatch) -> Floats:
        """States by paths: the sum over the ties in service."""
        return (self.ties_in_service(states) * self._rating_mw) @ selector(self.path_of_tie, len(self))

    def within_limits(self, ratings_mw: Floats, limits_mw: Floats) -> Floats:
        """Reduce the paths' ratings to fit the transfer limits. Where several paths share a limit, those with the least
        losses get it first."""
        allowed_mw = ratings_mw.copy()
        for limit, paths in enumerate(self._paths_of_limit):
            left_mw = limits_mw[:, limit].copy()
            for path in paths:
                allowed_mw[:, path] = np.minimum(ratings_mw[:, path], left_mw)
                left_mw -= allowed_mw[:, path]
        return allowed_mw

    def stands_in_for(self, limit: int) -> Flags:
        """By path: whether it is the link that the transfer limit is itself, between areas that nothing else joins."""
        case = self._case
        link = case.links.position.get(transfer_name(case.transfer_limits.id[limit]))
        own_paths = [] if link is None else self.path_of_tie[self.tie == len(case.branches) + link]
        return np.isin(np.arange(len(self)), own_paths)
