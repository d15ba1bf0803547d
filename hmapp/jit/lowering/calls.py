"""What a kernel's calls become: to other kernels, and to the commonest built-in functions."""

import functools
import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from hmapp.jit.lowering.data import numba_type
from hmapp.jit.lowering.instructions import call
from hmapp.jit.sources import Source


def signature_of(source: Source) -> Any:
    return numba_type(source.returns)(*map(numba_type, source.parameters.values()))


@functools.cache
def call_by_name(callee: Source) -> Any:
    """The callee is only declared, so each kernel can be compiled without waiting for another."""
    declared = signature_of(callee)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = context.call_conv.get_function_type(declared.return_type, declared.args)
        function = cgutils.get_or_insert_function(builder.module, kind, callee.symbol)
        values = cgutils.unpack_tuple(builder, arguments[0])
        return call(context, builder, function, declared, values)

    def typed(typing: Any, *given: Any) -> Any:
        if len(given) != len(declared.args) or None in map(
            typing.can_convert, given, declared.args
        ):
            raise TypeError(f"{callee.name} takes {declared.args}")
        return declared.return_type(types.StarArgTuple.from_types(declared.args)), generate

    return intrinsic(typed)


def _extreme(is_better: Callable[[Any, Any], Any]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = signature.return_type
        compare = context.get_function(is_better, types.boolean(kind, kind))
        best, *others = cgutils.unpack_tuple(builder, arguments[0])
        for other in others:
            best = builder.select(compare(builder, (other, best)), other, best)
        return best

    def typed(typing: Any, *given: Any) -> Any:
        kind = typing.unify_types(*map(types.unliteral, given))
        if isinstance(kind, types.Number | types.Boolean):
            return kind(types.StarArgTuple.from_types([kind] * len(given))), generate
        return None

    return intrinsic(typed)


@intrinsic
def _to_int(_typing: Any, number: Any) -> Any:
    kind = number if isinstance(number, types.Integer) else types.int64
    return kind(kind), lambda context, builder, signature, arguments: arguments[0]


# numba's own are written in Python, and it would compile them anew for each mix of types.
BUILTINS = {"min": _extreme(operator.lt), "max": _extreme(operator.gt), "int": _to_int}
