import csv
import json
import shutil

import pytest

from hmapp.lab.commands import COMMANDS
from tests.commands import ROOT, SMALL, open_store

ALCOVE = "map=file map.path=alcove.map scenario=alcove.scen"

pytestmark = pytest.mark.usefixtures("no_charts")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("agnets=5", "unknown option agnets; did you mean agents?"),
        ("+agnets=5", "unknown option agnets"),
        ("regional.nodes=5", "unknown option regional.nodes"),
        ("w=0.5", "w must be a number from 1 to 1000, not 0.5"),
        ("-m w=1.2,0.5", "w must be a number from 1"),
        ("w=fast", "w must be a number, not 'fast'"),
        ("agents=many", "agents must be a whole number, not 'many'"),
        ("agents=0", "agents must be a whole number of at least 1"),
        ("agents=1,2", "add -m to sweep"),
        ("-m agents=1,2 --cfg job", "show one job: leave out -m"),
        ("--multirun --info=defaults", "show one job: leave out -m"),
        ("agents=99999", "agents=99999 is too many"),
        ("time_limit=nan", "time_limit must be a number"),
        ("search.bypass=maybe", "search.bypass must be true or false"),
        ("regional.warm_start=3", "regional.warm_start must be true or false"),
        ("partition=7by5", "partition must be rows x columns"),
        ("partition=0x5 solver=ecbs", "partition must be rows x columns"),
        ("objective=speed", "objective must be soc or makespan"),
        ("objective=makespan solver=castar", "solver=castar cannot honour objective=makespan"),
        ("solver=whca solver.window=0", "solver.window must be a whole number of at least 1"),
        ("objective=makespan solver=hmapp_plus", "cannot honour objective=makespan"),
        ("refine=-1", "refine must be a number of at least 0"),
        ("solver=external", "no program is given: set solver.program"),
        ("-m solver=whca,cbs solver.windo=4", "unknown option solver.windo"),
        ("solver=astar", "unknown solver 'astar'; choose from"),
        ("map=file", "needs map.path="),
        ("map=file map.path=nowhere.map", "cannot read nowhere.map"),
        ("map=empty map.width=-1", "map.width must be a whole number"),
        ("map=movingai map.name=atlantis", "cannot find atlantis.map"),
        ("scenario=alcove.scen", "alcove.scen, line 2: the scenario is for a map 6 wide"),
        ("agents=100001", "100,001 agents are past the limit of 100,000"),
        ("map=empty map.width=99999 map.height=99999", "past the limit of 16,777,216 cells"),
        ("map.shelf_rows=1000000000", "past the limit of 16,777,216 cells"),
        ("agents=(", "cannot read 'agents=('"),
    ],
)
def test_bad_input_gets_a_plain_message(hmapp, line, message):
    run = hmapp(line)
    assert (run.code, run.results) == (2, [])
    assert message in run.err


def test_help_shows_choices_and_examples(hmapp):
    run = hmapp("--help")
    assert run.code == 0
    assert "partitioner: merged, metis, rectangular" in run.out
    assert "hmapp map=warehouse partition=7x5 -m agents=100,500,900" in run.out
    assert [name for name in COMMANDS if f"hmapp {name}" not in run.out] == []


@pytest.mark.parametrize(
    "choice",
    [
        f"{group}={path.stem}"
        for group in ("solver", "partitioner", "high_level", "regional", "recovery")
        for path in sorted((ROOT / "conf" / group).glob("*.yaml"))
        if not any(word in path.read_text() for word in ("External", "lifelong"))
    ],
)
def test_every_choice_runs(hmapp, choice):
    run = hmapp(f"{SMALL} agents=6 {choice}")
    assert (run.code, run.results[0]["status"]) == (0, "solved")


@pytest.mark.parametrize(
    ("name", "sides"), [("empty", (256, 256)), ("random", (128, 128)), ("empty60", (60, 60))]
)
def test_generated_maps(hmapp, name, sides):
    run = hmapp(f"map={name} agents=3")
    assert "height {}\nwidth {}".format(*sides) in run.files("instance.map")[0].read_text()


