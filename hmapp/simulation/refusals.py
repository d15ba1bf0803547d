"""What a one-shot solve with `speed` or `delays` refuses before it loads anything."""

from hmapp.errors import InputError
from hmapp.problem.lifelong.delays import RandomDelays

SOLVER_WITH_SPEED = "hmapp_plus"


def check_takes_speed(solver: object, name: str) -> None:
    from hmapp.solvers.hmapp_plus import HmappPlus  # other solvers start sooner without

    if not isinstance(solver, HmappPlus):
        advice = f"only solver={SOLVER_WITH_SPEED} plans a one-shot problem in seconds"
        raise InputError(f"solver={name} cannot honour speed: {advice}")


def check_delays_end(delays: RandomDelays) -> None:
    if delays.rate == 1:
        raise InputError("with delays.rate=1 every agent is always late, and so none would arrive")
