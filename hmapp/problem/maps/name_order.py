"""A graph's vertices in the order of their names, so that no result depends on a file's rows."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from hmapp.jit.arrays import NONE
from hmapp.problem.maps.graph import Graph
from hmapp.problem.maps.rules import Block, Edge, Rules

_DIGITS = re.compile(r"[0-9]+")


def in_name_order(graph: Graph) -> Graph:
    """Return the graph with its vertices numbered in the natural order of their names.

    Added points stay last. Stations, parking places and chargers are listed in that order too.
    """
    own = graph.own_count
    order = by_name(graph, range(own)) + by_name(graph, range(own, len(graph.labels)))
    ordered = renumbered(graph, order)
    # The sort is stable, because a vertex's first alias is its title.
    aliases = sorted(ordered.aliases.items(), key=lambda alias: alias[1])
    return replace(
        ordered,
        aliases=dict(aliases),
        stations=tuple(sorted(ordered.stations)),
        parking=tuple(sorted(ordered.parking)),
        chargers=tuple(sorted(ordered.chargers)),
    )


def natural_key(name: str) -> tuple[str, str]:
    """Return what to sort a name by, so that n2 comes before n10. No two names tie."""
    return _DIGITS.sub(_after_its_length, name), name


def _after_its_length(number: re.Match[str]) -> str:
    digits = number[0].lstrip("0")
    return f"{len(digits):04}{digits}"


def by_name(graph: Graph, vertices: Iterable[int]) -> list[int]:
    """Sort the vertices in the natural order of their names."""
    return sorted(vertices, key=lambda vertex: natural_key(graph.names[vertex]))


def renumbered(graph: Graph, order: Sequence[int]) -> Graph:
    """Return the same graph, in which the vertex `order[i]` has become vertex `i`."""
    new_numbers = np.argsort(order).astype(np.int32)
    edges = new_numbers[graph.edges]
    rows = np.lexsort((edges[:, 1], edges[:, 0]))
    numbers: list[int] = new_numbers.tolist()
    curves = {(numbers[tail], numbers[head]): curve for (tail, head), curve in graph.curves.items()}
    return replace(
        graph,
        labels=tuple(graph.labels[vertex] for vertex in order),
        edges=edges[rows],
        coordinates=None if graph.coordinates is None else graph.coordinates[list(order)],
        measures=None if graph.measures is None else graph.measures[rows],
        aliases={
            alias: NONE if vertex == NONE else numbers[vertex]
            for alias, vertex in graph.aliases.items()
        },
        stations=tuple(numbers[vertex] for vertex in graph.stations),
        parking=tuple(numbers[vertex] for vertex in graph.parking),
        chargers=tuple(numbers[vertex] for vertex in graph.chargers),
        rules=_renumbered_rules(graph.rules, numbers),
        curves={edge: curves[edge] for edge in sorted(curves)},
    )


def _renumbered_rules(rules: Rules, numbers: Sequence[int]) -> Rules:
    # A set's own order follows the order in which it was filled, so each is filled in order.
    def vertices(old: Iterable[int]) -> frozenset[int]:
        return frozenset(sorted(numbers[vertex] for vertex in old))

    def edges(old: Iterable[Edge]) -> frozenset[Edge]:
        return frozenset(sorted((numbers[tail], numbers[head]) for tail, head in old))

    return Rules(
        passthrough=vertices(rules.passthrough),
        blocks={
            name: Block(vertices(rules.blocks[name].vertices), edges(rules.blocks[name].edges))
            for name in sorted(rules.blocks, key=natural_key)
        },
        only_empty=edges(rules.only_empty),
        only_loaded=edges(rules.only_loaded),
    )
