"""A partition into high- and low-contention regions, after SDP (Wilt and Botea 2014).

A *bottleneck* is a narrow place that many of the agents' shortest paths take. With a buffer round
it, it makes a high-contention region. What lies between such regions stays whole.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hmapp.hierarchy.partitions.graph_merge_rules import merge_graph_regions
from hmapp.hierarchy.partitions.merge_rules import merge_regions
from hmapp.jit.arrays import Ints
from hmapp.jit.kernel import kernel
from hmapp.problem.maps.areas import OverMap, connected_areas
from hmapp.problem.maps.graph import Graph
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.search.adjacency import edges_of
from hmapp.search.distances.goal_tables import GoalTables, flat_distances, step_nearer

_BUSY = 3  # times the mean traffic
_WIDEST = 3  # cells across a bottleneck
_BUFFER = 3  # steps


def find_bottlenecks(instance: Instance, context: Context) -> NDArray[np.bool_]:
    """Over the map's places. On a graph, any busy vertex is one."""
    layout, to_goal = flat_distances(instance, context)
    traffic, free = np.zeros(len(layout.place_of), np.int32), instance.map.free
    _count_traffic(to_goal, traffic)
    busy = free & (traffic[layout.vertex_at] > max(_BUSY * traffic.mean(), 1))
    if isinstance(instance.map, Graph):
        return np.asarray(busy)
    return np.asarray(busy & (np.minimum(_run_lengths(free), _run_lengths(free.T).T) <= _WIDEST))


@dataclass(frozen=True, eq=False)
class ContentionPartitioner:
    bottlenecks: NDArray[np.bool_]

    def colour(self, instance: Instance, context: Context) -> OverMap:
        layout, _ = flat_distances(instance, context)
        edges, near = edges_of(layout.graph.neighbours), np.zeros(len(layout.place_of), bool)
        near[layout.vertex_at[self.bottlenecks]] = True
        for _step in range(_BUFFER):
            near[edges[near[edges].any(axis=1)]] = True
        colours = near[layout.vertex_at].astype(np.int32)
        if isinstance(instance.map, Graph):
            return merge_graph_regions(instance.map, colours, context)
        return merge_regions(connected_areas(instance.map, colours), context)


def _run_lengths(free: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each free cell, how many lie with it between two walls of its row."""
    padded = np.pad(free, ((0, 0), (1, 0)))
    runs = (~padded).cumsum().reshape(padded.shape)
    return np.asarray(np.bincount(runs.ravel())[runs][:, 1:] - 1)


@kernel
def _count_traffic(to_goal: GoalTables, traffic: Ints) -> None:
    for agent in range(len(to_goal.starts)):
        vertex = to_goal.starts[agent]
        while vertex != to_goal.goals[agent]:
            vertex = step_nearer(to_goal, agent, vertex)
            traffic[vertex] += 1
