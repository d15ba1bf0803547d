"""What a plan would cost if the agents were never in each other's way."""

from typing import NamedTuple

import numpy as np

from hmapp.jit.arrays import NONE, Ints, nones
from hmapp.problem.limits import check_plan_limits, check_steps_fit
from hmapp.problem.maps.distances import distances_between
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.instance import Instance


class LowerBounds(NamedTuple):
    # Per agent, or NONE if it cannot reach its goal. With a choice of goals, these are the
    # distances of the cheapest assignment, and all are NONE if there is none.
    distances: Ints
    makespan: int

    @property
    def soc(self) -> int:
        return int(self.distances.sum())

    @property
    def all_have_a_way(self) -> bool:
        return bool(self.distances.min() != NONE)


def lower_bounds(instance: Instance) -> LowerBounds:
    """Raises LimitError if any plan would be too large."""
    if not instance.chooses_goals:
        distances = shortest_distances(instance)
        return LowerBounds(distances, int(distances.max()))
    from hmapp.problem.one_shot.assignments import GoalChoice  # other runs start sooner without

    choice = GoalChoice(instance)
    if (longest := choice.least_longest()) is None:
        return LowerBounds(nones(instance.agents), NONE)
    check_plan_limits(longest, instance.agents)
    return LowerBounds(next(choice.assignments()).distances, longest)


def shortest_distances(instance: Instance) -> Ints:
    """Return each agent's steps to its entry in `goals`, or NONE if it cannot get there.

    Raises LimitError if any plan would be too large.
    """
    if isinstance(instance.map, Grid):  # this much is known at once
        check_steps_fit(int(np.abs(instance.starts - instance.goals).sum()))
    found, longest = np.empty(instance.agents, np.int32), 0
    distances = distances_between(instance.map, instance.starts, instance.goals, instance.turning)
    for agent, distance in enumerate(distances):
        found[agent] = distance
        if distance > longest:
            longest = distance
            check_plan_limits(longest, len(found), f"{instance.describe_task(agent)} is too far: ")
    return found
