"""A solver that is a program of its own: script.py MAP SCENARIO PLAN SEED.

It needs nothing of hmapp. Each agent in turn searches breadth first, round those before it.
"""

import random
import sys
from pathlib import Path

ORDERS = 10  # to try, until one gives a plan

Cell = tuple[int, int]


def search(free: set[Cell], start: Cell, goal: Cell, others: list[list[Cell]]) -> list[Cell]:
    """Empty if there is no path."""
    free_from = max((t + 1 for p in others for t, cell in enumerate(p) if cell == goal), default=0)
    paths, last = {start: [start]}, max(map(len, others), default=0)
    for time in range(last + len(free)):
        if goal in paths and time >= free_from:
            return paths[goal]
        moves = {(p[min(time, len(p) - 1)], p[min(time + 1, len(p) - 1)]) for p in others}
        empty = free - {there for _, there in moves}
        paths = {
            there: [*path, there]
            for (x, y), path in paths.items()
            for there in ((x, y), (x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1))
            if there in empty and (there, (x, y)) not in moves
        }
    return []


def main(map_file: str, scenario: str, plan: str, seed: str) -> None:
    rows = Path(map_file).read_text().splitlines()[4:]
    free = {(x, y) for y, row in enumerate(rows) for x, mark in enumerate(row) if mark == "."}
    tasks = [[*map(int, line.split()[4:8])] for line in Path(scenario).read_text().splitlines()[1:]]
    random.seed(seed)
    for _ in range(ORDERS):
        paths: dict[int, list[Cell]] = {}
        for agent in random.sample(range(len(tasks)), len(tasks)):
            x, y, goal_x, goal_y = tasks[agent]
            if not (path := search(free, (x, y), (goal_x, goal_y), [*paths.values()])):
                break
            paths[agent] = path
        else:
            with Path(plan).open("w") as file:
                for agent, path in sorted(paths.items()):
                    print(f"Agent {agent}:", "->".join(f"({y},{x})" for x, y in path), file=file)
            return


if __name__ == "__main__":
    main(*sys.argv[1:])
