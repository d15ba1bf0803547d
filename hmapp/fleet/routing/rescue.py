"""Whole routes for the robots of a planner of steps, where their bodies jam them.

Such a planner takes robots for points. Its robots wait where a body is in their way, and it may ask
for the same move for ever. So a robot that keeps being held back gets a whole route to its stop,
for which others are sent aside. The planner goes on from where those routes end.
"""

import numpy as np

from hmapp.fleet.execution.dependency_graph import DependencyGraph
from hmapp.fleet.routing.conversion import graph_of_holds
from hmapp.fleet.routing.jams import JamBreaker
from hmapp.fleet.routing.making_way import WayMaker
from hmapp.fleet.routing.routes import Routes
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import NONE, Ints, Longs
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.planner import Terms
from hmapp.lifelong.situation import SEARCH_SHARE, Situation
from hmapp.lifelong.task_book import TaskBook
from hmapp.runtime.context import Context

_PATIENCE = 5  # steps in which a robot is held back on its way to one stop


class Rescue:
    def __init__(self, floor: Floor, robots: int, terms: Terms, context: Context) -> None:
        assert terms.travel
        self._routes = Routes(floor.graph, terms.travel, robots)
        self._ways = WayMaker(self._routes)
        self._jams = JamBreaker(self._routes, self._ways, terms, context)
        self._goals = np.full(robots, NONE)
        self._stats = context.stats
        self._stats["rescues"] = 0

    def replan(
        self, situation: Situation, traffic: Traffic, offsets: Longs, book: TaskBook, held: Ints
    ) -> DependencyGraph | None:
        """Return a new graph, or None if no robot needs help.

        `held` counts the steps in which each robot was held back. It is set to 0 for a new stop.
        """
        goals = situation.goals[:, 0]
        has_new_goal = goals != self._goals
        self._goals = goals.copy()
        self._jams.start_afresh(has_new_goal)
        held[has_new_goal] = 0
        is_jammed = (held >= _PATIENCE) & (goals != NONE) & self._jams.may_try(situation)
        if not is_jammed.any():
            return None
        self._routes.load(traffic, offsets, book)
        in_time = situation.within(SEARCH_SHARE)
        for robot in np.flatnonzero(is_jammed & self._routes.is_able).tolist():
            self._ways.met.clear()
            if not self._ways.route(robot, int(goals[robot]), in_time, may_queue=False):
                self._jams.route(situation, robot, int(goals[robot]))
            self._stats["rescues"] += 1
        held[is_jammed] = 0
        graph = graph_of_holds(self._routes.holds)
        graph.is_kept[:] = True
        return graph
