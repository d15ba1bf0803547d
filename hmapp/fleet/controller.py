"""The controller of a fleet: it takes tasks and the robots' reports, and gives clearances.

`step` is the only loop that a fleet has:

1. A robot that stands on its next stop makes it.
2. If anything has happened that a plan should answer, open tasks are assigned and routes are
   planned anew. What robots are cleared for stays as it is.
3. Clearances are extended along the routes, as far as that is safe.

The controller knows only what real robots could tell it. It never reads a clock: each call says
what time it is, in microseconds. So simulated robots get just the clearances that real ones would.
"""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hmapp.fleet.dispatch import dispatch, finishing_robots
from hmapp.fleet.execution.dependency_graph import graph_of_paths
from hmapp.fleet.handovers import Handovers
from hmapp.fleet.methods import suits_windows
from hmapp.fleet.motion import Motion
from hmapp.fleet.parking import Parking
from hmapp.fleet.replanner import Replanner, Snapshot, Timing
from hmapp.fleet.routing.rescue import Rescue
from hmapp.fleet.routing.router import Router
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import ENDLESS, NONE, Ints, Longs
from hmapp.lifelong.assignment import Assignment, Matching, Request
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.planner import Planner, Terms, Workload, league_preview
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import Situation
from hmapp.lifelong.task_book import Stop, TaskBook
from hmapp.problem.lifelong.tasks import Task

_TIMING = Timing(lookahead=2)  # in windows, a robot is usually cleared for two steps
# A matching takes long where hundreds of orders wait, and the oldest are to go first anyway.
_OFFERED_PER_ROBOT = 2
_LEAST_OFFERED = 16
# In a fleet of this size a plan takes long, and another soon comes that can serve for a stop too.
_MANY_ROBOTS = 50


