"""The checks that each robot drives along edges, in the time that they and its turns need."""

import math

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Floats
from hmapp.problem.maps.metres import edge_lengths, edge_seconds, end_headings
from hmapp.problem.one_shot.validator import first_true
from hmapp.problem.robot import GENTLE_BEND
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.faults import fault
from hmapp.problem.shifts.holds import SAME_TIME, TOLERANCE
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.spans import late_spans, seconds_within, still_seconds

_SHARP = GENTLE_BEND + 1e-6  # radians; a bend right at the limit may be taken either way


class Moves:
    """Each check takes a robot, and its `own` rows of the timeline."""

    def __init__(self, shift: Shift, run: ShiftRun, accounts: Accounts) -> None:
        self._shift = shift
        self._run = run
        self._accounts = accounts
        self._map = map = shift.instance.map
        edges = map.edges.astype(np.int64)
        # One number for each edge, in rising order. The last lets every search end on an entry.
        self._keys = np.append(edges[:, 0] << 32 | edges[:, 1], np.iinfo(np.int64).max)
        self._seconds = edge_seconds(map, shift.robot.speed)
        self._headings = end_headings(map)
        self._lengths = edge_lengths(map)

    def check_path(self, robot: int, own: slice) -> None:
        """Check that it drives from its start along edges, and enter those and its turns."""
        timeline = self._run.timeline
        start = int(self._map.index(self._shift.instance.starts[robot]))
        indices = timeline.indices[own].astype(np.int64)
        arrivals, departures = timeline.arrivals[own], timeline.departures[own][:-1]
        if not len(indices) or (indices[0], arrivals[0]) != (start, 0):
            raise fault(0, f"does not start on {self._map.show_index(start)}", robot)
        moves = indices[:-1] << 32 | indices[1:]
        edges = self._keys.searchsorted(moves)
        has_arrived = departures >= arrivals[:-1] - TOLERANCE
        is_edge = self._keys[edges] == moves
        self._require(own, has_arrived, "leaves {tail} for {head} before it has arrived")
        self._require(own, is_edge, "drives from {tail} to {head}, where no edge leads,")
        # With acceleration this is the least time, which `check_acceleration` narrows down.
        self._check_times(robot, own, self._seconds[edges])
        is_in_the_run = arrivals[1:] <= self._run.seconds + TOLERANCE
        self._require(own, is_in_the_run, "gets to {head} after the run's end")
        self._accounts.edges[own] = np.append(edges, NONE)
        self._enter_turns(robot, own, self._headings[edges])

    def check_acceleration(self, robot: int, own: slice) -> None:
        """Check that no edge is driven faster than the quickest profile between halts allows."""
        accounts, acceleration = self._accounts, self._shift.robot.acceleration
        if not acceleration:
            return
        halts = accounts.is_stop[own] | (abs(accounts.angles[own]) > _SHARP)
        halts |= still_seconds(self._run, robot, own) > SAME_TIME
        halts[0] = True
        edges = accounts.edges[own][:-1]
        least = quickest_seconds(self._lengths[edges], self._seconds[edges], halts, acceleration)
        self._check_times(robot, own, least)

    def check_turns(self) -> None:
        """Check that all robots stay long enough for their dwells and turns."""
        timeline, accounts = self._run.timeline, self._accounts
        spare = timeline.departures - timeline.arrivals - accounts.dwells - accounts.turns
        if (row := first_true(spare < -SAME_TIME)) is not None:
            what = f"leaves {self._map.show_index(timeline.indices[row])} before it has turned"
            raise fault(timeline.departures[row], what, int(timeline.robots[row]))

    def _check_times(self, robot: int, own: slice, seconds: Floats) -> None:
        """Check that its moves take those seconds plus any delays. If it brakes, more will do."""
        timeline = self._run.timeline
        departures, arrivals = timeline.departures[own][:-1], timeline.arrivals[own][1:]
        taken = arrivals - departures
        needed = seconds + seconds_within(late_spans(self._run, robot), departures, arrivals)
        what = "takes {taken:g} s from {tail} to {head}, "
        if self._shift.robot.acceleration:
            is_right = taken >= needed - SAME_TIME
            what += "though it needs {needed:g} or more,"
        else:
            is_right = abs(taken - needed) <= TOLERANCE
            what += "not {needed:g},"
        self._require(own, is_right, what, taken=taken, needed=needed)

    def _require(self, own: slice, is_right: NDArray[np.bool_], what: str, **more: Floats) -> None:
        """Raise the fault of the first move that is not right. `more` has figures for `what`."""
        if (at := first_true(~is_right)) is not None:
            timeline, row = self._run.timeline, own.start + at
            tail, head = map(self._map.show_index, timeline.indices[row : row + 2])
            told = what.format(tail=tail, head=head, **{key: more[key][at] for key in more})
            time = np.fmax(timeline.departures[row], timeline.arrivals[row])
            raise fault(time, told, int(timeline.robots[row]))

    def _enter_turns(self, robot: int, own: slice, headings: NDArray[np.complex128]) -> None:
        """`headings` has for each move the ways that the robot points as it leaves and arrives."""
        accounts = self._accounts
        leaving, arriving = headings.T
        # As complex numbers, the angle between two ways is that of one times the other's conjugate.
        changes = leaving[1:] * arriving[:-1].conj()
        angles = np.where(changes == 0, 0, np.angle(changes))
        is_timed = abs(angles) > (_SHARP if self._shift.robot.acceleration else 0)
        accounts.angles[own][1:-1] = angles
        accounts.turns[own][1:-1] = is_timed * abs(angles) / (math.pi / 2)
        accounts.turns[own] *= self._shift.robot.turn_time
        accounts.leaves[own] = _turn_begins(self._run, robot, own, accounts.turns[own])
        if self._shift.robot.width and (has_way := arriving != 0).any():
            # It starts along its first edge, and keeps its heading over an edge of no length.
            ways = np.angle(np.append(leaving[has_way][0], arriving[has_way]))
            accounts.headings[own] = ways[np.append(0, has_way.cumsum())]


