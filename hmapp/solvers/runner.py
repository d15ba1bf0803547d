"""Running any solver: within its limits, with each plan validated, and refined if asked."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from hmapp.jit.arrays import Ints
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.instance import Instance, UnsupportedError
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.one_shot.validator import validate
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.supervisor import supervise


class Solver(Protocol):
    def solve(self, instance: Instance, context: Context) -> Plan:
        """Return a plan or raise NoPlan, and call `context.check()` often."""


@dataclass(kw_only=True)
class Result:
    status: Status = Status.ERROR
    reason: str | None = None
    plan: Plan | None = None  # only if solved
    interrupted: bool = False  # by Ctrl-C, which during refinement still leaves a plan
    solve_seconds: float = 0.0
    first_plan_seconds: float | None = None
    peak_memory_mb: float = 0.0  # the whole process's resident size, sampled while solving
    cost_history: list[tuple[float, int]] = field(default_factory=list)  # seconds, sum of costs
    stats: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    objective: str = "soc"
    bounds: dict[str, int] = field(default_factory=dict)  # those that the solver proved
    error: BaseException | None = None  # if the solver crashed, or its plan was invalid

    def proven_lower_bound(self, shortest: Ints) -> int | None:
        """On the objective, given each agent's shortest distance. None if there can be no plan."""
        if self.status == Status.UNSOLVABLE or shortest.min() < 0:
            return None
        alone = shortest.max() if self.objective == "makespan" else shortest.sum()
        return max(int(alone), self.bounds.get(self.objective, 0))


def solve(
    instance: Instance,
    solver: Solver,
    settings: Settings | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Result:
    context = Context(settings or Settings())
    attempt = _Attempt(instance, solver, context)
    ending = supervise(attempt.run, context, on_progress, context.why_overdue)
    if isinstance(ending.error, UnsupportedError):
        raise ending.error
    # Copies, since a solver that has been left behind may still write to its context.
    result = replace(
        attempt.result,
        stats=dict(context.stats),
        details=dict(context.details),
        cost_history=list(context.cost_history),
        bounds=dict(context.bounds),
        interrupted=ending.interrupted,
        peak_memory_mb=ending.peak_memory_mb,
        error=ending.error,
    )
    if ending.reason is not None:
        result.solve_seconds = context.seconds()
        if result.plan and ending.status != Status.ERROR:
            result.stats["cut_short"] = ending.reason
        else:
            result.status, result.reason, result.plan = ending.status, ending.reason, None
    return result


def refusal(instance: Instance, solver: Solver, settings: Settings) -> str | None:
    """Why the solver cannot hold the instance, if its optional `check_size` can tell at once."""
    try:
        _check_size(instance, solver, Context(settings))
    except NoPlan as ending:
        return str(ending)
    return None


def _check_size(instance: Instance, solver: Solver, context: Context) -> None:
    if hasattr(solver, "check_size"):
        solver.check_size(instance, context)


def _objective(solver: object) -> str:
    for part in ("hierarchy", "regional"):
        solver = getattr(solver, part, solver)
    return "makespan" if getattr(solver, "objective", None) == "makespan" else "soc"


class _Attempt:
    def __init__(self, instance: Instance, solver: Solver, context: Context) -> None:
        self._instance, self._solver, self._context = instance, solver, context
        self.result, context.keep = Result(objective=_objective(solver)), self._keep

    def run(self) -> None:
        instance, context = self._instance, self._context
        if stranded := instance.stranded_agents():
            cause = "walls leave" if isinstance(instance.map, Grid) else "the edges leave"
            task = instance.describe_task(stranded[0])
            raise NoPlan(Status.UNSOLVABLE, f"{cause} no way for {task}")
        _check_size(instance, self._solver, context)
        self._keep(plan := self._solver.solve(instance, context))
        if context.settings.refine:
            self._refine(plan)

    def _keep(self, plan: Plan) -> None:
        result, seconds = self.result, self._context.seconds()
        if plan is not result.plan:
            validate(self._instance, plan)
            result.status, result.plan = Status.SOLVED, plan
            result.first_plan_seconds = result.first_plan_seconds or seconds
            self._context.cost_history.append((seconds, plan.soc))
        result.solve_seconds = seconds

    def _refine(self, plan: Plan) -> None:
        # Imported here because most runs never need these kernels.
        from hmapp.search.lns.refinement import refine_plan

        context, result = self._context, self.result
        began = result.solve_seconds
        context.deadline = min(context.deadline, began + context.settings.refine)
        context.stats["unrefined_soc"] = plan.soc
        prove = getattr(self._solver, "proof_search", lambda *_: None)(self._instance, context)
        refined = refine_plan(self._instance, plan, context, prove)
        self._keep(refined)
        context.stats.update(
            refine_seconds=result.solve_seconds - began, refine_gain=plan.soc - refined.soc
        )
