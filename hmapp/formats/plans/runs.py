"""run.json: a lifelong run on any map, with its tasks.

A place is a vertex's name, or a cell's number, which is row * width + column.
"""

import itertools
import json
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.json_files import JsonObject, are_whole, format_list
from hmapp.jit.arrays import FlagGrid, IntGrid
from hmapp.problem.lifelong.instance import HEADINGS, LifelongInstance, Run
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.lifelong.tasks import ListedTasks
from hmapp.problem.lifelong.validator import Tally
from hmapp.problem.limits import check_run_size
from hmapp.problem.maps.graph import Graph, Map

_VERSION = 1
_A_CHANGE = "a step, an agent and a task"
_A_DELAY = "an agent, and the times from and until which it is late"
_LETTERS = np.frombuffer(HEADINGS.encode(), np.uint8)


def format_run(instance: LifelongInstance, run: Run, tally: Tally) -> Iterator[str]:
    map = instance.map
    names = np.array(map.names, object) if isinstance(map, Graph) else np.arange(map.free.size)
    known = max(max((aim.task for aim in tally.aims), default=0) + 1, instance.pool)
    yield f'{{"format_version": {_VERSION}, "tasks_finished": {run.tasks_finished}, '
    yield f'"steps": {run.steps_wanted or run.steps}, '
    yield f'"pool": {instance.pool},\n"schedule": {json.dumps(run.schedule.tolist())}'
    if run.delays is not None:
        yield f',\n"delays": {json.dumps(run.delays.tolist())}'
    if instance.orders:
        yield f',\n"releases": {json.dumps(instance.orders.releases)}'
    tasks = (names[[*instance.tasks.stops(task)]].tolist() for task in range(known))
    yield from format_list("tasks", tasks)
    yield from format_list("paths", (names[path].tolist() for path in run.indices.T))
    if run.headings is not None:
        headings = (_LETTERS[own].tobytes().decode() for own in run.headings.T)
        yield from format_list("headings", headings)
    yield "}\n"


def read_run(path: Path, map: Map) -> tuple[LifelongInstance, Run]:
    document = JsonObject(path)
    document.check_version(_VERSION, default=_VERSION)
    tasks, paths = (_places(document, key, map) for key in ("tasks", "paths"))
    if len({len(own) for own in paths}) > 1:
        raise InputError(f"{path}: the paths differ in length")
    check_run_size(len(paths[0]) - 1, len(paths), f"{path}: ")
    indices = np.array(paths, np.int32).T.copy()
    if not map.free.ravel()[indices[0]].all() or len({*indices[0].tolist()}) < len(paths):
        raise InputError(f"{path}: the paths must start on free places, each on its own")
    headings = _headings(document, indices) if "headings" in document.entries else None
    if not 0 <= (pool := document.get("pool", int, 0)) <= len(tasks):
        raise InputError(f"{path}: pool must be from 0 to the number of tasks, not {pool}")
    listed = ListedTasks([tuple(stops) for stops in tasks])
    if document.has("releases"):
        if not are_whole(releases := document.get("releases", list), len(tasks)):
            raise InputError(f"{path}: releases must have a step for each task")
        listed = Orders(listed.listed, releases=releases, dwells=(), ids=())
    instance = LifelongInstance(
        map=map,
        starts=map.places(indices[0]),
        tasks=listed,
        turning=headings is not None,
        pool=pool,
    )
    agents = range(len(paths))
    schedule = _rows(document, "schedule", _A_CHANGE, lambda row: row[1] in agents)
    finished = document.get("tasks_finished", int)
    wanted = document.get("steps", int, 0)
    delays = None
    if "delays" in document.entries:
        delays = _rows(document, "delays", _A_DELAY, lambda r: r[0] in agents and 0 <= r[1] <= r[2])
    return instance, Run(indices, headings, schedule, finished, wanted, delays=delays)


def _places(document: JsonObject, key: str, map: Map) -> list[list[int]]:
    """Return the index of each place in the lists under the key."""
    lists = document.get(key, list)
    where = f"{document.path}: in {key},"
    if not (lists and all(own and isinstance(own, list) for own in lists)):
        raise InputError(f"{where} expected lists of one place or more")
    if isinstance(map, Graph):
        return [[map.vertex(str(name), where) for name in own] for own in lists]
    cells = map.free.size
    for cell in itertools.chain.from_iterable(lists):
        if not (type(cell) in (int, float) and 0 <= cell < cells and cell == int(cell)):
            raise InputError(f"{where} {cell!r:.40} is not the number of a cell of {map.name}")
    return [[int(cell) for cell in own] for own in lists]


def _headings(document: JsonObject, indices: IntGrid) -> FlagGrid:
    texts = document.texts("headings")
    times, agents = indices.shape
    if len(texts) != agents or any(len(own) != times or own.strip(HEADINGS) for own in texts):
        wanted = f"one of {', '.join(HEADINGS)} for each place of each path"
        raise InputError(f"{document.path}: headings must have {wanted}")
    letters = np.array([np.frombuffer(own.encode(), np.uint8) for own in texts]).T
    return (letters[..., None] == _LETTERS).argmax(axis=2).astype(np.uint8)


def _rows(
    document: JsonObject, key: str, wanted: str, fits: Callable[[list[int]], bool]
) -> IntGrid:
    """Return the rows of three whole numbers under the key. `wanted` says what `fits` asks."""
    rows = document.get(key, list, [])
    for row in rows:
        if not (are_whole(row, 3) and fits(row)):
            raise InputError(f"{document.path}: in {key}, {row!r:.40} is not {wanted}")
    return np.array(rows, np.int32).reshape(-1, 3)
