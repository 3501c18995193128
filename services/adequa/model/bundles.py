"""Bundles: named arrays and integers that a kernel is given by one pointer.

Numba would copy a tuple of arrays into every call, field by field. With the fifty arrays of a DC problem, that doubles
the time to compile, and costs more than a small state does.
"""

import zlib
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.typing import templates

_WORD = ir.IntType(64)


@dataclass(frozen=True, eq=False)
class Bundle:
    """A subclass is a frozen dataclass whose fields are C-ordered arrays, integers and other bundles."""

    @cached_property
    def _numba_type_(self) -> "_BundleType":
        members = tuple((field.name, _type_of(getattr(self, field.name))) for field in fields(self))
        return _bundle_type(type(self).__name__, members)

    @cached_property
    def _table(self) -> np.ndarray:
        return np.array([word for field in fields(self) for word in _words(getattr(self, field.name))], dtype=np.int64)

    @cached_property
    def _address(self) -> int:
        return self._table.ctypes.data

    def __getstate__(self) -> dict[str, Any]:
        """A copy has its arrays elsewhere, and makes a table of its own."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def _type_of(member: Bundle | np.ndarray | int) -> types.Type:
    if isinstance(member, Bundle):
        return member._numba_type_
    return _array_type(member.dtype, member.ndim) if isinstance(member, np.ndarray) else types.int64


@cache
def _array_type(dtype: np.dtype, dimensions: int) -> types.Array:
    return types.Array(numba.from_dtype(dtype), dimensions, "C")


def _words(member: Bundle | np.ndarray | int) -> tuple[int, ...]:
    if isinstance(member, Bundle):
        return (member._address,)
    if isinstance(member, np.ndarray):
        if not member.flags.c_contiguous:
            raise TypeError("the arrays of a bundle must be in C order")
        return member.ctypes.data, *member.shape
    return (member,)


class _BundleType(types.Type):
    def __init__(self, name: str, members: tuple[tuple[str, types.Type], ...]) -> None:
        self.members = members
        super().__init__(f"{name}({', '.join(f'{member}: {kind}' for member, kind in members)})")
        self._short_name = f"{name}{zlib.crc32(self.name.encode())}"

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self._short_name, ()

    def find(self, wanted: str) -> tuple[types.Type | None, int]:
        """A member's type, and its place in the table."""
        place = 0
        for name, kind in self.members:
            if name == wanted:
                return kind, place
            place += 1 + getattr(kind, "ndim", 0)
        return None, place


_bundle_type = cache(_BundleType)


@extending.register_model(_BundleType)
class _Pointer(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _BundleType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@extending.unbox(_BundleType)
def _unbox(kind: _BundleType, bundle: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(bundle, "_address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    call.pyapi.decref(address)
    return extending.NativeValue(pointer, is_error=call.pyapi.c_api_error())


@templates.infer_getattr
class _Members(templates.AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, kind: _BundleType, name: str) -> types.Type | None:  # type: ignore[override]
        return kind.find(name)[0]


@extending.lower_getattr_generic(_BundleType)
def _read_member(context: Any, builder: Any, kind: _BundleType, table: Any, name: str) -> Any:
    member, place = kind.find(name)

    def word(offset: int) -> Any:
        value = builder.load(builder.gep(table, [_WORD(place + offset)], inbounds=True))
        # No kernel writes to a table, so the compiler may read this once, outside the loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(member, _BundleType):
        return builder.inttoptr(word(0), _WORD.as_pointer())
    if not isinstance(member, types.Array):
        return word(0)
    shape = [word(1 + axis) for axis in range(member.ndim)]
    strides = [_WORD(member.dtype.bitwidth // 8 if member.dtype != types.boolean else 1)]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(member)(context, builder)
    data = builder.inttoptr(word(0), array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()
