"""Outputs of the League of Robot Runners, in the forms of 2023, 2024 and 2026."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.json_files import JsonObject, are_whole, format_list
from hmapp.formats.plans.league_ticks import SEGMENT_TICKS, format_ticks, read_ticks
from hmapp.formats.tasks.league_problems import VERSION_2024, VERSION_2026, LeagueProblem
from hmapp.jit.arrays import FlagGrid, IntGrid
from hmapp.problem.lifelong.instance import HEADINGS, LifelongInstance, Run
from hmapp.problem.lifelong.ticks import poses_after
from hmapp.problem.lifelong.validator import Tally
from hmapp.problem.limits import check_run_size

_BY_TURN = np.frombuffer(b"WR?C", np.uint8)  # by quarters clockwise
_ACTIONS = re.compile(r"[FRCWT](,[FRCWT])*+|")  # T is a wait for a late planner
_CHANGE = re.compile(r"([0-9]{1,9}):(-1|[0-9]{1,9})")

_DELAYS = "delayIntervals"


class LeagueOutput(NamedTuple):
    instance: LifelongInstance  # with the rules that the run was made under
    run: Run
    has_league_rules: bool  # false if those rules are hmapp 0.3's own


def read_output(path: Path, problem: LeagueProblem, agents: int | None) -> LeagueOutput:
    """Read a run of the problem, and work out which rules it was made under.

    Outputs that hmapp 0.3 stored differ from the League's: it ran any later problem as one of
    2024, counted arrivals in late steps, and could have one more task in its pool.
    """
    output = JsonObject(path)
    version = output.entries.get("version")
    if not problem.has_ticks and version == VERSION_2026:
        mismatch = f"{path} is an output of 2026, and {problem.path} is no problem of 2026"
        raise InputError(problem.unknown_rules or mismatch)
    read = problem.instance_in_steps if version == VERSION_2024 else problem.instance
    instance = as_stated = read(agents)
    run = _run(output, instance)
    if instance.ticks:
        return LeagueOutput(instance, run, has_league_rules=True)
    if run.late_steps & {row[0] for row in _rows(output, "events")}:
        instance = replace(instance, counts_late_arrivals=True)
    if instance.pool and sum(row[1] == 0 for row in _rows(output, "tasks")) == instance.pool + 1:
        instance = replace(instance, pool=instance.pool + 1)
    is_of_later_year = problem.unknown_rules or problem.has_ticks
    return LeagueOutput(instance, run, instance is as_stated and not is_of_later_year)


def _rows(output: JsonObject, key: str) -> list[list[Any]]:
    """Return the rows under the key that begin with a number. Any others are passed over."""
    listed = output.entries.get(key)
    rows = (row for row in listed if isinstance(row, list)) if isinstance(listed, list) else ()
    return [row for row in rows if len(row) > 1 and isinstance(row[0], int)]


def _run(output: JsonObject, instance: LifelongInstance) -> Run:
    """Read the actions, the schedule and the count of tasks. All else follows from those."""
    has_schedule = not instance.pool or "actualSchedule" in output.entries
    if not has_schedule and "AllValid" in output.entries:
        raise InputError(f"{output.path} has no actualSchedule: is it for a problem of 2023?")
    with_moves = read_ticks if instance.ticks else _read_steps
    if len(paths := output.texts("actualPaths")) != instance.agents:
        raise InvalidPlanError(f"the run has {len(paths)} agents, not {instance.agents}")
    _check_starts(output, instance)
    schedule = _read_schedule(output, instance) if instance.pool and has_schedule else []
    run = Run(
        indices=np.empty((0, instance.agents), np.int32),
        headings=None,
        schedule=np.array(schedule, np.int32).reshape(-1, 3),
        tasks_finished=output.get("numTaskFinished", int),
        has_schedule=has_schedule,
        delays=_read_delays(output, instance.agents) if _DELAYS in output.entries else None,
    )
    return with_moves(output, instance, run)


def _check_starts(output: JsonObject, instance: LifelongInstance) -> None:
    """Refuse an output that claims other starts than the problem's, from which its actions lead."""
    if not output.has("start"):
        return
    if len(starts := output.get("start", list)) != instance.agents:
        raise InvalidPlanError(f"the run has {len(starts)} starts, not {instance.agents}")
    for agent, (claimed, (x, y)) in enumerate(zip(starts, instance.starts.tolist(), strict=True)):
        if claimed != [y, x, HEADINGS[0]]:
            wanted = f"{instance.map.show(instance.starts[agent])}, facing east"
            raise InvalidPlanError(f"agent {agent} does not start on {wanted}", 0, [agent])


def _read_steps(output: JsonObject, instance: LifelongInstance, run: Run) -> Run:
    """Return the run with its moves and its late steps, from an output of 2023 or 2024."""
    path = output.path
    paths = ["".join(text.split()).rstrip(",") for text in output.texts("actualPaths")]
    steps = (len(paths[0]) + 1) // 2
    check_run_size(steps, len(paths), f"{path}: ")
    indices = np.empty((len(paths), steps + 1), np.int32)
    headings = np.empty((len(paths), steps + 1), np.uint8)
    for agent, text in enumerate(paths):
        if not _ACTIONS.fullmatch(text):
            wanted = "must be F, R, C or W, with commas between"
            raise InputError(f"{path}: agent {agent}'s actions in actualPaths {wanted}")
        if len(actions := np.frombuffer(text[::2].encode(), np.uint8)) != steps:
            raise InvalidPlanError(f"agent {agent} has {len(actions)} actions, agent 0 {steps}")
        indices[agent], headings[agent] = poses_after(instance, agent, actions)
    # A late planner leaves a T for every agent, so the first agent's letters tell.
    planned = output.texts("plannerPaths")[:1] if "plannerPaths" in output.entries else []
    first_actions = ("".join(text.split())[::2] for text in (paths[0], *planned))
    late = frozenset(at.end() for own in first_actions for at in re.finditer("T", own))
    return replace(run, indices=indices.T.copy(), headings=headings.T.copy(), late_steps=late)


