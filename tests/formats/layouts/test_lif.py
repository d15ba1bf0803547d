import math

import pytest

from hmapp.errors import InputError
from tests.layout_files import FORK, TUG, edge_v2, named, node_v2, one_way_square, seconds

ARCH = {
    "degree": 2,
    "knotVector": [0, 0, 0, 1, 1, 1],
    "controlPoints": [{"x": 4, "y": 0}, {"x": 4, "y": 4, "weight": 0.5**0.5}, {"x": 0, "y": 4}],
}


def with_edges(*edges):
    nodes = [node_v2("a", 4, 0, (TUG, FORK)), node_v2("b", 0, 4, (TUG, FORK))]
    return {"layouts": [{"nodes": nodes, "edges": edges}]}


@pytest.mark.parametrize("with_origins", [True, False])
@pytest.mark.parametrize("actions", ["feasibleActions", "requiredActions", "actions"])
def test_version_2_has_its_limits_chargers_and_stations(read, with_origins, actions):
    graph = read(one_way_square(with_origins=with_origins, actions=actions))
    assert seconds(graph) == {"p>q": 20, "q>r": 20, "r>s": 20, "s>p": 20}
    assert named(graph, graph.parking) == ["p"]
    assert named(graph, graph.stations) == ["q", "s"]
    assert graph.caveats == ()


def test_a_type_of_robot_is_its_manufacturer_and_its_series(read):
    file = with_edges(edge_v2("a", "b", (TUG, FORK)), edge_v2("b", "a", (FORK,)))
    assert [*seconds(read(file, choice="#Mover.T1"))] == ["a>b"]
    assert [*seconds(read(file, choice="#Lifter.T1"))] == ["a>b", "b>a"]


def test_layouts_are_joined_within_an_origin_only(read):
    def origin(name, *layouts):
        return {"originId": name, "layouts": [{"layoutLevelId": "0", **each} for each in layouts]}

    first = {"nodes": [node_v2("a", 0, 0)], "edges": [edge_v2("a", "b"), edge_v2("a", "c")]}
    second = {"nodes": [node_v2("b", 6, 0)], "edges": [edge_v2("b", "a")]}
    third = {"nodes": [node_v2("c", 0, 0), node_v2("d", 2, 0)], "edges": [edge_v2("c", "d")]}
    file = {"origins": [origin("east", first, second), origin("west", third)]}
    assert seconds(read(file)) == {"a>b": 3, "b>a": 3}
    assert seconds(read(file, choice="#west")) == {"c>d": 1}
    with pytest.raises(InputError, match=r"'d' is at another origin, in .*floor#west"):
        read(file).vertex("d", "the stop")


def test_the_name_that_is_offered_for_joined_layouts_chooses_all_of_them(read):
    layouts = [
        {"layoutId": name, "nodes": [node_v2(name, x, 0) | {"mapId": map_id}], "edges": edges}
        for name, x, map_id, edges in [
            ("a", 0, "down", [edge_v2("a", "b")]),
            ("b", 6, "down", []),
            ("c", 0, "up", []),
        ]
    ]
    assert "#down is the largest" in read({"layouts": layouts}).caveats[0]
    assert seconds(read({"layouts": layouts}, choice="#down")) == {"a>b": 3}


def test_a_node_that_is_closed_with_and_without_a_load_is_left_out(read):
    file = with_edges(edge_v2("a", "b"), edge_v2("b", "c"))
    closed = node_v2("c", 0, 0, loadRestriction={"loaded": False, "unloaded": False})
    file["layouts"][0]["nodes"].append(closed)
    assert read(file, choice="#Mover.T1").names == ("a", "b")


def test_what_version_2_has_and_hmapp_does_not_obey_is_named(read):
    edge = edge_v2(
        "a",
        "b",
        requiredActions=[{"actionType": "beep"}],
        mobileRobotOrientations=[0],
        maximumRotationSpeed=1,
        maximumMobileRobotHeight=2,
    )
    (caveat,) = read(with_edges(edge), choice="#Mover.T1").caveats
    assert caveat.endswith("actions, orientations, limits on rotation, limits on height")


