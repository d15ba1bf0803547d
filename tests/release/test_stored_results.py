import csv
import json
import re
import shutil
from pathlib import Path

import pytest

from tests.commands import ROOT, stored_jobs
from tests.release.stored import job_files, run_contents, runs

TYPED = (
    "-m map=file map.path=hall.map scenario=hall.scen replay=false pictures=false partition=1x2 "
    "solver=hmapp,hmapp_plus,short_window hydra.sweep.dir=outputs/sweep --config-dir mine"
)


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("report outputs/sweep", "short_window     1/1"),
        ("sync", "Sent 0 of 4"),
        ("validate outputs/sweep/1", "valid for 3 agents: sum of costs 24"),
        ("validate outputs/single", "valid for 3 agents: sum of costs 31"),
        ("replay outputs/sweep/0", "Replay: replay.html"),
        ("resume outputs/sweep", "3 of 3 jobs are done\n"),
        (f"{TYPED} tracking=mlflow", "3 of 3 jobs are done\n"),
    ],
    ids=lambda value: value.split()[0],
)
def test_each_command_works_and_changes_no_result(hmapp, project, line, shown):
    before = job_files(), run_contents()
    run = hmapp(line)
    assert (run.code, "warning" in run.err) == (0, False), run.err
    assert shown in run.out
    assert (job_files(), run_contents()) == before


def test_nothing_runs_again_without_hydras_records(hmapp, project, monkeypatch):
    monkeypatch.setenv("HMAPP_EECBS", "a/peer/that/no/job/runs")
    for folder in project.glob("outputs/sweep/*/.hydra"):
        shutil.rmtree(folder)
    assert "3 of 3 jobs are done" in hmapp("resume outputs/sweep").out
    assert "0 of 3 jobs are done" in hmapp("resume outputs/sweep w=1.5").out


@pytest.mark.parametrize("records", [True, False])
def test_a_changed_file_is_still_noticed(hmapp, project, records):
    for folder in () if records else project.glob("outputs/sweep/*/.hydra"):
        shutil.rmtree(folder)
    Path("hall.map").write_text(Path("hall.map").read_text().replace("....@....", "........."))
    assert "0 of 3 jobs are done" in hmapp("resume outputs/sweep").out


def test_a_moved_target_in_a_users_file_leaves_the_sweep_as_it_was(hmapp, project):
    before = job_files()
    Path("mine/map").mkdir()
    Path("mine/map/own.yaml").write_text("_target_: hmapp.lab.inputs.file_grid\npath: hall.map\n")
    assert "write _target_: hmapp.formats" in hmapp("resume outputs/sweep map=own").err
    assert job_files() == before
    Path("mine/map/own.yaml").write_text(
        "_target_: hmapp.formats.map_choices.file_grid\npath: hall.map\n"
    )
    assert "3 of 3 jobs are done" in hmapp("resume outputs/sweep map=own").out


def test_old_and_new_jobs_share_a_sweep_and_a_superseded_one_comes_back(hmapp, project):
    run = hmapp("resume outputs/sweep solver=hmapp,cbs seed=0,1")
    assert "2 of 4 jobs are done" in run.out
    assert len(re.findall(r" 1/1 +2 ", run.out)) == 2  # one instance, run twice
    names = [
        run.info.run_name for run in runs()[1].values() if "mlflow.parentRunId" in run.data.tags
    ]
    assert sorted(names) == [
        "solver=cbs",
        "solver=cbs seed=1",
        "solver=hmapp",
        "solver=hmapp seed=1",
    ]
    with Path("outputs/sweep/results.csv").open() as file:
        assert len(list(csv.DictReader(file))) == 4


def test_an_option_that_came_later_does_not_split_a_report(hmapp, project):
    hmapp(TYPED.replace("outputs/sweep", "again"))
    assert "3 of the jobs repeat another" in hmapp("report outputs/sweep again --out both").out


def test_the_store_follows_a_moved_project(hmapp, project, monkeypatch):
    monkeypatch.chdir(project.rename(project.with_name("moved é")))
    assert "3 of 6 jobs are done" in hmapp("resume outputs/sweep seed=0,1").out
    assert not project.exists()
    client, found = runs()
    jobs = [run for run in found.values() if run.data.tags["kind"] == "job"]
    assert len(jobs) == 7
    for run in jobs:
        assert "plan.txt" in {file.path for file in client.list_artifacts(run.info.run_id)}
        assert Path(run.data.tags["folder"], "result.json").exists()


def test_the_stored_files_hold_no_path_of_a_computer():
    files = [path for path in ROOT.glob("tests/data/format_1*/**/*") if path.is_file()]
    assert [path for path in files if re.search(r"""[ "',=]/\w|:///""", path.read_text())] == []


def test_new_results_have_every_released_key(hmapp, project):
    hmapp("map=file map.path=hall.map scenario=hall.scen solver=lacam hydra.run.dir=new")
    old, new = stored_jobs(project)["outputs/single"], stored_jobs(project)["new"]
    assert old.keys() <= new.keys()
    assert old["parameters"].keys() <= new["parameters"].keys()
    assert json.loads(Path("new/result.json").read_text())["format_version"] == 1
