"""The graph that kernels search: regions of vertices, joined by one-way boundary pairs.

Vertices are numbered region by region, so a table over one region is a short, dense array. Each
region ends with a *waiting vertex*, which stands for no place of the map. There an agent waits to
enter the region, in nobody's way. A flat instance is a single region without pairs.

For agents that turn, a vertex is a *pose*: four times the vertex of a cell, plus a heading. Paths
are then made of poses, but agents collide on *cells*. Without turning, a cell is just a vertex.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, IntGrid, Ints, Record, Table, int_range, new_table, nones
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.problem.maps.areas import OverMap
from hmapp.problem.maps.graph import Edges, Map, Places
from hmapp.problem.maps.grid import STEPS, Grid, headings_of
from hmapp.problem.one_shot.plan import Plan
from hmapp.search.adjacency import (
    BLOCK,
    Adjacency,
    adjacency_of_edges,
    adjacency_of_table,
    distinct_pairs,
    edges_of,
)

_FORWARDS = 0  # the slot of a pose that has its one move; the turns come after it


class Pair(Record):
    exit: int
    entry: int
    target: int  # the region of `entry`


class RegionGraph(Struct):
    neighbours: Adjacency  # inside the vertex's region
    predecessors: Adjacency  # likewise
    region_of: Ints
    first_vertex: Ints  # of each region, and one past the last
    pairs: Table[Pair]  # grouped by the region that they leave
    first_pair: Ints  # of each region, and one past the last
    pair_from: Ints  # the pair whose exit is this vertex, or NONE
    largest_region: int  # its number of vertices
    heading_bits: int = 0  # a vertex, shifted right by so many bits, is its cell


@dataclass(frozen=True)
class VertexLayout:
    """A map's places laid out as the vertices of a region graph, with the translation both ways."""

    map: Map
    graph: RegionGraph
    place_of: Places
    vertex_at: OverMap

    def vertices(self, places: Places) -> Ints:
        """Return the vertex of each place, facing east. Off the map, the answer means nothing."""
        return self.vertex_at.take(self.map.index(places), mode="clip")

    def ways_out(self) -> Adjacency:
        """The neighbours, with each exit leading to its entry too."""
        return self._with_pairs(self.graph.neighbours, "exit", "entry")

    def ways_in(self) -> Adjacency:
        return self._with_pairs(self.graph.predecessors, "entry", "exit")

    def _with_pairs(self, inside: Adjacency, tail: str, head: str) -> Adjacency:
        pairs = np.asarray(self.graph.pairs)
        if not isinstance(self.map, Grid):
            crossings = np.column_stack([pairs[tail], pairs[head]])
            return adjacency_of_edges(len(self.place_of), np.vstack([edges_of(inside), crossings]))
        table = inside.heads.reshape(-1, BLOCK).copy()
        steps = self.place_of[pairs[head]] - self.place_of[pairs[tail]]
        slots = _FORWARDS if self.graph.heading_bits else headings_of(steps)
        table[pairs[tail], slots] = pairs[head]
        return adjacency_of_table(table)

    def plan(self, trace: IntGrid) -> Plan:
        """`trace` holds vertices, as [time, agent]."""
        return Plan(self.place_of.take(trace, axis=0), self.headings(trace))

    def headings(self, vertices: NDArray[np.int32]) -> NDArray[np.uint8] | None:
        """Return the heading of each vertex, or None if agents do not turn."""
        return (vertices & 3).astype(np.uint8) if self.graph.heading_bits else None

    def trace(self, plan: Plan) -> IntGrid:
        """Return the plan's vertices, as [time, agent]."""
        vertices, headings = self.vertices(plan.positions), plan.headings
        return vertices | headings if self.graph.heading_bits and headings is not None else vertices


def with_poses(cells: VertexLayout, turning: bool) -> VertexLayout:
    """Return the layout in which agents' paths are searched: if they turn, that of the poses.

    It has the same regions, and the same pairs in the same order. An agent takes a pair facing
    from its exit to its entry.
    """
    if not turning:
        return cells
    graph = cells.graph
    region_of = graph.region_of.repeat(4)
    pairs = new_table(Pair, len(graph.pairs))
    old, new = np.asarray(graph.pairs), np.asarray(pairs)
    headings = headings_of(cells.place_of[old["entry"]] - cells.place_of[old["exit"]])
    new["exit"] = 4 * old["exit"] + headings
    new["entry"] = 4 * old["entry"] + headings
    new["target"] = old["target"]
    pair_from = nones(len(region_of))
    pair_from[new["exit"]] = np.arange(len(pairs))
    ahead = graph.neighbours.heads.reshape(-1, BLOCK)
    waiting = graph.first_vertex[1:] - 1
    poses = RegionGraph(
        neighbours=_with_turns(ahead, waiting),
        predecessors=_with_turns(np.roll(ahead, 2, axis=1), waiting),
        region_of=region_of,
        first_vertex=4 * graph.first_vertex,
        pairs=pairs,
        first_pair=graph.first_pair,
        pair_from=pair_from,
        largest_region=4 * graph.largest_region,
        heading_bits=2,
    )
    vertex_at = np.where(cells.vertex_at == NONE, NONE, 4 * cells.vertex_at)
    return VertexLayout(cells.map, poses, cells.place_of.repeat(4, axis=0), vertex_at)


