"""Lists of contingencies: a table, or a PSS/E contingency description (.con) file."""

import re
from dataclasses import dataclass, field

from adequa.formats.readers import tables
from adequa.formats.readers.names import Names
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.draft import Draft, Row
from adequa.model.errors import Problem, some

_WORD = re.compile(r"""'([^']*)'|"([^"]*)"|(/.*)|([^\s'"/,]+)""")
_OUT = "(?:OPEN|TRIP|DISCONNECT|REMOVE|BLOCK)"
_BUS = r"(?:BUS )?(\d+)"
_BRANCH = re.compile(
    rf"{_OUT} (?:BRANCH|LINE|TRANSFORMER|THREEWINDING|3WINDING) (FROM|AT) {_BUS} TO {_BUS}(?: TO {_BUS})?"
    r"(?: (?:CIRCUIT|CKT) (\S+))?"
)
_UNIT = re.compile(rf"{_OUT} (?:UNIT|MACHINE) (\S+) (?:FROM|AT) {_BUS}")
_WHOLE_BUS = re.compile(rf"{_OUT} BUS (\d+)")
_LINK = re.compile(rf"{_OUT} (?:TWOTERMDC|DCLINE|VSCDC|DC) (\S+)")
# Actions of the format that are not outages of generators, branches or links.
_OTHER = re.compile(
    r"(SET|CHANGE|ALTER|MODIFY|INCREASE|RAISE|DECREASE|REDUCE|MOVE|CLOSE|ADD|DISPATCH|DEFAULT)\b"
    rf"|{_OUT} (LOAD|SHUNT|SWSHUNT|FACTS|MULTITERMDC|INDUCTIONMACHINE)\b"
)
_AUTOMATIC = re.compile(r"(SINGLE|DOUBLE|BUSDOUBLE|PARALLEL) ")


def recognises(file: File) -> bool:
    return bool(re.search(r"^[ \t]*CONTINGENCY[ \t]+[^,;\s]", file.text, re.I | re.M)) or file.suffix == ".con"


def apply(draft: Draft, files: list[File]) -> None:
    """Of a workbook's sheets, the one called contingencies is read if there is one."""
    for file in [file for file in files if file.stem == "contingencies"] or files:
        _add(file, draft)


def _add(file: File, draft: Draft) -> None:
    before = len(draft.problems)
    rows = _read(file, draft) if recognises(file) else tables.read_table("contingencies", file, draft)
    if not rows and len(draft.problems) == before:
        draft.problems.append(Problem(file.name, "", "holds no contingency that takes a component out"))
    draft.tables["contingencies"] += rows


@dataclass
class _Block:
    name: str
    where: str
    members: list[str] = field(default_factory=list)
    whole: bool = True  # Every action in it is modelled.


def _read(file: File, draft: Draft) -> list[Row]:
    names = Names(draft)
    block = None
    skipping = 0
    blocks: list[_Block] = []
    automatic: list[str] = []
    for line, text in enumerate(file.text.split("\n"), start=1):
        words = [(a or b or d).strip().replace(" ", "_") for a, b, comment, d in _WORD.findall(text) if not comment]
        statement = " ".join(words).upper()
        if not words or words[0].upper() in ("COM", "BUSNUMBERS") or words[0].startswith(("#", "@!", "!")):
            continue
        if statement == "END":
            block, skipping = (block, skipping - 1) if skipping else (None, 0)
        elif skipping:
            continue
        elif words[0].upper() == "CONTINGENCY" and len(words) > 1 and block is None:
            name = text.strip()[len("CONTINGENCY") :].strip()
            name = name[1:].split(name[0])[0] if name[:1] in ("'", '"') else re.split(r"\s/|/\*", name)[0]
            blocks.append(block := _Block(" ".join(name.split()), file.at(line)))
            check_rows(file.name, len(blocks))
        elif block is None and (_AUTOMATIC.match(statement) or statement == "SKIP"):
            automatic.append(f"line {line}")
            skipping = statement == "SKIP"
        elif block is not None and _OTHER.match(statement):
            block.whole = False
            skipping = statement.endswith("DISPATCH")
        else:
            try:
                if block is None:
                    raise LookupError(f"cannot read {text.strip()[:60]!r}: expected CONTINGENCY and a name")
                block.members += map(names.short, _outage(statement, names))
            except LookupError as error:
                draft.problems.append(Problem(file.at(line), "", error.args[0]))
    if block is not None:
        draft.problems.append(Problem(block.where, "", f"contingency {block.name} has no END"))
    if partial := [block.name for block in blocks if not (block.whole and block.members)]:
        draft.notes.append(f"Contingencies left out, since they are not just outages: {some(partial)}.")
    if automatic:
        draft.notes.append(f"{file.base_name}: automatic lists are not expanded: {some(automatic)}.")
    draft.notes += sorted(names.notes)
    return [
        Row(block.where, {"id": block.name, "members": ";".join(dict.fromkeys(block.members))})
        for block in blocks
        if block.whole and block.members
    ]


def _outage(statement: str, names: Names) -> list[str]:
    """Raises LookupError."""
    if found := _BRANCH.fullmatch(statement):
        preposition, *ends, circuit = found.groups()
        if preposition == "AT":
            names.notes.add("A contingency that opens one winding takes out the whole transformer.")
        return names.branch([end for end in ends if end], circuit or "1")
    if found := _UNIT.fullmatch(statement):
        return names.unit(found[2], found[1])
    if found := _WHOLE_BUS.fullmatch(statement):
        return names.at_bus(found[1])
    if found := _LINK.fullmatch(statement):
        return names.link(found[1])
    raise LookupError(f"cannot read {statement[:60]!r}: expected an outage, with buses by number, or END")
