"""Ways to give each agent one of its possible goals, in the order of their cost.

An assignment's cost is what its plan would cost if the agents were never in each other's way. The
next cheapest comes from Murty's partition (1968), as in Hönig et al. (2018).
"""

import heapq
import itertools
from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.problem.maps.distances import distances_to_all
from hmapp.problem.maps.graph import Places
from hmapp.problem.one_shot.goal_sets import largest_matching, open_goals
from hmapp.problem.one_shot.instance import Instance


class GoalAssignment(NamedTuple):
    cost: int  # the sum of the distances, or for the makespan the longest
    goals: Places
    distances: Ints  # per agent


class _Part(NamedTuple):
    """The assignments that agree with `columns` for the first `fixed` agents, but for `barred`."""

    columns: Ints
    fixed: int
    barred: tuple[int, ...]  # the goals that the next agent may not take


class GoalChoice:
    def __init__(self, instance: Instance, check: Callable[[], None] = lambda: None) -> None:
        """`check` is called often, and may raise to stop the work."""
        self._places, is_open = open_goals(instance)
        self._check = check
        self._distances = np.empty(is_open.shape, np.int32)  # NONE where it cannot take the goal
        rows = distances_to_all(instance.map, instance.starts, self._places, instance.turning)
        for agent, row in enumerate(rows):
            check()
            self._distances[agent] = np.where(is_open[agent], row, NONE)

    def least_longest(self) -> int | None:
        """Return the least that an assignment's longest distance can be; None if there is none."""
        return _bottleneck(self._distances)

    def assignments(self, objective: str = "soc") -> Iterator[GoalAssignment]:
        """Yield every assignment in which all agents can reach their goals, the cheapest first."""
        agents = len(self._distances)
        order = itertools.count(0, -1)  # of parts that cost the same, the newest is the smallest
        # A part is solved only when its turn comes. Until then, its parent's cost is its bound.
        queue: list[tuple[int, int, _Part, Ints | None]] = [
            (0, 0, _Part(np.empty(0, np.int32), 0, ()), None)
        ]
        while queue:
            self._check()
            cost, _, part, columns = heapq.heappop(queue)
            if columns is not None:
                yield self._assignment(columns, objective)
                for agent in range(part.fixed, agents):
                    barred = (*(part.barred if agent == part.fixed else ()), int(columns[agent]))
                    heapq.heappush(queue, (cost, next(order), _Part(columns, agent, barred), None))
            elif (columns := self._best_of(part, objective)) is not None:
                cost = self._assignment(columns, objective).cost
                heapq.heappush(queue, (cost, next(order), part, columns))

    def _assignment(self, columns: Ints, objective: str) -> GoalAssignment:
        distances = self._distances[np.arange(len(columns)), columns]
        cost = distances.max() if objective == "makespan" else distances.sum()
        return GoalAssignment(int(cost), self._places[columns], distances)

    def _best_of(self, part: _Part, objective: str) -> Ints | None:
        """Return each agent's goal in the part's cheapest assignment, or None if it has none."""
        taken = part.columns[: part.fixed]
        distances = self._distances[part.fixed :].copy()
        distances[:, taken] = NONE
        distances[0, list(part.barred)] = NONE
        if objective == "makespan":
            if (longest := _bottleneck(distances)) is None:
                return None
            distances[distances > longest] = NONE
        rest = _least_sum(distances)
        return None if rest is None else np.concatenate([taken, rest])


def _least_sum(distances: IntGrid) -> Ints | None:
    """Return the goals with the least sum of distances, and of those the most even distances.

    Then no agent's shortest way passes the goal of one that is already there, unless the two may
    not trade goals. For by trading, they would go no further in all, and be more even.
    """
    from scipy.optimize import linear_sum_assignment  # slow to load

    squares = np.square(distances, dtype=float)
    costs = distances + squares / (len(distances) * squares.max() + 1)
    costs[distances == NONE] = np.inf
    try:
        return linear_sum_assignment(costs)[1].astype(np.int32)
    except ValueError:  # some agent is left without a goal
        return None


def _bottleneck(distances: IntGrid) -> int | None:
    """Return the least distance within which each agent can have a goal, or None."""

    def suffices(longest: int) -> bool:
        return bool((largest_matching((distances != NONE) & (distances <= longest)) != NONE).all())

    longest = int(distances.max())
    least = bisect_left(range(longest + 1), True, key=suffices)
    return least if least <= longest else None
