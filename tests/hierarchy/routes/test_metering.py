import numpy as np
import pytest

from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.hierarchy.regions.recovery import LocalRecovery
from hmapp.hierarchy.routes.abstract import AbstractPlanner
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.instance import Variant
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.solving import solve
from tests.builders import crowded_instance

ABSTRACT = Hmapp(
    partitioner=MergedPartitioner(partition="5x7"),
    high_level=AbstractPlanner(),
    recovery=LocalRecovery(),
)


def town_with_a_bridge(agents, at_goal="stay"):
    free = np.ones((60, 84), bool)
    free[:, 41:43] = False
    free[28:32] = True
    return random_instance(Grid(free), agents, 0, Variant(at_goal))


@pytest.mark.parametrize("at_goal", ["stay", "leave"])
def test_a_crowd_waits_at_its_starts_for_a_bridge_once_queues_have_formed(at_goal):
    result = solve(town_with_a_bridge(600, at_goal), ABSTRACT)
    assert (result.status, result.stats["restarts"]) == ("solved", 1)
    assert result.stats["steps_held"] > 5000


def test_nobody_is_held_where_there_is_room():
    for instance in (town_with_a_bridge(60), crowded_instance(60, 60, 0.05, 300, 0)):
        result = solve(instance, ABSTRACT)
        assert (result.status, "steps_held" in result.stats) == ("solved", False)
