from dataclasses import replace

import numpy as np
from pytest import approx
from scipy.spatial.distance import pdist

import adequa
from adequa.presentation import layout
from adequa.presentation.diagram import RISK_COLOURS, WIDTH, diagram
from adequa.v1.result_pb2 import Result


def lattice(folder, side):
    """A square of buses, and one more that nothing joins."""
    count = side * side
    ends = [(bus, bus + 1) for bus in range(count) if (bus + 1) % side] + [
        (bus, bus + side) for bus in range(count - side)
    ]
    (folder / "buses.csv").write_text("bus,pd_mw\n" + "".join(f"{bus},1\n" for bus in range(count + 1)))
    (folder / "generators.csv").write_text("id,bus,pmax_mw\nG,0,1\n")
    (folder / "branches.csv").write_text(
        "id,from_bus,to_bus,x_pu\n" + "".join(f"L{a}-{b},{a},{b},0.1\n" for a, b in ends)
    )
    return adequa.load_case(folder)


def test_each_bus_has_the_colour_that_the_legend_gives_its_risk(sampled, rbts):
    found = diagram(sampled.message, rbts)
    assert (found.nodes[-1].tip[:6], found.nodes[-1].colour) == ("Bus 6:", RISK_COLOURS[-1])
    assert (found.nodes[0].tip, found.nodes[0].colour) == ("Bus 1", "")
    for node in found.nodes[1:]:
        words = dict(found.legend)[node.colour].replace("under", "0 to").replace("or more", "to inf")
        low, high = map(float, words.split(" to "))
        assert low <= sampled.bus(node.tip[4]).eens_mwh.value < high
    assert [label.text for label in found.labels if label.kind == "outage"] == ["L9"]


def test_small_networks_name_every_bus_and_overlap_none(rts79):
    found = diagram(Result(), rts79)
    assert sorted(label.text for label in found.labels) == sorted(rts79.buses.id)
    assert pdist([(node.x, node.y) for node in found.nodes]).min() > 2 * max(node.radius for node in found.nodes)
    assert found == diagram(Result(), rts79)


def test_a_large_network_unfolds_and_names_only_its_worst_buses(tmp_path):
    case = lattice(tmp_path, 30)
    result = Result(buses=[{"bus": bus, "eens_mwh": {"value": int(bus)}} for bus in case.buses.id])
    found, points = diagram(result, case), layout.positions(case)
    assert [label.text for label in found.labels] == [str(bus) for bus in range(900, 890, -1)]
    assert all(0 < node.x < WIDTH and 0 < node.y < found.height for node in found.nodes)
    # No two buses are much nearer than the ends of a typical branch, as they would be in a fold.
    assert pdist(points).min() > 0.2 * np.median(np.hypot(*(points[case.from_bus] - points[case.to_bus]).T))


def test_coordinates_are_used_and_a_bus_without_them_sits_among_its_neighbours(rbts):
    longitude, latitude = np.array([179, -179, 179, -179, np.nan, 180]), np.array([61, 61, 60, 60, np.nan, 58])
    points = layout.positions(replace(rbts, buses=replace(rbts.buses, longitude=longitude, latitude=latitude)))
    assert points[1] - points[0] == approx([1, 0])  # Two degrees, across the date line, at 60° north.
    assert points[4] == approx(points[[2, 3, 5]].mean(axis=0))


def test_one_bus_is_a_network_too(tmp_path):
    case = lattice(tmp_path, 1)
    (node,) = diagram(Result(), replace(case, buses=case.buses.take([0]), loads=case.loads.take([0]))).nodes
    assert node.x == approx(WIDTH / 2, abs=1)
