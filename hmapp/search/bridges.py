"""Bridges (Tarjan 1974): the edges that there is no way around."""

import numpy as np

from hmapp.jit.arrays import NONE, Ints, nones
from hmapp.jit.kernel import kernel
from hmapp.problem.maps.graph import Edges
from hmapp.search.adjacency import Adjacency, adjacency_of_edges, both_ways, distinct_pairs


def find_bridges(vertices: int, edges: Edges) -> Edges:
    """Each once. A one-way edge counts as a way in both directions."""
    adjacency = adjacency_of_edges(vertices, distinct_pairs(*both_ways(edges).T))
    parents, ranks, lowest = nones((3, vertices))
    _search_depth_first(adjacency, adjacency.first.copy(), parents, ranks, lowest)
    children = np.flatnonzero((parents != NONE) & (lowest == ranks)).astype(np.int32)
    return np.column_stack([parents[children], children])


@kernel
def _search_depth_first(
    adjacency: Adjacency, next_slots: Ints, parents: Ints, ranks: Ints, lowest: Ints
) -> None:
    """`lowest` is the least rank that a vertex's subtree has an edge to, besides that above it."""
    count = 0
    for root in range(len(ranks)):
        vertex = root if ranks[root] == NONE else NONE
        while vertex != NONE:
            if ranks[vertex] == NONE:
                ranks[vertex] = lowest[vertex] = count
                count += 1
            if next_slots[vertex] == adjacency.first[vertex + 1]:
                child, vertex = vertex, parents[vertex]
                if vertex != NONE:
                    lowest[vertex] = min(lowest[vertex], lowest[child])
                continue
            head = adjacency.heads[next_slots[vertex]]
            next_slots[vertex] += 1
            if ranks[head] == NONE:
                parents[head], vertex = vertex, head
            elif head != parents[vertex]:
                lowest[vertex] = min(lowest[vertex], ranks[head])
