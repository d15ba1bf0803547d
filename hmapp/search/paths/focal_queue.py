"""The queue of a focal search (Pearl and Kim 1982), used on both levels of ECBS.

Among the items that cost at most w times the smallest lower bound of any open item, it gives out
the one of lowest rank, and the newest of those.
"""

from hmapp.jit.arrays import NONE, Ints, Long, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, zeroed
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap

ITEM_BITS = 24
RANK_BITS = 63 - ITEM_BITS
MOST_ITEMS = 1 << ITEM_BITS
BYTES_PER_ITEM = 32

_LAST_ITEM = MOST_ITEMS - 1
_LEVELS = 1 << 18
_ROUNDING = 1e-9  # 1.15 * 20 falls just short of 23 in floating point


class _Item(Record):
    rank: Long
    level: int  # its lower bound less the queue's base, or NONE once it has left the queue


class FocalQueue(Struct):
    items: Table[_Item]
    focal: Heap  # by rank
    too_costly: Heap  # by cost
    open_at: Ints = zeroed(_LEVELS)  # the number of open items on each level
    w: float = 1.0
    base: int = 0
    floor: int = 0
    flex: int = 0  # added to the bound, which it may also lower
    lowest: int = 0  # the smallest lower bound that was open at the last pop
    bound: int = 0
    top_level: int = 0
    size: int = 0


def new_focal_queue(capacity: int, w: float) -> FocalQueue:
    return FocalQueue(
        items=reserved(capacity), focal=new_heap(capacity), too_costly=new_heap(capacity), w=w
    )


@kernel
def allowance(w: float, lower: int) -> int:
    """The highest cost within a factor w of `lower`."""
    return int(w * lower + _ROUNDING)


@kernel
def focal_reset(queue: FocalQueue, base: int, floor: int) -> None:
    """No item's lower bound will be under `base`; costs up to w times `floor` are always fine."""
    for level in range(queue.top_level + 1):
        queue.open_at[level] = 0
    queue.focal.size = queue.too_costly.size = queue.size = queue.top_level = 0
    queue.base = queue.lowest = base
    queue.floor = floor
    queue.bound = _bound(queue)


@kernel
def raise_floor(queue: FocalQueue, floor: int) -> None:
    queue.floor = max(queue.floor, floor)
    _widen(queue, _bound(queue))


@kernel
def _bound(queue: FocalQueue) -> int:
    return max(allowance(queue.w, max(queue.lowest, queue.floor)) + queue.flex, queue.lowest)


@kernel
def focal_push(queue: FocalQueue, item: int, lower: int, cost: int, rank: int) -> None:
    level = min(max(lower, queue.lowest) - queue.base, _LEVELS - 1)
    queue.items[item].level = level
    queue.open_at[level] += 1
    queue.top_level = max(queue.top_level, level)
    queue.size += 1
    if cost <= queue.bound:
        heap_push(queue.focal, rank << ITEM_BITS | _LAST_ITEM - item)
    else:
        queue.items[item].rank = rank
        heap_push(queue.too_costly, cost << ITEM_BITS | item)


@kernel
def focal_remove(queue: FocalQueue, item: int) -> bool:
    """Take `item` out, and say whether it was still open."""
    level = queue.items[item].level
    if level == NONE:
        return False
    queue.items[item].level = NONE
    queue.open_at[level] -= 1
    queue.size -= 1
    return True


@kernel
def focal_pop(queue: FocalQueue) -> int:
    """The next item to expand, or NONE when no item is open."""
    if queue.size == 0:
        return NONE
    if queue.open_at[queue.lowest - queue.base] == 0:
        while queue.open_at[queue.lowest - queue.base] == 0:
            queue.lowest += 1
        _widen(queue, _bound(queue))
    while True:
        if queue.focal.size == 0:  # only when lower bounds have run past the last level
            _widen(queue, queue.too_costly.keys[0] >> ITEM_BITS)
        item = _LAST_ITEM - (heap_pop(queue.focal) & _LAST_ITEM)
        if focal_remove(queue, item):
            return item


@kernel
def _widen(queue: FocalQueue, bound: int) -> None:
    queue.bound = max(queue.bound, bound)
    while queue.too_costly.size and queue.too_costly.keys[0] >> ITEM_BITS <= bound:
        item = heap_pop(queue.too_costly) & _LAST_ITEM
        heap_push(queue.focal, queue.items[item].rank << ITEM_BITS | _LAST_ITEM - item)
