"""Breaking a jam, where no robots can simply be sent aside.

The search of `search/pushing` goes first. It finds moves whenever there are any, but takes robots
for points. So its moves count only if the table of resources allows each of them.

Otherwise the robots that were in the way are *shuffled*: one after another gets a route to a place
that is drawn at random, until the way can be made. These are ordinary routes, so they keep to the
table and to all rules. Short shuffles are tried first, and one that fails is taken back.
"""

from hmapp.fleet.routing.making_way import WayMaker
from hmapp.fleet.routing.routes import Routes
from hmapp.jit.arrays import NONE
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.planner import Terms
from hmapp.lifelong.planners.hmapp_plus.pushing import PushPlanner
from hmapp.lifelong.situation import SEARCH_SHARE, Situation
from hmapp.runtime.context import Context

_FIRST_DRAWS = 50  # of places, in a robot's first attempt; each failure doubles that
_MOST_DRAWS = 800
# A robot goes to the nearest of the places that are drawn. These are the shares that may be drawn,
# so that some robots go far and some only a little way.
_DRAWN_SHARES = (0.03, 0.1, 0.3)


class JamBreaker:
    """A robot for which it fails has a pause. It is for the caller to heed `may_try`."""

    def __init__(self, routes: Routes, ways: WayMaker, terms: Terms, context: Context) -> None:
        assert terms.travel
        self._routes = routes
        self._ways = ways
        self._pushing = PushPlanner(len(routes.leaders), terms, context)
        resources = terms.travel.roads.resources
        has_rules = resources.passthrough.any() or terms.travel.minds_loads
        self._are_points = not (resources.widest or has_rules)
        self._random = context.random("shuffles")
        self._stats = context.stats
        self._stats["shuffles"] = 0

    def start_afresh(self, robots: Mask) -> None:
        """Forget the failures for these robots, whose stop or floor has changed."""
        self._pushing.start_afresh(robots)

    def effort(self, robot: int) -> int:
        """Return how many times the work of its first attempt the robot's next may take."""
        return self._pushing.effort(robot)

    def may_try(self, situation: Situation) -> Mask:
        return self._pushing.next_try <= situation.time

    def route(self, situation: Situation, robot: int, stop: int) -> None:
        """Try to give the robot a route to its stop, just after the `WayMaker` has failed."""
        routes, stuck = self._routes, ~self._routes.is_able
        moves = self._pushing.search(situation, stuck, routes.rests(), robot, stop)
        if moves is not None and routes.append(moves, robot):
            self._stats["push_plans"] += 1
        elif not self._are_points and self._shuffle(situation, robot, stop):
            self._stats["shuffles"] += 1
        else:
            self._stats["failed_push_searches"] += 1
            self._pushing.note_failure(situation, stuck, robot)

    def _shuffle(self, situation: Situation, robot: int, stop: int) -> bool:
        routes, ways, random = self._routes, self._ways, self._random
        if not ways.met:  # so it is not robots that cut it off
            return False
        mark = routes.mark()
        in_time = situation.within(SEARCH_SHARE)
        length = left = 2  # the draws of the shuffle at hand, and those that are left of it
        for _ in range(min(_FIRST_DRAWS * self.effort(robot), _MOST_DRAWS)):
            if not in_time():
                break
            other = int(random.choice(sorted(ways.met | {robot})))
            places = random.random(len(routes.anywhere)) < random.choice(_DRAWN_SHARES)
            places[routes.rests()[other]] = False
            has_moved = routes.reroute(other, NONE, places, extends=True).is_rerouted
            if has_moved and ways.route(robot, stop, in_time, may_queue=False):
                return True
            left -= 1
            if not left:
                routes.cut_back(mark)
                length = left = length + length // 2
        routes.cut_back(mark)
        return False
