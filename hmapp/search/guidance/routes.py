"""Routes that ignore collisions, but pay for the traffic that all the other routes predict.

Each agent in turn takes its best response by A*, as in traffic assignment (Chen et al. 2024).
"""

import numpy as np

from hmapp.jit.arrays import FAR, NONE, IntGrid, Ints, Record, ShortGrid, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch, zeroed
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.runtime.stop_signal import RUNNING, Signal
from hmapp.search.adjacency import Adjacency, slots_of
from hmapp.search.distances.goal_tables import (
    GoalTables,
    distance_from,
    distance_next_to,
    flat_distances,
    is_dead_end,
)
from hmapp.search.region_graph import RegionGraph, VertexLayout

_UNIT = 64  # costs are whole numbers of 1/64 step
_VERTEX_BITS = 28
_MOST_TRAFFIC = 0xFFFF
MOST_FOR_PARKED = 13  # steps that lateness can add to the cost of a parked agent
# A weighted A*: its heuristic adds a share of the delay per step that recent routes have met. That
# overrates some ways, but spares much of the search, above all in heavy traffic.
_INFLATION = 0.8  # that share
_LEAST_INFLATION = 0.05  # steps per step; it breaks ties towards the goal on an empty map
_RECENCY = 0.02  # the weight of the last route in the mean delay
_BATCHES = 48
_LANES = 4  # searches that share a batch, on any number of threads, so the routes are the same


class _Label(Record):
    search: int  # the rest is good only in that search; negated once the vertex is expanded
    cost: int
    time: int
    distance: int
    parent: int


class RouteSearch(Struct):
    graph: RegionGraph
    to_goal: GoalTables
    signal: Signal
    flat_vertex: Ints  # each vertex's number in `to_goal`, whose neighbours cross borders freely
    ways: Adjacency  # like the graph's neighbours, with each exit leading to its entry
    starts: Ints
    goals: Ints
    parked_from: Ints  # when each vertex's owner is expected to have parked there
    oncoming: ShortGrid  # [period, slot of `ways`]: the routes that take its edge the other way
    arriving: ShortGrid  # [period, vertex]: the routes that step onto it
    load: IntGrid  # [region, period]: the steps of routes there
    routes: IntGrid
    lengths: Ints = zeroed("routes")
    labels: Table[_Label] = reserved("graph.region_of")
    heap: Heap
    period: int
    opposing: float = 0.0
    crowding: float = 0.0
    region_load: float = 0.0
    parked: float = 0.0
    lateness: float = 0.0  # added to `parked` for each step that its agent has been home
    inflation: float = _INFLATION
    usual_delay: float = 0.0  # per step
    excess_weight: float = 0.0  # the heuristic's weight, less 1
    searches: int = 0
    expanded: int = 0


def new_route_search(
    instance: Instance,
    layout: VertexLayout,
    starts: Ints,
    left: Ints,
    periods: int,
    context: Context,
) -> RouteSearch:
    """`left` is each agent's distance in the layout. Traffic is counted apart in each period."""
    flat, to_goal = flat_distances(instance, context)
    graph, vertices, goals = layout.graph, len(layout.place_of), layout.vertices(instance.goals)
    longest = 2 * int(left.max()) + 64
    context.require(4 * longest * len(starts), "the routes")
    parked_from = np.full(vertices, FAR, np.int32)
    parked_from[goals] = FAR if instance.leaves else left
    ways = layout.ways_out()
    return RouteSearch(
        graph=graph,
        to_goal=to_goal,
        signal=context.signal,
        flat_vertex=flat.vertices(layout.place_of),
        ways=ways,
        starts=starts,
        goals=goals,
        parked_from=parked_from,
        oncoming=zeroed(periods, len(ways.heads)),
        arriving=zeroed(periods, vertices),
        load=zeroed(len(graph.first_vertex), periods),
        routes=scratch(len(starts), longest),
        heap=new_heap(len(ways.heads) + 1),
        period=int(left.max()) // periods + 1,
    )


@kernel
def route_agents(search: RouteSearch, order: Ints) -> None:
    """Route each agent in turn, given the routes that all the others have so far."""
    for agent in order:
        if search.signal.stop != RUNNING:
            return
        _count_traffic(search, agent, -1)
        _find_route(search, agent)
        _count_traffic(search, agent, 1)


def route_in_batches(search: RouteSearch, order: Ints, context: Context) -> None:
    """The same on several threads, where the agents of a batch do not see each other."""
    lanes = [
        search.but(
            labels=reserved(len(search.labels)),
            heap=new_heap(len(search.heap.keys)),
            searches=0,
            expanded=0,
        )
        for _ in range(_LANES)
    ]
    for batch in np.array_split(order, _BATCHES):
        _count_all(search, batch, -1)
        parts = zip(lanes, np.array_split(batch, _LANES), strict=True)
        context.team.map(lambda part: _find_routes(*part), list(parts))
        context.check()
        _count_all(search, batch, 1)
    search.expanded += sum(lane.expanded for lane in lanes)
    search.usual_delay = sum(lane.usual_delay for lane in lanes) / _LANES


