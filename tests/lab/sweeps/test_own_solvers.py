"""Through new processes, since Python would keep an edited module as it was."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.commands import ROOT, check_mirrored, has_ended, run_py, started, stored_jobs, wait_for

MINE = """
import ctypes, os, re, hmapp, numpy, helper

class Mine:
    def __init__(self, act):
        self.act = act

    def find_paths(self, instance, context):
        print("hello")
        context.stats.update(pid=os.getpid(), size=numpy.int64(helper.SIZE), odd={1: object})
        if self.act in ("offer", "wait"):
            context.offer(hmapp.solve(instance, "lacam").paths)
            open("pid", "w").write(str(os.getpid()))
        if self.act in ("offer", "hold", "wait"):
            re.match("(a*)*b", "a" * 99)  # keeps the GIL
        if self.act == "segfault":
            ctypes.string_at(0)
        return 1 / 0 if self.act == "raise" else hmapp.solve(instance, "lacam").paths
"""
SWEEP = "--config-dir mine -m map=empty map.width=9 map.height=9 agents=4 hydra.sweep.dir=sweep"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine/solver").mkdir(parents=True)
    Path("mine/solver/mine.yaml").write_text("_target_: my_solver.Mine\nact: solve")
    Path("mine/my_solver.py").write_text(MINE)
    Path("helper.py").write_text("SIZE = 1")


def jobs():
    return [*stored_jobs(Path("sweep")).values()]


def test_nothing_that_it_does_stops_a_sweep(tmp_path):
    acts = "solver.act=solve,raise,hold,segfault,offer solver=mine time_limit=1 tracking=none"
    run = run_py(tmp_path, *f"{SWEEP} {acts}".split())
    solved, raised, held, crashed, offered = jobs()
    assert [job["status"] for job in jobs()] == ["solved", "error", "timeout", "error", "solved"]
    assert (run.code, "hello" in run.err, solved["stats"]["size"]) == (1, True, 1)
    assert (solved["stats"]["pid"], solved["soc"]) == (raised["stats"]["pid"], offered["soc"])
    assert "my_solver.py" in Path("sweep/1/error.txt").read_text()
    assert ("signal 11" in crashed["reason"], held["soc"]) == (True, None)
    assert not psutil.pid_exists(offered["stats"]["pid"])
    assert Path("sweep/0/replay.html").exists()


def test_ctrl_c_ends_its_process_and_keeps_its_offer(tmp_path):
    with started(tmp_path, *f"{SWEEP} solver=mine solver.act=wait tracking=none".split()) as sweep:
        solver = psutil.Process(
            int(wait_for(lambda: Path("pid").exists() and Path("pid").read_text()))
        )
        os.killpg(sweep.pid, signal.SIGINT)
        assert sweep.wait() == 130
    assert has_ended(solver)
    assert [(job["status"], job["interrupted"]) for job in jobs()] == [("solved", True)]


def test_an_edit_runs_its_jobs_again_in_workers_and_undoing_it_brings_them_back(tmp_path):
    run_py(tmp_path, *f"{SWEEP} solver=mine,lacam refine=0.05 hydra/launcher=joblib".split())
    first = jobs()
    Path("helper.py").write_text("SIZE = 22")
    said = run_py(tmp_path, "resume", "sweep").out
    assert ("1 of 2 jobs are done" in said, "jobs ran: helper\n" in said) == (True, True)
    assert (jobs()[0]["stats"]["size"], jobs()[1]) == (22, first[1])
    Path("helper.py").write_text("SIZE = 1")
    assert "2 of 2 jobs are done" in run_py(tmp_path, "resume", "sweep").out
    assert jobs()[0]["id"] == first[0]["id"]
    check_mirrored(tmp_path / "sweep")


@pytest.mark.parametrize(
    ("choice", "code", "message"),
    [
        ("_target_: lost.Mine", "", "No module named 'lost'. Is it in the folder of --config-dir"),
        ("_target_: slip.Mine", "\nclass Mine(:", "SyntaxError: invalid syntax (slip.py, line 2)"),
        ("_target_: slip.Mine", "\nimport lost", "No module named 'lost' (slip.py, line 2)"),
        ("_target_: slip.Mine", "def Mine():\n 1 / 0", "by zero') (slip.py, line 2)"),
        ("_target_: slip.Mien", "class Mine: pass", "slip has no Mien; did you mean Mine?"),
        ("_target_: slip.Mine", "class Mine: pass", "has no method find_paths"),
        ("target: slip.Mine", "", "has no _target_"),
        ("solver: {_target_: abc.ABC}", "", "# @package _global_"),
        ("a: 1\n b: 2", "", 'mine.yaml", line 2'),
        ("_target_: hmapp.solvers.external.External\narguments: [{plan}]", "", "quotes round"),
    ],
)
def test_a_slip_in_the_file_or_the_class_is_named(hmapp, choice, code, message):
    Path("mine/solver/mine.yaml").write_text(choice)
    Path("mine/slip.py").write_text(code)
    run = hmapp("--config-dir mine solver=mine")
    sys.modules.pop("slip", None)
    assert (run.code, message in run.err) == (2, True), run.err


def test_a_file_with_the_name_of_one_of_ours_is_not_passed_over_in_silence(hmapp):
    Path("mine/solver/mine.yaml").rename("mine/solver/lacam.yaml")
    assert "lacam.yaml is not used" in hmapp("--config-dir mine solver=lacam agents=1").err


@pytest.mark.parametrize("words", ["--help", f"{SWEEP} seed=0,1 tracking=none"])
def test_a_reader_that_has_had_enough_stops_nothing(words):
    command = [sys.executable, str(ROOT / "run.py"), *words.split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as program:
        program.stdout.close()
        assert (b"rror" in program.stderr.read(), program.wait()) == (False, 0)
    assert Path("sweep/summary.md").exists() == (words != "--help")
