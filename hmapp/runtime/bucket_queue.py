"""The open list of Dijkstra's algorithm, where steps cost small whole numbers (Dial 1969).

Items wait in buckets by their cost modulo the number of buckets. Among equal costs, the newest
comes out first.
"""

import numpy as np

from hmapp.jit.arrays import NONE, Ints, Record, Table, new_table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct

BUCKETS = 1024  # an item's cost must exceed that of the last one taken by less than this


class _Entry(Record):
    item: int
    next: int  # in its bucket


class BucketQueue(Struct):
    buckets: Ints
    entries: Table[_Entry]
    pushed: int = 0
    popped: int = 0


def new_bucket_queue(most_pushes: int) -> BucketQueue:
    buckets = np.full(BUCKETS, NONE, np.int32)
    return BucketQueue(buckets=buckets, entries=new_table(_Entry, most_pushes))


@kernel
def clear_buckets(queue: BucketQueue) -> None:
    for bucket in range(BUCKETS if has_items(queue) else 0):
        queue.buckets[bucket] = NONE
    queue.pushed = queue.popped = 0


@kernel
def has_items(queue: BucketQueue) -> bool:
    return queue.popped < queue.pushed


@kernel
def bucket_push(queue: BucketQueue, item: int, cost: int) -> None:
    index, bucket = queue.pushed, cost & BUCKETS - 1
    entry = queue.entries[index]
    entry.item, entry.next, queue.buckets[bucket] = item, queue.buckets[bucket], index
    queue.pushed = index + 1


@kernel
def bucket_pop(queue: BucketQueue, cost: int) -> tuple[int, int]:
    """Take the cheapest item, and return it with its cost. `cost` is that of the last one taken."""
    while queue.buckets[cost & BUCKETS - 1] == NONE:
        cost += 1
    entry = queue.entries[queue.buckets[cost & BUCKETS - 1]]
    queue.buckets[cost & BUCKETS - 1] = entry.next
    queue.popped += 1
    return entry.item, cost
