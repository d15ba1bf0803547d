"""A shift's record: timeline.csv and tasks.csv, and shift.json with all else for its validator.

A place is a vertex's name, or a cell's (x,y).
"""

import csv
import functools
import io
import itertools
import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.json_files import JsonObject
from hmapp.formats.tables import Row, read_rows
from hmapp.formats.tasks import SHIFT_FILE, TASK_TABLE_FILE, TIMELINE_FILE
from hmapp.formats.tasks.order_columns import stop_index, stop_names
from hmapp.formats.text import as_csv_text, read_text
from hmapp.jit.arrays import NONE, Floats, Ints
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.lifelong.tasks import ListedTasks
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.metres import with_lengths
from hmapp.problem.shifts.shift import EVENT, Shift, ShiftRun, Timeline

_VERSION = 1
_VISIT, _TASK = ("robot", "vertex", "arrive", "depart"), ("task", "release", "robot", "finish")
_WAIT = ("vertex", "label", "seconds")
_ROWS_AT_ONCE = 50_000
_MOST_MEGABYTES = 2048


def place_namer(map: Map) -> Callable[[int], str]:
    if isinstance(map, Graph):
        return map.names.__getitem__
    return functools.cache(lambda index: map.show(map.places(np.asarray(index))))


def format_table(header: Sequence[str], rows: Iterable[Iterable[object]]) -> Iterator[str]:
    rows = itertools.chain([header], rows)
    while some := [*itertools.islice(rows, _ROWS_AT_ONCE)]:
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(some)
        yield text.getvalue()


def _seconds(times: Sequence[float] | Floats) -> Iterator[str]:
    return (
        "" if math.isnan(time) else f"{time:.6f}".rstrip("0").rstrip(".")
        for time in map(float, times)
    )


def format_timeline(map: Map, timeline: Timeline) -> Iterator[str]:
    name = place_namer(map)
    cell = functools.cache(lambda index: as_csv_text(name(index)))
    departures = np.where(np.diff(timeline.robots, append=NONE), np.nan, timeline.departures)
    places = (cell(int(index)) for index in timeline.indices)
    rows = zip(
        timeline.robots, places, _seconds(timeline.arrivals), _seconds(departures), strict=True
    )
    return format_table(_VISIT, rows)


def format_task_table(orders: Orders, takers: Ints, finishes: Floats) -> Iterator[str]:
    robots = ("" if robot == NONE else robot for robot in takers.tolist())
    columns = map(as_csv_text, orders.ids), _seconds(orders.releases), robots, _seconds(finishes)
    return format_table(_TASK, zip(*columns, strict=True))


def format_shift(shift: Shift, run: ShiftRun) -> Iterator[str]:
    instance, orders, name = shift.instance, run.orders, place_namer(shift.instance.map)
    lasts = run.timeline.departures[
        [own.stop - 1 for own in run.timeline.by_robot(instance.agents)]
    ]
    document = {
        "format_version": _VERSION,
        **{key: getattr(shift, key) for key in ("speed", "turn_time", "duration", "dwell")},
        "cell_size": None if isinstance(instance.map, Graph) else instance.map.cell_size,
        "lateness": instance.delays and asdict(instance.delays),
        "endless": instance.orders is None,
        "clock": orders.clock,
        "seconds": run.seconds,
        "starts": [*map(name, instance.map.index(instance.starts).tolist())],
        "last_departures": [None if math.isnan(time) else time for time in lasts.tolist()],
        "orders": [
            [id, release, [*map(name, stops)], dwells]
            for id, release, stops, dwells in zip(
                orders.ids, orders.releases, orders.listed, orders.dwells, strict=True
            )
        ],
        "events": run.events.tolist(),
        "delays": None if run.delays is None else run.delays.tolist(),
    }
    lines = (
        f'"{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in document.items()
    )
    yield "{" + ",\n".join(lines) + "}\n"


