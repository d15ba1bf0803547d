"""`validate` and `replay`, for the folder of a job with speed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.instances import read_map
from hmapp.formats.plans.shift_files import read_shift
from hmapp.formats.tasks import SHIFT_FILE, TASK_TABLE_FILE, TIMELINE_FILE
from hmapp.lab import exit_codes
from hmapp.lab.records.documents import RESULT_FILE, JobRecord
from hmapp.lab.records.job_files import solution_files
from hmapp.lab.terminal import say, warn
from hmapp.problem.shifts.figures import find_shift_stall, shift_figures, waits_by_place
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.validator import Accounts, validate_shift
from hmapp.problem.status import Status
from hmapp.views.replay.scene import Scene
from hmapp.views.replay.shifts import scene_of_shift


def shift_folder(files: Sequence[Path]) -> Path | None:
    last = files[-1]
    if (
        last.name in (SHIFT_FILE, TIMELINE_FILE, TASK_TABLE_FILE)
        and (last.parent / SHIFT_FILE).is_file()
    ):
        raise InputError(f"{last} is one of several files of its run: give their folder alone")
    return last if len(files) == 1 and (last / SHIFT_FILE).is_file() else None


def _judge(folder: Path) -> tuple[Shift, ShiftRun, Accounts, JobRecord | None]:
    job = JobRecord.load(folder) if (folder / RESULT_FILE).is_file() else None
    map = read_map(solution_files(folder)[0])
    shift, run = read_shift(folder, replace(map, name=(job and job.info.map_name) or map.name))
    return shift, run, validate_shift(shift, run), job


def validate_folder(folder: Path, agents: int | None) -> int:
    try:
        shift, run, accounts, job = _judge(folder)
        robots, tasks = shift.instance.agents, sum(map(math.isfinite, accounts.finishes))
        if agents not in (None, robots):
            raise InvalidPlanError(f"the run has {robots} agents, not {agents}")
        figures = shift_figures(run, accounts) | {"tasks_finished": tasks}
        for name, value in figures.items() if job else ():
            told = job and getattr(job.result, name)
            if not math.isclose(told or 0, value or 0, rel_tol=1e-6, abs_tol=1e-4):
                raise InvalidPlanError(f"{name} is {value}, and {RESULT_FILE} says {told}")
    except InvalidPlanError as fault:
        say(f"invalid: {fault}")
        return exit_codes.FAILURE
    if job and job.result.status != Status.SOLVED:
        warn(f"the run was cut short: {job.result.reason}")
    if stall := find_shift_stall(shift, run, accounts):
        warn(f"the run has {stall.description}")
    pace = f"in {run.seconds:,.0f} s, {figures['tasks_per_hour']:,.1f} an hour"
    say(f"valid for {robots} agent{'s' * (robots > 1)}: {tasks} task{'s' * (tasks != 1)} {pace}")
    return exit_codes.SUCCESS


def scene_of_folder(folder: Path) -> Scene:
    try:
        shift, run, accounts, job = _judge(folder)
    except InvalidPlanError as fault:
        raise InputError(f"the run in {folder} is invalid, and cannot be shown: {fault}") from None
    judged = shift, run, accounts
    title, status, reason = folder.name, Status.SOLVED, None
    if job:
        title, status, reason = job.info.name, job.result.status, job.result.reason
    return scene_of_shift(
        title, *judged, waits_by_place(*judged), status, reason, find_shift_stall(*judged)
    )
