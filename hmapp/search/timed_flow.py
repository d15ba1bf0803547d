"""The least makespan for anonymous agents, as a maximum flow over time (Yu and LaValle 2013).

The network has a *node* for each vertex and time up to a horizon, which one unit of flow may pass.
Each start supplies a unit at time 0, and each goal takes one at the horizon. The starts get their
units one after another. If one cannot, no plan ends by the horizon. That is then put off by a step,
and the flow so far is kept. Two units may swap places, since for anonymous agents that is as good
as both waiting.

Augmenting paths come from *bulk search* (Ali and Yakovlev 2024). Whoever reaches a free node can
wait there, so the search takes all the free nodes after it as one *run*. Its work then grows with
the map plus the flow, and not with the map times the horizon.
"""

import numpy as np

from hmapp.jit.arrays import FAR, NONE, Flags, IntGrid, Ints, LongGrid, Record, Table
from hmapp.jit.intrinsics import trailing_zeros
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch, zeroed
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, RUNNING, Signal
from hmapp.search.adjacency import Adjacency, slots_of

_WORD = 64
_BYTES_PER_RUN = 24
_BYTES_PER_NODE = 4.25
_RUNS_SHARE = 0.3  # of the memory


class _Run(Record):
    """Nodes of one vertex that the search has entered: several free ones, or one that is busy."""

    vertex: int
    first: int  # time
    last: int
    # The vertex from which the first is entered. NONE if it is entered against its unit's way on,
    # so that the unit would no longer pass it.
    came_from: int
    parent: int  # the run that led here


class TimedFlow(Struct):
    neighbours: Adjacency
    signal: Signal
    starts: Ints
    is_goal: Flags  # per vertex
    runs: Table[_Run]
    # A bit for each node, as [vertex, time // 64]: whether a unit passes it, and whether the
    # present search has entered it.
    busy: LongGrid = zeroed("is_goal", 0)
    entered: LongGrid = zeroed("is_goal", 0)
    # [time, vertex]: where a busy node's unit was before.
    came_from: IntGrid = scratch(0, "is_goal")
    horizon: int
    units: int = 0  # the first so many starts have theirs
    is_through: bool = False  # whether the present search has reached a goal
    run_count: int = 0
    expanded: int = 0


