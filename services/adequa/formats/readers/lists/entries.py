"""Contingencies as a list's reader finds them, and which of them the case can take."""

from dataclasses import dataclass, field

from adequa.model.draft import Draft, Row
from adequa.model.errors import Problem, some


@dataclass
class Entry:
    name: str
    where: str
    members: list[str] = field(default_factory=list)
    whole: bool = True  # Every action in it is modelled.
    missing: list[Problem] = field(default_factory=list)  # What it names and the case lacks.


def as_rows(entries: list[Entry], draft: Draft) -> list[Row]:
    """A list with nothing left is refused, since it is likely another case's."""
    kept = [one for one in entries if one.whole and one.members and not one.missing]
    stale = [one for one in entries if one.missing]
    if partial := [one.name for one in entries if not one.missing and not (one.whole and one.members)]:
        draft.notes.append(f"Contingencies left out, since they are not just outages: {some(partial)}.")
    if stale and not kept:
        draft.problems += [one.missing[0] for one in stale[:20]]
    elif stale:
        draft.notes.append(stale_note({one.name: one.missing[0].message for one in stale}))
    return [Row(one.where, {"id": one.name, "members": ";".join(dict.fromkeys(one.members))}) for one in kept]


def stale_note(reasons: dict[str, str]) -> str:
    named = some(f"{name} ({reason})" for name, reason in reasons.items())
    return f"Contingencies left out, since they name what is not in the case: {named}."
