"""Any graph as a map, and what it shares with a grid.

An agent is on a *place*: a cell (x, y) of a grid, or a graph's (vertex,). Either kind of map gives
each place an index, and an array over a map has the shape of its `free`.
"""

import contextlib
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.errors import InputError
from hmapp.options import suggest
from hmapp.problem.limits import check_graph_size
from hmapp.problem.maps.grid import Grid

Places = NDArray[np.int32]  # any shape whose last axis is a place
Edges = NDArray[np.int32]  # a tail's and a head's index per row

_MOST_SUGGESTED = 5000  # names to compare with a misspelt one


@dataclass(frozen=True, eq=False)
class Graph:
    labels: tuple[Hashable, ...]  # of the vertices, as the user has them
    edges: Edges  # sorted, each once, and no loops; a two-way edge is there in both directions
    coordinates: NDArray[np.float64] | None = None  # (x, y) or (x, y, z) per vertex
    name: str = "graph"
    remark: str | None = None  # what its source says that a plan cannot honour

    @classmethod
    def of(
        cls,
        labels: Sequence[Hashable],
        edges: ArrayLike,
        coordinates: Sequence[Sequence[float]] | NDArray[np.float64] = (),
        name: str = "graph",
        remark: str | None = None,
    ) -> Self:
        """From edges in any order. Coordinates count only if each vertex has finite ones."""
        tails, heads = np.asarray(edges, np.int64).reshape(-1, 2).T
        if not len(labels):
            raise InputError(f"map {name} has no vertex")
        check_graph_size(len(labels), len(tails))
        keys = np.unique((tails << 32 | heads)[tails != heads])
        tidy = np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)
        axes = min(min(map(len, coordinates), default=0), 3)
        points = np.array([point[:axes] for point in coordinates], np.float64)
        usable = axes >= 2 and len(points) == len(labels) and np.isfinite(points).all()
        graph = cls(tuple(labels), tidy, points if usable else None, name, remark)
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

    def has(self, name: str) -> bool:
        return _composed(name) in self._numbers

    def vertex(self, name: str, what: str) -> int:
        """`what` says where the name was found, for the error."""
        if not self.has(name):
            advice = suggest(name, self.names[:_MOST_SUGGESTED])
            fault = f"{what} {name!r} is no vertex of {self.name}"
            raise InputError(f"{fault}; {advice}" if advice else fault)
        return self._numbers[_composed(name)]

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

    @property
    def listed_edges(self) -> Edges:
        """As a file has them: if none is one-way, each in one direction only."""
        return self.edges if self.one_way else self.edges[self.edges[:, 0] < self.edges[:, 1]]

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
        "used: every edge takes one step. To make an edge longer, put vertices along it"
    )


def _shown(length: object) -> str:
    """Without the dust of floating point."""
    try:
        return f"{float(str(length).replace(',', '.')):.12g}"
    except ValueError:
        return str(length)
