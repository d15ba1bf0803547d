"""A run under the League's rules of 2026, tick by tick, as its Start-Kit has them."""

import math
from dataclasses import replace

import numpy as np

from hmapp.fleet.replanner import Timing
from hmapp.league.entry import LeagueEntry, Pool
from hmapp.lifelong.options import TICK_SECONDS, Pace
from hmapp.lifelong.simulator import Simulator
from hmapp.problem.lifelong.instance import (
    ANTICLOCKWISE,
    CLOCKWISE,
    FORWARD,
    WAIT,
    LifelongInstance,
    Run,
)
from hmapp.runtime.context import Context

_LETTERS = np.array([FORWARD, CLOCKWISE, WAIT, ANTICLOCKWISE])  # by quarter turns clockwise


class TickSimulator(Simulator):
    def __init__(self, instance: LifelongInstance, pace: Pace, context: Context) -> None:
        super().__init__(instance, pace, context)
        assert instance.ticks
        period = _ticks(pace.step_time)
        self._timing = Timing(step=instance.ticks.per_action, latency=period, convoys=True)
        self._actions = np.empty((pace.steps, instance.agents), np.uint8)
        self._progress = np.zeros(instance.agents, np.int32)

    def record(self) -> Run:
        """No tick is missed: while a plan is late, robots drive on and their stops count."""
        run = super().record()
        return replace(run, actions=self._actions[: run.steps], late_steps=frozenset())

    def _prepare(self) -> None:
        assert self._assignment
        robots = len(self._states)
        self._entry = LeagueEntry(
            self._planner, self._assignment, self._floor, robots, self._timing, self.referee
        )
        self._entry.begin(self._states)

    def _take_turn(self) -> None:
        book, entry = self._book, self._entry
        pool = Pool(book.goals, book.stops_left, book.open_tasks, book.uncommitted)
        changes = entry.schedule(self.time, pool)
        entry.plan()
        self.step_seconds.append(seconds := self.referee.seconds())
        period = self._timing.latency
        is_timed = not (self._pace.step_work or self._pace.lets_finish)
        ticks = max(period, _ticks(seconds)) if is_timed else period
        is_first = len(self.step_seconds) == 1  # that plan is made before the first tick
        for tick in range(0 if is_first else min(ticks, self._pace.steps - self.time)):
            if tick >= period:
                self.late_steps.append(self.time + 1)
            self._tick()
        if self.time < self._pace.steps:
            self._note_assignments(book.reassign(changes))
            self._routes = entry.stage()

    def _tick(self) -> None:
        routes, states = self._routes, self._states
        late = self._delays.next_step()
        going = self._entry.commands() & ~late
        wanted = routes.states[routes.reached + going]
        self._actions[self.time] = np.where(going, _LETTERS[wanted - states & 3], WAIT)
        self._progress = (self._progress + going) % self._timing.step
        self._take_step(np.where(going & (self._progress == 0), wanted, states))
        self._entry.observe(self._states, self._progress, late)


def _ticks(seconds: float) -> int:
    return math.ceil(round(seconds / TICK_SECONDS, 6))
