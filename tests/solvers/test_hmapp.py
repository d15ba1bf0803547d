import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hmapp.formats.instances import read_agents, read_map
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner, RectangularPartitioner
from hmapp.hierarchy.regions.ecbs import RegionalEcbs
from hmapp.hierarchy.regions.recovery import LocalRecovery, NoRecovery
from hmapp.hierarchy.routes.congestion import CongestionPlanner
from hmapp.hierarchy.routes.random_shortest import RandomShortestPlanner
from hmapp.problem.one_shot.lower_bound import shortest_distances
from hmapp.runtime.context import Settings
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.solving import solve
from tests.brute_force import optimal_cost
from tests.builders import (
    NO_ROOM_TO_PASS,
    DrawnPartitioner,
    crowded_instance,
    instance_of,
    instances,
)

solvers = st.builds(
    Hmapp,
    partitioner=st.builds(
        lambda kind, rows, columns: kind(partition=f"{rows}x{columns}" if rows else "auto"),
        st.sampled_from([MergedPartitioner, RectangularPartitioner]),
        st.integers(0, 4),
        st.integers(1, 4),
    ),
    regional=st.builds(
        RegionalEcbs,
        w=st.sampled_from([1, 1.2, 2]),
        objective=st.sampled_from(["soc", "makespan"]),
        node_limit=st.sampled_from([3, 100]),
        warm_start=st.booleans(),
        bypass=st.booleans(),
        target_reasoning=st.booleans(),
        conflict_priorities=st.booleans(),
    ),
    high_level=st.sampled_from([RandomShortestPlanner(), CongestionPlanner()]),
    recovery=st.sampled_from([NoRecovery(), LocalRecovery(stall_limit=1), LocalRecovery()]),
    capacity=st.sampled_from([1, 1, 0.3]),
    patience=st.just(5),
)


def merged(partition):
    return Hmapp(partitioner=MergedPartitioner(partition=partition))


@settings(max_examples=400)
@given(instances(sides=(4, 14), agents=(2, 30)), solvers)
def test_every_plan_is_valid(instance, solver):
    result = solve(instance, solver)  # an invalid plan would be an error
    assert result.status in ("solved", "failed"), result.error or result.reason


@given(instances(sides=(2, 4), agents=(2, 3)), solvers)
def test_no_plan_beats_brute_force(instance, solver):
    result, best = solve(instance, solver), optimal_cost(instance)
    assert result.status == "failed" or (best is not None and result.plan.soc >= best)


def test_one_seed_gives_one_plan_on_any_number_of_threads():
    instance = crowded_instance(40, 40, 0.1, 120, seed=0)
    first, again, other = (
        solve(instance, merged("3x3"), Settings(seed=seed, threads=threads)).plan.positions
        for seed, threads in ((1, 1), (1, 2), (2, 1))
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_an_agent_can_visit_a_region_twice():
    drawing = "aaaaaaa a@@@@@a a@@@@@a a@@@@@a aabbbaa"
    instance = instance_of(drawing, ((1, 4), (5, 4)))
    result = solve(instance, Hmapp(partitioner=DrawnPartitioner(drawing)))
    assert (result.plan.soc, result.stats["replans"]) == (4, 2)


def test_a_one_way_border_that_cuts_an_agent_off_is_reported():
    instance = instance_of("....", ((3, 0), (0, 0)))
    result = solve(instance, Hmapp(partitioner=RectangularPartitioner(partition="1x2")))
    assert result.status == "failed"
    assert "one-way boundary pairs leave no way for agent 0" in result.reason
    assert solve(instance, merged("1x2")).plan.soc == 3


def test_restarts_without_progress_end_with_a_reason():
    regional = RegionalEcbs(node_limit=20)
    result = solve(
        NO_ROOM_TO_PASS, Hmapp(partitioner=MergedPartitioner(), regional=regional, patience=3)
    )
    assert (result.status, result.stats["restarts"]) == ("failed", 3)
    assert "no nearer to their goals; at timestep 0, region 0 used up" in result.reason


def test_a_wrong_high_level_plan_is_caught_before_it_reaches_a_kernel():
    class Teleporting:
        def plan(self, request, context):
            return [[0, 2]]

    solver = Hmapp(partitioner=DrawnPartitioner("aabbcc"), high_level=Teleporting())
    result = solve(instance_of("......", ((0, 0), (5, 0))), solver)
    assert "the high-level plan [0, 2] of agent 0 does not lead" in result.reason


@pytest.mark.parametrize(
    ("name", "partition", "most"),
    [
        ("warehouse-10-20-10-2-2", "7x5", 1.155),
        ("empty-256-256", "7x7", 1.031),
        ("random-128-128-10", "5x5", 1.073),
        ("Paris_1_256", "7x7", 1.042),
    ],
)
@pytest.mark.parametrize("scenario", range(1, 6))
def test_900_agents_on_the_papers_grids(data, name, partition, most, scenario):
    grid = read_map(data(f"{name}.map"))
    instance = read_agents(data(f"{name}-random-{scenario}.scen"), grid, 900)
    assert solve(instance, merged(partition)).plan.soc <= most * shortest_distances(instance).sum()


def corridor_swap(length):
    drawing = f"{'.' * length} @.{'@' * (length - 2)}"
    return instance_of(drawing, ((0, 0), (length - 1, 0)), ((length - 1, 0), (0, 0)))


def test_one_region_is_searched_for_longer_and_stays_within_w():
    result = solve(corridor_swap(20), merged("auto"))
    assert (result.plan.soc, result.stats["restarts"], "loosened_w" in result.stats) == (
        56,
        1,
        False,
    )


@pytest.mark.parametrize(("w", "loosen"), [(1.2, True), (1.2, False), (1, True)])
def test_then_w_grows_and_the_result_says_so_or_the_solver_gives_up_with_advice(w, loosen):
    regional = RegionalEcbs(w=w, node_limit=5)
    solver = Hmapp(partitioner=MergedPartitioner(), regional=regional, loosen=loosen)
    result = solve(corridor_swap(30), solver)
    if loosen and w > 1:
        assert (result.plan.soc, result.stats["loosened_w"] > w) == (86, True)
    else:
        assert (result.status, result.stats["restarts"]) == ("failed", 1)
        assert "try solver=hmapp_plus" in result.reason


def test_among_several_regions_w_grows_only_after_many_vain_restarts():
    instance, regional = crowded_instance(20, 10, 0.2, 40, seed=0), RegionalEcbs(node_limit=20)
    solver = Hmapp(partitioner=MergedPartitioner(partition="1x2"), regional=regional)
    result = solve(instance, solver)
    assert (result.status, result.stats["regions"] > 1) == ("solved", True)
    assert (result.stats["restarts"] > 20, result.stats["loosened_w"] > 1.2) == (True, True)
