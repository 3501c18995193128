"""PSS/E's contingency description (.con) files."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from math import comb

from adequa.formats.readers.lists.elements import BUS, ENDS, Elements
from adequa.formats.readers.lists.entries import Entry, as_rows
from adequa.formats.readers.lists.statements import Statement, statements
from adequa.formats.readers.lists.subsystems import OPENERS, Scope, Subsystems
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.draft import Draft, Row
from adequa.model.errors import InputError, Problem, some
from adequa.model.tables import ISOLATED_BUS

MOST_AUTOMATIC = 200_000
_OUT = "(?:OPEN|TRIP|DISCONNECT|REMOVE|BLOCK)"
_BRANCH = re.compile(rf"{_OUT} (?:BRANCH|LINE|TRANSFORMER|THREEWINDING|3WINDING) (FROM|AT) {ENDS}")
_SKIPPED = re.compile(rf"(?:(?:BRANCH|LINE) )?(?:FROM )?{ENDS}")
_UNIT = re.compile(rf"{_OUT} (?:UNIT|MACHINE) (\S+) (?:FROM|AT) {BUS}")
_WHOLE_BUS = re.compile(rf"{_OUT} BUS (\d+)")
_LINK = re.compile(rf"{_OUT} (?:TWOTERMDC|DCLINE|VSCDC|DC) (\S+)")
# Actions of the format that are not outages of generators, branches or links.
_OTHER = re.compile(
    r"(SET|CHANGE|ALTER|MODIFY|INCREASE|RAISE|DECREASE|REDUCE|MOVE|CLOSE|ADD)\b"
    rf"|{_OUT} (LOAD|SHUNT|SWSHUNT|FACTS|MULTITERMDC|INDUCTIONMACHINE)\b"
)
_DISPATCH = re.compile(r"(?:^| )(?:DEFAULT )?DISPATCH(?: UP| DOWN| FIRSTLEVEL)*$")
_AUTOMATIC = re.compile(r"(SINGLE|DOUBLE) (BRANCH|LINE|TIE|UNIT|MACHINE|BUS) (?:IN|FROM) (\S+ \S.*)")
_ANY_AUTOMATIC = re.compile(r"(SINGLE|DOUBLE|BUSDOUBLE|PARALLEL) ")


def recognises(file: File) -> bool:
    opening = r"^[ \t]*(?:CONTINGENCY[ \t]+[^,;\s]|(?:SINGLE|DOUBLE)[ \t]+\w+[ \t]+(?:IN|FROM)[ \t])"
    return bool(re.search(opening, file.text, re.I | re.M)) or file.suffix == ".con"


def read(file: File, draft: Draft, subsystems: Subsystems) -> list[Row]:
    return _Reader(file, draft, subsystems).read()


class _Reader:
    def __init__(self, file: File, draft: Draft, subsystems: Subsystems) -> None:
        self._file = file
        self._draft = draft
        self._subsystems = subsystems
        self._elements = Elements(draft)
        self._names = self._elements.names
        self._rest = statements(file)
        self._entries: list[Entry] = []
        self._skipped: set[str] = set()
        self._isolated = {row.cells.get("id") for row in draft.tables["buses"] if row.cells.get("type") == ISOLATED_BUS}

    def read(self) -> list[Row]:
        automatic = []
        for statement in self._rest:
            first, *others = statement.words.split()
            if first == "CONTINGENCY" and others:
                self._add_contingency(statement)
            elif first in OPENERS:
                self._subsystems.define(statement, self._rest)
            elif _ANY_AUTOMATIC.match(statement.words):
                automatic.append(statement)
            elif statement.words == "SKIP":
                self._add_skips(statement)
            elif _DISPATCH.match(statement.words):
                self._pass_dispatch(statement)
            elif first == "INCLUDE" and re.search(r"\.(sub|mon)\b", statement.written, re.IGNORECASE):
                continue
            elif statement.words != "END":
                self._cannot_read(statement, "CONTINGENCY and a name")
        self._expand(automatic)
        self._draft.notes += sorted(self._names.notes)
        return as_rows(self._entries, self._draft)

    def _cannot_read(self, statement: Statement, expected: str) -> None:
        message = f"cannot read {statement.written[:60]!r}: expected {expected}"
        self._draft.problems.append(Problem(statement.where, "", message))

    def _block(self, opening: Statement, what: str) -> Iterator[Statement]:
        for statement in self._rest:
            if statement.words == "END":
                return
            yield statement
        self._draft.problems.append(Problem(opening.where, "", f"{what} has no END"))

    def _pass_dispatch(self, opening: Statement) -> None:
        self._names.notes.add("Dispatch blocks are not used: after each outage, all units are dispatched afresh.")
        for statement in self._block(opening, "the dispatch block"):
            if statement.words.startswith("CONTINGENCY "):
                self._cannot_read(statement, "the END of the dispatch block first")

    def _add_skips(self, opening: Statement) -> None:
        for statement in self._block(opening, "SKIP"):
            if not (found := _SKIPPED.fullmatch(statement.words)):
                self._cannot_read(statement, "a branch, as 1 TO 2 CKT 1")
                continue
            try:
                self._skipped.update(map(self._elements.leader, self._elements.branch(*found.groups())))
            except LookupError as error:
                self._names.notes.add(f"{statement.where}: nothing is skipped, since {error.args[0]}.")

    def _add_contingency(self, opening: Statement) -> None:
        name = opening.written[len("CONTINGENCY") :].strip()
        name = name[1:].split(name[0])[0] if name[:1] in ("'", '"') else re.split(r"\s/|/\*", name)[0]
        self._entries.append(entry := Entry(" ".join(name.split()), opening.where))
        check_rows(self._file.name, len(self._entries))
        for statement in self._block(opening, f"contingency {entry.name}"):
            if (action := _DISPATCH.sub("", statement.words)) != statement.words:
                self._pass_dispatch(statement)
            if _OTHER.match(action):
                entry.whole = False
            elif action:
                try:
                    labels = self._outage(action)
                except LookupError as error:
                    entry.missing.append(Problem(statement.where, "", error.args[0]))
                    continue
                if not labels:
                    self._cannot_read(statement, "an outage, with buses by number, or END")
                entry.members += self._members(labels)

    def _members(self, labels: list[str]) -> list[str]:
        elements = self._elements
        return [self._names.short(one) for label in labels for one in elements.together[elements.leader(label)]]

    def _outage(self, action: str) -> list[str]:
        """Nothing if it is no outage. Raises LookupError."""
        names = self._names
        if found := _BRANCH.fullmatch(action):
            if found[1] == "AT":
                names.notes.add("A contingency that opens one winding takes out the whole transformer.")
            return self._elements.branch(*found.groups()[1:])
        if found := _UNIT.fullmatch(action):
            return names.unit(found[2], found[1])
        if found := _WHOLE_BUS.fullmatch(action):
            return names.at_bus(found[1])
        return names.link(found[1]) if (found := _LINK.fullmatch(action)) else []

    def _expand(self, automatic: list[Statement]) -> None:
        made: dict[str, Entry] = {}
        unread = []
        for statement in automatic:
            if not (found := _AUTOMATIC.fullmatch(statement.words)):
                unread.append(statement.written[:60])
                continue
            try:
                scope = self._subsystems.scope(found[3], statement.where, of_ties=found[2] == "TIE")
            except LookupError as error:
                missing = [Problem(statement.where, "", error.args[0])]
                self._entries.append(Entry(statement.words, statement.where, missing=missing))
                continue
            if not (singles := self._singles(found[2], scope)):
                self._names.notes.add(f"{statement.where}: {statement.words} finds nothing in service.")
            order = 1 if found[1] == "SINGLE" else 2
            if (count := len(made) + comb(len(singles), order)) > MOST_AUTOMATIC:
                message = f"makes more than the limit of {MOST_AUTOMATIC:,} contingencies; use --method enumerate"
                raise InputError(Problem(statement.where, "", message))
            check_rows(self._file.name, len(self._entries) + count)
            for chosen in combinations(singles, order):
                name = f"{found[1]} {' + '.join(chosen)}"
                made[name] = Entry(name, statement.where, [one for own in chosen for one in singles[own]])
        self._entries += made.values()
        if unread:
            self._names.notes.add(f"{self._file.base_name}: automatic lists that are not expanded: {some(unread)}.")

    def _singles(self, kind: str, scope: Scope) -> dict[str, list[str]]:
        """By name, the members of each single outage of this kind in the subsystem."""
        found: dict[str, list[str]] = defaultdict(list)
        wanted = "generator:" if kind in ("UNIT", "MACHINE") else "" if kind == "BUS" else "branch:"
        for leader, labels in self._elements.together.items():
            ends = self._elements.ends(leader)
            is_on = any(self._names.rows[label].cells.get("in_service", True) for label in labels)
            is_connected = len(ends - self._isolated) >= (1 if leader.startswith("generator:") else 2)
            if not (is_on and is_connected and leader.startswith(wanted)):
                continue
            if kind == "BUS":
                for bus in sorted(ends & scope.buses):
                    found[f"BUS {bus}"] += self._members([leader])
            elif leader not in self._skipped and scope.holds(ends):
                found[self._names.short(leader)] = self._members([leader])
        return found
