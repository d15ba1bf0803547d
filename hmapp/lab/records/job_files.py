"""The files of a job's folder, besides its two records."""

import traceback
from dataclasses import replace
from pathlib import Path
from typing import Any

from hmapp.errors import InputError
from hmapp.formats.job_folders import GOAL_SETS_FILE, GRAPH_FILES, GRID_FILES, solution_files
from hmapp.formats.maps.movingai import format_map
from hmapp.formats.plans.file_names import EXECUTION_FILES, TRIPS_FILE
from hmapp.formats.tasks import AGENT_FILE, SHIFT_FILE, TASK_FILE, TASK_TABLE_FILE, TIMELINE_FILE
from hmapp.formats.text import PARTIAL_FILES, write_atomically
from hmapp.lab.records.documents import ERROR_FILE, JOB_FILE, RESULT_FILE, JobInfo, load
from hmapp.lab.records.hierarchy_files import HIERARCHY_FILE, PARTIAL_PLAN_FILES
from hmapp.lifelong.options import LIFELONG
from hmapp.problem.maps.graph import Graph, Map

MAP_FILE, SCENARIO_FILE, PLAN_FILE = GRID_FILES
GRAPH_FILE, AGENT_TABLE_FILE, PATHS_FILE = GRAPH_FILES
RUN_FILE, LEAGUE_FILE, LEAGUE_PROBLEM_FILE = "run.json", "robot_runners.json", "instance.json"
WAITS_FILE, BUSY_FILE, BACKLOG_FILE = "waits.csv", "busy.csv", "backlog.csv"
CHARGING_FILE = "charging.csv"

PICTURE_FILE, REPLAY_FILE = "partition.png", "replay.html"
_LIFELONG_FILES = (
    *(RUN_FILE, LEAGUE_FILE, LEAGUE_PROBLEM_FILE, AGENT_FILE, TASK_FILE),
    *(SHIFT_FILE, TIMELINE_FILE, TASK_TABLE_FILE, WAITS_FILE, BUSY_FILE, BACKLOG_FILE),
    CHARGING_FILE,
)
_OUTCOMES = (
    *(RESULT_FILE, PLAN_FILE, HIERARCHY_FILE),
    *(PICTURE_FILE, REPLAY_FILE, ERROR_FILE, "program.log"),
)


def holds_lifelong_job(folder: Path) -> bool:
    return _stored_parameters(folder).get("problem") == LIFELONG


def holds_executed_job(folder: Path) -> bool:
    """Whether it is the folder of a one-shot job with delays."""
    parameters = _stored_parameters(folder)
    return parameters.get("problem") != LIFELONG and parameters.get("delays", "none") != "none"


def _stored_parameters(folder: Path) -> dict[str, Any]:
    try:
        return load(JobInfo, folder / JOB_FILE).parameters
    except InputError:
        return {}


def clear_folder(folder: Path, map: Map, *, lifelong: bool, has_goal_sets: bool = False) -> None:
    """Remove what an earlier job has left, so that the folder holds only the new job on `map`.

    Files that the new job will write over are kept until then, since they may be its inputs.
    """
    patterns = [*_OUTCOMES, PARTIAL_FILES]
    if (folder / JOB_FILE).exists():  # or else such files are the user's own
        patterns += (MAP_FILE, SCENARIO_FILE) if isinstance(map, Graph) else GRAPH_FILES
        patterns += (PATHS_FILE, *PARTIAL_PLAN_FILES)
        had_goal_sets = solution_files(folder)[1].name == GOAL_SETS_FILE
        if had_goal_sets and not (has_goal_sets or holds_lifelong_job(folder)):
            patterns += (GOAL_SETS_FILE,)
        if lifelong or has_goal_sets:
            patterns += (SCENARIO_FILE, AGENT_TABLE_FILE)
        if holds_lifelong_job(folder):
            patterns += _LIFELONG_FILES
        if holds_executed_job(folder):
            patterns += EXECUTION_FILES
        if (folder / TRIPS_FILE).exists():
            patterns += (TRIPS_FILE, TIMELINE_FILE)
    for pattern in patterns:
        for path in folder.glob(pattern):
            path.unlink()


def write_map(folder: Path, map: Map, *, with_lengths: bool = False) -> None:
    if isinstance(map, Graph):
        from hmapp.formats.graphs.graphml import format_graphml  # grids start sooner without

        graph = map if with_lengths else replace(map, measures=None)
        write_atomically(folder / GRAPH_FILE, format_graphml(graph))
    else:
        write_atomically(folder / MAP_FILE, format_map(map))


def write_traceback(folder: Path, error: BaseException) -> None:
    write_atomically(folder / ERROR_FILE, "".join(traceback.format_exception(error)))
