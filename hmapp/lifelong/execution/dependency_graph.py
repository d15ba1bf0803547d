"""The action dependency graph (Hönig et al. 2019; Ma et al. 2017).

Of a plan it keeps each robot's actions, and the order in which robots pass each vertex. An action
that enters a vertex awaits the one with which the robot before leaves it. Robots that keep to that
cannot collide, however late they are. The graph has no cycle, since no plan has a rotation.

An action is known by the place of the state that it leads to. Times are ticks from now.
"""

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import ENDLESS, FAR, NONE, Flags, IntGrid, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct


class DependencyGraph(Struct):
    heading_bits: int
    convoys: bool  # a robot may set out just behind one that drives the same way
    states: Ints  # the robots' routes, end to end
    robots: Ints  # beside `states`
    awaits: Ints  # beside `states`: an action of another robot, or NONE
    first: Ints  # per robot: where its route begins; and one past the last
    reached: Ints  # per robot: its last action that is done
    promised: Ints  # per robot: its last action that no plan may change
    kept: Flags  # per robot: its route is part of a long plan, which is not to be cut short


class Forecast(Struct):
    """When each action would end, if no robot were any later than is known."""

    takes: Longs  # per action
    dwells: Longs  # per action: how long the robot then stays
    ready: Longs  # per robot: the earliest end of its next action
    halted: Flags  # per robot: it does no more than is promised
    ends: Longs  # ENDLESS if never
    order: Ints  # the actions that would end, each after those that it awaits
    count: int = 0
    cursors: Ints  # per robot: the next action to be timed
    waiters: Ints  # per action: the robot whose cursor awaits it, or NONE
    stack: Ints


def graph_of(paths: IntGrid, vertices: int, heading_bits: int, convoys: bool) -> DependencyGraph:
    """`paths` has states by robot and step. Nothing is done or promised yet."""
    acts = np.ones(paths.shape, bool)
    acts[:, 1:] = paths[:, 1:] != paths[:, :-1]
    lengths = acts.sum(axis=1)
    first = np.concatenate([[0], lengths.cumsum()]).astype(np.int32)
    graph = DependencyGraph(
        heading_bits=heading_bits,
        convoys=convoys,
        states=paths[acts],
        robots=np.arange(len(paths), dtype=np.int32).repeat(lengths),
        awaits=np.full(first[-1], NONE, np.int32),
        first=first,
        reached=first[:-1].copy(),
        promised=first[:-1].copy(),
        kept=np.zeros(len(paths), np.uint8),
    )
    _link(graph, paths, first[:-1].copy(), np.full(vertices, NONE, np.int32))
    return graph


@kernel
def _link(graph: DependencyGraph, paths: IntGrid, actions: Ints, left_by: Ints) -> None:
    bits = graph.heading_bits
    for step in range(1, paths.shape[1]):
        for robot in range(len(paths)):
            before, after = paths[robot, step - 1], paths[robot, step]
            actions[robot] += after != before
            if after >> bits != before >> bits:
                left_by[before >> bits] = actions[robot]
        for robot in range(len(paths)):
            vertex = paths[robot, step] >> bits
            last = left_by[vertex] if vertex != paths[robot, step - 1] >> bits else NONE
            if last != NONE and graph.robots[last] != robot:
                graph.awaits[actions[robot]] = last


def forecast(
    graph: DependencyGraph,
    ready: Ints | Longs,
    takes: int | Longs,
    latency: int,
    closed: NDArray[np.bool_],
    dwells: Longs | None = None,
    halted: NDArray[np.bool_] | None = None,
) -> Forecast:
    """An action that is not promised cannot begin before `latency`, and never enters a closed
    vertex."""
    size = len(graph.states)
    made = Forecast(
        takes=np.full(size, takes, np.int64),
        dwells=np.zeros(size, np.int64) if dwells is None else dwells,
        ready=ready.astype(np.int64),
        halted=np.zeros(len(ready), np.uint8) if halted is None else halted.view(np.uint8),
        ends=np.where(np.arange(size) <= graph.reached[graph.robots], -ENDLESS, ENDLESS),
        order=np.empty(size, np.int32),
        cursors=graph.reached + 1,
        waiters=np.full(size, NONE, np.int32),
        stack=np.arange(len(ready), dtype=np.int32),
    )
    _time_actions(graph, made, latency, closed.view(np.uint8))
    return made


