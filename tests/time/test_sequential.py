"""Histories: their indices, and maintenance."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import adequa
from adequa.evaluation.chronology.screening import shedding_pieces
from adequa.evaluation.dc.plain import PlainDc
from adequa.evaluation.evaluators import new_evaluator
from adequa.selection.histories import simulate
from adequa.v1 import result_pb2
from tests.support.networks import build, line, load, random_network, unit
from tests.support.reference import shared
from tests.support.sampling import system_of
from tests.support.studies import assert_near


def years(case, count=2, **options):
    return adequa.run(case, method="sequential", years=count, workers=1, **options)


def test_hours_days_and_events_are_counted_apart():
    profile = np.full(8760, 0.5)
    # Across the midnight that starts 1 February, and twice more on that day.
    profile[[743, 744, 745, 750, 755]] = 0.9, 1, 0.9, 0.85, 0.85
    found = years(build(generators=[unit("G", 1, 80)], loads=[load(1, 100)], profile=profile), 200).chronology
    assert (found.loss_hours.value, found.loss_days.value, found.loss_events.value) == approx((5, 2, 3))
    assert (found.event_duration_h.mean, found.event_duration_h.largest) == approx((5 / 3, 3))
    assert (found.event_depth_mw.mean, found.event_energy_mwh.largest) == approx((10, 40))
    assert found.normalised_ens_ppm.value == approx(1e6 * 50 / (100 * profile.sum()))
    by_time = np.reshape(found.eens_mwh_by_month_and_hour, (12, 24))
    assert {(month, hour): by_time[month, hour] for month, hour in np.argwhere(by_time).tolist()} == approx(
        {(0, 23): 10, (1, 0): 20, (1, 1): 10, (1, 6): 5, (1, 11): 5}
    )


def test_event_durations_have_the_repair_time_s_law():
    case = build(generators=[unit("G", 1, 80, mttf_h=500, mttr_h=10)], loads=[load(1, 50)])
    found = years(case, 1000).chronology.event_duration_h
    for tail in found.tails:
        quantile = stats.expon(scale=10).ppf(tail.level)
        assert (tail.var.value, tail.cvar.value) == approx((quantile, quantile + 10), rel=0.05)
    assert [tail.level for tail in found.tails] == [0.5, 0.9, 0.99]


def test_value_at_risk_over_years():
    weather = [{"id": str(n), "first_hour": n + 1, "hours": 1, "weight": w} for n, w in enumerate((0.8, 0.18, 0.02))]
    case = build(generators=[unit("G", 1, 50)], loads=[load(1, 100)], profile=[0.5, 0.6, 1], years=weather)
    tails = {tail.level: tail for tail in years(case, 5000).chronology.yearly_ens_mwh.tails}
    assert [tails[level].var.value for level in (0.5, 0.9, 0.95, 0.99)] == approx([0, 10, 10, 50])
    assert_near(tails[0.95].cvar, (0.03 * 10 + 0.02 * 50) / 0.05)


@pytest.mark.parametrize(("standard", "verdict"), [(3, "MEETS"), (1, "FAILS"), (2.05, "TOO_CLOSE_TO_TELL")])
def test_the_verdict_allows_for_the_error(standard, verdict):
    # Two outages a year, which are too short to see a second day often.
    case = build(generators=[unit("G", 1, 80, mttf_h=4380, mttr_h=0.6)], loads=[load(1, 50)])
    assert years(case, 200, standard_days=standard).chronology.verdict == result_pb2.Verdict.Value(f"VERDICT_{verdict}")


def test_a_day_gets_no_verdict_against_a_yearly_standard():
    assert not years(build(generators=[unit("G", 1, 80)], loads=[load(1, 50)], profile=[1] * 24)).chronology.verdict


@pytest.mark.parametrize("options", [{"method": "sequential", "years": 2}, {"method": "enumerate"}])
def test_maintenance_takes_a_unit_out_in_its_hours(options):
    case = build(
        generators=[unit("A", 1, 60), unit("B", 1, 60)],
        loads=[load(1, 100)],
        profile=[1, 0.9, 0.8, 0.7, 0.5],
        maintenance=[{"component": "B", "first_hour": 2, "hours": 2}],
    )
    assert adequa.run(case, **options).system.eens_mwh.value == approx(30 + 20)


def test_an_unrated_line_still_cuts_its_load_off():
    case = build(
        generators=[unit("A", 1, 100), unit("B", 1, 100)],
        branches=[line("L", 1, 2, failure_rate_per_yr=20, repair_h=10)],
        loads=[load(2, 35)],
        profile=np.ones(8760),
        maintenance=[{"component": "B", "first_hour": 2, "hours": 1}],
    )
    assert_near(years(case, 200).system.lole_h, 8760 * 20 / (20 + 876))


@pytest.mark.parametrize("seed", range(20))
def test_screening_finds_what_solving_every_hour_does(seed):
    case, rng = random_network(seed, buses=6, hours=40), np.random.default_rng(seed)
    if seed % 2 or seed >= 12:
        rows = {name: table.rows() for name, table in case.tables().items()}
        if seed >= 12:
            rows["branches"] = [row | {"rate_mw": 0, "failure_rate_per_yr": 500} for row in rows["branches"]]
        rows["loads"][0]["series"], rows["generators"][0]["series"] = "own", "wind"
        case = build(profile=case.profile, series={name: rng.random(40) for name in ("own", "wind")}, **rows)
    system = system_of(case, method="sequential")
    timeline = simulate(system.outages, system.period, seed, np.arange(4))
    pieces, spans = shedding_pieces(timeline, new_evaluator(system), by_hour=True)
    every = timeline.pieces(np.arange(timeline.segments), by_hour=True)
    plain = PlainDc(case, system.rule).evaluate(system.period.conditions(timeline.states_in(every.segment, every.row)))
    assert (pieces.end - pieces.start) @ spans.shed_mw == approx((every.end - every.start) @ plain.shed_mw, abs=0.01)


def test_rts_gmlc_runs_as_published():
    case = adequa.load_case(shared("systems/rts-gmlc"))
    assert (len(case.links), case.hours) == (1, 8784)
    stored, without = (
        years(one, 3, load_add_mw=2100)
        for one in (case, replace(case, generators=case.generators.take(~case.generators.stores)))
    )
    assert 0 < stored.system.eens_mwh.value < without.system.eens_mwh.value
