"""From a composed config to a job's checked solver, settings and tracker."""

from dataclasses import dataclass, fields
from typing import Any

from omegaconf import DictConfig, OmegaConf

from hmapp.errors import InputError
from hmapp.lab.jobs.solver_kinds import lifelong_planner_of, one_shot_solver_of
from hmapp.lab.options.config import GROUPS, OPTIONS, SHIFT_OPTIONS, build, unused_options
from hmapp.lab.options.messages import unknown_option
from hmapp.lab.records.best_known import best_known_costs
from hmapp.lab.tracking import Tracker
from hmapp.lifelong.options import (
    LIFELONG,
    MOTIONS,
    ON_COLLISION,
    PROBLEMS,
    TURNING,
    Pace,
    ShiftOptions,
    TaskOptions,
)
from hmapp.options import check_choice, check_number, check_whole
from hmapp.problem.battery import LinearBattery
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.limits import check_agent_count
from hmapp.problem.one_shot.instance import AT_GOAL, GOALS, OWN, Variant
from hmapp.problem.one_shot.speed_rules import check_speed_rules
from hmapp.runtime.context import Settings
from hmapp.search.cbs.options import LARGEST_W, OBJECTIVES
from hmapp.simulation.refusals import check_delays_end, check_takes_speed

_SHARE_OF_A_SHIFT = 0.1  # of its duration, which simulating it is expected to take at most
_LONG_SHIFT = 24 * 3600  # seconds, for one that lasts as long as its orders


@dataclass(frozen=True)
class LifelongSetup:
    pace: Pace
    tasks: TaskOptions
    assignment: Any  # None unless one is chosen
    delays: RandomDelays | None
    shift: ShiftOptions | None
    battery: LinearBattery | None


@dataclass(frozen=True)
class JobSetup:
    solver: Any  # a Solver, or for a lifelong problem a Planner
    settings: Settings
    tracker: Tracker
    lifelong: LifelongSetup | None = None
    # For a one-shot problem:
    timing: ShiftOptions | None = None  # if it has a speed
    delays: RandomDelays | None = None


def check_config(config: DictConfig, solver_name: str) -> JobSetup:
    """Raise InputError for any option that is wrong; files are not read yet."""
    for key in config:
        if key not in (*OPTIONS, "hydra"):
            raise InputError(unknown_option(str(key)))
    for group in (*GROUPS, "tracking"):
        for key in config[group] if OmegaConf.is_dict(config[group]) else ():
            if OmegaConf.is_missing(config[group], key):
                raise InputError(f"this {group} needs {group}.{key}=...")
    if config.agents is not None:
        check_whole("agents", config.agents, 1)
        check_agent_count(config.agents)
    check_choice("problem", config.problem, PROBLEMS)
    if config.battery and (config.problem != LIFELONG or config.speed is None):
        raise InputError("a battery needs a run in seconds: give problem=lifelong and speed")
    check_choice("at_goal", config.at_goal, AT_GOAL)
    check_choice("goals", config.goals, GOALS)
    check_choice("on_collision", config.on_collision, ON_COLLISION)
    if config.motion is not None:
        check_choice("motion", config.motion, MOTIONS)
    if config.goals != OWN and config.problem == LIFELONG:
        advice = "to let any agent take any task, give assignment=matching"
        raise InputError(f"goals={config.goals} is for one-shot problems: {advice}")
    check_number("w", config.w, 1, LARGEST_W)
    check_choice("objective", config.objective, OBJECTIVES)
    settings = Settings(
        seed=config.seed,
        time_limit=config.time_limit,
        refine=config.refine,
        threads=config.threads,
        memory_gb=config.search.memory_gb,
    )
    if config.best_known is not None and config.problem != LIFELONG:
        best_known_costs(config.best_known)
    build({**config.map, "_partial_": True})  # this loads its _target_, but does not call it
    build(config.partitioner)  # a wrong partition is refused whichever solver runs
    solver = build(config.solver)
    if config.objective != "soc" and "objective" in unused_options(config):
        raise InputError(f"solver={solver_name} cannot honour objective={config.objective}")
    if config.problem == LIFELONG:
        lifelong = _lifelong_setup(config)
        return JobSetup(
            lifelong_planner_of(solver, solver_name), settings, build(config.tracking), lifelong
        )
    timing = _timing(config)
    delays = config.delays and build(config.delays)
    if delays:
        check_delays_end(delays)
    if timing:
        check_takes_speed(solver, solver_name)
        check_speed_rules(config.at_goal, chooses_goals=config.goals != OWN)
    elif hasattr(solver, "check_objective"):  # before any job of a sweep runs
        variant = Variant(config.at_goal, config.motion == TURNING, config.goals != OWN)
        solver.check_objective(has_flow=variant.suits_flow)
    solver = one_shot_solver_of(solver, config, solver_name)
    if hasattr(solver, "settings_for"):
        settings = solver.settings_for(settings)
    return JobSetup(solver, settings, build(config.tracking), timing=timing, delays=delays)


def _timing(config: DictConfig) -> ShiftOptions | None:
    return None if config.speed is None else ShiftOptions(**{k: config[k] for k in SHIFT_OPTIONS})


def _lifelong_setup(config: DictConfig) -> LifelongSetup:
    if config.lead_time_target is not None:
        check_number("lead_time_target", config.lead_time_target, 0.001)
    pace = Pace(**{field.name: config[field.name] for field in fields(Pace)})
    assignment = config.assignment and build(config.assignment)
    delays = config.delays and build(config.delays)
    shift = _timing(config)
    battery = config.battery and build(config.battery)
    return LifelongSetup(pace, TaskOptions(**config.tasks), assignment, delays, shift, battery)


def longest_seconds(config: DictConfig) -> float:
    """A generous guess at how long the job may take, for a launcher's time limit."""
    if config.problem != LIFELONG:
        return config.time_limit
    if config.speed is None:
        return config.time_limit + config.steps * config.step_time
    return config.time_limit + _SHARE_OF_A_SHIFT * (config.duration or _LONG_SHIFT)
