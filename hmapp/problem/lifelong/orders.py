"""Tasks that are released at given times, and are done once."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from hmapp.errors import InputError, LimitError
from hmapp.jit.arrays import Floats
from hmapp.problem.lifelong.tasks import ListedTasks, Stops, Tasks
from hmapp.problem.limits import LONGEST_DWELL, MOST_ORDERS, MOST_POSITIONS, MOST_SECONDS
from hmapp.problem.maps.name_order import natural_key
from hmapp.problem.randomness import random_stream

HOUR = 3600  # seconds

Value = TypeVar("Value")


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
            priority = self.priorities[row] if self.priorities else 0
            deadline = self.deadlines[row] if self.deadlines else None
            due = math.inf if deadline is None else deadline
            return self.releases[row], id, self.listed[row], self.dwells[row], -priority, due

        return self.in_order(sorted(range(len(self)), key=key))

    def in_order(self, rows: Sequence[int]) -> "Orders":
        """Return the orders with those numbers, in that order."""
        return replace(
            self,
            listed=_picked(self.listed, rows),
            releases=_picked(self.releases, rows),
            dwells=_picked(self.dwells, rows),
            ids=_picked(self.ids, rows),
            priorities=_picked(self.priorities, rows),
            deadlines=_picked(self.deadlines, rows),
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
        return Orders(
            listed,
            releases=releases,
            dwells=(),
            ids=self.ids,
            priorities=self.priorities,
            deadlines=self.deadlines,
            caveats=self.caveats,
        )


def _picked(values: Sequence[Value], rows: Sequence[int]) -> Sequence[Value]:
    """Return the values of those rows. What no order has stays empty."""
    return [values[row] for row in rows] if values else ()


def in_release_order(
    seconds: Floats,
    ids: Sequence[str],
    listed: Sequence[Stops],
    dwells: Sequence[tuple[float, ...]],
    source: str,
    *,
    priorities: Sequence[float] = (),
    deadlines: Sequence[float | None] = (),
) -> Orders:
    """Sort orders by the `seconds` of their releases. Those of one moment keep their order."""
    orders = Orders(
        listed,
        releases=seconds.astype(float).tolist(),
        dwells=dwells,
        ids=ids,
        priorities=priorities if any(priorities) else (),
        deadlines=deadlines,
    ).in_order(np.argsort(seconds, kind="stable").tolist())
    if (last := orders.releases[-1]) > MOST_SECONDS:
        fault = f"the order {orders.ids[-1]} is released after {last / HOUR / 24:,.0f} days"
        raise LimitError(f"{source}: {fault}, past the limit of {MOST_SECONDS // HOUR // 24}")
    if (longest := max(map(max, dwells))) > LONGEST_DWELL:
        raise LimitError(f"{source}: a dwell of {longest:,.0f} s is past the limit of a day")
    return orders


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
