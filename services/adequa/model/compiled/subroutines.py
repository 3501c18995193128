"""Subroutines, which are translated to LLVM's language but never to machine code of their own.

Numba would optimise a subroutine and make machine code of it, and do so again within each of its callers, and theirs.
Only the kernel's code is ever run.
Leaving out the rest halves the CPU time of `adequa compile`, from 73 s to 37 s, and changes no study's speed.
The three classes here do that together, and none of them works without the others.
"""

from collections.abc import Callable
from typing import Any

from numba.core import codegen, compiler, registry


class Subroutine(registry.CPUDispatcher):
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        options = options | {"nopython": True, "no_cpython_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=_Compiler)

    def add_overload(self, compiled: Any) -> None:
        """Numba's own method would also register machine code for Python to call."""
        self.overloads[tuple(compiled.signature.args)] = compiled


class _Compiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _UnoptimisedLibrary(self.state.targetctx.codegen(), function.__qualname__)
        # Python never enters a subroutine, so its entry point is only a key by which its callers find it.
        self.state.targetctx.get_executable = lambda library, description, environment: description
        return super().compile_extra(function)


class _UnoptimisedLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
