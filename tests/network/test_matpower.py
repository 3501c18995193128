"""The MATPOWER reader."""

import io
import math
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import adequa
from tests.network.samples import MATPOWER as CASE
from tests.network.samples import notes, read, refusal, row
from tests.support.reference import shared

OUTAGES = "id,mttf_h,mttr_h,failure_rate_per_yr,repair_h\nG1,,,8.76,250\nL1,876,87.6,,\n"


def test_values_arrive_as_written():
    case = read(CASE, OUTAGES)
    assert (case.base_mva, list(case.buses.id), list(case.buses.area)) == (50, ["1", "20", "30"], ["1", "2", "1"])
    assert (list(case.loads.pd_mw), list(case.shunts.bs_mvar)) == ([90, 7], [5])
    assert (list(case.generators.pmax_mw), list(case.generators.in_service)) == ([100, 40], [True, False])
    assert (list(case.generators.cost_c2), list(case.generators.cost_c1)) == ([0, 0.1], [12.5, 20])
    assert (list(case.branches.ratio), list(case.branches.shift_deg)) == ([1, 0.98], [0, 2])
    assert case.components.unavailability == pytest.approx([0.2, 0, 1 / 11, 0])


def test_a_study_runs_on_it():
    # With both in, the line holds back 20 MW; otherwise all 90 MW are lost.
    both_in = 0.8 * 10 / 11
    edns_mw = adequa.run(read(CASE, OUTAGES), method="enumerate").system.edns_mw.value
    assert edns_mw == pytest.approx(20 * both_in + 90 * (1 - both_in))


def test_without_outage_data_only_a_study_is_refused():
    assert adequa.evaluate(read(CASE)).shed_mw == pytest.approx(20)
    with pytest.raises(adequa.InputError, match="outage_data"):
        adequa.run(read(CASE))


@pytest.mark.parametrize(
    ("written", "mw"),
    [
        ("100 - 10", 90), ("100-10", 90), ("100- 10", 90), ("(100 -10)", 90), ("2*3^2", 18), ("-2^2", -4),
        ("2^-1", 0.5), ("2^3^2", 64), ("12/sqrt(9)/2", 2), ("1d2", 100), ("+.5e+1", 5), ("1./4", 0.25),
        ("10 * sin(acos(0.6))", 8), ("pi", math.pi), ("3 ... a note\n * 2", 6), ("mpc.baseMVA/2", 25),
    ],
)  # fmt: skip
def test_arithmetic_inside_a_matrix(written, mw):
    load = row(read(CASE.replace("20, 1, 90, 30", f"20 1 {written} -30")).loads, "20")
    assert (load["pd_mw"], load["qd_mvar"]) == (pytest.approx(mw), -30)


