"""A master control for VDA 5050 2.0, which takes vehicles through a table of orders.

While it runs, type `status`, `cancel ORDER`, `unloaded VEHICLE`, or `remove VEHICLE` for one that
is off the floor. A vehicle's name is MANUFACTURER/SERIAL. The broker's credentials come from
MQTT_USERNAME and MQTT_PASSWORD.
"""

import argparse
import ipaddress
import json
import logging
import math
import os
import queue
import ssl
import sys
import threading
import time
from collections import Counter
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from layout import Layout
from paho.mqtt import client as mqtt
from paho.mqtt.enums import CallbackAPIVersion
from vehicle import MALFORMED, RETRY, Message, Record, State, Vehicle, log

import hmapp

PREFIX = "uagv/v2"
TICK = 0.05  # seconds between plans
ENDS = ("finished", "cancelled", "stranded", "refused")

Inbox = queue.SimpleQueue[tuple[str, str, bytes]]  # a kind of event, whom it is about, its payload


class MasterControl:
    """Gives the orders to a fleet as they are released, and keeps the vehicles in step with it."""

    def __init__(self, layout: Layout, orders: list[Any], file: Path, **options: Any) -> None:
        if any(len(order.stops) != 2 for order in orders):
            raise hmapp.InputError("each order needs two stops: one to pick, and one to drop")
        self.layout = layout
        self.orders = orders
        self.file = file
        self.table = [[order.id, *order.stops] for order in orders]
        saved = json.loads(file.read_text()) if file.exists() else {}
        if not saved:
            self.fleet = hmapp.Fleet(graph=layout.graph, starts=[], clock=time.time, **options)
        elif saved["table"] == self.table:
            log.info("going on from %s", file)
            self.fleet = hmapp.Fleet.restore(saved["fleet"], graph=layout.graph, clock=time.time)
        else:
            raise hmapp.InputError(f"{file} is of other orders: delete it to start anew")
        self.has_battery: bool = saved.get("has_battery", options.get("battery") is not None)
        self.start: float = saved.get("start", time.time())
        self.states: list[str] = saved.get("states", ["unreleased"] * len(orders))
        self.tasks: dict[int, int] = dict(saved.get("tasks", ()))  # for each row that is under way
        self.vehicles = {
            name: Vehicle(name, Record(**record), self.fleet, layout)
            for name, record in saved.get("vehicles", {}).items()
        }
        self._reasons: dict[int, str] = {}  # by row: the last that was logged
        self.listen_until = math.inf  # Nobody is cleared until all had time to say where they are.
        self._plan(is_held=True)

    def handle(self, kind: str, name: str, payload: bytes) -> None:
        """Take in a vehicle's message, a command of the user, or news of the broker."""
        if kind in ("connected", "disconnected"):
            self.listen_until = time.monotonic() + RETRY if kind == "connected" else math.inf
            for vehicle in self.vehicles.values():
                vehicle.state = None
        elif kind == "state":
            state = State(payload)
            self._vehicle(name).state = state
        elif kind == "connection":
            if json.loads(payload)["connectionState"] == "ONLINE":
                self._vehicle(name)
            elif name in self.vehicles:
                self.vehicles[name].state = None
        elif kind == "status":
            self._log_status()
        elif kind == "cancel":
            self._cancel(name)
        else:
            self._command_vehicle(kind, name)

    def _command_vehicle(self, command: str, name: str) -> None:
        if not (vehicle := self.vehicles.get(name)):
            raise ValueError(f"the vehicles are {', '.join(self.vehicles) or 'none'}")
        if command == "unloaded":
            vehicle.record.has_picked = False
        elif vehicle.state:  # Others would be sent where it may still be driving.
            raise ValueError("it still reports: take it off the floor and switch it off first")
        elif (robot := self.vehicles.pop(name).record.robot) is not None:
            self.fleet.remove_robot(robot)
        self.save()

    def _log_status(self) -> None:
        for name, vehicle in self.vehicles.items():
            log.info("%s %s", name, vehicle.hindrance() or "is ready")
        for row, task in self.tasks.items():
            status = self.fleet.status(task)
            reason = f": {status.reason}" if status.reason else ""
            log.info(
                "order %s is %s%s%s",
                self.orders[row].id,
                status.state,
                self._by(status.robot),
                reason,
            )

    def _by(self, robot: int | None) -> str:
        return "" if robot is None else f", with {self._members()[robot].name}"

    def _vehicle(self, name: str) -> Vehicle:
        if name not in self.vehicles:
            self.vehicles[name] = Vehicle(name, Record(), self.fleet, self.layout)
        return self.vehicles[name]

    def _members(self) -> dict[int, Vehicle]:
        """Return the vehicles that have joined the fleet, by their numbers there."""
        return {v.record.robot: v for v in self.vehicles.values() if v.record.robot is not None}

    def _cancel(self, order_id: str) -> None:
        rows = [row for row, order in enumerate(self.orders) if order.id == order_id]
        if not (rows := [row for row in rows if self.states[row] not in ENDS]):
            raise ValueError("no such order is open")
        for row in rows:
            if (task := self.tasks.pop(row, None)) is not None:
                robot = self.fleet.cancel(task).robot
                if robot is not None:
                    self._members()[robot].cancel()
            self._note(row, "cancelled")
        self.save()

    def step(self) -> list[tuple[str, Message]]:
        """Plan once, and return the messages that are due, each with its vehicle's name."""
        for vehicle in self.vehicles.values():
            vehicle.follow()
            if self.has_battery and vehicle.state and vehicle.record.robot is not None:
                self.fleet.report_battery(vehicle.record.robot, vehicle.state.battery)
        is_held = time.monotonic() < self.listen_until
        is_held |= any(vehicle.is_astray for vehicle in self.vehicles.values())
        if self.vehicles and not is_held:
            self._release_orders()
        self._plan(is_held)
        for row, task in list(self.tasks.items()):
            status = self.fleet.status(task)
            self._note(row, status.state, status.robot)
            if not is_held and status.reason and status.reason != self._reasons.get(row):
                log.info("order %s cannot go on: %s", self.orders[row].id, status.reason)
                self._reasons[row] = status.reason
        due = [(name, vehicle.next_message()) for name, vehicle in self.vehicles.items()]
        messages = [(name, message) for name, message in due if message]
        if messages:  # A vehicle must never have more than a restart would know of.
            self.save()
        return messages

    def _release_orders(self) -> None:
        for row, order in enumerate(self.orders):
            age = time.time() - self.start - order.release
            if self.states[row] == "unreleased" and age >= 0:
                try:
                    self.tasks[row] = self.fleet.add_task(
                        order.stops,
                        dwell=[dwell or 1 for dwell in order.dwells],  # Actions need a halt.
                        priority=order.priority,
                        deadline=None if order.deadline is None else order.deadline - age,
                    )
                except hmapp.InputError as fault:
                    log.warning("order %s: %s", order.id, fault)
                    self._note(row, "refused")

    def _plan(self, is_held: bool) -> None:
        members = self._members()
        for robot, vehicle in members.items():
            if is_held or vehicle.hindrance():
                self.fleet.pause(robot)
            else:
                self.fleet.resume(robot)
        clearances = self.fleet.plan()
        for robot, vehicle in members.items():
            vehicle.clearance = clearances[robot]

    def _note(self, row: int, state: str, robot: int | None = None) -> None:
        if state != self.states[row] and state not in ("waiting", "assigned"):
            log.info("order %s is %s%s", self.orders[row].id, state, self._by(robot))
        self.states[row] = state
        if state in ENDS:
            self.tasks.pop(row, None)

    def is_done(self) -> bool:
        """Whether all orders have ended, and no vehicle that is online has anything left to do."""
        is_busy = any(each.state and each.record.order for each in self.vehicles.values())
        return not is_busy and all(state in ENDS for state in self.states)

    def save(self) -> None:
        """Replace the file in one step, so that a crash leaves the old one or the new one."""
        saved = {name: getattr(self, name) for name in ("table", "has_battery", "start", "states")}
        saved["tasks"] = list(self.tasks.items())
        saved["vehicles"] = {name: asdict(each.record) for name, each in self.vehicles.items()}
        saved["fleet"] = self.fleet.save()
        draft = self.file.with_name(f"{self.file.name}.new")
        with draft.open("w") as file:
            file.write(json.dumps(saved))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.file)


