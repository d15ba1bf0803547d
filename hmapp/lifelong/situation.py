"""All that a planner, or an assignment, is told. Nothing in it is still to be revealed."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from hmapp.jit.arrays import Flags, Floats, IntGrid, Ints
from hmapp.problem.lifelong.tasks import Stops
from hmapp.problem.maps.graph import Places
from hmapp.runtime.context import Context
from hmapp.search.windows.dijkstra import UNREACHED, fill_costs_to, move_costs, new_dijkstra
from hmapp.search.windows.state_graph import StateGraph

# How much of a step's time may have passed when each part ends. A step that is missed costs far
# more than the last of its search gains.
ASSIGNMENT_SHARE = 0.25
TABLE_SHARE = 0.5
SEARCH_SHARE = 0.86
_CACHED_BYTES = 1 << 30


class Floor:
    """The map, as states and moves. Its methods are for planners in plain Python."""

    def __init__(self, graph: StateGraph, hub: int) -> None:
        self.graph, self.hub = graph, hub  # the hub is any vertex that the agents can get to
        self.costs = move_costs(graph, hub)
        self._search = new_dijkstra(graph, self.costs, backwards=True)
        room = max(_CACHED_BYTES // (8 * graph.size), 1)
        self.distances = functools.lru_cache(room)(self._distances)

    def moves(self, state: int) -> list[int]:
        """The states that a step leads to, besides `state` itself."""
        moves = self.graph.moves
        heads = moves.heads[moves.first[state] : moves.first[state + 1]]
        return [head for head in heads.tolist() if head != state]

    def vertex(self, state: int) -> int:
        return state >> self.graph.heading_bits

    def pose(self, state: int) -> tuple[Places, Flags]:
        """Its place, and its heading: 0 for east, and on clockwise."""
        return self.graph.poses(np.asarray(state))

    def _distances(self, goal: int) -> Floats:
        if not 0 <= goal < self.graph.vertices:
            raise IndexError(f"{goal} is no vertex")
        table = np.empty(self.graph.size, np.uint16)
        fill_costs_to(self._search, int(goal), table)
        return np.where(table == UNREACHED, math.inf, table / self.costs.unit)


@dataclass(frozen=True, kw_only=True)
class Situation:
    floor: Floor
    time: int
    steps: int
    states: Ints
    goals: IntGrid  # [agent, stop]: the vertices of its next stops, then NONE
    task_ends: Ints  # per agent: how many stops its task has left
    open_tasks: Mapping[int, Stops]  # in a pool, those that nobody has begun
    step_work: int | None
    spent: Callable[[], float]  # the share of the step's time; always 0 with `step_work`

    def within(self, share: float) -> Callable[[], bool]:
        return lambda: self.spent() < share


class Planner(Protocol):
    """It may also have `prepare(situation, context)`, which is called before the clock starts."""

    def plan(self, situation: Situation, context: Context) -> ArrayLike:
        """Each agent's next state."""


class Assignment(Protocol):
    def assign(
        self, situation: Situation, held: Mapping[int, int], context: Context
    ) -> Mapping[int, int]:
        """The changes to `held`: the open task, or NONE, of each agent that has begun none."""
