"""`make test-vda5050`: the example drives the vehicles of vda-5050-lib, through mosquitto."""

import shlex
import signal
import sys
import time

import pytest

from tests.manual import DOCS, blocks, stand_in_checkout
from tests.system.vda5050_plant import (
    HALL,
    LAYOUT,
    POSITIONS,
    Plant,
    example_module,
    example_orders,
    make_certificate,
)

ORDERS = example_orders()
PASSWORD = "only-for-this-test"


@pytest.fixture
def plant(tmp_path):
    plant = Plant(tmp_path)
    yield plant
    plant.close()


@pytest.fixture
def busy_plant(plant):
    """Four vehicles with 20 orders. One is frozen in the seventh pick, so the run cannot end."""
    assert len(ORDERS) == 20
    plant.start_broker()
    plant.start_vehicles()
    plant.tell_vehicles("trap 7 pick")
    plant.start_master(ORDERS)
    plant.wait_for("frozen")
    return plant


def test_four_vehicles_finish_twenty_orders_over_tls(plant):
    plant.secure(PASSWORD)
    plant.start_broker()
    plant.start_vehicles()
    plant.start_master(ORDERS, ca=plant.certificate)
    plant.check_done(ORDERS)
    assert len({each["vehicle"] for each in plant.events("FINISHED", type="drop")}) == 4
    assert PASSWORD not in plant.log() + (plant.folder / "master_control.json").read_text()

    orders = [each["message"] for each in plant.events("order")]
    edges = [edge for order in orders for edge in order["edges"]]
    assert any(order["orderUpdateId"] > 0 for order in orders)
    assert {edge["released"] for edge in edges} == {True, False}
    limits = {e["edgeId"]: e["vehicleTypeEdgeProperties"][0].get("maxSpeed") for e in HALL["edges"]}
    assert all(edge.get("maxSpeed") == limits[edge["edgeId"]] for edge in edges)


def test_a_vehicle_goes_offline_and_returns(busy_plant):
    plant = busy_plant
    name = plant.events("frozen")[-1]["vehicle"]
    plant.tell_vehicles(f"cut {name}")
    plant.tell_vehicles("thaw")
    plant.wait_for_log(f"{name} is offline")
    time.sleep(2)  # The others have a minute of their time to run into it.
    plant.tell_vehicles(f"lose {name} 1")
    plant.tell_vehicles(f"mend {name}")
    plant.check_done(ORDERS)
    assert plant.events("lost")


def test_the_broker_restarts(busy_plant):
    plant = busy_plant
    plant.kill(plant.broker)
    plant.tell_vehicles("thaw")
    plant.wait_for_log("the broker is disconnected")
    plant.start_broker()
    plant.check_done(ORDERS)


def test_the_master_control_is_killed_and_restarted(busy_plant):
    plant = busy_plant
    plant.kill(plant.master)
    plant.tell_vehicles("thaw")  # The pick ends while nobody listens.
    plant.tell_vehicles("trap 5 drop")
    plant.start_master(ORDERS)
    plant.wait_for("frozen", 2)
    plant.kill(plant.master)
    assert plant.master.returncode == -signal.SIGKILL
    plant.start_master(ORDERS)
    plant.wait_until(lambda: plant.log().count("the broker is connected") == 3)
    plant.tell_vehicles("thaw")  # This time, the drop is still running.
    plant.check_done(ORDERS)
    assert plant.log().count("going on from") == 2


def test_malformed_messages_and_commands_are_ignored(plant):
    plant.start_broker()
    plant.start_vehicles(1)
    plant.tell_vehicles("trap 1 pick")
    plant.start_master(ORDERS[:1])
    plant.wait_for("frozen")
    junk = [b"\xff", b"", b"null", b"[]", b"{}", b'{"orderUpdateId": 1e999, "orderId": 1}']
    junk.append(b"[" * 100_000)
    for payload in junk:
        for topic in ("virtual/agv1/state", "virtual/agv1/connection", "no/body/state"):
            plant.publish(topic, payload)
    plant.tell_master("cancel O99")
    plant.tell_master("remove no/body")
    plant.wait_until(lambda: plant.log().count("ignored") == 3 * len(junk) + 2)
    plant.tell_vehicles("thaw")
    plant.check_done(ORDERS[:1])


