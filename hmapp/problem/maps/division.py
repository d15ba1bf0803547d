"""Long edges divided by added points, so that robots can follow each other along them.

A *lane* is a one-way edge, or both directions of a two-way edge if they take the same way. Each is
cut into equal pieces that have room for a robot to turn. A curve is also cut at its corners, and
until each piece is nearly straight.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.problem.limits import MOST_VERTICES, check_graph_size
from hmapp.problem.maps.curves import Curve
from hmapp.problem.maps.graph import Graph, straight_lengths
from hmapp.problem.maps.name_order import by_name, natural_key, renumbered
from hmapp.problem.maps.rules import Block, Edge, Rules
from hmapp.problem.robot import GENTLE_BEND, Robot

_SHORTEST_PIECE = 1.0  # metres; shorter ones would cost time, and gain small robots little
_ROUNDING = 1e-4  # of a piece, by which an edge may fall short and still get that piece
_TOLERATED_STRAY = 0.02  # metres that a piece may always leave its chord by
_MOST_ADDED = 20_000  # points, roughly, unless the graph has more vertices of its own


class _Lanes(NamedTuple):
    """A graph's lanes. Each array has an entry for each."""

    rows: NDArray[np.int64]  # of its edge in the graph's `edges`
    back_rows: NDArray[np.int64]  # of the other direction, or again its own row if it has none
    spans: NDArray[np.float64]  # the metres to share out between pieces
    is_passthrough: NDArray[np.bool_]  # whether it leaves a vertex on which nobody may wait


@dataclass(frozen=True)
class _Division:
    """How one lane is cut."""

    rows: list[int]  # of its edge, and then of the other direction if it has one
    shares: NDArray[np.float64]  # of the lane, at each end of a piece, from 0 to 1
    parts: list[Curve]  # of its curve, one for each piece, or none if the lane is straight
    is_passthrough: bool


def divided(graph: Graph, robot: Robot) -> Graph:
    """Return the graph with its long edges and its curves divided. It must have all its lengths.

    The graph's vertices keep their numbers, and the new ones count as `added`. To divide the result
    again changes nothing.
    """
    lanes = _lanes(graph)
    piece = _piece_length(graph, lanes, robot)
    # A body that is this far off the chord still lies within its turning circle on the curve.
    stray = max((robot.diameter - robot.width) / 2, _TOLERATED_STRAY)
    pieces = np.where(lanes.is_passthrough, 0, lanes.spans / piece)
    is_curved = np.isin(lanes.rows, _rows_of(graph, graph.curves))
    divisions = []
    for lane in np.flatnonzero(is_curved | (pieces + _ROUNDING >= 2)):
        rows = _oriented(graph, int(lanes.rows[lane]), int(lanes.back_rows[lane]))
        is_passthrough = bool(lanes.is_passthrough[lane])
        if is_curved[lane]:
            curve = _curve_of(graph, rows[0])
            spots = _spots_on(curve, pieces[lane], stray)
            parts = [curve.part(start, end) for start, end in itertools.pairwise(spots)]
            if len(parts) > 1:
                divisions.append(_Division(rows, spots / curve.length, parts, is_passthrough))
        else:
            divisions.append(_Division(rows, _equal_shares(pieces[lane]), [], is_passthrough))
    return _with_divisions(graph, divisions) if divisions else graph


def _lanes(graph: Graph) -> _Lanes:
    assert graph.measures is not None
    rows = np.arange(len(graph.edges))
    back_rows = rows.copy()
    back_rows[graph.two_way] = graph.rows_of(graph.edges[graph.two_way, ::-1])
    spans = graph.measures[:, 0].copy()
    if graph.coordinates is not None:
        ways = straight_lengths(graph.coordinates, graph.edges)
        for row in _rows_of(graph, graph.curves):
            curve = _curve_of(graph, row)
            ways[row] = max(ways[row], curve.length)
            back = back_rows[row]
            if back != row and not curve.is_like(Curve(_curve_of(graph, back).rows[::-1])):
                back_rows[[row, back]] = row, back
        spans = np.minimum(spans, ways)
    leaves_passthrough = np.isin(graph.edges[:, 0], [*graph.rules.passthrough])
    rows = rows[rows <= back_rows]
    back_rows = back_rows[rows]
    return _Lanes(
        rows=rows,
        back_rows=back_rows,
        spans=np.minimum(spans[rows], spans[back_rows]),
        is_passthrough=leaves_passthrough[rows] | leaves_passthrough[back_rows],
    )


def _rows_of(graph: Graph, edges: Iterable[Edge]) -> NDArray[np.int64]:
    return graph.rows_of(np.array([*edges], np.int32).reshape(-1, 2))


def _curve_of(graph: Graph, row: int) -> Curve:
    assert graph.coordinates is not None
    tail, head = graph.edges[row].tolist()
    return Curve(graph.curves.get((tail, head), graph.coordinates[[tail, head], :2]))


def _piece_length(graph: Graph, lanes: _Lanes, robot: Robot) -> float:
    """Return the least metres of a piece, which are more where too many points would be added.

    It goes by figures that division leaves as they are, so a divided graph gets the same answer.
    """
    own_vertices = graph.own_count
    own_lanes = max(len(lanes.rows) - graph.added, 1)  # each added point adds one lane
    most_added = min(max(_MOST_ADDED, own_vertices), MOST_VERTICES - own_vertices)
    metres = float(lanes.spans[~lanes.is_passthrough].sum())
    return max(robot.diameter, _SHORTEST_PIECE, metres / (own_lanes + most_added))


def _oriented(graph: Graph, row: int, back_row: int) -> list[int]:
    """Return a lane's rows. That of a two-way lane's first direction goes by the ends' names."""
    return sorted({row, back_row}, key=lambda each: natural_key(graph.names[graph.edges[each, 0]]))


