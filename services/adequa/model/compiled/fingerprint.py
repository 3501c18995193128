"""A digest of everything that decides a kernel's machine code.

Numba reads a function's bytecode, and freezes the value of each global name that the bytecode uses.
The fingerprint follows the same names, into each subroutine and to each constant, in whatever module they stand.
So no list of files has to be kept, and an edit to a comment or to code that no kernel reaches compiles nothing.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.extending import is_jitted

# These files extend the compiler itself, so an edit to one may change any kernel.
COMPILER_SOURCES = (*sorted(Path(__file__).parent.glob("*.py")), Path(__file__).parents[1] / "bundles.py")
# Numba has its own code for the functions of these packages, so their names and the versions identify them.
_LIBRARIES = {"builtins", "cmath", "math", "numba", "numpy"}
# These are the settings of Numba, given as NUMBA_* variables, that change the code which it makes.
_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE", "USING_SVML")


def fingerprint(function: Callable[..., Any], signature: Any, processor: tuple[str, ...]) -> str:
    """The signature gives the types of the arguments, and with them the members of each bundle."""
    parts = [_compiler(), repr(processor), repr(signature), *_describe_function(function, seen=set())]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:32]


@cache
def _compiler() -> str:
    versions = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)
    settings = [getattr(numba.config, name) for name in _SETTINGS]
    sources = hashlib.sha256(b"".join(path.read_bytes() for path in COMPILER_SOURCES)).hexdigest()
    return repr((versions, settings, sources))


def _describe_function(function: Any, seen: set[object]) -> Iterator[str]:
    yield f"function {function.__module__}.{function.__qualname__}"
    if function in seen:
        return
    seen.add(function)
    names = _names_in(function.__code__)
    yield from _describe_code(function.__code__, function.__doc__, seen)
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield from _describe((function.__defaults__, enclosed), names, seen)
    yield from _describe_members(function.__globals__, names, seen)


def _describe_code(code: CodeType, docstring: str | None, seen: set[object]) -> Iterator[str]:
    """Line numbers, the docstring and the names of local variables are left out, since they change no result."""
    yield repr((code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames[: code.co_argcount]))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _describe_code(constant, None, seen)
        else:
            yield from _describe(None if constant is docstring else constant, [], seen)


def _names_in(code: CodeType) -> list[str]:
    """Return the names of the globals and attributes that the code uses, with those of its inner functions."""
    inner = [name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names_in(constant)]
    return [*code.co_names, *inner]


def _describe_members(namespace: dict[str, Any], names: list[str], seen: set[object]) -> Iterator[str]:
    for name in names:
        if name in namespace:
            yield name
            yield from _describe(namespace[name], names, seen)


def _describe(value: Any, names: list[str], seen: set[object]) -> Iterator[str]:
    """A module is described by those of its members that are among the `names` which the function uses."""
    if is_jitted(value):
        yield from _describe_function(value.py_func, seen)
    elif isinstance(value, ModuleType):
        yield f"module {value.__name__}"
        visit = (value, *names)
        if not _is_library(value.__name__) and visit not in seen:
            seen.add(visit)
            yield from _describe_members(vars(value), names, seen)
    elif isinstance(value, np.ndarray | np.generic):
        yield repr((type(value), value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, tuple):
        yield repr((type(value), len(value), getattr(value, "_fields", None)))
        for item in value:
            yield from _describe(item, names, seen)
    elif value is None or value is Ellipsis or isinstance(value, int | float | complex | str | bytes):
        yield repr(value)
    elif callable(value) and _is_library(getattr(value, "__module__", type(value).__module__)):
        yield f"library {getattr(value, '__module__', '')}.{getattr(value, '__name__', value)}"
    else:
        raise TypeError(f"A kernel names {value!r}, but the compile cache cannot tell when such a value changes.")


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES
