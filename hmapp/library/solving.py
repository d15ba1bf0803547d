"""`hmapp.solve` and `hmapp.validate`."""

import os
from dataclasses import replace
from typing import Any

from hmapp.errors import SolverError
from hmapp.formats.job_folders import JobFolder
from hmapp.formats.plans.graph_plans import read_plan_on
from hmapp.formats.plans.tracker_plans import read_plan_for
from hmapp.formats.plans.tracker_tables import is_tracker_table
from hmapp.library.arrays import FileName, as_path
from hmapp.library.catalogue import build_solver
from hmapp.library.instances import Instance, check_steps_are_accepted, unwrap
from hmapp.library.own_solvers import enclosing_solve
from hmapp.library.paths import Paths, as_plan
from hmapp.library.results import Result
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot import validator
from hmapp.problem.status import Status
from hmapp.runtime.context import LEAST_SECONDS
from hmapp.runtime.ctrl_c import ctrl_c
from hmapp.solvers import solving

_LOG_BYTES = 2000
_INHERITED = ("seed", "threads", "memory_gb")


def solve(instance: Instance, solver: Any = "hmapp", **options: Any) -> Result:
    """Plan with the named solver, or with an object of your own that has `find_paths`.

    Finding no plan is a result, and raises nothing.

    The options are the command line's, by the last part of their names: `time_limit`, `refine`,
    `threads`, `seed`, `w`, `partition`, `window` for `solver.window`, and so on. `high_level` may
    also be a planner of your own.

    Raises InputError for a wrong option, and SolverError if the solver crashes.
    """
    inner = unwrap(instance)
    unit_edges = options.pop("unit_edges", instance._unit_edges)
    built, settings = build_solver(solver, options)
    if not (outer := enclosing_solve.get()):
        check_steps_are_accepted(inner.map, unit_edges)
    else:  # a user's solver has called this, and it must keep within that solve's limits
        outer.check()
        left = max(outer.time_left(), LEAST_SECONDS)
        inherited = {key: getattr(outer.settings, key) for key in _INHERITED if key not in options}
        limit = min(settings.time_limit, left) if "time_limit" in options else left
        settings = replace(settings, time_limit=limit, **inherited)
    outcome = solving.solve(inner, built, settings)
    if outcome.interrupted or ctrl_c.pressed:
        raise KeyboardInterrupt
    if outcome.status == Status.ERROR:
        error = SolverError(outcome.reason)
        for name, content in outcome.details.get("files", {}).items():
            error.add_note(f"{name}: {content[-_LOG_BYTES:].decode(errors='replace')}")
        raise error from outcome.error
    return Result(instance, solver if isinstance(solver, str) else type(solver).__name__, outcome)


def validate(instance: Instance, plan: FileName | Paths) -> Result:
    """Judge anyone's plan: a file, a job's folder, or a path per agent.

    A valid one comes back as a result. Raises InvalidPlanError, which names the first fault.
    """
    inner = unwrap(instance)
    if not isinstance(plan, str | os.PathLike):
        judged = as_plan(inner, plan)
    elif os.path.isdir(path := as_path(plan, "plan")):
        judged = read_plan_on(inner.map, JobFolder(path).plan_file())
    elif is_tracker_table(path) and isinstance(inner.map, Grid):
        judged = read_plan_for(path, inner)
    else:
        judged = read_plan_on(inner.map, path, inner.names)
    validator.validate(inner, judged)
    return Result(instance, "external", solving.Result(status=Status.SOLVED, plan=judged))
