"""Target reasoning closes a vertex for good. The low level must not pay for that at each time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hmapp.jit.arrays import FAR, NONE
from hmapp.runtime.context import Context
from hmapp.search.paths.focal_astar import find_path, new_focal_astar
from hmapp.search.paths.query import ban, open_query
from hmapp.search.paths.workspace import open_flat_schedule
from hmapp.search.region_graph import flat_graph
from tests.builders import crowded_instance, instance_of


def search(instance, bans):
    """The first agent's least cost or None, and the states that finding it took."""
    layout = flat_graph(instance.map)
    schedule = open_flat_schedule(instance, layout, Context())
    low_level = new_focal_astar(schedule, 1, 1 << 27)
    open_query(low_level.query, 0)
    for cell, since, until in bans:
        ban(low_level.query, NONE, int(layout.vertices(np.array(cell))), since, until)
    found = find_path(low_level, 0, 0)
    cost = None if found == NONE else np.asarray(schedule.paths)["finish"][found]
    return cost, low_level.expanded


def plain_search(instance, bans):
    free, goal = instance.map.free, tuple(instance.goals[0])
    cells = {(x, y) for y, x in np.argwhere(free).tolist()}
    reached = {tuple(instance.starts[0].tolist())}
    for time in range(40 + free.size):
        reached -= {cell for cell, since, until in bans if since <= time <= until}
        if goal in reached:
            return time
        steps = (0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)
        reached = {(x + dx, y + dy) for x, y in reached for dx, dy in steps} & cells
    return None


def halls(far_door):
    """Two halls of 30 x 40 cells, with a door at (30, 0), and perhaps one at (30, 39)."""
    walls = ["."] + ["@"] * 38 + ["." if far_door else "@"]
    drawing = " ".join("." * 30 + wall + "." * 30 for wall in walls)
    return instance_of(drawing, ((0, 0), (60, 0)))


@pytest.mark.parametrize(
    ("far_door", "bans", "cost"),
    [
        (False, [((30, 0), 30, FAR), ((5, 5), 900, 900)], None),
        (True, [((30, 0), 30, FAR), ((5, 5), 900, 900)], 138),
        (False, [((30, 0), 31, FAR), ((29, 0), 29, 29), ((5, 5), 900, 900)], None),
    ],
    ids=["cut off", "a long detour", "held up until the door has closed"],
)
def test_a_door_that_closes_costs_a_few_states_for_each_vertex(far_door, bans, cost):
    found, states = search(halls(far_door), bans)
    assert found == cost
    assert states < 3 * 61 * 40


@given(st.integers(0, 10**6), st.data())
def test_the_path_is_the_best_whatever_closes(seed, data):
    instance = crowded_instance(7, 7, 0.25, 1, seed)
    cells = [(x, y) for y, x in np.argwhere(instance.map.free).tolist()]
    others = st.sampled_from([cell for cell in cells if cell != tuple(instance.goals[0])])
    times = st.integers(1, 12)
    lasting = data.draw(st.lists(st.tuples(others, times, st.just(FAR)), min_size=3, max_size=12))
    brief = data.draw(st.lists(st.tuples(others, times, st.integers(12, 30)), max_size=8))
    assert search(instance, lasting + brief)[0] == plain_search(instance, lasting + brief)
