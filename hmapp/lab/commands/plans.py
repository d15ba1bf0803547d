"""Commands on a plan, whoever made it."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.instances import holds_agents, is_yaml, read_agents, read_grid
from hmapp.formats.plans import PLAN_FORMS, read_plan
from hmapp.formats.scenarios import read_scenario
from hmapp.formats.text import write_atomically
from hmapp.lab import exit_codes
from hmapp.lab.hierarchy_files import read_hierarchy
from hmapp.lab.job_files import MAP_FILE, PLAN_FILE, SCENARIO_FILE
from hmapp.lab.records import RESULT_FILE, SWEEP_FILE, JobRecord
from hmapp.lab.terminal import activity, say, warn
from hmapp.options import check_whole
from hmapp.problem import validator
from hmapp.problem.grid import Grid
from hmapp.problem.instance import Instance
from hmapp.problem.plan import Plan
from hmapp.problem.status import Status
from hmapp.views.replay import Scene, save_replay, scene_of_plan, scene_of_result
from hmapp.views.replay.scene import INVALID


def validate(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        "hmapp validate",
        usage="hmapp validate (MAP SCENARIO PLAN | INSTANCE.yaml PLAN | JOB_FOLDER) [--agents N]",
        description="Judge a plan, and name its first fault. Exits 0 if it is valid, 1 if not.",
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--agents", type=int, help="how many the plan must have; default: any")
    options = parser.parse_args(arguments)
    map_file, scenario, plan_file = _name_files(parser, options.files)
    if scenario is None:
        raise InputError(f"{map_file} has no agents: give a scenario between the map and the plan")
    if options.agents is not None:
        check_whole("--agents", options.agents, 1)
    instance, plan = _read_solution(read_grid(map_file), scenario, plan_file, options.agents)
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


def replay(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        "hmapp replay",
        usage="hmapp replay (MAP [SCENARIO] PLAN | JOB_FOLDER) [--out FILE] [options]",
        description="Make a page that plays a plan, or a GIF. A plan with a fault is shown too.",
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument(
        "--out", type=Path, default=Path("replay.html"), help=".html or .gif; default: %(default)s"
    )
    parser.add_argument("--title", help="default: the name of the job or of the plan's file")
    parser.add_argument("--width", type=int, help="of a GIF, in pixels")
    parser.add_argument("--speed", type=float, help="of a GIF, in timesteps a second")
    options = parser.parse_intermixed_args(arguments)
    map_file, scenario, plan_file = _name_files(parser, options.files)
    with activity("drawing the replay"):
        if (options.files[0] / RESULT_FILE).exists():
            scene = _scene_of_job(JobRecord.load(options.files[0]))
        else:
            scene = _scene_of_files(map_file, scenario, plan_file)
        scene = replace(scene, title=options.title or scene.title)
        save_replay(scene, options.out, options.width, options.speed)
    if scene.verdict == INVALID:
        warn(f"the plan is invalid: {scene.remark}")
    say(f"Replay: {options.out}")
    return exit_codes.SUCCESS


def _scene_of_job(job: JobRecord) -> Scene:
    folder, info, result = job.folder, job.info, job.result
    grid = replace(read_grid(folder / MAP_FILE), name=info.map_name or MAP_FILE)
    instance = replace(read_agents(folder / SCENARIO_FILE, grid), names=tuple(info.agent_names))
    plan = read_plan(folder / PLAN_FILE) if result.status == Status.SOLVED else None
    if plan and (judged := _judge(info.name, instance, plan)).trouble:  # it has been edited
        return judged
    details = read_hierarchy(folder, grid)
    return scene_of_result(info.name, instance, plan, result.status, result.reason, details)


def _scene_of_files(map_file: Path, scenario: Path | None, plan_file: Path) -> Scene:
    grid = read_grid(map_file)
    if scenario:
        return _judge(plan_file.name, *_read_solution(grid, scenario, plan_file, None))
    plan = read_plan(plan_file)
    origins = (str(plan_file),) * plan.positions.shape[1]
    instance = Instance(grid, plan.positions[0], plan.positions[-1], origins)
    return _judge(plan_file.name, instance, plan)


def _judge(title: str, instance: Instance, plan: Plan) -> Scene:
    try:
        return scene_of_plan(title, instance, plan)
    except InvalidPlanError as mismatch:
        raise InputError(f"{title}: {mismatch}") from None


def convert(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser("hmapp convert", description="Write a plan in another form.")
    parser.add_argument("plan", type=Path, metavar="PLAN")
    parser.add_argument("out", type=Path, metavar="OUT")
    parser.add_argument(
        "--to",
        choices=PLAN_FORMS,
        default="eecbs",
        help="eecbs (the default): Agent i: (row,col)->...; timesteps: t:(x,y),...",
    )
    options = parser.parse_args(arguments)
    write_atomically(options.out, PLAN_FORMS[options.to](read_plan(options.plan)))
    say(f"Plan: {options.out}")
    return exit_codes.SUCCESS


def _name_files(
    parser: argparse.ArgumentParser, files: Sequence[Path]
) -> tuple[Path, Path | None, Path]:
    """The map, the file with the agents if there is one, and the plan."""
    match files:
        case [folder] if (folder / SWEEP_FILE).exists():
            raise InputError(f"{folder} is a sweep: name one of the job folders in it")
        case [folder] if folder.is_dir():
            return folder / MAP_FILE, folder / SCENARIO_FILE, folder / PLAN_FILE
        case [map_file, plan]:
            return map_file, map_file if holds_agents(map_file) else None, plan
        case [map_file, scenario, plan]:
            return map_file, scenario, plan
    parser.error("give a map, a scenario and a plan, or a job's folder")


def _read_solution(
    grid: Grid, scenario: Path, plan_file: Path, agents: int | None
) -> tuple[Instance, Plan]:
    """A MovingAI scenario is a pool, from which a plan takes the first. Other files are whole."""
    if agents or is_yaml(scenario) or scenario.name == SCENARIO_FILE:
        instance = read_agents(scenario, grid, agents)
        return instance, read_plan(plan_file, instance.names)
    plan = read_plan(plan_file)
    return read_scenario(scenario, grid, plan.positions.shape[1], or_fewer=True), plan
