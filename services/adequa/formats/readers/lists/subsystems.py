"""PSS/E's subsystems: sets of buses, chosen by number, area, zone, owner or voltage."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from adequa.formats.readers.imported import groups_of
from adequa.formats.readers.lists.statements import Statement, statements
from adequa.formats.readers.text import NUMBER, File
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem

_RANGES = {"BUSES": "BUS", "AREAS": "AREA", "ZONES": "ZONE", "OWNERS": "OWNER", "KVRANGE": "KV"}
OPENERS = ("SUBSYSTEM", "SYSTEM")
_WHOLE_CASE = ("ALL", "SYSTEM", "ENTIRE", "WHOLE")


@dataclass(frozen=True)
class Scope:
    """The elements inside a subsystem, or its ties."""

    buses: set[str]
    beyond: set[str] | None  # For ties, where they lead.
    allowed: set[str]  # Every end is one of these.

    def holds(self, ends: set[str]) -> bool:
        if not ends <= self.allowed:
            return False
        if self.beyond is None:
            return ends <= self.buses
        return any(near != far for near in ends & self.buses for far in ends & self.beyond)


class Subsystems:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._defined: dict[str, set[str]] = {}
        buses = {row.cells["id"]: row.cells for row in draft.tables["buses"] if "id" in row.cells}
        self._all = set(buses)
        self._values = dict(groups_of(draft).of_buses)
        self._values["BUS"] = {name: float(name) for name in buses if NUMBER.fullmatch(name)}
        areas = {name: str(cells.get("area", "1")) for name, cells in buses.items()}
        self._values["AREA"] = {name: float(area) for name, area in areas.items() if NUMBER.fullmatch(area)}
        self._values["KV"] = {name: cells.get("base_kv", 0) for name, cells in buses.items()}

    def read(self, file: File) -> None:
        rest = statements(file)
        for first in rest:
            if first.words.split()[0] in OPENERS:
                self.define(first, rest)
            elif first.words != "END":
                raise InputError(Problem(first.where, "", f"cannot read {first.written[:60]!r}: expected SUBSYSTEM"))

    def define(self, first: Statement, rest: Iterator[Statement]) -> None:
        """Reads on to the subsystem's END. Selections add up, but in a JOIN those of different kinds intersect."""
        name, *others = first.words.split()[1:] or [""]
        words = deque(others)
        where = first.where
        chosen: set[str] = set()
        skipped: set[str] = set()
        join: dict[str, set[str]] | None = None
        while True:
            if not words:
                if (statement := next(rest, None)) is None:
                    raise InputError(Problem(first.where, "", f"subsystem {name} has no END"))
                where, words = statement.where, deque(statement.words.split())
            word = words.popleft()
            if word == "END" and join is None:
                self._defined[name] = chosen - skipped
                return
            if word == "END" and join is not None:
                chosen |= set.intersection(*join.values()) if join else set()
                join = None
            elif word == "JOIN" and join is None:
                join = {}
                if words and words[0] not in (*_RANGES, *_RANGES.values()):
                    words.popleft()
            elif word == "PARTICIPATE":
                # Shares of a transfer, which choose no bus.
                next((one for one in rest if one.words == "END"), None)
                words.clear()
            elif word in ("SKIP", "EXCEPT") and words:
                skipped |= self._select(words.popleft(), words, where)
            else:
                into = chosen if join is None else join.setdefault(_RANGES.get(word, word), set())
                into.update(self._select(word, words, where))

    def scope(self, selection: str, where: str, *, of_ties: bool) -> Scope:
        """For such as `SUBSYSTEM NAME`, or `AREA 1 TO AREA 5 IN KVRANGE 100 500`. Raises LookupError."""
        words = deque(selection.split())
        buses = self._buses(words, where)
        beyond = self._all - buses if of_ties else None
        allowed = self._all
        while words:
            word = words.popleft()
            if word == "TO" and of_ties and words:
                beyond = self._buses(words, where)
            elif word == "IN" and words:
                allowed = allowed & self._buses(words, where)
            elif word == "3WLOWVOLTAGE":
                self._draft.notes.append(f"{where}: 3WLOWVOLTAGE is not applied; a transformer goes by all its ends.")
            else:
                raise InputError(Problem(where, "", f"cannot read {word[:60]!r} after the subsystem"))
        return Scope(buses, beyond, allowed)

    def _buses(self, words: deque[str], where: str) -> set[str]:
        if (word := words.popleft()) not in OPENERS:
            return self._select(word, words, where)
        name = words.popleft() if words else ""
        if name in self._defined:
            return self._defined[name]
        if name not in _WHOLE_CASE:
            raise LookupError(f"subsystem {name} is not defined; give its .sub file with the list")
        self._draft.notes.append(f"No .sub file defines subsystem {name}, so it is taken as the whole case.")
        return self._defined.setdefault(name, self._all)

    def _select(self, word: str, words: deque[str], where: str) -> set[str]:
        kind = _RANGES.get(word, word)
        if kind not in _RANGES.values():
            raise InputError(Problem(where, "", f"cannot read {word[:60]!r}: expected BUS, AREA, ZONE, OWNER or KV"))
        if not self._values.get(kind):
            raise InputError(Problem(where, word, f"the case's buses have no {kind.lower()} numbers to choose by"))
        count = 2 if word in _RANGES else 1
        ends = [float(words.popleft()) for _ in range(count) if words and NUMBER.fullmatch(words[0])]
        if len(ends) < count:
            raise InputError(Problem(where, word, f"needs {'two numbers' if count == 2 else 'a number'}"))
        return {bus for bus, value in self._values[kind].items() if min(ends) <= value <= max(ends)}
