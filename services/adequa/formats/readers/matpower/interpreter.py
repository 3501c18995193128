"""Works out what a MATLAB case file assigns, without executing it. A statement that is not understood is
refused, never skipped: skipping one could leave every load a thousand times too large."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from adequa.formats.readers.limits import MOST_CELLS
from adequa.formats.readers.matpower.constants import DC_LINE, INDEX_FUNCTIONS
from adequa.formats.readers.matpower.fields import Field, Value
from adequa.formats.readers.matpower.syntax import Node, Parser, Statement
from adequa.formats.readers.text import File

_CONSTANTS = {"pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan}
_CONSTANTS |= {"true": True, "false": False}
_FUNCTIONS: dict[str, Callable] = {
    **{name: getattr(np, name) for name in ("sqrt", "abs", "exp", "log", "sin", "cos", "tan", "isinf", "isnan")},
    "acos": np.arccos,
    "asin": np.arcsin,
    "atan": np.arctan,
    "floor": np.floor,
    "ceil": np.ceil,
}
_OPERATORS: dict[str, Callable] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "max": np.fmax,
    "min": np.fmin,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    **dict.fromkeys(["~=", "!="], np.not_equal),
    **dict.fromkeys(["&", "&&"], np.logical_and),
    **dict.fromkeys(["|", "||"], np.logical_or),
}


class _UnreadableError(Exception):
    """Holds the reason, and the place if it is known more closely than the statement's."""


def variables(file: File) -> tuple[dict[str, Field], list[str]]:
    """By name, with a structure's fields as `mpc.bus`; and the names that the function returns."""
    parser = Parser(file)
    machine = _Machine(parser, MOST_CELLS + 20 * len(file.text))
    with np.errstate(all="ignore"):
        machine.run(parser.program())
    return machine.variables, parser.outputs


def _matrix(value: Any) -> np.ndarray:
    if isinstance(value, str | list):
        raise _UnreadableError("text and cell arrays cannot be computed with")
    return np.atleast_2d(value)


def _scalar(value: Value) -> float:
    if _matrix(value).size != 1:
        raise _UnreadableError("a single number is expected")
    return float(_matrix(value).item())


def _count(number: float) -> int:
    if not (0 <= number <= MOST_CELLS and number == int(number)):
        raise _UnreadableError(f"a size must be a whole number up to {MOST_CELLS:,}, not {number:g}")
    return int(number)


