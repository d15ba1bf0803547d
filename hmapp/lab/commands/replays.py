"""The command that shows a plan, whoever made it."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.instances import read_agents, read_map
from hmapp.formats.plans.graph_plans import read_plan_on
from hmapp.formats.text import user_path
from hmapp.lab import exit_codes
from hmapp.lab.commands.plan_files import (
    add_at_goal,
    at_goal_of,
    name_files,
    names_tracker_table,
    read_solution,
)
from hmapp.lab.commands.runs import run_files, scene_of_run_files
from hmapp.lab.commands.shifts import scene_of_folder, shift_folder
from hmapp.lab.commands.tracker import read_one
from hmapp.lab.records.documents import RESULT_FILE, JobRecord
from hmapp.lab.records.hierarchy_files import read_hierarchy
from hmapp.lab.records.job_files import solution_files
from hmapp.lab.terminal import activity, say, warn
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import Status
from hmapp.views.replay import Scene, save_replay, scene_of_plan, scene_of_result
from hmapp.views.replay.scene import INVALID


def replay(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        "hmapp replay",
        usage="hmapp replay (MAP [SCENARIO] PLAN | JOB_FOLDER | TABLE) [--out FILE] [options]",
        description="Make a page that plays a plan, or a GIF. A plan with a fault is shown too.",
    )
    parser.add_argument("files", nargs="+", type=user_path, metavar="FILE")
    parser.add_argument(
        "--out",
        type=user_path,
        default=Path("replay.html"),
        help=".html or .gif; default: %(default)s",
    )
    parser.add_argument(
        "--title", help="of a page; default: the name of the job or of the plan's file"
    )
    parser.add_argument("--width", type=int, help="of a GIF, in pixels")
    parser.add_argument("--speed", type=float, help="of a GIF, in timesteps a second")
    parser.add_argument("--agents", type=int, help="which plan of a tracker's table")
    add_at_goal(parser)
    options = parser.parse_intermixed_args(arguments)
    if options.title and options.out.suffix.lower() == ".gif":
        raise InputError("--title is for a page; a GIF has none")
    with activity("drawing the replay"):
        if names_tracker_table(options):
            scene = _judge(*read_one(options.files, options.agents))
        elif options.agents is not None:
            raise InputError("--agents chooses among the plans of a tracker's table")
        elif folder := shift_folder(options.files):
            scene = scene_of_folder(folder)
        elif files := run_files(options.files):
            scene = scene_of_run_files(*files, options.files[0])
        elif (options.files[0] / RESULT_FILE).exists():
            scene = _scene_of_job(JobRecord.load(options.files[0]), at_goal_of(options))
        else:
            scene = _scene_of_files(*name_files(parser, options.files), at_goal_of(options))
        scene = replace(scene, title=options.title or scene.title)
        save_replay(scene, options.out, options.width, options.speed)
    if scene.verdict == INVALID:
        warn(f"the plan is invalid: {scene.remark}")
    say(f"Replay: {options.out}")
    return exit_codes.SUCCESS


def _scene_of_job(job: JobRecord, at_goal: str) -> Scene:
    info, result = job.info, job.result
    map_file, scenario, plan_file = solution_files(job.folder)
    map = replace(read_map(map_file), name=info.map_name or map_file.name)
    instance = replace(read_agents(scenario, map, at_goal=at_goal), names=tuple(info.agent_names))
    plan = read_plan_on(map, plan_file) if result.status == Status.SOLVED else None
    if plan and (judged := _judge(info.name, instance, plan)).trouble:  # it has been edited
        return judged
    details = read_hierarchy(job.folder, map)
    return scene_of_result(info.name, instance, plan, result.status, result.reason, details)


def _scene_of_files(map_file: Path, scenario: Path | None, plan_file: Path, at_goal: str) -> Scene:
    map = read_map(map_file)
    if scenario:
        return _judge(plan_file.name, *read_solution(map, scenario, plan_file, None, at_goal))
    plan = read_plan_on(map, plan_file)
    origins = (str(plan_file),) * plan.agents
    instance = Instance(map, plan.positions[0], plan.positions[-1], origins, at_goal=at_goal)
    return _judge(plan_file.name, instance, plan)


def _judge(title: str, instance: Instance, plan: Plan) -> Scene:
    try:
        return scene_of_plan(title, instance, plan)
    except InvalidPlanError as mismatch:
        raise InputError(f"{title}: {mismatch}") from None
