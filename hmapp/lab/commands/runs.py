"""`validate` and `replay`, where their files are those of a lifelong run."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.instances import open_source
from hmapp.formats.json_files import find_keys
from hmapp.formats.plans.league_outputs import read_output
from hmapp.formats.plans.runs import read_run
from hmapp.formats.tasks.league_problems import LeagueProblem
from hmapp.lab import exit_codes
from hmapp.lab.records.documents import RESULT_FILE, JobRecord
from hmapp.lab.records.job_files import (
    LEAGUE_FILE,
    LEAGUE_PROBLEM_FILE,
    RUN_FILE,
    holds_lifelong_job,
    solution_files,
)
from hmapp.lab.terminal import say, warn
from hmapp.problem.lifelong.instance import LifelongInstance, Run
from hmapp.problem.lifelong.stalls import find_stall
from hmapp.problem.lifelong.validator import Tally, validate_run
from hmapp.problem.status import Status
from hmapp.views.replay.runs import scene_of_run
from hmapp.views.replay.scene import INVALID, Scene, Trouble

_SURE_DELAYS = 15  # where so many are expected, it is no chance that there are none


def run_files(files: Sequence[Path]) -> tuple[Path, Path] | None:
    """The problem or the map, and the run. None if the files are not of that kind."""
    match files:
        case [folder] if holds_lifelong_job(folder):
            if (folder / LEAGUE_FILE).is_file():
                return folder / LEAGUE_PROBLEM_FILE, folder / LEAGUE_FILE
            return solution_files(folder)[0], folder / RUN_FILE
        case [first, _] if first.suffix.lower() == ".zip" and find_keys(first, "actualPaths"):
            raise InputError(f"{first} is an output: give the problem first")
        case [first, second] if first.is_file():
            if isinstance(open_source(first), LeagueProblem):
                return first, second
            keys = find_keys(second, "actualPaths", "tasks_finished", "paths")
            if "actualPaths" in keys:
                raise InputError(f"{second} is a League output: give its problem, not {first}")
            if "tasks_finished" in keys and "paths" in keys:
                return first, second
    return None


def _read(first: Path, second: Path, agents: int | None = None) -> tuple[LifelongInstance, Run]:
    if isinstance(source := open_source(first), LeagueProblem):
        if source.unknown_rules and second.name != LEAGUE_FILE:  # hmapp 0.3 has run such problems
            raise InputError(source.unknown_rules)
        instance, run, is_proper = read_output(second, source, agents)
        if source.has_ticks and not instance.ticks and second.name != LEAGUE_FILE:
            raise InputError(f"{second} is an output of 2024, and {first} is a problem of 2026")
        if not is_proper:
            warn(f"{second} does not keep to the League's rules for {first}, but to hmapp 0.3's")
        return instance, run
    instance, run = read_run(second, source.map())
    if agents not in (None, instance.agents):
        raise InvalidPlanError(f"the run has {instance.agents} agents, not {agents}")
    return instance, run


def validate_files(first: Path, second: Path, agents: int | None) -> int:
    try:
        instance, run = _read(first, second, agents)
        tally = validate_run(instance, run)
    except InvalidPlanError as fault:
        say(f"invalid: {fault}")
        return exit_codes.FAILURE
    options = _options_of_job(second)
    rate = instance.delays.rate if instance.delays else options.get("delays.rate", 0)
    if rate * run.steps * instance.agents > _SURE_DELAYS and (
        run.delays is None or not len(run.delays)
    ):
        warn(f"{second} lists no delays, though its robots were to be late")
    if run.steps < (wanted := run.steps_wanted or int(options.get("steps", 0))):
        warn(f"the run was cut short: it has {run.steps} of its {wanted} steps")
    if stall := find_stall(instance, run, tally):
        warn(f"the run has {stall.description}")
    tasks, fleet = len(tally.finishes), f"{instance.agents} agent{'s' * (instance.agents > 1)}"
    step = "tick" if instance.ticks else "step"
    if run.has_schedule:
        pace = f"{tasks / max(run.steps, 1):.3f} a {step}"
        say(f"valid for {fleet}: {tasks} task{'s' * (tasks != 1)} in {run.steps} {step}s, {pace}")
    else:
        say(f"valid moves for {fleet} in {run.steps} {step}s. {_unchecked(run)}")
    return exit_codes.SUCCESS


def _unchecked(run: Run) -> str:
    return f"It has no actualSchedule, so its {run.tasks_finished} tasks cannot be checked or shown"


def _options_of_job(run_file: Path) -> dict[str, Any]:
    """Empty if the file is no job's."""
    if run_file.name in (RUN_FILE, LEAGUE_FILE):
        with contextlib.suppress(InputError):
            return JobRecord.load(run_file.parent).info.parameters
    return {}


def scene_of_run_files(first: Path, second: Path, folder: Path) -> Scene:
    """With the name and the status of the job, if `folder` is one's."""
    try:
        instance, run = _read(first, second)
    except InvalidPlanError as mismatch:
        raise InputError(f"{second}: {mismatch}") from None
    title, status, reason, tally = second.name, Status.SOLVED, None, Tally()
    if (folder / RESULT_FILE).is_file():
        job = JobRecord.load(folder)
        title, status, reason = job.info.name, job.result.status, job.result.reason
        instance = replace(instance, map=replace(instance.map, name=job.info.map_name or ""))
    try:
        validate_run(instance, run, tally)
    except InvalidPlanError as fault:
        trouble = Trouble(timestep=fault.timestep, agents=list(fault.agents))
        return scene_of_run(title, instance, run, tally, INVALID, str(fault), trouble)
    reason = reason if run.has_schedule else f"{_unchecked(run)}."
    stall = find_stall(instance, run, tally)
    return scene_of_run(title, instance, run, tally, status, reason, stall=stall)
