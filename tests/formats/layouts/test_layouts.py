import json
import math
import warnings

import pytest

import hmapp
from hmapp.errors import InputError
from hmapp.formats.graphs.graphml import format_graphml
from hmapp.formats.instances import read_map
from hmapp.formats.plans.graph_plans import read_plan_on
from hmapp.library.graphs import as_graph, as_networkx
from tests.layout_files import named, seconds


def lif_node(name, x, y, *vehicles, **more):
    own = [{"vehicleTypeId": vehicle, **more} for vehicle in vehicles]
    return {"nodeId": name, "nodePosition": {"x": x, "y": y}, "vehicleTypeNodeProperties": own}


def lif_edge(tail, head, vehicle, **more):
    own = [{"vehicleTypeId": vehicle, **more}]
    return {"startNodeId": tail, "endNodeId": head, "vehicleTypeEdgeProperties": own}


QUARTER_CIRCLE = {
    "degree": 2,
    "knotVector": [0, 0, 0, 1, 1, 1],
    "controlPoints": [{"x": 4, "y": 0}, {"x": 4, "y": 4, "weight": 0.5**0.5}, {"x": 0, "y": 4}],
}
LIF = {
    "layouts": [
        {
            "layoutId": "hall",
            "layoutLevelId": "0",
            "nodes": [
                lif_node("a", 0, 0, "cart", "fork", actions=[{"actionType": "startCharging"}]),
                lif_node("b", "4,0", 0, "cart", "fork"),
            ],
            "edges": [
                lif_edge("a", "b", "cart", maxSpeed=0.5),
                lif_edge("a", "b", "cart", maxSpeed=1),
                lif_edge("b", "a", "fork", maxHeight=2),
                lif_edge("b", "c", "cart", trajectory=QUARTER_CIRCLE),
                lif_edge("b", "up", "cart"),
            ],
            "stations": [{"stationId": "S1", "stationName": "Press", "interactionNodeIds": ["b"]}],
        },
        {
            "layoutId": "annex",
            "layoutLevelId": "0",
            "nodes": [lif_node("c", 0, 4, "cart")],
            "edges": [lif_edge("c", "a", "cart")],
        },
        {"layoutId": "loft", "layoutLevelId": "1", "nodes": [lif_node("up", 4, 0, "cart")]},
    ]
}


def test_lif_has_a_graph_for_each_level_and_vehicle_type(read):
    graph = read(LIF)
    assert seconds(graph) == {"a>b": 4, "b>c": round(math.pi, 3), "c>a": 2}
    assert (named(graph, graph.stations), named(graph, graph.parking)) == (["b"], ["a"])
    assert graph.vertex("Press", "") == graph.vertex("S1", "") == 1
    chosen, left_out = graph.caveats
    assert "#0/cart is the largest" in chosen
    assert "edges to other levels" in left_out
    assert seconds(fork := read(LIF, choice="#fork")) == {"b>a": 2}
    assert fork.caveats[0].endswith("leaves out: limits on height")
    assert seconds(read(LIF, choice="#hall/cart")) == {"a>b": 4}
    with pytest.raises(InputError, match="no graph named cellar: it has #0/cart, #0/fork, #loft/"):
        read(LIF, choice="#cellar")


def test_measures_and_roles_last_through_graphml_and_networkx(read):
    graph = read(LIF)
    for copy in (read(format_graphml(graph)), as_graph(as_networkx(graph))):
        assert (seconds(copy), copy.aliases) == (seconds(graph), graph.aliases)
        assert (copy.stations, copy.parking) == (graph.stations, graph.parking)
    assert read(format_graphml(graph)).y_up


def test_the_library_loads_a_layout_and_its_fleet_knows_the_stations(tmp_path):
    (tmp_path / "plant.json").write_text(json.dumps(LIF))
    with warnings.catch_warnings(record=True, action="always") as given:
        floor = hmapp.load(f"{tmp_path}/plant.json#0/cart").graph
    assert ["leaves out" in str(each.message) for each in given] == [True]
    fleet = hmapp.Fleet(graph=floor, starts=["a"])
    fleet.add_task(["Press"])
    assert fleet.plan() == [["b"]]


