"""Results and comparisons as tables for export, with every digit and under the protos' names."""

from collections.abc import Iterable, Iterator
from typing import Any

from adequa.options.messages import word
from adequa.presentation.blocks import Table
from adequa.presentation.message_tables import Row, chosen_options, plain_row, table_of
from adequa.presentation.scopes import scopes
from adequa.result import estimate_columns
from adequa.v1 import result_pb2 as pb
from adequa.v1.planning_service_pb2 import Comparison


def result_exports(result: pb.Result) -> list[Table]:
    """Every table, the main one first. One that the study cannot give is empty."""
    diagnosis = result.diagnosis
    found = result.chronology
    savings = {
        "outage": diagnosis.outages,
        "branch_rating": diagnosis.branch_ratings,
        "bus_capacity": diagnosis.bus_capacities,
    }
    by_time = zip(found.lole_h_by_month_and_hour, found.eens_mwh_by_month_and_hour, strict=True)
    tables: dict[str, Iterable[Row]] = {
        "indices": [
            {"scope": "bus" if one.HasField("bus") else "system", "bus": one.bus or None}
            | estimate_columns(one)
            | {"name": one.name or None}
            for one in (result.system, *result.buses)
        ],
        "scopes": [{"scope": name} | _judged(one) for name, one in scopes(result).items()],
        "areas": [{"area": one.area} | _judged(one) for one in result.areas],
        **_about(result, result.warnings),
        "causes": _figures(diagnosis),
        "kinds_of_outage": [{"cause": word(one, "cause")} | estimate_columns(one) for one in result.outage_causes],
        "worst_states": map(plain_row, result.worst_states),
        "savings": [{"kind": kind} | plain_row(one) for kind, listed in savings.items() for one in listed],
        "convergence": map(plain_row, result.convergence),
        "chronology": _figures(found),
        "distributions": _distributions(found),
        "emergency_steps": map(plain_row, result.emergency_steps),
        "month_and_hour": [
            {"month": 1 + cell // 24, "hour": cell % 24, "lole_h": lole_h, "eens_mwh": eens_mwh}
            for cell, (lole_h, eens_mwh) in enumerate(by_time)
        ],
        "events": map(plain_row, found.events),
        "hourly_risk": [
            {"area": one.area if one.HasField("area") else None, "hour": hour, "lole_h": lole_h, "eens_mwh": eens_mwh}
            | ({"weather_year": one.weather_year[at], "time": one.time[at]} if one.time else {})
            for one in found.hourly_risk
            for at, (hour, lole_h, eens_mwh) in enumerate(zip(one.hour, one.lole_h, one.eens_mwh, strict=True))
        ],
        "seasons": [{"season": one.season} | estimate_columns(one) for one in result.seasons],
        "curve_indices": [{"bus": one.bus, "peak_mw": one.peak_mw} | estimate_columns(one) for one in result.curves],
        "curve_points": [
            {"bus": one.bus, "load_mw": load_mw, "hours": hours}
            for one in result.curves
            for load_mw, hours in zip(one.load_mw, one.hours, strict=True)
        ],
        "market": _figures(result.market),
        "prices": map(plain_row, result.market.buses),
        "reduction": [plain_row(result.reduction)] * result.HasField("reduction"),
    }
    return [table_of(title, rows) for title, rows in tables.items()]


def comparison_exports(comparison: Comparison) -> list[Table]:
    base: Row = {"scope": "base", "name": comparison.base.case_title} | estimate_columns(comparison.base.system)
    plans = [{"scope": "plan"} | plain_row(plan) | estimate_columns(plan.system) for plan in comparison.plans]
    tables = {"plans": [dict.fromkeys(plans[0] if plans else ()) | base, *plans]}
    return [table_of(title, rows) for title, rows in (tables | _about(comparison.base, comparison.warnings)).items()]


def _about(result: pb.Result, warnings: Iterable[str]) -> dict[str, list[Row]]:
    facts: Row = {
        "case_title": result.case_title,
        "case_hash": result.case_hash,
        "product_version": result.product_version,
        "hours": result.hours,
        "covered_probability": result.covered_probability,
        "failed_probability": result.failed_probability,
        **plain_row(result.work),
        "verdict": word(result.chronology, "verdict") or None,
        **chosen_options(result.options),
    }
    return {
        "study": [{"name": name, "value": value} for name, value in facts.items()],
        "warnings": [{"warning": warning} for warning in warnings],
    }


def _judged(indices: pb.Indices) -> Row:
    return {"verdict": word(indices, "verdict") or None} | estimate_columns(indices)


def _figures(message: Any) -> list[Row]:
    """A row for each of its estimates."""
    return [
        {"figure": field.name} | plain_row(value)
        for field, value in message.ListFields()
        if field.message_type is pb.Estimate.DESCRIPTOR
    ]


def _distributions(found: pb.Chronology) -> Iterator[Row]:
    for field, spread in found.ListFields():
        if field.message_type is pb.Distribution.DESCRIPTOR:
            yield from ({"figure": field.name} | plain_row(spread) | plain_row(tail) for tail in spread.tails)
