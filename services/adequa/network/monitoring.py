"""The choice of monitored branches, whose ratings are the only ones enforced."""

import math
from dataclasses import replace

import numpy as np

from adequa.model.arrays import Flags
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem


def monitored_branches(case: Case, words: str) -> set[str]:
    """The ids of all that any of the words names: "L7,kv:230,area:1"."""
    given = dict.fromkeys(word.strip() for word in words.split(","))
    ids = {word for word in given if word in case.branches.position}
    return ids | {name for word in given if word not in ids for name in case.branches.id[_named(case, word)]}


def is_mon_file(word: str) -> bool:
    return word.lower().endswith(".mon")


def with_ratings_of(case: Case, monitored: set[str]) -> Case:
    branches = case.branches
    is_monitored = np.array([name in monitored for name in branches.id], dtype=bool)
    return replace(case, branches=replace(branches, rate_mw=np.where(is_monitored, branches.rate_mw, 0)))


def _named(case: Case, word: str) -> Flags:
    ends = np.array([case.from_bus, case.to_bus])
    kind, _, value = word.partition(":")
    if is_mon_file(word):
        raise _refusal(f"{word}: a .mon file is read where the command or the function runs, and never by a server")
    if kind == "area":
        named = (case.buses.area[ends] == value).any(axis=0)
        fault = f"no branch has an end in area {value}"
    elif kind == "kv":
        named = (case.buses.base_kv[ends] >= _kilovolts(value)).all(axis=0)
        fault = f"no branch has a base_kv of {value} or more at both ends"
    else:
        raise _refusal(f"there is no branch {word}; give ids, or words such as kv:230 and area:1")
    if not named.any():
        raise _refusal(fault)
    return named


def _kilovolts(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value >= 0:
        raise _refusal(f"kv: needs a voltage, as in kv:230, not {text!r}")
    return value


def _refusal(message: str) -> InputError:
    return InputError(Problem("", "monitored", message))
