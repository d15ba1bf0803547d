"""One-shot plans in steps, executed with delays."""

from dataclasses import replace

import numpy as np
import pytest

from hmapp.errors import InvalidPlanError
from hmapp.fleet.one_shot.step_execution import execute_steps
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.maps.generators import empty_grid
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.executions import Execution, validate_execution
from hmapp.problem.one_shot.instance import Instance, Variant
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context, Settings
from hmapp.solvers.castar import CooperativeAStar
from hmapp.solvers.lacam import Lacam
from hmapp.solvers.solving import solve


def executed(instance, plan, rate, seed=0):
    context = Context(Settings(seed=seed))
    execution = execute_steps(instance, plan, RandomDelays(rate=rate), context)
    validate_execution(instance, plan, execution)
    return execution, context.stats


def planned(width, height, paths, **options):
    plan = Plan.from_paths([np.array(path, np.int32) for path in paths])
    map = empty_grid(width, height)
    return Instance(map, plan.positions[0], plan.positions[-1], **options), plan


def test_an_agent_right_behind_another_falls_back_a_step():
    convoy = [[(x + step, 0) for step in range(3)] for x in range(3)]
    execution, _ = executed(*planned(5, 1, convoy), rate=0)
    assert execution.plan.arrivals.tolist() == [4, 3, 2]


@pytest.mark.parametrize("seed", range(5))
def test_a_ring_moves_only_when_none_of_it_is_late(seed):
    ring = [(0, 0), (1, 0), (1, 1), (0, 1)] * 2
    execution, stats = executed(*planned(2, 2, [ring[k : k + 4] for k in range(4)]), 0.2, seed)
    assert stats["rings"] == 3
    is_late = np.zeros(execution.makespan + 10, bool)
    for _, begins, ends in execution.delays:
        is_late[begins:ends] = True
    assert execution.plan.arrivals.tolist() == [np.flatnonzero(~is_late)[2] + 1] * 4


def test_agents_that_leave_may_share_a_goal():
    paths = [[(1, 0), (2, 0)], [(0, 0), (1, 0), (2, 0)], [(2, 0)]]
    execution, _ = executed(*planned(3, 1, paths, at_goal="leave"), rate=0)
    assert execution.plan.arrivals.tolist() == [1, 3, 0]


@pytest.mark.parametrize("seed", range(8))
def test_in_a_crowd_only_rings_enter_a_place_as_it_is_left(seed):
    instance = random_instance(empty_grid(5, 5), 20, seed, Variant(["stay", "leave"][seed % 2]))
    plan = solve(instance, Lacam(), Settings(seed=seed)).plan
    execution, _ = executed(instance, plan, 0.1, seed)
    cells = instance.map.index(execution.plan.positions)
    for time in range(1, len(cells)):
        moves = {a: b for a, b in zip(cells[time - 1], cells[time], strict=True) if a != b}
        for left in moves.keys() & moves.values():
            place = moves[left]
            while place != left:
                place = moves[place]  # so it leads round in a circle


def test_agents_turn_as_planned():
    instance = replace(random_instance(empty_grid(6, 6), 8, 0), turning=True)
    plan = solve(instance, CooperativeAStar()).plan
    execution, _ = executed(instance, plan, 0.2)
    assert execution.plan.has_headings
    assert execution.soc > plan.soc


def test_the_judge_refuses_a_late_move_and_another_path():
    instance, plan = planned(2, 2, [[(0, 0), (1, 0), (1, 1)]])
    validate_execution(instance, plan, Execution(plan, np.array([[0, 2, 4]])))
    with pytest.raises(InvalidPlanError, match="agent 0 acts while it is late at t=2"):
        validate_execution(instance, plan, Execution(plan, np.array([[0, 1, 2]])))
    other = planned(2, 2, [[(0, 0), (0, 1), (1, 1)]])[1]
    with pytest.raises(InvalidPlanError, match="does not keep to its planned path"):
        validate_execution(instance, plan, Execution(other, np.empty((0, 3), np.int32)))
