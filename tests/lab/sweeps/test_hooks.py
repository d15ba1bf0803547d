"""The hooks on the command line: weights, ranked moves, and runs that the library must match."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

import hmapp as library
from tests.commands import ROOT

FLOOR = ROOT / "examples/floor.map"
LEAGUE = ROOT / "tests/data/format_1_lifelong/project/league/problem.json"
PLANT = ROOT / "examples/plant"
SMALL = "map=empty map.width=6 map.height=5 agents=8 tracking=none"
_OF_THE_CLOCK = re.compile(r"(solve|compile|preparation|step|planning|plan)_seconds|peak_memory")


def without_times(figures):
    return {name: value for name, value in figures.items() if not _OF_THE_CLOCK.search(name)}


@pytest.mark.parametrize(
    ("line", "options"),
    [
        (
            f"map={FLOOR} scenario={FLOOR.with_suffix('.scen')} agents=9 motion=turning",
            {
                "map": FLOOR,
                "scenario": FLOOR.with_suffix(".scen"),
                "agents": 9,
                "motion": "turning",
            },
        ),
        (
            "map=random map.width=9 map.height=9 map.blocked=0.2 agents=9 solver=rhcr "
            "solver.window=6 assignment=matching assignment.length_weight=1 tasks.stops=2",
            {"map": "random", "width": 9, "height": 9, "blocked": 0.2, "agents": 9, "stops": 2}
            | {"solver": "rhcr", "window": 6, "assignment": "matching", "length_weight": 1},
        ),
        (
            f"map={FLOOR} agents=9 delays=random delays.rate=0.1 tasks.rate=900 assignment=none",
            {"map": FLOOR, "agents": 9, "delays": {"rate": 0.1}, "tasks": {"rate": 900}}
            | {"assignment": "none"},
        ),
        (f"map={LEAGUE} solver=pibt", {"map": LEAGUE, "solver": "pibt"}),
        (
            f"map={ROOT / 'examples/depot.yaml'} solver=pibt",
            {"map": ROOT / "examples/depot.yaml", "solver": "pibt"},
        ),
    ],
)
def test_the_library_gives_the_figures_of_the_command(hmapp, line, options):
    run = hmapp(f"problem=lifelong tracking=none seed=3 steps=80 step_work=500 {line}")
    check_same(run.results[0], library.simulate(seed=3, steps=80, step_work=500, **options))


@pytest.mark.parametrize(
    ("line", "options"),
    [
        (
            f"map={PLANT / 'plant.lif.json'} tasks.file={PLANT / 'orders.csv'} agents=8 "
            "duration=1500 lead_time_target=200 battery=linear battery.chargers=2",
            {"map": PLANT / "plant.lif.json", "tasks": PLANT / "orders.csv", "agents": 8}
            | {"duration": 1500, "lead_time_target": 200, "battery": "linear", "chargers": 2},
        ),
        (
            f"map={FLOOR} agents=4 duration=200 turn_time=1 delays=random tasks.dwell=3",
            {"map": FLOOR, "agents": 4, "duration": 200, "turn_time": 1, "dwell": 3}
            | {"delays": "random"},
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:the run ends", "ignore:floor does not give")
def test_so_it_does_with_speed(hmapp, line, options):
    run = hmapp(f"problem=lifelong tracking=none seed=3 speed=1.5 {line}")
    check_same(run.results[0], library.simulate(seed=3, speed=1.5, **options))


def check_same(stored, result):
    names = without_times(stored).keys() & set(dir(result)) - {"stats"}
    assert result.tasks_finished > 0
    assert len(names) >= 12
    figures = json.loads(json.dumps({name: getattr(result, name) for name in names}))
    assert figures == {name: stored[name] for name in names}
    assert without_times(result.stats) == without_times(stored["stats"])


@pytest.mark.parametrize("problem", ["solver=hmapp_plus", "problem=lifelong steps=9 step_work=99"])
def test_saved_weights_are_read_and_count_in_the_fingerprint(hmapp, tmp_path, problem):
    assert hmapp(f"{SMALL} {problem} solver.save_guidance=w.csv").code == 0
    prints = []
    for _ in range(2):
        assert hmapp(f"{SMALL} {problem} solver.guidance=w.csv hydra.run.dir=job").code == 0
        prints.append(json.loads((tmp_path / "job/job.json").read_text())["fingerprint"])
        (tmp_path / "w.csv").write_text("from,to,weight\n(0,0),(1,0),2")
    assert prints[0] != prints[1]

    (tmp_path / "w.csv").write_text("from,to,weight\n(0,0),(2,0),2")
    wrong = hmapp(f"{SMALL} {problem} solver.guidance=w.csv")
    assert (wrong.code, "w.csv, line 2" in wrong.err) == (2, True)


def test_weights_are_refused_with_speed(hmapp, tmp_path):
    np.save(tmp_path / "w.npy", np.ones((5, 6, 4)))
    run = hmapp(f"{SMALL} problem=lifelong speed=1 solver.guidance=w.npy")
    assert (run.code, "no weights are used" in run.err) == (2, True)


@pytest.mark.parametrize("problem", ["", "problem=lifelong steps=30", "problem=lifelong speed=1"])
def test_the_example_of_a_policy_runs(hmapp, problem):
    policy = f"--config-dir {ROOT / 'examples/own_planner'} solver=greedy_policy on_collision=pibt"
    run = hmapp(f"{policy} {SMALL} {problem}" + " duration=60" * ("speed" in problem))
    assert (run.code, run.results[0]["stats"]["collisions"] > 0) == (0, True)
    assert hmapp(f"validate {run.files('result.json')[0].parent}").code == 0


def test_the_example_tunes_weights_that_gain_on_unseen_seeds(tmp_path):
    command = [sys.executable, ROOT / "examples/tune_guidance.py", tmp_path / "w.npy"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    plain, tuned = map(int, re.findall(r"\d+", said.splitlines()[-1]))
    assert tuned > 1.1 * plain
    assert np.load(tmp_path / "w.npy").max() > 2
