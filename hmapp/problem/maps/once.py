"""Remembering what has been worked out about a map, for as long as the map lives."""

import functools
from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

from hmapp.problem.maps.graph import Map

Value = TypeVar("Value")


def once_per_map(function: Callable[[Map], Value]) -> Callable[[Map], Value]:
    """The value must not refer to the map, and nobody may change it."""
    known = WeakKeyDictionary[Map, Value]()

    @functools.wraps(function)
    def remembering(map: Map) -> Value:
        if map not in known:
            known[map] = function(map)
        return known[map]

    return remembering
