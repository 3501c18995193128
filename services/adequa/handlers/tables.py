"""Capacity tables, delivery tables and contract risk, in terms of messages."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from adequa.equivalents import delivery
from adequa.equivalents.capacity import capacity_table
from adequa.equivalents.contracts import SPOT_PRICE, Company, promised_mw
from adequa.model.arrays import Floats
from adequa.model.cancellation import while_wanted
from adequa.model.capacity import CapacityTable
from adequa.model.case import Case
from adequa.model.draft import table_problems
from adequa.model.errors import InputError, Problem, refuse, some
from adequa.model.period import Period, held_at_peak
from adequa.model.tables import Contracts
from adequa.network import failures
from adequa.network.failures.common_mode import members_in_service
from adequa.selection.methods.method import Extras
from adequa.v1 import equivalent_service_pb2 as pb
from adequa.v1.network_tables_pb2 import Contract
from adequa.v1.options_pb2 import METHOD_ENUMERATE, StudyOptions
from adequa.v1.result_pb2 import Estimate, Indices
from adequa.wire.cases import rows_from_messages
from adequa.wire.columns import rows
from adequa.wire.formats import FORMAT_VERSION, check_version
from adequa.wire.options import changed, resolve
from adequa.wire.settings import as_studied, enumeration_for, system_for, warnings_for

_MOST_CURVES = 2e6  # States times buses.


def capacity_tables(given: Case, step_mw: float, generators: Sequence[str]) -> pb.CapacityTables:
    case = given.in_service().sorted()
    units = case.generators
    outages = failures.outages_of(case)
    if not (step_mw == 0 or 1e-6 * units.pmax_mw.sum() <= step_mw <= 1e6):
        raise InputError(Problem("", "step_mw", "must be 0, or at least a millionth of the capacity"))
    refuse(
        Problem("", "generators", f"no generator in service is called {name}")
        for name in generators
        if name not in units.position
    )
    failures.check_outage_data(case)
    chosen = np.isin(units.id, generators) if generators else np.ones(len(units), dtype=bool)
    size_mw = Period.at_peak(case).available(np.zeros(1, dtype=np.int64))[0] * units.pmax_mw * chosen
    names = sorted(set(units.company[chosen]) - {""})
    companies = [_table(name, capacity_table(outages, size_mw * (units.company == name), step_mw)) for name in names]
    warnings = [*failures.assumptions(case), *held_at_peak(units.take(chosen))]
    return pb.CapacityTables(
        companies=companies, system=_table(case.title, capacity_table(outages, size_mw, step_mw)), warnings=warnings
    )


def _table(name: str, every_step: CapacityTable) -> pb.CapacityTable:
    table = every_step.possible()
    rises = np.append(np.cumsum(table.frequency)[:-1], 0)
    states = rows(
        pb.CapacityState,
        capacity_mw=table.capacity_mw,
        probability=table.probability,
        cumulative_probability=np.minimum(np.cumsum(table.probability), 1),
        cumulative_frequency=np.maximum(rises, 0),
    )
    return pb.CapacityTable(name=name, states=states[::-1], step_mw=table.step_mw)


def with_sound_units(case: Case) -> Case:
    """Only the network can fail."""
    units = case.generators
    none = np.zeros(0, dtype=np.int64)
    sound = replace(units, mttf_h=units.mttf_h * np.nan, wind=units.wind * 0)
    in_network = [
        [one for one in members_in_service(case, row) if one >= len(units)] for row in range(len(case.contingencies))
    ]
    named = np.array([";".join(case.components.name[own]) for own in in_network], dtype=object)
    return replace(
        case,
        generators=sound,
        contingencies=replace(case.contingencies, members=named).take(named != ""),
        unit_states=case.unit_states.take(none),
        unit_transitions=case.unit_transitions.take(none),
    )


def follows_one_profile(case: Case) -> bool:
    return Period.of_hours(case.in_service()).is_uniform and not (
        len(case.load_levels) or any(case.areas.series) or any(case.loads.series)
    )


def check_same_loads(tables: pb.DeliveryTables, given: Case) -> None:
    case = given.in_service()
    load_mw = dict(zip(case.buses.id, case.bus_load_mw * tables.options.load_scale, strict=True))
    stored_mw = {point.bus: point.load_mw for point in tables.load_points}
    if any(abs(load_mw.get(bus, 0) - stored_mw.get(bus, 0)) > 1e-3 for bus in {*load_mw, *stored_mw}):
        raise InputError(Problem("", "tables", f"were made for {tables.case_title}, whose loads are not this case's"))


def delivery_tables(given: Case, asked: StudyOptions, system_wide: bool) -> pb.DeliveryTables:
    options = resolve(changed(asked, method=METHOD_ENUMERATE), given)
    failures.check_outage_data(as_studied(given, options))
    case = with_sound_units(as_studied(given, options))
    system = system_for(case, options)
    listed = enumeration_for(system, Extras(), options).listing()
    if len(listed) * len(case.buses) > _MOST_CURVES:
        raise InputError(
            Problem("", "order", f"{len(listed):,} states are too many to tabulate; lower it, or raise min_probability")
        )
    selected = listed.take(np.arange(len(listed)))
    states = Period.at_peak(case).steady(selected.batch())
    curves = delivery.curves(case, system.new_evaluator(), states, system_wide=system_wide)
    load_mw = case.bus_load_mw
    settled = [(state, curve) for state, curve in enumerate(curves) if curve]
    chance = selected.weight[[state for state, _ in settled]]
    points = np.flatnonzero(load_mw)
    out = states.out(case)
    onsets = np.array([curve.onsets() for _, curve in settled]).reshape(len(settled), len(load_mw))
    tables = pb.DeliveryTables(
        format_version=FORMAT_VERSION,
        case_title=case.title,
        options=options,
        system_wide=system_wide,
        covered_probability=min(chance.sum(), 1),
    )
    tables.highest_level = delivery.highest_level(case)
    for bus in points:
        capacity_mw, place = np.unique(np.round(onsets[:, bus] * load_mw[bus], 1), return_inverse=True)
        table = rows(
            pb.DeliverableCapacity, capacity_mw=capacity_mw[::-1], probability=np.bincount(place, chance)[::-1]
        )
        tables.load_points.add(bus=case.buses.id[bus], load_mw=load_mw[bus], states=table)
    for state, curve in while_wanted(settled):
        tables.curves.add(
            out=case.element_names[out[state]],
            probability=selected.weight[state],
            levels=curve.levels,
            shed_mw=curve.shed_mw[:, points].ravel(),
        )
    tables.warnings.extend(
        [
            *warnings_for(given, options),
            "Every unit is taken as available, so the tables hold the network's part of the risk alone.",
        ]
    )
    tables.warnings.extend(
        [f"No solver settled {len(curves) - len(settled):,} states, which are left out."] * (len(settled) < len(curves))
    )
    if not follows_one_profile(given):
        tables.warnings.append("All loads rise together here. Series, load levels and maintenance are left out.")
    if (unlimited := (onsets[:, points] > tables.highest_level * (1 - 1e-9)).any(axis=0)).any():
        buses = some(case.buses.id[points[unlimited]])
        tables.warnings.append(
            f"In some states no limit was reached, and the capacity is a lower bound: buses {buses}."
        )
    return tables


def delivery_curves(tables: pb.DeliveryTables) -> tuple[list[delivery.Curve], Floats]:
    """Checked, and with their probabilities."""
    check_version(tables.format_version, "tables.format_version")
    count = len(tables.load_points)
    curves = []
    for number, one in while_wanted(enumerate(tables.curves)):
        levels = np.array(one.levels)
        shed_mw = np.array(one.shed_mw)
        sound = (
            len(levels) > 1
            and len(shed_mw) == len(levels) * count
            and np.isfinite([*levels, *shed_mw]).all()
            and (np.diff(levels) > 0).all()
        )
        if not (sound and 0 <= one.probability <= 1):
            raise InputError(
                Problem(
                    "",
                    f"tables.curves[{number}]",
                    "needs a probability, rising levels, and a value at each for each load point",
                )
            )
        curves.append(delivery.Curve(levels, shed_mw.reshape(len(levels), count)))
    if not curves:
        raise InputError(Problem("", "tables.curves", "there are none"))
    return curves, np.array([one.probability for one in tables.curves])


def bounded_indices(bus: str | None, seen: Floats, upper: Floats) -> Indices:
    """From LOLE and EENS."""
    lole, eens = (
        Estimate(value=low, standard_error=0, lower=low, upper=high) for low, high in zip(seen, upper, strict=True)
    )
    return Indices(bus=bus, lole_h=lole, eens_mwh=eens)


def read_delivery_tables(
    tables: pb.DeliveryTables, hourly: Sequence[float], weights: Sequence[float]
) -> pb.DeliveryIndices:
    curves, chance = delivery_curves(tables)
    profile = np.array(hourly)
    count = len(tables.load_points)
    if not len(profile) or not ((profile >= 0) & (profile <= tables.highest_level)).all():
        raise InputError(
            Problem(
                "", "profile", f"needs hours, each from 0 to the tables' highest level of {tables.highest_level:.3g}"
            )
        )
    weight = np.array(weights) if len(weights) else np.ones(len(profile))
    if len(weight) != len(profile) or not (np.isfinite(weight) & (weight >= 0)).all():
        raise InputError(Problem("", "weights", "needs a number from 0 up for each hour of the profile"))
    load_mw = [point.load_mw for point in tables.load_points]
    seen = delivery.indices(curves, chance, profile, weight)
    upper = seen + max(1 - chance.sum(), 0) * np.array(
        [np.full(count + 1, weight.sum()), np.array([sum(load_mw), *load_mw]) * (weight @ profile)]
    )
    system = bounded_indices(None, seen[:, 0], upper[:, 0])
    buses = [
        bounded_indices(point.bus, seen[:, at], upper[:, at]) for at, point in enumerate(tables.load_points, start=1)
    ]
    return pb.DeliveryIndices(system=system, buses=buses)


def contract_risk(given: Case, further: Sequence[Contract]) -> pb.ContractRisk:
    case = given.in_service().sorted()
    units = case.generators
    added = rows_from_messages(further, "further")
    for number, row in enumerate(added):
        row.cells.setdefault("id", f"further[{number}]")
    refuse(table_problems("contracts", added, {"buses": case.buses.position, "loads": case.loads.position}))
    more = Contracts.from_rows([row.cells for row in added])
    names = sorted({*case.contracts.company, *more.company})
    faults = [f"needs an hourly series called {SPOT_PRICE}"] * (SPOT_PRICE not in case.series) + [
        "has no contracts"
    ] * (not names)
    refuse(
        Problem("", "case", fault)
        for fault in [*faults, *(f"no generator belongs to {name}" for name in names if name not in units.company)]
    )
    period = Period.of_hours(case)
    companies = []
    for name in while_wanted(names):
        promise_mw = promised_mw(period, case.contracts, name)
        now, then = Company(period, name).damages(promise_mw, promise_mw + promised_mw(period, more, name))
        weight = period.share * period.hours
        size_mw = units.pmax_mw @ (units.company == name)
        companies.append(
            pb.CompanyRisk(
                company=name,
                contracted_peak_mw=promise_mw.max(),
                capacity_mw=size_mw,
                expected_damage=float(weight @ now),
                hourly_damage=now,
                added_damage=weight @ (then - now),
            )
        )
    return pb.ContractRisk(companies=companies, warnings=supply_cautions(case))


def supply_cautions(case: Case) -> list[str]:
    """What a company's supply by the hour leaves out."""
    units = case.generators
    warnings = [*case.notes, *failures.assumptions(case)]
    for what, which in [
        ("Storage units give nothing here", units.stores),
        ("Units with a series never fail here", units.series != ""),
    ]:
        warnings += [f"{what}: {some(units.id[which])}."] * bool(which.any())
    warnings += ["Planned maintenance is left out here."] * bool(len(case.maintenance))
    return warnings
