"""Routes on the abstract graph: weighted A* from boundary pair to boundary pair."""

from collections.abc import Iterator

import numpy as np

from hmapp.hierarchy.routes.abstract.graph import LANDMARKS, AbstractGraph
from hmapp.jit.arrays import FAR, NONE, Ints, Long, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.runtime.stop_signal import RUNNING, Signal
from hmapp.search.distances.breadth_first import add_source, fill_distances
from hmapp.search.distances.region_tables import Distances, table_to_goal
from hmapp.search.region_graph import pairs_of

STEP = 16  # costs count in such parts of a step

_INFLATION = STEP // 4  # of the landmarks' mean; with less, the search grows faster than the route
_PAIR_BITS = 26
_PAIR_MASK = (1 << _PAIR_BITS) - 1


class _Label(Record):
    cost: Long  # NONE once it is expanded
    search: int  # that it belongs to
    parent: int


class Router(Struct):
    abstract: AbstractGraph
    distances: Distances
    signal: Signal
    tolls: Ints  # per pair
    way_tolls: Ints  # beside the abstract graph's `ways`
    labels: Table[_Label]  # per pair, and last for the goal
    open: Heap
    from_start: Ints = scratch("abstract.graph.largest_region")
    routes: Ints  # one after another, each backwards: NONE for the goal, and then its pairs
    size: int = 0
    searches: int = 0


def new_router(
    abstract: AbstractGraph, distances: Distances, tolls: Ints, way_tolls: Ints, signal: Signal
) -> Router:
    return Router(
        abstract=abstract,
        distances=distances,
        signal=signal,
        tolls=tolls,
        way_tolls=way_tolls,
        labels=reserved(len(tolls) + 1),
        open=new_heap(len(abstract.ways) + 2 * len(tolls) + 1),
        routes=scratch(2 * len(tolls) + 2),
    )


def routes_of(router: Router, agents: Ints, starts: Ints) -> Iterator[tuple[int, Ints]]:
    """Each agent with its waypoints and then NONE; with nothing if it has no way."""
    while len(agents):
        lengths = np.empty_like(agents)
        done = _find_routes(router, agents, starts, lengths)
        found, end = np.array(router.routes[: router.size], np.int32), 0
        for agent, length in zip(agents[:done].tolist(), lengths.tolist(), strict=False):
            yield agent, found[end : end + length][::-1]
            end += length
        agents = agents[done:]


@kernel
def _find_routes(router: Router, agents: Ints, starts: Ints, lengths: Ints) -> int:
    """Fill `routes` for as many of the agents as are sure to fit, and return their number."""
    router.size = 0
    for index in range(len(agents)):
        if router.size + len(router.labels) > len(router.routes):
            return index
        lengths[index] = _find_route(router, agents[index], starts[agents[index]])
        router.size += lengths[index]
    return len(agents)


@kernel
def _find_route(router: Router, agent: int, start: int) -> int:
    """Its length; 0 if there is no way."""
    graph, distances, abstract = router.abstract.graph, router.distances, router.abstract
    goal, region, arrived = distances.goals[agent], graph.region_of[start], len(router.tolls)
    router.searches, router.open.size = router.searches + 1, 0
    first, home = graph.first_vertex[region], graph.region_of[goal]
    to_goal = distances.tables[table_to_goal(distances, agent, home, NONE)]
    add_source(distances.breadth_first, start, 0)
    from_start = router.from_start[: graph.first_vertex[region + 1] - first]
    fill_distances(distances.breadth_first, graph.neighbours, first, from_start)
    for pair in range(*pairs_of(graph, region)):
        _reach(router, agent, NONE, pair, 0, from_start[graph.pairs[pair].exit - first])
    if region == home:
        _reach(router, agent, NONE, arrived, 0, from_start[goal - first])
    while router.open.size and router.signal.stop == RUNNING:
        pair = heap_pop(router.open) & _PAIR_MASK
        if pair == arrived:
            return _trace(router, arrived)
        cost, region = router.labels[pair].cost, graph.pairs[pair].target
        if cost != NONE:
            router.labels[pair].cost = NONE
            row = abstract.rows[pair] - graph.first_pair[region]
            for onwards in range(*pairs_of(graph, region)):
                tolled = cost + router.way_tolls[row + onwards]
                _reach(router, agent, pair, onwards, tolled, abstract.ways[row + onwards])
            if region == home:
                way = to_goal[graph.pairs[pair].entry - graph.first_vertex[home]]
                _reach(router, agent, pair, arrived, cost, way)
    return 0


@kernel
def _reach(router: Router, agent: int, parent: int, pair: int, cost: int, way: int) -> None:
    label, is_goal = router.labels[pair], pair == len(router.tolls)
    cost += STEP * way + (0 if is_goal else STEP + router.tolls[pair])
    if way < FAR and (label.search != router.searches or cost < label.cost):
        label.search, label.cost, label.parent = router.searches, cost, parent
        estimate = 0 if is_goal else _estimate(router, agent, pair)
        heap_push(router.open, cost + estimate << _PAIR_BITS | pair)


@kernel
def _estimate(router: Router, agent: int, pair: int) -> int:
    """The best landmark's bound, inflated by the others', which keeps many ways open."""
    abstract, best, total = router.abstract, 0, 0
    for landmark in range(LANDMARKS):
        bound = abstract.marks[pair, landmark] - abstract.goal_marks[agent, landmark]
        bound = abs(bound) if abstract.is_two_way else max(bound, 0)
        best, total = max(best, bound), total + bound
    return STEP * best + _INFLATION * total // LANDMARKS


@kernel
def _trace(router: Router, arrived: int) -> int:
    route = router.routes[router.size :]
    route[0], length, pair = NONE, 1, router.labels[arrived].parent
    while pair != NONE:
        route[length], pair = pair, router.labels[pair].parent
        length += 1
    return length
