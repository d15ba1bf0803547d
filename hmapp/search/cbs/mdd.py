"""The multi-valued decision diagram (Sharon et al. 2013): all best paths of one visit, by time.

A singleton is a step that they all share. Forbidding it must raise the visit's cost, which is
what ranks conflicts in ICBS.
"""

from hmapp.jit.arrays import NONE, Flags, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch
from hmapp.search.paths.query import Query, actions, finish_here, is_goal, steps_left, successor
from hmapp.search.paths.schedule import Path

# An MDD wider than this has few singletons, and would cost more than knowing them saves.
MOST_STATES = 1 << 16
MOST_EDGES = 4 * MOST_STATES


class Mdd(Struct):
    # Of its states: layer after layer, one layer per timestep.
    vertices: Ints = scratch(MOST_STATES)
    useful: Flags = scratch("vertices")  # beside them: whether a best path takes the state
    tails: Ints = scratch(MOST_EDGES)  # of its edges, as states, in the order of their layers
    heads: Ints = scratch(MOST_EDGES)
    layer_starts: Ints = scratch(MOST_STATES + 2)
    edge_starts: Ints = scratch(MOST_STATES + 2)  # of the edges into each layer
    state_at: Ints  # per vertex of the region, its state in the newest layer; checked before use


@kernel
def mark_singletons(mdd: Mdd, query: Query, path: Path) -> None:
    """Fill in the `singletons` flags of `path`, a best path for the open query."""
    singletons = query.schedule.singletons[path.offset : path.offset + path.length]
    layers = build_mdd(mdd, query, path.finish)
    for step in range(path.length):
        layer, width = path.start_time + step - query.start_time, 0
        if layer < layers:
            for state in range(mdd.layer_starts[layer], mdd.layer_starts[layer + 1]):
                width += mdd.useful[state]
        singletons[step] = width == 1


@kernel
def build_mdd(mdd: Mdd, query: Query, finish: int) -> int:
    """The paths of the open query that end at `finish`; the number of layers, 0 if too large.

    Those that have waited on the goal count too. Thus any way to reach a useful state is in it.
    """
    vertices, starts = mdd.vertices, mdd.layer_starts
    vertices[0], starts[0], starts[1] = query.start, 0, 1
    mdd.edge_starts[0] = mdd.edge_starts[1] = 0
    layer, size, edges = 0, 1, 0
    while starts[layer] < size:
        time, newest = query.start_time + layer + 1, size
        for tail in range(starts[layer], newest):
            vertex = vertices[tail]
            mdd.useful[tail] = finish_here(query, NONE, vertex, time - 1) == finish
            for action in range(actions(query, vertex)):
                reached = successor(query, vertex, action, time)
                if reached == NONE or not _may_make(query, reached, time, finish):
                    continue
                if size == len(vertices) or edges == len(mdd.tails):
                    return 0
                head = mdd.state_at[reached - query.first_vertex]
                if not (newest <= head < size and vertices[head] == reached):
                    head = mdd.state_at[reached - query.first_vertex] = size
                    vertices[size] = reached
                    size += 1
                mdd.tails[edges], mdd.heads[edges] = tail, head
                edges += 1
        layer += 1
        starts[layer + 1], mdd.edge_starts[layer + 1] = size, edges
    for edge in range(edges - 1, -1, -1):
        mdd.useful[mdd.tails[edge]] |= mdd.useful[mdd.heads[edge]]
    return layer


@kernel
def _may_make(query: Query, vertex: int, time: int, finish: int) -> bool:
    if is_goal(query, vertex):
        return time == finish or (time < finish and not query.schedule.leaves)
    return time + steps_left(query, vertex) <= finish
