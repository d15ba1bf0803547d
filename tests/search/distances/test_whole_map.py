import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hmapp.hierarchy.partitions.partition import partition_from_colours
from hmapp.hierarchy.partitions.partitioners import RectangularPartitioner
from hmapp.jit.arrays import FAR
from hmapp.runtime.context import Context, Settings
from hmapp.search.distances import row_sweeps
from hmapp.search.distances.whole_map import measure_whole_map
from hmapp.search.region_graph import flat_graph, region_graph
from tests.builders import grid_of, instances


def measured(layout, goals):
    vertices = np.arange(len(layout.place_of), dtype=np.int32)
    table = np.zeros((len(goals), len(vertices)), int)

    def store(first, rows):
        table[first : first + len(rows)] = rows

    measure_whole_map(layout, goals, vertices, store, Context(Settings(threads=2)))
    return table


@pytest.mark.parametrize("passes", [0, 1000], ids=["breadth first", "sweeping"])
@given(instance=instances(sides=(2, 15), agents=(1, 40)), bands=st.integers(1, 3))
def test_each_distance_is_one_more_than_that_of_the_best_way_out(passes, instance, bands):
    colours = RectangularPartitioner(partition=f"{bands}x{bands}").colour(instance, None)
    partition = partition_from_colours(instance.grid, colours)
    layout = region_graph(instance.grid, partition.regions, partition.pairs)
    goals = layout.vertices(instance.goals)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(row_sweeps, "_PASSES", passes)
        table = measured(layout, goals)
    expected = np.minimum(table[:, layout.ways_out().heads.reshape(-1, 4)].min(axis=2) + 1, FAR)
    expected[np.arange(len(goals)), goals] = 0
    assert np.array_equal(table, expected)


def test_distances_too_long_for_a_lane_are_still_right():
    rows = ["." * 400, "@" * 399 + ".", "." * 400, "." + "@" * 399] * 90
    layout = flat_graph(grid_of(" ".join(rows)))
    table = measured(layout, layout.vertices(np.array([(0, 0)])))
    assert table[0, layout.vertex_at[358, 0]] == 180 * 399 + 358
