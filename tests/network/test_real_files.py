"""Third-party samples, where they are at hand."""

from importlib.util import find_spec

import numpy as np
import pytest

import adequa
from adequa.network import ac
from adequa.network.powerflow import stored_voltage
from tests.support.reference import shared

# With the buses in service that their sources state, star points and inner buses included.
BUSES = {
    "case2.m": 2, "case3.m": 3, "case5_pwlc.m": 5, "case7_tplgy.m": 6, "case14.m": 14, "case33bw.m": 33,
    "case89pegase.m": 89, "case_ACTIVSg200.m": 200, "t_psse_case3.m": 46, "case24_ieee_rts.mat": 24,
    "t_psse_case3.raw": 46, "IEEE_30_bus.raw": 30, "ieee-14-bus_d_rename_lodf.raw": 14, "IEEE_14_bus_rev35.raw": 14,
    "SwitchedShunt.raw": 8, "twoTerminalDc.raw": 9, "frankenstein_00_2.raw": 4, "goc_c1_15bus.raw": 14,
    "case14.json": 14, "example_2.14.11.json": 60,
}  # fmt: skip


def sample(name, **options):
    if name.endswith(".json") and find_spec("pandapower") is None:
        pytest.skip("needs pandapower")
    return adequa.load_case(shared(f"formats/{name}"), **options)


def admittance_matrix(case):
    y, f, t = ac.admittances(case), case.from_bus, case.to_bus
    matrix = np.zeros((len(case.buses),) * 2, complex)
    for ends, values in [((f, f), y.from_from), ((f, t), y.from_to), ((t, f), y.to_from), ((t, t), y.to_to)]:
        np.add.at(matrix, ends, values)
    np.add.at(matrix, (case.shunt_bus,) * 2, (case.shunts.gs_mw + 1j * case.shunts.bs_mvar) / case.base_mva)
    return matrix


@pytest.mark.parametrize(("name", "buses"), BUSES.items())
def test_a_file_and_its_converted_tables_give_the_same_study(name, buses, tmp_path):
    case = sample(name, typical_outages=True)
    adequa.write_case(case, tmp_path)
    tables = adequa.load_case(tmp_path)
    assert (adequa.inspect(case).buses, tables.hash) == (buses, case.hash)
    # The hash covers all that a study depends on.
    lolp = adequa.run(tables, method="enumerate", order=1, workers=1).system.lolp
    assert 0 <= lolp.value <= lolp.upper <= 1 + 1e-9


@pytest.mark.parametrize(
    ("name", "within_pu"),
    [
        *((name, 1e-4) for name in ("case3.m", "case_ACTIVSg200.m", "IEEE_30_bus.raw", "IEEE_14_bus_rev35.raw")),
        *((name, 1e-4) for name in ("ieee-14-bus_d_rename_lodf.raw", "twoTerminalDc.raw", "example_2.14.11.json")),
        ("case5_pwlc.m", 2e-3),
        ("case14.m", 2e-3),
    ],
)
def test_solved_voltages_are_reproduced(name, within_pu):
    case = sample(name).sorted()
    solved = [bus.vm_pu * np.exp(1j * np.radians(bus.va_deg)) for bus in adequa.power_flow(case).buses]
    assert solved == pytest.approx(list(stored_voltage(case)), abs=within_pu)


@pytest.mark.parametrize("name", ["IEEE_14_bus_rev35.raw", "case14.json"])
def test_each_form_of_the_14_bus_network_has_the_same_admittances(name):
    assert admittance_matrix(sample(name).sorted()) == pytest.approx(admittance_matrix(sample("case14.m")), abs=1e-6)


def test_the_solution_of_psses_sample_balances_wherever_all_is_modelled():
    case = sample("t_psse_case3.raw").in_service()
    voltage, loads, units = stored_voltage(case), case.loads, case.generators
    needed = voltage * (admittance_matrix(case) @ voltage).conj() * case.base_mva
    size = np.abs(voltage[case.load_bus]) ** (loads.current_share + 2 * loads.impedance_share)
    np.add.at(needed, case.load_bus, (loads.pd_mw + 1j * loads.qd_mvar) * size)
    np.subtract.at(needed, case.generator_bus, units.pg_mw + 1j * units.qg_mvar)
    for ends, injection in zip((case.links.from_bus, case.links.to_bus), ac.link_injections_mva(case), strict=True):
        np.subtract.at(needed, case.buses.positions(ends), injection)
    # The FACTS devices (bus 3006 is tied to 153) and the multi-terminal line.
    assert set(case.buses.id[np.abs(needed) > 1.5]) == {"153", "155", "3006", "212", "213", "401", "402"}


def test_a_competition_contingency_list():
    case = sample("goc_c1_15bus.raw", contingencies=shared("formats/goc_c1_15bus.con"))
    assert list(case.contingencies.members) == ["L6_12_BL", "G3_1"]
