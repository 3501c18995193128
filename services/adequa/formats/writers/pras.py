"""A case as a .pras file of NREL's Probabilistic Resource Adequacy Suite. docs/pras.md gives the mapping."""

import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC
from pathlib import Path
from typing import Any

import numpy as np

from adequa.formats.readers.extras import using
from adequa.formats.readers.pras import layout
from adequa.formats.writers.unheld import unheld
from adequa.model import time_zones
from adequa.model.arrays import Floats, in_slices
from adequa.model.calendar import Calendar
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.errors import InputError, Problem, some
from adequa.model.period import Period
from adequa.model.planned_outages import PlannedOutages
from adequa.network import maintenance, temperature
from adequa.network.failures import check_outage_data, outages_of

_VERSION = "v0.8.0"
_LARGEST_INTEGER = 2**32 - 1
# A number of MW or MWh that is this near to a whole one is taken as whole.
_ROUNDING = 1e-6
_NEVER_FAILS = {"failureprobability": 0.0, "repairprobability": 1.0}
# By table, the columns that the file holds or that a loss of their own speaks of.
_HELD = {
    "buses": "id type area",
    "areas": "id series",
    "loads": "id bus pd_mw series flat",
    "generators": "id bus pmax_mw mttf_h mttr_h in_service fuel units follows series hazard_series energy_mwh "
    "initial_mwh charge_mw efficiency inflow_mw inflow_series refill_h discharge_efficiency self_discharge_per_h "
    "payback_mw payback_share emergency_step",
    "branches": "id from_bus to_bus rate_mw failure_rate_per_yr repair_h in_service kind follows hazard_series",
    "links": "id from_bus to_bus max_mw reverse_mw failure_rate_per_yr repair_h in_service",
    "transfer_limits": "id from_area to_area max_mw series",
    "years": "id first_hour hours start weight skips_leap_day",
    "maintenance": "id component first_hour hours start end weather_year",
}

# By dataset, a value for each hour or one for all of them.
Values = dict[str, Any]


@dataclass(frozen=True)
class _Device:
    core: tuple[str, ...]
    values: Values


def write(case: Case, path: Path) -> list[str]:
    """Returns what the format could not hold."""
    check_outage_data(case.in_service())
    system = _System(temperature.with_hazards(maintenance.scheduled(case.in_service())))
    system.add_regions()
    system.add_resources()
    system.add_lines()
    if not (system.groups["generators"] or system.groups["generatorstorages"]):
        raise InputError(Problem(str(path), "", "a PRAS file needs a generator, and the case has none in service"))
    power_unit, energy_unit = (system.unit(*kind) for kind in [(layout.POWERS, ""), (layout.ENERGIES, "h")])
    with using("h5py", "pras", str(path), "a PRAS file"):
        data = _as_hdf5(system, power_unit, energy_unit)
    path.write_bytes(data)
    losses = [f"{what}: {some(dict.fromkeys(names))}." for what, names in system.losses.items()]
    return [*_unheld(case, system.case), *_about_time(system.case), *losses]


