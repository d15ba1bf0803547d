"""`high_level=abstract`: HMAPP at a cost that grows with the plan, not with agents times map."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hmapp.hierarchy.routes.abstract.astar import STEP, new_router, routes_of
from hmapp.hierarchy.routes.abstract.exit_costs import ExitCosts, load_exit_costs
from hmapp.hierarchy.routes.abstract.graph import new_abstract_graph
from hmapp.hierarchy.routes.interface import Routes
from hmapp.jit.arrays import NONE, Ints
from hmapp.jit.hooks import hook_for
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.search.distances.region_tables import Distances, new_distances
from hmapp.search.paths.schedule import new_schedule
from hmapp.search.paths.shares import share_schedule
from hmapp.search.paths.workspace import DISTANCES_SHARE, SCHEDULE_SHARE
from hmapp.search.region_graph import Layout

_TABLE_BYTES = 1 << 19  # for each thread's distance tables, which then stay in its cache
_BATCHES = 16  # of agents, each routed round the load of those before
_AGENTS_AT_ONCE = 32
# A pair's toll in steps, for a flow in agents per timestep.
_TOLL_PER_FLOW = 8  # gentle: it spreads the agents over equally good pairs
_BUSY_FLOW = 0.08  # beyond this, queues form at a pair
_TOLL_PER_EXCESS_SQUARED = 800  # steep: a queue in a narrow street can fail its region
_HIGHEST_TOLL = 4000


class AbstractRouting:
    stride = 12  # timesteps: fewer and larger replans
    rewrite_depth = 8  # timesteps: the schedule stays small

    def __init__(self, instance: Instance, layout: Layout, threads: int, context: Context) -> None:
        self._context, goals = context, layout.vertices(instance.goals)
        self._abstract = new_abstract_graph(instance, layout, goals, context)
        distances = new_distances(layout.graph, goals, threads * _TABLE_BYTES, per_agent=False)
        memory = context.memory(SCHEDULE_SHARE + DISTANCES_SHARE / 2)
        schedule = new_schedule(distances, instance.leaves, memory, context.signal)
        self.views = share_schedule(schedule, threads)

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
        self._exit_costs = [
            self._hook_exit_costs(view.distances, agents, waypoints) for view in self.views
        ]
        return Routes(regions, lengths, work_left=len(regions))

    def _hook_exit_costs(self, distances: Distances, agents: Ints, waypoints: Ints) -> ExitCosts:
        costs = ExitCosts(
            abstract=self._abstract,
            distances=distances,
            agents=agents,
            waypoints=waypoints,
            loaded=np.full(len(distances.contents), NONE, np.int64),
        )
        distances.look_ahead = hook_for(load_exit_costs, costs)
        return costs

    def _find_routes(self, starts: Ints) -> list[Ints]:
        context, random = self._context, self._context.random("high level")
        loads, tolls = np.zeros((2, len(self._abstract.rows)), np.int32)
        routes, routed = [np.empty(0, np.int32)] * len(starts), 0
        routers = [
            new_router(self._abstract, view.distances, tolls, context.signal) for view in self.views
        ]

        def route_groups(groups: Iterator[Ints], member: int) -> None:
            for agents in groups:
                for agent, route in routes_of(routers[member], agents, starts):
                    routes[agent] = route

        order = random.permutation(len(starts)).astype(np.int32)
        for batch in np.array_split(order, min(_BATCHES, len(starts))):
            # Chance decides among equally good routes.
            tolls[:] = random.integers(STEP + 1, size=len(tolls)) + self._tolls(loads, routed)
            groups = np.array_split(batch, len(batch) // _AGENTS_AT_ONCE + 1)
            context.team.run(partial(route_groups, iter(groups)), min(len(routers), len(groups)))
            context.check()
            np.add.at(loads, np.concatenate([routes[agent][:-1] for agent in batch.tolist()]), 1)
            routed += len(batch)
        return routes

    def _tolls(self, loads: Ints, agents: int) -> Ints:
        side = np.sqrt(np.median(np.diff(self._abstract.graph.first_vertex)))
        flows = loads / (side * max(loads.sum() / max(agents, 1), 1))  # over a usual journey's time
        steps = (
            _TOLL_PER_FLOW * flows
            + _TOLL_PER_EXCESS_SQUARED * np.maximum(flows - _BUSY_FLOW, 0) ** 2
        )
        return np.asarray(STEP * np.minimum(steps, _HIGHEST_TOLL), np.int32)
