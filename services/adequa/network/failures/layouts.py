"""Standard substation layouts, as rows of the nodes and breakers tables."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise, zip_longest

import numpy as np

from adequa.model.case import Case
from adequa.model.columns import members
from adequa.model.outage_tables import Breakers, Nodes, TripGroups


def with_layouts_drawn(case: Case) -> Case:
    """The case with each row of `substations` turned into nodes and breakers."""
    if not len(case.substations):
        return case
    nodes = case.nodes.rows()
    breakers = case.breakers.rows()
    for row in case.substations.rows():
        bus = row["bus"]
        bays = _bays(case, row)
        strings = [[f"{bus}/{node}" for node in string] for string in _strings(row["layout"], bays)]
        fault = {
            "failure_rate_per_yr": row.get("busbar_rate_per_yr", np.nan),
            "repair_h": row.get("busbar_repair_h", np.nan),
        }
        own = {f"{bus}/bay {name}": name for name in bays}
        for node in dict.fromkeys(chain.from_iterable(strings)):
            # In a ring, each bay's stretch is the busbar.
            is_busbar = node not in own or row["layout"] == "ring"
            nodes.append({"id": node, "bus": bus, "elements": own.get(node, "")} | (fault if is_busbar else {}))
        alike = {name: row[name] for name in (*TripGroups.columns(), "switching_h") if name in row}
        ends = (pair for string in strings for pair in pairwise(string) if pair[0] != pair[1])
        breakers += [
            alike | {"id": f"{bus}/CB{n}", "from_node": a, "to_node": b} for n, (a, b) in enumerate(ends, start=1)
        ]
    no_layouts = case.substations.take(np.zeros(0, dtype=np.int64))
    return replace(case, substations=no_layouts, nodes=Nodes.from_rows(nodes), breakers=Breakers.from_rows(breakers))


def _bays(case: Case, row: dict) -> list[str]:
    """The elements that connect at a substation, in the order of their bays. Those that the row lists come first, and
    then the rest, with circuits and other elements alternating."""
    position = case.element_position
    near, far = case.element_buses.T
    listed = [position[name] for name in members(row.get("bays", "")) if name in position]
    bus = case.buses.position[row["bus"]]
    rest = np.setdiff1d(np.flatnonzero((near == bus) | (far == bus)), listed)
    turns = zip_longest(rest[near[rest] != far[rest]], rest[near[rest] == far[rest]])
    return list(case.element_names[[*listed, *(one for pair in turns for one in pair if one is not None)]])


def _strings(layout: str, bays: list[str]) -> Iterator[list[str]]:
    """The layout as strings of nodes, with a breaker between each two neighbours. A string runs from one busbar to the
    other, or round the ring."""
    if layout == "ring":
        yield [f"bay {name}" for name in [*bays, *bays[:1]]]
        return
    alone = {"double-breaker": bays, "mixed": [name for name in bays if name.startswith("load:")]}.get(layout, [])
    paired = [name for name in bays if name not in alone]
    for group in [*(paired[at : at + 2] for at in range(0, len(paired), 2)), *([name] for name in alone)]:
        yield ["busbar A", *(f"bay {name}" for name in group), "busbar B"]
