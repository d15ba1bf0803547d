"""A shift's record: timeline.csv and tasks.csv, and shift.json with all else for its validator.

A place is a vertex's name, or a cell's (x,y).
"""

import functools
import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.json_files import JsonObject
from hmapp.formats.tables.places import place_index, place_names
from hmapp.formats.tables.row_streams import Row, read_rows
from hmapp.formats.tasks import SHIFT_FILE, TASK_TABLE_FILE, TIMELINE_FILE
from hmapp.formats.text import as_csv_text, format_table, read_text
from hmapp.jit.arrays import NONE, Floats, Ints
from hmapp.problem.battery import LinearBattery
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.lifelong.tasks import ListedTasks
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.metres import with_lengths
from hmapp.problem.robot import Robot
from hmapp.problem.shifts.levels import Levels
from hmapp.problem.shifts.shift import CHARGE, EVENT, Shift, ShiftRun, Timeline
from hmapp.problem.shifts.waits import Waits, own_places

Texts = NDArray[np.object_]

_VERSION = 1
# The columns of the timeline, the table of tasks, and the table of waits.
_VISIT = ("robot", "vertex", "arrive", "depart")
_TASK = ("task", "release", "robot", "finish")
_WAIT = ("vertex", "label", "seconds")
_CAUSED = "caused"
_CHARGE = ("robot", "charger", "begin", "end", "level_at_begin", "level_at_end")
_OF_A_BATTERY = ("runtime", "charge_time", "low")
_MOST_MEGABYTES = 2048
_ROWS_AT_ONCE = 50_000


def place_namer(map: Map) -> Callable[[int], str]:
    """Return a function that gives a place's name in these files from its index."""
    return map.names.__getitem__ if isinstance(map, Graph) else functools.cache(map.show_index)


def _seconds(times: Sequence[float] | Floats) -> Texts:
    """Write each time to the microsecond, without zeros at its end. NaN is an empty cell."""
    is_known = ~np.isnan(times)
    microseconds = np.round(np.nan_to_num(times) * 1e6).astype(np.int64)
    wholes, parts = np.divmod(microseconds, 10**6)
    after_point = _written(parts, lambda part: f".{part:06}".rstrip("0").rstrip("."))
    return np.where(is_known, _written(wholes, str) + after_point, "")


def _written(numbers: NDArray[np.integer], write: Callable[[int], str]) -> Texts:
    """Write each number. A long shift has a million rows, so those that recur are written once."""
    distinct, indices = np.unique(numbers, return_inverse=True)
    return np.array([*map(write, distinct.tolist())], object)[indices]


