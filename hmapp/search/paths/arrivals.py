"""How soon a visit could be on some vertex: A* in space alone, as if it could wait anywhere."""

from hmapp.jit.arrays import FAR, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, scratch
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.search.adjacency import slots_of
from hmapp.search.paths.query import Query, is_banned

_VERTEX_BITS = 31


class Arrivals(Struct):
    query: Query
    open: Heap
    # Per vertex; FAR between searches.
    times: Ints = filled(FAR, "query.schedule.graph.largest_region")
    reached: Ints = scratch("times")


def new_arrivals(query: Query) -> Arrivals:
    return Arrivals(query=query, open=new_heap(len(query.schedule.graph.neighbours.heads) + 1))


@kernel
def earliest_arrival(arrivals: Arrivals, target: int, barred: int, limit: int) -> int:
    """A lower bound of at most `limit`, on a flat schedule, without the move from `barred`."""
    query, times = arrivals.query, arrivals.times
    neighbours = query.schedule.graph.neighbours
    to_goal = query.schedule.distances.tables[query.slot]  # its differences guide to any target
    times[query.start], arrivals.reached[0], count, arrivals.open.size = 0, query.start, 1, 0
    heap_push(arrivals.open, to_goal[query.start] << _VERTEX_BITS | query.start)
    while arrivals.open.size:
        key = heap_pop(arrivals.open)
        estimate, vertex = key >> _VERTEX_BITS, key & (1 << _VERTEX_BITS) - 1
        if estimate >= min(limit, times[target]) + to_goal[target]:
            break
        if estimate > times[vertex] + to_goal[vertex]:
            continue
        first, end = slots_of(neighbours, vertex)
        for onto in neighbours.heads[first:end]:
            time = times[vertex] + 1
            if time >= times[onto] or to_goal[onto] == FAR or (onto == target and vertex == barred):
                continue
            while time != FAR and is_banned(query, vertex, onto, time):
                time = FAR if time > query.last_change else time + 1
            if time < times[onto]:
                if times[onto] == FAR:
                    arrivals.reached[count] = onto
                    count += 1
                times[onto] = time
                heap_push(arrivals.open, time + to_goal[onto] << _VERTEX_BITS | onto)
    earliest = min(times[target], limit)
    for vertex in arrivals.reached[:count]:
        times[vertex] = FAR
    return earliest
