"""Ranking what lies outside a study area by its effect on the ties (Akhavein, Fotuhi-Firuzabad, Billinton and
Farokhzad, "Adequacy equivalent development of composite generation and transmission systems using network
screening", equations 5 and 8 to 11)."""

import re
from dataclasses import dataclass

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse
from adequa.network import dc
from adequa.network.failures import outages_of
from adequa.network.islands import labels_without


def study_buses(case: Case, words: str) -> Flags:
    """Parse a study area, given as buses, ranges of numbered buses and areas: "111-124,130,area:3"."""
    buses, inside, faults = case.buses, np.zeros(len(case.buses), dtype=bool), []
    number = np.array([int(name) if re.fullmatch(r"[0-9]{1,15}", name) else -1 for name in buses.id])
    for word in filter(None, (part.strip() for part in words.split(","))):
        if word in buses.position:
            named = buses.id == word
        elif ends := re.fullmatch(r"([0-9]{1,15})\s*-\s*([0-9]{1,15})", word):
            named = (number >= int(ends[1])) & (number <= int(ends[2]))
        else:
            named = buses.area == word.removeprefix("area:") if word.startswith("area:") else inside & False
        inside |= named
        faults += (
            []
            if named.any()
            else [f"{word} names no bus in service" + f"; for the area, write area:{word}" * (word in buses.area)]
        )
    if not faults and (inside.all() or not inside.any()):
        faults.append("must name some of the buses, and leave some outside")
    refuse(Problem("", "study_area", fault) for fault in faults)
    return inside


@dataclass(frozen=True, eq=False)
class Ranking:
    """Outside buses or branches, ranked by their effect on the ties with the most important first."""

    rows: Ints  # Buses or branches.
    rank: Floats
    size_mw: Floats
    unavailability: Floats

    @classmethod
    def of(cls, rows: Ints, size_mw: Floats, unavailability: Floats, effect: Floats) -> "Ranking":
        # The paper leaves the least unavailability to the user, as a small fraction of the smallest.
        least = 0.1 * unavailability.min(initial=1, where=unavailability > 0)
        rank = size_mw * np.maximum(unavailability / least, 1) * effect
        order = np.argsort(-rank.round(9), kind="stable")
        return cls(rows[order], rank[order], size_mw[order], unavailability[order])

    @property
    def knee(self) -> int:
        """How many entries come before the knee, where the ranks lie furthest below the straight line from the first to
        the last. Entries of equal rank stay together."""
        if len(self.rank) < 3:
            return len(self.rank)
        count = int((np.linspace(self.rank[0], self.rank[-1], len(self.rank)) - self.rank).argmax())
        return int(np.count_nonzero(self.rank > self.rank[count] * 1.001))


@dataclass(frozen=True, eq=False)
class Screened:
    inside: Flags
    ties: Ints
    generators: Ranking
    loads: Ranking
    branches: Ranking
    behind: dict[int, Ints]  # By outside branch that splits the network: the buses that it cuts off.

    @property
    def rankings(self) -> tuple[Ranking, Ranking, Ranking]:
        return self.generators, self.loads, self.branches


def screen(case: Case, inside: Flags) -> Screened:
    ties = np.flatnonzero(inside[case.from_bus] != inside[case.to_bus])
    base = case.base_mva
    units = case.generators
    try:
        intact = dc.intact(case)
    except dc.SingularNetworkError as error:
        raise InputError(Problem("", "case", "reactances of opposite sign cancel, so it cannot be reduced")) from error
    ptdf = intact.ptdf(ties)
    capacity_mw = units.pmax_mw @ case.generator_shares
    members = intact.islands.of_bus == np.arange(len(intact.islands))[:, None]
    # The other units of its island make up for a bus's change, by their size.
    weighted_ptdf = ((ptdf * capacity_mw) @ members.T)[:, intact.islands.of_bus]
    total_mw = (members @ capacity_mw)[intact.islands.of_bus]
    effect = (
        np.abs(ptdf - (weighted_ptdf - ptdf * capacity_mw) / np.maximum(total_mw - capacity_mw, 1e-9)).sum(axis=0)
        / base
    )

    outages = outages_of(case)
    lost = np.bincount(
        outages.effect_element,
        outages.probability[outages.effect_event] * (1 - outages.effect_fraction),
        len(case.element_names),
    )
    lost = np.minimum(lost, 1)
    lost_mw = (lost[: len(units)] * units.pmax_mw) @ case.generator_shares
    load_mw = np.abs(case.loads.pd_mw @ case.load_shares)
    generator_buses = np.flatnonzero(~inside & (capacity_mw > 0))
    load_buses = np.flatnonzero(~inside & (load_mw > 0))
    outside = np.flatnonzero(~inside[case.from_bus] & ~inside[case.to_bus])
    factors, splits = dc.lodf(case, ties, outside)
    moved = np.zeros(len(outside))
    size_mw = np.where(np.isfinite(case.branches.limit_mw), case.branches.limit_mw, base)[outside]
    moved[~splits] = np.abs(factors).sum(axis=0) / base
    behind = {}
    for place in while_wanted(np.flatnonzero(splits)):
        # What it carried is lost to the part that it cuts off, which can be no more than that part makes or takes.
        ends = (case.from_bus[outside[place]], case.to_bus[outside[place]])
        labels = labels_without(case, np.arange(len(case.branches)) == outside[place])
        end = min(ends, key=lambda bus: np.count_nonzero(labels == labels[bus]))
        moved[place] = effect[end]
        behind[int(outside[place])] = np.flatnonzero(labels == labels[end])
        size_mw[place] = min(
            size_mw[place], max(capacity_mw @ (labels == labels[end]), load_mw @ (labels == labels[end]))
        )
    return Screened(
        inside,
        ties,
        Ranking.of(
            generator_buses,
            capacity_mw[generator_buses],
            lost_mw[generator_buses] / capacity_mw[generator_buses],
            effect[generator_buses],
        ),
        Ranking.of(load_buses, load_mw[load_buses], np.zeros(len(load_buses)), effect[load_buses]),
        Ranking.of(outside, size_mw, lost[len(units) + outside], moved),
        behind,
    )
