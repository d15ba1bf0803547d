"""A graph as a reader of layouts builds it up, with its vertices, edges and stations by name."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.layouts.place_names import Station, settle_names
from hmapp.problem.maps.areas import components
from hmapp.problem.maps.graph import Graph, Measure
from hmapp.problem.maps.markings import Markings, Traits, marked

_ROUNDING = 0.002  # metres by which a length may fall short of the straight line without a warning


class Draft:
    """One of a file's graphs. A reader adds to it, and `graph` finishes the one that is chosen."""

    def __init__(self, path: Path, *names: Sequence[str]) -> None:
        """`names` has, for each respect in which a file's graphs differ, what this one is called.

        For level 1 and lane graph 0 that is ["1"], ["0"]. Further names in a list are synonyms.
        """
        self.path = path
        self.names = names
        self.stations: list[str] = []
        self.parking: list[str] = []
        self.chargers: list[str] = []
        self.left_out: dict[str, None] = {}  # what changes no route, each once and in order
        self.caveats: list[str] = []
        self.reading: list[str] = []  # how its table was read, in a few lines
        self.faults: list[str] = []  # These refuse the file only if this graph is chosen.
        self.refused: dict[str, str] = {}  # why each of these names is no place here
        self._numbers: dict[str, int] = {}
        self._points: list[Sequence[float]] = []
        self._edges: list[tuple[int, int]] = []
        self._measures: list[Measure] = []
        self._markings = Markings()
        self._labels: list[tuple[str, str]] = []
        self._named_stations: list[Station] = []
        self._too_short: list[str] = []

    def __contains__(self, name: str) -> bool:
        return name in self._numbers

    def add_vertex(self, name: str, point: Sequence[float] = ()) -> None:
        if name in self:
            raise InputError(f"{self.path}: two vertices are named {name!r}")
        self._numbers[name] = len(self._points)
        self._points.append(point)

    def add_alias(self, alias: str, name: str) -> None:
        """Let a label stand for the vertex, unless another vertex or a station is called so."""
        self._labels.append((alias, name))

    def add_station(self, station: Station) -> None:
        """Add a station after the vertices, even if it is at none of them."""
        self._named_stations.append(station)
        vertex = station.served_from(self._numbers)
        if vertex is not None:
            self.stations.append(vertex)

    def point_of(self, name: str) -> Sequence[float]:
        return self._points[self._numbers[name]]

    def at_least_straight(self, tail: str, head: str, measure: Measure) -> Measure:
        """Raise a length to the straight line between the two vertices, and note that."""
        straight = math.dist(self.point_of(tail), self.point_of(head))
        if measure.length < straight - _ROUNDING:
            self._too_short.append(f"{tail} to {head} has {measure.length:g} m for {straight:g} m")
        return measure._replace(length=straight) if measure.length < straight else measure

    def add_edge(
        self,
        tail: str,
        head: str,
        measure: Measure,
        what: str = "an edge",
        traits: Traits | None = None,
    ) -> None:
        """Add a one-way edge. Without a length it is straight. `what` names it in an error."""
        for name in (tail, head):
            if name not in self:
                raise InputError(f"{self.path}: {what} leads to {name!r}, which is no vertex")
        if traits:
            self._markings.traits[len(self._edges)] = traits
        self._edges.append((self._numbers[tail], self._numbers[head]))
        if math.isnan(measure.length) and self.point_of(tail):
            measure = measure._replace(length=math.dist(self.point_of(tail), self.point_of(head)))
        self._measures.append(measure)

    def forbid_waiting(self, name: str) -> None:
        """Make the vertex a passthrough point, and so neither a station nor a parking place."""
        self._markings.passthrough.add(self._numbers[name])

    def add_to_block(self, block: str, name: str) -> None:
        """Put the vertex into a block. An edge's blocks are among its traits."""
        self._markings.blocks.append((block, self._numbers[name]))

    def cannot_obey(self, what: str) -> None:
        """Note something that could change a route, and so refuses the graph for a fleet."""
        self._markings.unobeyed.append(what)

    def leave_out(self, what: str, is_there: object = True) -> None:
        """Note for a warning that the file has something that hmapp does not model, if it does."""
        if is_there:
            self.left_out[what] = None

    @property
    def size(self) -> tuple[int, int]:
        """What graphs are ranked by: the most vertices that all lead to each other, then edges."""
        if not self._edges:
            return 0, 0
        areas = components(len(self._points), np.array(self._edges), strong=True)
        return int(np.bincount(areas).max()), len(self._edges)

    @property
    def place_names(self) -> list[str]:
        """All the names that the file has for these vertices, and for their stations."""
        labels = (label for label, _ in self._labels)
        return [*self._numbers, *labels, *self._station_names(served=True)]

    def _station_names(self, *, served: bool) -> Iterator[str]:
        """Yield the ids and names of the stations that this graph serves, or of the others."""
        for station in self._named_stations:
            if (station.served_from(self._numbers) is not None) == served:
                yield from filter(None, (station.id, station.name))

    def graph(self, name: str) -> Graph:
        if self.faults:
            raise InputError(self.faults[0])
        names = settle_names(self._numbers, self._named_stations, self._labels)
        cause = "is a station at no vertex that these robots may use"
        unserved = dict.fromkeys(self._station_names(served=False), cause)
        graph = Graph.of(
            [names.renamed.get(vertex, vertex) for vertex in self._numbers],
            self._edges,
            self._points,
            name,
            self._measures,
            caveats=self._all_caveats(names.renamed),
            reading=tuple(self.reading),
            aliases=names.aliases,
            refused=unserved | self.refused | names.ambiguous,
            stations=self._numbered([name for name in self.stations if name not in self.parking]),
            parking=self._numbered(self.parking),
            chargers=self._numbered(self.chargers),
            y_up=True,
        )
        return marked(graph, self._edges, self._measures, self._markings)

    def _all_caveats(self, renamed: Mapping[str, str]) -> tuple[str, ...]:
        caveats = [*self.caveats]
        if renamed:
            old, new = next(iter(renamed.items()))
            caveats.append(
                f"{self.path}: stations have the ids of nodes elsewhere ({len(renamed):,} in all). "
                f"So {old!r} does not mean the node, which is called {new!r} here"
            )
        if self._too_short:
            caveats.append(
                f"{self.path}: lengths that are shorter than the straight line are raised to it "
                f"({len(self._too_short):,} in all). The edge from {self._too_short[0]}"
            )
        if self.left_out:
            caveats.append(f"{self.path} has what hmapp leaves out: {', '.join(self.left_out)}")
        return tuple(caveats)

    def _numbered(self, names: Collection[str]) -> tuple[int, ...]:
        return tuple(self._numbers[name] for name in dict.fromkeys(names))
