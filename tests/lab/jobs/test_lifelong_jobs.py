import json

import pytest
from PIL import Image

from tests.commands import ROOT
from tests.lifelong_builders import write_league_problem

SMALL = "problem=lifelong map=empty map.width=8 map.height=8 agents=6 steps=20 step_work=500"


@pytest.mark.parametrize(
    "more",
    [
        "solver=pibt assignment=null",
        "solver=rhcr motion=turning",
        "assignment=matching assignment.distances=true",
        "assignment=greedy tasks.stops=2 solver.guidance=none",
    ],
)
def test_a_job_leaves_a_run_that_validates_and_replays(hmapp, tmp_path, more):
    run = hmapp(f"{SMALL} {more}")
    (result,), (file,) = run.results, run.files("run.json")
    assert (run.code, result["status"], "warning" in run.err) == (0, "solved", False)
    assert result["throughput"] == result["tasks_finished"] / 20 > 0
    assert sum(rate for _, rate in result["throughput_history"]) == result["tasks_finished"]
    assert min(result["slowest_step_seconds"], result["preparation_seconds"]) > 0
    assert run.files("replay.html")
    assert f"{result['tasks_finished']} tasks in 20 steps" in hmapp(f"validate {file.parent}").out
    assert hmapp(f"replay {file.parent} --out run.gif --width 64").code == 0
    assert Image.open(tmp_path / "run.gif").n_frames > 1
    file.write_text(json.dumps(json.loads(file.read_text()) | {"tasks_finished": 999}))
    assert hmapp(f"validate {file.parent / 'instance.map'} {file}").code == 1
    assert "is invalid" in hmapp(f"replay {file.parent}").err


@pytest.mark.parametrize("year", [2023, 2024])
@pytest.mark.parametrize(
    "line", ["map=problem.json", "problem=lifelong map=file map.path=problem.json"]
)
def test_a_league_problem_runs_under_its_years_rules(hmapp, tmp_path, year, line):
    write_league_problem(tmp_path, year)
    run = hmapp(f"{line} steps=30 step_work=500")
    (result,), (file,) = run.results, run.files("robot_runners.json")
    output = json.loads(file.read_text())
    assert output["numTaskFinished"] == result["tasks_finished"] > 0
    assert ("actualSchedule" in output, output["teamSize"]) == (year == 2024, 2)
    assert hmapp(f"validate problem.json {file}").code == hmapp(f"validate {file.parent}").code == 0
    assert hmapp(f"replay problem.json {file}").code == 0


def test_tasks_from_a_file_on_a_graph(hmapp, tmp_path):
    (tmp_path / "tasks.csv").write_text("x0y0,x2y2\nx2y0\n")
    graph = "map=octile map.width=3 map.height=3 map.blocked=0"
    run = hmapp(f"problem=lifelong {graph} agents=2 steps=9 step_work=99 tasks.file=tasks.csv")
    (file,) = run.files("run.json")
    assert json.loads(file.read_text())["tasks"][:3] == [
        ["x0y0", "x2y2"],
        ["x2y0"],
        ["x0y0", "x2y2"],
    ]
    assert hmapp(f"validate {file.parent}").code == 0


def test_a_planner_of_ones_own(hmapp, monkeypatch):
    monkeypatch.syspath_prepend(folder := ROOT / "examples/own_planner")
    run = hmapp(f"{SMALL} solver=polite motion=turning --config-dir {folder}")
    assert (run.code, run.results[0]["tasks_finished"] > 0) == (0, True)


def test_a_folder_that_is_used_again_holds_one_job(hmapp, tmp_path):
    write_league_problem(tmp_path, 2023)
    one_shot = "map=alcove.map scenario=alcove.scen solver=lacam"
    for line, verdict in [
        ("map=problem.json steps=5 step_work=9", "2 agents"),
        (SMALL, "6 agents"),
        (one_shot, "sum of costs"),
        (SMALL, "20 steps"),
    ]:
        assert hmapp(f"{line} hydra.run.dir=job").code == 0
        assert verdict in hmapp("validate job").out
    assert not (tmp_path / "job/plan.txt").exists()


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        (f"{SMALL} solver=cbs", "cannot honour problem=lifelong"),
        ("solver=rhcr", "add problem=lifelong"),
        ("problem=lifelong steps=0", "steps must be"),
        ("problem=lifelong step_time=0", "step_time must be"),
        ("problem=lifelong motion=sideways", "motion must be"),
        ("problem=lifelong solver=rhcr solver.period=11", "over solver.window"),
        ("problem=lifelong map=octile motion=turning", "needs a grid"),
        (f"{SMALL} tasks.file=lost.txt", "lost.txt"),
        ("problem=one_shot map=problem.json", "needs problem=lifelong"),
        ("map=problem.json motion=free", "they turn"),
        ("map=league map.name=lost", "Benchmark-Archive"),
    ],
)
def test_bad_input_is_named(hmapp, tmp_path, line, fault):
    write_league_problem(tmp_path, 2023)
    run = hmapp(line)
    assert (run.code, fault in run.err) == (2, True)


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ("map=alcove.map scenario=alcove.scen solver=lacam steps=5", "steps"),
        (f"{SMALL} refine=1", "refine"),
        ("map=problem.json steps=3 step_work=9 assignment=greedy", "assignment"),
    ],
)
def test_an_idle_option_is_pointed_out(hmapp, tmp_path, line, key):
    write_league_problem(tmp_path, 2023)
    assert f"{key} has no effect" in hmapp(line).err
