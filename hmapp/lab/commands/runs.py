"""`validate` and `replay`, where their files are those of a lifelong run."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.instances import open_source
from hmapp.formats.job_folders import solution_files
from hmapp.formats.json_files import find_keys
from hmapp.formats.plans.league_outputs import read_output
from hmapp.formats.plans.runs import read_run
from hmapp.formats.tasks.league_problems import LeagueProblem
from hmapp.lab.records.documents import RESULT_FILE, JobRecord
from hmapp.lab.records.job_files import (
    LEAGUE_FILE,
    LEAGUE_PROBLEM_FILE,
    RUN_FILE,
    holds_lifelong_job,
)
from hmapp.lab.records.titles import job_title
from hmapp.lab.terminal import say, warn
from hmapp.lifelong.options import TURNING
from hmapp.problem.lifelong.instance import LifelongInstance, Run
from hmapp.problem.lifelong.stalls import find_stall
from hmapp.problem.lifelong.validator import Tally, validate_run
from hmapp.problem.status import Status
from hmapp.views.replay.runs import scene_of_run
from hmapp.views.replay.scene import INVALID, Scene, Trouble
from hmapp.wording import count_of

_SURE_DELAYS = 15  # where so many are expected, it is no chance that there are none


def run_files(files: Sequence[Path]) -> tuple[Path, Path] | None:
    """Return the file of the League problem or the map, and that of the run.

    Returns None if `files` are not those of a lifelong run.
    """
    match files:
        case [folder] if holds_lifelong_job(folder):
            if (folder / LEAGUE_FILE).is_file():
                return folder / LEAGUE_PROBLEM_FILE, folder / LEAGUE_FILE
            return solution_files(folder)[0], folder / RUN_FILE
        case [problem, _] if problem.suffix.lower() == ".zip" and find_keys(problem, "actualPaths"):
            raise InputError(f"{problem} is an output: give the problem first")
        case [problem, output] if problem.is_file():
            if isinstance(open_source(problem), LeagueProblem):
                return problem, output
            keys = find_keys(output, "actualPaths", "tasks_finished", "paths")
            if "actualPaths" in keys:
                raise InputError(f"{output} is a League output: give its problem, not {problem}")
            if "tasks_finished" in keys and "paths" in keys:
                return problem, output
    return None


def _read(problem: Path, output: Path, agents: int | None = None) -> tuple[LifelongInstance, Run]:
    if isinstance(source := open_source(problem), LeagueProblem):
        # hmapp 0.3 ran such problems by rules of its own, and its outputs can still be judged.
        if source.unknown_rules and output.name != LEAGUE_FILE:
            raise InputError(source.unknown_rules)
        instance, run, is_proper = read_output(output, source, agents)
        if source.has_ticks and not instance.ticks and output.name != LEAGUE_FILE:
            raise InputError(f"{output} is an output of 2024, and {problem} is a problem of 2026")
        if not is_proper:
            warn(f"{output} does not keep to the League's rules for {problem}, but to hmapp 0.3's")
        return instance, run
    instance, run = read_run(output, source.map())
    if _options_of_job(output).get("motion") == TURNING and not instance.turning:
        raise InvalidPlanError(f"the run has no headings, but its job has motion={TURNING}")
    if agents not in (None, instance.agents):
        raise InvalidPlanError(f"the run has {instance.agents} agents, not {agents}")
    return instance, run


def validate_files(problem: Path, output: Path, agents: int | None) -> None:
    """Say that the run is valid, with warnings of what is odd, or raise InvalidPlanError."""
    instance, run = _read(problem, output, agents)
    tally = validate_run(instance, run)
    options = _options_of_job(output)
    rate = instance.delays.rate if instance.delays else options.get("delays.rate", 0)
    has_delays = run.delays is not None and len(run.delays) > 0
    if rate * run.steps * instance.agents > _SURE_DELAYS and not has_delays:
        warn(f"{output} lists no delays, though its robots were to be late")
    if run.steps < (wanted := run.steps_wanted or int(options.get("steps", 0))):
        warn(f"the run was cut short: it has {run.steps} of its {wanted} steps")
    if stall := find_stall(instance, run, tally):
        warn(f"the run has {stall.description}")
    fleet = count_of(instance.agents, "agent")
    step = "tick" if instance.ticks else "step"
    if run.has_schedule:
        tasks = len(tally.finishes)
        pace = f"{tasks / max(run.steps, 1):.3f} a {step}"
        say(f"valid for {fleet}: {count_of(tasks, 'task')} in {run.steps} {step}s, {pace}")
    else:
        say(f"valid moves for {fleet} in {run.steps} {step}s. {_unchecked(run)}")


def _unchecked(run: Run) -> str:
    return f"It has no actualSchedule, so its {run.tasks_finished} tasks cannot be checked or shown"


def _options_of_job(run_file: Path) -> dict[str, Any]:
    """Return the options of the job that wrote the file, or none if it is no job's."""
    if run_file.name in (RUN_FILE, LEAGUE_FILE):
        with contextlib.suppress(InputError):
            return JobRecord.load(run_file.parent).info.parameters
    return {}


def scene_of_run_files(problem: Path, output: Path, folder: Path) -> Scene:
    """Return the run's scene, with the job's name and status if `folder` is a job's."""
    try:
        instance, run = _read(problem, output)
    except InvalidPlanError as mismatch:
        raise InputError(f"{output}: {mismatch}") from None
    title, status, reason = output.name, Status.SOLVED, None
    if (folder / RESULT_FILE).is_file():
        job = JobRecord.load(folder)
        title = job_title(job, instance.agents)
        status, reason = job.result.status, job.result.reason
        instance = replace(instance, map=replace(instance.map, name=job.info.map_name or ""))
    tally = Tally()  # it keeps what was counted before a fault
    try:
        validate_run(instance, run, tally)
    except InvalidPlanError as fault:
        trouble = Trouble(timestep=fault.timestep, agents=list(fault.agents))
        return scene_of_run(title, instance, run, tally, INVALID, str(fault), trouble)
    reason = reason if run.has_schedule else f"{_unchecked(run)}."
    stall = find_stall(instance, run, tally)
    return scene_of_run(title, instance, run, tally, status, reason, stall=stall)
