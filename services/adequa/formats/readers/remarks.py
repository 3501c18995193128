"""The warnings that a converted case carries with it. They describe the case as it was written."""

import re
from collections.abc import Mapping
from dataclasses import replace

from adequa.model.case import Case

_EARLIER = "When this case was converted, before it was changed: "
# Every study works this out afresh, but older versions wrote it down.
_WORKED_OUT = re.compile(r"[0-9,]+ wind and solar units have no series")
# These say what the case lacked, which a change may have supplied.
_LACKED = (
    "Components that no row of the outage table covers",
    "Components whose rate by length is not used",
    "Areas with no hourly load",
)


def mark(case: Case) -> str:
    """The letter keeps a spreadsheet from taking it for a number."""
    return f"h{case.hash[:12]}"


def is_kept(note: str) -> bool:
    return not _WORKED_OUT.match(note)


def revised(case: Case, marks: Mapping[str, str]) -> Case:
    """`marks` has, for each note that `convert` wrote, the case that it was about."""
    stale = {note for note, then in marks.items() if then != mark(case) and not note.startswith(_EARLIER)}
    if not stale:
        return case
    kept = (
        note for note in case.notes if not (note in stale and note.startswith(_LACKED) and _lacks_nothing(case, note))
    )
    return replace(case, notes=tuple(_EARLIER * (note in stale) + note for note in kept))


def _lacks_nothing(case: Case, note: str) -> bool:
    if note.startswith("Areas"):
        return bool(len(case.profile))
    listed = note.partition(": ")[2].removesuffix(".").split(", ")
    components = case.components
    return set(listed) <= set(components.id[components.failure_rate > 0])
