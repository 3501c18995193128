"""A case as the zonal model studies it: of its network, only the ties between areas count."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adequa.model.arrays import Flags
from adequa.model.case import Case
from adequa.model.columns import members
from adequa.model.errors import some
from adequa.model.tables import Links


def as_zonal(case: Case) -> Case:
    """It keeps its buses, so that they keep their indices."""
    branches = case.branches
    is_tie = _is_tie(case)
    failure_rate = np.where(is_tie | _takes_others_out(case, is_tie), branches.failure_rate_per_yr, 0)
    ties_alone = replace(branches, rate_mw=np.where(is_tie, branches.rate_mw, 0), failure_rate_per_yr=failure_rate)
    links = Links.from_rows([*case.links.rows(), *_paths_without_ties(case)])
    return replace(case, branches=ties_alone, links=links)


def transfer_name(limit_id: str) -> str:
    """Returns the name that a transfer limit has in results."""
    return f"transfer:{limit_id}"


def assumptions(case: Case) -> Iterator[str]:
    if len(set(case.buses.area)) == 1:
        yield "The case has one area, so the zonal model is a copper plate."
    if len(case.limits):
        yield f"Limits that the zonal model leaves out, since it has no flows: {some(case.limits.id)}."
    if (movable := case.loads.transfer_mw > 0).any():
        yield f"Loads that the zonal model does not transfer to another bus: {some(case.loads.id[movable])}."


def _is_tie(case: Case) -> Flags:
    return case.buses.area[case.from_bus] != case.buses.area[case.to_bus]


def _takes_others_out(case: Case, is_tie: Flags) -> Flags:
    """By branch: its fault can trip a substation, a tie follows it, or it shares a chain with other components."""
    branches = case.branches
    switched = case.buses.positions(np.append(case.substations.bus, case.nodes.bus))
    found = np.isin(case.from_bus, switched) | np.isin(case.to_bus, switched)
    groups = case.contingencies
    chained = groups.members[(groups.failure_rate_per_yr > 0) & np.isnan(groups.repair_h)]
    named = {name.removeprefix("branch:") for cell in chained for name in members(cell)}
    named |= set(branches.follows[is_tie | found])
    return found | np.array([name in named for name in branches.id], dtype=bool)


def _paths_without_ties(case: Case) -> Iterator[dict]:
    """Between areas that nothing joins, a transfer limit is a one-way link that never fails."""
    area = case.buses.area
    ends = area[case.element_buses[len(case.generators) : len(case.components.id)]]
    joined = set(map(frozenset, ends))
    bus_of = dict(zip(area[::-1], case.buses.id[::-1], strict=True))
    for limit in case.transfer_limits.rows():
        pair = {limit["from_area"], limit["to_area"]}
        if pair not in joined and pair <= bus_of.keys():
            yield {
                "id": transfer_name(limit["id"]),
                "from_bus": bus_of[limit["from_area"]],
                "to_bus": bus_of[limit["to_area"]],
                "max_mw": limit["max_mw"],
                "reverse_mw": 0.0,
            }
