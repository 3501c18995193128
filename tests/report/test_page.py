import re
from copy import deepcopy
from dataclasses import replace

import pytest
from pytest import approx

import adequa
from adequa.presentation import verdict
from adequa.presentation.figures import bound, coverage, loose_bound, rough, with_error
from adequa.v1 import result_pb2 as pb
from tests.report.pages import written


def figures(text):
    return [float(found.replace(",", "")) for found in re.findall(r"\d[\d,]*\.?\d*(?:e-\d+)?", text)]


def assert_shows(cell, estimate):
    """Rightly rounded, and to no digit beyond the second of its error."""
    value, error = figures(cell)
    assert value == approx(estimate.value, abs=estimate.standard_error / 20, rel=5e-5)
    assert error == approx(estimate.standard_error, rel=0.05)
    assert float(f"{error:.2g}") == error
    decimals = [len(part.partition(".")[2]) for part in cell.split(" ± ")]
    assert decimals[0] <= decimals[1]


def test_the_tables_hold_the_results_figures(sampled, sampled_page):
    system, buses = sampled_page.rows("system"), sampled_page.rows("buses")
    assert_shows(system["LOLE"][1], sampled.system.lole_h)
    assert_shows(system["EENS"][1], sampled.system.eens_mwh)
    assert list(buses)[:2] == ["6", "3"] and len(buses) == 5
    for bus, cells in buses.items():
        for cell, index in zip(cells, ("lole_h", "eens_mwh", "lolf", "duration_h"), strict=True):
            assert_shows(cell, getattr(sampled.bus(bus), index))
    diagnosis = sampled.diagnosis
    assert_shows(sampled_page.rows("causes")["Islanding"][0], diagnosis.islanding_mwh)
    assert_shows(sampled_page.rows("outages")["L9 (5 to 6)"][0], diagnosis.outages[0].eens_mwh)
    assert_shows(sampled_page.rows("capacities")["6"][1], diagnosis.bus_capacities[0].interruption_cost)
    worst = sampled.worst_states[0]
    assert figures(" ".join(sampled_page.rows("worst-states")["L9"])) == approx(
        [worst.probability, worst.eens_mwh], 0.05
    )
    assert sampled.warnings[-1] in sampled_page.text("warnings")
    assert sampled.case_hash in sampled_page.text("assumptions")


def test_sampling_leads_with_hours_and_gives_no_verdict(sampled, sampled_page):
    lead, lole = sampled_page.text("verdict"), sampled.system.lole_h
    assert re.match(r"Expect [\d.]+ hours a year", lead) and "d/yr" not in lead and "no verdict" in lead
    interval = re.search(r"95 % interval (\S+ to \S+)", lead)[1]
    assert figures(interval) == approx([lole.lower, lole.upper], abs=lole.standard_error / 20)
    assert "--method sequential gives this" in sampled_page.text("chronology")
    assert [len(sampled_page.part(name).findall(".//img")) for name in ("convergence", "curves")] == [2, 5]
    assert sampled_page.part("alarms") is None


def test_years_lead_with_the_verdict_on_days(sequential, sequential_page):
    lead, days = sequential_page.text("verdict"), sequential.chronology.loss_days
    assert lead.startswith("Fails the standard of 0.1 days a year")
    short = sequential.generation_only.loss_days
    assert list(map(float, re.findall(r"([\d.]+) d/yr", lead))) == [
        approx(one.value, abs=one.standard_error / 20) for one in (short, days)
    ]
    assert_shows(sequential_page.rows("yearly")["Days with any"][0], days)
    assert "--curves gives these" in sequential_page.text("curves")


@pytest.mark.parametrize(
    ("found", "hours", "headline"),
    [
        (pb.VERDICT_MEETS, 8784, "Meets the standard of 0.1 days a year"),
        (pb.VERDICT_TOO_CLOSE_TO_TELL, 8760, "Too close to tell against the standard of 0.1 days a year"),
        (pb.VERDICT_MEETS, 168, "Meets the standard of 0.1 days per 168-hour period"),
    ],
)
def test_each_verdict_is_worded_for_its_period(sequential, found, hours, headline):
    result = deepcopy(sequential.message)
    result.hours = hours
    for scope in (result.generation_only, result.non_consequential, result.system):
        scope.verdict = found
    assert verdict.headline(result).startswith(headline)
    assert "generation" in verdict.headline(result)
    # As the release stored it.
    result.ClearField("generation_only")
    result.chronology.verdict = found
    assert verdict.headline(result) == headline


