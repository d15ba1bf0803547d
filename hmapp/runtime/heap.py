"""A binary min-heap of integers. Callers pack a priority and an item into each key."""

import numpy as np

from hmapp.jit.arrays import Longs, reserve
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct


class Heap(Struct):
    keys: Longs
    size: int = 0


def new_heap(capacity: int) -> Heap:
    return Heap(keys=reserve(capacity, np.int64))


@kernel
def heap_push(heap: Heap, key: int) -> None:
    keys, hole = heap.keys, heap.size
    heap.size = hole + 1
    while hole > 0 and keys[(hole - 1) >> 1] > key:
        keys[hole] = keys[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    keys[hole] = key


@kernel
def heap_pop(heap: Heap) -> int:
    keys, size = heap.keys, heap.size - 1
    heap.size = size
    smallest, last = keys[0], keys[size]
    hole, child = 0, 1
    while child < size:
        child += keys[child + 1] < keys[child]  # keys[size] still holds `last`, which is harmless
        if keys[child] >= last:
            break
        keys[hole] = keys[child]
        hole, child = child, 2 * child + 1
    keys[hole] = last
    return smallest
