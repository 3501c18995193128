"""An outage table, whose rows each name a component or a class."""

import re
from collections.abc import Iterator

from adequa.formats.readers.limits import MOST_PROBLEMS
from adequa.formats.readers.names import Names
from adequa.formats.readers.outages import classes, rates
from adequa.formats.readers.outages.classes import Class
from adequa.formats.readers.outages.components import BRANCH_KINDS, Component
from adequa.formats.readers.outages.rates import KM_PER_MILE, RateError, Rates
from adequa.formats.readers.sheet import find_header, open_sheet, whole_number
from adequa.formats.readers.text import File
from adequa.model.columns import Column
from adequa.model.draft import Draft, Row, table_cell_problems
from adequa.model.errors import InputError, Problem, some, suggestion

_RATES = rates.COLUMNS | rates.LENGTH_COLUMNS
_PLACE = ("bus", "from_bus", "to_bus")
_COLUMNS = dict.fromkeys(("id", *_PLACE, "circuit", "unit"), Column(str, "")) | classes.COLUMNS | _RATES
_HOURS = ("h", "hr", "hrs", "hours")
_YEARS = ("per_yr", "per_year", "1_yr", "1_year", "occ_yr", "occ_year")
_SHARES = [("", "rate"), ("_percent", "percent")]
_SPELLINGS = {
    **{f"{name}_{unit}": f"{name}_h" for name in ("mttf", "mttr", "repair") for unit in _HOURS},
    **{f"repair_time_{unit}": "repair_h" for unit in _HOURS},
    **{f"{name}_rate_{unit}": f"{name}_rate_per_yr" for name in ("failure", "repair") for unit in _YEARS},
    **{name.replace("100", "100_"): name for name in rates.PER_LENGTH},
    **{name.replace("mi_yr", "mile_yr"): name for name in rates.PER_LENGTH},
    **{f"{name}{unit}": f"forced_outage_{ours}" for name in ("efor", "eford") for unit, ours in _SHARES},
    "ckt": "circuit",
    "fuel_type": "fuel",
    "machine": "unit",
    "unit_id": "unit",
    "size_mw": "pmax_mw",
    "capacity_mw": "pmax_mw",
    "voltage_kv": "kv",
    "base_kv": "kv",
    "unavailability": "forced_outage_rate",
    "component": "id",
}
_OTHER_IDS = ("gen_uid", "uid", "generator", "branch", "line", "unit", "name")
_UNITLESS = {"mttf": "mttf_h", "mttr": "mttr_h", "repair_time": "repair_h", "failure_rate": "failure_rate_per_yr"}
_RATE_NAMES = {*_RATES, *_UNITLESS, *(name for name, ours in _SPELLINGS.items() if ours in _RATES)}
# An unknown column like these would narrow a class or scale a rate, so it cannot be passed over.
_TELLING = re.compile(r"^(min|max)_|_(min|max)(_|$)|^(failure|outage|repair)_rate|^mtt[fr]")
# And so would one like these, where a class's row fills it in.
_NARROWING = re.compile(r"(^|_)(area|zone|region|owner|company|technology|type|category|size|voltage|length)(_|$)")


def apply(draft: Draft, sheets: list[File], everything: list[Component]) -> None:
    names = Names(draft)
    by_label = {component.label: component for component in everything}
    own: dict[str, tuple[str, Rates | None]] = {}
    groups: list[Class] = []
    for row in _rows(sheets, draft):
        if len(draft.problems) > MOST_PROBLEMS:
            raise InputError(*draft.problems)
        try:
            found = rates.parse(row.cells)
            if row.cells.keys() & {"id", *_PLACE}:
                component = _component(row, names, by_label, hints=len(draft.problems) < 20)
                if component.label in own:
                    raise RateError("id", f"{component.cells['id']} is already given at {own[component.label][0]}")
                if found and "follows" in component.cells:
                    raise RateError("id", f"fails with {component.cells['follows']}; give that one the rates")
                own[component.label] = row.where, found
                _describe(component, row, draft)
            elif found is not None:
                groups.append(Class.of(row, found))
        except RateError as error:
            draft.problems.append(Problem(row.where, *error.args))
    if not draft.problems and not groups and not any(found for _, found in own.values()):
        message = "gives no forced_outage_rate, no mttf_h with mttr_h, and no failure_rate_per_yr with repair_h"
        draft.problems.append(Problem(sheets[0].name, "", message))
    _give(everything, {label: found for label, (_, found) in own.items() if found}, groups, draft)
    draft.notes += sorted(names.notes)


