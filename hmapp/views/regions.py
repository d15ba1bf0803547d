"""How a partition is shown: a tint for each region, and a place for its number."""

import itertools

import numpy as np

from hmapp.hierarchy.partition import Partition, border_edges
from hmapp.jit.arrays import Ints
from hmapp.problem.grid import Cells, Grid


def choose_tints(partition: Partition, count: int) -> Ints:
    """A greedy colouring, so that neighbours differ."""
    sides = partition.regions.ravel()[border_edges(partition.regions)]
    earlier: dict[int, set[int]] = {}
    for low, high in np.sort(sides, axis=1).tolist():
        earlier.setdefault(high, set()).add(low)
    tints: list[int] = []
    for region in range(len(partition.sizes)):
        taken = {tints[neighbour] for neighbour in earlier.get(region, ())}
        tints.append(next(tint for tint in itertools.count() if tint not in taken))
    return np.array(tints, np.int32) % count


def central_cells(grid: Grid, partition: Partition) -> Cells:
    """Each region's cell that is nearest to its centre."""
    rows, columns = np.nonzero(grid.free)
    regions, sizes = partition.regions[grid.free], partition.sizes
    apart = sum(np.abs(a - (np.bincount(regions, a) / sizes)[regions]) for a in (columns, rows))
    least = np.full(len(sizes), np.inf)
    np.minimum.at(least, regions, apart)
    nearest = np.flatnonzero(apart == least[regions])
    chosen = nearest[np.unique(regions[nearest], return_index=True)[1]]
    return np.column_stack([columns[chosen], rows[chosen]])
