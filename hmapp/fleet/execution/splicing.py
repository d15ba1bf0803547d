"""Taking the routes out of a dependency graph, and linking them anew, perhaps with other robots'.

The routes keep the times at which they were planned, so robots pass each place in the same order.
"""

from typing import NamedTuple

import numpy as np

from hmapp.fleet.execution.dependency_graph import DependencyGraph, graph_of_routes, held_actions
from hmapp.fleet.execution.forecast import forecast
from hmapp.jit.arrays import ENDLESS, NONE, Ints, Longs, nones
from hmapp.lifelong.floor import Mask
from hmapp.search.adjacency import find_edges
from hmapp.search.routes.resources import Resources
from hmapp.search.windows.state_graph import StateGraph


class Routes(NamedTuple):
    """Routes that lie end to end. Each begins with the state that its robot last reported."""

    states: Ints
    times: Longs
    # Per robot:
    first: Ints  # where its route begins; and one past the last
    cleared: Ints  # how many of its moves
    came_from: Ints  # the state before its route, or NONE


class ClashError(ValueError):
    """Two robots hold resources that exclude each other."""

    def __init__(self, robots: list[int]) -> None:
        super().__init__("two robots hold one place, or could touch")
        self.robots = robots


def remaining_routes(graph: DependencyGraph) -> Routes:
    return _part_of(graph, np.arange(len(graph.states)) >= graph.reached[graph.robots])


def _part_of(graph: DependencyGraph, is_kept: Mask) -> Routes:
    """Return the marked actions. Each robot's must begin with the last one that it has done."""
    counts = np.bincount(graph.robots[is_kept], minlength=len(graph.reached))
    entries = graph.slots[graph.reached]
    return Routes(
        states=graph.states[is_kept],
        times=graph.times[is_kept],
        first=np.append(0, counts.cumsum()).astype(np.int32),
        cleared=graph.promised - graph.reached,
        came_from=np.where(entries == NONE, NONE, graph.resources.tails[entries]),
    )


def spliced(routes: Routes, state_graph: StateGraph, resources: Resources) -> DependencyGraph:
    """Link the routes, and cut short those that lead past a robot at rest. Clearances stay whole.

    Raise ValueError if they cannot be driven, or if the clearances are not safe.
    """
    _check_moves(routes, state_graph, resources)
    graph = _linked(routes, state_graph, resources)
    awaits = graph.awaits_until > graph.awaits_from
    if len(unsafe := np.flatnonzero(awaits & held_actions(graph))):
        awaited = graph.awaited[graph.awaits_from[unsafe[0]]]
        raise ClashError(sorted(graph.robots[[unsafe[0], awaited - 1]].tolist()))
    return _linked(_part_of(graph, _can_be_done(graph)), state_graph, resources)


def _can_be_done(graph: DependencyGraph) -> Mask:
    """Mark the actions that do not wait, at any remove, for a robot that will never leave."""
    # To wait for such a robot is to await the action after its last, which is a route's first.
    links = graph.awaited[: graph.awaits_until.max(initial=0)]
    hopeless_before = np.append(0, np.isin(links, graph.first).cumsum())
    graph.is_barred[:] = hopeless_before[graph.awaits_until] > hopeless_before[graph.awaits_from]
    # A forecast with any times tells which actions ever end.
    ready = np.ones(len(graph.reached), np.int64)
    return forecast(graph, ready, 1, np.zeros(len(graph.resources.tails), bool)).ends < ENDLESS


def _check_moves(routes: Routes, state_graph: StateGraph, resources: Resources) -> None:
    """Check what the kernels take for granted."""
    states, firsts = routes.states, routes.first[:-1]
    before = np.roll(states, 1)
    before[firsts] = routes.came_from
    is_move = before != NONE
    is_later = np.diff(routes.times, prepend=0) >= 0
    is_later[firsts] = True
    ends = states[np.append(firsts + routes.cleared, routes.first[1:] - 1)]
    if not (
        state_graph.joins(before[is_move], states[is_move]).all()
        and (before != states).all()
        and is_later.all()
        and not resources.passthrough[ends >> state_graph.heading_bits].any()
    ):
        raise ValueError("a route cannot be driven")


def _linked(routes: Routes, state_graph: StateGraph, resources: Resources) -> DependencyGraph:
    entries = nones(len(routes.cleared))
    has_moved = routes.came_from != NONE
    if has_moved.any():
        moves = routes.came_from[has_moved], routes.states[routes.first[:-1]][has_moved]
        entries[has_moved] = find_edges(state_graph.tails, state_graph.moves.heads, *moves)
    graph = graph_of_routes(resources, routes.states, routes.first, routes.times, entries)
    graph.promised += routes.cleared
    return graph
