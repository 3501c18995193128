"""An outage table, whose rows each name a component or a class."""

from collections.abc import Iterable, Iterator

from adequa.formats.readers.limits import MOST_PROBLEMS
from adequa.formats.readers.names import Names
from adequa.formats.readers.outages import classes, rates, unit_types
from adequa.formats.readers.outages.classes import Class
from adequa.formats.readers.outages.components import BRANCH_KINDS, Component
from adequa.formats.readers.outages.rates import KM_PER_MILE, RateError, Rates
from adequa.formats.readers.outages.rows import PLACE
from adequa.formats.readers.sheet import whole_number
from adequa.model.draft import Draft, Row
from adequa.model.errors import InputError, Problem, some, suggestion


class _NotInCaseError(RateError):
    """The row names a component that the case does not have."""


def apply(draft: Draft, rows: Iterable[Row], source: str, everything: list[Component], *, skip_unknown: bool) -> None:
    names = Names(draft)
    by_label = {component.label: component for component in everything}
    own: dict[str, tuple[str, Rates | None]] = {}
    groups: list[Class] = []
    skipped: list[str] = []
    retired = []
    for row in rows:
        if len(draft.problems) > MOST_PROBLEMS:
            raise InputError(*draft.problems)
        try:
            if row.cells.keys() & {"id", *PLACE}:
                component = _component(row, names, by_label, hints=len(draft.problems) + len(skipped) < 20)
                found = rates.parse(row.cells)
                if component.label in own:
                    raise RateError("id", f"{component.cells['id']} is already given at {own[component.label][0]}")
                if found and "follows" in component.cells:
                    raise RateError("id", f"fails with {component.cells['follows']}; give that one the rates")
                own[component.label] = row.where, found
                _describe(component, row, draft)
                if "retired" in row.cells and component.cells.get("in_service", True):
                    retired.append(component.cells["id"])
            elif (found := rates.parse(row.cells)) is not None:
                if part := next((name for name in ("circuit", "unit") if name in row.cells), None):
                    raise RateError(part, "names one component, so the row is no class; give its buses or its id")
                groups.append(Class.of(row, found))
        except _NotInCaseError as error:
            if skip_unknown or "retired" in row.cells:
                skipped.append(row.where)
            else:
                hint = "; --skip-unknown-outages passes over such rows"
                draft.problems.append(Problem(row.where, error.args[0], error.args[1] + hint))
        except RateError as error:
            is_nameless = row.cells.keys() <= rates.COLUMNS.keys()
            hint = "; if it is a row of totals, remove it" * is_nameless
            draft.problems.append(Problem(row.where, error.args[0], error.args[1] + hint))
    if not draft.problems and not groups and not any(found for _, found in own.values()):
        message = "gives no forced_outage_rate, no mttf_h with mttr_h, and no failure_rate_per_yr with repair_h"
        draft.problems.append(Problem(source, "", message + " for any component of the case" * bool(skipped)))
    _give(everything, {label: found for label, (_, found) in own.items() if found}, groups, draft)
    if skipped:
        draft.notes.append(f"Rows of the outage table for components that the case does not have: {some(skipped)}.")
    if retired:
        draft.notes.append(f"Retired by the outage table, but in service in the case and counted: {some(retired)}.")
    draft.notes += sorted(names.notes)


def _component(row: Row, names: Names, by_label: dict[str, Component], *, hints: bool) -> Component:
    """By its id, or else by its buses. Raises RateError."""
    cells = row.cells
    name = cells.get("id", "")
    name = name if name in names.by_id else whole_number(name)
    if not name and len({"from_bus", "to_bus"} & cells.keys()) == 1:
        raise RateError("to_bus" if "from_bus" in cells else "from_bus", "is missing")
    ends = [cells[end] for end in PLACE if end in cells]
    ends = [end if end in names.buses else whole_number(end) for end in ends]
    labels = names.by_id.get(name) or ([name] if name in by_label else [])
    if not labels and ends:
        try:
            if len(ends) == 1:
                labels = names.unit(ends[0], whole_number(cells.get("unit", name)))
            else:
                labels = names.branch(ends, whole_number(cells.get("circuit", name)))
                # Three windings are one transformer.
                labels = labels[:1] if len(ends) == 3 else labels
        except LookupError as error:
            kind = RateError if error.args[0].startswith("could be") else _NotInCaseError
            if not name or len(name) <= 2:
                raise kind("bus" if len(ends) == 1 else "from_bus", error.args[0]) from error
        ends = []
    if not labels:
        raise _NotInCaseError(
            "id", f"the case has no generator or branch {name}{suggestion(name, names.by_id) if hints else ''}"
        )
    kinds = classes.KINDS.get(cells.get("kind", "").lower(), set())
    labels = [label for label in labels if by_label[label].kind in kinds] or labels
    if len(labels) > 1:
        raise RateError("id", f"could be {' or '.join(labels)}; write which")
    component = by_label[labels[0]]
    if kinds and component.kind not in kinds and not kinds | {component.kind} <= set(BRANCH_KINDS):
        raise RateError("kind", f"{component.cells['id']} is a {component.kind}, not a {cells['kind']}")
    # Ids that count rows move when a case is edited, so a table made for another version must not pass.
    if not set(ends) <= set(there := [component.cells[end] for end in PLACE if end in component.cells]):
        raise RateError("id", f"{name} is at bus {' and '.join(there)} in the case, not at {' and '.join(ends)}")
    return component


