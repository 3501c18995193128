"""The cap on a sampled figure's error: that it is sound, and that a wide interval does not get round it."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.fuzz import checks
from tests.fuzz.sampling_error import CHANCE_OF_A_FALSE_ALARM, Sampling, bernstein_error
from tests.fuzz.systems import System


def one_unit(**more) -> System:
    """A load of 40 MW is lost for a fifth of the time, in outages that last 10 hours."""
    system = System(**more)
    system.tables["buses"] = [{"id": "B0", "area": "west"}]
    system.tables["generators"] = [{"id": "G0", "bus": "B0", "pmax_mw": 50, "mttf_h": 40, "mttr_h": 10}]
    system.tables["loads"] = [{"id": "D0", "bus": "B0", "pd_mw": 40, "voll_per_mwh": 1000}]
    return system


@pytest.mark.parametrize("count", [64, 9000])
@pytest.mark.parametrize("chance", [1e-6, 1e-3, 0.2, 0.9])
def test_a_binomial_mean_passes_the_cap_no_more_often_than_stated(chance, count):
    error = bernstein_error(chance, 1, count)
    events = np.arange(count + 1)
    assert stats.binom.pmf(events, count, chance)[abs(events / count - chance) > error].sum() <= CHANCE_OF_A_FALSE_ALARM


def test_with_many_samples_the_cap_is_about_six_standard_errors():
    """Six is what three times a 95 % interval comes to, and the square root of 2 ln(2 · 10⁸) is 6.183."""
    system = one_unit()
    errors = Sampling.of_states(system, 10**10, reduces_variance=False).most_errors(
        checks.Trial(system, 0).truth, "eens_mwh"
    )
    assert errors[0] == approx(6.183 * 8760 * np.sqrt(0.2 * 40**2 / 10**10), rel=1e-3)


def test_a_steady_year_is_worth_a_third_of_its_relaxation_times_and_an_hourly_one_a_single_sample():
    assert Sampling.of_years(one_unit(), 24).count == approx(24 * (8760 / 40 + 8760 / 10) / 3)
    assert Sampling.of_years(one_unit(profile=[1, 1, 1]), 24).count == 24


@pytest.mark.parametrize("has_upper", [True, False])
@pytest.mark.parametrize(
    "figure",
    [
        pytest.param(lambda result: result.system.eens_mwh, id="system"),
        pytest.param(lambda result: result.buses[0].lole_h, id="bus"),
        pytest.param(lambda result: result.outage_causes[0].eens_mwh, id="cause"),
        pytest.param(lambda result: result.diagnosis.outages[0].eens_mwh, id="saving"),
    ],
)
@pytest.mark.parametrize("check", ["sampling_agrees", "sequence_agrees"])
def test_half_the_true_figure_fails_however_wide_its_interval(monkeypatch, check, figure, has_upper):
    trial = checks.Trial(one_unit(), seed=0)
    assert trial.exact.system.lolp.value == approx(0.2)
    study = checks.study

    def spoil_by(factor: float) -> None:
        def spoiled(system: System, **options):
            result = study(system, **options)
            estimate = figure(result)
            estimate.value, estimate.lower, estimate.upper = estimate.value * factor, 0, 1e30
            if not has_upper:
                estimate.ClearField("upper")
            return result

        monkeypatch.setattr(checks, "study", spoiled)

    # The parts of a spoiled result do not add up, and that check must not be the one that fails.
    monkeypatch.setattr(checks, "_assert_parts_add_up", lambda result: None)
    spoil_by(1)
    checks.CHECKS[check](trial)
    spoil_by(0.5)
    with pytest.raises(AssertionError):
        checks.CHECKS[check](trial)
