"""Spans of time. Several are given by their beginnings and ends in turn, in rising order."""

import numpy as np

from hmapp.jit.arrays import Floats
from hmapp.problem.shifts.shift import ShiftRun


def seconds_of(spans: list[float]) -> float:
    """Return how long the spans last together."""
    return sum(spans[1::2]) - sum(spans[::2])


def seconds_within(spans: Floats, since: Floats, until: Floats) -> Floats:
    """Return how many seconds of the spans lie between each `since` and its `until`."""
    if not len(spans):
        return np.zeros(len(since))
    totals = (np.diff(spans, prepend=spans[0]) * (np.arange(len(spans)) % 2)).cumsum()
    return np.interp(until, spans, totals) - np.interp(since, spans, totals)


def late_spans(run: ShiftRun, robot: int) -> Floats:
    """Return the spans of the robot's delays."""
    delays = np.empty((0, 3)) if run.delays is None else run.delays
    return np.sort(delays[delays[:, 0] == robot, 1:].ravel().astype(float))


def still_seconds(run: ShiftRun, robot: int, own: slice) -> Floats:
    """Return how long the robot stays on each of its rows, apart from the time that it is late."""
    arrivals = run.timeline.arrivals[own]
    departures = np.nan_to_num(run.timeline.departures[own], nan=run.seconds)
    return departures - arrivals - seconds_within(late_spans(run, robot), arrivals, departures)