def test_an_unsolved_run_exits_1_and_keeps_its_instance(hmapp):
    run = hmapp(
        "map=empty map.width=20 map.height=20 scenario=null agents=300 solver=cbs time_limit=0.1"
    )
    assert (run.code, run.results[0]["status"], run.results[0]["soc"]) == (1, "timeout", None)
    assert run.files("instance.scen")
    assert not run.files("plan.txt")


def test_an_option_that_the_solver_does_not_take_is_pointed_out(hmapp):
    run = hmapp(f"{ALCOVE} solver=cbs w=2 search.bypass=false")
    assert run.results[0]["soc"] == 12
    assert [line for line in run.err.splitlines() if "no effect" in line] == [
        "warning: w has no effect on solver=cbs as it is set up here"
    ]


def test_file_names_with_spaces_and_accents(hmapp):
    shutil.copy("alcove.map", "l'entrepôt (2), v1.map")
    run = hmapp("map=file scenario=alcove.scen", "map.path=l'entrepôt (2), v1.map")
    assert run.code == 0


def test_numbered_scenarios_are_found_at_any_depth(hmapp, tmp_path, monkeypatch):
    (tmp_path / "data/deep").mkdir(parents=True)
    shutil.copy("alcove.map", "data")
    shutil.copy("alcove.scen", "data/deep/alcove-random-3.scen")
    monkeypatch.setenv("HMAPP_DATA", str(tmp_path / "data"))
    assert hmapp("map=movingai map.name=alcove scenario=3 solver=cbs").results[0]["soc"] == 12


def test_cost_over_time_reaches_mlflow_as_a_stepped_metric(hmapp):
    run = hmapp(f"{SMALL} agents=50 solver=hmapp_plus refine=0.2 tracking=mlflow")
    client, runs = open_store(run.folder)
    (job,) = runs.values()
    history = client.get_metric_history(job.info.run_id, "soc_over_time")
    steps = sorted((metric.step, -metric.value) for metric in history)
    assert -steps[0][1] == run.results[0]["stats"]["complete_search_soc"]
    assert -steps[-1][1] == run.results[0]["soc"] < -steps[0][1]
    assert job.data.tags["first_plan_stage"] == "complete_search"


def test_an_option_of_one_solver_goes_to_its_jobs_alone(hmapp):
    run = hmapp(f"-m {SMALL} agents=4 solver=castar,whca solver.window=4,8")
    jobs = [json.loads(path.read_text())["parameters"] for path in run.files("job.json")]
    windows = [(job["solver"], job.get("solver.window")) for job in jobs]
    assert windows == [("castar", None), ("whca", 4), ("whca", 8)]


def test_partitions_can_be_swept(hmapp):
    run = hmapp("map=empty60 agents=20 partition=1x1,2x3,4x4 --multirun")
    assert [result["stats"]["regions"] for result in run.results] == [1, 6, 16]


def test_a_sweep_goes_on_past_an_unsolved_job(hmapp):
    run = hmapp(f"-m {ALCOVE} partition=1x2 partitioner=rectangular,merged")
    assert (run.code, [result["status"] for result in run.results]) == (0, ["failed", "solved"])


def test_a_sweep_goes_on_past_an_error_and_mlflow_marks_it(hmapp):
    run = hmapp("-m map=alcove.map scenario=none.scen,alcove.scen tracking=mlflow")
    assert (run.code, [result["status"] for result in run.results]) == (2, ["error", "solved"])
    _, runs = open_store(run.folder)
    assert [runs[f"scenario={n}.scen"].info.status for n in ("none", "alcove")] == [
        "FAILED",
        "FINISHED",
    ]


