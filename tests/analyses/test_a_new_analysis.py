"""One proto, one module and one row are added to a copy of the package. Nothing else is touched, and every surface
follows."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import adequa
from tests.support.platform import address_of, adequa_cli, deployment, environment
from tests.support.reference import ROOT

NEW = Path(__file__).with_name("totals")
NEW_ROW = """_ROWS = (
    Option("derating", Kind.NUMBER, "X", "Take this share off units.", Topic.NETWORK, within=Range(0, 1), default=0),
"""
# The RBTS has units of 40, 40, 20 and 10 MW at bus 1, and of 40, four of 20 and two of 5 MW at bus 2.
EVERY_UNIT = [110, 130, 0, 0, 0, 0]
FROM_20_MW = [100, 120, 0, 0, 0, 0]


def replace_in(file, old, new):
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new, 1))


@pytest.fixture(scope="module", autouse=True)
def extended_package(tmp_path_factory):
    """Every process that these tests start imports the copy."""
    root = tmp_path_factory.mktemp("extended")
    package = shutil.copytree(Path(adequa.__file__).parent, root / "services/adequa")
    shutil.copytree(ROOT / "cases", root / "cases")
    protos = shutil.copytree(ROOT / "protos", root / "protos") / "adequa/v1"
    shutil.copy(NEW / "totals_service.proto", protos)
    shutil.copy(NEW / "totals.py", package / "analyses")
    replace_in(
        protos / "options.proto", "message StudyOptions {", "message StudyOptions { optional double derating = 900;"
    )
    replace_in(package / "options/table.py", "_ROWS = (\n", NEW_ROW)
    protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{root / 'protos'}", f"--python_out={package.parent}"]
    subprocess.run([*protoc, protos / "options.proto", protos / "totals_service.proto"], check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(package.parent))
        yield


@pytest.fixture(scope="module")
def server(extended_package, tmp_path_factory):
    with deployment(tmp_path_factory.mktemp("totals")) as running:
        running.work("network")
        yield address_of(running.serve("studies"))


def printed(*arguments):
    done = adequa_cli(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def in_python(program, *arguments):
    """Returns what the program leaves in `found`."""
    source = f"import json, sys, adequa\n{program}\nprint(json.dumps(found))"
    done = subprocess.run([sys.executable, "-c", source, *arguments], capture_output=True, text=True, env=environment())
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def column(answer, name):
    return [bus[name] for bus in json.loads(answer)["buses"]]


def test_the_help_has_it_and_its_flags():
    assert "Add up the capacity at each bus." in printed("--help")
    flags = printed("totals", "--help")
    assert all(flag in flags for flag in ("--least-mw MW", "--derating X", "--workers", "--server", "--time-limit"))


def test_the_command_prints_exports_and_reports(tmp_path):
    files = ["--export", tmp_path / "buses.csv", "--report", tmp_path / "buses.html"]
    assert "2 120.0" in " ".join(printed("totals", "rbts", "--least-mw", 20, "--workers", 1, *files).split())
    with (tmp_path / "buses.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["mw"]) for row in csv.DictReader(file)] == FROM_20_MW
    page = (tmp_path / "buses.html").read_text()
    assert "capacity by bus" in page.lower() and "120.0" in page


def test_the_function_reports_progress_and_takes_the_new_option():
    program = """
steps = []
answer = adequa.totals("rbts", derating=0.5, workers=1, progress=lambda *step: steps.append(step))
found = [one.mw for one in answer.buses], len(steps)"""
    by_bus, steps = in_python(program)
    assert by_bus == [mw / 2 for mw in EVERY_UNIT]
    assert steps > 0


@pytest.mark.parametrize("command", ["totals", "run"])
def test_the_new_options_range_is_checked_wherever_its_topic_is_taken(command):
    done = adequa_cli(command, "rbts", "--derating", 2)
    assert done.returncode == 2
    assert "at most 1, not 2" in done.stderr


def test_workers_share_it():
    answer = printed("totals", "rbts", "--pause-s", 1.5, "--workers", 2, "--json")
    assert column(answer, "mw") == EVERY_UNIT
    assert len(set(column(answer, "process"))) > 1


@pytest.mark.parametrize("is_remote", [False, True])
def test_a_time_limit_gives_the_answer_so_far(server, is_remote):
    place = ["--server", server] if is_remote else ["--workers", 1]
    answer = printed("totals", "rbts", "--pause-s", 1, "--time-limit", 0.01, "--json", *place)
    done = len(column(answer, "mw"))
    assert 0 < done < 6
    assert column(answer, "mw") == EVERY_UNIT[:done]
    assert f"only the first {done} of 6 buses" in json.loads(answer)["warnings"][0]


def test_on_a_server_it_is_an_operation_that_is_kept(server):
    assert column(printed("totals", "rbts", "--least-mw", 20, "--server", server, "--json"), "mw") == FROM_20_MW
    program = """
with adequa.Client(sys.argv[1]) as client:
    kept = [client.wait_operation(one.name) for one in client.operations() if one.metadata.kind == "totals"]
    steps = []
    followed = client.totals("rbts", pause_s=0.2, progress=lambda *step: steps.append(step))
    found = [[one.mw for one in answer.buses] for answer in (client.totals("rbts"), followed, *kept)], len(steps)"""
    (blocking, followed, *kept), steps = in_python(program, server)
    assert blocking == followed == EVERY_UNIT
    assert FROM_20_MW in kept
    assert steps > 0
