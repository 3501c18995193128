"""Storage, reservoirs and demand response, worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.evaluation.chronology.screening import shedding_pieces
from adequa.evaluation.chronology.storage import Stores
from adequa.evaluation.chronology.store_dispatch import StoreDispatch
from adequa.evaluation.dc.plain import PlainDc
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.shedding import Rule
from adequa.selection.histories import simulate
from tests.support.networks import build, extended, line, load, random_network, unit
from tests.support.sampling import system_of


def unserved_mwh(loads_mw, *stores, rate_mw=0, model="dc"):
    """A firm 100 MW at bus 1 feeds bus 2."""
    case = build(
        generators=[unit("G", 1, 100), *stores],
        loads=[load(2, 100)],
        branches=[line("L", 1, 2, x_pu=0.01, rate_mw=rate_mw)],
        profile=np.array(loads_mw) / 100,
    )
    return adequa.run(case, method="sequential", years=2, model=model).system.eens_mwh.value


@pytest.mark.parametrize("model", ["copperplate", "dc", "linear-ac"])
@pytest.mark.parametrize(
    ("loads_mw", "store", "expected_mwh"),
    [
        ([130, 130], {"energy_mwh": 500}, 20),  # Limited by its power,
        ([115, 115, 115], {"energy_mwh": 25}, 20),  # by its energy,
        ([115, 115], {"energy_mwh": 25, "initial_mwh": 5}, 25),
        ([120, 50, 120], {"energy_mwh": 20, "charge_mw": 10, "efficiency": 0.8}, 12),  # by its charger,
        ([120, 95, 120], {"energy_mwh": 20, "charge_mw": 10, "efficiency": 0.8}, 16),  # or by what is spare.
        ([120, 50, 50, 50, 50, 140], {"energy_mwh": 20, "charge_mw": 10}, 20),
        ([120, 50, 50, 120], {"energy_mwh": 20, "inflow_mw": 3}, 8),  # A reservoir.
        ([120, 120, 120, 120], {"energy_mwh": 20, "refill_h": 3}, 40),  # Demand response.
    ],
)
def test_one_store(model, loads_mw, store, expected_mwh):
    assert unserved_mwh(loads_mw, unit("S", 2, 20, **store), model=model) == approx(expected_mwh, abs=0.01)


def test_the_store_that_lasts_longest_goes_first():
    # Had the short one gone first, it would be empty when both are needed.
    short, long = unit("A", 2, 10, energy_mwh=10), unit("B", 2, 10, energy_mwh=40)
    assert unserved_mwh([110, 120], short, long) == 0


def test_a_store_behind_a_full_line_is_useless():
    behind, beside = (unit("S", bus, 20, energy_mwh=100) for bus in (1, 2))
    assert unserved_mwh([90, 90], behind, rate_mw=80) == unserved_mwh([90, 90], rate_mw=80) == approx(20)
    assert unserved_mwh([90, 90], beside, rate_mw=80) == 0


def test_a_store_gives_only_what_can_be_delivered_and_charges_only_through_the_line():
    # The line takes 5 of its MW in each hour, so its 10 MWh last for both.
    assert unserved_mwh([120, 120], unit("S", 1, 20, energy_mwh=10), rate_mw=105) == approx(30)
    assert unserved_mwh([100, 75, 100], unit("S", 2, 20, energy_mwh=20, charge_mw=20), rate_mw=80) == approx(15)


def test_a_method_that_cannot_model_storage_says_so():
    case = build(generators=[unit("G", 1, 100), unit("S", 1, 20, energy_mwh=20)], loads=[load(1, 110)])
    result = adequa.run(case, method="enumerate")
    assert result.system.edns_mw.value == approx(10)
    assert any(text.startswith("Only the sequential method models storage") for text in result.warnings)


@pytest.mark.parametrize("seed", range(8))
def test_energy_is_conserved(seed):
    stores = [
        unit("S1", 0, 20, energy_mwh=50, charge_mw=15, efficiency=0.8, mttf_h=50, mttr_h=5),
        unit("S2", 3, 30, energy_mwh=40, charge_mw=30, efficiency=0.9),
    ]
    case = extended(random_network(seed, buses=5, shifts=False, hours=60), generators=stores)
    system = system_of(case, method="sequential")
    timeline = simulate(system.outages, system.period, seed, np.arange(1))
    evaluator = new_evaluator(system)
    short, idle = shedding_pieces(timeline, evaluator, by_hour=True)
    done = Stores(timeline, StoreDispatch(system, evaluator)).operate(short, idle)

    hours = done.pieces.end - done.pieces.start
    drawn_mwh = hours[:, None] * done.output_mw * np.where(done.output_mw < 0, [0.8, 0.9], 1)
    assert done.energy_mwh == approx([50, 40] - np.cumsum(drawn_mwh, axis=0), abs=1e-6)
    assert (done.energy_mwh >= 0).all()
    assert (np.abs(done.output_mw) <= np.where(done.output_mw < 0, [15, 30], [20, 30]) + 1e-9).all()
    # Charging adds nothing to the shedding.
    charges = (done.output_mw < 0).any(axis=1)
    pieces = done.pieces.take(charges)
    states = system.period.conditions(timeline.states_in(pieces.segment, pieces.row))
    states = StoreDispatch(system, evaluator).with_output(states, done.output_mw[charges])
    with_chargers = extended(case, loads=[{"id": one["id"], "bus": one["bus"], "pd_mw": 1} for one in stores])
    load_mw = np.hstack([states.demand_mw(case), np.maximum(-done.output_mw[charges], 0)])
    charging = replace(states, load_mw=load_mw, load_out=None)
    shed_mw = PlainDc(with_chargers, Rule.pro_rata(with_chargers)).evaluate(charging).shed_mw
    assert (shed_mw.sum(axis=1) <= done.spans.total_mw[charges] + 1e-3).all()
    not_charging_mw = PlainDc(case, system.rule).evaluate(states).shed_mw.sum(axis=1)
    assert done.spans.total_mw[charges] == approx(not_charging_mw, abs=1e-3)
    assert hours @ done.spans.total_mw <= (short.end - short.start) @ idle.total_mw + 1e-6
