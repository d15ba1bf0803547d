import json
from pathlib import Path

import pytest

from hmapp.lab.jobs.fingerprints import Fingerprints
from hmapp.lab.records.documents import JobRecord
from tests.commands import stored_jobs
from tests.release.stored import job_files, run_contents

LIFELONG = "problem=lifelong map=hall.map agents=3 steps=20 step_work=500 replay=false"
TYPED = f"-m {LIFELONG} solver=pibt,hmapp_plus,cautious hydra.sweep.dir=outputs/sweep"


@pytest.fixture
def release():
    return "format_1_lifelong"


@pytest.fixture(autouse=True)
def own_planner(project, monkeypatch):
    monkeypatch.syspath_prepend(project)


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("report outputs/sweep", "cautious     1/1"),
        ("sync", "Sent 0 of 5"),
        ("resume outputs/sweep", "3 of 3 jobs are done\n"),
        (f"{TYPED} tracking=mlflow --config-dir mine", "3 of 3 jobs are done\n"),
        ("validate outputs/sweep/2", "valid for 3 agents: 10 tasks in 20 steps"),
        ("validate outputs/league", "valid for 2 agents: 4 tasks in 12 steps"),
        ("validate league/problem.json outputs/league/robot_runners.json", "4 tasks in 12 steps"),
        ("validate outputs/graph", "valid for 3 agents: sum of costs 14"),
        ("replay outputs/sweep/1", "Replay: replay.html"),
        ("replay outputs/league", "Replay: replay.html"),
        ("replay outputs/graph", "Replay: replay.html"),
    ],
    ids=lambda value: " ".join(value.split()[:2]),
)
def test_each_command_works_and_changes_no_result(hmapp, line, shown):
    before = job_files(), run_contents()
    run = hmapp(line)
    assert (run.code, "warning" in run.err) == (0, False), run.err
    assert shown in run.out
    assert (job_files(), run_contents()) == before


def test_a_users_own_planner_makes_the_run_that_it_made(hmapp):
    assert hmapp(f"{LIFELONG} solver=cautious hydra.run.dir=new --config-dir mine").code == 0
    then, now = (
        json.loads(Path(job, "run.json").read_text()) for job in ("outputs/sweep/2", "new")
    )
    assert now.items() >= then.items()


@pytest.mark.parametrize(
    ("job", "line"),
    [
        ("sweep/0", f"{LIFELONG} solver=pibt"),
        ("league", "map=league/problem.json steps=12 step_work=500 replay=false"),
        ("graph", "map=depot.yaml solver=cbs replay=false"),
    ],
)
def test_a_new_job_has_every_released_file_and_key(hmapp, project, job, line):
    hmapp(f"{line} hydra.run.dir=new")
    old, new = stored_jobs(project)[f"outputs/{job}"], stored_jobs(project)["new"]
    assert new["status"] == "solved"
    assert Fingerprints().of_stored(JobRecord.load(Path("outputs", job))) == new["fingerprint"]
    for part in (lambda job: job, lambda job: job["parameters"], lambda job: job["stats"]):
        assert part(old).keys() <= part(new).keys()
    assert all(Path("new", file.name).exists() for file in Path("outputs", job).iterdir())
