"""Eight robots, each a thread that drives at its own pace. One of them breaks down for a while."""

import random
import threading
import time
from typing import Any

import networkx

import hmapp

ROBOTS, TASKS = 8, 30
SECONDS_A_MOVE = 0.01


class Robot(threading.Thread):
    def __init__(self, fleet: hmapp.Fleet, number: int, radio: threading.Lock) -> None:
        super().__init__(daemon=True)
        self.fleet, self.number, self.radio = fleet, number, radio
        self.cleared: list[Any] = []

    def run(self) -> None:
        moves = 0
        while True:
            is_cleared = bool(self.cleared)  # it must know that before it sets out
            time.sleep(SECONDS_A_MOVE * random.uniform(0.5, 2))
            if is_cleared:
                if (self.number, moves := moves + 1) == (0, 5):
                    time.sleep(50 * SECONDS_A_MOVE)
                with self.radio:
                    self.fleet.arrived(self.number, self.cleared.pop(0))


def main() -> None:
    floor = networkx.grid_2d_graph(10, 6)
    places = list(floor)
    fleet = hmapp.Fleet(graph=floor, starts=places[:ROBOTS], step_time=0.01)
    # Without this lock, a robot could be sent a place that it has reported meanwhile.
    radio = threading.Lock()
    robots = [Robot(fleet, number, radio) for number in range(ROBOTS)]
    for robot in robots:
        robot.start()
    for _ in range(TASKS):
        fleet.add_task(random.sample(places, 2))

    waits = {}
    while len(fleet.finished) < TASKS:
        with radio:
            for robot, cleared in zip(robots, fleet.plan(), strict=True):
                robot.cleared = cleared
        for number in range(ROBOTS):
            if (wait := fleet.why_waiting(number)) and wait.reason not in waits:
                waits[wait.reason] = wait
                print(f"robot {number} {wait}")
        time.sleep(SECONDS_A_MOVE / 2)
    print(f"{len(fleet.finished)} tasks are finished")


if __name__ == "__main__":
    main()