def parse_broker(address: str, has_credentials: bool, has_ca: bool) -> tuple[str, int, bool]:
    """Return the host, the port and whether to use TLS. Refuse what would expose credentials."""
    url = urlsplit(address)
    if "@" in address:
        raise ValueError("give credentials in MQTT_USERNAME and MQTT_PASSWORD, not in the address")
    if url.scheme not in ("mqtt", "mqtts") or not url.hostname:
        raise ValueError("the broker's address must be mqtt://HOST:PORT or mqtts://HOST:PORT")
    has_tls = url.scheme == "mqtts"
    try:
        is_loopback = ipaddress.ip_address(url.hostname).is_loopback
    except ValueError:
        is_loopback = url.hostname == "localhost"
    if not has_tls and (has_ca or (has_credentials and not is_loopback)):
        raise ValueError("--ca needs mqtts://, and so do credentials for another machine")
    return url.hostname, url.port or (8883 if has_tls else 1883), has_tls


def connect(address: str, ca: str | None, inbox: Inbox) -> mqtt.Client:
    """Return a client that puts all that it hears in the inbox, and reconnects by itself."""

    def on_connect(client: mqtt.Client, _data: Any, _flags: Any, reason: Any, _more: Any) -> None:
        if reason.is_failure:
            inbox.put(("refused", str(reason), b""))
        else:
            client.subscribe([(f"{PREFIX}/+/+/connection", 1), (f"{PREFIX}/+/+/state", 0)])
            inbox.put(("connected", "", b""))

    def on_message(_client: mqtt.Client, _data: Any, message: mqtt.MQTTMessage) -> None:
        name, _, kind = message.topic.removeprefix(f"{PREFIX}/").rpartition("/")
        if not (kind == "state" and message.retain):  # A retained state may be of any age.
            inbox.put((kind, name, bytes(message.payload)))

    username = os.environ.get("MQTT_USERNAME")
    host, port, has_tls = parse_broker(address, bool(username), ca is not None)
    client = mqtt.Client(CallbackAPIVersion.VERSION2)
    if username:
        client.username_pw_set(username, os.environ.get("MQTT_PASSWORD"))
    if has_tls:
        client.tls_set_context(ssl.create_default_context(cafile=ca))
    client.on_connect = on_connect
    client.on_message = on_message
    client.on_disconnect = lambda *_: inbox.put(("disconnected", "", b""))
    client.reconnect_delay_set(1, 5)
    try:
        client.connect(host, port, keepalive=15)
    except OSError as fault:
        raise ConnectionError(f"no connection to {address}: {fault}") from None
    log.info("waiting for vehicles under the topic %s", PREFIX)
    client.loop_start()
    return client


