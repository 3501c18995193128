"""What must hold for any system. Each check raises AssertionError where it does not."""

from functools import cached_property

import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.model.draft import Draft, Row
from tests.fuzz import variations
from tests.fuzz.brute_force import indices as brute_force
from tests.fuzz.brute_force.hours import is_hourly
from tests.fuzz.brute_force.market import network_of
from tests.fuzz.brute_force.outages import chains_of, failure_and_repair
from tests.fuzz.brute_force.storage import UndefinedError, with_stores
from tests.fuzz.sampling_error import Sampling

CHECKS = {}
INDICES = brute_force.NAMES
# What the solvers' tolerances may add up to in an hour.
_ROUNDING = {"lole_h": 1e-7, "eens_mwh": 2e-4, "interruption_cost": 2.0, "lolf": 1e-7}
_STEP_MW = 0.01


def as_case(system):
    draft = Draft("random", system.base_mva, profile=list(system.profile), series=dict(system.series))
    for name, rows in system.tables.items():
        draft.tables[name] = [Row(name, dict(row)) for row in rows]
    return draft.build()


def study(system, **options):
    return adequa.run(as_case(system), workers=1, **system.options | options)


def enumerated(system):
    return study(system, method="enumerate", order=99)


class Trial:
    """A system, with the studies of it that several checks need."""

    def __init__(self, system, seed):
        self.system = system
        self.seed = seed
        self.network = network_of(system)
        self._known = {}
        self.buses = [bus["id"] for bus in system.tables["buses"]]

    @cached_property
    def truth(self):
        return self.truth_with_other_rates(self.system)

    @cached_property
    def exact(self):
        return enumerated(self.system)

    def truth_with_other_rates(self, system):
        return self.by_brute_force(brute_force.in_steady_state, system)

    def by_brute_force(self, indices_of, system, **options):
        """Return the indices of a system that differs from this one only in its rates, working them out only once."""
        tables = {name: rows for name, rows in system.tables.items() if rows}
        key = indices_of, repr((vars(system) | {"tables": tables}, options))
        if key not in self._known:
            self._known[key] = indices_of(system, self.network, **options)
        return self._known[key]

    def one_of(self, choices):
        return choices[self.seed // 7 % len(choices)]

    def exactly(self, expected, index="eens_mwh"):
        return approx(expected, rel=1e-6, abs=_ROUNDING[index] * self.exact.hours)

    def estimates(self, result, index):
        rows = (
            result.system,
            *map(result.bus, self.buses),
            *result.areas,
            result.generation_only,
            result.non_consequential,
        )
        return [getattr(row, index) for row in rows]

    def beside(self, result, truth, index):
        """Each estimate with its true value, where the brute force gives one."""
        pairs = zip(self.estimates(result, index), getattr(truth, index), strict=True)
        return [(estimate, true_value) for estimate, true_value in pairs if not np.isnan(true_value)]

    def assert_exact(self, result, truth, indices=INDICES):
        assert result.failed_probability == 0
        for index in indices:
            estimates, true_values = zip(*self.beside(result, truth, index), strict=True)
            assert [one.value for one in estimates] == self.exactly(list(true_values), index), index

    def assert_covers(self, estimate, true_value, index, most_error):
        """The true value is within three times the 95 % interval, which chance alone misses about once in 10⁸ tries.
        However wide that interval is, the error is also within `most_error`, which owes nothing to the product."""
        slack = _ROUNDING[index] * self.exact.hours + 1e-6 * abs(true_value)
        below = 3 * (estimate.value - estimate.lower)
        above = 3 * (estimate.upper - estimate.value) if estimate.HasField("upper") else np.inf
        error = true_value - estimate.value
        assert -below - slack <= error <= above + slack, (index, estimate, true_value)
        assert abs(error) <= most_error + slack, (index, estimate, true_value, most_error)

    def assert_near(self, result, truth, sampling, indices=INDICES):
        assert result.failed_probability == 0
        for index in indices:
            columns = self.estimates(result, index), getattr(truth, index), sampling.most_errors(truth, index)
            for estimate, true_value, most_error in zip(*columns, strict=True):
                if not np.isnan(true_value):
                    self.assert_covers(estimate, true_value, index, most_error)

    def assert_causes_near(self, result, true_figures, sampling, indices):
        nested = [true_figures(one) for one in _nested(self.system)]
        for index in indices:
            true_values = _by_cause(self.system, true_figures, index)
            for place, (cause, true_value) in enumerate(zip(result.outage_causes, true_values, strict=True)):
                most_error = sampling.most_error_of_difference(nested[max(place - 1, 0) : place + 1], index)
                self.assert_covers(getattr(cause, index), true_value, index, most_error)

    def assert_savings_near(self, result, true_figures, sampling):
        expected = _true_savings(self, true_figures)
        for saving in result.diagnosis.outages:
            studies = [true_figures(one) for one in (self.system, variations.never_failing(self.system, saving.id))]
            most_error = sampling.most_error_of_difference(studies, "eens_mwh")
            self.assert_covers(saving.eens_mwh, expected[saving.id], "eens_mwh", most_error)


def check(function):
    CHECKS[function.__name__] = function
    return function


def _nested(system):
    """Return the system with independent outages alone, with common-mode ones too, and with hidden failures too."""
    no_hidden = variations.without_hidden_failures(system)
    return [variations.without_common_modes(no_hidden), no_hidden, system]


def _by_cause(system, true_figures, index):
    """Independent, common-mode and hidden: what each adds to a study with only those before it."""
    return np.diff([getattr(true_figures(one), index)[0] for one in _nested(system)], prepend=0)


def _by_id(savings, index="eens_mwh"):
    return {saving.id: getattr(saving, index).value for saving in savings}


def _causes_of_outage(system):
    modelled = {row["generator"] for row in system.tables["unit_states"] + system.tables["unit_transitions"]}
    yield from (row["id"] for row in system.components() if failure_and_repair(row)[0] or row["id"] in modelled)
    yield from (f"common-mode:{row['id']}" for row in system.tables["contingencies"])
    yield from (f"node:{row['id']}" for row in system.tables["nodes"] if "failure_rate_per_yr" in row)


def _true_savings(trial, true_figures):
    total_mwh = true_figures(trial.system).eens_mwh[0]
    return {
        name: total_mwh - true_figures(variations.never_failing(trial.system, name)).eens_mwh[0]
        for name in _causes_of_outage(trial.system)
    }


def _assert_parts_add_up(result):
    total = result.system
    assert sum(bus.eens_mwh.value for bus in result.buses) == approx(total.eens_mwh.value, rel=1e-6, abs=1e-6)
    found = result.diagnosis
    shortfalls = [found.generation_mwh, found.islanding_mwh, found.congestion_mwh, found.voltage_mwh]
    assert sum(part.value for part in shortfalls) == approx(total.eens_mwh.value, rel=1e-6, abs=1e-5 * result.hours)
    assert all(0 <= part.value <= total.eens_mwh.value * (1 + 1e-9) for part in shortfalls)
    for index in INDICES:
        parts = [getattr(cause, index).value for cause in result.outage_causes]
        assert sum(parts) == approx(getattr(total, index).value, rel=1e-6, abs=1e-9), index


@check
def enumeration_equals_the_brute_force(trial):
    assert trial.exact.covered_probability == approx(1)
    trial.assert_exact(trial.exact, trial.truth)
    _assert_parts_add_up(trial.exact)


@check
def bounds_hold_for_what_is_not_enumerated(trial):
    part = study(trial.system, method=trial.one_of(["enumerate", "wind-chime"]), order=1)
    for index in INDICES[:3]:
        slack = _ROUNDING[index] * part.hours
        pairs = trial.beside(part, trial.truth, index)
        by_cause = _by_cause(trial.system, trial.truth_with_other_rates, index)
        pairs += zip((getattr(cause, index) for cause in part.outage_causes), by_cause, strict=True)
        for estimate, true_value in pairs:
            assert estimate.lower - slack <= true_value <= estimate.upper + slack, (index, estimate, true_value)


@check
def each_kind_of_outage_adds_what_a_study_without_it_shows(trial):
    for index in INDICES:
        found = [getattr(cause, index).value for cause in trial.exact.outage_causes]
        assert found == trial.exactly(_by_cause(trial.system, trial.truth_with_other_rates, index), index), index


@check
def each_saving_by_never_failing_is_a_second_study(trial):
    found = _by_id(trial.exact.diagnosis.outages)
    expected = _true_savings(trial, trial.truth_with_other_rates)
    assert found.keys() <= expected.keys()
    for name, saved_mwh in expected.items():
        assert found.get(name, 0) == trial.exactly(max(saved_mwh, 0)), name


@check
def congestion_is_what_a_study_without_ratings_saves(trial):
    # Where loads differ in cost, a rating can save dear MW at the price of more cheap ones.
    if trial.seed % 2 or {"priority", "load_classes", "market"} & set(trial.system.features):
        return
    unrated_mwh = brute_force.in_steady_state(variations.without_ratings(trial.system)).eens_mwh[0]
    assert trial.exact.diagnosis.congestion_mwh.value == trial.exactly(trial.truth.eens_mwh[0] - unrated_mwh)


@check
def each_saving_by_one_more_mw_is_a_second_study(trial):
    system, diagnosis = trial.system, trial.exact.diagnosis
    rated = [line["id"] for line in system.tables["branches"] if line["rate_mw"]]
    if trial.seed % 2 and rated:
        name = trial.one_of([one.id for one in diagnosis.branch_ratings if one.id in rated] or rated)
        savings, changed = diagnosis.branch_ratings, variations.with_more_rating(system, name, _STEP_MW)
    elif "without" not in system.options:
        name = trial.one_of(trial.buses)
        savings, changed = diagnosis.bus_capacities, variations.with_more_capacity(system, name, _STEP_MW)
    else:
        return
    second = enumerated(changed).system
    for index, least in [("eens_mwh", 1e-3), ("interruption_cost", 10)]:
        slope = (getattr(trial.exact.system, index).value - getattr(second, index).value) / _STEP_MW
        assert _by_id(savings, index).get(name, 0) == approx(slope, rel=0.01, abs=least * trial.exact.hours), name


@check
def days_are_counted_at_their_riskiest_hours(trial):
    """Trials choose among the hours, so they may take one whose risk is a little below the highest."""
    if not is_hourly(trial.system):
        return
    result = study(trial.system, method="enumerate", order=99, load="daily-peak")
    true_days = sum(day.max(axis=0) for day in brute_force.risk_by_day_and_hour(trial.system, trial.network))
    found = np.array([estimate.value for estimate in trial.estimates(result, "lole_d")])
    # A bus takes its area's hour, which need not be its own riskiest.
    has_own_hour = ~np.isnan(true_days)
    has_own_hour[1 : 1 + len(trial.buses)] = False
    assert not (found > true_days + 1e-6).any(), (found, true_days)
    assert found[has_own_hour] == approx(true_days[has_own_hour], rel=0.05, abs=1e-6), (found, true_days)


@check
def dates_flat_loads_and_listed_steps_are_what_they_stand_for(trial):
    """Dates change no figure, a flat load is one with a series of ones, and steps are a mean of scaled systems."""
    system = trial.system
    if not is_hourly(system) or system.options.get("shedding") == "market" or "load_add_mw" in system.options:
        return
    plain = [enumerated(variations.with_a_load_of_ones(system, factor)).system for factor in (0.9, 1.2)]
    found = enumerated(variations.dated_with_steps(system, {0.9: 0.75, 1.2: 0.25})).system
    for index in ("lole_h", "eens_mwh"):
        low, high = (getattr(one, index).value for one in plain)
        assert getattr(found, index).value == trial.exactly(0.75 * low + 0.25 * high, index), index


@check
def sampling_agrees(trial):
    reduction = trial.one_of(["auto", "auto", "none"])
    if not brute_force.can_be_sampled(trial.system):
        with pytest.raises(adequa.InputError, match="cannot follow the temperature"):
            study(trial.system, samples=9000)
        return

    def true_figures(one):
        return trial.by_brute_force(brute_force.in_sampling, one)

    result = study(trial.system, samples=9000, seed=trial.seed, variance_reduction=reduction)
    sampling = Sampling.of_states(trial.system, 9000, reduces_variance=reduction == "auto")
    trial.assert_near(result, true_figures(trial.system), sampling)
    trial.assert_causes_near(result, true_figures, sampling, INDICES)
    _assert_parts_add_up(result)
    trial.assert_savings_near(result, true_figures, sampling)


@check
def sequence_agrees(trial):
    # A store that may not be redispatched displaces other units, and is then not like one of them.
    if trial.system.stores() and "without" in trial.system.options:
        return
    system = variations.with_ample_energy(trial.system)
    if is_hourly(system):
        # A market clears each hour in which a store acts, which takes a thousand times as long as the kernel.
        years = 64 if "market" in system.features and system.stores() else 1024
        indices = INDICES[:3]
    else:
        years, indices = 24, INDICES

    def true_figures(one):
        if is_hourly(one):
            return trial.by_brute_force(brute_force.in_sequence, one)
        return trial.by_brute_force(brute_force.in_steady_state, one, with_levels=False)

    result = study(system, method="sequential", years=years, seed=trial.seed)
    truth, sampling = true_figures(system), Sampling.of_years(system, years)
    # A store gives the least that brings the total down, and so does not help to share a shortage out.
    if system.stores():
        trial.assert_covers(result.system.lole_h, truth.lole_h[0], "lole_h", sampling.most_errors(truth, "lole_h")[0])
        return
    trial.assert_near(result, truth, sampling, indices)
    trial.assert_causes_near(result, true_figures, sampling, indices)
    _assert_parts_add_up(result)
    trial.assert_savings_near(result, true_figures, sampling)


@check
def stores_follow_their_rule(trial):
    # The brute force states the rule for stores by the least shedding, which a market does not seek.
    if not trial.system.stores() or "without" in trial.system.options or "market" in trial.system.features:
        return
    system = variations.with_nothing_failing(trial.system)
    system.tables["years"] = []
    system.profile = [1.6 * system.profile[0], system.profile[1], 1.8 * system.profile[2]]
    assert not chains_of(system)
    try:
        truth = with_stores(system)
    except UndefinedError:
        return
    result = study(system, method="sequential", years=2)
    estimates, true_mwh = zip(*trial.beside(result, truth, "eens_mwh"), strict=True)
    assert [one.value for one in estimates] == approx(list(true_mwh), abs=5e-3)


def _exact_figures(result, name_of=lambda name: name):
    """By a key that does not depend on how the system is written. What is 0 may be left out."""
    figures = {}
    for index in INDICES:
        figures["system", index] = getattr(result.system, index).value
        figures |= {(name_of(bus.bus), index): getattr(bus, index).value for bus in result.buses}
        figures |= {(cause.cause, index): getattr(cause, index).value for cause in result.outage_causes}
    for part in ("generation_mwh", "islanding_mwh", "congestion_mwh"):
        figures[part, "eens_mwh"] = getattr(result.diagnosis, part).value
    for table in ("outages", "branch_ratings", "bus_capacities"):
        for saving in getattr(result.diagnosis, table):
            figures[table, name_of(saving.id), "eens_mwh"] = saving.eens_mwh.value
    return figures


def _assert_same_figures(trial, found, tables=("outages", "branch_ratings", "bus_capacities")):
    expected = _exact_figures(trial.exact)
    for key in expected.keys() | found.keys():
        is_new = len(key) == 3 and key[0] == "bus_capacities" and key[1] not in trial.buses
        if not is_new and (len(key) == 2 or key[0] in tables):
            slack = (_ROUNDING[key[-1]] if len(key) == 2 else 1e-3) * trial.exact.hours
            assert found.get(key, 0) == approx(expected.get(key, 0), rel=1e-6, abs=slack), key


@check
def how_it_is_written_changes_nothing(trial):
    system = trial.system
    match trial.seed % 5:
        case 0:
            found = _exact_figures(enumerated(variations.scaled(system, 4)))
            for key in found:
                if key[-1] in ("eens_mwh", "interruption_cost") and key[0] not in ("branch_ratings", "bus_capacities"):
                    found[key] /= 4
            _assert_same_figures(trial, found)
        case 1:
            other, new_names = variations.renamed(system)
            old_names = {new: old for old, new in new_names.items()}
            _assert_same_figures(trial, _exact_figures(enumerated(other), lambda name: old_names.get(name, name)))
        case 2:
            _assert_same_figures(trial, _exact_figures(enumerated(variations.padded(system))))
        case 3:
            # One more MW on one section of a line is of no use.
            found = _exact_figures(enumerated(variations.split(system)))
            _assert_same_figures(trial, found, tables=("outages", "bus_capacities"))
        case 4:
            _assert_same_figures(trial, _exact_figures(enumerated(variations.with_slack_limits(system))))
