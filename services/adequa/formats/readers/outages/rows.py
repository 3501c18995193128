"""An outage table as it is published, brought to rows under our column names."""

import re
from collections.abc import Iterator

from adequa.formats.readers.extra_rows import is_footer, is_summary, unit_of
from adequa.formats.readers.names import KINDS
from adequa.formats.readers.outages import bands, brochure, classes, headers, rates
from adequa.formats.readers.sheet import Sheet, column_name, header_names, open_sheet
from adequa.formats.readers.text import File
from adequa.model.columns import Column
from adequa.model.draft import Draft, Row, table_cell_problems
from adequa.model.errors import Problem, some, suggestion

PLACE = ("bus", "from_bus", "to_bus", "third_bus")
_RATES = rates.COLUMNS | rates.LENGTH_COLUMNS
_COLUMNS = dict.fromkeys(("id", *PLACE, "circuit", "unit", "retired"), Column(str, "")) | classes.COLUMNS | _RATES
_OTHER_IDS = ("gen_uid", "uid", "generator", "branch", "line", "unit", "name", "unit_name", "generator_id", "line_id")
# An unknown column like these would narrow a class or scale a rate, so it cannot be passed over.
_TELLING = re.compile(r"^(min|max)_|_(min|max)(_|$)|^(failure|outage|repair)_rate|^mtt[fr]")
# And so would one like these, where a class's row fills it in.
_NARROWING = re.compile(r"(^|_)(area|zone|region|owner|company|technology|type|category|size|voltage|length)(_|$)")
_IDENTIFYING = re.compile(
    r"(^|_)(u?id|no|num|number|code|name|bus|ckt|circuit|from|to|plant|station|substation|facility|element)[0-9]?$"
    r"|^(i|j|k|gen|transformer|asset|equipment|resource)$"
)
_NUMBERING = re.compile(r"(^|_)(id|no|num|number|ckt|circuit)$")
_NOT_GIVEN = {"n/a", "#n/a", "na", "n.a.", "nan", "null", "none", "-", "--", "–", "—"}
_NAMING = ("id", *PLACE, "kind", "fuel", "kv_band", "mw_band")
# GADS puts asterisks in place of a figure that too few units stand behind.
_SUPPRESSED = re.compile(r"\*+")


def read(sheets: list[File], draft: Draft, length_unit: str | None) -> Iterator[Row]:
    with_rates = [file for file in sheets if any(map(_is_rate, header_names(file.text)))] or sheets[:1]
    if unused := [file.base_name for file in sheets if file not in with_rates]:
        draft.notes.append(f"Sheets with no outage rates, not used: {some(unused)}.")
    for file in with_rates:
        known = {name for name in header_names(file.text) if headers.ours(name) in _COLUMNS or _is_rate(name)}
        if (sheet := open_sheet(file, known, ["id", "mttf_h", "mttr_h"], draft)) is None:
            continue
        _add_units(sheet, draft)
        _pass_over_inventory(sheet, draft)
        _rename(sheet, draft, length_unit)
        _drop_totals_and_footer(sheet, draft)
        sheet.records = [
            (line, cells[: len(sheet.names)]) for line, cells in sheet.records if sheet.fits(line, cells, draft)
        ]
        _blank_what_is_not_given(sheet, draft)
        is_brochure = brochure.recognises(sheet)
        brochure.split_classes(sheet, {*_COLUMNS, "mw_band"}, ("id", *PLACE), draft)
        _choose_chance(sheet, draft, is_brochure=is_brochure)
        bands.split(sheet, draft)
        _mark_retired(sheet)
        _check_unknown_columns(sheet, draft)
        sheet.note_unused(_COLUMNS, draft)
        for row in sheet.rows(_COLUMNS, [], draft):
            faults = list(table_cell_problems(row, classes.COLUMNS))
            draft.problems += faults
            if not row.unreadable and not faults:
                yield row


def _is_rate(name: str) -> bool:
    return headers.ours(name) in _RATES or headers.chance_rank(name) is not None


