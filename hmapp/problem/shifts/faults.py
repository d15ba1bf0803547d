"""How the validator of shifts tells of a fault."""

from hmapp.errors import InvalidPlanError


def fault(time: float, what: str, *robots: int) -> InvalidPlanError:
    """Return the error that the first of the robots does `what` at that time."""
    time = max(time, 0)
    return InvalidPlanError(f"robot {robots[0]} {what} at {time:.3f} s", int(time), robots)
