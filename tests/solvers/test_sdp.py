import numpy as np

from hmapp.hierarchy.partitions.contention import find_bottlenecks
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.runtime.context import Context
from hmapp.solvers.sdp import Sdp
from hmapp.solvers.solving import solve
from tests.builders import grid_of


def test_sdp_gives_a_busy_door_a_region_and_a_planner_of_its_own():
    rows = ["." * 12 + "@" + "." * 12] * 6
    instance = random_instance(grid_of(" ".join([*rows, "." * 25, *rows])), 24, seed=1)
    assert np.argwhere(find_bottlenecks(instance, Context())).tolist() == [[6, 12]]
    stats = solve(instance, Sdp()).stats
    assert (stats["regions"], stats["contended_regions"]) == (3, 1)
    assert stats["cooperative_plans"] > 0
