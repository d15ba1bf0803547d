"""Arrays as users have them, checked and copied on the way in, and read-only on the way out."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.errors import InputError
from hmapp.formats.text import user_path
from hmapp.problem.limits import check_map_size
from hmapp.problem.maps.grid import Cells, Grid

FileName = str | os.PathLike[str]
Element = TypeVar("Element", bound=np.generic)

_FARTHEST = 10**9  # a coordinate must fit in 32 bits


def as_path(name: FileName, what: str) -> Path:
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"{what} must be a file's name, not {type(name).__name__}")
    return user_path(os.fspath(name))


def as_grid(blocked: ArrayLike) -> Grid:
    array = as_numbers(blocked, "blocked")
    if array.ndim != 2:
        raise InputError(f"blocked must have rows and columns, not the shape {array.shape}")
    check_map_size(*array.shape[::-1])
    if len(odd := array[(array != 0) & (array != 1)]):
        advice = "say which values are obstacles, as in blocked=grid > 0"
        raise InputError(f"blocked must hold only 0 and 1, not {odd[0]}: {advice}")
    return Grid(np.ascontiguousarray(array == 0))


def as_cells(cells: ArrayLike, what: str) -> Cells:
    """Return a copy of a list of (x, y). `what` names the argument in an error."""
    # Rows of all the x and all the y may be ranges, which NumPy would fill in at any length.
    first = cells[0] if isinstance(cells, Sequence) and cells else None
    if isinstance(first, range) and first[2:]:
        raise InputError(f"{what} must list one (x, y) or more, not begin with {first}")
    array = as_numbers(cells, what)
    if array.shape[1:] != (2,) or not len(array):
        raise InputError(f"{what} must list one (x, y) or more, not have the shape {array.shape}")
    exact = array.astype(np.float64)
    if len(odd := array[(exact != exact.round()) | (np.abs(exact) > _FARTHEST)]):
        raise InputError(f"{what} must hold the whole numbers of cells, not {odd[0]}")
    return np.array(array, np.int32, order="C")


def as_numbers(values: ArrayLike, what: str) -> NDArray[np.number]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {what} differ in length") from None
    if array.dtype.kind not in "biuf":
        kind = "text" if array.dtype.kind in "SU" else array.dtype
        raise InputError(f"{what} must be an array or a list of numbers, not of {kind}")
    return array


def read_only(array: NDArray[Element]) -> NDArray[Element]:
    view = array.view()
    view.flags.writeable = False
    return view
