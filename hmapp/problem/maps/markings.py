"""From what a source marks on its vertices and edges to a graph's rules and curves.

A source may list several edges between two vertices, of which a graph keeps only the quickest. So
readers collect `Markings` for the edges as they are listed, and `marked` settles them.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.problem.maps.curves import Curve
from hmapp.problem.maps.graph import Graph, Measure, quickest_first
from hmapp.problem.maps.rules import Block, Edge, Rules


class Loads(NamedTuple):
    """Which robots may use an edge."""

    empty: bool = True
    loaded: bool = True

    def within(self, other: "Loads") -> "Loads":
        """Return those that both allow."""
        return Loads(self.empty and other.empty, self.loaded and other.loaded)


@dataclass(frozen=True, eq=False)
class Traits:
    """What a listed edge has besides its `Measure`."""

    loads: Loads = field(default_factory=Loads)
    blocks: frozenset[str] = frozenset()
    curve: NDArray[np.float64] | None = None  # as in `Graph.curves`


_PLAIN = Traits()


@dataclass
class Markings:
    """What a reader finds in its source, with vertices by their numbers."""

    traits: dict[int, Traits] = field(default_factory=dict)  # by an edge's place in the list
    passthrough: set[int] = field(default_factory=set)
    blocks: list[tuple[str, int]] = field(default_factory=list)  # a name and one of its vertices
    unobeyed: list[str] = field(default_factory=list)  # as in `Graph.unobeyed`


def marked(
    graph: Graph, edges: Sequence[Edge], measures: Sequence[Measure], markings: Markings
) -> Graph:
    """Give rules and curves to the graph that `Graph.of` made from these edges and measures."""
    unobeyed = [*markings.unobeyed]
    traits: dict[Edge, Traits] = {}
    for edge, listed in _parallels(edges, markings).items():
        choices = [(measures[each], markings.traits.get(each, _PLAIN)) for each in listed]
        traits[edge] = _of_the_quickest(choices)
        if any(own.loads.within(traits[edge].loads) != own.loads for _, own in choices):
            tail, head = map(graph.show_index, edge)
            unobeyed.append(
                f"empty and loaded robots have edges from {tail} to {head} that differ in their "
                "length, speed limit or curve. Make those alike, or put a node on one of the edges"
            )
    rules = Rules(
        passthrough=frozenset(markings.passthrough),
        blocks=_blocks(markings.blocks, traits),
        only_empty=frozenset(edge for edge, own in traits.items() if not own.loads.loaded),
        only_loaded=frozenset(edge for edge, own in traits.items() if not own.loads.empty),
    )
    return replace(
        graph,
        rules=rules,
        curves={edge: own.curve for edge, own in traits.items() if own.curve is not None},
        stations=tuple(vertex for vertex in graph.stations if vertex not in rules.passthrough),
        parking=tuple(vertex for vertex in graph.parking if vertex not in rules.passthrough),
        chargers=tuple(vertex for vertex in graph.chargers if vertex not in rules.passthrough),
        unobeyed=tuple(dict.fromkeys(map(_as_one_line, unobeyed))),
    )


def _parallels(edges: Sequence[Edge], markings: Markings) -> dict[Edge, list[int]]:
    """Return all the places in the list of each edge that has traits in one of them."""
    places: dict[Edge, list[int]] = {edges[each]: [] for each in markings.traits}
    if places:
        for place, edge in enumerate(edges):
            if edge in places:
                places[edge].append(place)
    return {edge: places[edge] for edge in sorted(places) if edge[0] != edge[1]}


def _of_the_quickest(choices: list[tuple[Measure, Traits]]) -> Traits:
    """Return the traits of the quickest of parallel edges, joined with those of its equals."""
    if len(choices) == 1:
        return choices[0][1]
    measures = np.array([measure for measure, _ in choices])
    quickest = measures[quickest_first(measures)[0]]
    is_as_quick = np.isclose(measures, quickest, rtol=1e-6, equal_nan=True).all(axis=1)
    tied = [own for (_, own), is_tied in zip(choices, is_as_quick, strict=True) if is_tied]
    # The one for the most robots is taken. Of such, its curve decides, and not the order of rows.
    best = min(
        tied, key=lambda own: (-sum(own.loads), [] if own.curve is None else own.curve.tolist())
    )
    alike = [own for own in tied if _take_the_same_way(own, best)]
    return Traits(
        Loads(any(own.loads.empty for own in alike), any(own.loads.loaded for own in alike)),
        frozenset().union(*(own.blocks for own in alike)),
        best.curve,
    )


def _take_the_same_way(one: Traits, other: Traits) -> bool:
    if one.curve is None or other.curve is None:
        return one.curve is other.curve
    return Curve(one.curve).is_like(Curve(other.curve))


def _blocks(members: Iterable[tuple[str, int]], traits: dict[Edge, Traits]) -> dict[str, Block]:
    vertices = defaultdict(set)
    edges = defaultdict(set)
    for name, vertex in members:
        vertices[_as_one_line(name)].add(vertex)
    for edge, own in traits.items():
        for name in own.blocks:
            edges[_as_one_line(name)].add(edge)
    return {
        name: Block(frozenset(vertices[name]), frozenset(edges[name]))
        for name in sorted({*vertices, *edges})
    }


def _as_one_line(text: str) -> str:
    """Return the text as a line that GraphML can keep."""
    line = " ".join(text.split())
    return line if line and line.isprintable() else repr(line)
