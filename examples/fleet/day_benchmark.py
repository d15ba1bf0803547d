"""How long a `Fleet`'s calls take, and how much memory it needs, over many reports.

The robots share tasks with priorities and deadlines on an open floor, and have to charge. Now and
then a task is cancelled, a robot is paused, an edge is closed, or a robot is replaced.
"""

import argparse
import gc
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import psutil

import hmapp

RUNTIME, CHARGE_TIME = 3000, 400  # moves
STEPS_BETWEEN_EVENTS = 100


class Day:
    def __init__(self, robots: int, size: int, speed: float | None) -> None:
        self.random = np.random.default_rng(0)
        self.size = size
        cells = [(x, y) for x in range(size) for y in range(size)]
        starts = [cells[at] for at in self.random.permutation(len(cells))[:robots]]
        chargers = [cell for cell in cells if cell[1] in (0, size - 1)]
        battery = {"runtime": RUNTIME, "charge_time": CHARGE_TIME, "chargers": chargers}
        blocked = np.zeros((size, size), bool)
        metres: dict[str, Any] = {"speed": speed, "cell_size": 1} if speed else {}
        self.fleet = hmapp.Fleet(blocked=blocked, starts=starts, battery=battery, **metres)
        self.levels = dict(enumerate(self.random.uniform(0.4, 1, robots).tolist()))
        self.tasks = 0
        self.reports = 0
        self.seconds = defaultdict[str, list[float]](list)  # by the name of the call

    def timed(self, call: Callable[..., Any], *arguments: Any) -> Any:
        began = time.perf_counter()
        answer = call(*arguments)
        self.seconds[call.__name__].append(time.perf_counter() - began)
        return answer

    def step(self, step: int) -> None:
        fleet, random = self.fleet, self.random
        while self.tasks < len(fleet.finished) + len(fleet.cancelled) + 1.2 * len(self.levels):
            stops = random.integers(1, self.size - 1, (2, 2)).tolist()
            fleet.add_task(stops, priority=int(random.random() < 0.1), deadline=6 * self.size)
            self.tasks += 1
        clearances = self.timed(fleet.plan)
        self.timed(fleet.save)
        for robot, level in self.levels.items():
            if clearances[robot]:
                fleet.arrived(robot, clearances[robot][0])
                self.reports += 1
            change = 1 / CHARGE_TIME if fleet.is_charging(robot) else -1 / RUNTIME
            self.levels[robot] = min(max(level + change, 0), 1)
            fleet.report_battery(robot, self.levels[robot])
        if step % STEPS_BETWEEN_EVENTS == STEPS_BETWEEN_EVENTS - 1:
            self.disturb()

    def disturb(self) -> None:
        fleet = self.fleet
        for robot in fleet.paused:
            place = fleet.place_of(robot)
            self.timed(fleet.remove_robot, robot)
            self.levels[self.timed(fleet.add_robot, place)] = self.levels.pop(robot)
        for task in fleet.stranded:
            fleet.cancel(task)
        fleet.pause(min(self.levels))
        x, y = self.random.integers(self.size - 1, size=2).tolist()
        fleet.close((x, y), (x + 1, y))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, default=1000)
    parser.add_argument("--size", type=int, default=100, help="the floor's width and height")
    parser.add_argument("--speed", type=float, help="in metres a second; a cell is a metre")
    parser.add_argument("--reports", type=int, default=1_000_000)
    options = parser.parse_args()
    day = Day(options.robots, options.size, options.speed)
    gc.freeze()  # or a collection of all that the imports made takes as long as a plan
    step = 0
    for tenths in range(1, 11):
        while day.reports < options.reports * tenths / 10:
            day.step(step)
            step += 1
        megabytes = psutil.Process().memory_info().rss / 1e6
        print(f"{day.reports:,} reports, {len(day.fleet.finished):,} tasks: {megabytes:.0f} MB")
    for call, seconds in day.seconds.items():
        median, most, slowest = np.quantile(seconds, [0.5, 0.99, 1])
        print(f"{call}(): median {median:.3f} s, 99% within {most:.3f} s, at most {slowest:.3f} s")
    print(f"The lowest battery has {min(day.levels.values()):.0%}.")


if __name__ == "__main__":
    main()
