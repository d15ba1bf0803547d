"""Small lifelong problems and runs."""

import json

import numpy as np

from hmapp.lifelong.options import Pace
from hmapp.lifelong.runner import simulate
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.tasks import ListedTasks
from hmapp.runtime.context import Settings
from tests.builders import grid_of

YARD = "..... .@.@. ..... ..@.."  # 5 wide


def problem_of(drawing, starts, tasks, **rules):
    """Starts and stops are cell numbers."""
    grid = grid_of(drawing)
    starts = grid.places(np.array(starts))
    return LifelongInstance(map=grid, starts=starts, tasks=ListedTasks(tasks), **rules)


def run(instance, planner, steps=30, assignment=None, step_work=2000, **settings):
    pace = Pace(steps=steps, step_work=step_work)
    outcome = simulate(instance, planner, assignment, pace, Settings(**settings))
    if outcome.error:
        raise outcome.error
    return outcome


def write_league_problem(folder, year):
    """Two agents in the yard. Returns the problem's file."""
    (folder / "maps").mkdir(exist_ok=True)
    rows = "\n".join(YARD.split())
    (folder / "maps/yard.map").write_text(f"type octile\nheight 4\nwidth 5\nmap\n{rows}\n")
    (folder / "yard.agents").write_text("# starts\n3\n0\n10\n19\n")
    tasks = "4\n2\n12\n4\n15\n" if year == 2023 else "4\n1,2\n11,12,7\n4,14\n15,0\n"
    (folder / "yard.tasks").write_text(tasks)
    rules = {"numTasksReveal": 1.5, "version": "2024 LoRR"}
    if year == 2023:
        rules = {"numTasksReveal": 1, "taskAssignmentStrategy": "roundrobin"}
    files = {"mapFile": "maps/yard.map", "agentFile": "yard.agents", "taskFile": "yard.tasks"}
    (folder / "problem.json").write_text(json.dumps(files | {"teamSize": 2} | rules))
    return folder / "problem.json"
