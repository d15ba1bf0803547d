"""The chargers that layouts mark."""

import json

import networkx
import pytest

import hmapp
from hmapp.formats.instances import read_map
from hmapp.problem.maps.name_order import in_name_order
from tests.commands import run_py
from tests.layout_files import named, one_way_square

RMF = """levels:
  L1:
    vertices:
      - [0, 0, {name: bay 10, is_charger: true}]
      - [5, 0, {name: rest, is_parking_spot: true}]
      - [10, 0, {name: bay 9, is_charger: true}]
      - [15, 0, {name: desk, is_charger: false}]
    lanes: [[0, 1, {}], [1, 2, {}], [2, 3, {}], [3, 2, {}], [2, 1, {}], [1, 0, {}]]
"""
ON_B = '<link point="b"/>'


def opentcs(operation="CHARGE", links=ON_B, locked="false", kind_of_b="HALT_POSITION", more=""):
    return f"""<model version="7.0.0">
    <point name="a" positionX="0" positionY="0"/>
    <point name="b" positionX="5000" positionY="0" type="{kind_of_b}"/>
    <path name="ab" sourcePoint="a" destinationPoint="b" maxReverseVelocity="500"/>
    <locationType name="Socket"><allowedOperation name="{operation}"/></locationType>
    <locationType name="Shelf"><allowedOperation name="Load"/></locationType>
    <location name="Plug" type="Socket" locked="{locked}">{links}</location>
    <location name="Rack" type="Shelf"><link point="a"/></location>{more}</model>"""


def link(point, operation):
    return f'<link point="{point}"><allowedOperation name="{operation}"/></link>'


VEHICLE = '<vehicle name="v"><property name="vda5050:rechargeOperation" value="Laden"/></vehicle>'


@pytest.mark.parametrize(
    ("model", "chargers"),
    [
        (opentcs(), ["b"]),
        (opentcs("Charge"), ["b"]),
        (opentcs("Discharge"), []),
        (opentcs("Laden"), []),
        (opentcs("Laden", more=VEHICLE), ["b"]),
        (opentcs(links=f'{ON_B}<link point="a"/>'), ["b"]),
        (opentcs(links=link("b", "NOP") + link("a", "CHARGE")), ["a"]),
        (opentcs(links=""), []),
        (opentcs(locked="true"), []),
        (opentcs(kind_of_b="REPORT_POSITION"), []),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, list) else "",
)
def test_a_location_of_opentcs_is_a_charger_if_it_allows_recharging(read, model, chargers):
    graph = read(model)
    assert named(graph, graph.chargers) == chargers


def test_a_charger_of_opentcs_stays_a_station_and_is_no_parking_place(read):
    graph = read(opentcs())
    assert (named(graph, graph.stations), graph.parking) == (["b", "a"], ())


def test_a_node_of_lif_is_a_charger_if_it_may_start_charging(read):
    graph = read(one_way_square())
    assert named(graph, graph.chargers) == ["p"]


def test_the_chargers_of_open_rmf_keep_their_places_in_name_order(read):
    graph = read(RMF)
    assert named(graph, graph.chargers) == ["bay 10", "bay 9"]
    ordered = in_name_order(graph)
    assert named(ordered, ordered.chargers) == ["bay 9", "bay 10"]


def test_graphml_and_networkx_mark_chargers_with_an_attribute(tmp_path):
    floor = networkx.path_graph("abc")
    networkx.set_node_attributes(floor, {"a": False, "c": True}, "is_charger")
    networkx.write_graphml(floor, tmp_path / "floor.graphml")
    graph = read_map(tmp_path / "floor.graphml")
    assert (named(graph, graph.chargers), graph.parking) == (["c"], ())
    loaded = hmapp.load(tmp_path / "floor.graphml", agents=1).graph
    assert networkx.get_node_attributes(loaded, "is_charger") == {"c": True}


@pytest.mark.parametrize(
    ("layout", "chargers"),
    [(json.dumps(one_way_square()), ["p"]), (RMF, ["bay 9", "bay 10"]), (opentcs(), ["b"])],
    ids=["LIF", "Open-RMF", "openTCS"],
)
def test_a_jobs_graph_has_the_chargers_after_its_edges_are_divided(tmp_path, layout, chargers):
    (tmp_path / "floor").write_text(layout)
    options = "problem=lifelong map=floor speed=1 agents=1 duration=20 replay=false pictures=false"
    assert run_py(tmp_path, *options.split(), "tracking=none", "hydra.run.dir=job").code == 0
    graph = read_map(tmp_path / "job/instance.graphml")
    assert graph.added > 0
    assert named(graph, graph.chargers) == chargers
