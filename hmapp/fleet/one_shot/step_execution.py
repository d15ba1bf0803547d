"""Executing a one-shot plan in steps, with agents that are late at random.

Of the plan, the controller keeps each agent's actions and the order in which agents pass each
place. It is not told of delays. So it clears an agent for a place only once the one before has
left, and an agent that the plan has right behind another falls back by a step.

By that rule the agents of a *ring*, which all move on to each other's places in one step, would
wait for ever. They are cleared together once all have come, and drive as one vehicle: in the first
step in which none of them is late.
"""

import numpy as np

from hmapp.errors import LimitError
from hmapp.fleet.execution.dependency_graph import DependencyGraph, graph_of_routes
from hmapp.fleet.motion import Motion
from hmapp.fleet.one_shot.following import controller_of
from hmapp.fleet.one_shot.site import whole_state_graph
from hmapp.fleet.resources import resources_of_points
from hmapp.jit.arrays import NONE, Ints, Longs, nones
from hmapp.lifelong.delay_log import DelayLog
from hmapp.lifelong.floor import Mask
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.limits import MOST_TIMESTEPS, check_plan_limits, check_steps_fit
from hmapp.problem.maps.areas import components
from hmapp.problem.one_shot.executions import Execution, actions_of
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan, RaggedPlan
from hmapp.runtime.context import Context
from hmapp.search.routes.travel import SECOND
from hmapp.search.windows.state_graph import StateGraph


def execute_steps(
    instance: Instance, plan: Plan, delays: RandomDelays, context: Context
) -> Execution:
    """The plan must be valid. For the controller, a step is a second."""
    graph = whole_state_graph(instance.map, instance.turning)
    motion = Motion(graph, resources_of_points(graph), robot=None)
    routes = _linked(instance, plan, graph, motion)
    rings = _Rings(routes)
    controller = controller_of(routes, graph, motion, context)
    traffic = controller.traffic
    log = DelayLog(delays, instance.agents, context)
    ends = np.zeros(len(routes.states), np.int64)  # per action
    context.stats["rings"] = rings.count
    context.progress = lambda: f"executing step {log.steps:,}"
    while traffic.has_route.any():
        context.check()
        if log.steps == MOST_TIMESTEPS:
            raise LimitError(f"it takes more than the limit of {MOST_TIMESTEPS:,} timesteps")
        controller.step(log.steps * SECOND)
        rings.clear_those_complete()
        is_held = rings.with_their_rings(log.next_step())
        movers = np.flatnonzero(traffic.is_cleared & ~is_held).astype(np.int32)
        controller.arrived(movers, log.steps * SECOND)
        ends[routes.reached[movers]] = log.steps
    late = log.record(log.steps)
    assert late is not None
    return Execution(_as_plan(graph, routes, ends), late)


def _linked(instance: Instance, plan: Plan, graph: StateGraph, motion: Motion) -> DependencyGraph:
    actions = actions_of(instance, plan)
    states = graph.states(actions.places, actions.headings).astype(np.int32)
    first = np.append(0, np.bincount(actions.agents).cumsum()).astype(np.int32)
    routes = graph_of_routes(motion.resources, states, first, actions.times, nones(plan.agents))
    if instance.leaves:
        # An agent enters a place after the action by which the one before it moves on. An agent
        # that leaves has no such action, so the link points past its route, to the next route's
        # first action. It is moved back to the arrival. Whoever awaits that can move in the next
        # step at the earliest, and by then the agent is gone.
        links = routes.awaited[: routes.awaits_until.max()]
        links[np.isin(links, first)] -= 1
    return routes


class _Rings:
    """The sets of actions that await each other in a circle."""

    def __init__(self, routes: DependencyGraph) -> None:
        self._routes = routes
        actions = np.flatnonzero(routes.awaits_until > routes.awaits_from)
        awaited = routes.awaited[routes.awaits_from[actions]]  # a point awaits one action at most
        links = np.column_stack([actions, awaited]).astype(np.int32)
        links = links[routes.times[actions] == routes.times[awaited]]
        parts = components(len(routes.states), links, strong=True)
        self._sizes = np.bincount(parts)
        self.count = int(np.count_nonzero(self._sizes > 1))
        # Per action, and one more, so that an agent at the end of the last route has a next one.
        self._ring_of = np.append(np.where(self._sizes[parts] > 1, parts, NONE), NONE)

    def _next(self) -> Ints:
        """Return the ring of each agent's next action, or NONE."""
        return self._ring_of[self._routes.reached + 1]

    def clear_those_complete(self) -> None:
        rings = self._next()
        members = np.flatnonzero(rings != NONE)
        met, counts = np.unique(rings[members], return_counts=True)
        members = members[np.isin(rings[members], met[counts == self._sizes[met]])]
        promised, reached = self._routes.promised, self._routes.reached
        promised[members] = np.maximum(promised[members], reached[members] + 1)

    def with_their_rings(self, is_late: Mask) -> Mask:
        """Mark the late agents, and those whose next action is in a ring with one."""
        rings = self._next()
        return is_late | np.isin(rings, rings[is_late & (rings != NONE)])


def _as_plan(graph: StateGraph, routes: DependencyGraph, ends: Longs) -> Plan:
    """Put the waits between the actions, which end at those times."""
    lasts = routes.first[1:] - 1
    check_plan_limits(int(ends.max()), len(lasts))
    check_steps_fit(int(ends[lasts].sum()))
    stays = np.diff(ends, append=0)
    stays[lasts] = 1
    states = routes.states.repeat(stays)
    headings = graph.poses(states)[1] if graph.turning else None
    vertices = states >> graph.heading_bits
    return RaggedPlan(
        graph.layout.place_of, vertices, ends[lasts].astype(np.int32), headings=headings
    )
