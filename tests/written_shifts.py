"""Shifts whose timelines are written by hand."""

from dataclasses import replace

import numpy as np

from hmapp.jit.arrays import NONE
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.maps.graph import Graph, Measure
from hmapp.problem.maps.metres import edge_seconds
from hmapp.problem.robot import Robot
from hmapp.problem.shifts.shift import EVENT, Shift, ShiftRun, Timeline
from hmapp.problem.shifts.validator import validate_shift


def floor_of(lanes, limits=None, **points):
    """A lane such as "abc" is two-way, and ">abc" one-way. A point is (x, y) or (x, y, z)."""
    names = [*points]
    pairs = []
    for lane in lanes.split():
        forward = [*zip(lane.lstrip(">"), lane.lstrip(">")[1:], strict=False)]
        pairs += forward + [pair[::-1] for pair in forward if lane[0] != ">"]
    measures = [
        Measure(np.linalg.norm(np.subtract(points[a], points[b])), (limits or {}).get(a + b, 99))
        for a, b in pairs
    ]
    edges = [(names.index(a), names.index(b)) for a, b in pairs]
    return Graph.of(names, edges, [*points.values()], measures=measures)


def written(floor, *paths, seconds=100, delays=None, **robot):
    """Return a shift and its run. A robot's path is words such as "a b@5 c+10 d=7 !e".

    It leaves b at 5 s, makes a stop of 10 s on c, gets to d at 7 s, and never makes its stop on e.
    Otherwise it drives on at once, at full speed. Its stops are one order, which it has from 0 s.
    """
    robot = Robot(**{"speed": 1} | robot)
    takes = dict(zip(map(tuple, floor.edges), edge_seconds(floor, robot.speed), strict=True))
    visits, events, listed, dwells, takers, finishes = [], [], [], [], [], []
    for number, path in enumerate(paths):
        stops, made, time, before = [], [], 0.0, None
        for word in path.split():
            place = floor.names.index(word.lstrip("!")[0])
            if word[0] == "!":
                stops.append((place, 0))
                continue
            told = _numbers(word[1:])
            arrives = told.get("=", time + takes.get((before, place), 0))
            time = told.get("@", arrives + told.get("+", 0))
            if "+" in told:
                made.append((arrives, number, len(listed), len(stops)))
                stops.append((place, told["+"]))
            visits.append([number, place, arrives, time])
            before = place
        visits[-1][3] = np.nan
        if stops:
            events += [(0, number, len(listed), NONE), *made]
            listed.append(tuple(place for place, _ in stops))
            dwells.append(tuple(dwell for _, dwell in stops))
            takers.append(number if made else NONE)
            finishes.append(made[-1][0] + stops[-1][1] if len(made) == len(stops) else np.nan)
    if not listed:  # an order that nobody takes
        listed, dwells, takers, finishes = [(0,)], [(0,)], [NONE], [np.nan]
    ids = [*map(str, range(len(listed)))]
    orders = Orders(listed, releases=[0] * len(listed), dwells=dwells, ids=ids)
    robots, places, *times = np.array(visits).T.copy()
    timeline = Timeline(robots.astype(np.int32), places.astype(np.int32), *times)
    starts = timeline.indices[robots.searchsorted(range(len(paths))), None]
    shift = Shift(instance=LifelongInstance(map=floor, starts=starts, tasks=orders), robot=robot)
    return shift, ShiftRun(
        seconds=seconds,
        timeline=timeline,
        orders=orders,
        events=np.array(events, EVENT),
        takers=np.array(takers),
        finishes=np.array(finishes),
        delays=delays and np.array(delays),
    )


def validated(floor, *paths, **options):
    shift, run = written(floor, *paths, **options)
    return shift, run, validate_shift(shift, run)


def with_rules(floor, **rules):
    return replace(floor, rules=replace(floor.rules, **rules))


def _numbers(text):
    for sign in "=+@":
        text = text.replace(sign, f" {sign}")
    return {word[0]: float(word[1:]) for word in text.split()}
