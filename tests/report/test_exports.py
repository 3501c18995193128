import csv

import openpyxl
import pytest
from pytest import approx

import adequa
from tests.report.pages import Page, command

QUICK = ("--method", "enumerate", "--order", 1, "--workers", 1)


def records(path):
    """Text as text, and numbers as numbers."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, quoting=csv.QUOTE_NONNUMERIC))


def test_csv_has_every_digit_and_leaves_unset_figures_empty(hostile, tmp_path):
    adequa.write_tables(hostile, tmp_path / "indices.csv")
    rows = records(tmp_path / "indices.csv")
    assert [row["scope"] for row in rows] == ["system", *["bus"] * len(hostile.buses)]
    for row, indices in zip(rows, [hostile.system, *hostile.buses], strict=True):
        assert (row["eens_mwh"], row["lole_h_upper"]) == (indices.eens_mwh.value, indices.lole_h.upper)
        assert row["lolf_upper"] == row["interruption_cost"] == ""


def test_the_workbook_and_the_folder_hold_the_same_tables(sequential, tmp_path):
    adequa.write_tables(sequential, tmp_path / "all.xlsx")
    adequa.write_tables(sequential, tmp_path / "all")
    tables = {path.stem: rows for path in (tmp_path / "all").iterdir() if (rows := records(path))}
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert set(book.sheetnames) == set(tables)
    for sheet in book:
        header, *rows = ([cell if cell is not None else "" for cell in row] for row in sheet.values)
        assert [dict(zip(header, row, strict=True)) for row in rows] == tables[sheet.title]
    found, study = sequential.chronology, {row["name"]: row["value"] for row in tables["study"]}
    assert (study["verdict"], study["years"], study["case_hash"]) == ("fails", 40, sequential.case_hash)
    assert {row["figure"]: row["value"] for row in tables["chronology"]}["loss_days"] == found.loss_days.value
    assert tables["savings"][0]["eens_mwh"] == sequential.diagnosis.outages[0].eens_mwh.value
    by_time = {(row["month"], row["hour"]): row["eens_mwh"] for row in tables["month_and_hour"]}
    assert list(by_time.values()) == found.eens_mwh_by_month_and_hour and list(by_time)[25] == (2, 1)
    assert [row["warning"] for row in tables["warnings"]] == sequential.warnings


def test_a_folder_keeps_nothing_of_an_earlier_study(sequential, sampled, tmp_path):
    for result in (sequential, sampled):
        adequa.write_tables(result, tmp_path)
    assert records(tmp_path / "chronology.csv") == []
    assert records(tmp_path / "convergence.csv")[-1]["lole_h"] == sampled.system.lole_h.value


def test_compare_exports_its_table(tmp_path):
    assert (
        command("compare", "rbts", "--sweep", "load-scale=0.9", *QUICK, "--export", tmp_path / "c.csv").exit_code == 0
    )
    base, plan = records(tmp_path / "c.csv")
    assert (base["scope"], base["eens_saved_mwh"], plan["name"]) == ("base", "", "load_scale 0.9")
    assert plan["eens_saved_mwh"] == approx(base["eens_mwh"] - plan["eens_mwh"]) and plan["eens_saved_mwh"] > 0


@pytest.mark.parametrize(("method", "curves"), [(QUICK, True), (("--method", "sequential", "--years", 2), False)])
def test_a_report_turns_the_curves_on_where_it_can_and_changes_no_figure(method, curves, tmp_path):
    ended = command("run", "rbts", *method, "--report", tmp_path / "with.html", "--export", tmp_path / "with.csv")
    command("run", "rbts", *method, "--export", tmp_path / "without.csv")
    assert ended.exit_code == 0 and f"Wrote {tmp_path / 'with.html'}" in ended.stderr
    assert (Page(tmp_path / "with.html").part("curve-indices") is not None) == curves
    assert records(tmp_path / "with.csv") == records(tmp_path / "without.csv")


@pytest.mark.parametrize(
    ("flag", "name", "reason"),
    [
        ("--report", "absent/report.html", "cannot be written"),
        ("--report", "folder.html", "not a file"),
        ("--report", "case.m", "must end in .html"),
        ("--export", "absent/tables", "cannot be written"),
        ("--export", "rates.csv/tables.xlsx", "cannot be written"),
        ("--export", "tables.pdf", "an export is"),
        ("--export", "rates.csv", "one of the inputs"),
    ],
)
def test_a_bad_path_is_refused_before_the_case_is_even_read(flag, name, reason, tmp_path):
    (tmp_path / "folder.html").mkdir()
    (tmp_path / "rates.csv").write_text("mine")
    ended = command("run", "no-such-case", "--outage-data", tmp_path / "rates.csv", flag, tmp_path / name)
    assert (ended.exit_code, ended.stdout) == (2, "") and reason in ended.stderr
    assert len(list(tmp_path.iterdir())) == 2 and (tmp_path / "rates.csv").read_text() == "mine"


def test_a_write_that_fails_late_loses_nothing_else(tmp_path):
    (tmp_path / "causes.csv").mkdir()
    ended = command("run", "rbts", *QUICK, "--export", tmp_path, "--export", tmp_path / "all.xlsx")
    assert ended.exit_code == 2 and "causes.csv: cannot be written" in ended.stderr
    assert "EENS" in ended.stdout and (tmp_path / "all.xlsx").exists() and not list(tmp_path.glob("*.part"))
