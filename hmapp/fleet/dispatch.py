"""Giving open tasks to robots that are under way."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from hmapp.fleet.execution.offers import after_promises
from hmapp.fleet.handovers import Handovers
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import NONE
from hmapp.lifelong.assignment import Assignment, Request
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.task_book import TaskBook
from hmapp.problem.lifelong.tasks import Stops
from hmapp.runtime.context import Context
from hmapp.search.routes.travel import LOADED


class Finishing(NamedTuple):
    """A robot that is on its way to its last stop."""

    vertex: int  # of that stop
    wait: int  # the microseconds until it can set out from there, at the least


class Dispatched(NamedTuple):
    tasks: dict[int, int]  # for each robot of the request: its open task, or NONE
    kept_back: int  # how many tasks are left open for robots that are about to be free


def dispatch(
    assignment: Assignment,
    request: Request,
    traffic: Traffic,
    handovers: Handovers,
    most_offered: int,
    finishing: Mapping[int, Finishing],
    context: Context,
) -> Dispatched:
    """Share out the open tasks.

    A robot that is stuck or jammed gives up its task. Of a long backlog only the oldest tasks are
    offered, unless that leaves a robot without one. A task that one of the `finishing` robots would
    get to sooner is kept back, since any other would only drive there to queue.
    """
    stuck = dict.fromkeys(request.held.keys() & traffic.is_stuck.nonzero()[0].tolist(), NONE)
    able = {robot: task for robot, task in request.held.items() if robot not in stuck}
    refused = handovers.refused(request.held, request.open_tasks.keys())
    offers = [request.open_tasks]
    if len(request.open_tasks) > most_offered:
        offers.insert(0, _oldest_and_held(request, able, most_offered))
    for offered in offers:
        shown = after_promises(replace(request, open_tasks=offered, held=able), traffic.graph)
        held = dict(shown.held) | dict.fromkeys(finishing, NONE)
        held |= {robot: NONE for robot, task in refused if held.get(robot) == task}
        if finishing and shown.waits is not None:
            robots = [*finishing]
            shown.situation.states[robots], shown.waits[robots] = zip(
                *finishing.values(), strict=True
            )
        held |= assignment.assign(replace(shown, held=held, refused=refused), context)
        kept_back = sum(held.pop(robot) != NONE for robot in finishing)
        if NONE not in held.values():
            break
    return Dispatched(stuck | held, kept_back)


def finishing_robots(request: Request, book: TaskBook, may_count: Mask) -> dict[int, Finishing]:
    """Find those of the marked robots that have only the last stop of their last task to make."""
    travel, waits = request.terms.travel, request.waits
    assert travel
    assert waits is not None
    found = {}
    for robot in (may_count & book.is_loaded & (book.goals[:, 1] == NONE)).nonzero()[0].tolist():
        stop = int(book.goals[robot, 0])
        way = travel.times_to(stop, LOADED)[request.situation.states[robot]]
        found[robot] = Finishing(stop, int(waits[robot] + way + book.dwells[robot, 0]))
    return found


def _oldest_and_held(request: Request, held: Mapping[int, int], count: int) -> Mapping[int, Stops]:
    tasks = {*itertools.islice(request.open_tasks, count), *held.values()} - {NONE}
    return {task: request.open_tasks[task] for task in sorted(tasks)}
