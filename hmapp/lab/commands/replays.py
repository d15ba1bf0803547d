"""The command that shows a plan, whoever made it."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.instances import read_map
from hmapp.formats.job_folders import JobFolder
from hmapp.formats.plans.graph_plans import read_plan_on
from hmapp.formats.text import user_path
from hmapp.lab.commands import plan_files
from hmapp.lab.commands.executions import valid_execution
from hmapp.lab.commands.runs import run_files, scene_of_run_files
from hmapp.lab.commands.shifts import scene_of_folder, shift_folder, trips_folder
from hmapp.lab.commands.tracker_tables import read_one
from hmapp.lab.commands.trips import scene_of_trips_folder
from hmapp.lab.records.documents import RESULT_FILE, JobRecord
from hmapp.lab.records.hierarchy_files import read_hierarchy
from hmapp.lab.records.job_files import holds_executed_job
from hmapp.lab.records.titles import job_title
from hmapp.lab.terminal import activity, say, warn
from hmapp.problem.one_shot.instance import Instance, Variant
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import Status
from hmapp.views.replay import save_replay
from hmapp.views.replay.executions import scene_of_execution
from hmapp.views.replay.scene import INVALID, Scene, scene_of_plan, scene_of_result


def replay(arguments: Sequence[str]) -> None:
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
        "--title", help="of a page; default: what the job ran, or the name of the plan's file"
    )
    parser.add_argument("--width", type=int, help="of a GIF, in pixels")
    parser.add_argument(
        "--speed", type=float, help="of a GIF, in timesteps a second; with speed, they are seconds"
    )
    parser.add_argument("--agents", type=int, help="which plan of a tracker's table")
    parser.add_argument(
        "--planned",
        action="store_true",
        help="of a one-shot job with delays, show the plan, and not its execution",
    )
    plan_files.add_variant_flags(parser)
    options = parser.parse_intermixed_args(arguments)
    if options.title and options.out.suffix.lower() == ".gif":
        raise InputError("--title is for a page; a GIF has none")
    with activity("drawing the replay"):
        if plan_files.names_tracker_table(options):
            scene = _checked_scene(*read_one(options.files, options.agents))
        elif options.agents is not None:
            raise InputError("--agents chooses among the plans of a tracker's table")
        elif folder := shift_folder(options.files):
            scene = scene_of_folder(folder)
        elif folder := trips_folder(options.files):
            scene = scene_of_trips_folder(folder, as_planned=options.planned)
        elif files := run_files(options.files):
            scene = scene_of_run_files(*files, options.files[0])
        elif (options.files[0] / RESULT_FILE).exists():
            job = JobRecord.load(options.files[0])
            scene = _scene_of_job(job, plan_files.variant_of(options), as_planned=options.planned)
        else:
            named = plan_files.name_files(parser, options.files)
            scene = _scene_of_files(*named, plan_files.variant_of(options))
        scene = replace(scene, title=options.title or scene.title)
        save_replay(scene, options.out, options.width, options.speed)
    if scene.verdict == INVALID:
        warn(f"the plan is invalid: {scene.remark}")
    say(f"Replay: {options.out}")


def _scene_of_job(job: JobRecord, variant: Variant, *, as_planned: bool) -> Scene:
    result = job.result
    files = JobFolder(job.folder)
    instance = files.instance(agents=None, variant=variant)
    plan = read_plan_on(instance.map, files.plan_file()) if result.status == Status.SOLVED else None
    title = job_title(job, instance.agents)
    if plan and (checked := _checked_scene(title, instance, plan)).trouble:
        return checked  # the plan's file has been edited since the job
    if plan and not as_planned and holds_executed_job(job.folder):
        try:
            if execution := valid_execution(job.folder, instance, plan):
                return scene_of_execution(title, instance, plan, execution)
        except InvalidPlanError as fault:
            raise InputError(f"{job.folder} cannot be shown without --planned: {fault}") from None
    details = read_hierarchy(job.folder, instance.map)
    return scene_of_result(title, instance, plan, result.status, result.reason, details)


def _scene_of_files(
    map_file: Path, scenario: Path | None, plan_file: Path, variant: Variant
) -> Scene:
    map = read_map(map_file)
    if scenario:
        instance, plan = plan_files.read_solution(map, scenario, plan_file, None, variant)
    else:  # the plan's first and last places are taken as the starts and goals
        plan = read_plan_on(map, plan_file)
        origins = (str(plan_file),) * plan.agents
        instance = Instance(
            map, plan.positions[0], plan.positions[-1], origins, **variant._asdict()
        )
    return _checked_scene(plan_file.name, instance, plan)


def _checked_scene(title: str, instance: Instance, plan: Plan) -> Scene:
    """Return the plan's scene, with any fault marked. A plan for other agents is refused."""
    try:
        return scene_of_plan(title, instance, plan)
    except InvalidPlanError as mismatch:
        raise InputError(f"{title}: {mismatch}") from None