def _add_units(sheet: Sheet, draft: Draft) -> None:
    """A row of units completes the headers above it."""
    worded = ("id", "kind", "fuel", "unit", "circuit")
    units = sheet.units(at for at, name in enumerate(sheet.names) if headers.ours(name) not in worded)
    if not any(_is_rate(sheet.names[at]) or _is_rate(column_name(f"{sheet.header[at]} {units[at]}")) for at in units):
        return
    line, _ = sheet.records.pop(0)
    for at, unit in units.items():
        name, own = sheet.names[at], headers.ours(sheet.names[at])
        joined = column_name(f"{sheet.header[at]} {unit}")
        if headers.ours(joined) in (*_COLUMNS, "kv_band", "mw_band") or _is_rate(joined):
            sheet.names[at] = joined
        elif (own in _COLUMNS or _is_rate(name)) and not _is_in(own, unit):
            message = f"cannot be read in {unit[:60]!r}, which the row of units gives; convert it, or mend the unit"
            draft.problems.append(Problem(sheet.file.at(line), sheet.header[at], message))


def _is_in(name: str, unit: str) -> bool:
    """Whether the column of our name takes this unit."""
    if headers.chance_rank(name) is not None:
        return unit_of(unit) == ("percent" if name.endswith(("percent", "pct")) else "pu")
    if name == "repair_rate_per_yr" or not name.endswith("_yr"):
        return f"_{name}".endswith(f"_{unit_of(unit)}")
    return headers.ours(column_name(f"frequency {unit}")) == name


def _pass_over_inventory(sheet: Sheet, draft: Draft) -> None:
    """Beside its rates, TADS gives a voltage class's circuit miles and outages in all. They are no one line's."""
    own = set(map(headers.ours, sheet.names))
    if "kv_band" not in own or not own.isdisjoint(("id", *PLACE, *_OTHER_IDS)) or "circuit_miles" not in sheet.names:
        return
    sums = [at for at, name in enumerate(sheet.names) if name == "circuit_miles" or name.endswith("outages")]
    listed = some(sheet.header[at] for at in sums)
    draft.notes.append(f"{sheet.file.base_name}: columns taken as sums over a class, and not used: {listed}.")
    sheet.names = ["" if at in sums else name for at, name in enumerate(sheet.names)]


def _rename(sheet: Sheet, draft: Draft, length_unit: str | None) -> None:
    file = sheet.file
    if bare := list(filter(headers.lacks_unit, sheet.names)):
        draft.notes.append(f"{file.base_name}: {some(bare)} with no unit, taken as hours and failures a year.")
    names = sheet.names = list(map(headers.ours, sheet.names))
    if "length" in names and length_unit:
        names[names.index("length")] = f"length_{length_unit}"
    elif "length" in names and not rates.PER_LENGTH.keys().isdisjoint(names):
        message = "has no unit; call it length_mi or length_km, or give --length-unit"
        draft.problems.append(Problem(file.at(sheet.header_line), "length", message))
    other_ids = [name for name in _OTHER_IDS if name in names and (name != "unit" or "bus" not in names)]
    if other_ids and "id" not in names:
        names[names.index(other_ids[0])] = "id"


def _drop_totals_and_footer(sheet: Sheet, draft: Draft) -> None:
    """A row with a component's id or fuel is neither, whatever that looks like."""
    own = {row.cells.get(name) for table in KINDS for row in draft.tables[table] for name in ("id", "fuel")}
    naming = [at for at, name in enumerate(sheet.names) if name in _NAMING]
    lines = set()
    is_at_end = True
    for line, cells in reversed(sheet.records):
        labels = [cells[at] for at in naming if at < len(cells) and cells[at]] or [next(filter(None, cells))]
        is_last = is_at_end and line != sheet.records[0][0] and is_footer(cells, len(sheet.names))
        if own.isdisjoint(labels) and (is_last or any(map(is_summary, labels))):
            lines.add(line)
        else:
            is_at_end = False
    sheet.leave_out(lines, draft)


def _blank_what_is_not_given(sheet: Sheet, draft: Draft) -> None:
    """A row that is left with a repair time alone gives no rate."""
    figures = [at for at, name in enumerate(sheet.names) if _is_rate(name)]
    lengths = [at for at, name in enumerate(sheet.names) if name in ("length_mi", "length_km")]
    repairs = [at for at in figures if sheet.names[at] in ("mttr_h", "repair_h", "repair_rate_per_yr")]
    lines: dict[str, list[str]] = {"N/A": [], "a suppressed figure (*)": []}
    for line, cells in sheet.records:
        suppressed = [at for at in figures if _SUPPRESSED.fullmatch(cells[at])]
        if absent := suppressed + [at for at in figures + lengths if cells[at].lower() in _NOT_GIVEN]:
            lines["a suppressed figure (*)" if suppressed else "N/A"].append(str(line))
            fails = any(cells[at] for at in figures if at not in absent + repairs)
            for at in absent if fails else absent + repairs:
                cells[at] = ""
    for mark, marked in lines.items():
        if marked:
            draft.notes.append(f"{sheet.file.base_name}: {mark} is taken as not given, on lines {some(marked)}.")


