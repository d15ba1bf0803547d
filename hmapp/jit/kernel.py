"""The `@kernel` decorator."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

from hmapp.jit.calling import caller_of
from hmapp.jit.interpreted import INTERPRETED, interpret
from hmapp.jit.sources import Source
from hmapp.jit.watch import compile_watch

Function = TypeVar("Function", bound=Callable[..., Any])

_LOADING = threading.RLock()


def kernel(function: Function) -> Function:
    """Compile `function` with numba: cached, without the GIL, and unable to allocate."""
    return cast(Function, interpret(function) if INTERPRETED else Kernel(function))


class Kernel(Source):
    """Compiled on first use, and only for the types in its annotations."""

    @cached_property
    def address(self) -> int:
        with _LOADING, compile_watch.timing():
            from hmapp.jit import build  # most commands never load LLVM

            return build.load(self)

    @cached_property
    def _call(self) -> Callable[[tuple[Any, ...]], Any]:
        return caller_of(self, self.address)

    def __call__(self, *arguments: Any) -> Any:
        return self._call(arguments)