class Controller:
    # An owner may listen for robots' new tasks, and for each stop with its robot and its beginning.
    on_assignment: Callable[[Mapping[int, int]], None] | None = None
    on_stop: Callable[[int, Stop, int], None] | None = None
    # A run in steps has a rule of its own for stops, and strikes them off the book itself.
    makes_stops = True

    def __init__(
        self,
        floor: Floor,
        starts: Ints,
        book: TaskBook,
        planner: Planner,
        assignment: Assignment | None,
        referee: Referee,
        motion: Motion,
        may_starve: bool = False,
    ) -> None:
        """Prepare the planner. The starts must be clear of each other."""
        robots = len(starts)
        resources = motion.resources
        self.book = book
        self.motion = motion
        self.traffic = Traffic(graph_of_paths(resources, starts[:, None]), floor, self.motion, book)
        self.handovers = Handovers(robots)
        self.most_offered = ENDLESS
        if motion.travel:
            self.most_offered = max(_OFFERED_PER_ROBOT * robots, _LEAST_OFFERED)
        self.replan_at = 0  # even if nothing has happened by then
        self._planner = planner
        self._assignment = assignment
        self._referee = referee
        self._context = context = referee.context
        may_finish = referee.pace.lets_finish
        terms = Terms(may_starve=may_starve, may_finish=may_finish, travel=self.motion.travel)
        self._terms = terms = _TIMING.applied_to(terms)
        self._now = 0
        self._kept_back = 0  # open tasks, for robots that are about to be free
        self._has_news = False  # since the last plan
        self._is_off_schedule = False  # some robot has been, since the last plan
        self._is_parking = np.zeros(robots, bool)  # on its way there, in windows
        self._stops_under_way = [deque[Stop]() for _ in range(robots)]

        self._router = self._parking = self._rescue = None
        if motion.travel and planner.minds_lengths:
            if not suits_windows(motion, floor, robots):
                self._router = Router(floor, robots, terms, context)
            elif len(floor.graph.layout.map.parking):
                self._parking = Parking(floor.graph, robots)
            context.stats["method"] = "routes" if self._router else "windows"
        if not self._router:
            self._replanner = Replanner(planner, _TIMING, resources, referee)
            start = self._situation()
            preview = league_preview(start) if may_starve else (start, self._workload())
            self._replanner.prepare(*preview, terms)
            if motion.travel and resources.widest:
                self._rescue = Rescue(floor, robots, terms, context)
        if assignment:  # it is slow to load, so it is asked once while there is time
            assignment.assign(replace(self._request(), held={}), context)

    # What the controller is told.

    def submit(self, task: Task, robot: int | None = None) -> int:
        """Take a task, for that robot or else for any. Return its number."""
        self._has_news = True
        return self.book.add(task, robot)

    def set_closed(self, vertex: int, is_closed: bool) -> None:
        self._has_news = True
        self.traffic.closures.by_user[vertex] = is_closed

    def arrived(self, robots: Ints, now: int) -> None:
        """Note that each of these has reached the first place that it is cleared for."""
        self._now = now
        self._is_off_schedule |= bool(self.traffic.lateness.ages[robots].any())
        self.traffic.advance(robots, now)
        self._make_stops(robots)

    def stop_done(self, robot: int, now: int) -> None:
        """Note that a robot that is loading has ended the first of its stops."""
        stops = self._stops_under_way[robot]
        self._end_stop(stops.popleft())
        while stops and not stops[0].dwell:
            self._end_stop(stops.popleft())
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
        self._is_off_schedule |= self.traffic.note_lateness(now)
        self._stop_where_standing()
        if not (self._has_news or self._is_off_schedule or now >= self.replan_at):
            return
        self.traffic.update_closures()
        while self._assignment and self._should_assign():
            self._assign(self._assignment)
            if not self._stop_where_standing():  # or else a robot may be free again at once
                break
        self._replan()
        self.book.made_stop[:] = False
        self._has_news = self._is_off_schedule = False
        self.replan_at = self._next_plan()

    def _situation(self) -> Situation:
        floor = self.traffic.closures.floor
        steps = self._now // self.motion.step
        return self._referee.situation(floor, steps, self.traffic.states, self.book.goals)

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
                stop = book.make_stop(robot)
                begins = max(self._now, int(traffic.loaded_at[robot]))
                if stop.dwell or traffic.is_loading[robot]:
                    self._stops_under_way[robot].append(stop)
                    traffic.is_loading[robot] = True
                    traffic.loaded_at[robot] = begins + stop.dwell
                else:
                    self._end_stop(stop)
                if self.on_stop:
                    self.on_stop(robot, stop, begins)
                has_stopped = True
                self._note_stop(robot)
        return has_stopped

    def _note_stop(self, robot: int) -> None:
        """Have the robot's way on planned: at once, or in a large fleet before it has loaded."""
        traffic = self.traffic
        if self._router and len(traffic.is_loading) >= _MANY_ROBOTS and traffic.is_loading[robot]:
            in_good_time = int(traffic.loaded_at[robot]) - self.motion.step - traffic.lookahead
            self.replan_at = min(self.replan_at, in_good_time)
            traffic.find_stops()
        else:
            self._has_news = True

    def _end_stop(self, stop: Stop) -> None:
        if stop.is_last:
            self.book.finish(stop.task)

    # Assignment.

    def _should_assign(self) -> bool:
        """In steps, tasks are assigned before each plan. Otherwise only if any could change."""
        book = self.book
        if not (book.open_tasks and self.motion.travel):
            return bool(book.open_tasks)
        if self.handovers.jammed_for.any() or self.traffic.closures.by_user.any():
            return True  # a robot may have to give up its task
        is_idle = book.stops_left == 0
        assigned = len(book.uncommitted) - np.count_nonzero(is_idle)
        has_task_for_nobody = len(book.open_tasks) > assigned + self._kept_back
        may_be_sooner = self._is_off_schedule or book.made_stop[is_idle].any()
        return bool(is_idle.any() and (has_task_for_nobody or may_be_sooner))

    def _request(self) -> Request:
        book, advice = self.book, self._planner.advice
        waits = np.maximum(self.traffic.offsets(self._now), 0) if self.motion.travel else None
        releases = None if self.most_offered == ENDLESS else book.releases
        tasks = book.open_tasks, book.uncommitted
        return Request(self._situation(), *tasks, self._terms, advice, waits, releases)

    def _assign(self, assignment: Assignment) -> None:
        request = self._request()
        traffic, handovers = self.traffic, self.handovers
        finishing = {}
        # Only a matching weighs when a robot is free, and a closed place may keep one for good.
        if (
            request.releases
            and isinstance(assignment, Matching)
            and not traffic.closures.by_user.any()
        ):
            gets_on = ~traffic.is_stuck & (handovers.jammed_for == 0)
            finishing = finishing_robots(request, self.book, gets_on)
        wanted, self._kept_back = dispatch(
            assignment, request, traffic, handovers, self.most_offered, finishing, self._context
        )
        changes = self.book.reassign(wanted)
        if self.on_assignment:
            self.on_assignment(changes)

    # Planning.

    def _workload(self) -> Workload:
        book = self.book
        return Workload(book.stops_left, book.open_tasks, book.made_stop.copy())

    def _replan(self) -> None:
        traffic, book = self.traffic, self.book
        situation = self._situation()
        offsets = traffic.offsets(self._now)
        if self._router:
            traffic.find_stops()  # they may be new
            traffic.follow(self._router.replan(situation, traffic, offsets, book, self._now))
            gets_on = self._router.is_on_course  # a long way round, or a queue, is no jam
        else:
            self._replan_in_windows(situation, offsets)
            gets_on = book.made_stop
        self.handovers.watch(situation, gets_on)

    def _replan_in_windows(self, situation: Situation, offsets: Longs) -> None:
        traffic, step, stepwise = self.traffic, self.motion.step, self._replanner.stepwise
        if self._rescue and stepwise:
            traffic.find_stops()
            held = stepwise.held_back
            if graph := self._rescue.replan(situation, traffic, offsets, self.book, held):
                traffic.follow(graph)
        if self._parking:
            goals = self._parking.goals(situation)
            self._is_parking = goals[:, 0] != situation.goals[:, 0]
            situation = replace(situation, goals=goals)
        arrivals = offsets + np.where(traffic.is_cleared, traffic.next_takes, step)
        ready = np.maximum((arrivals + step // 2) // step, 1)
        obstacles = traffic.closures.obstacles
        snapshot = Snapshot(situation, self._workload(), obstacles, traffic.graph, ready)
        traffic.follow(self._replanner.replan(snapshot))

    def _next_plan(self) -> int:
        """Return when to plan again though nothing is new.

        In steps, that is in the next. Otherwise it is only while a route falls short of its stop,
        or a task may find a robot; and then before any such route has run out.
        """
        traffic, now, step = self.traffic, self._now, self.motion.step
        if not self.motion.travel:
            return (now // step + 1) * step
        falls_short = (self.book.goals[:, 0] != NONE) & (traffic.times.next_stops == NONE)
        falls_short |= self._is_parking
        if self._router:
            falls_short &= ~self._router.is_on_course
        if not falls_short.any():
            return now + step if self._should_assign() else ENDLESS
        ends = traffic.forecast(traffic.offsets(now)).ends[traffic.graph.first[1:][falls_short] - 1]
        return now + int(ends[ends > 0].min(initial=step))
