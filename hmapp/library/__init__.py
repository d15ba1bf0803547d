"""Internal. The home of the public names: import them from `hmapp` itself."""

from hmapp.library.instances import Instance, load
from hmapp.library.planners import Context, RouteRequest
from hmapp.library.results import Result
from hmapp.library.solving import solve, validate
from hmapp.problem.status import Status

__all__ = ["Context", "Instance", "Result", "RouteRequest", "Status", "load", "solve", "validate"]
