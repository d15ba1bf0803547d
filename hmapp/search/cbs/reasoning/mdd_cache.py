"""Whole MDDs, kept under their agents' signatures. An MDD is the index of its first layer."""

from hmapp.jit.arrays import NONE, Ints, Longs, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch
from hmapp.search.cbs.branching import Branching
from hmapp.search.cbs.constraints import pose_query
from hmapp.search.cbs.mdd import MOST_EDGES, MOST_STATES, Mdd, build_mdd
from hmapp.search.paths.schedule import path_of

STATE_BITS = 15  # an edge is its tail's place in its layer, and below that its head's
STATE_MASK = (1 << STATE_BITS) - 1

_LARGEST = MOST_STATES + MOST_EDGES + 1  # words
_MOST_WORDS = 1 << 25
_WORDS_PER_LAYER, _WORDS_PER_KEY = 16, 128


class Layer(Record):
    first_state: int  # where its vertices are in `words`
    width: int
    first_edge: int  # likewise the edges into it
    end_edge: int
    last: int  # the layer of its MDD in which the agent waits on its goal


class MddCache(Struct):
    layers: Table[Layer]
    words: Ints
    keys: Longs
    mdds: Ints = scratch("keys")
    place: Ints = scratch(MOST_STATES)  # of each useful state of the MDD being stored, in its layer
    layer_count: int = 0
    word_count: int = 0


def new_mdd_cache(memory: int) -> MddCache:
    words = min(memory // 6, _MOST_WORDS)
    return MddCache(
        layers=reserved(words // _WORDS_PER_LAYER + 2 * (MOST_STATES + 1)),
        words=scratch(words + 2 * _LARGEST),
        keys=reserved(words // _WORDS_PER_KEY + 1),
    )


@kernel
def make_room(cache: MddCache) -> None:
    """For two more MDDs. Those given out before may be gone."""
    is_full = cache.word_count + 2 * _LARGEST > len(cache.words)
    if is_full or cache.layer_count + 2 * (MOST_STATES + 1) > len(cache.layers):
        cache.layer_count = cache.word_count = 0
        for slot in range(len(cache.keys)):
            cache.keys[slot] = 0


@kernel
def mdd_of(cache: MddCache, branching: Branching, agent: int, key: int) -> int:
    """At the current node. NONE if it is too large, or the agent's path is not a best one."""
    schedule, slot = branching.tree.schedule, key % len(cache.keys)
    path = path_of(schedule, agent)
    if path.finish != path.lower:
        return NONE
    if cache.keys[slot] != key:
        pose_query(branching.tree, branching.query, agent)
        layers = build_mdd(branching.mdd, branching.query, path.finish)
        cache.keys[slot] = key
        cache.mdds[slot] = _store(cache, branching.mdd, layers) if layers else NONE
    return cache.mdds[slot]


@kernel
def layer_at(cache: MddCache, mdd: int, time: int) -> int:
    return min(mdd + time, cache.layers[mdd].last)


@kernel
def finish_of(cache: MddCache, mdd: int) -> int:
    return cache.layers[mdd].last - mdd - 1


@kernel
def _store(cache: MddCache, mdd: Mdd, layers: int) -> int:
    first, words, count = cache.layer_count, cache.words, cache.word_count
    for time in range(layers):
        layer = cache.layers[first + time]
        layer.first_state, layer.last = count, first + layers
        for state in range(mdd.layer_starts[time], mdd.layer_starts[time + 1]):
            if mdd.useful[state]:
                cache.place[state], words[count] = count - layer.first_state, mdd.vertices[state]
                count += 1
        layer.width, layer.first_edge = count - layer.first_state, count
        if layer.width > STATE_MASK:
            return NONE
        for edge in range(mdd.edge_starts[time], mdd.edge_starts[time + 1]):
            if mdd.useful[mdd.heads[edge]]:
                tail, head = cache.place[mdd.tails[edge]], cache.place[mdd.heads[edge]]
                words[count] = tail << STATE_BITS | head
                count += 1
        layer.end_edge = count
    parked, words[count] = cache.layers[first + layers], 0
    parked.first_state, parked.width = cache.layers[first + layers - 1].first_state, 1
    parked.first_edge, parked.end_edge, parked.last = count, count + 1, first + layers
    cache.layer_count, cache.word_count = first + layers + 1, count + 1
    return first
