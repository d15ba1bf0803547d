"""Which solvers honour which variants of the one-shot problem.

A solver lists its variants in a class attribute `takes`. Without one, it takes none of them.
"""

from hmapp.problem.one_shot.instance import Instance, UnsupportedError

TURNING = "motion=turning"
# The solver is given the cheapest assignment of goals, and the next if that proves to have no plan.
ASSIGNED_GOALS = "assigned goals"
CHOICE_OF_GOALS = "a choice of goals"  # the solver is given the instance as it is

_TAKE_TURNING = "hmapp_plus, hmapp, cbs, ecbs, eecbs, lacam, lns, castar, pibt and pbs"
_TAKE_GOALS = "hmapp_plus, hmapp, cbs, lacam, lns, castar, pibt and pbs"


def takes(solver: object, variant: str) -> bool:
    return variant in getattr(solver, "takes", ())


def check_variants(instance: Instance, solver: object, objective: str) -> None:
    """Refuse an instance that the solver cannot honour, and name the solvers that can."""
    if instance.turning and not takes(solver, TURNING):
        raise UnsupportedError(f"this solver cannot honour {TURNING}: choose from {_TAKE_TURNING}")
    if instance.chooses_goals and not takes(solver, CHOICE_OF_GOALS):
        variant = "goals=anonymous" if instance.anonymous else "sets of possible goals"
        if objective != "soc":
            fault = f"cannot honour {variant} with objective={objective}"
            advice = "choose cbs" + ", or hmapp_plus" * suits_flow(instance)
            raise UnsupportedError(f"this solver {fault}: {advice}")
        if not takes(solver, ASSIGNED_GOALS):
            advice = f"choose from {_TAKE_GOALS}"
            raise UnsupportedError(f"this solver cannot honour {variant}: {advice}")


def suits_flow(instance: Instance) -> bool:
    """Whether the agents are all alike and stay on the map, so that a flow can stand for them."""
    all_need_goals = all(len(own) for own in instance.goal_sets or ())
    return instance.anonymous and all_need_goals and not (instance.turning or instance.leaves)
