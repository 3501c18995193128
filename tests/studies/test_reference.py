"""Published figures, and figures from an independent solver. docs/validation.md gives the sources."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import adequa
from tests.support.reference import rts79_states


def enumerate_at_peak(case, **options):
    return adequa.run(case, method="enumerate", load="peak", workers=1, **options)


@pytest.mark.parametrize(
    ("order", "states", "covered", "lolp", "bpec", "frequency"),
    [
        (1, 71, 0.581540, 0, 0, 0),
        (2, 1729, 0.835132, 0.019696, 467.12, 3.64),
        (3, 7486, 0.946798, 0.056144, 1456.40, 14.09),
        (4, 15546, 0.974209, 0.072952, 2162.81, None),
        (5, 16106, 0.975126, 0.073827, 2223.46, None),
    ],
)
def test_rts79_by_order(rts79, order, states, covered, lolp, bpec, frequency):
    result = enumerate_at_peak(rts79, order=order, min_probability=1e-6)
    system = result.system
    assert result.work.states == states
    assert result.covered_probability == approx(covered, abs=1e-6)
    assert system.lolp.value == approx(lolp, abs=1e-6)
    assert system.bpec_min.value == approx(bpec, abs=0.01)
    assert frequency is None or system.lolf.value == approx(frequency, abs=0.005)
    assert system.lolp.lower <= 0.084641 <= system.lolp.upper
    assert system.edns_mw.lower <= 14.70 <= system.edns_mw.upper
    assert order != 3 or system.edns_mw.value == approx(7.8972, abs=5e-5)


@pytest.mark.parametrize(
    ("scale", "lolp", "bpec"), [(0.7, 0, 0), (0.8, 0.000373, 3.44), (0.9, 0.005367, 103.58), (1.1, 0.288705, 10516.23)]
)
def test_rts79_by_load_level(rts79, scale, lolp, bpec):
    system = enumerate_at_peak(rts79, order=3, min_probability=1e-6, load_scale=scale).system
    assert system.lolp.value == approx(lolp, abs=1e-6)
    # The paper divides by the unscaled peak.
    assert system.bpec_min.value * scale == approx(bpec, abs=0.015)


@pytest.mark.parametrize(
    ("shedding", "eens_mwh"),
    [
        ("pro-rata", approx([0, 88.8, 405.9, 178.1, 89.3, 289.1], abs=0.05)),
        ("priority", approx([0, 0, 851.02, 0, 0.228, 200.02], abs=0.005)),
    ],
)
def test_rbts_at_peak(rbts, shedding, eens_mwh):
    result = enumerate_at_peak(rbts, min_probability=1e-12, shedding=shedding)
    assert result.system.lolp.value == approx(0.0097613, abs=1e-7)
    assert result.system.edns_mw.value == approx(0.120008, abs=1e-6)
    assert result.system.eens_mwh.value == approx(1051.27, abs=0.005)
    assert result.system.lolf.value == approx(4.165, rel=5e-4)
    assert [bus.eens_mwh.value for bus in result.buses] == eens_mwh


def test_rbts_over_the_profile(rbts):
    system = adequa.run(rbts, method="enumerate", min_probability=1e-12, workers=1).system
    assert system.lole_h.value == approx(11.086, abs=0.001)
    assert system.eens_mwh.value == approx(132.69, abs=0.01)


def test_rbts_generation_alone(rbts):
    at_peak = enumerate_at_peak(rbts, model="copperplate", order=11)
    assert at_peak.covered_probability == approx(1)
    assert at_peak.system.lolp.value == approx(0.008341607, rel=1e-6)
    assert at_peak.system.edns_mw.value == approx(0.09397894, rel=1e-6)
    year = adequa.run(rbts, model="copperplate", method="enumerate", order=11).system
    assert year.lole_h.value == approx(1.091560, rel=1e-6)
    assert year.eens_mwh.value == approx(9.86135, rel=1e-6)
    daily_peaks = replace(rbts, profile=rbts.profile.reshape(-1, 24).max(axis=1))
    days = adequa.run(daily_peaks, model="copperplate", method="enumerate", order=11).system
    assert days.lole_h.value == approx(0.146946, abs=1e-6)


@pytest.mark.parametrize(
    ("case", "options", "expected"),
    [
        ("rts79", {"load": "peak"}, {"lolp": 0.084641, "edns_mw": 14.70}),
        ("rts79", {}, {"lole_h": 10.52, "eens_mwh": 1300}),
        ("rts79", {"variance_reduction": "none"}, {"lole_h": 10.52, "eens_mwh": 1300}),
        ("rts79", {"model": "copperplate"}, {"lole_h": 9.394175, "eens_mwh": 1176.298}),
        ("rts79", {"model": "copperplate", "load": "peak"}, {"lolp": 0.08457806, "edns_mw": 14.69368, "lolf": 19.566}),
        ("rts96", {"model": "copperplate", "load": "peak"}, {"lolp": 0.01375654, "edns_mw": 2.747714}),
        ("rts96", {"model": "copperplate"}, {"lole_h": 0.138914, "eens_mwh": 24.260}),
    ],
)
def test_sampling_finds_the_whole_state_space(case, options, expected):
    system = adequa.run(case, samples=300_000, seed=1, workers=1, **options).system
    for name, true_value in expected.items():
        estimate = getattr(system, name)
        assert abs(estimate.value - true_value) < 3.5 * estimate.standard_error < 0.4 * true_value


def test_rts79_state_by_state(rts79):
    for state in rts79_states():
        outcome = adequa.evaluate(rts79, state.out, load_scale=state.load_scale)
        assert outcome.shed_mw == approx(state.dc_shed_mw, abs=0.001), state
        expected = [state.dc_by_bus.get(bus.bus, 0) for bus in outcome.buses]
        assert np.array([bus.shed_mw for bus in outcome.buses]) == approx(expected, abs=0.0051), state


@pytest.mark.parametrize(
    ("name", "units", "capacity_mw", "load_mw", "branches"),
    [("rbts", 11, 240, 185, 9), ("rts79", 32, 3405, 2850, 38), ("rts96", 96, 10215, 8550, 120)],
)
def test_bundled_cases_have_their_published_sizes(name, units, capacity_mw, load_mw, branches):
    case = adequa.load_case(name)
    summary = adequa.inspect(case)
    assert np.count_nonzero(case.generators.pmax_mw) == units
    assert (summary.capacity_mw, summary.load_mw, summary.branches) == (capacity_mw, load_mw, branches)
    assert (summary.profile_hours, summary.warnings) == (8736, [])
