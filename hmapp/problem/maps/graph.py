"""Any graph as a map, and what it shares with a grid.

An agent is on a *place*: a cell (x, y) of a grid, or a graph's (vertex,). Either kind of map gives
each place an index, and an array over a map has the shape of its `free`.
"""

import contextlib
import math
import unicodedata
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.errors import InputError
from hmapp.jit.arrays import NONE
from hmapp.options import suggest
from hmapp.problem.limits import check_graph_size
from hmapp.problem.maps.grid import Grid
from hmapp.problem.maps.rules import Edge, Rules

Places = NDArray[np.int32]  # any shape whose last axis is a place
Edges = NDArray[np.int32]  # a tail's and a head's index per row

_MOST_SUGGESTED = 5000  # names to compare with a misspelt one
_USUAL_SPEED = 2.0  # metres a second, at which two edges between the same vertices are compared


class Measure(NamedTuple):
    """How long an edge is, and how fast a robot may drive on it."""

    length: float = math.nan  # in metres, if it is known
    speed_limit: float = math.inf  # in metres a second
    speed_share: float = 1.0  # of a robot's own speed, at which it may drive here


@dataclass(frozen=True, eq=False)
class Graph:
    labels: tuple[Hashable, ...]  # of the vertices, as the user has them
    edges: Edges  # sorted, each once, and no loops; a two-way edge is there in both directions
    coordinates: NDArray[np.float64] | None = None  # (x, y) or (x, y, z) per vertex
    name: str = "graph"
    measures: NDArray[np.float64] | None = None  # a `Measure` per edge, unless none has any
    caveats: tuple[str, ...] = ()  # what else its source says that is left out, or in doubt
    reading: tuple[str, ...] = ()  # how its table was read, in a few lines
    aliases: Mapping[str, int] = field(default_factory=dict)  # other names; NONE if ambiguous
    stations: tuple[int, ...] = ()  # vertices
    parking: tuple[int, ...] = ()
    chargers: tuple[int, ...] = ()
    rules: Rules = field(default_factory=Rules)
    # For each edge that is not straight, rows of an (x, y) along it, from its tail to its head.
    # The first and the last row are those two vertices.
    curves: Mapping[Edge, NDArray[np.float64]] = field(default_factory=dict)
    added: int = 0  # how many of the last vertices are not the user's, but divide long edges
    # What its source says that could change a route, and that `rules` cannot hold. Each is a line
    # that says where it is, and what to do about it. Such a graph is refused for a fleet.
    unobeyed: tuple[str, ...] = ()
    y_up: bool = False  # as in a plan of a building; in a picture, y counts downwards
    # Names that its source has for places that it cannot give, such as those on another level.
    # Each has the rest of a sentence that says why.
    refused: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        labels: Sequence[Hashable],
        edges: ArrayLike,
        coordinates: Sequence[Sequence[float]] | NDArray[np.float64] = (),
        name: str = "graph",
        measures: Sequence[Measure] = (),
        **more: Any,
    ) -> Self:
        """Make a graph from edges in any order. Of several between two vertices, the quickest
        counts.

        Coordinates count only if each vertex has finite ones. `more` has further fields.
        """
        tails, heads = np.asarray(edges, np.int64).reshape(-1, 2).T
        if not len(labels):
            raise InputError(f"map {name} has no vertex")
        check_graph_size(len(labels), len(tails))
        keys = (tails << 32 | heads)[tails != heads]  # one number for each edge, to sort by
        kept = None
        if any(measure != Measure() for measure in measures):
            kept = np.array(measures, np.float64)[tails != heads]
            order = quickest_first(kept)
            keys, firsts = np.unique(keys[order], return_index=True)
            kept = kept[order[firsts]]
        keys = np.unique(keys)
        tidy = np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)
        axes = min(min(map(len, coordinates), default=0), 3)
        points = np.array([point[:axes] for point in coordinates], np.float64)
        usable = axes >= 2 and len(points) == len(labels) and np.isfinite(points).all()
        graph = cls(tuple(labels), tidy, points if usable else None, name, kept, **more)
        graph._check_names()
        return graph

    def _check_names(self) -> None:
        if len(self._numbers) < len(self.names):
            twice = Counter(map(_composed, self.names)).most_common(1)[0][0]
            raise InputError(f"map {self.name} has two vertices that are written as {twice!r}")
        for name in self.names:
            if not name.strip() or not name.replace("\xa0", " ").isprintable():
                raise InputError(f"map {self.name} has a vertex with no printable name: {name!r}")

    @property
    def own_count(self) -> int:
        """The number of the user's own vertices, which come before the added ones."""
        return len(self.labels) - self.added

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(map(str, self.labels))

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {_composed(name): vertex for vertex, name in enumerate(self.names)}

    @cached_property
    def _known_as(self) -> dict[str, int]:
        return {_composed(name): vertex for name, vertex in self.aliases.items()} | self._numbers

    @cached_property
    def _refused(self) -> dict[str, str]:
        return {_composed(name): cause for name, cause in self.refused.items()}

    @cached_property
    def titles(self) -> tuple[str, ...]:
        """What people call each vertex: its first alias, or else its name."""
        first = {vertex: alias for alias, vertex in reversed([*self.aliases.items()])}
        return tuple(first.get(vertex, name) for vertex, name in enumerate(self.names))

    def has(self, name: str) -> bool:
        """Whether it is the name of a place, even of one that `vertex` refuses."""
        composed = _composed(name)
        return composed in self._known_as or composed in self._refused

    def vertex(self, name: str, what: str) -> int:
        """Return the vertex with that name or alias. `what` says where it stood, for the error."""
        if not self.has(name):
            advice = suggest(name, [*self.aliases, *self.names][:_MOST_SUGGESTED])
            fault = f"{what} {name!r} is no vertex of {self.name}"
            raise InputError(f"{fault}; {advice}" if advice else fault)
        if _composed(name) not in self._known_as:
            raise InputError(f"{what} {name!r} {self._refused[_composed(name)]}")
        if (vertex := self._known_as[_composed(name)]) == NONE:
            raise InputError(f"{what} {name!r} labels several vertices of {self.name}: give an id")
        return vertex

    def vertex_labelled(self, label: object, what: str) -> int:
        """Return the vertex with an equal label, or else with that label's text as its name."""
        if isinstance(label, np.ndarray | list):
            label = tuple(label)
        with contextlib.suppress(KeyError, TypeError):
            return self._labelled[label]
        return self.vertex(str(label), what)

    @cached_property
    def _labelled(self) -> dict[object, int]:
        return {label: vertex for vertex, label in enumerate(self.labels)}

    @cached_property
    def label_array(self) -> NDArray[np.object_]:
        return np.fromiter(self.labels, object, len(self.labels))

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        return np.ones(len(self.labels), bool)

    @cached_property
    def _keys(self) -> NDArray[np.int64]:
        keys = self.edges[:, 0].astype(np.int64) << 32 | self.edges[:, 1]
        return np.append(keys, np.iinfo(np.int64).max)  # so that every search ends on one

    @cached_property
    def two_way(self) -> NDArray[np.bool_]:
        """For each edge, whether its reverse is one too."""
        return self.joins(self.edges[:, 1:], self.edges[:, :1])

    @property
    def one_way(self) -> bool:
        """Whether any edge is one-way."""
        return not self.two_way.all()

    @cached_property
    def is_directed(self) -> bool:
        """Whether any edge is one-way, or has other measures, rules or curves than its reverse."""
        if self.one_way or not self._has_same_rules_both_ways():
            return True
        if self.measures is None:
            return False
        backwards = self.measures[np.lexsort(self.edges.T)]
        return not np.array_equal(self.measures, backwards, equal_nan=True)

    def _has_same_rules_both_ways(self) -> bool:
        rules = self.rules
        sets = [rules.only_empty, rules.only_loaded, *(b.edges for b in rules.blocks.values())]
        # Where both ends of a curve are on one spot, only a direction tells which way it runs.
        return all((head, tail) in edges for edges in sets for tail, head in edges) and all(
            np.array_equal(rows[::-1], self.curves.get((head, tail), ()))
            and not np.array_equal(rows[0], rows[-1])
            for (tail, head), rows in self.curves.items()
        )

    def is_free(self, places: Places) -> NDArray[np.bool_]:
        return (places[..., 0] >= 0) & (places[..., 0] < len(self.labels))

    def index(self, places: Places) -> NDArray[np.int64]:
        return places[..., 0].astype(np.int64)

    def places(self, indices: NDArray[np.integer]) -> Places:
        return indices[..., None].astype(np.int32)

    def joins(self, before: Places, after: Places) -> NDArray[np.bool_]:
        """Whether each is a wait, or a move along an edge."""
        keys = self.index(before) << 32 | self.index(after)
        return (self._keys[self._keys.searchsorted(keys)] == keys) | (before == after)[..., 0]

    def rows_of(self, edges: Edges) -> NDArray[np.int64]:
        """Return the row that each of these has in `edges`. Each must be one of them."""
        return self._keys.searchsorted(edges[:, 0].astype(np.int64) << 32 | edges[:, 1])

    def show(self, place: Places) -> str:
        return repr(self.names[place[0]])

    def show_index(self, index: int | np.integer) -> str:
        return repr(self.names[index])

    def describe_size(self) -> str:
        count = self.own_count
        return "1 vertex" if count == 1 else f"{count:,} vertices"


Map = Grid | Graph


def seconds_at(speed: float, measures: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return how long each edge takes a robot of that speed, from rows of a `Measure`."""
    lengths, limits, shares = measures.T
    return lengths / np.minimum(limits, speed * shares)


def quickest_first(measures: NDArray[np.float64]) -> NDArray[np.int64]:
    """Return the order of rows of a `Measure` by their seconds. Only equal rows tie."""
    lengths, limits, shares = measures.T
    return np.lexsort((-shares, -limits, lengths, seconds_at(_USUAL_SPEED, measures)))


def straight_lengths(points: NDArray[np.float64], edges: Edges) -> NDArray[np.float64]:
    """Return the length of the straight line between the two points that each edge joins."""
    return np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)


def _composed(name: str) -> str:
    """Join each accent to its letter, since some programs write it as a character of its own."""
    return unicodedata.normalize("NFC", name)
