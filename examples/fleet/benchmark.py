"""How long `Fleet.plan` takes, and how long tasks take, for robots on an open floor."""

import argparse
import time

import numpy as np

import hmapp


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, default=1000)
    parser.add_argument("--size", type=int, default=100, help="the floor's width and height")
    parser.add_argument("--steps", type=int, default=300)
    parser.add_argument("--late", type=float, default=0, help="the chance of missing a step")
    options, random = parser.parse_args(), np.random.default_rng(0)
    blocked = np.zeros((options.size, options.size), bool)
    cells = [(x, y) for x, y in random.permutation(np.argwhere(~blocked)).tolist()]
    places = cells[: options.robots]
    fleet = hmapp.Fleet(blocked=blocked, starts=places)

    tasks: dict[int, tuple[int, int, int]] = {}  # by robot: the number, its step, its distance
    seconds, took, shortest = [], 0, 0
    for step in range(options.steps):
        finished = fleet.finished
        for robot, (x, y) in enumerate(places):
            if robot in tasks and tasks[robot][0] in finished:
                _, began, distance = tasks.pop(robot)
                took, shortest = took + step - began, shortest + distance
            if robot not in tasks:
                stop = cells[random.integers(len(cells))]
                distance = abs(stop[0] - x) + abs(stop[1] - y)
                tasks[robot] = fleet.add_task([stop], robot), step, distance
        asked = time.perf_counter()
        cleared = fleet.plan()
        seconds.append(time.perf_counter() - asked)
        for robot, way in enumerate(cleared):
            if way and random.random() >= options.late:
                places[robot] = way[0]
                fleet.arrived(robot, way[0])
    print(f"plan(): {np.median(seconds):.3f} s at the median, and {max(seconds):.3f} s at most")
    print(f"{len(fleet.finished)} tasks, in {took / max(shortest, 1):.2f} times their distances")


if __name__ == "__main__":
    main()
