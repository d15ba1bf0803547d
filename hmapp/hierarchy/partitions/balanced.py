"""Cutting any map into parts of equal size with few edges between them.

METIS (Karypis and Kumar 1998) does it where it is installed, and recursive bisection elsewhere.
"""

import contextlib
from typing import Any

import numpy as np

from hmapp.jit.arrays import Ints
from hmapp.problem.maps.areas import OverMap, sparse_matrix
from hmapp.problem.maps.graph import Map
from hmapp.runtime.context import Context
from hmapp.search.adjacency import both_ways


def balanced_colours(map: Map, parts: int, context: Context) -> OverMap:
    colours, free = np.zeros(map.free.shape, np.int32), np.flatnonzero(map.free)
    edges = free.searchsorted(map.edges).astype(np.int32)
    if (parts := min(parts, len(free) // 2)) > 1 and len(edges):
        matrix = sparse_matrix(len(free), both_ways(edges))
        method, cut = "bisection", _bisect
        with contextlib.suppress(ImportError):
            import pymetis  # noqa: F401

            method, cut = "metis", _by_metis
        context.stats["partition_method"] = method
        colours.flat[free] = cut(matrix, parts, context)
    return colours


def _by_metis(matrix: Any, parts: int, context: Context) -> Ints:
    import pymetis

    options = pymetis.Options(seed=int(context.random("partition").integers(1 << 30)))
    adjacency = pymetis.CSRAdjacency(matrix.indptr, matrix.indices)
    return pymetis.part_graph(parts, adjacency, options=options).vertex_part


def _bisect(matrix: Any, parts: int, context: Context) -> Ints:
    """Halve the graph between two vertices that are far apart, and each half again."""
    colours = np.zeros(matrix.shape[0], np.int32)
    if parts > 1:
        context.check()
        order, first = _across(matrix, context.random("partition")), parts // 2
        near, far = np.split(order, [len(order) * first // parts])
        colours[near] = _bisect(matrix[near][:, near], first, context)
        colours[far] = first + _bisect(matrix[far][:, far], parts - first, context)
    return colours


def _across(matrix: Any, random: np.random.Generator) -> Ints:
    """The vertices, from one end of the largest component to its other; then the rest."""
    from scipy.sparse.csgraph import connected_components, dijkstra

    component = connected_components(matrix, directed=False)[1]
    outside = component != np.bincount(component).argmax()
    end, sweeps = random.choice(np.flatnonzero(~outside)), []
    for _ in range(3):  # the first only finds an end
        sweeps.append(np.where(outside, -1, dijkstra(matrix, indices=end, unweighted=True)))
        end = sweeps[-1].argmax()
    order = np.lexsort((sweeps[1], sweeps[1] - sweeps[2], component, outside))
    return order.astype(np.int32)
