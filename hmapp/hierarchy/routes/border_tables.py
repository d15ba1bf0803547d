"""Routing by a high-level planner, over each agent's own distances at all the borders."""

import contextlib

import numpy as np

from hmapp.hierarchy.routes.interface import HighLevelPlanner, Routes
from hmapp.hierarchy.routes.one_way import lift_tolls, toll_detours
from hmapp.hierarchy.routes.request import RouteRequest, check_routes, distances_left
from hmapp.jit.arrays import FAR, Ints
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.search.paths.shares import share_schedule
from hmapp.search.paths.workspace import open_schedule
from hmapp.search.region_graph import VertexLayout


class TableRouting:
    stride, rewrite_depth = 0, FAR  # as in the paper

    def __init__(
        self,
        planner: HighLevelPlanner,
        instance: Instance,
        cells: VertexLayout,
        layout: VertexLayout,
        threads: int,
        context: Context,
    ) -> None:
        """Paths are searched in `layout`, which has the poses of the `cells` if agents turn."""
        self._planner, self._instance = planner, instance
        self._cells, self._context = cells, context
        self.views = share_schedule(open_schedule(instance, layout, context), threads)

    def route(self, starts: Ints) -> Routes:
        distances, one_way = self.views[0].distances, self._instance.map.one_way
        left = distances_left(distances, starts, self._context)
        if not (has_way := (left < FAR).astype(np.int32)).all():
            return Routes(has_way, has_way)
        if one_way:
            lift_tolls(distances)
        request = RouteRequest(self._instance, self._cells, distances, starts)
        is_ours = type(self._planner).__module__.startswith("hmapp.")
        with contextlib.nullcontext() if is_ours else self._context.in_users_code():
            answer = self._planner.plan(request, self._context)
        regions, lengths = check_routes(distances, starts, answer)
        if one_way:
            toll_detours(distances, starts, regions, lengths)
        return Routes(regions, lengths, work_left=int(left.sum()))
