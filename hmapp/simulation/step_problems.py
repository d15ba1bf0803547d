"""The problem of a run in steps: one of the League, or one that the options describe."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.formats.tasks.league_problems import LeagueProblem
from hmapp.lifelong.options import FREE, TURNING, Pace
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import Orders, draw_orders
from hmapp.problem.lifelong.tasks import DrawnTasks, Tasks
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.graph import Graph, Map, Places
from hmapp.simulation.inputs import RunInputs, read_tasks, warn_of_traps


class StepProblem(NamedTuple):
    instance: LifelongInstance
    league: LeagueProblem | None
    pace: Pace  # with `real_time` settled


def step_problem(inputs: RunInputs) -> StepProblem:
    if league := inputs.league_problem():
        instance = _league_instance(inputs, league)
    else:
        instance = _own_instance(inputs)
    instance.check_reachable()
    return StepProblem(instance, league, inputs.pace.unless_set(real_time=bool(league)))


def _league_instance(inputs: RunInputs, league: LeagueProblem) -> LifelongInstance:
    """Options that contradict the problem are refused."""
    path = league.path
    if league.unknown_rules:
        raise InputError(league.unknown_rules)
    if league.has_ticks and inputs.delays:
        raise InputError(f"{path} has its own delays: leave delays unset, or edit its delayConfig")
    for key in league.idle_keys:
        inputs.warn(f'{path}: {key} has no effect without "version": "2026 LoRR"')
    if inputs.has_scenario or inputs.motion == FREE:
        key = "scenario" if inputs.has_scenario else "motion"
        advice = f"leave {key} unset, or take its map alone, {league.included_files()[0]}"
        raise InputError(f"{path} has its own agents, and they turn: {advice}")
    instance = league.instance(inputs.agents)
    idle = ["tasks"] if instance.pool else ["tasks", "assignment"]
    inputs.note_idle(idle, "here: this League problem has its own rules for tasks")
    return replace(instance, delays=inputs.delays or instance.delays)


def _own_instance(inputs: RunInputs) -> LifelongInstance:
    """A second of any orders is a step."""
    options = inputs.tasks
    map = inputs.load_map()
    listed = read_tasks(options, map) if options.file else None
    is_plant = bool(options.rate or isinstance(listed, Orders) or isinstance(map, Graph))
    starts = _starts(inputs, map, may_park=is_plant or inputs.agents is None)
    inputs.accept_map(map)
    tasks = listed or _drawn_tasks(inputs, map, starts)
    inputs.note_tasks(listed, has_orders=isinstance(tasks, Orders))
    pool = inputs.pool_size(len(starts))
    if isinstance(tasks, Orders):
        tasks = tasks.in_steps()
        pool = len(tasks)
    else:
        inputs.note_idle(["tasks.dwell"], "without speed or orders")
    return LifelongInstance(
        map=map,
        starts=starts,
        tasks=tasks,
        turning=inputs.motion == TURNING,
        pool=pool,
        reveal=options.reveal,
        delays=inputs.delays,
    )


def _starts(inputs: RunInputs, map: Map, may_park: bool) -> Places:
    """The starts of a one-shot instance. If they are drawn, parking places go first."""
    if not (may_park and not inputs.has_scenario and len(parking := _parking_places(map))):
        return inputs.load_starts(map, inputs.agents)
    drawn = map.index(inputs.load_starts(map, inputs.agents or len(parking)))
    return map.places(np.concatenate([parking, drawn[~np.isin(drawn, parking)]])[: len(drawn)])


def _parking_places(map: Map) -> NDArray[np.int64]:
    """The parking places in the largest area whose places all lead to each other."""
    if not len(parking := np.array(map.parking, np.int64)):
        return parking
    areas = mutually_reachable(map).ravel()
    return parking[areas[parking] == np.bincount(areas[map.free.ravel()]).argmax()]


def _drawn_tasks(inputs: RunInputs, map: Map, starts: Places) -> Tasks:
    """Draw tasks in the area with the most starts: without end, or as orders at `tasks.rate`."""
    options = inputs.tasks
    areas = mutually_reachable(map).ravel()
    room = np.flatnonzero(areas == np.bincount(areas[map.index(starts)]).argmax())
    warn_of_traps(map, room, map.free.size, inputs.warn)
    if not options.rate:
        return DrawnTasks(map, room, len(starts), options.stops, inputs.seed)
    # Drawn as for one agent, the orders are alike for any fleet.
    tasks = DrawnTasks(map, room, 1, options.stops, inputs.seed, repeats=False)
    return draw_orders(tasks, options.rate, inputs.pace.steps, options.dwell or 0.0, inputs.seed)
