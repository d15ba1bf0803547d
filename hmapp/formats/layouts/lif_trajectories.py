"""A trajectory in the Layout Interchange Format, which gives it as a NURBS curve."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.formats.json_files import JsonObject
from hmapp.problem.maps.curves import LARGEST_GAP, Curve

_SAMPLES = 64  # between two knots
_NEAR_AN_END = 0.05  # of the step between samples; one more there gives the heading at that end


def read_trajectory(trajectory: JsonObject, start: Sequence[float], end: Sequence[float]) -> Curve:
    """Return the curve, leading from near the point `start` to near the point `end`.

    A curve that cannot be evaluated, or that does not join the two points, is refused.
    """
    drawn = Curve(_points_along(trajectory))
    curve = drawn.leading_from(start, end)  # Some editors give both directions the same curve.
    if max(curve.gaps(start, end)) > LARGEST_GAP:
        raise _refusal(
            trajectory,
            f"it runs from {_shown(drawn.rows[0])} to {_shown(drawn.rows[-1])}, "
            f"but its nodes are at {_shown(start)} and {_shown(end)}",
        )
    return curve


def _points_along(trajectory: JsonObject) -> NDArray[np.float64]:
    """Return an (x, y) for each of many points on the curve, from one end to the other."""
    from scipy.interpolate import BSpline  # slow to load

    controls = trajectory.parts("controlPoints")
    degree = _degree(trajectory, len(controls))
    knots = _knots(trajectory, len(controls), degree)
    weights = np.array([each.number("weight", 1) for each in controls])
    if weights.min() < 0:
        raise _refusal(trajectory, f"a weight of {weights.min():g} is negative")
    # A NURBS is a B-spline of the weighted points, divided by one of the weights.
    points = np.array([(each.number("x"), each.number("y"), 1) for each in controls])
    with np.errstate(all="ignore"):
        curve = BSpline(knots, points * weights[:, None], degree)
        samples = curve(_parameters(knots[degree:-degree], degree))
        along = samples[:, :2] / samples[:, 2:]
    if not np.isfinite(along).all():
        raise _refusal(trajectory, "its weights and knots leave a part of it undefined")
    return along


def _parameters(knots: NDArray[np.float64], degree: int) -> NDArray[np.float64]:
    """Return where to sample a curve, which runs from the first of these knots to the last."""
    if degree == 1:  # It is straight between them.
        return np.unique(knots)
    even = np.unique(np.linspace(knots[:-1], knots[1:], _SAMPLES))
    near_ends = even[[0, -1]] + _NEAR_AN_END * (even[[1, -2]] - even[[0, -1]])
    return np.union1d(even, near_ends)


def _degree(trajectory: JsonObject, controls: int) -> int:
    degree = trajectory.number("degree", 1)
    if degree < 1 or degree % 1:
        raise _refusal(trajectory, f"its degree must be a whole number from 1, not {degree:g}")
    if controls <= degree:
        fault = f"a degree of {degree:g} needs {degree + 1:g} controlPoints, and it has {controls}"
        raise _refusal(trajectory, fault)
    return int(degree)


def _knots(trajectory: JsonObject, controls: int, degree: int) -> NDArray[np.float64]:
    knots = np.array([each.number("knotVector") for each in trajectory.each("knotVector")])
    if len(knots) != controls + degree + 1:
        raise _refusal(
            trajectory,
            f"{controls} controlPoints of degree {degree} need a knotVector of "
            f"{controls + degree + 1} numbers, and it has {len(knots)}",
        )
    if (np.diff(knots) < 0).any() or knots[degree] == knots[controls]:
        raise _refusal(trajectory, "its knotVector must rise")
    return knots


def _refusal(trajectory: JsonObject, cause: str) -> InputError:
    return InputError(f"{trajectory.path}: the trajectory cannot be evaluated: {cause}")


def _shown(point: Sequence[float]) -> str:
    return f"({point[0]:g}, {point[1]:g})"
