"""The formats that need an extra, each against its library's own power flow."""

import io
import json
import sys
import zipfile

import numpy as np
import pytest

import adequa
from adequa.formats.readers import read_case
from adequa.formats.readers.text import File
from tests.network.samples import UCTE, notes, read, refusal, row


def voltages(case):
    return {bus.bus: bus.vm_pu * np.exp(1j * np.radians(bus.va_deg)) for bus in adequa.power_flow(case).buses}


@pytest.fixture(scope="module")
def feeder():
    """Unsolved as JSON, and then pandapower's solution."""
    pp = pytest.importorskip("pandapower")
    net = pp.create_empty_network()
    high, joined, middle, low, far = (
        pp.create_bus(net, kv, index=3 * n) for n, kv in enumerate([110, 110, 20, 10, 20])
    )
    pp.create_ext_grid(net, high, vm_pu=1.02, va_degree=10)
    pp.create_switch(net, high, joined, "b")
    pp.create_transformer3w(net, joined, middle, low, "63/25/38 MVA 110/20/10 kV", tap_pos=2)
    pp.create_line(net, middle, far, 4, "NA2XS2Y 1x240 RM/25 12/20 kV", parallel=2, max_loading_percent=80)
    pp.create_switch(net, far, pp.create_line(net, middle, far, 9, "NA2XS2Y 1x240 RM/25 12/20 kV"), "l", closed=False)
    pp.create_load(net, far, 10, 3, scaling=0.8, const_z_p_percent=30, const_i_q_percent=50)
    pp.create_load(net, far, 99, in_service=False)
    pp.create_sgen(net, middle, 2, 0.5, type="PV")
    pp.create_gen(net, low, 5, 1.0, max_p_mw=12)
    pp.create_shunt(net, middle, -1.5, step=2, vn_kv=21)
    pp.create_storage(net, middle, 1, 8, soc_percent=25, min_p_mw=-2, max_p_mw=3)
    text = pp.to_json(net)
    pp.runpp(net, numba=False)
    return text, net.res_bus


def test_pandapower_gives_its_own_voltages(feeder):
    text, solved = feeder
    ours = voltages(read(text))
    expected = solved.vm_pu * np.exp(1j * np.radians(solved.va_degree))
    assert [ours[str(bus)] for bus in solved.index] == pytest.approx(list(expected), abs=1e-5)


def test_pandapower_equipment_is_ready_for_a_study(feeder):
    case = read(feeder[0])
    # The cable's 421 A at 20 kV, loaded to 80 %.
    assert [row(case.branches, f"line_0_{n}")["rate_mw"] for n in (1, 2)] == pytest.approx([11.667] * 2, abs=1e-3)
    assert (row(case.branches, "line_1")["in_service"], row(case.branches, "trafo3w_0_lv")["follows"]) == (
        False,
        "trafo3w_0_hv",
    )
    store = {"pmax_mw": 2, "charge_mw": 3, "energy_mwh": 8, "initial_mwh": 2}
    assert row(case.generators, "storage_0").items() >= store.items()
    assert case.loads.pd_mw.sum() == pytest.approx(8)
    assert "taken as their output: sgen_0" in notes(case)


def test_classes_that_a_pandapower_file_names_are_never_imported(feeder):
    content = json.loads(feeder[0])
    content["_object"]["extra"] = {"_module": "tabnanny", "_class": "NannyNag", "_object": "{}"}
    assert read(json.dumps(content)).hash == read(feeder[0]).hash
    assert "tabnanny" not in sys.modules


def test_a_damaged_pandapower_file_is_refused(feeder):
    assert "is not valid JSON" in refusal(feeder[0][:5000])
    assert "nested more than" in refusal('{"pandapower": ' + "[" * 100_000)
    assert "bus: is missing" in refusal('{"_module": "pandapower"}')


