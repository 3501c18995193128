"""Tabulate what the network can deliver to each load point."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from adequa.analyses.declaration import Argument, rpc_of
from adequa.analyses.invocation import Invocation
from adequa.analyses.shapes import ItemByItem
from adequa.equivalents import delivery
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.system import StudiedSystem
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse, some
from adequa.model.forecast_error import ForecastError
from adequa.model.outage_states import OutageStates
from adequa.model.period import Period
from adequa.network import failures
from adequa.network.failures.common_mode import members_in_service
from adequa.options.messages import changed, is_ac
from adequa.options.parameter import Kind, Topic, as_flag
from adequa.options.resolution import resolve
from adequa.options.table import chosen
from adequa.presentation.blocks import Block, Table
from adequa.presentation.findings import Findings
from adequa.presentation.message_tables import message_tables
from adequa.presentation.supply import indices_table
from adequa.selection.enumeration import StateTree
from adequa.selection.methods.method import Extras
from adequa.v1 import equivalent_service_pb2 as pb
from adequa.v1.jobs_pb2 import ItemCount
from adequa.v1.options_pb2 import METHOD_ENUMERATE, StudyOptions
from adequa.wire.columns import rows
from adequa.wire.formats import FORMAT_VERSION
from adequa.wire.printing import to_json
from adequa.wire.settings import as_studied, enumeration_for, system_for, warnings_for
from adequa.wire.supply_tables import (
    bounded_indices,
    check_same_loads,
    delivery_curves,
    follows_one_profile,
    stored_tables,
)

_MOST_CURVES = 2e6  # States times buses.
# A job's states times its case's size, for a job of about a second.
_JOB_IN_DC = 2**16
_JOB_IN_AC = 2**9


class Delivery(ItemByItem[pb.ComputeDeliveryTablesRequest, pb.DeliveryTables]):
    """What the network can deliver to each load point, over its branch outages."""

    rpc = rpc_of(pb, "EquivalentService.ComputeDeliveryTables")
    queue = "equivalents"
    subject = "delivery table"
    items = "states"
    arguments = (
        Argument("system_wide", Kind.SWITCH, "", "Cut all of an island's loads in proportion.", default=False),
        Argument("output", Kind.TEXT, "FILE", "Store the tables in this JSON file.", has_keyword=False),
        Argument(
            "tables",
            Kind.TEXT,
            "FILE",
            "Read stored tables for CASE's load profile, with no solve.",
            has_keyword=False,
            names_an_input=True,
        ),
    )
    options = chosen(Topic.NETWORK, Topic.RATINGS, Topic.SHEDDING, Topic.DEPENDENCE, "order", "min_probability")
    takes_every_option = True
    main_table = "load_points_states"

    def count(self, case: Case, request: pb.ComputeDeliveryTablesRequest) -> ItemCount:
        options = _enumerating(case, request)
        failures.check_outage_data(as_studied(case, options))
        system, states = _network_states(case, options)
        if len(states) * len(system.case.buses) > _MOST_CURVES:
            message = f"{len(states):,} states are too many to tabulate; lower it, or raise min_probability"
            raise InputError(Problem("", "order", message))
        in_a_job = (_JOB_IN_AC if is_ac(options) else _JOB_IN_DC) // max(system.case.size, 1)
        return ItemCount(items=len(states), items_in_a_job=in_a_job)

    def part(self, case: Case, request: pb.ComputeDeliveryTablesRequest, items: range) -> pb.DeliveryTables:
        """A state that no solver settled has a curve with no levels."""
        options = _enumerating(case, request)
        system, every_state = _network_states(case, options)
        studied = system.case
        selected = every_state.take(np.arange(items.start, items.stop))
        states = Period.at_peak(studied).steady(selected.batch())
        curves = delivery.curves(studied, new_evaluator(system), states, system_wide=request.system_wide)
        points = np.flatnonzero(studied.bus_load_mw)
        tables = pb.DeliveryTables(
            format_version=FORMAT_VERSION,
            case_title=studied.title,
            options=options,
            system_wide=request.system_wide,
            highest_level=delivery.highest_level(studied),
            load_points=rows(pb.LoadPoint, bus=studied.buses.id[points], load_mw=studied.bus_load_mw[points]),
            warnings=[*warnings_for(case, options), *_assumptions(case)],
        )
        for out, probability, curve in while_wanted(zip(states.out(studied), selected.weight, curves, strict=True)):
            added = tables.curves.add(out=studied.element_names[out], probability=probability)
            if curve:
                added.MergeFrom(pb.DeliveryCurve(levels=curve.levels, shed_mw=curve.shed_mw[:, points].ravel()))
        return tables

    def joined(self, request: pb.ComputeDeliveryTablesRequest, parts: Sequence[pb.DeliveryTables]) -> pb.DeliveryTables:
        every = [curve for part in parts for curve in part.curves]
        tables = pb.DeliveryTables()
        tables.CopyFrom(parts[0])
        del tables.curves[:]
        tables.curves.extend(curve for curve in every if curve.levels)
        if unsettled := len(every) - len(tables.curves):
            tables.warnings.append(f"No solver settled {unsettled:,} states, which are left out.")
        if tables.curves:
            _tabulate(tables)
        return tables

    def tables(self, found: pb.DeliveryTables) -> Iterator[Block]:
        yield f"{len(found.curves):,} states of the network, covering probability {found.covered_probability:.8f}."
        cells = [
            (
                point.bus,
                f"{point.load_mw:,.1f}",
                f"{usual.capacity_mw:,.1f}",
                f"{usual.probability:.6f}",
                f"{point.states[-1].capacity_mw:,.1f}",
            )
            for point in found.load_points
            if point.states
            for usual in [max(point.states, key=lambda state: state.probability)]
        ]
        yield Table(("Bus", "Load MW", "Deliverable MW, usually", "Probability", "At worst"), cells)

    def exports(self, answer: pb.DeliveryTables, facts: Mapping[str, object], warnings: Sequence[str]) -> list[Table]:
        """The curves can outgrow a worksheet, and --output stores them."""
        without_curves = pb.DeliveryTables(
            **{one.name: value for one, value in answer.ListFields() if one.name != "curves"}
        )
        return super().exports(without_curves, facts, warnings)

    def command(self, call: Invocation) -> Findings:
        keywords = dict(call.flags)
        output = keywords.pop("output", None)
        file = keywords.pop("tables", None)
        case = call.case.content
        if output:
            call.keep_inputs(output)
        found = _read_for(case, call.case_name, file, keywords) if file else call.ask(**keywords)
        if output:
            Path(output).write_text(to_json(found), encoding="utf-8")
        findings = self.findings(found, call.case, call.flags)
        if not follows_one_profile(case):
            return findings
        if ForecastError.of(case, None):
            left_out = "The case's load forecast uncertainty is left out of the indices."
            findings = replace(findings, warnings=[*findings.warnings, left_out])
        hours = Period.of_hours(case.in_service())
        indices = delivery_indices(found, hours.factor[:, 0], hours.share * hours.hours)
        shown = indices_table("From branch outages", indices)
        if not file:
            return replace(findings, blocks=[*findings.blocks, shown])
        exports = message_tables(indices, "buses", findings.facts, ())
        return replace(findings, message=indices, blocks=[shown], warnings=(), exports=lambda: exports)


def _read_for(case: Case, case_name: str, file: str, flags: Mapping[str, Any]) -> pb.DeliveryTables:
    fixed = [name for name in flags if name != "time_limit"]
    refuse(Problem("", as_flag(name), "was fixed when the tables were made") for name in fixed)
    tables = stored_tables(file)
    check_same_loads(tables, case)
    if not follows_one_profile(case):
        raise InputError(
            Problem(case_name, "", "has series, load levels or maintenance, which the tables cannot follow")
        )
    return tables


def _enumerating(case: Case, request: pb.ComputeDeliveryTablesRequest) -> StudyOptions:
    return resolve(changed(request.options, method=METHOD_ENUMERATE), case)


def _network_states(given: Case, options: StudyOptions) -> tuple[StudiedSystem, StateTree | OutageStates]:
    system = system_for(with_sound_units(as_studied(given, options)), options)
    return system, enumeration_for(system, Extras(), options).listing()


def _assumptions(case: Case) -> Iterator[str]:
    yield "Every unit is taken as available, so the tables hold the network's part of the risk alone."
    if not follows_one_profile(case):
        yield "All loads rise together here. Series, load levels and maintenance are left out."


def _tabulate(tables: pb.DeliveryTables) -> None:
    """Gives each load point the loads at which it starts to shed, with their probabilities, from the curves."""
    curves, chance = delivery_curves(tables)
    onsets = np.array([curve.onsets() for curve in curves])
    tables.covered_probability = min(chance.sum(), 1)
    for point, levels in zip(tables.load_points, onsets.T, strict=True):
        capacity_mw, place = np.unique(np.round(levels * point.load_mw, 1), return_inverse=True)
        probability = np.bincount(place, chance)
        point.states.extend(rows(pb.DeliverableCapacity, capacity_mw=capacity_mw[::-1], probability=probability[::-1]))
    is_unlimited = onsets.max(axis=0) > tables.highest_level * (1 - 1e-9)
    if buses := some(
        [point.bus for point, unlimited in zip(tables.load_points, is_unlimited, strict=True) if unlimited]
    ):
        tables.warnings.append(
            f"In some states no limit was reached, and the capacity is a lower bound: buses {buses}."
        )


@lru_cache(maxsize=2)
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


def delivery_indices(
    tables: pb.DeliveryTables, profile: Iterable[float], weights: Iterable[float] = ()
) -> pb.DeliveryIndices:
    """LOLE and EENS for a load profile, from the tables alone. `weights` says how many times each hour counts."""
    weights = list(weights)
    curves, chance = delivery_curves(tables)
    level = np.array(list(profile))
    count = len(tables.load_points)
    if not len(level) or not ((level >= 0) & (level <= tables.highest_level)).all():
        raise InputError(
            Problem(
                "", "profile", f"needs hours, each from 0 to the tables' highest level of {tables.highest_level:.3g}"
            )
        )
    weight = np.array(weights) if len(weights) else np.ones(len(level))
    if len(weight) != len(level) or not (np.isfinite(weight) & (weight >= 0)).all():
        raise InputError(Problem("", "weights", "needs a number from 0 up for each hour of the profile"))
    load_mw = [point.load_mw for point in tables.load_points]
    seen = delivery.indices(curves, chance, level, weight)
    upper = seen + max(1 - chance.sum(), 0) * np.array(
        [np.full(count + 1, weight.sum()), np.array([sum(load_mw), *load_mw]) * (weight @ level)]
    )
    system = bounded_indices(None, seen[:, 0], upper[:, 0])
    buses = [
        bounded_indices(point.bus, seen[:, at], upper[:, at]) for at, point in enumerate(tables.load_points, start=1)
    ]
    return pb.DeliveryIndices(system=system, buses=buses)


ANALYSIS = Delivery()
