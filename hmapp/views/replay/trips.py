"""A one-shot plan in seconds as a scene."""

from dataclasses import replace

from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.trips import TimedPlan, Trips, as_run
from hmapp.problem.shifts.waits import find_waits
from hmapp.problem.status import Status
from hmapp.views.replay.executions import describe_execution
from hmapp.views.replay.scene import Scene
from hmapp.views.replay.shifts import scene_of_shift


def scene_of_trips(
    title: str, trips: Trips, plan: TimedPlan, accounts: Accounts, planned: TimedPlan | None = None
) -> Scene:
    """Show a valid plan, or with `planned` a valid execution of that."""
    run = as_run(trips, plan)
    waits = find_waits(trips.shift, run, accounts)
    remark = None
    if planned:
        remark = describe_execution(f"{planned.soc:,.1f} s", f"{planned.makespan:,.1f} s")
    scene = scene_of_shift(title, trips.shift, run, accounts, waits, Status.SOLVED, remark, None)
    return replace(scene, instance=trips.instance)


def scene_of_starts(title: str, trips: Trips, verdict: str, remark: str | None) -> Scene:
    """Show the starts and goals of a problem that has no plan."""
    instance = trips.instance
    nowhere = Plan(instance.starts[None])
    return Scene(title=title, instance=instance, plan=nowhere, verdict=verdict, remark=remark)
