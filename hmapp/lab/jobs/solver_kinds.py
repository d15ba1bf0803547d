"""Fitting the object that `solver` names to the job's kind of problem, or refusing it."""

from typing import Any

from omegaconf import DictConfig

from hmapp.errors import InputError
from hmapp.lab.options.config import resolved
from hmapp.lab.terminal import warn
from hmapp.search.guidance.option import guidance_kind


def one_shot_solver_of(solver: Any, config: DictConfig, name: str) -> Any:
    """Return the solver of a one-shot job."""
    if hasattr(solver, "find_paths"):
        from hmapp.lab.jobs.solver_process import SolverProcess  # other jobs start sooner without

        return SolverProcess(solver, resolved(config.solver))
    if hasattr(solver, "solve"):
        return solver
    if hasattr(solver, "plan"):
        from hmapp.lifelong.one_shot import SteppedSolver  # other jobs start sooner without these
        from hmapp.lifelong.planner import Planner
        from hmapp.lifelong.planners.shield import shielded

        if isinstance(solver, Planner):
            raise InputError(f"solver={name} is a lifelong planner: add problem=lifelong")
        return SteppedSolver(shielded(solver, config.on_collision), config.on_collision)
    if isinstance(solver, dict):
        advice = "; with a key solver, its first line must be # @package _global_"
        fault = f"the file of solver={name} has no _target_"
        raise InputError(fault + advice if "solver" in solver else fault)
    raise InputError(f"solver={name} has no method find_paths(instance, context)")


def lifelong_planner_of(solver: Any, name: str) -> Any:
    """Return the planner of a lifelong job."""
    from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
    from hmapp.solvers.hmapp_plus import HmappPlus

    if isinstance(solver, HmappPlus):
        if guidance_kind(solver.guidance) == "local":
            warn("solver.guidance=local has no effect with problem=lifelong: it runs as none does")
        return LifelongHmappPlus.with_options(solver.guidance, solver.save_guidance)
    if not hasattr(solver, "plan"):
        advice = "choose from pibt, rhcr and hmapp_plus"
        raise InputError(f"solver={name} cannot honour problem=lifelong: {advice}")
    return solver