def test_enumeration_leads_with_bounds_that_hold(hostile, hostile_page):
    lead, lole = hostile_page.text("verdict"), hostile.system.lole_h
    lower, upper = figures(re.search(r"≥ .*? at most \S+", lead)[0])
    assert lead.startswith("Expect between") and "95 %" not in lead
    assert 0.9 * lole.lower < lower <= lole.lower < lole.upper <= upper < 1.1 * lole.upper
    cost = hostile_page.rows("market")["Generation cost"][1]
    assert figures(cost)[0] == approx(hostile.market.cost.value, rel=1e-4)


def test_a_base_case_that_sheds_comes_before_the_verdict(rbts, tmp_path):
    page = written(adequa.run(rbts, method="enumerate", order=1, rating_scale=0.5, workers=1), rbts, tmp_path)
    assert page.root.find(".//section").get("id") == "alarms"
    assert "the base case already sheds load" in page.text("alarms").lower()
    assert "ratings x 0.5" in page.root.find(".//header/p").text


def test_no_loss_seen_is_not_passed_off_as_no_risk(rbts, tmp_path):
    result = adequa.run(rbts, samples=20, load_scale=0.5, variance_reduction="none", workers=1)
    lead = written(result, rbts, tmp_path).text("verdict")
    assert lead.startswith("No load was lost in 20 samples") and "go by the upper bounds" in lead
    assert figures(re.search(r"interval 0 to (\S+)", lead)[1])[0] >= result.system.lole_h.upper > 0


def test_daily_peaks_give_days_but_no_energy(rbts, tmp_path):
    page = written(adequa.run(rbts, load="daily-peak", samples=2000, workers=1), rbts, tmp_path)
    assert "daily peaks a year" in page.text("verdict") and "MWh" not in page.text("verdict") + page.text("system")


def test_a_reduction_gives_its_error_in_per_cent(hostile, hostile_folder, tmp_path):
    result = deepcopy(hostile.message)
    result.ClearField("curves")
    result.reduction.study_buses.append("007")
    result.reduction.MergeFrom(pb.Reduction(samples=500, mean_error={"value": 0.01234, "standard_error": 0.0056}))
    page = written(result, hostile_folder, tmp_path)
    assert "1.23 ± 0.56 %, on 500 paired samples" in page.text("reduction")
    assert len(page.part("network").findall(".//circle[@class='unstudied']")) == len(result.buses) - 1
    assert "Bus 007 loses most in the study area" in page.text("findings")


def test_a_saving_within_its_noise_is_not_recommended(sampled):
    result = deepcopy(sampled.message)
    result.diagnosis.outages[0].eens_mwh.standard_error = result.diagnosis.outages[0].eens_mwh.value
    assert dict(verdict.findings(sampled.message))["Outages"].startswith("L9 never failing")
    assert "cannot be told from nil" in dict(verdict.findings(result))["Outages"]


def test_another_case_is_refused(sampled, rbts, tmp_path):
    other = replace(rbts, loads=replace(rbts.loads, pd_mw=rbts.loads.pd_mw + 1))
    with pytest.raises(adequa.InputError, match="not the case that this result is for"):
        adequa.write_report(sampled, other, tmp_path / "report.html")
    assert not list(tmp_path.iterdir())


def test_rounding_never_overstates():
    assert with_error(pb.Estimate(value=17.804, standard_error=0.997)) == "17.8 ± 1.0"
    assert with_error(pb.Estimate(value=1.09156, standard_error=2e-9)) == "1.0916"
    wide = pb.Estimate(value=0.689, lower=0.689, upper=1441.2)
    assert [loose_bound(wide, side) for side in ("lower", "upper")] == ["0.68", "1,500"]
    assert bound(pb.Estimate(value=0, lower=0, upper=161.14), "upper") == "170"
    assert (rough(19.72), coverage(0.9999999), coverage(1 - 1e-15)) == ("20", "0.999999", "1.000000")
