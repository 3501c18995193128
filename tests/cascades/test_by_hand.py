"""Sequences worked by hand, and bad input."""

import pytest
from pytest import approx

import adequa
from adequa.options.messages import word
from tests.support.networks import build, line, load, unit


def corridor(**of_c):
    """120 MW over three like circuits. B's relay picks up at 50 MW, and C's at 55."""
    return build(
        generators=[unit("G", 1, 200)],
        loads=[load(2, 120)],
        branches=[line("A", 1, 2, rate_mw=100), line("B", 1, 2, rate_mw=40), line("C", 1, 2, rate_mw=44, **of_c)],
    )


def pocket(reserve_mw, **of_load):
    """100 MW of load, with 60 MW of its own and 40 MW over one line."""
    return build(
        generators=[unit("far", 1, 100, pg_mw=40), unit("near", 2, 100, pg_mw=60, primary_reserve_mw=reserve_mw)],
        loads=[load(2, 100, **of_load)],
        branches=[line("L", 1, 2)],
    )


def told(cascade):
    return [(word(step, "kind"), *step.elements, approx(step.mw, abs=1e-6)) for step in cascade.steps]


def test_relays_trip_in_order_and_remember_their_travel():
    """At 60 MW, B takes 60 / (60/50 − 1) = 300 s, and C would take 660 s. C has 6/11 of its way left, which at 120 MW
    takes 6/11 · 60 / (120/55 − 1) = 360/13 s."""
    found = adequa.cascade(corridor(), "A")
    assert told(found) == [
        ("event", "A", 0),
        ("overload-trip", "B", 60),
        ("overload-trip", "C", 120),
        ("separation", 0),
        ("runback", "1", 120),
        ("collapse", "2", 120),
        ("operators", 0),
    ]
    assert [step.time_s for step in found.steps] == approx([0, 300, *[300 + 360 / 13] * 4, 600])
    assert found.shed_mw == approx(120)


@pytest.mark.parametrize(("delay_s", "shed_mw"), [(0, 40), (299, 40), (301, 76), (328, 120)])
def test_the_later_the_operators_the_more_is_lost(delay_s, shed_mw):
    """B and C carry twice B's 40 MW, and C alone 44 MW."""
    assert adequa.cascade(corridor(), "A", operator_delay_s=delay_s).shed_mw == approx(shed_mw)


def test_a_faster_relay_trips_first_on_a_lesser_overload():
    """C takes 11 s, and B has then gone 11/300 of its way."""
    trips = adequa.cascade(corridor(relay_time_s=1), "A").steps[1:3]
    assert [step.elements[0] for step in trips] == ["C", "B"]
    assert [step.time_s for step in trips] == approx([11, 11 + 289 / 300 * 60 / 1.4])


def test_a_hidden_failure_trips_only_when_exposed():
    assert told(adequa.cascade(corridor(), "A", hidden="C"))[1:3] == [
        ("hidden-failure", "C", 0),
        ("overload-trip", "B", 120),
    ]
    assert "hidden-failure" not in [kind for kind, *_ in told(adequa.cascade(corridor(), "G", hidden="C"))]
    certain = corridor(hidden_failure_probability=1)
    assert told(adequa.cascade(certain, "A"))[1] == ("hidden-failure", "C", 0)
    assert told(adequa.cascade(certain, "A", ignore="hidden-failure"))[1] == ("overload-trip", "B", 60)


def test_an_island_uses_its_reserve_and_then_sheds_or_collapses():
    found = adequa.cascade(pocket(15), "L")
    assert told(found)[2:5] == [("runback", "1", 40), ("reserve", "2", 15), ("under-frequency-shedding", "2", 25)]
    assert found.shed_mw == approx(25)
    assert adequa.cascade(pocket(5), "L").shed_mw == approx(100)
    assert adequa.cascade(pocket(5, ufls_share=0.4), "L").shed_mw == approx(35)
    assert adequa.cascade(pocket(40), "L").shed_mw == 0


def test_a_link_blocks_when_its_sending_island_fails():
    case = build(
        generators=[unit("far", 1, 100), unit("near", 2, 80)],
        loads=[load(2, 100)],
        links=[{"id": "DC", "from_bus": "1", "to_bus": "2", "max_mw": 60, "p_mw": 50, "loss_share": 0.1}],
    )
    assert told(adequa.cascade(case, "far"))[1:4] == [
        ("link-blocked", "DC", 50),
        ("reserve", "2", 25),
        ("under-frequency-shedding", "2", 20),
    ]


def test_the_dispatch_is_brought_within_ratings_before_the_event():
    """The case's own dispatch would put 100 MW on a line of 30 MW."""
    case = build(
        generators=[unit("far", 1, 100, pg_mw=100), unit("near", 2, 200, pg_mw=0)],
        loads=[load(2, 100)],
        branches=[line("L", 1, 2, rate_mw=30)],
    )
    assert told(adequa.cascade(case, "L"))[2:4] == [("runback", "1", 30), ("reserve", "2", 30)]


def test_the_result_names_what_it_assumed():
    found = adequa.cascade(corridor(relay_pickup=2), "A")
    assert {one.column: one.rows for one in found.assumed} == {
        "relay_pickup": 2,
        "relay_time_s": 3,
        "primary_reserve_mw": 1,
        "ufls_share": 1,
    }
    assert "relay_pickup is not given for 2 of the branches, and is taken as 1.25." in found.warnings


@pytest.mark.parametrize(
    ("keywords", "field"),
    [
        ({"out": "Z"}, "out"),
        ({}, "out"),
        ({"out": "A", "hidden": "G"}, "hidden"),
        ({"out": "A", "operator_delay_s": -1}, "operator_delay_s"),
        ({"out": "A", "operator_delay_s": float("nan")}, "operator_delay_s"),
        ({"out": "A", "model": "ac"}, "model"),
        ({"out": "A", "cov": 0.1}, "cov"),
        ({"out": "A", "samples": 0}, "samples"),
        ({"out": "A", "load": "profile"}, "load"),
        ({"out": "A", "branches_only": True}, "branches_only"),
    ],
)
def test_bad_input_names_its_field(keywords, field):
    with pytest.raises(adequa.InputError) as raised:
        adequa.cascade(corridor(), **keywords)
    assert raised.value.problems[0].field == field