@pytest.mark.parametrize(
    ("properties", "metres"),
    [
        ({"trajectory": ARCH}, 2 * math.pi),
        ({"trajectory": ARCH | {"controlPoints": ARCH["controlPoints"][::-1]}}, 2 * math.pi),
        ({"trajectory": ARCH | {"knotVector": ["0", "0", "0", "1,0", "1,0", "1,0"]}}, 2 * math.pi),
        ({"trajectory": ARCH | {"degree": None, "knotVector": [0, 0, 0.5, 1, 1]}}, 8),
        ({"physicalLineGuidedProperty": {"length": 9}}, 9),
        ({"physicalLineGuidedProperty": {"length": 0}}, math.hypot(4, 4)),
        ({"physicalLineGuidedProperty": {"direction": "left"}}, math.hypot(4, 4)),
    ],
)
def test_an_edge_is_as_long_as_its_curve_or_its_guide(read, properties, metres):
    graph = read(with_edges(edge_v2("a", "b", **properties)))
    assert graph.measures[0, 0] == pytest.approx(metres, abs=1e-3)


def test_a_small_gap_between_a_curve_and_its_node_is_driven_too(read):
    points = [{"x": 4, "y": 0.1}, {"x": 4, "y": 4}, {"x": 0, "y": 4}]
    curve = {"knotVector": [0, 0, 0.5, 1, 1], "controlPoints": points}
    assert read(with_edges(edge_v2("a", "b", trajectory=curve))).measures[0, 0] == pytest.approx(8)


def weighted(*weights):
    pairs = zip(ARCH["controlPoints"], weights, strict=True)
    return {"controlPoints": [point | {"weight": weight} for point, weight in pairs]}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"knotVector": [0, 1, 2]}, "need a knotVector of 6 numbers, and it has 3"),
        ({"knotVector": None}, "and it has 0"),
        ({"knotVector": [0, 0, 1, 0, 1, 1]}, "must rise"),
        ({"knotVector": [0] * 6}, "must rise"),
        ({"knotVector": [0, 0, 0, "x", 1, 1]}, "knotVector must be a finite number"),
        ({"knotVector": [0, 1, 2, 3, 4, 5]}, r"runs from .* but its nodes are at \(4, 0\)"),
        ({"degree": 0}, "whole number from 1, not 0"),
        ({"degree": 2.5}, "whole number from 1, not 2.5"),
        ({"degree": 3}, "needs 4 controlPoints, and it has 3"),
        ({"controlPoints": []}, "and it has 0"),
        (
            {"controlPoints": [{"x": x, "y": 0} for x in range(3)]},
            r"runs from \(0, 0\) to \(2, 0\)",
        ),
        (weighted(1, -1, 1), "is negative"),
        (weighted(0, 1, 1), "undefined"),
    ],
)
def test_a_trajectory_that_cannot_be_evaluated_is_refused(read, change, cause):
    with pytest.raises(InputError, match=f"floor, the edge a to b: .*{cause}"):
        read(with_edges(edge_v2("a", "b", trajectory=ARCH | change)))


def test_a_fault_in_another_types_edge_does_not_refuse_the_file(read):
    file = with_edges(edge_v2("a", "b"), edge_v2("b", "a", (FORK,), trajectory={}))
    assert [*seconds(read(file, choice="#Mover.T1"))] == ["a>b"]
    with pytest.raises(InputError, match="trajectory cannot be evaluated"):
        read(file, choice="#Lifter.T1")


BARE = {"edgeId": "e", "startNodeId": "b", "endNodeId": "a"}
TWICE = [{"vehicleTypeId": "v", "maxSpeed": 1}, {"vehicleTypeId": "v"}]


@pytest.mark.parametrize(
    ("edge", "cause"),
    [
        (edge_v2("b", "a", maximumSpeed=0), "a maximumSpeed of 0 lets no vehicle move"),
        (edge_v2("b", "a", speedLimit=1), "is maxSpeed or maximumSpeed, not speedLimit"),
        (edge_v2("b", "a", types=()), "need a vehicleTypeId or mobileRobotTypes"),
        (edge_v2("b", "z"), "leads to 'z', which is no node"),
        (edge_v2("b", "a", [TUG | {"seriesName": "t1 "}]), "differ only in spelling"),
        (BARE, "the edge e lists no vehicle type, though others do"),
        (BARE | {"robotEdgeProperties": []}, "the edge e: robotEdgeProperties is no key of LIF"),
        (BARE | {"vehicleTypeEdgeProperties": TWICE}, "lists 'v' twice"),
    ],
)
def test_an_edge_whose_rules_are_in_doubt_is_refused(read, edge, cause):
    with pytest.raises(InputError, match=cause):
        read(with_edges(edge_v2("a", "b"), edge))


def test_a_later_version_is_refused(read):
    with pytest.raises(InputError, match=r"is LIF 3\.0\.0, and only 1\.0 and 2\.0 are read"):
        read(one_way_square() | {"metaInformation": {"lifVersion": "3.0.0"}})
