"""`hmapp.solve` and `hmapp.validate`."""

import os
from dataclasses import replace
from typing import Any

from hmapp.errors import InputError
from hmapp.formats.job_folders import JobFolder
from hmapp.formats.plans.file_names import DELAYS_FILE, TRIPS_FILE
from hmapp.formats.plans.graph_plans import read_plan_on
from hmapp.formats.plans.tracker_plans import read_plan_for
from hmapp.formats.plans.tracker_tables import is_tracker_table
from hmapp.library.arrays import FileName, as_path
from hmapp.library.catalogue import build_solver
from hmapp.library.instances import Instance, check_steps_are_accepted, unwrap
from hmapp.library.own_solvers import enclosing_solve
from hmapp.library.paths import Paths, as_plan
from hmapp.library.results import Result, raise_unless_ended
from hmapp.library.variant_options import check_options_with_speed, take_delays, take_timing
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot import validator
from hmapp.problem.status import Status
from hmapp.runtime.context import LEAST_SECONDS, Context, Settings
from hmapp.simulation.refusals import check_takes_speed, solver_in_place_of_hmapp
from hmapp.solvers import solving

_INHERITED = ("seed", "threads", "memory_gb")
_USUAL = object()  # stands for the solver that suits the other options


def solve(instance: Instance, solver: Any = _USUAL, **options: Any) -> Result:
    """Plan with the named solver, or with an object of your own that has `find_paths`.

    Unless one is given, the solver is hmapp, or one that takes the problem if hmapp cannot. Finding
    no plan is a result, and raises nothing.

    The options are the command line's, by the last part of their names: `time_limit`, `refine`,
    `threads`, `seed`, `w`, `partition`, `window` for `solver.window`, and so on. `high_level` may
    also be a planner of your own.

    With `speed`, and perhaps `robot_width`, `robot_length`, `turn_time`, `acceleration` and
    `cell_size`, the plan and its costs are in seconds. With `delays="random"`, and perhaps `rate`,
    `least` and `most`, the plan is also executed: see the result's `executed`.

    Raises InputError for a wrong option, and SolverError if the solver crashes.
    """
    inner = unwrap(instance)
    timing = take_timing(options)
    delays = take_delays(options)
    unit_edges = options.pop("unit_edges", instance._unit_edges)
    if solver is _USUAL:
        objective = options.get("objective")
        other = solver_in_place_of_hmapp(inner.variant, objective, has_speed=bool(timing))
        solver = other or "hmapp"
    built, settings = build_solver(solver, options)
    name = solver if isinstance(solver, str) else type(solver).__name__
    if outer := enclosing_solve.get():
        settings = _within(outer, settings, options)
    elif not timing:
        check_steps_are_accepted(inner.map, unit_edges)
    if timing:
        from hmapp.library.timed import solve_in_seconds  # solves in steps start sooner without

        check_takes_speed(built, name)
        check_options_with_speed(options)
        return solve_in_seconds(instance, name, timing, delays, settings)
    outcome = solving.solve(inner, built, settings)
    raise_unless_ended(outcome, outcome.details.get("files"))
    result = Result(instance, name, outcome)
    if delays and outcome.plan:
        from hmapp.simulation.executions import executed_in_steps  # slow to load

        ending = executed_in_steps(inner, outcome.plan, delays, settings)
        result._note_execution(ending)
        if ending.record:
            result._add_execution(ending.record)
    return result


def _within(outer: Context, settings: Settings, options: dict[str, Any]) -> Settings:
    """A user's solver has called `solve`, which must then keep within that solver's limits."""
    outer.check()
    left = max(outer.time_left(), LEAST_SECONDS)
    inherited = {key: getattr(outer.settings, key) for key in _INHERITED if key not in options}
    limit = min(settings.time_limit, left) if "time_limit" in options else left
    return replace(settings, time_limit=limit, **inherited)


def validate(instance: Instance, plan: FileName | Paths, **options: Any) -> Result:
    """Judge anyone's plan: a file, a job's folder, or a path per agent.

    A folder's speed and its execution with delays are found there. For a file like timeline.csv,
    give `speed` and the robots' other options as to `solve`.

    A valid one comes back as a result. Raises InvalidPlanError, which names the first fault.
    """
    inner = unwrap(instance)
    timing = take_timing(options)
    if options:
        raise InputError(f"unknown option {min(options)}: validate takes only those of a speed")
    path = as_path(plan, "plan") if isinstance(plan, str | os.PathLike) else None
    if timing or (path and os.path.isfile(path / TRIPS_FILE)):
        from hmapp.library.timed import validate_in_seconds  # slow to load

        return validate_in_seconds(instance, plan, timing)
    if path is None:
        judged = as_plan(inner, plan)
    elif os.path.isdir(path):
        judged = read_plan_on(inner.map, JobFolder(path).plan_file())
    elif is_tracker_table(path) and isinstance(inner.map, Grid):
        judged = read_plan_for(path, inner)
    else:
        judged = read_plan_on(inner.map, path, inner.names)
    validator.validate(inner, judged)
    result = Result(instance, "external", solving.Result(status=Status.SOLVED, plan=judged))
    if path and os.path.isfile(path / DELAYS_FILE):
        from hmapp.formats.plans.execution_files import read_execution  # slow to load
        from hmapp.problem.one_shot.executions import validate_execution

        if execution := read_execution(path, inner):
            validate_execution(inner, judged, execution)
            result._add_execution(execution)
    return result
