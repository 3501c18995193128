"""The lines of PSS/E's .con, .sub and .mon files as statements."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PureWindowsPath

from adequa.formats.readers.text import File
from adequa.model.cancellation import check_wanted

_WORD = re.compile(r"""'([^']*)'|"([^"]*)"|(/.*)|([^\s'"/,]+)""")
_REMARK = re.compile(r"(?:COM|BUSNUMBERS|ECHO)\b|#|@?!")
_INCLUDED = re.compile(r"""^[ \t]*+INCLUDE[ \t]++['"]?([^'"\n]+?\.(?:sub|mon))\b""", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class Statement:
    where: str
    words: str  # In capitals, one blank apart. A blank inside quotes is an underscore.
    written: str


def included(text: str) -> list[str]:
    """The names of the .sub and .mon files that it includes."""
    return [PureWindowsPath(name).name.lower() for name in _INCLUDED.findall(text)]


def statements(file: File) -> Iterator[Statement]:
    for line, text in enumerate(file.text.replace("\xa0", " ").split("\n"), start=1):
        check_wanted()
        words = [(a or b or d).strip().replace(" ", "_") for a, b, comment, d in _WORD.findall(text) if not comment]
        if (joined := " ".join(words).upper()).strip() and not _REMARK.match(joined):
            yield Statement(file.at(line), joined, text.strip())
