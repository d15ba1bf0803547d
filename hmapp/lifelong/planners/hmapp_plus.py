"""hmapp_plus for lifelong runs: guidance, EPIBT and windowed LNS, with a zone for each thread."""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import Flags, Floats, Ints
from hmapp.lifelong.demand import expected_demand
from hmapp.lifelong.planners.priorities import Priorities
from hmapp.lifelong.situation import SEARCH_SHARE, TABLE_SHARE, Floor, Situation
from hmapp.runtime.context import Context
from hmapp.search.windows.astar import (
    FINENESS,
    MOST_STOPS,
    Windows,
    measure_delays,
    new_window_search,
    new_windows,
)
from hmapp.search.windows.cost_tables import CostTables
from hmapp.search.windows.dijkstra import MoveCosts
from hmapp.search.windows.epibt import Epibt, advance_windows, find_zones, improve, new_epibt
from hmapp.search.windows.flows import guided_costs

# By the share of the vertices that agents fill. In a crowd, many hasty searches do best.
_DENSITIES = (0.15, 0.5, 0.75, 0.95)
_WINDOWS = (8, 8, 7, 5)  # steps
_DEPTH_BONUSES = (0.2, 0.6, 0.8, 1.2)  # steps of delay that A* forgives a node for being deeper
_RETRIES = (30, 60, 80, 150)  # backtracks in one chain of priority inheritance
_WAIT_COSTS = (1.1, 1.5, 1.8, 1.8)  # steps; an agent that stands blocks a lane for those behind

_LARGE_FLEET = 2000  # agents
_LARGE_FLEET_WINDOW = 6  # steps; it has too little time per agent for more
_LONGEST_CHAIN = 32  # agents that displace one another
_MOST_EXPANSIONS = 1000  # for one agent's path
_STAY_PENALTY = 1.3  # steps, for staying on a vertex now; it falls to 0 at the window's end
_DISPLACEMENT_COST = 2.5  # steps that an agent may go round, at most, rather than displace another
_GUIDANCE_SHARE = 0.4  # of the time for preparation
_ROUNDS = 8  # in a step; between two, the clock is read and the zones change
_ZONINGS = 7  # ways to cut the map, taken in turn, so that no border stays in an agent's way
_LEAST_WORK = 500  # expansions in a round
_MOST_WORK = 100_000  # expansions per agent in a step; more finds nothing
_AGENTS_PER_ZONE = 16  # at least, or most paths would cross a border
_MOST_ZONES = 255  # a zone's number is a byte


