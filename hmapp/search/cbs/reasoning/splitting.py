"""Choosing and splitting a conflict with whole MDDs at hand, on a flat schedule.

This takes the place of branching.py's choice, and falls back on its split.
"""

from hmapp.jit.arrays import FAR, NONE, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch
from hmapp.search.cbs.branching import Branching, choose_conflict, split_conflict
from hmapp.search.cbs.conflicts import Conflict, parked_party
from hmapp.search.cbs.reasoning.corridors import Corridors, new_corridors, split_corridor, way_on
from hmapp.search.cbs.reasoning.mdd_cache import MddCache, layer_at, make_room, mdd_of
from hmapp.search.cbs.reasoning.mutexes import UNKNOWN, Mutexes, propagate
from hmapp.search.cbs.reasoning.rectangles import Rectangles, split_rectangle
from hmapp.search.cbs.reasoning.signatures import Signatures, mix, sign_node, signature
from hmapp.search.paths.arrivals import new_arrivals
from hmapp.search.paths.schedule import cell_at, path_of

_PLAIN, _IN_CORRIDOR, _AT_GOAL = range(3)
_KINDS = 4
MOST_STAKE = 255


class Reasoning(Struct):
    branching: Branching
    signatures: Signatures
    cache: MddCache
    mutexes: Mutexes
    rectangles: Rectangles
    corridors: Corridors
    keys: Longs = reserved("cache.keys")  # of pairs of agents
    verdicts: Ints = scratch("keys")  # beside them: what `propagate` said
    # Beside them: the heuristic's highest delay for the pair, up to MOST_STAKE.
    stakes: Ints = reserved("keys")
    rectangle_reasoning: bool
    corridor_reasoning: bool
    ranks_all: bool  # or else branching.py chooses, which is quicker
    rectangle_splits: int = 0
    corridor_splits: int = 0


def new_reasoning(
    branching: Branching, cache: MddCache, rectangles: bool, corridors: bool, ranks_all: bool
) -> Reasoning:
    tree, schedule = branching.tree, branching.tree.schedule
    mutexes = Mutexes(cache=cache, vertices=schedule.graph.largest_region, leaves=schedule.leaves)
    moves_freely = not schedule.heading_bits  # both kinds of reasoning count a step for a cell
    return Reasoning(
        branching=branching,
        signatures=Signatures(tree=tree),
        cache=cache,
        mutexes=mutexes,
        rectangles=Rectangles(tree=tree, mutexes=mutexes),
        corridors=new_corridors(tree, new_arrivals(branching.query)),
        rectangle_reasoning=rectangles and moves_freely,
        corridor_reasoning=corridors and moves_freely,
        ranks_all=ranks_all,
    )


@kernel
def split_by_reasoning(reasoning: Reasoning, index: int) -> int:
    """The search's `split` hook."""
    branching, tree = reasoning.branching, reasoning.branching.tree
    left, right = tree.nodes[index], tree.nodes[index + 1]
    sign_node(reasoning.signatures)
    chosen = _choose(reasoning) if reasoning.ranks_all else choose_conflict(branching)
    conflict = tree.conflicts.rows[chosen]
    if reasoning.corridor_reasoning and split_corridor(reasoning.corridors, conflict, left, right):
        reasoning.corridor_splits += 1
        return 0
    if reasoning.rectangle_reasoning and _kind(reasoning, conflict) != _AT_GOAL:
        first, second = _mdds(reasoning, conflict.first, conflict.second)
        if (
            min(first, second) != NONE
            and propagate(reasoning.mutexes, first, second) != UNKNOWN
            and split_rectangle(reasoning.rectangles, conflict.first, conflict.second, left, right)
        ):
            reasoning.rectangle_splits += 1
            return 0
    split_conflict(branching, conflict, left, right)
    return 0


@kernel
def pair_key(reasoning: Reasoning, one: int, other: int) -> int:
    first = signature(reasoning.signatures, min(one, other))
    return mix(mix(0, first), signature(reasoning.signatures, max(one, other)))


