"""A broker, virtual vehicles and the example's master control, as processes on loopback."""

import csv
import getpass
import importlib
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from collections import Counter

import pytest
from paho.mqtt import publish

from tests.commands import ROOT

EXAMPLE = ROOT / "examples/vda5050"
LAYOUT = EXAMPLE / "hall.lif.json"
(HALL,) = json.loads(LAYOUT.read_text())["layouts"]
STATIONS = {each["stationId"]: each["interactionNodeIds"][0] for each in HALL["stations"]}
POSITIONS = {each["nodeId"]: each["nodePosition"] for each in HALL["nodes"]}
PATIENCE = 180  # seconds; the first fleet on a machine compiles its planner
SPEED = 2  # of a virtual vehicle, in metres a second


def example_orders():
    with (EXAMPLE / "orders.csv").open() as file:
        return [(row["pickup"], row["dropoff"]) for row in csv.DictReader(file)]


def example_module(name):
    """Import one of the example's files, which import each other by their bare names."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(EXAMPLE)
        return importlib.import_module(name)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def make_certificate(folder, name, subject="IP:127.0.0.1"):
    """Make a certificate that signs itself, and return its file."""
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    command += f" -subj /CN={name} -addext subjectAltName={subject}"
    command += f" -keyout {name}.key -out {name}.pem"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder / f"{name}.pem"


class Plant:
    def __init__(self, folder):
        self.folder = folder
        self.port = free_port()
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith("MQTT_")}
        self.certificate = None
        self.time_lapse = 30
        self.processes = []
        self.master = None

    def start(self, name, command):
        with (self.folder / f"{name}.log").open("a") as log:
            process = subprocess.Popen(
                command,
                cwd=self.folder,
                env=self.environment,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                bufsize=0,
            )
        self.processes.append(process)
        return process

    def close(self):
        for process in reversed(self.processes):
            self.kill(process)

    def kill(self, process):
        process.kill()
        process.wait()
        process.stdin.close()

    def log(self, name="master"):
        return (self.folder / f"{name}.log").read_text()

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (found := condition()):
            has_crashed = self.master and self.master.poll() not in (None, 0, -9)
            if has_crashed or time.monotonic() > deadline:
                logs = [f"{f.name}:\n{f.read_text()[-3000:]}" for f in self.folder.glob("*.log")]
                raise AssertionError("\n".join(logs))
            time.sleep(0.02)
        return found

    def secure(self, password, subject="IP:127.0.0.1"):
        """Let the broker speak only TLS, and ask for this password."""
        self.certificate = make_certificate(self.folder, "broker", subject)
        self.environment |= {"MQTT_USERNAME": "plant", "MQTT_PASSWORD": password}
        (self.folder / "passwords").write_text(f"plant:{password}\n")
        subprocess.run(["mosquitto_passwd", "-U", self.folder / "passwords"], check=True)

    def start_broker(self):
        # As root, mosquitto would change to a user that cannot read this folder.
        lines = [f"user {getpass.getuser()}", "set_tcp_nodelay true"]
        lines += [f"listener {self.port} 127.0.0.1"]
        if self.certificate:
            lines += ["certfile broker.pem", "keyfile broker.key", "password_file passwords"]
        lines += [f"allow_anonymous {'false' if self.certificate else 'true'}"]
        (self.folder / "broker.conf").write_text("\n".join(lines) + "\n")
        program = shutil.which("mosquitto") or "/usr/sbin/mosquitto"
        (self.folder / "broker.log").write_text("")
        self.broker = self.start("broker", [program, "-c", "broker.conf"])
        self.wait_until(lambda: " running" in self.log("broker"))

    def start_vehicles(self, count=4, **options):
        settings = {"layout": str(LAYOUT), "port": self.port, "count": count}
        settings["ca"] = self.certificate and str(self.certificate)
        settings["options"] = {"timeLapse": self.time_lapse, **options}
        script = ROOT / "tests/system/vda5050_vehicles.js"
        self.vehicles = self.start("vehicles", ["node", script, json.dumps(settings)])
        self.wait_for("ready")

    def start_master(self, orders, ca=None, **fleet):
        """Start it with pairs of stations, which are all released at once and called O1 and on."""
        dwell = 6 / self.time_lapse
        rows = [f"O{row},{a},{b},{dwell:.2f}\n" for row, (a, b) in enumerate(orders, 1)]
        (self.folder / "orders.csv").write_text("id,pickup,dropoff,dwell_seconds\n" + "".join(rows))
        address = f"{'mqtts' if self.certificate else 'mqtt'}://127.0.0.1:{self.port}"
        command = [sys.executable, EXAMPLE / "master_control.py", LAYOUT, "orders.csv", address]
        command += ["--fleet", json.dumps({"speed": SPEED * self.time_lapse, **fleet})]
        self.master = self.start("master", command + (["--ca", ca] if ca else []))

    def publish(self, topic, payload):
        publish.single(f"uagv/v2/{topic}", payload, qos=1, hostname="127.0.0.1", port=self.port)

    def send(self, vehicle, kind, body):
        header = {"headerId": 0, "timestamp": "2026-01-01T00:00:00.00Z", "version": "2.0.0"}
        header |= {"manufacturer": "virtual", "serialNumber": vehicle}
        self.publish(f"virtual/{vehicle}/{kind}", json.dumps(header | body))

    def tell_master(self, line):
        self.master.stdin.write(f"{line}\n".encode())

    def tell_vehicles(self, line):
        command = line.split()[0]
        before = len(self.events(command))
        self.vehicles.stdin.write(f"{line}\n".encode())
        self.wait_for(command, before + 1)

    def events(self, event, **wanted):
        *lines, _unfinished = self.log("vehicles").split("\n")
        found = [json.loads(line) for line in lines if line.startswith(f'{{"event":"{event}"')]
        return [each for each in found if wanted.items() <= each.items()]

    def wait_for(self, event, count=1, **wanted):
        return self.wait_until(lambda: self.events(event, **wanted)[count - 1 :])[0]

    def wait_for_log(self, text):
        self.wait_until(lambda: text in self.log())

    def instant_actions(self, vehicle):
        messages = [each["message"] for each in self.events("instantActions", vehicle=vehicle)]
        return [action["actionType"] for each in messages for action in each["actions"]]

    def exit_code(self):
        try:
            return self.master.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            raise AssertionError(self.log()) from None

    def transports(self):
        """Count the pairs of nodes between which vehicles have carried a load."""
        carried = Counter()
        picked_at = {}
        for action in self.events("FINISHED"):
            if action["type"] not in ("pick", "drop"):
                continue
            assert action.items() >= POSITIONS[action["node"]].items()
            if action["type"] == "pick":
                picked_at[action["vehicle"]] = action["node"]
            else:
                carried[picked_at.pop(action["vehicle"]), action["node"]] += 1
        assert not picked_at
        return carried

    def check_done(self, orders, interrupted=0, harmless=()):
        """Check by the vehicles' own account that each order was done once, safely."""
        assert self.exit_code() == 0, self.log()
        assert self.vehicles.poll() is None
        assert self.transports() == Counter((STATIONS[a], STATIONS[b]) for a, b in orders)
        begun = [each for each in self.events("begun") if each["type"] in ("pick", "drop")]
        assert len(begun) == 2 * len(orders) + interrupted
        assert self.events("clash") == []
        errors = [each["error"] for each in self.events("error")]
        assert [each for each in errors if each["errorDescription"] not in harmless] == []
