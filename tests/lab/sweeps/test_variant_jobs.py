"""Jobs with turning or a choice of goals: their files, and the commands on them."""

import json

import pytest

import hmapp as library
from tests.commands import stored_jobs

pytestmark = pytest.mark.usefixtures("no_charts")

ALCOVE = "map=alcove.map scenario=alcove.scen"
SETS = """
map: {dimensions: [5, 2], obstacles: []}
agents:
  - {name: a, start: [0, 0], potentialGoals: [[4, 0], [3, 1]]}
  - {name: b, start: [1, 0], goal: [4, 0]}
  - {name: c, start: [2, 1], potentialGoals: []}
"""


def result_of(folder):
    return json.loads((folder / "result.json").read_text())


def test_a_job_with_turning_is_judged_with_its_turns(hmapp, tmp_path):
    assert hmapp(f"{ALCOVE} motion=turning solver=cbs hydra.run.dir=job").code == 0
    result = result_of(tmp_path / "job")
    assert result["soc_lower_bound"] == 12  # the second agent has to turn about
    assert result["soc"] == result["proven_lower_bound"] > 12
    plan = tmp_path / "job/plan.txt"
    assert plan.read_text().startswith("0:(0,0,X_PLUS),(5,0,X_PLUS),")
    assert hmapp("validate job").code == hmapp("replay job").code == 0
    assert library.validate(library.load("./job"), "job").soc == result["soc"]
    plan.write_text(plan.read_text().replace("X_MINUS", "X_PLUS"))
    assert hmapp("validate job").code == 1
    assert hmapp("validate alcove.map alcove.scen job/plan.txt --motion turning").code == 1
    assert hmapp("validate alcove.map alcove.scen job/plan.txt").code == 0


def test_a_sweep_keeps_the_variants_apart(hmapp, tmp_path):
    variants = "motion=free,turning goals=own,anonymous"
    assert hmapp(f"-m {ALCOVE} solver=cbs {variants} hydra.sweep.dir=sweep").code == 0
    jobs = stored_jobs(tmp_path / "sweep").values()
    costs = {(job["parameters"]["motion"], job["parameters"]["goals"]): job["soc"] for job in jobs}
    assert costs["free", "anonymous"] == costs["turning", "anonymous"] == 0
    assert costs["turning", "own"] > costs["free", "own"] == 12
    assert len({job["fingerprint"] for job in jobs}) == 4


def test_a_job_keeps_its_sets_of_goals_until_another_takes_its_folder(hmapp, tmp_path):
    (tmp_path / "sets.yaml").write_text(SETS)
    hmapp(f"{ALCOVE} solver=cbs hydra.run.dir=job")
    assert "optimal" in hmapp("map=sets.yaml solver=cbs delays=random hydra.run.dir=job").out
    assert result_of(tmp_path / "job")["soc"] == 7
    assert hmapp("validate job").code == hmapp("replay job").code == 0
    assert len(library.load("./job").potential_goals[0]) == 2
    hmapp(f"{ALCOVE} solver=cbs hydra.run.dir=job")
    assert not (tmp_path / "job/goal_sets.yaml").exists()


def test_the_makespan_of_anonymous_agents_needs_no_solver_named(hmapp, tmp_path):
    run = hmapp("map=empty60 agents=200 goals=anonymous objective=makespan hydra.run.dir=job")
    assert "optimal in makespan" in run.out
    assert result_of(tmp_path / "job")["stats"]["plan_from"] == "flow"


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("motion=turning solver=whca", "lacam"),
        ("goals=anonymous solver=ecbs", "cbs"),
        ("goals=anonymous solver=hmapp objective=makespan", "cbs, or hmapp_plus"),
        ("goals=anonymous motion=turning solver=hmapp_plus objective=makespan", "choose cbs"),
    ],
)
def test_a_solver_that_cannot_honour_a_variant_names_those_that_can(hmapp, options, named):
    run = hmapp(f"{ALCOVE} {options}")
    assert run.code == 2
    assert named in run.err.partition("cannot honour")[2]


def test_a_sweep_gets_a_default_solver_that_takes_all_its_jobs(hmapp):
    run = hmapp(f"-m {ALCOVE} goals=anonymous objective=soc,makespan motion=free,turning")
    assert {(job["solver"], job["status"]) for job in run.results} == {("cbs", "solved")}


def test_reports_tell_weights_apart_by_their_content_and_not_by_the_seed(hmapp, tmp_path):
    def series(folder):
        table = (tmp_path / folder / "summary.md").read_text().split("\n\n")[1]
        return [row.split("|")[2].strip().replace("\\", "") for row in table.splitlines()[2:]]

    floor = "-m map=empty map.width=8 map.height=8 agents=20 seed=0,1"
    hmapp(f"{floor} solver=hmapp_plus solver.save_guidance=w${{seed}}.csv hydra.sweep.dir=saved")
    hmapp(f"{floor} solver=lacam,lns solver.guidance=w${{seed}}.csv hydra.sweep.dir=first")
    assert len(series("saved")) == 1
    assert series("first") == ["lacam solver.guidance=w${seed}.csv", "lns"]
    for seed in (0, 1):
        (tmp_path / f"w{seed}.csv").write_text('from,to,weight\n"(0,0)","(1,0)",3\n')
    hmapp(f"{floor} solver=lacam solver.guidance=w${{seed}}.csv hydra.sweep.dir=second")
    hmapp("report first second --out both")
    assert {name[-3:] for name in series("both")} == {" v1", " v2", "lns"}


def test_a_users_file_of_goal_sets_outlasts_the_jobs_in_its_folder(hmapp, tmp_path):
    (tmp_path / "job").mkdir()
    (own := tmp_path / "job/goal_sets.yaml").write_text(SETS)
    for options in ("problem=lifelong steps=2 solver=pibt", "solver=cbs", "solver=cbs"):
        hmapp(f"{ALCOVE} {options} hydra.run.dir=job")
        assert own.read_text() == SETS
