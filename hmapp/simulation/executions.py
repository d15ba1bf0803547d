"""The execution of a one-shot plan with delays, as work for the runner. It is validated."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from hmapp.fleet.one_shot.site import Site
from hmapp.fleet.one_shot.step_execution import execute_steps
from hmapp.fleet.one_shot.timed_execution import execute_trips
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.one_shot.executions import Execution, validate_execution
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.shifts.trips import validate_timed_execution
from hmapp.problem.status import Status
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.runner import Outcome, run
from hmapp.simulation.trips import ValidPlan

Record = TypeVar("Record")


@dataclass(kw_only=True)
class Executed(Outcome, Generic[Record]):
    record: Record | None  # only if it came to its end


def executed_in_steps(
    instance: Instance, plan: Plan, delays: RandomDelays, settings: Settings
) -> Executed[Execution]:
    def execute(context: Context) -> Execution:
        execution = execute_steps(instance, plan, delays, context)
        validate_execution(instance, plan, execution)
        return execution

    return run(_Executing(execute, settings))


def executed_in_seconds(
    site: Site, planned: ValidPlan, delays: RandomDelays, settings: Settings
) -> Executed[ValidPlan]:
    def execute(context: Context) -> ValidPlan:
        assert planned.routes
        executed = execute_trips(site, planned.routes, delays, context)
        return ValidPlan(executed, validate_timed_execution(site.trips, planned.plan, executed))

    return run(_Executing(execute, settings))


class _Executing(Generic[Record]):
    """It may take the usual time limit even if the solver's was shorter."""

    def __init__(self, execute: Callable[[Context], Record], settings: Settings) -> None:
        self.context = Context(settings)
        self.context.deadline = max(settings.time_limit, Settings.time_limit)
        self._execute = execute
        self._record: Record | None = None

    def perform(self) -> None:
        self._record = self._execute(self.context)

    def why_overdue(self) -> str | None:
        return None

    def conclude(self, ending: Outcome) -> Executed[Record]:
        if ending.status == Status.TIMEOUT:
            ending.reason = f"it was not over after {self.context.deadline:g} s of computing"
        if ending.status != Status.SOLVED:
            cause = ending.error or ending.reason
            ending.reason = f"a plan was found, but its execution with delays failed: {cause}"
        record = self._record if ending.status == Status.SOLVED else None
        return Executed(**vars(ending), record=record)
