"""Writing cases and templates, and reading workbooks."""

import io
import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

import adequa
from adequa.cli.main import app
from adequa.model.case import TABLES
from adequa.model.draft import Draft, Row
from tests.network.samples import MATPOWER, notes, raw, read, refusal
from tests.support import networks
from tests.support.networks import build, unit


def full_case(seed):
    """Rows in many tables, with awkward names and numbers."""
    draft = Draft.of(networks.with_links_zones_and_limits(networks.random_network(seed, 6, hours=4), seed))
    draft.base_mva, draft.notes, draft.series = 50 / 3, ['A "note", with; marks'], {"Wind, N": [0.1, 1 / 3, 0, 1]}
    draft.tables["buses"] += [Row("", {"id": name, "va_deg": -0.0}) for name in ("007", "7", "=1+1", "Süd; 2", "1e3")]
    draft.tables["generators"][0].cells |= {"series": "Wind, N", "qmax_mvar": np.inf, "in_service": False}
    for table, rows in {
        "years": [{"id": "a", "first_hour": 3, "hours": 2, "weight": 2.0}, {"id": "b", "first_hour": 1, "hours": 3}],
        "unit_states": [{"generator": "G1", "capacity_mw": 1 / 7, "probability": 0.1}],
        "maintenance": [{"id": "own", "component": "G2", "first_hour": 1, "hours": 2}],
        "contingencies": [{"id": "C", "members": "G1;G2"}],
    }.items():
        draft.tables[table] = [Row("", cells) for cells in rows]
    return draft.build()


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
@pytest.mark.parametrize("seed", [0, 2, 5])
def test_tables_round_trip_without_loss(tmp_path, name, seed):
    case = full_case(seed)
    assert adequa.write_case(case, tmp_path / name) == []
    back = adequa.load_case(tmp_path / name)
    assert (back.hash, back.title, back.notes) == (case.hash, case.title, case.notes)
    assert all(back.tables()[table].rows() == case.tables()[table].rows() for table in TABLES)


def test_tables_that_would_join_the_case_are_not_left_in_its_folder(tmp_path, rbts):
    adequa.write_case(rbts, tmp_path)
    with pytest.raises(adequa.InputError, match=r"holds load\.csv"):
        adequa.write_case(replace(rbts, profile=[]), tmp_path)


@pytest.mark.parametrize("name", ["1 out.m", "out.mat"])
def test_matpower_keeps_the_network_and_names_the_rest(tmp_path, name):
    more = "mpc.dcline = [1 20 1 -10 0 2 3 1 1 -30 25 0 0 0 0 1 0.05];\nmpc.genfuel = {'coal'; 'it''s'};\n"
    more += "mpc.gencost = [1 0 0 3 0 0 30 300 100 1700; 2 0 0 3 0.1 20 5 0 0 0];"
    case = read(MATPOWER + more, typical_outages=True)
    (lost,) = adequa.write_case(case, tmp_path / name)
    assert "mttf_h, mttr_h of the generators" in lost
    back = adequa.load_case(tmp_path / name, typical_outages=True)
    for table in TABLES:
        assert back.tables()[table].rows() == [pytest.approx(cells) for cells in case.tables()[table].rows()]


def test_matpower_numbers_buses_that_have_names(tmp_path):
    units, loads = [networks.unit("G", "north", 70)], [networks.load("south", 90)]
    case = networks.build(generators=units, loads=loads, branches=[networks.line("L", "north", "south")])
    assert "numbered by their rows" in adequa.write_case(case, tmp_path / "a.m")[0]
    back = adequa.load_case(tmp_path / "a.m")
    assert (list(back.buses.type), adequa.evaluate(back).shed_mw) == ([3, 1], pytest.approx(20))


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_a_template_is_filled_in_and_converted_with_its_case(tmp_path):
    (source := tmp_path / "case.raw").write_text(raw())
    lines = command("template", source).stdout.splitlines()
    assert lines[1:] == [
        "G1_A,generator,1,,,,150,230,,,,,,",
        "L1_2_1,line,,1,2,,,230,25,,,,,",
        "T2_3_1,transformer,,2,3,,,230,,,,,,",
    ]
    (filled := tmp_path / "rates.csv").write_text("\n".join([lines[0], lines[1][:-4] + "0.1,,20,,", *lines[2:]]))
    assert command("convert", source, tmp_path / "tables", "--outage-data", filled).exit_code == 0
    result = command("run", tmp_path / "tables", "--method", "enumerate", "--workers", 1, "--json")
    assert json.loads(result.stdout)["system"]["edns_mw"]["value"] == pytest.approx(8)
    for refused in (["template", source, "-o", filled], ["convert", source, source], ["convert", source]):
        assert command(*refused).exit_code == 2
    assert "ends in .xlsx" in command("convert", source, tmp_path / "a.json").stderr


@pytest.mark.parametrize("name", ["rates.csv", "rates.xlsx"])
def test_a_template_gives_back_the_rates_that_it_holds(tmp_path, name, rbts):
    adequa.write_template(rbts, tmp_path / name)
    assert adequa.load_case("rbts", tmp_path / name).hash == rbts.hash


def book(change=lambda book: None):
    """As a person keeps one: a title, gaps, a formatted id, a percentage, a merged cell and a cover sheet."""
    workbook = openpyxl.Workbook()
    workbook.active.append(["Our system"])
    for name, rows in {
        "Buses": [["Buses, 2030"], [], [None, "Bus", "PD (MW)"], [None, 7, 80]],
        "Generators": [["id", "bus", "pmax_mw", "FOR"], ["A", "007", 50, 0.07], ["B", None, "60", 0.1]],
    }.items():
        sheet = workbook.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    workbook["Buses"]["B4"].number_format, workbook["Generators"]["D2"].number_format = "000", "0.0%"
    workbook["Generators"].merge_cells("B2:B3")
    change(workbook)
    workbook.save(data := io.BytesIO())
    return data.getvalue()


def test_a_workbook_is_read_as_it_shows():
    case = read(book())
    assert (list(case.generators.bus), list(case.generators.pmax_mw)) == (["007", "007"], [50, 60])
    assert case.components.unavailability == pytest.approx([0.07, 0.1])
    assert "Sheets not used: Sheet." in notes(case)


@pytest.mark.parametrize(
    ("value", "message"),
    [("=2*40", "sheet Buses: cell C4: is a formula with no stored result"), ("#N/A", "sheet Buses, row 4: pd_mw")],
)
def test_a_cell_with_no_number_is_refused(value, message):
    assert message in refusal(book(lambda workbook: workbook["Buses"].cell(4, 3, value)))


def test_names_that_look_like_formulas_stay_text_and_come_back(tmp_path):
    case = build(generators=[unit(name, 1, 10, mttf_h=9, mttr_h=1) for name in ("=2+2", "'=2+2", "-5", "'plain")])
    adequa.write_case(case, tmp_path / "tables")
    adequa.write_template(case, tmp_path / "rates.csv")
    for path in (tmp_path / "tables/generators.csv", tmp_path / "rates.csv"):
        assert not any(line.startswith(("=", "-")) for line in path.read_text().splitlines())
    assert adequa.load_case(tmp_path / "tables", tmp_path / "rates.csv").hash == case.hash
