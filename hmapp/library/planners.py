"""What a user's own planner is given: `plan(request, context)`, or `plan(situation, context)`."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray


class RouteRequest(Protocol):
    """The regions, numbered from 0, and the agents. Every agent can reach its goal."""

    @property
    def start_regions(self) -> Sequence[int]:
        """Where each agent is: at first its start's region, after a restart wherever it got to."""

    @property
    def goal_regions(self) -> Sequence[int]: ...

    @property
    def exits(self) -> Sequence[Mapping[int, int]]:
        """For each region, the regions that it leads to, each with its number of boundary pairs."""

    @property
    def cells(self) -> Sequence[NDArray[Any]]:
        """For each region, an (x, y) per cell; on a graph, where each vertex is drawn."""


class Floor(Protocol):
    """A lifelong run's map. A *state* is a number for a vertex and, with turning, a heading."""

    @property
    def blocked(self) -> NDArray[np.bool_] | None:
        """True on obstacles, and indexed [y, x]. None on a graph."""

    def to_networkx(self) -> Any:
        """A new DiGraph of the vertices, each with its `place`. A grid is given so too."""

    def moves(self, state: int) -> list[int]:
        """The states that a step leads to, besides `state` itself."""

    def vertex(self, state: int) -> int: ...

    def place(self, vertex: int) -> Any:
        """Its (x, y), or on a graph its name."""

    def pose(self, state: int) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
        """Its (x, y) or (vertex,), and its heading: 0 for east, and on clockwise."""

    def state(self, place: Any, heading: int = 0) -> int:
        """That of an (x, y), or of a vertex's name. Raises InputError if that is blocked."""

    def distances(self, vertex: int, /) -> NDArray[np.float64]:
        """For each state, the steps to that vertex."""


class Situation(Protocol):
    """A lifelong run before one of its steps."""

    @property
    def floor(self) -> Floor: ...

    @property
    def states(self) -> NDArray[np.int32]:
        """One for each agent."""

    @property
    def goals(self) -> NDArray[np.int32]:
        """Indexed [agent, stop]: the vertices of its next six stops, and -1 where it has fewer."""

    @property
    def time(self) -> int:
        """The steps taken."""

    @property
    def steps(self) -> int:
        """The length of the run; vast if it has none."""

    @property
    def step_work(self) -> int | None: ...

    def spent(self) -> float:
        """The share of `step_time` that has passed; always 0 with `step_work`."""


class Context(Protocol):
    """The solve that is under way."""

    def random(self, purpose: str) -> np.random.Generator:
        """A generator that follows from the seed. One purpose gives the same one each time."""

    def check(self) -> None:
        """Call it often: it ends the solve at the time limit and on Ctrl-C."""
