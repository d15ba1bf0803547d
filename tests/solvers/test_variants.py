import itertools
import re
from dataclasses import replace

import numpy as np
import pytest

from hmapp.hierarchy.regions.recovery import LocalRecovery
from hmapp.hierarchy.routes.abstract import AbstractPlanner
from hmapp.hierarchy.routes.congestion import CongestionPlanner
from hmapp.library.catalogue import build_solver, choices
from hmapp.problem.one_shot.assignments import GoalChoice
from hmapp.problem.one_shot.instance import Instance, UnsupportedError
from hmapp.problem.one_shot.lower_bound import lower_bounds, shortest_distances
from hmapp.problem.one_shot.validator import validate
from hmapp.runtime.context import Context, Settings
from hmapp.search.distances.goal_tables import path_distances
from hmapp.search.region_graph import flat_graph
from hmapp.search.retiming import retimed_plan
from hmapp.solvers.ecbs import Ecbs
from hmapp.solvers.lacam import Lacam
from hmapp.solvers.solving import solve
from hmapp.solvers.variants import check_variants
from tests.builders import (
    NO_ROOM_TO_PASS,
    SOLVERS,
    crowded_instance,
    graph_instance,
    grid_of,
    instance_of,
    tiny_variant,
)
from tests.variant_checks import VARIANTS, check_against_exhaustive_search

