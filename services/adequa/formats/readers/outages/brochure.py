"""The classes of a GADS statistical brochure, as a column of fuels and a column of size bands.

Recent brochures have one cell for both, such as `FOSSIL Coal Primary 100-199`. Older ones have a column for each, and
name a type only on the first of its rows.
"""

import re
from collections.abc import Collection

from adequa.formats.readers.outages import bands, unit_types
from adequa.formats.readers.sheet import Sheet, column_name
from adequa.model.draft import Draft
from adequa.model.errors import Problem, some

_TYPE_HEADER = re.compile(r"cat[ae]gor|class|type|technology")
_SIZE_HEADER = re.compile(r"size|nameplate|capacity|(^|_)mw(_|$)|^$")
_GADS_HEADER = re.compile(r"cat[ae]gory_classification|trb_gen|unit_years")
_GADS_WORDING = re.compile(r"\b(fossil|primary|all +(fuel +)?types|all +sizes)\b", re.IGNORECASE)
_OF_BRANCHES = ("kv", "kv_band", "min_kv", "max_kv")


def recognises(sheet: Sheet) -> bool:
    """By headers or wording that only GADS uses."""
    return any(_GADS_HEADER.search(column_name(cell)) for cell in sheet.header) or any(
        _GADS_WORDING.search(cell) and unit_types.is_known(_parts(cell)[0])
        for _, cells in sheet.records
        for cell in cells[:3]
    )


def split_classes(sheet: Sheet, known: Collection[str], naming: Collection[str], draft: Draft) -> None:
    """`known` are our own columns, and `naming` those of them that make a row one component's."""
    names = sheet.names
    own = [at for at, name in enumerate(names) if name in (*naming, *_OF_BRANCHES)]
    records = [(line, cells) for line, cells in sheet.records if not any(cells[at] for at in own)]
    columns = [[cells[at] for _, cells in records if cells[at]] for at in range(len(names))]
    types = [at for at, name in enumerate(names) if name not in known and _holds_types(name, columns[at])]
    if not types and not ("fuel" in names and any(_parts(cell)[1] for cell in columns[names.index("fuel")])):
        return
    for at, name in enumerate(names):
        if "mw_band" not in names and at not in types and _holds_sizes(name, columns[at]):
            names[at] = "mw_band"
    for name in ("fuel", "mw_band"):
        if name not in names:
            _add_column(sheet, name)
    fuel_at, size_at = names.index("fuel"), names.index("mw_band")
    header = sheet.header[(types or [fuel_at])[0]]
    above = ""
    carried, refused = [], set()
    for line, cells in records:
        labels = list(dict.fromkeys(cells[at] for at in (*types, fuel_at) if cells[at]))
        label, size = _parts(" ".join(labels))
        if fault := _fault(label, size, cells[size_at], above, is_joined=len(labels) > 1):
            draft.problems.append(Problem(sheet.file.at(line), header, f"{' '.join(labels)[:60]!r} {fault}"))
            refused.add(line)
        size = size or cells[size_at]
        if above and size and not bands.is_all(size) and _continues(label):
            label = above
            carried.append(str(line))
        cells[fuel_at], cells[size_at] = label, size or "all" * bool(label)
        above = label
    sheet.records = [record for record in sheet.records if record[0] not in refused]
    for at in types:
        names[at] = ""
    if carried:
        draft.notes.append(f"{sheet.file.base_name}: lines that take the type of unit above them: {some(carried)}.")


def _parts(text: str) -> tuple[str, str]:
    """The type of unit and the size band in one cell."""
    text = " ".join(text[:200].split())
    if not (band := bands.RANGE.search(text)):
        return text, ""
    return f"{text[: band.start()]} {text[band.end() :]}".strip(" ,;:()-–"), band[0]


def _holds_types(name: str, cells: list[str]) -> bool:
    count = sum(unit_types.is_known(_parts(cell)[0]) for cell in cells)
    if _TYPE_HEADER.search(name):
        return count > 0 or any(all(_parts(cell)) for cell in cells) or bool(cells and _GADS_HEADER.search(name))
    return 2 * count > len(cells)


def _holds_sizes(name: str, cells: list[str]) -> bool:
    is_named = _SIZE_HEADER.search(name) or _TYPE_HEADER.search(name)
    return bool(is_named) and any(bands.RANGE.fullmatch(cell[:40]) for cell in cells)


def _add_column(sheet: Sheet, name: str) -> None:
    sheet.names.append(name)
    sheet.header.append(name)
    for _, cells in sheet.records:
        cells.append("")


def _continues(label: str) -> bool:
    """A type's name is left out below its first row, or runs on into the second: Coal, and then Primary."""
    return column_name(label) in ("", "primary", "all_types", "all_fuel_types")


def _fault(label: str, size: str, size_beside: str, above: str, *, is_joined: bool) -> str:
    if re.search(r"(^|\s)[<>≤≥]?[0-9]", label):
        return "has a size that is not a band such as 100-199, 1000 Plus or All Sizes"
    if size and size_beside and column_name(size) != column_name(size_beside):
        return f"has a size band, and the row gives another, {size_beside[:40]!r}; keep one"
    if is_joined and not unit_types.is_known(label):
        return "is not one type of unit; give the type or the fuel alone"
    if above and column_name(label) in ("", "primary", "all_types") and bands.is_all(size or size_beside):
        return "names no type of unit; write the type, or All Units"
    return ""
