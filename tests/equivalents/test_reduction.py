"""Screening and reduction, on two areas of RTS-96 as in Akhavein and others, and on random networks."""

import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.equivalents.folding import Folded
from adequa.network import dc
from benchmarks.equivalents import AS_PUBLISHED, STUDY_AREA, two_areas
from tests.support.networks import build, line, load, random_ac_network, unit
from tests.support.studies import everything

BUSES = [str(bus) for bus in range(111, 125)]


@pytest.fixture(scope="module")
def whole():
    return two_areas()


@pytest.fixture(scope="module")
def reduced(whole):
    return adequa.equivalent(whole, STUDY_AREA, load="peak")


def test_ties_table_1_and_the_leading_generators(whole):
    found, branches = adequa.screen(whole, STUDY_AREA), whole.branches
    ties = sorted(f"{branches.from_bus[row]}-{branches.to_bus[row]}" for row in branches.positions(found.ties))
    assert ties == ["103-124", "109-111", "109-112", "110-111", "110-112", "113-215", "123-217"]
    table = dict.fromkeys((101, 201, 102, 202), (192, 0.037)) | dict.fromkeys((107, 207), (300, 0.04))
    table |= {213: (591, 0.05), 215: (215, 0.034), 216: (155, 0.04), 218: (400, 0.12), 221: (400, 0.12)}
    # The paper rounds the 0.01 of bus 222 to 0.
    table |= {222: (300, 0.01), 223: (660, 0.061)}
    assert {int(one.id): (one.size_mw, round(one.unavailability, 3)) for one in found.generators} == table
    leading = [one.id for one in found.generators[:6]]
    assert (leading[:4], sorted(leading[4:])) == (["218", "221", "223", "213"], ["101", "102"])


def phasors(case):
    return {bus.bus: bus.vm_pu * np.exp(1j * np.radians(bus.va_deg)) for bus in adequa.power_flow(case).buses}


@pytest.mark.parametrize("options", [{}, {"model": "linear-ac"}, AS_PUBLISHED])
def test_the_retained_buses_keep_their_voltages(whole, options):
    case = adequa.equivalent(whole, STUDY_AREA, load="peak", samples=16, **{"keep_loads": 0} | options)[0]
    true, found = phasors(whole), phasors(case)
    assert len(BUSES) < len(found) < 40
    assert found == approx({bus: true[bus] for bus in found}, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_a_dc_equivalent_carries_injections_as_the_whole_network_does(seed):
    whole = random_ac_network(seed)
    case = adequa.equivalent(whole, "0,1", samples=16, keep_generators=0, keep_loads=0, keep_branches=0)[0]
    buses, branches = (
        [name for name in getattr(case, table).id if name in getattr(whole, table).position]
        for table in ("buses", "branches")
    )
    true, found = (
        dc.intact(one).ptdf(one.branches.positions(branches))[:, one.buses.positions(buses)] for one in (whole, case)
    )
    assert found - found[:, :1] == approx(true - true[:, :1], abs=1e-3)


def test_the_default_mode_is_within_a_percent_with_17_buses_fewer(whole, reduced):
    case, response = reduced
    assert len(case.buses) <= 48 - 17
    assert response.reduction.mean_error.value < 0.01
    assert (case.loads.pd_mw.sum(), case.generators.pmax_mw.sum()) == approx((5700, 6810))
    # Two studies that share no sample with that measurement.
    results = [adequa.run(one, load="peak", cov=0.004, seed=7, workers=1) for one in (whole, case)]
    true, found = (np.array([result.bus(bus).eens_mwh.value for bus in BUSES]) for result in results)
    assert found == approx(true, rel=0.02)


def test_outside_units_keep_their_randomness_only_by_default(whole, reduced):
    published, response = adequa.equivalent(whole, STUDY_AREA, load="peak", **AS_PUBLISHED)
    kept, dropped = (
        adequa.run(one, model="copperplate", load="peak").system.edns_mw.value for one in (reduced[0], published)
    )
    assert (kept, dropped) == (approx(6.490, rel=0.01), approx(4.491, rel=0.001))
    assert response.reduction.mean_error.value > 0.2
    assert any("understates" in warning for warning in response.warnings)


def test_an_equivalent_can_be_stored_and_studied_by_any_method(reduced, tmp_path):
    adequa.write_case(reduced[0], tmp_path / "equivalent")
    case = adequa.load_case(tmp_path / "equivalent")
    assert case.hash == reduced[0].hash
    found = adequa.run(case, method="sequential", load="peak", years=20, workers=1).system.edns_mw
    assert abs(found.value - 6.490) < 3 * found.standard_error + 0.3


def test_a_study_can_reduce_first(whole, reduced):
    result = adequa.run(whole, study_area=STUDY_AREA, load="peak", samples=2000)
    assert [bus.bus for bus in result.buses] == list(reduced[0].buses.id)
    assert (result.case_hash, result.reduction.mean_error) == (whole.hash, reduced[1].reduction.mean_error)


def test_a_folded_unit_has_its_members_probabilities_and_frequencies():
    units = [unit(f"G{n}", 1, mw, mttf_h=900, mttr_h=50 * n + 50) for n, mw in enumerate((10, 20, 20, 50))]
    case = build(generators=units, loads=[load(1, 65)])
    steps = Folded.of(case, "all", np.arange(4)).transitions()
    folded = build(generators=[unit("all", 1, 100)], loads=[load(1, 65)], unit_transitions=steps)
    true, found = (everything(one).system for one in (case, folded))
    for index in ("lolp", "edns_mw", "lolf"):
        assert getattr(found, index).value == approx(getattr(true, index).value)


@pytest.mark.parametrize("sizes_mw", [[80], [50, 30]])
def test_units_take_on_the_outages_of_an_eliminated_spur(sizes_mw):
    whole = build(
        buses=[{"id": "1", "type": 3}],
        generators=[unit("own", 1, 40), *(unit(f"G{mw}", 3, mw, mttf_h=900, mttr_h=100) for mw in sizes_mw)],
        loads=[load(1, 60)],
        branches=[line("tie", 1, 2), line("spur", 2, 3, failure_rate_per_yr=20, repair_h=30)],
    )
    case = adequa.equivalent(whole, "1", keep_generators=0, samples=64)[0]
    assert "spur" not in case.branches.position
    true, found = (everything(one).bus(1) for one in (whole, case))
    assert (found.edns_mw.value, found.lolf.value) == approx((true.edns_mw.value, true.lolf.value))


@pytest.mark.parametrize(("area", "message"), [("999", "999 names no bus"), ("1-300", "leave some outside")])
def test_a_bad_study_area_is_named(whole, area, message):
    with pytest.raises(adequa.InputError, match=f"study_area: .*{message}"):
        adequa.screen(whole, area)
