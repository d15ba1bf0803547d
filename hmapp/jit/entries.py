"""Finding the entries that some Python code may call, without running it."""

import importlib
import inspect
from collections.abc import Iterable, Iterator
from functools import cached_property
from types import CodeType
from typing import Any

from hmapp.jit.sources import Source


def entries_of(roots: Iterable[object]) -> list[Source]:
    """The kernels that these functions and classes name, at any remove within the package."""
    waiting, seen, entries = list(roots), set(), []
    for value in waiting:
        if id(value) in seen:
            continue
        seen.add(id(value))
        if isinstance(value, Source):
            entries.append(value)
        else:
            waiting += _named_by(value)
    return entries


def load_kernels(roots: Iterable[object]) -> None:
    """Compile or load the kernels of these roots now, for code that cannot wait at first use."""
    for entry in entries_of(roots):
        getattr(entry, "address", None)  # asking for it loads the kernel


def _named_by(value: Any) -> Iterator[object]:
    if isinstance(value, property | cached_property | classmethod | staticmethod):
        yield from (getattr(value, part, None) for part in ("fget", "func", "__func__"))
    elif not str(getattr(value, "__module__", "")).startswith("hmapp."):
        return
    elif isinstance(value, type):
        yield from (*value.__bases__, *vars(value).values())
        yield from (f.default_factory for f in getattr(value, "__dataclass_fields__", {}).values())
    elif inspect.isfunction(function := inspect.unwrap(value)):
        names = list(_names(function.__code__))
        named = filter(inspect.ismodule, map(function.__globals__.get, names))
        modules = [*names, *(module.__name__ for module in named)]
        imported = (importlib.import_module(name) for name in modules if name.startswith("hmapp."))
        for scope in (function.__globals__, *map(vars, imported)):
            yield from (scope[name] for name in names if name in scope)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
