"""`make test-overnight`: 200 jobs on 4 workers, through two kills."""

from collections import Counter

import psutil

from tests.commands import check_mirrored, has_ended, run_py, started, stored_jobs, wait_for
from tests.scripted_solvers import ARGUMENTS, calls, seeds_called

JOBS, WORKERS = 200, 4


def test_no_job_is_lost_or_doubled(tmp_path, scripted_solvers):
    sweep = tmp_path / "sweep"
    launcher = ["hydra/launcher=joblib", f"hydra.launcher.n_jobs={WORKERS}"]
    with started(tmp_path, *ARGUMENTS, *launcher, f"seed=range({JOBS})") as process:
        wait_for(lambda: len(calls(tmp_path)) >= 50)
        psutil.Process(calls(tmp_path)[-1][1]).kill()
        wait_for(lambda: len(calls(tmp_path)) >= 120)
        family = process.children(recursive=True)
        process.kill()
        wait_for(lambda: all(map(has_ended, family)), seconds=60)
    before, starts = stored_jobs(sweep), len(calls(tmp_path))
    assert len(before) < JOBS

    run = run_py(tmp_path, "resume", "sweep")
    after = stored_jobs(sweep)
    assert run.code == 0, run.err
    assert Counter(job["parameters"]["seed"] for job in after.values()) == Counter(range(JOBS))
    assert {job["status"] for job in after.values()} == {"solved"}
    assert before.items() <= after.items()
    assert len(seeds_called(tmp_path)[starts:]) == JOBS - len(before)
    _, _, children = check_mirrored(sweep)
    print(
        f"\n{len(before)} results outlived the kills, and resuming ran {JOBS - len(before)} jobs: "
        f"{len(after)} results, and {len(children)} MLflow runs under one parent"
    )
