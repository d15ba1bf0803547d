"""The lifelong instance that a config asks for, unless it is a League problem."""

import contextlib
from dataclasses import fields

import numpy as np
from numpy.typing import NDArray
from omegaconf import DictConfig

from hmapp.errors import InputError
from hmapp.formats.tasks.order_columns import Hints
from hmapp.formats.tasks.task_files import read_task_file
from hmapp.formats.text import user_path
from hmapp.lab.jobs.inputs import load_instance, load_map
from hmapp.lab.jobs.setup import LifelongSetup
from hmapp.lab.options.config import is_among
from hmapp.lab.options.messages import warn_of_remark
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.terminal import warn
from hmapp.lifelong.options import TURNING, USUAL_DURATION
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import Orders, draw_orders
from hmapp.problem.lifelong.tasks import DrawnTasks, ListedTasks, Tasks
from hmapp.problem.maps.areas import connected_areas, mutually_reachable
from hmapp.problem.maps.graph import Graph, Map, Places
from hmapp.problem.maps.metres import with_lengths
from hmapp.problem.one_shot.instance import LEAVE

_MOST_NAMED = 5
_OF_TABLES = [f"tasks.{field.name}" for field in fields(Hints) if field.name != "dwell"]


def has_orders(config: DictConfig) -> bool:
    with contextlib.suppress(InputError):  # for the job itself to report
        if config.tasks.file:
            return isinstance(_read_tasks(config, load_map(config)), Orders)
    return config.tasks.rate is not None


def own_instance(record: JobRecord, config: DictConfig, setup: LifelongSetup) -> LifelongInstance:
    """With speed, its map has lengths. Without, its orders are in steps."""
    shift, options, map = setup.shift, setup.tasks, load_map(config)
    listed = _read_tasks(config, map) if options.file else None
    is_plant = bool(shift or options.rate or isinstance(listed, Orders) or isinstance(map, Graph))
    starts = _starts(config, map, may_park=is_plant or config.agents is None)
    warn_of_remark(map := with_lengths(map, shift.cell_size) if shift else map)
    tasks = listed or _drawn_tasks(config, setup, map, starts)
    pool = max(int(round(options.pool * len(starts), 6)), 1) if setup.assignment else 0
    if isinstance(tasks, Orders):
        for caveat in tasks.caveats:
            warn(caveat)
        note_idle(record, ["tasks.pool", "tasks.reveal"], "with orders")
        tasks = tasks if shift else tasks.in_steps()
        pool = 0 if shift and options.in_turn and not setup.assignment else len(tasks)
    elif not shift:
        note_idle(record, ["tasks.dwell"], "without speed or orders")
    if not isinstance(listed, Orders):
        note_idle(record, _OF_TABLES, "without a table of orders")
    return LifelongInstance(
        map=map,
        starts=starts,
        tasks=tasks,
        turning=config.motion == TURNING and not shift,
        pool=pool,
        reveal=options.reveal,
        delays=setup.delays,
    )


def note_idle(record: JobRecord, options: list[str], why: str) -> None:
    """For options of which only the input files tell that they have no effect."""
    for key in record.info.overridden:
        if is_among(key, options) and not is_among(key, record.info.unused):
            warn(f"{key} has no effect {why}")
    record.info.unused += options


def _read_tasks(config: DictConfig, map: Map) -> ListedTasks:
    hints = Hints(**{field.name: config.tasks[field.name] for field in fields(Hints)})
    return read_task_file(user_path(config.tasks.file), map, hints)


def _starts(config: DictConfig, map: Map, may_park: bool) -> Places:
    """Those of the one-shot instance. Where they are drawn, the parking places go first."""
    if not (may_park and config.scenario is None and len(homes := _homes(map))):
        return load_instance(config, LEAVE, map=map).starts
    drawn = map.index(load_instance(config, LEAVE, config.agents or len(homes), map).starts)
    return map.places(np.concatenate([homes, drawn[~np.isin(drawn, homes)]])[: len(drawn)])


def _homes(map: Map) -> NDArray[np.int64]:
    """The parking places in the largest area whose places all lead to each other."""
    if not len(homes := np.array(map.parking, np.int64)):
        return homes
    areas = mutually_reachable(map).ravel()
    return homes[areas[homes] == np.bincount(areas[map.free.ravel()]).argmax()]


def _drawn_tasks(config: DictConfig, setup: LifelongSetup, map: Map, starts: Places) -> Tasks:
    areas, options, shift = mutually_reachable(map).ravel(), setup.tasks, setup.shift
    room = np.flatnonzero(areas == np.bincount(areas[map.index(starts)]).argmax())
    _warn_of_traps(map, room)
    if not options.rate:
        return DrawnTasks(map, room, len(starts), options.stops, config.seed, repeats=not shift)
    tasks = DrawnTasks(map, room, 1, options.stops, config.seed, repeats=False)  # for any fleet
    seconds = (shift.duration or USUAL_DURATION) if shift else setup.pace.steps
    return draw_orders(tasks, options.rate, seconds, options.dwell or 0.0, config.seed)


def _warn_of_traps(map: Map, room: NDArray[np.int64]) -> None:
    if not map.one_way:
        return
    areas = connected_areas(map)
    if len(traps := np.setdiff1d(np.flatnonzero(areas == areas[room[0]]), room)):
        names = ", ".join(map.show(place) for place in map.places(traps[:_MOST_NAMED]))
        count = f"{len(traps):,} {'vertex' if len(traps) == 1 else 'vertices'}"
        warn(
            f"no task is drawn on {count} of {map.name}, since one-way edges leave no way there "
            f"and back: {names}{', ...' * (len(traps) > _MOST_NAMED)}"
        )
