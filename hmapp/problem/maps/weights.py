"""A guidance graph (Zhang et al. 2024): a weight for each move of a map, and for each wait.

Only the ratios of a user's weights matter. They are scaled so that the *usual move* costs one step.
That is the median, over the places, of the cheapest move from each.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError, LimitError
from hmapp.problem.maps.graph import Edges, Graph, Map
from hmapp.problem.maps.grid import STEPS, Grid, headings_of

MOST_WEIGHT = 31  # steps; a dearer move would be out of the reach of the searches' bucket queue

Weights = NDArray[np.float64]

_WAIT = len(STEPS)  # its place on the last axis of a grid's array, after the four directions


class ListedMove(NamedTuple):
    tail: int  # the index of a place
    head: int  # the same as the tail, for a wait
    weight: float
    origin: str  # where it was given, for a message


@dataclass(frozen=True, eq=False)
class MoveWeights:
    """Weights in steps."""

    map: Map
    edges: Edges  # those of the map
    of_edge: Weights
    of_wait: Weights  # by the index of a place; a quarter turn there costs the same

    def between(self, tails: NDArray[np.integer], heads: NDArray[np.integer]) -> Weights:
        """Return the weight of each move or wait between the places with these indices."""
        rows, is_edge = _find(self.edges, tails, heads)
        weights = self.of_wait.take(tails, mode="clip")
        weights[is_edge] = self.of_edge[rows[is_edge]]
        return weights

    def moves_and_waits(self) -> tuple[Edges, Weights]:
        """List all the moves, and all the waits, which are scaled with them when they are read."""
        places = np.flatnonzero(self.map.free)
        ends = np.concatenate([self.edges, np.column_stack([places, places])])
        return ends.astype(np.int32), np.concatenate([self.of_edge, self.of_wait[places]])

    def as_array(self) -> Weights:
        """Return the array that `weights_of_array` reads. It has 1 where there is no move."""
        map = self.map
        if isinstance(map, Graph):
            matrix = np.ones((len(map.labels), len(map.labels)))
            matrix[*self.edges.T] = self.of_edge
            np.fill_diagonal(matrix, self.of_wait)
            return matrix
        rows = np.ones((map.free.size, _WAIT + 1))
        rows[self.edges[:, 0], _directions(map, self.edges)] = self.of_edge
        rows[:, _WAIT] = self.of_wait
        return rows.reshape(map.height, map.width, -1)


def weights_of_array(map: Map, given: Any, source: str) -> MoveWeights:
    """Read an array. Its entries for moves that the map lacks may hold anything.

    On a grid it is indexed [y, x, direction]: east, south, west, north, and perhaps the wait. On a
    graph it is indexed [from, to], and a 0 on its diagonal stands for the usual wait.
    """
    try:
        array = np.asarray(given)
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{source} is no array of numbers: {error}") from None
    if array.dtype.kind not in "iuf":
        raise InputError(f"{source} must be an array of numbers, not of {array.dtype}")
    edges = map.edges
    if isinstance(map, Graph):
        _check_shape(array, [(len(map.labels),) * 2], "[from, to]", map, source)
        of_edge = array[*edges.T]
        waiting = np.flatnonzero(array.diagonal())
        of_wait = array.diagonal()[waiting]
    else:
        shapes = [(map.height, map.width, depth) for depth in (_WAIT, _WAIT + 1)]
        _check_shape(array, shapes, "[y, x, direction]", map, source)
        rows = array.reshape(map.free.size, -1)
        of_edge = rows[edges[:, 0], _directions(map, edges)]
        waiting = np.flatnonzero(map.free.ravel() & (rows.shape[1] > _WAIT))
        of_wait = rows[waiting, -1]
    ends = np.concatenate([edges, np.column_stack([waiting, waiting])])
    return _scaled(map, edges, ends, np.concatenate([of_edge, of_wait]).astype(float), source)


def weights_of_mapping(map: Map, given: Mapping[Any, Any], source: str) -> MoveWeights:
    """Read a mapping from pairs of places, which are cells (x, y) or a graph's nodes."""
    moves = []
    for key, weight in given.items():
        if not (isinstance(key, tuple) and len(key) == 2):
            raise InputError(f"each key of {source} must be a pair (from, to), not {key!r:.60}")
        if isinstance(weight, bool) or not isinstance(weight, Real):
            raise InputError(f"{source} must have a number for {key!r:.60}, not {weight!r:.60}")
        tail, head = (_index_of(map, place, f"in {source}, the place") for place in key)
        is_vast = isinstance(weight, int) and weight.bit_length() > 1000  # no float holds it
        moves.append(ListedMove(tail, head, math.inf if is_vast else float(weight), source))
    return weights_of_moves(map, moves, source)