@dataclass(kw_only=True)
class LifelongHmappPlus:
    guided: bool = True

    def prepare(self, situation: Situation, context: Context) -> None:
        floor, agents, random = situation.floor, len(situation.states), context.random("windows")
        room, team = np.isfinite(_reach(floor, floor.hub)), context.team
        self._density, costs = agents / room.sum(), floor.costs
        self._tables = CostTables(floor.graph, situation.goals, context)
        if self.guided:
            demand, in_time = expected_demand(situation, room), situation.within(_GUIDANCE_SHARE)
            costs = guided_costs(floor.graph, demand, agents, random, team, in_time)
            context.shared["move_costs"] = costs
        self._tables.use(costs)
        self._tables.rows(situation.goals, situation.within(SEARCH_SHARE))
        self._windows = self._new_windows(situation, costs)
        self._team, zones = team, min(team.size, max(agents // _AGENTS_PER_ZONE, 1), _MOST_ZONES)
        self._zonings = [_zones(floor, room, zones, random) for _ in range(_ZONINGS)]
        self._zone_of = np.zeros(agents, np.int32)
        self._searches = [self._new_epibt(zone, random) for zone in range(zones)]
        self._priorities = Priorities(agents, self._density, random)
        self._rounds, self._speed = 0, 0.0  # in expansions per thread in a whole step's time
        context.stats["window"] = self._windows.paths.shape[1] - 1

    def _for_density(self, values: tuple[float, ...]) -> float:
        return float(np.interp(self._density, _DENSITIES, values))

    def _new_windows(self, situation: Situation, costs: MoveCosts) -> Windows:
        graph, states, window = situation.floor.graph, situation.states, self._for_density(_WINDOWS)
        window = round(min(window, _LARGE_FLEET_WINDOW) if len(states) > _LARGE_FLEET else window)
        windows = new_windows(graph, costs, self._tables.tables, states, window)
        windows.wait_cost = round(self._for_density(_WAIT_COSTS) * costs.unit)
        windows.stay_penalties[:] = np.linspace(
            _STAY_PENALTY * costs.unit * FINENESS, 0, window + 1
        )
        return windows

    def _new_epibt(self, zone: int, random: np.random.Generator) -> Epibt:
        search, step = new_window_search(self._windows, random), self._windows.unit * FINENESS
        search.zone, search.most_expansions = zone, _MOST_EXPANSIONS
        search.depth_bonus = int(self._for_density(_DEPTH_BONUSES) * step)
        epibt = new_epibt(search, self._zone_of, _LONGEST_CHAIN)
        epibt.retries = round(self._for_density(_RETRIES))
        epibt.displacement_cost = int(_DISPLACEMENT_COST * step)
        return epibt

    def plan(self, situation: Situation, context: Context) -> Ints:
        windows, goals = self._windows, situation.goals
        advance_windows(windows)
        windows.goals[:, :MOST_STOPS] = goals
        windows.rows[:, :MOST_STOPS] = self._tables.rows(goals, situation.within(TABLE_SHARE))
        windows.weights[:] = self._priorities.weights(windows, situation)
        measure_delays(windows)
        order = context.random("windows").permutation(len(goals)).astype(np.int32)
        self._improve(situation, order)
        context.stats["chains"] = sum(epibt.chains for epibt in self._searches)
        context.stats["expanded_states"] = sum(epibt.search.expanded for epibt in self._searches)
        return windows.paths[:, 1].copy()

    def _improve(self, situation: Situation, order: Ints) -> None:
        """Kernels cannot read the clock, so the speed of one round sets the next one's work."""
        most = situation.step_work or _MOST_WORK * len(order)
        done = idle = 0
        while done < most and idle < _ZONINGS and (spent := situation.spent()) < SEARCH_SHARE:
            work = most // _ROUNDS + 1
            if not situation.step_work:
                share = min(1 / _ROUNDS, 0.7 * (SEARCH_SHARE - spent))
                work = min(work, max(int(share * self._speed), _LEAST_WORK))
            expanded = self._round(order, work)
            done, idle = done + expanded, 0 if expanded else idle + 1
            speed = expanded / max(situation.spent() - spent, 1e-6)
            # A short round is mostly overhead, so it can raise the estimate but not lower it.
            self._speed = speed if expanded >= work > _LEAST_WORK else max(self._speed, speed)

    def _round(self, order: Ints, work: int) -> int:
        """Returns the expansions of the busiest thread."""
        self._rounds += 1
        zones, searches = self._zonings[self._rounds % _ZONINGS], self._searches
        find_zones(self._windows, zones, self._zone_of)
        for epibt in searches:
            epibt.search.zones = zones
        before = [epibt.search.expanded for epibt in searches]
        self._team.run(lambda member: improve(searches[member], order, work), len(searches))
        return max(e.search.expanded - then for e, then in zip(searches, before, strict=True))


def _reach(floor: Floor, vertex: int) -> Floats:
    """Each vertex's distance."""
    return floor.distances(vertex).reshape(floor.graph.vertices, -1).min(axis=1)


def _zones(floor: Floor, room: Flags, count: int, random: np.random.Generator) -> Flags:
    """Bands of equal size around a random vertex."""
    vertices, zones = np.flatnonzero(room), np.zeros(len(room), np.uint8)
    ranks = _reach(floor, random.choice(vertices))[vertices].argsort(kind="stable").argsort()
    zones[vertices] = ranks * count // len(vertices)
    return zones
