"""The columns that inject power at no cost: the supply at some buses, and the links in each direction."""

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, minimize

from adequa.evaluation.shedding import Balance
from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network import dc
from adequa.network.islands import Parts

# On fewer buses than this, units that are all equally loaded leave margins enough.
_PLANNED_FROM = 50
_COMFORTABLE_LOADING = 0.6


class Sources:
    def __init__(self, case: Case, every_bus: bool) -> None:
        self._case, buses = case, len(case.buses)
        usual = np.append(case.generator_bus[case.generators.pmax_mw > 0], case.load_bus[case.loads.pd_mw < 0])
        self.bus = np.arange(buses) if every_bus else np.unique(usual)
        self.other_buses = np.setdiff1d(np.arange(buses), self.bus)
        self.injections = sparse.vstack(
            [sparse.eye_array(buses, format="csr")[self.bus], dc.link_injections(case)], format="csr"
        )
        self._links = self.injections[len(self.bus) :].toarray()

    @staticmethod
    @lru_cache(maxsize=8)
    def of(case: Case, every_bus: bool) -> "Sources":
        return Sources(case, every_bus)

    def most_mw(self, balance: Balance) -> Floats:
        supply_mw = balance.supply_mw.take(self.bus, axis=1)
        return np.hstack([supply_mw, balance.link_mw]) if len(self._links) else supply_mw

    def added_to(self, injection_mw: Floats, output_mw: Floats) -> Floats:
        total_mw = (
            injection_mw + output_mw[:, len(self.bus) :] @ self._links if len(self._links) else injection_mw.copy()
        )
        total_mw[:, self.bus] += output_mw[:, : len(self.bus)]
        return total_mw

    def onto(self, by_bus: Floats) -> Floats:
        """Factors on the buses, along the last axis, as factors on the columns."""
        own = by_bus.take(self.bus, axis=-1)
        return np.concatenate([own, by_bus @ self._links.T], axis=-1) if len(self._links) else own

    def start_mw(self, parts: Parts, most_mw: Floats, wanted_mw: Floats) -> Floats:
        """A dispatch that gives each island what it wants: the usual one, raised by headroom or scaled down."""
        supply_mw, link_mw = np.hsplit(most_mw, [len(self.bus)])
        total_mw = parts.sums(supply_mw, self.bus)
        if (usual := self._usual) is None:
            output_mw = supply_mw * parts.spread(np.minimum(wanted_mw / np.maximum(total_mw, 1e-12), 1), self.bus)
            usual = np.full(most_mw.shape[1], 0.5)
        else:
            output_mw = supply_mw * usual[: len(self.bus)]
            usual_mw = parts.sums(output_mw, self.bus)
            raised = np.clip((wanted_mw - usual_mw) / np.maximum(total_mw - usual_mw, 1e-12), 0, 1)
            kept = np.minimum(wanted_mw / np.maximum(usual_mw, 1e-12), 1)
            output_mw = output_mw * parts.spread(kept - raised, self.bus) + supply_mw * parts.spread(raised, self.bus)
        spare = (wanted_mw.sum(axis=1) < total_mw.sum(axis=1) - 1e-6)[:, None]
        return np.hstack([output_mw, link_mw * usual[len(self.bus) :] * spare]) if len(self._links) else output_mw

    @cached_property
    def _usual(self) -> Floats | None:
        """Each column's loading in a dispatch with wide margins, with nothing out."""
        case = self._case
        if len(case.buses) < _PLANNED_FROM:
            return None
        intact, balance = dc.intact(case), Balance.of(case, StateBatch.intact(case))
        most_mw, parts = self.most_mw(balance), Parts.of(intact.islands.of_bus[None])
        drawn_mw = -balance.load_mw @ case.load_shares
        limit_mw = np.maximum(case.watched.limit_mw, 1e-3)
        drawn_mw *= parts.spread(
            np.minimum(0.95 * parts.sums(balance.supply_mw) / np.maximum(parts.sums(-drawn_mw), 1e-9), 1)
        )
        size_mw = np.maximum(parts.sums(-drawn_mw), 1.0)
        spread = -drawn_mw / parts.spread(size_mw)
        flat = np.minimum(parts.spread(size_mw / np.maximum(parts.sums(balance.supply_mw), 1e-9), self.bus)[0], 1)
        even = np.append(np.broadcast_to(flat, len(self.bus)), np.full(len(self._links), 0.5))

        def strain(loading: Floats) -> tuple[float, Floats]:
            injection_mw = self.added_to(drawn_mw, most_mw * loading)
            surplus_mw = parts.sums(injection_mw)
            flows = intact.flows_mw(injection_mw - spread * parts.spread(surplus_mw))[0] / limit_mw
            over = np.maximum(np.abs(flows) - _COMFORTABLE_LOADING, 0)
            pull = intact.pull(4 * over**3 * np.sign(flows) / limit_mw)[None]
            pull += parts.spread(2e3 * surplus_mw / size_mw**2 - parts.sums(pull * spread))
            value = (over**4).sum() + 1e3 * ((surplus_mw / size_mw) ** 2).sum() + 1e-3 * ((loading - even) ** 2).sum()
            return value, (self.onto(pull) * most_mw)[0] + 2e-3 * (loading - even)

        if not len(even):
            return even
        return minimize(strain, even, jac=True, method="L-BFGS-B", bounds=Bounds(0.02, 0.98), options={"maxiter": 80}).x