def test_a_cancelled_order_halts_its_vehicle_on_an_edge_from_where_it_drives_on(plant):
    plant.start_broker()
    plant.start_vehicles(1)
    plant.tell_vehicles("trap 1 edge")
    plant.start_master(ORDERS[:1])
    plant.wait_for("frozen")
    halts = len(plant.events("halts"))
    plant.tell_master("cancel O1")
    halt = plant.wait_for("halts", halts + 1)
    plant.tell_vehicles("thaw")
    plant.check_done([])
    assert plant.instant_actions("agv1").count("cancelOrder") == 1
    assert not is_on_a_node(halt)
    assert is_on_a_node(plant.events("halts")[-1])


def is_on_a_node(event):
    return {"x": event["x"], "y": event["y"]} in POSITIONS.values()


def test_a_cancelled_order_ends_its_pick(plant):
    orders = {"O1": ("Rack 1", "Goods out"), "O2": ("Rack 4", "Goods in")}
    plant.start_broker()
    plant.start_vehicles(2)
    plant.tell_vehicles("trap 1 pick")
    plant.start_master(orders.values())
    cancelled = "O1" if plant.wait_for("frozen")["node"] == "R1" else "O2"
    plant.tell_master(f"cancel {cancelled}")
    plant.wait_for("FAILED", type="pick")
    plant.tell_vehicles("thaw")
    del orders[cancelled]
    plant.check_done(orders.values(), interrupted=1, harmless=["pick action failed"])


def test_a_failed_pick_is_neither_done_nor_repeated(plant):
    plant.start_broker()
    plant.start_vehicles(1)
    plant.tell_vehicles("fail agv1")
    plant.start_master(ORDERS[:1])
    plant.wait_for_log("has not finished its pick or drop")
    assert "the rack is empty" in plant.log()
    plant.tell_master("cancel O1")
    plant.check_done([], interrupted=1, harmless=["the rack is empty"])
    assert "orders: 1 cancelled" in plant.log()


@pytest.mark.parametrize("reports_loads", [True, False])
def test_a_vehicle_that_keeps_the_load_of_a_cancelled_order_gets_no_other(plant, reports_loads):
    orders = {"O1": ("Rack 1", "Goods out"), "O2": ("Rack 4", "Goods in")}
    plant.start_broker()
    plant.start_vehicles(1)
    if not reports_loads:
        plant.tell_vehicles("hideLoads agv1")
    plant.tell_vehicles("trap 1 drop")
    plant.start_master(orders.values())
    plant.tell_master("cancel O1" if plant.wait_for("frozen")["node"] == "D2" else "cancel O2")
    plant.wait_for_log("carries a load that no order is for")
    plant.tell_vehicles("thaw")
    sent = len(plant.events("order"))
    asked = len(plant.instant_actions("agv1"))
    plant.wait_until(lambda: len(plant.instant_actions("agv1")) > asked)
    assert len(plant.events("order")) == sent
    plant.wait_for_log("cannot go on: all robots that could get there are paused")
    if not reports_loads:
        plant.tell_master("unloaded virtual/agv1")
        plant.wait_for("order", sent + 1)


def test_the_order_of_a_removed_vehicle_is_stranded(plant):
    plant.start_broker()
    plant.start_vehicles(1)
    plant.tell_vehicles("trap 1 drop")
    plant.start_master(ORDERS[:1])
    plant.wait_for("frozen")
    plant.tell_master("remove virtual/agv1")
    plant.wait_for_log("it still reports")
    plant.tell_vehicles("cut agv1")
    plant.wait_for_log("agv1 is offline")
    plant.tell_master("status")
    plant.wait_for_log("order O1 is begun, with virtual/agv1: robot 0 is paused")
    plant.tell_master("remove virtual/agv1")
    assert plant.exit_code() == 1
    assert plant.log().endswith("orders: 1 stranded\n")