def test_a_solver_from_outside_needs_one_class_and_one_file(hmapp, tmp_path, monkeypatch):
    (tmp_path / "mine/solver").mkdir(parents=True)
    (tmp_path / "mine/solver/broken.yaml").write_text("_target_: my_solver.Broken\n")
    source = "class Broken:\n    def solve(self, instance, context):\n        return 1 / 0\n"
    (tmp_path / "my_solver.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    run = hmapp(f"{ALCOVE} --config-dir mine -m solver=broken,cbs")
    assert (run.code, [result["status"] for result in run.results]) == (1, ["error", "solved"])
    assert "ZeroDivisionError" in run.files("error.txt")[0].read_text()


def test_the_awkward_inputs_of_the_benchmark_data(hmapp, data):
    with data("cases.csv").open() as file:
        cases = list(csv.DictReader(file))
    assert cases
    for case in cases:
        shutil.rmtree("outputs", ignore_errors=True)
        expected = case["expected"]
        files = f"map.path={data(case['map'])}", f"scenario={data(case['scen'])}"
        limit = 0.1 if expected.startswith("no plan") else 60
        run = hmapp(f"map=file solver=cbs agents={case['agents']} time_limit={limit}", *files)
        if expected.startswith("optimal soc"):
            assert run.results[0]["soc"] == int(expected.split()[-1]), case
        else:
            assert run.code == (2 if expected.startswith("refused") else 1), case


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("validat a", "did you mean validate?"),
        ("map.path=alcove.map", "it goes with map=file"),
        ("map=warehous", "did you mean warehouse?"),
        ("map=atlantis", "or name a file or a benchmark map; cannot find atlantis.map"),
        ("-m map=empty60,atlantis", "unknown map 'atlantis'"),
        ("map=maps/alcove.map", "cannot read maps/alcove.map"),
        ("map=alcove.map", "100 is the default, so set agents or a scenario"),
        ("map=file map.path=alcove.scen", "is this a scenario?"),
        ("time_limit=inf", "must be a finite number"),
        ("map=empty60 agents=2 hydra.sweep.dir=x", "hydra.sweep.dir has no effect"),
        ("-m map=empty60 agents=2 hydra.run.dir=x", "hydra.run.dir has no effect"),
    ],
)
def test_a_common_slip_gets_advice(hmapp, line, message):
    assert message in hmapp(line).err


@pytest.mark.parametrize("name", ["GAME", "GAME.json"])
def test_a_league_problem_by_its_bare_name_gets_advice(hmapp, tmp_path, monkeypatch, name):
    (tmp_path / "archive").mkdir()
    (tmp_path / "archive/GAME.json").touch()
    monkeypatch.setenv("HMAPP_DATA", str(tmp_path / "archive"))
    assert "write map=league map.name=GAME\n" in hmapp(f"map={name}").err


def test_a_single_run_keeps_out_of_a_sweep(hmapp):
    hmapp("-m map=empty60 agents=2 hydra.sweep.dir=x")
    run = hmapp("map=empty60 agents=2 hydra.run.dir=x")
    assert (run.code, (run.folder / "x/result.json").exists()) == (2, False)


def test_a_map_by_its_name_or_path_and_a_scenario_by_its_kind(hmapp, tmp_path, monkeypatch):
    monkeypatch.setenv("HMAPP_DATA", str(tmp_path / "data"))
    (tmp_path / "data").mkdir()
    shutil.copy("alcove.map", "data/nook-2.map")
    shutil.copy("alcove.scen", "data/nook-2-even-7.scen")
    shutil.copy("alcove.map", "é (1).map")
    assert hmapp("map=nook-2 scenario=even-7 solver=cbs").results[0]["soc"] == 12
    assert "cannot find nook-2-random-7.scen" in hmapp("map=nook-2 scenario=random-7").err
    run = hmapp("-m agents=1 solver=cbs", "map=nook-2,é (1).map,empty60")
    jobs = [json.loads(path.read_text())["parameters"] for path in run.files("job.json")[1:]]
    assert [(job["map"], job.get("map.name"), job.get("map.path")) for job in jobs] == [
        ("movingai", "nook-2", None),
        ("file", None, "é (1).map"),
        ("empty60", None, None),
    ]
