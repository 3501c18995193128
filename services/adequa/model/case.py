"""A case: an immutable network with its loads and outage data."""

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from adequa.model.arrays import Floats, Ints, Texts
from adequa.model.tables import (
    HOURS_PER_YEAR,
    ISOLATED_BUS,
    TABLES,
    Areas,
    Bids,
    Branches,
    Buses,
    Generators,
    Loads,
    Offers,
    Shunts,
    Table,
)


@dataclass(frozen=True, eq=False)
class Components:
    """Everything that can be out: the generators, then the branches. Rates are per year."""

    id: Texts
    label: Texts  # "generator:ID" or "branch:ID", which is unique where the id alone may not be.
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


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    title: str
    base_mva: float
    buses: Buses
    loads: Loads
    shunts: Shunts
    generators: Generators
    branches: Branches
    areas: Areas
    offers: Offers
    bids: Bids
    profile: Floats  # Each hour's fraction of the loads; empty where there is no profile.
    notes: tuple[str, ...] = ()
    lacks_outage_data: bool = False

    def __post_init__(self) -> None:
        profile = np.array(self.profile, dtype=float)
        profile.flags.writeable = False
        object.__setattr__(self, "profile", profile)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(table)} {name}" for name, table in self.tables().items())
        return f"<Case {self.title}: {sizes}>"

    def tables(self) -> dict[str, Table]:
        return {name: getattr(self, name) for name in TABLES}

    def in_service(self) -> Self:
        """Without isolated buses, whatever is switched off, and whatever depends on either. A reference
        that is optional is dropped instead of its row."""
        kept: dict = {"buses": self.buses.take(self.buses.type != ISOLATED_BUS)}
        for name, table in list(self.tables().items())[1:]:
            live = np.array(getattr(table, "in_service", np.ones(len(table))), dtype=bool)
            for column, spec in table.columns().items():
                if spec.refers_to:
                    ids = getattr(table, column)
                    known = np.array([row in kept[spec.refers_to].position for row in ids], dtype=bool)
                    if spec.default is None:
                        live &= known
                    else:
                        table = replace(table, **{column: np.where(known, ids, "")})
            kept[name] = table.take(live)
        return replace(self, **kept)

    def sorted(self) -> Self:
        """With every table in order of id, so that the order of a file's rows cannot reach a result."""
        tables: dict = {name: table.sorted() for name, table in self.tables().items()}
        return replace(self, **tables)

    @cached_property
    def hash(self) -> str:
        """Of all that a result depends on. Cells at their default are left out, so that a column
        added in a later version leaves the hash as it was."""
        content: dict[str, object] = {"base_mva": self.base_mva, "profile": self.profile.tolist()}
        for name, table in self.tables().items():
            columns = table.columns()
            if rows := table.sorted().rows():
                content[name] = [{k: v for k, v in row.items() if v != columns[k].default} for row in rows]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    @cached_property
    def components(self) -> Components:
        units, branches = self.generators, self.branches
        failure_rate = np.concatenate([HOURS_PER_YEAR / units.mttf_h, branches.failure_rate_per_yr])
        repair_h = np.concatenate([units.mttr_h, branches.repair_h])
        fails = (failure_rate > 0) & (repair_h > 0)
        return Components(
            id=np.concatenate([units.id, branches.id]),
            label=np.concatenate(["generator:" + units.id, "branch:" + branches.id]),
            failure_rate=np.where(fails, failure_rate, 0),
            repair_rate=HOURS_PER_YEAR / np.where(fails, repair_h, np.inf),
        )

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
    def load_shares(self) -> sparse.csr_array | Floats:
        """Loads by buses: `values @ load_shares` sums values of loads by bus."""
        return self._shares(self.load_bus)

    @cached_property
    def generator_shares(self) -> sparse.csr_array | Floats:
        """Generators by buses, like `load_shares`."""
        return self._shares(self.generator_bus)

    def _shares(self, bus: Ints) -> sparse.csr_array | Floats:
        shape = (len(bus), len(self.buses))
        shares = sparse.csr_array((np.ones(len(bus)), (np.arange(len(bus)), bus)), shape=shape)
        # On a small network the overhead of a sparse product is most of its cost.
        return shares.toarray() if len(self.buses) <= 150 else shares
