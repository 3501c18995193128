"""A time limit that has passed at once leaves the least answer that is true, and a warning."""

import pytest
from pytest import approx

import adequa
from adequa.analyses import registry
from adequa.execution.local import local_runner
from adequa.v1.evaluation_service_pb2 import ClearMarketRequest
from adequa.wire.printing import UNFINISHED

AT_ONCE = {"time_limit": 1e-3, "workers": 1}
ENDLESS = {"samples": 10**9, "load": "peak", "variance_reduction": "none"}


def assert_cut_short(answer):
    assert answer.warnings[0].startswith(UNFINISHED), answer.warnings


def test_a_margins_bounds_hold_the_true_one(rts79):
    true_mw = adequa.margin(rts79, standard_hours=3, workers=1).load_add_mw.value
    rough = adequa.margin(rts79, standard_hours=3, **AT_ONCE)
    assert_cut_short(rough)
    found = rough.load_add_mw
    assert found.HasField("lower") or found.HasField("upper")
    assert not found.HasField("lower") or found.lower <= true_mw
    assert not found.HasField("upper") or found.upper >= true_mw


def test_a_credit_claims_no_more_than_it_knows(rbts):
    true_mw = adequa.credit(rbts, resource="G1_1", samples=20_000, load="peak", workers=1).elcc_mw.value
    rough = adequa.credit(rbts, resource="G1_1", **ENDLESS, **AT_ONCE)
    assert_cut_short(rough)
    assert 0 <= rough.elcc_mw.lower <= true_mw
    assert not rough.elcc_mw.HasField("upper") or rough.elcc_mw.upper >= true_mw
    assert not rough.elcc_mw.HasField("standard_error")


def test_a_comparison_has_its_first_plans(rbts):
    rough = adequa.compare(rbts, sweep={"load_scale": [0.8, 0.9, 1.1]}, **ENDLESS, **AT_ONCE)
    assert_cut_short(rough)
    assert len(rough.plans) == 1


def test_a_cascade_has_the_figures_of_the_samples_that_it_took(rts79):
    rough = adequa.cascade(rts79, samples=200_000, **AT_ONCE)
    assert_cut_short(rough)
    assert 0 < rough.options.samples < 200_000
    whole = adequa.cascade(rts79, samples=rough.options.samples, workers=1)
    for one in (rough, whole):
        one.ClearField("warnings")
        one.ClearField("options")
    assert rough == whole


def test_contingencies_that_were_not_reached_are_counted():
    rough = adequa.contingencies("rts96", order=2, model="ac", flows_only=True, **AT_ONCE)
    assert_cut_short(rough)
    assert "were not analysed" in rough.warnings[0]


@pytest.mark.parametrize("function", [adequa.evaluate, adequa.clear_market])
def test_one_state_is_answered_whole(rbts, function):
    assert function(rbts, "L9", **AT_ONCE).shed_mw == approx(20)


def test_pairs_that_were_not_reached_do_not_count_as_examined(rts79):
    whole = adequa.contingencies(rts79, order=2, workers=1)
    rough = adequa.contingencies(rts79, order=2, **AT_ONCE)
    assert whole.pairs_examined - rough.pairs_examined >= whole.pairs_found - rough.pairs_found > 0


def test_an_equivalent_says_that_it_was_refined_no_further(rts79):
    _, response = adequa.equivalent(rts79, study_area="1,2,4,5", tolerance=1e-9, samples=2000, **AT_ONCE)
    assert_cut_short(response)


@pytest.mark.parametrize(("takes_partial_answer", "is_whole"), [(False, True), (True, False)])
def test_a_request_is_cut_short_only_if_it_takes_a_partial_answer(rts79, takes_partial_answer, is_whole):
    options = {"time_limit": 1e-3}
    request = ClearMarketRequest(options=options, intervals=[{}] * 200, takes_partial_answer=takes_partial_answer)
    with local_runner(1) as runner:
        response = registry.named("market").respond(runner, rts79, request)
    assert (len(response.clearings) == 200) == is_whole


def test_a_rough_margin_is_not_worded_as_an_answer(rts79, tmp_path):
    rough = adequa.margin(rts79, standard_hours=3, **AT_ONCE)
    adequa.write_report(rough, rts79, tmp_path / "margin.html")
    page = (tmp_path / "margin.html").read_text(encoding="utf-8")
    assert rough.is_rough
    assert "is just met" not in page
    assert page.index("Read this first") < page.index("<table")
