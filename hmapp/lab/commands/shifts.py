"""`validate` and `replay`, for the folder of a job with speed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.instances import read_map
from hmapp.formats.job_folders import solution_files
from hmapp.formats.plans.file_names import EXECUTED_IN_SECONDS, TRIPS_FILE
from hmapp.formats.plans.shift_files import read_shift
from hmapp.formats.tasks import SHIFT_FILE, TASK_TABLE_FILE, TIMELINE_FILE
from hmapp.lab.records.documents import RESULT_FILE, JobRecord
from hmapp.lab.records.titles import job_title
from hmapp.lab.terminal import say, warn
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.charging import battery_figures
from hmapp.problem.shifts.figures import find_shift_stall, shift_figures
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.validator import validate_shift
from hmapp.problem.shifts.waits import find_waits
from hmapp.problem.status import Status
from hmapp.views.replay.scene import Scene
from hmapp.views.replay.shifts import scene_of_shift
from hmapp.wording import count_of


def shift_folder(files: Sequence[Path]) -> Path | None:
    """Return the one folder that `files` name, if it holds a run with speed."""
    last = files[-1]
    is_in_such_a_folder = (last.parent / SHIFT_FILE).is_file()
    if is_in_such_a_folder and last.name in (SHIFT_FILE, TIMELINE_FILE, TASK_TABLE_FILE):
        raise InputError(f"{last} is one of several files of its run: give their folder alone")
    return last if len(files) == 1 and (last / SHIFT_FILE).is_file() else None


def trips_folder(files: Sequence[Path]) -> Path | None:
    """Return the one folder that `files` name, if it holds a one-shot job with speed."""
    last = files[-1]
    is_in_such_a_folder = (last.parent / TRIPS_FILE).is_file()
    if is_in_such_a_folder and last.name in (TRIPS_FILE, TIMELINE_FILE, EXECUTED_IN_SECONDS):
        raise InputError(f"{last} is one of several files of its plan: give their folder alone")
    return last if len(files) == 1 and (last / TRIPS_FILE).is_file() else None


def _read_and_validate(folder: Path) -> tuple[Shift, ShiftRun, Accounts, JobRecord | None]:
    job = JobRecord.load(folder) if (folder / RESULT_FILE).is_file() else None
    map = read_map(solution_files(folder)[0])
    shift, run = read_shift(folder, replace(map, name=(job and job.info.map_name) or map.name))
    return shift, run, validate_shift(shift, run), job


def validate_folder(folder: Path, agents: int | None) -> None:
    """Say that the run is valid and has the figures of its job, or raise InvalidPlanError."""
    shift, run, accounts, job = _read_and_validate(folder)
    robots = shift.instance.agents
    if agents not in (None, robots):
        raise InvalidPlanError(f"the run has {robots} agents, not {agents}")
    tasks = sum(map(math.isfinite, accounts.finishes))
    figures = shift_figures(run, accounts) | {"tasks_finished": tasks}
    if job:
        for name, value in figures.items():
            stored = getattr(job.result, name)
            if not math.isclose(stored or 0, value or 0, rel_tol=1e-6, abs_tol=1e-4):
                raise InvalidPlanError(f"{name} is {value}, and {RESULT_FILE} says {stored}")
        _check_battery_figures(shift, run, accounts, job)
        if not job.result.status.has_figures:
            warn(f"the run was cut short: {job.result.reason}")
    if stall := find_shift_stall(shift, run, accounts):
        warn(f"the run has {stall.description}")
    pace = f"in {run.seconds:,.0f} s, {figures['tasks_per_hour']:,.1f} an hour"
    say(f"valid for {count_of(robots, 'agent')}: {count_of(tasks, 'task')} {pace}")


def _check_battery_figures(shift: Shift, run: ShiftRun, accounts: Accounts, job: JobRecord) -> None:
    figures = battery_figures(shift, run, accounts.levels) if accounts.levels else {}
    for name, value in figures.items():
        stored = job.result.stats.get(name, math.nan)
        if not (isinstance(value, str) or math.isclose(stored, value, abs_tol=1e-4)):
            raise InvalidPlanError(f"{name} is {value}, and {RESULT_FILE} says {stored}")


def scene_of_folder(folder: Path) -> Scene:
    try:
        shift, run, accounts, job = _read_and_validate(folder)
    except InvalidPlanError as fault:
        raise InputError(f"the run in {folder} is invalid, and cannot be shown: {fault}") from None
    title, status, reason = folder.name, Status.SOLVED, None
    if job:
        title = job_title(job, shift.instance.agents)
        status, reason = job.result.status, job.result.reason
    waits = find_waits(shift, run, accounts)
    stall = find_shift_stall(shift, run, accounts)
    return scene_of_shift(title, shift, run, accounts, waits, status, reason, stall)