def _rows(sheets: list[File], draft: Draft) -> Iterator[Row]:
    with_rates = [file for file in sheets if find_header(file.text, _RATE_NAMES)[0]] or sheets[:1]
    if unused := [file.base_name for file in sheets if file not in with_rates]:
        draft.notes.append(f"Sheets with no outage rates, not used: {some(unused)}.")
    for file in with_rates:
        if (sheet := open_sheet(file, {*_COLUMNS, *_SPELLINGS, *_UNITLESS}, ["id", "mttf_h", "mttr_h"], draft)) is None:
            continue
        if bare := [name for name in sheet.names if name in _UNITLESS]:
            draft.notes.append(f"{file.base_name}: {some(bare)} with no unit, taken as hours and failures a year.")
        sheet.names = [_SPELLINGS.get(name) or _UNITLESS.get(name, name) for name in sheet.names]
        other_ids = [
            name for name in _OTHER_IDS if name in sheet.names and (name != "unit" or "bus" not in sheet.names)
        ]
        if other_ids and "id" not in sheet.names:
            sheet.names[sheet.names.index(other_ids[0])] = "id"
        naming = [index for index, name in enumerate(sheet.names) if name in ("id", *_PLACE)]
        if of_classes := [
            cells for _, cells in sheet.records if not any(cells[at] for at in naming if at < len(cells))
        ]:
            filled = {name for cells in of_classes for name, cell in zip(sheet.names, cells, strict=False) if cell}
            unknown = [name for name in sheet.names if name not in _COLUMNS]
            for name in (one for one in unknown if _TELLING.search(one) or (one in filled and _NARROWING.search(one))):
                message = f"is not a column of an outage table{suggestion(name, _COLUMNS)}; rename or remove it"
                draft.problems.append(Problem(file.at(sheet.header_line), name, message))
        sheet.note_unused(_COLUMNS, draft)
        for row in sheet.rows(_COLUMNS, [], draft):
            faults = list(table_cell_problems(row, classes.COLUMNS))
            draft.problems += faults
            if not row.unreadable and not faults:
                yield row


def _component(row: Row, names: Names, by_label: dict[str, Component], *, hints: bool) -> Component:
    """By its id, or else by its buses. Raises RateError."""
    cells = row.cells
    name = cells.get("id", "")
    ends = [cells[end] for end in _PLACE if end in cells]
    ends = [end if end in names.buses else whole_number(end) for end in ends]
    labels = names.by_id.get(name) or ([name] if name in by_label else [])
    if not labels and ends:
        try:
            if len(ends) == 1:
                labels = names.unit(ends[0], cells.get("unit", name))
            else:
                labels = names.branch(ends, cells.get("circuit", name))
                # Three windings are one transformer.
                labels = labels[:1] if len(ends) == 3 else labels
        except LookupError as error:
            if not name:
                raise RateError("bus" if len(ends) == 1 else "from_bus", error.args[0]) from error
        ends = []
    if not labels:
        raise RateError(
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
    if not set(ends) <= set(there := [component.cells[end] for end in _PLACE if end in component.cells]):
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
        if found and found.per_mile_yr and "length_mi" not in cells:
            unmeasured.append(cells["id"])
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
    draft.notes += rates.cautions(given)
