"""What a one-shot solve refuses before it loads anything, and which solver is the default."""

from hmapp.errors import InputError
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.one_shot.instance import Variant

_SOLVER_WITH_SPEED = "hmapp_plus"


def solver_in_place_of_hmapp(variant: Variant, objective: object, *, has_speed: bool) -> str | None:
    """Return the default solver of a problem that `hmapp` would refuse, or else None."""
    if has_speed:
        return _SOLVER_WITH_SPEED
    if variant.anonymous and objective == "makespan":
        return "hmapp_plus" if variant.suits_flow else "cbs"
    return None


def check_takes_speed(solver: object, name: str) -> None:
    from hmapp.solvers.hmapp_plus import HmappPlus  # other solvers start sooner without

    if not isinstance(solver, HmappPlus):
        advice = f"only solver={_SOLVER_WITH_SPEED} plans a one-shot problem in seconds"
        raise InputError(f"solver={name} cannot honour speed: {advice}")


def check_delays_end(delays: RandomDelays) -> None:
    if delays.rate == 1:
        raise InputError("with delays.rate=1 every agent is always late, and so none would arrive")
