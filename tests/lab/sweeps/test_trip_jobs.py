"""One-shot jobs with speed or delays: their files, the commands on them, and their reports."""

import csv
import json

import pytest

import hmapp as library
from tests.commands import ROOT, stored_jobs

pytestmark = pytest.mark.usefixtures("no_charts")

ALCOVE = "map=alcove.map scenario=alcove.scen"
PLANT = f"map={ROOT}/examples/plant/plant.lif.json agents=12 speed=1.5"
LATE = "delays=random delays.rate=0.5"


def result_of(folder):
    return json.loads((folder / "result.json").read_text())


def test_a_speed_alone_gives_a_plan_in_seconds_that_all_judges_pass(hmapp, tmp_path):
    run = hmapp(f"{PLANT} {LATE} turn_time=1 hydra.run.dir=job")
    assert (run.code, run.err.count("no effect")) == (0, 0)
    result = result_of(tmp_path / "job")
    assert (result["solver"], result["cost_unit"]) == ("hmapp_plus", "seconds")
    assert result["soc_lower_bound"] < result["soc"] < result["executed_soc"]
    costs = f"sum of costs {result['executed_soc']:,.1f} s"
    assert costs in run.out
    assert "optimal" not in run.out
    assert f"as executed, {costs}" in hmapp("validate job").out
    rows = list(csv.DictReader((tmp_path / "job/timeline.csv").read_text().splitlines()))
    assert sum(float(row["arrive"]) for row in rows if not row["depart"]) == pytest.approx(
        result["soc"]
    )
    drawn = library.load(ROOT / "examples/plant/plant.lif.json", agents=12)
    for instance in (library.load("./job"), drawn):
        judged = library.validate(instance, "job")
        assert (judged.soc, judged.executed_soc) == (result["soc"], result["executed_soc"])
        assert judged.soc_lower_bound == pytest.approx(result["soc_lower_bound"])
    assert library.solve(drawn, speed=1.5, turn_time=1).soc == result["soc"]


def test_drawn_robots_are_clear_of_each_other_and_given_ones_must_be(hmapp, tmp_path):
    wide = "speed=1 cell_size=1 robot_width=1.2 replay=false"
    assert hmapp(f"map=empty map.width=12 map.height=12 agents=8 {wide}").code == 0
    assert "room to draw" in hmapp(f"map=empty map.width=4 map.height=4 agents=9 {wide}").err
    tasks = "0\ta\t6\t2\t0\t0\t5\t0\t5\n0\ta\t6\t2\t1\t0\t2\t0\t1\n"
    (tmp_path / "near.scen").write_text("version 1\n" + tasks.replace("a", "alcove.map"))
    run = hmapp(f"map=alcove.map scenario=near.scen {wide}")
    assert run.code == 2
    assert "robots 0 and 1 have their starts on (0,0) and (1,0)" in run.err


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        ("solver=hmapp speed=1", "solver=hmapp cannot honour speed: only solver=hmapp_plus"),
        ("speed=1 goals=anonymous", "goals=anonymous"),
        ("speed=1 at_goal=leave", "at_goal=leave"),
        ("speed=1 objective=makespan", "objective=makespan"),
        ("delays=random delays.rate=1", "always late"),
    ],
)
def test_what_cannot_be_honoured_is_refused(hmapp, words, fault):
    run = hmapp(f"{ALCOVE} {words}")
    assert run.code == 2
    assert fault in run.err


@pytest.mark.parametrize(
    ("words", "executed"),
    [("solver=cbs", "executed.txt"), ("speed=2 cell_size=1", "executed.csv")],
)
def test_an_execution_is_stored_judged_shown_and_cleared_away(hmapp, tmp_path, words, executed):
    job = tmp_path / "job"
    assert "as executed with delays" in hmapp(f"{ALCOVE} {words} {LATE} hydra.run.dir=job").out
    assert "as executed" in hmapp("validate job").out
    judged = library.validate(library.load("./job"), job)
    assert judged.executed_soc == result_of(job)["executed_soc"] > judged.soc
    assert "As executed" in (job / "replay.html").read_text()
    assert hmapp("replay job --out page.html").code == hmapp("replay job --out a.gif").code == 0
    assert (tmp_path / "page.html").read_text() == (job / "replay.html").read_text()
    hmapp("replay job --planned --out page.html")
    assert "As executed" not in (tmp_path / "page.html").read_text()

    (job / "delays.csv").write_text("agent,begin,end\n0,0,1000\n")
    assert hmapp("validate job").out.startswith("invalid: as executed")
    (job / "delays.csv").write_text("agent,begin,end\n2,0,1\n")
    assert "an agent from 0 to 1" in hmapp("validate job").err
    (job / executed).unlink()
    assert "executed_soc is in no file" in hmapp("validate job").out
    hmapp(f"{ALCOVE} solver=cbs hydra.run.dir=job")
    assert not {"delays.csv", "timeline.csv", "trips.json"} & {path.name for path in job.iterdir()}


def test_a_report_keeps_seconds_apart_from_steps(hmapp, tmp_path):
    words = "-m map=empty map.width=6 map.height=6 agents=4 solver=hmapp_plus replay=false"
    run = hmapp(f"{words} speed=null,1,2 delays=none,random seed=0,1 hydra.sweep.dir=sweep")
    assert run.code == 0
    rows = list(csv.DictReader((tmp_path / "sweep/results.csv").read_text().splitlines()))
    assert len(rows) == len(stored_jobs(tmp_path / "sweep")) == 12
    for row in rows:
        assert bool(row["speed"]) == bool(row["soc_in_seconds"]) != bool(row["soc"])
    table = (tmp_path / "sweep/summary.md").read_text().partition("##")[0]
    assert table.count("| empty") == 6
    assert "sum of costs as executed (s)" in table
    for pair in csv.DictReader((tmp_path / "sweep/comparisons.csv").read_text().splitlines()):
        if pair["figure"] != "solve_seconds":
            assert ("speed" in pair["first"]) == ("speed" in pair["second"])
