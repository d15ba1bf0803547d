"""`high_level=abstract`: HMAPP at a cost that grows with the plan, not with agents times map."""

import numpy as np

from hmapp.hierarchy.routes.abstract.astar import STEP, new_router, routes_of
from hmapp.hierarchy.routes.abstract.exit_costs import ExitCosts, load_exit_costs
from hmapp.hierarchy.routes.abstract.graph import new_abstract_graph
from hmapp.hierarchy.routes.abstract.loads import METERED_TOLL, STEEP_TOLL, Loads, narrows_tolls
from hmapp.hierarchy.routes.abstract.metering import departures
from hmapp.hierarchy.routes.abstract.narrows import busiest_regions, find_peaks, new_narrows
from hmapp.hierarchy.routes.interface import Routes
from hmapp.jit.arrays import NO_INTS, NONE, Floats, Ints, int_range
from hmapp.jit.hooks import hook_for
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.search.distances.region_tables import Distances, new_distances
from hmapp.search.paths.schedule import new_schedule
from hmapp.search.paths.shares import share_schedule
from hmapp.search.paths.workspace import DISTANCES_SHARE, SCHEDULE_SHARE
from hmapp.search.region_graph import VertexLayout

_TABLE_BYTES = 1 << 19  # for each thread's distance tables, which then stay in its cache
_BATCHES = 16  # of agents, each routed round the load of those before
_AGENTS_AT_ONCE = 32
# Departures are metered from these flows on, in agents per timestep: at a pair, and in a narrows.
_CROWDED_FLOW, _CROWDED_PEAK = 0.8, 2.0
_DOUBTFUL_CROWDING = 0.4  # of those; from here on, once an attempt without metering has failed
_LOOK_PER_WAYPOINT, _LONGEST_LOOK = 50, 2_000_000  # vertices settled in looking for narrows
_LEAST_SPAN = 100  # timesteps; a few short routes make no queue that lasts
_CROWD_BATCHES, _BATCHES_PER_MEASURE = 32, 3
_MORE_CAUTION, _MOST_CAUTION = 1.25, 2.0  # in metering, after each restart


