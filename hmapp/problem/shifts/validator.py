"""The judge of every shift. It knows no plan and no dependency graph: only who was where, and when.

`moves` checks each robot's driving, `road_rules` a layout's rules, `bodies` that robots do not
touch, and `levels` their batteries. The tasks are checked here, and that no place is held twice.
"""

import numpy as np

from hmapp.errors import InvalidPlanError
from hmapp.jit.arrays import NONE, nones
from hmapp.problem.one_shot.validator import first_true
from hmapp.problem.shifts.accounts import Accounts, Standstills
from hmapp.problem.shifts.bodies import check_bodies, find_occupations
from hmapp.problem.shifts.faults import fault
from hmapp.problem.shifts.holds import SAME_TIME, TOLERANCE, Holds
from hmapp.problem.shifts.levels import check_levels
from hmapp.problem.shifts.moves import Moves
from hmapp.problem.shifts.road_rules import check_rules
from hmapp.problem.shifts.shift import Shift, ShiftRun, Timeline
from hmapp.problem.shifts.spans import late_spans


def validate_shift(shift: Shift, run: ShiftRun) -> Accounts:
    """Return the accounts of a valid run. Raise InvalidPlanError with the second of a fault."""
    orders = len(run.orders)
    rows = len(run.timeline.robots)
    robots = range(shift.instance.agents)
    accounts = Accounts(
        holds=Holds(run.timeline, shift.instance.map.free.size),
        takers=np.full(orders, NONE, np.int32),
        finishes=np.full(orders, np.nan),
        stops_made=np.zeros(orders, np.int32),
        edges=nones(rows),
        headings=np.full(rows, np.nan),
        angles=np.zeros(rows),
        turns=np.zeros(rows),
        dwells=np.zeros(rows),
        is_stop=np.zeros(rows, bool),
        is_loaded=np.zeros(rows, bool),
        leaves=np.zeros(rows),
        working=[[] for _ in robots],
        dwelling=[[] for _ in robots],
        loaded=[[] for _ in robots],
    )
    moves = Moves(shift, run, accounts)
    waits = []
    for robot, own in enumerate(run.timeline.by_robot(shift.instance.agents)):
        moves.check_path(robot, own)
        _check_tasks(shift, run, robot, own, accounts)
        moves.check_acceleration(robot, own)
        waits.append(_waits(run, robot, own, accounts))
    accounts.waits = Standstills(*map(np.concatenate, zip(*waits, strict=True)))
    moves.check_turns()
    _check_holds(shift, run, accounts.holds)
    check_rules(shift, run, accounts)
    accounts.occupations = find_occupations(shift, run, accounts)
    if accounts.occupations:
        check_bodies(shift, run, accounts.occupations)
    accounts.levels = check_levels(shift, run, accounts.working)
    _check_claims(run, accounts)
    return accounts


def _check_tasks(shift: Shift, run: ShiftRun, robot: int, own: slice, accounts: Accounts) -> None:
    """Go through a robot's events, check each against its timeline, and enter it in `accounts`."""
    orders, timeline = run.orders, run.timeline
    working = accounts.working[robot]
    loaded = accounts.loaded[robot]
    events = run.events[run.events["robot"] == robot]
    held = NONE  # its task
    free = 0.0  # when its last dwell ends
    row = own.start  # of its last stop
    lasts = own.start + timeline.arrivals[own].searchsorted(events["time"] + TOLERANCE) - 1
    for (time, _, task, stop), last in zip(events.tolist(), lasts.tolist(), strict=True):
        if not free - TOLERANCE <= time <= run.seconds + TOLERANCE:
            raise fault(time, "has a stop or a task out of its time", robot)
        if stop == NONE:
            if held != NONE and accounts.takers[held] == robot:
                what = f"drops the order {orders.ids[held]}, which it has begun,"
                raise fault(time, what, robot)
            if task != NONE and time < orders.releases[task] - TOLERANCE:
                raise fault(time, f"takes the order {orders.ids[task]} before its release", robot)
            if (held == NONE) != (task == NONE):
                working.append(time)
            held, free = task, time
            accounts.set_out.setdefault(robot, time)
        else:
            is_due = task == held and accounts.stops_made[task] == stop < len(orders.listed[task])
            if not (is_due and accounts.takers[task] in (NONE, robot)):
                what = f"makes a stop of the order {orders.ids[task]} out of turn"
                raise fault(time, what, robot)
            place = orders.listed[task][stop]
            free = time + orders.dwells[task][stop]
            before, row = row, _row_of_stop(timeline, range(row, last + 1), place, free)
            if row == NONE:
                stay = f"stay on {shift.instance.map.show_index(place)} for {free - time:g} s"
                raise fault(time, f"does not {stay} for the order {orders.ids[task]}", robot)
            accounts.takers[task], accounts.stops_made[task] = robot, stop + 1
            accounts.dwells[row] += min(free, run.seconds) - time
            accounts.is_stop[row] = True
            accounts.is_loaded[before:row] = stop > 0
            accounts.dwelling[robot] += [time, min(free, run.seconds)]
            if stop == 0:
                loaded.append(time)
            if stop + 1 == len(orders.listed[task]):
                loaded.append(time)
            accounts.legs.append(time - accounts.set_out[robot])
            accounts.set_out[robot] = free
            # Right at the run's end, rounding decides. There the run's own table may say either.
            margin = TOLERANCE if np.isfinite(run.finishes[task]) else -TOLERANCE
            if stop + 1 == len(orders.listed[task]) and free <= run.seconds + margin:
                accounts.finishes[task], held = free, NONE
                working.append(free)
        if held == NONE:
            del accounts.set_out[robot]
    if held != NONE:
        working.append(run.seconds)
    if len(loaded) % 2:
        loaded.append(run.seconds)
        accounts.is_loaded[row : own.stop] = True
    if held != NONE and accounts.stops_made[held] < len(orders.listed[held]):
        accounts.goals[robot] = orders.listed[held][accounts.stops_made[held]]


