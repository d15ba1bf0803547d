"""The benchmark's protocol, and instances that do not exist."""

import csv
from pathlib import Path

import pytest

from hmapp.lab.records.documents import JobRecord
from tests.commands import check_mirrored, stored_jobs

pytestmark = pytest.mark.usefixtures("no_charts")

# The first two agents must pass each other, which a single pass of castar cannot arrange.
SWEEP = "-m map=alcove.map scenario=four.scen solver.reorderings=0 hydra.sweep.dir=sweep"
CLIMB = f"{SWEEP} solver=castar,lacam until_failure=true"


@pytest.fixture(autouse=True)
def four_agents(hmapp):
    Path("alcove.map").write_text(
        "type octile\nheight 4\nwidth 6\nmap\n......\n@.@@@@\n@@@@@@\n......"
    )
    tasks = (0, 0, 5, 0), (5, 0, 0, 0), (0, 3, 1, 3), (5, 3, 4, 3)
    lines = ["0 alcove.map 6 4 {} {} {} {} 1".format(*task) for task in tasks]
    Path("four.scen").write_text("\n".join(["version 1", *lines]))


def statuses(solver):
    jobs = [job for job in stored_jobs(Path("sweep")).values() if job["solver"] == solver]
    current = (job for job in jobs if "superseded" not in job)
    return [job["status"] for job in sorted(current, key=lambda job: job["agents"])]


def most_agents():
    with Path("sweep/most_agents.csv").open() as file:
        return [*csv.reader(file)]


@pytest.mark.parametrize("launcher", ["basic", "joblib"])
def test_a_series_stops_at_its_first_failure(hmapp, tmp_path, launcher):
    run = hmapp(f"{CLIMB} agents=4,1,3,2,5 hydra/launcher={launcher} tracking=mlflow")
    assert run.code == 0
    assert statuses("castar") == ["solved", "failed", "skipped", "skipped", "skipped"]
    assert statuses("lacam") == [*["solved"] * 4, "skipped"]
    assert most_agents() == [
        ["map", "scenario", "series", "agents"],
        ["alcove", "four.scen", "castar", "1"],
        ["alcove", "four.scen", "lacam", "4"],
    ]
    rows = [line.split()[:3] for line in run.out.splitlines() if "/1 " in line]
    assert rows == [
        [solver, str(agents), f"{int(solver == 'lacam' or agents == 1)}/1"]
        for solver in ("castar", "lacam")
        for agents in range(1, 5)
    ]
    assert r"1.0 & \textbf{4.0}" in Path("sweep/most_agents.tex").read_text()
    check_mirrored(tmp_path / "sweep")


def test_resume_runs_skipped_jobs_only_once_their_failure_is_gone(hmapp, tmp_path):
    hmapp(f"{CLIMB} agents=1,2,3 tracking=mlflow")
    before = stored_jobs(Path("sweep"))
    assert (hmapp("resume sweep").code, stored_jobs(Path("sweep"))) == (0, before)
    hmapp("resume sweep agents=1,2,3,4")
    assert statuses("castar") == ["solved", "failed", "skipped", "skipped"]
    hmapp("resume sweep agents=1,3,4")
    assert statuses("castar") == ["solved", "failed", "skipped"]
    hmapp("resume sweep until_failure=false")
    assert statuses("castar") == ["solved", "failed", "failed"]
    assert not Path("sweep/most_agents.csv").exists()
    check_mirrored(tmp_path / "sweep")


def test_a_series_that_is_still_climbing_has_no_most_agents(hmapp):
    hmapp(f"{CLIMB} agents=1,2,3")
    record = JobRecord.load(Path("sweep/5"))
    record.interrupt()
    record.save()
    hmapp("report sweep")
    assert [row[2] for row in most_agents()[1:]] == ["castar"]
    hmapp("resume sweep")
    assert [row[2:] for row in most_agents()[1:]] == [["castar", "1"], ["lacam", "3"]]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("until_failure=true seed=0,1", "needs the numbers of agents"),
        ("until_failure=true,false agents=1,2", "give it one value"),
    ],
)
def test_a_sweep_that_cannot_climb_is_refused(hmapp, words, message):
    run = hmapp(f"{SWEEP} solver=castar {words}")
    assert (run.code, message in run.err) == (2, True)


@pytest.mark.parametrize("scenario", ["scenario=four.scen", ""], ids=["listed", "drawn"])
def test_more_agents_than_an_instance_has_are_no_failure_of_a_solver(hmapp, scenario):
    line = f"map=alcove.map {scenario} solver=lacam"
    run = hmapp(f"-m {line} agents=1,40 hydra.sweep.dir=sweep")
    assert (run.code, statuses("lacam")) == (0, ["solved", "skipped"])
    assert "0/1" not in run.out
    assert "Solved (" not in Path("sweep/summary.tex").read_text()
    assert "2 of 2 jobs are done" in hmapp("resume sweep").out
    assert [hmapp(f"{flag} {line} agents=40").code for flag in ("", "-m")] == [2, 2]
