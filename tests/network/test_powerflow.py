import re

import numpy as np
import pytest
from pytest import approx

import adequa
from tests.support.networks import build, line, load, random_ac_network, unit
from tests.support.oracles import drawn_mva, polar_mismatch
from tests.support.reference import pglib, shared


def voltages(flow):
    assert flow.converged
    return {bus.bus: bus.vm_pu * np.exp(1j * np.radians(bus.va_deg)) for bus in flow.buses}


def test_the_solved_voltages_of_activsg200():
    case = adequa.load_case(shared("formats/case_ACTIVSg200.m"))
    solved = case.buses.vm_pu * np.exp(1j * np.radians(case.buses.va_deg))
    assert voltages(adequa.power_flow(case)) == approx(dict(zip(case.buses.id, solved, strict=True)), abs=1e-4)


def test_matpowers_own_output_for_rts_gmlc():
    folder = shared("systems/rts-gmlc/RTS_Data/FormattedData/MATPOWER")
    lines = (folder / "MATPOWER-out.txt").read_text().splitlines()[289:362]
    printed = [re.split(r"[\s*]+", text.strip())[:3] for text in lines]
    found = {bus.bus: bus for bus in adequa.power_flow(folder / "RTS_GMLC.m", reactive_limits=False).buses}
    assert len(printed) == len(found) == 73
    for bus, vm_pu, va_deg in printed:
        assert (found[bus].vm_pu, found[bus].va_deg) == (
            approx(float(vm_pu), abs=6e-4),
            approx(float(va_deg), abs=2e-3),
        )


@pytest.mark.parametrize("seed", range(10))
def test_the_polar_equations_hold(seed):
    case = random_ac_network(seed).sorted()
    flow = adequa.power_flow(case, load_scale=0.5)
    voltage, output = np.array(list(voltages(flow).values())), np.zeros(len(case.buses), dtype=complex)
    output[case.generator_bus] = [one.p_mw + 1j * one.q_mvar for one in flow.generators]
    sent, ends = polar_mismatch(case, voltage)
    assert sent + drawn_mva(case, voltage, 0.5) == approx(output, abs=1e-5)
    assert [one.to_mw + 1j * one.to_mvar for one in flow.branches] == approx(ends[:, 1], abs=1e-5)


def test_units_share_a_reactive_limit_and_let_go_of_the_voltage():
    case = build(
        buses=[{"id": "1", "type": 3}],
        generators=[
            unit("slack", 1, 100, pg_mw=1, vset_pu=1),
            unit("small", 2, 0, qmin_mvar=0, qmax_mvar=10, vset_pu=1),
            unit("large", 2, 0, qmin_mvar=0, qmax_mvar=30, vset_pu=1),
        ],
        loads=[load(2, 0, qd_mvar=20)],
        branches=[line("L", 1, 2, x_pu=0.1)],
    )
    assert [one.q_mvar for one in adequa.power_flow(case).generators] == approx([15, 0, 5], abs=1e-5)
    # 49 MVAr against 40: the line brings 0.09 pu, and V (1 − V) / 0.1 = 0.09.
    flow = adequa.power_flow(case, load_scale=2.45)
    assert abs(voltages(flow)["2"]) == approx((1 + np.sqrt(1 - 0.036)) / 2)
    assert abs(voltages(adequa.power_flow(case, load_scale=2.45, reactive_limits=False))["2"]) == approx(1)


def test_a_collapse_and_a_dead_island_are_reported():
    collapsed = adequa.power_flow("rbts", load_scale=8)
    assert (collapsed.converged, len(collapsed.buses)) == (False, 0)
    assert "did not converge" in collapsed.warnings[-1]
    cut = adequa.power_flow("rbts", "L9")
    assert voltages(cut)["6"] == 0
    assert "Buses that nothing energises: 6." in cut.warnings


@pytest.mark.parametrize("name", ["case118_ieee", "case500_goc", "case1354_pegase"])
def test_larger_networks_converge(name):
    flow = adequa.power_flow(pglib(name), reactive_limits=False)
    assert flow.converged
    assert flow.losses_mw > 0
