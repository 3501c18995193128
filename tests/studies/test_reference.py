"""Published figures, and figures from an independent solver. docs/validation.md gives the sources."""

import numpy as np
import pytest
from pytest import approx

import adequa
from tests.support.networks import derated_rts79
from tests.support.reference import rts79_states
from tests.support.studies import assert_near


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


@pytest.mark.parametrize(
    ("name", "options", "lole_h", "eens_mwh", "lole_d", "at_peak"),
    [
        ("rts79", {}, 9.394175, approx(1176.298, abs=1e-3), 1.368863, (0.08457806, 14.69368)),
        ("derated", {}, 5.665943, approx(650.747, abs=1e-3), 0.882573, (0.07462055, 10.68009)),
        ("rts79", {"load_uncertainty": 0.02}, 10.019641, approx(1271, abs=0.5), 1.451109, None),
        ("rbts", {}, 1.091560, approx(9.86135, abs=1e-5), 0.146946, (0.008341607, 0.09397894)),
        ("rts96", {}, 0.138914, approx(24.260, abs=1e-3), 0.037999, (0.01375654, 2.747714)),
    ],
)
def test_generation_alone_is_exact(name, options, lole_h, eens_mwh, lole_d, at_peak):
    case = derated_rts79() if name == "derated" else adequa.load_case(name)
    year, days, peak = (
        adequa.run(case, model="copperplate", load=load, **options).system for load in ("profile", "daily-peak", "peak")
    )
    assert (year.lole_h.value, days.lole_d.value) == approx((lole_h, lole_d), rel=1e-4 if options else 1e-6, abs=1e-6)
    assert (year.eens_mwh.value, year.eens_mwh.standard_error) == (eens_mwh, 0)
    assert not at_peak or (peak.lolp.value, peak.edns_mw.value) == approx(at_peak, rel=1e-6)


def test_derated_states_by_enumeration_and_by_plain_sampling():
    case, options = derated_rts79(), {"model": "copperplate", "load": "peak", "workers": 1}
    listed = adequa.run(case, method="enumerate", coverage=0.9986, **options).system
    assert listed.lolp.lower <= 0.07462055 <= listed.lolp.upper < listed.lolp.lower * 1.02
    assert_near(adequa.run(case, variance_reduction="none", **options).system.edns_mw, 10.68009)


@pytest.mark.parametrize(
    ("case", "options", "expected"),
    [
        ("rts79", {"load": "peak"}, {"lolp": 0.084641, "edns_mw": 14.70}),
        ("rts79", {}, {"lole_h": 10.52, "eens_mwh": 1300}),
        ("rts79", {"variance_reduction": "none"}, {"lole_h": 10.52, "eens_mwh": 1300}),
        ("rts79", {"model": "copperplate", "variance_reduction": "none"}, {"lole_h": 9.394175, "eens_mwh": 1176.298}),
        ("rts79", {"model": "copperplate", "variance_reduction": "none", "load": "peak"}, {"lolf": 19.566}),
        ("rbts", {}, {"lole_h": 11.086, "eens_mwh": 132.69}),
        ("rbts", {"method": "sequential"}, {"lole_h": 11.086, "eens_mwh": 132.69}),
        ("rbts", {"method": "sequential", "load": "peak"}, {"lolp": 0.0097613, "eens_mwh": 1051.27, "lolf": 4.165}),
        ("rts79", {"method": "sequential"}, {"lole_h": 10.52, "eens_mwh": 1300}),
        ("rts79", {"method": "sequential", "load": "peak"}, {"lolp": 0.084641, "edns_mw": 14.70}),
    ],
)
def test_sampling_finds_the_whole_state_space(case, options, expected):
    system = adequa.run(case, cov=0.03, seed=1, workers=1, **options).system
    for name, true_value in expected.items():
        # The reference has as few as four digits.
        assert_near(getattr(system, name), true_value, rounding=1e-3)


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
