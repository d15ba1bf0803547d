"""The places that a table's cells name: a graph's vertices, or a grid's cells such as (3,4)."""

import re

import numpy as np

from hmapp.errors import InputError
from hmapp.problem.maps.graph import Graph, Map

_GRID_CELL = re.compile(
    r"[(\[]?\s*(-?[0-9]{1,9})(?:\.0)?\s*[,;\s]\s*(-?[0-9]{1,9})(?:\.0)?\s*[)\]]?"
)
_BETWEEN_PLACES = re.compile(r"\s*(?:->|[;,|>])\s*(?![^()]*\))")


def place_name(map: Map, cell: str) -> str | None:
    """Return the name of the one place that the cell stands for, or None.

    An apostrophe keeps a cell text in a spreadsheet, and a data frame may write 7 as 7.0.
    """
    trimmed = cell.strip()
    spellings = cell.removeprefix("'"), cell, trimmed, trimmed.removeprefix("'")
    for name in (*spellings, re.sub(r"(?<=[0-9])[.,]0+$", "", trimmed)):
        if map.has(name) if isinstance(map, Graph) else _GRID_CELL.fullmatch(name):
            return name
    return None


def place_names(map: Map, cell: str) -> list[str]:
    """Split a cell into the names that it lists. They need not be those of places."""
    if (name := place_name(map, cell)) is not None:
        return [name]
    return [name for name in _BETWEEN_PLACES.split(cell.strip().removeprefix("'")) if name]


def names_places(map: Map, cell: str) -> bool:
    return any(place_name(map, name) is not None for name in place_names(map, cell))


def place_index(map: Map, name: str, what: str) -> int:
    """Return the index of the named place. `what` says where the name stood, for the error."""
    if isinstance(map, Graph):
        return map.vertex(name, what)
    if not (numbers := _GRID_CELL.fullmatch(name)):
        raise InputError(f"{what} must be a cell such as (3,4), not {name[:40]!r}")
    if not map.is_free(cell := np.array(numbers.groups(), np.int32)):
        raise InputError(f"{what} {map.show(cell)} is no free cell of {map.name}")
    return int(map.index(cell))
