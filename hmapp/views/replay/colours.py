"""The colours that the page and the GIF share."""

import numpy as np
from numpy.typing import NDArray

from hmapp.problem.maps.drawing import drawing_of
from hmapp.problem.one_shot.instance import Instance

WALL, FLOOR, INK, ALARM, FAILED = "#a6aebd", "#fbfcfe", "#1b2233", "#d81e3f", "#f9cfd6"
# A wheel of hues that all stand out from the floor.
AGENTS = (
    *("#e0364f", "#ef6a1f", "#d99700", "#8fa300", "#2ba33c", "#009e7e"),
    *("#0099b8", "#1f7fe8", "#4a58e6", "#8546dc", "#bb34bd", "#dd2d8a"),
)
# Faint, so that agents stand out; and none is red, which marks a region that failed.
REGIONS = ("#e3ebfa", "#fdf9ee", "#e2f2e4", "#eee8f8", "#dff3f5", "#f1f1f1", "#f6f3d8", "#d6e2f2")


def agent_hues(instance: Instance) -> NDArray[np.uint8]:
    """Colour agents by the side that their goals are on, so that a crowd visibly sorts itself."""
    if instance.agents <= len(AGENTS):
        return (np.arange(instance.agents) * 7 % len(AGENTS)).astype(np.uint8)
    drawing = drawing_of(instance.map)
    x, y = ((drawing.points(instance.goals) + 0.5) / (drawing.width, drawing.height) - 0.5).T
    return ((np.arctan2(y, x) / (2 * np.pi) + 1) * len(AGENTS)).astype(np.uint8) % len(AGENTS)
