"""`hmapp.solve` and `hmapp.validate`."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from hmapp.errors import InputError, SolverError
from hmapp.formats.plans.graph_plans import read_plan_on
from hmapp.library.arrays import FileName, as_path
from hmapp.library.catalogue import build_solver
from hmapp.library.graphs import as_places
from hmapp.library.instances import Instance, unwrap
from hmapp.library.results import Result
from hmapp.problem.one_shot import validator
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import Status
from hmapp.solvers import runner

_LOG_BYTES = 2000


def solve(instance: Instance, solver: str = "hmapp", **options: Any) -> Result:
    """Plan with the named solver. Finding no plan is a result, and raises nothing.

    The options are the command line's, by the last part of their names: `time_limit`, `refine`,
    `threads`, `seed`, `w`, `partition`, `window` for `solver.window`, and so on. `high_level` may
    also be a planner of your own.

    Raises InputError for a wrong option, and SolverError if the solver crashes.
    """
    outcome = runner.solve(unwrap(instance), *build_solver(solver, options))
    if outcome.interrupted:
        raise KeyboardInterrupt
    if outcome.status == Status.ERROR:
        error = SolverError(outcome.reason)
        for name, content in outcome.details.get("files", {}).items():
            error.add_note(f"{name}: {content[-_LOG_BYTES:].decode(errors='replace')}")
        raise error from outcome.error
    return Result(instance, solver, outcome)


def validate(instance: Instance, plan: FileName | Iterable[ArrayLike | Sequence[Any]]) -> Result:
    """Judge anyone's plan: a file, or a path per agent. A valid one comes back as a result.

    Raises InvalidPlanError, which names the first fault.
    """
    inner = unwrap(instance)
    if isinstance(plan, str | os.PathLike):
        judged = read_plan_on(inner.map, as_path(plan, "plan"), inner.names)
    elif isinstance(plan, Iterable) and (paths := list(plan)):
        if len(paths) != inner.agents and getattr(plan, "shape", ())[1:] == instance.starts.shape:
            raise InputError("the plan is indexed [timestep, agent]: pass plan.swapaxes(0, 1)")
        places = [as_places(inner.map, path, f"path {i}") for i, path in enumerate(paths)]
        judged = Plan.from_paths(places)
    else:
        raise InputError("a plan must be a file's name, or a path for each agent")
    validator.validate(inner, judged)
    return Result(instance, "external", runner.Result(status=Status.SOLVED, plan=judged))
