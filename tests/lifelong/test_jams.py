"""hmapp_plus on floors with dead ends and single lanes."""

from dataclasses import replace

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmapp
from hmapp.library.graphs import as_graph
from hmapp.lifelong.assignment import Greedy, Matching
from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
from hmapp.problem.lifelong.stalls import longest_task_steps, longest_untaken_steps
from hmapp.problem.lifelong.tasks import ListedTasks
from tests.builders import grid_of
from tests.lifelong_builders import can_be_brought, drawn, problem_of, run, small_floor

DEPTH = 9
BAY = " ".join(["......."] * 4 + ["@@@.@@@"] * DEPTH)
STATION = 7 * (3 + DEPTH) + 3


def ring_with_spur():
    floor = networkx.cycle_graph(30, networkx.DiGraph)
    spur = [0, *range(30, 30 + DEPTH)]
    networkx.add_path(floor, spur + spur[-2::-1])
    return as_graph(floor)


def to_one_station(map, agents, station, **rules):
    instance = drawn(map, (agents + 0.5) / map.free.sum(), **rules)
    return replace(instance, tasks=ListedTasks([(shelf, station) for shelf in range(1, 14)]))


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_an_agent_gets_to_its_stop_wherever_brute_force_can_bring_it(seed):
    floor, places, goal = small_floor(seed)
    if not can_be_brought(floor, places, goal):
        return
    planner = hmapp.LifelongPlanner(graph=floor, step_work=100, guidance="none", seed=seed)
    # The others are idle, or want to stay where they are, or want its stop too.
    others = [[[], [place], [goal]][(seed + place) % 3] for place in places[1:]]
    for _ in range(600):
        if (places := planner.step(places, [[goal], *others]))[0] == goal:
            break
    assert places[0] == goal


@pytest.mark.parametrize("agents", [4, 12])
@pytest.mark.parametrize("kind", ["free", "turning", "one-way"])
def test_a_station_in_a_deep_dead_end_is_kept_busy_by_any_fleet(kind, agents):
    map, station = (ring_with_spur(), 29 + DEPTH) if kind == "one-way" else (grid_of(BAY), STATION)
    instance = to_one_station(map, agents, station, turning=kind == "turning")
    outcome = run(instance, LifelongHmappPlus(), 450)
    cycle = 2 * DEPTH + 1 + 3 * instance.turning
    assert outcome.run.tasks_finished >= 0.75 * 450 / cycle
    assert len({event.agent for event in outcome.tally.finishes}) == agents


def test_nobody_enters_a_dead_end_against_one_who_must_come_out():
    instance = problem_of(BAY, range(6), [(STATION, shelf) for shelf in range(7)])
    indices = run(instance, LifelongHmappPlus(), 200).run.indices
    assert (indices >= 7 * 4).sum(axis=1).max() == 1
    assert (indices == STATION).sum() >= 9


def test_agents_cross_between_halls_in_convoys():
    wall = "....." + "@" * 14 + "....."
    map = grid_of(" ".join([wall, wall, "." * 24, wall, wall]))
    tasks = ListedTasks([(24 * row, 24 * row + 23) for row in (0, 1, 3, 4)])
    outcome = run(replace(drawn(map, 0.2), tasks=tasks), LifelongHmappPlus(), 400)
    assert outcome.run.tasks_finished > 4 * 400 / 50  # a lone agent takes 50 steps for each
    assert longest_task_steps(outcome.run, outcome.tally) < 200


def test_stops_inside_a_long_lane_do_not_turn_the_convoy_back():
    wall = "....." + "@" * 50 + "....."
    instance = drawn(grid_of(" ".join([wall, wall, "." * 60, wall, wall])), 0.2)
    outcome = run(instance, LifelongHmappPlus(), 400)
    crossings = instance.agents * 400 / (50 + instance.agents)  # if all go to and fro together
    assert outcome.run.tasks_finished > crossings
    assert longest_task_steps(outcome.run, outcome.tally) < 200


