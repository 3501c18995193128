"""No study says "Meets" while a limit that it was asked to model breaks the standard."""

import pytest
from pytest import approx

import adequa
from adequa.presentation.verdict import against_standard
from tests.support.networks import build, extended, line, load, unit

OUT_A_TWENTIETH = {"mttf_h": 190, "mttr_h": 10}


def port_behind_a_tie(tie_mw=30):
    """Generation is never short. While its own unit is out, the port has only the tie for its 70 MW."""
    return build(
        buses=[{"id": "1", "area": "inland"}, {"id": "2", "area": "port"}],
        generators=[unit("dam", 1, 500), unit("own", 2, 90, **OUT_A_TWENTIETH)],
        loads=[load(1, 100), load(2, 70)],
        branches=[line("tie", 1, 2, rate_mw=tie_mw)],
    )


def simulated(case, model):
    return adequa.run(case, model=model, method="sequential", years=60, workers=1)


@pytest.mark.parametrize("model", ["zonal", "dc", "linear-ac"])
def test_a_limit_that_breaks_the_standard_fails_the_study(model, tmp_path):
    case = port_behind_a_tie()
    result = simulated(case, model)
    assert against_standard(result.message).startswith("Fails the standard of 0.1 days a year")
    assert "generation alone would meet it" in against_standard(result.message)
    adequa.write_report(result, case, tmp_path / "report.html")
    assert "Meets the standard" not in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(("model", "tie_mw"), [("zonal", 80), ("dc", 80), ("copperplate", 30)])
def test_it_meets_where_every_scope_that_is_modelled_does(model, tie_mw):
    assert against_standard(simulated(port_behind_a_tie(tie_mw), model).message).startswith("Meets")


def test_one_more_mw_of_transfer_saves_a_mw_whenever_the_unit_is_out():
    limits = [{"from_area": "inland", "to_area": "port", "max_mw": 30}]
    case = extended(port_behind_a_tie(500), transfer_limits=limits)
    result = adequa.run(case, model="zonal", method="enumerate", order=9, workers=1)
    savings = {one.id: one.eens_mwh.value for one in result.diagnosis.branch_ratings}
    assert savings == approx({"transfer:inland/port": 0.05 * 8760})


def margin(**options):
    return adequa.margin(port_behind_a_tie(), standard_hours=24, method="enumerate", order=9, workers=1, **options)


def test_a_zonal_margin_counts_the_transfer_limits():
    """Behind a tie of 60 MW the port must lose 10 MW, and it takes 70 parts in 170 of any change."""
    found = adequa.margin(
        port_behind_a_tie(60), model="zonal", standard_hours=24, method="enumerate", order=9, workers=1
    )
    assert found.load_add_mw.value == approx(-10 * 170 / 70, abs=0.1)
    assert not found.leaves_out_network


@pytest.mark.parametrize("options", [{}, {"model": "zonal", "scope": "generation-only"}])
def test_a_margin_on_generation_alone_says_that_it_left_the_network_out(options):
    found = margin(**options)
    assert found.load_add_mw.value == approx(500 - 170, abs=0.2)
    assert (found.leaves_out_network, found.index) == (True, "lole_h")
