"""Corridor reasoning (Li et al. 2021): one split for all the ways to wait for an oncoming agent.

A corridor is a chain of vertices whose inner ones have no other neighbours, so that two agents
cannot pass in it. It may be a single edge. A *position* counts along the chain.

A corridor with both agents' goals inside is cut at the goals.
"""

from hmapp.jit.arrays import FAR, NONE, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch
from hmapp.search.adjacency import slots_of
from hmapp.search.cbs.conflicts import Conflict
from hmapp.search.cbs.constraint_tree import Node, Tree
from hmapp.search.cbs.constraints import AVOIDS, FINISHES_AFTER, FINISHES_BY, constrain, pose_query
from hmapp.search.paths.arrivals import Arrivals, earliest_arrival
from hmapp.search.paths.schedule import path_of
from hmapp.search.region_graph import RegionGraph


class Corridors(Struct):
    tree: Tree
    arrivals: Arrivals
    chain: Ints  # grows both ways from its middle
    low: int = 0  # the positions of its ends
    high: int = 0


def new_corridors(tree: Tree, arrivals: Arrivals) -> Corridors:
    chain = scratch(2 * tree.schedule.graph.largest_region + 2)
    return Corridors(tree=tree, arrivals=arrivals, chain=chain)


@kernel
def way_on(graph: RegionGraph, vertex: int, came_from: int) -> int:
    """If the vertex is joined to just two others, either way: the one that is not `came_from`."""
    one = other = NONE
    for adjacency in (graph.neighbours, graph.predecessors):
        first, end = slots_of(adjacency, vertex)
        for joined in adjacency.heads[first:end]:
            if joined != vertex and joined != one and joined != other:
                if other != NONE:
                    return NONE
                one, other = joined, one
    return NONE if other == NONE else other if one == came_from else one


@kernel
def split_corridor(corridors: Corridors, conflict: Conflict, left: Node, right: Node) -> bool:
    """False unless the conflict is in a corridor, and each child rules out a current path."""
    schedule, first, second = corridors.tree.schedule, conflict.first, conflict.second
    goals = schedule.distances.goals
    if not _trace(corridors, conflict, NONE, NONE):
        return False
    inside = _position(corridors, goals[first]) != NONE, _position(corridors, goals[second]) != NONE
    if inside[0] != inside[1] and not schedule.leaves:
        parking, passing = (first, second) if inside[0] else (second, first)
        for way in (1, -1):
            if _split_at_goal(corridors, parking, passing, way, left, right):
                return True
    if (inside[0] or inside[1]) and not _trace(corridors, conflict, goals[first], goals[second]):
        return False
    return _split_head_on(corridors, first, second, left, right) or _split_head_on(
        corridors, second, first, left, right
    )


@kernel
def _trace(corridors: Corridors, conflict: Conflict, stop: int, other_stop: int) -> bool:
    """Lay out the chain through the conflict, with neither stop inside. False if there is none."""
    graph, chain, middle = corridors.tree.schedule.graph, corridors.chain, len(corridors.chain) // 2
    chain[middle], chain[middle - 1] = conflict.vertex, conflict.came_from
    if conflict.came_from == NONE:
        chain[middle - 1] = way_on(graph, conflict.vertex, NONE)
        if chain[middle - 1] == NONE:
            return False
    corridors.low, corridors.high = middle - 1, middle
    for way in (1, -1):
        end, far = (middle, chain[middle - 1]) if way == 1 else (middle - 1, chain[corridors.high])
        while chain[end] != stop and chain[end] != other_stop:
            following = way_on(graph, chain[end], chain[end - way])
            closes_ring = following == far
            if following == NONE or closes_ring:
                break
            end += way
            chain[end] = following
        corridors.low, corridors.high = min(corridors.low, end), max(corridors.high, end)
    return True


@kernel
def _position(corridors: Corridors, vertex: int) -> int:
    """NONE unless the vertex is an inner one."""
    for position in range(corridors.low + 1, corridors.high):
        if corridors.chain[position] == vertex:
            return position
    return NONE


@kernel
def _start_past(corridors: Corridors, rising: int, falling: int) -> bool:
    """Whether both start inside with their backs to each other, and so need not cross."""
    visits = corridors.tree.schedule.visits
    behind = _position(corridors, visits[falling].start)
    return behind != NONE and _position(corridors, visits[rising].start) > behind


@kernel
def _first_time_on(corridors: Corridors, agent: int, vertex: int) -> int:
    schedule = corridors.tree.schedule
    path = path_of(schedule, agent)
    for time in range(path.length):
        if schedule.vertices[path.offset + time] == vertex:
            return time
    return FAR


@kernel
def _arrival(corridors: Corridors, agent: int, vertex: int, barred: int, limit: int) -> int:
    pose_query(corridors.tree, corridors.arrivals.query, agent)
    return earliest_arrival(corridors.arrivals, vertex, barred, limit)


@kernel
def _split_head_on(
    corridors: Corridors, rising: int, falling: int, left: Node, right: Node
) -> bool:
    """One of them is at its far end only after the other is through, or else by a way round."""
    chain, low, high = corridors.chain, corridors.low, corridors.high
    up = _first_time_on(corridors, rising, chain[high])
    down = _first_time_on(corridors, falling, chain[low])
    if max(up, down) == FAR or min(up, down) == 0 or _start_past(corridors, rising, falling):
        return False
    rising_until = _arrival(corridors, falling, chain[low], NONE, down) + high - low
    rising_until = _arrival(corridors, rising, chain[high], chain[high - 1], rising_until + 1) - 1
    if up > rising_until:
        return False
    falling_until = _arrival(corridors, rising, chain[high], NONE, up) + high - low
    falling_until = _arrival(corridors, falling, chain[low], chain[low + 1], falling_until + 1) - 1
    if down > falling_until:
        return False
    constrain(corridors.tree, left, AVOIDS, rising, NONE, chain[high], 0, rising_until)
    constrain(corridors.tree, right, AVOIDS, falling, NONE, chain[low], 0, falling_until)
    return True


@kernel
def _split_at_goal(
    corridors: Corridors, parking: int, passing: int, way: int, left: Node, right: Node
) -> bool:
    """The one parks after the other has come out or gone in, or else the other goes round."""
    tree, schedule, chain = corridors.tree, corridors.tree.schedule, corridors.chain
    near, far = (corridors.low, corridors.high) if way == 1 else (corridors.high, corridors.low)
    rising, falling = (passing, parking) if way == 1 else (parking, passing)
    out = _first_time_on(corridors, passing, chain[far])
    if out == FAR or _start_past(corridors, rising, falling):
        return False
    round_until = _arrival(corridors, passing, chain[far], chain[far - way], FAR)
    if round_until <= out:
        return False
    goal, soonest = schedule.distances.goals[parking], FAR
    starts_inside = _position(corridors, schedule.visits[passing].start) != NONE
    for end in (far, near):
        passed = (
            NONE
            if end == near and starts_inside
            else _arrival(corridors, passing, chain[end], NONE, out)
        )
        entered = max(passed + 1, _arrival(corridors, parking, chain[end], NONE, soonest))
        soonest = min(soonest, entered + abs(end - _position(corridors, goal)))
    if not path_of(schedule, parking).finish < soonest < FAR:
        return False
    until = FAR if round_until == FAR else round_until - 1
    constrain(tree, left, AVOIDS, passing, NONE, chain[far], 0, until)
    constrain(tree, left, FINISHES_BY, parking, NONE, goal, soonest - 1, soonest - 1)
    constrain(tree, right, FINISHES_AFTER, parking, NONE, goal, soonest - 1, soonest - 1)
    return True
