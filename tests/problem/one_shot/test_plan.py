import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hmapp.errors import InvalidPlanError
from hmapp.formats.plans.grid_plans import format_by_agent, format_by_timestep
from hmapp.problem.one_shot.plan import Plan, RaggedPlan
from hmapp.problem.one_shot.validator import validate
from tests.builders import instance_of


@given(st.lists(st.lists(st.integers(0, 8), min_size=1, max_size=6), min_size=1, max_size=4))
def test_a_ragged_plan_reads_as_the_array_does(paths):
    cells = np.array([divmod(vertex, 3) for vertex in range(9)], np.int32)
    whole = Plan.from_paths([cells[path] for path in paths])
    vertices = (whole.steps() @ [3, 1]).astype(np.int32)
    ragged = RaggedPlan(cells, vertices, whole.arrivals, whole.shape[0] - 1)
    assert np.array_equal(ragged.positions, whole.positions)
    assert (ragged.soc, ragged.moves, ragged.shape) == (whole.soc, whole.moves, whole.shape)
    losses = sum(not a == b == path[-1] for path in paths for a, b in itertools.pairwise(path))
    assert ragged.sum_of_loss == whole.sum_of_loss == losses
    for form in (format_by_timestep, format_by_agent):
        assert list(form(ragged)) == list(form(whole))


def test_running_into_an_agent_that_parked_long_ago_is_a_fault():
    instance = instance_of(".....", ((0, 0), (4, 0)), ((3, 0), (3, 0)))
    plan = Plan.from_paths([np.array([(x, 0) for x in range(5)]), np.array([(3, 0)])])
    with pytest.raises(InvalidPlanError, match="meet at t=3"):
        validate(instance, plan)
    validate(replace(instance, at_goal="leave"), plan)
