"""The instance of a run in steps, unless it is a League problem, and what shifts share with it."""

import contextlib
from dataclasses import fields

import numpy as np
from numpy.typing import NDArray
from omegaconf import DictConfig

from hmapp.errors import InputError
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.formats.tasks.task_files import read_task_file
from hmapp.formats.text import user_path
from hmapp.lab.jobs.inputs import accept_map, load_instance, load_map, note_reading
from hmapp.lab.jobs.setup import LifelongSetup
from hmapp.lab.options.config import is_among
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.terminal import warn
from hmapp.lifelong.options import TURNING
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import Orders, draw_orders
from hmapp.problem.lifelong.tasks import DrawnTasks, ListedTasks, Tasks
from hmapp.problem.maps.areas import connected_areas, mutually_reachable
from hmapp.problem.maps.graph import Graph, Map, Places
from hmapp.problem.one_shot.instance import LEAVE

_MOST_NAMED = 5  # vertices, in a warning
_TABLE_OPTIONS = [f"tasks.{field.name}" for field in fields(OrderOptions) if field.name != "dwell"]


def has_orders(config: DictConfig) -> bool:
    """Whether the tasks are orders, which have release times."""
    with contextlib.suppress(InputError):  # for the job itself to report
        if config.tasks.file:
            return isinstance(read_tasks(config, load_map(config)), Orders)
    return config.tasks.rate is not None


def own_instance(record: JobRecord, config: DictConfig, setup: LifelongSetup) -> LifelongInstance:
    """Build the instance of a run in steps, in which a second of any orders is a step."""
    options = setup.tasks
    map = load_map(config)
    listed = read_tasks(config, map) if options.file else None
    is_plant = bool(options.rate or isinstance(listed, Orders) or isinstance(map, Graph))
    starts = _starts(config, map, may_park=is_plant or config.agents is None)
    accept_map(record, config, map)
    tasks = listed or _drawn_tasks(config, setup, map, starts)
    note_tasks(record, listed, has_orders=isinstance(tasks, Orders))
    pool = pool_size(setup, len(starts))
    if isinstance(tasks, Orders):
        tasks = tasks.in_steps()
        pool = len(tasks)
    else:
        note_idle(record, ["tasks.dwell"], "without speed or orders")
    return LifelongInstance(
        map=map,
        starts=starts,
        tasks=tasks,
        turning=config.motion == TURNING,
        pool=pool,
        reveal=options.reveal,
        delays=setup.delays,
    )


def pool_size(setup: LifelongSetup, agents: int) -> int:
    """Return how many endless tasks are open to that many agents. With 0, each has its own."""
    return max(int(round(setup.tasks.pool * agents, 6)), 1) if setup.assignment else 0


def note_tasks(record: JobRecord, listed: ListedTasks | None, *, has_orders: bool) -> None:
    """Note how the file of tasks was read, and which options have no effect on such tasks."""
    if isinstance(listed, Orders):
        note_reading(record, listed.reading)
        for caveat in listed.caveats:
            warn(caveat)
    if has_orders:
        note_idle(record, ["tasks.pool", "tasks.reveal"], "with orders")
    if not isinstance(listed, Orders):
        note_idle(record, _TABLE_OPTIONS, "without a table of orders")


def note_idle(record: JobRecord, options: list[str], why: str) -> None:
    """Note options that have no effect because of what the input files hold, and warn if typed."""
    for key in record.info.overridden:
        if is_among(key, options) and not is_among(key, record.info.unused):
            warn(f"{key} has no effect {why}")
    record.info.unused += options


def read_tasks(config: DictConfig, map: Map) -> ListedTasks:
    given = {field.name: config.tasks[field.name] for field in fields(OrderOptions)}
    return read_task_file(user_path(config.tasks.file), map, OrderOptions(**given))


def _starts(config: DictConfig, map: Map, may_park: bool) -> Places:
    """The starts of the config's one-shot instance. If they are drawn, parking places go first."""
    if not (may_park and config.scenario is None and len(parking := _parking_places(map))):
        return load_instance(config, LEAVE, map=map).starts
    drawn = map.index(load_instance(config, LEAVE, config.agents or len(parking), map).starts)
    return map.places(np.concatenate([parking, drawn[~np.isin(drawn, parking)]])[: len(drawn)])


def _parking_places(map: Map) -> NDArray[np.int64]:
    """The parking places in the largest area whose places all lead to each other."""
    if not len(parking := np.array(map.parking, np.int64)):
        return parking
    areas = mutually_reachable(map).ravel()
    return parking[areas[parking] == np.bincount(areas[map.free.ravel()]).argmax()]


def _drawn_tasks(config: DictConfig, setup: LifelongSetup, map: Map, starts: Places) -> Tasks:
    """Draw tasks in the area with the most starts: without end, or as orders at `tasks.rate`."""
    options = setup.tasks
    areas = mutually_reachable(map).ravel()
    room = np.flatnonzero(areas == np.bincount(areas[map.index(starts)]).argmax())
    warn_of_traps(map, room, map.free.size)
    if not options.rate:
        return DrawnTasks(map, room, len(starts), options.stops, config.seed)
    # Drawn as for one agent, the orders are alike for any fleet.
    tasks = DrawnTasks(map, room, 1, options.stops, config.seed, repeats=False)
    return draw_orders(tasks, options.rate, setup.pace.steps, options.dwell or 0.0, config.seed)


def warn_of_traps(map: Map, room: NDArray[np.int64], vertices: int) -> None:
    """Warn of those of the first `vertices` that are connected to `room` in only one direction."""
    if not map.one_way:
        return
    areas = connected_areas(map)[:vertices]
    if len(traps := np.setdiff1d(np.flatnonzero(np.isin(areas, areas[room])), room)):
        names = ", ".join(map.show(place) for place in map.places(traps[:_MOST_NAMED]))
        count = f"{len(traps):,} {'vertex' if len(traps) == 1 else 'vertices'}"
        warn(
            f"no task is drawn on {count} of {map.name}, since one-way edges leave no way there "
            f"and back: {names}{', ...' * (len(traps) > _MOST_NAMED)}"
        )
