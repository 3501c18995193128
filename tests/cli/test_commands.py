import json
import os
import signal
import subprocess

import pytest
from pytest import approx

from adequa.platform.runtime.embedded import free_port
from adequa.presentation.figures import number
from tests.network.test_matpower import CASE, OUTAGES
from tests.support.platform import ADEQUA, adequa_cli, environment, eventually, family, kill, survivors

THIRD_ORDER = ["run", "rts79", "--method", "enumerate", "--order", 3, "--min-probability", 1e-6, "--load", "peak"]


def test_run_prints_the_promised_json():
    ended = adequa_cli(*THIRD_ORDER, "--json")
    result = json.loads(ended.stdout)
    assert result["system"]["lolp"]["value"] == approx(0.056144, abs=1e-6)
    assert result["system"]["edns_mw"]["value"] == approx(7.8972, abs=1e-4)
    assert (result["work"]["states"], result["covered_probability"]) == (7486, approx(0.946798, abs=1e-6))
    no_load = next(bus for bus in result["buses"] if bus["bus"] == "11")
    for name in ("lolp", "lole_h", "edns_mw", "eens_mwh"):
        assert no_load[name] == {"value": 0, "standard_error": 0, "lower": 0, "upper": 0}
    assert result["warnings"][0] in ended.stderr


def test_run_prints_tables_whole_on_a_narrow_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    words = adequa_cli(*THIRD_ORDER).stdout.split()
    assert {"0.056144", "7.8972", "1,456.4", "14.092"} <= set(words)


def test_evaluate_and_inspect():
    outcome = json.loads(adequa_cli("evaluate", "rts79", "--out", "L6,L27", "--json").stdout)
    assert outcome["shed_mw"] == approx(5)
    assert outcome["actions"] == [{"kind": "ACTION_KIND_SHED_LOAD", "element": "3", "amount": approx(5), "unit": "MW"}]
    assert "5.000 MW network limits" in adequa_cli("evaluate", "rts79", "--out", "L6", "--out", "L27").stdout
    summary = json.loads(adequa_cli("inspect", "rbts", "--json").stdout)
    assert [summary[name] for name in ("buses", "generators", "branches", "load_mw", "warnings")] == [6, 11, 9, 185, []]


def test_a_matpower_file_runs_with_its_outage_table(tmp_path):
    (tmp_path / "small.m").write_text(CASE)
    (tmp_path / "outages.csv").write_text(OUTAGES)
    ended = adequa_cli("run", tmp_path / "small.m", "--outage-data", tmp_path / "outages.csv", "--samples", 100)
    assert (ended.returncode, "100 samples" in ended.stdout) == (0, True)
    assert "--outage-data: the case has no outage rates" in adequa_cli("run", tmp_path / "small.m").stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run", "rts97"], 2, "did you mean rts"),
        (["run", "rbts", "--order", 2], 2, "--order: applies only to the method enumerate"),
        (["run", "rbts", "--samples", "many"], 2, "--samples"),
        (["evaluate", "rbts", "--out", "L10"], 2, "--out: no generator or branch in service is called L10"),
        (["serve", "everything"], 2, "must be one of network"),
        (["work", "all"], 2, "ADEQUA_REDIS_URL"),
    ],
)
def test_failures_are_one_clear_message(arguments, status, message):
    ended = adequa_cli(*arguments)
    assert (ended.returncode, ended.stdout) == (status, "")
    assert message in ended.stderr
    assert "Traceback" not in ended.stderr


def test_a_server_that_is_not_there_is_a_failure_but_not_bad_input():
    ended = adequa_cli("study", "list", "--server", f"127.0.0.1:{free_port()}")
    assert (ended.returncode, "no server answers" in ended.stderr) == (1, True)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_stopping_a_run_leaves_nothing_running(stop):
    command = [*ADEQUA, "run", "rts79", "--samples", str(10**12), "--workers", "2"]
    run = subprocess.Popen(command, env=environment(), stderr=subprocess.PIPE, text=True, start_new_session=True)
    try:
        eventually(lambda: len(family(run)) == 3)
        started = family(run)
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if stop == signal.SIGINT else os.kill)(run.pid, stop)
        _, errors = run.communicate(timeout=60)
        eventually(lambda: not survivors(started), within_s=15)
        assert stop == signal.SIGKILL or (run.returncode, errors.splitlines()[-1]) == (1, "Interrupted.")
        assert "Traceback" not in errors
    finally:
        kill(run)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1287.274, 12.5, "1,287"),
        (0.05614351, 0, "0.056144"),
        (5331234, 104000, "5,330,000"),
        (2.346e-7, 4e-8, "2.35e-07"),
    ],
)
def test_figures_keep_their_meaningful_digits(value, error, text):
    assert number(value, error) == text


def test_the_ac_commands():
    flow = json.loads(adequa_cli("powerflow", "rbts", "--json").stdout)
    assert (flow["converged"], flow["buses"][0]) == (True, {"bus": "1", "vm_pu": approx(1.05), "va_deg": 0})
    assert adequa_cli("powerflow", "rbts", "--load-scale", 9).returncode == 1
    explained = adequa_cli("evaluate", "rts79", "--out", "L6,L27", "--model", "ac", "--without", "taps").stdout
    assert "112.11" in explained
    assert "voltage set points" in explained
    assert "$/MWh" in adequa_cli("market", "rbts").stdout
    assert "Generation cost" in adequa_cli("run", "rbts", "--samples", 50, "--market").stdout
