"""Kernels: functions that Numba compiles to machine code on first use, and that are then kept on disk.

A kernel allocates nothing. Its caller passes every array that it needs, which spares it the counting of references.

Each use of a private part of Numba in this package states what it gains, in CPU time on an AMD EPYC.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

# The version is checked first, since the other modules may not even import under another Numba.
from adequa.model.compiled.numba_version import NUMBA_SERIES

# isort: split
from adequa.model.compiled.cache import KernelCache, cache_folder
from adequa.model.compiled.subroutines import Subroutine

__all__ = ["NUMBA_SERIES", "cache_folder", "kernel", "subroutine"]

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    # Without Numba's run-time library of reference counts, compiling takes 37 s in place of 47 s.
    # `KernelCache` relies on this too: code that needs that library would crash when it is loaded from there.
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    # Sums may be regrouped for vector instructions. Infinities keep their meaning.
    "fastmath": {"contract", "reassoc"},
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Other kernels may call it too."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call. It is compiled and cached as a part of them."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    return cast(Function, Subroutine(function, _OPTIONS))
