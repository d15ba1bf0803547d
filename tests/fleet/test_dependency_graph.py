import networkx
import numpy as np

from hmapp.fleet.execution.dependency_graph import graph_of_paths
from hmapp.fleet.execution.forecast import forecast
from hmapp.fleet.motion import Motion
from hmapp.fleet.resources import resources_of_points
from hmapp.fleet.traffic import Traffic
from hmapp.library.graphs import as_graph
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.task_book import TaskBook
from hmapp.search.windows.state_graph import state_graph

# Each robot has an edge of its own: 0-1, 2-3, 4-5 and 6-7.
GRAPH = state_graph(as_graph(networkx.Graph([(0, 1), (2, 3), (4, 5), (6, 7)])), turning=False)
NONE_SHUT = np.zeros(len(GRAPH.tails), bool)


def with_crossings(*crossings):
    """The table of points, in which the moves from these pairs of vertices exclude each other."""
    points = resources_of_points(GRAPH)
    pairs = GRAPH.vertices + GRAPH.moves.first[np.array(crossings)]
    ones, others = np.unique([*pairs, *pairs[:, ::-1]], axis=0).T.copy()
    first = ones.searchsorted(range(len(points.first))).astype(np.int32)
    return points.but(widest=2, first=first, excluded=others)


def test_a_move_that_crosses_two_others_awaits_both():
    paths = np.array([[0, 1, 1], [2, 3, 3], [4, 4, 5], [6, 6, 7]], np.int32)
    graph = graph_of_paths(with_crossings((0, 4), (2, 4)), paths)
    for first, second in ((1, 7), (7, 1)):
        ends = forecast(graph, np.array([first, second, 1, 1]), 1, NONE_SHUT).ends
        assert ends[1::2].tolist() == [first, second, 8, 1]

    motion = Motion(GRAPH, graph.resources, None)
    traffic, cleared = Traffic(graph, Floor(GRAPH, 0), motion, TaskBook(4)), []
    for robot in (1, 0, 3):
        traffic.clear(0)
        cleared.append(np.flatnonzero(traffic.is_cleared).tolist())
        traffic.advance(np.array([robot], np.int32), 0)
    assert cleared == [[0, 1, 3], [0, 3], [2, 3]]


def test_two_moves_may_await_the_same_one():
    paths = np.array([[6, 7, 7], [0, 0, 1], [2, 2, 3], [4, 4, 4]], np.int32)
    graph = graph_of_paths(with_crossings((0, 6), (2, 6)), paths)
    ends = forecast(graph, np.array([5, 1, 1, 1]), 1, NONE_SHUT).ends
    assert ends[1:6:2].tolist() == [5, 6, 6]
