"""Guidance by the user's own weights: each agent's costs to its goal, over the whole map."""

from typing import Any

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.weights import given_weights
from hmapp.jit.arrays import Floats, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, scratch
from hmapp.problem.maps.weights import MoveWeights
from hmapp.problem.one_shot.instance import Instance, UnsupportedError
from hmapp.runtime.bucket_queue import (
    BucketQueue,
    bucket_pop,
    bucket_push,
    clear_buckets,
    has_items,
    new_bucket_queue,
)
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import RUNNING, Signal
from hmapp.search.adjacency import Adjacency, find_edges, slots_of, tails_of
from hmapp.search.distances.goal_tables import flat_distances
from hmapp.search.guidance.costs import OUTSIDE, STEP, StepCosts, table_bytes
from hmapp.search.region_graph import VertexLayout

_UNREACHED = 1 << 62


class _Dijkstra(Struct):
    costs: StepCosts
    signal: Signal
    predecessors: Adjacency
    edge_costs: Ints  # per slot of the predecessors
    labels: Longs = scratch("costs.waits")
    queue: BucketQueue


def weights_between(weights: MoveWeights, layout: VertexLayout, tails: Ints, heads: Ints) -> Floats:
    """Return the weight of each move between these vertices, or of the wait if they are one."""
    indices = layout.map.index(layout.place_of)
    return weights.between(indices[tails], indices[heads])


def rounded(weights: Floats, unit: int = STEP) -> Ints:
    """Turn weights into costs, of which `unit` make a step. No move is free."""
    return (weights * unit).round().clip(1).astype(np.int32)


def own_step_costs(guidance: Any, instance: Instance, context: Context) -> StepCosts:
    """Return the costs that follow from the option `guidance`, which holds weights."""
    try:
        weights = given_weights(guidance, instance.map)
    except InputError as error:  # the runner would take any other error for the solver's fault
        raise UnsupportedError(str(error)) from None
    context.require(table_bytes(instance), "the tables of solver.guidance")
    context.progress = lambda: "costs by the weights of solver.guidance"
    layout, to_goal = flat_distances(instance, context)
    ahead, back = layout.graph.neighbours, layout.graph.predecessors
    vertices = np.arange(len(layout.place_of), dtype=np.int32)
    costs = StepCosts(
        to_goal=to_goal,
        tables=scratch(instance.agents, len(vertices)),
        tolls=rounded(weights_between(weights, layout, tails_of(ahead), ahead.heads)) - STEP,
        guided=filled(1, instance.agents),
        waits=rounded(weights_between(weights, layout, vertices, vertices)),
    )
    edge_costs = rounded(weights_between(weights, layout, back.heads, tails_of(back)))

    def work(first: int) -> None:
        search = _Dijkstra(
            costs=costs,
            signal=context.signal,
            predecessors=back,
            edge_costs=edge_costs,
            queue=new_bucket_queue(len(edge_costs) + 1),
        )
        _fill_tables(search, first, context.team.size)

    context.team.run(work)
    context.check()
    return costs


@kernel
def _fill_tables(search: _Dijkstra, first: int, stride: int) -> None:
    for agent in range(first, len(search.costs.tables), stride):
        if search.signal.stop == RUNNING:
            _fill_table(search, agent)


@kernel
def _fill_table(search: _Dijkstra, agent: int) -> None:
    labels, queue, table = search.labels, search.queue, search.costs.tables[agent]
    for vertex in range(len(table)):
        table[vertex] = OUTSIDE
        labels[vertex] = _UNREACHED
    goal = search.costs.to_goal.goals[agent]
    cost = labels[goal] = OUTSIDE + 1
    clear_buckets(queue)
    bucket_push(queue, goal, cost)
    while has_items(queue):
        vertex, cost = bucket_pop(queue, cost)
        if labels[vertex] != cost:
            continue
        # Costs wrap round at 2**16, and one that would then read as OUTSIDE is raised by one.
        table[vertex] = max(cost & 0xFFFF, OUTSIDE + 1)
        for slot in range(*slots_of(search.predecessors, vertex)):
            before = search.predecessors.heads[slot]
            total = cost + search.edge_costs[slot]
            if total < labels[before]:
                labels[before] = total
                bucket_push(queue, before, total)


def weights_of_vertices(
    layout: VertexLayout, tails: Ints, heads: Ints, weights: Floats
) -> MoveWeights:
    """Return learned weights in the map's terms. Those from a vertex to itself are its wait's."""
    map = layout.map
    edges = map.edges
    indices = map.index(layout.place_of).astype(np.int32)
    is_move = tails != heads
    of_edge = np.ones(len(edges))
    rows = find_edges(edges[:, 0], edges[:, 1], indices[tails[is_move]], indices[heads[is_move]])
    of_edge[rows] = weights[is_move]
    is_wait = ~is_move & (indices[tails] >= 0)  # the last vertex is no place of the map
    of_wait = np.ones(map.free.size)
    of_wait[indices[tails[is_wait]]] = weights[is_wait]
    return MoveWeights(map, edges, of_edge, of_wait)
