import json
import signal

from mlflow import MlflowClient

from tests.commands import run_py, started, wait_for

SMALL = "problem=lifelong map=empty map.width=8 map.height=8 steps=20 step_work=500"


def test_a_sweep_is_tracked_and_reported(hmapp, tmp_path):
    run = hmapp(f"-m {SMALL} solver=pibt,hmapp_plus agents=4,8 tracking=mlflow")
    assert [path.name for path in run.files("*.png")] == ["mean_step_seconds.png", "throughput.png"]
    assert "tasks per step" in run.files("summary.md")[0].read_text()
    client = MlflowClient(f"sqlite:///{tmp_path}/outputs/mlflow.db")
    experiment = client.get_experiment_by_name("hmapp").experiment_id
    jobs = client.search_runs([experiment], "tags.kind = 'job'")
    assert len(jobs) == 4
    for job in jobs:
        history = client.get_metric_history(job.info.run_id, "throughput_over_time")
        assert [point.step for point in history] == list(range(1, 21))
        assert sum(point.value for point in history) == job.data.metrics["tasks_finished"]


def test_resuming_reruns_only_what_an_option_or_a_file_changes(hmapp, tmp_path, no_charts):
    def attempts():
        return {json.loads(file.read_text())["id"] for file in tmp_path.glob("sweep/?/job.json")}

    (tmp_path / "tasks.txt").write_text("(0,0)\n(7,7)\n(3,3)\n")
    hmapp(f"-m {SMALL} solver=pibt agents=2,3 tasks.file=tasks.txt hydra.sweep.dir=sweep")
    first = attempts()
    assert (hmapp("resume sweep").code, attempts(), len(first)) == (0, first, 2)
    (tmp_path / "tasks.txt").write_text("(0,0)\n(7,7)\n")
    hmapp("resume sweep")
    assert len((second := attempts()) - first) == 2
    hmapp("resume sweep steps=21")
    assert len(attempts() - second) == 2


def test_ctrl_c_keeps_the_run_so_far(tmp_path, monkeypatch):
    (tmp_path / "mine/solver").mkdir(parents=True)
    (tmp_path / "mine/solver/idle.yaml").write_text("_target_: idle.Idle\n")
    (tmp_path / "idle.py").write_text(
        "import pathlib, time\n"
        "class Idle:\n"
        "    def plan(self, situation, context):\n"
        "        if situation.time == 7:\n"
        "            pathlib.Path('ready').touch()\n"
        "            time.sleep(600)\n"
        "        return situation.states\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    words = [*SMALL.split(), "agents=3", "solver=idle", "tracking=none", "hydra.run.dir=job"]
    with started(tmp_path, *words, "--config-dir", "mine") as process:
        wait_for((tmp_path / "ready").exists)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 1
    result = json.loads((tmp_path / "job/result.json").read_text())
    assert (result["status"], result["stats"]["steps_taken"]) == ("interrupted", 7)
    assert "in 7 steps" in run_py(tmp_path, "validate", "job").out


def test_no_assignment_is_one_of_the_choices_to_compare(hmapp, no_charts):
    run = hmapp(f"-m {SMALL} solver=pibt agents=4 assignment=none,greedy")
    rows = run.files("summary.md")[0].read_text().partition("## Paired")[0]
    assert [rows.count(name) for name in ("none ", "greedy ")] == [1, 1]
