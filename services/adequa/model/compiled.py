"""Kernels: functions that Numba compiles to machine code on first use, and keeps on disk.

A kernel allocates nothing. Its caller passes every array that it needs, which spares it the counting of references.
"""

import gc
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import caching, codegen, compiler, registry

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
# Sums may be regrouped for vector instructions. Infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nopython": True,
    "nogil": True,
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc"},
}


def kernel(function: Function) -> Function:
    """For a function that Python calls. Other kernels may call it too."""
    return function if numba.config.DISABLE_JIT else _Kernel(function)  # type: ignore[attr-defined, return-value]


def subroutine(function: Function) -> Function:
    """For a function that only kernels call. It is compiled and cached as a part of them."""
    return function if numba.config.DISABLE_JIT else _Subroutine(function)  # type: ignore[attr-defined, return-value]


class _Subroutine(registry.CPUDispatcher):
    def __init__(self, function: Callable[..., Any]) -> None:
        options = _OPTIONS | {"no_cpython_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=_SubroutineCompiler)

    def get_call_template(self, kinds: Any, named_kinds: Any) -> Any:
        """Numba would compile the function again for each constant that it is called with."""
        return super().get_call_template([numba.types.unliteral(kind) for kind in kinds], named_kinds)

    def add_overload(self, compiled: Any) -> None:
        self.overloads[tuple(compiled.signature.args)] = compiled


class _Kernel(registry.CPUDispatcher):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, targetoptions=dict(_OPTIONS))
        self._cache = _Cache(function)
        self._as_subroutine = _Subroutine(function)

    def compile(self, signature: Any) -> Any:
        """The compiler makes millions of objects, and a fifth of its time would go to looking for garbage in them."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if was_collecting:
                gc.enable()

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self._as_subroutine)


class _SubroutineCompiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _UnoptimisedLibrary(self.state.targetctx.codegen(), function.__qualname__)
        # Python never enters a subroutine, so its entry point is only a key by which its callers find it.
        self.state.targetctx.get_executable = lambda library, description, environment: description
        return super().compile_extra(function)


class _UnoptimisedLibrary(codegen.JITCodeLibrary):
    """Numba would make machine code of a subroutine, and again within each of its callers, and theirs. Only the
    kernel's is ever run, and leaving out the rest halves the time to compile."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _source_hash(folder: Path) -> str:
    """Of the kernels in a folder and those that they may call. Numba would notice a change in a kernel's own file, but
    not in another."""
    shared = [*_PACKAGE.glob("network/kernels/*.py"), Path(__file__), _PACKAGE / "model" / "bundles.py"]
    content = b"".join(path.read_bytes() for path in sorted({*folder.glob("*.py"), *shared}))
    return hashlib.sha256(content + numba.__version__.encode()).hexdigest()[:16]


@cache
def cache_folder() -> Path:
    """Where ADEQUA_CACHE_DIR says, even if that is read-only; or else the first usual place that can be written."""
    if chosen := os.environ.get("ADEQUA_CACHE_DIR"):
        return Path(chosen)
    users = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for parent in (Path(users) / "adequa", Path(tempfile.gettempdir()) / f"adequa-{_user()}"):
        with suppress(OSError):
            parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Whoever can write the cache can run code as this user.
            if parent.stat().st_uid == _user() and os.access(parent, os.W_OK):
                return parent
    return Path(os.devnull)


def _user() -> int:
    return os.getuid() if hasattr(os, "getuid") else 0


@cache
def _announce_compiling() -> None:
    print("Compiling the engine for this machine. That takes about half a minute, once.", file=sys.stderr, flush=True)


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._hash = _source_hash(Path(function.__code__.co_filename).parent)

    @classmethod
    def from_function(cls, function: Callable[..., Any], source_file: str) -> "_Locator":
        return cls(function)

    def get_cache_path(self) -> str:
        return str(cache_folder() / self._hash)

    def get_source_stamp(self) -> str:
        return self._hash

    def get_disambiguator(self) -> str:
        return "kernel"


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)  # type: ignore[assignment]


class _Cache(caching.FunctionCache):
    """A cache that cannot be read or written costs time, and is no error."""

    _impl_class = _Storage

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(OSError):
            # Numba's own method first imports all that it can compile, which takes longer than a small study.
            if (compiled := self._load_overload(signature, context)) is not None:
                return compiled
        _announce_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)
