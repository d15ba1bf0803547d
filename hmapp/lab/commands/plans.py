"""Commands that judge and rewrite a plan, whoever made it."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.instances import read_agents, read_map
from hmapp.formats.plans.grid_plans import PLAN_FORMS, read_plan
from hmapp.formats.plans.tracker_tables import is_tracker_table
from hmapp.formats.text import is_yaml, user_path, write_atomically
from hmapp.lab import exit_codes
from hmapp.lab.commands.plan_files import (
    add_at_goal,
    at_goal_of,
    name_files,
    names_tracker_table,
    read_solution,
)
from hmapp.lab.commands.runs import run_files, validate_files
from hmapp.lab.commands.shifts import shift_folder, validate_folder
from hmapp.lab.commands.tracker import read_one, validate_table, write_submission
from hmapp.lab.options.messages import warn_of_remark
from hmapp.lab.records.job_files import solution_files
from hmapp.lab.terminal import say
from hmapp.options import check_whole
from hmapp.problem.one_shot import validator
from hmapp.problem.one_shot.instance import LEAVE
from hmapp.problem.one_shot.plan import Plan


def validate(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        "hmapp validate",
        usage="hmapp validate (MAP SCENARIO PLAN | INSTANCE PLAN | JOB_FOLDER | TABLE) [options]",
        description="Judge a plan or a run, and name its first fault. "
        "Exits 0 if it is valid, 1 if not.",
    )
    parser.add_argument("files", nargs="+", type=user_path, metavar="FILE")
    parser.add_argument("--agents", type=int, help="how many the plan must have; default: any")
    add_at_goal(parser)
    options = parser.parse_args(arguments)
    if options.agents is not None:
        check_whole("--agents", options.agents, 1)
    if folder := shift_folder(options.files):
        return validate_folder(folder, options.agents)
    if names_tracker_table(options):
        return validate_table(options.files, options.agents)
    if files := run_files(options.files):
        return validate_files(*files, options.agents)
    map_file, scenario, plan_file = name_files(parser, options.files)
    if scenario is None:
        raise InputError(f"{map_file} has no agents: give a scenario between the map and the plan")
    warn_of_remark(map := read_map(map_file))
    instance, plan = read_solution(map, scenario, plan_file, options.agents, at_goal_of(options))
    try:
        validator.validate(instance, plan)
    except InvalidPlanError as fault:
        say(f"invalid: {fault}")
        return exit_codes.FAILURE
    say(
        f"valid for {instance.agents} agent{'s' * (instance.agents > 1)}: "
        f"sum of costs {plan.soc}, makespan {plan.makespan}, {plan.moves} moves"
    )
    return exit_codes.SUCCESS


def convert(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser("hmapp convert", description="Write a plan in another form.")
    parser.add_argument("plan", type=user_path, metavar="PLAN", help="a file, or a job's folder")
    parser.add_argument("out", type=user_path, metavar="OUT")
    parser.add_argument(
        "--to",
        choices=[*PLAN_FORMS, "tracker"],
        default="eecbs",
        help="eecbs (the default): Agent i: (row,col)->...; timesteps: t:(x,y),...; "
        "tracker: a job or a sweep as a submission to the MAPF benchmark's tracker",
    )
    parser.add_argument(
        "--instance", type=user_path, help="a YAML instance, whose names order a schedule's agents"
    )
    options = parser.parse_args(arguments)
    if options.to == "tracker":
        write_submission(options.plan, options.out)
        return exit_codes.SUCCESS
    _check_fit_for_a_plan(options.out)
    write_atomically(options.out, PLAN_FORMS[options.to](_read(options.plan, options.instance)))
    say(f"Plan: {options.out}")
    return exit_codes.SUCCESS


def _read(source: Path, instance: Path | None) -> Plan:
    if is_tracker_table(source):
        return read_one([source], None)[2]
    names = read_agents(instance, read_map(instance), at_goal=LEAVE).names if instance else ()
    return read_plan(solution_files(source)[2] if source.is_dir() else source, names)


def _check_fit_for_a_plan(path: Path) -> None:
    if is_yaml(path):
        raise InputError(f"cannot write {path}: neither form of plan is YAML")
    if path.is_file() and path.stat().st_size:
        try:
            read_plan(path)
        except InputError:
            raise InputError(f"{path} exists and is not a plan, so it is left as it is") from None
