"""Where a fleet's robots are, and what they are cleared for. Times are microseconds.

A robot *holds* the place that it last reported, and all that it is cleared for. It is cleared for
an action once all who were to pass there before have left. So no resource is held twice, and no
clearance has to be taken back.
"""

from typing import NamedTuple

import numpy as np

from hmapp.fleet.acceleration import Speeds
from hmapp.fleet.execution.closures import LASTING_STEPS, STUCK_STEPS, Closures
from hmapp.fleet.execution.dependency_graph import (
    DependencyGraph,
    graph_of_paths,
    is_passing,
    is_shut,
    robot_in_the_way,
)
from hmapp.fleet.execution.forecast import forecast
from hmapp.fleet.execution.lateness import Lateness
from hmapp.fleet.motion import Motion, RouteTimes
from hmapp.jit.arrays import NONE, Flags, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.lifelong.floor import Floor, Mask
from hmapp.lifelong.task_book import TaskBook
from hmapp.search.routes.travel import SECOND

# A robot is cleared for an action a step before it could begin that, so that it need not halt at
# each place. Where moves are long, that would keep places from others for nothing.
_LONGEST_LOOKAHEAD = SECOND


class Schedule(NamedTuple):
    """When each action would end, from now, and how long it would take with its turn."""

    ends: Longs
    takes: Longs


