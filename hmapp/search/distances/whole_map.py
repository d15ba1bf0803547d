"""Distances to many goals across the whole map, on all threads."""

from collections.abc import Callable

import numpy as np

from hmapp.jit.arrays import IntGrid, Ints
from hmapp.jit.intrinsics import LANES
from hmapp.jit.kernel import kernel
from hmapp.problem.maps.grid import Grid
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.adjacency import Adjacency
from hmapp.search.distances.breadth_first import (
    BreadthFirst,
    add_goal,
    fill_distances,
    new_breadth_first,
)
from hmapp.search.distances.row_sweeps import new_row_sweeps, sweep_rows
from hmapp.search.region_graph import VertexLayout


def measure_whole_map(
    layout: VertexLayout,
    goals: Ints,
    wanted: Ints,
    store: Callable[[int, IntGrid], None],
    context: Context,
) -> None:
    """Call `store(first, rows)`, from any thread, for one batch of goals after another.

    rows[i, j] is the distance from wanted[j] to goals[first + i], with borders one-way; or FAR.
    """
    heading_bits = layout.graph.heading_bits
    can_sweep = isinstance(layout.map, Grid) and not heading_bits
    batches = iter(range(0, len(goals), LANES))

    def work(member: int) -> None:
        sweeps = new_row_sweeps(layout) if can_sweep else None
        backwards = None
        rows = np.empty((LANES, len(wanted)), np.int32)
        for first in batches:
            if context.signal.stop != RUNNING:
                return
            batch = goals[first : first + LANES]
            if backwards is None and not (sweeps and sweep_rows(sweeps, batch, wanted, rows)):
                backwards = layout.ways_in()  # no grid, or a winding one: no more sweeps
            if backwards is not None:
                scratch = np.empty(len(layout.place_of), np.int32)
                breadth_first = new_breadth_first(len(layout.place_of))
                _search_each(breadth_first, backwards, scratch, batch, heading_bits, wanted, rows)
            store(first, rows[: len(batch)])

    context.team.run(work, min(context.team.size, len(goals) // LANES + 1))
    context.check()


@kernel
def _search_each(
    breadth_first: BreadthFirst,
    backwards: Adjacency,
    scratch: Ints,
    goals: Ints,
    heading_bits: int,
    wanted: Ints,
    out: IntGrid,
) -> None:
    for index in range(len(goals)):
        add_goal(breadth_first, goals[index], heading_bits)
        fill_distances(breadth_first, backwards, 0, scratch)
        for column in range(len(wanted)):
            out[index, column] = scratch[wanted[column]]
