"""Breadth-first distances from sources that each start with a distance of their own."""

from hmapp.jit.arrays import FAR, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.search.adjacency import BLOCK, Adjacency

_VERTEX_BITS = 32


class BreadthFirst(Struct):
    sources: Heap
    queue: Ints


def new_breadth_first(vertices: int) -> BreadthFirst:
    return BreadthFirst(sources=new_heap(vertices + 1), queue=scratch(vertices + 1))


@kernel
def add_source(breadth_first: BreadthFirst, vertex: int, distance: int) -> None:
    heap_push(breadth_first.sources, distance << _VERTEX_BITS | vertex)


@kernel
def add_goal(breadth_first: BreadthFirst, goal: int, heading_bits: int) -> None:
    """Add the vertex as a source, and with turning its cell's other three poses too."""
    for heading in range(1 << heading_bits):
        add_source(breadth_first, goal + heading, 0)


@kernel
def fill_distances(
    breadth_first: BreadthFirst, neighbours: Adjacency, first: int, distances: Ints
) -> None:
    """Use up the sources to fill `distances`, which covers the vertices from `first` on."""
    sources, queue = breadth_first.sources, breadth_first.queue
    heads, one_block = neighbours.heads, neighbours.widest == BLOCK
    for index in range(len(distances)):
        distances[index] = FAR
    head = tail = level = 0
    while head < tail or sources.size:
        if head == tail:
            level = sources.keys[0] >> _VERTEX_BITS
        while sources.size and sources.keys[0] >> _VERTEX_BITS == level:
            index = (heap_pop(sources) & (1 << _VERTEX_BITS) - 1) - first
            if distances[index] == FAR:
                distances[index] = level
                queue[tail] = index
                tail += 1
        level += 1
        level_end = tail
        for position in range(head, level_end):
            vertex = queue[position] + first
            block = vertex * BLOCK if one_block else neighbours.first[vertex]
            while True:
                for slot in range(BLOCK):
                    reached = heads[block + slot] - first
                    if distances[reached] == FAR:
                        distances[reached] = level
                        queue[tail] = reached
                        tail += 1
                block += BLOCK
                if one_block or block == neighbours.first[vertex + 1]:
                    break
        head = level_end
