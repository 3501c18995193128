"""What the declaration promises of every analysis."""

import json
import re

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

import adequa
from adequa.analyses import registry
from adequa.api import stubs
from adequa.cli.main import app
from adequa.options.table import OPTIONS
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.cases import case_from_message, case_to_message

BRIEFLY = "--samples 300 --load peak"
FLAGS = {
    "run": BRIEFLY,
    "accredit": BRIEFLY,
    "cascade": "--out L1",
    "compare": f"--sweep load-scale=0.9,1.1 {BRIEFLY}",
    "credit": f"--resource G1_1 {BRIEFLY}",
    "equivalent": "--study-area 3-6 --output reduced",
    "evaluate": "--out L9",
    "load_points": "--pooled",
    "margin": "--standard-hours 5",
    "screen": "--study-area 3-6",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory, rbts):
    """A day of the RBTS, with a contract."""
    content = case_to_message(rbts)
    content.profile[:] = [0.6 + hour / 60 for hour in range(24)]
    content.series.add(name="spot_price", values=[50] * 24)
    content.contracts.add(id="C", company="hydro", load="2")
    content.generators[0].company = "hydro"
    path = tmp_path_factory.mktemp("analyses") / "day"
    adequa.write_case(case_from_message(content), path)
    return path


def numbers_in(value):
    if isinstance(value, dict | list):
        return [one for part in (value.values() if isinstance(value, dict) else value) for one in numbers_in(part)]
    return [value] if isinstance(value, float) else []


@pytest.mark.parametrize("name", registry.names())
def test_it_has_json_an_export_and_a_report(name, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    common = "--workers 1 --time-limit 1000 --json --export out.xlsx --report out.html"
    words = [registry.command_name(name), str(folder), *f"{FLAGS.get(name, '')} {common}".split()]
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    in_json = {float(f"{one:.9g}") for one in numbers_in(json.loads(done.stdout))}
    cells = [cell for sheet in load_workbook("out.xlsx") for row in sheet.values for cell in row]
    exported = {float(f"{one:.9g}") for one in cells if isinstance(one, float | int)}
    assert (in_json & exported) - {0, 1}
    assert re.search(r"<td[^>]*>[^<]*\d", (tmp_path / "out.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", registry.names())
def test_it_has_a_function_and_a_method_of_the_client(name):
    function = registry.function_name(name)
    assert getattr(adequa, function).__doc__ and getattr(adequa.Client, function).__doc__


def test_the_table_has_a_row_for_each_field_of_the_options():
    assert set(OPTIONS) == {field.name for field in StudyOptions.DESCRIPTOR.fields}


def test_the_stubs_are_up_to_date():
    assert stubs.FILE.read_text() == stubs.stub(), "run `make stubs`"
