"""The compiled forms of the functions in `intrinsics.py`, under the same names."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from hmapp.jit.intrinsics import LANES

_VECTOR = ir.VectorType(ir.IntType(16), LANES)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    if context.enable_boundscheck:
        rows = builder.extract_value(table.shape, 0)
        with builder.if_then(builder.icmp_unsigned(">=", arguments[1], rows)):
            context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))
    return builder.gep(builder.bitcast(table.data, _VECTOR.as_pointer()), [arguments[1]])


@intrinsic
def load_lanes(_typing: Any, table: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, arguments), align=2)

    return _LANES(table, types.intp), generate


@intrinsic
def store_lanes(_typing: Any, table: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _row_pointer(context, builder, signature, arguments), align=2)

    return types.none(table, types.intp, _LANES), generate


@intrinsic
def relax_lanes(_typing: Any, own: Any, other: Any, step: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        own, other, step = arguments
        first = builder.insert_element(_VECTOR(None), step, ir.IntType(32)(0))
        steps = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
        adder = ir.FunctionType(_VECTOR, [_VECTOR, _VECTOR])
        add = builder.module.declare_intrinsic(f"llvm.uadd.sat.v{LANES}i16", fnty=adder)
        total = builder.call(add, [other, steps])
        return builder.select(builder.icmp_unsigned("<", total, own), total, own)

    return _LANES(_LANES, _LANES, types.uint16), generate


@intrinsic
def lanes_differ(_typing: Any, one: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        mask = builder.bitcast(builder.icmp_unsigned("!=", *arguments), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(_LANES, _LANES), generate


@intrinsic
def trailing_zeros(_typing: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


@intrinsic
def call_address(_typing: Any, function: Any, state: Any, argument: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kinds = types.voidptr, types.int64
        callee = context.call_conv.get_function_type(types.int64, kinds).as_pointer()
        values = builder.inttoptr(arguments[1], cgutils.voidptr_t), arguments[2]
        return call(
            context, builder, builder.inttoptr(arguments[0], callee), types.int64(*kinds), values
        )

    return types.int64(types.int64, types.int64, types.int64), generate


def call(context: Any, builder: Any, callee: Any, signature: Any, values: Any) -> Any:
    """Call a kernel, and pass on any error of its."""
    status, result = context.call_conv.call_function(
        builder, callee, signature.return_type, signature.args, values
    )
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return result