@kernel
def verdict(reasoning: Reasoning, one: int, other: int) -> int:
    """What `propagate` says of the two agents' best paths."""
    if reasoning.branching.tree.schedule.heading_bits:  # mutexes know nothing of poses
        return UNKNOWN
    key = pair_key(reasoning, one, other)
    slot = key % len(reasoning.keys)
    if reasoning.keys[slot] != key:
        first, second = _mdds(reasoning, one, other)
        if min(first, second) == NONE:
            return UNKNOWN
        reasoning.keys[slot] = key
        reasoning.verdicts[slot] = propagate(reasoning.mutexes, first, second)
    return reasoning.verdicts[slot]


@kernel
def _mdds(reasoning: Reasoning, one: int, other: int) -> tuple[int, int]:
    cache, branching, signatures = reasoning.cache, reasoning.branching, reasoning.signatures
    make_room(cache)
    first = mdd_of(cache, branching, one, signature(signatures, one))
    return first, mdd_of(cache, branching, other, signature(signatures, other))


@kernel
def _choose(reasoning: Reasoning) -> int:
    """The most sides whose cost must rise, then the highest stake, then by kind and by time."""
    conflicts = reasoning.branching.tree.conflicts
    best, best_score = 0, -FAR
    for index in range(conflicts.count):
        conflict = conflicts.rows[index]
        sides, kind = divmod(_take_best_of_pair(reasoning, conflict), _KINDS)
        key = pair_key(reasoning, conflict.first, conflict.second)
        merit = sides * (MOST_STAKE + 1) + reasoning.stakes[key % len(reasoning.stakes)]
        score = (merit * _KINDS + kind) * FAR - conflict.time
        if score > best_score:
            best, best_score = index, score
    return best


@kernel
def _take_best_of_pair(reasoning: Reasoning, conflict: Conflict) -> int:
    """Put the best of the pair's conflicts in the row: cardinal ones first, and then by kind."""
    schedule, cache = reasoning.branching.tree.schedule, reasoning.cache
    one = path_of(schedule, conflict.first)
    other = path_of(schedule, conflict.second)
    ends = one.finish, other.finish
    is_crossing = reasoning.rectangle_reasoning and (
        UNKNOWN < verdict(reasoning, conflict.first, conflict.second) <= min(*ends)
    )
    mdds = _mdds(reasoning, conflict.first, conflict.second)
    best, best_time, best_from = NONE, 0, NONE
    for time in range(1, (min(*ends) if schedule.leaves else max(*ends)) + 1):
        vertex, met = cell_at(schedule, one, time), cell_at(schedule, other, time)
        came_from = NONE if vertex == met else cell_at(schedule, one, time - 1)
        if vertex != met and (came_from != met or cell_at(schedule, other, time - 1) != vertex):
            continue
        conflict.vertex, conflict.came_from, conflict.time = vertex, came_from, time
        kind, sides = _kind(reasoning, conflict), 0
        for side in range(2):
            sides += _must_rise(cache, mdds[side], ends[side], conflict)
        merit = (2 if is_crossing and kind != _AT_GOAL else sides) * _KINDS + kind
        if merit > best:
            best, best_time, best_from = merit, time, came_from
    conflict.vertex = cell_at(schedule, one, best_time)
    conflict.came_from, conflict.time = best_from, best_time
    return best


@kernel
def _must_rise(cache: MddCache, mdd: int, finish: int, conflict: Conflict) -> bool:
    if mdd == NONE:
        return conflict.time >= finish
    since = conflict.time - (conflict.came_from != NONE)
    now, before = layer_at(cache, mdd, conflict.time), layer_at(cache, mdd, since)
    return cache.layers[now].width == 1 and cache.layers[before].width == 1


@kernel
def _kind(reasoning: Reasoning, conflict: Conflict) -> int:
    schedule = reasoning.branching.tree.schedule
    if reasoning.branching.target_reasoning and parked_party(schedule, conflict) != NONE:
        return _AT_GOAL
    if reasoning.corridor_reasoning:
        for vertex in (conflict.vertex, conflict.came_from):
            if vertex != NONE and way_on(schedule.graph, vertex, NONE) != NONE:
                return _IN_CORRIDOR
    return _PLAIN
