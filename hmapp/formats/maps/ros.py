"""ROS map_server's occupancy maps: a YAML file, and the image that it names. A pixel is a cell.

A cell is free where Nav2's map server gives it an occupancy of 0, with one exception. For years,
its map saver wrote a `free_thresh` under which its own grey for unknown space reads as free. That
grey is always blocked here, as are pixels that are not opaque.
"""

import contextlib
import math
import os
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError, LimitError
from hmapp.formats.sources import Source
from hmapp.formats.text import NO, YES
from hmapp.formats.yaml_nodes import Node
from hmapp.problem.limits import MOST_CELLS, check_map_size
from hmapp.problem.maps.grid import Grid

_MODES = ("trinary", "scale", "raw")
_UNKNOWN_GREY = 205  # as map_saver writes it
_WHITE = 255


class RosMap(Source[Grid]):
    def __init__(self, path: Path, root: Node) -> None:
        super().__init__(path)
        self._fields = root.fields("a ROS map", "image", "negate", "occupied_thresh", "free_thresh")

    def included_files(self) -> list[Path]:
        name = self._fields["image"].text("image").replace("\\", "/")
        return [self.path.parent / os.path.expanduser(name)]

    def map(self) -> Grid:
        fields = self._fields
        (image,) = self.included_files()
        negate = fields["negate"].choice("negate", (*NO, *YES)) in YES
        mode = fields["mode"].choice("mode", _MODES) if "mode" in fields else "trinary"
        free_thresh = self._threshold("free_thresh")
        occupied_thresh = self._threshold("occupied_thresh")
        is_free = _free_shades(mode, negate, free_thresh, occupied_thresh)
        shades, opaque = _read_image(image, fields["image"].where)
        free = opaque & is_free[shades]
        # An image that is read with negate has been inverted, and its grey with it.
        unknown = shades == (_WHITE - _UNKNOWN_GREY if negate else _UNKNOWN_GREY)
        caveats: tuple[str, ...] = ()
        if (free & unknown).any():
            caveats = (
                f"{self.path}: the grey pixels that mark unknown space are blocked, "
                f"though Nav2 reads them as free with free_thresh {free_thresh:g}",
            )
        free &= ~unknown
        if not free.any():
            raise InputError(
                f"{self.path}: no pixel of {image} is free; see negate and free_thresh"
            )
        return Grid(free, self.path.stem, cell_size=self._cell_size(), caveats=caveats)

    def _cell_size(self) -> float | None:
        with contextlib.suppress(KeyError, InputError):  # only a run with speed needs it
            if 0 < (size := self._fields["resolution"].number("resolution")) < math.inf:
                return size
        return None

    def _threshold(self, key: str) -> float:
        node = self._fields[key]
        if not 0 <= (value := node.number(key)) <= 1:
            raise InputError(f"{node.where}: {key} must be from 0 to 1, not {value:g}")
        return value


def _free_shades(
    mode: str, negate: bool, free_thresh: float, occupied_thresh: float
) -> NDArray[np.bool_]:
    """Return for each shade, from black to white, whether Nav2 gives it an occupancy of 0."""
    # Nav2 works in single precision, which decides for a shade that lies on a threshold.
    shades = np.arange(_WHITE + 1, dtype=np.float32)
    if mode == "raw":  # the shade is the occupancy in percent
        return shades == 0
    occupancy = shades / _WHITE if negate else 1 - shades / _WHITE
    lowest = np.float32(free_thresh)
    highest = np.float32(occupied_thresh)
    free = occupancy <= lowest
    if mode == "scale" and lowest < highest:
        percent = (occupancy - lowest) / (highest - lowest) * 100
        free |= percent < 0.5  # it is rounded to a whole number
    return free


def _read_image(path: Path, where: str) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    """Return each pixel's shade in 8 bits, and whether it is opaque. A colour has its luma."""
    from PIL import Image  # slow to load

    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(path, formats=("PPM", "PNG", "BMP", "JPEG"))
        with image:
            check_map_size(*image.size, f"{path}: ")
            if image.mode.startswith("I"):  # Pillow would clip 16 bits to 8
                shades = np.rint(np.asarray(image) / 257).astype(np.uint8)
                return shades, np.ones(shades.shape, bool)
            pixels = np.asarray(image.convert("RGBA").convert("LA"))
    except Image.DecompressionBombError:
        raise LimitError(f"{path} is past the limit of {MOST_CELLS:,} cells") from None
    except (OSError, ValueError, SyntaxError) as error:
        cause = getattr(error, "strerror", None) or f"it is no whole PGM or PNG image ({error})"
        raise InputError(f"{where}: cannot read {path}: {cause}") from error
    return pixels[..., 0], pixels[..., 1] == 255
