"""How much each stage may do. That follows from counted work, and never from the clock.

Work is weighed in seconds of one core, by estimates that are good to about a factor of two.
"""

from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.search.adjacency import BLOCK
from hmapp.search.distances.goal_tables import flat_distances
from hmapp.search.guidance.costs import table_bytes
from hmapp.search.guidance.option import USER_WEIGHTS
from hmapp.search.guidance.traffic import BAND
from hmapp.search.paths.workspace import DISTANCES_SHARE

GOOD_RATIO = 1.08  # of a sum of costs to its bound; up to here, a plan is left to refinement
ROUTING_PASSES = 2  # over all agents, in each round of guidance

_SECONDS_PER_TABLE_EDGE = 8e-9
_SECONDS_PER_ROUTE_STEP = 2.5e-6
_SECONDS_PER_STATE = 1e-7  # of the A* for routes, or for windows
_SECONDS_PER_REGIONAL_STATE = 1.5e-7
_SECONDS_PER_PIBT_STEP = 4e-7  # of one agent
_SECONDS_PER_GUIDED_STEP = 3e-8  # more, times the square of local guidance's window

# Shares of time_limit.
_HIERARCHY_SHARE = 0.7
_HIERARCHY_SHARE_WITHOUT_PLAN = 0.3  # the complete search must still have time to find one
_HIERARCHY_SHARE_BESIDE_GUIDANCE = 0.15  # which can take over, if the hierarchy stalls
_GLOBAL_GUIDANCE_SHARE = 0.5  # for one round of it
_GUIDED_SEARCH_SHARE = 0.25  # for one search
_ALL_ROUNDS_SHARE = 0.5
_SMOOTHING_SHARE = 0.15

_SMOOTHING_STATES = 1000  # for each step of the lower bound
_SMOOTHING_SECONDS = 5.0
_LARGE_SECONDS = 2.0  # of routing, which then outweighs the search after it
_ALL_ROUNDS_SECONDS = 5.0  # further rounds gain little
_ALL_ROUNDS_SHARE_OF_REFINE = 0.2  # refinement gains more than another round


class Budget:
    def __init__(self, instance: Instance, guidance: str, context: Context) -> None:
        layout, to_goal = flat_distances(instance, context)
        slots, refine = len(to_goal.neighbours.heads), context.settings.refine
        self._time_limit = limit = context.settings.time_limit
        self.lower_bound = int(to_goal.shortest.sum())
        self._breadth = slots / BLOCK / len(layout.place_of)  # of a vertex; 1 on a grid
        self._tables = _SECONDS_PER_TABLE_EDGE * instance.agents * slots
        if isinstance(instance.map, Grid):  # on a graph, a band may well cover it all
            band = BAND * (self.lower_bound / instance.agents + BAND)
            self._tables *= min(band / len(layout.place_of), 1)
        self._routing = ROUTING_PASSES * _SECONDS_PER_ROUTE_STEP * self._breadth * self.lower_bound
        self.has_local = guidance in ("local", "both", USER_WEIGHTS)
        self.has_global = guidance == USER_WEIGHTS or (
            guidance in ("global", "both")
            and context.has_room_for(table_bytes(instance), DISTANCES_SHARE)
            and self._tables + self._routing <= _GLOBAL_GUIDANCE_SHARE * limit
        )
        self.is_large = self.has_global and self.has_local and self._routing > _LARGE_SECONDS
        self.for_one_search = _GUIDED_SEARCH_SHARE * limit
        self._smoothing = min(_SMOOTHING_SECONDS, _SMOOTHING_SHARE * limit)
        refine = refine or self._smoothing * instance.turning
        seconds = min(_ALL_ROUNDS_SECONDS, _ALL_ROUNDS_SHARE * limit)
        self.for_all_rounds = min(seconds, _ALL_ROUNDS_SHARE_OF_REFINE * refine or seconds)

    def hierarchy_states(self, has_plan: bool) -> float:
        """0 if there is no plan, and its routes alone would take all that it may."""
        share = _HIERARCHY_SHARE if has_plan else _HIERARCHY_SHARE_WITHOUT_PLAN
        seconds = share * self._time_limit
        if self.has_global:  # no more than two rounds of that would take
            most = _HIERARCHY_SHARE_BESIDE_GUIDANCE * self._time_limit
            seconds = min(2 * (self._tables + self._routing), most)
        return seconds / _SECONDS_PER_REGIONAL_STATE if has_plan or self._routing <= seconds else 0

    def smoothing_states(self) -> int:
        most = int(self._smoothing / _SECONDS_PER_STATE)
        return min(_SMOOTHING_STATES * self.lower_bound, most) + 1

    def expected_search_seconds(self, window: int, soc: int) -> float:
        return soc * self._breadth * (_SECONDS_PER_PIBT_STEP + _SECONDS_PER_GUIDED_STEP * window**2)

    def search_seconds(self, steps: int, states: int) -> float:
        return self._breadth * (_SECONDS_PER_PIBT_STEP * steps + _SECONDS_PER_STATE * states)

    def traffic_seconds(self, routed_states: int) -> float:
        return self._tables + _SECONDS_PER_STATE * routed_states
