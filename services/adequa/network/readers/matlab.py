"""The assignments of a MATLAB case file. The file is never executed, and a statement that is not a
plain assignment of literals is refused: skipping one could leave every load a thousand times too large."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from adequa.model.errors import InputError, Problem, refuse
from adequa.network.readers.text import File

_STRING = r"""'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*\""""
_NOISE = re.compile(rf"({_STRING})|^[ \t]*%\{{[ \t]*$.*?^[ \t]*%\}}[ \t]*$|[%#][^\n]*|(\.\.\.[^\n]*\n)", re.M | re.S)
# Stands for the end of a continued line, which counts as a line but does not end a row.
_CONTINUED = "\v"
_GAP = re.compile(r"[\s;,]*")
_FRAME = re.compile(r"function\b[^\n;]*|end(?:function)?\b|return\b")
_ASSIGNMENT = re.compile(
    rf"""(\w+)\.([\w.]+)\s*=[ \t\v]*(\[[^\]]*\]|\{{(?:{_STRING}|[^}}'"])*+\}}|{_STRING}|[-+\w.]+)[ \t\v]*(?=[;,\n]|$)"""
)


@dataclass(frozen=True)
class Literal:
    line: int
    text: str

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """A matrix's rows as words, with their line numbers."""
        line = self.line
        for text_line in self.text.strip("[]").split("\n"):
            for row in text_line.split(";"):
                if words := row.replace(",", " ").split():
                    yield line, words
                line += row.count(_CONTINUED)
            line += 1


def assignments(file: File) -> dict[str, Literal]:
    """What each field of the case's structure is set to."""
    text = _NOISE.sub(_without_noise, file.text)
    fields: dict[str, Literal] = {}
    problems, structure = [], None
    at, line = 0, 1

    def advance(to: int) -> None:
        nonlocal at, line
        line += text.count("\n", at, to) + text.count(_CONTINUED, at, to)
        at = to

    while (gap := _GAP.match(text, at)) and gap.end() < len(text):
        advance(gap.end())
        if (found := _ASSIGNMENT.match(text, at)) and structure in (None, found[1]):
            structure = found[1]
            if found[2] in fields:
                problems.append(Problem(file.at(line), found[2], f"was already set on line {fields[found[2]].line}"))
            advance(found.start(3))
            fields[found[2]] = Literal(line, found[3])
        elif not (found := _FRAME.match(text, at)):
            statement = text[at : at + 60].split("\n")[0].strip()
            message = (
                f"cannot read {statement!r}: only whole assignments of numbers, tables and text are understood. "
                "If the file is complete, load it in MATPOWER and write it again with savecase"
            )
            raise InputError(*problems, Problem(file.at(line), "", message))
        advance(found.end())
    refuse(problems)
    return fields


def _without_noise(found: re.Match[str]) -> str:
    """Keep strings and the count of lines; drop comments."""
    return found[1] or (_CONTINUED if found[2] else "\n" * found[0].count("\n"))
