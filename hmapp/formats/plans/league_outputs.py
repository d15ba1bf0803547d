"""Outputs of the League of Robot Runners, in the forms of 2023 and of 2024."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.json_files import JsonObject
from hmapp.jit.arrays import NONE, FlagGrid, IntGrid
from hmapp.problem.lifelong.instance import HEADINGS, LifelongInstance, Run
from hmapp.problem.lifelong.validator import Tally
from hmapp.problem.limits import check_run_size
from hmapp.problem.maps.grid import STEPS, Grid

_BY_TURN = np.frombuffer(b"WR?C", np.uint8)  # by quarters clockwise
_ACTIONS = re.compile(r"[FRCWT](,[FRCWT])*+|")  # T is a wait for a late planner
_CHANGE = re.compile(r"([0-9]{1,9}):(-1|[0-9]{1,9})")


def read_output(path: Path, instance: LifelongInstance) -> tuple[LifelongInstance, Run]:
    """With the rules that it was made under, since those of hmapp 0.3 were not quite the kit's.

    That counted arrivals in late steps, and its pool could be one task larger.
    """
    run = _run(output := JsonObject(path), instance)
    if run.late_steps & {row[0] for row in _rows(output, "events")}:
        instance = replace(instance, counts_late_arrivals=True)
    if instance.pool and sum(row[1] == 0 for row in _rows(output, "tasks")) == instance.pool + 1:
        instance = replace(instance, pool=instance.pool + 1)
    return instance, run


def _rows(output: JsonObject, key: str) -> list[list[Any]]:
    listed = output.entries.get(key)
    rows = (row for row in listed if isinstance(row, list)) if isinstance(listed, list) else ()
    return [row for row in rows if len(row) > 1 and isinstance(row[0], int)]


def _run(output: JsonObject, instance: LifelongInstance) -> Run:
    """From its actions, its schedule and its count: the rest follows from those."""
    path, grid = output.path, instance.map
    assert isinstance(grid, Grid)
    paths = ["".join(text.split()).rstrip(",") for text in output.texts("actualPaths")]
    if len(paths) != instance.agents:
        raise InvalidPlanError(f"the run has {len(paths)} agents, not {instance.agents}")
    steps = (len(paths[0]) + 1) // 2
    check_run_size(steps, len(paths), f"{path}: ")
    indices = np.empty((len(paths), steps + 1), np.int32)
    headings = np.zeros((len(paths), steps + 1), np.uint8)
    for agent, text in enumerate(paths):
        if not _ACTIONS.fullmatch(text):
            wanted = "must be F, R, C or W, with commas between"
            raise InputError(f"{path}: agent {agent}'s actions in actualPaths {wanted}")
        if len(actions := np.frombuffer(text[::2].encode(), np.uint8)) != steps:
            raise InvalidPlanError(f"agent {agent} has {len(actions)} actions, agent 0 {steps}")
        headings[agent, 1:] = ((actions == ord("R")) + 3 * (actions == ord("C"))).cumsum() & 3
        shifts = np.array(STEPS)[headings[agent, 1:]] * (actions == ord("F"))[:, None]
        cells = np.vstack([instance.starts[agent], shifts]).cumsum(axis=0)
        indices[agent] = np.where(grid.contains(cells), grid.index(cells), NONE)
    has_schedule = not instance.pool or "actualSchedule" in output.entries
    if not has_schedule and "AllValid" in output.entries:
        raise InputError(f"{path} has no actualSchedule: is it for a problem of 2023?")
    schedule = _read_schedule(output, instance.agents) if instance.pool and has_schedule else []
    planned = output.texts("plannerPaths")[:1] if "plannerPaths" in output.entries else []
    first_actions = ("".join(text.split())[::2] for text in (paths[0], *planned))
    return Run(
        indices=indices.T.copy(),
        headings=headings.T.copy(),
        schedule=np.array(schedule, np.int32).reshape(-1, 3),
        tasks_finished=output.get("numTaskFinished", int),
        late_steps=frozenset(at.end() for own in first_actions for at in re.finditer("T", own)),
        has_schedule=has_schedule,
    )


def _read_schedule(output: JsonObject, agents: int) -> list[tuple[int, int, int]]:
    if len(texts := output.texts("actualSchedule")) != agents:
        raise InvalidPlanError(f"the schedule has {len(texts)} agents, not {agents}")
    changes = []
    for agent, text in enumerate(texts):
        for entry in filter(None, "".join(text.split()).split(",")):
            if not (change := _CHANGE.fullmatch(entry)):
                fault = f"agent {agent}'s actualSchedule has {entry[:20]!r}, not TIME:TASK"
                raise InputError(f"{output.path}: {fault}")
            changes.append((int(change[1]), agent, int(change[2])))
    return changes


def format_output(
    instance: LifelongInstance,
    run: Run,
    tally: Tally,
    seconds: Sequence[float],
    late: Sequence[int],
) -> Iterator[str]:
    """`seconds` has each call of the planner, and `late` the steps that it missed."""
    assert run.headings is not None
    entries = {
        "actionModel": "MAPF_T",
        "teamSize": instance.agents,
        "start": [[y, x, HEADINGS[0]] for x, y in instance.starts.tolist()],
        "numTaskFinished": run.tasks_finished,
        "makespan": run.steps,
        "plannerTimes": list(seconds),
        "errors": [],
        **(
            _of_2024(instance, run, tally, late)
            if instance.pool
            else _of_2023(instance, run, tally)
        ),
    }
    yield json.dumps(entries)[:-1]
    for key, missed in (("actualPaths", []), ("plannerPaths", late)):
        yield f',\n"{key}": ['
        for agent, actions in enumerate(_actions(run.indices, run.headings, missed)):
            yield f'{"," * (agent > 0)}\n"{actions}"'
        yield "]"
    yield "}\n"


def _actions(indices: IntGrid, headings: FlagGrid, missed: Sequence[int]) -> Iterable[str]:
    letters = np.full(2 * (len(indices) - 1), ord(","), np.uint8)
    for path, facing in zip(indices.T, headings.T, strict=True):
        letters[::2] = np.where(np.diff(path), ord("F"), _BY_TURN[np.diff(facing) & 3])
        letters[2 * np.array(missed, int) - 2] = ord("T")
        yield letters[:-1].tobytes().decode()


def _row_and_column(instance: LifelongInstance, task: int) -> list[int]:
    width = instance.map.free.shape[1]
    return [part for stop in instance.tasks.stops(task) for part in divmod(stop, width)]


def _of_2023(instance: LifelongInstance, run: Run, tally: Tally) -> dict[str, object]:
    """Its tasks are numbered as they are revealed."""
    agents, tasks = instance.agents, []
    events: list[list[tuple[int, int, str]]] = [[] for _ in range(agents)]
    numbers: dict[int, int] = {}

    def reveal(task: int, time: int) -> None:
        numbers[task] = len(numbers)
        tasks.append([numbers[task], *_row_and_column(instance, task)])
        events[task % agents].append((numbers[task], time, "assigned"))

    for task in range(agents * instance.reveal):
        reveal(task, 0)
    for time, agent, task, _ in tally.finishes:
        events[agent].append((numbers[task], time, "finished"))
        reveal(task + agents * instance.reveal, time)
    return {"AllValid": "Yes", "sumOfCost": agents * run.steps, "events": events, "tasks": tasks}


def _of_2024(
    instance: LifelongInstance, run: Run, tally: Tally, late: Sequence[int]
) -> dict[str, object]:
    changes: list[list[str]] = [[] for _ in range(instance.agents)]
    for time, agent, task in run.schedule.tolist():
        changes[agent].append(f"{time}:{task}")
    schedule = [",".join(own) or "1:-1" for own in changes]  # PlanViz fails on an empty one
    released = [0] * instance.pool + [event.time for event in tally.finishes]
    return {
        "version": "2024 LoRR",
        "numPlannerErrors": 0,
        "numScheduleErrors": 0,
        "numEntryTimeouts": len(late),
        "actualSchedule": schedule,
        "plannerSchedule": schedule,
        "scheduleErrors": [],
        "events": [[time, agent, task, stop + 1] for time, agent, task, stop in tally.arrivals],
        "tasks": [[task, at, _row_and_column(instance, task)] for task, at in enumerate(released)],
    }
