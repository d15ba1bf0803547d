"""Lifelong runs give the same files whether their kernels are compiled or run as plain Python."""

import json
import os
import subprocess
import sys

import pytest

from tests.commands import ROOT
from tests.lifelong_builders import write_league_problem

# It has a ring, a door, and a dead end that is deep enough to be a lane.
FLOOR = """\
....@@@@
.@......
....@@@@
"""
ON_FLOOR = "problem=lifelong map=../floor.map step_work=200"
IN_STEP = f"{ON_FLOOR} agents=5 steps=20"
IN_SECONDS = f"{ON_FLOOR} speed=1 turn_time=1 tasks.dwell=2 duration=60"
KINDS = {
    "in_step": f"{IN_STEP} assignment=matching tasks.stops=2",
    "turning": f"{IN_STEP} motion=turning assignment=greedy",
    "delays": f"{IN_STEP} delays=random delays.rate=0.1",
    "speed": f"{IN_SECONDS} agents=2",
    "crowded": f"{IN_SECONDS} agents=5",
    "ticks": "map=../problem.json steps=40 step_time=0.4 step_work=200",
}
RUNS = {
    f"{planner}_{kind}": f"{options} solver={planner}"
    for planner in ("hmapp_plus", "pibt", "rhcr")
    for kind, options in KINDS.items()
}
# Learning the guidance is by far the slowest part as plain Python, so only one run does it.
for kind in ("turning", "delays", "crowded", "ticks"):
    RUNS[f"hmapp_plus_{kind}"] += " solver.guidance=none"

# One process makes all runs, since starting takes longer than most of them.
PROGRAM = """
import contextlib, json, sys
from hmapp.jit.watch import compile_watch
from hmapp.lab.cli import main

for name, options in json.loads(sys.argv[1]).items():
    sys.argv[1:] = [*options.split(), "tracking=none", f"hydra.run.dir={name}"]
    with contextlib.suppress(SystemExit):
        main()
print(compile_watch.seconds > 0)
"""


@pytest.fixture(scope="module")
def jobs(tmp_path_factory):
    """The folder with the compiled jobs, and that with the interpreted ones."""
    root = tmp_path_factory.mktemp("lifelong")
    (root / "floor.map").write_text(f"type octile\nheight 3\nwidth 8\nmap\n{FLOOR}")
    write_league_problem(root, 2026)
    for switch in "01":
        (root / switch).mkdir()
        said = subprocess.check_output(
            [sys.executable, "-W", "error::RuntimeWarning", "-c", PROGRAM, json.dumps(RUNS)],
            cwd=root / switch,
            env=os.environ | {"NUMBA_DISABLE_JIT": switch, "PYTHONPATH": str(ROOT)},
            text=True,
        )
        assert said.split()[-1] == str(switch == "0")
    return root / "0", root / "1"


def read_json(path):
    return json.loads(path.read_text())


def what_happened(job):
    """Every move and task of the job's robots."""
    if (job / "timeline.csv").exists():
        return [(job / name).read_text() for name in ("timeline.csv", "tasks.csv")]
    if (job / "robot_runners.json").exists():
        output = read_json(job / "robot_runners.json")
        return [output[key] for key in ("actualPaths", "actualSchedule", "events")]
    return read_json(job / "run.json")


@pytest.mark.parametrize("name", RUNS)
def test_without_the_compiler_a_run_is_the_same(jobs, name):
    compiled, interpreted = (folder / name for folder in jobs)
    results = [read_json(job / "result.json") for job in (compiled, interpreted)]
    assert [result["reason"] for result in results if result["status"] == "error"] == []
    assert results[0]["tasks_finished"] > 0
    assert what_happened(interpreted) == what_happened(compiled)


def test_the_runs_with_speed_plan_both_whole_routes_and_windows(jobs):
    results = [
        read_json(jobs[1] / f"hmapp_plus_{kind}/result.json") for kind in ("speed", "crowded")
    ]
    assert [result["stats"]["method"] for result in results] == ["routes", "windows"]
