"""Assigning the goals first, and planning afterwards."""

from collections.abc import Callable
from typing import NoReturn

from hmapp.problem.one_shot.assignments import GoalChoice
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context


def solve_by_assignment(
    solve: Callable[[Instance, Context], Plan], instance: Instance, context: Context
) -> Plan:
    """Solve for the cheapest assignment, and for the next whenever one proves to have no plan."""
    context.progress = lambda: "assigning goals"
    context.stats["assignments"] = 0
    for assignment in GoalChoice(instance, context.check).assignments():
        if not context.stats["assignments"]:
            context.prove("soc", assignment.cost)
        context.stats["assignments"] += 1
        try:
            return solve(instance.assigned(assignment.goals), context.for_part())
        except NoPlan as ending:
            if ending.status != Status.UNSOLVABLE:
                raise
    no_assignment_has_a_plan(context.stats["assignments"])


def no_assignment_has_a_plan(tried: int) -> NoReturn:
    """Raise the ending of a solve that has ruled out all of so many assignments."""
    if tried:
        raise NoPlan(Status.UNSOLVABLE, f"none of the {tried:,} assignments of goals has a plan")
    raise NoPlan(
        Status.UNSOLVABLE, "however the goals are shared out, some agent has no way to its own"
    )
