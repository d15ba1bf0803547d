"""Working out a floor's table of resources, which `search/routes/resources.py` describes.

Two resources exclude each other if robots on them could touch, or if both are in one block of the
layout. The planner, the jam breaker and the clearances all go by this one table.
"""

import numpy as np
from numpy.typing import NDArray

from hmapp.fleet import bodies
from hmapp.jit.arrays import NONE, Flags, Floats, IntGrid, Ints, int_range
from hmapp.problem.maps.areas import components, sparse_matrix
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.metres import SAME_SPOT, end_headings, points_of
from hmapp.problem.maps.once import once_per_map
from hmapp.problem.maps.rules import Block, Rules
from hmapp.problem.robot import Robot
from hmapp.search.adjacency import both_ways, distinct_pairs, find_edges, pair_keys
from hmapp.search.routes.resources import NO_HEADING, Resources
from hmapp.search.windows.state_graph import StateGraph

_NO_PAIRS = np.empty((0, 2), np.int32)
_SOURCES_AT_ONCE = 500  # of a search for places that are near along the edges


def resources_of_points(graph: StateGraph) -> Resources:
    """Return the table for agents in steps, who are clear of each other on different places."""
    slots = len(graph.tails)
    return Resources(
        moves=graph.moves,
        heading_bits=graph.heading_bits,
        vertices=graph.vertices,
        tails=graph.tails,
        leaving=np.zeros(slots),
        arriving=np.zeros(slots),
        passthrough=np.zeros(graph.vertices, np.uint8),
        is_clear=np.ones(graph.vertices, np.uint8),
        first=np.zeros(2 * graph.vertices + slots + 1, np.int32),
        excluded=np.empty(0, np.int32),
        widest=0,
    )


def resources_of_robots(graph: StateGraph, robot: Robot) -> Resources:
    """Return the table for such robots. For points, coordinates only tell which edges meet."""
    known = _tables_of(graph.layout.map)  # choosing the starts needs it too
    if robot not in known:
        known[robot] = _worked_out(graph, robot)
    return known[robot]


@once_per_map
def _tables_of(map: Map) -> dict[Robot, Resources]:
    return {}


def _worked_out(graph: StateGraph, robot: Robot) -> Resources:
    map = graph.layout.map
    resources = resources_of_points(graph)
    floor = _Numbering(graph)
    rules = map.rules if isinstance(map, Graph) else Rules()
    resources.passthrough[[*rules.passthrough]] = True
    pairs = [_NO_PAIRS, *(floor.pairs_within(block) for block in rules.blocks.values())]
    if isinstance(map, Graph) and map.coordinates is None:
        pairs.append(_near_along_edges(map, robot.length))
    else:
        geometry = floor.geometry()
        leaving, arriving = geometry.headings.T
        resources.leaving[floor.slots] = np.where(leaving, np.angle(leaving), NO_HEADING)
        resources.arriving[floor.slots] = np.where(arriving, np.angle(arriving), -NO_HEADING)
        if not _fits_in_a_cell(map, robot):
            pairs.append(_touching(floor, geometry, robot))
    return floor.with_pairs(resources, np.concatenate(pairs))


def _fits_in_a_cell(map: Map, robot: Robot) -> bool:
    return not isinstance(map, Graph) and robot.diameter <= (map.cell_size or 1) + SAME_SPOT


class _Numbering:
    """The floor's edges, and the numbers of its resources. The last vertex is no place."""

    def __init__(self, graph: StateGraph) -> None:
        self.map = graph.layout.map
        self.vertices = graph.vertices
        self.indices = self.map.index(graph.layout.place_of[:-1])
        self.slots = np.flatnonzero(graph.tails != graph.moves.heads)  # the others are padding
        self.tails = graph.tails[self.slots]
        self.heads = graph.moves.heads[self.slots]
        self.moves = (graph.vertices + self.slots).astype(np.int32)
        self.turns = graph.vertices + len(graph.tails) + int_range(graph.vertices - 1)
        # For each resource, the two places that a robot holds with it. They may be one.
        places = int_range(graph.vertices)
        self.held = np.column_stack(
            [np.concatenate([places, ends, places]) for ends in (graph.tails, graph.moves.heads)]
        )

    def geometry(self) -> bodies.Geometry:
        map = self.map
        edges = np.empty(0, np.int32)
        if len(self.slots):
            tails, heads = self.indices[[self.tails, self.heads]]
            edges = find_edges(map.edges[:, 0], map.edges[:, 1], tails, heads)
        heights = np.zeros(len(self.indices))
        curves = {}
        if isinstance(map, Graph):
            if map.coordinates is not None and map.coordinates.shape[1] > 2:
                heights = map.coordinates[:, 2]
            ends = zip(self.tails.tolist(), self.heads.tolist(), strict=True) if map.curves else ()
            curves = {row: map.curves[edge] for row, edge in enumerate(ends) if edge in map.curves}
        points = points_of(map, self.indices) @ np.array([1, 1j])
        headings = end_headings(map)[edges]
        return bodies.Geometry(points, heights, self.tails, self.heads, headings, curves)

    def pairs_within(self, block: Block) -> IntGrid:
        edges = np.array([*block.edges], np.int32).reshape(-1, 2)
        is_member = np.isin(pair_keys(self.tails, self.heads), pair_keys(*edges.T))
        places = np.array([*block.vertices], np.int32)
        is_member &= ~np.isin(self.tails, places) & ~np.isin(self.heads, places)
        members = np.concatenate([places, self.moves[is_member]])
        return members[np.column_stack(np.triu_indices(len(members), 1))]

    def share_a_place(self, pairs: IntGrid) -> NDArray[np.bool_]:
        ones, others = self.held[pairs.T]
        return np.asarray((ones[:, :, None] == others[:, None, :]).any(axis=(1, 2)))

    def follow_from(self, pairs: IntGrid, known: IntGrid) -> NDArray[np.bool_]:
        """Mark the pairs that need no entry, since a robot holds places with each move and turn.

        For example, if the places a and c exclude each other, the move from a to b needs no entry
        against c.
        """
        follows = np.zeros(len(pairs), bool)
        if len(known):
            keys = np.sort(pair_keys(*both_ways(known).T))
            own = pair_keys(*pairs.T)
            ones, others = (np.column_stack([side, self.held[side]]).T for side in pairs.T)
            for wider in (pair_keys(one, other) for one in ones for other in others):
                is_known = keys.take(keys.searchsorted(wider), mode="clip") == wider
                follows |= is_known & (wider != own)
        return follows

    def with_pairs(self, resources: Resources, pairs: IntGrid) -> Resources:
        """Enter the pairs in the table, without those that follow from others."""
        pairs = pairs[~self.share_a_place(pairs)]
        if not len(pairs):
            return resources
        pairs = distinct_pairs(*both_ways(pairs[~self.follow_from(pairs, pairs)]).T)
        first = pairs[:, 0].searchsorted(np.arange(len(self.held) + 1)).astype(np.int32)
        return resources.but(
            first=first,
            excluded=pairs[:, 1].copy(),
            widest=int(np.diff(first).max()),
            is_clear=self._clear_places(pairs),
        )

    def _clear_places(self, pairs: IntGrid) -> Flags:
        """Mark the places that exclude only what is on their own lane, between two junctions."""
        edges = distinct_pairs(*np.sort([self.tails, self.heads], axis=0))
        is_junction = np.bincount(edges.ravel(), minlength=self.vertices) > 2
        lanes = components(self.vertices, edges[~is_junction[edges].any(axis=1)], strong=False)
        lanes = np.where(is_junction, NONE, lanes)
        places, others = pairs[pairs[:, 0] < self.vertices].T
        is_foreign = is_junction[places] | (lanes[self.held[others]].max(axis=1) != lanes[places])
        is_clear = np.ones(self.vertices, np.uint8)
        is_clear[places[is_foreign]] = False
        return is_clear


