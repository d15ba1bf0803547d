"""The narrows inside a region, of which its boundary pairs tell nothing.

The traffic on the ways through a region is spread over its vertices, a part at a time, each round
the parts before. What is left on a way's busiest vertex is the crowd that it cannot avoid.
"""

from collections.abc import Sequence

import numpy as np

from hmapp.hierarchy.routes.abstract.astar import STEP
from hmapp.hierarchy.routes.abstract.graph import AbstractGraph
from hmapp.jit.arrays import FAR, Floats, Ints, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.runtime.stop_signal import RUNNING, Signal
from hmapp.search.adjacency import slots_of
from hmapp.search.region_graph import pairs_of

_PARTS = 3
_CROWDING = 40.0  # steps for a vertex with a flow of 1; it grows with the square
_MOST_COST = 1 << 12
_FADING = 0.8  # of oncoming traffic, with each step; so it adds up along a single lane
_VERTEX_BITS = 28


class _Label(Record):
    cost: int  # to the exit
    onwards: int  # the next vertex there
    slot: int  # of that move, among the predecessors
    spot: int  # the busiest vertex from here on


class Narrows(Struct):
    """Flows are in agents per timestep. Each thread has its own, but for the first four."""

    abstract: AbstractGraph
    peaks: Floats  # per way: the flow on its busiest vertex, with what comes the other way
    spots: Ints  # per way: that vertex
    oncoming: Floats  # per slot of the predecessors
    signal: Signal
    heap: Heap
    # Per vertex of the region at hand:
    labels: Table[_Label] = reserved("abstract.graph.largest_region")
    order: Ints = scratch("labels")  # as they were settled
    flows: Floats = scratch("labels")
    carried: Floats = scratch("labels")  # down the tree, its flow; and up again, its peak
    met: Floats = scratch("labels")


def new_narrows(abstract: AbstractGraph, threads: int, signal: Signal) -> Sequence[Narrows]:
    graph, ways = abstract.graph, len(abstract.ways)
    peaks, spots = np.zeros(ways), np.zeros(ways, np.int32)
    oncoming = np.zeros(len(graph.predecessors.heads))
    most_slots = int(np.diff(graph.predecessors.first[graph.first_vertex]).max())
    return [
        Narrows(
            abstract=abstract,
            peaks=peaks,
            spots=spots,
            oncoming=oncoming,
            signal=signal,
            heap=new_heap(most_slots + 1),
        )
        for _ in range(threads)
    ]


def busiest_regions(abstract: AbstractGraph, pair_flows: Floats, work: int) -> Ints:
    """As many as `find_peaks` can measure by settling so many vertices."""
    graph, targets = abstract.graph, np.asarray(abstract.graph.pairs)["target"]
    works = (_PARTS + 1) * np.diff(graph.first_pair).astype(np.int64) * np.diff(graph.first_vertex)
    order = np.argsort(-np.bincount(targets, pair_flows, len(works)), kind="stable")
    return order[works[order].cumsum() <= work].astype(np.int32)


@kernel
def find_peaks(narrows: Narrows, regions: Ints, way_flows: Floats) -> None:
    graph = narrows.abstract.graph
    for region in regions:
        base, end = graph.first_vertex[region], graph.first_vertex[region + 1]
        for vertex in range(end - base):
            narrows.flows[vertex] = 0
        for slot in range(graph.predecessors.first[base], graph.predecessors.first[end]):
            narrows.oncoming[slot] = 0
        for part in range(_PARTS + 1):
            for pair in range(*pairs_of(graph, region)):
                if narrows.signal.stop != RUNNING:
                    return
                if part == _PARTS:
                    _note_peaks(narrows, region, pair)
                else:
                    _add_part(narrows, region, pair, way_flows)


@kernel
def _add_part(narrows: Narrows, region: int, pair: int, way_flows: Floats) -> None:
    abstract, graph = narrows.abstract, narrows.abstract.graph
    inward = graph.predecessors
    base, count = graph.first_vertex[region], _grow_tree(narrows, region, pair)
    for entry in abstract.entries[abstract.first_entry[region] : abstract.first_entry[region + 1]]:
        flow = way_flows[abstract.rows[entry] + pair - graph.first_pair[region]]
        narrows.carried[graph.pairs[entry].entry - base] += flow / _PARTS
    for rank in range(count - 1, 0, -1):
        vertex = narrows.order[rank]
        flow, onwards = narrows.carried[vertex], narrows.labels[vertex].onwards
        if flow:
            narrows.flows[vertex] += flow
            narrows.carried[onwards] += flow
            for slot in range(*slots_of(inward, base + vertex)):
                narrows.oncoming[slot] += flow * (inward.heads[slot] == base + onwards)


@kernel
def _note_peaks(narrows: Narrows, region: int, pair: int) -> None:
    abstract, graph, labels = narrows.abstract, narrows.abstract.graph, narrows.labels
    base, count = graph.first_vertex[region], _grow_tree(narrows, region, pair)
    narrows.met[narrows.order[0]] = 0
    for vertex in narrows.order[1:count]:
        label = labels[vertex]
        narrows.met[vertex] = _FADING * narrows.met[label.onwards] + narrows.oncoming[label.slot]
        flow, ahead = narrows.flows[vertex] + narrows.met[vertex], narrows.carried[label.onwards]
        label.spot = vertex if flow >= ahead else labels[label.onwards].spot
        narrows.carried[vertex] = max(flow, ahead)
    for entry in abstract.entries[abstract.first_entry[region] : abstract.first_entry[region + 1]]:
        way = abstract.rows[entry] + pair - graph.first_pair[region]
        start = graph.pairs[entry].entry
        narrows.peaks[way] = narrows.carried[start - base]
        narrows.spots[way] = base + labels[start - base].spot


@kernel
def _grow_tree(narrows: Narrows, region: int, pair: int) -> int:
    """Dijkstra's algorithm, back from the pair's exit. Returns how many vertices it has reached."""
    graph, heap, labels, count = narrows.abstract.graph, narrows.heap, narrows.labels, 0
    base, inward = graph.first_vertex[region], graph.predecessors
    for vertex in range(graph.first_vertex[region + 1] - base):
        labels[vertex].cost, labels[vertex].spot, narrows.carried[vertex] = FAR, vertex, 0
    labels[graph.pairs[pair].exit - base].cost = heap.size = 0
    heap_push(heap, graph.pairs[pair].exit - base)
    while heap.size:
        key = heap_pop(heap)
        vertex, so_far = key & (1 << _VERTEX_BITS) - 1, key >> _VERTEX_BITS
        if so_far != labels[vertex].cost:
            continue
        narrows.order[count] = vertex
        count += 1
        for slot in range(*slots_of(inward, base + vertex)):
            flow, tail = narrows.flows[vertex] + narrows.oncoming[slot], inward.heads[slot] - base
            cost = so_far + int(min(STEP * (1 + _CROWDING * flow * flow), _MOST_COST))
            if cost < labels[tail].cost:
                labels[tail].cost, labels[tail].onwards, labels[tail].slot = cost, vertex, slot
                heap_push(heap, cost << _VERTEX_BITS | tail)
    return count
