"""Commands that judge and rewrite a plan, whoever made it."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.instances import read_agents, read_map
from hmapp.formats.job_folders import solution_files
from hmapp.formats.plans.grid_plans import PLAN_FORMS, read_plan
from hmapp.formats.plans.tracker_tables import is_tracker_table
from hmapp.formats.text import is_yaml, user_path, write_atomically
from hmapp.lab import exit_codes
from hmapp.lab.commands import plan_files
from hmapp.lab.commands.executions import valid_execution
from hmapp.lab.commands.runs import run_files, validate_files
from hmapp.lab.commands.shifts import shift_folder, trips_folder, validate_folder
from hmapp.lab.commands.tracker_tables import read_one, validate_table, write_submission
from hmapp.lab.commands.trips import validate_trips_folder
from hmapp.lab.options.messages import warn_of_caveats
from hmapp.lab.records.job_files import holds_executed_job
from hmapp.lab.terminal import say, warn
from hmapp.options import check_whole
from hmapp.problem.maps.metres import uneven_lengths
from hmapp.problem.one_shot import validator
from hmapp.problem.one_shot.instance import LEAVE, Variant
from hmapp.problem.one_shot.plan import Plan
from hmapp.wording import count_of


def validate(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        "hmapp validate",
        usage="hmapp validate (MAP SCENARIO PLAN | INSTANCE PLAN | JOB_FOLDER | TABLE) [options]",
        description="Judge a plan or a run, and name its first fault. "
        "Exits 0 if it is valid, 1 if not.",
    )
    parser.add_argument("files", nargs="+", type=user_path, metavar="FILE")
    parser.add_argument("--agents", type=int, help="how many the plan must have; default: any")
    plan_files.add_variant_flags(parser)
    options = parser.parse_args(arguments)
    if options.agents is not None:
        check_whole("--agents", options.agents, 1)
    folder = shift_folder(options.files)
    timed = trips_folder(options.files)
    if not (folder or timed) and plan_files.names_tracker_table(options):
        return validate_table(options.files, options.agents)
    if folder or timed:
        plan_files.refuse_variant_flags(options)
    try:
        if folder:
            validate_folder(folder, options.agents)
        elif timed:
            validate_trips_folder(timed, options.agents)
        elif files := run_files(options.files):
            plan_files.refuse_variant_flags(options)
            validate_files(*files, options.agents)
        else:
            _validate_plan(parser, options)
    except InvalidPlanError as fault:
        say(f"invalid: {fault}")
        return exit_codes.FAILURE
    return exit_codes.SUCCESS


def _validate_plan(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    """Say that a one-shot plan is valid, or raise InvalidPlanError."""
    map_file, scenario, plan_file = plan_files.name_files(parser, options.files)
    if scenario is None:
        raise InputError(f"{map_file} has no agents: give a scenario between the map and the plan")
    warn_of_caveats(map := read_map(map_file))
    if uneven := uneven_lengths(map):
        warn(f"{uneven}, but the plan's cost is counted in steps")
    variant = plan_files.variant_of(options)
    instance, plan = plan_files.read_solution(map, scenario, plan_file, options.agents, variant)
    validator.validate(instance, plan)
    costs = plan_files.describe_costs(plan)
    folder = options.files[0]
    if holds_executed_job(folder) and (execution := valid_execution(folder, instance, plan)):
        costs += f"; as executed, sum of costs {execution.soc}, makespan {execution.makespan}"
    say(f"valid for {count_of(instance.agents, 'agent')}: {costs}")


def convert(arguments: Sequence[str]) -> None:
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
        return
    _check_fit_for_a_plan(options.out)
    write_atomically(options.out, PLAN_FORMS[options.to](_read(options.plan, options.instance)))
    say(f"Plan: {options.out}")


def _read(source: Path, instance: Path | None) -> Plan:
    if trips_folder([source]):
        raise InputError(f"{source} holds a plan in seconds, and these forms have only steps")
    if is_tracker_table(source):
        return read_one([source], None)[2]
    names = (
        read_agents(instance, read_map(instance), variant=Variant(LEAVE)).names if instance else ()
    )
    return read_plan(solution_files(source)[2] if source.is_dir() else source, names)


def _check_fit_for_a_plan(path: Path) -> None:
    """Refuse to write a plan over a file that is none, or under a name that says YAML."""
    if is_yaml(path):
        raise InputError(f"cannot write {path}: neither form of plan is YAML")
    if path.is_file() and path.stat().st_size:
        try:
            read_plan(path)
        except InputError:
            raise InputError(f"{path} exists and is not a plan, so it is left as it is") from None
