import pytest
from pytest import approx

import adequa
from tests.support.networks import build, extended, line, load, unit
from tests.support.studies import assert_near, everything

OUT_A_TENTH = {"mttf_h": 90, "mttr_h": 10}
TIE_OUT_A_FIFTH = {"failure_rate_per_yr": 219, "repair_h": 10}


def two_areas(tie_mw=50, **more):
    """West has 120 MW for its 100. East has 60 MW, out a tenth of the time, for 75 and 25 MW. The line within the east
    would bind if it counted."""
    return build(
        buses=[{"id": "1", "area": "west"}, {"id": "2", "area": "east"}, {"id": "3", "area": "east"}],
        generators=[unit("W", 1, 120), unit("E", 2, 60, **OUT_A_TENTH)],
        loads=[load(1, 100), load(2, 75), load(3, 25)],
        branches=[line("tie", 1, 2, rate_mw=tie_mw, **TIE_OUT_A_FIFTH), line("inner", 2, 3, 0.1, 1, **TIE_OUT_A_FIFTH)],
        **more,
    )


def shed(case, out=(), **options):
    return [bus.shed_mw for bus in adequa.evaluate(case, out, model="zonal", **options).buses]


@pytest.mark.parametrize(
    ("sharing", "tie_mw", "out", "by_bus"),
    [
        ("shared", 50, [], [10, 7.5, 2.5]),  # 20 MW short of 200.
        ("shared", 50, ["E"], [30, 37.5, 12.5]),  # An even split would take 60 MW over the tie.
        ("shared", 0, ["E"], [40, 30, 10]),
        ("shared", 50, ["tie"], [0, 30, 10]),
        ("own-first", 50, ["inner"], [0, 15, 5]),  # West spares 20 MW.
        ("own-first", 5, [], [0, 26.25, 8.75]),
        ("own-first", 50, ["W"], [100, 30, 10]),
    ],
)
def test_one_state(sharing, tie_mw, out, by_bus):
    assert shed(two_areas(tie_mw), out, sharing=sharing) == approx(by_bus, abs=1e-6)


def test_causes_tell_a_full_tie_from_a_lost_one():
    full = adequa.evaluate(two_areas(5), model="zonal").causes
    lost = adequa.evaluate(two_areas(5), "tie", model="zonal").causes
    assert (full.generation_mw, full.islanding_mw, full.network_mw) == approx((20, 0, 15))
    assert (lost.generation_mw, lost.islanding_mw, lost.network_mw) == approx((20, 20, 0))


def test_help_goes_by_what_each_lacks_and_passes_through_an_area_that_is_short():
    case = build(
        buses=[{"id": name, "area": name} for name in "abc"],
        generators=[unit("A", "a", 30), unit("B", "b", 90), unit("C", "c", 10)],
        loads=[load("a", 10), load("b", 100), load("c", 40)],
        links=[{"id": ends, "from_bus": ends[0], "to_bus": ends[1], "max_mw": 99} for ends in ("ab", "bc")],
    )
    assert shed(case, sharing="own-first") == approx([0, 5, 15], abs=1e-6)


METHODS = {
    "enumerate": {"order": 9},
    "wind-chime": {"order": 9},
    "search": {"generations": 40},
    "sample": {"samples": 4096},
    "sequential": {"years": 16},
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("sharing", "east_mw"),
    # Nothing out, E out, the tie out, and both.
    [("shared", 0.72 * 10 + 0.08 * 50 + 0.18 * 40 + 0.02 * 100), ("own-first", 0.72 * 20 + 0.08 * 80 + 0.18 * 40 + 2)],
)
def test_every_method(method, sharing, east_mw):
    result = adequa.run(two_areas(), model="zonal", sharing=sharing, method=method, workers=1, **METHODS[method])
    assert_near(result.system.edns_mw, 0.72 * 20 + 0.08 * 80 + 0.18 * 40 + 0.02 * 100, rounding=1e-6)
    assert_near(result.bus(3).edns_mw, east_mw / 4, rounding=1e-6)


