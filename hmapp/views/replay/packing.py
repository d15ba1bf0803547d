"""Arrays as text for the page. web/unpack.js reads them."""

import base64
import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

_EFFORT = 4  # of zlib's, from 1 to 9; more takes far longer, and saves little


class Packed(NamedTuple):
    kind: str  # of its numbers, as NumPy names it
    text: str  # their deflated bytes, in base 64


def pack(values: ArrayLike) -> Packed:
    """Pack whole numbers of up to 32 bits."""
    array = np.asarray(values)
    if array.min(initial=0) >= 0 and array.max(initial=0) < 256:
        return _packed(array.astype(np.uint8))
    return _packed(array.astype("<i4"))


def pack_floats(values: ArrayLike) -> Packed:
    return _packed(np.asarray(values, "<f4"))


def _packed(array: NDArray[np.number]) -> Packed:
    # All first bytes, then all second ones, and so on: the high bytes are mostly alike.
    planes = np.ascontiguousarray(array).reshape(-1, 1).view(np.uint8).T
    deflated = zlib.compress(planes.tobytes(), _EFFORT)
    return Packed(array.dtype.name, base64.b64encode(deflated).decode())
