"""What a proven lower bound says of a plan."""

import math

OBJECTIVE_NAMES = {"soc": "a sum of costs", "makespan": "a makespan"}


def proven_gap(cost: int | None, bound: int | None) -> float | None:
    """By what share the plan may cost more than the best."""
    return None if cost is None or bound is None else (cost - bound) / max(bound, 1)


def describe_gap(gap: float, objective: str) -> str:
    """Say how far from the best a plan may be. The share is rounded up, so that it stays true."""
    places = 2 if gap < 0.001 else 1
    percent = math.ceil(round(gap * 10 ** (2 + places), 9)) / 10**places
    words = f"proved within {percent:g}% of the best" if gap else "optimal"
    return words if objective == "soc" else f"{words} in {objective}"