def read_commands(inbox: Inbox) -> None:
    # sys.stdin has a lock, which a thread that waits for a line would hold while Python exits.
    for line in open(0, "rb", buffering=0, closefd=False):  # noqa: SIM115
        verb, _, name = line.decode(errors="replace").strip().partition(" ")
        if verb in ("status", "cancel", "unloaded", "remove"):
            inbox.put((verb, name.strip(), b""))
        else:
            log.warning("type status, cancel ORDER, unloaded VEHICLE or remove VEHICLE")


def run(control: MasterControl, client: mqtt.Client, inbox: Inbox) -> None:
    header_ids = Counter[str]()
    while not control.is_done():
        time.sleep(TICK)
        for _ in range(inbox.qsize()):
            kind, name, payload = inbox.get()
            if kind == "refused":
                raise ConnectionError(f"the broker refuses the connection: {name}")
            if kind in ("connected", "disconnected"):
                log.info("the broker is %s", kind)
            try:
                control.handle(kind, name, payload)
            except MALFORMED as fault:
                log.warning("ignored %s %r: %r", kind, name, fault)
        for name, (kind, body) in control.step():
            topic = f"{PREFIX}/{name}/{kind}"
            manufacturer, serial_number = name.split("/")
            header = {
                "headerId": header_ids[topic],
                "timestamp": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S.%f}"[:-4] + "Z",
                "version": "2.0.0",
                "manufacturer": manufacturer,
                "serialNumber": serial_number,
            }
            header_ids[topic] += 1
            client.publish(topic, json.dumps(header | body))
    control.save()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("layout", type=Path, help="a LIF 1.0 file")
    parser.add_argument("orders", type=Path, help="a table with a pickup and a dropoff in each row")
    parser.add_argument("broker", help="mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS")
    parser.add_argument("--ca", help="a file of certificates to trust, in place of the system's")
    parser.add_argument("--state", type=Path, default="master_control.json", help="for a restart")
    parser.add_argument("--fleet", type=json.loads, default={}, help="a Fleet's options, as JSON")
    arguments = parser.parse_args()
    if not isinstance(arguments.fleet, dict):
        parser.error("""--fleet must be an object, such as '{"speed": 1.5}'""")
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s", datefmt="%X")
    inbox = Inbox()
    try:
        layout = Layout(arguments.layout)
        orders = hmapp.load_orders(arguments.orders, layout.graph)
        control = MasterControl(layout, orders, arguments.state, **{"speed": 1} | arguments.fleet)
        client = connect(arguments.broker, arguments.ca, inbox)
        threading.Thread(target=read_commands, args=[inbox], daemon=True).start()
        run(control, client, inbox)
    except (hmapp.HmappError, OSError, ValueError) as fault:
        log.error("error: %s", fault)
        return 2
    except KeyboardInterrupt:
        return 130
    client.disconnect()
    counts = Counter(control.states)
    log.info("orders: %s", ", ".join(f"{counts[end]} {end}" for end in ENDS if counts[end]))
    return 1 if counts["stranded"] or counts["refused"] else 0


if __name__ == "__main__":
    sys.exit(main())
