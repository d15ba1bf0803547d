"""A graph's edges as the lines that a replay draws.

A *lane* leads from one of the user's vertices to the next, through any points that were added to
divide it. Both directions of a two-way edge are one lane, if they take the same way.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE
from hmapp.problem.maps.curves import Curve
from hmapp.problem.maps.drawing import Drawing, Points, is_in_metres
from hmapp.problem.maps.graph import Graph

# In units of the drawing: lines that are nearer than this to a vertex, or to each other, hide it.
_NEAR = 0.04
_LEAST_OVERLAP = 8 * _NEAR  # lanes that only cross or fork are near each other for less than this
# Past these numbers of lanes, and of lanes that pass a vertex, the rest are drawn where they lie.
_MOST_CHECKED, _MOST_SHIFTED = 50_000, 1000


@dataclass(frozen=True, kw_only=True)
class Lanes:
    sizes: NDArray[np.int64]  # how many points each lane has
    vertices: NDArray[np.int64]  # for each point in turn, its vertex, or NONE within a curve
    bends: Points  # where those without a vertex are
    is_two_way: NDArray[np.bool_]
    # By how many steps each is drawn to its right, so that it neither hides another lane nor seems
    # to stop at a vertex that it only passes.
    sides: NDArray[np.int64]

    def points(self, drawing: Drawing) -> Points:
        points = drawing.vertices[self.vertices]
        points[self.vertices == NONE] = self.bends
        return points


def lanes_of(graph: Graph, drawing: Drawing) -> Lanes:
    """Return the lanes that are drawn. They follow curves only in a drawing to scale."""
    own = graph.own_count
    edges = graph.edges
    curves = graph.curves if drawing.metre else {}
    is_plain = edges.max(axis=1) < own
    curved = np.array([*curves], np.int32).reshape(-1, 2)
    is_plain[graph.rows_of(curved)] = False
    is_plain[graph.rows_of(curved[graph.two_way[graph.rows_of(curved)], ::-1])] = False
    is_once = ~graph.two_way | (edges[:, 0] < edges[:, 1])
    plain = is_plain & is_once & drawing.shows(graph.places(edges))

    sizes, vertices, bends, is_two_way = [], [], [np.empty((0, 2))], []
    for chain in _chains(graph, edges[~is_plain & (edges[:, 0] < own)].tolist()):
        has_way_back = _is_two_way(graph, chain) if curves else _has_edge(graph, chain[1], chain[0])
        if has_way_back and chain[::-1] < chain:
            continue
        lane = chain[:1]
        for tail, head in itertools.pairwise(chain):
            if (curve := curves.get((tail, head))) is not None:
                bends.append(drawing.along(tail, curve)[1:-1])
                lane += [NONE] * len(bends[-1])
            lane.append(head)
        sizes.append(len(lane))
        vertices += lane
        is_two_way.append(has_way_back)
    lanes = Lanes(
        sizes=np.append(np.full(plain.sum(), 2), sizes).astype(np.int64),
        vertices=np.append(edges[plain], vertices).astype(np.int64),
        bends=np.vstack(bends),
        is_two_way=np.append(graph.two_way[plain], is_two_way).astype(bool),
        sides=np.zeros(plain.sum() + len(sizes), np.int64),
    )
    if is_in_metres(graph) and 0 < len(lanes.sizes) <= _MOST_CHECKED:
        return replace(lanes, sides=_sides(lanes, drawing, own))
    return lanes


def _chains(graph: Graph, first_edges: list[list[int]]) -> Iterator[list[int]]:
    """Follow each of these edges through added points, and yield the vertices on the way."""
    own = graph.own_count
    onward: dict[int, list[int]] = {}
    for tail, head in graph.edges[graph.edges[:, 0] >= own].tolist():
        onward.setdefault(tail, []).append(head)
    for chain in first_edges:
        while ahead := [head for head in onward.get(chain[-1], ()) if head != chain[-2]]:
            if len(chain) > len(graph.labels):
                break  # only a file that was edited has added points in a circle
            chain.append(ahead[0])
        yield chain


def _has_edge(graph: Graph, tail: int, head: int) -> bool:
    return bool(graph.joins(np.array([tail], np.int32), np.array([head], np.int32)))


def _is_two_way(graph: Graph, chain: list[int]) -> bool:
    """Whether the way back along a chain of vertices exists, and takes the same curve."""
    tail, head = chain[:2]
    if not _has_edge(graph, head, tail):
        return False
    there, back = graph.curves.get((tail, head)), graph.curves.get((head, tail))
    if there is None or back is None:
        return there is back
    return Curve(there).is_like(Curve(back[::-1]))


def _sides(lanes: Lanes, drawing: Drawing, own: int) -> NDArray[np.int64]:
    """Give the shorter lanes the places nearest to their true lines.

    Where two lanes lie on one line, one of them comes near a vertex that is not its own. So only
    such lanes are looked at.
    """
    import shapely  # slow to load

    count = len(lanes.sizes)
    points = lanes.points(drawing)
    lines = np.asarray(shapely.linestrings(points, indices=np.arange(count).repeat(lanes.sizes)))
    lasts = lanes.sizes.cumsum() - 1
    ends = np.column_stack([lasts + 1 - lanes.sizes, lasts])
    tree = shapely.STRtree(lines)
    places, near = tree.query(shapely.points(drawing.vertices[:own]), "dwithin", _NEAR)
    is_foreign = (lanes.vertices[ends[near]] != places[:, None]).all(axis=1)
    apart = np.linalg.norm(points[ends[near]] - drawing.vertices[places, None], axis=2)
    passing = set(near[(apart > 2 * _NEAR).all(axis=1)].tolist())
    suspects = np.unique(near[is_foreign])
    suspects = suspects[np.argsort(shapely.length(lines[suspects]), kind="stable")][:_MOST_SHIFTED]

    ways = np.diff(points[ends], axis=1)[:, 0]
    sides = np.zeros(count, np.int64)
    is_placed = np.ones(count, bool)
    is_placed[suspects] = False
    for lane in suspects.tolist():
        band = lines[lane].buffer(_NEAR)
        others = tree.query(band)
        others = others[is_placed[others]]
        others = others[shapely.length(shapely.intersection(lines[others], band)) > _LEAST_OVERLAP]
        # The right of a lane that leads the other way is this one's left.
        taken = set(np.where(ways[others] @ ways[lane] < 0, -sides[others], sides[others]).tolist())
        taken |= {0} if lane in passing else set()
        choices = (side for steps in itertools.count() for side in (steps, -steps))
        sides[lane] = next(side for side in choices if side not in taken)
        is_placed[lane] = True
    return sides
