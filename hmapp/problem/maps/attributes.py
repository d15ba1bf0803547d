"""What a graph's vertices and edges have besides their names, as GraphML and networkx keep it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from hmapp.jit.arrays import NONE
from hmapp.problem.maps.graph import Graph, Measure

_LENGTHS = ("length", "distance", "weight", "cost")
_LIMITS = ("speed_limit", "max_speed")
_LABELS = ("label", "name")
_ROLES = {"stations": "is_station", "parking": "is_parking_spot"}
_BETWEEN_ALIASES = "\n"


def measure_of(attributes: Mapping[str, Any]) -> Measure:
    """A limit of 0 is none."""
    length, limit = (_first_number(attributes, keys) for keys in (_LENGTHS, _LIMITS))
    share = _first_number(attributes, ["speed_share"])
    return Measure(
        length if length >= 0 else math.nan,
        limit if limit > 0 else math.inf,
        share if 0 < share <= 1 else 1.0,
    )


def _first_number(attributes: Mapping[str, Any], keys: Sequence[str]) -> float:
    for value in (attributes[key] for key in keys if attributes.get(key) not in (None, "")):
        try:
            return (
                number if math.isfinite(number := float(str(value).replace(",", "."))) else math.nan
            )
        except ValueError:
            break
    return math.nan


def roles_of(vertices: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The graph's aliases, stations and parking places, from each vertex's attributes."""
    aliases: dict[str, int] = {}
    for vertex, attributes in enumerate(vertices):
        labels = [str(attributes[key]) for key in _LABELS if attributes.get(key) is not None]
        for alias in [*labels, *str(attributes.get("aliases", "")).split(_BETWEEN_ALIASES)]:
            add_alias(aliases, alias, vertex)
    return {"aliases": aliases} | {
        role: tuple(
            v for v, own in enumerate(vertices) if str(own.get(key)).lower() in ("true", "1")
        )
        for role, key in _ROLES.items()
    }


def add_alias(aliases: dict[str, int], alias: str, vertex: int) -> None:
    if (alias := " ".join(alias.split())) and aliases.setdefault(alias, vertex) != vertex:
        aliases[alias] = NONE


def vertex_attributes(graph: Graph) -> list[dict[str, Any]]:
    """As `roles_of` reads them."""
    attributes: list[dict[str, Any]] = [{} for _ in graph.labels]
    for alias, vertex in graph.aliases.items():
        if vertex != NONE and attributes[vertex].setdefault("label", alias) != alias:
            earlier = attributes[vertex].get("aliases")
            attributes[vertex]["aliases"] = _BETWEEN_ALIASES.join(filter(None, [earlier, alias]))
    for role, key in _ROLES.items():
        for vertex in getattr(graph, role):
            attributes[vertex][key] = True
    return attributes


def edge_attributes(graph: Graph) -> list[dict[str, float]]:
    """Of the listed edges, as `measure_of` reads them."""
    if graph.measures is None:
        return [{}] * int(graph.is_listed.sum())
    return [
        {
            key: value
            for key, value, usual in zip(Measure._fields, row, Measure(), strict=True)
            if value != usual and not math.isnan(value)
        }
        for row in graph.measures[graph.is_listed].tolist()
    ]
