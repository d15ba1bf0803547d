"""The instance and the plan that the files on a command line stand for."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from hmapp.errors import InputError
from hmapp.formats.benchmarks import map_named, scenario_named
from hmapp.formats.instances import agents_of, open_source, read_map
from hmapp.formats.plans.graph_plans import read_plan_on
from hmapp.formats.plans.tracker_tables import is_tracker_table
from hmapp.lab.records.documents import JOB_FILE, SWEEP_FILE, JobInfo, load
from hmapp.lab.records.job_files import solution_files
from hmapp.problem.maps.graph import Map
from hmapp.problem.one_shot.instance import AT_GOAL, STAY, Instance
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
    """Whether the last file is a table of the benchmark's tracker. It refuses `--at-goal leave`."""
    if (is_table := is_tracker_table(options.files[-1])) and options.at_goal not in (None, STAY):
        raise InputError("in the tracker's plans agents stay on their goals: leave --at-goal unset")
    return is_table


def add_at_goal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--at-goal",
        choices=AT_GOAL,
        help="what agents do on arrival; default: a job's own, or stay",
    )


def at_goal_of(options: argparse.Namespace) -> str:
    """Return what agents do on arrival: as given, or as in the job that the files are from."""
    if options.at_goal:
        return options.at_goal
    first = options.files[0]
    folder = first if first.is_dir() else first.parent
    if first in (folder, solution_files(folder)[0]) and (folder / JOB_FILE).is_file():
        return load(JobInfo, folder / JOB_FILE).parameters.get("at_goal", STAY)
    return STAY


def read_solution(
    map: Map, scenario: Path, plan_file: Path, agents: int | None, at_goal: str
) -> tuple[Instance, Plan]:
    """Read the instance and the plan.

    A benchmark's scenario lists many agents, of which the plan takes as many as it has, from the
    first on. Every other file's agents must all be in the plan.
    """
    source = open_source(scenario, for_agents=True)
    if agents or not source.listed_agents or scenario == solution_files(scenario.parent)[1]:
        instance = agents_of(source, map, agents, at_goal)
        return instance, read_plan_on(map, plan_file, instance.names)
    plan = read_plan_on(map, plan_file)
    return agents_of(source, map, min(plan.agents, source.listed_agents), at_goal), plan


def describe_costs(plan: Plan) -> str:
    return f"sum of costs {plan.soc}, makespan {plan.makespan}, {plan.moves} moves"
