"""The paths of the League's outputs of 2026: runs of ticks, in segments that each have a header."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.json_files import JsonObject, are_whole
from hmapp.jit.arrays import FlagGrid, Flags, IntGrid
from hmapp.problem.lifelong.instance import WAIT, LifelongInstance, Run
from hmapp.problem.lifelong.ticks import poses_by_tick
from hmapp.problem.limits import check_run_size

SEGMENT_TICKS = 100
_MISSED = ord("T")  # a wait for a late executor
_RUN = re.compile(r"([FRCWT])([0-9]{1,9})")
_SEGMENT = re.compile(r"\[\((.*?)\):\((.*?)\)\]")
_PATH = re.compile(r"(\[\([-0-9,]*\):\(([FRCWT][0-9]{1,9},?)*+\)\])*+")


def read_ticks(output: JsonObject, instance: LifelongInstance, run: Run) -> Run:
    """Return the run with its moves, which follow from the actions alone."""
    assert instance.ticks
    if (said := output.get("agentMaxCounter", int, 0)) not in (0, instance.ticks.per_action):
        fault = f"its actions take {said} ticks, and the problem's {instance.ticks.per_action}"
        raise InvalidPlanError(fault)
    ticks = len(_letters(output, "actualPaths", 0))
    actions = np.empty((instance.agents, ticks), np.uint8)
    for agent in range(instance.agents):
        if len(own := _letters(output, "actualPaths", agent)) != ticks:
            raise InvalidPlanError(f"agent {agent} has {len(own)} ticks, agent 0 {ticks}")
        actions[agent] = np.where(own == _MISSED, WAIT, own)
    key = "plannerPaths" if output.entries.get("plannerPaths") else "actualPaths"
    actions = actions.T.copy()
    indices, headings, _ = poses_by_tick(instance, actions)
    _check_headings(output, headings)
    missed = frozenset((np.flatnonzero(_letters(output, key, 0) == _MISSED) + 1).tolist())
    run = replace(run, indices=indices, headings=headings, actions=actions, late_steps=missed)
    run = replace(run, steps_wanted=output.get("makespan", int, run.steps))
    return replace(run, schedule=_schedule_in_steps_of_paths(output, instance, run))


def _check_headings(output: JsonObject, headings: FlagGrid) -> None:
    """Refuse a segment whose header has a wrong heading.

    The agent's first heading passes too, since the Start-Kit repeats it in every header.
    """
    for agent, path in enumerate(output.texts("actualPaths")):
        tick = 0
        for header, runs in _SEGMENT.findall("".join(path.split())):
            possible = {str(headings[0, agent]), str(headings[tick, agent])}
            if not possible.issuperset(header.split(",")[3:4]):
                fault = f"agent {agent} does not face as its header ({header}) says at t={tick}"
                raise InvalidPlanError(fault, tick, [agent])
            tick += sum(int(length) for _, length in _RUN.findall(runs))


def _letters(output: JsonObject, key: str, agent: int) -> Flags:
    """Return the letter of what the agent does in each tick, from its path under the key."""
    if not _PATH.fullmatch(text := "".join(str(output.get(key, list)[agent]).split())):
        wanted = "must be segments such as [(0,3,4,0,0):(F 20,W 80)], as in 2026"
        raise InputError(f"{output.path}: agent {agent}'s {key} {wanted}")
    runs = _RUN.findall(text)
    lengths = [int(length) for _, length in runs]
    check_run_size(sum(lengths), len(output.entries[key]), f"{output.path}: ")
    return np.array([ord(letter) for letter, _ in runs], np.uint8).repeat(lengths)


def _schedule_in_steps_of_paths(
    output: JsonObject, instance: LifelongInstance, run: Run
) -> IntGrid:
    """Return the schedule with its times turned into steps of the paths.

    Ticks in which the Start-Kit waited for a plan are missing from its paths, so its clock runs
    ahead of them. Its events tell roughly by how much: each has the clock's time at which an agent
    reached a stop, and the agent's path shows the tick at which it entered that cell.
    """
    schedule = run.schedule.copy()
    if (missing := run.steps_wanted - run.steps) < 0:
        raise InvalidPlanError(f"its paths have {run.steps} ticks, more than its makespan")
    times, lags = [0], [0]  # from each of these times on, the clock is that far ahead
    # Just after it is given a stop, an agent may make that where it has long been standing.
    aimed = {(time, agent) for time, agent, _ in schedule.tolist()}
    for event in output.get("events", list, []) if missing else ():
        if not (are_whole(event, 4) and 0 <= event[1] < instance.agents):
            raise InputError(f"{output.path}: in events, {event!r:.40} is no event")
        time, agent, task, stops = map(int, event)
        ticks = np.arange(max(time - missing, 1), min(time - lags[-1], run.steps) + 1)
        before, after = run.indices[ticks - 1, agent], run.indices[ticks, agent]
        stop = instance.tasks.stops(task)[stops - 1 : stops]
        entries = ticks[np.isin(after, stop) & (before != after)]
        if len(entries) and (time - 1, agent) not in aimed and time - entries[-1] > lags[-1]:
            times.append(int(entries[-1]) + lags[-1])
            lags.append(time - int(entries[-1]))
        aimed.add((time, agent))
    schedule[:, 0] += 1 - np.array(lags)[np.searchsorted(times, schedule[:, 0], "right") - 1]
    return schedule


def format_ticks(instance: LifelongInstance, actions: FlagGrid) -> Iterator[str]:
    """Yield each agent's path, as segments such as [(0,3,4,0,0):(F 20,W 80)].

    A header has the segment's first tick, and the row, column, heading and ticks into an action.
    """
    indices, headings, counts = poses_by_tick(instance, actions)
    firsts = np.arange(0, len(actions), SEGMENT_TICKS)
    rows, columns = np.divmod(indices[firsts], instance.map.free.shape[1])
    for agent, letters in enumerate(actions.T):
        begins = np.diff(letters, prepend=0) != 0
        begins[firsts] = True
        segments = [list[str]() for _ in firsts]
        for tick, end in itertools.pairwise([*np.flatnonzero(begins).tolist(), len(letters)]):
            segments[tick // SEGMENT_TICKS].append(f"{letters[tick]:c} {end - tick}")
        pose = rows[:, agent], columns[:, agent], headings[firsts, agent], counts[firsts, agent]
        headers = (",".join(map(str, row)) for row in np.column_stack([firsts, *pose]).tolist())
        parts = zip(headers, map(",".join, segments), strict=True)
        yield "".join(f"[({header}):({runs})]" for header, runs in parts)
