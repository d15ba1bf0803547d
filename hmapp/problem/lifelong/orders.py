"""Tasks that are released at given times, and are done once."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hmapp.errors import InputError, LimitError
from hmapp.jit.arrays import Floats
from hmapp.problem.lifelong.tasks import ListedTasks, Stops, Tasks
from hmapp.problem.limits import LONGEST_DWELL, MOST_ORDERS, MOST_POSITIONS, MOST_SECONDS
from hmapp.problem.maps.name_order import natural_key
from hmapp.problem.randomness import random_stream

HOUR = 3600  # seconds


@dataclass(frozen=True, kw_only=True)
class Orders(ListedTasks):
    """In the order of their release. Times are seconds."""

    releases: Sequence[float]
    dwells: Sequence[tuple[float, ...]]  # at each stop
    ids: Sequence[str]
    # These two are empty if no order has any.
    priorities: Sequence[float] = ()  # a higher one goes first
    deadlines: Sequence[float | None] = ()  # by which each should be finished, counted as releases
    clock: float | None = None  # the time of day at time 0, if their source tells it
    caveats: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()  # how their table was read, in a few lines

    def __len__(self) -> int:
        return len(self.listed)

    def released_by(self, duration: float | None) -> int:
        """How many are. A run without a duration gets to all."""
        return bisect.bisect_right(self.releases, duration or math.inf)

    def with_ties_by_id(self) -> "Orders":
        """Sort the orders of one moment by their ids, so that the order of rows does not matter."""

        def key(row: int) -> tuple[object, ...]:
            id = natural_key(self.ids[row])
            return self.releases[row], id, self.listed[row], self.dwells[row]

        rows = sorted(range(len(self)), key=key)
        return replace(
            self,
            listed=[self.listed[row] for row in rows],
            dwells=[self.dwells[row] for row in rows],
            ids=[self.ids[row] for row in rows],
        )

    def in_steps(self) -> "Orders":
        """A step is a second. For each of its dwell, a stop is listed once more."""
        if (seconds := sum(map(sum, self.dwells))) > MOST_POSITIONS // 100:
            raise LimitError(f"the orders dwell for {seconds:,.0f} steps in all: give a speed")
        listed = [
            tuple(
                stop for stop, dwell in zip(*own, strict=True) for _ in range(1 + math.ceil(dwell))
            )
            for own in zip(self.listed, self.dwells, strict=True)
        ]
        releases = [math.ceil(release) for release in self.releases]
        return Orders(listed, releases=releases, dwells=(), ids=self.ids, caveats=self.caveats)


def in_release_order(
    seconds: Floats,
    ids: Sequence[str],
    listed: Sequence[Stops],
    dwells: Sequence[tuple[float, ...]],
    source: str,
) -> Orders:
    """Sort orders by the `seconds` of their releases. Those of one moment keep their order."""
    order = np.argsort(seconds, kind="stable").tolist()
    releases = seconds[order].astype(float).tolist()
    ids = [ids[row] for row in order]
    listed = [listed[row] for row in order]
    dwells = [dwells[row] for row in order]
    if releases[-1] > MOST_SECONDS:
        fault = f"the order {ids[-1]} is released after {releases[-1] / HOUR / 24:,.0f} days"
        raise LimitError(f"{source}: {fault}, past the limit of {MOST_SECONDS // HOUR // 24}")
    if (longest := max(map(max, dwells))) > LONGEST_DWELL:
        raise LimitError(f"{source}: a dwell of {longest:,.0f} s is past the limit of a day")
    return Orders(listed, releases=releases, dwells=dwells, ids=ids)


def draw_orders(tasks: Tasks, rate: float, seconds: float, dwell: float, seed: int) -> Orders:
    """The first of the tasks, released at random at that mean rate an hour (a Poisson process)."""
    if rate * seconds / HOUR > MOST_ORDERS:
        raise LimitError(f"tasks.rate={rate:g} gives orders past the limit of {MOST_ORDERS:,}")
    random = random_stream(seed, "releases")
    releases = np.sort(random.uniform(0, seconds, random.poisson(rate * seconds / HOUR))).round(3)
    if not len(releases):
        raise InputError(f"at tasks.rate={rate:g} an hour, no order comes in {seconds:g} s")
    listed = [*map(tasks.stops, range(len(releases)))]
    dwells, ids = [(dwell,) * len(stops) for stops in listed], [*map(str, range(len(listed)))]
    return Orders(listed, releases=releases.tolist(), dwells=dwells, ids=ids)
