"""What a lifelong job says of stalls, traps, collisions and being cut short."""

import json

import pytest

from tests.commands import ROOT

DEPOT = f"problem=lifelong map={ROOT / 'examples/depot.yaml'} steps=120 step_work=500"


def test_a_stall_is_in_the_result_the_status_the_report_and_the_replay(hmapp):
    sweep = hmapp(f"-m {DEPOT} solver=pibt,hmapp_plus")
    stalled, healthy = sweep.results
    assert 0 < stalled["stalled_since"] <= 25
    assert stalled["longest_task_steps"] >= 95
    assert (healthy["stalled_since"], healthy["longest_task_steps"] < 40) == (None, True)
    assert (sweep.code, stalled["status"], healthy["status"]) == (0, "stalled", "solved")
    assert sweep.out.count("agents got nowhere (agent") == 1
    assert f" {stalled['throughput']:.3f} " in sweep.files("summary.md")[0].read_text()
    assert f"1/1, since step {stalled['stalled_since']}" in sweep.files("summary.md")[0].read_text()
    assert "stalled_since" in sweep.files("results.csv")[0].read_text()
    pages = ['"verdict":"stalled"' in page.read_text() for page in sweep.files("replay.html")]
    assert pages == [True, False]
    checks = [hmapp(f"validate {file.parent}") for file in sweep.files("run.json")]
    assert [(check.code, "stalled" in check.err) for check in checks] == [(0, True), (0, False)]


@pytest.mark.parametrize("pace", ["speed=1", "steps=80 step_work=99"])
def test_a_single_run_that_stalls_exits_with_1(hmapp, tmp_path, pace):
    (tmp_path / "pipe.csv").write_text("from,to,length,one_way\nP,Q,1,no\nQ,R,1,no")
    (tmp_path / "orders.csv").write_text("from,to\nP,R\nR,P")
    run = hmapp(f"problem=lifelong map=pipe.csv tasks.file=orders.csv agents=2 {pace}")
    assert (run.code, run.results[0]["status"]) == (1, "stalled")
    assert "cut short" not in hmapp(f"validate {run.files('result.json')[0].parent}").err


def test_a_run_with_turning_is_not_valid_without_its_headings(hmapp, tmp_path):
    hmapp("problem=lifelong map=alcove.map agents=1 steps=9 motion=turning hydra.run.dir=job")
    stored = json.loads((tmp_path / "job/run.json").read_text())
    del stored["headings"]
    (tmp_path / "job/run.json").write_text(json.dumps(stored))
    run = hmapp("validate job")
    assert (run.code, "has no headings" in run.out) == (1, True)


def test_validate_warns_of_a_run_that_was_cut_short(hmapp, tmp_path):
    (tmp_path / "rash.py").write_text(
        "class Rash:\n"
        "    def plan(self, situation, context):\n"
        "        return [1, 1] if situation.time > 2 else situation.states\n"
    )
    (tmp_path / "row.yaml").write_text("row: |-\n  aAbB.\n")
    (tmp_path / "solver").mkdir()
    (tmp_path / "solver/rash.yaml").write_text("_target_: rash.Rash\n")
    line = "--config-dir . problem=lifelong map=row.yaml steps=9 solver=rash"
    failed, held = hmapp(line), hmapp(f"{line} on_collision=hold")
    assert [result["status"] for result in held.results] == ["error", "solved"]
    assert held.results[1]["stats"]["collisions"] == 2 * 6
    assert (failed.code, "held agents 12 times" in held.out) == (1, True)
    cut, whole = held.files("run.json")
    assert "3 of its 9 steps" in hmapp(f"validate row.yaml {cut}").err
    assert not hmapp(f"validate {whole.parent}").err
    as_released = {
        key: value for key, value in json.loads(cut.read_text()).items() if key != "steps"
    }
    cut.write_text(json.dumps(as_released))
    assert "3 of its 9 steps" in hmapp(f"validate {cut.parent}").err
    hmapp(f"report {whole.parent}")
    assert "| collisions" in next(tmp_path.rglob("summary.md")).read_text()


def test_one_way_traps_get_no_tasks_and_a_warning(hmapp, tmp_path):
    text = (ROOT / "examples/depot.yaml").read_text().replace("    - [bay 1, north]\n", "")
    (tmp_path / "trap.yaml").write_text(text.partition("agents:")[0])
    run = hmapp("problem=lifelong map=trap.yaml agents=2 steps=5 step_work=99")
    assert (run.code, "no task is drawn on 1 vertex" in run.err, "'bay 1'" in run.err) == (0, 1, 1)


def test_pogemas_marks_say_where_starts_and_stops_are_drawn(hmapp, tmp_path, monkeypatch):
    (tmp_path / "pogema").mkdir()
    (tmp_path / "pogema/mine.yaml").write_text("a: |-\n  ..\nb: |-\n  @!$!\n  @!$.\n")
    monkeypatch.setenv("HMAPP_DATA", str(tmp_path))
    line = "map=pogema map.name=mine map.seed=1"
    run = hmapp(f"problem=lifelong {line} agents=3 steps=40 step_work=99")
    record = json.loads(run.files("run.json")[0].read_text())
    assert {path[0] for path in record["paths"]} == {0, 4, 7}
    stops = [stop for (stop,) in record["tasks"]]
    assert {*stops} == {2, 6, 7}
    assert all(stop != later for stop, later in zip(stops, stops[3:], strict=False))
    assert "has 3 cells for starts" in hmapp(f"{line} agents=4").err
    assert "map.seed" in hmapp("map=pogema map.name=mine map.seed=2").err
