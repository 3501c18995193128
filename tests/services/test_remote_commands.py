"""Each analysis command prints the same with --server as without, and `adequa case` manages stored cases."""

import json
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

import adequa
from adequa.cli.main import app
from adequa.wire.cases import case_from_message, case_to_message


def command(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, rbts):
    """A day of the RBTS, with a contract, and a unit that gives half its size."""
    content = case_to_message(replace(rbts, profile=np.linspace(0.6, 1, 24)))
    content.series.add(name="spot_price", values=[50] * 24)
    content.series.add(name="river", values=[0.5] * 24)
    content.contracts.add(id="C", company="hydro", load="2")
    content.generators[0].company = "hydro"
    content.generators[1].series = "river"
    path = tmp_path_factory.mktemp("remote") / "day"
    adequa.write_case(case_from_message(content), path)
    return path


@pytest.fixture(scope="module")
def stored(platform, folder):
    with adequa.Client(platform.addresses["network"]) as client:
        name = client.import_case(folder, "day").name
        yield name
        client.delete_case(name)


@pytest.mark.parametrize(
    ("service", "words"),
    [
        ("evaluation", "evaluate --out G1_1,L9 --load-scale 1.3"),
        ("network", "powerflow --out L1 --load-scale 0.9"),
        ("network", "inspect"),
        ("selection", "outages"),
        ("selection", "rank --index current --exponent 2"),
        ("equivalents", "screen --study-area 3-6"),
        ("equivalents", "capacity --step-mw 10"),
        ("equivalents", "delivery --order 1"),
        ("equivalents", "load-points --pooled"),
        ("equivalents", "contracts --company hydro --mw 5"),
    ],
)
def test_a_command_prints_the_same_from_a_server(platform, folder, stored, service, words):
    name, *flags = words.split()
    local = command(name, folder, *flags, "--json")
    assert local.exit_code == 0, local.stderr
    # Only the network service can hand a stored case over, and `delivery` reads its load profile.
    for case in [folder] if name == "delivery" else [folder, stored]:
        remote = command(name, case, *flags, "--json", "--server", platform.addresses[service])
        assert (remote.stdout, remote.stderr) == (local.stdout, local.stderr)


def test_a_market_and_an_equivalent_are_the_same_from_a_server(platform, tmp_path):
    words = ["market", "rts79", "--out", "L23", "--json"]
    remote = command(*words, "--server", platform.addresses["evaluation"])
    assert json.loads(remote.stdout) == json.loads(command(*words).stdout)
    words = ["equivalent", "rbts", "--study-area", "3-6", "--samples", 500, "--load", "peak", "--output"]
    command(*words, tmp_path / "here")
    command(*words, tmp_path / "there", "--server", platform.addresses["equivalents"])
    assert adequa.load_case(tmp_path / "there").hash == adequa.load_case(tmp_path / "here").hash


def test_a_server_without_the_service_says_so(platform):
    ended = command("rank", "rbts", "--server", platform.addresses["network"])
    assert ended.exit_code == 1
    assert "other services" in ended.stderr


def test_a_case_is_stored_listed_shown_exported_and_deleted(platform, rbts, tmp_path):
    def case(*words):
        return command("case", *words, "--server", platform.addresses["network"])

    assert case("import", "rbts", "--id", "kept").stdout == "cases/kept\n"
    assert "cases/kept" in case("list").stdout
    assert json.loads(case("show", "kept", "--json").stdout)["case_hash"] == rbts.hash
    case("export", "kept", tmp_path / "out")
    assert adequa.load_case(tmp_path / "out").hash == rbts.hash
    changed = command("inspect", "cases/kept", "--typical-outages", "--server", platform.addresses["network"])
    assert "cannot change a stored case" in changed.stderr
    assert [case("delete", "kept").exit_code for _ in range(2)] == [0, 2]
    assert "cases/kept" not in case("list", "--json").stdout


@pytest.mark.parametrize(("service", "name"), [("evaluation", "evaluate"), ("studies", "run")])
def test_a_mon_file_is_read_before_a_server_is_called(platform, folder, tmp_path, service, name):
    (path := tmp_path / "one.mon").write_text("MONITOR BRANCH FROM BUS 5 TO BUS 6\nEND\n")
    words = [name, folder, *["--samples", 100] * (name == "run"), "--rating-scale", 0.1, "--json"]
    by_file, by_id = (
        json.loads(command(*words, "--monitored", one, "--server", platform.addresses[service]).stdout)
        for one in (path, "L9")
    )
    figure = "system" if name == "run" else "buses"
    assert by_file[figure] == by_id[figure]
