"""All that a planner, or an assignment, is told. Nothing in it is still to be revealed."""

import copy
import functools
import math
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.errors import InputError
from hmapp.jit.arrays import ENDLESS, NONE, Flags, Floats, IntGrid, Ints, LongGrid, Longs
from hmapp.options import check_whole
from hmapp.problem.lifelong.tasks import Stops
from hmapp.problem.maps.graph import Places
from hmapp.problem.maps.grid import Grid
from hmapp.runtime.context import Context
from hmapp.search.adjacency import edges_of
from hmapp.search.routes.travel import Travel
from hmapp.search.windows.astar import ALWAYS, MOST_STOPS
from hmapp.search.windows.dijkstra import (
    UNREACHED,
    Dijkstra,
    MoveCosts,
    fill_costs_to,
    move_costs,
    new_dijkstra,
    without,
)
from hmapp.search.windows.state_graph import StateGraph

# How much of a step's time may have passed when each part ends. A step that is missed costs far
# more than the last of its search gains.
ASSIGNMENT_SHARE = 0.25
TABLE_SHARE = 0.5
SEARCH_SHARE = 0.86
_CACHED_BYTES = 1 << 30


class Floor:
    """The map, as states and moves. Users' planners know it as `hmapp.Floor`."""

    def __init__(self, graph: StateGraph, hub: int) -> None:
        self.graph, self.hub = graph, hub  # the hub is any vertex that the agents can get to
        self._map, self._plain_costs = graph.layout.map, move_costs(graph, hub)
        self._close(np.zeros(graph.vertices, bool))

    def _close(self, closed: NDArray[np.bool_]) -> None:
        self.closed = closed  # per vertex: it may be left, but not entered
        self.costs = self.restrict(self._plain_costs)
        search = new_dijkstra(self.graph, self.costs, backwards=True)
        room = max(_CACHED_BYTES // (8 * self.graph.size), 1)
        self.measure = functools.partial(_distances, search, self.graph, self.costs.unit)
        self.distances = functools.lru_cache(room)(self.measure)

    def with_closed(self, closed: NDArray[np.bool_]) -> "Floor":
        """Another floor, unless nothing changes. So a planner can tell that its tables are old."""
        if np.array_equal(closed, self.closed):
            return self
        (changed := copy.copy(self))._close(closed)
        return changed

    def restrict(self, costs: MoveCosts) -> MoveCosts:
        return without(self.graph, costs, self.closed) if self.closed.any() else costs

    @property
    def blocked(self) -> NDArray[np.bool_] | None:
        return ~self._map.free if isinstance(self._map, Grid) else None

    def to_networkx(self) -> Any:
        import networkx

        made, vertices = networkx.DiGraph(name=self._map.name), range(self.graph.vertices - 1)
        made.add_nodes_from((vertex, {"place": self.place(vertex)}) for vertex in vertices)
        made.add_edges_from(edges_of(self.graph.neighbours).tolist())
        return made

    def place(self, vertex: int) -> Any:
        if not 0 <= vertex < self.graph.vertices - 1:  # the last is the lobby
            raise IndexError(f"{vertex} is no vertex")
        place = self.graph.layout.place_of[vertex].tolist()
        return tuple(place) if isinstance(self._map, Grid) else self._map.labels[place[0]]

    def state(self, place: Any, heading: int = 0) -> int:
        check_whole("heading", int(heading), 0, 3 * self.graph.turning)
        if not isinstance(self._map, Grid):
            place = [self._map.vertex_labelled(place, "the place")]
        elif not self._map.is_free(np.asarray(place)):
            raise InputError(f"{self._map.show(place)} is no free cell of {self._map.name}")
        return int(
            self.graph.layout.vertices(np.asarray(place)) << self.graph.heading_bits | heading
        )

    def moves(self, state: int) -> list[int]:
        """The states that a step leads to, besides `state` itself."""
        moves = self.graph.moves
        slots = slice(moves.first[state], moves.first[state + 1])
        heads = moves.heads[slots][self.costs.of_slot[slots] < UNREACHED]
        return [head for head in heads.tolist() if head != state]

    def vertex(self, state: int) -> int:
        return state >> self.graph.heading_bits

    def pose(self, state: int) -> tuple[Places, Flags]:
        """Its place, and its heading: 0 for east, and on clockwise."""
        return self.graph.poses(np.asarray(state))

    def reach(self, vertex: int) -> Floats:
        """For each vertex, the steps to this one."""
        return self.distances(vertex).reshape(self.graph.vertices, -1).min(axis=1)


def _distances(search: Dijkstra, graph: StateGraph, unit: int, goal: int) -> Floats:
    if not 0 <= goal < graph.vertices:
        raise IndexError(f"{goal} is no vertex")
    table = np.empty(graph.size, np.uint16)
    fill_costs_to(search, int(goal), table)
    return np.where(table == UNREACHED, math.inf, table / unit)


class Transit(NamedTuple):
    """What is known besides, where edges differ in length. Times are ticks."""

    travel: Travel
    dwells: LongGrid  # beside `Situation.goals`
    offsets: Longs  # per agent: when it can set out; or less than 0, how much of its move is done
    behind: Ints  # per agent: the vertex that it came from, or NONE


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
    may_starve: bool = False  # only the count of tasks matters
    spent: Callable[[], float]  # the share of the step's time; always 0 with `step_work`
    # For robots that move in their own time:
    following: int = ALWAYS
    promised_steps: int = 0  # how far ahead their moves are usually promised
    made_stop: NDArray[np.bool_] | None = None  # per agent, since the last call
    refused: Set[tuple[int, int]] = frozenset()  # agents, each with a task that it is not to get
    lasting: Floor | None = None  # where only that is closed which is not soon to open again
    stuck: NDArray[np.bool_] | None = None  # per agent; all that it holds is closed
    transit: Transit | None = None

    @property
    def vertices(self) -> Ints:
        return self.states >> self.floor.graph.heading_bits

    @property
    def is_league_in_step(self) -> bool:
        return self.may_starve and self.following == ALWAYS

    def arrived(self, goals_before: Ints) -> NDArray[np.bool_]:
        """Who has made a stop, since those were the agents' next ones."""
        return self.vertices == goals_before if self.made_stop is None else self.made_stop

    def within(self, share: float) -> Callable[[], bool]:
        return lambda: self.spent() < share


class Planner(Protocol):
    """It may also have `prepare(situation, context)`, which is called before the clock starts.

    If it has `keeps_league_terms`, then on a League problem it prepares with `blank_situation`, and
    is never told when the run ends. Other planners may rely on both, as they always could.
    """

    def plan(self, situation: Situation, context: Context) -> ArrayLike:
        """Each agent's next state."""


class Assignment(Protocol):
    def assign(
        self, situation: Situation, held: Mapping[int, int], context: Context
    ) -> Mapping[int, int]:
        """The changes to `held`: the open task, or NONE, of each agent that has begun none."""


def blank_situation(
    floor: Floor, agents: int, step_work: int | None, spent: Callable[[], float]
) -> Situation:
    """All that the League tells a planner while it prepares: the map, and the size of the fleet."""
    anywhere = np.flatnonzero(np.isfinite(floor.reach(floor.hub))).astype(np.int32)
    return Situation(
        floor=floor,
        time=0,
        steps=ENDLESS,
        states=np.resize(anywhere, agents) << floor.graph.heading_bits,
        goals=np.full((agents, MOST_STOPS), NONE, np.int32),
        task_ends=np.zeros(agents, np.int32),
        open_tasks={},
        step_work=step_work,
        may_starve=True,
        spent=spent,
    )


def as_goals(stops: Sequence[int]) -> list[int]:
    """A row of `Situation.goals`."""
    return [*stops, *[NONE] * MOST_STOPS][:MOST_STOPS]
