"""A map as a picture: a grid's cells, or a graph's edges and vertices, each in its own ink."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from hmapp.problem.maps.drawing import Points, drawing_of, drawn_edges
from hmapp.problem.maps.graph import Graph, Map

_ARROWS_FROM = 7  # pixels to a unit


def draw_floor(
    map: Map, size: tuple[int, int], inks: NDArray[np.integer], palette: Sequence[str]
) -> Image.Image:
    """Draw the map, with each place in the colour of the palette that `inks` gives it.

    The palette's last two colours are for the paper, and for walls or edges.
    """
    paper, wall = len(palette) - 2, len(palette) - 1
    if isinstance(map, Graph):
        image = Image.new("P", size, paper)
    else:
        image = Image.fromarray(np.where(map.free, inks, wall).astype(np.uint8))
    image.putpalette(bytes.fromhex("".join(colour[1:] for colour in palette)))
    if not isinstance(map, Graph):
        return image.resize(size, Image.Resampling.NEAREST)
    draw, drawing = ImageDraw.Draw(image), drawing_of(map)
    scale = size[0] / drawing.width
    centres = (drawing.vertices + 0.5) * scale
    two_way, one_way = drawn_edges(map)
    for line in centres[np.vstack([two_way, one_way])].reshape(-1, 4).tolist():
        draw.line(line, wall, max(round(scale / 30), 1))
    if scale >= _ARROWS_FROM:
        for corners in arrowheads(centres[one_way], 0.22 * scale):
            draw.polygon(corners, wall)
    rim = wall if scale >= _ARROWS_FROM else None
    for centre, ink in zip(centres.tolist(), inks.tolist(), strict=True):
        draw.circle(centre, 0.5 * scale, ink, rim, round(scale / 30) or 1)
    return image


def arrowheads(lines: Points, size: float) -> list[list[float]]:
    """A triangle in the middle of each line, which points from its first end to its second."""
    along = lines[:, 1] - lines[:, 0]
    along *= size / np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-9)
    middle, aside = lines.mean(axis=1), 0.6 * along[:, ::-1] * (-1, 1)
    corners = [middle + 1.25 * along, middle - along + aside, middle - along - aside]
    return np.hstack(corners).tolist()


def as_png(image: Image.Image, **options: Any) -> bytes:
    encoded = io.BytesIO()
    image.save(encoded, "PNG", **options)
    return encoded.getvalue()
