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
_PATH = re.compile(r"(\[\([-0-9,]*\):\(([FRCWT][0-9]{1,9},?)*+\)\])*+")


def read_ticks(output: JsonObject, instance: LifelongInstance, run: Run) -> Run:
    """With the moves. Headers are not read, as the Start-Kit repeats the first in all of them."""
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
    indices, headings, _ = poses_by_tick(instance, actions := actions.T.copy())
    missed = frozenset((np.flatnonzero(_letters(output, key, 0) == _MISSED) + 1).tolist())
    run = replace(run, indices=indices, headings=headings, actions=actions, late_steps=missed)
    run = replace(run, steps_wanted=output.get("makespan", int, run.steps))
    return replace(run, schedule=_on_paths_clock(output, instance, run))


def _letters(output: JsonObject, key: str, agent: int) -> Flags:
    if not _PATH.fullmatch(text := "".join(str(output.get(key, list)[agent]).split())):
        wanted = "must be segments such as [(0,3,4,0,0):(F 20,W 80)], as in 2026"
        raise InputError(f"{output.path}: agent {agent}'s {key} {wanted}")
    runs = _RUN.findall(text)
    lengths = [int(length) for _, length in runs]
    check_run_size(sum(lengths), len(output.entries[key]), f"{output.path}: ")
    return np.array([ord(letter) for letter, _ in runs], np.uint8).repeat(lengths)


def _on_paths_clock(output: JsonObject, instance: LifelongInstance, run: Run) -> IntGrid:
    """The schedule, with its times as the paths' steps.

    Ticks in which the Start-Kit waited for the first plan, or for one to be staged, are missing
    from its paths. Its events tell roughly where: each says when an agent came to a stop.
    """
    schedule, missing = run.schedule.copy(), run.steps_wanted - run.steps
    if missing < 0:
        raise InvalidPlanError(f"its paths have {run.steps} ticks, more than its makespan")
    # Just after it is given a stop, an agent may make that where it has long been standing.
    times, lags, aimed = [0], [0], {(time, agent) for time, agent, _ in schedule.tolist()}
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
    """Each agent's path."""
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
