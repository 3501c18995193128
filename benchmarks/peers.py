"""Other open tools' optimal power flows, set up to shed load, one call a state."""

import logging
import warnings
from contextlib import suppress

import numpy as np

from adequa.model.case import Case
from adequa.model.states import StateBatch

_BASE_KV = 230.0


class Pandapower:
    """Loads are controllable, and each MW served earns 1. Its loads do not keep their power factor, and its
    ratings are currents, so AC shedding differs a little from Adequa's."""

    def __init__(self, case: Case) -> None:
        import pandapower as pp

        logging.getLogger("pandapower").setLevel(logging.CRITICAL)
        self._pp, self._case = pp, case
        self._net = net = pp.create_empty_network(sn_mva=case.base_mva)
        (low, high), units, loads = case.buses.voltage_range, case.generators, case.loads
        pp.create_buses(net, len(case.buses), _BASE_KV, min_vm_pu=low, max_vm_pu=high)
        nothing = dict.fromkeys(("min_p_mw", "max_p_mw", "min_q_mvar", "max_q_mvar"), 0.0)
        pp.create_ext_grid(net, int(case.buses.type.argmax()), controllable=True, **nothing)
        limits = {
            "min_p_mw": 0.0,
            "max_p_mw": units.pmax_mw,
            "min_q_mvar": units.qmin_mvar,
            "max_q_mvar": units.qmax_mvar,
        }
        pp.create_sgens(net, case.generator_bus, units.pmax_mw / 2, controllable=True, **limits)
        limits = nothing | {"max_p_mw": loads.pd_mw, "min_q_mvar": loads.qd_mvar, "max_q_mvar": loads.qd_mvar}
        for load in pp.create_loads(net, case.load_bus, loads.pd_mw, loads.qd_mvar, controllable=True, **limits):
            pp.create_poly_cost(net, load, "load", cp1_eur_per_mw=-1)
        for bus, low_mvar, high_mvar in zip(case.shunt_bus, *case.shunts.range_mvar, strict=True):
            pp.create_sgen(
                net, bus, 0, controllable=True, **nothing | {"min_q_mvar": low_mvar, "max_q_mvar": high_mvar}
            )
        branches, ohms = case.branches, _BASE_KV**2 / case.base_mva
        pp.create_lines_from_parameters(
            net,
            case.from_bus,
            case.to_bus,
            length_km=1.0,
            r_ohm_per_km=branches.r_pu * ohms,
            x_ohm_per_km=branches.x_pu * branches.ratio * ohms,
            c_nf_per_km=branches.b_pu / ohms / (2 * np.pi * net.f_hz) * 1e9,
            max_i_ka=branches.limit_mw / _BASE_KV / np.sqrt(3),
            max_loading_percent=100.0,
        )

    def shed_mw(self, states: StateBatch, *, ac: bool = False) -> np.ndarray:
        """NaN where it does not converge."""
        net, shed_mw = self._net, np.full(len(states), np.nan)
        for row in range(len(states)):
            net.sgen.loc[: len(self._case.generators) - 1, "in_service"] = states.available[row] > 0
            net.line["in_service"] = ~states.branch_out[row]
            with suppress(self._pp.OPFNotConverged), warnings.catch_warnings(action="ignore"):
                (self._pp.runopp if ac else self._pp.rundcopp)(net, numba=True)
                shed_mw[row] = self._case.loads.pd_mw.sum() - net.res_load.p_mw.sum()
        return shed_mw


class VeraGrid:
    """Its linear OPF, on HiGHS. Overloads cost far more than shedding, which makes the ratings hard."""

    def __init__(self, case: Case) -> None:
        import VeraGridEngine.api as vg

        self._vg, self._grid = vg, vg.MultiCircuit(Sbase=case.base_mva)
        grid, branches = self._grid, case.branches
        buses = [grid.add_bus(vg.Bus(Vnom=_BASE_KV, is_slack=not at)) for at in range(len(case.buses))]
        for bus, size_mw in zip(case.generator_bus, case.generators.pmax_mw, strict=True):
            grid.add_generator(buses[bus], vg.Generator(Pmin=0.0, Pmax=size_mw, Cost=0.0))
        for bus, load_mw in zip(case.load_bus, case.loads.pd_mw, strict=True):
            grid.add_load(buses[bus], vg.Load(P=load_mw, Cost=1.0))
        rate_mw = np.minimum(branches.limit_mw, 1e6)
        for start, end, x, rate in zip(
            case.from_bus, case.to_bus, branches.x_pu * branches.ratio, rate_mw, strict=True
        ):
            grid.add_line(vg.Line(buses[start], buses[end], x=x, rate=rate, cost=1e4))

    def shed_mw(self, states: StateBatch) -> np.ndarray:
        grid, shed_mw = self._grid, np.zeros(len(states))
        for row in range(len(states)):
            running = np.append(states.available[row] > 0, ~states.branch_out[row])
            for element, active in zip([*grid.generators, *grid.lines], running, strict=True):
                element.active = bool(active)
            shed_mw[row] = self._vg.linear_opf(grid).load_shedding.sum()
        return shed_mw
