"""HMAPP's outer loop: after a region has failed, new routes from where the agents have got to.

With one region there are no other routes, so a restart gets more nodes instead. If that does not
help, or new routes have long brought nobody nearer, the excess of w over 1 is doubled: ECBS with a
tight w fails on small, narrow maps that it solves at once with a wider one.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from hmapp.hierarchy.allowance import Allowance
from hmapp.hierarchy.coordinator import Coordinator, RegionalFailure
from hmapp.hierarchy.partial_plan import PartialPlan
from hmapp.hierarchy.regions.ecbs import RegionalSearch
from hmapp.hierarchy.regions.handover import Handover
from hmapp.hierarchy.regions.recovery import LocalRecovery, Recovery
from hmapp.hierarchy.regions.waves import in_waves, region_neighbours
from hmapp.hierarchy.regions.workers import Workers
from hmapp.hierarchy.routes.interface import Routes, Routing
from hmapp.jit.arrays import ENDLESS, NONE
from hmapp.jit.hooks import NO_HOOK
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.runtime.stalls import Stalls
from hmapp.search.paths.schedule import assign_routes
from hmapp.search.paths.shares import start_over
from hmapp.search.region_graph import VertexLayout

_STALLS_BEFORE_LOOSENING = 20  # new routes often do help, and they keep the regions within w
_ADVICE = "try solver=hmapp_plus, which finds a plan if there is one, or a larger w"
_ADVICE_ON_ROUTES = "; where many routes meet, high_level=abstract spreads them"
_MOST_TRIALS = 4  # each counts against `patience`
_TRIAL_EFFORT = 200  # see `Allowance`; where nobody queues it takes a tenth of that


@dataclass(kw_only=True)
class Restarts:
    instance: Instance
    layout: VertexLayout
    routing: Routing
    regional: RegionalSearch
    recovery: Recovery
    allowance: Allowance | None
    capacity: float
    patience: int
    loosen: bool
    context: Context

    def __post_init__(self) -> None:
        instance, layout = self.instance, self.layout
        starts, goals = layout.vertices(instance.starts), layout.vertices(instance.goals)
        left_at = goals if instance.leaves else np.full_like(goals, NONE)
        self._so_far = PartialPlan(layout, starts, left_at)
        self._neighbours = region_neighbours(layout.graph)
        self._counts = Counter(replans=0, restarts=0, delays=0)

    def plan(self) -> Plan:
        stalls, context = Stalls(), self.context
        has_borders = len(self.layout.graph.pairs) > 0
        advice = _ADVICE + _ADVICE_ON_ROUTES * (has_borders and not self.routing.stride)
        try:
            routes = self.routing.route(self._so_far.positions)
            while failure := self._attempt(routes):
                context.check()
                routes = self.routing.route(self._so_far.positions)
                stalled = stalls.note(routes.work_left)
                if stalled >= self.patience or not self._vary(stalled):
                    where = f"at timestep {self._so_far.time}, {failure}"
                    raise NoPlan(Status.FAILED, f"{stalls.describe('restarts')}; {where}; {advice}")
                self._counts["restarts"] += 1
            return self._so_far.plan()
        except NoPlan as ending:
            context.details["setback"] = self._so_far.setback()
            if ending.status == Status.TIMEOUT and self._counts["restarts"]:
                raise NoPlan(ending.status, f"{ending}, after restarts; {advice}") from None
            raise
        finally:
            context.stats.update(self._counts, **self.regional.stats())

    def _attempt(self, routes: Routes) -> str | None:
        """Take the agents along the routes. Says what failed, unless they all get home."""
        self._check_ways(routes)
        coordinator, counts, began = self._coordinator(routes), self._counts, self._so_far.time
        self.context.progress = lambda: (
            f"timestep {began + coordinator.handover.time}, "
            f"{counts['replans']:,} replans, {counts['restarts']:,} restarts"
        )
        is_trial = coordinator.allowance is not self.allowance
        try:
            coordinator.plan_all_regions()
        except RegionalFailure as failure:
            self._note_failure(coordinator)
            return str(failure)
        except NoPlan:  # its allowance has run out
            if is_trial and not self.context.signal.stop:
                return "queues formed"  # none of its steps are kept
            self._note_failure(coordinator)
            raise
        finally:
            if is_trial:
                self.regional.allow_work(ENDLESS)
            counts["delays"] += int(coordinator.handover.delays.sum())
        self._so_far.extend(*coordinator.workers.finish())
        return None

    def _check_ways(self, routes: Routes) -> None:
        if cut_off := np.flatnonzero(routes.lengths == 0).tolist():
            position = self._so_far.positions[cut_off[0]]
            self._so_far.blame(int(self.layout.graph.region_of[position]), cut_off)
            task = self.instance.describe_task(cut_off[0])
            advice = "partitioner=merged always leaves one"
            raise NoPlan(Status.FAILED, f"one-way boundary pairs leave no way for {task}; {advice}")

    def _coordinator(self, routes: Routes) -> Coordinator:
        routing, regional, views = self.routing, self.regional, self.routing.views
        first_visits = assign_routes(
            views[0], self._so_far.positions, routes.regions, routes.lengths
        )
        if routes.departures is not None:
            np.asarray(views[0].visits)["exit_time"][first_visits] = routes.departures
            if isinstance(self.recovery, LocalRecovery) and hasattr(regional, "relax"):
                regional.relax()
        start_over(views)
        handover = Handover(
            schedule=views[0],
            latest_visit=first_visits,
            capacity=self.capacity,
            stride=routing.stride,
            rewrite_depth=routing.rewrite_depth,
        )
        order = self.context.random("regions").permutation(len(handover.delayed)).astype(np.int32)
        if routing.stride:  # the fewer the waves, the less the threads wait for each other
            order = np.concatenate(in_waves(self._neighbours, np.sort(order), any_order=True))
        can_try = hasattr(regional, "short_tries")
        short_tries = regional.short_tries(views) if can_try else [NO_HOOK] * len(views)
        return Coordinator(
            handover=handover,
            workers=Workers(handover, views, short_tries, self.context.team),
            regional=regional,
            recovery=self.recovery,
            counts=self._counts,
            neighbours=self._neighbours,
            region_order=order,
            allowance=self.allowance or self._trial_allowance(routes),
        )

    def _trial_allowance(self, routes: Routes) -> Allowance | None:
        can_stop = hasattr(self.regional, "allow_work")  # optional
        if routes.on_trial and can_stop and self.patience > _MOST_TRIALS:
            used = int(self.regional.stats().get("expanded_states", 0))
            return Allowance(_TRIAL_EFFORT, self.instance.agents, ENDLESS, used)
        return None

    def _note_failure(self, coordinator: Coordinator) -> None:
        schedule, regional = coordinator.handover.schedule, self.regional
        visits = regional.culprits() if hasattr(regional, "culprits") else []  # optional
        agents = np.unique(np.asarray(schedule.visits)["agent"][visits]).tolist()
        self._so_far.extend(*coordinator.workers.finish())
        self._so_far.blame(coordinator.region, agents, failed=not schedule.signal.stop)

    def _vary(self, stalled: int) -> bool:
        """Give the next restart a better chance. False if it could only repeat the last."""
        if not hasattr(self.regional, "deepen"):  # a user's own
            return True
        if not len(self.layout.graph.pairs):  # so there are no other routes to draw
            return self.regional.deepen() or (self.loosen and self.regional.loosen())
        if self.loosen and stalled >= _STALLS_BEFORE_LOOSENING:
            self.regional.loosen()
        return True