def _with_turns(ahead: IntGrid, waiting: Ints) -> Adjacency:
    """`ahead` has, for each cell and heading, where a step leads. Nobody turns while waiting."""
    poses = int_range(ahead.size)
    turns = [poses & ~3 | poses + quarters & 3 for quarters in (1, 3)]
    table = np.column_stack([ahead.ravel() << 2 | poses & 3, *turns, poses])
    outside = (4 * waiting[:, None] + np.arange(4)).ravel()
    table[outside] = outside[:, None]
    return adjacency_of_table(table)


@kernel
def pairs_of(graph: RegionGraph, region: int) -> tuple[int, int]:
    """The first pair that leaves the region, and one past the last."""
    return graph.first_pair[region], graph.first_pair[region + 1]


def region_borders(graph: RegionGraph) -> IntGrid:
    """Rows of a region, and another that a boundary pair leads to from there."""
    pairs = np.asarray(graph.pairs)
    return distinct_pairs(graph.region_of[pairs["exit"]], pairs["target"])


def flat_graph(map: Map) -> VertexLayout:
    return region_graph(map, np.zeros(map.free.shape, np.int32), np.empty((0, 2), np.int32))


def region_graph(map: Map, regions: OverMap, pairs: Edges) -> VertexLayout:
    """`regions` numbers the free places from 0; a row of `pairs` indexes an exit and an entry."""
    indices = np.flatnonzero(map.free)
    indices = indices[np.argsort(regions.ravel()[indices], kind="stable")]
    region = regions.ravel()[indices]
    sizes = np.bincount(region) + 1
    vertices = np.arange(len(indices)) + region  # skips one waiting vertex per earlier region
    vertex_at = nones(map.free.shape)
    vertex_at.flat[indices] = vertices
    place_of = nones((sizes.sum(), map.free.ndim))
    place_of[vertices] = map.places(indices)
    region_of = np.repeat(int_range(len(sizes)), sizes)

    ends = vertex_at.ravel()[pairs]
    exits, entries = ends[np.argsort(ends[:, 0])].T
    table = new_table(Pair, len(pairs))
    columns = np.asarray(table)
    columns["exit"], columns["entry"], columns["target"] = exits, entries, region_of[entries]
    pair_from = nones(len(region_of))
    pair_from[exits] = np.arange(len(pairs))
    first_vertex = np.concatenate([[0], sizes.cumsum()]).astype(np.int32)

    forwards, backwards = _inside_regions(map, vertex_at, region_of)
    graph = RegionGraph(
        neighbours=forwards,
        predecessors=backwards,
        region_of=region_of,
        first_vertex=first_vertex,
        pairs=table,
        first_pair=np.searchsorted(exits, first_vertex).astype(np.int32),
        pair_from=pair_from,
        largest_region=int(sizes.max()),
    )
    return VertexLayout(map, graph, place_of, vertex_at)


def _inside_regions(map: Map, vertex_at: OverMap, region_of: Ints) -> tuple[Adjacency, Adjacency]:
    """The neighbours and the predecessors."""
    if isinstance(map, Grid):
        both = adjacency_of_table(_by_direction(vertex_at, region_of))
        return both, both
    edges, count = vertex_at[map.edges], len(region_of)
    edges = edges[region_of[edges[:, 0]] == region_of[edges[:, 1]]]
    forwards = adjacency_of_edges(count, edges)
    return forwards, adjacency_of_edges(count, edges[:, ::-1]) if map.one_way else forwards


def _by_direction(vertex_at: IntGrid, region_of: Ints) -> IntGrid:
    neighbours = int_range(len(region_of)).repeat(BLOCK).reshape(-1, BLOCK)
    padded = np.pad(vertex_at, 1, constant_values=NONE)
    places = np.flatnonzero(padded != NONE)
    here = padded.ravel()[places]
    for slot, (dx, dy) in enumerate(STEPS):
        there = padded.ravel()[places + dy * padded.shape[1] + dx]
        joined = (there != NONE) & (region_of[there] == region_of[here])
        neighbours[here, slot] = np.where(joined, there, here)
    return neighbours
