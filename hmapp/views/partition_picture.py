"""A picture of a partition: a tint per region, and an arrow through each boundary pair."""

import io

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from hmapp.hierarchy.partition import Partition
from hmapp.jit.arrays import NONE
from hmapp.problem.grid import Grid
from hmapp.views.regions import central_cells, choose_tints

# Paul Tol's pale scheme and two of his light colours: distinct for colour-blind readers.
_TINTS = ("#bbccee", "#ffcccc", "#ccddaa", "#eeeebb", "#cceeff", "#dddddd", "#ffaabb", "#99ddff")
_WALL, _LABEL, _PAPER, _FORWARD, _BACKWARD = "#55555c", "#000000", "#ffffff", "#003a80", "#b03000"
_PALETTE = (*_TINTS, _WALL, _LABEL, _PAPER, _FORWARD, _BACKWARD)
_LONGEST_SIDE, _LARGEST_CELL = 2048, 48
_LEAST_LABELLED_PIXELS = 40 * 40


def partition_png(grid: Grid, partition: Partition) -> bytes:
    scale = min(max(_LONGEST_SIDE // max(grid.free.shape), 1), _LARGEST_CELL)
    regions = partition.regions
    tints = choose_tints(partition, len(_TINTS))
    inks = np.where(regions == NONE, _PALETTE.index(_WALL), tints[regions])
    image = Image.fromarray(inks.astype(np.uint8))
    image.putpalette(bytes.fromhex("".join(colour[1:] for colour in _PALETTE)))
    image = image.resize((grid.width * scale, grid.height * scale), Image.Resampling.NEAREST)
    draw = ImageDraw.Draw(image)
    for (x, y), (to_x, to_y) in grid.cells(partition.pairs).tolist():
        dx, dy = to_x - x, to_y - y
        border_x, border_y = (x + 0.5 + dx / 2) * scale, (y + 0.5 + dy / 2) * scale
        corners = [
            (
                border_x + (along * dx - aside * dy) * scale,
                border_y + (along * dy + aside * dx) * scale,
            )
            for along, aside in ((0.75, 0), (-0.6, 0.36), (-0.6, -0.36))
        ]
        draw.polygon(corners, fill=_PALETTE.index(_FORWARD if dx + dy > 0 else _BACKWARD))
    _number_regions(draw, grid, partition, scale)
    encoded = io.BytesIO()
    image.save(encoded, "PNG", compress_level=3)
    return encoded.getvalue()


def _number_regions(
    draw: ImageDraw.ImageDraw, grid: Grid, partition: Partition, scale: int
) -> None:
    font, centres = (
        ImageFont.load_default(max(18, min(2 * scale, 28))),
        central_cells(grid, partition),
    )
    for region in np.flatnonzero(partition.sizes * scale**2 >= _LEAST_LABELLED_PIXELS):
        place = tuple((centres[region] + 0.5) * scale)
        box = draw.textbbox(place, str(region), font, anchor="mm", stroke_width=3)
        draw.rectangle(box, _PALETTE.index(_PAPER))
        draw.text(place, str(region), _PALETTE.index(_LABEL), font, anchor="mm")
