"""The rules and curves of layouts: read, kept in GraphML and networkx, or refused."""

import json
import math

import networkx
import numpy as np
import pytest

import hmapp
from hmapp.errors import InputError
from hmapp.formats.graphs.graphml import format_graphml
from hmapp.library.graphs import as_graph, as_networkx
from hmapp.problem.maps.division import divided
from hmapp.problem.maps.metres import end_headings, with_lengths
from hmapp.problem.maps.obedience import refuse_unobeyed
from hmapp.problem.maps.rules import Block, Rules
from hmapp.problem.robot import Robot
from tests.commands import run_py
from tests.layout_files import edge_v2, named, node_v2, seconds

A, B, C = range(3)
EMPTY = {"loadRestriction": {"unloaded": True, "loaded": False}}
LOADED = {"loadRestriction": {"unloaded": False, "loaded": True}}
NO_ROTATION = {"rotationAtEndNodeAllowed": "NONE"}
BEND = {  # a quarter of a circle, from b to c
    "degree": 2,
    "knotVector": [0, 0, 0, 1, 1, 1],
    "controlPoints": [{"x": 4, "y": 0}, {"x": 8, "y": 0, "weight": 0.5**0.5}, {"x": 8, "y": 4}],
}


def lif(*edges, at_b=None, c=(8, 4)):
    nodes = [node_v2("a", 0, 0), node_v2("b", 4, 0, **at_b or {}), node_v2("c", *c)]
    return {"layouts": [{"nodes": nodes, "edges": edges}]}


def opentcs(more="", in_b="", in_ab=""):
    box = '<maxVehicleBoundingBox length="1000" width="1000" height="1000"/>'
    return f"""<model version="0.0.4">
    <point name="a" xPosition="0" yPosition="0">{box}</point>
    <point name="b" xPosition="3000" yPosition="0" type="REPORT_POSITION">{in_b or box}</point>
    <point name="c" xPosition="6000" yPosition="0"/>
    <path name="ab" sourcePoint="a" destinationPoint="b" maxReverseVelocity="500">{in_ab}</path>
    <path name="bc" sourcePoint="b" destinationPoint="c"/>
    <path name="ca" sourcePoint="c" destinationPoint="a"/>{more}</model>"""


def nav2(frame="map", **of_edge):
    def node(id, frame):
        point = {"type": "Point", "coordinates": [id, 0]}
        return {"properties": {"id": id, "frame": frame}, "geometry": point}

    def edge(id, **own):
        ends = {"id": id, "startid": id % 2, "endid": 1 - id % 2}
        return {"properties": ends | own, "geometry": {"type": "LineString"}}

    features = [node(0, "map"), node(1, frame), edge(8, **of_edge), edge(9)]
    return {"type": "FeatureCollection", "features": features}


BLOCKS = """<location name="Dock"><link point="c"/></location>
    <location name="Gate"><link point="b"/></location>
    <block name="one" type="SINGLE_VEHICLE_ONLY"><member name="ab"/><member name="a"/></block>
    <block name="a &amp; b" type="SAME_DIRECTION_ONLY">
        <member name="ab"/><member name="bc"/><member name="Dock"/></block>"""
NAV_GRAPH = """levels: {L1: {
  vertices: [[0, 0, {name: a, mutex: hall}],
             [3, 0, {name: b, is_passthrough_point: true, is_parking_spot: true}],
             [6, 0, {name: c, mutex: ""}]],
  lanes: [[0, 1, {mutex: hall}], [1, 0, {mutex: hall}], [1, 2, {mutex: ""}]]}}"""
BUILDING = """coordinate_system: cartesian_meters
levels: {L1: {
  vertices: [[0, 0, 0, a, {mutex: [1, hall]}], [3, 0, 0, b, {is_passthrough_point: [4, true]}],
             [6, 0, 0, c]],
  lanes: [[0, 1, {mutex: [1, hall], bidirectional: [4, true]}], [1, 2, {mutex: [1, ""]}]]}}"""


def test_opentcs_has_blocks_of_points_paths_and_locations_and_report_points(read):
    graph = read(opentcs(BLOCKS))
    blocks = {
        "one": Block(frozenset({A}), frozenset({(A, B), (B, A)})),
        "a & b": Block(frozenset({C}), frozenset({(A, B), (B, A), (B, C)})),
    }
    assert graph.rules == Rules(frozenset({B}), blocks)
    assert (named(graph, graph.stations), graph.caveats, graph.unobeyed) == (["c"], (), ())


@pytest.mark.parametrize("name", ["Dock", "c"])
def test_a_locked_location_is_no_stop(read, name):
    graph = read(opentcs(f'<location name="{name}" locked="true"><link point="c"/></location>'))
    assert not graph.stations
    with pytest.raises(InputError, match=f"'{name}' is a locked location"):
        graph.vertex(name, "the stop")


