"""A one-shot solve, as work for the runner. Each plan is validated, and refined if asked."""

import contextlib
from dataclasses import dataclass, field
from typing import Any, Protocol

from hmapp.errors import InvalidPlanError
from hmapp.problem.one_shot.instance import Instance, UnsupportedError
from hmapp.problem.one_shot.lower_bound import LowerBounds
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.one_shot.validator import validate
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.runner import OnProgress, Outcome, run
from hmapp.solvers.variants import Ability, check_variants, takes


class Solver(Protocol):
    def solve(self, instance: Instance, context: Context) -> Plan:
        """Return a plan or raise NoPlan, and call `context.check()` often."""


@dataclass(kw_only=True)
class Result(Outcome):
    plan: Plan | None = None  # only if solved
    cost_history: list[tuple[float, int]] = field(default_factory=list)  # seconds, sum of costs
    details: dict[str, Any] = field(default_factory=dict)
    objective: str = "soc"
    bounds: dict[str, int] = field(default_factory=dict)  # those that the solver proved

    @property
    def first_plan_seconds(self) -> float | None:
        return self.cost_history[0][0] if self.cost_history else None

    def proven_lower_bound(self, alone: LowerBounds) -> int | None:
        """The best bound on the objective, or None if there can be no plan."""
        if self.status == Status.UNSOLVABLE or not alone.all_have_a_way:
            return None
        return max(getattr(alone, self.objective), self.bounds.get(self.objective, 0))


def solve(
    instance: Instance,
    solver: Solver,
    settings: Settings | None = None,
    on_progress: OnProgress = None,
) -> Result:
    return run(Solving(instance, solver, settings or Settings()), on_progress)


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
    """What the solver minimises. A hierarchical one leaves that to its regional solver."""
    for part in ("hierarchy", "regional"):
        solver = getattr(solver, part, solver)
    return "makespan" if getattr(solver, "objective", None) == "makespan" else "soc"


class Solving:
    """The solver may hand in plans as it goes. The last valid one stands unless it then crashes."""

    def __init__(self, instance: Instance, solver: Solver, settings: Settings) -> None:
        self._instance = instance
        self._solver = solver
        self.context = Context(settings, keep=self._keep)
        self._latest_plan: Plan | None = None  # it may still be with the validator
        self._latest_seconds = 0.0
        self._valid_plan: Plan | None = None

    def perform(self) -> None:
        instance, context = self._instance, self.context
        check_variants(instance, self._solver, _objective(self._solver))
        if not instance.chooses_goals:
            instance.check_has_ways()
        _check_size(instance, self._solver, context)
        self._keep(plan := self._solve())
        if context.settings.refine:
            self._refine(plan)

    def _solve(self) -> Plan:
        instance, solver = self._instance, self._solver
        if instance.chooses_goals and not takes(solver, Ability.CHOICE_OF_GOALS):
            from hmapp.solvers.goals.by_assignment import solve_by_assignment  # few runs need it

            return solve_by_assignment(solver.solve, instance, self.context)
        return solver.solve(instance, self.context)

    def why_overdue(self) -> str | None:
        return self.context.why_overdue()

    def conclude(self, ending: Outcome) -> Result:
        if isinstance(ending.error, UnsupportedError):
            raise ending.error
        if ending.status == Status.INTERRUPTED and self._latest_plan:
            with contextlib.suppress(InvalidPlanError):  # Ctrl-C may have cut its validation short
                self._accept(self._latest_plan)
        # These are copies, since a solver that has been left behind may still write to its context.
        result = Result(
            **vars(ending),
            details=dict(self.context.details),
            cost_history=list(self.context.cost_history),
            bounds=dict(self.context.bounds),
            plan=None if ending.status == Status.ERROR else self._valid_plan,
            objective=_objective(self._solver),
        )
        if ending.status == Status.SOLVED:
            result.solve_seconds = self._latest_seconds  # without the last validation
        elif result.plan:
            result.stats["cut_short"] = ending.reason
            result.status, result.reason = Status.SOLVED, None
        return result

    def _keep(self, plan: Plan) -> None:
        self._latest_seconds = self.context.seconds()
        self._latest_plan = plan
        self._accept(plan)

    def _accept(self, plan: Plan) -> None:
        if plan is not self._valid_plan:
            validate(self._instance, plan)
            self.context.cost_history.append((self._latest_seconds, plan.soc))
            self._valid_plan = plan

    def _refine(self, plan: Plan) -> None:
        # Imported here because most runs never need these kernels.
        from hmapp.search.lns.refinement import refine_plan

        context = self.context
        began = self._latest_seconds
        context.deadline = min(context.deadline, began + context.settings.refine)
        context.stats["unrefined_soc"] = plan.soc
        instance = self._instance
        if instance.chooses_goals:  # agents keep their goals, so it proves nothing of the instance
            refined = refine_plan(instance.as_solved_by(plan), plan, context.for_part())
        else:
            prove = getattr(self._solver, "proof_search", lambda *_: None)(instance, context)
            refined = refine_plan(instance, plan, context, prove)
        self._keep(refined)
        context.stats["refine_seconds"] = self._latest_seconds - began
        context.stats["refine_gain"] = plan.soc - refined.soc
