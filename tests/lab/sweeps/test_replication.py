from pathlib import Path

import pytest

from tests.commands import stored_jobs

SWEEP = "-m problem=lifelong map=ring.csv replay=false hydra.sweep.dir=sweep"
ORDERS = "speed=1 tasks.file=orders.csv lead_time_target=60"

pytestmark = pytest.mark.usefixtures("no_charts")


@pytest.fixture(autouse=True)
def ring(hmapp):
    edges = "".join(f"v{n},v{(n + 1) % 12},yes,1\n" for n in range(12))
    Path("ring.csv").write_text("from,to,one_way,length\n" + edges)
    Path("orders.csv").write_text("release,from,to\n0,v1,v5\n9,v7,v2\n")


def runs():
    jobs = stored_jobs(Path("sweep")).values()
    return sorted((job["agents"], job["parameters"]["seed"]) for job in jobs)


@pytest.mark.parametrize("more", ["", "until_failure=true"])
def test_a_sweep_over_fleet_sizes_runs_five_seeds_and_resumes_with_them(hmapp, more):
    run = hmapp(f"{SWEEP} {ORDERS} agents=1,2 {more}")
    assert (run.code, "runs with the seeds 0 to 4" in run.out) == (0, True)
    assert runs() == [(agents, seed) for agents in (1, 2) for seed in range(5)]
    for text in (run.out, *(Path(f"sweep/summary.{kind}").read_text() for kind in ("md", "tex"))):
        assert "Each of the 5 seeds alone needs 1 robot." in text
    assert r"\footnotesize All fleets from 1 robot on" in Path("sweep/summary.tex").read_text()
    assert "10 of 10 jobs are done" in hmapp("resume sweep").out
    assert "10 of 15 jobs are done" in hmapp("resume sweep agents=1,2,3").out
    assert "3 of 3 jobs are done" in hmapp("resume sweep seed=2").out


def test_a_sweep_of_one_size_gets_its_seeds_once_it_has_more_sizes(hmapp):
    hmapp(f"{SWEEP} {ORDERS} agents=1")
    assert runs() == [(1, 0)]
    assert "1 of 10 jobs are done" in hmapp("resume sweep agents=1,2").out


@pytest.mark.parametrize(
    "options",
    [f"{ORDERS} seed=0", "speed=1 duration=9", "tasks.file=orders.csv steps=9 step_work=99"],
)
def test_other_sweeps_run_only_the_jobs_that_they_list(hmapp, options):
    assert hmapp(f"{SWEEP} {options} agents=1,2").code == 0
    assert runs() == [(1, 0), (2, 0)]