def _equal_shares(pieces: float) -> NDArray[np.float64]:
    """Return the shares of a way at the ends of its pieces, if it has room for that many."""
    return np.linspace(0, 1, max(math.floor(pieces + _ROUNDING), 1) + 1)


def _spots_on(curve: Curve, pieces: float, stray: float) -> NDArray[np.float64]:
    """Return the metres along the curve at the ends of its pieces, if it has room for that many.

    A corner gets a point, since a robot has to turn there. Elsewhere, pieces meet without a bend.
    """
    spots = [0.0]
    if curve.length:
        for start, end in itertools.pairwise([0, *curve.corners(GENTLE_BEND), curve.length]):
            shares = _equal_shares(pieces * (end - start) / curve.length)
            cuts = [curve.off_bends(start + share * (end - start)) for share in shares[1:-1]]
            for cut in [*cuts, end]:
                spots += _halved(curve, spots[-1], cut, stray)
    return np.array(spots)


def _halved(curve: Curve, start: float, end: float, stray: float) -> list[float]:
    """Halve a part of the curve until no piece strays too far. Return the end of each piece."""
    if curve.part(start, end).stray <= stray or math.isclose(start, end):
        return [end]
    middle = curve.off_bends((start + end) / 2)
    return _halved(curve, start, middle, stray) + _halved(curve, middle, end, stray)


def _with_divisions(graph: Graph, divisions: list[_Division]) -> Graph:
    """Add the points of each division, and put its pieces in the place of its edges."""
    assert graph.measures is not None
    # In this order, the same point gives way in any file if two would get the same name.
    divisions.sort(key=lambda each: [graph.names[end] for end in graph.edges[each.rows[0]]])
    total = len(graph.labels) + sum(len(each.shares) - 2 for each in divisions)
    check_graph_size(total, len(graph.edges), f"with its long edges divided, {graph.name} as ")
    names: dict[str, None] = {}
    chains: dict[Edge, list[int]] = {}  # the vertices that each divided edge now leads through
    curves = dict(graph.curves)
    passthrough = set(graph.rules.passthrough)
    is_whole = np.ones(len(graph.edges), bool)
    is_whole[[row for each in divisions for row in each.rows]] = False
    edges = [graph.edges[is_whole]]
    measures = [graph.measures[is_whole]]
    for division in divisions:
        tail, head = graph.edges[division.rows[0]].tolist()
        first = len(graph.labels) + len(names)
        points = range(first, first + len(division.shares) - 2)
        _name_points(graph, (tail, head), len(points), names)
        if division.is_passthrough:
            passthrough.update(points)
        for row, direction in zip(division.rows, (1, -1), strict=False):
            chain = [tail, *points, head][::direction]
            chains[chain[0], chain[-1]] = chain
            pieces = [*itertools.pairwise(chain)]
            edges.append(np.array(pieces, np.int32))
            measures.append(np.tile(graph.measures[row], (len(pieces), 1)))
            measures[-1][:, 0] *= np.diff(division.shares)[::direction]
            curves.pop((chain[0], chain[-1]), None)
            for piece, part in zip(pieces, division.parts[::direction], strict=False):
                if len(part.rows) > 2:
                    curves[piece] = part.rows[::direction]
    unsorted = replace(
        graph,
        labels=(*graph.labels, *names),
        edges=np.concatenate(edges),
        coordinates=_with_points(graph, divisions),
        measures=np.concatenate(measures),
        rules=_divided_rules(replace(graph.rules, passthrough=frozenset(passthrough)), chains),
        curves=curves,
        added=graph.added + len(names),
    )
    old = len(graph.labels)
    return renumbered(unsorted, [*range(old), *by_name(unsorted, range(old, total))])


def _name_points(graph: Graph, edge: Edge, count: int, names: dict[str, None]) -> None:
    """Add to `names` those of an edge's points, such as `dock to gate 1/4`."""
    tail, head = (graph.names[end] for end in edge)
    for number in range(1, count + 1):
        name = f"{tail} to {head} {number}/{count + 1}"
        while name in names or graph.has(name):
            name += "+"
        names[name] = None


def _with_points(graph: Graph, divisions: Sequence[_Division]) -> NDArray[np.float64] | None:
    """Return the graph's coordinates, followed by those of the added points."""
    if graph.coordinates is None:
        return None
    coordinates = [graph.coordinates]
    for division in divisions:
        tail, head = graph.coordinates[graph.edges[division.rows[0]]]
        points = tail + division.shares[1:-1, None] * (head - tail)
        if division.parts:
            points[:, :2] = [part.rows[0] for part in division.parts[1:]]
        coordinates.append(points)
    return np.concatenate(coordinates)


def _divided_rules(rules: Rules, chains: Mapping[Edge, list[int]]) -> Rules:
    """Pass the rules of each divided edge on to its pieces. `chains` has the vertices along it."""

    def pieces(edges: Iterable[Edge]) -> frozenset[Edge]:
        return frozenset(
            piece for edge in edges for piece in itertools.pairwise(chains.get(edge, edge))
        )

    leaving = defaultdict(list)
    for tail, head in chains:
        leaving[tail].append(head)
    blocks = {}
    for name, block in rules.blocks.items():
        # Between two of its vertices, a robot holds one of them, and so never leaves the block.
        inside = [(t, h) for t in block.vertices for h in leaving[t] if h in block.vertices]
        points = [point for edge in [*block.edges, *inside] for point in chains.get(edge, ())[1:-1]]
        blocks[name] = Block(block.vertices.union(points), pieces(block.edges))
    return replace(
        rules,
        blocks=blocks,
        only_empty=pieces(rules.only_empty),
        only_loaded=pieces(rules.only_loaded),
    )