@kernel
def _time_actions(graph: DependencyGraph, made: Forecast, latency: int, closed: Flags) -> None:
    height, bits = len(made.stack), graph.heading_bits
    while height:
        height -= 1
        robot = made.stack[height]
        while made.cursors[robot] < graph.first[robot + 1]:
            action = made.cursors[robot]
            takes, awaited = made.takes[action], graph.awaits[action]
            end = max(made.ends[action - 1] + made.dwells[action - 1] + takes, made.ready[robot])
            if action > graph.promised[robot]:
                end, vertex = max(end, latency + takes), graph.states[action] >> bits
                enters = vertex != graph.states[action - 1] >> bits
                if made.halted[robot] or (closed[vertex] and enters):
                    break
            if awaited != NONE:
                if made.ends[awaited] == ENDLESS:
                    made.waiters[awaited] = robot
                    break
                end = max(end, made.ends[awaited] + (1 if trails(graph, action) else takes))
            made.ends[action], made.order[made.count] = end, action
            made.cursors[robot], made.count = action + 1, made.count + 1
            if made.waiters[action] != NONE:
                made.stack[height], height = made.waiters[action], height + 1


@kernel
def trails(graph: DependencyGraph, action: int) -> bool:
    """Whether it may begin as soon as the one that it awaits is under way."""
    return graph.convoys and graph.states[graph.awaits[action] - 1] == graph.states[action]


def paths_of(
    graph: DependencyGraph, made: Forecast, step: int, window: int
) -> tuple[IntGrid, Ints]:
    """The forecast in steps, and the step up to which each robot's path is promised.

    Past the window it has only what is promised or kept, and what that awaits.
    """
    lasts, steps = graph.first[1:] - 1, (-(-made.ends // step)).clip(0, FAR).astype(np.int32)
    kept = graph.kept > 0
    if (made.ends[lasts[kept]] == ENDLESS).any():
        kept[:] = False
    needed = ((steps <= window) & (made.ends < ENDLESS)).view(np.uint8)
    needed[np.where(kept, lasts, graph.promised)] = 1
    _add_awaited(graph, made, needed)
    actions = np.flatnonzero((needed > 0) & (steps > 0))
    latest = np.zeros((len(lasts), max(steps[actions].max(initial=0), window) + 1), np.int32)
    latest[:, 0], latest[graph.robots[actions], steps[actions]] = graph.reached, actions
    return graph.states[np.maximum.accumulate(latest, axis=1)], steps[graph.promised]


@kernel
def _add_awaited(graph: DependencyGraph, made: Forecast, needed: Flags) -> None:
    for rank in range(made.count - 1, -1, -1):
        action = made.order[rank]
        if needed[action]:
            needed[action - 1] = 1
            if graph.awaits[action] != NONE:
                needed[graph.awaits[action]] = 1


def last_before(graph: DependencyGraph, refused: NDArray[np.bool_], since: Ints) -> Ints:
    """For each robot, its last action from `since` on that none of the refused comes before."""
    actions = np.arange(len(refused), dtype=np.int32)
    stops = np.where(refused & (actions > since[graph.robots]), actions, FAR)
    return np.minimum(np.minimum.reduceat(stops, graph.first[:-1]), graph.first[1:]) - 1


def is_awaiting(graph: DependencyGraph) -> NDArray[np.bool_]:
    """For each action, whether another robot has yet to leave its vertex."""
    return (graph.awaits != NONE) & (graph.awaits > graph.reached[graph.robots[graph.awaits]])


def held_actions(graph: DependencyGraph) -> NDArray[np.bool_]:
    """Each robot's last that is done, and those that are promised."""
    actions = np.arange(len(graph.states))
    return (graph.reached[graph.robots] <= actions) & (actions <= graph.promised[graph.robots])
