"""Cutting any map into parts of equal size with few edges between them (Karypis and Kumar 1998)."""

import numpy as np

from hmapp.problem.maps.areas import OverMap, sparse_matrix
from hmapp.problem.maps.graph import Map
from hmapp.runtime.context import Context


def metis_colours(map: Map, parts: int, context: Context) -> OverMap:
    import pymetis

    colours, free = np.zeros(map.free.shape, np.int32), np.flatnonzero(map.free)
    edges = free.searchsorted(map.edges).astype(np.int32)
    if (parts := min(parts, len(free) // 2)) > 1 and len(edges):
        matrix = sparse_matrix(len(free), np.concatenate([edges, edges[:, ::-1]]))
        options = pymetis.Options(seed=int(context.random("partition").integers(1 << 30)))
        adjacency = pymetis.CSRAdjacency(matrix.indptr, matrix.indices)
        colours.flat[free] = pymetis.part_graph(parts, adjacency, options=options).vertex_part
    return colours
