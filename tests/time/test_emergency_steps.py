"""Emergency steps and their expected use, worked by hand."""

import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.presentation.result_exports import result_exports
from tests.support.networks import build, line, load, unit
from tests.support.studies import assert_near


def fed(loads_mw, *units, rate_mw=0):
    """Bus 1 feeds bus 2."""
    branches = [line("L", 1, 2, x_pu=0.01, rate_mw=rate_mw)]
    return build(generators=units, loads=[load(2, 100)], branches=branches, profile=np.array(loads_mw) / 100)


def uses(result):
    return [(use.step, use.hours.value, use.days.value, use.energy_mwh.value) for use in result.emergency_steps]


@pytest.mark.parametrize("model", ["copperplate", "dc"])
def test_steps_follow_storage_in_their_order(model):
    # The battery covers hour 1, and may not charge from a step in hour 2. The steps then meet 4, 12 and 20 MW.
    battery = unit("S", 2, 10, energy_mwh=8, charge_mw=10)
    steps = [unit("A", 2, 5, emergency_step=7), unit("B", 2, 10, emergency_step=1)]
    case = fed([108, 100, 104, 112, *[100] * 20, 120], unit("G", 1, 100), battery, *steps)
    result = adequa.run(case, method="sequential", years=2, model=model)
    assert uses(result) == [approx((1, 3, 2, 24)), approx((7, 2, 2, 7))]
    assert result.system.eens_mwh.value == approx(5)
    # Without the battery's order of hours, only the last hour passes the 115 MW.
    assert adequa.run(case, method="enumerate", model=model).system.eens_mwh.value == approx(5)


def test_a_step_behind_a_full_line_is_passed_over():
    steps = [unit("A", 1, 20, emergency_step=1), unit("B", 2, 20, emergency_step=2)]
    result = adequa.run(fed([90], unit("G", 1, 100), *steps, rate_mw=80), method="sequential", years=2)
    assert uses(result) == [approx((1, 0, 0, 0), abs=1e-3), approx((2, 1, 1, 10), abs=1e-3)]


def test_a_reserve_is_lost_with_its_unit():
    # For 80 % of the 50 hours the reserve gives 5 MW. For the rest it is out too, and step 2 gives its 30.
    carrier = unit("G", 1, 90, mttf_h=8, mttr_h=2)
    steps = [unit("R", 1, 10, follows="G", emergency_step=1), unit("V", 2, 30, emergency_step=2)]
    result = adequa.run(fed([95] * 50, carrier, *steps), method="sequential", years=100, workers=1)
    reserve, last = result.emergency_steps
    assert_near(reserve.energy_mwh, 40 * 5)
    assert_near(last.hours, 10)
    assert_near(result.system.eens_mwh, 10 * 65)


def test_the_use_is_shown_and_exported(tmp_path):
    case = fed([90, 104], unit("G", 1, 100), unit("voltage", 2, 5, emergency_step=1))
    result = adequa.run(case, method="sequential", years=2)
    adequa.write_report(result, case, tmp_path / "report.html")
    assert "Emergency step" in (tmp_path / "report.html").read_text()
    (row,) = next(table.rows for table in result_exports(result.message) if table.title == "emergency_steps")
    assert row[:2] == [1, "voltage"]


def test_an_action_is_no_installed_capacity_but_a_reserve_is():
    steps = [unit("R", 1, 10, follows="G", emergency_step=1), unit("V", 2, 30, emergency_step=2)]
    case = fed([95] * 50, unit("G", 1, 90, mttf_h=8, mttr_h=2), *steps)
    assert adequa.margin(case, standard_hours=20, method="enumerate", workers=1).installed_mw == 100
    classes = adequa.accredit(case, samples=500, workers=1).classes
    assert [one.name for one in classes] == ["emergency step 1", "emergency step 2", "unspecified"]