def _touching(floor: _Numbering, geometry: bodies.Geometry, robot: Robot) -> IntGrid:
    """Return pairs of resources on which two bodies could overlap, from which all others follow."""
    if robot.width:
        bodies.check_crowding(geometry, robot, floor.map.name)
    areas = bodies.areas_of(geometry, robot) if robot.width else bodies.areas_of_points(geometry)
    places = int_range(len(geometry.points))
    owners = np.concatenate([places, floor.moves, floor.turns])  # of the areas
    twins = _twins(floor, geometry)
    near = bodies.near_pairs(areas, np.flatnonzero(owners <= twins[owners]))
    near = near[~floor.share_a_place(owners[near])]
    near = near[_height_gaps(floor, geometry, owners[near]) < max(robot.diameter, SAME_SPOT)]
    # Pairs of places go first, since what follows from those needs no test.
    found = _NO_PAIRS
    for place_count in (2, 1, 0):
        tested = near[(near < len(places)).sum(axis=1) == place_count]
        tested = tested[~floor.follow_from(owners[tested], found)]
        found = np.concatenate([found, owners[tested[bodies.overlap(areas, tested)]]])
    with_one_twin = np.column_stack([found[:, 0], twins[found[:, 1]]])
    return np.concatenate([found, twins[found], with_one_twin, twins[with_one_twin]])


def _twins(floor: _Numbering, geometry: bodies.Geometry) -> Ints:
    """Return for each resource the one that covers the same area, or else itself.

    Those are the two directions of a straight edge, so only one of them needs to be tested.
    """
    tails, heads, is_straight = geometry.tails, geometry.heads, geometry.is_straight
    back = find_edges(tails, heads, heads, tails)
    has_twin = (tails[back] == heads) & (heads[back] == tails) & is_straight & is_straight[back]
    twins = int_range(len(floor.held))
    twins[floor.moves[has_twin]] = floor.moves[back[has_twin]]
    return twins


def _height_gaps(floor: _Numbering, geometry: bodies.Geometry, pairs: IntGrid) -> Floats:
    """Return for each pair of resources by how much one lies wholly above the other."""
    ones, others = geometry.heights[floor.held[pairs.T]]
    return np.maximum(ones.min(axis=1) - others.max(axis=1), others.min(axis=1) - ones.max(axis=1))


def _near_along_edges(map: Graph, length: float) -> IntGrid:
    """Return the pairs of places between which a way is shorter than a robot, in any direction."""
    from scipy.sparse.csgraph import dijkstra  # slow to load

    assert map.measures is not None
    is_short = map.measures[:, 0] < length - SAME_SPOT
    if not is_short.any():
        return _NO_PAIRS
    places, edges = np.unique(map.edges[is_short], return_inverse=True)
    # SciPy may take a length of 0 for no edge.
    lengths = map.measures[is_short, 0].clip(1e-9)
    matrix = sparse_matrix(len(places), edges.reshape(-1, 2).astype(np.int32), lengths)
    pairs = []
    for first in range(0, len(places), _SOURCES_AT_ONCE):
        sources = np.arange(len(places))[first : first + _SOURCES_AT_ONCE]
        ways = dijkstra(matrix, directed=False, indices=sources, limit=length - SAME_SPOT)
        pairs.append(places[np.argwhere(np.isfinite(ways)) + np.array([first, 0])])
    return np.concatenate(pairs)