def _read_delays(output: JsonObject, agents: int) -> IntGrid:
    lists = output.get(_DELAYS, list)
    if len(lists) != agents or not all(isinstance(own, list) for own in lists):
        raise InputError(f"{output.path}: {_DELAYS} must have a list for each agent")
    for span in itertools.chain(*lists):
        if not (are_whole(span, 2) and 0 <= span[0] <= span[1]):
            raise InputError(f"{output.path}: in {_DELAYS}, {span!r:.40} is not [FROM, UNTIL]")
    rows = [(agent, *span) for agent, own in enumerate(lists) for span in own]
    return np.array(rows, np.int32).reshape(-1, 3)


def _read_schedule(output: JsonObject, instance: LifelongInstance) -> list[tuple[int, int, int]]:
    """Return a (step, agent, task) for each time that an agent's task changes."""
    if len(texts := output.texts("actualSchedule")) != (agents := instance.agents):
        raise InvalidPlanError(f"the schedule has {len(texts)} agents, not {agents}")
    changes = []
    for agent, text in enumerate(texts):
        # In 2026 the first entry is made before the first tick, and the kit leaves its time unset.
        entries = re.sub(r"^\s*-?[0-9]+", "0", text) if instance.ticks else text
        for entry in filter(None, "".join(entries.split()).split(",")):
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
    """Yield the output of a run, in the form of its problem's year.

    `seconds` has the duration of each call of the planner, and `late` the steps that it missed.
    """
    assert run.headings is not None
    entries = {
        "actionModel": "MAPF_T",
        "teamSize": instance.agents,
        "start": [[y, x, HEADINGS[0]] for x, y in instance.starts.tolist()],
        "numTaskFinished": run.tasks_finished,
        "makespan": run.steps,
        "plannerTimes": list(seconds),
        "errors": [],
    }
    if instance.pool:
        entries |= _entries_of_2024(instance, run, tally, late)
    else:
        entries |= _entries_of_2023(instance, run, tally)
    if run.delays is not None:
        entries[_DELAYS] = spans = [list[list[int]]() for _ in range(instance.agents)]
        for agent, *span in run.delays.tolist():
            spans[agent].append(span)
    actual = _actions(run.indices, run.headings, [])
    planned = _actions(run.indices, run.headings, late)
    if instance.ticks and run.actions is not None:
        ticks = {"agentMaxCounter": instance.ticks.per_action, "outputSegmentSize": SEGMENT_TICKS}
        entries |= {"version": VERSION_2026, **ticks}
        actual = planned = [*format_ticks(instance, run.actions)]  # no action is ever refused
    yield json.dumps(entries).removesuffix("}")
    yield from format_list("actualPaths", actual)
    yield from format_list("plannerPaths", planned)
    yield "}\n"


def _actions(indices: IntGrid, headings: FlagGrid, missed: Sequence[int]) -> Iterable[str]:
    """Yield each agent's actions, as in F,R,W. It has a T in each of the `missed` steps."""
    letters = np.full(2 * (len(indices) - 1), ord(","), np.uint8)
    for path, facing in zip(indices.T, headings.T, strict=True):
        letters[::2] = np.where(np.diff(path), ord("F"), _BY_TURN[np.diff(facing) & 3])
        letters[2 * np.array(missed, int) - 2] = ord("T")
        yield letters[:-1].tobytes().decode()


def _row_and_column(instance: LifelongInstance, task: int) -> list[int]:
    """Return the row and the column of each of the task's stops, in one flat list."""
    width = instance.map.free.shape[1]
    return [part for stop in instance.tasks.stops(task) for part in divmod(stop, width)]


def _entries_of_2023(instance: LifelongInstance, run: Run, tally: Tally) -> dict[str, object]:
    """Return the events and the tasks, which 2023 numbers in the order they are revealed."""
    agents = instance.agents
    tasks = []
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


def _entries_of_2024(
    instance: LifelongInstance, run: Run, tally: Tally, late: Sequence[int]
) -> dict[str, object]:
    changes: list[list[str]] = [[] for _ in range(instance.agents)]
    first = 0 if instance.ticks else 1  # 2026 has the time at which a step begins
    for step, agent, task in run.schedule.tolist():
        changes[agent].append(f"{step - 1 + first}:{task}")
    for own in changes:  # PlanViz fails on an empty one, and 2026's all begin at once
        if not own or (instance.ticks and not own[0].startswith("0:")):
            own.insert(0, f"{first}:-1")
    schedule = [",".join(own) for own in changes]
    released = [0] * instance.pool + [event.time for event in tally.finishes]
    return {
        "version": VERSION_2024,
        "numPlannerErrors": 0,
        "numScheduleErrors": 0,
        "numEntryTimeouts": len(late),
        "actualSchedule": schedule,
        "plannerSchedule": schedule,
        "scheduleErrors": [],
        "events": [[time, agent, task, stop + 1] for time, agent, task, stop in tally.arrivals],
        "tasks": [[task, at, _row_and_column(instance, task)] for task, at in enumerate(released)],
    }
