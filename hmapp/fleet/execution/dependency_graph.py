"""The action dependency graph (Hönig et al. 2019; Ma et al. 2017).

Of a plan it keeps each robot's actions, and the order in which robots occupy each resource. An
action *awaits* those with which the robots before it free its resources. Robots that keep to that
cannot collide, however late they are. The graph has no cycle, since no plan has a rotation.

An action is known by its index in `states`, which has the state that it leads to. A route's first
action is no move, but stands for where the robot was when the graph was made.
"""

import numpy as np

from hmapp.jit.arrays import NONE, Flags, IntGrid, Ints, Longs, nones
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, scratch, zeroed
from hmapp.lifelong.floor import Mask
from hmapp.search.routes.resources import Resources, move_resource, slot_between, turn_resource


class DependencyGraph(Struct):
    resources: Resources
    heading_bits: int
    # Per action:
    states: Ints  # the robots' routes, end to end
    robots: Ints
    times: Longs  # at which they were planned to begin; only the order of these counts
    slots: Ints = scratch("states")  # of its move; for a route's first, of the move before or NONE
    is_barred: Flags = zeroed("states")  # the robot may not take it with the load that it has then
    awaits_from: Ints = scratch("states")  # where the actions that it awaits begin in `awaited`
    awaits_until: Ints = scratch("states")  # and where they end
    awaited: Ints
    # Per robot:
    first: Ints  # where its route begins; and one past the last
    reached: Ints  # its last action that is done
    promised: Ints  # its last action that no plan may change
    # Its route is part of a long plan, which is not to be cut short.
    is_kept: Flags = zeroed("reached")


class _Occupancy(Struct):
    """Who has occupied each resource last, while a graph is being linked."""

    count: int  # of the resources
    robots: Ints = filled(NONE, "count")
    freed_by: Ints = scratch("count")  # the action with which that robot frees it
    links: int = 0  # how much of `awaited` is filled


def graph_of_routes(
    resources: Resources, states: Ints, first: Ints, times: Longs, entries: Ints
) -> DependencyGraph:
    """Link routes that lie end to end. Their actions' `times` never fall along a route.

    `entries` has for each robot the slot of the move by which it came to its first state, or NONE.
    """
    robots = np.arange(len(first) - 1, dtype=np.int32)
    most_awaited = min(3 * resources.widest + 1, len(robots))
    graph = DependencyGraph(
        resources=resources,
        heading_bits=resources.heading_bits,
        states=states,
        robots=robots.repeat(first[1:] - first[:-1]),
        times=times,
        awaited=np.empty(most_awaited * len(states), np.int32),
        first=first,
        reached=first[:-1].copy(),
        promised=first[:-1].copy(),
    )
    graph.slots[graph.reached] = entries
    occupancy = _Occupancy(count=len(resources.first) if resources.widest else resources.vertices)
    _link(graph, occupancy, _in_order(times))
    return graph


def _in_order(times: Longs) -> Longs:
    """Return the actions by their times, and those of one time by their indices."""
    bits = len(times).bit_length()
    if times.max(initial=0) >> (62 - bits):
        return times.argsort(kind="stable")
    # Sorting plain numbers is several times as quick, so each carries its index in its low bits.
    keys = times << bits
    keys |= np.arange(len(times))
    keys.sort()
    keys &= (1 << bits) - 1
    return keys


def graph_of_paths(
    resources: Resources, paths: IntGrid, entries: Ints | None = None
) -> DependencyGraph:
    """Link paths, which have states by robot and step. A wait is no action."""
    acts = np.ones(paths.shape, bool)
    acts[:, 1:] = paths[:, 1:] != paths[:, :-1]
    first = np.concatenate([[0], acts.sum(axis=1).cumsum()]).astype(np.int32)
    entries = nones(len(paths)) if entries is None else entries
    return graph_of_routes(resources, paths[acts], first, acts.nonzero()[1].copy(), entries)


