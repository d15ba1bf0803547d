"""Which solvers honour which variants of the one-shot problem.

A solver lists its abilities in a class attribute `takes`. Without one, it takes none of them.
"""

from enum import Enum, auto

from hmapp.problem.one_shot.instance import Instance, UnsupportedError

_TAKE_TURNING = "hmapp_plus, hmapp, cbs, ecbs, eecbs, lacam, lns, castar, pibt and pbs"
_TAKE_GOALS = "hmapp_plus, hmapp, cbs, lacam, lns, castar, pibt and pbs"


class Ability(Enum):
    TURNING = auto()
    # It is given the cheapest assignment of goals, and the next if that proves to have no plan.
    ASSIGNED_GOALS = auto()
    CHOICE_OF_GOALS = auto()  # it is given the instance as it is


def takes(solver: object, ability: Ability) -> bool:
    return ability in getattr(solver, "takes", ())


def check_variants(instance: Instance, solver: object, objective: str) -> None:
    """Refuse an instance that the solver cannot honour, and name the solvers that can."""
    if instance.turning and not takes(solver, Ability.TURNING):
        raise UnsupportedError(
            f"this solver cannot honour motion=turning: choose from {_TAKE_TURNING}"
        )
    if instance.chooses_goals and not takes(solver, Ability.CHOICE_OF_GOALS):
        variant = "goals=anonymous" if instance.anonymous else "sets of possible goals"
        if objective != "soc":
            fault = f"cannot honour {variant} with objective={objective}"
            advice = "choose cbs" + ", or hmapp_plus" * suits_flow(instance)
            raise UnsupportedError(f"this solver {fault}: {advice}")
        if not takes(solver, Ability.ASSIGNED_GOALS):
            advice = f"choose from {_TAKE_GOALS}"
            raise UnsupportedError(f"this solver cannot honour {variant}: {advice}")


def suits_flow(instance: Instance) -> bool:
    """Whether its variant does, and no agent may end just anywhere."""
    return instance.variant.suits_flow and all(len(own) for own in instance.goal_sets or ())
