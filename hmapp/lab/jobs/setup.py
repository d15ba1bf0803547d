"""From a composed config to a job's checked solver, settings and tracker."""

from dataclasses import dataclass, fields
from typing import Any

from omegaconf import DictConfig, OmegaConf

from hmapp.errors import InputError
from hmapp.lab.options.config import GROUPS, OPTIONS, SHIFT_OPTIONS, build, unused_options
from hmapp.lab.options.messages import unknown_option
from hmapp.lab.records.best_known import best_known_costs
from hmapp.lab.terminal import warn
from hmapp.lab.tracking import Tracker
from hmapp.lifelong.options import LIFELONG, MOTIONS, PROBLEMS, Pace, ShiftOptions, TaskOptions
from hmapp.options import check_choice, check_number, check_whole
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.limits import check_agent_count
from hmapp.problem.one_shot.instance import AT_GOAL
from hmapp.runtime.context import Settings
from hmapp.search.cbs.options import LARGEST_W, OBJECTIVES

_SHARE_OF_A_SHIFT = 0.1  # that simulating it is expected to take, at most
_LONG_SHIFT = 24 * 3600  # seconds


@dataclass(frozen=True)
class LifelongSetup:
    pace: Pace
    tasks: TaskOptions
    assignment: Any  # None unless one is chosen
    delays: RandomDelays | None
    shift: ShiftOptions | None


@dataclass(frozen=True)
class JobSetup:
    solver: Any  # a Solver, or for a lifelong problem a Planner
    settings: Settings
    tracker: Tracker
    lifelong: LifelongSetup | None = None


def check_config(config: DictConfig, solver_name: str) -> JobSetup:
    """Raise InputError for any option that is wrong; files are not read yet."""
    for key in config:
        if key not in (*OPTIONS, "hydra"):
            raise InputError(unknown_option(str(key), OPTIONS))
    for group in (*GROUPS, "tracking"):
        for key in config[group] if OmegaConf.is_dict(config[group]) else ():
            if OmegaConf.is_missing(config[group], key):
                raise InputError(f"this {group} needs {group}.{key}=...")
    if config.agents is not None:
        check_whole("agents", config.agents, 1)
        check_agent_count(config.agents)
    check_choice("problem", config.problem, PROBLEMS)
    check_choice("at_goal", config.at_goal, AT_GOAL)
    check_number("w", config.w, 1, LARGEST_W)
    check_choice("objective", config.objective, OBJECTIVES)
    if config.objective != "soc" and "objective" in unused_options(config):
        raise InputError(f"solver={solver_name} cannot honour objective={config.objective}")
    settings = Settings(
        seed=config.seed,
        time_limit=config.time_limit,
        refine=config.refine,
        threads=config.threads,
        memory_gb=config.search.memory_gb,
    )
    if config.best_known is not None and config.problem != LIFELONG:
        best_known_costs(config.best_known)
    build(config.partitioner)  # a wrong partition is refused whichever solver runs
    solver = build(config.solver)
    if config.problem == LIFELONG:
        lifelong = _lifelong_setup(config)
        return JobSetup(
            _as_planner(solver, solver_name), settings, build(config.tracking), lifelong
        )
    solver = _as_solver(solver, config.solver, solver_name)
    if hasattr(solver, "settings_for"):
        settings = solver.settings_for(settings)
    return JobSetup(solver, settings, build(config.tracking))


def _lifelong_setup(config: DictConfig) -> LifelongSetup:
    if config.motion is not None:
        check_choice("motion", config.motion, MOTIONS)
    pace = Pace(**{field.name: config[field.name] for field in fields(Pace)})
    assignment = config.assignment and build(config.assignment)
    delays = config.delays and build(config.delays)
    shift = None if config.speed is None else ShiftOptions(**{k: config[k] for k in SHIFT_OPTIONS})
    return LifelongSetup(pace, TaskOptions(**config.tasks), assignment, delays, shift)


def _as_solver(solver: Any, node: DictConfig, name: str) -> Any:
    if hasattr(solver, "find_paths"):
        from hmapp.lab.jobs.solver_process import SolverProcess  # other jobs start sooner without

        return SolverProcess(solver, OmegaConf.to_container(node, resolve=True))
    if hasattr(solver, "solve"):
        return solver
    if hasattr(solver, "plan"):
        raise InputError(f"solver={name} is a lifelong planner: add problem=lifelong")
    if isinstance(solver, dict):
        advice = "; with a key solver, its first line must be # @package _global_"
        raise InputError(
            f"the file of solver={name} has no _target_{advice * ('solver' in solver)}"
        )
    raise InputError(f"solver={name} has no method find_paths(instance, context)")


def _as_planner(solver: Any, name: str) -> Any:
    from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
    from hmapp.solvers.hmapp_plus import HmappPlus

    if isinstance(solver, HmappPlus):
        if solver.guidance == "local":
            warn("solver.guidance=local has no effect with problem=lifelong: it runs as none does")
        return LifelongHmappPlus(guided=solver.guidance in ("global", "both"))
    if not hasattr(solver, "plan"):
        advice = "choose from pibt, rhcr and hmapp_plus"
        raise InputError(f"solver={name} cannot honour problem=lifelong: {advice}")
    return solver


def longest_seconds(config: DictConfig) -> float:
    """How long the job may take. With step_work, step_time is only a guess at a step's."""
    running = config.steps * config.step_time if config.problem == LIFELONG else 0
    if config.problem == LIFELONG and config.speed is not None:
        running = _SHARE_OF_A_SHIFT * (config.duration or _LONG_SHIFT)
    return float(config.time_limit + running)
