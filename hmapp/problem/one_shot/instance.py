"""A map with a start and a goal for each agent. Agents are numbered from 0.

The classic problem has three optional variants. Agents may leave once they have arrived. They may
have to turn, which takes a step for each quarter. And they may have a choice of goals: each can
take any of the goals, or one of its own set, and no goal is taken twice.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hmapp.errors import InputError
from hmapp.jit.arrays import NONE
from hmapp.options import check_choice
from hmapp.problem.limits import check_agent_count, check_goal_pairs
from hmapp.problem.maps.areas import connected_areas, mutually_reachable
from hmapp.problem.maps.distances import distances_between
from hmapp.problem.maps.graph import Graph, Map, Places
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status

STAY, LEAVE = AT_GOAL = ("stay", "leave")
OWN, ANONYMOUS = GOALS = ("own", "anonymous")


class Variant(NamedTuple):
    """The rules of an instance that the files of its map and its agents do not hold."""

    at_goal: str = STAY
    turning: bool = False
    anonymous: bool = False

    @property
    def suits_flow(self) -> bool:
        """Whether the agents are all alike and stay on the map, so a flow can stand for them."""
        return self.anonymous and not self.turning and self.at_goal == STAY


CLASSIC = Variant()


class SharedPlaceError(InputError):
    """Two agents have one start, or one goal."""


class UnsupportedError(InputError):
    """A solver, or a part of one, cannot take this kind of instance."""


@dataclass(frozen=True, eq=False)
class Instance:
    map: Map
    starts: Places
    goals: Places
    origins: tuple[str, ...] = ()  # where each agent was read, for error messages
    names: tuple[str, ...] = ()  # where the file gives them
    at_goal: str = STAY
    reading: tuple[str, ...] = ()  # how a table of the agents was read, in a few lines
    turning: bool = False  # agents begin facing east, move only forwards, and may end in any way
    anonymous: bool = False  # any agent may take any goal
    # Each agent's possible goals. One with none may end anywhere. `goals` is then just one way to
    # share them out: see `goal_sets.share_out`.
    goal_sets: tuple[Places, ...] | None = None

    def __post_init__(self) -> None:
        check_choice("at_goal", self.at_goal, AT_GOAL)
        if self.turning and isinstance(self.map, Graph):
            raise InputError(f"motion=turning needs a grid, and {self.map.name} is a graph")
        if self.starts.shape != self.goals.shape or self.starts.shape[1:] != (self.map.free.ndim,):
            place = "vertex" if isinstance(self.map, Graph) else "(x, y)"
            raise InputError(f"starts and goals must both hold one {place} per agent")
        if not self.agents:
            raise InputError("an instance needs at least one agent")
        check_agent_count(self.agents)
        if self.anonymous:
            check_goal_pairs(self.agents, self.agents)
        for role, places in (("start", self.starts), ("goal", self.goals)):
            if isinstance(self.map, Grid):
                self._check_free(role, places)
            if role == "start" or not self.leaves:
                self._check_distinct(role, places)
        if self.map.one_way and not self.chooses_goals:
            self._check_directions()

    @property
    def agents(self) -> int:
        return len(self.starts)

    @property
    def leaves(self) -> bool:
        """Whether each agent is gone one step after its arrival."""
        return self.at_goal == LEAVE

    @property
    def variant(self) -> Variant:
        return Variant(self.at_goal, self.turning, self.anonymous)

    @property
    def chooses_goals(self) -> bool:
        """Whether it is for the solver to decide which agent takes which goal."""
        return self.anonymous or self.goal_sets is not None

    def assigned(self, goals: Places) -> "Instance":
        """Return the instance in which each agent has just that goal."""
        return replace(self, goals=goals, anonymous=False, goal_sets=None)

    def as_solved_by(self, plan: Plan) -> "Instance":
        """Return the instance in which each agent has the goal that it takes in this valid plan."""
        return self.assigned(plan.at(plan.makespan)) if self.chooses_goals else self

    @property
    def grid(self) -> Grid:
        if isinstance(self.map, Graph):
            raise UnsupportedError(f"{self.map.name} is a graph, and has no cells")
        return self.map

    def check_is_classic(self, solver: str) -> None:
        advice = "try solver=hmapp_plus"
        if isinstance(self.map, Graph):
            fault = f"takes only four-neighbour grids, and {self.map.name} is a graph"
            raise UnsupportedError(f"{solver} {fault}: {advice}")
        if self.leaves:
            raise UnsupportedError(f"{solver} cannot honour at_goal=leave: {advice}")

    def has_the_places_of(self, other: "Instance") -> bool:
        """The same free places, starts and goals."""
        parts = ((each.map.free, each.starts, each.goals) for each in (self, other))
        return all(map(np.array_equal, *parts))

    def describe_task(self, agent: int) -> str:
        start, goal = self.map.show(self.starts[agent]), self.map.show(self.goals[agent])
        name = f" ({self.names[agent]})" if self.names else ""
        goal = "a goal" if self.chooses_goals else goal
        return f"agent {agent}{name} from {start} to {goal}"

    def stranded_agents(self) -> list[int]:
        """The agents whose goals are in another part of the map."""
        return self._apart(connected_areas(self.map))

    def check_has_ways(self) -> None:
        """Raise NoPlan if the map leaves some agent no way to its goal."""
        if stranded := self.stranded_agents():
            cause = "walls leave" if isinstance(self.map, Grid) else "the edges leave"
            raise NoPlan(Status.UNSOLVABLE, f"{cause} no way for {self.describe_task(stranded[0])}")

    def _apart(self, areas: np.ndarray) -> list[int]:
        start, goal = (areas.ravel()[self.map.index(ends)] for ends in (self.starts, self.goals))
        return np.flatnonzero(start != goal).tolist()

    def _name(self, agent: int) -> str:
        return f"agent {agent} ({self.origins[agent]})" if self.origins else f"agent {agent}"

    def _check_free(self, role: str, cells: Places) -> None:
        grid = self.grid
        free = grid.is_free(cells)
        if free.all():
            return
        agent = int(free.argmin())
        outside = f"outside the map, which is {grid.width} wide and {grid.height} high"
        fault = "on a blocked cell" if grid.contains(cells[agent]) else outside
        if grid.is_free(np.concatenate([self.starts, self.goals])[:, ::-1]).all():
            fault += "; are x and y swapped? x is the column, y the row"
        raise InputError(f"{self._name(agent)} has its {role} {grid.show(cells[agent])} {fault}")

    def _check_distinct(self, role: str, places: Places) -> None:
        first_on: dict[int, int] = {}
        for agent, index in enumerate(self.map.index(places).tolist()):
            other = first_on.setdefault(index, agent)
            if other != agent:
                both = f"{self._name(other)} and {self._name(agent)}"
                advice = "; only at_goal=leave allows that" * (role == "goal")
                place = self.map.show(places[agent])
                raise SharedPlaceError(f"{both} share the {role} {place}{advice}")

    def _check_directions(self) -> None:
        doubtful = sorted({*self._apart(mutually_reachable(self.map))} - {*self.stranded_agents()})
        distances = distances_between(self.map, self.starts[doubtful], self.goals[doubtful])
        for agent, distance in zip(doubtful, distances, strict=True):
            if distance == NONE:
                start, goal = self.map.show(self.starts[agent]), self.map.show(self.goals[agent])
                fault = f"one-way edges cut off its goal {goal} from its start {start}"
                raise InputError(f"{self._name(agent)} has no way: {fault}")
