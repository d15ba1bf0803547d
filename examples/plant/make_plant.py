"""Write a made-up plant as a LIF file, and a shift's orders for it as a spreadsheet would.

One-way aisles run between two roads. Packing stations lie on loops off the lower road, and parking
places off the upper. With its defaults it writes the files beside it.
"""

import argparse
import csv
import itertools
import json
import math
import random
from pathlib import Path
from typing import Any

AISLE_PITCH, SHELF_PITCH = 4.0, 1.5  # metres
SPEED_AT_STATIONS = 0.8
SHIFT_BEGINS = 6 * 3600
VEHICLE = {"vehicleTypeId": "carrier"}


class Plant:
    def __init__(self, aisles: int, shelves: int) -> None:
        self.points: dict[str, tuple[float, float]] = {}
        self.edges: list[tuple[str, str, float]] = []
        self.shelves: list[str] = []
        self.packing: list[str] = []
        self.parking: list[str] = []
        top, xs = (shelves + 1) * SHELF_PITCH, [i * AISLE_PITCH / 2 for i in range(2 * aisles - 1)]
        north = [self.add(f"N{number}", x, top) for number, x in enumerate(xs)]
        south = [self.add(f"S{number}", x, 0) for number, x in enumerate(xs)]
        self.join(north)
        self.join(south[::-1])
        for aisle in range(aisles):
            ys = enumerate(SHELF_PITCH * number for number in range(1, shelves + 1))
            own = [self.add(f"A{aisle + 1}-{n + 1:02}", xs[2 * aisle], y) for n, y in ys]
            self.join([south[2 * aisle], *own, north[2 * aisle]][:: -1 if aisle % 2 else 1])
            self.shelves += own
        for number, at in enumerate(range(0, len(xs) - 2, 4), 1):
            queue = [
                self.add(f"Queue {number}{c}", xs[at + 2], -y) for c, y in (("a", 2), ("b", 4))
            ]
            self.packing.append(self.add(f"Pack {number}", xs[at + 1], -4))
            way_out = self.add(f"Exit {number}", xs[at], -2.5)
            self.join(
                [south[at + 2], *queue, self.packing[-1], way_out, south[at]], SPEED_AT_STATIONS
            )
        for number, (road, x) in enumerate(zip(north, xs, strict=True), 1):
            self.parking.append(self.add(f"P{number}", x, top + 2))
            self.join([road, self.parking[-1], road])

    def add(self, name: str, x: float, y: float) -> str:
        self.points[name] = x, y
        return name

    def join(self, way: list[str], speed_limit: float = math.inf) -> None:
        self.edges += [(tail, head, speed_limit) for tail, head in itertools.pairwise(way)]

    def write(self, path: Path) -> None:
        charging = {"actions": [{"actionType": "startCharging", "blockingType": "HARD"}]}
        nodes = [
            {
                "nodeId": name,
                "mapId": "hall",
                "nodePosition": {"x": x, "y": y},
                "vehicleTypeNodeProperties": [VEHICLE | (charging if name in self.parking else {})],
            }
            for name, (x, y) in self.points.items()
        ]
        edges = [
            {
                "edgeId": f"{tail}>{head}",
                "startNodeId": tail,
                "endNodeId": head,
                "vehicleTypeEdgeProperties": [
                    VEHICLE
                    | {"rotationAllowed": False}
                    | ({"maxSpeed": limit} if limit < math.inf else {})
                ],
            }
            for tail, head, limit in self.edges
        ]
        stations = [
            {"stationId": n, "interactionNodeIds": [n]} for n in self.packing + self.shelves
        ]
        about = {
            "projectIdentification": "A made-up plant",
            "creator": "hmapp",
            "exportTimestamp": "2026-01-01T00:00:00.00Z",
            "lifVersion": "1.0.0",
        }
        path.write_text(
            f'{{"metaInformation": {json.dumps(about)},\n'
            f'"layouts": [{{"layoutId": "hall", "layoutVersion": "1",\n"nodes": {lines(nodes)},\n'
            f'"edges": {lines(edges)},\n"stations": {lines(stations)}}}]}}\n'
        )

    def write_orders(self, path: Path, count: int, hours: float) -> None:
        lots = random.Random(0)
        times = sorted(SHIFT_BEGINS + lots.randrange(round(3600 * hours)) for _ in range(count))
        with path.open("w", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(["id", "release", "pickup", "dropoff", "dwell"])
            for number, time in enumerate(times, 1):
                clock = f"{time // 3600:02}:{time // 60 % 60:02}:{time % 60:02}"
                stops = lots.choice(self.shelves), lots.choice(self.packing)
                writer.writerow([f"O{number}", clock, *stops, lots.randint(4, 12)])


def lines(items: list[Any]) -> str:
    return "[\n" + ",\n".join(json.dumps(item, separators=(",", ":")) for item in items) + "]"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--aisles", type=int, default=8, help="an even number")
    parser.add_argument("--shelves", type=int, default=12, help="in each aisle")
    parser.add_argument("--orders", type=int, default=450)
    parser.add_argument("--hours", type=float, default=1)
    parser.add_argument("--out", type=Path, default=Path(__file__).parent)
    options = parser.parse_args()
    plant = Plant(options.aisles, options.shelves)
    options.out.mkdir(parents=True, exist_ok=True)
    plant.write(options.out / "plant.lif.json")
    plant.write_orders(options.out / "orders.csv", options.orders, options.hours)
    print(f"{len(plant.points):,} vertices and {options.orders:,} orders in {options.out}")
