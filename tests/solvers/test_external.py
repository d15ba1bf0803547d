import sys

import psutil
import pytest

from hmapp.errors import InputError
from hmapp.runtime.context import Settings
from hmapp.solvers.external import External
from hmapp.solvers.solving import solve
from tests.builders import ALCOVE
from tests.commands import ROOT


def run(behaviour, *more, time_limit=60):
    arguments = [ROOT / "tests/stand_in_solver.py", behaviour, "{plan}", *more]
    solver = External(program=sys.executable, arguments=arguments)
    return solve(ALCOVE, solver, Settings(time_limit=time_limit))


@pytest.mark.parametrize("form", ["by-time", "by-agent"])
def test_a_plan_in_either_form_is_read_and_validated(form):
    result = run(form)
    assert (result.status, result.plan.soc) == ("solved", 14)
    assert 0 < result.stats["process_seconds"] <= result.solve_seconds


@pytest.mark.parametrize(
    ("behaviour", "status", "reason"),
    [
        ("crash", "error", "exit code 3"),
        ("collide", "error", "invalid plan: agents 0 and 1 meet at t=4"),
        ("garble", "error", "plan.txt, line 12: expected cells"),
        ("give-up", "failed", "left no plan"),
    ],
)
def test_a_program_that_goes_wrong_is_a_result(behaviour, status, reason):
    result = run(behaviour)
    assert (result.status, result.plan) == (status, None)
    assert reason in result.reason


@pytest.mark.parametrize(("behaviour", "status"), [("hang", "timeout"), ("leave-child", "solved")])
def test_no_process_is_left_behind(tmp_path, behaviour, status):
    result = run(behaviour, tmp_path / "pids", time_limit=2 if behaviour == "hang" else 60)
    assert result.status == status
    for pid in map(int, (tmp_path / "pids").read_text().split()):
        try:
            process = psutil.Process(pid)
            psutil.wait_procs([process], timeout=0.5)
            assert process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            pass


def test_arguments_reach_the_program_as_they_are_and_no_shell_sees_them():
    log = run("by-time", "a b; $HOME", "-N={agents}").details["files"]["program.log"]
    assert b"'a b; $HOME', '-N=2'" in log


@pytest.mark.parametrize(
    ("program", "arguments", "message"),
    [
        (None, [], "no program is given"),
        ("no-such-solver", [], "no-such-solver is not a program"),
        (sys.executable, ["{mapp}"], "holds {mapp}"),
        (sys.executable, "-m {map}", "must be a list"),
    ],
)
def test_a_wrong_setup_is_refused(program, arguments, message):
    with pytest.raises(InputError, match=message):
        External(program=program, arguments=arguments)


@pytest.mark.parametrize(("code", "status"), [(1, "failed"), (2, "error")])
def test_one_exit_code_may_mean_no_plan(code, status):
    solver = External(program="false", no_plan_code=code)
    assert solve(ALCOVE, solver).status == status


@pytest.mark.parametrize("plan", ["{plan}", "plan.txt"])
def test_relative_paths_are_the_users(tmp_path, monkeypatch, plan):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text((ROOT / "tests/stand_in_solver.py").read_text())
    solver = External(program=sys.executable, arguments=["mine.py", "by-time", plan])
    assert solve(ALCOVE, solver).status == "solved"
    assert [path.name for path in tmp_path.iterdir()] == ["mine.py"]
