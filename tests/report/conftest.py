import csv
from itertools import pairwise

import pytest

import adequa
from tests.report.pages import HOSTILE, written


@pytest.fixture(scope="package")
def sampled(rbts):
    return adequa.run(rbts, curves=True, workers=1)


@pytest.fixture(scope="package")
def sequential(rbts):
    return adequa.run(rbts, method="sequential", years=40, workers=1)


@pytest.fixture(scope="package")
def sampled_page(sampled, rbts, tmp_path_factory):
    return written(sampled, rbts, tmp_path_factory.mktemp("sampled"))


@pytest.fixture(scope="package")
def sequential_page(sequential, rbts, tmp_path_factory):
    return written(sequential, rbts, tmp_path_factory.mktemp("sequential"))


@pytest.fixture(scope="package")
def hostile_folder(tmp_path_factory):
    """A chain of buses in which every bus, unit, branch and company has a hostile name. Ids cannot hold control
    codes, but the case's title does."""
    folder = tmp_path_factory.mktemp("hostile") / "[red]<b>\x1b[2J"
    folder.mkdir()
    tables = {
        "buses": [("bus", "pd_mw"), *((name, 10) for name in HOSTILE)],
        "generators": [
            ("id", "bus", "pmax_mw", "mttf_h", "mttr_h", "cost_c1", "company"),
            *((f"{name} unit", name, 45, 900, 100, 10, name) for name in HOSTILE[:2]),
        ],
        "branches": [
            ("id", "from_bus", "to_bus", "x_pu", "rate_mw", "failure_rate_per_yr", "repair_h"),
            *((f"{end} line", start, end, 0.01, 55, 50, 10) for start, end in pairwise(HOSTILE)),
        ],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder


@pytest.fixture(scope="package")
def hostile(hostile_folder):
    return adequa.run(hostile_folder, method="enumerate", order=1, curves=True, market=True, workers=1)


@pytest.fixture(scope="package")
def hostile_page(hostile, hostile_folder, tmp_path_factory):
    return written(hostile, hostile_folder, tmp_path_factory.mktemp("page"))
