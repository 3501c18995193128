"""A case's equivalent: its study area and a buffer as they are, and the rest as zones behind a Ward network.

The buffer is the outside buses and branches that matter most to the study area. A zone is one bus that holds the units
or loads of several eliminated buses, and whose injection enters the boundary buses in fixed shares.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from adequa.equivalents import folding, zoning
from adequa.equivalents.folding import Folded
from adequa.equivalents.screening import Screened
from adequa.equivalents.spurs import units_on_spurs, with_spur_outages
from adequa.equivalents.ward import Ward, matched_at_the_boundary
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.model.columns import members
from adequa.model.draft import Draft, Row, key_of
from adequa.model.states import StateBatch
from adequa.model.tables import ISOLATED_BUS
from adequa.network import dc
from adequa.network.edits import LISTS_OF_ELEMENTS, keep_members
from adequa.network.powerflow import SetPoints, operating_point
from adequa.network.zones import without_zones

_RATES = ("mttf_h", "mttr_h", "failure_rate_per_yr", "repair_h")
_LEAST_WEIGHT = 1e-6


@dataclass(frozen=True)
class Plan:
    keep: tuple[int, int, int]  # How many of the ranked generator buses, load buses and branches.
    critical: dict[int, float]  # The branches that can bind, each with how much that matters.
    zone_tolerance: float
    reliable_outside: bool
    in_ac: bool


@dataclass(frozen=True, eq=False)
class Equivalent:
    whole: Case
    case: Case
    folded: list[Folded]
    reliable: Flags  # By the whole case's components.
    spurs: dict[int, Ints] = field(default_factory=dict)

    def states(self, states: StateBatch, seen: Case) -> StateBatch:
        """The whole case's states as the equivalent's. `seen` is the equivalent as it is studied."""
        whole, units = self.whole, len(self.whole.generators)
        state, element = np.nonzero(
            states.out(whole)[:, units:] & ~np.append(self.reliable[units:], np.zeros(len(whole.loads), dtype=bool))
        )
        labels = np.append(whole.components.label, whole.element_names[len(whole.components.id) :])[units + element]
        own = np.array([seen.element_position.get(label, -1) for label in labels], dtype=np.int64)
        mapped = StateBatch.with_outages(seen, len(states), state[own >= 0], own[own >= 0])
        available = states.available.copy()
        for branch, behind in self.spurs.items():
            available[np.ix_(states.branch_out[:, branch], behind)] = 0
        for unit, name in enumerate(whole.generators.id):
            if name in seen.generators.position and not self.reliable[unit]:
                mapped.available[:, seen.generators.position[name]] = available[:, unit]
        for one in self.folded:
            mapped.available[:, seen.generators.position[one.name]] = one.available(available)
        return mapped.with_followers(seen)


def reduce(whole: Case, screened: Screened, plan: Plan) -> Equivalent:
    """Build the equivalent that a plan describes, for a case with only what is in service."""
    ward = Ward(whole, _retained(whole, screened, plan))
    reliable = _reliable(whole, screened, plan)
    solved = operating_point(without_zones(whole)).converged
    spurs = {} if plan.reliable_outside else units_on_spurs(whole, screened.behind, ward.gone_branches)
    at_point = with_spur_outages(_at_operating_point(whole) if solved else whole, spurs)
    rows = {name: table.rows() for name, table in at_point.tables().items()}
    for row, is_reliable in zip([*rows["generators"], *rows["branches"]], reliable, strict=False):
        for name in _RATES if is_reliable else ():
            row.pop(name, None)
    folded: list[Folded] = []
    if len(ward.gone):
        folded = _Outside(at_point, ward, plan, rows).replace()
    sound = set(whole.generators.id[reliable[: len(whole.generators)]])
    for name in ("unit_states", "unit_transitions"):
        rows[name] = [row for row in rows[name] if row["generator"] not in sound]
    note = (
        f"An equivalent of {whole.title} around {np.count_nonzero(screened.inside)} buses. "
        "The figures of the other buses and of the system are rough."
    )
    draft = Draft.of(whole)
    draft.tables = {
        name: [Row(f"{name} {cells.get('id', '')}", cells) for cells in listed] for name, listed in rows.items()
    }
    draft.title = f"{whole.title} equivalent"
    draft.notes = [note, *whole.notes]
    case = _without_dangling_names(draft).sorted()
    return Equivalent(whole, matched_at_the_boundary(case, whole) if solved else case, folded, reliable, spurs)


def _retained(case: Case, screened: Screened, plan: Plan) -> Flags:
    """The buses that are not eliminated: the study area, the buffer, the reference buses, and those that a Ward network
    could not stand for."""
    retained = screened.inside.copy()
    branches = case.branches
    loads = case.loads
    terms = case.limit_terms
    generator_buses, load_buses, buffer_branches = (
        ranking.rows[:count] for ranking, count in zip(screened.rankings, plan.keep, strict=True)
    )
    # A Ward network has no place for what can be controlled, or for what other limits and zones refer to.
    special = (
        (branches.shift_deg != 0)
        | (branches.shift_min_deg < branches.shift_max_deg)
        | (branches.x_min_pu < branches.x_max_pu)
    )
    critical = np.array([*plan.critical] if plan.in_ac else [], dtype=np.int64)
    whole = np.concatenate(
        [
            screened.ties,
            buffer_branches,
            np.flatnonzero(special),
            branches.positions(terms.branch[terms.branch != ""]),
            critical,
        ]
    )
    moved = loads.transfer_bus != ""
    named = [
        case.links.from_bus,
        case.links.to_bus,
        case.shares.zone,
        case.shares.bus,
        terms.bus[terms.bus != ""],
        loads.bus[moved],
        loads.transfer_bus[moved],
    ]
    references = dc.intact(case).islands.reference
    own = without_zones(case)
    slack_buses = case.buses.positions(own.buses.id[np.unique(operating_point(own).schedule.reference.clip(0))])
    retained[
        np.concatenate(
            [
                generator_buses,
                load_buses,
                case.from_bus[whole],
                case.to_bus[whole],
                references,
                slack_buses,
                case.buses.positions(np.concatenate(named)),
            ]
        )
    ] = True
    return retained


def _reliable(case: Case, screened: Screened, plan: Plan) -> Flags:
    reliable = np.zeros(len(case.components.id), dtype=bool)
    if plan.reliable_outside:
        reliable[
            np.flatnonzero(
                np.isin(case.generator_bus, screened.generators.rows[plan.keep[0] :]) & folding.foldable(case)
            )
        ] = True
        reliable[len(case.generators) + screened.branches.rows[plan.keep[2] :]] = True
    return reliable


def _at_operating_point(case: Case) -> Case:
    """The case with its solved voltages and dispatch written in, so that the equivalent's power flow is the same
    one."""
    own = without_zones(case)
    point = operating_point(own)
    real = case.buses.positions(own.buses.id)
    voltage = np.full(len(case.buses), np.nan, dtype=complex)
    voltage[real] = point.flow.voltage[0]
    parent = case.generators.positions(
        [name if name in case.generators.position else name.rpartition("@")[0] for name in own.generators.id]
    )
    buses = replace(case.buses, vm_pu=np.abs(voltage), va_deg=np.degrees(np.angle(voltage)))
    # The solved voltage would otherwise become the set point of a unit that has none.
    v_set = SetPoints.of(case).v_set[case.generator_bus]
    units = replace(case.generators, pg_mw=np.bincount(parent, point.unit_mw, len(case.generators)), vset_pu=v_set)
    return replace(case, buses=buses, generators=units)


class _Outside:
    """Rewrites `rows`, the case's tables, with zones in place of the eliminated buses."""

    def __init__(self, case: Case, ward: Ward, plan: Plan, rows: dict[str, list[dict]]) -> None:
        self._case = case
        self._ward = ward
        self._plan = plan
        self._rows = rows
        self._zones: dict[str, Floats] = {}  # Each one's weights on the eliminated buses.

    def replace(self) -> list[Folded]:
        case = self._case
        ward = self._ward
        rows = self._rows
        capacity_mw = case.generators.pmax_mw @ case.generator_shares
        load_mw = np.abs(case.loads.pd_mw) @ case.load_shares
        of_unit, of_load = self._zoned(capacity_mw[ward.gone], load_mw[ward.gone])
        for row in rows["buses"]:
            row["type"] = row["type"] if ward.retained[case.buses.position[row["id"]]] else ISOLATED_BUS
        for name, weight in self._zones.items():
            share = weight @ ward.shares
            largest = ward.gone[weight.argmax()]
            kept = np.flatnonzero(np.abs(share) > 10 * _LEAST_WEIGHT)
            place = {
                column: value
                for column in ("area", "longitude", "latitude")
                if (value := rows["buses"][largest].get(column)) is not None
            }
            rows["buses"].append({"id": name, "vmin": 0.5, "vmax": 1.5} | place)
            rows["shares"] += [
                {"zone": name, "bus": case.buses.id[ward.boundary[at]], "share": share[at] / share[kept].sum()}
                for at in kept
            ]
        rows["branches"] += ward.branches(in_ac=self._plan.in_ac)
        rows["loads"] += self._loads(of_load)
        self._add_limits()
        return self._move_units(of_unit)

    def _zoned(self, capacity_mw: Floats, load_mw: Floats) -> tuple[dict[str, str], dict[str, str]]:
        """The zones of each eliminated bus's units and of its loads."""
        case = self._case
        ward = self._ward
        plan = self._plan
        critical = np.array([*plan.critical], dtype=np.int64)
        weight = np.array([*plan.critical.values()])
        loading = dc.intact(case).ptdf(critical)[:, ward.gone].T * weight / case.branches.limit_mw[critical]
        # Buses of different islands, or of areas with different loads or import limits, never share a zone.
        area = np.where(np.isin(case.buses.area, [*case.areas.id, *case.load_steps.area]), case.buses.area, "")[
            ward.gone
        ]
        kind = np.unique(area, return_inverse=True)[1] * len(case.buses) + dc.intact(case).islands.of_bus[ward.gone]
        found: tuple[dict[str, str], dict[str, str]] = {}, {}
        seen: dict[bytes, str] = {}
        for size_mw, zone_of in zip((capacity_mw, load_mw), found, strict=True):
            for group in (
                group
                for one in np.unique(kind)
                for group in zoning.zones(loading, size_mw * (kind == one), plan.zone_tolerance)
            ):
                weight = np.bincount(group, size_mw[group] / size_mw[group].sum(), len(size_mw))
                name = seen.setdefault(
                    weight.tobytes(),
                    f"zone {case.buses.id[ward.gone[weight.argmax()]]}" + " load" * (size_mw is load_mw),
                )
                self._zones[name] = weight
                zone_of |= dict.fromkeys(case.buses.id[ward.gone[group]], name)
        return found

    def _loads(self, zone_of: dict[str, str]) -> Iterator[dict]:
        """Move the eliminated loads to their zones. Those in one zone that differ only in size are merged."""
        groups: dict[tuple, list[dict]] = defaultdict(list)
        summed = ("pd_mw", "qd_mvar", "v1_mw", "v2_mw")
        for row in self._rows["loads"]:
            if row["bus"] in zone_of and row["pd_mw"]:
                same = {name: cell for name, cell in row.items() if name not in ("id", "bus", *summed)}
                groups[zone_of[row["bus"]], row["pd_mw"] > 0, *same.items()].append(row)
        return (
            group[0]
            | {"id": f"{key[0]}: {group[0]['id']}", "bus": key[0]}
            | {name: sum(row[name] for row in group) for name in summed}
            for key, group in groups.items()
        )

    def _move_units(self, zone_of: dict[str, str]) -> list[Folded]:
        case = self._case
        rows = self._rows
        folded = []
        zone = np.array([zone_of.get(bus, "") for bus in case.generators.bus], dtype=object)
        foldable = folding.foldable(case)
        passive = {"qmin_mvar": 0.0, "qmax_mvar": 0.0, "qg_mvar": 0.0, "vset_pu": 0.0}
        for name in dict.fromkeys(zone[zone != ""]):
            alike = np.flatnonzero((zone == name) & foldable)
            alike = alike if len(alike) > 2 else alike[:0]
            for unit in np.setdiff1d(np.flatnonzero((zone == name) & (case.generators.pmax_mw > 0)), alike):
                rows["generators"][unit] |= {"bus": name} | passive
            if len(alike):
                units = case.generators.take(alike)
                merged = {
                    "id": f"{name} units",
                    "bus": name,
                    "pmax_mw": units.pmax_mw.sum(),
                    "pg_mw": float(np.nansum(units.pg_mw)),
                } | passive
                price = np.average(units.cost_c1 + np.nan_to_num(units.cost_c2) * units.pmax_mw, weights=units.pmax_mw)
                rows["generators"].append(merged | ({"cost_c1": float(price)} if np.isfinite(price) else {}))
                if not self._plan.reliable_outside:
                    folded.append(Folded.of(case, f"{name} units", alike))
                    rows["unit_transitions"] += folded[-1].transitions()
        return folded

    def _add_limits(self) -> None:
        """Keep the rating of each eliminated critical branch, as an interface limit on the zones' injections and the
        equivalent branches' flows."""
        case = self._case
        ward = self._ward
        rows = self._rows
        gone = np.array(
            [one for one in self._plan.critical if ward.gone_branches[one] and not self._plan.reliable_outside],
            dtype=np.int64,
        )
        if not len(gone):
            return
        by_injection, on_tree = ward.flow_of(gone)
        on_zones = by_injection @ np.array([*self._zones.values()]).reshape(-1, len(ward.gone)).T
        terms = [
            *({"bus": name} for name in self._zones),
            *({"branch": ward.branch_name(*ends)} for ends in zip(*ward.tree, strict=True)),
        ]
        for branch, weights in zip(gone, np.hstack([on_zones, on_tree]), strict=True):
            name = case.branches.id[branch]
            rows["limits"].append({"id": name, "max_mw": case.branches.limit_mw[branch]})
            rows["limit_terms"] += [
                terms[at] | {"limit": name, "weight": weights[at]}
                for at in np.flatnonzero(np.abs(weights) > _LEAST_WEIGHT)
            ]


def _without_dangling_names(draft: Draft) -> Case:
    """Build the case without the eliminated buses, which are marked as isolated, and without all that they hold. The
    names of what has gone are removed from every list of elements."""
    for name, listed in draft.tables.items():
        for row in listed:
            row.cells["id"] = row.cells.get("id") or key_of(name, row.cells)
    case = draft.unchecked().in_service()
    draft = Draft.of(case)
    known = case.element_position
    for table, column in LISTS_OF_ELEMENTS.items():
        draft.tables[table] = [
            row
            for row in draft.tables[table]
            if keep_members(table, row.cells, [name for name in members(row.cells.get(column, "")) if name in known])
        ]
    draft.tables["areas"] = [row for row in draft.tables["areas"] if row.cells["id"] in set(case.buses.area)]
    return draft.build()
