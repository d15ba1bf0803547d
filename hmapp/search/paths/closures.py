"""What a path search must know of vertices that close for good at some time.

Target reasoning closes an agent's goal to all others from its arrival on. If that goal lies in a
narrow street, another agent's way may be cut, or become far longer than the plain distances say. A
search in space and time finds that out only by trying each vertex at each time. Three sweeps over
the vertices alone tell it at once, since waiting never helps to get through before a closure.

For example, let the street S - a - b - G have b closed from time 2. An agent must be on b before
time 2, so on a before time 1 and on S before time 0. One that starts on S at time 0 has no path.
"""

from hmapp.jit.arrays import FAR, NONE, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.search.adjacency import Adjacency, slots_of
from hmapp.search.paths.query import Query

_VERTEX_BITS = 32


class Closures(Struct):
    """Its arrays are indexed by a vertex less the first of its region."""

    # To the goal, around the vertices that close before the agent can be there. Those have 0.
    steps_left: Ints
    # From this time on, no way leads from the vertex to the goal.
    too_late: Ints = scratch("steps_left")
    least: Ints = scratch("steps_left")  # the lowest value that a sweep may give the vertex
    heap: Heap


def new_closures(largest_region: int) -> Closures:
    return Closures(steps_left=scratch(largest_region), heap=new_heap(largest_region + 1))


@kernel
def has_closures(query: Query) -> bool:
    """Whether the query leads to a goal, and bans some vertex for good."""
    found = False
    for index in range(query.ban_count):
        found |= query.bans[index].until == FAR
    return found and query.goal != NONE


@kernel
def measure_closures(closures: Closures, query: Query) -> None:
    """Fill `steps_left` and `too_late` for the open query, with its lasting bans alone."""
    graph, first = query.schedule.graph, query.first_vertex
    places = query.waiting_vertex - first  # how many; the waiting vertex has the next index
    arrivals = closures.too_late  # which is free until the last sweep
    entry_time = query.start_time + (query.start == query.waiting_vertex)
    goal, headings = query.goal << query.heading_bits, 1 << query.heading_bits

    # Forwards: which vertices can the agent reach before they close?
    for index in range(places):
        arrivals[index] = _closing_time(query, first + index)
        closures.least[index] = 0
    _sweep(closures, graph.neighbours, first, query.entry, 1, entry_time, arrivals)

    # Backwards: how far is the goal by way of those? A value of 0 keeps the sweep off the others.
    for index in range(places):
        is_reached = arrivals[index] < _closing_time(query, first + index)
        closures.steps_left[index] = FAR if is_reached else 0
    _sweep(closures, graph.predecessors, first, goal, headings, 0, closures.steps_left)

    # Backwards again: when is it too late? A sweep finds least values, so these count from FAR.
    for index in range(places):
        closures.too_late[index] = FAR
        closures.least[index] = FAR - _closing_time(query, first + index)
    _sweep(closures, graph.predecessors, first, goal, headings, 0, closures.too_late)
    for index in range(places):
        closures.too_late[index] = FAR - closures.too_late[index]

    # The waiting vertex, from which an agent enters the region, leads to the entry alone.
    closures.steps_left[places] = closures.steps_left[query.entry - first] + 1
    closures.too_late[places] = closures.too_late[query.entry - first] - 1


@kernel
def _closing_time(query: Query, vertex: int) -> int:
    """The time from which the vertex is banned for good, or FAR if it never is."""
    time = FAR
    index = query.first_ban[vertex >> query.heading_bits]
    while index != NONE:
        row = query.bans[index]
        if row.until == FAR and row.came_from == NONE:
            time = min(time, row.since)
        index = row.next
    return time


@kernel
def _sweep(
    closures: Closures,
    edges: Adjacency,
    first: int,
    source: int,
    sources: int,
    value: int,
    values: Ints,
) -> None:
    """Give that value to `sources` vertices from `source` on, and to others one more each step.

    A vertex is entered only where that lowers the value that it has. None falls below its `least`.
    """
    for vertex in range(source, source + sources):
        values[vertex - first] = value
        heap_push(closures.heap, value << _VERTEX_BITS | vertex)
    while closures.heap.size:
        vertex = heap_pop(closures.heap) & (1 << _VERTEX_BITS) - 1
        for slot in range(*slots_of(edges, vertex)):
            head = edges.heads[slot]
            offered = max(values[vertex - first] + 1, closures.least[head - first])
            if offered < values[head - first]:
                values[head - first] = offered
                heap_push(closures.heap, offered << _VERTEX_BITS | head)
