"""A small plant, and a minute on it that is written by hand, so that no planner can change it.

Robot 0 loads at the press until 36 s, and takes a curve to the shed. Robot 1 queues behind it, on
an added point and then at the gate, where it turns. Robot 2 is late on its way to the shed, and
loses its order to robot 0. Its lane from the bay to the yard passes over the door.
"""

from dataclasses import replace

import networkx
import numpy as np

from hmapp.problem.battery import LinearBattery
from hmapp.problem.robot import Robot
from hmapp.problem.shifts.shift import CHARGE, EVENT, ShiftRun, Timeline
from hmapp.problem.shifts.validator import validate_shift
from hmapp.problem.shifts.waits import find_waits
from hmapp.views.replay.shifts import scene_of_shift
from tests.shift_builders import shift_of

PRESS, ORDER = "Présse <b>1</b>", "</script><i>C"
PLACES = {
    **{"dock": (0, 0), "gate": (10, 0), "p": (10, 6), "shed": (16, 12)},
    **{"bay": (0, -6), "door": (8, -6), "yard": (16, -6), "added": (5, 0)},
}
LANES = "dock added gate p shed, bay door yard shed, bay yard"
WIDTH, LENGTH = 0.6, 1.2

_VISITS = [
    [("gate", 0, 0), ("p", 6, 37), ("shed", 47, None)],
    [("dock", 0, 0), ("added", 5, 6), ("gate", 11, 49), ("p", 55, None)],
    [("bay", 0, 30), ("yard", 50, None)],
]
_DELAYS = [(2, 34, 38)]
_ORDERS = [(0, 0, "p", "shed"), (0, 0, "p"), (30, 5, "shed")]
_DWELLS = [(30, 0), (0,), (5,)]
_EVENTS = [
    *[(0, 0, 0, -1), (6, 0, 0, 0), (47, 0, 0, 1), (47, 0, 2, -1), (47, 0, 2, 0)],
    *[(0, 1, 1, -1), (55, 1, 1, 0)],
    *[(30, 2, 2, -1), (47, 2, -1, -1)],
]


def small_floor():
    floor = networkx.DiGraph()
    floor.add_nodes_from((name, {"pos": point}) for name, point in PLACES.items())
    for lane in LANES.split(","):
        networkx.add_path(floor, lane.split())
    angles = np.linspace(0, np.pi / 2, 17)
    arc = np.column_stack([16 - 6 * np.cos(angles), 6 + 6 * np.sin(angles)])
    floor.edges["p", "shed"].update(length=10, trajectory=[*map(tuple, arc.round(6))])
    floor.edges["door", "yard"]["mutex"] = "narrows"
    floor.nodes["p"].update(label=PRESS, is_station=True)
    floor.nodes["door"]["is_passthrough_point"] = True
    floor.nodes["added"]["is_added_point"] = True
    return floor


def small_scene(width=WIDTH, length=LENGTH, with_batteries=False):
    """The shift begins at 23:59:30, so its clock passes midnight.

    With batteries, which last 100 s, robot 2 is on the charger in the bay from 10 s to 28 s.
    """
    shift = shift_of(small_floor(), ["gate", "dock", "bay"], _ORDERS)
    orders = replace(shift.instance.orders, dwells=_DWELLS, ids=["A", "B", ORDER], clock=86_370)
    shift = replace(
        shift,
        instance=replace(shift.instance, tasks=orders),
        robot=Robot(speed=1, turn_time=2, width=width, length=length),
    )
    rows = [
        (robot, shift.instance.map.names.index(place), arrives, departs)
        for robot, visits in enumerate(_VISITS)
        for place, arrives, departs in visits
    ]
    robots, places, *times = np.array(rows, float).T.copy()
    run = ShiftRun(
        seconds=60,
        timeline=Timeline(robots.astype(np.int32), places.astype(np.int32), *times),
        orders=orders,
        events=np.array(_EVENTS, EVENT),
        takers=np.array([0, 1, 0]),
        finishes=np.array([47.0, 55, 52]),
        delays=np.array(_DELAYS),
    )
    if with_batteries:
        battery = LinearBattery(runtime=100, charge_time=100)
        shift = replace(shift, battery=battery, chargers=(shift.instance.map.names.index("bay"),))
        run = replace(run, charges=np.array([(2, 10, 28)], CHARGE))
    accounts = validate_shift(shift, run)
    waits = find_waits(shift, run, accounts)
    return scene_of_shift("A small plant", shift, run, accounts, waits, "solved", None, None)
