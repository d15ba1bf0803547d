"""One set of names for a layout whose stations and vertices have ids of their own.

A station and a vertex may have the same id and be different places. Orders, plans, stored jobs and
networkx graphs all give a place by one name, so here each name gets one meaning:

1. A station's id means that station.
2. A vertex's id means that vertex, and a station's name that station. A name that is both is
   refused.
3. A vertex's label means that vertex, if nothing else is called so.

A vertex that loses its id under 1 or 2 is renamed, from `7` to `node 7`.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from hmapp.problem.maps.attributes import add_alias


class Station(NamedTuple):
    """A place that orders name. Robots serve it from the first of its vertices that they have."""

    id: str
    vertices: Sequence[str]
    name: str = ""

    def served_from(self, vertices: Collection[str]) -> str | None:
        """Return the first of its vertices that is among these, if there is one."""
        return next((vertex for vertex in self.vertices if vertex in vertices), None)


class PlaceNames(NamedTuple):
    """What the places of one graph are called."""

    renamed: dict[str, str]  # from a vertex's id to its new name
    aliases: dict[str, int]
    ambiguous: dict[str, str]  # from a name to the rest of a sentence that says why


def settle_names(
    numbers: Mapping[str, int], stations: Sequence[Station], labels: Sequence[tuple[str, str]]
) -> PlaceNames:
    """Give each name one meaning.

    `numbers` has the number of each vertex's id, and `labels` has pairs of a label and such an id.
    `stations` includes those that the graph does not serve, so that an order for one of them is
    not taken to mean a vertex.
    """
    stations_called = _stations_by_name(numbers, stations)
    names = PlaceNames(renamed={}, aliases={}, ambiguous={})
    if not stations and not labels:  # A list of edges has neither, and may have a million vertices.
        return names
    taken = {*map(_tidy, numbers), *stations_called}
    for vertex in numbers:
        name = _tidy(vertex)
        others = [each for each in stations_called.get(name, ()) if vertex not in each.vertices]
        if not others:
            continue
        new_name = f"node {name}"
        while new_name in taken:
            new_name = f"node {new_name}"
        taken.add(new_name)
        names.renamed[vertex] = new_name
        if _tidy(others[0].id) != name:
            names.ambiguous[name] = (
                f"is both the name of the station {others[0].id!r} and the id of a node elsewhere: "
                f"give {others[0].id!r} or {new_name!r}"
            )
    kept = {_tidy(vertex) for vertex in numbers if vertex not in names.renamed}
    for name, called in stations_called.items():
        if name in kept or name in names.ambiguous:
            continue
        for station in called:
            if (served := station.served_from(numbers)) is not None:
                add_alias(names.aliases, name, numbers[served])
    for label, vertex in labels:
        if _tidy(label) not in taken:
            add_alias(names.aliases, label, numbers[vertex])
    return names


def _stations_by_name(
    vertices: Collection[str], stations: Sequence[Station]
) -> dict[str, list[Station]]:
    """Return the stations that each id or name may mean.

    A station's name comes before its id, because pictures show a vertex's first alias. Where
    several levels each have a station of one name, it means the one on this graph.
    """
    ids = {_tidy(station.id) for station in stations}
    called = defaultdict(list)
    for station in stations:
        name = _tidy(station.name)
        if name and name not in ids:
            called[name].append(station)
        called[_tidy(station.id)].append(station)
    return {
        name: [each for each in found if each.served_from(vertices) is not None] or found
        for name, found in called.items()
    }


def _tidy(name: str) -> str:
    """Return the name as a graph compares its aliases: with single spaces and composed accents."""
    return unicodedata.normalize("NFC", " ".join(name.split()))
