"""The order of EECBS (Li, Ruml and Koenig 2021): explicit estimation search on the high level.

A node's estimate is its cost, plus what its conflicts will add at the rate seen so far. The node
with the fewest conflicts among those of a promising estimate goes first, and then that of the best
estimate. If neither is within the bound, the node of the lowest bound is expanded, to raise it.
"""

from hmapp.jit.arrays import FAR, NONE, Flags, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.runtime.stop_signal import OUT_OF_MEMORY
from hmapp.search.cbs.workspace import EcbsSearch
from hmapp.search.paths.focal_queue import ITEM_BITS, MOST_ITEMS, allowance

_LAST = MOST_ITEMS - 1
_ESTIMATE_BITS = 20
_MOST_CONFLICTS = (1 << 63 - ITEM_BITS - _ESTIMATE_BITS) - 1
_LEAST_PROGRESS = 0.01  # conflicts resolved per expansion, as far as estimates go


class Estimation(Struct):
    """The heaps keep their entries for nodes that have left, until those come to the top."""

    search: EcbsSearch
    cleanup: Heap  # by bound
    open: Heap  # by estimate
    focal: Heap  # by conflicts
    unpromising: Heap  # by estimate
    estimates: Longs = reserved("search.tree.nodes")
    is_open: Flags = reserved("search.tree.nodes")
    expanded: int = NONE  # the node given out last
    best_child: int = NONE
    samples: int = 0
    cost_added: int = 0  # in all, from nodes to their best children
    conflicts_resolved: int = 0


def new_estimation(search: EcbsSearch) -> Estimation:
    nodes = len(search.tree.nodes)
    return Estimation(
        search=search,
        cleanup=new_heap(nodes),
        open=new_heap(nodes),
        focal=new_heap(nodes),
        unpromising=new_heap(nodes),
    )


@kernel
def push_estimated(order: Estimation, index: int) -> int:
    """The search's `push` hook."""
    search, node = order.search, order.search.tree.nodes[index]
    if search.tree.node_count == 2:  # a new tree
        order.cleanup.size = order.open.size = order.focal.size = order.unpromising.size = 0
        order.samples = order.cost_added = order.conflicts_resolved = 0
        order.expanded = order.best_child = NONE
    waiting = order.focal.size + order.unpromising.size
    if max(order.cleanup.size, order.open.size, waiting) == len(order.is_open):
        search.schedule.signal.stop = OUT_OF_MEMORY
        return 0
    rate = order.cost_added / max(order.conflicts_resolved, _LEAST_PROGRESS * order.samples, 1)
    estimate = max(node.cost + int(min(max(rate, 0) * node.conflicts, FAR)), node.bound)
    order.estimates[index], order.is_open[index] = estimate, True
    search.queue.size += 1
    heap_push(order.cleanup, node.bound << ITEM_BITS | _LAST - index)
    heap_push(order.open, estimate << ITEM_BITS | _LAST - index)
    heap_push(order.unpromising, estimate << ITEM_BITS | _LAST - index)
    if node.parent == order.expanded:
        rival = order.best_child
        if rival == NONE or (estimate, node.conflicts) < (
            order.estimates[rival],
            search.tree.nodes[rival].conflicts,
        ):
            order.best_child = index
    return 0


@kernel
def pop_estimated(order: Estimation, _: int) -> int:
    """The search's `pop` hook. It keeps the bounds of the search's queue up to date."""
    search, nodes, queue = order.search, order.search.tree.nodes, order.search.queue
    _learn(order)
    lowest = _top(order, order.cleanup)
    while lowest != NONE and order.cleanup.keys[0] >> ITEM_BITS != nodes[lowest].bound:
        heap_pop(order.cleanup)  # the heuristic has raised it since
        lowest = _top(order, order.cleanup)
    if lowest == NONE:
        return NONE
    queue.lowest = max(queue.lowest, nodes[lowest].bound)
    queue.bound = allowance(queue.w, max(queue.lowest, queue.floor))
    best = _top(order, order.open)
    chosen = _nearest(order, allowance(queue.w, order.estimates[best]))
    if nodes[chosen].cost > queue.bound:
        chosen = best
    search.wants_heuristic = nodes[chosen].cost > queue.bound
    if search.wants_heuristic:
        chosen = lowest
    order.is_open[chosen], order.expanded, order.best_child = False, chosen, NONE
    queue.size -= 1
    return chosen


@kernel
def _learn(order: Estimation) -> None:
    if order.best_child != NONE:
        nodes = order.search.tree.nodes
        parent, child = nodes[order.expanded], nodes[order.best_child]
        order.samples += 1
        order.cost_added += child.cost - parent.cost
        order.conflicts_resolved += parent.conflicts - child.conflicts


@kernel
def _top(order: Estimation, heap: Heap) -> int:
    while heap.size:
        index = _LAST - (heap.keys[0] & _LAST)
        if order.is_open[index]:
            return index
        heap_pop(heap)
    return NONE


@kernel
def _nearest(order: Estimation, limit: int) -> int:
    """The node with the fewest conflicts, of those estimated within a limit that may fall."""
    nodes, base = order.search.tree.nodes, order.search.queue.base
    while order.unpromising.size and order.unpromising.keys[0] >> ITEM_BITS <= limit:
        index = _LAST - (heap_pop(order.unpromising) & _LAST)
        excess = min(order.estimates[index] - base, (1 << _ESTIMATE_BITS) - 1)
        rank = min(nodes[index].conflicts, _MOST_CONFLICTS) << _ESTIMATE_BITS | excess
        heap_push(order.focal, rank << ITEM_BITS | _LAST - index)
    index = _top(order, order.focal)
    while order.estimates[index] > limit:
        heap_pop(order.focal)
        heap_push(order.unpromising, order.estimates[index] << ITEM_BITS | _LAST - index)
        index = _top(order, order.focal)
    return index
