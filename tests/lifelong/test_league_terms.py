from dataclasses import replace

import numpy as np
import pytest

from hmapp.lifelong.assignment import Matching
from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.maps.generators import empty_grid, random_grid
from tests.lifelong_builders import drawn, problem_of, run

FLOOR = random_grid(10, 10, 0.1, 2)


def told_while_preparing(instance):
    told = []

    class Spy:
        def prepare(self, situation, context):
            told.extend([situation.floor.hubs, situation.states.tolist(), situation.goals.tolist()])
            told.append(situation.steps < 1e9)

        def plan(self, situation, context):
            told.append(situation.steps < 1e9)
            return situation.states

    run(instance, Spy(), steps=1, assignment=Matching() if instance.pool else None)
    return told


@pytest.mark.parametrize("delays", [None, RandomDelays()])
@pytest.mark.parametrize("pooled", [False, True])
def test_in_the_league_any_planner_prepares_without_starts_tasks_or_the_end(pooled, delays):
    one, other = (
        replace(drawn(FLOOR, 0.2, seed, turning=True, delays=delays), pool=27 * pooled)
        for seed in (0, 1)
    )
    told = told_while_preparing(replace(one, may_starve=True))
    assert told == told_while_preparing(replace(other, may_starve=True))
    assert told[-2:] == [False, False]
    assert told_while_preparing(one)[-2:] == [True, True]


@pytest.mark.parametrize("may_starve", [False, True])
@pytest.mark.parametrize("pooled", [False, True])
def test_a_short_run_is_the_beginning_of_a_long_one(pooled, may_starve):
    instance = drawn(FLOOR, 0.4, 2, stops=2, pooled=pooled, turning=True, may_starve=may_starve)
    short, long = (
        run(instance, LifelongHmappPlus(), steps, Matching() if pooled else None).run
        for steps in (20, 45)
    )
    assert np.array_equal(short.indices, long.indices[:21])


def test_a_long_task_is_left_for_a_short_one_that_begins_a_little_further_off():
    tasks = [(1, 39), (3, 4), (38, 37)]
    instance = problem_of("." * 40, [0], tasks, pool=2, may_starve=True, turning=True)
    outcome = run(instance, LifelongHmappPlus(), 6, Matching())
    assert [(event.task, event.time) for event in outcome.tally.finishes] == [(1, 4)]


@pytest.mark.parametrize(("pool", "guided"), [(3, True), (200, False), (450, True)])
def test_a_fleet_larger_than_a_batch_gets_as_many_tasks_as_there_are(pool, guided):
    instance = replace(drawn(empty_grid(40, 40), 0.19, stops=2, may_starve=True), pool=pool)
    schedule = run(instance, LifelongHmappPlus(guided=guided), 1, Matching()).run.schedule
    assert len({*schedule[:, 2]}) == len(schedule) == min(pool, instance.agents)
