"""A lifelong problem, in which each finished task brings another, and the record of a run."""

from dataclasses import dataclass

import numpy as np

from hmapp.errors import InputError
from hmapp.jit.arrays import FlagGrid, IntGrid
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.lifelong.tasks import Tasks
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.graph import Graph, Map, Places

HEADINGS = "ESWN"  # as `STEPS` has them, so a quarter turn clockwise adds one
FORWARD, CLOCKWISE, ANTICLOCKWISE, WAIT = b"FRCW"
MOST_TICKS = 255  # of an action


@dataclass(frozen=True)
class Ticks:
    """The League's rules of 2026, in which a step of the run is a tick, and robots are squares."""

    per_action: int  # a robot is on its old cell, with its old heading, until the last of them
    robot_size: float  # in cells, from the corner at which x and y are least


@dataclass(frozen=True, eq=False, kw_only=True)
class LifelongInstance:
    """A map, the agents' starts, and their tasks.

    Without a pool, agent k of n has the tasks k, n + k, 2n + k and so on. With one, an agent may
    take any open task, which is its own for good after the first stop.
    """

    map: Map
    starts: Places  # all agents begin facing east
    tasks: Tasks
    turning: bool = False
    pool: int = 0  # how many tasks are open or under way at any time; of orders, at most
    reveal: int = 1  # without a pool: how many of its tasks an agent knows
    may_starve: bool = False  # only the count of tasks matters, so some may be left for ever
    counts_late_arrivals: bool = True  # in a step that the planner has missed
    delays: RandomDelays | None = None
    ticks: Ticks | None = None

    def __post_init__(self) -> None:
        if self.turning and isinstance(self.map, Graph):
            raise InputError(f"motion=turning needs a grid, and {self.map.name} is a graph")

    @property
    def agents(self) -> int:
        return len(self.starts)

    @property
    def orders(self) -> Orders | None:
        return self.tasks if isinstance(self.tasks, Orders) else None

    def check_reachable(self) -> None:
        """Refuse starts and stops that do not all lead to each other: anyone may get any task."""
        map = self.map
        areas = mutually_reachable(map).ravel()
        indices = np.concatenate([map.index(self.starts), self.tasks.places()])
        main = areas[indices] == np.bincount(areas[indices]).argmax()
        if not main.all():
            odd = map.show_index(indices[main.argmin()])
            usual = map.show_index(indices[main.argmax()])
            whose = f"agent {main.argmin()}'s start" if main.argmin() < self.agents else "the stop"
            raise InputError(
                f"on {map.name} no way leads from {whose} {odd} to {usual} and back: "
                "a lifelong problem needs one between all its starts and stops"
            )


@dataclass(frozen=True, eq=False)
class Run:
    """The record of a lifelong run in steps. Step t leads from time t - 1 to time t."""

    indices: IntGrid  # [time, agent]: of its place; NONE off the map
    headings: FlagGrid | None  # likewise, if agents turn
    schedule: IntGrid  # with a pool, rows of a step, an agent, and its task from then on or NONE
    tasks_finished: int  # as its maker counts them
    steps_wanted: int = 0  # if that is known: a run may be cut short
    late_steps: frozenset[int] = frozenset()
    has_schedule: bool = True  # or else only its moves can be checked, and not its tasks
    delays: IntGrid | None = None  # rows of an agent, and the times from and until which it is late
    actions: FlagGrid | None = None  # with ticks, [step - 1, agent]: the letter of what it does

    @property
    def steps(self) -> int:
        return len(self.indices) - 1
