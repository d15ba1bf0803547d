"""The numba types of what kernels take, and the code that reads and writes a Struct's fields."""

import functools
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from hmapp.jit.arrays import ArrayKind
from hmapp.jit.structs import Struct

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}
_WORD, _ADDRESS = ir.IntType(64), ir.IntType(8).as_pointer()


class StructType(types.Type):
    def __init__(self, struct: type[Struct]) -> None:
        self.struct = struct
        super().__init__(struct.__qualname__)

    @property
    def key(self) -> type[Struct]:
        return self.struct


@functools.cache
def numba_type(kind: Any) -> Any:
    if isinstance(kind, ArrayKind):
        return types.Array(numba.from_dtype(kind.dtype), kind.ndim, "C")
    if isinstance(kind, tuple):
        return types.BaseTuple.from_types([numba_type(part) for part in kind])
    if isinstance(kind, np.dtype):
        return numba.from_dtype(kind)
    return _SCALARS[kind] if kind in _SCALARS else StructType(kind)


register_model(StructType)(models.OpaqueModel)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, owner: StructType, name: str) -> Any:
        return numba_type(owner.struct._kinds[name]) if name in owner.struct._kinds else None


def _field(builder: Any, owner: StructType, block: Any, name: str, stored: Any) -> Any:
    offset = getattr(owner.struct._layout, name).offset
    return builder.bitcast(builder.gep(block, [_WORD(offset)]), stored.as_pointer())


def _load_constant(builder: Any, pointer: Any) -> Any:
    """Kernels never change this word, and saying so lets LLVM keep it in a register."""
    value = builder.load(pointer)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(StructType)
def _load(context: Any, builder: Any, owner: StructType, block: Any, name: str) -> Any:
    kind = numba_type(owner.struct._kinds[name])
    if kind in _SCALARS.values():
        pointer = _field(builder, owner, block, name, context.get_data_type(kind))
        return context.unpack_value(builder, kind, pointer)
    address = _load_constant(builder, _field(builder, owner, block, name, _ADDRESS))
    if isinstance(kind, StructType):
        return address
    words = _field(builder, owner, block, name, _WORD)
    shape = [_load_constant(builder, builder.gep(words, [_WORD(1 + i)])) for i in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for extent in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], extent))
    array = context.make_array(kind)(context, builder)
    data = builder.bitcast(address, array.data.type)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()


@lower_setattr_generic(StructType)
def _store(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    owner, given = signature.args
    kind = numba_type(owner.struct._kinds[name])
    if kind not in _SCALARS.values():
        raise TypeError(f"a kernel cannot replace {owner}.{name}")
    pointer = _field(builder, owner, arguments[0], name, context.get_data_type(kind))
    context.pack_value(builder, kind, context.cast(builder, arguments[1], given, kind), pointer)
