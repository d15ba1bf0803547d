from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hmapp.errors import InputError
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner, MetisPartitioner
from hmapp.hierarchy.regions.ecbs import RegionalEcbs
from hmapp.hierarchy.regions.recovery import LocalRecovery
from hmapp.hierarchy.routes.congestion import CongestionPlanner
from hmapp.problem.maps.generators import empty_grid
from hmapp.problem.maps.graph import Graph
from hmapp.problem.maps.graph_generators import lattice_graph, one_way_warehouse_graph
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.instance import Variant
from hmapp.problem.one_shot.lower_bound import shortest_distances
from hmapp.runtime.context import Settings
from hmapp.solvers.ecbs import Ecbs
from hmapp.solvers.external import External
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.solving import solve
from tests.brute_force import optimal_cost
from tests.builders import ALCOVE, SOLVERS, graph_instance, graph_instances, instances

OURS = [name for name in SOLVERS if name != "dmapf"]
SMALL = Settings(memory_gb=0.1, time_limit=60)
TINY = graph_instances(vertices=(2, 7), agents=(1, 3)) | instances((2, 4), (1, 3)).map(
    lambda instance: replace(instance, at_goal="leave")
)
HUB = graph_instance("h-a h-b h-c h-d h-e h-f", "ab", "ba", "cd")
RING = graph_instance("p>q q>r r>s s>t t>p", "qp", "sr")
DOCK = graph_instance("l-m r-m m-d", "ld", "rd", at_goal="leave")


@pytest.mark.parametrize(("instance", "best"), [(HUB, 11), (RING, 8), (DOCK, 5)])
def test_known_optima(instance, best):
    assert solve(instance, Ecbs(w=1), SMALL).plan.soc == optimal_cost(instance) == best


@settings(max_examples=200)
@given(TINY, st.sampled_from(["soc", "makespan"]), st.sampled_from([1, 1, 1.5]))
def test_cbs_equals_brute_force_and_ecbs_keeps_its_bound(instance, objective, w):
    best = optimal_cost(instance, objective)
    assume(best is not None and best <= shortest_distances(instance).sum() + 8)
    plan = solve(instance, Ecbs(w=w, objective=objective), SMALL).plan
    assert best <= getattr(plan, objective) <= w * best


@pytest.mark.parametrize("solver", ["lacam", "hmapp_plus"])
@given(graph_instances(vertices=(2, 7), agents=(2, 4), extra_edges=(0, 0.3, 1)))
def test_a_plan_is_found_exactly_when_there_is_one(solver, instance):
    expected = "unsolvable" if optimal_cost(instance, "makespan") is None else "solved"
    assert solve(instance, SOLVERS[solver], SMALL).status == expected


@pytest.mark.parametrize("solver", ["castar", "whca", "lns"])
@settings(max_examples=50)
@given(graph_instances(vertices=(5, 40), agents=(1, 8), extra_edges=(1, 3)))
def test_an_incomplete_solver_gives_a_valid_plan_or_none(solver, instance):
    assume(solve(instance, SOLVERS["lacam"], replace(SMALL, memory_gb=0.001)).plan)
    result = solve(instance, SOLVERS[solver], replace(SMALL, time_limit=0.05))
    assert result.status in ("solved", "failed", "timeout"), result.reason


@given(
    graph_instances(vertices=(20, 90), agents=(2, 12), extra_edges=(1, 3)),
    st.sampled_from([{}, {"high_level": CongestionPlanner(), "recovery": LocalRecovery()}]),
)
def test_the_hierarchy_never_cuts_an_agent_off(instance, parts):
    partitioner, regional = MergedPartitioner(partition="2x3"), RegionalEcbs(node_limit=9)
    solver = Hmapp(partitioner=partitioner, regional=regional, patience=3, **parts)
    result = solve(instance, solver, SMALL)
    assert result.status == "solved" or "restarts in a row" in result.reason


def _star(leaves):
    spokes = np.column_stack([np.zeros(leaves, int), np.arange(leaves) + 1])
    return Graph.of(range(leaves + 1), np.vstack([spokes, spokes[:, ::-1]]))


MAPS = {
    "lattice": (lattice_graph(9, 9, 3, 0.1, True, 0), 40),
    "one-way aisles": (one_way_warehouse_graph(3, 4, 5, 2, 1, 4), 12),
    "star": (_star(70), 4),
    "grid": (empty_grid(16, 16), 30),
}


@pytest.mark.parametrize("solver", [name for name in OURS if name != "cbs"])
@pytest.mark.parametrize("at_goal", ["stay", "leave"])
@pytest.mark.parametrize("name", MAPS)
def test_every_solver_solves_and_is_refined(name, at_goal, solver):
    instance = random_instance(*MAPS[name], seed=1, variant=Variant(at_goal))
    if instance.leaves:
        instance = replace(instance, goals=instance.goals[np.arange(instance.agents) // 2])
    result = solve(instance, SOLVERS[solver], replace(SMALL, refine=0.02, threads=2))
    assert result.plan.soc <= result.stats["unrefined_soc"]
    if instance.leaves:
        is_home = (result.plan.positions == instance.goals).all(axis=2)
        assert np.array_equal(is_home.argmax(axis=0), result.plan.arrivals)


@pytest.mark.parametrize("name", ["lattice", "one-way aisles", "grid"])
@pytest.mark.parametrize("at_goal", ["stay", "leave"])
def test_agents_cross_the_borders_of_metis_regions(name, at_goal):
    instance = random_instance(*MAPS[name], seed=2, variant=Variant(at_goal))
    result = solve(instance, Hmapp(partitioner=MetisPartitioner(partition="2x2")), SMALL)
    assert (result.status, result.stats["regions"] > 1) == ("solved", True)


def test_agents_that_have_left_stay_away_after_a_restart():
    instance = random_instance(empty_grid(12, 12), 70, 0, Variant("leave"))
    instance = replace(instance, goals=instance.goals[np.arange(70) // 3])
    solver = Hmapp(
        partitioner=MergedPartitioner(partition="2x2"), regional=RegionalEcbs(node_limit=12)
    )
    result = solve(instance, solver, SMALL)
    assert (result.status, result.stats["restarts"] > 0) == ("solved", True)


@pytest.mark.parametrize("solver", [SOLVERS["dmapf"], External(program="false")])
@pytest.mark.parametrize(
    ("instance", "cause"), [(HUB, "is a graph"), (replace(ALCOVE, at_goal="leave"), "at_goal")]
)
def test_a_solver_for_classic_grids_says_so(solver, instance, cause):
    with pytest.raises(InputError, match=cause):
        solve(instance, solver, SMALL)
