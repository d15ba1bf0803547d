"""The abstract graph of HPA* (Botea et al. 2004): boundary pairs, and the ways between them.

A way's length is worked out once, for all agents. Landmarks (Goldberg and Harrelson 2005) estimate
the rest of a journey, on graphs as on grids.
"""

import operator
from functools import partial

import numpy as np

from hmapp.jit.arrays import FAR, Flags, IntGrid, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import RUNNING, Signal
from hmapp.search.adjacency import Adjacency, tails_of
from hmapp.search.distances.breadth_first import (
    BreadthFirst,
    add_source,
    fill_distances,
    new_breadth_first,
)
from hmapp.search.region_graph import RegionGraph, VertexLayout, flat_graph, pairs_of

LANDMARKS = 8
PAST_GOAL = 16  # steps added to a way that needs a parked agent to step aside

_ROUND_GOAL = 6  # a longer detour round the goals counts as none at all
_REGIONS_AT_ONCE = 32


class AbstractGraph(Struct):
    graph: RegionGraph
    clear: Adjacency  # the predecessors, without the edges at the vertices where agents park
    parks: Flags  # per vertex
    entries: Ints  # the pairs, grouped by the region that they enter
    first_entry: Ints  # of each region, and one past the last
    rows: Longs  # per pair: where its ways begin in `ways`
    ways: Ints  # from a pair's entry to each exit of that region; FAR if there is none
    marks: IntGrid  # [pair, landmark]: the distance from its entry to the landmark
    goal_marks: IntGrid  # [agent, landmark]
    is_two_way: bool


def new_abstract_graph(
    instance: Instance, layout: VertexLayout, goals: Ints, context: Context
) -> AbstractGraph:
    graph, pairs = layout.graph, np.asarray(layout.graph.pairs)
    lengths = np.diff(graph.first_pair)[pairs["target"]].astype(np.int64)
    context.require(4 * int(lengths.sum()), "the ways through the regions", "a finer partition")
    entries = np.argsort(pairs["target"], kind="stable").astype(np.int32)
    parks = np.zeros(len(graph.region_of), np.uint8)
    parks[goals] = not instance.leaves
    inward = graph.predecessors
    tails = tails_of(inward)
    regions = np.arange(len(graph.first_pair))
    marks = np.empty((len(pairs) + len(goals), LANDMARKS), np.int32)
    abstract = AbstractGraph(
        graph=graph,
        clear=inward.but(heads=np.where(parks[tails] | parks[inward.heads], tails, inward.heads)),
        parks=parks,
        entries=entries,
        first_entry=pairs["target"][entries].searchsorted(regions).astype(np.int32),
        rows=lengths.cumsum() - lengths,
        ways=scratch(lengths.sum()),
        marks=marks[: len(pairs)],
        goal_marks=marks[len(pairs) :],
        is_two_way=not instance.map.one_way,
    )

    def measure(first: int) -> None:
        end, size = min(first + _REGIONS_AT_ONCE, len(regions) - 1), graph.largest_region
        tables = np.empty((2, size), np.int32)
        _measure_ways(abstract, first, end, new_breadth_first(size), tables, context.signal)

    tasks = [partial(measure, first) for first in range(0, len(regions) - 1, _REGIONS_AT_ONCE)]
    wanted = np.concatenate([pairs["entry"], goals])
    context.team.map(
        operator.call, [partial(_measure_landmarks, layout, wanted, marks, context), *tasks]
    )
    context.check()
    return abstract


def _measure_landmarks(
    layout: VertexLayout, wanted: Ints, marks: IntGrid, context: Context
) -> None:
    """Each landmark is the vertex farthest from those before it, on the map without borders."""
    plain = flat_graph(layout.map)
    wanted, count = plain.vertices(layout.place_of[wanted]), len(plain.place_of)
    search, (distances, nearest) = new_breadth_first(count), np.empty((2, count), np.int32)
    landmark = int(wanted[-1])
    for column in range(-1, LANDMARKS):  # the first search only finds the first landmark
        context.check()
        add_source(search, landmark, 0)
        fill_distances(search, plain.graph.predecessors, 0, distances)
        distances[distances == FAR] = -1
        marks[:, column] = np.maximum(distances[wanted], 0)
        nearest[:] = distances if column < 1 else np.minimum(nearest, distances)
        landmark = int(nearest.argmax())


@kernel
def _measure_ways(
    abstract: AbstractGraph,
    first: int,
    end: int,
    search: BreadthFirst,
    tables: IntGrid,
    signal: Signal,
) -> None:
    graph = abstract.graph
    for region in range(first, end):
        base = graph.first_vertex[region]
        size = graph.first_vertex[region + 1] - base
        entries = abstract.entries[abstract.first_entry[region] : abstract.first_entry[region + 1]]
        for pair in range(*pairs_of(graph, region)):
            if signal.stop != RUNNING:
                return
            vertex = graph.pairs[pair].exit
            for kind in range(2):
                add_source(search, vertex, 0)
                edges = abstract.clear if kind else graph.predecessors
                fill_distances(search, edges, base, tables[kind][:size])
            for entry in entries:
                start = graph.pairs[entry].entry - base
                plain, clear = tables[0, start], tables[1, start]
                way = clear if clear <= plain + _ROUND_GOAL else plain + PAST_GOAL
                index = abstract.rows[entry] + pair - graph.first_pair[region]
                abstract.ways[index] = min(way, FAR)
