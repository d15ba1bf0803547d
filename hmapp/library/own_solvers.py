"""Wrapping a user's own one-shot solver, which has `find_paths`, so that the runner takes it."""

import contextvars
from collections import defaultdict
from collections.abc import MutableMapping
from typing import Any

import numpy as np

from hmapp.errors import InputError, InvalidPlanError, NoPlanError
from hmapp.library.instances import Instance
from hmapp.library.paths import Paths, as_plan
from hmapp.problem.one_shot import instance as inner
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.one_shot.validator import validate
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.solvers.variants import Ability

# So that a solve which the user's code starts in turn keeps within the limits of this one.
enclosing_solve = contextvars.ContextVar[Context | None]("enclosing_solve", default=None)


class SolveContext:
    """What `find_paths` is given besides the instance."""

    def __init__(self, instance: inner.Instance, context: Context, objective: str) -> None:
        self._instance = instance
        self._context = context
        self._objective = objective
        self._best: Plan | None = None

    @property
    def stats(self) -> MutableMapping[str, Any]:
        """Counts of your own, which are kept however the solve ends. Each starts at 0."""
        return self._context.stats

    @property
    def threads(self) -> int:
        return self._context.settings.threads

    def random(self, purpose: str) -> np.random.Generator:
        """A generator that follows from the seed. One purpose gives the same one each time."""
        return self._context.random(purpose)

    def check(self) -> None:
        """Call it often: it ends the solve at the time limit and on Ctrl-C."""
        self._context.check()

    def time_left(self) -> float:
        """Return the seconds until the time limit."""
        return self._context.time_left()

    def offer(self, paths: Paths) -> None:
        """Hand in a plan, and go on. The cheapest one stands, also when time runs out."""
        if reason := self._context.why_overdue():
            raise NoPlan(Status.TIMEOUT, reason)
        try:
            plan = as_plan(self._instance, paths)
        except InputError as error:
            raise InvalidPlanError(str(error)) from None
        if self._best and self._cost(plan) >= self._cost(self._best):
            validate(self._instance, plan)
        else:
            self._context.keep(plan)  # which validates it
            self._best = plan

    def _cost(self, plan: Plan) -> tuple[int, int]:
        return getattr(plan, self._objective), plan.soc


class OwnSolver:
    # It sees these variants in the instance, and the validator judges its plan.
    takes = (Ability.TURNING, Ability.CHOICE_OF_GOALS)

    def __init__(self, own: Any) -> None:
        self._own = own
        self.objective = objective_of(own)

    def solve(self, instance: inner.Instance, context: Context) -> Plan:
        context.stats = defaultdict(int, context.stats)
        public = SolveContext(instance, context, self.objective)
        context.progress = lambda: (
            f"sum of costs {public._best.soc:,} so far" if public._best else "searching"
        )
        enclosing_solve.set(context)  # each solve has a thread of its own
        fault = f"{type(self._own).__name__}.find_paths returned None"
        try:
            with context.in_users_code():
                paths = self._own.find_paths(Instance._wrapping(instance), public)
                if paths is not None:
                    public.offer(paths)
        except NoPlan as ending:
            if not (public._best and ending.status == Status.TIMEOUT):
                raise
        except NoPlanError as error:  # it asked for the paths of one of our solvers
            fault = f"the solver that it called says: {error}"
        if public._best:
            return public._best
        if not public.time_left():
            raise NoPlan(Status.TIMEOUT, context.settings.timeout_reason)
        raise NoPlan(Status.FAILED, fault)


def objective_of(own: Any) -> str:
    """Return what the user's solver minimises, which its attribute `objective` may say."""
    return "makespan" if getattr(own, "objective", None) == "makespan" else "soc"
