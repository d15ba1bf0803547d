"""ROS map_server's occupancy maps: a YAML file, and the image that it names. A pixel is a cell."""

import contextlib
import math
import os
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError, LimitError
from hmapp.formats.sources import Source
from hmapp.formats.yaml_nodes import Node
from hmapp.problem.limits import MOST_CELLS, check_map_size
from hmapp.problem.maps.grid import Grid

_MODES = ("trinary", "scale", "raw")
_UNKNOWN_GREY = 205  # as map_saver writes it
_SWITCH = {"0": False, "false": False, "1": True, "true": True}


class RosMap(Source[Grid]):
    def __init__(self, path: Path, root: Node) -> None:
        super().__init__(path)
        self._fields = root.fields("a ROS map", "image", "negate", "occupied_thresh", "free_thresh")

    def included_files(self) -> list[Path]:
        name = self._fields["image"].text("image").replace("\\", "/")
        return [self.path.parent / os.path.expanduser(name)]

    def map(self) -> Grid:
        fields, (image,) = self._fields, self.included_files()
        negate = _SWITCH[fields["negate"].choice("negate", _SWITCH)]
        mode = fields["mode"].choice("mode", _MODES) if "mode" in fields else "trinary"
        occupied_above, free_below = map(self._threshold, ("occupied_thresh", "free_thresh"))
        shade, white, opaque = _read_image(image, fields["image"].where)
        if mode == "raw":  # the shade is the occupancy in percent
            free = opaque & (shade == 0)
        else:
            occupancy = (shade if negate else white - shade) / white
            free = opaque & (occupancy < free_below) & (occupancy <= occupied_above)
        if not free.any():
            raise InputError(
                f"{self.path}: no pixel of {image} is free; see negate and free_thresh"
            )
        caveats: tuple[str, ...] = ()
        if (free & (shade * 255 == _UNKNOWN_GREY * white)).any():
            caveats = (
                f"{self.path}: with free_thresh {free_below:g}, the grey pixels that "
                "mark unknown space are read as free. With free_thresh: 0.196 they are blocked",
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


def _read_image(path: Path, where: str) -> tuple[NDArray[np.int32], int, NDArray[np.bool_]]:
    """Each pixel's shade, the shade of white, and whether each is opaque."""
    from PIL import Image  # slow to load

    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(path, formats=("PPM", "PNG", "BMP", "JPEG"))
        with image:
            check_map_size(*image.size, f"{path}: ")
            if image.mode.startswith("I"):  # Pillow would clip 16 bits to 8
                return np.asarray(image, np.int32), 65535, np.ones(image.size[::-1], bool)
            pixels = np.asarray(image.convert("RGBA"))
    except Image.DecompressionBombError:
        raise LimitError(f"{path} is past the limit of {MOST_CELLS:,} cells") from None
    except (OSError, ValueError, SyntaxError) as error:
        cause = getattr(error, "strerror", None) or f"it is no whole PGM or PNG image ({error})"
        raise InputError(f"{where}: cannot read {path}: {cause}") from error
    return pixels[..., :3].sum(axis=-1, dtype=np.int32), 3 * 255, pixels[..., 3] == 255
