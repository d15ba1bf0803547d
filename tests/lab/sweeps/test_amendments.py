import shutil
import sys
from pathlib import Path

import pytest

from tests.commands import ROOT, check_mirrored, stored_jobs

pytestmark = pytest.mark.usefixtures("no_charts")

SWEEP = "-m map=alcove.map scenario=alcove.scen hydra.sweep.dir=sweep"


def ids():
    return [job["id"] for job in stored_jobs(Path("sweep")).values()]


def test_redo_runs_the_jobs_that_match_and_no_older_one_comes_back(hmapp, tmp_path):
    hmapp(f"{SWEEP} solver=cbs,lacam seed=0,1 tracking=mlflow")
    for words, again in [
        ("--redo solver=lacam", [2, 3]),
        ("--redo seed=1.0 --redo solver=cbs,lacam --redo map=alcove.map", [1, 3]),
        ("", []),
    ]:
        before = ids()
        assert hmapp(f"resume sweep {words}").code == 0
        assert [number for number, new in enumerate(ids()) if new not in before] == again
        assert len({job["id"] for job in stored_jobs(Path("sweep")).values()}) == 4
    assert len(list(Path("sweep/superseded").iterdir())) == 4
    check_mirrored(tmp_path / "sweep")


def test_a_redo_that_fails_changes_nothing(hmapp):
    hmapp(f"{SWEEP} solver=cbs,lacam")
    before = stored_jobs(Path("sweep"))
    for words, message in [
        ("--redo solver=lns", "the finished ones have solver=cbs,lacam"),
        ("--redo solvr=cbs", "did you mean solver?"),
        ("--redo cbs", "needs OPTION=VALUE"),
        ("--redo solver=cbs sede=1", "unknown option sede"),
    ]:
        run = hmapp(f"resume sweep {words}")
        assert (run.code, message in run.err, stored_jobs(Path("sweep"))) == (2, True, before)


def test_a_new_label_reaches_the_report_and_mlflow_and_runs_nothing(hmapp, tmp_path):
    hmapp(f"{SWEEP} solver=cbs seed=0,1 label=2024 tracking=mlflow")
    label = "Ours (w=1, é's)"
    assert "2 of 2 jobs are done" in hmapp("resume sweep", f"label={label}").out
    assert label in Path("sweep/summary.tex").read_text()
    _, _, children = check_mirrored(tmp_path / "sweep")
    assert {run.info.run_name for run in children} == {f"{label} seed=0", f"{label} seed=1"}


def test_a_script_is_found_from_here_and_runs_again_when_it_is_edited(hmapp):
    script = Path(shutil.copy(ROOT / "tests/stand_in_solver.py", "mine.py"))
    program = f"solver.program={sys.executable} solver.arguments=[mine.py,by-time,'{{plan}}']"
    assert hmapp(f"{SWEEP} solver=external,lacam {program}").code == 0
    assert "2 of 2 jobs are done" in hmapp("resume sweep").out
    script.write_text(script.read_text() + "\n")
    assert "1 of 2 jobs are done" in hmapp("resume sweep").out
    script.unlink()
    assert "mine.py; the sweep is left as it was" in hmapp("resume sweep").err


@pytest.mark.parametrize("launcher", ["basic", "joblib"])
def test_a_sweep_gives_a_warning_once(hmapp, launcher):
    Path("road.csv").write_text("source,target\na,b\nb,c\n")
    run = hmapp(f"-m map=road.csv agents=1 solver=lacam seed=0,1,2 hydra/launcher={launcher}")
    assert run.err.count("is read as networkx") == run.err.count("warning") == 1
