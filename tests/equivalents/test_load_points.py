"""Load-point indices from the companies' tables, alone and joined with the delivery tables."""

import itertools
import json

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

import adequa
from adequa.cli.main import app
from tests.support.networks import build, extended, line, load, unit

OUT = {"mttf_h": 90, "mttr_h": 10}
RATES = {"failure_rate_per_yr": 8760 / 40, "repair_h": 10}
PROFILE = [0.5, 1.0, 0.8, 1.0]


def two_companies(share_of_a=0.25):
    """Units are out a tenth of the time, and lines a fifth. A supplies bus 2 and some of bus 3, and B the rest."""
    return build(
        generators=[
            unit("A1", 1, 50, company="A", **OUT),
            unit("A2", 1, 30, company="A", **OUT),
            unit("B1", 1, 40, company="B", **OUT),
            unit("B2", 1, 25, company="B", **OUT),
        ],
        loads=[load(2, 40), load(3, 60)],
        branches=[line("12", 1, 2, **RATES), line("13", 1, 3, rate_mw=35, **RATES), line("13b", 1, 3, rate_mw=35)],
        contracts=[
            {"id": "C1", "company": "A", "load": "2"},
            {"id": "C2", "company": "A", "load": "3", "share": share_of_a},
            {"id": "C3", "company": "B", "load": "3", "share": 0.75},
            {"id": "C4", "company": "B", "mw": 10},
        ],
        profile=PROFILE,
    )


def brute_force(*, pooled, with_lines):
    """LOLE and EENS, for the system and buses 2 and 3."""
    total = np.zeros((2, 3))
    for level, up in itertools.product(PROFILE, itertools.product([0, 1], repeat=6)):
        chance = np.prod(np.where(up, [0.9] * 4 + [0.8] * 2, [0.1] * 4 + [0.2] * 2))
        a_mw = 50 * up[0] + 30 * up[1]
        b_mw = 40 * up[2] + 25 * up[3]
        of_a = min(a_mw / (55 * level), 1)
        of_b = min(b_mw / (45 * level + 10), 1)
        if pooled:
            of_a = of_b = min((a_mw + b_mw) / (100 * level), 1)
        served_mw = level * np.array([40 * of_a, 15 * of_a + 45 * of_b])
        if with_lines:
            served_mw = np.minimum(served_mw, [1000 * up[4], 35 + 35 * up[5]])
        shed_mw = level * np.array([40, 60]) - served_mw
        shed_mw = np.append(shed_mw.sum(), shed_mw)
        total += chance * np.array([shed_mw > 1e-3, shed_mw])
    return total


def figures(found, part="value"):
    rows = (found.system, *found.buses)
    return np.array([[getattr(getattr(row, index), part) for row in rows] for index in ("lole_h", "eens_mwh")])


@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.parametrize("with_lines", [False, True])
def test_they_equal_the_brute_force(pooled, with_lines):
    case = two_companies()
    tables = adequa.delivery_tables(case) if with_lines else None
    found = adequa.load_point_indices(case, tables, pooled=pooled)
    assert figures(found) == approx(brute_force(pooled=pooled, with_lines=with_lines), rel=1e-6)


def test_the_bounds_hold_for_the_states_that_the_delivery_tables_leave_out():
    case = two_companies()
    found = adequa.load_point_indices(case, adequa.delivery_tables(case, order=1))
    true = brute_force(pooled=False, with_lines=True)
    assert (figures(found, "lower") < true).all()
    assert (true < figures(found, "upper")).all()


def test_pooled_they_are_the_published_indices_of_rts_79(rts79):
    found = adequa.load_point_indices(rts79)
    assert found.pooled
    assert (found.system.lole_h.value, found.system.eens_mwh.value) == approx((9.394175, 1176.298), rel=1e-6)


def test_the_command_joins_stored_tables(tmp_path):
    folder = str(tmp_path / "case")
    stored = str(tmp_path / "tables.json")
    adequa.write_case(two_companies(), folder)
    runner = CliRunner()
    assert runner.invoke(app, ["delivery", folder, "--output", stored]).exit_code == 0
    printed = json.loads(runner.invoke(app, ["load-points", folder, "--tables", stored, "--json"]).stdout)
    assert printed["system"]["eens_mwh"]["value"] == approx(brute_force(pooled=False, with_lines=True)[1, 0])
    assert (
        f"{brute_force(pooled=True, with_lines=False)[1, 0]:.4f}"
        in runner.invoke(app, ["load-points", folder, "--pooled"]).stdout
    )


def test_bad_input_is_refused():
    case = two_companies()
    with pytest.raises(adequa.InputError, match=r"contracts: each load's shares must add up to 1.* 3"):
        adequa.load_point_indices(two_companies(share_of_a=0.1))
    with pytest.raises(adequa.InputError, match="tables: were made for"):
        adequa.load_point_indices(case, adequa.delivery_tables(extended(case, loads=[load(1, 5)])))
    with pytest.raises(adequa.InputError, match="tables: were made with a load_scale"):
        adequa.load_point_indices(case, adequa.delivery_tables(case, load_scale=1.1))