def read_shift(folder: Path, map: Map) -> tuple[Shift, ShiftRun]:
    document = JsonObject(folder / SHIFT_FILE)
    if document.get("format_version", int) != _VERSION:
        raise InputError(f"{document.path} has a format_version that this hmapp does not know")
    try:
        shift, orders = _problem(document, map)
        events = np.array([*(tuple(event) for event in document.get("events", list))], EVENT)
        lasts = np.array(document.get("last_departures", list), float).reshape(
            shift.instance.agents
        )
        delays = np.array(document.entries.get("delays") or [], np.int32).reshape(-1, 3)
        is_stray = (events["robot"] < 0) | (events["robot"] >= shift.instance.agents)
        is_stray |= (events["task"] < np.where(events["stop"] == NONE, NONE, 0)) | (
            events["task"] >= len(orders)
        )
        if is_stray.any():
            raise ValueError(f"the event {events[is_stray][0]} has no such robot or order")
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{document.path} is damaged: {error}") from None
    takers, finishes = _read_task_table(folder / TASK_TABLE_FILE, orders)
    return shift, ShiftRun(
        seconds=document.number("seconds"),
        timeline=_read_timeline(folder / TIMELINE_FILE, map, lasts),
        orders=orders,
        events=events,
        takers=takers,
        finishes=finishes,
        delays=delays if document.has("delays") else None,
    )


def _problem(document: JsonObject, map: Map) -> tuple[Shift, Orders]:
    index = functools.cache(lambda name: stop_index(map, str(name), f"{document.path}: the place"))
    ids, releases, stops, dwells = zip(*document.get("orders", list), strict=True)
    orders = Orders(
        [
            tuple(index(name) for name, _ in zip(*own, strict=True))
            for own in zip(stops, dwells, strict=True)
        ],
        releases=np.array(releases, float).tolist(),
        dwells=[tuple(float(dwell) for dwell in own) for own in dwells],
        ids=[str(id) for id in ids],
        clock=document.number("clock") if document.has("clock") else None,
    )
    instance = LifelongInstance(
        map=with_lengths(map, document.number("cell_size", 0)),
        starts=map.places(np.array([index(name) for name in document.get("starts", list)])),
        tasks=ListedTasks(orders.listed) if document.entries.get("endless") else orders,
        delays=RandomDelays(**document.get("lateness", dict)) if document.has("lateness") else None,
    )
    numbers = {key: document.number(key, 0) for key in ("speed", "turn_time", "duration", "dwell")}
    return replace(
        Shift(instance=instance, **numbers), duration=numbers["duration"] or None
    ), orders


def _rows(path: Path, columns: Sequence[str]) -> Iterator[Row]:
    lines = read_text(path, _MOST_MEGABYTES).splitlines(keepends=True)
    return read_rows(str(path), lines, lambda found: {*columns} <= {*found}, ", ".join(columns))


def _number(row: Row, column: str) -> Any:
    """NaN if it is empty. Most cells are plain, and that is far quicker."""
    try:
        return float(row.cells.get(column) or "nan")
    except ValueError:
        return math.nan if (number := row.number(column)) is None else number


def _read_timeline(path: Path, map: Map, last_departures: Floats) -> Timeline:
    visits, known = [], dict[str, int]()
    for row in _rows(path, _VISIT):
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
    """Its rows may have been sorted in any way."""
    rows: dict[str, list[Row]] = {}
    for row in _rows(path, _TASK):
        rows.setdefault(row.cells.get("task", "").strip().removeprefix("'"), []).append(row)
    takers, finishes = [], []
    for id, release in zip(orders.ids, orders.releases, strict=True):
        own = rows.get(id, [])
        fitting = [row for row in own if abs(_number(row, "release") - release) < 1e-4]
        if not fitting:
            raise InvalidPlanError(
                f"{path} lacks the order {id}, with its release at {release:g} s"
            )
        own.remove(row := fitting[0])
        takers.append(NONE if (robot := row.whole("robot")) is None else min(robot, 1 << 30))
        finishes.append(_number(row, "finish"))
    for row in itertools.chain(*rows.values()):
        raise InvalidPlanError(f"{row.where} is none of the shift's orders")
    return np.array(takers, np.int32), np.array(finishes)


def format_waits(map: Map, waits: Floats) -> Iterator[str]:
    """The longest first. A vertex may have a label besides its name."""
    name, places = place_namer(map), np.argsort(-waits, kind="stable")[: np.count_nonzero(waits)]
    title = map.titles.__getitem__ if isinstance(map, Graph) else name
    rows = (
        (as_csv_text(name(at)), as_csv_text(title(at)), round(waits[at], 3))
        for at in places.tolist()
    )
    return format_table(_WAIT, rows)


def read_waits(path: Path, map: Map) -> Floats:
    waits = np.zeros(map.free.size)
    for row in _rows(path, _WAIT):
        waits[_place(map, row)] = _number(row, "seconds")
    return waits


def _place(map: Map, row: Row) -> int:
    names = stop_names(map, cell := row.cells.get("vertex", ""))
    return stop_index(map, names[0] if len(names) == 1 else cell, f"{row.where}: the vertex")