def quickest_seconds(
    lengths: Floats, seconds: Floats, halts: NDArray[np.bool_], acceleration: float
) -> Floats:
    """Return the least time for each edge of a path. `seconds` has those at the edges' limits.

    `halts` tells for each place of the path whether the speed is 0 there. The square of the speed
    changes by at most twice the acceleration for each metre.
    """
    limits = np.divide(lengths, seconds, out=np.full(len(lengths), np.inf), where=seconds > 0)
    caps = np.minimum(np.append(limits, np.inf), np.append(np.inf, limits)) ** 2
    caps[halts] = 0
    gains = 2 * acceleration * np.append(0, lengths.cumsum())
    speeding_up = np.minimum.accumulate(caps - gains) + gains
    braking = np.minimum.accumulate((caps + gains)[::-1])[::-1] - gains
    speeds = np.sqrt(np.minimum(speeding_up, braking).clip(0))
    first, last = speeds[:-1], speeds[1:]
    peaks = np.minimum(np.sqrt(acceleration * lengths + (first**2 + last**2) / 2), limits)
    # Against driving at the peak all along, each change of speed loses a little time.
    lost = ((peaks - first) ** 2 + (peaks - last) ** 2) / (2 * acceleration)
    return np.divide(lengths + lost, peaks, out=np.zeros(len(lengths)), where=peaks > 0)


def _turn_begins(run: ShiftRun, robot: int, own: slice, turns: Floats) -> Floats:
    """Return when the robot begins to turn on each of its places. A delay pauses a turn."""
    departures = np.nan_to_num(run.timeline.departures[own], nan=run.seconds)
    if not len(late := late_spans(run, robot)):
        return departures - turns
    # On a clock that stands while the robot is late, each turn takes just its own time.
    lost = np.append(0, (late[1::2] - late[::2]).cumsum())
    on_clock = departures - seconds_within(late, np.zeros_like(departures), departures) - turns
    delays_before = (late[::2] - lost[:-1]).searchsorted(on_clock + TOLERANCE)
    return np.minimum(on_clock + lost[delays_before], departures)
