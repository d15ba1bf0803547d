"""Running any solver: the time limit, Ctrl-C, progress, validation and refinement."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import psutil

from hmapp.errors import InvalidPlanError, LimitError
from hmapp.jit.arrays import Ints
from hmapp.jit.watch import compile_watch
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.instance import Instance, UnsupportedError
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.one_shot.validator import validate
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.stop_signal import INTERRUPTED, RUNNING, TIME_UP

SOLVER_THREAD = "hmapp solver"  # the program does not wait for threads whose names begin so

_POLL_SECONDS = 0.01
GRACE_SECONDS = 0.5  # after Ctrl-C, for a solver to stop by itself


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
    """Solve in a thread of its own, while this one watches the clock and Ctrl-C for the kernels."""
    attempt = _Attempt(instance, solver, Context(settings or Settings()))
    compile_watch.cancelled = False
    try:
        threading.Thread(target=attempt.run, name=SOLVER_THREAD, daemon=True).start()
        attempt.supervise(on_progress)
    except KeyboardInterrupt:
        return attempt.interrupt()
    except BaseException:  # from a signal handler or the callback: leave no search running
        attempt.interrupt()
        raise
    if isinstance(attempt.result.error, UnsupportedError):
        raise attempt.result.error
    return attempt.result


def refusal(instance: Instance, solver: Solver, settings: Settings) -> str | None:
    """Why the solver cannot hold the instance, if its optional `check_size` can tell at once."""
    try:
        _check_size(instance, solver, Context(settings))
    except NoPlan as ending:
        return str(ending)
    return None


def ending_of(error: BaseException) -> tuple[Status, str, BaseException | None]:
    """The status and the reason; and the error again, if it is the solver's fault."""
    if isinstance(error, NoPlan):
        return error.status, str(error), None
    if isinstance(error, KeyboardInterrupt):
        return Status.INTERRUPTED, "stopped by Ctrl-C", None
    if isinstance(error, LimitError):
        return Status.FAILED, str(error), None
    if isinstance(error, MemoryError):
        advice = "try a lower search.memory_gb"
        return Status.FAILED, f"the system refused memory ({error}): {advice}", None
    invalid = isinstance(error, InvalidPlanError)
    what = "gave an invalid plan" if invalid else f"crashed: {type(error).__name__}"
    return Status.ERROR, f"the solver {what}: {error}", error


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
        self._done = threading.Event()
        context.keep = self._keep
        self.result = Result(
            stats=context.stats,
            details=context.details,
            cost_history=context.cost_history,
            objective=_objective(solver),
            bounds=context.bounds,
        )

    def run(self) -> None:
        result, context = self.result, self._context
        try:
            if stranded := self._instance.stranded_agents():
                task = self._instance.describe_task(stranded[0])
                cause = "walls leave" if isinstance(self._instance.map, Grid) else "the edges leave"
                raise NoPlan(Status.UNSOLVABLE, f"{cause} no way for {task}")
            _check_size(self._instance, self._solver, context)
            plan = self._solver.solve(self._instance, context)
            self._keep(plan)
            if context.settings.refine:
                self._refine(plan)
        except (Exception, KeyboardInterrupt) as error:  # the latter from a cancelled compile
            status, reason, result.error = ending_of(error)
            if result.error:
                result.plan = None
            self._give_up(status, reason)
        finally:
            # These hold the solver's workspaces, and this attempt in a cycle.
            context.progress, context.keep, context.shared = str, id, {}
            compile_watch.cancelled = False
            self._done.set()

    def _keep(self, plan: Plan) -> None:
        result, seconds = self.result, self._context.seconds()
        if plan is not result.plan:
            validate(self._instance, plan)
            result.status, result.plan = Status.SOLVED, plan
            result.first_plan_seconds = result.first_plan_seconds or seconds
            result.cost_history.append((seconds, plan.soc))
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

    def _give_up(self, status: Status, reason: str) -> None:
        result = self.result
        result.solve_seconds = self._context.seconds()
        if result.plan is None:
            result.status, result.reason = status, reason
        else:
            result.stats["cut_short"] = reason

    def supervise(self, on_progress: Callable[[str], None] | None) -> None:
        context, result, process = self._context, self.result, psutil.Process()
        finished = False
        while not finished:
            finished = self._done.wait(_POLL_SECONDS)
            result.peak_memory_mb = max(result.peak_memory_mb, process.memory_info().rss / 2**20)
            if context.seconds() >= context.deadline and context.signal.stop == RUNNING:
                context.signal.stop = TIME_UP
            if on_progress and not finished:
                on_progress(f"{context.seconds():.0f} s, {context.progress() or 'preparing'}")

    def interrupt(self) -> Result:
        """Stop the solver. One that is deep in the compiler, or never checks, is left behind."""
        result, given_up = self.result, time.monotonic() + GRACE_SECONDS
        result.interrupted, compile_watch.cancelled = True, not self._done.is_set()
        while time.monotonic() < given_up:
            self._context.signal.stop = INTERRUPTED
            if self._done.wait(_POLL_SECONDS):
                compile_watch.cancelled = False
                return result
        self._give_up(Status.INTERRUPTED, "stopped by Ctrl-C")
        return replace(
            result,
            stats=dict(result.stats),
            details=dict(result.details),
            cost_history=list(result.cost_history),
        )
