"""The parts of the VDA 5050 example that need no broker. Nothing here opens a connection."""

import json

import pytest

import hmapp
from tests.system.vda5050_plant import LAYOUT, example_module

Layout = example_module("layout").Layout
parse_broker = example_module("master_control").parse_broker


@pytest.mark.parametrize(
    ("address", "has_credentials", "expected"),
    [
        ("mqtt://127.0.0.1:1900", True, ("127.0.0.1", 1900, False)),
        ("mqtt://[::1]", True, ("::1", 1883, False)),
        ("mqtt://localhost", True, ("localhost", 1883, False)),
        ("mqtt://broker.invalid", False, ("broker.invalid", 1883, False)),
        ("mqtts://broker.invalid", True, ("broker.invalid", 8883, True)),
    ],
)
def test_a_brokers_address_is_read(address, has_credentials, expected):
    assert parse_broker(address, has_credentials, False) == expected


@pytest.mark.parametrize(
    ("address", "has_ca", "fault"),
    [
        ("mqtt://broker.invalid", False, "mqtts://"),
        ("mqtt://192.0.2.1", False, "mqtts://"),
        ("mqtt://127.0.0.1.invalid", False, "mqtts://"),
        ("mqtt://127.0.0.1", True, "--ca needs"),
        ("mqtts://plant:secret@broker.invalid", False, "MQTT_PASSWORD"),
        ("broker.invalid:1883", False, "must be mqtt://"),
    ],
)
def test_an_address_that_could_expose_credentials_is_refused(address, has_ca, fault):
    with pytest.raises(ValueError, match=fault) as refusal:
        parse_broker(address, True, has_ca)
    assert "secret" not in str(refusal.value)


@pytest.fixture
def changed(tmp_path):
    """Read the example's hall, with more stations and other properties on S0 and on S0-S1."""

    def changed(node=(), edge=(), stations=()):
        document = json.loads(LAYOUT.read_text())
        (hall,) = document["layouts"]
        hall["nodes"][0]["vehicleTypeNodeProperties"][0].update(node)
        hall["edges"][0]["vehicleTypeEdgeProperties"][0].update(edge)
        hall["stations"] += stations
        (tmp_path / "hall.json").write_text(json.dumps(document))
        return Layout(tmp_path / "hall.json")

    return changed


def curve(*points):
    return {"knotVector": [0, 0, 0.5, 1, 1], "controlPoints": [{"x": x, "y": y} for x, y in points]}


@pytest.mark.filterwarnings("ignore:.*stations have the ids of nodes")
def test_vehicles_get_the_files_own_ids_where_a_station_has_a_nodes_id(changed):
    layout = changed(stations=[{"stationId": "S0", "interactionNodeIds": ["R1"]}])
    route = layout.route(["node S0"], ["S1"], 4)
    assert [(node["nodeId"], node["sequenceId"]) for node in route["nodes"]] == [
        ("S0", 4),
        ("S1", 6),
    ]
    assert route["nodes"][0]["nodePosition"] == {"x": 0, "y": 0, "mapId": "hall"}
    assert route["edges"][0].items() >= {"edgeId": "S0-S1", "startNodeId": "S0"}.items()


@pytest.mark.filterwarnings("ignore:.*(orientations|actions)")
def test_vehicles_get_the_files_properties(changed):
    trajectory = curve((0, 0), (1.5, 0.5), (3, 0))
    pick = {"actionType": "pick", "actionParameters": [{"key": "loadType", "value": "box"}]}
    edge = {"trajectory": trajectory, "maxSpeed": 0.5, "vehicleOrientation": 0}
    layout = changed(node={"theta": 1, "actions": [pick]}, edge=edge)
    route = layout.route(["S0", "S1"], [], 0)
    sent = {"trajectory": trajectory | {"degree": 1}, "maxSpeed": 0.5, "orientation": 0}
    assert route["edges"][0].items() >= sent.items()
    assert route["nodes"][0]["nodePosition"]["theta"] == 1
    assert {"key": "loadType", "value": "box"} in layout.action("S0", False, "1")[
        "actionParameters"
    ]


@pytest.mark.filterwarnings("ignore:.*actions")
@pytest.mark.parametrize(
    ("edge", "fault"),
    [
        ({"actions": [{"actionType": "beep"}]}, "S0-S1 has the action beep"),
        ({"reentryAllowed": False}, "S0-S1 has the property reentryAllowed"),
        ({"trajectory": curve((3, 0), (1.5, 0.5), (0, 0))}, "S0-S1 runs backwards"),
    ],
)
def test_what_cannot_be_sent_is_refused(changed, edge, fault):
    with pytest.raises(hmapp.InputError, match=fault):
        changed(edge=edge)
