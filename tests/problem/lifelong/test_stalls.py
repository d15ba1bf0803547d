from dataclasses import replace

import numpy as np
import pytest

from hmapp.problem.lifelong.instance import Run
from hmapp.problem.lifelong.stalls import find_stall, longest_task_steps, longest_untaken_steps
from hmapp.problem.lifelong.validator import validate_run
from tests.lifelong_builders import problem_of

TWO_ROWS = "......... ........."


def judged(instance, paths, finished, schedule=()):
    run = Run(np.array(paths, np.int32).T, None, np.array(schedule).reshape(-1, 3), finished)
    return instance, run, validate_run(instance, run)


def test_a_fleet_has_stalled_since_the_last_of_it_came_nearer():
    instance = problem_of(TWO_ROWS, [0, 9], [(8,), (17,)])
    paths = [[0, 1, 2, *[3, 2] * 30], [9, *[10] * 62]]
    stall = find_stall(*judged(instance, paths, 0))
    assert (stall.since, sorted(stall.agents)) == (3, [0, 1])
    assert "agent 0 on (2,0)" in stall.description
    assert find_stall(*judged(instance, [path[:40] for path in paths], 0)) is None


def test_a_part_may_stall_while_the_rest_works():
    instance = problem_of(TWO_ROWS, [0, 9], [(1,), (17,), (0,), (17,)])
    paths = [[0, 1] * 75, [9, 10, *[11, 10] * 74]]
    _, run, tally = judged(instance, paths, 149)
    stall = find_stall(instance, run, tally)
    assert (stall.since, stall.agents, longest_task_steps(run, tally)) == (2, [1], 149)
    assert find_stall(replace(instance, may_starve=True), run, tally) is None


@pytest.mark.parametrize(("steps", "leg", "stalled"), [(281, 250, False), (901, 440, True)])
def test_slow_stops_excuse_a_wait_but_not_for_ever(steps, leg, stalled):
    instance = problem_of(TWO_ROWS, [0, 9], [(1,), (17,), (0,), (17,)])
    slow = [time // leg % 2 for time in range(steps)]
    stall = find_stall(*judged(instance, [slow, [9] * steps], (steps - 1) // leg))
    assert (stall and stall.agents) == ([1] if stalled else None)


def test_a_long_way_and_an_idle_agent_are_no_stall():
    instance = problem_of("." * 300, [1, 0], [(299,)], pool=1)
    assert find_stall(*judged(instance, [range(1, 251), [0] * 250], 0, [(1, 0, 0)])) is None


def test_a_task_is_under_way_through_a_change_of_hands_but_not_while_nobody_has_it():
    instance = problem_of(TWO_ROWS, [0, 9], [(8,), (17,)], pool=2)
    schedule = [(3, 1, 0), (6, 0, 0), (6, 1, -1), (10, 0, -1), (16, 0, 0), (18, 1, 1)]
    _, run, tally = judged(instance, [[0] * 21, [9] * 21], 0, schedule)
    assert (longest_task_steps(run, tally), longest_untaken_steps(instance, run, tally)) == (7, 17)
