"""Rectangle reasoning (Li et al. 2021): one split for all the ways in which two paths can cross.

Each child gets a *barrier* of states, such that any two paths through both barriers conflict. They
are read off the mutexes and not off the geometry, so the area may have any shape, on any graph.

Take two sets of states of one time, each mutex with all of the other, and the *cones* of states
that lead to them. A barrier holds the states of a cone that are mutex with all of the other cone.
Of two paths through both barriers, one gets there first, while the other is within its cone.
"""

from hmapp.jit.arrays import NONE, FlagGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch
from hmapp.search.cbs.constraint_tree import Node, Tree
from hmapp.search.cbs.constraints import AVOIDS, constrain
from hmapp.search.cbs.mdd import MOST_STATES
from hmapp.search.cbs.reasoning.mdd_cache import STATE_BITS, STATE_MASK, finish_of
from hmapp.search.cbs.reasoning.mutexes import Mutexes, are_mutex
from hmapp.search.paths.schedule import path_of, vertex_at

_OUTSIDE, _IN_CONE, _REACHED = range(3)  # the last: by a way that no barrier blocks


class Rectangles(Struct):
    tree: Tree
    mutexes: Mutexes
    agents: Ints = scratch(2)  # the two sides
    marks: FlagGrid = scratch(2, MOST_STATES)  # [side, state]
    offsets: Ints = scratch(2 * MOST_STATES + 2)  # per side and time, where its layer's marks begin
    time: int = 0  # of the cones' tips


@kernel
def split_rectangle(
    rectangles: Rectangles, first: int, second: int, left: Node, right: Node
) -> bool:
    """For the two agents whose mutexes are propagated. False if their paths never are mutex."""
    mutexes, cache = rectangles.mutexes, rectangles.mutexes.cache
    rectangles.agents[0], rectangles.agents[1] = first, second
    time = min(mutexes.until, finish_of(cache, mutexes.first), finish_of(cache, mutexes.second))
    while time > mutexes.since and not are_mutex(
        mutexes, time, _state_of_path(rectangles, 0, time), _state_of_path(rectangles, 1, time)
    ):
        time -= 1
    if time <= mutexes.since:
        return False
    rectangles.time = time
    for side in range(2):
        _clear_marks(rectangles, side)
    if _choose_tips(rectangles, 0) > _choose_tips(rectangles, 1):
        _choose_tips(rectangles, 0)
    for side in range(2):
        _mark_cone(rectangles, side)
    _raise_barrier(rectangles, 0, left)
    _raise_barrier(rectangles, 1, right)
    return True


@kernel
def _layer(rectangles: Rectangles, side: int, time: int) -> int:
    return (rectangles.mutexes.second if side else rectangles.mutexes.first) + time


@kernel
def _state_of_path(rectangles: Rectangles, side: int, time: int) -> int:
    schedule, cache = rectangles.tree.schedule, rectangles.mutexes.cache
    vertex = vertex_at(schedule, path_of(schedule, rectangles.agents[side]), time)
    first, state = cache.layers[_layer(rectangles, side, time)].first_state, 0
    while cache.words[first + state] != vertex:
        state += 1
    return state


@kernel
def _clear_marks(rectangles: Rectangles, side: int) -> None:
    end = 0
    for time in range(rectangles.mutexes.since, rectangles.time + 1):
        rectangles.offsets[2 * time + side] = end
        end += rectangles.mutexes.cache.layers[_layer(rectangles, side, time)].width
    for state in range(end):
        rectangles.marks[side, state] = _OUTSIDE


@kernel
def _is_blocked(rectangles: Rectangles, side: int, time: int, state: int) -> bool:
    """Whether the state is mutex with all of the other side's cone."""
    offset = rectangles.offsets[2 * time + 1 - side]
    for other in range(rectangles.mutexes.cache.layers[_layer(rectangles, 1 - side, time)].width):
        if rectangles.marks[1 - side, offset + other] != _OUTSIDE:
            of_first, of_second = (other, state) if side else (state, other)
            if not are_mutex(rectangles.mutexes, time, of_first, of_second):
                return False
    return True


@kernel
def _choose_tips(rectangles: Rectangles, side: int) -> int:
    """Grow the two sets from the state of this side's path; how many are their whole layers."""
    time, layers, whole = rectangles.time, rectangles.mutexes.cache.layers, 0
    on_path, offset = _state_of_path(rectangles, side, time), rectangles.offsets[2 * time + side]
    for state in range(layers[_layer(rectangles, side, time)].width):
        rectangles.marks[side, offset + state] = _IN_CONE if state == on_path else _OUTSIDE
    for turn in (1 - side, side):
        offset, is_whole = rectangles.offsets[2 * time + turn], True
        for state in range(layers[_layer(rectangles, turn, time)].width):
            is_tip = _is_blocked(rectangles, turn, time, state)
            rectangles.marks[turn, offset + state] = _IN_CONE if is_tip else _OUTSIDE
            is_whole &= is_tip
        whole += is_whole
    return whole


@kernel
def _mark_cone(rectangles: Rectangles, side: int) -> None:
    cache, marks, since = rectangles.mutexes.cache, rectangles.marks[side], rectangles.mutexes.since
    for time in range(rectangles.time, since, -1):
        layer = cache.layers[_layer(rectangles, side, time)]
        before, now = rectangles.offsets[2 * time - 2 + side], rectangles.offsets[2 * time + side]
        for edge in cache.words[layer.first_edge : layer.end_edge]:
            if marks[now + (edge & STATE_MASK)] != _OUTSIDE:
                marks[before + (edge >> STATE_BITS)] = _REACHED if time == since + 1 else _IN_CONE


@kernel
def _raise_barrier(rectangles: Rectangles, side: int, node: Node) -> None:
    """Only the first blocked state of each way needs a constraint."""
    cache, marks, agent = rectangles.mutexes.cache, rectangles.marks[side], rectangles.agents[side]
    for time in range(rectangles.mutexes.since + 1, rectangles.time + 1):
        layer = cache.layers[_layer(rectangles, side, time)]
        before, now = rectangles.offsets[2 * time - 2 + side], rectangles.offsets[2 * time + side]
        for edge in cache.words[layer.first_edge : layer.end_edge]:
            head = now + (edge & STATE_MASK)
            if marks[head] == _IN_CONE and marks[before + (edge >> STATE_BITS)] == _REACHED:
                marks[head] = _REACHED
        for state in range(layer.width):
            if marks[now + state] == _REACHED and _is_blocked(rectangles, side, time, state):
                marks[now + state] = _IN_CONE
                vertex = cache.words[layer.first_state + state]
                constrain(rectangles.tree, node, AVOIDS, agent, NONE, vertex, time, time)