def feature(kind, coordinates, **properties):
    return {"properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def test_nav2_has_limits_in_percent_and_in_metres_a_second(read):
    features = [
        feature("MultiLineString", [], id=8, startid=7, endid=1, metadata={"speed_limit": 25}),
        feature("LineString", [], id=9, startid=1, endid=7, metadata={"abs_speed_limit": 1}),
        feature("Point", [0, 0], id=1, operations={"stop": {}}),
        feature("Point", [3, 4], id=7),
    ]
    graph = read({"type": "FeatureCollection", "features": features})
    assert (seconds(graph), graph.caveats[0][-10:]) == ({"1>7": 5, "7>1": 10}, "operations")
    with pytest.raises(InputError, match="is GeoJSON, but no Nav2 route graph"):
        read({"features": [feature("LineString", [], highway="service")]})


BUILDING = """
name: tower
lifts: {L: {x: 0}}
levels:
  ground:
    fiducials: [[0, 0, f], [100, 0, g]]
    measurements: [[0, 3, {distance: [3, 5]}]]
    vertices:
      - [0, 0, 0, dock, {is_charger: [4, true]}]
      - [40, 0, 0, ""]
      - [40, 80, 0, desk]
      - [0, 100, 0, ""]
    lanes:
      - [0, 1, {bidirectional: [4, true], graph_idx: [2, 0], speed_limit: [3, 0]}]
      - [1, 2, {bidirectional: [4, false], graph_idx: [2, 0], speed_limit: [3, 0.5]}]
      - [0, 2, {graph_idx: [2, 1]}]
  top:
    fiducials: [[0, 0, f], [0, 50, g]]
    vertices: [[0, 0, 0, same], [40, 0, 0, same]]
    lanes: [[0, 1, {graph_idx: [2, 0]}]]
"""


def test_open_rmf_is_scaled_by_measurements_and_fiducials(read):
    graph = read(BUILDING, choice="#ground/0")
    assert seconds(graph) == {"dock>vertex 1": 1, "vertex 1>dock": 1, "vertex 1>desk": 8}
    assert (named(graph, graph.stations), named(graph, graph.parking)) == (["desk"], ["dock"])
    assert graph.caveats[0].endswith("leaves out: lifts")
    assert seconds(read(BUILDING, choice="#top")) == {"same 0>same 1": 2}
    assert "a pixel is taken for a metre" in read(BUILDING.replace("measure", "x")).caveats[1]
    nav = "levels: {L1: {vertices: [[0, 0, {name: a}], [6, 0, {name: b}]], lanes: [[1, 0, {}]]}}"
    assert seconds(read(nav)) == {"b>a": 3}
    with pytest.raises(InputError, match="must join two of the level's 2 vertices"):
        read(nav.replace("[1, 0, {}]", "[1, 2, {}]"))


@pytest.mark.parametrize(("x", "y"), [("positionX", "positionY"), ("xPosition", "yPosition")])
def test_opentcs_is_in_millimetres_and_a_reverse_speed_makes_a_path_two_way(read, x, y):
    path = '<path sourcePoint="{}" destinationPoint="{}" length="6000" maxVelocity="{}" {}/>'.format
    graph = read(
        f"""<?xml version="1.0"?><!-- a shed --><model>
        <point name="a" {x}="0" {y}="0" type="PARK_POSITION"/><point name="b" {x}="9" {y}="0"/>
        <point name="c" {x}="2000" {y}="500"/>
        {path("a", "b", 3000, 'maxReverseVelocity="500"')}
        {path("b", "c", 0, 'maxReverseVelocity="1000"')}
        {path("a", "c", 1000, 'locked="true"')}
        <location name="Goods in"><link point="c"/></location></model>"""
    )
    assert seconds(graph) == {"a>b": 3, "b>a": 12, "c>b": 6}
    assert (graph.titles, graph.parking, graph.stations) == (("a", "b", "Goods in"), (0,), (2,))
    assert graph.coordinates[2].tolist() == [2, 0.5]


BOTH_WAYS = {"a>b": 2, "b>a": 2, "b>c": 0.5, "c>b": 0.5}


@pytest.mark.parametrize(
    ("text", "choice", "expected", "warns"),
    [
        ("a b\nb c\n", "", dict.fromkeys(BOTH_WAYS, 0.5), True),
        ("source,target\na,b\n", "", {"a>b": 0.5, "b>a": 0.5}, True),
        (
            "# made by networkx\na b {'weight': 4}\nb c {'length': 1.0}\n",
            "#two-way",
            BOTH_WAYS,
            False,
        ),
        ("a,b,4\nb,c,1\n", "#one-way", {"a>b": 2, "b>c": 0.5}, False),
        ("a b 4\nb a 4\nb c 1\n", "#one-way", {"a>b": 2, "b>a": 2, "b>c": 0.5}, False),
        ("From;To;Length (mm);Two way\na;b;4000;yes\nb;c;1000,0;x\n", "", BOTH_WAYS, False),
        ("Source,Target,Type,Weight\na,b,Directed,4\n", "", {"a>b": 2}, False),
        ("u,v,Metres,Max speed (km/h),oneway\na,b,4,1.8,1\n", "", {"a>b": 8}, False),
        ("u,v,length,speed_limit,oneway\na,b,4,0.5,1\n", "", {"a>b": 8}, False),
        (
            "(0, 0) (0, 1) {}\n(0, 1) (0, 0) {}\n",
            "",
            {"(0, 0)>(0, 1)": 0.5, "(0, 1)>(0, 0)": 0.5},
            False,
        ),
    ],
)
def test_lists_of_edges_tell_how_their_direction_was_read(read, text, choice, expected, warns):
    graph = read(text, choice=choice)
    assert (seconds(graph), bool(graph.caveats)) == (expected, warns)


@pytest.mark.parametrize(
    ("source", "target", "edges"),
    [
        ("none", "none", 2),
        ("delta", "standard", 2),
        ("none", "delta", [0, 1]),
        ("delta", "none", [1, 0]),
    ],
)
def test_yeds_arrowheads_tell_the_direction_and_its_labels_name_vertices(
    read, source, target, edges
):
    node = '<node id="{}"><data><y:NodeLabel>{}</y:NodeLabel></data></node>'.format
    graph = read(
        f"""<graphml xmlns:y="y"><graph edgedefault="directed">
        {node("n0", "dock")}{node("n1", "bay")}
        {node("n2", "bay")}<edge source="n0" target="n1">
        <data><y:Arrows source="{source}" target="{target}"/></data></edge></graph></graphml>"""
    )
    assert graph.edges.tolist() == ([[0, 1], [1, 0]] if edges == 2 else [edges])
    assert (graph.vertex("dock", ""), graph.vertex("n1", "")) == (0, 1)
    with pytest.raises(InputError, match="'bay' labels several vertices"):
        graph.vertex("bay", "the goal")


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("digraph G {\n a -> b\n}", "Graphviz"),
        ("graph [\n node [ id 0 ]\n]", "GML"),
        ("*Vertices 2\n1 a", "Pajek"),
        ('<?xml version="1.0"?><osm/>', "OpenStreetMap"),
        ("<gexf/>", "GEXF"),
        ('{"nodes": [{"nodeId": "a", "sequenceId": 0}], "edges": []}', "VDA 5050"),
        ('{"directed": false, "nodes": [], "links": []}', "a graph as JSON"),
        ("order,pickup,dropoff\n1,a,b", "a table of orders"),
    ],
)
def test_a_kind_that_is_known_and_not_read_is_named(read, text, kind):
    with pytest.raises(InputError, match=kind):
        read(text)


def test_the_agents_of_continuous_cbs_and_the_plans_of_planviz(tmp_path):
    (tmp_path / "m.map").write_text("type octile\nheight 3\nwidth 2\nmap\n..\n@.\n..\n")
    (tmp_path / "a.xml").write_text(
        '<root><agent start_i="0" start_j="1" goal_i="2" goal_j="0"/></root>'
    )
    instance = hmapp.load(tmp_path / "m.map", tmp_path / "a.xml")
    assert instance.tasks == (((1, 0), (0, 2)),)
    for moves in ("U,W,U,L", "DWDL"):
        plan = {"actionModel": "MAPF", "start": [[0, 1, "N/A"]], "actualPaths": [moves]}
        (tmp_path / "p.json").write_text(json.dumps(plan))
        path = read_plan_on(read_map(tmp_path / "m.map"), tmp_path / "p.json").path(0)
        assert path.tolist() == [[1, 0], [1, 1], [1, 1], [1, 2], [0, 2]]