@pytest.mark.parametrize(
    ("statements", "loads_mw"),
    [
        ("mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;", [0.09, 0.007]),
        ("[~, ~, ~, ~, ~, ~, PD, ...\n QD] = idx_bus;\nmpc.bus(:, [PD QD]) = 2 * mpc.bus(:, [PD, QD]);", [180, 14]),
        ("define_constants\nk = find(mpc.bus(:, PD) > 50); mpc.bus(k, PD) = 1;", [1, 7]),
        ("mpc.bus(mpc.bus(:, 2) == 4, 3) = 5", [90, 5]),
        ("mpc.bus(2:end, 3:4) = mpc.bus(2:end, 3:4) .* [2 1; 3 1];", [180, 21]),
        ("mpc.bus(:, 3) = [0 4 5]';", [4, 5]),
        ("mpc.bus(end, :) = [];", [90]),
        ("mpc.bus(end + 1, :) = [9 1 3 0 0 0 1 1 0 230 1 1.1 0.9];", [90, 7, 3]),
        ("mpc.bus = [mpc.bus; 9 1 3 0 0 0 1 1 0 230 1 1.1 0.9];", [90, 7, 3]),
        ("on = 0;\nif on\n mpc.bus(2, 3) = unknown(1);\nelseif ~on\n mpc.bus(2, 3) = 2;\nelse\n x = 1;\nend", [2, 7]),
        ("return\nmpc.bus(2, 3) = 1;", [90, 7]),
        ("other.bus = [1 2 3];\nend", [90, 7]),
        ("%{\n%{\n%}\nmpc.bus(2, 3) = 1;\n%}", [90, 7]),
    ],
)
def test_statements_after_the_tables_are_carried_out(statements, loads_mw):
    assert read(CASE + statements).loads.pd_mw == pytest.approx(loads_mw)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CASE + "mpc = scale_load(2, mpc);", "line 20: cannot read 'mpc = scale_load(2, mpc);': scale_load is not"),
        (CASE + "\nfor k = 1:3\nmpc.bus(k, 3) = 0;\nend", "line 21: cannot read 'for k"),
        (CASE + "disp('x')", "line 20: cannot read"),
        (CASE + "mpc.bus(:, 3) *= 2;", "line 20: cannot read"),
        (CASE + "mpc.bus(:, 3) = mpc.bus(:, 3) * mpc.bus(:, 4)';", "line 20: cannot read"),
        (CASE + "mpc.bus(:, 3) = [1 2];", "1 by 2 values do not fit 3 by 1 places"),
        (CASE + "x = mpc.bus(9, 1);", "past the table's 3 rows"),
        (CASE + "if 1\nx = 1;", "line 20: cannot read 'if 1': it has no end"),
        (CASE + "%{\nx = 1;", "line 20: cannot read '%{': the block comment never ends"),
        (CASE.replace("20, 1, 90,", "20, 1, ninety,"), "line 9: cannot read"),
        (CASE.replace("0.98 2 0", "0.98 0"), "line 16: branch: the row has 12 columns, not 13"),
        (CASE.replace("20, 1, 90,", "20, 1, NaN,"), "line 9: pd_mw: is not a number"),
        (CASE.replace("20, 1, 90,", "20.5, 1, 90,"), "line 9: id: is not a whole number"),
        (CASE.replace("[1 60", "[5 60"), "line 13: bus: there is no bus 5"),
        (CASE.replace("2 0 0 3 0.1", "2 0 0 4 0.1"), "line 18: gencost: the row does not hold the 4 numbers"),
        (CASE[: CASE.index("mpc.branch")], "branch: is missing"),
        (CASE[: CASE.index("0.98")], "line 14: cannot read 'mpc.branch = [': the file ends before the closing ]"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_is_not_understood_is_refused_with_its_line(text, message):
    assert message in refusal(text)


def test_version_1_has_no_structure():
    text = CASE.replace("mpc = small", "[baseMVA, bus, gen, branch, areas, gencost] = small").replace("mpc.", "")
    assert read(text).hash == read(CASE).hash


def test_a_generator_that_only_consumes_is_a_load():
    assert adequa.inspect(read(CASE.replace("100 0 40 0", "100 1 -5 -8"))).load_mw == 95


def test_an_unlimited_generator_is_named():
    case = read(CASE.replace("1e2 10", "Inf -Inf"))
    assert (case.generators.pmax_mw[0], case.generators.pmin_mw[0]) == (9999, 0)
    assert "no upper limit, which can each supply the whole load: G1" in notes(case)


def test_further_tables_are_used_or_named():
    case = read(CASE + "mpc.storage = [1 20 1];\nmpc.genfuel = {'coal'; 'ng'};\nmpc.switch = [1 20 0 0 1 55 1];")
    assert notes(case) == "MATPOWER tables that are not modelled: storage."
    assert "angle limits are not modelled: L2." in notes(read(CASE + "mpc.branch(2, 13) = 30;"))
    assert list(case.generators.fuel) == ["coal", "ng"]
    assert row(case.branches, "S1").items() >= {"x_pu": 0, "rate_mw": 55, "in_service": True}.items()


def test_piecewise_costs_become_offers_that_reach_the_capacity():
    case = read(CASE + "mpc.gencost = [1 0 0 3 10 100 30 300 80 1300; 2 0 0 2 20 0 0 0 0 0];")
    assert [(offer["mw"], offer["price_per_mwh"]) for offer in case.offers.rows()] == [(30, 10), (70, 20)]


@pytest.mark.parametrize("compressed", [False, True])
def test_a_mat_file_gives_the_same_case(compressed):
    buses = [[1, 3, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1, 1], [2, 1, 90, 30, 0, 0, 1, 1, 0, 230, 1, 1, 1]]
    fields = {"baseMVA": 100, "bus": np.array(buses, np.uint8), "gen": [[1, 60, 0, np.inf, -9, 1.02, 100, 1, 120, 0]]}
    fields |= {"branch": [[1, 2, 0.01, 0.1, 0, 70, 0, 0, 0, 0, 1]], "genfuel": np.array(["hydro"], object)}
    for variables in ({"net": fields, "other": "text"}, fields):
        savemat(data := io.BytesIO(), variables, do_compression=compressed)
        case = read(data.getvalue())
        assert (list(case.loads.pd_mw), case.generators.vset_pu[0], case.branches.x_pu[0]) == ([90], 1.02, 0.1)
    savemat(data := io.BytesIO(), {"mpc": fields}, do_compression=compressed)
    assert list(read(data.getvalue()).generators.fuel) == ["hydro"]
    assert "damaged" in refusal(data.getvalue()[:-9])
    assert "option -v7" in refusal(b"MATLAB 7.3 MAT-file" + bytes(200))


def test_set_points_that_a_solution_contradicts_are_taken_from_it():
    # Bus 1 sends 20 MW to each of four others over 0.1 pu; every bus is at 1.05 pu.
    angle = math.asin(0.2 * 0.1 / 1.05**2)
    mvar = 100 * 1.05**2 * (1 - math.cos(angle)) / 0.1
    others = range(2, 6)
    text = "mpc.baseMVA = 100; mpc.bus = [1 3 0 0 0 0 1 1.05 0 1 1 1.1 0.9\n"
    text += "".join(f"{bus} 2 20 0 0 0 1 1.05 {-math.degrees(angle)} 1 1 1.1 0.9\n" for bus in others)
    text += f"]; mpc.gen = [1 80 {4 * mvar} 50 -50 1 100 1 99 0\n"
    text += "".join(f"{bus} 0 {mvar} 50 -50 1 100 1 0 0\n" for bus in others)
    text += "]; mpc.branch = [" + "".join(f"1 {bus} 0 0.1 0 0 0 0 0 0 1\n" for bus in others) + "];"
    assert list(read(text).generators.vset_pu) == [1.05] * 5
    assert "taken from the stored voltages" in notes(read(text))
    edited = text + "mpc.gen(:, 6) = 1.05; mpc.gen(2, 6) = 1.02;"
    assert list(read(edited).generators.vset_pu) == [1.05, 1.02, 1.05, 1.05, 1.05]
    # Solved past a reactive limit, it still gives its own voltages back.
    flow = adequa.power_flow(read(text + "mpc.gen(:, 6) = 1.05; mpc.gen(2, 4) = -20;"))
    assert [bus.vm_pu for bus in flow.buses] == pytest.approx([1.05] * 5)


def test_the_baran_and_wu_feeder_has_its_published_load_and_losses():
    case = adequa.load_case(shared("formats/case33bw.m"))
    assert case.loads.pd_mw.sum() == pytest.approx(3.715)
    assert adequa.power_flow(case).losses_mw == pytest.approx(0.2027, abs=1e-4)


@pytest.mark.skipif(find_spec("matpower") is None, reason="needs the matpower package")
@pytest.mark.parametrize(("name", "buses"), [("case141", 141), ("case533mt_hi", 533), ("case30pwl", 30)])
def test_cases_that_compute_open(name, buses):
    assert adequa.inspect(Path(find_spec("matpower").origin).parent / "data" / f"{name}.m").buses == buses
