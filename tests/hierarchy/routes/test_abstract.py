from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hmapp.formats.plans.grid_plans import format_by_timestep
from hmapp.hierarchy.partitions.partition import partition_from_colours
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner, RectangularPartitioner
from hmapp.hierarchy.regions.recovery import LocalRecovery
from hmapp.hierarchy.routes.abstract import AbstractPlanner
from hmapp.problem.one_shot.instance import AT_GOAL
from hmapp.problem.one_shot.lower_bound import shortest_distances
from hmapp.problem.one_shot.plan import RaggedPlan
from hmapp.runtime.context import Context, Settings
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.hmapp_plus import HmappPlus
from hmapp.solvers.lacam import Lacam
from hmapp.solvers.solving import refusal, solve
from tests.builders import crowded_instance, graph_instances, instance_of, instances

TABLES = Hmapp(partitioner=MergedPartitioner(), recovery=LocalRecovery())

ABSTRACT = replace(TABLES, high_level=AbstractPlanner())

LARGE = crowded_instance(190, 190, 0.1, 2200, seed=3)


@given(
    instances(sides=(6, 30), agents=(1, 25)) | graph_instances((20, 120), (1, 10), (1, 3)),
    st.sampled_from(["1x1", "2x3", "5x5"]),
    st.sampled_from(AT_GOAL),
)
def test_abstract_routes_give_a_valid_plan_or_a_clean_failure(instance, partition, at_goal):
    instance = instance if instance.leaves else replace(instance, at_goal=at_goal)
    solver = replace(ABSTRACT, partitioner=MergedPartitioner(partition=partition), patience=2)
    result = solve(instance, solver, Settings(time_limit=2))
    assert result.status != "error", result.reason
    assert result.plan or result.details["setback"].plan.agents == instance.agents


@pytest.mark.parametrize("solver", [ABSTRACT, TABLES], ids=["abstract", "tables"])
def test_the_plan_does_not_depend_on_the_threads(solver):
    one, three = (solve(LARGE, solver, Settings(threads=threads)) for threads in (1, 3))
    assert np.array_equal(one.plan.steps(), three.plan.steps())
    assert one.stats == three.stats
    assert one.plan.soc < 1.1 * shortest_distances(LARGE).sum()


def test_failures_stay_local_and_no_array_of_agents_by_makespan_is_made(monkeypatch):
    monkeypatch.setattr(RaggedPlan, "positions", None)
    result = solve(LARGE, ABSTRACT)
    assert (result.status, result.stats["restarts"]) == ("solved", 0)
    assert result.stats["taken_back"] > 0
    assert sum(1 for _ in format_by_timestep(result.plan)) == result.plan.makespan + 1


def test_an_agent_that_is_cut_off_is_named():
    instance = instance_of("....", ((3, 0), (0, 0)))
    result = solve(instance, replace(ABSTRACT, partitioner=RectangularPartitioner(partition="1x2")))
    assert "one-way boundary pairs leave no way for agent 0" in result.reason


def test_what_cannot_fit_is_refused_with_advice_that_works():
    tight = Settings(memory_gb=0.028)
    assert refusal(LARGE, TABLES, tight).endswith("try high_level=abstract")
    assert "try solver=hmapp_plus" in refusal(LARGE, Lacam(), tight)
    assert refusal(LARGE, ABSTRACT, tight) is refusal(LARGE, HmappPlus(), tight) is None
    result = solve(LARGE, HmappPlus(), tight)
    assert (result.status, result.stats["hierarchy_routes"]) == ("solved", "abstract")
    assert "search.memory_gb" in refusal(LARGE, HmappPlus(), Settings(memory_gb=0.002))


@given(instances(sides=(20, 70), agents=(5, 200)), st.sampled_from(["auto", "1x1", "3x4"]))
def test_the_guess_at_the_pairs_is_not_too_high(instance, partition):
    partitioner = MergedPartitioner(partition=partition)
    made = partition_from_colours(instance.map, partitioner.colour(instance, Context()))
    assert partitioner.fewest_pairs(instance) <= len(made.pairs) + 20
