import csv

import openpyxl
import pytest

import adequa
from tests.report.pages import CONTROLS, HOSTILE, command

SHOWN = sorted(HOSTILE)
QUICK = ("--method", "enumerate", "--order", 1, "--workers", 1)


def assert_inert(text):
    assert text.replace("\n", "").isprintable()


def test_names_are_text_in_the_report(hostile_page):
    assert sorted(hostile_page.rows("buses")) == SHOWN
    assert hostile_page.root.find(".//h1").text == "[red]<b>\\x1b[2J "
    assert not hostile_page.root.findall(".//script")
    assert all(image.get("src").startswith("data:image/svg+xml;") for image in hostile_page.root.iter("img"))
    tips = [tip.text for tip in hostile_page.part("network").iter("title")]
    assert sorted(tip.removeprefix("Bus ").rpartition(": ")[0] for tip in tips) == SHOWN
    assert_inert(hostile_page.path.read_text(encoding="utf-8"))


def test_names_are_text_in_a_workbook(hostile, tmp_path):
    adequa.write_tables(hostile, tmp_path / "all.xlsx")
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert sorted(cell.value for cell in book["indices"]["B"][2:]) == SHOWN
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_names_are_no_formulas_in_csv(hostile, tmp_path):
    adequa.write_tables(hostile, tmp_path)
    text = "".join(path.read_text(encoding="utf-8-sig") for path in tmp_path.iterdir())
    cells = {cell for row in csv.reader(text.splitlines(), quoting=csv.QUOTE_NONNUMERIC) for cell in row}
    assert {"007", "'=1+1", "'=1+1 line", "[red]x[/]"} <= cells
    assert not [cell for cell in cells if isinstance(cell, str) and cell.startswith(tuple("=+-@"))]
    assert_inert(text)


@pytest.mark.parametrize(
    "arguments",
    [
        ("run", *QUICK, "--curves", "--market"),
        ("compare", *QUICK, "--against", "CASE"),
        ("evaluate", "--out", f"{HOSTILE[1]} unit"),
        ("market",),
        ("powerflow",),
        ("inspect",),
        ("outages",),
        ("rank",),
        ("capacity",),
        ("delivery", "--order", 1),
        ("screen", "--study-area", "007"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_names_do_not_act_on_the_terminal(arguments, hostile_folder):
    name, *flags = (hostile_folder if one == "CASE" else one for one in arguments)
    ended = command(name, hostile_folder, *flags)
    assert ended.exit_code == 0 and "[red]" in ended.stdout, ended.output
    assert_inert(ended.output)


def test_errors_spell_out_control_codes(hostile_folder, tmp_path):
    (tmp_path / "rates.csv").write_text(f"id,mttf_h,{CONTROLS}\n{CONTROLS},{CONTROLS},1\n", encoding="utf-8")
    for flags in [("--out", CONTROLS), ("--outage-data", tmp_path / "rates.csv"), ("--model", CONTROLS)]:
        ended = command("evaluate", hostile_folder, *flags)
        assert ended.exit_code == 2 and "\\x1b]0;title" in ended.stderr
        assert_inert(ended.output)
