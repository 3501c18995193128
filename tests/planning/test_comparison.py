import math

import pytest
from pytest import approx

import adequa
from adequa.formats.readers.plans import read_plans
from tests.support.networks import extended, radial_pair, unit
from tests.support.studies import assert_near


def plans_file(tmp_path, *rows):
    (path := tmp_path / "plans.csv").write_text("\n".join(["plan,table,id,like,remove,cost,bus,pmax_mw", *rows]))
    return path


def test_a_second_line_5_6_saves_what_the_first_one_s_outages_cost(rbts, tmp_path):
    plans = plans_file(
        tmp_path,
        "unit,generators,N,G1_3,,500000,6,",
        "line,branches,L10,L9,,300000,,",
        "retire,generators,G2_1,,yes,,,",
    )
    found = adequa.compare(rbts, plans, workers=1)
    assert [plan.name for plan in found.plans] == ["line", "unit", "retire"]
    line, _, retired = found.plans
    out = 10 / 8770
    assert_near(line.eens_saved_mwh, out * (1 - out) * 20 * rbts.profile.sum(), rounding=0.002)
    assert line.benefit_per_cost.value == approx(line.cost_saved.value / 300_000)
    assert retired.eens_saved_mwh.upper < 0


def test_paired_intervals_hold_and_are_narrower_than_unpaired_ones():
    plans, held = {"small": extended(radial_pair(), generators=[unit("N", 2, 1)])}, 0
    for seed in range(40):
        found = adequa.compare(radial_pair(), plans, samples=2000, seed=seed, variance_reduction="none")
        saved = found.plans[0].eens_saved_mwh
        # One MW at the load saves one MW whenever any is lost.
        held += saved.lower <= 0.2062 * 8760 <= saved.upper
        assert saved.standard_error < math.sqrt(2) * found.base.system.eens_mwh.standard_error / 20
    assert held >= 35


def test_sweeps_over_load_and_order(rts79):
    options = {"method": "enumerate", "order": 3, "min_probability": 1e-6, "load": "peak"}
    found = adequa.compare(rts79, sweep={"load_scale": [0.9], "order": [2]}, **options)
    assert {plan.name: plan.system.lolp.value for plan in found.plans} == approx(
        {"load_scale 0.9": 0.005367, "order 2": 0.019696}, abs=1e-6
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,lines,L10,,,,,", "table: must be one of"),
        ("a,branches,L10,L99,,,,", "like: there is no L99 in branches"),
        ("a,branches,L10,L9,,,,5", "pmax_mw: is not a column of branches"),
        ("a,generators,N,,,,77,5", "bus"),
        ("a,generators,N,,,cheap,6,5", "cost"),
    ],
)
def test_a_bad_plan_is_located(rbts, tmp_path, row, message):
    with pytest.raises(adequa.InputError, match=rf"plans\.csv.*2.*{message}"):
        adequa.compare(rbts, plans_file(tmp_path, row))


def test_a_column_that_is_not_read_is_named(rbts, tmp_path):
    (path := tmp_path / "plans.csv").write_text("plan,table,id,like,colour\nline,branches,L10,L9,red\n")
    assert any("colour" in text for text in adequa.compare(rbts, path, method="enumerate", order=1).warnings)


def test_a_unit_is_copied_and_retired_with_all_that_describes_it(tmp_path):
    states = [{"generator": "A", "capacity_mw": mw, "probability": 0.2} for mw in (0, 30)]
    group = {"id": "both", "members": "A;B", "failure_rate_per_yr": 1, "repair_h": 87.6}
    case = extended(radial_pair(), unit_states=states, contingencies=[group])
    rows = "plan,table,id,like,remove,forced_outage_rate,mttr_h\ncopy,generators,C,A,,,\nretire,generators,A,,yes,,\n"
    (path := tmp_path / "plans.csv").write_text(rows + "worse,generators,B,,,0.5,100\n")
    cases = read_plans(case, path)[0]
    assert list(cases["copy"].unit_states.generator) == ["A", "A", "C", "C"]
    assert (len(cases["retire"].unit_states), list(cases["retire"].contingencies.members)) == (0, ["B"])
    assert cases["worse"].generators.mttf_h[1] == approx(100)


def test_periods_of_different_lengths_are_not_compared():
    with pytest.raises(adequa.InputError, match="short: load: its period is 2 hours"):
        adequa.compare(radial_pair(), {"short": radial_pair(profile=[1, 1])})
