"""Costs between states, in 16 bits each, by Dijkstra's algorithm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmapp.errors import LimitError
from hmapp.jit.arrays import Floats, Ints, Shorts
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.problem.maps.weights import MOST_WEIGHT
from hmapp.runtime.bucket_queue import (
    BucketQueue,
    bucket_pop,
    bucket_push,
    clear_buckets,
    has_items,
    new_bucket_queue,
)
from hmapp.search.adjacency import Adjacency, slots_of
from hmapp.search.guidance.costs import STEP
from hmapp.search.windows.state_graph import StateGraph

UNREACHED = 0xFFFF
_MOST_COST = (MOST_WEIGHT + 1) * STEP - 1  # of a move


@dataclass(frozen=True)
class MoveCosts:
    of_slot: Ints  # of the graph's moves
    unit: int  # that of a wait, and of a move without a toll


class Dijkstra(Struct):
    moves: Adjacency
    costs: Ints
    heading_bits: int
    queue: BucketQueue
    wanted: Ints  # per vertex: how much reaching it counts
    order: Ints  # the states as they were settled
    reach: int = UNREACHED  # higher costs are not settled
    settled: int = 0


def new_dijkstra(graph: StateGraph, costs: MoveCosts, *, backwards: bool) -> Dijkstra:
    moves = graph.moves_back if backwards else graph.moves
    return Dijkstra(
        moves=moves,
        costs=costs.of_slot[graph.slots_back] if backwards else costs.of_slot,
        heading_bits=graph.heading_bits,
        queue=new_bucket_queue(len(moves.heads) + (1 << graph.heading_bits)),
        wanted=zeroed(graph.vertices),
        order=scratch(graph.size),
    )


def move_costs(
    graph: StateGraph,
    hubs: Sequence[int],
    weights: Floats | None = None,
    finest_unit: int = STEP,
    *,
    must_fit: bool = False,
) -> MoveCosts:
    """Weights in steps, rounded as finely as 16 bits allow in the zones of the vertices `hubs`.

    Weights that are too large for that are dropped, or with `must_fit` refused.
    """
    plain = np.ones(len(graph.moves.heads))
    weights = plain if weights is None else weights
    coarse, table = np.ceil(weights).astype(np.int32), np.empty(graph.size, np.uint16)
    ways = np.zeros(len(hubs), int)  # the longest from each hub, and the longest to it
    for backwards in (False, True):
        search = new_dijkstra(graph, MoveCosts(coarse, 1), backwards=backwards)
        for number, hub in enumerate(hubs):
            fill_costs(search, hub << graph.heading_bits, 1, table, 0)
            ways[number] += int(table[search.order[search.settled - 1]])
    longest = int(ways.max()) + 2 * int(coarse.max())  # for turning about on a hub
    if unit := min(finest_unit, (UNREACHED - _MOST_COST - 1) // longest):
        return MoveCosts((weights * unit).round().clip(1).astype(np.int32), unit)
    if weights is not plain and not must_fit:
        return move_costs(graph, hubs)
    limit = f"{(UNREACHED - _MOST_COST - 1) // 2:,} steps"
    ways_by = "ways, by the weights of solver.guidance," if must_fit else "ways"
    raise LimitError(
        f"{graph.layout.map.name} has {ways_by} past a lifelong run's limit of {limit}"
    )


@kernel
def fill_costs(search: Dijkstra, source: int, sources: int, table: Shorts, enough: int) -> None:
    """From the states that begin at `source`. Unless 0, `enough` of what is wanted ends it."""
    queue, moves, ends_early = search.queue, search.moves, enough > 0
    for state in range(len(table)):
        table[state] = UNREACHED
    clear_buckets(queue)
    for state in range(source, source + sources):
        table[state] = 0
        bucket_push(queue, state, 0)
    cost = settled = 0
    while has_items(queue):
        state, cost = bucket_pop(queue, cost)
        if table[state] != cost:
            continue
        if cost > search.reach:
            break
        search.order[settled] = state
        settled += 1
        if enough and search.wanted[state >> search.heading_bits] > 0:
            enough -= search.wanted[state >> search.heading_bits]
            search.wanted[state >> search.heading_bits] *= -1  # not again with another heading
            if enough <= 0:
                break
        for slot in range(*slots_of(moves, state)):
            reached, total = moves.heads[slot], cost + search.costs[slot]
            if total < table[reached]:
                table[reached] = total
                bucket_push(queue, reached, total)
    search.settled = settled
    for rank in range(settled if ends_early else 0):
        vertex = search.order[rank] >> search.heading_bits
        search.wanted[vertex] = abs(search.wanted[vertex])


@kernel
def fill_costs_to(search: Dijkstra, goal: int, table: Shorts) -> None:
    """For a search that goes backwards: to the vertex `goal`, with any heading."""
    fill_costs(search, goal << search.heading_bits, 1 << search.heading_bits, table, 0)
