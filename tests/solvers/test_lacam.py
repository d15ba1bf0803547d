import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hmapp.errors import InputError
from hmapp.formats.instances import read_agents, read_map
from hmapp.problem.maps.generators import random_grid
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.solvers.hmapp_plus import HmappPlus
from hmapp.solvers.lacam import Lacam
from hmapp.solvers.solving import solve
from tests.brute_force import optimal_cost
from tests.builders import (
    instance_of,
)


@st.composite
def tight_instances(draw):
    """So small and full that many have no plan."""
    seed = draw(st.integers(0, 10**6))
    grid = random_grid(draw(st.integers(2, 4)), draw(st.integers(2, 3)), 0.25, seed)
    assume(grid.free.sum() >= 4)
    try:
        return random_instance(grid, draw(st.integers(2, 3)), seed)
    except InputError:
        assume(False)


@pytest.mark.parametrize(
    "solver", [Lacam(), Lacam(shake=False), HmappPlus()], ids=["lacam", "unshaken", "hmapp_plus"]
)
def test_a_plan_is_found_exactly_when_brute_force_finds_one(solver):
    seen = set()

    @settings(max_examples=150)
    @given(tight_instances())
    def check(instance):
        expected = "unsolvable" if optimal_cost(instance, "makespan") is None else "solved"
        assert solve(instance, solver).status == expected
        seen.add(expected)

    check()
    assert seen == {"solved", "unsolvable"}


def test_the_swap_rule_passes_two_agents_in_a_dead_end_without_backtracking():
    instance = instance_of("." * 30 + " @." + "@" * 28, ((28, 0), (29, 0)), ((29, 0), (28, 0)))
    result = solve(instance, Lacam())
    assert result.stats["successors_tried"] == result.plan.makespan < 60


def test_shaking_gets_through_a_one_lane_maze(data):
    grid = read_map(data("maze-128-128-1.map"))
    instance = read_agents(data("maze-128-128-1-random-1.scen"), grid, 700)
    assert solve(instance, Lacam()).status == "solved"
