"""The fast way to distances on a grid: sixteen goals at once, relaxed row by row.

Passes go down and up in turn, and only over rows whose neighbour has changed. Each pass settles one
more vertical turn of every path, so open maps take a few, and mazes too many to be worth it.
"""

import numpy as np

from hmapp.jit.arrays import FAR, FlagGrid, IntGrid, Ints, ShortGrid
from hmapp.jit.intrinsics import (
    LANES,
    SATURATED,
    lanes_differ,
    load_lanes,
    relax_lanes,
    store_lanes,
)
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch
from hmapp.search.adjacency import BLOCK
from hmapp.search.region_graph import VertexLayout

_RIGHT, _DOWN, _LEFT, _UP = range(BLOCK)
_PASSES = 30  # per free cell; at about this many, a breadth-first search per goal is as quick


class RowSweeps(Struct):
    step_costs: ShortGrid  # [cell, direction]: 1, or SATURATED where there is no way
    # Per vertex. The grid has a blocked row above and below, and waiting vertices are cell 0.
    cell_of: Ints
    table: ShortGrid = scratch("step_costs", LANES)  # [cell, lane]
    stale: FlagGrid  # [0 or 1, row]: whether the row has yet to hear from above, or from below
    width: int
    most_rows: int


def new_row_sweeps(layout: VertexLayout) -> RowSweeps:
    height, width = layout.vertex_at.shape
    x, y = layout.place_of.T
    cell_of = np.where(x < 0, 0, (y + 1) * width + x).astype(np.int32)
    step_costs = np.full(((height + 2) * width, BLOCK), SATURATED, np.uint16)
    ways = layout.ways_out().heads.reshape(-1, BLOCK)
    step_costs[cell_of] = np.where(ways == np.arange(len(x))[:, None], SATURATED, 1)
    return RowSweeps(
        step_costs=step_costs,
        cell_of=cell_of,
        stale=scratch(2, height + 2),
        width=width,
        most_rows=_PASSES * len(x) // width,
    )


@kernel
def sweep_rows(sweeps: RowSweeps, goals: Ints, wanted: Ints, out: IntGrid) -> bool:
    """Fill out[i, j] with the distance from wanted[j] to goals[i]; False if this way won't do."""
    table, stale = sweeps.table, sweeps.stale
    for cell in range(len(table)):
        for lane in range(LANES):
            table[cell, lane] = SATURATED
    for row in range(stale.shape[1]):
        stale[0, row] = stale[1, row] = False
    for lane in range(len(goals)):
        cell = sweeps.cell_of[goals[lane]]
        table[cell, lane] = 0
        row = cell // sweeps.width
        stale[0, row] = stale[0, row + 1] = stale[1, row - 1] = True
    if not _settle(sweeps) or _saturates(sweeps):
        return False
    for column in range(len(wanted)):
        cell = sweeps.cell_of[wanted[column]]
        for lane in range(len(goals)):
            out[lane, column] = FAR if table[cell, lane] == SATURATED else table[cell, lane]
    return True


@kernel
def _settle(sweeps: RowSweeps) -> bool:
    stale, last = sweeps.stale, sweeps.stale.shape[1] - 2
    visited, before = 0, -1
    while before < visited <= sweeps.most_rows:
        before = visited
        for upwards in range(2):
            for step in range(last):
                row = last - step if upwards else 1 + step
                if stale[upwards, row]:
                    stale[upwards, row] = False
                    visited += 1
                    if _relax_row(sweeps, row, upwards):
                        stale[0, row + 1] = stale[1, row - 1] = True
    return before == visited


@kernel
def _relax_row(sweeps: RowSweeps, row: int, upwards: int) -> bool:
    """Take distances from the row before, and carry them right, then left; True if any fell."""
    table, costs, first = sweeps.table, sweeps.step_costs, row * sweeps.width
    offset, vertical = (sweeps.width, _DOWN) if upwards else (-sweeps.width, _UP)
    changed, carried = False, load_lanes(table, first)
    for cell in range(first, first + sweeps.width):
        old = load_lanes(table, cell)
        new = relax_lanes(old, load_lanes(table, cell + offset), costs[cell, vertical])
        carried = relax_lanes(new, carried, costs[cell, _LEFT])
        store_lanes(table, cell, carried)
        changed |= lanes_differ(old, carried)
    for cell in range(first + sweeps.width - 1, first - 1, -1):
        old = load_lanes(table, cell)
        carried = relax_lanes(old, carried, costs[cell, _RIGHT])
        store_lanes(table, cell, carried)
        changed |= lanes_differ(old, carried)
    return changed


@kernel
def _saturates(sweeps: RowSweeps) -> bool:
    """Any distance too long for 16 bits would lead through the longest one that fits."""
    found = False
    for cell in range(len(sweeps.table) if len(sweeps.cell_of) >= SATURATED else 0):
        for lane in range(LANES):
            found |= sweeps.table[cell, lane] == SATURATED - 1
    return found
