"""LaCAM, MAPF-LNS2, refinement, and hmapp_plus, which joins them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hmapp.errors import InputError
from hmapp.formats.instances import read_agents, read_map
from hmapp.hierarchy.allowance import Allowance
from hmapp.hierarchy.partitioners import MergedPartitioner
from hmapp.problem.generators import random_grid, random_instance
from hmapp.problem.lower_bound import shortest_distances
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context, Settings
from hmapp.solvers import hmapp_plus
from hmapp.solvers.castar import CooperativeAStar
from hmapp.solvers.ecbs import Ecbs
from hmapp.solvers.hmapp_plus import HmappPlus
from hmapp.solvers.lacam import Lacam
from hmapp.solvers.lns import Lns
from hmapp.solvers.runner import solve
from hmapp.solvers.whca import Whca
from tests.brute_force import optimal_cost
from tests.builders import (
    ALCOVE,
    NO_ROOM_TO_PASS,
    crowded_instance,
    grid_of,
    instance_of,
    instances,
)

CROWD = crowded_instance(24, 24, 0.15, 120, seed=0)


@st.composite
def tight_instances(draw):
    """So small and full that many have no plan."""
    seed = draw(st.integers(0, 10**6))
    grid = random_grid(draw(st.integers(2, 4)), draw(st.integers(2, 3)), 0.25, seed)
    assume(grid.free.sum() >= 4)
    try:
        return random_instance(grid, draw(st.integers(2, 3)), seed)
    except InputError:
        assume(False)


@pytest.mark.parametrize(
    "solver", [Lacam(), Lacam(shake=False), HmappPlus()], ids=["lacam", "unshaken", "hmapp_plus"]
)
def test_a_plan_is_found_exactly_when_brute_force_finds_one(solver):
    seen = set()

    @settings(max_examples=150)
    @given(tight_instances())
    def check(instance):
        expected = "unsolvable" if optimal_cost(instance, "makespan") is None else "solved"
        assert solve(instance, solver).status == expected
        seen.add(expected)

    check()
    assert seen == {"solved", "unsolvable"}


def test_the_swap_rule_passes_two_agents_in_a_dead_end_without_backtracking():
    instance = instance_of("." * 30 + " @." + "@" * 28, ((28, 0), (29, 0)), ((29, 0), (28, 0)))
    result = solve(instance, Lacam())
    assert result.stats["successors_tried"] == result.plan.makespan < 60


def test_shaking_gets_through_a_one_lane_maze(data):
    grid = read_map(data("maze-128-128-1.map"))
    instance = read_agents(data("maze-128-128-1-random-1.scen"), grid, 700)
    assert solve(instance, Lacam()).status == "solved"


@given(instances(sides=(5, 12), agents=(2, 20)))
def test_repair_ends_with_a_valid_plan_or_runs_out_of_time(instance):
    assert solve(instance, Lns(), Settings(time_limit=0.1)).status in ("solved", "timeout")


def test_repair_solves_what_prioritised_planning_cannot():
    instance = crowded_instance(16, 16, 0.2, 90, seed=2)
    assert solve(instance, CooperativeAStar(reorderings=0)).status == "failed"
    result = solve(instance, Lns())
    assert result.status == "solved"
    assert result.stats["repair_iterations"] > 0


@settings(max_examples=60)
@given(instances(sides=(4, 16), agents=(2, 50)), st.integers(1, 3))
def test_refinement_never_raises_a_cost_or_breaks_a_plan(instance, threads):
    first = solve(instance, Lacam(), Settings(time_limit=0.3)).plan
    assume(first)
    result = solve(instance, Lacam(), Settings(refine=0.03, threads=threads))
    assert result.status == "solved", result.reason
    costs = [soc for _, soc in result.cost_history]
    assert costs == sorted(costs, reverse=True)
    assert (costs[0], costs[-1]) == (first.soc, result.plan.soc)
    assert result.plan.makespan <= first.makespan


@pytest.mark.parametrize("solver", [Lacam(), Whca(), CooperativeAStar(), Ecbs(w=2)])
def test_refinement_improves_any_solvers_plan_and_ctrl_c_keeps_it(solver):
    first = solve(CROWD, solver).plan.soc

    def press_once_improved(progress):
        if "refining" in progress and f"{first:,}" not in progress:
            raise KeyboardInterrupt

    result = solve(CROWD, solver, Settings(refine=100, threads=2), press_once_improved)
    assert (result.status, result.interrupted) == ("solved", True)
    assert result.plan.soc == first - result.stats["refine_gain"] < first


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


def test_without_a_plan_the_hierarchy_gets_a_small_share_of_the_work(monkeypatch):
    def expanded(time_limit):
        answers = iter([None])
        monkeypatch.setattr(hmapp_plus, "continue_lacam", lambda *a: next(answers, search(*a)))
        settings = Settings(time_limit=time_limit)
        context = Context(settings)  # with no watch, the limit only sets the budgets
        HmappPlus(guidance="none", effort=1e9).solve(instance, context)
        return context.stats.get("expanded_states", 0)

    instance, search = comb(12, 12, 40), hmapp_plus.continue_lacam
    assert expanded(0.001) == 0
    assert 0 < expanded(0.2) <= 0.2 / hmapp_plus._SECONDS_PER_STATE


def test_repair_takes_turns_with_a_complete_search_that_is_slow(monkeypatch):
    monkeypatch.setattr(hmapp_plus, "continue_lacam", lambda *_: None)
    assert solve(CROWD, HmappPlus(effort=0)).stats["first_plan_stage"] == "repair"


def test_without_the_complete_search_nothing_else_steps_in():
    assert solve(NO_ROOM_TO_PASS, HmappPlus(complete_search=False)).status == "failed"
    assert solve(ALCOVE, HmappPlus(complete_search=False)).stats["first_plan_stage"] == "hierarchy"


@pytest.mark.parametrize(
    "solver", [Lacam(), Lns(), HmappPlus(), Whca(), CooperativeAStar(), Ecbs(w=2)]
)
def test_one_seed_gives_one_plan_on_any_number_of_threads(solver):
    one, three = (solve(CROWD, solver, Settings(threads=n)).plan.positions for n in (1, 3))
    assert np.array_equal(one, three)


@pytest.mark.parametrize("partition", ["7x5", "10x10"])
def test_the_hierarchy_alone_on_the_900_agent_warehouse(data, partition):
    name = "warehouse-10-20-10-2-2"
    instance = read_agents(data(f"{name}-random-1.scen"), read_map(data(f"{name}.map")), 900)
    hierarchy = replace(HmappPlus().hierarchy, partitioner=MergedPartitioner(partition=partition))
    plan = solve(instance, HmappPlus(hierarchy=hierarchy, complete_search=False)).plan
    assert plan.soc <= 1.09 * shortest_distances(instance).sum()
