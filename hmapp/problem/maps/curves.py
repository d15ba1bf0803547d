"""The way that an edge takes across the floor, as a line through many points."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Point = Sequence[float] | NDArray[np.float64]

LARGEST_GAP = 0.25  # metres between a curve's end and its vertex, which editors draw by hand
_STRAIGHT = 1e-6  # metres by which a straight line may seem longer than its chord
_SAME_POINT = 1e-5  # metres; a shorter segment has no heading to speak of
_SAME_WAY = 0.01  # metres by which two curves may differ and still be the same lane
_COMPARED_POINTS = 65
_PAST_A_BEND = 1e-3  # metres


class Curve:
    """Straight segments through rows of an (x, y). A spot on it is given in metres along it."""

    def __init__(self, rows: NDArray[np.float64]) -> None:
        points = rows[:, 0] + 1j * rows[:, 1]
        is_new = np.append(True, abs(np.diff(points)) > _SAME_POINT)
        inner = points[is_new][1:-1]
        self._points = np.concatenate([points[:1], inner, points[-1:]])
        self._along = np.append(0, abs(np.diff(self._points)).cumsum())

    @property
    def length(self) -> float:
        return float(self._along[-1])

    @cached_property
    def rows(self) -> NDArray[np.float64]:
        """The (x, y) of its points, without any that repeats the one before."""
        return np.column_stack([self._points.real, self._points.imag])

    def gaps(self, tail: Point, head: Point) -> tuple[float, float]:
        """Return the metres from its start to `tail`, and from its end to `head`."""
        return math.dist(self.rows[0], tail), math.dist(self.rows[-1], head)

    def leading_from(self, tail: Point, head: Point) -> "Curve":
        """Return the curve or its reverse, whichever comes nearer to leading from tail to head."""
        return min(self, Curve(self.rows[::-1]), key=lambda curve: max(curve.gaps(tail, head)))

    def fitted(self, tail: Point, head: Point) -> NDArray[np.float64] | None:
        """Return its rows with its ends moved onto these points, or None if it is straight.

        All of it moves a little, since a short step to an end would point any way.
        """
        shares = (self._along / (self.length or 1))[:, None]
        rows = self.rows + (1 - shares) * (tail - self.rows[0]) + shares * (head - self.rows[-1])
        rows[[0, -1]] = np.array([tail, head])
        return rows if Curve(rows).length > math.dist(tail, head) + _STRAIGHT else None

    def part(self, start: float, end: float) -> "Curve":
        """Return the curve between two spots."""
        inside = self._along[self._along.searchsorted(start) : self._along.searchsorted(end)]
        points = self._at(np.concatenate([[start], inside, [end]]))
        return Curve(np.column_stack([points.real, points.imag]))

    def _at(self, spots: NDArray[np.float64]) -> NDArray[np.complex128]:
        return np.interp(spots, self._along, self._points)

    @property
    def stray(self) -> float:
        """The most metres by which it leaves its chord, the straight line between its ends."""
        offsets = self._points - self._points[0]
        chord = offsets[-1]
        nearest = (offsets / chord).real.clip(0, 1) * chord if abs(chord) > _SAME_POINT else 0
        return float(abs(offsets - nearest).max())

    def corners(self, angle: float) -> list[float]:
        """Return the spots at which it bends by more than that many radians at once."""
        ways = np.diff(self._points)
        bends = abs(np.angle(ways[1:] * ways[:-1].conj()))
        return [*map(float, self._along[1:-1][bends > angle])]

    def off_bends(self, spot: float) -> float:
        """Return the spot, or one just past it if two segments meet there.

        The two parts of a curve that is cut within a segment have the same heading at the cut.
        """
        nearest = int(abs(self._along - spot).argmin())
        if not 0 < nearest < len(self._along) - 1:
            return spot
        before, bend, after = self._along[nearest - 1 : nearest + 2]
        margin = min(_PAST_A_BEND, (bend - before) / 2, (after - bend) / 2)
        return float(bend + margin) if abs(spot - bend) < margin else spot

    def is_like(self, other: "Curve") -> bool:
        """Whether both take the same way in the same direction, whatever their points."""
        shares = np.linspace(0, 1, _COMPARED_POINTS)
        gaps = abs(self._at(shares * self.length) - other._at(shares * other.length))
        return gaps.max() <= _SAME_WAY and math.isclose(self.length, other.length, abs_tol=0.1)
