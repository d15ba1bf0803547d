"""Routing a robot past those who rest in its way, by queueing behind them or sending them aside.

For example, let A be on a of the line a-b-c, with a bay off b, and let B rest on b. A's search for
a way to c names B as being in the way. B is given a route to any vertex off that way, which is the
bay. A's second search then finds a route that enters b just after B has left it.
"""

from collections.abc import Callable

import numpy as np

from hmapp.fleet.routing.routes import Movable, Routes
from hmapp.jit.arrays import NONE
from hmapp.lifelong.floor import Mask
from hmapp.search.routes.sipp import MAY_ASK, MAY_QUEUE

_MOST_SENT_ASIDE = 24  # robots, for one route
_ROUNDS = 2  # in which robots are sent aside for one route, since those may block it anew


class WayMaker:
    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        self.sent_aside = 0  # for all routes so far
        self.met: set[int] = set()  # the robots that have been in a way, since this was cleared

    def route(self, robot: int, stop: int, in_time: Callable[[], bool], *, may_queue: bool) -> bool:
        """Return whether the robot now has a route to its stop, or a place in a queue for it.

        Nobody is sent aside in vain. With `may_queue`, a robot in a one-way lane or before a
        junction queues behind one that will move on.
        """
        routes = self._routes
        mark = routes.mark()
        self._may_queue = may_queue
        self._in_time = in_time
        self._asked = 0
        if self._clear_way(robot, stop, routes.anywhere, []):
            self.sent_aside += self._asked
            return True
        if self._asked:
            routes.cut_back(mark)
        return bool(routes.makes_stop()[robot])

    def _clear_way(self, robot: int, stop: int, may_rest: Mask, askers: list[int]) -> bool:
        """Route a robot, and send others aside for it. Return whether that has worked.

        `askers` are the robots for which this one is being sent aside, each for the one before. The
        first has its route still to make, so it may be sent aside too, and to anywhere.
        """
        routes = self._routes
        is_sent_aside = bool(askers)
        may_be_asked = routes.is_able.copy()
        may_be_asked[askers[1:]] = False
        chain = [*askers, robot]
        for _ in range(_ROUNDS):
            movable = may_be_asked * MAY_ASK | self._queues(chain)
            is_rerouted, blockers = routes.reroute(robot, stop, may_rest, movable, is_sent_aside)
            if not blockers:
                return is_rerouted
            self.met.update(blockers)
            aside = routes.off_the_way()
            for other in blockers:
                self._asked += 1
                is_first_asker = is_sent_aside and other == askers[0]
                room = aside if is_first_asker else aside & may_rest
                if self._asked > _MOST_SENT_ASIDE or not self._in_time():
                    return False
                if not self._clear_way(other, NONE, room, chain):
                    return False
            if routes.reroute(
                robot, stop, may_rest, self._queues(chain), is_sent_aside
            ).is_rerouted:
                return True
        return False

    def _queues(self, robots: list[int]) -> Movable:
        """Mark behind whom these may queue: nobody who waits for one of them, at any remove."""
        if not self._may_queue:
            return 0
        leaders = self._routes.leaders
        waits = np.zeros(len(leaders) + 1, bool)  # the last is for NONE
        waits[robots] = True
        while np.count_nonzero(newly := waits[leaders] & ~waits[:-1]):
            waits[:-1] |= newly
        return (self._routes.moves_on() & ~waits[:-1]) * MAY_QUEUE
