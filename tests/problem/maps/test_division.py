"""Dividing long edges, and numbering vertices by their names."""

from dataclasses import replace

import numpy as np
import pytest

from hmapp.problem.maps.curves import Curve
from hmapp.problem.maps.division import divided
from hmapp.problem.maps.graph import Graph, Measure
from hmapp.problem.maps.metres import end_headings, with_lengths
from hmapp.problem.maps.name_order import in_name_order
from hmapp.problem.maps.rules import Block, Rules
from hmapp.problem.robot import Robot

ROBOT = Robot(speed=1, width=0.7, length=0.7)
BOTH_WAYS = [(0, 1), (1, 0)]


def lane(metres, edges=BOTH_WAYS, measures=(), **more):
    return with_lengths(Graph.of("AB", edges, [(0, 0), (metres, 0)], measures=measures, **more))


def arc(radius, points=65):
    """Half a circle from (0, 0) to (2 * radius, 0)."""
    angles = np.linspace(0, np.pi, points)
    rows = radius * np.column_stack([1 - np.cos(angles), np.sin(angles)])
    rows[-1] = 2 * radius, 0
    return rows


def curved(curves, **more):
    measures = [Measure(Curve(rows).length) for rows in curves.values()]
    return lane(curves[0, 1][-1, 0], [*curves], measures, curves=curves, **more)


def contents(graph):
    arrays = graph.edges, graph.coordinates, graph.measures
    curves = [(edge, rows.tolist()) for edge, rows in graph.curves.items()]
    named = graph.names, graph.stations, graph.parking, [*graph.aliases.items()], graph.added
    return [array.tolist() for array in arrays], curves, named, graph.rules, [*graph.rules.blocks]


@pytest.mark.parametrize(("metres", "pieces"), [(0, 1), (1.9, 1), (3.9999999, 4), (4.9, 4)])
def test_an_edge_gets_as_many_pieces_as_fit(metres, pieces):
    graph = divided(lane(metres), ROBOT)
    assert graph.added == pieces - 1
    assert graph.measures[:, 0] == pytest.approx([metres / pieces] * 2 * pieces)
    assert not graph.one_way


def test_a_piece_has_room_for_the_robot_to_turn():
    graph = divided(lane(10), Robot(speed=1, width=3, length=4))
    assert graph.names == ("A", "B", "A to B 1/2")
    assert graph.coordinates[2].tolist() == [5, 0]


def test_the_shorter_of_length_and_chord_counts():
    assert divided(lane(3, measures=[Measure(30)] * 2), ROBOT).added == 2
    assert divided(lane(30, measures=[Measure(3), Measure(9)]), ROBOT).added == 2
    assert divided(Graph.of("AB", [(0, 1)], measures=[Measure(5)]), ROBOT).added == 4


def test_pieces_keep_the_limits_and_rules_of_their_direction():
    blocks = {"lane": Block(edges=frozenset(BOTH_WAYS)), "ends": Block(frozenset({0, 1}))}
    blocks["one end"] = Block(frozenset({0}))
    rules = Rules(blocks=blocks, only_empty=frozenset({(1, 0)}))
    whole = lane(2, measures=[Measure(2, 0.5), Measure(4, speed_share=0.1)], rules=rules)
    graph = divided(whole, ROBOT)
    measures = dict(zip(map(tuple, graph.edges.tolist()), graph.measures.tolist(), strict=True))
    assert measures[0, 2] == measures[2, 1] == [1, 0.5, 1]
    assert measures[1, 2] == measures[2, 0] == [2, np.inf, 0.1]
    assert graph.rules.only_empty == {(1, 2), (2, 0)}
    assert graph.rules.blocks == {
        "lane": Block(frozenset({2}), frozenset(measures)),
        "ends": Block(frozenset({0, 1, 2})),
        "one end": Block(frozenset({0})),
    }


def test_nobody_gets_a_place_to_wait_after_a_passthrough_point():
    rules = Rules(passthrough=frozenset({1}))
    assert divided(lane(5, rules=rules), ROBOT).added == 0
    assert divided(lane(5, [(1, 0)], rules=rules), ROBOT).added == 0
    towards = divided(lane(5, [(0, 1)], rules=rules), ROBOT)
    assert (towards.added, towards.rules) == (4, rules)
    bend = divided(curved({(0, 1): arc(5), (1, 0): arc(5)[::-1]}, rules=rules), ROBOT)
    assert 0 < bend.added < 14
    assert bend.rules.passthrough == {1, *range(2, 2 + bend.added)}


