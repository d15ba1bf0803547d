import itertools

import numpy as np
import pytest

from hmapp.errors import InvalidPlanError
from hmapp.problem.lifelong.delays import LeagueDelays, RandomDelays
from hmapp.problem.lifelong.instance import Run, Ticks
from hmapp.problem.lifelong.ticks import poses_by_tick
from hmapp.problem.lifelong.validator import validate_run
from tests.lifelong_builders import problem_of

NO_ROWS = np.empty((0, 3), np.int32)


def verdict(instance, run):
    try:
        validate_run(instance, run)
    except InvalidPlanError as fault:
        return str(fault)
    return "valid"


@pytest.mark.parametrize(
    ("starts", "paths", "size", "said"),
    [
        ([0, 1], ["FF", "FF"], 1, "valid"),  # a convoy
        ([0, 1], ["FF", "FW"], 1, "agents 0 and 1 overlap at t=2"),
        ([0, 1], ["FF", "FW"], 0.5, "valid"),
        ([0, 1], ["WWWWFF", "RRFFWW"], 1, "valid"),  # round a corner
        ([0, 1], ["WWWFFW", "RRFFWW"], 1, "overlap at t=4"),  # only within that tick
        ([0, 2], ["WWWWFW", "RRRRFW"], 1, "valid"),  # they touch
        ([0, 2], ["WWWWFF", "RRRRFW"], 1, "overlap at t=6"),
        ([0, 2], ["RRF", "WWW"], 1, "agent 0 drives onto (0,1), which is no free cell, at t=3"),
        ([0, 2], ["WW", "FW"], 1, "agent 1 drives onto (3,0)"),
        ([0, 1], ["FR", "WW"], 0.5, "overlap at t=2"),  # a move that has begun goes on
    ],
)
def test_squares_may_touch_but_not_overlap(starts, paths, size, said):
    instance = problem_of("... @..", starts, [(5,)], turning=True, ticks=Ticks(2, size))
    actions = np.array([[*path.encode()] for path in paths], np.uint8).T
    indices, headings, _ = poses_by_tick(instance, actions)
    assert said in verdict(instance, Run(indices, headings, NO_ROWS, 0, actions=actions))


@pytest.mark.parametrize(
    ("indices", "delays", "said"),
    [
        ([[0, 1], [1, 2]], None, "valid"),
        ([[0, 1], [1, 2]], [], "agent 0 enters (1,0), which agent 1 holds, at t=1"),
        ([[0, 1], [0, 2], [1, 2]], [[0, 0, 1], [1, 1, 9]], "valid"),
        ([[0, 1], [0, 2], [1, 2]], [[0, 0, 2]], "agent 0 moves while it is late at t=2"),
    ],
)
def test_with_delays_robots_hold_their_places_and_stand_while_late(indices, delays, said):
    rows = None if delays is None else np.array(delays, np.int32).reshape(-1, 3)
    run = Run(np.array(indices, np.int32), None, NO_ROWS, 0, delays=rows)
    assert verdict(problem_of("....", [0, 1], [(3,)]), run) == said


@pytest.mark.parametrize("poisson", [None, False, True])
def test_delays_have_their_rate_and_lengths(poisson):
    given, bell = {"rate": 0.01, "least": 10, "most": 30}, (0.25, 0.1)
    delays = LeagueDelays(**given, seed=0, poisson=poisson, bell=bell)
    delays, mean = (RandomDelays(**given), 20) if poisson is None else (delays, 15)
    draws = itertools.islice(delays.draw(500, np.random.default_rng(0)), 1000)
    lengths = np.concatenate([lengths for _, lengths in draws])
    assert 10 <= lengths.min() <= lengths.max() <= 30
    assert lengths.mean() == pytest.approx(mean, 0.02)
    assert len(lengths) == pytest.approx(500_000 / (100 + (mean - 1) * (not poisson)), 0.05)
