"""What a kernel's code depends on, summed up in the keys under which it is cached."""

import functools
import hashlib
import inspect
from collections.abc import Callable, Iterable
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np

from hmapp.jit import intrinsics
from hmapp.jit.arrays import kind_of
from hmapp.jit.structs import Struct


class Source:
    """A kernel's function. Its annotations are all that a caller needs to know of it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.name = function, f"{function.__module__}:{function.__qualname__}"
        self.symbol = self.name.replace(":", ".")

    @cached_property
    def parameters(self) -> dict[str, Any]:
        """Each parameter's kind, as `kind_of` gives it."""
        code, annotations = self.function.__code__, self.function.__annotations__
        return {name: kind_of(annotations[name]) for name in code.co_varnames[: code.co_argcount]}

    @cached_property
    def returns(self) -> Any:
        return kind_of(self.function.__annotations__["return"])

    @cached_property
    def uses(self) -> dict[str, Any]:
        """The global values that the kernel's code names."""
        function = self.function
        if function.__closure__:
            raise TypeError(f"the kernel {self.name} must not use the variables of a function")
        known = function.__globals__
        return {name: known[name] for name in function.__code__.co_names if name in known}

    @cached_property
    def declaration(self) -> str:
        kinds = [*self.parameters.values(), self.returns]
        return digest([self.name, *map(_describe_kind, kinds)])

    @cached_property
    def bitcode_key(self) -> str:
        """A digest of all that decides the kernel's bitcode.

        Comments and line numbers play no part, and of a callee only its declaration does.
        """
        code = self.function.__code__
        uses = {name: _describe(value, code.co_names) for name, value in self.uses.items()}
        return digest([self.declaration, code.co_code, code.co_consts, code.co_names, uses])

    @cached_property
    def with_callees(self) -> list["Source"]:
        """This kernel, and then all that it calls at any depth."""
        found: list[Source] = [self]
        for caller in found:
            callees = (value for value in caller.uses.values() if isinstance(value, Source))
            found += [callee for callee in dict.fromkeys(callees) if callee not in found]
        return found


def digest(parts: Iterable[object]) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:24]


def is_intrinsic(value: object) -> bool:
    return inspect.isfunction(value) and value.__module__ == intrinsics.__name__


def _describe(value: Any, attributes: tuple[str, ...]) -> object:
    if isinstance(value, Source):
        return value.declaration
    if isinstance(value, ModuleType | type):
        named = (name for name in attributes if name in vars(value))
        return value.__name__, {name: _describe(vars(value)[name], ()) for name in named}
    if isinstance(value, tuple):
        return [_describe(part, attributes) for part in value]
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if callable(value):  # numba's own, or an intrinsic: the cache's folder goes by their code
        return getattr(value, "__module__", ""), getattr(value, "__qualname__", "")
    return value


@functools.cache
def _describe_kind(kind: Any) -> str:
    if isinstance(kind, type) and issubclass(kind, Struct):
        return digest((name, _describe_kind(field)) for name, field in kind._kinds.items())
    return repr(kind)
