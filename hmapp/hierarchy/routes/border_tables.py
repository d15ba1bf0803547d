"""Where HMAPP gets its routes and distances from. Here: each agent's own, at all the borders."""

from typing import NamedTuple, Protocol

import numpy as np

from hmapp.hierarchy.routes.one_way import lift_tolls, toll_detours
from hmapp.hierarchy.routes.random_shortest import HighLevelPlanner
from hmapp.hierarchy.routes.request import RouteRequest, check_routes, distances_left
from hmapp.jit.arrays import FAR, Ints
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.search.paths.schedule import Schedule
from hmapp.search.paths.shares import share_schedule
from hmapp.search.paths.workspace import open_schedule
from hmapp.search.region_graph import Layout


class Routes(NamedTuple):
    regions: Ints  # one route after another
    lengths: Ints  # 0 for an agent that has no way, and then `regions` means nothing


class Routing(Protocol):
    views: list[Schedule]  # one for each thread
    stride: int  # see `Handover`
    memory: int

    def route(self, starts: Ints) -> Routes: ...

    def work_left(self, positions: Ints) -> int:
        """Smaller as the agents get nearer to their goals."""


class TableRouting:
    stride, memory = 0, FAR

    def __init__(
        self,
        planner: HighLevelPlanner,
        instance: Instance,
        layout: Layout,
        threads: int,
        context: Context,
    ) -> None:
        self._planner, self._instance, self._layout, self._context = (
            planner,
            instance,
            layout,
            context,
        )
        self.views = share_schedule(open_schedule(instance, layout, context), threads)
        self._has_routed = False

    def route(self, starts: Ints) -> Routes:
        distances, one_way = self.views[0].distances, self._instance.map.one_way
        if not self._has_routed:  # no agent is ever led to where it is cut off
            has_way = (distances_left(distances, starts, self._context) < FAR).astype(np.int32)
            if not has_way.all():
                return Routes(has_way, has_way)
        self._has_routed = True
        if one_way:
            lift_tolls(distances)
        request = RouteRequest(self._instance, self._layout, distances, starts)
        routes = Routes(
            *check_routes(distances, starts, self._planner.plan(request, self._context))
        )
        if one_way:
            toll_detours(distances, starts, *routes)
        return routes

    def work_left(self, positions: Ints) -> int:
        return int(distances_left(self.views[0].distances, positions, self._context).sum())
