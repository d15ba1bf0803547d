"""One picture of a replay: the map, with a caption below it."""

import math

from PIL import Image, ImageDraw, ImageFont

from hmapp.options import check_whole
from hmapp.problem.maps.drawing import Drawing
from hmapp.views.replay import colours

FINENESS = 2  # the map is drawn this much larger and then reduced, which smooths its edges

_WIDTH, _HEIGHT = 900, 700  # pixels, at most, unless the user gives a width
_LARGEST_CELL = 64  # pixels
_CAPTION = 26  # pixels of height


class Frame:
    def __init__(self, drawing: Drawing, width: int | None) -> None:
        if width is None:
            cell = min(_WIDTH / drawing.width, _HEIGHT / drawing.height, _LARGEST_CELL)
            width = max(round((math.floor(cell) or cell) * drawing.width), 1)
        else:
            check_whole("width", width, 16, 4096)
        height = min(max(round(width * drawing.height / drawing.width), 1), 8192)
        self.size = (width, height + _CAPTION)
        self.canvas_size = (width * FINENESS, height * FINENESS)
        self._font = ImageFont.load_default(14)

    def finish(self, canvas: Image.Image, caption: str) -> Image.Image:
        """Return the picture, from a map that was drawn at `canvas_size`."""
        picture = Image.new("RGB", self.size, colours.FLOOR)
        picture.paste(canvas.reduce(FINENESS))
        place = (8, self.size[1] - _CAPTION / 2)
        ImageDraw.Draw(picture).text(place, caption, colours.INK, self._font, anchor="lm")
        return picture
