"""HMAPP (Zhang et al. 2021): partition, high-level plans, regional planning, and restarts."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from hmapp.hierarchy.allowance import Allowance
from hmapp.hierarchy.coordinator import Coordinator, RegionalFailure
from hmapp.hierarchy.partial_plan import Journey
from hmapp.hierarchy.partitions.partition import partition_from_colours
from hmapp.hierarchy.partitions.partitioners import Partitioner
from hmapp.hierarchy.regions.ecbs import RegionalEcbs, RegionalSearch, RegionalSolver
from hmapp.hierarchy.regions.handover import Handover, new_handover
from hmapp.hierarchy.regions.recovery import NoRecovery, Recovery
from hmapp.hierarchy.regions.waves import Crew, in_waves, region_neighbours
from hmapp.hierarchy.routes.abstract.planner import (
    BYTES_PER_AGENT,
    AbstractPlanner,
    AbstractRouting,
)
from hmapp.hierarchy.routes.border_tables import Routes, Routing, TableRouting
from hmapp.hierarchy.routes.random_shortest import HighLevelPlanner, RandomShortestPlanner
from hmapp.jit.arrays import NONE, Ints
from hmapp.jit.hooks import Hook
from hmapp.options import check_number, check_switch, check_whole
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.runtime.stalls import Stalls
from hmapp.search.paths.schedule import assign_routes
from hmapp.search.paths.shares import start_over
from hmapp.search.paths.workspace import SEARCH_SHARE, require_border_tables
from hmapp.search.region_graph import RegionGraph, region_graph

_STALLS_BEFORE_LOOSENING = 20  # new routes often do help, and they keep the regions within w
_REGIONS_PER_THREAD = 64  # with fewer, waves are too small to share
_ADVICE = "try solver=hmapp_plus, which finds a plan if there is one, or a larger w"


@dataclass(frozen=True, kw_only=True)
class Hmapp:
    partitioner: Partitioner
    high_level: HighLevelPlanner | AbstractPlanner = field(default_factory=RandomShortestPlanner)
    regional: RegionalSolver = field(default_factory=RegionalEcbs)
    recovery: Recovery = field(default_factory=NoRecovery)
    capacity: float = 1.0  # see `Handover`
    patience: int = 100  # restarts in a row that may leave the agents no nearer to their goals
    loosen: bool = True  # whether w may grow where restarts alone do not help

    def __post_init__(self) -> None:
        check_number("capacity", self.capacity, 0, 1)
        check_whole("solver.patience", self.patience, 0)
        check_switch("solver.loosen", self.loosen)

    def check_size(self, instance: Instance, context: Context) -> None:
        if isinstance(self.high_level, AbstractPlanner):
            context.require(
                BYTES_PER_AGENT * instance.agents, "the paths", "a higher search.memory_gb"
            )
        elif hasattr(self.partitioner, "fewest_pairs"):
            require_border_tables(instance.agents, self.partitioner.fewest_pairs(instance), context)

    def solve(
        self, instance: Instance, context: Context, allowance: Allowance | None = None
    ) -> Plan:
        partition = partition_from_colours(instance.map, self.partitioner.colour(instance, context))
        context.details["partition"] = partition
        sizes = partition.sizes
        context.stats.update(
            regions=len(sizes), largest_region=int(sizes.max()), boundary_pairs=len(partition.pairs)
        )
        layout = region_graph(instance.map, partition.regions, partition.pairs)
        threads = min(context.settings.threads, len(sizes) // _REGIONS_PER_THREAD + 1)
        routing: Routing
        if isinstance(self.high_level, AbstractPlanner):
            routing = AbstractRouting(instance, layout, threads, context)
        else:
            routing = TableRouting(self.high_level, instance, layout, threads, context)
        starts, goals = layout.vertices(instance.starts), layout.vertices(instance.goals)
        journey = Journey(layout, starts, goals if instance.leaves else np.full_like(goals, NONE))
        counts = Counter(replans=0, restarts=0, delays=0)
        regional = self.regional.attach(routing.views[0], context.memory(SEARCH_SHARE / threads))
        try:
            with ThreadPoolExecutor(threads) as pool:
                self._plan_with_restarts(
                    instance, routing, regional, pool, journey, counts, context, allowance
                )
            return journey.plan()
        except NoPlan as ending:
            context.details["setback"] = journey.setback()
            if ending.status == Status.TIMEOUT and counts["restarts"]:
                raise NoPlan(ending.status, f"{ending}, after restarts; {_ADVICE}") from None
            raise
        finally:
            context.stats.update(counts, **regional.stats())

    def _plan_with_restarts(
        self,
        instance: Instance,
        routing: Routing,
        regional: RegionalSearch,
        pool: ThreadPoolExecutor,
        journey: Journey,
        counts: Counter[str],
        context: Context,
        allowance: Allowance | None,
    ) -> None:
        graph, stalls = routing.views[0].graph, Stalls()
        while True:
            routes = routing.route(journey.positions)
            _check_ways(instance, graph, routes, journey)
            first_visits = assign_routes(routing.views[0], journey.positions, *routes)
            coordinator = self._coordinator(
                routing, first_visits, regional, pool, counts, context, allowance
            )
            handover = coordinator.handover
            context.progress = partial(_describe_progress, handover, journey.time, counts)
            try:
                coordinator.plan_all_regions()
                return journey.extend(*coordinator.crew.finish())
            except RegionalFailure as failure:
                _note_failure(journey, coordinator)
                context.check()
                stalled = stalls.note(routing.work_left(journey.positions))
                has_borders = len(graph.pairs) > 0
                if stalled >= self.patience or not self._vary(regional, stalled, has_borders):
                    reason = f"{stalls.describe('restarts')}; at timestep {journey.time}, {failure}"
                    raise NoPlan(Status.FAILED, f"{reason}; {_ADVICE}") from None
                counts["restarts"] += 1
            except NoPlan:  # its allowance has run out
                _note_failure(journey, coordinator)
                raise
            finally:
                counts["delays"] += int(handover.delays.sum())

    def _coordinator(
        self,
        routing: Routing,
        first_visits: Ints,
        regional: RegionalSearch,
        pool: ThreadPoolExecutor,
        counts: Counter[str],
        context: Context,
        allowance: Allowance | None,
    ) -> Coordinator:
        views, stride, memory = routing.views, routing.stride, routing.memory
        start_over(views)
        handover = new_handover(views[0], first_visits, self.capacity, stride, memory)
        neighbours = region_neighbours(views[0].graph)
        order = context.random("regions").permutation(len(handover.delayed)).astype(np.int32)
        if stride:  # the fewer the waves, the less the threads wait for each other
            order = np.concatenate(in_waves(neighbours, np.sort(order), any_order=True))
        can_try = hasattr(regional, "short_tries")
        attempts = regional.short_tries(views) if can_try else [Hook()] * len(views)
        crew = Crew(handover, views, attempts, pool)
        return Coordinator(
            handover, crew, regional, self.recovery, counts, neighbours, order, allowance
        )

    def _vary(self, regional: RegionalSearch, stalled: int, has_borders: bool) -> bool:
        """Give the next restart a better chance. False if it could only repeat the last."""
        if not hasattr(regional, "deepen"):  # a user's own
            return True
        if not has_borders:  # so there are no other routes to draw
            return regional.deepen() or (self.loosen and regional.loosen())
        if self.loosen and stalled >= _STALLS_BEFORE_LOOSENING:
            regional.loosen()
        return True


def _check_ways(instance: Instance, graph: RegionGraph, routes: Routes, journey: Journey) -> None:
    if cut_off := np.flatnonzero(routes.lengths == 0).tolist():
        journey.blame(int(graph.region_of[journey.positions[cut_off[0]]]), cut_off)
        task = instance.describe_task(cut_off[0])
        advice = "partitioner=merged always leaves one"
        raise NoPlan(Status.FAILED, f"one-way boundary pairs leave no way for {task}; {advice}")


def _note_failure(journey: Journey, coordinator: Coordinator) -> None:
    schedule, regional = coordinator.handover.schedule, coordinator.regional
    visits = regional.culprits() if hasattr(regional, "culprits") else []  # only recovery needs it
    agents = np.unique(np.asarray(schedule.visits)["agent"][visits]).tolist()
    journey.extend(*coordinator.crew.finish())
    journey.blame(coordinator.region, agents, failed=not schedule.signal.stop)


def _describe_progress(handover: Handover, elapsed: int, counts: Counter[str]) -> str:
    replans, restarts = counts["replans"], counts["restarts"]
    return f"timestep {elapsed + handover.time}, {replans:,} replans, {restarts:,} restarts"
