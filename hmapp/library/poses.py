"""Agents' places and stops in the user's terms, checked and turned into states and vertices."""

import itertools
from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Real
from typing import Any

import numpy as np

from hmapp.errors import InputError
from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.library.agent_lists import within_agent_limit
from hmapp.library.arrays import as_cells, as_numbers
from hmapp.library.graphs import as_places, in_users_terms
from hmapp.problem.lifelong.tasks import Stops
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.graph import Graph, Places
from hmapp.search.windows.astar import MOST_STOPS
from hmapp.search.windows.state_graph import StateGraph

_POSE = "(x, y, heading), with headings from 0 for east to 3 for north"


class Poses:
    def __init__(self, graph: StateGraph) -> None:
        self._graph = graph
        self._map = graph.layout.map
        self._and_back = " and back" if self._map.one_way else ""
        self._areas = mutually_reachable(self._map).ravel()

    def states(self, given: Any, what: str = "places") -> Ints:
        given = within_agent_limit(given, what)
        given = _listed(given, f"{what} must be a list, with one for each agent")
        if self._graph.turning:
            if not (given and all(_is_row(pose, 3) and pose[2] in range(4) for pose in given)):
                raise InputError(f"with motion=turning, {what} must list {_POSE}")
            poses = as_numbers(given, what)
            places, headings = as_cells(poses[:, :2], what), poses[:, 2].astype(np.uint8)
        elif given and not isinstance(self._map, Graph) and _is_row(given[0], 3):
            raise InputError(f'{what} must list (x, y); a heading goes with motion="turning"')
        else:
            places, headings = as_places(self._map, given, what), np.zeros(len(given), np.uint8)
        self._check_free(places, range(len(places)), "place")
        first_on: dict[int, int] = {}
        for agent, index in enumerate(self._map.index(places).tolist()):
            if (other := first_on.setdefault(index, agent)) != agent:
                shown = self._map.show(places[agent])
                raise InputError(f"agents {other} and {agent} are both on {shown}")
        return self._graph.states(places, headings)

    def stops(self, given: Any, states: Ints) -> IntGrid:
        """Return each agent's next stops, as `Situation.goals` has them."""
        given = within_agent_limit(given, "goals")
        lists = _listed(given, "goals must be a list, with a list of stops for each agent")
        if len(lists) != len(states):
            raise InputError(f"there are {len(states)} places, but goals for {len(lists)} agents")
        listed, agents, ranks = list[Any](), list[int](), list[int]()
        for agent, own in enumerate(lists):
            fault = f"agent {agent}'s goals must be a list of stops, such as [stop] or []"
            own = _listed(own, fault, MOST_STOPS)
            if not (isinstance(self._map, Graph) or all(_is_row(stop, 2) for stop in own)):
                raise InputError(fault.replace("[stop]", "[(x, y)]") + f", not {own!r:.60}")
            listed += own
            agents += [agent] * len(own)
            ranks += range(len(own))
        goals = np.full((len(states), MOST_STOPS), NONE, np.int32)
        if listed:
            stops = as_places(self._map, listed, "goals")
            self._check_free(stops, agents, "stop")
            self._check_reachable(self._graph.poses(states)[0][agents], stops, agents)
            goals[agents, ranks] = self._graph.layout.vertices(stops)
        return goals

    def vertex(self, given: Any, what: str) -> int:
        """Return the vertex of one place, which is given without a heading."""
        if isinstance(self._map, Graph):
            return self._map.vertex_labelled(given, f"as {what},")
        if not _is_row(given, 2) or isinstance(given, str):
            raise InputError(f"{what} must be an (x, y), not {given!r:.60}")
        if not self._map.is_free(cells := as_cells([given], what))[0]:
            raise self._no_free_cell(f"{what}, {self._map.show(cells[0])},")
        return int(self._graph.layout.vertices(cells)[0])

    def has_edge(self, one: int, other: int) -> bool:
        """Whether the map has an edge between these vertices, in either direction."""
        ends = self._map.index(self._graph.layout.place_of[[one, other]])
        edges = self._map.edges
        return bool(((edges == ends).all(axis=1) | (edges == ends[::-1]).all(axis=1)).any())

    def state(self, given: Any, what: str) -> int:
        if not self._graph.turning:
            return self.vertex(given, what)
        if not (_is_row(given, 3) and given[2] in range(4)):
            raise InputError(f"with motion=turning, {what} must be {_POSE}, not {given!r:.60}")
        return self.vertex(given[:2], what) << self._graph.heading_bits | int(given[2])

    def task(self, given: Any, states: Ints, whom: str) -> Stops:
        """Return a task's stops, which one of the agents in these states must be able to reach.

        If there is no agent, the stops need only lead to each other.
        """
        if not (listed := _listed(given, "stops must be a list, such as [stop]")):
            raise InputError("a task needs one stop or more")
        if not isinstance(self._map, Graph) and isinstance(listed[0], Real):
            raise InputError(f"stops must be a list of cells, such as [(x, y)], not {given!r:.60}")
        stops = tuple(self.vertex(stop, "a stop") for stop in listed)
        places = self._graph.layout.place_of[[*stops]]
        areas = self._areas_of(places)
        first = self._map.show(places[0])
        if len(states) and areas[0] not in self._areas_of(self._graph.poses(states)[0]):
            raise InputError(f"no way leads {whom} to {first}{self._and_back}")
        if (is_apart := areas != areas[0]).any():
            other = self._map.show(places[is_apart.argmax()])
            raise InputError(f"no way leads from {first} to {other}{self._and_back}")
        return stops

    def in_users_terms(self, states: Ints) -> list[Any]:
        places, headings = self._graph.poses(states)
        if isinstance(self._map, Graph):
            return list(in_users_terms(self._map, places))
        rows = np.column_stack([places, headings]) if self._graph.turning else places
        return [tuple(row) for row in rows.tolist()]

    def _areas_of(self, places: Places) -> Ints:
        """Return a number for each place, which those share that can reach each other."""
        return self._areas[self._map.index(places)]

    def _no_free_cell(self, what: str) -> InputError:
        size = self._map.describe_size()
        return InputError(f"{what} is no free cell of the {size} grid; cells are (x, y)")

    def _check_free(self, places: Places, agents: Sequence[int], what: str) -> None:
        if not (is_free := self._map.is_free(places)).all():
            row = int(is_free.argmin())
            raise self._no_free_cell(f"agent {agents[row]}'s {what} {self._map.show(places[row])}")

    def _check_reachable(self, places: Places, stops: Places, agents: list[int]) -> None:
        if (is_apart := self._areas_of(places) != self._areas_of(stops)).any():
            row = int(is_apart.argmax())
            way = f"from {self._map.show(places[row])} to {self._map.show(stops[row])}"
            raise InputError(f"no way leads agent {agents[row]} {way}{self._and_back}")


def _is_row(given: Any, length: int) -> bool:
    return isinstance(given, Sequence | np.ndarray) and len(given) == length


def _listed(given: Any, fault: str, most: int | None = None) -> list[Any]:
    """Return its items, or its first `most`. The rest is not looked at, so it may be endless."""
    if isinstance(given, str | Mapping | Set) or not isinstance(given, Iterable):
        raise InputError(f"{fault}, not {given!r:.60}")
    return list(itertools.islice(given, most))