def new_timed_flow(
    neighbours: Adjacency, starts: Ints, goals: Ints, horizon: int, context: Context
) -> TimedFlow:
    is_goal = np.zeros(len(neighbours.first) - 1, np.uint8)
    is_goal[goals] = True
    flow = TimedFlow(
        neighbours=neighbours,
        signal=context.signal,
        starts=starts,
        is_goal=is_goal,
        runs=reserved(min(context.memory(_RUNS_SHARE) // _BYTES_PER_RUN, FAR)),
        horizon=horizon,
    )
    _make_room(flow, context)
    return flow


def put_off_horizon(flow: TimedFlow, context: Context) -> None:
    """Add a timestep, in which all units wait on their goals."""
    goals = _ends(flow)
    flow.horizon += 1
    _make_room(flow, context)
    flow.came_from[flow.horizon, goals] = goals
    flow.busy[goals, flow.horizon // _WORD] |= np.int64(1) << flow.horizon % _WORD


def trace_flow(flow: TimedFlow) -> IntGrid:
    """Return each agent's vertex, as [time, agent], in a flow that has all its units."""
    trace = np.empty((flow.horizon + 1, len(flow.starts)), np.int32)
    trace[-1] = _ends(flow)
    for time in range(flow.horizon, 0, -1):
        now = trace[time]
        before = flow.came_from[time, now]
        swaps = _are_busy(flow, before, time) & (flow.came_from[time, before] == now)
        trace[time - 1] = np.where(swaps, now, before)
    by_start = trace[0].argsort()
    return trace[:, by_start[trace[0].searchsorted(flow.starts, sorter=by_start)]]


def _ends(flow: TimedFlow) -> Ints:
    goals = np.flatnonzero(flow.is_goal).astype(np.int32)
    return goals[_are_busy(flow, goals, flow.horizon)]


def _are_busy(flow: TimedFlow, vertices: Ints, time: int) -> np.ndarray:
    return flow.busy[vertices, time // _WORD] >> time % _WORD & 1 != 0


def _make_room(flow: TimedFlow, context: Context) -> None:
    """Let the tables reach past the horizon."""
    if flow.horizon < len(flow.came_from):
        return
    vertices, words = len(flow.is_goal), flow.horizon * 5 // 4 // _WORD + 1
    context.require(int(_BYTES_PER_NODE * vertices * words * _WORD), "the network of the flow")
    came_from = np.empty((words * _WORD, vertices), np.int32)
    came_from[: len(flow.came_from)] = flow.came_from
    flow.came_from = came_from
    flow.busy = np.pad(flow.busy, ((0, 0), (0, words - flow.busy.shape[1])))
    flow.entered = np.zeros_like(flow.busy)


@kernel
def fill_flow(flow: TimedFlow) -> bool:
    """Give starts their units until one cannot have any. Return whether all have theirs."""
    while flow.units < len(flow.starts):
        _search_from(flow, flow.starts[flow.units])
        if not flow.is_through:
            return False
        flow.units += 1
    return True


@kernel
def _search_from(flow: TimedFlow, start: int) -> None:
    """Search breadth first for an augmenting path, and send a unit along it."""
    flow.run_count = index = 0
    flow.is_through = False
    _enter(flow, NONE, start, start, 0, 0)
    while index < flow.run_count and not flow.is_through and flow.signal.stop == RUNNING:
        _expand(flow, index)
        index += 1
    for index in range(flow.run_count):
        run = flow.runs[index]
        for word in range(run.first >> 6, (run.last >> 6) + 1):
            flow.entered[run.vertex, word] = 0


@kernel
def _expand(flow: TimedFlow, index: int) -> None:
    run = flow.runs[index]
    vertex, first, last = run.vertex, run.first + 1, min(run.last + 1, flow.horizon)
    flow.expanded += 1
    if _has_bit(flow.busy, vertex, run.first):
        # The unit that is here gives up this node. It takes another step from where it was before,
        # or gives up that node too.
        vertex, first, last = flow.came_from[run.first, vertex], run.first, run.first
        if first > 1:
            _enter(flow, index, NONE, vertex, first - 1, first - 1)
    _enter(flow, index, vertex, vertex, first, last)
    for slot in range(*slots_of(flow.neighbours, vertex)):
        if flow.neighbours.heads[slot] != vertex:
            _enter(flow, index, vertex, flow.neighbours.heads[slot], first, last)


@kernel
def _enter(
    flow: TimedFlow, parent: int, came_from: int, vertex: int, first: int, last: int
) -> None:
    """Make runs of the vertex's nodes from `first` to `last` that the search has not entered."""
    time = _next_unentered(flow, vertex, first, last)
    while time <= last and not flow.is_through:
        if flow.run_count == len(flow.runs):
            flow.signal.stop = OUT_OF_MEMORY
            return
        is_free = not _has_bit(flow.busy, vertex, time)
        run = flow.runs[flow.run_count]
        run.vertex, run.came_from, run.parent = vertex, came_from, parent
        run.first = time
        run.last = _end_of_run(flow, vertex, time) if is_free else time
        _set_bits(flow.entered, vertex, run.first, run.last)
        flow.run_count += 1
        if is_free and run.last == flow.horizon and flow.is_goal[vertex]:
            _augment(flow, flow.run_count - 1)
        time = _next_unentered(flow, vertex, run.last + 1, last)


@kernel
def _augment(flow: TimedFlow, index: int) -> None:
    """Send a unit along the search's way to this run, which ends on a goal."""
    flow.is_through = True
    until = flow.horizon  # the last time at which the way is in the run at hand
    while index != NONE:
        run = flow.runs[index]
        if not _has_bit(flow.busy, run.vertex, run.first):
            _set_bits(flow.busy, run.vertex, run.first, until)
            for time in range(run.first + 1, until + 1):
                flow.came_from[time, run.vertex] = run.vertex
        elif run.came_from == NONE:
            flow.busy[run.vertex, run.first >> 6] &= ~(1 << (run.first & _WORD - 1))
        flow.came_from[run.first, run.vertex] = run.came_from
        until, index = run.first - 1, run.parent


@kernel
def _next_unentered(flow: TimedFlow, vertex: int, time: int, last: int) -> int:
    """Return the first such time from `time` on; or one past `last`, or later, if none is."""
    while time <= last:
        unentered = ~flow.entered[vertex, time >> 6] & -1 << (time & _WORD - 1)
        if unentered:
            return (time & -_WORD) + trailing_zeros(unentered)
        time = (time & -_WORD) + _WORD
    return time


@kernel
def _end_of_run(flow: TimedFlow, vertex: int, time: int) -> int:
    """Return the last time up to which the vertex's nodes are neither busy nor entered."""
    while time <= flow.horizon:
        taken = flow.busy[vertex, time >> 6] | flow.entered[vertex, time >> 6]
        taken &= -1 << (time & _WORD - 1)
        if taken:
            return (time & -_WORD) + trailing_zeros(taken) - 1
        time = (time & -_WORD) + _WORD
    return flow.horizon


@kernel
def _has_bit(bits: LongGrid, vertex: int, time: int) -> bool:
    return bits[vertex, time >> 6] >> (time & _WORD - 1) & 1 != 0


@kernel
def _set_bits(bits: LongGrid, vertex: int, first: int, last: int) -> None:
    for word in range(first >> 6, (last >> 6) + 1):
        from_first = -1 << max(first - word * _WORD, 0)
        after_last = -2 << min(last - word * _WORD, _WORD - 1)
        bits[vertex, word] |= from_first & ~after_last
