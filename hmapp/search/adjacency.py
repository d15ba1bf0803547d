"""Each vertex's neighbours, as compressed rows: a hub widens its own row alone.

Rows are padded with the vertex itself to whole blocks, since a loop of fixed length is much the
faster. On a grid a row is one block, with a slot for each direction.
"""

import numpy as np

from hmapp.jit.arrays import IntGrid, Ints, Longs, int_range
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.problem.maps.graph import Edges

BLOCK = 4


class Adjacency(Struct):
    first: Ints  # each vertex's first slot, and one past the last
    heads: Ints  # per slot
    widest: int


def adjacency_of_table(table: IntGrid) -> Adjacency:
    first = np.arange(0, table.size + 1, BLOCK, dtype=np.int32)
    return Adjacency(first=first, heads=table.ravel(), widest=BLOCK)


def adjacency_of_edges(vertices: int, edges: Edges) -> Adjacency:
    tails, heads = edges[np.argsort(edges[:, 0], kind="stable")].T
    degrees = np.bincount(tails, minlength=vertices)
    widths = np.maximum(-(-degrees // BLOCK), 1) * BLOCK
    first = np.concatenate([[0], widths.cumsum()]).astype(np.int32)
    padded = int_range(vertices).repeat(widths)
    padded[np.arange(len(tails)) + (first[:-1] + degrees - degrees.cumsum())[tails]] = heads
    return Adjacency(first=first, heads=padded, widest=int(widths.max()))


def edges_of(adjacency: Adjacency) -> Edges:
    tails = tails_of(adjacency)
    return np.column_stack([tails, adjacency.heads])[tails != adjacency.heads]


def both_ways(edges: Edges) -> Edges:
    """The edges, and then each of them reversed."""
    return np.concatenate([edges, edges[:, ::-1]])


def reverse_slots(adjacency: Adjacency, reverse: Adjacency) -> Ints:
    """For each slot, the one that has its edge the other way round; for padding, just any."""
    return find_edges(tails_of(reverse), reverse.heads, adjacency.heads, tails_of(adjacency))


def find_edges(tails: Ints, heads: Ints, wanted_tails: Ints, wanted_heads: Ints) -> Ints:
    """Where each wanted edge stands among the others; just anywhere, if it does not."""
    order = np.argsort(keys := pair_keys(tails, heads))
    places = keys[order].searchsorted(pair_keys(wanted_tails, wanted_heads))
    return order.take(places, mode="clip").astype(np.int32)


def pair_keys(firsts: Ints, seconds: Ints) -> Longs:
    """One number for each ordered pair, for sorting and searching."""
    return firsts.astype(np.int64) << 32 | seconds


def distinct_pairs(firsts: Ints, seconds: Ints) -> IntGrid:
    keys = np.sort(pair_keys(firsts, seconds))  # np.unique would load all of numpy.ma
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return np.column_stack(np.divmod(keys, 1 << 32)).astype(np.int32)


def tails_of(adjacency: Adjacency) -> Ints:
    """The vertex that each slot leaves."""
    return int_range(len(adjacency.first) - 1).repeat(np.diff(adjacency.first))


@kernel
def is_among(wanted: int, numbers: Ints) -> bool:
    found = False
    for number in numbers:
        found |= number == wanted
    return found


@kernel
def width(adjacency: Adjacency, vertex: int) -> int:
    if adjacency.widest == BLOCK:
        return BLOCK
    return adjacency.first[vertex + 1] - adjacency.first[vertex]


@kernel
def first_slot(adjacency: Adjacency, vertex: int) -> int:
    return vertex * BLOCK if adjacency.widest == BLOCK else adjacency.first[vertex]


@kernel
def slots_of(adjacency: Adjacency, vertex: int) -> tuple[int, int]:
    """The vertex's first slot, and one past its last."""
    first = first_slot(adjacency, vertex)
    return first, first + width(adjacency, vertex)
