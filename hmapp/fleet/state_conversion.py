"""From a controller's parts to a `FleetState`, and from that to the parts of a new controller."""

from collections import deque

import numpy as np

from hmapp.fleet.batteries.charging import Charging
from hmapp.fleet.execution.splicing import Routes, remaining_routes, spliced
from hmapp.fleet.motion import Motion
from hmapp.fleet.state import FleetState, PlaceNumbers, RobotState, StopState, TaskState
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import NONE
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.task_book import Stop, TaskBook, stops_of
from hmapp.problem.lifelong.tasks import Task
from hmapp.search.windows.state_graph import StateGraph

# From a controller's parts to its state.


def state_of(traffic: Traffic, charging: Charging, places: PlaceNumbers, now: int) -> FleetState:
    book, closed = traffic.book, traffic.closures.by_user
    numbers = places.numbers
    return FleetState(
        now=now,
        robots=_robot_states(traffic, charging, places),
        tasks=[_task_state(book, task, places) for task in book.tasks],
        task_count=book.count,
        finished_late=book.finished_late,
        cancelled=sorted(book.cancelled),
        overtakings=book.urgency.overtakings,
        closed_places=sorted(numbers[closed.closed.nonzero()].tolist()),
        closed_edges=sorted(numbers[[*edge]].tolist() for edge in closed.closed_edges),
    )


def _robot_states(traffic: Traffic, charging: Charging, places: PlaceNumbers) -> list[RobotState]:
    book = traffic.book
    routes = remaining_routes(traffic.graph)
    poses = places.poses(routes.states)
    times = routes.times.tolist()
    first = routes.first.tolist()
    before = places.poses(routes.came_from.clip(0))
    robots = []
    for robot, charger in enumerate(charging.chargers.of_robot.tolist()):
        own = slice(first[robot], first[robot + 1])
        assigned = book.uncommitted.get(robot, NONE)
        level = float(charging.levels[robot])
        robots.append(
            RobotState(
                route=poses[own],
                times=times[own],
                cleared=int(routes.cleared[robot]),
                came_from=None if routes.came_from[robot] == NONE else before[robot],
                set_out=int(traffic.set_out[robot]),
                loaded_at=int(traffic.loaded_at[robot]),
                is_paused=bool(traffic.is_paused[robot]),
                assigned=None if assigned == NONE else assigned,
                queue=[*book.queues[robot]],
                under_way=[_stop_state(stop, places) for stop in book.under_way[robot]],
                level=level if level <= 1 else None,
                target=float(charging.targets[robot]) if book.is_off_duty[robot] else None,
                charger=None if charger == NONE else int(places.numbers[charger]),
            )
        )
    return robots


def _stop_state(stop: Stop, places: PlaceNumbers) -> StopState:
    place = int(places.numbers[stop.vertex])
    return StopState(
        task=stop.task, rank=stop.rank, place=place, dwell=stop.dwell, is_last=stop.is_last
    )


def _task_state(book: TaskBook, number: int, places: PlaceNumbers) -> TaskState:
    task = book.tasks[number]
    return TaskState(
        number=number,
        stops=[places.numbers.item(stop) for stop in task.stops],
        dwells=[*task.dwells],
        release=task.release,
        priority=task.priority,
        deadline=task.deadline,
        stops_made=book.stranded.get(number, book.stops_made(number)),
        is_stranded=number in book.stranded,
        is_promoted=number in book.urgency.promoted,
        overtaken=book.urgency.overtaken.get(number, 0),
    )


# And back. These raise ValueError or LookupError for a state that cannot be.


