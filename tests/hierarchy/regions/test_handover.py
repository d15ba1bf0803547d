import pytest

from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.solving import solve
from tests.builders import DrawnPartitioner, instance_of


@pytest.mark.parametrize(("capacity", "most"), [(1, 3), (0.2, 1)])
def test_capacity_limits_the_agents_inside_a_region(capacity, most):
    drawing = "aaabbbbbccc"
    instance = instance_of(drawing, *[((x, 0), (8 + x, 0)) for x in range(3)])
    solver = Hmapp(partitioner=DrawnPartitioner(drawing), capacity=capacity)
    columns = solve(instance, solver).plan.positions[..., 0]
    assert ((columns >= 3) & (columns < 8)).sum(axis=1).max() == most
