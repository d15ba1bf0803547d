"""The shift that the options ask for: its floor, its robots and their work.

A graph is first put in the order of its names, so that nothing depends on the order of its file's
rows. Stops are places of the user's. The points that divide long edges are added after them.
"""

from dataclasses import replace

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.instances import open_source
from hmapp.lifelong.options import TURNING, USUAL_DURATION, ShiftOptions
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.lifelong.tasks import DrawnTasks, ListedTasks, Tasks, ZonedTasks
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.division import divided
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.metres import usual_move_seconds, with_lengths
from hmapp.problem.maps.name_order import in_name_order
from hmapp.problem.robot import Robot
from hmapp.problem.shifts.shift import Shift
from hmapp.simulation.inputs import RunInputs, Warn, read_tasks
from hmapp.simulation.shift_problems.chargers import with_battery
from hmapp.simulation.shift_problems.starts import accept_starts, draw_starts
from hmapp.simulation.shift_problems.work import ZoneWork, drawn_orders, drawn_work, listed_work


def shift_problem(inputs: RunInputs) -> Shift:
    options = inputs.shift
    assert options
    if league := inputs.league_problem():
        advice = f"leave speed unset, or take its map alone, {league.included_files()[0]}"
        raise InputError(f"{league.path} has the League's rules, in steps: {advice}")
    as_read = inputs.load_map()
    map = in_name_order(as_read) if isinstance(as_read, Graph) else as_read
    listed = read_tasks(inputs.tasks, map) if inputs.tasks.file else None
    given_starts = _given_starts(inputs, as_read, map)
    map = with_lengths(map, options.cell_size)
    inputs.accept_map(map)
    inputs.note_tasks(listed, has_orders=isinstance(listed, Orders) or _draws_orders(inputs))
    robot = _robot(inputs, options, map)
    if isinstance(map, Graph):
        map = divided(map, robot)
    shift = Shift(
        instance=_instance(inputs, map, robot, listed, given_starts),
        robot=robot,
        duration=options.duration or (None if isinstance(listed, Orders) else USUAL_DURATION),
        dwell=inputs.tasks.dwell or 0.0,
    )
    _check_duration(shift, inputs.warn)
    shift.check_size()
    return with_battery(inputs, shift, inputs.battery) if inputs.battery else shift


def _draws_orders(inputs: RunInputs) -> bool:
    return bool(inputs.tasks.rate and not inputs.tasks.file)


def _robot(inputs: RunInputs, options: ShiftOptions, map: Map) -> Robot:
    robot = options.robot()
    if inputs.motion == TURNING and options.turn_time is None:
        # A turn takes a step, as it does without speed.
        robot = replace(robot, turn_time=usual_move_seconds(map, options.speed))
    if robot.turn_time and isinstance(map, Graph) and map.coordinates is None:
        raise InputError(f"turns cannot take time, since the map {map.name} has no coordinates")
    return robot


def _given_starts(inputs: RunInputs, as_read: Map, ordered: Map) -> list[int] | None:
    """Return the starts that a scenario or the map's own file gives, on the `ordered` map.

    Such files may count vertices by their position, so they are read against the map as it was.
    """
    path = inputs.map_file
    if not inputs.has_scenario and not (path and open_source(path).has_agents):
        return None
    starts: list[int] = as_read.index(inputs.load_starts(as_read, inputs.agents)).tolist()
    if isinstance(as_read, Graph) and isinstance(ordered, Graph):
        return [ordered.vertex(as_read.names[start], "the start") for start in starts]
    return starts


def _instance(
    inputs: RunInputs,
    map: Map,
    robot: Robot,
    listed: ListedTasks | None,
    given_starts: list[int] | None,
) -> LifelongInstance:
    """Find the work of each zone, and give it robots."""
    options = inputs.tasks
    is_dealt_in_turn = options.in_turn and not inputs.assignment
    if isinstance(listed, Orders) and not is_dealt_in_turn:
        listed = listed.with_ties_by_id()
    if listed:
        work = listed_work(map, robot, listed, str(options.file))
    else:
        work = drawn_work(map, options.stops, given_starts, inputs.warn)
    if _draws_orders(inputs):
        assert inputs.shift
        seconds = inputs.shift.duration or USUAL_DURATION
        listed = drawn_orders(map, work, options, seconds, inputs.seed)
        work = listed_work(map, robot, listed, "the drawn orders")

    if given_starts is None:
        starts = draw_starts(
            map, robot, work, inputs.agents, inputs.seed, inputs.map_file, inputs.warn
        )
    else:
        starts = given_starts
        accept_starts(map, robot, work, starts, inputs.warn, may_idle=isinstance(listed, Orders))

    # The pool is the number of open tasks that any robot may take. With 0, each has its own.
    tasks: Tasks
    if isinstance(listed, Orders):
        tasks = listed
        pool = 0 if is_dealt_in_turn else len(listed)
    else:
        zones = mutually_reachable(map).ravel()[starts]
        tasks, pool = _endless_tasks(map, work, zones.tolist(), inputs)
    places = map.places(np.array(starts))
    return LifelongInstance(
        map=map, starts=places, tasks=tasks, pool=pool, reveal=options.reveal, delays=inputs.delays
    )


def _endless_tasks(
    map: Map, work: list[ZoneWork], zones: list[int], inputs: RunInputs
) -> tuple[Tasks, int]:
    """Return the tasks, and the size of their pool. `zones` has each robot's zone."""
    streams: dict[int, ListedTasks | DrawnTasks] = {}
    pooled = []  # the zone of each task of the pool
    for own in work:
        robots = zones.count(own.zone)
        streams[own.zone] = own.listed or DrawnTasks(
            map, own.stops, robots, inputs.tasks.stops, inputs.seed, repeats=False
        )
        pooled += [own.zone] * inputs.pool_size(robots)
    if len(work) == 1:
        return streams[work[0].zone], len(pooled)
    return ZonedTasks(streams, pooled or zones), len(pooled)


def _check_duration(shift: Shift, warn: Warn) -> None:
    """Refuse a run that ends before its first order, and warn if it ends before its last."""
    orders = shift.instance.orders
    if not (orders and shift.duration):
        return
    end = f"the run ends at duration={shift.duration:g}"
    if orders.releases[0] >= shift.duration:
        raise InputError(f"the first order is released at {orders.releases[0]:g} s, and {end}")
    if late := len(orders) - orders.released_by(shift.duration):
        warn(f"{end}, before the release of {late:,} of the {len(orders):,} orders")