def test_a_hall_that_fills_from_both_sides_is_let_out():
    wall = ("...." + "@" * 10) * 2 + "...."
    instance = drawn(grid_of(" ".join([wall, "." * 32, wall])), 1 / 3)
    outcome = run(instance, LifelongHmappPlus(), 500)
    assert longest_task_steps(outcome.run, outcome.tally) < 250


@pytest.mark.parametrize("turning", [False, True])
def test_a_comb_that_is_a_third_full_starves_nobody(turning):
    instance = drawn(grid_of(" ".join(["." * 9] + [".@.@.@.@."] * 7)), 1 / 3, turning=turning)
    outcome = run(instance, LifelongHmappPlus(), 500, step_work=3000)
    assert outcome.stats["push_plans"] > 0
    assert longest_task_steps(outcome.run, outcome.tally) < 300
    assert outcome.stall is None


def test_idle_agents_stand_still_until_they_are_in_the_way():
    planner = hmapp.LifelongPlanner(blocked=~grid_of(BAY).free, step_work=1000)
    idle = [(3, 3 + DEPTH), (3, 2 + DEPTH), (3, 5), (6, 0)]
    places = [(0, 0), *idle]
    assert all(planner.step(places, [[]] * 5) == places for _ in range(5))
    for _ in range(3 * DEPTH + 5):
        places = planner.step(places, [[idle[0]], [], [], [], []])
    assert (places[0], places[-1]) == (idle[0], idle[-1])


def test_a_floor_on_which_agents_cannot_pass_is_reported_and_not_hidden():
    outcome = run(problem_of("......", [0, 5], [(5,), (0,)]), LifelongHmappPlus(), 80)
    assert outcome.stats["failed_push_searches"] > 0
    assert sorted(outcome.stall.agents) == [0, 1]


@pytest.mark.parametrize("assignment", [Greedy(), Matching()], ids=["greedy", "matching"])
@pytest.mark.parametrize("may_starve", [False, True])
def test_a_task_far_from_all_others_is_passed_over_only_where_that_is_allowed(
    assignment, may_starve
):
    near = [(1 + task % 3,) for task in range(999)]
    instance = problem_of("." * 30 + " " + "." * 30, [0, 30], [(29,), *near], pool=4)
    instance = replace(instance, may_starve=may_starve)
    outcome = run(instance, LifelongHmappPlus(), 120, assignment, step_work=200)
    assert (0 in {event.task for event in outcome.tally.finishes}) != may_starve
    assert (longest_untaken_steps(instance, outcome.run, outcome.tally) < 30) != may_starve


def test_guidance_follows_the_demand_when_it_moves_and_only_then():
    blocked = np.ones((3, 41), bool)
    blocked[::2] = blocked[1, ::20] = False  # two loops, side by side
    planner = hmapp.LifelongPlanner(blocked=blocked, step_work=300)
    places = [(x, y) for x in range(1, 17, 2) for y in (0, 2)]

    def shuttle(west, east, steps):
        nonlocal places
        ends = [[(x, y) for y in range(3)] for x in (west, east)]
        made, eastwards = [*range(len(places))], np.zeros(3)
        for step in range(steps):
            goals = [[ends[count % 2][count % 3]] for count in made]
            before, places = places, planner.step(places, goals)
            made = [n + ([at] == goal) for n, at, goal in zip(made, places, goals, strict=True)]
            for (x, _), (next_x, y) in zip(before, places, strict=True):
                eastwards[y] += (next_x - x) * (step >= steps - 100)
        return eastwards

    shuttle(0, 20, 300)
    assert planner.stats["guidance_updates"] == 0
    eastwards = shuttle(20, 40, 600)
    assert 1 <= planner.stats["guidance_updates"] <= 2
    assert eastwards[0] * eastwards[2] < -(500**2)  # each side of the loop runs one way
