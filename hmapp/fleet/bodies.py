"""The areas that a robot's body covers on each place, move and turn, and which of them overlap.

Each area is a *core* that is widened by a *margin*. A robot that drives straight covers a
rectangle. One that stands may point along any edge of its place, so it covers the hull of several.
One that turns covers a circle, which is a point with a margin. On a curve it counts as that too.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import LimitError
from hmapp.jit.arrays import Floats, IntGrid, Ints
from hmapp.problem.robot import GENTLE_BEND, Robot

Points = NDArray[np.complex128]
Cores = NDArray[np.object_]  # shapely's geometries

_SLACK = 1e-4  # metres that are taken off all round, so that bodies may just touch
# A robot that takes little time to turn really steers round the corner as it drives. So it gets as
# much leeway there as it drives in `_STEERING`.
_QUICK_TURN = 1.0  # seconds
_STEERING = 0.06  # seconds
_MOST_NEAR_PLACES = 1_000_000  # pairs; each takes some dozen tests of areas


class Geometry(NamedTuple):
    """A floor's geometry. Each edge is listed once for each direction that it has."""

    points: Points  # per vertex
    heights: Floats  # per vertex
    # Per edge:
    tails: Ints
    heads: Ints
    headings: Points  # two, as `end_headings` gives them
    curves: dict[int, Floats]  # by edge, unless it is straight: rows of an (x, y)

    @property
    def is_straight(self) -> NDArray[np.bool_]:
        """For each edge, whether it is no curve and has a heading."""
        is_straight = self.headings[:, 0] != 0
        is_straight[[*self.curves]] = False
        return is_straight


class Areas(NamedTuple):
    """Those of the places, then those of the edges, and then those of the turns on the places."""

    cores: Cores
    margins: Floats
    leeways: Floats  # more margin for a turn, but not against another turn


def areas_of(geometry: Geometry, robot: Robot) -> Areas:
    import shapely  # slow to load

    # This leads from the centre of a robot that points east to one of its front corners.
    half = complex(robot.length / 2 - _SLACK, robot.width / 2 - _SLACK)
    leeway = min(_STEERING * robot.speed, (robot.diameter - robot.length) / 2)
    points, tails, heads, is_straight = (
        geometry.points,
        geometry.tails,
        geometry.heads,
        geometry.is_straight,
    )
    spots = shapely.points(_as_xy(points))

    corners = _rectangles(points[tails], points[heads], geometry.headings[:, 0], half)
    sweeps = np.where(is_straight, shapely.polygons(_as_xy(corners)), spots[tails])
    for edge, curve in geometry.curves.items():
        sweeps[edge] = shapely.LineString(curve)

    stands = _standing(geometry, half, leeway)
    has_any_heading = shapely.is_missing(stands)
    has_any_heading[tails[~is_straight]] = has_any_heading[heads[~is_straight]] = True
    stands[has_any_heading] = spots[has_any_heading]

    is_round = np.concatenate([has_any_heading, ~is_straight, np.ones(len(spots), bool)])
    leeways = np.zeros(len(is_round))
    leeways[-len(spots) :] = leeway if robot.turn_time < _QUICK_TURN else 0
    margins = is_round * (robot.diameter / 2 - _SLACK)
    return Areas(np.concatenate([stands, sweeps, spots]), margins, leeways)


def _standing(geometry: Geometry, half: complex, leeway: float) -> Cores:
    """Return for each place the hull of a body along its straight edges, and through gentle bends.

    A place without such an edge has None.
    """
    import shapely

    straight = np.flatnonzero(geometry.is_straight)
    ways = geometry.headings[:, 0]
    entries, angles = _gentle_bends(geometry, straight)
    bends = geometry.heads[entries]
    # In a bend the corners move on arcs. The body halfway round is enlarged to cover those.
    halfway = ways[entries] * np.exp(0.5j * angles) / np.cos(angles / 2)
    poses = [
        (geometry.tails[straight], ways[straight], half),
        (geometry.heads[straight], ways[straight], half),
        (bends, halfway, half + leeway),
    ]
    places = np.concatenate([places for places, _, _ in poses])
    corners = np.concatenate(
        [
            _rectangles(geometry.points[at], geometry.points[at], way, size)
            for at, way, size in poses
        ]
    )
    order = places.argsort()
    hulls = np.full(len(geometry.points), None)
    if len(order):
        listed = _as_xy(corners[order].ravel())
        shapely.linestrings(listed, indices=places[order].repeat(4), out=hulls)
    return np.asarray(shapely.convex_hull(hulls))


