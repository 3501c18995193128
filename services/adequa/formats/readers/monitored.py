"""A .mon file among a study's options, resolved on the caller's side into the ids of branches."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from adequa.formats.readers import CaseLike, as_case, formats
from adequa.formats.readers.imported import NetworkDraft, groups_of
from adequa.formats.readers.lists import mon
from adequa.formats.readers.lists.companions import read_with_companions
from adequa.formats.readers.text import File
from adequa.model.case import Case
from adequa.network.monitoring import is_mon_file


def has_mon_file(options: Mapping[str, Any]) -> bool:
    return any(map(is_mon_file, _words(options.get("monitored"))))


def with_mon_files_read(source: CaseLike, options: Mapping[str, Any]) -> tuple[CaseLike, dict[str, Any]]:
    """The case with the files' warnings, and the options with ids in place of the files."""
    if isinstance(options.get("monitored"), Iterator):
        # It can be gone through only once.
        options = {**options, "monitored": list(options["monitored"])}
    if not has_mon_file(options):
        return source, dict(options)
    case = source if isinstance(source, Case) else as_case(source)
    words = []
    for word in _words(options["monitored"]):
        if is_mon_file(word) and word not in case.branches.position:
            ids, notes = read_mon(case, read_with_companions(Path(word)))
            case = replace(case, notes=(*case.notes, *notes))
            words += ids
        else:
            words.append(word)
    has_all = set(words) == set(case.branches.id)
    return case, {**options, "monitored": None if has_all else list(dict.fromkeys(words))}


def read_mon(case: Case, file: File) -> tuple[list[str], list[str]]:
    """The monitored branches, and the warnings. The file may be an archive with the .sub file in it too."""
    draft = NetworkDraft(case.title, tables=NetworkDraft.of(case).tables, groups=groups_of(case))
    return mon.read(formats.sheets(file), draft), draft.notes


def _words(monitored: Any) -> list[str]:
    """A path with a comma in it stays whole."""
    if monitored is None:
        return []
    is_one = isinstance(monitored, str) or not isinstance(monitored, Iterable)
    words = []
    for part in map(str, [monitored] if is_one else monitored):
        words += (
            [part]
            if is_mon_file(part) and _exists(part)
            else [word.strip() for word in part.split(",") if word.strip()]
        )
    return words


def _exists(name: str) -> bool:
    with suppress(OSError):  # A long list of ids is too long for a file's name.
        return Path(name).exists()
    return False
