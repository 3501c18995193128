"""What real networks contain, each in a MATPOWER file small enough to work out by hand."""

import math

import pytest

import adequa
from tests.network.samples import read


def network(loads_mw, units, branches, *, types=(), kv=230, more=""):
    """Loads by bus; units as (bus, MW); branches as (from, to, x, rating, shift, status)."""
    types = {units[0][0]: 3} if types == () else types
    rows = {
        "bus": [f"{bus} {types.get(bus, 1)} {mw} 0 0 0 1 1 0 {kv} 1 1.1 0.9" for bus, mw in loads_mw.items()],
        "gen": [f"{bus} 1 0 500 -500 1 100 1 {mw} {min(mw, 0)}" for bus, mw in units],
        "branch": ["{} {} 0 {} 0 {} 0 0 0 {} {}".format(*branch, *(0, 0, 1)[len(branch) - 3 :]) for branch in branches],
    }
    tables = "".join(f"mpc.{name} = [{';'.join(lines)}];\n" for name, lines in rows.items())
    return read(f"mpc.baseMVA = 100;\n{tables}{more}")


QUIRKS = {
    "zero rating": (network({1: 0, 2: 90}, [(1, 100)], [(1, 2, 0.1, 0)]), 0, "no rating"),
    "negative load": (network({1: -30, 2: 90}, [(1, 50)], [(1, 2, 0.1)]), 10, "Negative loads"),
    "negative generation": (network({1: 0, 2: 90}, [(1, 100), (2, -25)], [(1, 2, 0.1)]), 15, "negative maximum"),
    # The path through the capacitor has 0.05 pu, and so takes two thirds.
    "negative reactance": (
        network({1: 0, 2: 90, 3: 0}, [(1, 100)], [(1, 2, 0.1), (1, 3, 0.1, 40), (3, 2, -0.05)]),
        30,
        "",
    ),
    "zero impedance": (network({1: 0, 2: 90}, [(1, 100)], [(1, 2, 0, 50), (1, 2, 0.1)]), 40, "no reactance"),
    "base voltage of 0": (network({1: 0, 2: 90}, [(1, 100)], [(1, 2, 0.1, 70)], kv=0), 20, ""),
    "isolated bus": (
        network({1: 0, 2: 90, 3: 50}, [(1, 80)], [(1, 2, 0.1), (2, 3, 0.1)], types={3: 4}),
        10,
        "Isolated",
    ),
    "island with no reference": (
        network({1: 10, 2: 0, 3: 50}, [(1, 80), (2, 45)], [(2, 3, 0.1)], types={1: 3, 2: 2}),
        5,
        "in 2 parts",
    ),
    "several references": (network({1: 0, 2: 90}, [(1, 50), (2, 30)], [(1, 2, 0.1)], types={1: 3, 2: 3}), 10, ""),
    "gaps in the numbers": (network({999999: 0, 7: 90}, [(999999, 100)], [(7, 999999, 0.1, 60)]), 30, ""),
    "out of service": (
        network({1: 0, 2: 90}, [(1, 100)], [(1, 2, 0.1, 60), (1, 2, 0.1, 60, 0, 0)]),
        30,
        "left out: L2",
    ),
}


@pytest.mark.parametrize(("case", "shed_mw", "warning"), QUIRKS.values(), ids=QUIRKS)
def test_each_quirk_gives_the_right_shedding_and_a_power_flow(case, shed_mw, warning):
    assert adequa.evaluate(case).shed_mw == pytest.approx(shed_mw, abs=1e-3)
    assert warning in "\n".join(adequa.inspect(case).warnings)
    flow = adequa.power_flow(case)
    assert flow.converged
    assert all(0.9 < bus.vm_pu < 1.1 for bus in flow.buses)


def test_a_phase_shifter_moves_the_same_flow_in_the_programme_as_in_the_power_flow():
    # A shift of 2 degrees drives this much round the loop, onto the line with no shifter.
    loop_mw = 100 * math.radians(2) / 0.2
    case = network({1: 0, 2: 60}, [(1, 100), (2, 0)], [(1, 2, 0.1, 0, 2), (1, 2, 0.1, 40)], types={1: 3, 2: 2})
    # In the power flow, the unit at bus 2 gives its 1 MW.
    assert adequa.power_flow(case).branches[1].from_mw == pytest.approx(59 / 2 + loop_mw, abs=0.05)
    assert adequa.evaluate(case).shed_mw == pytest.approx(60 - 2 * (40 - loop_mw))


@pytest.mark.parametrize(("ends", "flow_mw", "limits"), [("1 2", 40, "0 50"), ("2 1", -37, "-50 0")])
def test_a_dc_line_loses_power_in_either_direction(ends, flow_mw, limits):
    line = f"mpc.dcline = [{ends} 1 {flow_mw} 0 0 0 1 1 {limits} 0 0 0 0 1 0.05];"
    case = network({1: 0, 2: 90}, [(1, 100), (2, 10)], [], types={1: 3, 2: 3}, more=line)
    # 40 MW are sent, and 1 + 2 are lost.
    assert [unit.p_mw for unit in adequa.power_flow(case).generators] == pytest.approx([40, 90 - 37])
    assert [unit.p_mw for unit in adequa.power_flow(case, out=["DC1"]).generators] == pytest.approx([0, 90])
    assert adequa.evaluate(case).shed_mw == pytest.approx(90 - 10 - 50 * 0.95)


def test_an_island_that_only_a_link_feeds_draws_its_load_through_it():
    line = "mpc.dcline = [1 2 1 10 0 0 0 1 1 0 50 0 0 0 0 0 0.2];"
    flow = adequa.power_flow(network({1: 0, 2: 0, 3: 20}, [(1, 100)], [(2, 3, 0.1)], more=line))
    assert (flow.generators[0].p_mw, flow.buses[1].vm_pu) == pytest.approx((25, 1))