def _row_of_stop(timeline: Timeline, rows: range, place: int, until: float) -> int:
    """Return the first of the rows on which a robot stays on the place until then, or NONE.

    That is the last of them, unless edges of no length take it to several places at one time.
    """
    found = NONE
    for row in reversed(rows):
        if timeline.departures[row] < until - TOLERANCE:
            break
        if timeline.indices[row] == place:
            found = row
    return found


def _waits(run: ShiftRun, robot: int, own: slice, accounts: Accounts) -> Standstills:
    """Return what is left of the robot's stays without its idle times, dwells, turns and delays."""
    arrivals, leaves = run.timeline.arrivals[own], accounts.leaves[own]
    rows = np.flatnonzero(leaves - arrivals >= SAME_TIME)
    stays = np.column_stack([arrivals[rows], leaves[rows]]).ravel()
    spans = stays, accounts.working[robot], accounts.dwelling[robot], late_spans(run, robot)
    times = np.unique(np.concatenate(spans))
    middles = (times[:-1] + times[1:]) / 2
    stands, works, dwells, is_late = (np.searchsorted(each, middles) % 2 > 0 for each in spans)
    pieces = np.flatnonzero(stands & works & ~dwells & ~is_late)
    pieces = pieces[times[pieces + 1] - times[pieces] >= SAME_TIME]
    rows = own.start + rows[stays.searchsorted(middles[pieces]) // 2]
    return Standstills(rows, times[pieces], times[pieces + 1])


def _check_holds(shift: Shift, run: ShiftRun, holds: Holds) -> None:
    """Check that no two robots hold one place at once, by sorting each place's visits by time."""
    timeline = run.timeline
    begins, ends = holds.begins, holds.ends
    before, after = holds.by_place[:-1], holds.by_place[1:]
    is_shared = timeline.indices[before] == timeline.indices[after]
    if len(clashes := np.flatnonzero(is_shared & (begins[after] < ends[before] - TOLERANCE))):
        first = clashes[begins[after[clashes]].argmin()]
        row, other = after[first], int(timeline.robots[before[first]])
        place = shift.instance.map.show_index(timeline.indices[row])
        what = f"sets out for {place}, which robot {other} holds,"
        raise fault(begins[row], what, int(timeline.robots[row]), other)


def _check_claims(run: ShiftRun, accounts: Accounts) -> None:
    """Check that the run's table of tasks says what the validator has found."""
    agrees = np.isclose(run.finishes, accounts.finishes, rtol=0, atol=TOLERANCE, equal_nan=True)
    if (task := first_true(~agrees | (run.takers != accounts.takers))) is not None:
        taker, finish = accounts.takers[task], accounts.finishes[task]
        truth = "is not finished" if np.isnan(finish) else f"is finished at {finish:.3f} s"
        truth = "is not begun" if taker == NONE else f"of robot {taker} {truth}"
        what = f"the order {run.orders.ids[task]} {truth}, and the tasks' table says otherwise"
        raise InvalidPlanError(what, int(run.seconds))
