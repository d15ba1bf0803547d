import re

import numpy as np
import pytest
from hypothesis import given

from hmapp.errors import InputError
from hmapp.formats.instances import read_map
from hmapp.problem.maps.generators import random_grid, warehouse_grid
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.lower_bound import shortest_distances
from tests.brute_force import optimal_cost
from tests.builders import grid_of, instance_of, instances, letters


@pytest.mark.parametrize(
    ("tasks", "message"),
    [
        ([((1, 0), (0, 0))], "agent 0 has its start (1,0) on a blocked cell"),
        ([((0, 0), (-1, 0))], "goal (-1,0) outside the map, which is 4 wide and 2 high"),
        ([((0, 3), (0, 0))], "are x and y swapped?"),
        ([((0, 0), (2, 0)), ((0, 0), (3, 0))], "agent 0 and agent 1 share the start (0,0)"),
        ([((0, 0), (2, 0)), ((0, 1), (2, 0))], "agent 0 and agent 1 share the goal (2,0)"),
    ],
)
def test_an_invalid_instance_is_refused(tasks, message):
    with pytest.raises(InputError, match=re.escape(message)):
        instance_of(".@.. ....", *tasks)


def test_a_small_warehouse():
    drawing = "@@@@@@@@@@@ @.........@ @..@@.@@..@ @.........@ @@@@@@@@@@@"
    assert np.array_equal(warehouse_grid(2, 1, 2, 1, 1, 2).free, letters(drawing) == ".")


@pytest.mark.parametrize("sizes", [(10, 20, 10, 2, 2, 25), (20, 40, 10, 2, 1, 50)])
def test_warehouses_equal_the_benchmarks(data, sizes):
    grid = warehouse_grid(*sizes)
    assert np.array_equal(grid.free, read_map(data(f"{grid.name}.map")).free)


def test_a_random_grid_follows_its_seed_and_share():
    first, again, other = (random_grid(128, 128, 0.1, seed).free for seed in (1, 1, 2))
    assert (~first).sum() == 1638
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_agents_are_drawn_in_the_largest_area_and_extend_a_smaller_draw():
    grid = grid_of(".@... .@...")
    few, many = random_instance(grid, 2, seed=3), random_instance(grid, 6, seed=3)
    assert min(many.starts[:, 0].min(), many.goals[:, 0].min()) == 2
    assert np.array_equal(few.starts, many.starts[:2])
    assert np.array_equal(few.goals, many.goals[:2])
    with pytest.raises(InputError, match=r"agents=7 is too many.* 6 cells"):
        random_instance(grid, 7, seed=3)


@given(instances(sides=(2, 12), agents=(1, 4)))
def test_lower_bounds_are_the_costs_of_lone_agents(instance):
    lone = [
        optimal_cost(Instance(instance.grid, instance.starts[[a]], instance.goals[[a]]))
        for a in range(instance.agents)
    ]
    assert shortest_distances(instance).tolist() == lone