def _choose_chance(sheet: Sheet, draft: Draft, *, is_brochure: bool) -> None:
    """Of several kinds of forced outage rate, each row keeps the most fitting that it gives."""
    ranks = {at: rank for at, name in enumerate(sheet.names) if (rank := headers.chance_rank(name)) is not None}
    # A column under our own name is a fraction wherever it stands, but FOR in a brochure is GADS's.
    is_brochure &= all(sheet.header[at].lower() != "forced_outage_rate" for at in ranks)
    if not ranks or (not is_brochure and all(sheet.names[at] in _RATES for at in ranks)):
        return
    name = sheet.file.base_name
    order = sorted(ranks, key=ranks.__getitem__)
    if len(set(ranks.values())) < len(ranks):
        message = f"{some(sheet.header[at] for at in order)} give one kind of rate twice; keep one"
        draft.problems.append(Problem(sheet.file.at(sheet.header_line), "", message))
    elif len(order) > 1:
        listed = ", ".join(sheet.header[at] for at in order)
        draft.notes.append(f"{name}: each row takes the first that it gives of {listed}.")
    in_percent = {at for at in order if sheet.names[at].endswith(("percent", "pct"))}
    bare = [at for at in order if at not in in_percent]
    plain = [cells[at] for _, cells in sheet.records for at in bare if re.fullmatch("[0-9]*[.,]?[0-9]+", cells[at])]
    listed = some(sheet.header[at] for at in bare)
    if any(float(cell.replace(",", ".")) > 1 for cell in plain):
        in_percent = set(order)
        draft.notes.append(f"{name}: {listed} is taken as a percentage, since it has values above 1.")
    elif plain and is_brochure:
        in_percent = set(order)
        draft.notes.append(f"{name}: {listed} is taken as a percentage, as in every GADS brochure.")
    elif plain:
        draft.notes.append(
            f"{name}: {listed} is taken as a fraction, but GADS publishes percentages. "
            "If these are percentages, add (%) to the header."
        )
    for _, cells in sheet.records:
        best = next((at for at in order if cells[at]), order[0])
        cells += ["", cells[best]] if best in in_percent else [cells[best], ""]
    sheet.names = ["" if at in ranks else own for at, own in enumerate(sheet.names)]
    sheet.names += ["forced_outage_rate", "forced_outage_percent"]


def _mark_retired(sheet: Sheet) -> None:
    """By a yes under `retired`, or by the word in any column that is not ours, such as a status."""
    flags = [at for at, name in enumerate(sheet.names) if name == "retired"]
    others = [at for at, name in enumerate(sheet.names) if name not in _COLUMNS]
    for _, cells in sheet.records:
        flagged = any(cells[at].lower() not in ("", "0", "0.0", "no", "n", "false", *_NOT_GIVEN) for at in flags)
        cells.append("yes" * (flagged or any(column_name(cells[at]) in ("retired", "ru") for at in others)))
    sheet.names = [*("" if name == "retired" else name for name in sheet.names), "retired"]


def _check_unknown_columns(sheet: Sheet, draft: Draft) -> None:
    unknown = [name for name in sheet.names if name and name not in _COLUMNS]
    refused: dict[str, str] = {}
    for _, cells in sheet.records if unknown else ():
        filled = {name for name, cell in zip(sheet.names, cells, strict=True) if cell}
        is_class = filled.isdisjoint(("id", *PLACE))
        is_whole = not filled.isdisjoint(("id", "circuit", "unit"))
        for name in unknown:
            if name in filled and (_IDENTIFYING.search(name) if is_class else not is_whole and _NUMBERING.search(name)):
                refused[name] = "looks like an identifier, but is none of id, bus, unit, from_bus, to_bus and circuit"
            elif is_class and (_TELLING.search(name) or (name in filled and _NARROWING.search(name))):
                refused.setdefault(name, "")
    for name, fault in refused.items():
        fault = fault or f"is not a column of an outage table{suggestion(name, _COLUMNS)}"
        draft.problems.append(Problem(sheet.file.at(sheet.header_line), name, f"{fault}; rename or remove it"))