def format_timeline(map: Map, timeline: Timeline) -> Iterator[str]:
    name = place_namer(map)
    cell = functools.cache(lambda index: "".join(format_table([as_csv_text(name(index))], []))[:-1])
    # A robot's last visit shows no departure. If it has one, that stands in shift.json.
    departures = np.where(np.diff(timeline.robots, append=NONE), np.nan, timeline.departures)
    yield from format_table(_VISIT, [])
    for first in range(0, len(departures), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        arrive = _seconds(timeline.arrivals[rows])
        depart = arrive.copy()
        stays = departures[rows] != timeline.arrivals[rows]
        depart[stays] = _seconds(departures[rows][stays])
        robots, places = (
            _written(timeline.robots[rows], str),
            _written(timeline.indices[rows], cell),
        )
        lines = zip(robots.tolist(), places.tolist(), arrive.tolist(), depart.tolist(), strict=True)
        yield "\n".join([",".join(line) for line in lines]) + "\n"


def format_task_table(orders: Orders, takers: Ints, finishes: Floats) -> Iterator[str]:
    robots = ("" if robot == NONE else robot for robot in takers.tolist())
    columns = map(as_csv_text, orders.ids), _seconds(orders.releases), robots, _seconds(finishes)
    urgency = _urgency_columns(orders)
    return format_table((*_TASK, *urgency), zip(*columns, *urgency.values(), strict=True))


def _urgency_columns(orders: Orders) -> dict[str, list[str]]:
    """Return the cells of the columns `priority` and `deadline`, if any order has such."""
    given = {"priority": orders.priorities, "deadline": orders.deadlines}
    return {
        title: ["" if value is None else f"{value:z.15g}" for value in values]
        for title, values in given.items()
        if values
    }


def format_shift(shift: Shift, run: ShiftRun) -> Iterator[str]:
    instance = shift.instance
    orders = run.orders
    name = place_namer(instance.map)
    lasts = run.timeline.departures[run.timeline.last_rows(instance.agents)]
    rows = zip(orders.ids, orders.releases, orders.listed, orders.dwells, strict=True)
    document = {
        "format_version": _VERSION,
        "speed": shift.robot.speed,
        "turn_time": shift.robot.turn_time,
        "robot_width": shift.robot.width,
        "robot_length": shift.robot.length,
        "acceleration": shift.robot.acceleration,
        "duration": shift.duration,
        "dwell": shift.dwell,
        "cell_size": None if isinstance(instance.map, Graph) else instance.map.cell_size,
        "lateness": instance.delays and asdict(instance.delays),
        "endless": instance.orders is None,
        "clock": orders.clock,
        "seconds": run.seconds,
        "starts": [*map(name, instance.map.index(instance.starts).tolist())],
        "last_departures": [None if math.isnan(time) else time for time in lasts.tolist()],
        "orders": [[id, release, [*map(name, own)], dwells] for id, release, own, dwells in rows],
        "events": run.events.tolist(),
        "delays": None if run.delays is None else run.delays.tolist(),
    }
    urgency = {"priorities": orders.priorities, "deadlines": orders.deadlines}
    document |= {key: values for key, values in urgency.items() if values}
    if shift.battery:
        document["battery"] = {key: getattr(shift.battery, key) for key in _OF_A_BATTERY}
        document["chargers"] = [*map(name, shift.chargers)]
        document["charges"] = run.charges.tolist()
    compact = functools.partial(json.dumps, separators=(",", ":"))
    yield "{" + ",\n".join(f'"{key}": {compact(value)}' for key, value in document.items()) + "}\n"


def read_shift(folder: Path, map: Map) -> tuple[Shift, ShiftRun]:
    document = JsonObject(folder / SHIFT_FILE)
    document.check_version(_VERSION)
    try:
        shift, orders = _problem(document, map)
        events = np.array([*(tuple(event) for event in document.get("events", list))], EVENT)
        robots = shift.instance.agents
        lasts = np.array(document.get("last_departures", list), float).reshape(robots)
        delays = np.array(document.entries.get("delays") or [], np.int32).reshape(-1, 3)
        is_stray = (events["robot"] < 0) | (events["robot"] >= robots)
        least_task = np.where(events["stop"] == NONE, NONE, 0)  # a stop needs a task
        is_stray |= (events["task"] < least_task) | (events["task"] >= len(orders))
        if is_stray.any():
            raise ValueError(f"the event {events[is_stray][0]} has no such robot or order")
        shift = _with_battery(document, shift)
        charges = _read_charges(document, robots)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{document.path} is damaged: {error}") from None
    takers, finishes = _read_task_table(folder / TASK_TABLE_FILE, orders)
    return shift, ShiftRun(
        seconds=document.number("seconds"),
        timeline=read_timeline(folder / TIMELINE_FILE, map, lasts),
        orders=orders,
        events=events,
        takers=takers,
        finishes=finishes,
        delays=delays if document.has("delays") else None,
        charges=charges,
    )


def _with_battery(document: JsonObject, shift: Shift) -> Shift:
    if not document.has("battery"):
        return shift
    stored = document.part("battery")
    runtime, charge_time, low = map(stored.number, _OF_A_BATTERY)
    try:
        battery = LinearBattery(runtime=runtime, charge_time=charge_time, low=low)
    except InputError as error:
        raise ValueError(error) from None
    what = f"{document.path}: the charger"
    names = document.get("chargers", list)
    chargers = tuple(place_index(shift.instance.map, str(name), what) for name in names)
    return replace(shift, battery=battery, chargers=chargers)


def _read_charges(document: JsonObject, robots: int) -> NDArray[np.void]:
    charges = np.array([*(tuple(charge) for charge in document.get("charges", list, []))], CHARGE)
    is_stray = (charges["robot"] < 0) | (charges["robot"] >= robots)
    is_stray |= ~(np.isfinite(charges["begins"]) & np.isfinite(charges["ends"]))
    if is_stray.any():
        raise ValueError(f"the charge {charges[is_stray][0]} has no such robot or time")
    return charges


def _problem(document: JsonObject, map: Map) -> tuple[Shift, Orders]:
    """Return the shift, and the orders that its run has seen."""
    index = functools.cache(lambda name: place_index(map, str(name), f"{document.path}: the place"))
    ids, releases, stops, dwells = zip(*document.get("orders", list), strict=True)
    # The strict zip refuses an order that has not one dwell for each stop.
    visits = (zip(*own, strict=True) for own in zip(stops, dwells, strict=True))
    orders = Orders(
        [tuple(index(name) for name, _ in own) for own in visits],
        releases=np.array(releases, float).tolist(),
        dwells=[tuple(float(dwell) for dwell in own) for own in dwells],
        ids=[str(id) for id in ids],
        priorities=[float(own) for own in _of_each_order(document, "priorities")] or (),
        deadlines=[
            None if own is None else float(own) for own in _of_each_order(document, "deadlines")
        ]
        or (),
        clock=document.number("clock") if document.has("clock") else None,
    )
    instance = LifelongInstance(
        map=with_lengths(map, document.number("cell_size", 0)),
        starts=map.places(np.array([index(name) for name in document.get("starts", list)])),
        tasks=ListedTasks(orders.listed) if document.entries.get("endless") else orders,
        delays=RandomDelays(**document.get("lateness", dict)) if document.has("lateness") else None,
    )
    robot = Robot(
        speed=document.number("speed", 0),
        turn_time=document.number("turn_time", 0),
        # Before version 0.5, robots were points, and the file has no size for them.
        width=document.number("robot_width", 0),
        length=document.number("robot_length", 0),
        acceleration=document.number("acceleration", 0) or None,
    )
    duration = document.number("duration", 0) or None
    dwell = document.number("dwell", 0)
    return Shift(instance=instance, robot=robot, duration=duration, dwell=dwell), orders


def _of_each_order(document: JsonObject, key: str) -> list[Any]:
    """Return the list under an optional key. It is empty, or has an item for each order."""
    values: list[Any] = document.get(key, list, [])
    if len(values) not in (0, len(document.get("orders", list))):
        raise ValueError(f"{key} must have an item for each order")
    return values


def table_rows(path: Path, columns: Sequence[str]) -> Iterator[Row]:
    lines = read_text(path, _MOST_MEGABYTES).splitlines(keepends=True)
    return read_rows(str(path), lines, lambda found: {*columns} <= {*found}, ", ".join(columns))


def _number(row: Row, column: str) -> Any:
    """Return a cell's number, or NaN if it is empty. `float` is quick, and reads most cells."""
    try:
        return float(row.cells.get(column) or "nan")
    except ValueError:
        return math.nan if (number := row.number(column)) is None else number


def read_timeline(path: Path, map: Map, last_departures: Floats) -> Timeline:
    visits = []
    known: dict[str, int] = {}  # each place's index by its cell
    for row in table_rows(path, _VISIT):
        if (cell := row.cells.get("vertex", "")) not in known:
            known[cell] = _place(map, row)
        robot, arrive = _number(row, "robot"), _number(row, "arrive")
        if not (0 <= robot < len(last_departures) and robot % 1 == 0 and math.isfinite(arrive)):
            wanted = f"a robot from 0 to {len(last_departures) - 1}, and when it arrives"
            raise InputError(f"{row.where}: expected {wanted}")
        visits.append((robot, known[cell], arrive, _number(row, "depart")))
    table = np.array(visits).reshape(-1, len(_VISIT))
    robots, indices, arrivals, departures = table[np.lexsort((table[:, 2], table[:, 0]))].T.copy()
    is_last = np.diff(robots, append=NONE) != 0
    departures[is_last] = last_departures[robots[is_last].astype(int)]
    return Timeline(robots.astype(np.int32), indices.astype(np.int32), arrivals, departures)


def _read_task_table(path: Path, orders: Orders) -> tuple[Ints, Floats]:
    """Return each order's robot and finish. The rows may have been sorted in any way."""
    rows: dict[str, list[Row]] = {}
    for row in table_rows(path, _TASK):
        rows.setdefault(row.cells.get("task", "").strip().removeprefix("'"), []).append(row)
    takers, finishes = [], []
    for id, release in zip(orders.ids, orders.releases, strict=True):
        own = rows.get(id, [])
        fitting = [row for row in own if abs(_number(row, "release") - release) < 1e-4]
        if not fitting:
            raise InvalidPlanError(
                f"{path} lacks the order {id}, with its release at {release:g} s"
            )
        row = fitting[0]
        own.remove(row)
        takers.append(NONE if (robot := row.whole("robot")) is None else min(robot, 1 << 30))
        finishes.append(_number(row, "finish"))
    if left := [row for own in rows.values() for row in own]:
        raise InvalidPlanError(f"{left[0].where} is none of the shift's orders")
    return np.array(takers, np.int32), np.array(finishes)


def read_task_times(path: Path) -> tuple[Floats, Floats]:
    """Return each order's release and finish from a tasks.csv. An unfinished one has NaN."""
    times = [(_number(row, "release"), _number(row, "finish")) for row in table_rows(path, _TASK)]
    releases, finishes = np.array(times).reshape(-1, 2).T
    return releases, finishes


def format_waits(map: Map, waits: Waits) -> Iterator[str]:
    """Write a row for each place that caused or saw waiting, with the greatest cause first."""
    name = place_namer(map)
    title = map.titles.__getitem__ if isinstance(map, Graph) else name
    stood = np.bincount(own_places(map)[waits.places], waits.seconds, map.free.size).round(3)
    caused = waits.by_cause(map).round(3)
    places = np.lexsort((-stood, -caused))[: np.count_nonzero(stood + caused)].tolist()
    rows = ((as_csv_text(name(at)), as_csv_text(title(at)), stood[at], caused[at]) for at in places)
    return format_table((*_WAIT, _CAUSED), rows)


def format_charging(map: Map, levels: Levels) -> Iterator[str]:
    """Write a row for each charge, robot by robot."""
    name = place_namer(map)
    columns = (
        levels.robots.tolist(),
        [as_csv_text(name(place)) for place in levels.places.tolist()],
        _seconds(levels.begins),
        _seconds(levels.ends),
        levels.at_begins.round(4).tolist(),
        levels.at_ends.round(4).tolist(),
    )
    return format_table(_CHARGE, zip(*columns, strict=True))


class StoredWaits(NamedTuple):
    """Seconds for each place."""

    stood: Floats
    caused: Floats | None  # the files of earlier releases do not tell


def read_waits(path: Path, map: Map) -> StoredWaits:
    stood, caused = np.zeros((2, map.free.size))
    for row in table_rows(path, _WAIT):
        place = _place(map, row)
        stood[place] = _number(row, "seconds")
        caused[place] = _number(row, _CAUSED)
    return StoredWaits(stood, None if np.isnan(caused).any() else caused)


def _place(map: Map, row: Row) -> int:
    names = place_names(map, cell := row.cells.get("vertex", ""))
    return place_index(map, names[0] if len(names) == 1 else cell, f"{row.where}: the vertex")
