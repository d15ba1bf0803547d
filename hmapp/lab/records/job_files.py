"""The files of a job's folder, besides its two records."""

import traceback
from dataclasses import replace
from pathlib import Path

from omegaconf import DictConfig

from hmapp.errors import InputError, LimitError
from hmapp.formats.maps.movingai import format_map
from hmapp.formats.maps.scenarios import format_scenario
from hmapp.formats.plans.graph_plans import format_paths
from hmapp.formats.plans.grid_plans import format_by_timestep
from hmapp.formats.tasks import AGENT_FILE, SHIFT_FILE, TASK_FILE, TASK_TABLE_FILE, TIMELINE_FILE
from hmapp.formats.text import PARTIAL_FILES, write_atomically
from hmapp.jit.arrays import Ints
from hmapp.lab.records.documents import ERROR_FILE, JOB_FILE, RESULT_FILE, JobInfo, JobRecord, load
from hmapp.lab.records.hierarchy_files import HIERARCHY_FILE, PARTIAL_PLAN_FILES, write_hierarchy
from hmapp.lab.terminal import warn
from hmapp.lifelong.options import LIFELONG
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.one_shot.instance import Instance
from hmapp.solvers.runner import Result
from hmapp.views.replay import check_page_size, save_replay, scene_of_result

MAP_FILE, SCENARIO_FILE, PLAN_FILE = "instance.map", "instance.scen", "plan.txt"
GRAPH_FILE, AGENT_TABLE_FILE, PATHS_FILE = "instance.graphml", "instance.csv", "paths.json"
GRAPH_FILES = GRAPH_FILE, AGENT_TABLE_FILE, PATHS_FILE
RUN_FILE, LEAGUE_FILE, LEAGUE_PROBLEM_FILE = "run.json", "robot_runners.json", "instance.json"
WAITS_FILE = "waits.csv"

_PICTURE_FILE, REPLAY_FILE = "partition.png", "replay.html"
_LIFELONG_FILES = (
    *(RUN_FILE, LEAGUE_FILE, LEAGUE_PROBLEM_FILE, AGENT_FILE, TASK_FILE),
    *(SHIFT_FILE, TIMELINE_FILE, TASK_TABLE_FILE, WAITS_FILE),
)
_OUTCOMES = (
    *(RESULT_FILE, PLAN_FILE, HIERARCHY_FILE),
    *(_PICTURE_FILE, REPLAY_FILE, ERROR_FILE, "program.log"),
)


def solution_files(folder: Path) -> tuple[Path, Path, Path]:
    """The job's map, its agents and its plan."""
    on_graph = (folder / GRAPH_FILE).exists()
    map, agents, plan = GRAPH_FILES if on_graph else (MAP_FILE, SCENARIO_FILE, PLAN_FILE)
    return folder / map, folder / agents, folder / plan


def holds_lifelong_job(folder: Path) -> bool:
    try:
        return load(JobInfo, folder / JOB_FILE).parameters.get("problem") == LIFELONG
    except InputError:
        return False


def clear_folder(folder: Path, map: Map, *, lifelong: bool = False) -> None:
    """A folder that is used again holds one job only."""
    patterns = [*_OUTCOMES, PARTIAL_FILES]
    if (folder / JOB_FILE).exists():  # or else such files are the user's own
        patterns += (MAP_FILE, SCENARIO_FILE) if isinstance(map, Graph) else GRAPH_FILES
        patterns += (PATHS_FILE, *PARTIAL_PLAN_FILES)
        patterns += (SCENARIO_FILE, AGENT_TABLE_FILE) * lifelong
        patterns += _LIFELONG_FILES * holds_lifelong_job(folder)
    for pattern in patterns:
        for path in folder.glob(pattern):
            path.unlink()


def write_map(folder: Path, map: Map, *, with_lengths: bool = False) -> None:
    if isinstance(map, Graph):
        from hmapp.formats.graphs.graphml import (
            format_graphml,
        )  # a grid's job starts sooner without

        write_atomically(
            folder / GRAPH_FILE,
            format_graphml(map if with_lengths else replace(map, measures=None)),
        )
    else:
        write_atomically(folder / MAP_FILE, format_map(map))


def write_instance(folder: Path, instance: Instance, distances: Ints) -> None:
    write_map(folder, instance.map)
    if isinstance(graph := instance.map, Graph):
        from hmapp.formats.graphs.agent_tables import format_agent_table

        write_atomically(folder / AGENT_TABLE_FILE, format_agent_table(graph, instance))
        return
    write_atomically(folder / SCENARIO_FILE, format_scenario(instance, MAP_FILE, distances))


def write_traceback(folder: Path, error: BaseException) -> None:
    write_atomically(folder / ERROR_FILE, "".join(traceback.format_exception(error)))


def write_outcome(folder: Path, instance: Instance, result: Result) -> None:
    if result.plan and isinstance(instance.map, Graph):
        write_atomically(folder / PATHS_FILE, format_paths(instance.map, result.plan))
    elif result.plan:
        write_atomically(folder / PLAN_FILE, format_by_timestep(result.plan))
    if result.error:
        write_traceback(folder, result.error)
    for name, content in result.details.get("files", {}).items():
        write_atomically(folder / name, content)
    if partition := result.details.get("partition"):
        setback = None if result.plan else result.details.get("setback")
        write_hierarchy(folder, instance.map, partition, setback)


def draw_outcome(
    record: JobRecord, config: DictConfig, instance: Instance, distances: Ints, result: Result
) -> None:
    folder, partition = record.folder, result.details.get("partition")
    if config.pictures and partition and not result.interrupted:  # Ctrl-C is to be quick
        from hmapp.views.partition_picture import partition_png  # Pillow is slow to load

        write_atomically(folder / _PICTURE_FILE, partition_png(instance.map, partition))
    if config.replay:
        setback = result.details.get("setback")
        try:
            if plan := result.plan or (setback and setback.plan):
                check_page_size(plan)
            scene = scene_of_result(
                record.info.name,
                instance,
                result.plan,
                result.status,
                result.reason,
                result.details,
            )
            save_replay(replace(scene, shortest=distances), folder / REPLAY_FILE)
        except LimitError as error:
            warn(f"no {REPLAY_FILE}: {error}")