def test_ucte_gives_powsybls_voltages():
    powsybl = pytest.importorskip("pypowsybl")
    network = powsybl.network.load_from_string("a.uct", UCTE)
    powsybl.loadflow.run_ac(network, powsybl.loadflow.Parameters(distributed_slack=False))
    solved, case = network.get_bus_breaker_view_buses(), read(UCTE)
    ours = voltages(case)
    kv = [ours[bus] * row(case.buses, bus)["base_kv"] for bus in solved.index]
    assert kv == pytest.approx(list(solved.v_mag * np.exp(1j * np.radians(solved.v_angle))), abs=1e-3)
    # 1000 A at 380 kV.
    assert row(case.branches, "FNORTH11_FSOUTH11_1")["rate_mw"] == pytest.approx(658.18, abs=0.01)
    assert (case.loads.pd_mw.sum(), list(case.generators.pmax_mw)) == (300, [600])
    assert "cannot be read as UCTE-DEF" in refusal(UCTE.replace("14.440", "14.4x0"))


def test_cgmes_gives_powsybls_voltages():
    powsybl = pytest.importorskip("pypowsybl")
    network, levels = powsybl.network.create_empty(), {"V1": 135.0, "V2": 33.0, "V3": 11.0}
    network.create_substations(id="S")
    for side, (level, kv) in enumerate(levels.items(), start=1):
        network.create_voltage_levels(id=level, substation_id="S", topology_kind="BUS_BREAKER", nominal_v=kv)
        network.create_buses(id=f"N{side}", voltage_level_id=level)
    network.create_buses(id="N0", voltage_level_id="V1")
    ends = {"voltage_level1_id": "V1", "bus1_id": "N0", "voltage_level2_id": "V1", "bus2_id": "N1"}
    network.create_lines(id="FEED", r=1, x=9, b1=5e-5, b2=5e-5, **ends)
    source = {"min_p": 0, "max_p": 50, "target_p": 13, "target_v": 140, "voltage_regulator_on": True}
    network.create_generators(id="G", voltage_level_id="V1", bus_id="N0", **source)
    legs = {}
    for side, (level, kv) in enumerate(levels.items(), start=1):
        legs |= {f"voltage_level{side}_id": level, f"bus{side}_id": f"N{side}", f"rated_u{side}": kv * (1 + side / 100)}
        legs |= {f"r{side}": 0.5, f"x{side}": 10.0 * side, f"g{side}": 0.0, f"b{side}": -1e-5}
    network.create_3_windings_transformers(id="T3", rated_u0=135.0, **legs)
    network.create_loads(id=["D2", "D3"], voltage_level_id=["V2", "V3"], bus_id=["N2", "N3"], p0=[9, 4], q0=[3, 1])
    exact = powsybl.loadflow.Parameters(
        provider_parameters={"slackBusPMaxMismatch": "1e-4", "newtonRaphsonConvEpsPerEq": "1e-8"}
    )
    powsybl.loadflow.run_ac(network, exact)
    data = network.save_to_binary_buffer("CGMES").getvalue()
    solved, case = powsybl.network.load_from_binary_buffer(io.BytesIO(data)).get_bus_breaker_view_buses(), read(data)
    ours = voltages(case)
    assert list(case.branches.follows) == ["", "", "T3_w1", "T3_w1"]
    per_unit = solved.v_mag * np.exp(1j * np.radians(solved.v_angle)) / case.buses.base_kv[: len(solved)]
    assert [ours[bus] for bus in solved.index] == pytest.approx(list(per_unit), abs=1e-5)
    assert (len(solved), case.loads.pd_mw.sum()) == (4, 13)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        texts = {name: archive.read(name).decode().replace("UTF-8", "UTF-16") for name in archive.namelist()}
    assert read_case("small", [File(name, text.encode("utf-16")) for name, text in texts.items()]).hash == case.hash


@pytest.mark.parametrize(
    ("library", "text", "extra"),
    [
        ("pandapower", '{"_module": "pandapower.auxiliary"}', "pandapower"),
        ("pypowsybl", UCTE, "powsybl"),
        ("pypowsybl", '<rdf:RDF xmlns:cim="http://iec.ch/TC57/CIM100#"/>', "powsybl"),
    ],
    ids=["pandapower", "UCTE", "CGMES"],
)
def test_without_the_extra_the_message_gives_the_command(monkeypatch, library, text, extra):
    monkeypatch.setitem(sys.modules, library, None)
    assert f"pip install 'adequa[{extra}]'" in refusal(text)
