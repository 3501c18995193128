"""Margins and marginal credits, against convolution, hand calculations and differences of whole studies."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import adequa
from tests.support.networks import build, line, load, radial_pair, unit

TENTH_OUT = {"mttf_h": 900, "mttr_h": 100}
ONE = {"workers": 1}


def pair(load_mw=100, profile=()):
    """Available: 140 MW with probability 0.72, 100 with 0.18, 40 with 0.08 and none with 0.02."""
    units = [unit("A", 1, 100, fuel="coal", **TENTH_OUT), unit("B", 1, 40, fuel="gas", mttf_h=400, mttr_h=100)]
    return build(generators=units, loads=[load(1, load_mw)], profile=profile)


def two_areas():
    return build(
        buses=[{"id": "1", "area": "west"}, {"id": "2", "area": "east"}],
        generators=[unit("W", 1, 500), unit("E", 2, 50, **TENTH_OUT), unit("N", 2, 10)],
        loads=[load(1, 100), load(2, 80)],
        branches=[line("L", 1, 2, rate_mw=30)],
    )


def test_a_margin_in_hours_is_the_step_of_the_capacity_table():
    found = adequa.margin(pair(80), standard_hours=0.15 * 8760, **ONE)
    assert found.load_add_mw.value == approx(20, abs=0.02)
    assert found.reserve_margin.value == approx(0.4, abs=1e-3)
    assert found.unforced_reserve_margin.value == approx(0.22, abs=1e-3)


def test_a_margin_in_ppm_matches_convolution():
    def excess(load_mw):
        return np.maximum(load_mw - np.array([140, 100, 40, 0]), 0) @ [0.72, 0.18, 0.08, 0.02] / load_mw - 0.06

    found = adequa.margin(pair(), standard_ppm=60_000, **ONE).load_add_mw
    assert found.value == approx(brentq(excess, 1, 140) - 100, abs=0.02)


def test_a_margin_in_days_counts_daily_peaks():
    # One day peaks at 100 MW and one at 50. Past 100 MW the first loses load with probability 0.28, not 0.1.
    found = adequa.margin(pair(profile=[1] * 24 + [0.5] * 24), standard_days=0.4, **ONE)
    assert found.load_add_mw.value == approx(40, abs=0.02)


def test_local_shedding_is_named():
    found = adequa.margin(radial_pair(), standard_hours=150, scope="system", method="enumerate", order=3, **ONE)
    assert found.broken_by_local_shedding and not found.HasField("load_add_mw")
    assert [one.bus for one in found.worst_buses] == ["2"]


def test_an_area_holds_what_its_tie_cannot_bring(tmp_path):
    # With E out, the east has 10 MW and the tie's 30 for its 80. Its unforced capacity is 55 MW.
    found = adequa.margin(two_areas(), standard_hours=100, area="east", method="enumerate", **ONE)
    figures = (found.load_add_mw, found.required_capacity_mw, found.required_import_mw)
    assert [one.value for one in figures] == approx([-40, 95, 70], abs=0.02)
    adequa.write_capacity_report(found, tmp_path / "margin.html")
    assert "40.0 MW less load" in (tmp_path / "margin.html").read_text()


def test_credit_with_the_load_added_in_one_area():
    found = adequa.credit(two_areas(), "N", area="east", method="enumerate", **ONE)
    assert (found.elcc_mw.value, found.efc_mw.value) == approx((10, 10), abs=0.03)


@pytest.mark.parametrize("options", [{"samples": 20_000}, {"method": "sequential", "years": 60}])
def test_credits_match_convolution(options):
    # 120 MW is short unless both run: A then runs in 0.18 of 0.28, and B in 0.08.
    found = adequa.accredit(pair(120), model="copperplate", **options, **ONE)
    assert [one.name for one in found.classes] == ["coal", "gas"]
    for one, exact in zip(found.classes, (18 / 28, 8 / 28), strict=True):
        assert exact - 0.1 < one.marginal_credit.lower < one.marginal_credit.upper < exact + 0.1
        assert one.marginal_credit.value == approx(exact, abs=3.5 * one.marginal_credit.standard_error)


def test_behind_a_full_tie_a_unit_earns_nothing():
    # Only the east sheds, with E out, and it has 80 of the 180 MW that a perfect MW is spread over.
    found = adequa.accredit(two_areas(), "generator", samples=1000, **ONE)
    assert {one.name: one.marginal_credit.value for one in found.classes} == approx({"E": 0, "N": 2.25, "W": 0})


def grown(case, name, more_mw):
    units = case.generators
    growth = 1 + (units.id == name) * more_mw / units.pmax_mw
    sizes = {column: getattr(units, column) * growth for column in ("pmax_mw", "energy_mwh", "charge_mw")}
    return replace(case, generators=replace(units, **sizes))


def test_with_storage_credits_match_differences_of_whole_studies():
    often = {"mttf_h": 20, "mttr_h": 5}
    case = build(
        generators=[
            unit("A", 1, 90, **often),
            unit("B", 2, 43, **often),
            unit("S", 2, 20, energy_mwh=37, charge_mw=9),
        ],
        loads=[load(1, 31), load(2, 83)],
        branches=[line("L", 1, 2, rate_mw=52)],
        profile=[0.4, 0.5, 0.7, 0.9, 1, 0.95, 0.6, 0.45] * 3,
    )
    options = {"method": "sequential", "years": 20, **ONE}
    found = adequa.accredit(case, "generator", **options)
    for model, figure in [("dc", "marginal_credit"), ("copperplate", "copper_plate_credit")]:

        def eens(own, model=model, **more):
            return adequa.run(own, model=model, **options, **more).system.eens_mwh.value

        base = eens(case)
        perfect = base - eens(case, load_add_mw=-0.05)
        for one in found.classes:
            expected = (base - eens(grown(case, one.name, 0.05))) / perfect
            assert getattr(one, figure).value == approx(expected, abs=0.01)


def test_storage_is_valued_by_its_duration():
    # Four hours are short, so a store of one hour gives a quarter of a perfect MW's energy, and one of eight all.
    stores = [unit("S", 1, 5, energy_mwh=5), unit("T", 1, 5, energy_mwh=40)]
    case = build(generators=[unit("G", 1, 100), *stores], loads=[load(1, 140)], profile=[1, 1, 1, 1, 0.1])
    found = {one.name: one.marginal_credit.value for one in adequa.accredit(case, years=2, **ONE).classes}
    assert found == approx({"storage 1 h": 0.25, "storage 8 h": 1, "unspecified": 1}, abs=1e-3)


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        ("margin", {}, "exactly one standard"),
        ("margin", {"standard_hours": 9000, "method": "enumerate"}, "any load meets it"),
        ("margin", {"standard_hours": 1, "area": "north"}, "no area with load"),
        ("accredit", {"method": "enumerate"}, "sample or sequential"),
        ("accredit", {"load_scale": 0.1, "samples": 100}, "lost no load"),
    ],
)
def test_what_has_no_answer_is_refused(function, options, message):
    with pytest.raises(adequa.InputError, match=message):
        getattr(adequa, function)(two_areas(), **options, **ONE)
