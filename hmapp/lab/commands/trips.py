"""`validate` and `replay`, for the folder of a one-shot job with speed."""

from pathlib import Path

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.job_folders import JobFolder
from hmapp.formats.plans.trip_files import read_timed_execution, read_timed_plan, read_trips
from hmapp.formats.tasks import TIMELINE_FILE
from hmapp.lab.commands.executions import check_stored_costs, in_the_execution
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.records.titles import job_title
from hmapp.lab.terminal import say
from hmapp.problem.one_shot.instance import CLASSIC
from hmapp.problem.shifts.trips import TimedPlan, Trips, validate_timed_execution, validate_trips
from hmapp.views.replay.scene import Scene
from hmapp.views.replay.trips import scene_of_starts, scene_of_trips
from hmapp.wording import count_of


def _read_problem(folder: Path) -> Trips:
    return read_trips(folder, JobFolder(folder).instance(agents=None, variant=CLASSIC))


def validate_trips_folder(folder: Path, agents: int | None) -> None:
    """Say that the plan and any execution are valid, or raise InvalidPlanError."""
    trips = _read_problem(folder)
    robots = trips.instance.agents
    if not (folder / TIMELINE_FILE).exists():
        raise InputError(f"{folder} holds no plan: its job found none")
    if agents not in (None, robots):
        raise InvalidPlanError(f"the plan has {robots} agents, not {agents}")
    plan = read_timed_plan(folder / TIMELINE_FILE, trips)
    validate_trips(trips, plan)
    check_stored_costs(folder, soc=plan.soc, makespan=plan.makespan)
    costs = _describe_costs(plan)
    if executed := read_timed_execution(folder, trips):
        with in_the_execution():
            validate_timed_execution(trips, plan, executed)
        costs += f"; as executed, {_describe_costs(executed)}"
    check_stored_costs(
        folder,
        executed_soc=executed.soc if executed else None,
        executed_makespan=executed.makespan if executed else None,
    )
    say(f"valid for {count_of(robots, 'robot')}: {costs}")


def _describe_costs(plan: TimedPlan) -> str:
    return f"sum of costs {plan.soc:,.1f} s, makespan {plan.makespan:,.1f} s"


def scene_of_trips_folder(folder: Path, *, as_planned: bool) -> Scene:
    trips = _read_problem(folder)
    job = JobRecord.load(folder)
    title = job_title(job, trips.instance.agents)
    if not (folder / TIMELINE_FILE).exists():
        return scene_of_starts(title, trips, job.result.status, job.result.reason)
    try:
        plan = read_timed_plan(folder / TIMELINE_FILE, trips)
        accounts = validate_trips(trips, plan)
        if as_planned or not (executed := read_timed_execution(folder, trips)):
            return scene_of_trips(title, trips, plan, accounts)
        with in_the_execution():
            accounts = validate_timed_execution(trips, plan, executed)
    except InvalidPlanError as fault:
        raise InputError(f"the plan in {folder} is invalid, and cannot be shown: {fault}") from None
    return scene_of_trips(title, trips, executed, accounts, plan)
