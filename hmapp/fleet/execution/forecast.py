"""When each action of a dependency graph would end, if no robot were any later than is known.

Times count from now, in whatever unit the caller gives the actions' durations.
"""

import numpy as np

from hmapp.fleet.execution.dependency_graph import DependencyGraph, drives_behind, is_shut
from hmapp.jit.arrays import ENDLESS, FAR, NONE, Flags, IntGrid, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.lifelong.floor import Mask


class Forecast(Struct):
    # What is asked:
    takes: Longs  # per action
    dwells: Longs  # per action: how long the robot then stays
    ready: Longs  # per robot: the earliest end of its next action
    halted: Flags  # per robot: it does no more than is promised
    shut: Flags  # per slot: only a promised action takes it
    latency: int  # before which no action begins that is not promised
    convoys: bool  # a robot may set out one unit of time behind one that drives the same way
    # What is found:
    ends: Longs  # per action; ENDLESS if it never ends
    order: Ints  # the actions that would end, each after those that it awaits
    count: int = 0
    # The search's own:
    cursors: Ints  # per robot: the next action to be timed
    waiters: Ints  # per action: a robot whose cursor awaits it, or NONE
    next_waiters: Ints  # per robot: another that awaits the same action, or NONE
    stack: Ints  # the robots whose cursors can go on


def forecast(
    graph: DependencyGraph,
    ready: Ints | Longs,
    takes: int | Longs,
    shut: Mask,
    *,
    dwells: Longs | None = None,
    halted: Mask | None = None,
    latency: int = 0,
    convoys: bool = False,
) -> Forecast:
    actions, robots = len(graph.states), len(ready)
    made = Forecast(
        takes=np.full(actions, takes, np.int64) if isinstance(takes, int) else takes,
        dwells=np.zeros(actions, np.int64) if dwells is None else dwells,
        ready=ready.astype(np.int64),
        halted=np.zeros(robots, np.uint8) if halted is None else halted.view(np.uint8),
        shut=shut.view(np.uint8),
        latency=latency,
        convoys=convoys,
        ends=np.empty(actions, np.int64),
        order=np.empty(actions, np.int32),
        cursors=graph.reached + 1,
        waiters=np.empty(actions, np.int32),
        next_waiters=np.empty(robots, np.int32),
        stack=np.arange(robots, dtype=np.int32),
    )
    _time_actions(graph, made)
    return made


@kernel
def _time_actions(graph: DependencyGraph, made: Forecast) -> None:
    for action in range(len(made.ends)):
        made.ends[action] = -ENDLESS if action <= graph.reached[graph.robots[action]] else ENDLESS
        made.waiters[action] = NONE
    height = len(made.stack)
    while height:
        height -= 1
        robot = made.stack[height]
        while made.cursors[robot] < graph.first[robot + 1]:
            action = made.cursors[robot]
            made.ends[action] = _end_of(graph, made, robot, action)
            if made.ends[action] == ENDLESS:
                break
            made.order[made.count] = action
            made.count += 1
            made.cursors[robot] += 1
            waiter = made.waiters[action]
            while waiter != NONE:
                made.stack[height] = waiter
                height += 1
                waiter = made.next_waiters[waiter]


@kernel
def _end_of(graph: DependencyGraph, made: Forecast, robot: int, action: int) -> int:
    """Return when the action ends, or ENDLESS. If that is only not yet known, the robot waits."""
    takes = made.takes[action]
    end = max(made.ends[action - 1] + made.dwells[action - 1] + takes, made.ready[robot])
    if action > graph.promised[robot]:
        if made.halted[robot] or is_shut(graph, made.shut, action):
            return ENDLESS
        end = max(end, made.latency + takes)
    for link in range(graph.awaits_from[action], graph.awaits_until[action]):
        awaited = graph.awaited[link]
        if made.ends[awaited] == ENDLESS:
            made.next_waiters[robot] = made.waiters[awaited]
            made.waiters[awaited] = robot
            return ENDLESS
        follows = made.convoys and drives_behind(graph, action, awaited)
        end = max(end, made.ends[awaited] + (1 if follows else takes))
    return end


def steps_of(made: Forecast, step: int) -> Ints:
    """Return the step in which each action ends, where a step is that much time."""
    return (-(-made.ends // step)).clip(0, FAR).astype(np.int32)


def paths_of(graph: DependencyGraph, made: Forecast, steps: Ints, window: int) -> IntGrid:
    """Return the forecast as states by robot and step.

    Past the window, the paths have only what is promised or kept, and what that awaits.
    """
    lasts = graph.first[1:] - 1
    is_kept = graph.is_kept > 0
    if (made.ends[lasts[is_kept]] == ENDLESS).any():  # the long plan cannot be carried out
        is_kept[:] = False
    needed = ((steps <= window) & (made.ends < ENDLESS)).view(np.uint8)
    needed[np.where(is_kept, lasts, graph.promised)] = 1
    _add_awaited(graph, made, needed)
    actions = np.flatnonzero((needed > 0) & (steps > 0))
    latest = np.zeros((len(lasts), max(steps[actions].max(initial=0), window) + 1), np.int32)
    latest[:, 0] = graph.reached
    latest[graph.robots[actions], steps[actions]] = actions
    return graph.states[np.maximum.accumulate(latest, axis=1)]


@kernel
def _add_awaited(graph: DependencyGraph, made: Forecast, needed: Flags) -> None:
    for rank in range(made.count - 1, -1, -1):
        action = made.order[rank]
        if needed[action]:
            needed[action - 1] = 1
            for link in range(graph.awaits_from[action], graph.awaits_until[action]):
                needed[graph.awaited[link]] = 1
