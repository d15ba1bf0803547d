"""`high_level=abstract`: HMAPP at a cost that grows with the plan, not with agents times map."""

import queue
from dataclasses import dataclass

import numpy as np

from hmapp.hierarchy.routes.abstract.astar import STEP, Router, find_routes, new_router
from hmapp.hierarchy.routes.abstract.exit_costs import LookAhead, load_exit_costs
from hmapp.hierarchy.routes.abstract.graph import new_abstract_graph
from hmapp.hierarchy.routes.border_tables import Routes
from hmapp.jit.arrays import NONE, Ints
from hmapp.jit.hooks import hook_for
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.runtime.threads import on_threads
from hmapp.search.distances.region_tables import Distances, new_distances
from hmapp.search.paths.schedule import new_schedule
from hmapp.search.paths.shares import share_schedule
from hmapp.search.paths.workspace import DISTANCES_SHARE, SCHEDULE_SHARE
from hmapp.search.region_graph import Layout

BYTES_PER_AGENT = 5000  # in the schedule, which holds only the steps round the present

_TABLE_BYTES = 1 << 19  # for each thread's distance tables, which then stay in its cache
_BATCHES = 16  # of agents, each routed round the load of those before
_AGENTS_AT_ONCE = 32
# A pair's toll in steps, for a flow in agents per timestep: gentle, and steep once it is busy.
_PER_FLOW, _BUSY, _PER_EXCESS_SQUARED, _HIGHEST_TOLL = 8, 0.08, 800, 4000


@dataclass(frozen=True)
class AbstractPlanner:
    """Has HMAPP use `AbstractRouting`."""


class AbstractRouting:
    stride, memory = 12, 8

    def __init__(self, instance: Instance, layout: Layout, threads: int, context: Context) -> None:
        self._context, goals = context, layout.vertices(instance.goals)
        self._abstract = new_abstract_graph(instance, layout, goals, context)
        distances = new_distances(layout.graph, goals, threads * _TABLE_BYTES, per_agent=False)
        memory = context.memory(SCHEDULE_SHARE + DISTANCES_SHARE / 2)
        schedule = new_schedule(distances, instance.leaves, memory, context.signal)
        self.views = share_schedule(schedule, threads)
        for view in self.views:
            view.distances.beyond_exit = np.empty_like(distances.beyond_exit)

    def route(self, starts: Ints) -> Routes:
        graph, routes = self._abstract.graph, self._find_routes(starts)
        lengths = np.fromiter(map(len, routes), np.int32)
        if not lengths.all():
            return Routes(lengths, lengths)
        waypoints = np.concatenate(routes)
        targets = np.append(np.asarray(graph.pairs)["target"], NONE).astype(np.int32)
        regions = targets[np.roll(waypoints, 1)]
        regions[lengths.cumsum() - lengths] = graph.region_of[starts]
        agents = np.arange(len(starts), dtype=np.int32).repeat(lengths)
        self._aheads = [self._look_ahead(view.distances, agents, waypoints) for view in self.views]
        return Routes(regions, lengths)

    def work_left(self, positions: Ints) -> int:
        return sum(map(len, self._find_routes(positions)))

    def _look_ahead(self, distances: Distances, agents: Ints, waypoints: Ints) -> LookAhead:
        ahead = LookAhead(
            abstract=self._abstract,
            distances=distances,
            agents=agents,
            waypoints=waypoints,
            loaded=np.full(len(distances.contents), NONE, np.int64),
        )
        distances.look_ahead = hook_for(load_exit_costs, ahead)
        return ahead

    def _find_routes(self, starts: Ints) -> list[Ints]:
        """Each agent's waypoints and then NONE; nothing if it has no way."""
        context, random = self._context, self._context.random("high level")
        loads, tolls = np.zeros((2, len(self._abstract.rows)), np.int32)
        routes, routed = [np.empty(0, np.int32)] * len(starts), 0
        idle = queue.SimpleQueue[Router]()
        for view in self.views:
            idle.put(new_router(self._abstract, view.distances, tolls, context.signal))

        def route_some(agents: Ints) -> None:
            router = idle.get()
            try:
                while len(agents):
                    lengths = np.empty_like(agents)
                    done = find_routes(router, agents, starts, lengths)
                    found, end = np.array(router.routes[: router.size], np.int32), 0
                    for agent, length in zip(
                        agents[:done].tolist(), lengths.tolist(), strict=False
                    ):
                        routes[agent], end = found[end : end + length][::-1], end + length
                    agents = agents[done:]
            finally:
                idle.put(router)

        order = random.permutation(len(starts)).astype(np.int32)
        for batch in np.array_split(order, min(_BATCHES, len(starts))):
            # Chance decides among equally good routes.
            tolls[:] = random.integers(STEP + 1, size=len(tolls)) + self._tolls(loads, routed)
            on_threads(
                route_some, np.array_split(batch, len(batch) // _AGENTS_AT_ONCE + 1), context
            )
            np.add.at(loads, np.concatenate([routes[agent][:-1] for agent in batch.tolist()]), 1)
            routed += len(batch)
        return routes

    def _tolls(self, loads: Ints, agents: int) -> Ints:
        side = np.sqrt(np.median(np.diff(self._abstract.graph.first_vertex)))
        flows = loads / (side * max(loads.sum() / max(agents, 1), 1))  # over a usual journey's time
        steps = _PER_FLOW * flows + _PER_EXCESS_SQUARED * np.maximum(flows - _BUSY, 0) ** 2
        return np.asarray(STEP * np.minimum(steps, _HIGHEST_TOLL), np.int32)