def test_areas_and_scopes():
    """With E and the tie both out, the east has no source. All as one would be 20 MW short, or 80 MW without E."""
    result = everything(two_areas(), model="zonal", sharing="own-first")
    assert {area.area: area.lolp.value for area in result.areas} == approx({"east": 1, "west": 0})
    assert result.generation_only.edns_mw.value == approx(0.9 * 20 + 0.1 * 80)
    assert result.non_consequential.edns_mw.value == approx(0.72 * 20 + 0.08 * 80 + 0.18 * 40)


def test_what_one_more_mw_saves():
    """A tie of 5 MW binds whenever it is in service. The east is always short, and the west never."""
    diagnosis = everything(two_areas(5), model="zonal").diagnosis
    assert {one.id: one.eens_mwh.value for one in diagnosis.branch_ratings} == approx({"tie": 0.8 * 8760})
    assert {one.id: one.eens_mwh.value for one in diagnosis.bus_capacities} == approx({"2": 8760, "3": 8760})


def test_an_hourly_limit_holds_a_branch_and_a_link_together():
    case = two_areas(
        4,
        links=[{"id": "link", "from_bus": "1", "to_bus": "3", "max_mw": 10}],
        transfer_limits=[{"from_area": "west", "to_area": "east", "max_mw": 16, "series": "ttc"}],
        series={"ttc": [1, 0.5, 0]},
    )
    assert [sum(shed(case, hour=hour)) for hour in (1, 2, 3)] == approx([40 - 14, 40 - 8, 40])
    assert sum(shed(case, "tie", hour=1)) == approx(40 - 10)
    received_mwh = 0.8 * 14 + 0.2 * 10 + 8
    assert everything(case, model="zonal").system.eens_mwh.value == approx(3 * 46 - received_mwh)
    assert "Only the zonal model uses the case's transfer limits." in everything(case).warnings


@pytest.mark.parametrize("sharing", ["shared", "own-first"])
def test_a_battery_charges_over_what_a_limit_leaves(sharing):
    """In the first hour the limit leaves 6 MW to charge with. The second is 10 MW short."""
    case = build(
        buses=[{"id": "1", "area": "west"}, {"id": "2", "area": "east"}],
        generators=[unit("W", 1, 500), unit("S", 2, 20, energy_mwh=50, initial_mwh=0, charge_mw=20)],
        loads=[load(2, 40)],
        transfer_limits=[{"from_area": "west", "to_area": "east", "max_mw": 30}],
        profile=[0.6, 1],
    )
    result = adequa.run(case, model="zonal", sharing=sharing, method="sequential", years=2, workers=1)
    assert result.system.eens_mwh.value == approx(4, abs=1e-3)


def test_a_case_of_areas_and_links_alone(tmp_path):
    files = {
        "areas": "id\nwest\neast",
        "loads": "id,area,pd_mw\nW,west,100\nE,east,100",
        "generators": "id,area,pmax_mw\nW,west,200\nE,east,60",
        "links": "id,from_area,to_area,max_mw,loss_share\nL,west,east,50,0.1",
        "transfer_limits": "from_area,to_area,max_mw\nwest,east,30",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    assert everything(tmp_path, model="zonal").bus("east").edns_mw.value == approx(40 - 27)
    (tmp_path / "transfer_limits.csv").write_text("from_area,to_area,max_mw\nwest,north,30")
    with pytest.raises(adequa.InputError, match=r"transfer_limits.csv.*2.*to_area: no bus is in area north"):
        adequa.load_case(tmp_path)


def test_refusals():
    with pytest.raises(adequa.InputError, match="clears no market"):
        adequa.clear_market(two_areas(), model="zonal")
    with pytest.raises(adequa.InputError, match="is the same as from_area"):
        extended(two_areas(), transfer_limits=[{"from_area": "west", "to_area": "west", "max_mw": 1}])
