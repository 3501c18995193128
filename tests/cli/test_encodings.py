"""A name that the output's encoding lacks is escaped, and does not end the command."""

import json
import subprocess

import pytest

import adequa
from tests.support.networks import build, line, load, unit
from tests.support.platform import ADEQUA, environment

NAME = "Żarnowiec 電"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    rates = {"mttf_h": 90, "mttr_h": 10}
    case = build(
        title=NAME,
        generators=[unit(NAME, 1, 100, **rates), unit("B", 1, 30, **rates)],
        loads=[load(2, 80)],
        branches=[line(f"{NAME} line", 1, 2, rate_mw=90, failure_rate_per_yr=1, repair_h=10)],
    )
    path = tmp_path_factory.mktemp("names") / "case"
    adequa.write_case(case, path)
    return path


def in_encoding(encoding, *arguments):
    env = environment() | {"PYTHONIOENCODING": encoding}
    return subprocess.run([*ADEQUA, *map(str, arguments)], capture_output=True, env=env, timeout=200)


@pytest.mark.parametrize(
    ("encoding", "command"),
    [
        ("cp1252", ["run", "--samples", "500", "--workers", "1"]),
        ("ascii", ["contingencies", "--workers", "1"]),
        ("cp1252", ["template"]),
        ("latin-1", ["outages"]),
    ],
)
def test_the_whole_answer_is_printed(folder, encoding, command):
    done = in_encoding(encoding, command[0], folder, *command[1:])
    assert done.returncode == 0, done.stderr
    assert rb"\u017barnowiec" in done.stdout


def test_json_keeps_the_name(folder):
    assert json.loads(in_encoding("ascii", "inspect", folder, "--json").stdout)["title"] == NAME


def test_an_error_that_quotes_such_a_name_is_printed(folder):
    done = in_encoding("ascii", "evaluate", folder, "--out", "Łódź")
    assert done.returncode == 2
    assert b"Traceback" not in done.stderr
    assert rb"\u0141" in done.stderr
