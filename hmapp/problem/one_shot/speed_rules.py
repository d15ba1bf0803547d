"""Which one-shot problems can have a speed."""

from hmapp.errors import InputError
from hmapp.problem.one_shot.instance import LEAVE


def check_speed_rules(at_goal: str, *, chooses_goals: bool) -> None:
    if at_goal == LEAVE:
        fault = "robots with a speed stay on their goals"
        raise InputError(f"speed cannot go with at_goal=leave: {fault}")
    if chooses_goals:
        fault = "each robot with a speed needs one goal of its own"
        raise InputError(f"speed cannot go with goals=anonymous, or with sets of goals: {fault}")
