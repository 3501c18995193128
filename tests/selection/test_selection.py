import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import adequa
from adequa.model.arrays import distinct_rows
from adequa.network.failures import outages_of
from adequa.options.messages import options_from_keywords
from adequa.options.resolution import resolve
from adequa.selection.enumeration import Depth, best_first, enumerate_states
from adequa.wire.settings import method_for
from tests.support.networks import build, line, random_network, shuffled, unit
from tests.support.sampling import sampled_states


def histories(case):
    return dict(zip(case.components.label, sampled_states(case, 1, 0, 3000).out(case).T, strict=False))


def plain_samples(case, seed, start, stop):
    options = resolve(options_from_keywords(seed=seed, variance_reduction="none"), case)
    method = method_for(case, options)
    return method.system.period.conditions(method.stream()[1](np.arange(start, stop)))


def units_out(*chances):
    return build(generators=[unit(f"G{i}", 1, 10, mttf_h=100 * (1 - p), mttr_h=100 * p) for i, p in enumerate(chances)])


@pytest.mark.parametrize("seed", range(5))
def test_other_components_and_the_order_of_rows_leave_a_history_alone(seed):
    case = random_network(seed, buses=8)
    rows = {name: table.rows() for name, table in case.tables().items()}
    rows["branches"].insert(0, line("A", 0, 1, failure_rate_per_yr=9, repair_h=50))
    rows["generators"].insert(2, unit("A", 0, 10, mttf_h=500, mttr_h=50))
    larger = histories(shuffled(build(**rows), seed))
    for label, history in histories(case).items():
        assert (larger[label] == history).all()
    assert (larger["generator:A"] != larger["branch:A"]).any()


@given(st.integers(0, 1400), st.integers(1, 300))
def test_how_samples_are_cut_into_chunks_changes_none(rts79, start, length):
    whole, part = plain_samples(rts79, 9, 0, 1700), plain_samples(rts79, 9, start, start + length)
    assert (whole.out(rts79)[start : start + length] == part.out(rts79)).all()
    assert (whole.load_scale[start : start + length] == part.load_scale).all()


def test_draws_are_independent_and_have_the_right_rates():
    chances, count = np.array([0.001, 0.02, 0.1, 0.5, 0.9]), 400_000
    case = replace(units_out(*chances), profile=[0.25, 0.5, 0.75, 1])
    states, other_seed = plain_samples(case, 0, 0, count), plain_samples(case, 1, 0, count)
    out = states.out(case)
    assert np.abs((out.mean(axis=0) - chances) / np.sqrt(chances * (1 - chances) / count)).max() < 4
    assert np.unique(states.load_scale, return_counts=True)[1] / count == approx([0.25] * 4, abs=0.003)
    series = np.column_stack(
        [out, np.roll(out, 1, axis=0), np.roll(out, 1024, axis=0), other_seed.out(case), states.load_scale]
    )
    assert np.abs(np.corrcoef(series.T) - np.eye(series.shape[1])).max() < 4.5 / np.sqrt(count)


@given(
    st.lists(st.floats(0.001, 0.95), min_size=1, max_size=7),
    st.none() | st.integers(0, 7),
    st.sampled_from([0, 1e-6, 1e-4, 3e-3]),
)
def test_enumeration_lists_exactly_the_states_asked_for(chances, order, least):
    expected = {}
    for state in itertools.product([False, True], repeat=len(chances)):
        probability = np.where(state, chances, 1 - np.array(chances)).prod()
        if probability >= least * (1 - 1e-12) and (order is None or sum(state) <= order):
            expected[state] = probability
    case = units_out(*chances)
    asked = outages_of(case), Depth() if order is None else Depth(order), least, True
    if not expected:
        with pytest.raises(adequa.InputError):
            enumerate_states(*asked)
        return
    listed = enumerate_states(*asked)
    states = listed.take(np.arange(len(listed))).batch()
    assert len(states) == len(expected)
    assert dict(zip(map(tuple, states.out(case).tolist()), states.weight, strict=True)) == approx(expected)


@given(st.lists(st.floats(0.001, 0.95), min_size=1, max_size=7), st.floats(0.05, 0.999))
def test_best_first_takes_the_fewest_states_that_reach_the_coverage(chances, coverage):
    every = itertools.product(*([chance, 1 - chance] for chance in chances))
    ranked = np.sort([np.prod(state) for state in every])[::-1]
    expected = ranked[: np.searchsorted(np.cumsum(ranked), coverage - 1e-12) + 1]
    listed = best_first(outages_of(units_out(*chances)), coverage, True)
    assert np.sort(listed.take(np.arange(len(listed))).weight)[::-1] == approx(expected)


@pytest.mark.parametrize(("branches", "units", "states"), [(1, 0, 1 + 9), (0, 2, 1 + 11 + 55), (2, 1, 46 * 12)])
def test_circuits_and_units_have_depths_of_their_own(rbts, branches, units, states):
    result = adequa.run(rbts, method="enumerate", load="peak", branch_order=branches, unit_order=units)
    assert result.work.states == states


def test_an_enumeration_too_large_to_finish_is_refused():
    with pytest.raises(adequa.InputError, match="order: more than 20,000,000 states"):
        adequa.run("rts96", method="enumerate", order=5)


@given(st.lists(st.tuples(st.sampled_from([0.0, 0.5, 1.0]), st.sampled_from([0.0, 1.0]), st.booleans()), max_size=30))
def test_repeats_are_found_exactly(rows):
    table = np.array(rows).reshape(-1, 3)
    first, group = distinct_rows(table[:, :2], table[:, 2:].astype(bool))
    assert [rows[index] for index in first] == list(dict.fromkeys(rows))
    assert [rows[first[index]] for index in group] == rows
