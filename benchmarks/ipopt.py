"""The AC baseline: the polar optimal power flow, solved by IPOPT through CasADi. Neither is part of the product."""

import casadi
import numpy as np
from scipy import sparse

from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network import ac
from adequa.network.islands import labels_without


def _summed(values: casadi.SX, bus: np.ndarray, buses: int) -> casadi.SX:
    matrix = sparse.csc_matrix((np.ones(len(bus)), (bus, np.arange(len(bus)))), shape=(buses, len(bus)))
    return casadi.mtimes(casadi.DM(matrix), values)


class Ipopt:
    """The derivatives are built once, and a state changes only bounds and parameters. Each solve starts from the
    answer with nothing out. Shunts, taps and shifts stay as the case sets them."""

    def __init__(self, case: Case) -> None:
        self._case = case
        buses, branches = len(case.buses), len(case.branches)
        self._unit_buses = np.unique(case.generator_bus)
        sizes = [buses, buses, len(self._unit_buses), len(self._unit_buses), len(case.loads)]
        v, angle, p, q, served = columns = [casadi.SX.sym(f"x{place}", size) for place, size in enumerate(sizes)]
        in_service = casadi.SX.sym("in_service", branches)
        y = ac.admittances(case)
        shunts = case.shunts
        p_left = _summed(p, self._unit_buses, buses) - _summed(served, case.load_bus, buses)
        p_left -= v**2 * np.bincount(case.shunt_bus, shunts.gs_mw, buses) / case.base_mva
        q_left = _summed(q, self._unit_buses, buses) - _summed(served * case.loads.mvar_per_mw, case.load_bus, buses)
        q_left += v**2 * np.bincount(case.shunt_bus, shunts.bs_mvar, buses) / case.base_mva
        q_left -= np.bincount(case.load_bus, case.loads.only_mvar, buses) / case.base_mva
        self._rated = np.flatnonzero(np.isfinite(case.branches.limit_mw))
        loadings = []
        for near, far, own, across in [
            (case.from_bus, case.to_bus, y.from_from, y.from_to),
            (case.to_bus, case.from_bus, y.to_to, y.to_from),
        ]:
            apart = angle[near] - angle[far]
            product = v[near] * v[far]
            cos, sin = casadi.cos(apart), casadi.sin(apart)
            p_in = in_service * (v[near] ** 2 * own.real + product * (cos * across.real + sin * across.imag))
            q_in = in_service * (-(v[near] ** 2) * own.imag + product * (sin * across.real - cos * across.imag))
            p_left -= _summed(p_in, near, buses)
            q_left -= _summed(q_in, near, buses)
            loadings.append((p_in**2 + q_in**2)[self._rated])
        problem = {
            "x": casadi.vertcat(*columns),
            "p": in_service,
            "f": -casadi.dot(served, casadi.DM((case.loads.pd_mw > 0) * 1.0)),
            "g": casadi.vertcat(p_left, q_left, *loadings),
        }
        options = {"print_level": 0, "sb": "yes", "tol": 1e-6, "max_iter": 300, "mu_strategy": "adaptive"}
        self._solver = casadi.nlpsol("opf", "ipopt", problem, {"ipopt": options, "print_time": False})
        self._start = np.append(np.ones(buses), np.zeros(sum(sizes[1:])))
        self.shed_mw(StateBatch.intact(case), 0)
        if self._solver.stats()["success"]:
            self._start = self._last

    def shed_mw(self, states: StateBatch, row: int) -> float:
        """NaN where it does not converge. An island with no supply, or no load, is dead."""
        case = self._case
        state = states.take(np.array([row]))
        buses = len(case.buses)
        demand = state.demand_mw(case)[0] / case.base_mva
        capacity = np.bincount(case.generator_bus, state.available[0] * case.generators.pmax_mw, buses) / case.base_mva
        supply = capacity + np.bincount(case.load_bus, np.maximum(-demand, 0), buses)
        island = labels_without(case, state.branch_out[0])
        has_load = np.bincount(island[case.load_bus], demand > 0, island.max() + 1) > 0
        lit = ((np.bincount(island, supply) > 0) & has_load)[island]
        reach = np.where(lit, np.inf, 0)
        reach[np.unique(island, return_index=True)[1]] = 0
        low, high = np.where(lit, case.buses.voltage_range, 1)
        q_min, q_max = (np.where(lit, part[0], 0) for part in ac.reactive_range_mvar(case, state.available))
        own = self._unit_buses
        wanted = demand * lit[case.load_bus]
        balance = np.tile(np.where(lit, 0, np.inf), 2)
        ratings = np.tile((case.branches.limit_mw[self._rated] / case.base_mva) ** 2, 2)
        found = self._solver(
            x0=self._start,
            p=1.0 * (~state.branch_out[0] & lit[case.from_bus]),
            lbx=np.concatenate([low, -reach, 0 * own, q_min[own] / case.base_mva, np.minimum(wanted, 0)]),
            ubx=np.concatenate([high, reach, (capacity * lit)[own], q_max[own] / case.base_mva, np.maximum(wanted, 0)]),
            lbg=np.append(-balance, -np.inf * np.ones(len(ratings))),
            ubg=np.append(balance, ratings),
        )
        self._last = np.array(found["x"]).ravel()
        if not self._solver.stats()["success"]:
            return np.nan
        return (np.maximum(demand, 0).sum() + float(found["f"])) * case.base_mva