class _System:
    """The devices of each group, in MW and MWh, over the case's weather years laid end to end."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.period = Period.of_hours(case)
        self.groups: dict[str, list[_Device]] = defaultdict(list)
        self.losses: dict[str, list[str]] = defaultdict(list)
        self._leader = dict(zip(*(ends.tolist() for ends in case.followers), strict=True))
        self._regions: list[str] = list(dict.fromkeys(case.buses.area))

    def add_regions(self) -> None:
        """A load cannot be negative in PRAS, so each region's injections become a generator that never fails."""
        period = self.period
        in_region = self.case.buses.area[self.case.load_bus][:, None] == np.array(self._regions, dtype=object)
        drawn_mw, injected_mw = np.zeros((2, len(period), len(self._regions)))
        for rows in in_slices(len(period), len(in_region)):
            load_mw = period.factor[rows] @ period.basis
            drawn_mw[rows] = np.maximum(load_mw, 0) @ in_region
            injected_mw[rows] = np.maximum(-load_mw, 0) @ in_region
        for region, load_mw, capacity_mw in zip(self._regions, drawn_mw.T, injected_mw.T, strict=True):
            self._add("regions", (region,), {"load": load_mw})
            if capacity_mw.any():
                values = {"capacity": capacity_mw} | _NEVER_FAILS
                self._add("generators", (f"negative load in {region}", "injection", region), values)
                self._lose("Negative loads are written as a generator that never fails, in these regions", region)

    def add_resources(self) -> None:
        case = self.case
        with_states = {*case.unit_states.generator, *case.unit_transitions.generator}
        for place, unit in enumerate(case.generators.rows()):
            share = np.minimum(self._series(unit.get("series")), 1) * self._not_on_maintenance(place)
            if unit["id"] in with_states or "wind" in unit:
                count, probabilities = 1, self._two_state_equivalent(place)
            else:
                count, probabilities = unit["units"], self._probabilities(place)
            group, values = self._resource(unit, share)
            values |= {name: values[name] / count for name in (*layout.POWERS, *layout.ENERGIES) if name in values}
            region = case.buses.area[case.generator_bus[place]]
            for number in range(1, count + 1):
                name = unit["id"] + f" #{number}" * (count > 1)
                self._add(group, (name, unit.get("fuel", ""), region), values | probabilities)
            if count > 1:
                self._lose("Plants of several units are written as one device for each unit", unit["id"])

    def add_lines(self) -> None:
        """Ties become lines, and each pair of regions that a tie or a transfer limit joins gets an interface."""
        limits_mw = {
            (limit["from_area"], limit["to_area"]): limit["max_mw"] * np.minimum(self._series(limit.get("series")), 1)
            for limit in self.case.transfer_limits.rows()
            if {limit["from_area"], limit["to_area"]} <= set(self._regions)
        }
        totals_mw: dict[tuple[str, str], Any] = defaultdict(float)
        for (name, category, start, end), forward_mw, backward_mw, probabilities in self._lines(limits_mw):
            values = {"forwardcapacity": forward_mw, "backwardcapacity": backward_mw} | probabilities
            self._add("lines", (name, category, start, end), values)
            totals_mw[start, end] = totals_mw[start, end] + forward_mw
            totals_mw[end, start] = totals_mw[end, start] + backward_mw
        for start, end in totals_mw:
            if self._regions.index(start) < self._regions.index(end):
                forward_mw, backward_mw = (limits_mw.get(way, totals_mw[way]) for way in [(start, end), (end, start)])
                self._add("interfaces", (start, end), {"forwardcapacity": forward_mw, "backwardcapacity": backward_mw})

    def unit(self, datasets: tuple[str, ...], suffix: str) -> str:
        """PRAS holds whole numbers. Returns MW or MWh if these lose nothing, and else the smallest unit that fits."""
        found = [
            (device.core[0], device.values[dataset])
            for devices in self.groups.values()
            for device in devices
            for dataset in datasets
            if dataset in device.values
        ]

        def rounded(unit: str) -> list[str]:
            per_mw = 1000 / layout.KW_IN[unit]
            return [name for name, mw in found if np.abs(np.rint(mw * per_mw) / per_mw - mw).max() > _ROUNDING]

        largest_kw = 1000 * max((np.max(mw) for _, mw in found), default=0)
        fitting = [unit for unit, size in layout.KW_IN.items() if largest_kw / size <= _LARGEST_INTEGER]
        unit = "MW" if "MW" in fitting and not rounded("MW") else fitting[0]
        for name in rounded(unit):
            self._lose(f"Values are rounded to whole {unit}{suffix}", name)
        return unit + suffix

    def _add(self, group: str, core: tuple[str, ...], values: Values) -> None:
        for text in core:
            if len(text.encode()) >= layout.NAME_BYTES:
                raise InputError(Problem(group, text, f"must be shorter than {layout.NAME_BYTES} bytes for PRAS"))
        self.groups[group].append(_Device(core, values))

    def _lose(self, what: str, name: str) -> None:
        self.losses[what].append(name)

    def _series(self, name: str | None) -> Any:
        return self.case.series[name][self.period.hour] if name else 1.0

    def _not_on_maintenance(self, component: int) -> Any:
        planned = PlannedOutages.of(self.case)
        own = np.isin(planned.components, [component, self._leader.get(component, component)])
        if not own.any():
            return 1.0
        self._lose("Maintenance is written as hours with no capacity", self.case.components.name[component])
        return ~planned.out[:, own][planned.hour_of_slot].any(axis=1)

    def _probabilities(self, component: int) -> Values:
        components = self.case.components
        name = components.name[component]
        if component in self._leader:
            self._lose("These fail at the rates of the component that they follow, but independently of it", name)
            component = self._leader[component]
        if not components.failure_rate[component]:
            return _NEVER_FAILS
        failures_per_yr = components.failure_rate[component] * self._series(self.case.hazard_series[component])
        return self._per_step(
            name, failures_per_yr / HOURS_PER_YEAR, components.repair_rate[component] / HOURS_PER_YEAR
        )

    def _two_state_equivalent(self, unit: int) -> Values:
        """Returns the probabilities of a unit that is all or nothing, with the same mean capacity as this one."""
        outages = outages_of(self.case)
        name = self.case.generators.id[unit]
        effects = np.flatnonzero(outages.effect_element == unit)
        events = outages.effect_event[effects]
        lost = outages.probability[events] * (1 - outages.effect_fraction[effects])
        if not lost.any():
            return _NEVER_FAILS
        self._lose("Derated states and winds become full outages with the same mean capacity, and no hazard", name)
        availability = max(float(np.prod(1 - np.bincount(outages.chain[events], lost))), 1e-12)
        repairs_per_h = np.nansum(lost / outages.duration_h[events]) / lost.sum() or 1.0
        return self._per_step(name, repairs_per_h * (1 - availability) / availability, repairs_per_h)

    def _per_step(self, name: str, failures_per_h: Any, repairs_per_h: float) -> Values:
        """A rate times the step keeps the mean times and the unavailability. Neither product may pass 1."""
        fastest = max(np.max(failures_per_h), repairs_per_h, 1.0)
        if fastest > 1 + 1e-12:
            self._lose("Mean times under an hour are lengthened, with the same unavailability", name)
        return {"failureprobability": failures_per_h / fastest, "repairprobability": repairs_per_h / fastest}

    def _resource(self, unit: dict, share: Any) -> tuple[str, Values]:
        """Returns a generator's group, and its datasets but for the probabilities."""
        is_lossless = unit["efficiency"] == unit["discharge_efficiency"] == 1 and not unit["self_discharge_per_h"]
        is_response = unit["emergency_step"] or unit["payback_share"] or unit.get("refill_h") == 1
        needs_inflow = unit["inflow_mw"] or (unit.get("refill_h", 1) > 1 and not unit["payback_share"])
        if "energy_mwh" in unit and is_response and is_lossless and not needs_inflow:
            return "demandresponses", self._demand_response(unit, share)
        if unit["emergency_step"]:
            self._lose("Emergency steps are written as ordinary resources", unit["id"])
        if "energy_mwh" not in unit:
            return "generators", {"capacity": unit["pmax_mw"] * share}
        if unit["payback_share"]:
            self._lose("The payback of these is left out", unit["id"])
        values = {
            "chargecapacity": unit["charge_mw"] * share,
            "dischargecapacity": unit["pmax_mw"] * share,
            "energycapacity": unit["energy_mwh"],
            "chargeefficiency": unit["efficiency"],
            "dischargeefficiency": unit["discharge_efficiency"],
            "carryoverefficiency": 1 - unit["self_discharge_per_h"],
            "initialsoc": _initial_share(unit),
        }
        if values["initialsoc"]:
            self._lose(f"PRAS starts these empty, since it ignores initialsoc in a {_VERSION} file", unit["id"])
        if unit["inflow_mw"] or "refill_h" in unit:
            return "generatorstorages", values | self._reservoir(unit, share)
        return "storages", values

    def _reservoir(self, unit: dict, share: Any) -> Values:
        inflow_mw = unit["inflow_mw"] * self._series(unit.get("inflow_series"))
        if "refill_h" in unit:
            hour = np.concatenate([np.arange(len(year.instant_s)) for year in Calendar.of(self.case).years])
            is_refilled = (hour > 0) & (hour // unit["refill_h"] > (hour - 1) // unit["refill_h"])
            inflow_mw = inflow_mw + unit["energy_mwh"] * is_refilled
            self._lose("A refill is written as an hour's inflow, which adds to any energy that is left", unit["id"])
        if unit["charge_mw"] and unit["efficiency"] < 1:
            self._lose("PRAS applies the charging efficiency of these to the inflow that they store too", unit["id"])
        return {
            "inflow": inflow_mw,
            "gridinjectioncapacity": unit["pmax_mw"] * share,
            "gridwithdrawalcapacity": unit["charge_mw"] * share,
            "chargecapacity": unit["charge_mw"] + np.max(inflow_mw),
            "chargeefficiency": unit["efficiency"] if unit["charge_mw"] else 1.0,
        }

    def _demand_response(self, unit: dict, share: Any) -> Values:
        if unit["payback_share"]:
            self._lose(
                "In PRAS these pay back just what they gave, which restores their energy in place of any refill",
                unit["id"],
            )
        if _initial_share(unit) < 1:
            self._lose(f"PRAS ignores the initialborrowedload of these in a {_VERSION} file", unit["id"])
        self._lose("Demand response is one step, and PRAS counts what it owes at the end as unserved", unit["id"])
        return {
            "borrowcapacity": unit["pmax_mw"] * share,
            "paybackcapacity": unit["payback_mw"] + unit["charge_mw"] * share,
            "energycapacity": unit["energy_mwh"],
            # An interest of -1 cancels all that is owed after each hour.
            "borrowedenergyinterest": -1.0 if "refill_h" in unit and not unit["payback_share"] else 0.0,
            "allowablepaybackperiod": len(self.period),
            "borrowefficiency": 1.0,
            "paybackefficiency": 1.0,
            "initialborrowedload": 1 - _initial_share(unit),
        }

    def _lines(self, limits_mw: dict[tuple[str, str], Any]) -> Iterator[tuple[tuple[str, ...], Any, Any, Values]]:
        """Yields each line's row of `_core`, its capacities forward and backward, and its probabilities."""
        case = self.case
        # No flow can be more than all the supply.
        supply_mw = np.ceil(case.generators.pmax_mw.sum() + np.abs(case.loads.pd_mw).sum())
        joined = set()
        for component, row in enumerate([*case.branches.rows(), *case.links.rows()], start=len(case.generators)):
            name = case.components.name[component]
            start, end = case.buses.area[case.element_buses[component]]
            if start == end:
                self._lose("Each area is a copper plate, without the branches and links inside it", name)
                continue
            forward_mw = row.get("max_mw", row.get("rate_mw") or np.inf)
            if forward_mw == np.inf:
                forward_mw = supply_mw
                self._lose(f"Ties with no rating are given {supply_mw:,.0f} MW, which no flow can reach", name)
            share = self._not_on_maintenance(component)
            category = "link" if "max_mw" in row else row.get("kind", "branch")
            backward_mw = row.get("reverse_mw", forward_mw)
            joined.add(frozenset((start, end)))
            yield (name, category, start, end), forward_mw * share, backward_mw * share, self._probabilities(component)
        for start, end in limits_mw:
            if frozenset((start, end)) not in joined:
                joined.add(frozenset((start, end)))
                forward_mw, backward_mw = (np.max(limits_mw.get(way, 0.0)) for way in [(start, end), (end, start)])
                yield (f"transfer {start} to {end}", "transfer", start, end), forward_mw, backward_mw, _NEVER_FAILS


def _initial_share(unit: dict) -> float:
    return unit.get("initial_mwh", unit["energy_mwh"]) / unit["energy_mwh"] if unit["energy_mwh"] else 0.0


def _as_hdf5(system: _System, power_unit: str, energy_unit: str) -> bytes:
    import h5py

    hours = len(system.period)
    scales = dict.fromkeys(layout.POWERS, 1000 / layout.KW_IN[power_unit]) | {"allowablepaybackperiod": 1}
    scales |= dict.fromkeys(layout.ENERGIES, 1000 / layout.KWH_IN[energy_unit])
    texts = {
        layout.VERSION_ATTRIBUTE: _VERSION,
        "start_timestamp": _start(system.case),
        "timestep_unit": "h",
        "power_unit": power_unit,
        "energy_unit": energy_unit,
    }
    with h5py.File(data := io.BytesIO(), "w") as file:
        file.attrs.update({name: np.bytes_(text) for name, text in texts.items()})
        file.attrs.update(timestep_count=hours, timestep_length=1)
        for group, fields in layout.CORE_FIELDS.items():
            if not (devices := system.groups[group]):
                continue
            rows = [tuple(text.encode() for text in device.core) for device in devices]
            if "name" in fields and len({row[0] for row in rows}) < len(rows):
                raise InputError(Problem(group, "id", "an id is the same as a name that is made for PRAS; change it"))
            file[f"{group}/_core"] = np.array(rows, dtype=[(field, f"S{layout.NAME_BYTES}") for field in fields])
            for dataset in devices[0].values:
                columns = [device.values[dataset] for device in devices]
                if dataset in layout.STATIC:
                    file[f"{group}/{dataset}"] = np.array(columns, dtype=float)
                else:
                    table = _table(columns, hours, scales.get(dataset))
                    file.create_dataset(f"{group}/{dataset}", data=table, compression="gzip")
    return data.getvalue()


def _table(columns: list[Any], hours: int, scale: float | None) -> Floats:
    """Returns hours by devices. With a scale, the values are multiplied by it and rounded to integers."""
    table = np.empty((hours, len(columns)), dtype=float if scale is None else np.uint32)
    for place, values in enumerate(columns):
        table[:, place] = values if scale is None else np.rint(values * scale)
    return table


def _start(case: Case) -> str:
    year = Calendar.of(case).years[0]
    clock_s = int(year.clock_s[0])
    zone = time_zones.fixed_zone(clock_s - year.instant_s[0]) if year.zone else UTC
    return time_zones.as_datetime(clock_s).replace(tzinfo=zone).isoformat()


def _about_time(case: Case) -> Iterator[str]:
    years = Calendar.of(case).years
    start = _start(case)
    if not case.hours:
        yield f"The case has no hourly load, so the file has its loads in each of {HOURS_PER_YEAR:,} hours."
    if not years[0].is_dated:
        yield f"The case has no dates, so the file starts on 1 January of a nominal year, {start[:4]}."
    elif not years[0].zone:
        yield "The case's dates have no time zone, and are written as UTC."
    if case.time_zone:
        yield f"Of the time zone {case.time_zone}, the file holds only the offset at its start, {start[19:]}."
    instant_s = np.concatenate([year.instant_s for year in years])
    if (np.diff(instant_s) != time_zones.HOUR_S).any():
        yield "The file's hours run on without a break, so its dates differ from the case's after the first break."
    if len(years) > 1:
        yield (
            f"The {len(years)} weather years are laid end to end, with no weights or bounds. PRAS sums its indices "
            "over all of them, and carries storage from each to the next."
        )


def _unheld(given: Case, written: Case) -> Iterator[str]:
    if lost := unheld(written, _HELD):
        yield f"PRAS's format does not hold {'; '.join(lost)}."
    if absent := [label for label in given.components.label if label not in written.components.position]:
        yield f"Components that are out of service are left out: {some(absent)}."
    if given.generators.maintenance_weeks.any():
        yield "The maintenance_weeks are given the places in the year that a study would give them."
    if (given.generators.outage_class != "").any():
        yield "Outage rates by temperature are written as hourly failure probabilities."
