"""The market pipeline and the Node client, on a platform that asks for a token."""

import json
import math
import shutil
import subprocess

import pytest

import adequa
from adequa.v1.selection_service_pb2 import ListOutagesRequest
from adequa.v1.selection_service_pb2_grpc import SelectionServiceStub
from examples.market_pipeline import run_day
from tests.support.platform import address_of, deployment, environment
from tests.support.reference import ROOT

TOKEN = "market-0123456789"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with deployment(tmp_path_factory.mktemp("examples")) as running:
        running.work("all")
        yield address_of(running.serve("all", tokens=f"market:{TOKEN}"))


def test_the_market_pipeline_gives_each_hours_price_and_risk(address):
    with adequa.Client(address, token=TOKEN) as client:
        night, evening = run_day(client, [3, 17], lead_h=4, keep=True)
        (again,) = run_day(client, [17], lead_h=4, keep=True)
        assert len(list(client.studies(labels={"pipeline": "market"}))) == 2
        events = (
            SelectionServiceStub(client.channel).ListOutages(ListOutagesRequest(case={"name": evening.case})).events
        )
    assert (evening.load_mw, again.risk.message) == (pytest.approx(2850), evening.risk.message)
    assert evening.cost_per_h > night.cost_per_h > 0
    assert evening.risk.system.lolp.lower > 100 * night.risk.system.lolp.upper
    down = {event.name: event.probability for event in events}
    assert evening.out and not set(evening.out) & set(down)
    # A 400 MW unit: 1,100 h to failure and 150 h to repair.
    assert down["G21_1"] == pytest.approx(0.12 * (1 - math.exp(-4 * (1 / 1100 + 1 / 150))))


def test_the_market_pipeline_leaves_nothing_behind(address):
    with adequa.Client(address, token=TOKEN) as client:

        def held():
            return [one.name for one in (*client.cases(), *client.studies())]

        before = held()
        (hour,) = run_day(client, [5], lead_h=4)
        assert hour.risk.system.lolp.upper > 0
        assert held() == before


@pytest.mark.skipif(not (shutil.which("node") and shutil.which("npm")), reason="node and npm are not installed")
def test_the_node_client_gets_the_same_figures_from_the_protos_alone(address, tmp_path):
    folder = shutil.copytree(ROOT / "examples/node", tmp_path / "node", ignore=shutil.ignore_patterns("node_modules"))
    subprocess.run(["npm", "install", "--no-audit", "--no-fund", "--ignore-scripts"], cwd=folder, check=True)

    def node(**settings):
        command = ["node", "study.js", address, ROOT / "protos"]
        return subprocess.run(command, cwd=folder, env=environment(**settings), capture_output=True, text=True)

    ended = node(token=TOKEN)
    assert ended.returncode == 0, ended.stderr
    expected = adequa.run("rts79", method="enumerate", order=2, load="peak").system.eens_mwh.value
    assert json.loads(ended.stdout)["eens_mwh"]["value"] == expected
    assert "UNAUTHENTICATED" in node().stderr
