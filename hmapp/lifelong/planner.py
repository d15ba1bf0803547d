"""What a lifelong planner is, what it declares, and what it is told besides the `Situation`."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hmapp.jit.arrays import ENDLESS, NONE, IntGrid, Ints
from hmapp.lifelong.floor import Floor, Mask
from hmapp.lifelong.situation import Situation
from hmapp.problem.lifelong.tasks import Stops
from hmapp.runtime.context import Context
from hmapp.search.routes.travel import Travel
from hmapp.search.windows.anchored_tables import AnchoredTables
from hmapp.search.windows.astar import ALWAYS
from hmapp.search.windows.dijkstra import MoveCosts


@dataclass(frozen=True, kw_only=True)
class Terms:
    """The rules that hold for a whole run."""

    following: int = ALWAYS  # when an agent may enter a vertex in the step that another leaves it
    promised_steps: int = 0  # how far ahead the moves of robots in their own time are fixed
    may_starve: bool = False  # only the count of tasks matters, as in the League
    may_finish: bool = False  # the fleet waits for a search to end, and loses nothing by that
    travel: Travel | None = None  # the times of moves, where they do not all take a step

    @property
    def is_in_step(self) -> bool:
        return self.following == ALWAYS

    def may_go_on(self, situation: Situation, share: float) -> bool:
        """Whether work that a planner cannot do without may go on. In real time, up to `share`."""
        return situation.spent() < share or self.may_finish  # `spent` also ends a stopped run


class Workload(NamedTuple):
    """How far the tasks have got."""

    stops_left: Ints  # per agent: how many of its goals belong to its present task
    open_tasks: Mapping[int, Stops]  # those of a pool that nobody has begun, by their numbers
    made_stop: Mask | None = None  # per agent, since the last plan; agents in step are not told

    def arrivals(self, situation: Situation, goals_before: Ints) -> Mask:
        """Return who has made a stop since the last plan, at which those were the next stops."""
        return situation.vertices == goals_before if self.made_stop is None else self.made_stop


class Obstacles(NamedTuple):
    """What is in the way of robots in their own time, besides the floor's closed vertices."""

    stuck: Mask  # per robot: it is so late that all that it holds is closed
    lasting: Floor  # the floor with only those vertices closed that will not soon open again


class Advice(NamedTuple):
    """What a planner knows of the traffic, and an assignment may use."""

    costs: MoveCosts | None = None  # of the moves, by its guidance
    tables: AnchoredTables | None = None  # of the costs to all parts of the floor
    admitted: int | None = None  # how many agents may be under way


class RevisedPaths(NamedTuple):
    paths: IntGrid  # [robot, step]: states
    is_kept: Mask  # per robot: its path is part of a long plan, and must not be cut short


class Planner:
    """A planner gives each agent's next state. The two flags declare what else it can do."""

    # Whether it has `revise_paths`. Otherwise robots in their own time ask it for single steps.
    revises_paths: ClassVar[bool] = False
    # Whether its robots take the quickest ways where edges differ in length. On a floor with room,
    # they then get whole routes from `fleet.routing`.
    minds_lengths: ClassVar[bool] = False

    guidance: Any = "none"  # or the user's own weights, for a planner that has this option
    advice = Advice()
    window: int  # the steps that `revise_paths` looks at

    def learned_costs(self) -> MoveCosts | None:
        """Return the costs of moves that it has learned so far, if it learns any."""
        return None

    def prepare(
        self, situation: Situation, workload: Workload, terms: Terms, context: Context
    ) -> None:
        """Build what the steps will need. This is called once, before the clock starts."""

    def plan(self, situation: Situation, workload: Workload, context: Context) -> ArrayLike:
        """Return each agent's next state."""
        raise NotImplementedError

    def revise_paths(
        self,
        situation: Situation,
        workload: Workload,
        obstacles: Obstacles,
        paths: IntGrid,
        promised: Ints,
        context: Context,
    ) -> RevisedPaths:
        """Improve each robot's path after its `promised` steps. No robots may move in a circle."""
        raise NotImplementedError


class OwnPlanner(Planner):
    """A user's planner, which has the two methods of the manual and sees only the `Situation`."""

    def __init__(self, given: Any) -> None:
        self._given = given

    def prepare(
        self, situation: Situation, workload: Workload, terms: Terms, context: Context
    ) -> None:
        self._planner = copy.copy(self._given)  # so that one object can serve many runs
        if hasattr(self._planner, "prepare"):
            self._planner.prepare(situation, context)

    def plan(self, situation: Situation, workload: Workload, context: Context) -> ArrayLike:
        return self._planner.plan(situation, context)


def as_planner(given: Any) -> Planner:
    return given if isinstance(given, Planner) else OwnPlanner(given)


def league_preview(situation: Situation) -> tuple[Situation, Workload]:
    """Keep only what the League tells a planner that prepares: the map, and the fleet's size."""
    floor = situation.floor
    agents = len(situation.states)
    anywhere = np.flatnonzero(floor.area).astype(np.int32)
    states = np.resize(anywhere, agents) << floor.graph.heading_bits
    goals = np.full_like(situation.goals, NONE)
    blank = replace(situation, steps=ENDLESS, states=states, goals=goals)
    return blank, Workload(np.zeros(agents, np.int32), {})
