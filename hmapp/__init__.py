"""Multi-agent path finding: fast solvers whose plans are checked.

A cell is (x, y): x counts columns from the left and y rows from the top, both from 0. So an array
over the map is indexed [y, x].

The names in `__all__` are stable. Every submodule is internal, and may change.
"""

from typing import TYPE_CHECKING

from hmapp.errors import (
    HmappError,
    InputError,
    InvalidPlanError,
    LimitError,
    NoPlanError,
    OutputError,
    SolverError,
    UnavailableError,
)

__version__ = "0.5.0"
__all__ = [
    "Context",
    "Fleet",
    "Floor",
    "HmappError",
    "InputError",
    "Instance",
    "InvalidPlanError",
    "LifelongPlanner",
    "LimitError",
    "NoPlanError",
    "OutputError",
    "Result",
    "RouteRequest",
    "RunResult",
    "Situation",
    "SolveContext",
    "SolverError",
    "Status",
    "UnavailableError",
    "__version__",
    "load",
    "load_orders",
    "simulate",
    "solve",
    "validate",
]

if TYPE_CHECKING:
    from hmapp.library.fleet import Fleet
    from hmapp.library.instances import Instance
    from hmapp.library.lifelong import LifelongPlanner
    from hmapp.library.loading import load
    from hmapp.library.orders import load_orders
    from hmapp.library.own_solvers import SolveContext
    from hmapp.library.planners import Context, Floor, RouteRequest, Situation
    from hmapp.library.results import Result
    from hmapp.library.run_results import RunResult
    from hmapp.library.simulating import simulate
    from hmapp.library.solving import solve, validate
    from hmapp.problem.status import Status
else:

    def __getattr__(name: str) -> object:
        """The library loads on first use: the command has no need of it."""
        if name not in __all__:
            raise AttributeError(f"module 'hmapp' has no attribute {name!r}")
        if name in ("RunResult", "simulate"):  # a program that only solves starts sooner without
            from hmapp.library import simulating

            return getattr(simulating, name)
        from hmapp import library

        return getattr(library, name)

    def __dir__() -> list[str]:
        return __all__
