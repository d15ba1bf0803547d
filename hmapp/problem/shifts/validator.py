"""The judge of every shift. It knows no plan and no dependency graph: only who was where, and when.

A robot holds a place from when it sets out for it, until it has arrived on the next.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InvalidPlanError
from hmapp.jit.arrays import NONE, Floats, Ints
from hmapp.problem.maps.metres import edge_seconds, points_of
from hmapp.problem.shifts.shift import Shift, ShiftRun

_DUST = 1e-4  # seconds


@dataclass
class Accounts:
    """What the validator makes of a run."""

    takers: Ints  # per order
    finishes: Floats
    stops_made: Ints
    turns: Floats  # per row of the timeline: the seconds for turning
    dwells: Floats  # likewise, at stops
    working: list[list[float]]  # per robot: when it gets a task, and is rid of it, in turn
    legs: list[float] = field(default_factory=list)  # the seconds that it took to each stop
    set_out: dict[int, float] = field(default_factory=dict)  # by robot with a task: for its stop


def validate_shift(shift: Shift, run: ShiftRun) -> Accounts:
    """Raise InvalidPlanError, with the whole second of the fault."""
    orders, robots, rows = len(run.orders), shift.instance.agents, len(run.timeline.robots)
    accounts = Accounts(
        takers=np.full(orders, NONE, np.int32),
        finishes=np.full(orders, np.nan),
        stops_made=np.zeros(orders, np.int32),
        turns=np.zeros(rows),
        dwells=np.zeros(rows),
        working=[[] for _ in range(robots)],
    )
    edges = shift.instance.map.edges.astype(np.int64)
    keys = np.append(edges[:, 0] << 32 | edges[:, 1], np.iinfo(np.int64).max)
    seconds = edge_seconds(shift.instance.map, shift.speed)
    for robot, own in enumerate(run.timeline.by_robot(robots)):
        _check_moves(shift, run, robot, own, keys, seconds)
        accounts.turns[own][1:-1] = _turns(shift, run.timeline.indices[own])
        _check_tasks(shift, run, robot, own, accounts)
    _check_turns(shift, run, accounts)
    _check_holds(shift, run)
    _check_claims(run, accounts)
    return accounts


def _fault(time: float, what: str, *robots: int) -> InvalidPlanError:
    return InvalidPlanError(f"robot {robots[0]} {what} at {time:.3f} s", int(time), robots)


def _show(shift: Shift, index: int) -> str:
    return shift.instance.map.show(shift.instance.map.places(np.asarray(index)))


def seconds_within(spans: Floats) -> Callable[[Floats, Floats], Floats]:
    """From beginnings and ends in turn, how much of them lies between two times."""
    if not len(spans):
        return lambda since, _: np.zeros(len(since))
    totals = (np.diff(spans, prepend=spans[0]) * (np.arange(len(spans)) % 2)).cumsum()
    return lambda since, until: np.interp(until, spans, totals) - np.interp(since, spans, totals)


def late_spans(run: ShiftRun, robot: int) -> Floats:
    delays = np.empty((0, 3)) if run.delays is None else run.delays
    return np.sort(delays[delays[:, 0] == robot, 1:].ravel().astype(float))


def _check_moves(
    shift: Shift, run: ShiftRun, robot: int, own: slice, keys: NDArray[np.int64], seconds: Floats
) -> None:
    timeline, start = run.timeline, shift.instance.map.index(shift.instance.starts[robot])
    indices, arrivals = timeline.indices[own].astype(np.int64), timeline.arrivals[own]
    departures = timeline.departures[own][:-1]
    if not len(indices) or (indices[0], arrivals[0]) != (start, 0):
        raise _fault(0, f"does not start on {_show(shift, int(start))}", robot)
    moves = indices[:-1] << 32 | indices[1:]
    edges, taken = keys.searchsorted(moves), arrivals[1:] - departures
    late = seconds_within(late_spans(run, robot))(departures, arrivals[1:])
    needed = np.append(seconds, 0)[edges] + late
    for what, is_wrong in (
        ("leaves {tail} for {head} before it has arrived", ~(departures >= arrivals[:-1] - _DUST)),
        ("drives from {tail} to {head}, where no edge leads,", keys[edges] != moves),
        (
            "takes {taken:g} s from {tail} to {head}, not {needed:g},",
            ~(abs(taken - needed) <= _DUST),
        ),
        ("gets to {head} after the run's end", arrivals[1:] > run.seconds + _DUST),
    ):
        for at in np.flatnonzero(is_wrong)[:1].tolist():
            tail, head = (_show(shift, index) for index in indices[at : at + 2])
            told = what.format(tail=tail, head=head, taken=taken[at], needed=needed[at])
            raise _fault(np.fmax(departures[at], arrivals[at]), told, robot)


def _turns(shift: Shift, indices: Ints) -> Floats:
    """On each place but the first and the last."""
    ways = np.diff(points_of(shift.instance.map, indices) @ np.array([1, 1j]))
    changes = ways[1:] * ways[:-1].conj()
    return np.where(changes == 0, 0, np.abs(np.angle(changes))) / (np.pi / 2) * shift.turn_time


def _check_tasks(shift: Shift, run: ShiftRun, robot: int, own: slice, accounts: Accounts) -> None:
    orders, timeline, working = run.orders, run.timeline, accounts.working[robot]
    events, held, free = run.events[run.events["robot"] == robot], NONE, 0.0
    rows = own.start + timeline.arrivals[own].searchsorted(events["time"] + _DUST) - 1
    for (time, _, task, stop), row in zip(events.tolist(), rows.tolist(), strict=True):
        if not free - _DUST <= time <= run.seconds + _DUST:
            raise _fault(time, "has a stop or a task out of its time", robot)
        if stop == NONE:
            if held != NONE and accounts.takers[held] == robot:
                raise _fault(
                    time, f"drops the order {orders.ids[held]}, which it has begun,", robot
                )
            if task != NONE and time < orders.releases[task] - _DUST:
                raise _fault(time, f"takes the order {orders.ids[task]} before its release", robot)
            working += [time] * ((held == NONE) != (task == NONE))
            held, free = task, time
            accounts.set_out.setdefault(robot, time)
        else:
            is_due = task == held and accounts.stops_made[task] == stop < len(orders.listed[task])
            if not (is_due and accounts.takers[task] in (NONE, robot)):
                raise _fault(
                    time, f"makes a stop of the order {orders.ids[task]} out of turn", robot
                )
            place, free = orders.listed[task][stop], time + orders.dwells[task][stop]
            if timeline.indices[row] != place or timeline.departures[row] < free - _DUST:
                stay = f"{_show(shift, place)} for {free - time:g} s"
                raise _fault(
                    time, f"does not stay on {stay} for the order {orders.ids[task]}", robot
                )
            accounts.takers[task], accounts.stops_made[task] = robot, stop + 1
            accounts.dwells[row] += min(free, run.seconds) - time
            accounts.legs.append(time - accounts.set_out[robot])
            accounts.set_out[robot] = free
            if stop + 1 == len(orders.listed[task]) and free <= run.seconds + _DUST:
                accounts.finishes[task], held = free, NONE
                working.append(free)
        if held == NONE:
            del accounts.set_out[robot]
    working += [run.seconds] * (held != NONE)


def _check_turns(shift: Shift, run: ShiftRun, accounts: Accounts) -> None:
    timeline = run.timeline
    spare = timeline.departures - timeline.arrivals - accounts.dwells - accounts.turns
    for row in np.flatnonzero(spare < -10 * _DUST)[:1].tolist():
        what = f"leaves {_show(shift, timeline.indices[row])} before it has turned"
        raise _fault(timeline.departures[row], what, int(timeline.robots[row]))


def _check_holds(shift: Shift, run: ShiftRun) -> None:
    timeline = run.timeline
    is_first = np.diff(timeline.robots, prepend=NONE) != 0
    begins = np.where(is_first, -np.inf, np.roll(timeline.departures, 1))
    ends = np.where(np.roll(is_first, -1), np.inf, np.roll(timeline.arrivals, -1))
    order = np.lexsort((begins, timeline.indices))
    before, after = order[:-1], order[1:]
    is_shared = timeline.indices[before] == timeline.indices[after]
    if len(clashes := np.flatnonzero(is_shared & (begins[after] < ends[before] - _DUST))):
        first = clashes[begins[after[clashes]].argmin()]
        row, other = after[first], int(timeline.robots[before[first]])
        what = f"sets out for {_show(shift, timeline.indices[row])}, which robot {other} holds,"
        raise _fault(max(begins[row], 0), what, int(timeline.robots[row]), other)


def _check_claims(run: ShiftRun, accounts: Accounts) -> None:
    agrees = np.isclose(run.finishes, accounts.finishes, rtol=0, atol=_DUST, equal_nan=True)
    for task in np.flatnonzero(~agrees | (run.takers != accounts.takers))[:1].tolist():
        taker, finish = accounts.takers[task], accounts.finishes[task]
        truth = "is not finished" if np.isnan(finish) else f"is finished at {finish:.3f} s"
        truth = "is not begun" if taker == NONE else f"of robot {taker} {truth}"
        fault = f"the order {run.orders.ids[task]} {truth}, and the tasks' table says otherwise"
        raise InvalidPlanError(fault, int(run.seconds))
