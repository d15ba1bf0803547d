"""The controller of a fleet: it takes tasks and the robots' reports, and gives clearances.

`step` is the only loop that a fleet has:

1. A robot that stands on its next stop makes it.
2. If anything has happened that a plan should answer, it is decided who must charge, open tasks
   are assigned, and routes are planned anew. What robots are cleared for stays as it is.
3. Clearances are extended along the routes, as far as that is safe.

The controller knows only what real robots could tell it. It never reads a clock: each call says
what time it is, in microseconds. So simulated robots get just the clearances that real ones would.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hmapp.fleet.batteries.charging import Charging
from hmapp.fleet.dispatch import Dispatch
from hmapp.fleet.route_planning import RoutePlanning
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import ENDLESS, NO_INTS, NONE, Ints
from hmapp.lifelong.assignment import Assignment, Request
from hmapp.lifelong.planner import Planner
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import ASSIGNMENT_SHARE, TABLE_SHARE
from hmapp.lifelong.task_book import Stop
from hmapp.problem.battery import LinearBattery
from hmapp.problem.lifelong.tasks import Task

# From this size of fleet on, plans take long and come often. So a stop with a dwell gets no plan of
# its own, but waits for the next, at the latest until just before the dwell ends.
_MANY_ROBOTS = 50
_CHARGERS_SHARE = 0.35  # of a plan's time may have passed when the chargers are shared out


class Controller:
    """Assigns tasks, plans routes and gives clearances, for a fixed set of robots.

    Without a planner it only gives clearances, along the routes that its traffic has.

    To add or remove a robot, build a new controller from this one's state (`state.py`).
    """

    # An owner may listen for robots whose tasks may have changed, and for each stop with its robot
    # and its beginning.
    on_assignment: Callable[[Iterable[int]], None] | None = None
    on_stop: Callable[[int, Stop, int], None] | None = None
    # A run in steps has a rule of its own for stops, and strikes them off the book itself.
    makes_stops = True

    def __init__(
        self,
        traffic: Traffic,
        planner: Planner | None,
        assignment: Assignment | None,
        referee: Referee,
        charging: Charging | None = None,
        *,
        may_starve: bool = False,
        now: int = 0,
    ) -> None:
        self.traffic = traffic
        self.book = traffic.book
        self.motion = traffic.motion
        self.charging = charging or Charging(LinearBattery(), NO_INTS, traffic)
        self.dispatch = Dispatch(assignment, traffic, self.charging, referee.context)
        self.replan_at = 0  # even if nothing has happened by then
        self._plans = planner is not None and traffic.robots > 0
        if planner is not None:
            chargers = self.charging.chargers
            self._routes = RoutePlanning(traffic, planner, referee, chargers, may_starve)
        self._spent = referee.spent
        self._may_assign = True
        self._now = now
        self._has_news = False  # since the last plan
        self._is_off_schedule = False  # some robot has been, since the last plan
        if self._plans:
            self._routes.prepare(now)
        if traffic.robots and assignment:  # it is slow to load, so ask it once while there is time
            assignment.assign(replace(self._request(), held={}), referee.context)

    # What the controller is told.

    def submit(self, task: Task, robot: int | None = None) -> int:
        """Take a task, for that robot or else for any. Return its number."""
        number = self.book.add(task, robot)
        self._has_news = True
        if robot is None:
            self.dispatch.note_open_task(task)
        return number

    def note_change(self) -> None:
        """Have all be planned anew, after the owner has changed the book, a pause or a closure."""
        self._has_news = self.dispatch.must_reassign = True
        self.traffic.find_stops()

    def set_paused(self, robot: int, is_paused: bool) -> None:
        self.traffic.is_paused[robot] = is_paused
        if is_paused and robot in self.book.uncommitted:
            self.book.reassign({robot: NONE})
        self.note_change()

    def arrived(self, robots: Ints, now: int) -> None:
        """Note that each of these has reached the first place that it is cleared for."""
        self._now = now
        self._is_off_schedule |= bool(self.traffic.lateness.ages[robots].any())
        self.traffic.advance(robots, now)
        self._make_stops(robots)

    def stop_done(self, robot: int, now: int) -> None:
        """Note that a robot that is loading has ended the first of its stops."""
        stops = self.book.under_way[robot]
        self._end_stop(stops.popleft(), now)
        while stops and not stops[0].dwell:
            self._end_stop(stops.popleft(), now)
        self.traffic.is_loading[robot] = bool(stops)
        loaded_at = now + sum(stop.dwell for stop in stops)
        self._is_off_schedule |= abs(loaded_at - self.traffic.loaded_at[robot]) >= self.motion.step
        self.traffic.loaded_at[robot] = loaded_at

    # The loop.

    def step(self, now: int) -> None:
        """Bring the clearances up to date."""
        self.plan(now)
        self.traffic.clear(now)

    def plan(self, now: int) -> None:
        """Do all of `step` but its last part, for an owner whose robots drive on meanwhile."""
        self._now = now
        if not self._plans:
            return
        self._is_off_schedule |= self.traffic.note_lateness(now)
        self._stop_where_standing()
        has_batteries = self.charging.is_in_use
        self._has_news |= has_batteries and self.charging.has_news
        if not (self._has_news or self._is_off_schedule or now >= self.replan_at):
            return
        self.traffic.update_closures()
        # A robot may stand on all the stops of its new task, and so be free again at once.
        while self._may_assign and self._assign(has_batteries) and self._stop_where_standing():
            if self._spent() > ASSIGNMENT_SHARE:
                break
        # If that has left the routes of a large fleet little time, they get all of the next plan.
        is_large = self.traffic.robots >= _MANY_ROBOTS
        self._may_assign = not (is_large and self._spent() > TABLE_SHARE and self._may_assign)
        if has_batteries:
            is_jammed = self.dispatch.handovers.jammed_for > 0
            self.charging.send_to_chargers(is_jammed, lambda: self._spent() < _CHARGERS_SHARE)
        situation = self._routes.situation(now)
        self.dispatch.handovers.watch(situation, self._routes.replan(situation, now))
        self.book.made_stop[:] = False
        self._has_news = self._is_off_schedule = False
        self.replan_at = self._next_plan()

    def _next_plan(self) -> int:
        """Return when to plan again though nothing is new.

        In steps, that is in the next. Otherwise it is only while a route falls short of its stop,
        or a task may find a robot; and then before any such route has run out.
        """
        traffic, now, step = self.traffic, self._now, self.motion.step
        if not self.motion.travel:
            return (now // step + 1) * step
        # A robot that is sent off its charger gets the errand to return only once it has left.
        falls_short = (self._routes.falls_short() | self.charging.is_leaving) & ~traffic.is_paused
        if not falls_short.any():
            return now + step if self.dispatch.is_due(is_off_schedule=False) else ENDLESS
        ends = traffic.forecast(traffic.offsets(now)).ends[traffic.graph.first[1:][falls_short] - 1]
        return now + int(ends[ends > 0].min(initial=step))

    # Stops.

    def _stop_where_standing(self) -> bool:
        """Make the stops of robots without a clearance. The others may have left already."""
        return self._make_stops((~self.traffic.is_cleared).nonzero()[0])

    def _make_stops(self, robots: NDArray[np.integer]) -> bool:
        """Have those of the robots that are on their next stops make them. Return if any did."""
        book, traffic, graph = self.book, self.traffic, self.traffic.graph
        if not self.makes_stops:
            return False
        vertices = traffic.states >> graph.heading_bits
        has_stopped = False
        for robot in robots[(vertices == book.goals[:, 0])[robots]].tolist():
            vertex = vertices[robot]
            may_stay = graph.promised[robot] == graph.reached[robot]
            while book.goals[robot, 0] == vertex:
                if not may_stay and (self.motion.stays_at_stops or book.dwells[robot, 0]):
                    break
                if traffic.is_paused[robot] and not book.is_loaded[robot]:
                    break  # it begins nothing
                if not (book.stops_left[robot] and self._has_charge_for_stop(robot)):
                    self._has_news = True  # it is on its charger, or is to go to one
                    break
                stop = book.make_stop(robot)
                begins = max(self._now, int(traffic.loaded_at[robot]))
                if stop.dwell or traffic.is_loading[robot]:
                    book.under_way[robot].append(stop)
                    traffic.is_loading[robot] = True
                    traffic.loaded_at[robot] = begins + stop.dwell
                else:
                    self._end_stop(stop, self._now)
                if self.on_stop:
                    self.on_stop(robot, stop, begins)
                has_stopped = True
                self._note_stop(robot)
        return has_stopped

    def _has_charge_for_stop(self, robot: int) -> bool:
        """Only the first stop of a task asks for any, since a begun task is always ended."""
        return bool(self.book.is_loaded[robot]) or self.charging.may_begin(robot)

    def _note_stop(self, robot: int) -> None:
        """Have the robot's way on planned: at once, or in a large fleet before it has loaded."""
        traffic = self.traffic
        is_large = self._routes.has_whole_routes and traffic.robots >= _MANY_ROBOTS
        if is_large and traffic.is_loading[robot]:
            in_good_time = int(traffic.loaded_at[robot]) - self.motion.step - traffic.lookahead
            self.replan_at = min(self.replan_at, in_good_time)
            traffic.find_stops()
        else:
            self._has_news = True

    def _end_stop(self, stop: Stop, now: int) -> None:
        if stop.is_last and stop.task not in self.book.cancelled:
            self.book.finish(stop.task, now)

    # Assignment.

    def _request(self) -> Request:
        waits = np.maximum(self.traffic.offsets(self._now), 0) if self.motion.travel else None
        routes = self._routes
        tasks = self.book.open_tasks, self.book.uncommitted
        return Request(
            routes.situation(self._now), *tasks, routes.terms, routes.planner.advice, waits
        )

    def _assign(self, has_batteries: bool) -> bool:
        """Share out the open tasks, if that is due. Return whether any robot's may have changed."""
        changed: Collection[int] = ()
        if has_batteries:
            self.charging.update_duties(lambda: self._spent() < ASSIGNMENT_SHARE / 2)
        if self.dispatch.is_due(self._is_off_schedule):
            changed = self.book.reassign(self.dispatch.assign(self._request(), self._now))
        if has_batteries:  # going off duty or on changes a robot's task too
            changed = range(self.traffic.robots)
        if self.on_assignment:
            self.on_assignment(changed)
        return bool(changed)