@pytest.mark.parametrize("text", [NAV_GRAPH, BUILDING])
def test_open_rmf_has_mutex_groups_and_passthrough_points(read, text):
    graph = read(text)
    hall = Block(frozenset({A}), frozenset({(A, B), (B, A)}))
    assert graph.rules == Rules(frozenset({B}), {"hall": hall})
    assert (graph.stations, graph.parking, graph.caveats) == ((A, C), (), ())


def test_lif_restricts_loads_on_edges_and_nodes(read):
    rules = read(lif(edge_v2("a", "b", **EMPTY), edge_v2("b", "a", **LOADED))).rules
    assert (rules.only_empty, rules.only_loaded) == ({(A, B)}, {(B, A)})
    edges = edge_v2("a", "b"), edge_v2("b", "c"), edge_v2("c", "a"), edge_v2("b", "a", **LOADED)
    graph = read(lif(*edges, at_b=EMPTY))
    assert [*seconds(graph)] == ["a>b", "b>c", "c>a"]
    assert graph.rules == Rules(only_empty=frozenset({(A, B), (B, C)}))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("one", "other", "only_empty"),
    [(EMPTY, LOADED, set()), ({}, EMPTY | {"maxSpeed": 1}, set()), (EMPTY, EMPTY, {(A, B)})],
)
def test_parallel_edges_are_joined_where_the_quickest_serves_all(
    read, one, other, only_empty, order
):
    graph = read(lif(*[edge_v2("a", "b", **one), edge_v2("a", "b", **other)][::order]))
    assert (graph.rules.only_empty, graph.rules.only_loaded) == (only_empty, set())
    assert (seconds(graph), graph.unobeyed) == ({"a>b": 2}, ())


def test_the_user_says_which_load_set_robots_carry(read):
    def only(*sets):
        return {"loadRestriction": {"loaded": True, "unloaded": True, "loadSetNames": sets}}

    file = lif(edge_v2("a", "b", **only("box")), edge_v2("b", "a", **only("box", "pallet")))
    with pytest.raises(InputError, match=r"load sets: box, pallet.* as in floor#box"):
        refuse_unobeyed(read(file))
    assert read(file, choice="#box").rules == Rules()
    graph = read(file, choice="#Mover.T1/pallet")
    assert (graph.rules.only_empty, graph.unobeyed) == ({(A, B)}, ())


@pytest.mark.parametrize("c", [(8, 4), (8.01, 4)], ids=["exact", "drawn by hand"])
def test_a_trajectory_is_a_curve_from_node_to_node(read, c):
    graph = read(lif(edge_v2("b", "c", trajectory=BEND), edge_v2("c", "b", trajectory=BEND), c=c))
    assert graph.curves[B, C][[0, -1]].tolist() == [[4, 0], [*c]]
    assert abs(graph.curves[C, B] @ [1, 1j] - (4 + 4j)) == pytest.approx(4, abs=0.011)
    assert end_headings(graph) == pytest.approx(np.array([[1, 1j], [-1j, -1]]), abs=0.003)


def test_a_straight_trajectory_is_no_curve(read):
    line = {"knotVector": [0, 0, 1, 1], "controlPoints": [{"x": 0, "y": 0}, {"x": 4, "y": 0.1}]}
    assert not read(lif(edge_v2("a", "b", trajectory=line))).curves


NARROW = '<maxVehicleBoundingBox length="1000" width="600" height="1000"/>'
COSTLY = '<property name="tcs:routingCostForwardTugs" value="Infinity"/>'


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (nav2(cost=9, overridable=False), "the edge 8 has a cost that is not overridable"),
        (nav2(metadata={"penalty": 20}), "the edge 8 has the penalty 20"),
        (nav2(metadata={"abs_time_taken": 7.5}), "abs_time_taken 7.5"),
        (nav2(frame="dock"), "frames 'dock' and 'map'"),
        (opentcs(in_ab=COSTLY), "the path ab has a tcs:routingCostForwardTugs"),
        (opentcs(in_b=NARROW), "the point b has a maxVehicleBoundingBox"),
        (opentcs('<block name="x"><member name="y"/></block>'), "block x has the member 'y'"),
        (lif(edge_v2("a", "b", maxHeight=2), edge_v2("b", "a")), "a to b is only 2 m high"),
        (lif(edge_v2("a", "b", **NO_ROTATION), edge_v2("b", "c")), "not rotate at the node 'b'"),
        (
            lif(
                edge_v2("a", "b", vehicleOrientation=0, rotationAtEndNodeAllowed="CW"),
                edge_v2("b", "a", vehicleOrientation=0, rotationAtStartNodeAllowed="CCW"),
            ),
            "not rotate at the node 'b'",
        ),
        (
            lif(edge_v2("a", "b", **EMPTY), edge_v2("a", "b", maxSpeed=1, **LOADED)),
            "empty and loaded robots have edges from 'a' to 'b' that differ",
        ),
    ],
)
def test_what_would_change_a_route_refuses_a_fleet(read, file, cause):
    floor = as_networkx(read(format_graphml(read(file))))
    with pytest.raises(InputError, match=cause):
        hmapp.Fleet(graph=floor, starts=[*floor][:1])