class Traffic:
    """A robot's clearance is its actions in `graph` after `reached`, up to `promised`."""

    def __init__(
        self, graph: DependencyGraph, floor: Floor, motion: Motion, book: TaskBook
    ) -> None:
        self.robots = robots = len(graph.reached)
        self.motion = motion
        self.book = book
        self.closures = Closures(floor, robots)
        self.lookahead = min(motion.step, _LONGEST_LOOKAHEAD)
        self._speeds = Speeds(motion, robots) if motion.acceleration else None
        self.set_out = np.zeros(robots, np.int64)  # when a cleared robot could begin its move
        self.is_loading = np.zeros(robots, bool)  # it is at a stop, and not known to be done
        self.loaded_at = np.zeros(robots, np.int64)  # when its last stop ends, or should
        self.is_paused = np.zeros(robots, bool)  # it gets no new clearance
        self.lateness = Lateness(robots)  # in steps
        self._overstays = np.zeros(robots, np.int64)  # the steps since its stop should have ended
        self._cleared_at = 0
        self.follow(graph)

    @classmethod
    def at_rest(cls, starts: Ints, floor: Floor, motion: Motion, book: TaskBook) -> "Traffic":
        """Return that of robots which stand in these states, clear of each other."""
        return cls(graph_of_paths(motion.resources, starts[:, None]), floor, motion, book)

    def follow(self, graph: DependencyGraph) -> None:
        """Go by this graph and by the book's stops from now on."""
        self.graph = graph
        self.times = self.motion.time_routes(graph, self.book)
        self._settle_speeds()

    def find_stops(self) -> None:
        """Go by the book's stops from now on."""
        self.motion.find_stops(self.graph, self.book, self.times)

    def _settle_speeds(self) -> None:
        if self._speeds:
            self._speeds.settle(self.graph, self.times)

    @property
    def states(self) -> Ints:
        return self.graph.states[self.graph.reached]

    @property
    def is_cleared(self) -> Mask:
        return self.graph.promised > self.graph.reached

    @property
    def has_route(self) -> Mask:
        return self.graph.reached < self.graph.first[1:] - 1

    @property
    def is_stuck(self) -> Mask:
        return self.lateness.remaining() >= STUCK_STEPS

    def _delays(self) -> Ints:
        """Return the steps for which each robot will yet be late. A pause is a long delay."""
        delays = self.lateness.remaining()
        delays[self.is_paused] = LASTING_STEPS
        return delays

    @property
    def next_takes(self) -> Longs:
        """How long each robot's next action takes."""
        return self.times.takes[self.graph.reached + 1]

    def advance(self, robots: Ints, now: int) -> None:
        """Note that these robots have each done an action."""
        self.graph.reached[robots] += 1
        if self._speeds:
            self._speeds.advance(robots)
        self.set_out[robots] = now
        self.lateness.end(robots)

    def restart_moves(self, robots: Mask, now: int) -> None:
        """Take the moves of these robots to begin only now, so that they are not late."""
        self.set_out[robots] = now
        self.lateness.ages[robots] = 0

    def note_lateness(self, now: int) -> bool:
        """Count the steps since each move or stop should have ended. Return if any has changed."""
        step = self.motion.step
        ages = (
            np.maximum((now + step - self.set_out - self.next_takes) // step, 0) * self.is_cleared
        )
        overstays = np.maximum(now - self.loaded_at, 0) // step * self.is_loading
        has_changed = np.count_nonzero(
            (ages != self.lateness.ages) | (overstays != self._overstays)
        )
        self.lateness.ages[:] = ages
        self._overstays = overstays
        return bool(has_changed)

    def offsets(self, now: int) -> Longs:
        """Return the time from now at which each robot is taken to set out on its next action.

        That is below 0 for one that is under way. One that is overdue is taken to arrive when its
        delay is likely to end. A stop that should have ended is taken to go on as long again.
        """
        waits = np.abs(self.loaded_at - now) * self.is_loading
        step = self.motion.step
        if not self.motion.travel:  # in steps, nobody is ever part of the way
            return np.maximum(waits, self._delays() * np.int64(step))
        offsets = np.where(self.is_cleared, self.set_out - now, waits)
        if np.count_nonzero(is_late := self.is_paused | (self.lateness.ages > 0)):
            arrivals = self._delays() * np.int64(step) + step // 2
            offsets[is_late] = (arrivals - self.next_takes)[is_late]
        return offsets

    def update_closures(self) -> None:
        self.closures.update(self.graph, self._delays())

    def forecast(self, offsets: Longs) -> Schedule:
        """Return how the routes would be driven, if the robots set out at these times from now.

        A robot that is merely stuck is taken to go on. Routes that were cut short for it could
        leave robots where they shut each other in.
        """
        graph, times = self.graph, self.times
        shut = self.closures.obstacles.lasting.shut
        halted = self.closures.is_given_up
        if self._speeds:
            return Schedule(*self._speeds.forecast(graph, times, offsets, shut, halted))
        ready = offsets + self.next_takes
        made = forecast(graph, ready, times.takes, shut, dwells=times.dwells, halted=halted)
        return Schedule(made.ends, times.takes[:-1])

    def catch_up(self, begun: Ints, done: Ints, begins: Longs, now: int) -> None:
        """Skip to that time, for simulated robots that have kept to the last `forecast`.

        Each robot has done its actions up to `done`, and begun those up to `begun`, the last at
        `begins`. This leaves all as if each action had been cleared in turn, and then reported.
        """
        graph = self.graph
        has_arrived = done > graph.reached
        has_begun = begun > graph.reached
        np.maximum(graph.promised, begun, out=graph.promised)
        graph.reached[:] = done
        self.set_out[has_arrived] = now
        self.lateness.end(has_arrived)
        if self._speeds:
            self._speeds.catch_up(graph, has_begun.nonzero()[0])
        is_new = (begun > done) & (begins >= self._cleared_at)
        self.set_out[is_new] = begins[is_new]
        self.clear(now)

    def clear(self, now: int) -> None:
        """Clear each robot for the actions that it could begin within `lookahead` from now."""
        horizons = np.maximum(self.lookahead - self.offsets(now), 0)
        horizons[self.is_loading | self.is_paused] = -1
        self.set_out[~self.is_cleared] = now
        shut = self.closures.by_user.shut.view(np.uint8)
        _extend_clearances(self.graph, self.times, horizons, self.motion.braking, shut)
        self._settle_speeds()
        self._cleared_at = now


@kernel
def _extend_clearances(
    graph: DependencyGraph, times: RouteTimes, horizons: Longs, braking: float, shut: Flags
) -> None:
    """Clear the actions that are due, and those that a robot needs to brake after them.

    `horizons` has for each robot how much driving may come before an action that is due, and
    `braking` is the metres in which a robot halts from full speed.
    """
    for robot in range(len(horizons)):
        driven = 0
        beyond = braking  # the metres that are cleared after the last action that is due
        for action in range(graph.reached[robot] + 1, graph.first[robot + 1]):
            is_due = driven <= horizons[robot]
            if action > graph.promised[robot]:
                if not is_passing(graph, action - 1):
                    is_needed = is_due or (beyond < braking and not times.halts[action - 1])
                    if not is_needed or is_shut(graph, shut, action):
                        break
                    if robot_in_the_way(graph, action) != NONE:
                        break
                graph.promised[robot] = action
            if times.stays[action]:
                break
            driven += times.takes[action]
            beyond = 0.0 if is_due else beyond + times.lengths[action]
