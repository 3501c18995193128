"""For each remedial action, a network in which it alone prevents the shedding."""

import pytest
from pytest import approx

import adequa
from adequa.options.messages import word
from tests.support.networks import build, line, load, triangle, unit

HELD = [{"id": "1", "vmin": 1, "vmax": 1}]


def sagging(buses=HELD, shunt=None, **branch):
    """50 MW and 30 MVAr through 0.2 pu: about 0.93 pu at the load, from 1 pu."""
    shunts = [{"id": "S", "bus": "2", **shunt}] if shunt else []
    loads, branches = [load(2, 50, qd_mvar=30)], [line("L", 1, 2, x_pu=0.2, **branch)]
    return build(buses=buses, generators=[unit("G", 1, 100, vset_pu=1)], loads=loads, branches=branches, shunts=shunts)


def two_sources(**tables):
    """The case's dispatch sends all 90 MW over a line of 60."""
    units = [unit("far", 1, 100, pg_mw=90), unit("near", 2, tables.pop("near_mw", 100), pg_mw=0)]
    branches = [line("L", 1, 2, rate_mw=tables.pop("rate_mw", 60))]
    return build(generators=units, loads=[load(2, 90)], branches=branches, **tables)


TWO_AREAS = [{"id": "1", "area": "north"}, {"id": "2", "area": "south"}]
CASES = {
    "capacitors": sagging(shunt={"bs_max_mvar": 40}),
    "reactors": build(
        buses=HELD,
        generators=[unit("G", 1, 100)],
        loads=[load(2, 20)],
        branches=[line("L", 1, 2, x_pu=0.2, b_pu=0.8)],
        shunts=[{"id": "S", "bus": "2", "bs_min_mvar": -50}],
    ),
    "phase-shifters": triangle(shift_min_deg=-10, shift_max_deg=10),
    "voltage-set-points": sagging(buses=[]),
    "taps": sagging(tap_min=0.9, tap_max=1.1),
    "static-var": sagging(shunt={"is_svc": True, "bs_min_mvar": -40, "bs_max_mvar": 40}),
    "series-compensation": triangle(x_min_pu=0.05, x_max_pu=0.4),
    "load-transfer": build(
        generators=[unit("G", 1, 200)],
        loads=[load(2, 90, transfer_bus="3", transfer_mw=50)],
        branches=[line("12", 1, 2, rate_mw=60), line("13", 1, 3, rate_mw=60)],
    ),
    "redispatch": two_sources(),
    "interchange": two_sources(buses=TWO_AREAS, areas=[{"id": "south", "import_mw": 30}], near_mw=20, rate_mw=0),
}
IN_DC = ["phase-shifters", "series-compensation", "load-transfer", "redispatch", "interchange"]
GRID = [(remedy, model) for remedy in CASES for model in ("ac", "linear-ac", *["dc"] * (remedy in IN_DC))]


def actions(outcome):
    return {(word(act, "kind"), act.element): act for act in outcome.actions}


@pytest.mark.parametrize(("remedy", "model"), GRID)
def test_it_alone_prevents_the_shedding(remedy, model):
    helped = adequa.evaluate(CASES[remedy], model=model)
    assert helped.shed_mw == 0
    assert remedy in {kind for kind, _ in actions(helped)}
    assert adequa.evaluate(CASES[remedy], model=model, without=remedy).shed_mw > 5


@pytest.mark.parametrize(
    ("remedy", "element", "setting", "shed_without_mw"),
    [
        # The direct line takes 60 MW, and must drop to 40: 20 MW round a loop of 0.3 pu, or 0.2 / (0.2 + x) = 4 / 9.
        ("phase-shifters", "13", 3.4377, 30),
        ("series-compensation", "13", 0.25, 30),
        ("load-transfer", "2", 30, 30),
        ("redispatch", "near", 30, 30),
        ("interchange", "south", 90, 40),
    ],
)
def test_dc_actions_by_hand(remedy, element, setting, shed_without_mw):
    assert actions(adequa.evaluate(CASES[remedy]))[remedy, element].setting == approx(setting, rel=1e-3)
    assert adequa.evaluate(CASES[remedy], without=[remedy]).shed_mw == approx(shed_without_mw)


def test_what_was_violated_is_named():
    (sag,) = adequa.evaluate(CASES["taps"], model="ac").violations
    # V⁴ − (1 − 2 · 0.2 · 0.3) V² + 0.2² (0.5² + 0.3²) = 0
    assert (word(sag, "kind"), sag.element, sag.value, sag.limit) == (
        "low-voltage",
        "2",
        approx(0.92965, abs=1e-5),
        0.95,
    )
    (overload,) = adequa.evaluate(CASES["redispatch"]).violations
    assert (word(overload, "kind"), overload.element, overload.value) == ("overload", "L", approx(90))


def test_the_cheaper_of_two_remedies_is_used():
    outcome = adequa.evaluate(sagging(shunt={"bs_max_mvar": 40}, tap_min=0.9, tap_max=1.1), model="ac")
    assert list(actions(outcome)) == [("capacitors", "S")]


def test_a_bank_moves_in_whole_steps():
    stepped = adequa.evaluate(sagging(shunt={"bs_max_mvar": 40, "bs_steps": 2}), model="ac")
    assert actions(stepped)["capacitors", "S"].setting == approx(20)
    # One step of 90 MVAr overshoots 1.05 pu, so the bank is of no use.
    coarse = adequa.evaluate(sagging(shunt={"bs_max_mvar": 90, "bs_steps": 1}), model="ac")
    assert coarse.shed_mw == approx(adequa.evaluate(sagging(), model="ac").shed_mw, abs=0.01)


@pytest.mark.parametrize("model", ["copperplate", "dc", "linear-ac", "ac"])
@pytest.mark.parametrize(
    ("capacity_mw", "without", "expected"),
    [
        (80, [], {"interruptible": 10}),
        (45, [], {"interruptible": 30, "firm": 15}),
        (10, [], {"interruptible": 30, "firm": 30, "critical": 20}),
        (80, ["interruptible-load"], {"firm": 10}),
        (45, ["firm-load"], {"interruptible": 30, "critical": 15}),
        (80, ["interruptible-load", "firm-load"], {"critical": 10}),
    ],
)
def test_classes_of_load_go_in_order(model, capacity_mw, without, expected):
    loads = [load(2, 30, load_class=name) | {"id": name} for name in ("critical", "firm", "interruptible")]
    case = build(generators=[unit("G", 1, capacity_mw)], loads=loads, branches=[line("L", 1, 2)])
    found = actions(adequa.evaluate(case, model=model, without=without))
    assert {name: act.amount for (kind, name), act in found.items() if kind == "shed-load"} == approx(
        expected, abs=0.01
    )


def test_an_unknown_remedy_is_refused():
    with pytest.raises(adequa.InputError, match="without: must be one of capacitors"):
        adequa.evaluate(triangle(), without="taps,prayer")
