"""The instance and the plan that the files on a command line stand for."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from hmapp.errors import InputError
from hmapp.formats.benchmarks import map_named, scenario_named
from hmapp.formats.instances import agents_of, open_source, read_map
from hmapp.formats.job_folders import JobFolder, solution_files
from hmapp.formats.plans.graph_plans import read_plan_on
from hmapp.formats.plans.tracker_tables import is_tracker_table
from hmapp.lab.records.documents import JOB_FILE, SWEEP_FILE
from hmapp.lifelong.options import MOTIONS, TURNING
from hmapp.problem.maps.graph import Map
from hmapp.problem.one_shot.instance import (
    ANONYMOUS,
    AT_GOAL,
    CLASSIC,
    GOALS,
    STAY,
    Instance,
    Variant,
)
from hmapp.problem.one_shot.plan import Plan


def name_files(
    parser: argparse.ArgumentParser, files: Sequence[Path]
) -> tuple[Path, Path | None, Path]:
    """Return the files of the map, of the agents and of the plan that the arguments name.

    The agents have none if just a map and a plan are given, and the map's file lists no agents.
    """
    match files:
        case [path] if not path.exists():
            raise InputError(f"cannot find {path}")
        case [folder] if (folder / SWEEP_FILE).exists():
            raise InputError(f"{folder} is a sweep: name one of the job folders in it")
        case [folder] if folder.is_dir():
            return solution_files(folder)
        case [map_file, plan]:
            map_file = map_named(map_file)
            return map_file, map_file if open_source(map_file).has_agents else None, plan
        case [map_file, scenario, plan]:
            map_file = map_named(map_file)
            if not scenario.exists():
                scenario = scenario_named(scenario, read_map(map_file))
            return map_file, scenario, plan
    parser.error("give a map, a scenario and a plan, or a job's folder")


def names_tracker_table(options: argparse.Namespace) -> bool:
    """Whether the last file is a table of the benchmark's tracker. It refuses any variant."""
    if (is_table := is_tracker_table(options.files[-1])) and options.at_goal not in (None, STAY):
        raise InputError("in the tracker's plans agents stay on their goals: leave --at-goal unset")
    if is_table and (options.motion == TURNING or options.goals == ANONYMOUS):
        raise InputError("the tracker's plans are classic ones: leave --motion and --goals unset")
    return is_table


def add_variant_flags(parser: argparse.ArgumentParser) -> None:
    flags = {
        "--at-goal": (AT_GOAL, "what agents do on arrival"),
        "--motion": (MOTIONS, "whether agents have to turn"),
        "--goals": (GOALS, "whether any agent may take any goal"),
    }
    for flag, (choices, what) in flags.items():
        parser.add_argument(
            flag, choices=choices, help=f"{what}; default: a job's own, or {choices[0]}"
        )


def refuse_variant_flags(options: argparse.Namespace) -> None:
    """Refuse the flags for a run or a plan in seconds, whose files say what their rules are."""
    if options.at_goal not in (None, STAY) or options.motion or options.goals:
        raise InputError("--at-goal, --motion and --goals are only for one-shot plans in steps")


def variant_of(options: argparse.Namespace) -> Variant:
    """Return the variant that the flags give, or else that of the job that the files are from."""
    first = options.files[0]
    folder = first if first.is_dir() else first.parent
    is_job = first in (folder, solution_files(folder)[0]) and (folder / JOB_FILE).is_file()
    stored = JobFolder(folder).variant if is_job else CLASSIC
    return Variant(
        options.at_goal or stored.at_goal,
        options.motion == TURNING if options.motion else stored.turning,
        options.goals == ANONYMOUS if options.goals else stored.anonymous,
    )


def read_solution(
    map: Map, scenario: Path, plan_file: Path, agents: int | None, variant: Variant
) -> tuple[Instance, Plan]:
    """Read the instance and the plan.

    A benchmark's scenario lists many agents, of which the plan takes as many as it has, from the
    first on. Every other file's agents must all be in the plan.
    """
    source = open_source(scenario, for_agents=True)
    if agents or not source.listed_agents or scenario == solution_files(scenario.parent)[1]:
        instance = agents_of(source, map, agents, variant)
        return instance, read_plan_on(map, plan_file, instance.names)
    plan = read_plan_on(map, plan_file)
    return agents_of(source, map, min(plan.agents, source.listed_agents), variant), plan


def describe_costs(plan: Plan) -> str:
    return f"sum of costs {plan.soc}, makespan {plan.makespan}, {plan.moves} moves"
