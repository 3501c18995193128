"""The commands beyond a single study, each by a figure that is published or worked by hand."""

import json

import pytest
from pytest import approx

import adequa
from tests.support.networks import build, load, unit
from tests.support.platform import adequa_cli

EXACT = ["--model", "copperplate", "--load", "peak"]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["outages", "rts79-substations"], "common-mode:15-21"),
        (["rank", "rts79", "--index", "margin"], "155"),
        (["screen", "rts96", "--study-area", "area:1"], "AB1"),
        (["capacity", "rts79-gencos"], "0.72694"),
        (["contracts", "rts79-gencos", "--company", "Genco 2", "--mw", 10], "1,122"),
        (["compare", "rts79", *EXACT, "--sweep", "load-scale=0.9"], "740.9"),
        (["run", "rts79", "--model", "copperplate", "--load", "daily-peak"], "1.3689"),
        (["run", "rbts", "--method", "sequential", "--years", 200], "Fails the standard of 0.1 days"),
    ],
)
def test_each_prints_its_table(arguments, expected):
    ended = adequa_cli(*arguments)
    assert expected in ended.stdout, ended.stderr


def test_credit_of_a_unit_lies_between_nothing_and_its_size():
    found = json.loads(adequa_cli("credit", "rts79", "--resource", "G23_3", *EXACT, "--json").stdout)
    assert 0 < found["elcc_mw"]["value"] < 0.92 * found["size_mw"] == 0.92 * 350
    assert found["risk_with"]["value"] == approx(14.69368 * 8760)


def test_an_equivalent_is_written_as_a_case(tmp_path):
    assert adequa_cli("equivalent", "rbts", "--study-area", "5-6", "--output", tmp_path / "small").returncode == 0
    summary = json.loads(adequa_cli("inspect", tmp_path / "small", "--json").stdout)
    assert (summary["load_mw"], summary["capacity_mw"]) == (185, 240)
    again = adequa_cli("equivalent", tmp_path / "small", "--study-area", "6", "--output", tmp_path / "small")
    assert "is one of the inputs" in again.stderr


def test_delivery_tables_are_stored_and_read(tmp_path):
    made = adequa_cli("delivery", "rbts", "--output", tmp_path / "tables.json")
    read = adequa_cli("delivery", "rbts", "--tables", tmp_path / "tables.json")
    # Bus 6 hangs on a line that is out 10 h in each 8770.
    assert "9.97" in made.stdout
    assert read.stdout.strip() in made.stdout
    assert (
        "whose loads are not this case's"
        in adequa_cli("delivery", "rts79", "--tables", tmp_path / "tables.json").stderr
    )


def test_a_sequential_day_prints_with_no_verdict(tmp_path):
    adequa.write_case(build(generators=[unit("G", 1, 80)], loads=[load(1, 90)], profile=[1] * 24), tmp_path / "day")
    done = adequa_cli("run", tmp_path / "day", "--method", "sequential", "--years", "2", "--workers", "1")
    assert (done.returncode, "the standard of" in done.stdout) == (0, False)