@kernel
def _link(graph: DependencyGraph, occupancy: _Occupancy, order: Longs) -> None:
    resources = graph.resources
    for robot in range(len(graph.reached)):
        for action in range(graph.first[robot] + 1, graph.first[robot + 1]):
            before, after = graph.states[action - 1], graph.states[action]
            graph.slots[action] = slot_between(resources, before, after)
    for action in order:
        place = graph.states[action] >> graph.heading_bits
        graph.awaits_from[action] = occupancy.links
        _await(graph, occupancy, action, place)
        _occupy(graph, occupancy, action, place, action + 1)
        if resources.widest and action > graph.first[graph.robots[action]]:
            slot = graph.slots[action]
            _occupy(graph, occupancy, action, move_resource(resources, slot), action)
            turn = turn_resource(resources, graph.slots[action - 1], slot)
            if turn != NONE:
                _occupy(graph, occupancy, action, turn, action)
        graph.awaits_until[action] = occupancy.links
    # A move to a passthrough point awaits all that the next one does. The two have the same time,
    # so their links lie side by side.
    for robot in range(len(graph.reached)):
        for action in range(graph.first[robot + 1] - 2, graph.first[robot], -1):
            if is_passing(graph, action):
                graph.awaits_until[action] = graph.awaits_until[action + 1]


@kernel
def _occupy(
    graph: DependencyGraph, occupancy: _Occupancy, action: int, resource: int, freed_by: int
) -> None:
    """Have the action take a resource, and await those who had the ones that this excludes."""
    resources = graph.resources
    if resources.widest:
        for at in range(resources.first[resource], resources.first[resource + 1]):
            _await(graph, occupancy, action, resources.excluded[at])
    occupancy.robots[resource] = graph.robots[action]
    occupancy.freed_by[resource] = freed_by


@kernel
def _await(graph: DependencyGraph, occupancy: _Occupancy, action: int, resource: int) -> None:
    """Have the action await the robot that occupied the resource last. One link a robot will do."""
    other = occupancy.robots[resource]
    if other == NONE or other == graph.robots[action]:
        return
    for link in range(graph.awaits_from[action], occupancy.links):
        # An awaited action may lie past its robot's route, if that robot rests in the way.
        if graph.robots[graph.awaited[link] - 1] == other:
            graph.awaited[link] = max(graph.awaited[link], occupancy.freed_by[resource])
            return
    graph.awaited[occupancy.links] = occupancy.freed_by[resource]
    occupancy.links += 1


@kernel
def is_passing(graph: DependencyGraph, action: int) -> bool:
    """Whether the action leads to a passthrough point, and so must be cleared with the next."""
    return graph.resources.passthrough[graph.states[action] >> graph.heading_bits] > 0


@kernel
def is_shut(graph: DependencyGraph, shut: Flags, action: int) -> bool:
    """Whether the action, or one that is cleared with it, is barred or has a slot that is shut."""
    while True:
        if graph.is_barred[action] or shut[graph.slots[action]]:
            return True
        if not is_passing(graph, action):
            return False
        action += 1


@kernel
def robot_in_the_way(graph: DependencyGraph, action: int) -> int:
    """Return a robot that has yet to do an action which this one awaits, or NONE."""
    for link in range(graph.awaits_from[action], graph.awaits_until[action]):
        other = graph.robots[graph.awaited[link]]
        if graph.awaited[link] > graph.reached[other]:
            return other
    return NONE


@kernel
def drives_behind(graph: DependencyGraph, action: int, awaited: int) -> bool:
    """Whether the awaited action leaves the very state that this one enters, so both go one way."""
    return graph.states[awaited - 1] == graph.states[action]


def held_actions(graph: DependencyGraph) -> Mask:
    """Mark each robot's last action that is done, and those that are promised."""
    actions = np.arange(len(graph.states))
    return (graph.reached[graph.robots] <= actions) & (actions <= graph.promised[graph.robots])
