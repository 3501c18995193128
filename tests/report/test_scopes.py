"""Scopes, areas, events and names, shown from a result whose figures are set here."""

import csv

import pytest

import adequa
from adequa.api.writers import findings_of
from adequa.cli.outputs import Outputs
from adequa.v1 import result_pb2 as pb
from tests.report.pages import command, written
from tests.support.networks import build, line, load, unit


def indices(lole_h, verdict, **more):
    figure = pb.Estimate(value=lole_h, lower=lole_h, upper=lole_h)
    return pb.Indices(lole_h=figure, edns_mw=figure, loss_days=figure, verdict=f"VERDICT_{verdict}", **more)


@pytest.fixture(scope="module")
def case():
    return build(
        buses=[{"id": "1", "area": "west"}, {"id": "2", "area": "east", "name": "Harbour"}],
        generators=[unit("G", 1, 150, mttf_h=900, mttr_h=100)],
        loads=[load(1, 30), load(2, 20)],
        branches=[line("L", 1, 2)],
    )


@pytest.fixture
def result(case):
    result = adequa.run(case, method="sequential", years=2, load_scale=2, workers=1).message
    for name in ("areas", "generation_only", "non_consequential", "system", "diagnosis"):
        result.ClearField(name)
    result.chronology.ClearField("events")
    result.chronology.ClearField("hourly_risk")
    result.buses[1].name = "Harbour"
    savings = [{"id": name, "eens_mwh": {"value": 9, "standard_error": error}} for name, error in [("G", 4), ("L", 5)]]
    given = pb.Result(
        generation_only=indices(0.0625, "MEETS"),
        non_consequential=indices(0.125, "TOO_CLOSE_TO_TELL"),
        system=indices(41, "FAILS"),
        areas=[indices(3, "FAILS", area="west"), indices(40, "FAILS", area="east")],
        diagnosis={"outages": savings, "generation_mwh": {"value": 1}},
        chronology={
            "events": [{"year": 2, "start_h": 7.5, "duration_h": 3, "areas": ["east", "west"], "outages": ["G"]}],
            "hourly_risk": [{"area": "east", "hour": [8, 9], "lole_h": [0.25, 0.5], "eens_mwh": [1, 2]}],
        },
    )
    result.MergeFrom(given)
    return result


def test_the_report(result, case, tmp_path):
    page = written(result, case, tmp_path)
    assert page.text("verdict").startswith("Fails the standard of 0.1 days a year once load that outages cut off")
    assert page.rows("scopes")["Verdict"] == ["0.1 d/yr", "Meets", "Too close to tell", "Fails"]
    assert all(part in page.text("overview") for part in ("Peak load 100 MW", "Capacity 150 MW", "margin 50.0 %"))
    areas = page.rows("areas")
    assert list(areas) == ["east", "west"]
    assert areas["west"][:4] == ["60", "150", "150.0", "3.0000"]
    assert "2 (Harbour)" in page.rows("buses")
    assert list(page.rows("outages")) == ["G (150 MW at bus 1)"]
    assert "1 left out" in page.text("outages-left-out")


def test_the_terminal(result, capsys):
    Outputs().put_out(findings_of(result))
    text = " ".join(capsys.readouterr().out.split())
    assert "LOLE h/yr 0.062500 0.12500 41.000" in text
    assert all(part in text for part in ("east 40.000", "2 (Harbour)", "1 left out", "generation alone would meet it"))


def test_the_exports(result, tmp_path):
    adequa.write_tables(result, tmp_path / "tables")

    def columns(table, *names):
        with (tmp_path / "tables" / f"{table}.csv").open() as file:
            return [tuple(row[name] for name in names) for row in csv.DictReader(file)]

    assert columns("scopes", "scope", "verdict")[::2] == [("generation_only", "meets"), ("system", "fails")]
    assert columns("areas", "area", "lole_h") == [("west", "3.0"), ("east", "40.0")]
    assert columns("events", "year", "start_h", "areas", "outages") == [("2", "7.5", "east, west", "G")]
    assert columns("hourly_risk", "area", "hour", "lole_h") == [("east", "8", "0.25"), ("east", "9", "0.5")]
    assert columns("indices", "bus", "name")[2] == ("2", "Harbour")


@pytest.mark.parametrize(("flags", "most"), [((), "10000000"), (("--most-events", 3), "3")])
def test_an_export_asks_for_every_event(tmp_path, flags, most):
    command("run", "rbts", "--method", "sequential", "--years", 2, "--export", tmp_path / "tables", *flags)
    assert f'"most_events",{most}\n' in (tmp_path / "tables" / "study.csv").read_text()
