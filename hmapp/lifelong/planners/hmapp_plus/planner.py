"""hmapp_plus for lifelong runs: EPIBT and windowed LNS, with a zone for each thread.

Three parts see further than the windows do: guidance, the right of way in lanes, and the plans
that break jams. In a crowd, admission holds back the agents that would only pack it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Flags, IntGrid, Ints
from hmapp.lifelong.planners.hmapp_plus.admission import Admission
from hmapp.lifelong.planners.hmapp_plus.guidance import Guidance
from hmapp.lifelong.planners.hmapp_plus.jams import JamBreaker
from hmapp.lifelong.planners.hmapp_plus.kept_plans import KeptPlans
from hmapp.lifelong.planners.hmapp_plus.priorities import Priorities
from hmapp.lifelong.planners.hmapp_plus.progress import Progress
from hmapp.lifelong.planners.hmapp_plus.right_of_way import RightOfWay
from hmapp.lifelong.planners.hmapp_plus.rounds import Rounds
from hmapp.lifelong.planners.hmapp_plus.router import Router
from hmapp.lifelong.situation import SEARCH_SHARE, TABLE_SHARE, Floor, Situation
from hmapp.runtime.context import Context
from hmapp.search.adjacency import edges_of
from hmapp.search.bridges import find_bridges
from hmapp.search.windows.anchored_tables import AnchoredTables
from hmapp.search.windows.astar import (
    ALWAYS,
    FINENESS,
    MOST_STOPS,
    NEVER,
    STRAIGHT_ON,
    Windows,
    new_window_search,
    new_windows,
)
from hmapp.search.windows.cost_tables import CostTables
from hmapp.search.windows.dijkstra import MOST_WEIGHT, UNREACHED, MoveCosts, move_costs
from hmapp.search.windows.epibt import (
    Epibt,
    advance_windows,
    halt_strays,
    new_epibt,
)
from hmapp.search.windows.lanes import find_lanes

# By the share of the vertices that agents fill. In a crowd, many hasty searches do best.
_DENSITIES = (0.15, 0.5, 0.75, 0.95)
_WINDOWS = (8, 8, 7, 5)  # steps
_DEPTH_BONUSES = (0.2, 0.6, 0.8, 1.2)  # steps of delay that A* forgives a node for being deeper
_RETRIES = (30, 60, 80, 150)  # backtracks in one chain of priority inheritance
_WAIT_COSTS = (1.1, 1.5, 1.8, 1.8)  # steps; an agent that stands blocks a lane for those behind

_MOST_FOR_ROUTES = 0.15  # of the vertices; with lengths, a fuller floor is planned in windows
_LARGE_FLEET = 2000  # agents
_LARGE_FLEET_WINDOW = 6  # steps; it has too little time per agent for more
_SMALL_FLEET = 128  # agents; it has time for longer windows, where those pay:
_FREE_STRETCH = 1.5  # times as long, for agents that need not turn
_NARROW_STRETCH = 2.0  # on a narrow floor, where agents must go far to pass each other
_BRIDGE_SHARES = (0.1, 0.4)  # bridges for each vertex, over which a floor goes from open to narrow
_LONGEST_CHAIN = 32  # agents that displace one another
_MOST_EXPANSIONS = 1000  # for one agent's path
_STAY_PENALTY = 1.3  # steps, for staying on a vertex now; it falls to 0 at the window's end
_FREE_STAY_PENALTY = 0.3  # in its place on an open floor, for agents that need not turn
# In place of those, for a fleet: together under a step, or its robots would rather pace than wait.
_FLEET_WAIT_COST, _FLEET_STAY_PENALTY = 0.8, 0.2
# Vertices that a robot takes up if it keeps a gap. Without the steeper priorities that follow from
# this, a crowd packs into the middle of the floor and crawls.
_ROOM_WITH_GAPS = 1.7
_DISPLACEMENT_COST = 2.5  # steps that an agent may go round, at most, rather than displace another
_BAR_COST = 2.5  # steps; above 2, the delay of a step backwards
_IDLE_COST = 0.1  # steps
_ANCHORS_SHARE = 0.7  # of the time for preparation, which may have passed when they are placed
_FULLEST_FOR_TOLLS = 0.4  # of the vertices
_LEISURE_SHARE = 0.18  # of a step's time, for tables that are not needed yet


@dataclass(kw_only=True)
class LifelongHmappPlus:
    guided: bool = True
    keeps_league_terms = True  # see `Planner`

    def prepare(self, situation: Situation, context: Context) -> None:
        floor, agents, random = situation.floor, len(situation.states), context.random("windows")
        room = np.isfinite(floor.reach(floor.hub))
        self._density = min(agents / room.sum(), 1)
        self._is_large = agents > _LARGE_FLEET and situation.following == ALWAYS
        self._tables: CostTables | AnchoredTables
        self._admission: Admission | None = None
        # A large fleet needs new tables faster than a step can make them. So does any fleet in a
        # League problem, whose first goals come only when the clock runs.
        if not (is_anchored := self._is_large or situation.is_league_in_step):
            self._tables = CostTables(floor.graph, situation.goals, context)
        lengths, self._unguided = np.ones(len(floor.graph.tails)), floor.costs
        if situation.transit:
            travel = situation.transit.travel
            lengths = np.minimum(travel.roads.ticks / travel.usual, MOST_WEIGHT)
            self._unguided = move_costs(floor.graph, floor.hub, lengths)
        self._guidance = Guidance(situation, room, lengths, context) if self.guided else None
        if is_anchored:
            self._anchor(situation, room, context)
        costs = self._use_costs(situation, context)
        if isinstance(self._tables, AnchoredTables):
            self._tables.place_anchors(situation.within(_ANCHORS_SHARE))
        self._rows(situation, situation.within(SEARCH_SHARE))
        self._windows = windows = self._new_windows(situation, costs)
        self._rounds = Rounds(windows, floor, room, partial(self._new_epibt, random), context)
        self._progress = Progress(agents)
        self._right_of_way = RightOfWay(windows, is_hasty=is_anchored)
        fill = self._density * (1 if situation.following == ALWAYS else _ROOM_WITH_GAPS)
        self._priorities = Priorities(agents, min(fill, 1), random)
        self._kept = KeptPlans(floor.graph, windows)
        self._jams = JamBreaker(floor.graph, self._kept, self._density, context)
        self.window = context.stats["window"] = windows.paths.shape[1] - 1

    def _anchor(self, situation: Situation, room: Flags, context: Context) -> None:
        """The assignment may use the tables and the number admitted too."""
        graph, agents, guidance = situation.floor.graph, len(situation.states), self._guidance
        demand = guidance.demand.shares if guidance else room / room.sum()
        self._tables = AnchoredTables(graph, agents, demand, context)
        context.shared["anchored_tables"] = self._tables
        if guidance:
            admission = Admission(agents, graph, self._density, guidance.flows, context)
            self._admission = admission
            context.shared["agents_admitted"] = lambda: admission.admitted

    def _rows(self, situation: Situation, in_time: Callable[[], bool]) -> IntGrid:
        if isinstance(self._tables, CostTables):
            return self._tables.rows(situation.goals, in_time)
        at_leisure = situation.within(min(situation.spent() + _LEISURE_SHARE, SEARCH_SHARE))
        return self._tables.rows_from(situation.states, situation.goals, in_time, at_leisure)

    def _use_costs(self, situation: Situation, context: Context) -> MoveCosts:
        self._floors = floors = _floors(situation)
        costs = [
            f.restrict(self._guidance.costs if self._guidance else self._unguided) for f in floors
        ]
        if self._guidance:
            context.shared["move_costs"] = costs[0]
        self._tables.use(*costs)
        return costs[0]

    def _for_density(self, values: tuple[float, ...]) -> float:
        return float(np.interp(self._density, _DENSITIES, values))

    def _window(self, agents: int, turning: bool, narrowness: float) -> int:
        window = self._for_density(_WINDOWS)
        if agents <= _SMALL_FLEET:
            window *= _between(1 if turning else _FREE_STRETCH, _NARROW_STRETCH, narrowness)
        return round(min(window, _LARGE_FLEET_WINDOW) if agents > _LARGE_FLEET else window)

    def _new_windows(self, situation: Situation, costs: MoveCosts) -> Windows:
        graph, states, step = situation.floor.graph, situation.states, costs.unit * FINENESS
        bridges, turning = find_bridges(graph.vertices, edges_of(graph.neighbours)), graph.turning
        narrowness = float(np.interp(len(bridges) / graph.vertices, _BRIDGE_SHARES, (0, 1)))
        window = self._window(len(states), turning, narrowness) + situation.promised_steps
        windows = new_windows(graph, costs, self._tables.tables, states, window)
        windows.following = situation.following
        windows.rests_when_done = situation.following != ALWAYS
        windows.lanes = find_lanes(graph.neighbours, bridges)
        windows.bar_cost, windows.idle_cost = int(_BAR_COST * step), int(_IDLE_COST * step)
        stay_penalty = _between(_FREE_STAY_PENALTY, _STAY_PENALTY, max(narrowness, turning))
        wait_cost = self._for_density(_WAIT_COSTS)
        if situation.following == STRAIGHT_ON:  # a crowd with gaps gains nothing by fidgeting
            wait_cost = _WAIT_COSTS[0]
        if situation.following == NEVER:
            wait_cost, stay_penalty = _FLEET_WAIT_COST, _FLEET_STAY_PENALTY
        windows.wait_cost = round(wait_cost * costs.unit)
        windows.stay_penalties[:] = np.linspace(stay_penalty * step, 0, window + 1)
        return windows

    def _new_epibt(self, random: np.random.Generator, zone: int, zone_of: Ints) -> Epibt:
        search, step = new_window_search(self._windows, random), self._windows.unit * FINENESS
        search.zone, search.most_expansions = zone, _MOST_EXPANSIONS
        epibt = new_epibt(search, zone_of, _LONGEST_CHAIN)
        epibt.retries[:] = round(self._for_density(_RETRIES)), _RETRIES[-1]
        epibt.depth_bonuses[:] = self._for_density(_DEPTH_BONUSES) * step, _DEPTH_BONUSES[-1] * step
        if self._admission and self._is_large:  # a jam is a full floor of its own
            epibt.is_packed = self._admission.crawlers.view(np.uint8)
        epibt.displacement_cost = int(_DISPLACEMENT_COST * step)
        return epibt

    def plan(self, situation: Situation, context: Context) -> Ints:
        advance_windows(self._windows)
        self._kept.advance()
        self._kept.drop_if_halted(halt_strays(self._windows, situation.states))
        self._plan_windows(situation, context)
        return self._windows.paths[:, 1].copy()

    def revise_paths(
        self, situation: Situation, paths: IntGrid, promised: Ints, context: Context
    ) -> tuple[IntGrid, NDArray[np.bool_]]:
        """For robots that move in their own time; see `execution.dispatcher.Reviser`."""
        self._kept.load(paths, promised)
        self._jams.resume()
        self._plan_windows(situation, context)
        return self._kept.paths(), self._kept.fixed_for > 0

    def new_router(self, situation: Situation, context: Context) -> Router | None:
        """Where edges differ in length, no window of steps can tell who gets where first. But in a
        crowd whole routes tie each other up, and windows do better."""
        room = np.isfinite(situation.floor.reach(situation.floor.hub)).sum()
        is_crowded = len(situation.states) - 1 > _MOST_FOR_ROUTES * room
        context.stats["method"] = "windows" if is_crowded else "routes"
        return None if is_crowded else Router(situation, context)

    def _plan_windows(self, situation: Situation, context: Context) -> None:
        windows, progress, right_of_way = self._windows, self._progress, self._right_of_way
        is_held_up = self._aim(situation, context) | (windows.promised >= self.window)
        if admission := self._admission:
            windows.rows[admission.resting(situation, progress.arrivals(situation))] = NONE
        progress.note(windows, situation, right_of_way.waits | is_held_up)
        crawling = admission.note(progress) * self._is_large if admission else 0.0
        right_of_way.decide(progress.ages)
        self._jams.help(situation, progress)
        windows.weights[:] = self._priorities.weights(
            windows, situation, progress, right_of_way.awaited_by, crawling
        )
        self._rounds.run(situation, self._kept.fixed_for > 0, may_extend=self._is_large)

    def _aim(self, situation: Situation, context: Context) -> NDArray[np.bool_]:
        """Returns who has no way to its stop. If that is only for now, it drives up to queue."""
        windows, goals, in_time = self._windows, situation.goals, situation.within(TABLE_SHARE)
        # A full floor has no way round a jam.
        admission = (
            self._admission if self._is_large and self._density < _FULLEST_FOR_TOLLS else None
        )
        crawling_on = situation.vertices[admission.crawlers] if admission else None
        has_learnt = self._guidance and self._guidance.learn(situation, crawling_on)
        if has_learnt or _floors(situation) != self._floors:
            windows.costs = self._use_costs(situation, context).of_slot
        windows.goals[:, :MOST_STOPS] = goals
        windows.rows[:, :MOST_STOPS] = self._rows(situation, in_time)
        if (cut_off := self._is_cut_off()).any() and situation.lasting:
            assert isinstance(self._tables, CostTables)  # nothing closes for a fleet in step
            wanted = goals.copy()
            wanted[cut_off, 0] += situation.floor.graph.vertices
            windows.rows[:, :MOST_STOPS] = self._tables.rows(wanted, in_time)
        windows.rows[self._is_cut_off()] = NONE
        return cut_off

    def _is_cut_off(self) -> NDArray[np.bool_]:
        rows, states = self._windows.rows[:, 0], self._windows.paths[:, 0]
        return (rows != NONE) & (self._windows.tables[rows, states] == UNREACHED)


def _floors(situation: Situation) -> list[Floor]:
    return [floor for floor in (situation.floor, situation.lasting) if floor]


def _between(low: float, high: float, share: float) -> float:
    return low + share * (high - low)
