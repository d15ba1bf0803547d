"""The judge of every lifelong run. It replays the record, and keeps its own count of the tasks."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InvalidPlanError
from hmapp.jit.arrays import NONE, Flags, Floats, Ints
from hmapp.problem.lifelong.instance import LifelongInstance, Run
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.lifelong.timing_checks import (
    HoldCheck,
    TickCheck,
    check_delays,
    first_move_while_late,
)
from hmapp.problem.maps.graph import Map, Places
from hmapp.problem.one_shot.validator import (
    agent_fault,
    check_nobody,
    check_step,
    check_turns,
    first_true,
)

Poses = tuple[Places, Flags]  # the agents' places and their headings
# The steps that are checked as one have at most about so many moves, and so many places in all.
_MOVES = 10_000
_PLACES = 400_000
_NO_GOAL = NONE - 1  # not NONE, which is the place of an agent that is off the map


class Event(NamedTuple):
    time: int
    agent: int
    task: int
    stop: int  # counted from 0


@dataclass
class Tally:
    """What the validator has found the agents to do for their tasks, in the order of time."""

    aims: list[Event] = field(default_factory=list)  # each change of where an agent is to go
    arrivals: list[Event] = field(default_factory=list)
    finishes: list[Event] = field(default_factory=list)  # the arrivals at last stops


def validate_run(instance: LifelongInstance, run: Run, tally: Tally | None = None) -> Tally:
    """Return the run's tally, or raise InvalidPlanError for its earliest fault.

    A `tally` that is given is filled in place, and so keeps what came before a fault.
    """
    tally = tally or Tally()
    if run.indices.shape[1] != instance.agents:
        raise InvalidPlanError(f"the run has {run.indices.shape[1]} agents, not {instance.agents}")
    misplaced = run.indices[0] != instance.map.index(instance.starts)
    if run.headings is not None:
        misplaced |= run.headings[0] != 0
    if (agent := first_true(misplaced)) is not None:
        start = instance.map.show(instance.starts[agent]) + ", facing east" * instance.turning
        raise InvalidPlanError(f"agent {agent} does not start on {start}", 0, [agent])
    check_delays(instance, run)
    changes = defaultdict(list)
    for time, agent, task in run.schedule.tolist():
        changes[time].append((agent, task))
    ledger = _Ledger(instance, tally)
    late_move = first_move_while_late(run)
    for time in (_check_ticks if instance.ticks else _check_steps)(instance, run):
        if late_move and late_move.timestep == time:
            raise late_move
        ledger.reassign(changes.get(time, []), time)
        ledger.check_dwelling(run.indices[time], time)
        if instance.counts_late_arrivals or time not in run.late_steps:
            for agent in np.flatnonzero(ledger.goals == run.indices[time]).tolist():
                ledger.arrive(agent, time)
    if run.has_schedule and (counted := len(tally.finishes)) != run.tasks_finished:
        message = f"{counted} tasks are finished, not {run.tasks_finished}"
        raise InvalidPlanError(message, run.steps)
    return tally


def order_fates(orders: Orders, tally: Tally) -> tuple[Ints, Floats]:
    """Return for each order who has begun it or NONE, and when it was finished or NaN."""
    takers, finishes = np.full(len(orders), NONE, np.int32), np.full(len(orders), np.nan)
    for event in tally.arrivals:
        takers[event.task] = event.agent
    for event in tally.finishes:
        finishes[event.task] = event.time
    return takers, finishes


def _check_steps(instance: LifelongInstance, run: Run) -> Iterator[int]:
    """Check the moves, and yield each time up to which they are right."""
    moves = MoveCheck(instance.map, instance.turning)
    holds = HoldCheck(instance)
    at_once = min(_MOVES // instance.agents, _PLACES // instance.map.free.size) + 1
    occupant = np.zeros(at_once * instance.map.free.size, np.int64)
    for first in range(1, run.steps + 1, at_once):
        end = min(first + at_once, run.steps + 1)
        may_be_faulty = not _are_right(instance, run, first, end, occupant)
        for time in range(first, end):
            if may_be_faulty:
                check_nobody(run.indices[time] == NONE, "leaves the map", time)
                before, after = (_poses(instance, run, now, now + 1) for now in (time - 1, time))
                moves.check(before, after, time)
            if run.delays is not None:
                holds.check(run.indices[time - 1], run.indices[time], time)
            yield time


def _are_right(
    instance: LifelongInstance, run: Run, first: int, end: int, occupant: NDArray[np.int64]
) -> bool:
    """Check the steps that end from `first` on and before `end` as one, in few NumPy calls."""
    if (run.indices[first:end] == NONE).any():
        return False
    before, after = _poses(instance, run, first - 1, end - 1), _poses(instance, run, first, end)
    rows = np.arange(len(after[0]))
    offsets = rows // instance.agents * instance.map.free.size
    try:
        check_step(instance.map, rows, before[0], after[0], first, occupant, offsets)
        if instance.turning:
            check_turns(after[0] - before[0], before[1], after[1], first)
    except InvalidPlanError:
        return False
    return True


def _poses(instance: LifelongInstance, run: Run, first: int, end: int) -> Poses:
    """Return the poses of all agents from the time `first` on and before `end`, time after time."""
    indices = run.indices[first:end].ravel()
    headings = np.zeros(len(indices), np.uint8) if run.headings is None else run.headings[first:end]
    return instance.map.places(indices), headings.ravel()


def _check_ticks(instance: LifelongInstance, run: Run) -> Iterator[int]:
    assert run.actions is not None
    assert run.headings is not None
    ticks = TickCheck(instance)
    for time in range(1, run.steps + 1):
        ticks.check(run.actions[time - 1], run.indices[time], run.headings[time], time)
        yield time


class MoveCheck:
    """Checks one step of all agents: their moves, their collisions, and their turns."""

    def __init__(self, map: Map, turning: bool) -> None:
        self._map = map
        self._turning = turning
        self._occupant = np.zeros(map.free.size, np.int64)

    def check(self, before: Poses, after: Poses, time: int) -> None:
        check_step(self._map, np.arange(len(after[0])), before[0], after[0], time, self._occupant)
        if self._turning:
            check_turns(after[0] - before[0], before[1], after[1], time)


class _Ledger:
    """The validator's own book of which agent holds which task, and which stop is its next."""

    def __init__(self, instance: LifelongInstance, tally: Tally) -> None:
        self._instance = instance
        self._tally = tally
        self.goals = np.full(instance.agents, _NO_GOAL, np.int64)
        self._held = [NONE] * instance.agents
        self._stop = [0] * instance.agents
        self._holder = dict.fromkeys(range(instance.pool), NONE)  # of each task in the pool
        self._dwelling: list[int] = []
        for agent in () if instance.pool else range(instance.agents):
            self._aim(0, agent, agent, 0)

    def _aim(self, time: int, agent: int, task: int, stop: int) -> None:
        self._held[agent], self._stop[agent] = task, stop
        self.goals[agent] = _NO_GOAL if task == NONE else self._instance.tasks.stops(task)[stop]
        self._tally.aims.append(Event(time, agent, task, stop))

    def reassign(self, changes: list[tuple[int, int]], time: int) -> None:
        """Give each agent of these (agent, task) pairs its task, from this step on."""

        fault = partial(agent_fault, time)
        taken = {agent: task for agent, task in dict(changes).items() if task != self._held[agent]}
        for agent, task in taken.items():
            if self._stop[agent]:
                raise fault(f"drops task {self._held[agent]}, which it has begun,", agent)
            if task != NONE and task not in self._holder:
                raise fault(f"takes task {task}, which is not in the pool,", agent)
            if task != NONE and (orders := self._instance.orders) and orders.releases[task] >= time:
                raise fault(f"takes task {task} before its release", agent)
            if self._held[agent] != NONE:
                self._holder[self._held[agent]] = NONE
        for agent, task in taken.items():
            if task != NONE:
                if (other := self._holder[task]) != NONE:
                    raise fault(f"takes task {task}, which agent {other} holds,", agent, other)
                self._holder[task] = agent
            self._aim(time - 1, agent, task, 0)

    def check_dwelling(self, indices: Ints, time: int) -> None:
        """Refuse to leave a stop early. An order dwells by listing a stop again for each step."""
        for agent in self._dwelling:
            if indices[agent] != self.goals[agent]:
                raise agent_fault(time, "leaves its stop early", agent)
        self._dwelling = []

    def arrive(self, agent: int, time: int) -> None:
        instance, tally = self._instance, self._tally
        task, stop = self._held[agent], self._stop[agent]
        tally.arrivals.append(event := Event(time, agent, task, stop))
        if stop + 1 < len(stops := instance.tasks.stops(task)):
            self._aim(time, agent, task, stop + 1)
            if instance.orders and stops[stop] == stops[stop + 1]:
                self._dwelling.append(agent)
            return
        if instance.pool:
            del self._holder[task]
        if instance.pool and not instance.orders:
            self._holder[instance.pool + len(tally.finishes)] = NONE
        tally.finishes.append(event)
        self._aim(time, agent, NONE if instance.pool else task + instance.agents, 0)