def weights_of_moves(map: Map, moves: Iterable[ListedMove], source: str) -> MoveWeights:
    """Read a list of moves and waits. A move that is not listed has the weight 1."""
    by_ends: dict[tuple[int, int], ListedMove] = {}
    for move in moves:
        earlier = by_ends.setdefault((move.tail, move.head), move)
        if earlier is not move and earlier.weight != move.weight:
            fault = f"{_show(map, move.tail, move.head)} already has the weight {earlier.weight:g}"
            raise InputError(f"{move.origin}: {fault}")
    edges = map.edges
    listed = [*by_ends.values()]
    ends = np.array([*by_ends], np.int32).reshape(-1, 2)
    is_possible = _find(edges, *ends.T)[1] | (ends[:, 0] == ends[:, 1])
    if not is_possible.all():
        move = listed[is_possible.argmin()]
        raise InputError(f"{move.origin}: {map.name} lacks {_show(map, move.tail, move.head)}")
    weights = np.array([move.weight for move in listed], float)
    return _scaled(map, edges, ends, weights, source, [move.origin for move in listed])


def _scaled(
    map: Map,
    edges: Edges,
    ends: Edges,
    weights: Weights,
    source: str,
    origins: list[str] | None = None,
) -> MoveWeights:
    """Check the weights of the moves and waits between these ends, and turn them into steps."""

    def describe(row: int) -> str:
        origin = origins[row] if origins else source
        return f"{origin}: {_show(map, *ends[row])} has the weight {weights[row]:g}"

    if not (is_usable := np.isfinite(weights) & (weights > 0)).all():
        raise InputError(f"{describe(int(is_usable.argmin()))}, but it must be finite and over 0")
    rows, is_edge = _find(edges, *ends.T)
    of_edge = np.ones(len(edges))
    of_edge[rows[is_edge]] = weights[is_edge]
    usual = _usual_weight(edges, of_edge)
    limit = f"past the limit of {MOST_WEIGHT} times the usual move, which has {usual:g}"
    if (is_past := weights > MOST_WEIGHT * usual).any():
        raise LimitError(f"{describe(int(is_past.argmax()))}, {limit}")
    if (of_edge > MOST_WEIGHT * usual).any():
        raise LimitError(f"{source}: the moves that it leaves out have the weight 1, {limit}")
    of_wait = np.ones(map.free.size)
    of_wait[ends[~is_edge, 0]] = weights[~is_edge] / usual
    return MoveWeights(map, edges, of_edge / usual, of_wait)


def _usual_weight(edges: Edges, of_edge: Weights) -> float:
    if not len(edges):
        return 1.0
    firsts = np.flatnonzero(np.diff(edges[:, 0], prepend=-1))
    cheapest = np.sort(np.minimum.reduceat(of_edge, firsts))
    return float(cheapest[len(cheapest) // 2])


def _find(
    edges: Edges, tails: NDArray[np.integer], heads: NDArray[np.integer]
) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Return the row that each pair has among the sorted edges, and whether it has one at all."""
    keys = edges[:, 0].astype(np.int64) << 32 | edges[:, 1]
    keys = np.append(keys, np.iinfo(np.int64).max)  # so that every search ends on one
    wanted = tails.astype(np.int64) << 32 | heads
    rows = keys.searchsorted(wanted)
    return rows, keys[rows] == wanted


def _directions(grid: Grid, edges: Edges) -> NDArray[np.int64]:
    return headings_of(grid.places(edges[:, 1]) - grid.places(edges[:, 0]))


def _check_shape(
    array: NDArray[Any], shapes: list[Any], indices: str, map: Map, source: str
) -> None:
    if array.shape not in shapes:
        wanted = f"{' or '.join(str(shape) for shape in shapes)}, indexed {indices}"
        raise InputError(f"{source} has the shape {array.shape}, but {map.name} needs {wanted}")


def _index_of(map: Map, place: Any, what: str) -> int:
    if isinstance(map, Graph):
        return map.vertex_labelled(place, what)
    is_pair = isinstance(place, tuple) and len(place) == 2
    if not (is_pair and all(isinstance(number, int | np.integer) for number in place)):
        raise InputError(f"{what} must be a cell (x, y), not {place!r:.60}")
    x, y = place
    if not (0 <= x < map.width and 0 <= y < map.height and map.free[y, x]):
        raise InputError(f"{what} ({x},{y}) is no free cell of {map.name}")
    return int(y) * map.width + int(x)


def _show(map: Map, tail: int, head: int) -> str:
    if tail == head:
        return f"the wait on {map.show_index(tail)}"
    return f"the move from {map.show_index(tail)} to {map.show_index(head)}"
