from dataclasses import replace

import numpy as np
import pytest

from hmapp.problem.maps.drawing import drawing_of, drawing_to_scale
from hmapp.problem.maps.graph import Graph
from hmapp.problem.maps.metres import with_lengths

POINTS = np.array([(0, 0), (4, 0), (4, 3), (4, 3)], float)
GRAPH = Graph.of("abcd", [(0, 1), (1, 2), (1, 3)], POINTS)


def test_y_points_up_where_coordinates_are_metres():
    plain, in_metres = (drawing_of(each).vertices[:, 1] for each in (GRAPH, with_lengths(GRAPH)))
    assert plain[2] > plain[1]
    assert in_metres[2] < in_metres[1]


def test_a_drawing_to_scale_moves_no_place_and_has_room_for_curves():
    curve = np.array([(0, 0), (2, -20), (4, 0)], float)
    drawing = drawing_to_scale(replace(with_lengths(GRAPH), curves={(0, 1): curve}))
    metres = (drawing.vertices - drawing.vertices[0]) / drawing.metre
    assert metres == pytest.approx(POINTS * (1, -1))
    assert drawing.vertices[0, 1] < drawing.along(0, curve)[1, 1] < drawing.height
