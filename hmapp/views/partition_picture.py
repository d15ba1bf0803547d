"""A picture of a partition: a tint per region, and an arrow through each boundary pair."""

import numpy as np
from PIL import ImageDraw, ImageFont

from hmapp.hierarchy.partitions.partition import Partition
from hmapp.problem.maps.drawing import Points, drawing_of
from hmapp.problem.maps.graph import Graph, Map
from hmapp.views.floor import arrowheads, as_png, draw_floor
from hmapp.views.regions import central_places, choose_tints

# Paul Tol's pale scheme and two of his light colours: distinct for colour-blind readers.
_TINTS = ("#bbccee", "#ffcccc", "#ccddaa", "#eeeebb", "#cceeff", "#dddddd", "#ffaabb", "#99ddff")
_WALL, _LABEL, _PAPER, _FORWARD, _BACKWARD = "#55555c", "#000000", "#ffffff", "#003a80", "#b03000"
_EDGE = "#b4b4bc"
_PALETTE = (*_TINTS, _LABEL, _FORWARD, _BACKWARD, _PAPER)
_LONGEST_SIDE, _LARGEST_CELL = 2048, 48
_LEAST_LABELLED_PIXELS = 40 * 40


def partition_png(map: Map, partition: Partition) -> bytes:
    drawing, on_graph = drawing_of(map), isinstance(map, Graph)
    scale = min(_LONGEST_SIDE / max(drawing.width, drawing.height), _LARGEST_CELL)
    scale = scale if on_graph else max(int(scale), 1)
    size = max(round(drawing.width * scale), 1), max(round(drawing.height * scale), 1)
    inks = choose_tints(map, partition, len(_TINTS))[partition.regions]
    image = draw_floor(map, size, inks, (*_PALETTE, _EDGE if on_graph else _WALL))
    draw = ImageDraw.Draw(image)
    pairs = map.places(partition.pairs)
    lines = (drawing.points(pairs[drawing.shows(pairs)]) + 0.5) * scale
    arrows = arrowheads(lines, (0.4 if on_graph else 0.6) * scale)
    for line, corners in zip(lines, arrows, strict=True):
        ink = _PALETTE.index(_FORWARD if (line[1] - line[0]).sum() > 0 else _BACKWARD)
        draw.polygon(corners, ink)
        if on_graph:
            draw.line(line.ravel().tolist(), ink, max(round(scale / 12), 1))
    centres = (drawing.points(central_places(map, partition)) + 0.5) * scale
    _number_regions(draw, centres, partition, scale)
    return as_png(image, compress_level=3)


def _number_regions(
    draw: ImageDraw.ImageDraw, centres: Points, partition: Partition, scale: float
) -> None:
    font = ImageFont.load_default(max(18, min(2 * scale, 28)))
    for region in np.flatnonzero(partition.sizes * scale**2 >= _LEAST_LABELLED_PIXELS):
        place = tuple(centres[region])
        box = draw.textbbox(place, str(region), font, anchor="mm", stroke_width=3)
        draw.rectangle(box, _PALETTE.index(_PAPER))
        draw.text(place, str(region), _PALETTE.index(_LABEL), font, anchor="mm")
