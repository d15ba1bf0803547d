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

Places = NDArray[np.int32]  # any shape whose last axis is a place
Edges = NDArray[np.int32]  # a tail's and a head's index per row

_MOST_SUGGESTED = 5000  # names to compare with a misspelt one
_USUAL_SPEED = 2.0  # metres a second, at which two edges between the same vertices are compared


class Measure(NamedTuple):
    """Of an edge."""

    length: float = math.nan  # in metres, if it is known
    speed_limit: float = math.inf  # in metres a second
    speed_share: float = 1.0  # of a robot's own speed, at which it may drive here


@dataclass(frozen=True, eq=False)
class Graph:
    labels: tuple[Hashable, ...]  # of the vertices, as the user has them
    edges: Edges  # sorted, each once, and no loops; a two-way edge is there in both directions
    coordinates: NDArray[np.float64] | None = None  # (x, y) or (x, y, z) per vertex
    name: str = "graph"
    remark: str | None = None  # that its source has lengths, which a plan in steps cannot honour
    measures: NDArray[np.float64] | None = None  # a `Measure` per edge, unless none has any
    caveats: tuple[str, ...] = ()  # what else its source says that is left out, or in doubt
    aliases: Mapping[str, int] = field(default_factory=dict)  # other names; NONE if ambiguous
    stations: tuple[int, ...] = ()  # vertices
    parking: tuple[int, ...] = ()
    y_up: bool = False  # as in a plan of a building; in a picture, y counts downwards

    @classmethod
    def of(
        cls,
        labels: Sequence[Hashable],
        edges: ArrayLike,
        coordinates: Sequence[Sequence[float]] | NDArray[np.float64] = (),
        name: str = "graph",
        remark: str | None = None,
        measures: Sequence[Measure] = (),
        **more: Any,
    ) -> Self:
        """From edges in any order, of which the quickest between two vertices counts. Coordinates
        count only if each vertex has finite ones."""
        tails, heads = np.asarray(edges, np.int64).reshape(-1, 2).T
        if not len(labels):
            raise InputError(f"map {name} has no vertex")
        check_graph_size(len(labels), len(tails))
        keys, kept = (tails << 32 | heads)[tails != heads], None
        if any(measure != Measure() for measure in measures):
            kept = np.array(measures, np.float64)[tails != heads]
            order = np.argsort(seconds_at(_USUAL_SPEED, kept), kind="stable")
            keys, firsts = np.unique(keys[order], return_index=True)
            kept = kept[order[firsts]]
        keys = np.unique(keys)
        tidy = np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)
        axes = min(min(map(len, coordinates), default=0), 3)
        points = np.array([point[:axes] for point in coordinates], np.float64)
        usable = axes >= 2 and len(points) == len(labels) and np.isfinite(points).all()
        graph = cls(tuple(labels), tidy, points if usable else None, name, remark, kept, **more)
        graph._check_names()
        return graph

    def _check_names(self) -> None:
        if len(self._numbers) < len(self.names):
            twice = Counter(map(_composed, self.names)).most_common(1)[0][0]
            raise InputError(f"map {self.name} has two vertices that are written as {twice!r}")
        for name in self.names:
            if not name.strip() or not name.replace("\xa0", " ").isprintable():
                raise InputError(f"map {self.name} has a vertex with no printable name: {name!r}")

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
    def titles(self) -> tuple[str, ...]:
        """What people call each vertex: its first alias, or else its name."""
        first = {vertex: alias for alias, vertex in reversed([*self.aliases.items()])}
        return tuple(first.get(vertex, name) for vertex, name in enumerate(self.names))

    def has(self, name: str) -> bool:
        return _composed(name) in self._known_as

    def vertex(self, name: str, what: str) -> int:
        """`what` says where the name was found, for the error."""
        if not self.has(name):
            advice = suggest(name, [*self.aliases, *self.names][:_MOST_SUGGESTED])
            fault = f"{what} {name!r} is no vertex of {self.name}"
            raise InputError(f"{fault}; {advice}" if advice else fault)
        if (vertex := self._known_as[_composed(name)]) == NONE:
            raise InputError(f"{what} {name!r} labels several vertices of {self.name}: give an id")
        return vertex

    def vertex_labelled(self, label: object, what: str) -> int:
        """Labels that are equal may be written differently, as NumPy's numbers are in a tuple."""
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
        """Whether any edge is."""
        return not self.two_way.all()

    @cached_property
    def is_directed(self) -> bool:
        """Whether any edge is one-way, or has other measures than its reverse."""
        if self.one_way or self.measures is None:
            return self.one_way
        backwards = self.measures[np.lexsort(self.edges.T)]
        return not np.array_equal(self.measures, backwards, equal_nan=True)

    @property
    def is_listed(self) -> NDArray[np.bool_]:
        """For each edge, whether a file has it: an undirected graph's has one direction only."""
        return (self.edges[:, 0] < self.edges[:, 1]) | self.is_directed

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

    def show(self, place: Places) -> str:
        return repr(self.names[place[0]])

    def describe_size(self) -> str:
        return f"{len(self.labels):,} vertices"


Map = Grid | Graph


def seconds_at(speed: float, measures: NDArray[np.float64]) -> NDArray[np.float64]:
    lengths, limits, shares = measures.T
    return lengths / np.minimum(limits, speed * shares)


def remarks_of(map: Map) -> list[str]:
    """For a plan in steps."""
    return [*map.caveats, *([map.remark] if isinstance(map, Graph) and map.remark else [])]


def _composed(name: str) -> str:
    """Programs differ in whether an accent is a character of its own."""
    return unicodedata.normalize("NFC", name)


def length_remark(where: str, lengths: Sequence[object]) -> str | None:
    """For a source that gives its edges these lengths."""
    others = [length for length in map(_shown, lengths) if length != "1"]
    if not others:
        return None
    count = f"{len(others):,} edge{' has' if len(others) == 1 else 's have'}"
    return (
        f"{where}: {count} a length or weight other than 1, such as {others[0]}. That is not "
        "used: every edge takes one step. Lengths count in a Fleet, and a lifelong run with speed"
    )


def _shown(length: object) -> str:
    """Without the dust of floating point."""
    try:
        return f"{float(str(length).replace(',', '.')):.12g}"
    except ValueError:
        return str(length)
