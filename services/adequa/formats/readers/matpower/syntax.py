"""The small part of MATLAB's grammar that case files use. Anything else is refused with its line."""

import re
from array import array
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from adequa.formats.readers.limits import DEEPEST_NESTING
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.cancellation import check_wanted
from adequa.model.errors import InputError, Problem

# An expression: its kind, and then its parts.
Node = tuple[Any, ...]

_BLANK = re.compile(r"(?:[ \t\xa0]++|\.\.\.[^\n]*+\n?|[%#][^\n]*+)*+")
_GAP = re.compile(r"(?:[\s;,]++|\.\.\.[^\n]*+|[%#][^\n]*+)*+")
_NUMBER = re.compile(r"(?:[0-9]++(?:\.(?![*/^']|\.\.)[0-9]*+)?|\.[0-9]++)(?:[eEdD][+-]?[0-9]++)?(?!\w)")
_NAME = re.compile(r"[A-Za-z]\w*+(?:\.[A-Za-z]\w*+)*+", re.ASCII)
_STRING = re.compile(r"""'(?:[^'\n]|'')*+'|"(?:[^"\n\\]|""|\\.)*+\"""")
_PLAIN_ROW = re.compile(r"[-+0-9.eE \t,]++(?=[;\n\]%])")
_HEADER = re.compile(r"function\b\s*+(?:\[([^\]]*+)\]|(\w++))\s*+=[^\n;%#]*+")
_OUTPUTS = re.compile(r"\[((?:[\w~ \t,]++|\.\.\.[^\n]*+\n)*+)\]\s*+=\s*+(\w++)(?:\(\))?")
_BLOCK_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)
# Binary operators, from the loosest to the tightest.
_LEVELS = [
    re.compile(pattern) for pattern in (r"\|\|", "&&", r"\|(?!\|)", "&(?!&)", "[<>=~!]=|[<>]", ":", "[-+]", r"\.?[*/]")
]
_POWER = re.compile(r"\.?\^")
_TRANSPOSE = re.compile(r"\.?'")
_UNARY = re.compile(r"[-+]|[~!](?!=)")
_ENDS_BLOCK = ("end", "endif", "endfunction", "else", "elseif", "function")


@dataclass
class Statement:
    at: int
    kind: str  # assign, outputs, if, or a bare name.
    parts: tuple[Any, ...] = ()


