"""Global guidance: route all agents, then give each its costs to the goal through that traffic.

Opposing flow is dear, so lanes and one-way doors form by themselves. So is a goal whose agent is
home by then, since pushing it off costs all the time that it has been there.
"""

import numpy as np

from hmapp.jit.arrays import FAR, Floats, Ints, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, reserved, scratch, zeroed
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.bucket_queue import (
    BucketQueue,
    bucket_pop,
    bucket_push,
    clear_buckets,
    has_items,
    new_bucket_queue,
)
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.adjacency import Adjacency, reverse_slots, slots_of
from hmapp.search.distances.goal_tables import flat_distances
from hmapp.search.guidance.costs import OUTSIDE, STEP, StepCosts, table_bytes
from hmapp.search.guidance.routes import (
    MOST_FOR_PARKED,
    RouteSearch,
    adopt_routes,
    new_route_search,
    route_agents,
    route_in_batches,
)

BAND = 64  # steps from its route, within which an agent has costs

# Tolls in steps of detour. A flow is in agents per timestep, over twice the mean distance.
_OPPOSING_TOLL = 3.5  # per flow along the edge the other way
_CROWDING_TOLL = 1.8  # per flow onto the vertex
_PARKED_TOLL = 1.0  # for a goal whose agent is home by then
_LATENESS_TOLL = 0.09  # more, for each step that it has been home
_MOST_TOLL = 24  # of either flow; it keeps a move's cost within the bucket queue's reach
_MANY_AGENTS = 1500  # from here on, threads share the routing
_INFLATION = 0.6  # of the A* in `routes.py`; it trades a little cost for time


class _Label(Record):
    cost: int  # 0 outside the band, so that no way leads there
    steps: int


class _Dijkstra(Struct):
    routes: RouteSearch
    costs: StepCosts
    predecessors: Adjacency
    edge_costs: Ints  # per slot of the predecessors
    vertex_tolls: Ints
    labels: Table[_Label] = reserved("vertex_tolls")
    band: Ints = scratch("labels")
    queue: BucketQueue


class Traffic:
    def __init__(self, instance: Instance, context: Context) -> None:
        self._context = context
        self._layout, to_goal = flat_distances(instance, context)
        context.require(table_bytes(instance), "the tables of global guidance")
        self._routes = routes = new_route_search(
            instance, self._layout, to_goal.starts, to_goal.shortest, 1, context
        )
        routes.period = int(2 * to_goal.shortest.mean()) + 1
        routes.opposing, routes.crowding = _OPPOSING_TOLL, _CROWDING_TOLL
        routes.parked, routes.lateness, routes.inflation = _PARKED_TOLL, _LATENESS_TOLL, _INFLATION
        graph = self._layout.graph
        self._slots_back = reverse_slots(graph.predecessors, graph.neighbours)
        if earlier := context.reusable.pop(RouteSearch, None):
            adopt_routes(routes, earlier)
        self.costs = StepCosts(
            to_goal=to_goal,
            tables=zeroed(instance.agents, len(self._layout.place_of)),
            guided=filled(1, instance.agents),
            tolls=np.zeros_like(to_goal.neighbours.heads),
        )

    @property
    def expanded(self) -> int:
        return self._routes.expanded

    def settle(self, passes: int) -> None:
        """Route each agent that many more times, and bring `costs` up to date."""
        context = self._context
        context.progress = lambda: "routing around congestion"
        for _ in range(passes):
            order = context.random("traffic").permutation(len(self._routes.starts))
            if len(order) < _MANY_AGENTS:
                route_agents(self._routes, order.astype(np.int32))
            else:
                route_in_batches(self._routes, order.astype(np.int32), context)
            context.check()
        context.progress = lambda: "costs through the expected traffic"
        self._update_costs()

    def slot_weights(self) -> Floats:
        """Return what the move of each slot costs any agent, in steps."""
        entering = self._tolls(self._routes.arriving, self._routes.crowding)
        return 1 + (self.costs.tolls + entering[self.costs.to_goal.neighbours.heads]) / STEP

    def _update_costs(self) -> None:
        routes, graph, threads = self._routes, self._layout.graph, self._context.settings.threads
        self.costs.tolls[:] = self._tolls(routes.oncoming, routes.opposing)
        edge_costs = STEP + self.costs.tolls[self._slots_back]
        vertex_tolls = self._tolls(routes.arriving, routes.crowding)

        def work(first: int) -> None:
            search = _Dijkstra(
                routes=routes,
                costs=self.costs,
                predecessors=graph.predecessors,
                edge_costs=edge_costs,
                vertex_tolls=vertex_tolls,
                queue=new_bucket_queue(len(edge_costs) + 1),
            )
            _fill_tables(search, first, threads)

        self._context.team.run(work)
        self._context.check()

    def _tolls(self, counts: np.ndarray, weight: float) -> Ints:
        steps = np.minimum(counts[0] * weight / self._routes.period, _MOST_TOLL)
        return (STEP * steps).round().astype(np.int32)


@kernel
def _fill_tables(search: _Dijkstra, first: int, stride: int) -> None:
    for agent in range(first, len(search.costs.tables), stride):
        if search.routes.signal.stop == RUNNING:
            _fill_table(search, agent)


@kernel
def _fill_table(search: _Dijkstra, agent: int) -> None:
    labels, queue, cost = search.labels, search.queue, 0
    table, goal = search.costs.tables[agent], search.routes.goals[agent]
    size = _open_band(search, agent)
    for vertex in range(len(table)):
        table[vertex] = OUTSIDE
    labels[goal].cost = labels[goal].steps = 0
    clear_buckets(queue)
    bucket_push(queue, goal, 0)
    while has_items(queue):
        vertex, cost = bucket_pop(queue, cost)
        if labels[vertex].cost != cost:
            continue
        steps = labels[vertex].steps
        entered = cost + (0 if vertex == goal else _entry_cost(search, agent, vertex, steps))
        table[vertex] = max(entered & 0xFFFF, OUTSIDE + 1)
        for slot in range(*slots_of(search.predecessors, vertex)):
            before, total = search.predecessors.heads[slot], entered + search.edge_costs[slot]
            if total < labels[before].cost:
                labels[before].cost, labels[before].steps = total, steps + 1
                bucket_push(queue, before, total)
    for vertex in search.band[:size]:
        labels[vertex].cost = 0


@kernel
def _open_band(search: _Dijkstra, agent: int) -> int:
    """Give the vertices near the agent's route a cost that can fall. Returns their number."""
    routes, labels, band, size = search.routes, search.labels, search.band, 0
    for vertex in routes.routes[agent, : routes.lengths[agent]]:
        labels[vertex].cost, labels[vertex].steps, band[size] = FAR, 0, vertex
        size += 1
    rank = 0
    while rank < size and labels[band[rank]].steps < BAND:
        steps = labels[band[rank]].steps + 1
        for slot in range(*slots_of(search.predecessors, band[rank])):
            vertex = search.predecessors.heads[slot]
            if labels[vertex].cost != FAR:
                labels[vertex].cost, labels[vertex].steps, band[size] = FAR, steps, vertex
                size += 1
        rank += 1
    return size


@kernel
def _entry_cost(search: _Dijkstra, agent: int, vertex: int, steps_left: int) -> int:
    routes = search.routes
    home_for = routes.to_goal.shortest[agent] - steps_left - routes.parked_from[vertex]
    if home_for <= 0:
        return search.vertex_tolls[vertex]
    parked = routes.parked + min(routes.lateness * home_for, MOST_FOR_PARKED)
    return search.vertex_tolls[vertex] + int(STEP * parked)
