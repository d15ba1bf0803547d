"""Tune the weights of moves for PIBT in a warehouse, by calling hmapp.simulate in a loop.

Each row and each column of the floor gets one number, which says how much dearer it is to drive
along it one way than the other. The cross-entropy method searches those numbers. The result is
then judged on seeds that it was not tuned on.

    python examples/tune_guidance.py [FILE.npy]
"""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

import hmapp

EAST, SOUTH, WEST, NORTH = range(4)
SHELVES: dict[str, Any] = {"shelf_columns": 4, "shelf_rows": 5, "shelf_width": 4, "shelf_height": 1}
BLOCKED = hmapp.load("warehouse", aisle=1, margin=1, agents=1, **SHELVES).blocked
ROWS, COLUMNS = BLOCKED.shape
# Without its swap rule, PIBT cannot stall on a floor that has no dead ends.
RUN: dict[str, Any] = {"blocked": BLOCKED, "agents": 60, "solver": "pibt", "swap": False}
GENERATIONS = 12
POPULATION = 24
ELITE = 6
UNSEEN_SEEDS = range(100, 110)


def weights_of(leanings: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the weights, indexed [y, x, direction]. A move against a leaning costs up to 4."""
    of_rows, of_columns = np.split(3 * np.tanh(leanings), [ROWS])
    weights = np.ones((ROWS, COLUMNS, 4))
    weights[:, :, WEST] += of_rows.clip(min=0)[:, None]
    weights[:, :, EAST] -= of_rows.clip(max=0)[:, None]
    weights[:, :, NORTH] += of_columns.clip(min=0)
    weights[:, :, SOUTH] -= of_columns.clip(max=0)
    return weights


def tasks_finished(guidance: Any, seed: int, steps: int) -> int:
    return hmapp.simulate(guidance=guidance, seed=seed, steps=steps, **RUN).tasks_finished


def tune() -> NDArray[np.float64]:
    random = np.random.default_rng(0)
    mean = np.zeros(ROWS + COLUMNS)
    for generation in range(GENERATIONS):
        candidates = random.normal(mean, 0.7, (POPULATION, len(mean)))
        # All candidates of a generation meet the same tasks, so that luck counts for less.
        scores = [tasks_finished(weights_of(each), generation, steps=100) for each in candidates]
        mean = candidates[np.argsort(scores, kind="stable")[-ELITE:]].mean(axis=0)
        print(f"generation {generation}: {np.mean(scores):.0f} tasks on average")
    return weights_of(mean)


def main() -> None:
    weights = tune()
    plain = np.mean([tasks_finished("none", seed, steps=500) for seed in UNSEEN_SEEDS])
    tuned = np.mean([tasks_finished(weights, seed, steps=500) for seed in UNSEEN_SEEDS])
    print(f"on unseen seeds: {plain:.0f} tasks without guidance, and {tuned:.0f} with it")
    if len(sys.argv) > 1:
        np.save(sys.argv[1], weights)


if __name__ == "__main__":
    main()
