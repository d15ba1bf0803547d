from pathlib import Path

import pytest
import yaml

from tests.commands import check_mirrored, stored_jobs
from tests.scripted_solvers import ARGUMENTS, seeds_called

pytestmark = pytest.mark.usefixtures("no_charts")

OPTUNA = "-m hydra/sweeper=optuna hydra.sweeper.sampler.seed=1 hydra.sweep.dir=sweep"
CROWD = "map=empty map.width=12 map.height=12 agents=30 partition=2x2"


def verdict():
    return yaml.safe_load(Path("sweep/optimization_results.yaml").read_text())


@pytest.mark.parametrize("batches", ["", "hydra.sweeper.max_batch_size=2"])
def test_the_basic_sweeper_runs_tracks_reports_and_resumes(hmapp, tmp_path, batches):
    Path("crash-1").touch()
    run = hmapp(f"hydra/sweeper=basic seed=0,1,2 tracking=mlflow {batches}", *ARGUMENTS)
    assert (run.code, seeds_called(tmp_path)) == (1, [0, 1, 2])
    Path("crash-1").unlink()
    assert (hmapp("resume sweep").code, seeds_called(tmp_path)) == (0, [0, 1, 2, 1])
    _, _, children = check_mirrored(tmp_path / "sweep")
    assert sorted(child.info.run_name for child in children) == ["seed=0", "seed=1", "seed=2"]


def test_another_sweeper_takes_short_maps_and_options_of_one_choice(hmapp, tmp_path):
    line = "map=alcove.map,empty60 agents=1 solver=whca,lacam solver.window=4"
    assert hmapp(f"-m hydra/sweeper=basic {line} hydra.sweep.dir=sweep").code == 0
    jobs = [job["parameters"] for job in stored_jobs(tmp_path).values()]
    assert [(job["map"], job.get("solver.window")) for job in jobs] == [
        (name, window) for name in ("file", "empty60") for window in (4, None)
    ]


def test_optuna_finds_the_best_of_its_trials_and_a_seeded_study_goes_on(hmapp, tmp_path):
    space = "high_level=congestion w=interval(1.1,2) high_level.opposing=interval(0,6)"
    run = hmapp(f"{OPTUNA} {CROWD} {space} tune_for=moves hydra.sweeper.n_trials=3 tracking=mlflow")
    first = stored_jobs(tmp_path / "sweep")
    best = min(first.values(), key=lambda job: job["moves"])
    assert (run.code, len(first), verdict()["best_value"]) == (0, 3, best["moves"])
    assert verdict()["best_params"] == {
        k: best["parameters"][k] for k in ("w", "high_level.opposing")
    }
    assert "best_params" in run.out
    assert hmapp("resume sweep hydra.sweeper.n_trials=5").code == 0
    jobs = stored_jobs(tmp_path / "sweep")
    assert (len(jobs), {name: jobs[name] for name in first}) == (5, first)
    check_mirrored(tmp_path / "sweep")


@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_a_job_without_a_plan_is_the_worst(hmapp, tmp_path, direction):
    Path("hang-0").touch()
    grid = f"hydra/sweeper/sampler=grid hydra.sweeper.direction={direction} tune_for=solve_seconds"
    run = hmapp(f"hydra/sweeper=optuna {grid} seed=0,1 time_limit=0.5", *ARGUMENTS)
    assert (run.code, verdict()["best_params"]) == (0, {"seed": 1})


def test_several_figures_give_a_front(hmapp):
    both = "tune_for=[soc,makespan] hydra.sweeper.direction=[minimize,minimize]"
    assert hmapp(f"{OPTUNA} {CROWD} w=interval(1.1,2) hydra.sweeper.n_trials=2 {both}").code == 0
    assert len(verdict()["solutions"][0]["values"]) == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("tune_for=makespam", "did you mean makespan?"),
        ("tune_for=[soc,moves]", "direction must list as many"),
        ("solver.patiense=1,2", "unknown option solver.patiense"),
        ("refine=-1", "refine must be a number of at least 0"),
        ("hydra.sweeper.storage=sqlite:///s.db", "storage cannot be used"),
        ("experiment=table1_quick", "leave hydra/sweeper unset"),
    ],
)
def test_a_slip_is_named(hmapp, words, message):
    run = hmapp(f"{OPTUNA} {CROWD} w=interval(1.1,2) {words}")
    assert (run.code, message in run.err) == (2, True), run.err


def test_a_lifelong_problem_is_tuned_for_the_most_throughput(hmapp, tmp_path):
    line = f"{OPTUNA} {CROWD} problem=lifelong steps=20 step_work=99 solver=pibt seed=range(99)"
    assert "try tune_for=throughput" in hmapp(f"{line} tune_for=soc").err
    assert not Path("sweep").exists()
    run = hmapp(f"{line} hydra.sweeper.n_trials=3")
    rates = {job["throughput"] for job in stored_jobs(tmp_path).values()}
    assert verdict()["best_value"] == max(rates) > min(rates)
    assert ("highest throughput" in run.out, "partition has no effect" in run.err) == (True, True)
