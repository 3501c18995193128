"""Compiled kernels on disk. A cache that is damaged, or cannot be read or written, costs time and is no error.

Numba's own cache does not serve, for three reasons.
It notices an edit only in a kernel's own file, and not in what the kernel calls.
It runs whatever a file holds, so damage stops the program or changes its answers.
It numbers its files through an index, which two processes that compile at once can leave pointing at the wrong code.

Here each compiled form of a kernel has one file, named by its fingerprint.
The file holds a checksum and then the code.
"""

import hashlib
import os
import pickle
import shutil
import sys
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import compiler, serialize

from adequa.model.compiled.fingerprint import fingerprint

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache:
    """One kernel's files, behind the methods that a Numba dispatcher calls on its cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled kernel for these types of argument, or None if it must be compiled."""
        code = _read(self._path(signature, context))
        if code is None:
            _announce_compiling()
            return None
        # Numba's own cache first imports all that it can compile. Skipping that saves 0.35 s in every process.
        return compiler.CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Code that holds an address in this process, such as that of a large global array, is of no use to another.
        if not compiled.library.has_dynamic_globals:
            with suppress(OSError):
                _write(self._path(signature, compiled.target_context), serialize.dumps(compiled._reduce()))

    def _path(self, signature: Any, context: Any) -> Path:
        digest = fingerprint(self._function, signature, processor=context.codegen().magic_tuple())
        return cache_folder() / f"{self._function.__name__}-{digest}.kernel"


@cache
def cache_folder() -> Path:
    """Return the folder that ADEQUA_CACHE_DIR names, even a read-only one, or else the first usual one that is safe."""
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


def _read(path: Path) -> bytes | None:
    """Return the code in a file, or None if the file is missing or is not as it was written."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return code if checksum == _checksum(path, code) else None


def _write(path: Path, code: bytes) -> None:
    """Replace the file in one step, so that no other process reads a part of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        draft.write_bytes(_checksum(path, code) + code)
        if path.is_dir():
            shutil.rmtree(path)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _checksum(path: Path, code: bytes) -> bytes:
    """The checksum covers the file's name too, so that one kernel's code cannot pass for another's."""
    return hashlib.sha256(path.name.encode() + code).digest()


@cache
def _announce_compiling() -> None:
    print("Compiling the engine for this machine. That takes about half a minute, once.", file=sys.stderr, flush=True)
