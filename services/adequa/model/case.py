"""A case: an immutable network with its loads and outage data."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from adequa.model import outage_tables, time_tables
from adequa.model import tables as network_tables
from adequa.model.arrays import Floats, Ints, RightFactor, Texts
from adequa.model.columns import HOURS_PER_YEAR, Table, given


@dataclass(frozen=True, eq=False)
class Components:
    """Everything that can be out: the generators, the branches, then the links. Rates are per year."""

    id: Texts
    label: Texts  # Such as "generator:ID", which is unique where the id alone may not be.
    failure_rate: Floats
    repair_rate: Floats

    @cached_property
    def unavailability(self) -> Floats:
        fails = self.failure_rate > 0
        return self.failure_rate / np.where(fails, self.failure_rate + self.repair_rate, 1)

    @cached_property
    def name(self) -> Texts:
        """The id, or the label where a generator and a branch share the id."""
        _, group, count = np.unique(self.id, return_inverse=True, return_counts=True)
        return np.where(count[group] > 1, self.label, self.id)

    @cached_property
    def position(self) -> dict[str, int]:
        return {name: index for names in (self.name, self.label) for index, name in enumerate(names)}


@dataclass(frozen=True, eq=False)
class Monitored:
    """All that has a rating: the branches, then the limits. Each must stay within `limit_mw` of its middle."""

    id: Texts
    limit_mw: Floats
    middle_mw: Floats
    on_flows: sparse.csr_array  # Branches by limits.
    on_injections: sparse.csr_array  # Buses by limits.


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    title: str
    base_mva: float
    buses: network_tables.Buses
    loads: network_tables.Loads
    shunts: network_tables.Shunts
    winds: outage_tables.Winds
    generators: network_tables.Generators
    branches: network_tables.Branches
    links: network_tables.Links
    shares: network_tables.Shares
    limits: network_tables.Limits
    limit_terms: network_tables.LimitTerms
    areas: network_tables.Areas
    offers: network_tables.Offers
    bids: network_tables.Bids
    contracts: network_tables.Contracts
    unit_states: outage_tables.UnitStates
    unit_transitions: outage_tables.UnitTransitions
    contingencies: outage_tables.Contingencies
    substations: outage_tables.Substations
    nodes: outage_tables.Nodes
    trip_groups: outage_tables.TripGroups
    breakers: outage_tables.Breakers
    wind_speeds: outage_tables.WindSpeeds
    power_curves: outage_tables.PowerCurves
    years: time_tables.Years
    load_levels: time_tables.LoadLevels
    maintenance: time_tables.Maintenance
    profile: Floats  # Each hour's fraction of the loads that have no series; empty where there is none.
    series: Mapping[str, Floats] = field(default_factory=dict)  # Hourly too, by name.
    notes: tuple[str, ...] = ()
    lacks_outage_data: bool = False
    # Last, and with a default, so that the arguments before it keep their places.
    transfer_limits: network_tables.TransferLimits = field(
        default_factory=lambda: network_tables.TransferLimits.from_rows([])
    )
    temperature_outages: time_tables.TemperatureOutages = field(
        default_factory=lambda: time_tables.TemperatureOutages.from_rows([])
    )
    seasons: time_tables.Seasons = field(default_factory=lambda: time_tables.Seasons.from_rows([]))
    load_steps: time_tables.LoadSteps = field(default_factory=lambda: time_tables.LoadSteps.from_rows([]))
    time_zone: str = ""  # The system's own clock. With none, each weather year keeps the clock of its start.

    def __post_init__(self) -> None:
        object.__setattr__(self, "profile", _read_only(self.profile))
        object.__setattr__(self, "series", {name: _read_only(self.series[name]) for name in sorted(self.series)})

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(table)} {name}" for name, table in self.tables().items() if len(table))
        return f"<Case {self.title}: {sizes}>"

    def tables(self) -> dict[str, Table]:
        return {name: getattr(self, name) for name in TABLES}

    def in_service(self) -> Self:
        """Without isolated buses, whatever is switched off, and whatever depends on either. A reference
        that is optional is dropped instead of its row."""
        kept: dict = {"buses": self.buses.take(self.buses.type != network_tables.ISOLATED_BUS)}
        for name, table in list(self.tables().items())[1:]:
            live = np.array(getattr(table, "in_service", np.ones(len(table))), dtype=bool)
            if "follows" in table.columns():
                live &= ~np.isin(table.follows, table.id[~live])  # type: ignore[attr-defined]
            references = [(column, spec) for column, spec in table.columns().items() if spec.refers_to in TABLES]
            for column, spec in sorted(references, key=lambda pair: pair[1].refers_to == name):
                ids = getattr(table, column)
                there = (table.take(live) if spec.refers_to == name else kept[spec.refers_to]).position
                known = np.array([row in there or not row for row in ids], dtype=bool)
                if spec.default is None or column in table.KEY:
                    live &= known
                elif not known.all():
                    table = replace(table, **{column: np.where(known, ids, "")})
            kept[name] = table.take(live)
        return replace(self, **kept)

    @cached_property
    def hours(self) -> int:
        """The length of the profile and of every series."""
        return max(map(len, (self.profile, *self.series.values())))

    def sorted(self) -> Self:
        """With every table in order of id, so that the order of a file's rows cannot reach a result."""
        ordered: dict = {name: table.sorted() for name, table in self.tables().items()}
        return replace(self, **ordered)

    @cached_property
    def hash(self) -> str:
        """Of all that a result depends on. Cells at their default are left out, so that a column
        added in a later version leaves the hash as it was. So are the buses' names, on which no figure depends."""
        content: dict[str, object] = {"base_mva": self.base_mva, "profile": self.profile.tolist()}
        content |= {
            f"series {name}": hashlib.sha256(values.tobytes()).hexdigest() for name, values in self.series.items()
        }
        if self.time_zone:
            content["time_zone"] = self.time_zone
        for name, table in self.tables().items():
            columns = table.columns()
            if rows := table.sorted().rows():
                content[name] = [
                    {k: v for k, v in row.items() if v != columns[k].default and k != "name"} for row in rows
                ]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    @cached_property
    def components(self) -> Components:
        units = self.generators
        branches = self.branches
        links = self.links
        failure_rate = np.concatenate(
            [HOURS_PER_YEAR / units.mttf_h, branches.failure_rate_per_yr, links.failure_rate_per_yr]
        )
        repair_h = np.concatenate([units.mttr_h, branches.repair_h, links.repair_h])
        fails = (failure_rate > 0) & (repair_h > 0)
        fails[self.followers[0]] = False
        return Components(
            id=np.concatenate([units.id, branches.id, links.id]),
            label=np.concatenate(["generator:" + units.id, "branch:" + branches.id, "link:" + links.id]),
            failure_rate=np.where(fails, failure_rate, 0),
            repair_rate=HOURS_PER_YEAR / np.where(fails, repair_h, np.inf),
        )

    @cached_property
    def hazard_series(self) -> Texts:
        """By component."""
        return np.concatenate([self.generators.hazard_series, self.branches.hazard_series, self.links.id * 0])

    @cached_property
    def followers(self) -> tuple[Ints, Ints]:
        """The components that are out whenever another is, and those others."""
        units = self.generators
        branches = self.branches
        pairs = [
            (first + row, first + position[follows[row]])
            for first, position, follows in [
                (0, units.position, units.follows),
                (len(units), branches.position, branches.follows),
            ]
            for row in np.flatnonzero(follows != "")
        ]
        follower, leader = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        return follower, leader

    @cached_property
    def element_names(self) -> Texts:
        """The elements are all that can be cut off: the components, then the loads."""
        return np.append(self.components.name, "load:" + self.loads.id)

    @cached_property
    def element_position(self) -> dict[str, int]:
        loads = enumerate(self.element_names[len(self.components.id) :], start=len(self.components.id))
        return {name: index for index, name in loads} | self.components.position

    @cached_property
    def element_buses(self) -> Ints:
        """Elements by 2: the buses at their ends, which for most are the same."""
        parts = [[self.generator_bus] * 2, [self.from_bus, self.to_bus], [*self.link_ends], [self.load_bus] * 2]
        return np.hstack(parts).T

    @cached_property
    def link_ends(self) -> Ints:
        """The from-buses and the to-buses, by links. Flattened, these send forward and then back."""
        return np.array([self.buses.positions(end) for end in (self.links.from_bus, self.links.to_bus)])

    @cached_property
    def bus_load_mw(self) -> Floats:
        """Of the loads that can be shed."""
        return np.maximum(self.loads.pd_mw, 0) @ self.load_shares

    @cached_property
    def load_bus(self) -> Ints:
        return self.buses.positions(self.loads.bus)

    @cached_property
    def generator_bus(self) -> Ints:
        return self.buses.positions(self.generators.bus)

    @cached_property
    def shunt_bus(self) -> Ints:
        return self.buses.positions(self.shunts.bus)

    @cached_property
    def from_bus(self) -> Ints:
        return self.buses.positions(self.branches.from_bus)

    @cached_property
    def to_bus(self) -> Ints:
        return self.buses.positions(self.branches.to_bus)

    @cached_property
    def zones(self) -> tuple[Ints, Ints]:
        """The zones, and for each the bus that takes its largest share."""
        order = np.argsort(-self.shares.share, kind="stable")
        zone, first = np.unique(self.buses.positions(self.shares.zone[order]), return_index=True)
        return zone, self.buses.positions(self.shares.bus[order[first]])

    @cached_property
    def entry(self) -> sparse.csr_array:
        """Buses by buses: where an injection enters the network. That is its own bus, but for a zone's."""
        own = np.setdiff1d(np.arange(len(self.buses)), self.zones[0])
        shares = self.shares
        ends = (np.append(own, self.buses.positions(end)) for end in (shares.zone, shares.bus))
        return RightFactor((np.append(np.ones(len(own)), shares.share), tuple(ends)), shape=(len(self.buses),) * 2)

    @cached_property
    def monitored(self) -> "Monitored":
        limits = self.limits
        terms = self.limit_terms
        buses = self.buses
        branches = self.branches
        low_mw = given(limits.min_mw, -limits.max_mw)
        weights = []
        for table, named in [(branches, terms.branch), (buses, terms.bus)]:
            cells = table.positions(named[named != ""]), limits.positions(terms.limit[named != ""])
            weights.append(RightFactor((terms.weight[named != ""], cells), shape=(len(table), len(limits))))
        limit_mw = np.append(branches.limit_mw, (limits.max_mw - low_mw) / 2)
        middle_mw = np.append(np.zeros(len(branches)), (limits.max_mw + low_mw) / 2)
        return Monitored(np.append(branches.id, "limit:" + limits.id), limit_mw, middle_mw, *weights)

    @property
    def watched(self) -> "Monitored":
        """Another name for `monitored`."""
        return self.monitored

    @cached_property
    def width(self) -> int:
        """About how many entries one state takes in a table."""
        return len(self.components.id) + len(self.buses)

    @cached_property
    def size(self) -> int:
        """Its units, its loads and its other components that can fail. Empty buses do not count."""
        others = self.components.failure_rate[len(self.generators) :]
        return len(self.generators) + len(self.loads) + int(np.count_nonzero(others))

    @cached_property
    def load_shares(self) -> sparse.csr_array | Floats:
        """Loads by buses: `values @ load_shares` sums values of loads by bus."""
        return self._shares(self.load_bus)

    @cached_property
    def generator_shares(self) -> sparse.csr_array | Floats:
        """Generators by buses, like `load_shares`."""
        return self._shares(self.generator_bus)

    def _shares(self, bus: Ints) -> sparse.csr_array | Floats:
        shape = (len(bus), len(self.buses))
        shares = RightFactor((np.ones(len(bus)), (np.arange(len(bus)), bus)), shape=shape)
        # On a small network the overhead of a sparse product is most of its cost.
        return shares.toarray() if len(self.buses) <= 150 else shares


def _read_only(values: Any) -> Floats:
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


# Each table comes after those that it refers to.
TABLES: dict[str, type[Table]] = {
    entry.name: entry.type for entry in fields(Case) if isinstance(entry.type, type) and issubclass(entry.type, Table)
}
