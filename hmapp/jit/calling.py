"""Calling a compiled kernel from Python, through ctypes, which lets go of the GIL meanwhile.

In numba's convention a function takes a place for its result, one for an error, and then its
arguments, with each array spelt out in several words. It returns a status, above 0 for an error.
"""

import ctypes
import pickle
from collections.abc import Callable
from typing import Any

from hmapp.jit.arrays import ArrayKind
from hmapp.jit.sources import Source
from hmapp.jit.structs import SCALARS, address_of, start_of

_POINTER, _SIZE = ctypes.c_void_p, ctypes.c_ssize_t


class _Error(ctypes.Structure):
    _fields_ = (("pickled", _POINTER), ("size", ctypes.c_int32))


def caller_of(source: Source, address: int) -> Callable[[tuple[Any, ...]], Any]:
    parameters = [(name, kind, kind in SCALARS) for name, kind in source.parameters.items()]
    taken = (word for _, kind, _ in parameters for word in _word_types(kind))
    function = ctypes.CFUNCTYPE(ctypes.c_int32, _POINTER, _POINTER, *taken)(address)
    parts = source.returns if isinstance(source.returns, tuple) else (source.returns,)
    (part,) = set(parts)  # a tuple's parts must be of one kind
    new_result, new_error = SCALARS.get(part, _POINTER) * len(parts), ctypes.POINTER(_Error) * 1

    def call(arguments: tuple[Any, ...]) -> Any:
        words: list[Any] = [result := new_result(), error := new_error()]
        for (name, kind, is_scalar), value in zip(parameters, arguments, strict=True):
            if is_scalar:
                words.append(value)
            elif type(kind) is ArrayKind:
                kind.check(name, value)
                words += None, None, value.size, value.itemsize, start_of(value)
                words += value.shape + value.strides
            else:
                words.append(address_of(name, kind, value))
        if function(*words) > 0:
            raise _unpickle(error[0].contents)
        return result[0] if len(parts) == 1 else tuple(result)

    return call


def _word_types(kind: Any) -> list[Any]:
    if isinstance(kind, ArrayKind):  # its owner, twice; its sizes; its data; its shape and strides
        return [_POINTER, _POINTER, _SIZE, _SIZE, _POINTER, *[_SIZE] * 2 * kind.ndim]
    return [SCALARS.get(kind, _POINTER)]


def _unpickle(error: _Error) -> BaseException:
    kind, arguments, _ = pickle.loads(ctypes.string_at(error.pickled, error.size))
    return kind(*arguments or ())
