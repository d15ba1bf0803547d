"""What a one-shot solve refuses before it loads anything, and which solver takes the most."""

from hmapp.errors import InputError
from hmapp.problem.lifelong.delays import RandomDelays

ALL_ROUND_SOLVER = "hmapp_plus"


def needs_all_round_solver(*, has_speed: bool, anonymous: bool, objective: object) -> bool:
    """Whether the default solver would refuse the problem, so that this one is the default."""
    return has_speed or (anonymous and objective == "makespan")


def check_takes_speed(solver: object, name: str) -> None:
    from hmapp.solvers.hmapp_plus import HmappPlus  # other solvers start sooner without

    if not isinstance(solver, HmappPlus):
        advice = f"only solver={ALL_ROUND_SOLVER} plans a one-shot problem in seconds"
        raise InputError(f"solver={name} cannot honour speed: {advice}")


def check_delays_end(delays: RandomDelays) -> None:
    if delays.rate == 1:
        raise InputError("with delays.rate=1 every agent is always late, and so none would arrive")