@pytest.mark.parametrize("radius", [0.3, 1.3, 5])
@pytest.mark.parametrize("robot", [ROBOT, Robot(speed=1)])
def test_pieces_follow_a_curve_without_a_turn(radius, robot):
    graph = divided(curved({(0, 1): arc(radius)}), robot)
    assert abs(graph.coordinates @ [1, 1j] - radius) == pytest.approx(radius, rel=1e-3)
    assert graph.measures[:, 0].sum() == pytest.approx(np.pi * radius, rel=1e-3)
    for edge, rows in graph.curves.items():
        assert rows[[0, -1]] == pytest.approx(graph.coordinates[[*edge]])
        assert Curve(rows).stray <= max((robot.diameter - robot.width) / 2, 0.02)
    leaving = dict(zip(graph.edges[:, 0], end_headings(graph)[:, 0], strict=True))
    arriving = dict(zip(graph.edges[:, 1], end_headings(graph)[:, 1], strict=True))
    assert graph.added
    for point in range(2, 2 + graph.added):
        assert leaving[point] == pytest.approx(arriving[point], abs=1e-9)
    assert divided(graph, robot) is graph


def test_a_corner_gets_a_point():
    graph = divided(curved({(0, 1): np.array([(0, 0), (0, 1.5), (2, 1.5), (2, 0)])}), ROBOT)
    assert graph.coordinates[2:] == pytest.approx(np.array([(0, 1.5), (1, 1.5), (2, 1.5)]))
    assert not graph.curves


def test_two_directions_share_points_only_on_the_same_way():
    assert not divided(curved({(0, 1): arc(3), (1, 0): arc(3, 99)[::-1]}), ROBOT).one_way
    ring = divided(curved({(0, 1): arc(3), (1, 0): arc(3)[::-1] * (1, -1)}), ROBOT)
    assert not ring.two_way.any()


@pytest.mark.parametrize("metres", [20_500, 39_000, 1e9])
def test_a_vast_floor_gets_longer_pieces(metres):
    graph = divided(lane(metres), ROBOT)
    assert 15_000 < graph.added <= 20_000
    assert divided(graph, ROBOT) is graph


def test_an_added_point_takes_no_name_of_the_users():
    graph = divided(lane(2, aliases={"A to B 1/2": 0}), ROBOT)
    assert graph.vertex("A to B 1/2", "") == 0
    assert graph.vertex(graph.names[2], "") == 2


def test_names_are_in_natural_order_and_added_points_last():
    names = ["n10", "n2", "n02", "m", "9" * 5000, "a"]
    graph = in_name_order(replace(Graph.of(names, [(0, 1)]), added=1))
    assert graph.names == ("9" * 5000, "m", "n02", "n2", "n10", "a")


def shuffled_plant(seed):
    rng = np.random.default_rng(seed)
    points = {"n1": (0, 0), "n2": (6, 0), "n10": (6, -4), "dock": (0, -4)}
    names = [*map(str, rng.permutation([*points]))]
    n1, n2, n10, dock = map(names.index, points)
    listed = [
        ((n1, n2), Measure(9.5)),
        ((n2, n1), Measure(9.5)),
        ((n2, n10), Measure(4, 3)),  # These three are equally quick at a usual speed.
        ((n2, n10), Measure(4, 5)),
        ((n2, n10), Measure(8, 4, 2)),
        ((n10, dock), Measure(6)),
        ((dock, n1), Measure(4)),
    ]
    edges, measures = zip(*(listed[row] for row in rng.permutation(len(listed))), strict=True)
    blocks = [("b", Block(frozenset({n2}))), ("a", Block(edges=frozenset({(n10, dock)})))]
    return Graph.of(
        names,
        edges,
        [points[name] for name in names],
        measures=measures,
        aliases={f"at {name}": vertex for vertex, name in enumerate(names)},
        stations=tuple(sorted([n1, n2])),
        parking=tuple(sorted([n10, n2])),
        rules=Rules(frozenset({dock}), dict(blocks[:: (-1) ** seed]), frozenset({(n2, n10)})),
        curves={(n1, n2): arc(3), (n2, n1): arc(3)[::-1]},
    )


def test_the_order_of_rows_does_not_show():
    first = divided(in_name_order(shuffled_plant(0)), ROBOT)
    assert first.names[:4] == ("dock", "n1", "n2", "n10")
    assert (first.rules.passthrough, first.parking) == ({0}, (2, 3))
    for seed in range(1, 8):
        plant = shuffled_plant(seed)
        assert contents(divided(in_name_order(plant), ROBOT)) == contents(first)
        assert contents(in_name_order(divided(plant, ROBOT))) == contents(first)