class Parser:
    def __init__(self, file: File) -> None:
        self._file = file
        self._text = file.text + "\n"
        self._at = 0
        self._depth = 0
        self._line_ends = array("q", (found.start() for found in re.finditer("\n", self._text)))
        self._in_list = False
        self.outputs: list[str] = []
        if "%{" in self._text or "#{" in self._text:
            self._blank_block_comments()

    def line(self, at: int) -> int:
        return min(bisect_left(self._line_ends, at) + 1, len(self._line_ends))

    def refusal(self, at: int, reason: str) -> InputError:
        start = self._text.rfind("\n", 0, at) + 1
        written = " ".join(self._text[max(start, at - 30) : at + 50].split("\n")[0].split())
        return InputError(Problem(self._file.at(self.line(at)), "", f"cannot read {written!r}: {reason}"))

    def program(self) -> list[Statement]:
        self._take(_GAP)
        if header := self._take(_HEADER):
            self.outputs = re.findall(r"\w+", header[1] or header[2] or "")
        statements, last = self._block()
        if last in ("end", "endfunction") and header:
            self._take(_GAP)
            last = found[0] if (found := _NAME.match(self._text, self._at)) else self._text[self._at : self._at + 1]
        # Further functions do nothing unless they are called, and a call is refused.
        if last and not (last == "function" and header):
            raise self.refusal(self._at, f"{last} is out of place")
        return statements

    def _blank_block_comments(self) -> None:
        pieces = []
        depth = 0
        done = 0
        for mark in _BLOCK_MARK.finditer(self._text):
            if mark[1] == "{" and (depth := depth + 1) == 1:
                pieces.append(self._text[done : mark.start()])
                done = mark.start()
            elif mark[1] == "}" and depth and (depth := depth - 1) == 0:
                pieces.append(re.sub(r"[^\n]", " ", self._text[done : mark.end()]))
                done = mark.end()
        if depth:
            raise self.refusal(done, "the block comment never ends")
        self._text = "".join([*pieces, self._text[done:]])

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found

    def _next_is(self, text: str) -> bool:
        self._take(_BLANK)
        found = self._text.startswith(text, self._at)
        self._at += found * len(text)
        return found

    @contextmanager
    def _inside(self, *, in_list: bool) -> Iterator[None]:
        if self._depth == DEEPEST_NESTING:
            raise self.refusal(self._at, f"it is nested more than the limit of {DEEPEST_NESTING} deep")
        outer = self._in_list
        self._in_list = in_list
        self._depth = self._depth + 1
        yield
        self._in_list = outer
        self._depth = self._depth - 1

    def _block(self) -> tuple[list[Statement], str]:
        """The statements up to a keyword or the end of the file, and that keyword."""
        statements: list[Statement] = []
        while self._take(_GAP) and (at := self._at) < len(self._text):
            if outputs := self._take(_OUTPUTS):
                names = re.findall(r"\w+|~", re.sub(r"\.\.\..*", "", outputs[1]))
                statement = Statement(at, "outputs", (names, outputs[2]))
            elif not (name := self._take(_NAME)):
                raise self.refusal(at, "a statement must begin with a name")
            elif name[0] in _ENDS_BLOCK:
                return statements, name[0]
            else:
                statement = self._if(at) if name[0] == "if" else self._assignment(at, name[0])
            self._take(_BLANK)
            if self._text[self._at : self._at + 1] not in ";,\n":
                raise self.refusal(self._at, "the statement should end here")
            statements.append(statement)
        return statements, ""

    def _if(self, at: int) -> Statement:
        branches = []
        keyword = "elseif"
        with self._inside(in_list=False):
            while keyword in ("elseif", "else"):
                condition = self._expression() if keyword == "elseif" else ("number", 1.0)
                body, keyword = self._block()
                branches.append((condition, body))
        if keyword not in ("end", "endif"):
            raise self.refusal(at, "it has no end")
        return Statement(at, "if", tuple(branches))

    def _assignment(self, at: int, name: str) -> Statement:
        indices = self._arguments() if self._next_is("(") else None
        if name in ("return", "define_constants") and not indices:
            return Statement(at, name)
        if not self._next_is("=") or self._text.startswith("=", self._at):
            reason = "only assignments are understood. Load the case in MATPOWER and write it again with savecase"
            raise self.refusal(at, reason)
        return Statement(at, "assign", (name, indices, self._expression()))

    def _expression(self, level: int = 0) -> Node:
        """A run of operators of one level is one flat node, so that its length costs no depth."""
        node = self._unary(with_power=True)
        for own in range(len(_LEVELS) - 1, level - 1, -1):
            rest = []
            while operator := self._operator(_LEVELS[own]):
                rest.append((operator, self._expression(own + 1)))
            if rest:
                node = ("range" if rest[0][0] == ":" else "chain", node, rest)
        return node

    def _operator(self, pattern: re.Pattern[str]) -> str:
        before = self._at
        self._take(_BLANK)
        spaced = self._at > before
        found = self._take(pattern)
        # In a list, `1 -2` is two numbers, and `1 - 2` and `1-2` are one.
        if not found or (self._in_list and spaced and found[0] in "+-" and self._text[self._at] not in " \t"):
            self._at = before
            return ""
        return found[0]

    def _unary(self, *, with_power: bool) -> Node:
        self._take(_BLANK)
        if sign := self._take(_UNARY):
            with self._inside(in_list=self._in_list):
                return ("unary", sign[0], self._unary(with_power=with_power))
        node = self._primary()
        rest: list[tuple[str, Node]] = []
        while with_power:
            if self._take(_TRANSPOSE):
                rest.append(("'", ("number", 0.0)))
            elif operator := self._operator(_POWER):
                rest.append((operator, self._unary(with_power=False)))
            else:
                break
        return ("chain", node, rest) if rest else node

    def _primary(self) -> Node:
        at = self._at
        if found := self._take(_NUMBER):
            return ("number", float(found[0].lower().replace("d", "e")))
        if found := self._take(_STRING):
            return ("text", found[0][1:-1].replace(found[0][0] * 2, found[0][0]))
        if found := self._take(_NAME):
            after = self._at
            if (not self._in_list or self._text[after] == "(") and self._next_is("("):
                return ("name", found[0], self._arguments(), at)
            self._at = after
            return ("name", found[0], None, at)
        for opening, closing in ("[]", "{}"):
            if self._next_is(opening):
                return self._list(at, closing)
        if not self._next_is("("):
            raise self.refusal(at, "a number, a name or a bracket is expected")
        with self._inside(in_list=False):
            node = self._expression()
        if not self._next_is(")"):
            raise self.refusal(at, "the bracket is not closed")
        return node

    def _arguments(self) -> list[Node]:
        at = self._at
        arguments = list[Node]()
        with self._inside(in_list=False):
            while not self._next_is(")"):
                if arguments and not self._next_is(","):
                    raise self.refusal(at, "the bracket is not closed")
                arguments.append(("all",) if self._next_is(":") else self._expression())
        return arguments

    def _list(self, at: int, closing: str) -> Node:
        """Rows of plain floats or of nodes, with where each starts."""
        rows = []
        starts = []
        text = self._text
        with self._inside(in_list=True):
            while self._take(_GAP) and not text.startswith(closing, self._at):
                if self._at == len(text):
                    raise self.refusal(at, f"the file ends before the closing {closing}")
                check_wanted()
                starts.append(self._at)
                check_rows(self._file.name, len(starts))
                rows.append(self._row(closing))
        self._at += 1
        return ("matrix" if closing == "]" else "cells", rows, starts)

    def _row(self, closing: str) -> list[Any]:
        if plain := _PLAIN_ROW.match(self._text, self._at):
            with suppress(ValueError):
                numbers = list(map(float, plain[0].replace(",", " ").split()))
                self._at = plain.end()
                return numbers
        nodes = []
        while True:
            nodes.append(self._expression())
            end = self._at
            self._next_is(",")
            self._take(_BLANK)
            if self._text[self._at : self._at + 1] in ("", ";", "\n", closing):
                return nodes
            if self._at == end:
                raise self.refusal(end, "a blank or a comma is expected between two values")
