import re

import pytest

from hmapp.errors import InvalidPlanError
from hmapp.problem.one_shot.validator import validate
from tests.builders import instance_of, plan_of

INSTANCE = instance_of("... ..@", ((0, 0), (1, 0)), ((1, 0), (0, 0)))
ROUND = [(1, 0), (1, 1), (0, 1), (0, 0)]


def test_following_is_allowed_and_only_waits_at_the_end_are_free():
    plan = plan_of([(0, 0), (1, 0), (2, 0), (2, 0), (1, 0), (1, 0)], ROUND)
    validate(INSTANCE, plan)
    assert (plan.soc, plan.makespan, plan.moves) == (7, 4, 6)


def test_a_rotation_is_allowed():
    ring = [(0, 0), (1, 0), (1, 1), (0, 1)]
    tasks = list(zip(ring, ring[1:] + ring[:1], strict=True))
    plan = plan_of(*tasks)
    validate(instance_of(".. ..", *tasks), plan)
    assert plan.soc == 4


@pytest.mark.parametrize(
    ("paths", "fault"),
    [
        ([[(0, 0), (1, 0)]], "does not list 2 agents"),
        ([[(2, 0), (1, 0)], ROUND], "agent 0 starts on (2,0), not on (0,0)"),
        ([[(0, 0), (1, 0), (2, 0)], ROUND], "agent 0 ends on (2,0), not on (1,0)"),
        ([[(0, 0), (2, 0), (1, 0)], ROUND], "agent 0 jumps at t=1"),
        ([[(0, 0), (-1, 0), (0, 0), (1, 0)], ROUND], "agent 0 leaves the free cells at t=1"),
        ([[(0, 0), (1, 0), (2, 0), (2, 1)], ROUND], "agent 0 leaves the free cells at t=3"),
        ([[(0, 0), (1, 0)], [(1, 0), (1, 0), (0, 0)]], "agents 0 and 1 meet at t=1"),
        ([[(0, 0), (1, 0)], [(1, 0), (0, 0)]], "agents 0 and 1 swap at t=1"),
        ([[(0, 0), (1, 0)], [(1, 0), (1, 1), (1, 0), (0, 0)]], "agents 0 and 1 meet at t=2"),
    ],
)
def test_the_first_fault_is_named(paths, fault):
    with pytest.raises(InvalidPlanError, match=re.escape(fault)):
        validate(INSTANCE, plan_of(*paths))
