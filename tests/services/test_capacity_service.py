"""Margins and accreditations on the workers, against the figures that tests/planning works by hand."""

from pytest import approx

from tests.planning.test_capacity import pair, two_areas


def test_a_margin_is_found_on_the_workers(client):
    found = client.margin(pair(80), standard_hours=0.15 * 8760, method="enumerate")
    assert found.load_add_mw.value == approx(20, abs=0.02)


def test_classes_are_accredited_on_the_workers(client):
    found = client.accredit(two_areas(), "area", samples=500)
    # N is 10 of the east's 60 MW, and a perfect MW has 80 parts of 180 there.
    assert {one.name: one.marginal_credit.value for one in found.classes} == approx({"east": 0.375, "west": 0})
