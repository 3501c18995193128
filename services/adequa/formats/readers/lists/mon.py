"""PSS/E's monitored element (.mon) files."""

import re
from collections.abc import Iterator

from adequa.formats.readers.lists.elements import ENDS, Elements
from adequa.formats.readers.lists.statements import Statement, included, statements
from adequa.formats.readers.lists.subsystems import OPENERS, Subsystems
from adequa.formats.readers.text import File
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem, some

# Each of these goes through all the branches.
MOST_SELECTIONS = 2000
_ALL = re.compile(r"ALL (BRANCHES|LINES|BREAKERS)")
_SELECTION = re.compile(r"(?:(BRANCHES|LINES|BREAKERS) IN|TIES?(?: LINES)? FROM) (.+)")
_ONE = re.compile(rf"(?:(?:BRANCH|LINE|BREAKER|TRANSFORMER) )?(?:FROM )?{ENDS}")
# In a block, a third number is the circuit unless a fourth word follows it.
_BARE = re.compile(r"(\d+) (\d+)(?: (\d+)(?= ))?(?: (?:CIRCUIT |CKT )?(\S+))?")
_BLOCKS = ("BRANCHES", "LINES", "BREAKERS")
_INTERFACE = re.compile(r"(?:INTERFACE|FLOWGATE) (\S+)")
_NOT_APPLIED = re.compile(r"(VOLTAGE|ANGLE|BUSNAMES|BREAKER SUBSTATION)\b")


def read(files: list[File], draft: Draft) -> list[str]:
    """The ids of the monitored branches, from .mon files and their .sub files. Notes go to the draft."""
    subsystems = Subsystems(draft)
    for file in files:
        if file.suffix == ".sub":
            subsystems.read(file)
    lists = [file for file in files if file.suffix != ".sub"]
    if not lists:
        raise InputError(Problem(files[0].name, "", "holds no monitored branches; give the .mon file"))
    reader = _Reader(draft, subsystems, {file.base_name.lower() for file in files})
    for file in lists:
        reader.read(file)
    return reader.finish(lists[0])


class _Reader:
    def __init__(self, draft: Draft, subsystems: Subsystems, file_names: set[str]) -> None:
        self._draft = draft
        self._subsystems = subsystems
        self._file_names = file_names
        self._elements = elements = Elements(draft)
        self._ends = {leader: elements.ends(leader) for leader in elements.together if leader.startswith("branch:")}
        self._selections: dict[str, Statement] = {}
        self._named: set[str] = set()
        self._skipped: set[str] = set()
        self._missing: list[str] = []
        self._interfaces: list[str] = []
        self._not_applied: list[str] = []

    def read(self, file: File) -> None:
        rest = statements(file)
        has_begun = False
        for statement in rest:
            if statement.words.split()[0] in OPENERS:
                self._subsystems.define(statement, rest)
            elif statement.words != "END":
                has_begun = True
                self._take(statement, rest)
            elif has_begun and (after := next((one for one in rest if one.words != "END"), None)):
                self._draft.notes.append(f"{after.where} and what follows are after the file's END, and not used.")
                return

    def _take(self, statement: Statement, rest: Iterator[Statement]) -> None:
        words = statement.words.removeprefix("MONITOR ")
        if words in _BLOCKS:
            for member in _block(statement, rest):
                self._add(member, self._named)
        elif words.removesuffix(" BRANCH") == "SKIP":
            for member in _block(statement, rest):
                self._add(member, self._skipped)
        elif found := _INTERFACE.match(words):
            self._interfaces.append(found[1])
            _block(statement, rest)
        elif _NOT_APPLIED.match(words):
            self._not_applied.append(statement.written[:60])
        elif words.startswith("INCLUDE "):
            if self._file_names.isdisjoint(included(statement.written)):
                raise _unreadable(statement, "a .sub or .mon file in the same folder, which includes no other")
        else:
            self._add(statement, self._named)

    def _add(self, statement: Statement, into: set[str]) -> None:
        words = statement.words.removeprefix("MONITOR ")
        if found := _ONE.fullmatch(words) or _BARE.fullmatch(words):
            try:
                into.update(self._elements.branch(*found.groups()))
            except LookupError as error:
                self._missing.append(f"{statement.where} ({error.args[0]})")
        elif into is self._named and (_ALL.fullmatch(words) or _SELECTION.fullmatch(words)):
            self._selections[words] = statement
            if len(self._selections) > MOST_SELECTIONS:
                raise InputError(Problem(statement.where, "", f"is past the limit of {MOST_SELECTIONS:,} selections"))
        else:
            example = "MONITOR BRANCH FROM BUS 1 TO BUS 2 CKT 1, with buses by number, or MONITOR BRANCHES IN AREA 1"
            raise _unreadable(statement, f"such as {example}")

    def _selected(self, words: str, statement: Statement) -> list[str]:
        """The leaders of the elements that a statement such as BRANCHES IN AREA 1 chooses."""
        leaders = list(self._ends)
        if found := _SELECTION.fullmatch(words):
            try:
                scope = self._subsystems.scope(found[2], statement.where, of_ties=not found[1])
            except LookupError as error:
                raise InputError(Problem(statement.where, "", error.args[0])) from error
            leaders = [leader for leader in leaders if scope.holds(self._ends[leader])]
        if "BREAKERS" in words.split()[:2]:
            leaders = [leader for leader in leaders if self._elements.names.rows[leader].cells.get("kind") == "switch"]
        return leaders

    def finish(self, file: File) -> list[str]:
        elements = self._elements
        leaders: set[str] = set()
        empty = []
        for words, statement in self._selections.items():
            leaders.update(found := self._selected(words, statement))
            empty += [statement.written[:60]] * (not found)
        leaders -= set(map(elements.leader, self._skipped))
        chosen = self._named.union(*(elements.together[leader] for leader in leaders))
        if not chosen:
            causes = some([*self._missing, *empty])
            raise InputError(Problem(file.name, "", f"monitors no branch of the case{f': {causes}' * bool(causes)}"))
        for what, listed in [
            ("branches that the case lacks", self._missing),
            ("statements that find no branch", empty),
            ("interfaces that are not applied", self._interfaces),
            ("statements that are not applied", self._not_applied),
        ]:
            if listed:
                self._draft.notes.append(f"{file.base_name}: {what}: {some(listed)}.")
        self._draft.notes += sorted(elements.names.notes)
        return [row.cells["id"] for label, row in elements.names.rows.items() if label in chosen]


def _block(opening: Statement, rest: Iterator[Statement]) -> list[Statement]:
    members: list[Statement] = []
    for statement in rest:
        if statement.words == "END":
            return members
        if _INTERFACE.match(statement.words.removeprefix("MONITOR ")):
            break
        members.append(statement)
    raise InputError(Problem(opening.where, "", f"{opening.written[:60]!r} has no END"))


def _unreadable(statement: Statement, expected: str) -> InputError:
    return InputError(Problem(statement.where, "", f"cannot read {statement.written[:60]!r}: expected {expected}"))