def test_a_vehicle_in_manual_mode_is_not_driven(plant):
    plant.start_broker()
    plant.start_vehicles(2)
    plant.tell_vehicles("mode agv1 MANUAL")
    plant.tell_vehicles("mode agv2 SEMIAUTOMATIC")
    plant.start_master(ORDERS[:2])
    plant.check_done(ORDERS[:2])
    assert plant.events("order", vehicle="agv1") == []


def test_a_foreign_order_is_cancelled_and_all_wait_until_its_vehicle_is_on_a_node(plant):
    plant.start_broker()
    plant.start_vehicles(2)
    plant.tell_vehicles("trap 1 edge")
    route = example_module("layout").Layout(LAYOUT).route(["C1", "S1", "S2"], [], 0)
    plant.send("agv1", "order", route | {"orderId": "foreign", "orderUpdateId": 0})
    plant.wait_for("frozen")
    halts = len(plant.events("halts"))
    plant.start_master(ORDERS[:2])
    plant.wait_for("halts", halts + 1)
    plant.tell_vehicles("thaw")
    plant.wait_until(lambda: plant.instant_actions("agv2").count("stateRequest") >= 3)
    assert (len(plant.events("order")), "agv1 is not known" in plant.log()) == (1, True)

    pose = POSITIONS["C1"] | {"theta": 0, "mapId": "hall", "lastNodeId": "C1"}
    action = {"actionType": "initPosition", "actionId": "by hand", "blockingType": "HARD"}
    action["actionParameters"] = [{"key": key, "value": value} for key, value in pose.items()]
    plant.send("agv1", "instantActions", {"actions": [action], "instantActions": [action]})
    plant.check_done(ORDERS[:2])


def test_vehicles_charge(plant):
    """Both begin with low batteries, so they must charge before they work."""
    plant.start_broker()
    plant.start_vehicles(
        2, initialBatteryCharge=30, batteryMaxReach=2000, fullBatteryChargeTime=0.03
    )
    battery = {"runtime": 60, "charge_time": 10, "low": 0.35}
    plant.start_master(ORDERS[:6], battery=battery)
    # A vehicle that is full stops by itself, perhaps just before it is told to.
    plant.check_done(ORDERS[:6], harmless=["charging not in progress"])
    assert plant.events("begun")[0]["type"] == "startCharging"
    charges = plant.events("FINISHED", type="startCharging")
    assert {each["node"][0] for each in charges} == {"C"}


@pytest.mark.parametrize("fault", ["another authority", "another name", "another password"])
def test_a_broker_is_not_trusted_or_does_not_trust(plant, fault):
    plant.secure(PASSWORD, "DNS:broker.invalid" if fault == "another name" else "IP:127.0.0.1")
    plant.start_broker()
    ca = plant.certificate
    if fault == "another authority":
        ca = make_certificate(plant.folder, "other")
    if fault == "another password":
        plant.environment["MQTT_PASSWORD"] = f"not-{PASSWORD}"
    plant.start_master(ORDERS, ca=ca)
    assert plant.exit_code() == 2
    cause = "Not authorized" if fault == "another password" else "CERTIFICATE_VERIFY_FAILED"
    assert cause in plant.log()
    assert PASSWORD not in plant.log()


def test_the_tutorial_ends_with_all_orders_finished(plant):
    """Its commands run on a free port, and faster."""
    page = DOCS / "tutorials/drive_vda5050.md"
    stand_in_checkout(plant.folder, page)
    text = "".join(blocks(page, "shell")).replace("\\\n", "").replace("1883", str(plant.port))
    commands = {line.split()[0]: shlex.split(line) for line in reversed(text.splitlines())}
    plant.start_broker()
    plant.start("vehicles", [*commands["node"][:-1], "30"])
    plant.wait_until(lambda: "agv4 is at C4" in plant.log("vehicles"))
    plant.master = plant.start("master", [sys.executable, *commands["python"][1:]])
    assert plant.exit_code() == 0
    assert plant.log().endswith("orders: 20 finished\n")
    assert ", loaded" in plant.log("vehicles")
