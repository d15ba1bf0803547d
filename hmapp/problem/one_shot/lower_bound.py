"""Each agent's distance to its goal, were it alone on the map."""

import numpy as np

from hmapp.jit.arrays import Ints
from hmapp.problem.limits import check_plan_limits, check_steps_fit
from hmapp.problem.maps.distances import distances_between
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.instance import Instance


def shortest_distances(instance: Instance) -> Ints:
    """Return each agent's distance, or NONE if it cannot reach its goal.

    Raises LimitError if any plan would be too large.
    """
    if isinstance(instance.map, Grid):  # this much is known at once
        check_steps_fit(int(np.abs(instance.starts - instance.goals).sum()))
    found, longest = np.empty(instance.agents, np.int32), 0
    distances = distances_between(instance.map, instance.starts, instance.goals)
    for agent, distance in enumerate(distances):
        found[agent] = distance
        if distance > longest:
            longest = distance
            check_plan_limits(longest, len(found), f"{instance.describe_task(agent)} is too far: ")
    return found