def restored_traffic(
    state: FleetState, graph: StateGraph, motion: Motion, places: PlaceNumbers
) -> Traffic:
    """Build the traffic, with its book. Raise ClashError if two robots' holds are not safe."""
    robots = state.robots
    if any(not own.cleared < len(own.route) == len(own.times) for own in robots):
        raise ValueError("a route does not fit its times or its clearance")
    came_from = places.states(own.came_from or 0 for own in robots)
    came_from[[own.came_from is None for own in robots]] = NONE
    routes = Routes(
        states=places.states(pose for own in robots for pose in own.route),
        times=np.array([time for own in robots for time in own.times], np.int64),
        first=np.cumsum([0, *(len(own.route) for own in robots)], dtype=np.int32),
        cleared=np.array([own.cleared for own in robots], np.int32),
        came_from=came_from,
    )
    dependencies = spliced(routes, graph, motion.resources)
    starts = routes.states[routes.first[:-1]] >> graph.heading_bits
    floor = Floor(graph, starts if robots else 0)
    traffic = Traffic(dependencies, floor, motion, _book_of(state, places))
    traffic.set_out[:] = [own.set_out for own in robots]
    traffic.loaded_at[:] = [own.loaded_at for own in robots]
    traffic.is_loading[:] = [bool(own.under_way) for own in robots]
    traffic.is_paused[:] = [own.is_paused for own in robots]
    closed = np.zeros(graph.vertices, bool)
    closed[places.vertices[state.closed_places]] = True
    edges = (places.vertices[edge].tolist() for edge in state.closed_edges)
    traffic.closures.by_user = floor.with_closed(closed, frozenset((a, b) for a, b in edges))
    traffic.note_lateness(state.now)
    return traffic


def restore_levels(state: FleetState, charging: Charging, places: PlaceNumbers) -> None:
    for robot, own in enumerate(state.robots):
        charging.levels[robot] = np.inf if own.level is None else own.level
        charging.targets[robot] = own.target or 0
        if own.charger is not None and places.vertices[own.charger] in charging.chargers.vertices:
            charging.chargers.of_robot[robot] = places.vertices[own.charger]


def _book_of(state: FleetState, places: PlaceNumbers) -> TaskBook:
    book = TaskBook(len(state.robots))
    book.count = state.task_count
    book.cancelled = {*state.cancelled}
    book.finished_count = book.count - len(book.cancelled) - len(state.tasks)
    book.finished_late = state.finished_late
    book.urgency.overtakings = state.overtakings
    queued = {task for own in state.robots for task in own.queue}
    for saved in sorted(state.tasks, key=lambda saved: saved.number):
        _enter_task(book, saved, places)
        if not (saved.stops_made or saved.is_stranded or saved.number in queued):
            book.open_tasks[saved.number] = book.tasks[saved.number].stops
    for robot, own in enumerate(state.robots):
        _enter_robot(book, robot, own, places)
    _check_book(book)
    return book


def _enter_task(book: TaskBook, saved: TaskState, places: PlaceNumbers) -> None:
    number = saved.number
    stops = tuple(places.vertices.item(stop) for stop in saved.stops)
    task = Task(stops, tuple(saved.dwells), saved.release, saved.priority, saved.deadline)
    book.tasks[number] = task
    left = stops_of(number, task)[saved.stops_made :]
    if saved.is_stranded:
        book.stranded[number] = saved.stops_made
    elif left:
        book.to_make[number] = left
    book.urgency.note_task(task)
    if saved.is_promoted:
        book.urgency.promoted.add(number)
    if saved.overtaken:
        book.urgency.overtaken[number] = saved.overtaken


def _enter_robot(book: TaskBook, robot: int, own: RobotState, places: PlaceNumbers) -> None:
    book.queues[robot] = deque(own.queue)
    book.under_way[robot] = deque(
        Stop(stop.task, stop.rank, places.vertices.item(stop.place), stop.dwell, stop.is_last)
        for stop in own.under_way
    )
    if own.queue:
        del book.uncommitted[robot]
        book.is_loaded[robot] = book.stops_made(own.queue[0]) > 0
    elif own.assigned is not None:
        book.uncommitted[robot] = own.assigned
    book.is_off_duty[robot] = own.target is not None
    book.update_goals(robot)


def _check_book(book: TaskBook) -> None:
    """Check that no task could be lost, or done twice."""
    queued = [task for queue in book.queues for task in queue]
    assigned = [task for task in book.uncommitted.values() if task != NONE]
    stops = (stop for own in book.under_way for stop in own)
    ending = [stop.task for stop in stops if stop.is_last and stop.task not in book.cancelled]
    if (
        sorted([*book.open_tasks, *queued, *ending, *book.stranded]) != [*book.tasks]
        or sorted([*book.open_tasks, *queued]) != [*book.to_make]
        or len(assigned) != len(book.open_tasks.keys() & assigned)
        or max([*book.tasks, *book.cancelled], default=NONE) >= book.count
        or book.cancelled & book.tasks.keys()
    ):
        raise ValueError("its tasks do not fit its robots")