def _describe(component: Component, row: Row, draft: Draft) -> None:
    """A component's row may give the kind, the fuel or the length that its class goes by."""
    if (kind := row.cells.get("kind", "").lower()) in BRANCH_KINDS and component.kind not in classes.KINDS[kind]:
        component.kind = kind
    elif kind and kind not in classes.KINDS and component.table == "branches":
        note = f"The outage table's kind {kind!r} is none of {', '.join(BRANCH_KINDS)}, and is not used."
        draft.notes += [note] * (note not in draft.notes)
    if component.table == "generators" and "fuel" in row.cells:
        component.cells["fuel"] = row.cells["fuel"]
    for name, miles in [("length_km", 1 / KM_PER_MILE), ("length_mi", 1.0)]:
        if component.table == "branches" and name in row.cells:
            component.cells["length_mi"] = row.cells[name] * miles


def _give(everything: list[Component], own: dict[str, Rates], groups: list[Class], draft: Draft) -> None:
    given = []
    uncovered = []
    unmeasured = []
    unused = dict.fromkeys(groups)
    clashes = set()
    for component in everything:
        cells = component.cells
        found = own.get(component.label)
        fitting = classes.narrowest(groups, component) if component.needs_rates else []
        for group in fitting:
            unused.pop(group, None)
        if found is None and fitting:
            found = fitting[0].rates
            if (other := next((one for one in fitting if one.rates != found), None)) and other not in clashes:
                clashes.add(other)
                message = f"{cells['id']} fits both this row and {fitting[0].where}; narrow one of them"
                draft.problems.append(Problem(other.where, "", message))
        if found and found.per_mile_yr and not cells.get("length_mi"):
            unmeasured.append(cells["id"])
            if found.per_yr:
                found.give(component.table, cells)
        elif found:
            found.give(component.table, cells, cells.get("length_mi", 0.0))
            given.append((component.table, cells["id"], found))
        elif component.needs_rates and component.kind != "switch" and cells.get("pmax_mw", 1) > 0:
            uncovered.append(cells["id"])
    for what, listed in [
        ("Rows of the outage table that match nothing", [group.where for group in unused]),
        ("Components that no row of the outage table covers", uncovered),
        ("Components whose rate by length is not used, since they have no length", unmeasured),
    ]:
        if listed:
            draft.notes.append(f"{what}: {some(listed)}.")
    draft.notes += _fuel_cautions([one for one in everything if one.label not in own], groups)
    draft.notes += rates.cautions(given)


def _fuel_cautions(everything: list[Component], groups: list[Class]) -> Iterator[str]:
    """Names the generators whose fuel does not say which of the table's types of unit they are."""
    listed = {name for group in groups for name in group.fuels}
    units = [one.cells for one in everything if one.kind == "generator" and one.needs_rates]
    fuels = {cells["id"]: unit_types.name_of(cells.get("fuel", "")) for cells in units if cells.get("pmax_mw", 1) > 0}
    if listed and (names := [name for name, fuel in fuels.items() if not fuel]):
        yield f"Generators with no fuel, which no class by fuel or type of unit can cover: {some(names)}."
    types = sorted(listed & {"combined cycle", "gas turbine", "jet engine"})
    if types and (names := [name for name, fuel in fuels.items() if fuel in ("gas", "oil")]):
        yield (
            f"Gas and oil units that do not take the rates for {' or '.join(types)}, "
            f"which need that type as the generator's fuel: {some(names)}."
        )
