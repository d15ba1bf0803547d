"""What a lifelong run is made from, whether the command or the library asks for it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.formats.instances import open_source
from hmapp.formats.tasks.league_problems import LeagueProblem
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.formats.tasks.task_files import read_task_file
from hmapp.formats.text import user_path
from hmapp.lifelong.assignment import Assignment, InTurn, Matching
from hmapp.lifelong.options import Pace, ShiftOptions, TaskOptions
from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
from hmapp.lifelong.weights import has_own_weights, with_weights_read
from hmapp.problem.battery import LinearBattery
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.lifelong.tasks import ListedTasks
from hmapp.problem.maps.areas import connected_areas
from hmapp.problem.maps.graph import Map, Places
from hmapp.search.guidance.option import NO_WEIGHTS_WITH_SPEED

Warn = Callable[[str], None]

_MOST_NAMED = 5  # vertices, in a warning
_TABLE_OPTIONS = [f"tasks.{field.name}" for field in fields(OrderOptions) if field.name != "dwell"]


@dataclass(frozen=True, kw_only=True)
class RunInputs(ABC):
    """The checked options. A subclass knows where the map is, and how to speak to the user."""

    map_file: Path | None  # if it may hold more than a map
    has_scenario: bool  # whether the starts are given apart from the map
    agents: int | None
    seed: int
    motion: str | None
    pace: Pace
    tasks: TaskOptions
    assignment: Assignment | None  # None unless one is chosen
    delays: RandomDelays | None
    shift: ShiftOptions | None
    battery: LinearBattery | None

    @abstractmethod
    def load_map(self) -> Map: ...

    @abstractmethod
    def load_starts(self, map: Map, agents: int | None) -> Places:
        """Return the starts that a one-shot instance would have: given ones, or else drawn."""

    @abstractmethod
    def accept_map(self, map: Map) -> None:
        """Refuse what the run cannot obey, or in steps warn of it."""

    @abstractmethod
    def warn(self, text: str) -> None: ...

    @abstractmethod
    def note_idle(self, options: list[str], why: str) -> None:
        """Note options that have no effect because of what the files hold. Warn if they are set."""

    @abstractmethod
    def note_reading(self, lines: Sequence[str]) -> None:
        """Keep the lines that say how a table was read."""

    def league_problem(self) -> LeagueProblem | None:
        source = open_source(self.map_file) if self.map_file and self.map_file.is_file() else None
        return source if isinstance(source, LeagueProblem) else None

    def pool_size(self, agents: int) -> int:
        """Return how many endless tasks are open to that many agents. With 0, each has its own."""
        return max(int(round(self.tasks.pool * agents, 6)), 1) if self.assignment else 0

    def note_tasks(self, listed: ListedTasks | None, *, has_orders: bool) -> None:
        """Note how the file of tasks was read, and which options have no effect on such tasks."""
        if isinstance(listed, Orders):
            self.note_reading(listed.reading)
            for caveat in listed.caveats:
                self.warn(caveat)
        if has_orders:
            self.note_idle(["tasks.pool", "tasks.reveal"], "with orders")
        if not isinstance(listed, Orders):
            self.note_idle(_TABLE_OPTIONS, "without a table of orders")

    def assignment_for(self, instance: LifelongInstance) -> Assignment | None:
        """Return who deals out the instance's tasks, or None if each agent has its own."""
        if not instance.pool:
            return None
        is_in_turn = instance.orders and self.tasks.in_turn
        return self.assignment or (InTurn() if is_in_turn else Matching())

    def planner_for(self, planner: Any, instance: LifelongInstance) -> Any:
        """Return the planner with any weights read, or refuse those if the run has a speed."""
        saves_weights = isinstance(planner, LifelongHmappPlus) and planner.save_guidance
        if self.shift and (has_own_weights(planner) or saves_weights):
            raise InputError(NO_WEIGHTS_WITH_SPEED)
        return with_weights_read(planner, instance.map)


def read_tasks(options: Any, map: Map) -> ListedTasks:
    """Read the file of tasks. `options` has those of `TaskOptions` as its attributes."""
    given = {field.name: getattr(options, field.name) for field in fields(OrderOptions)}
    return read_task_file(user_path(options.file), map, OrderOptions(**given))


def warn_of_traps(map: Map, room: NDArray[np.int64], vertices: int, warn: Warn) -> None:
    """Warn of those of the first `vertices` that are connected to `room` in only one direction."""
    if not map.one_way:
        return
    areas = connected_areas(map)[:vertices]
    if len(traps := np.setdiff1d(np.flatnonzero(np.isin(areas, areas[room])), room)):
        names = ", ".join(map.show(place) for place in map.places(traps[:_MOST_NAMED]))
        count = f"{len(traps):,} {'vertex' if len(traps) == 1 else 'vertices'}"
        warn(
            f"no task is drawn on {count} of {map.name}, since one-way edges leave no way there "
            f"and back: {names}{', ...' * (len(traps) > _MOST_NAMED)}"
        )
