from dataclasses import replace

import networkx
import numpy as np
import pytest

from hmapp.errors import InvalidPlanError
from hmapp.problem.shifts.shift import EVENT, ShiftRun, Timeline
from hmapp.problem.shifts.validator import validate_shift
from tests.shift_builders import shift_of

FLOOR = networkx.path_graph([(0, 0), (1, 0), (2, 0), (2, 1)])
SHIFT = shift_of(FLOOR, [(1, 0), (0, 0)], [(1, 2, (2, 0), (2, 1))], turn_time=1)
VISITS = [(0, 1, 0, 1), (0, 2, 2, 5), (0, 3, 6, None), (1, 0, 0, 2), (1, 1, 3, None)]
EVENTS = [(1, 0, 0, -1), (2, 0, 0, 0), (6, 0, 0, 1)]


def judge(visits=(), events=EVENTS, **changes):
    robots, indices, *times = np.array(
        [dict(visits).get(*row) for row in enumerate(VISITS)], float
    ).T
    run = ShiftRun(
        seconds=9,
        timeline=Timeline(robots.astype(np.int32), indices.astype(np.int32), *times),
        orders=SHIFT.instance.orders,
        events=np.array(events, EVENT),
        takers=np.array([0]),
        finishes=np.array([8.0]),
    )
    return validate_shift(SHIFT, replace(run, **changes))


def test_a_valid_shift_is_counted():
    accounts = judge()
    assert (accounts.finishes.tolist(), accounts.working) == ([8], [[1, 8], []])
    late = judge({4: (1, 1, 5, None)}, delays=np.array([[1, 2, 4]]))
    assert late.finishes.tolist() == [8]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"visits": {3: (1, 3, 0, 2)}}, "robot 1 does not start on"),
        ({"visits": {4: (1, 2, 3, None)}}, "where no edge leads"),
        ({"visits": {4: (1, 1, 2.9, None)}}, "takes 0.9 s from"),
        ({"visits": {3: (1, 0, 0, None)}}, "before it has arrived"),
        ({"visits": {3: (1, 0, 0, 1.5), 4: (1, 1, 2.5, None)}}, "which robot 0 holds, at 1.500 s"),
        ({"visits": {1: (0, 2, 2, 3.5), 2: (0, 3, 4.5, None)}}, "does not stay on"),
        ({"visits": {1: (0, 2, 2, 4.5), 2: (0, 3, 5.5, None)}}, "before it has turned"),
        ({"delays": np.array([[1, 2, 4]])}, "takes 1 s from .* not 2"),
        ({"events": [(0.5, 0, 0, -1), *EVENTS[1:]]}, "before its release"),
        ({"events": EVENTS[1:]}, "out of turn"),
        ({"events": EVENTS[::2]}, "out of turn"),
        ({"events": [*EVENTS[:2], (5, 0, -1, -1)]}, "drops the order o0"),
        ({"events": [*EVENTS, (8, 0, 0, -1), (8, 0, 0, 1)]}, "out of turn"),
        ({"finishes": np.array([7.0])}, "is finished at 8.000 s"),
        ({"takers": np.array([1])}, "of robot 0"),
        ({"seconds": 7}, "is not finished"),
    ],
)
def test_each_fault_is_named(changes, fault):
    with pytest.raises(InvalidPlanError, match=fault):
        judge(**changes)
