import json
from pathlib import Path

import pytest

from tests.commands import ROOT
from tests.lifelong_builders import write_league_problem


def test_a_job_with_delays_stores_them_and_its_validator_holds_it_to_them(hmapp):
    line = f"problem=lifelong map={ROOT / 'examples/depot.yaml'} steps=40 step_work=99"
    assert hmapp(f"{line} delays=random delays.rate=0.2 hydra.run.dir=job").code == 0
    assert hmapp("validate job").code == 0
    assert '"late":' in Path("job/replay.html").read_text()
    stored = json.loads(Path("job/run.json").read_text())
    assert {ends - begins for _, begins, ends in stored["delays"]} <= {1, 2, 3, 4, 5}
    Path("job/run.json").write_text(json.dumps(stored | {"delays": []}))
    assert "lists no delays" in hmapp("validate job").err
    Path("job/run.json").write_text(json.dumps(stored | {"delays": [[1, 0, 40]]}))
    assert "agent 1 moves while it is late" in hmapp("validate job").out


def test_a_problem_of_2026_runs_in_ticks_and_gives_that_years_output(hmapp, tmp_path):
    problem = write_league_problem(tmp_path, 2026)
    run = hmapp(f"map={problem} steps=250 step_time=0.4 step_work=99 hydra.run.dir=job")
    assert (run.code, "no effect" in run.err) == (0, False)
    output = json.loads(Path("job/robot_runners.json").read_text())
    assert (output["version"], output["agentMaxCounter"]) == ("2026 LoRR", 3)
    assert output["actualPaths"][1].startswith("[(0,2,0,0,0):(")
    assert "[(200," in output["actualPaths"][1]
    assert all(output["delayIntervals"])
    times = [entry.split(":")[0] for own in output["actualSchedule"] for entry in own.split(",")]
    assert {int(time) % 4 for time in times} == {0}
    assert output["numTaskFinished"] > 9
    assert f"{output['numTaskFinished']} tasks in 250 ticks" in hmapp("validate job").out
    assert hmapp("replay job --out job.gif --width 60 --speed 999").code == 0
    Path("out.json").write_text(json.dumps(output | {"delayIntervals": [[[0.0, 1.0]], []]}))
    assert "but delays last from 2 to 9" in hmapp(f"validate {problem} out.json").out
    Path("out.json").write_text(
        json.dumps({"version": "2024 LoRR", "actualPaths": ["W", "W"], "numTaskFinished": 0})
    )
    assert "is an output of 2024" in hmapp(f"validate {problem} out.json").err
    assert "past the limit of 80" in (run := hmapp(f"map={problem} step_time=30")).out + run.err
    assert "has its own delays" in hmapp(f"map={problem} delays=random").err


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"agentSize": 1.5}, "agentSize must be a number from 0.01 to 1"),
        ({"agentCounter": 0}, "agentCounter must be"),
        ({"delayConfig": {"eventModel": "poison", "durationModel": "uniform"}}, "eventModel must"),
        ({"delayConfig": None}, "has no delayConfig"),
    ],
)
def test_wrong_keys_of_2026_are_named(hmapp, tmp_path, keys, said):
    problem = write_league_problem(tmp_path, 2026)
    problem.write_text(json.dumps(json.loads(problem.read_text()) | keys))
    run = hmapp(f"validate {problem} {problem}")
    assert (run.code, said in run.err) == (2, True)


@pytest.mark.parametrize(("makespan", "first"), [(30, 0), (34, -1521845021)])
def test_ticks_that_the_kit_left_out_of_its_paths_are_found(hmapp, tmp_path, makespan, first):
    """Agent 0 does task 0 by tick 6 of its path, and has task 2 from tick 12."""
    problem, lag = write_league_problem(tmp_path, 2026), makespan - 30
    output = {
        "version": "2026 LoRR",
        "makespan": makespan,
        "numTaskFinished": 2,
        "actualPaths": ["[(0,0,0,0,0):(F 6,W 1,F 6,R 3,F 6,W 8)]", "[(0,2,0,0,0):(W 30)]"],
        "actualSchedule": [f"{first}:0,{12 + lag}:2", f"{first}:-1"],
        "events": [
            [3 + lag, 0, 0, 1],
            [6 + lag, 0, 0, 2],
            [13 + lag, 0, 2, 1],
            [22 + lag, 0, 2, 2],
        ],
    }
    Path("out.json").write_text(json.dumps(output))
    assert "valid for 2 agents: 2 tasks" in hmapp(f"validate {problem} out.json").out