class _Machine:
    def __init__(self, parser: Parser, most_work: int) -> None:
        self._parser = parser
        self._work_left = most_work
        self.variables: dict[str, Field] = {}
        self._ends: list[int] = []

    def run(self, statements: list[Statement]) -> bool:
        """False once the file has returned."""
        for statement in statements:
            try:
                if statement.kind == "return" or not self._do(statement):
                    return False
            except _UnreadableError as error:
                reason, at, *_ = (*error.args, statement.at)
                raise self._parser.refusal(at, reason) from None
        return True

    def _do(self, statement: Statement) -> bool:
        if statement.kind == "if":
            for condition, body in statement.parts:
                if (truth := _matrix(self._value(condition))).size and truth.all():
                    return self.run(body)
        elif statement.kind == "define_constants":
            for constants in INDEX_FUNCTIONS.values():
                self._define(constants)
        elif statement.kind == "outputs":
            names, function = statement.parts
            if len(names) > len(numbers := INDEX_FUNCTIONS.get(function, {}).values()):
                raise _UnreadableError(f"only {', '.join(INDEX_FUNCTIONS)} can give several values")
            self._define(dict(zip(names, numbers, strict=False)))
        else:
            self._assign(self._parser.line(statement.at), *statement.parts)
        return True

    def _define(self, numbers: dict[str, int], prefix: str = "") -> None:
        self.variables |= {prefix + name: Field(np.array([[number * 1.0]])) for name, number in numbers.items()}

    def _spend(self, *shape: int) -> None:
        self._work_left -= math.prod(shape)
        if math.prod(shape) > MOST_CELLS or max(shape) > MOST_CELLS or self._work_left < 0:
            raise _UnreadableError(f"it computes more than the limit of {MOST_CELLS:,} numbers")

    def _assign(self, line: int, name: str, indices: list[Node] | None, node: Node) -> None:
        if indices is not None:
            self._assign_part(line, name, indices, node)
            return
        field = Field("", line)
        if node[0] == "matrix":
            field.value, field.widths = self._stacked(node[1], may_be_ragged=True)
            if len(field.value) == len(node[2]):
                field.row_lines = [self._parser.line(at) for at in node[2]]
        elif not (node[0] == "name" and node[1] in ("struct", "idx_dcline") and not node[2]):
            field.value = self._value(node)
        if "." not in name or node[0] == "name" or not np.size(field.value if node[0] == "matrix" else 1):
            self._spend(len(self.variables))
            self.variables = {own: kept for own, kept in self.variables.items() if not own.startswith(f"{name}.")}
        self.variables[name] = field
        if node[:2] == ("name", "idx_dcline"):
            self._define(DC_LINE, f"{name}.")

    def _assign_part(self, line: int, name: str, indices: list[Node], node: Node) -> None:
        field = self.variables.get(name) or Field(np.zeros((0, 0)), line)
        old = _matrix(field.value)
        new = _matrix(self._value(node))
        self._spend(*old.shape)
        if field.widths or len(indices) != 2:
            raise _UnreadableError("only a row and a column of a regular table can be assigned to")
        rows, columns = self._positions(indices, old.shape)
        if node[:2] == ("matrix", []):
            axis, gone = (0, rows) if indices[1] == ("all",) else (1, columns)
            if ("all",) not in indices or (gone >= old.shape[axis]).any():
                raise _UnreadableError("only whole rows or columns that exist can be removed")
            lines = np.delete(field.row_lines, gone).tolist() if axis == 0 and field.row_lines else field.row_lines
            self.variables[name] = Field(np.delete(old, gone, axis), line, lines)
            return
        if not any(old.shape):
            rows, columns = (
                np.arange(size) if index == ("all",) else chosen
                for index, size, chosen in zip(indices, new.shape, (rows, columns), strict=True)
            )
        shape = len(rows), len(columns)
        if new.size != 1 and new.shape != shape and not (1 in shape and new.shape == shape[::-1]):
            raise _UnreadableError(
                f"{new.shape[0]} by {new.shape[1]} values do not fit {shape[0]} by {shape[1]} places"
            )
        size = max(len(old), rows.max(initial=-1) + 1), max(old.shape[1], columns.max(initial=-1) + 1)
        self._spend(*size)
        self._spend(*shape)
        grown = np.zeros(size, np.result_type(old, new))
        grown[: len(old), : old.shape[1]] = old
        grown[np.ix_(rows, columns)] = new if new.size == 1 else new.reshape(shape)
        self.variables[name] = Field(grown, line, field.row_lines if len(grown) == len(old) else ())

    def _positions(self, indices: list[Node], sizes: tuple[int, ...]) -> list[np.ndarray]:
        found = []
        for index, size in zip(indices, sizes, strict=True):
            self._ends.append(size)
            chosen = np.arange(1.0, size + 1) if index == ("all",) else _matrix(self._value(index)).ravel("F")
            self._ends.pop()
            chosen = np.flatnonzero(chosen) + 1 if chosen.dtype == bool else chosen
            if not ((chosen >= 1) & (chosen <= MOST_CELLS) & (chosen == np.floor(chosen))).all():
                raise _UnreadableError("an index must be a whole number from 1")
            found.append(chosen.astype(np.int64) - 1)
        return found

    def _value(self, node: Node) -> Value:
        kind = node[0]
        if kind == "number":
            return np.array([[node[1]]])
        if kind == "text":
            return node[1]
        if kind == "name":
            return self._named(*node[1:])
        if kind == "matrix":
            return self._stacked(node[1])[0]
        if kind == "cells":
            return [[self._value(("number", one) if isinstance(one, float) else one) for one in row] for row in node[1]]
        if kind == "unary":
            operand = _matrix(self._value(node[2]))
            self._spend(*operand.shape)
            return operand == 0 if node[1] in "~!" else operand * (-1.0 if node[1] == "-" else 1.0)
        if kind == "range" and len(node[2]) <= 2:
            first, *step, last = (_scalar(self._value(part)) for part in (node[1], *(part for _, part in node[2])))
            by = step[0] if step else 1.0
            self._spend(count := _count(max(np.floor((last - first) / by + 1e-10) + 1, 0) if by else 0))
            return first + by * np.arange(count)[None]
        if kind != "chain":
            raise _UnreadableError("the colon is out of place")
        value = self._value(node[1])
        for operator, operand in node[2]:
            value = _matrix(value).T if operator == "'" else self._combined(operator, value, self._value(operand))
        return value

    def _combined(self, operator: str, first: Value, second: Value) -> np.ndarray:
        left = _matrix(first)
        right = _matrix(second)
        by_element = {"*": 1 in (left.size, right.size), "/": right.size == 1, "^": left.size == right.size == 1}
        if not by_element.get(operator, True):
            raise _UnreadableError(f"matrix algebra is not understood; for each element, write .{operator}")
        if any(one != other and 1 not in (one, other) for one, other in zip(left.shape, right.shape, strict=True)):
            raise _UnreadableError(f"the sizes on the two sides of {operator} differ")
        self._spend(*np.broadcast_shapes(left.shape, right.shape))
        return _OPERATORS[operator.lstrip(".")](left * 1.0, right * 1.0)

    def _stacked(self, rows: list[list[Any]], *, may_be_ragged: bool = False) -> tuple[np.ndarray, list[int]]:
        """The matrix, and each row's length if they differ."""
        plain: list[list[Any]] = []
        for row in rows:
            if isinstance(row[0], float):
                plain.append(row)
            elif parts := [part for node in row if (part := _matrix(self._value(node))).size]:
                if len({len(part) for part in parts}) > 1:
                    raise _UnreadableError("the parts of a row differ in height")
                # Lists cost more than arrays do.
                self._spend(4 * sum(part.size for part in parts))
                plain += np.hstack(parts).tolist()
        widths = [len(row) for row in plain]
        if len(set(widths)) <= 1:
            return np.array(plain).reshape(len(plain), max(widths, default=0)), []
        if not may_be_ragged:
            raise _UnreadableError("the rows differ in length")
        self._spend(len(plain), most := max(widths))
        return np.array([row + [math.nan] * (most - len(row)) for row in plain]), widths

    def _named(self, name: str, arguments: list[Node] | None, at: int) -> Value:
        if name in self.variables:
            field = self.variables[name]
            if field.widths:
                raise _UnreadableError(f"the rows of {name} differ in length", at)
            return self._part(_matrix(field.value), arguments) if arguments else field.value
        if not arguments and (name in _CONSTANTS or (name == "end" and self._ends)):
            return np.array([[_CONSTANTS[name] if name in _CONSTANTS else float(self._ends[-1])]])
        known = name in _FUNCTIONS or name in ("find", "zeros", "ones", "size", "length", "min", "max", "sum")
        if arguments and known:
            values = [_matrix(self._value(argument)) for argument in arguments]
            self._spend(sum(value.size for value in values))
            if (result := self._called(name, values)) is not None:
                return np.atleast_2d(result)
        reason = f"{name} is not understood. If the file is sound, load it in MATPOWER and write it again with savecase"
        raise _UnreadableError(reason, at)

    def _called(self, name: str, values: list[np.ndarray]) -> Any:
        first = values[0]
        count = len(values)
        if name in _FUNCTIONS and count == 1:
            return _FUNCTIONS[name](first * 1.0)
        if name in ("zeros", "ones") and count == 2:
            self._spend(*(shape := [_count(_scalar(value)) for value in values]))
            return np.full(shape, float(name == "ones"))
        if name in ("min", "max") and count == 2:
            return self._combined(name, *values)
        if name == "size" and count == 2 and _scalar(values[1]) in (1, 2):
            return float(first.shape[int(_scalar(values[1])) - 1])
        if count == 1 and name == "length":
            return float(max(first.shape) if first.size else 0)
        if count == 1 and name == "sum":
            return (first * 1.0).sum(axis=int(len(first) == 1))
        if count == 1 and name == "find":
            found = np.flatnonzero(first.ravel("F")) + 1.0
            return found[None] if len(first) == 1 else found[:, None]
        return None

    def _part(self, whole: np.ndarray, indices: list[Node]) -> np.ndarray:
        sizes = whole.shape if len(indices) == 2 else (whole.size,)
        if len(indices) > 2 or (len(indices) == 1 and 1 not in whole.shape):
            raise _UnreadableError("a table needs a row and a column")
        positions = self._positions(indices, sizes)
        if any((chosen >= size).any() for chosen, size in zip(positions, sizes, strict=True)):
            raise _UnreadableError(f"an index is past the table's {whole.shape[0]} rows and {whole.shape[1]} columns")
        self._spend(*map(len, positions))
        if len(indices) == 2:
            return whole[np.ix_(*positions)]
        chosen = whole.ravel()[positions[0]]
        return chosen[None] if len(whole) == 1 and indices[0] != ("all",) else chosen[:, None]
