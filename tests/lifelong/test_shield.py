"""`on_collision=pibt`, and planners of single steps on one-shot problems."""

from dataclasses import replace

import numpy as np
import pytest

import hmapp
from hmapp.library.catalogue import build_solver
from hmapp.solvers.solving import solve
from tests.builders import crowded_instance

OPEN = np.zeros((6, 6), bool)


class Greedy:
    def plan(self, situation, context):
        floor, rankings = situation.floor, []
        for state, goal in zip(situation.states, situation.goals[:, 0], strict=True):
            options = np.array([state, *floor.moves(state)])
            scores = floor.distances(goal)[options] if goal >= 0 else options != state
            rankings.append(options[np.argsort(scores + context.random("").random(len(options)))])
        return rankings


class Wild:
    """It ranks some of each agent's moves at random, and spoils what it is shown."""

    def plan(self, situation, context):
        random = context.random("")
        options = ([state, *situation.floor.moves(state)] for state in situation.states)
        answer = [random.permutation(own)[: random.integers(5)].tolist() for own in options]
        situation.states[:] = situation.goals[:] = 0
        return answer


class Scripted:
    def __init__(self, answer):
        self.answer = answer

    def plan(self, situation, context):
        return self.answer


def step(blocked, places, answer, **options):
    options |= {"solver": Scripted(answer), "on_collision": "pibt"}
    planner = hmapp.LifelongPlanner(blocked=blocked, **options)
    return planner.step(places, [[]] * len(places)), planner.stats["collisions"]


def test_first_choices_stand_unless_they_collide():
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    assert step(np.zeros((2, 2)), square, [1, 3, 2, 0]) == (square[1:] + square[:1], 0)
    turns = step([[0, 0]], [(0, 0, 0), (1, 0, 0)], [[3, 1], [5, -1]], motion="turning")
    assert turns == ([(0, 0, 3), (1, 0, 1)], 0)


def test_the_agent_that_gives_way_takes_its_second_choice():
    places, collisions = step([[0] * 5], [(1, 0), (3, 0)], [[2, 0, 1], [2, 4, 3]])
    assert places in ([(2, 0), (4, 0)], [(0, 0), (2, 0)])
    assert collisions == 1


@pytest.mark.parametrize("motion", ["free", "turning"])
def test_an_agent_with_a_stop_pushes_an_idle_one_aside(motion):
    options = {"solver": Greedy(), "on_collision": "pibt", "motion": motion}
    planner = hmapp.LifelongPlanner(blocked=[[0, 0, 0], [1, 1, 0]], **options)
    places = [(x, 0, 0)[: 2 + (motion == "turning")] for x in (0, 2)]
    for _ in range(5):
        places = planner.step(places, [[(2, 0)], []])
    assert [place[:2] for place in places] == [(2, 0), (2, 1)]


@pytest.mark.parametrize("motion", ["free", "turning"])
@pytest.mark.parametrize("delays", ["none", "random"])
def test_any_ranking_is_made_safe_and_a_good_one_gets_far(motion, delays):
    options = {"blocked": OPEN, "steps": 40, "motion": motion, "delays": delays, "step_work": 100}
    wild = hmapp.simulate(solver=Wild(), on_collision="pibt", agents=30, **options)
    assert wild.stats["collisions"] > 0
    assert wild.stats["steps_taken"] == 40
    ours, theirs = (
        hmapp.simulate(solver=solver, on_collision="pibt", agents=12, **options).tasks_finished
        for solver in ("pibt", Greedy())
    )
    assert theirs > 0.7 * ours > 0


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        ([[1, 2]], "agent 0 has no such move"),
        ([[0.5]], "not a list of states"),
        ([[0], [1]], "not a list of states"),
        (None, "not a list of states"),
        ([[-2]], "not a list of states"),
    ],
)
def test_a_wrong_answer_is_named(answer, fault):
    with pytest.raises(hmapp.SolverError, match=fault):
        step([[0, 0, 0]], [(0, 0)], answer)


@pytest.mark.parametrize("turning", [False, True])
@pytest.mark.parametrize("solver", ["pibt", Greedy()])
def test_one_shot_problems_are_stepped_to_a_valid_plan(solver, turning):
    instance = replace(crowded_instance(8, 8, 0, 16, seed=1), turning=turning)
    options = {} if solver == "pibt" else {"on_collision": "pibt"}
    result = solve(instance, *build_solver(solver, options))
    assert result.status == "solved", result.reason
    assert result.plan.makespan == result.stats["steps_taken"]


@pytest.mark.parametrize("solver", ["pibt", Scripted([0, 2])])
def test_it_fails_when_it_makes_no_progress(solver):
    instance = hmapp.Instance(blocked=[[0] * 3], starts=[(0, 0), (2, 0)], goals=[(2, 0), (0, 0)])
    result = hmapp.solve(instance, solver)
    assert (result.status, "no progress" in result.reason) == ("failed", True)


def test_only_our_pibt_lets_agents_leave():
    ends = {"starts": [(0, 0), (1, 0)], "goals": [(2, 0), (2, 0)]}
    instance = hmapp.Instance(blocked=[[0] * 3], at_goal="leave", **ends)
    assert hmapp.solve(instance, "pibt").soc == 3
    with pytest.raises(hmapp.InputError, match="at_goal=leave: try solver=hmapp_plus"):
        hmapp.solve(instance, Greedy(), on_collision="pibt")


def test_the_swap_rule_gets_two_agents_out_of_a_dead_end():
    blocked = [[0, 0, 0, 0, 0], [1, 0, 1, 1, 1]]
    instance = hmapp.Instance(blocked=blocked, starts=[(3, 0), (4, 0)], goals=[(4, 0), (3, 0)])
    assert hmapp.solve(instance, "pibt").solved
    assert hmapp.solve(instance, "pibt", swap=False).status == "failed"


def test_ranked_moves_without_the_shield_get_advice():
    with pytest.raises(hmapp.SolverError, match="give on_collision=pibt"):
        hmapp.simulate(blocked=OPEN, agents=9, solver=Greedy())
