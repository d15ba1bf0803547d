import numpy as np
import pytest

from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.drawing import drawing_of
from hmapp.problem.maps.graph import Graph
from hmapp.problem.maps.graph_generators import (
    lattice_graph,
    octile_graph,
    one_way_warehouse_graph,
    roadmap_graph,
)


@pytest.mark.parametrize(
    ("graph", "degree"),
    [
        (octile_graph(3, 4, 0, 0), 8),
        (lattice_graph(3, 4, 5, 0, False, 0), 6),
        (lattice_graph(3, 4, 5, 0, True, 0), 26),
        (roadmap_graph(200, 4, 50, 0), 50),
    ],
)
def test_the_highest_degree(graph, degree):
    assert (np.bincount(graph.edges[:, 0]).max(), graph.one_way) == (degree, False)


def test_no_diagonal_cuts_a_corner():
    assert len(octile_graph(2, 2, 0.25, 0).edges) == 4


@pytest.mark.parametrize("aisle", [1, 2])
def test_aisles_run_in_turns_and_lead_everywhere(aisle):
    graph = one_way_warehouse_graph(3, 2, 4, 1, aisle, 2)
    tails, heads = graph.coordinates[graph.edges.T]
    along = (tails[:, 0] == 4) & (heads[:, 0] != 4)
    assert (heads - tails)[along, 0].tolist() == [1, -1, 1, -1, 1, -1][: 3 * aisle]
    assert mutually_reachable(graph).max() == 0


@pytest.mark.parametrize("count", [1, 2, 9, 300])
@pytest.mark.parametrize("hub", [True, False], ids=["star", "no edges"])
def test_a_laid_out_graph_hides_no_vertex(count, hub):
    spokes = [(0, leaf) for leaf in range(1, count * hub)]
    drawing = drawing_of(Graph.of(range(count), spokes))
    points = drawing.vertices
    gaps = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(count)
    assert gaps.min() > 0.5
    assert ((points >= 0) & (points + 1 <= (drawing.width, drawing.height))).all()