@kernel
def _find_routes(search: RouteSearch, agents: Ints) -> None:
    for agent in agents:
        if search.signal.stop == RUNNING:
            _find_route(search, agent)


@kernel
def _find_route(search: RouteSearch, agent: int) -> None:
    if not _route(search, agent, 1.0):
        _route(search, agent, 0.0)  # a shortest route always fits


@kernel
def _count_all(search: RouteSearch, agents: Ints, change: int) -> None:
    for agent in agents:
        _count_traffic(search, agent, change)


def adopt_routes(search: RouteSearch, other: RouteSearch) -> None:
    """Start from the routes of a search over other regions, as far as they fit."""
    fitting = np.flatnonzero(other.lengths <= search.routes.shape[1])
    for agent, length in zip(fitting.tolist(), other.lengths[fitting].tolist(), strict=True):
        search.routes[agent, :length] = other.flat_vertex[other.routes[agent, :length]]
        search.lengths[agent] = length
        _count_traffic(search, agent, 1)


@kernel
def _period(search: RouteSearch, time: int) -> int:
    return min(time // search.period, search.load.shape[1] - 1)


@kernel
def _count_traffic(search: RouteSearch, agent: int, change: int) -> None:
    route = search.routes[agent]
    for time in range(1, search.lengths[agent]):
        vertex, period = route[time], _period(search, time)
        for slot in range(*slots_of(search.ways, vertex)):
            if search.ways.heads[slot] == route[time - 1]:
                _count(search.oncoming, slot, period, change)
        _count(search.arriving, vertex, period, change)
        search.load[search.graph.region_of[vertex], period] += change


@kernel
def _count(traffic: ShortGrid, index: int, period: int, change: int) -> None:
    traffic[period, index] = min(max(traffic[period, index] + change, 0), _MOST_TRAFFIC)


@kernel
def _route(search: RouteSearch, agent: int, caution: float) -> bool:
    """`caution` scales all the costs of traffic. False if the route is too long to store."""
    labels, heap = search.labels, search.heap
    start, goal = search.starts[agent], search.goals[agent]
    search.searches += 1
    search.excess_weight = max(search.inflation * search.usual_delay, _LEAST_INFLATION)
    label = labels[start]
    label.search, label.cost, label.time, label.parent = search.searches, 0, 0, NONE
    label.distance = distance_from(search.to_goal, agent, search.flat_vertex[start])
    heap.size, vertex = 0, start
    while vertex != goal:
        if labels[vertex].search == search.searches:
            labels[vertex].search = -search.searches
            _expand(search, agent, vertex, caution)
        vertex = heap_pop(heap) & (1 << _VERTEX_BITS) - 1
    if labels[goal].time >= search.routes.shape[1]:
        return False
    search.lengths[agent] = labels[goal].time + 1
    delay = labels[goal].cost / _UNIT / max(labels[goal].time, 1) - 1
    search.usual_delay += _RECENCY * (delay - search.usual_delay)
    while vertex != NONE:
        search.routes[agent, labels[vertex].time] = vertex
        vertex = labels[vertex].parent
    return True


@kernel
def _expand(search: RouteSearch, agent: int, vertex: int, caution: float) -> None:
    here = search.labels[vertex]
    period = _period(search, here.time + 1)
    search.expanded += 1
    for slot in range(*slots_of(search.ways, vertex)):
        reached = search.ways.heads[slot]
        label, flat = search.labels[reached], search.flat_vertex[reached]
        if label.search == -search.searches or is_dead_end(search.to_goal, agent, flat):
            continue
        delay = _expected_delay(search, slot, period)
        if search.parked_from[reached] <= here.time + 1 and reached != search.goals[agent]:
            home_for = here.time + 1 - search.parked_from[reached]
            delay += search.parked + min(search.lateness * home_for, MOST_FOR_PARKED)
        cost = here.cost + _UNIT + int(_UNIT * caution * min(delay, 200.0))
        if label.search != search.searches or cost < label.cost:
            label.search, label.cost, label.time = search.searches, cost, here.time + 1
            label.parent = vertex
            label.distance = distance_next_to(search.to_goal, agent, here.distance, flat)
            estimate = cost + int(_UNIT * (1 + caution * search.excess_weight) * label.distance)
            heap_push(search.heap, estimate << _VERTEX_BITS | reached)


@kernel
def _expected_delay(search: RouteSearch, slot: int, period: int) -> float:
    graph, reached = search.graph, search.ways.heads[slot]
    against, arriving = search.oncoming[period, slot], search.arriving[period, reached]
    region = graph.region_of[reached]
    size = graph.first_vertex[region + 1] - graph.first_vertex[region]
    density = search.load[region, period] / size
    weighed = search.opposing * against + search.crowding * arriving + search.region_load * density
    return weighed / search.period
