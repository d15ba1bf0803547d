from dataclasses import replace

import pytest

from hmapp.hierarchy.allowance import Allowance
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.lower_bound import shortest_distances
from hmapp.problem.status import NoPlan
from hmapp.runtime.context import Context, Settings
from hmapp.solvers.hmapp_plus import HmappPlus
from tests.builders import (
    CROWD,
    crowded_instance,
    grid_of,
)


def comb(teeth, depth, agents):
    """One lane with dead ends along it, which is a single region."""
    grid = grid_of(" ".join(["." * (2 * teeth - 1), *[".@" * (teeth - 1) + "."] * depth]))
    return random_instance(grid, agents, seed=0)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("instance", "partition"),
    [(comb(12, 12, 40), "auto"), (CROWD, "1x1"), (crowded_instance(64, 64, 0, 900, 0), "12x12")],
    ids=["one lane", "one region", "many regions"],
)
@pytest.mark.parametrize("effort", [0.3, 0.7])
def test_the_hierarchy_keeps_to_its_allowance_of_states(instance, partition, effort, threads):
    hierarchy = replace(HmappPlus().hierarchy, partitioner=MergedPartitioner(partition=partition))
    allowance = Allowance(effort, instance.agents, int(shortest_distances(instance).sum()))
    context = Context(Settings(threads=threads))
    with pytest.raises(NoPlan, match="stalled at timestep") as ending:
        hierarchy.solve(instance, context, allowance)
    reached = int(str(ending.value).split()[-1])
    assert context.stats["expanded_states"] == allowance.states_by(reached)
