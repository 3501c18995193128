"""Cases made from other cases."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from adequa.model.case import Case
from adequa.model.columns import members
from adequa.model.draft import Draft, Row, key_of
from adequa.model.errors import InputError, Problem, some

LISTS_OF_ELEMENTS = {"contingencies": "members", "maintenance": "component", "nodes": "elements", "substations": "bays"}
_KINDS = {"generator": "generators", "branch": "branches", "link": "links", "load": "loads"}
RATING_COLUMNS = {"continuous": "rate_mw", "long": "rate_long_mw", "short": "rate_short_mw"}


def scaled(case: Case, load_scale: float, rating_scale: float) -> Case:
    loads = case.loads
    branches = case.branches
    ratings = {column: getattr(branches, column) * rating_scale for column in RATING_COLUMNS.values()}
    return replace(
        case,
        loads=replace(
            loads,
            pd_mw=loads.pd_mw * load_scale,
            qd_mvar=loads.qd_mvar * load_scale,
            v1_mw=loads.v1_mw * load_scale,
            v2_mw=loads.v2_mw * load_scale,
        ),
        branches=replace(branches, **ratings),
        transfer_limits=replace(case.transfer_limits, max_mw=case.transfer_limits.max_mw * rating_scale),
        limits=replace(case.limits, max_mw=case.limits.max_mw * rating_scale, min_mw=case.limits.min_mw * rating_scale),
    )


def with_rating(case: Case, rating: str) -> Case:
    """With the chosen rating as the one that counts. A branch that has a continuous rating must have
    the chosen one too: in an emergency column, 0 far more often means unknown than unlimited."""
    branches = case.branches
    column = RATING_COLUMNS[rating]
    chosen = getattr(branches, column)
    if (lacking := np.isfinite(branches.limit_mw) & ~(chosen > 0)).any():
        raise InputError(Problem("", "rating", f"{column} is missing or 0 for {some(branches.id[lacking])}"))
    return replace(case, branches=replace(branches, rate_mw=chosen))


def without_transfer_limits(case: Case) -> Case:
    return replace(case, transfer_limits=case.transfer_limits.take(np.zeros(0, dtype=np.int64)))


def with_switchable_shunts(case: Case) -> Case:
    return replace(case, shunts=replace(case.shunts, bs_switchable=np.ones(len(case.shunts), dtype=bool)))


def with_voltage_limits(case: Case, vmin: float | None, vmax: float | None) -> Case:
    if vmin is None and vmax is None:
        return case
    low, high = (
        own if limit is None else np.full(len(own), limit)
        for own, limit in zip(case.buses.voltage_range, (vmin, vmax), strict=True)
    )
    if (crossed := low > high).any():
        message = f"leaves no voltage to choose at buses {some(case.buses.id[crossed])}"
        raise InputError(Problem("", "vmax" if vmin is None else "vmin", message))
    return replace(case, buses=replace(case.buses, vmin=low, vmax=high))


def with_dependence(case: Case, *, common_mode: bool, hidden_failures: bool, hours_since_test: float | None) -> Case:
    changes: dict = {}
    if not common_mode:
        changes["contingencies"] = replace(case.contingencies, failure_rate_per_yr=np.zeros(len(case.contingencies)))
    for name in ("breakers", "trip_groups", "substations"):
        table = getattr(case, name)
        cells = {} if hours_since_test is None else {"hours_since_test": hours_since_test}
        cells |= {} if hidden_failures else {"stuck_probability": 0.0, "failure_rate_per_yr": np.nan}
        changes[name] = replace(table, **{column: np.full(len(table), value) for column, value in cells.items()})
    return replace(case, **changes)


def edited(case: Case, changes: Draft, removals: Mapping[str, Sequence[str]]) -> Case:
    """Remove rows by id, then add the rows of `changes` or, for known ids, set the cells they give. What only
    describes a removed component, such as its derated states, goes with it."""
    draft = Draft.of(case)
    draft.title = changes.title or case.title
    draft.profile = changes.profile or draft.profile
    draft.series = draft.series | changes.series
    for name, rows in draft.tables.items():
        by_id = {row.cells["id"]: row for row in rows}
        for row_id in dict.fromkeys(removals.get(name, ())):
            if by_id.pop(row_id, None) is None:
                draft.problems.append(Problem("remove", name, f"there is no {row_id}"))
        for row_id, row in list(by_id.items()):
            if not _outlives(name, row.cells, case, removals):
                del by_id[row_id]
        added: list[Row] = []
        for change in changes.tables[name]:
            if known := by_id.get(change.cells.get("id") or key_of(name, change.cells)):
                known.where = change.where
                known.cells = known.cells | change.cells
            else:
                added.append(change)
        draft.tables[name] = [*by_id.values(), *added]
    return draft.build()


def _outlives(table: str, cells: dict, case: Case, removals: Mapping[str, Sequence[str]]) -> bool:
    """In place: lists lose the names of removed elements."""
    if cells.get("generator") in removals.get("generators", ()):
        return False
    if not (column := LISTS_OF_ELEMENTS.get(table)):
        return True
    known = case.element_position
    gone = {known.get(f"{kind}:{name}") for kind, names in _KINDS.items() for name in removals.get(names, ())}
    return keep_members(table, cells, [name for name in members(cells.get(column, "")) if known[name] not in gone])


def keep_members(table: str, cells: dict, names: list[str]) -> bool:
    """Sets a row's list of elements, and says whether the row still means something."""
    cells.pop(LISTS_OF_ELEMENTS[table], None)
    cells.update({LISTS_OF_ELEMENTS[table]: ";".join(names)} if names else {})
    return bool(names) or table in ("nodes", "substations")
