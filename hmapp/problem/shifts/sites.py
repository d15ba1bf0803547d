"""The places and edges that robots use, laid out as straight segments for the check of bodies."""

import math

import numpy as np
from numpy.typing import NDArray

from hmapp.problem.maps.graph import Edges, Graph, Map
from hmapp.problem.maps.metres import SAME_SPOT, points_of
from hmapp.problem.shifts.rectangles import Sites

# A ramp is cut so that a segment rises by at most this share of a robot's diameter, but into no
# more than so many segments.
_MOST_RISE, _MOST_SEGMENTS = 0.05, 200

Points = NDArray[np.float64]  # rows of an (x, y, z)


def sites_of(map: Map, ends: Edges, diameter: float) -> Sites:
    """Lay out a site for each row of `ends`, which has an edge's two vertices or a place twice."""
    points = np.zeros((len(ends), 2, 3))
    points[..., :2] = points_of(map, ends)
    curves = map.curves if isinstance(map, Graph) else {}
    if isinstance(map, Graph) and map.coordinates is not None and map.coordinates.shape[1] > 2:
        points[..., 2] = map.coordinates[ends, 2]
    is_plain = points[:, 0, 2] == points[:, 1, 2]
    if curves:
        is_plain &= [(tail, head) not in curves for tail, head in ends.tolist()]
    owners = [np.flatnonzero(is_plain)]
    segments = [points[is_plain]]
    for site in np.flatnonzero(~is_plain):
        curve = curves.get(tuple(ends[site].tolist()), points[site, :, :2])
        low, high = points[site, :, 2]
        line = _line(curve, low, high, diameter)
        owners.append(np.full(len(line) - 1, site))
        segments.append(np.stack([line[:-1], line[1:]], axis=1))
    order = np.concatenate(owners).argsort(kind="stable")
    return _sites(ends, np.concatenate(owners)[order], np.concatenate(segments)[order])


def _line(curve: NDArray[np.float64], low: float, high: float, diameter: float) -> Points:
    """Return points along rows of an (x, y), with a height that changes evenly on the way."""
    along = np.append(0, np.hypot(*np.diff(curve, axis=0).T).cumsum())
    known = along / along[-1] if along[-1] else np.linspace(0, 1, len(curve))
    cuts = min(math.ceil(abs(high - low) / (_MOST_RISE * diameter)), _MOST_SEGMENTS)
    shares = np.union1d(known, np.linspace(0, 1, cuts + 1))
    x, y = (np.interp(shares, known, column) for column in curve.T)
    return np.column_stack([x, y, low + shares * (high - low)])


def _sites(ends: Edges, owners: NDArray[np.intp], segments: NDArray[np.float64]) -> Sites:
    """`segments` is indexed by the segment, its end and the axis."""
    firsts = owners.searchsorted(np.arange(len(ends) + 1))
    least = np.minimum.reduceat(segments.min(axis=1), firsts[:-1]).T.copy()
    most = np.maximum.reduceat(segments.max(axis=1), firsts[:-1]).T.copy()
    x, y, z = segments.mean(axis=1).T.copy()
    dx, dy, dz = (segments[:, 1] - segments[:, 0]).T
    lengths = np.hypot(dx, dy)
    # A scrap of a curve has no heading to speak of, and its neighbours cover it.
    is_scrap = (lengths <= SAME_SPOT) & (
        np.maximum.reduceat(lengths, firsts[:-1])[owners] > SAME_SPOT
    )
    if is_scrap.any():
        return _sites(ends, owners[~is_scrap], segments[~is_scrap])
    headings = np.arctan2(dy, dx)
    return Sites(
        tails=ends[:, 0].astype(np.int32),
        heads=ends[:, 1].astype(np.int32),
        firsts=firsts.astype(np.int32),
        left=least[0],
        right=most[0],
        low=least[1],
        high=most[1],
        owners=owners.astype(np.int32),
        x=x,
        y=y,
        z=z,
        cosines=np.cos(headings),
        sines=np.sin(headings),
        reaches=np.where(lengths > SAME_SPOT, lengths / 2, 0),
        rises=abs(dz) / 2,
    )