def _gentle_bends(geometry: Geometry, edges: NDArray[np.intp]) -> tuple[NDArray[np.intp], Floats]:
    """Find where one of these edges follows another at a gentle bend: the first, and the angle."""
    by_tail = edges[geometry.tails[edges].argsort(kind="stable")]
    firsts = geometry.tails[by_tail].searchsorted(geometry.heads[edges], "left")
    lasts = geometry.tails[by_tail].searchsorted(geometry.heads[edges], "right")
    counts = lasts - firsts
    entries = edges.repeat(counts)
    # Each edge is paired with all of `by_tail` from its first to its last.
    exits = by_tail[np.arange(counts.sum()) + (lasts - counts.cumsum()).repeat(counts)]
    angles = np.angle(geometry.headings[exits, 0] / geometry.headings[entries, 0])
    is_gentle = (abs(angles) <= GENTLE_BEND) & (abs(angles) > _SLACK / 10)
    return entries[is_gentle], angles[is_gentle]


def _rectangles(starts: Points, ends: Points, ways: Points, half: complex) -> Points:
    """Return the corners of what a body sweeps. `half` leads from its centre to a front corner."""
    left, right = ways * half, ways * half.conjugate()
    return np.column_stack([ends + left, ends + right, starts - left, starts - right])


def _as_xy(points: Any) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def near_pairs(areas: Areas, chosen: NDArray[np.intp]) -> IntGrid:
    """Return the pairs of the chosen areas whose bounding boxes overlap, each in one order."""
    import shapely

    widening = np.outer([-1, -1, 1, 1], (areas.margins + areas.leeways)[chosen])
    boxes = shapely.box(*(shapely.bounds(areas.cores[chosen]).T + widening))
    pairs = shapely.STRtree(boxes).query(boxes).T
    return chosen[pairs[pairs[:, 0] < pairs[:, 1]]].astype(np.int32)


def overlap(areas: Areas, pairs: IntGrid) -> NDArray[np.bool_]:
    """Say for each pair of areas whether the two overlap."""
    import shapely

    ones, others = areas.cores[pairs.T]
    shapely.prepare(ones)
    # The difference of the two leeways is that of a turn, and 0 if both are turns.
    reach = areas.margins[pairs].sum(axis=1) + np.ptp(areas.leeways[pairs], axis=1)
    found = np.asarray(shapely.intersects(ones, others))
    rest = ~found & (reach > 0)
    found[rest] = shapely.dwithin(ones[rest], others[rest], reach[rest])
    return found


def areas_of_points(geometry: Geometry) -> Areas:
    """Return the areas of robots without a size, which overlap however the floor is scaled."""
    import shapely

    spots = shapely.points(_as_xy(geometry.points))
    ends = geometry.points[np.column_stack([geometry.tails, geometry.heads])]
    lines = np.where(geometry.is_straight, shapely.linestrings(_as_xy(ends)), spots[geometry.tails])
    for edge, curve in geometry.curves.items():
        lines[edge] = shapely.LineString(curve)
    cores = np.concatenate([spots, lines, spots])
    return Areas(cores, np.zeros(len(cores)), np.zeros(len(cores)))


def check_crowding(geometry: Geometry, robot: Robot, name: str) -> None:
    """Refuse a floor whose places are so dense that the table would take minutes and gigabytes."""
    from scipy.spatial import KDTree  # slow to load

    tree = KDTree(np.column_stack([_as_xy(geometry.points), geometry.heights]))
    pairs = (tree.count_neighbors(tree, robot.diameter) - tree.n) // 2
    if pairs > _MOST_NEAR_PLACES:
        raise LimitError(
            f"on {name}, a robot of {robot.length:g} x {robot.width:g} m covers about "
            f"{2 * pairs // tree.n:,} places at once. That makes {pairs:,} pairs of places that "
            f"are too near, past the limit of {_MOST_NEAR_PLACES:,}. Use a coarser map, or check "
            "that its coordinates or its cell_size are metres"
        )
