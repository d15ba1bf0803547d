from dataclasses import replace

import pytest

from hmapp.formats.instances import read_agents, read_map
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.lower_bound import shortest_distances
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context, Settings
from hmapp.solvers.hmapp_plus import HmappPlus, budget, first_plan
from hmapp.solvers.solving import solve
from tests.builders import (
    ALCOVE,
    CROWD,
    NO_ROOM_TO_PASS,
    grid_of,
)


def test_the_result_says_what_each_stage_did():
    result = solve(CROWD, HmappPlus(guidance="none"))
    stats = result.stats
    assert (stats["first_plan_stage"], stats["best_plan_stage"]) == ("complete_search", "hierarchy")
    assert result.plan.soc == stats["complete_search_soc"] - stats["hierarchy_gain"]
    assert result.first_plan_seconds < result.solve_seconds


@pytest.mark.parametrize("status", [Status.FAILED, Status.TIMEOUT])
def test_the_first_plan_stands_if_the_hierarchy_gets_nowhere(status):
    class Stuck:
        def colour(self, instance, context):
            raise NoPlan(status, "stuck")

    hierarchy = replace(HmappPlus().hierarchy, partitioner=Stuck())
    result = solve(CROWD, HmappPlus(hierarchy=hierarchy, guidance="none"))
    assert (result.status, result.plan.soc) == ("solved", result.stats["complete_search_soc"])
    assert result.stats["hierarchy_outcome"] == f"{status}: stuck"


def test_a_hierarchy_that_outruns_its_effort_is_stopped():
    assert "stalled" in solve(CROWD, HmappPlus(effort=0.01)).stats["hierarchy_outcome"]


def comb(teeth, depth, agents):
    """One lane with dead ends along it, which is a single region."""
    grid = grid_of(" ".join(["." * (2 * teeth - 1), *[".@" * (teeth - 1) + "."] * depth]))
    return random_instance(grid, agents, seed=0)


def test_without_a_plan_the_hierarchy_gets_a_small_share_of_the_work(monkeypatch):
    def expanded(time_limit):
        answers = iter([None])
        monkeypatch.setattr(first_plan, "continue_lacam", lambda *a: next(answers, search(*a)))
        settings = Settings(time_limit=time_limit)
        context = Context(settings)  # with no watch, the limit only sets the budgets
        HmappPlus(guidance="none", effort=1e9).solve(instance, context)
        return context.stats.get("expanded_states", 0)

    instance, search = comb(12, 12, 40), first_plan.continue_lacam
    assert expanded(0.001) == 0
    assert 0 < expanded(0.2) <= 0.2 / budget._SECONDS_PER_REGIONAL_STATE


def test_repair_takes_turns_with_a_complete_search_that_is_slow(monkeypatch):
    monkeypatch.setattr(first_plan, "continue_lacam", lambda *_: None)
    assert solve(CROWD, HmappPlus(effort=0)).stats["first_plan_stage"] == "repair"


def test_without_the_complete_search_nothing_else_steps_in():
    assert solve(NO_ROOM_TO_PASS, HmappPlus(complete_search=False)).status == "failed"
    assert solve(ALCOVE, HmappPlus(complete_search=False)).stats["first_plan_stage"] == "hierarchy"


@pytest.mark.parametrize("partition", ["7x5", "10x10"])
def test_the_hierarchy_alone_on_the_900_agent_warehouse(data, partition):
    name = "warehouse-10-20-10-2-2"
    instance = read_agents(data(f"{name}-random-1.scen"), read_map(data(f"{name}.map")), 900)
    hierarchy = replace(HmappPlus().hierarchy, partitioner=MergedPartitioner(partition=partition))
    plan = solve(instance, HmappPlus(hierarchy=hierarchy, complete_search=False)).plan
    assert plan.soc <= 1.09 * shortest_distances(instance).sum()