FLOOR = crowded_instance(16, 16, 0.15, 20, seed=1)
HMAPP = SOLVERS["hmapp"]
TURNERS = {
    **{name: SOLVERS[name] for name in ("hmapp", "hmapp_plus", "ecbs", "lns", "castar", "pbs")},
    "guided lacam": Lacam(guidance="both"),
    "congestion": replace(HMAPP, high_level=CongestionPlanner(), recovery=LocalRecovery()),
    "abstract": replace(HMAPP, high_level=AbstractPlanner(), recovery=LocalRecovery()),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_few_costs_are_those_of_exhaustive_search(variant):
    for seed in range(1000, 1006):
        check_against_exhaustive_search(tiny_variant(variant, seed))


@pytest.mark.parametrize("at_goal", ["stay", "leave"])
@pytest.mark.parametrize("name", TURNERS)
def test_agents_that_turn_get_a_plan(name, at_goal):
    instance = replace(FLOOR, turning=True, at_goal=at_goal)
    result = solve(instance, TURNERS[name], Settings(time_limit=20))
    assert result.status == "solved", result.reason
    assert result.plan.soc >= lower_bounds(instance).soc > lower_bounds(FLOOR).soc
    assert result.plan.moves == np.abs(np.diff(result.plan.positions, axis=0)).sum()


def test_refinement_takes_needless_turns_out():
    instance = replace(FLOOR, turning=True)
    result = solve(instance, Lacam(), Settings(refine=0.2, threads=2))
    assert result.status == "solved"
    assert result.plan.soc < result.stats["unrefined_soc"]


@pytest.mark.parametrize(
    ("goal", "steps"), [((2, 1), 1), ((1, 2), 2), ((1, 0), 2), ((0, 1), 3), ((0, 0), 4)]
)
def test_an_agent_begins_facing_east_and_may_end_facing_any_way(goal, steps):
    instance = replace(instance_of("... ... ...", ((1, 1), goal)), turning=True)
    assert lower_bounds(instance).soc == solve(instance, Ecbs(w=1)).plan.soc == steps


def test_the_bound_and_the_searches_agree_on_distances_with_turns():
    instance = replace(crowded_instance(30, 20, 0.3, 100, seed=2), turning=True)
    _, to_goal = path_distances(instance, Context())
    assert np.array_equal(to_goal.shortest, shortest_distances(instance))


def test_agents_on_a_full_cycle_move_once_all_have_turned():
    cells = [(0, 0), (1, 0), (1, 1), (0, 1)]
    free = instance_of(".. ..", *zip(cells, cells[1:] + cells[:1], strict=True))
    instance, layout = replace(free, turning=True), flat_graph(free.map)
    plan = retimed_plan(instance, layout, layout.vertices(np.stack([free.starts, free.goals])))
    validate(instance, plan)
    assert plan.arrivals.tolist() == [3, 3, 3, 3]


@pytest.mark.parametrize("name", ["hmapp", "hmapp_plus", "cbs", "lacam", "lns", "castar", "pbs"])
def test_anonymous_agents_need_not_pass_each_other(name):
    result = solve(replace(NO_ROOM_TO_PASS, anonymous=True), SOLVERS[name])
    assert result.plan.soc == 0


def test_a_cheapest_assignment_without_a_plan_is_passed_over():
    # The second agent could only get to (0,0) through the first, which must stay.
    sets = np.array([[1, 0]], np.int32), np.array([[0, 0], [5, 0]], np.int32)
    starts, goals = np.array([[[1, 0], [2, 0]], [[1, 0], [0, 0]]], np.int32)
    instance = Instance(grid_of("......"), starts, goals, goal_sets=sets)
    for name in ("cbs", "lacam", "hmapp_plus"):
        result = solve(instance, SOLVERS[name], Settings(refine=0.05))
        assert (result.plan.soc, result.stats["assignments"]) == (3, 2)
        # Refining the second assignment must not pass its bound off as the instance's.
        assert result.bounds["soc"] == (3 if name == "cbs" else 2)


@pytest.mark.parametrize("objective", ["soc", "makespan"])
def test_assignments_come_once_each_and_the_cheapest_first(objective):
    instance = replace(crowded_instance(9, 9, 0.2, 5, seed=3), anonymous=True)
    total = np.sum if objective == "soc" else np.max
    costs = [
        total(shortest_distances(instance.assigned(instance.goals[list(order)])))
        for order in itertools.permutations(range(5))
    ]
    found = list(GoalChoice(instance).assignments(objective))
    assert [assignment.cost for assignment in found] == sorted(costs)
    assert len({assignment.goals.tobytes() for assignment in found}) == 120


def test_the_flow_waits_for_a_queue_past_a_word_of_timesteps():
    # All must pass one door, one in each step.
    drawing = " ".join(["." * 10] * 8 + ["@" * 9 + "."] + ["." * 10] * 8)
    tasks = [((x, y), (x, y + 9)) for x in range(10) for y in range(8)]
    instance = replace(instance_of(drawing, *tasks), anonymous=True)
    result = solve(instance, Ecbs(w=1, objective="makespan"))
    assert result.plan.makespan == result.bounds["makespan"] == 81


@pytest.mark.parametrize("objective", ["soc", "makespan"])
def test_one_way_edges_need_only_leave_some_assignment(objective):
    own = graph_instance("a>c b>d c-e", "ac", "bd")
    solver = Ecbs(w=1, objective=objective)
    assert solve(replace(own, goals=own.goals[::-1], anonymous=True), solver).plan.soc == 2
    walled = replace(own, goals=own.map.places(np.array([2, 4])), anonymous=True)
    assert solve(walled, solver).status == "unsolvable"


@pytest.mark.parametrize("variant", [{"turning": True}, {"anonymous": True}])
def test_a_refusal_names_just_the_solvers_that_take_the_variant(variant):
    instance = replace(FLOOR, **variant)
    takers, named = set(), set()
    for name in set(choices("solver")) - {"external"}:
        try:
            check_variants(instance, build_solver(name, {})[0], "soc")
            takers.add(name)
        except UnsupportedError as refusal:
            named = set(re.split(", | and ", str(refusal).partition("choose from ")[2]))
    assert named == takers


def test_pbs_finds_the_order_that_planning_in_turn_misses():
    # If the first agent goes first, it parks in the other's way.
    instance = instance_of(".... @.@@", ((1, 1), (2, 0)), ((0, 0), (3, 0)))
    assert solve(instance, SOLVERS["pbs"]).plan.soc == 6
    assert solve(NO_ROOM_TO_PASS, SOLVERS["pbs"]).status == "failed"
