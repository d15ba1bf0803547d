import numpy as np

from hmapp.hierarchy.partitions import automatic
from hmapp.hierarchy.partitions.partition import partition_from_colours
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.problem.maps.generators import empty_grid
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.runtime.context import Context
from tests.builders import grid_of


def regions_of(instance, partition="auto"):
    colours = MergedPartitioner(partition=partition).colour(instance, Context())
    return partition_from_colours(instance.grid, colours)


def test_more_agents_get_smaller_regions():
    few, many = (regions_of(random_instance(empty_grid(96, 96), n, 0)) for n in (60, 600))
    assert (len(few.sizes), len(many.sizes)) == (4, 36)


def test_a_cut_moves_off_a_wall_with_a_door_into_open_space():
    room = "." * 12 + "@" + "." * 11
    instance = random_instance(grid_of(" ".join([room] * 5 + ["." * 24] + [room] * 6)), 30, 0)
    assert len(regions_of(instance, "1x2").sizes) == 1
    partition = regions_of(instance)
    assert (len(partition.sizes), len(partition.pairs)) == (2, 12)


def test_a_border_in_a_door_moves_beyond_it_instead_of_merging(monkeypatch):
    room = "." * 6 + "@" + "." * 7
    instance = random_instance(grid_of(" ".join([room] * 4 + ["." * 14] + [room] * 4)), 1, 0)
    halves = {9: np.zeros(9, int), 14: np.arange(14) // 7}
    monkeypatch.setattr(automatic, "_bands", lambda free, *_: halves[len(free)])
    partition = regions_of(instance)
    assert len(partition.sizes) == 2
    assert set(partition.regions.ravel()[partition.pairs[:, 0]]) == {0, 1}


def test_a_strip_between_a_cut_and_a_wall_joins_the_room_beyond_the_cut():
    colours = np.array([[0, 0, 1, 1, 1], [0, 0, 1, 1, 1], [0, 0, 1, -1, -1], [0, 0, 1, -1, -1]])
    assert automatic._give_away_strips(colours)[:, 2].tolist() == [1, 1, 1, 0]


def test_a_large_partition_has_no_slivers():
    free = np.ones((200, 200), bool)
    for row, column in np.random.default_rng(0).integers(190, size=(120, 2)):
        free[row : row + 9, column : column + 9] = False
    partition = regions_of(random_instance(Grid(free), 4000, 0))
    linked = np.unique(partition.regions.ravel()[partition.pairs])
    assert partition.sizes[linked].min() > np.median(partition.sizes) / 3