class AbstractRouting:
    stride = 12  # timesteps: fewer and larger replans
    rewrite_depth = 8  # timesteps: the schedule stays small

    def __init__(
        self,
        instance: Instance,
        cells: VertexLayout,
        layout: VertexLayout,
        threads: int,
        context: Context,
    ) -> None:
        """Routes are found in `cells`. Paths are searched in `layout`, which may have poses."""
        self._context, goals = context, layout.vertices(instance.goals)
        goal_cells = cells.vertices(instance.goals)
        self._abstract = new_abstract_graph(instance, cells, goal_cells, context)
        distances = new_distances(layout.graph, goals, threads * _TABLE_BYTES, per_agent=False)
        memory = context.memory(SCHEDULE_SHARE + DISTANCES_SHARE / 2)
        schedule = new_schedule(distances, instance.leaves, memory, context.signal)
        self.views = share_schedule(schedule, threads)
        self._cell_distances = [
            new_distances(cells.graph, goal_cells, _TABLE_BYTES, per_agent=False)
            if instance.turning
            else view.distances
            for view in self.views
        ]
        self._attempts, self._caution = 0, 1.0

    def route(self, starts: Ints) -> Routes:
        starts = starts >> self.views[0].heading_bits
        graph, (routes, waits) = self._abstract.graph, self._find_routes(starts)
        lengths = np.fromiter(map(len, routes), np.int32)
        if not lengths.all():
            return Routes(lengths, lengths)
        waypoints = np.concatenate(routes)
        targets = np.append(np.asarray(graph.pairs)["target"], NONE).astype(np.int32)
        regions = targets[np.roll(waypoints, 1)]
        regions[lengths.cumsum() - lengths] = graph.region_of[starts]
        agents = int_range(len(starts)).repeat(lengths)
        self._exit_costs = [
            self._hook_exit_costs(view.distances, agents, waypoints) for view in self.views
        ]
        may_jam = self._crowding > _DOUBTFUL_CROWDING and self._caution < _MOST_CAUTION
        return Routes(regions, lengths, len(regions), departures=waits, on_trial=may_jam)

    def _hook_exit_costs(self, distances: Distances, agents: Ints, waypoints: Ints) -> ExitCosts:
        costs = ExitCosts(
            abstract=self._abstract, distances=distances, agents=agents, waypoints=waypoints
        )
        distances.look_ahead = hook_for(load_exit_costs, costs)
        return costs

    def _find_routes(self, starts: Ints) -> tuple[list[Ints], Ints | None]:
        """With the times of departure, in a crowd."""
        context, abstract = self._context, self._abstract
        self._loads = Loads(abstract)
        self._routes: list[Ints] = [NO_INTS] * len(starts)
        self._tolls = np.zeros(len(abstract.rows), np.int32)
        self._way_tolls = np.zeros(len(abstract.ways), np.int32)
        self._routers = [
            new_router(abstract, distances, self._tolls, self._way_tolls, context.signal)
            for distances in self._cell_distances
        ]
        order = context.random("high level").permutation(len(starts)).astype(np.int32)
        for batch in np.array_split(order, min(_BATCHES, len(starts))):
            self._route(batch, starts, STEEP_TOLL)
        self._attempts += 1
        self._crowding = self._measure_crowding() if all(map(len, self._routes)) else 0.0
        if self._crowding <= (1 if self._attempts == 1 else _DOUBTFUL_CROWDING):
            return self._routes, None
        return self._routes, self._route_a_crowd(order, starts)

    def _measure_crowding(self) -> float:
        """Over 1 if the busiest pair is sure to jam, or a narrows in the busiest regions."""
        loads, waypoints = self._loads, np.concatenate(self._routes)
        loads.least_span = _LEAST_SPAN
        if loads.pair_flows.sum() <= _DOUBTFUL_CROWDING * _CROWDED_FLOW:
            return 0.0
        loads.count_ways_too(waypoints)
        self._narrows = new_narrows(self._abstract, len(self.views), self._context.signal)
        work = min(_LOOK_PER_WAYPOINT * len(waypoints), _LONGEST_LOOK)
        peak = self._measure(busiest_regions(self._abstract, loads.pair_flows, work)).max(initial=0)
        return float(max(loads.pair_flows.max() / _CROWDED_FLOW, peak / _CROWDED_PEAK))

    def _measure(self, regions: Ints) -> Floats:
        narrows, flows, threads = self._narrows, self._loads.way_flows, len(self.views)
        parts = [regions[first::threads].copy() for first in range(threads)]
        self._context.team.run(lambda n: find_peaks(narrows[n], parts[n], flows), threads)
        self._context.check()
        return narrows[0].peaks

    def _route_a_crowd(self, order: Ints, starts: Ints) -> Ints:
        """Again, and round the narrows too. Returns the times of departure."""
        context, loads = self._context, self._loads
        regions = int_range(len(self._abstract.graph.first_pair) - 1)
        for number, batch in enumerate(np.array_split(order, min(_CROWD_BATCHES, len(starts)))):
            if number % _BATCHES_PER_MEASURE == 0:
                self._way_tolls[:] = narrows_tolls(self._measure(regions))
            loads.count(self._waypoints(batch), -1)
            self._route(batch, starts, METERED_TOLL)
        self._measure(regions)
        lengths, caution = np.fromiter(map(len, self._routes), np.int32), self._caution
        self._caution = min(caution * _MORE_CAUTION, _MOST_CAUTION)
        waits = departures(
            self._narrows[0], loads, np.concatenate(self._routes), lengths, caution, context
        )
        context.stats["steps_held"] = context.stats.get("steps_held", 0) + int(waits.sum())
        return waits

    def _route(self, batch: Ints, starts: Ints, toll: tuple[float, float]) -> None:
        # Chance decides among equally good routes.
        lots = self._context.random("high level").integers(STEP + 1, size=len(self._tolls))
        self._tolls[:] = lots + self._loads.pair_tolls(toll)
        groups = np.array_split(batch, len(batch) // _AGENTS_AT_ONCE + 1)
        waiting = iter(groups)

        def route_groups(member: int) -> None:
            for agents in waiting:
                for agent, route in routes_of(self._routers[member], agents, starts):
                    self._routes[agent] = route

        self._context.team.run(route_groups, min(len(self._routers), len(groups)))
        self._context.check()
        self._loads.count(self._waypoints(batch), 1)

    def _waypoints(self, agents: Ints) -> Ints:
        return np.concatenate([self._routes[agent] for agent in agents.tolist()])