@pytest.mark.parametrize(
    "file",
    [
        nav2(frame="/map", cost=9, overridable=True, metadata={"penalty": 0.0}),
        opentcs('<vehicle><boundingBox length="900" width="600" height="9"/></vehicle>', NARROW),
        lif(edge_v2("a", "b", maxHeight=2, minHeight=1), edge_v2("b", "a", maxHeight=2)),
        lif(edge_v2("a", "b", rotationAtEndNodeAllowed="CW"), edge_v2("b", "c")),
        lif(edge_v2("a", "b", **NO_ROTATION), edge_v2("b", "c", trajectory=BEND)),
        lif(edge_v2("a", "b", **NO_ROTATION), edge_v2("b", "c", rotationAllowed=True)),
        lif(
            edge_v2("a", "b", vehicleOrientation=0, **NO_ROTATION),
            edge_v2("b", "a", vehicleOrientation=math.pi),
        ),
    ],
)
def test_what_changes_no_route_is_taken(read, file):
    assert read(file).unobeyed == ()


@pytest.mark.parametrize(
    "file",
    [
        opentcs(BLOCKS),
        BUILDING,
        lif(edge_v2("a", "b", **EMPTY), edge_v2("b", "a", **LOADED)),
        lif(
            edge_v2("b", "c", trajectory=BEND, **EMPTY), edge_v2("c", "b", trajectory=BEND, **EMPTY)
        ),
    ],
    ids=["opentcs", "open-rmf", "loads", "curves"],
)
def test_graphml_and_networkx_keep_rules_curves_and_added_points(read, file):
    graph = divided(with_lengths(read(file)), Robot(speed=1))
    text = format_graphml(graph)
    for copy in (read(text), as_graph(as_networkx(graph)), as_graph(networkx.parse_graphml(text))):
        assert (copy.names, copy.rules, copy.added) == (graph.names, graph.rules, graph.added)
        assert copy.y_up
        assert copy.curves.keys() == graph.curves.keys()
        for edge, rows in graph.curves.items():
            assert copy.curves[edge] == pytest.approx(rows)


def own_floor(**of_edge):
    floor = networkx.Graph()
    floor.add_node("mid", x=9, y=9, is_added_point=True, is_station=True)
    floor.add_node("a", x=0, y=0, mutex=["hall", 7])
    floor.add_node("b", x=6, y=0)
    floor.add_edge("a", "b", **of_edge)
    return as_graph(floor)


def test_a_users_own_graph_may_have_lists_and_a_curve_without_a_length():
    graph = own_floor(trajectory=np.array([(6, 0), (3, 4), (0, 0)]), only_empty=np.True_)
    assert (graph.names, graph.added, graph.stations) == (("a", "b", "mid"), 1, ())
    assert [*graph.rules.blocks] == ["7", "hall"]
    assert graph.rules.only_empty == {(A, B), (B, A)}
    assert seconds(graph, speed=1) == {"a>b": 10, "b>a": 10}


@pytest.mark.parametrize(
    ("of_edge", "cause"),
    [
        ({"only_empty": "perhaps"}, "only_empty must be true or false"),
        ({"only_empty": 1, "only_loaded": 1}, "both only_empty and only_loaded"),
        ({"trajectory": "0,0 3,4 6,0"}, "must list points"),
        ({"trajectory": "0 0, 3 4"}, "must run from one of those vertices to the other"),
    ],
)
def test_an_attribute_that_cannot_be_read_is_not_passed_over(of_edge, cause):
    with pytest.raises(InputError, match=f"between 'a' and 'b', .*{cause}"):
        refuse_unobeyed(own_floor(**of_edge))


def test_a_run_in_steps_warns_of_rules_and_one_with_speed_refuses_the_unobeyed(tmp_path):
    (tmp_path / "floor").write_text(opentcs(BLOCKS, in_ab=COSTLY))
    options = "map=floor", "agents=1", "tracking=none"
    in_steps = run_py(tmp_path, *options, "unit_edges=true", "solver=castar")
    assert in_steps.code == 0
    assert "a run in steps leaves out: blocks, passthrough points, rules that" in in_steps.err
    with_speed = run_py(tmp_path, *options, "problem=lifelong", "speed=1")
    assert with_speed.code == 2
    assert "cannot obey: the path ab" in with_speed.err


def test_the_library_warns_of_rules_where_it_plans_in_steps(tmp_path):
    edges = edge_v2("a", "b", **EMPTY), edge_v2("b", "a")
    (tmp_path / "floor").write_text(json.dumps(lif(*edges)))
    with pytest.warns(UserWarning, match="in steps leaves out: load restrictions"):
        hmapp.LifelongPlanner(graph=hmapp.load(tmp_path / "floor").graph)
