"""Kernels as plain Python, under NUMBA_DISABLE_JIT=1: for debuggers and coverage.

Compiled code computes in 64 bits whatever it has read, where NumPy's scalars would keep their own
width and overflow. So arrays are wrapped to give Python's numbers.
"""

import functools
import os
from collections.abc import Callable
from typing import Any

import numpy as np

INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "") not in ("", "0")


class _WideningArray(np.ndarray[Any, Any]):
    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        return _Row(self, index) if isinstance(item, np.void) else widened(item)

    def __setitem__(self, index: Any, value: Any) -> None:
        if type(value) is int and self.dtype == np.int64:  # a word of flags may use its sign bit
            value = (value + (1 << 63)) % (1 << 64) - (1 << 63)
        super().__setitem__(index, value)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]


class _Row:
    def __init__(self, table: np.ndarray[Any, Any], index: int) -> None:
        self._record: Any
        vars(self)["_record"] = np.asarray(table)[index]

    def __getattr__(self, name: str) -> int:
        return int(self._record[name])

    def __setattr__(self, name: str, value: int) -> None:
        self._record[name] = value

    def __repr__(self) -> str:
        return repr(self._record)


def widened(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view(_WideningArray)
    return value.item() if isinstance(value, np.generic) else value


def interpret(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return function(*map(widened, arguments))

    return call
