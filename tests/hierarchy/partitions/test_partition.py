from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hmapp.hierarchy.partitions.partition import border_edges, partition_from_colours
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner, RectangularPartitioner
from hmapp.runtime.context import Context, Settings
from tests.builders import instance_of, instances


def cut(instance, kind, partition, seed=0):
    colours = kind(partition=partition).colour(instance, Context(Settings(seed=seed)))
    return partition_from_colours(instance.grid, colours)


def drawn(drawing, kind, partition, seed=0):
    regions = cut(instance_of(drawing, ((0, 0), (0, 0))), kind, partition, seed).regions
    return " ".join("".join("@" if r < 0 else str(r) for r in row) for row in regions)


def test_rows_come_first_and_a_disconnected_rectangle_is_split():
    assert drawn("..@. ..@. .... ....", RectangularPartitioner, "2x1") == "00@1 00@1 2222 2222"


def test_more_bands_than_cells():
    assert drawn(".. ..", RectangularPartitioner, "9x9") == "01 23"


def test_directions_alternate_along_a_border():
    instance = instance_of(".. .. .. ..", ((0, 0), (0, 0)))
    pairs = cut(instance, RectangularPartitioner, "1x2").pairs
    assert pairs.tolist() == [[0, 1], [3, 2], [4, 5], [7, 6]]


def test_rule_1_a_corridor_joins_a_random_neighbour():
    drawing = "......... ...@@@... ........."
    outcomes = {drawn(drawing, MergedPartitioner, "1x3", seed) for seed in range(30)}
    assert outcomes == {
        f"000{upper * 3}111 000@@@111 000{lower * 3}111" for upper in "01" for lower in "01"
    }


def test_rule_2_regions_that_share_one_pair_merge_and_with_two_do_not():
    assert drawn("...... ..@...", MergedPartitioner, "1x2") == "000000 00@000"
    assert drawn("...... ......", MergedPartitioner, "1x2") == "000111 000111"


@given(instances(sides=(2, 20), agents=(1, 1)), st.integers(1, 7), st.integers(1, 7))
def test_after_merging_neither_rule_applies(instance, rows, columns):
    partition = cut(instance, MergedPartitioner, f"{rows}x{columns}")
    regions, pairs = partition.regions, partition.pairs
    assert np.array_equal(regions >= 0, instance.grid.free)
    assert len(set(pairs.ravel())) == pairs.size
    crossings = Counter(map(tuple, regions.ravel()[pairs].tolist()))
    windows = np.lib.stride_tricks.sliding_window_view(regions, (2, 2)).reshape(-1, 4)
    roomy = {window[0] for window in windows.tolist() if len(set(window)) == 1}
    for one, other in regions.ravel()[border_edges(regions)].tolist():
        assert {one, other} <= roomy
        assert min(crossings[one, other], crossings[other, one]) >= 1
        assert abs(crossings[one, other] - crossings[other, one]) <= 1
