import json
from pathlib import Path

from tests.lifelong_builders import write_league_problem


def test_a_problem_of_another_year_is_refused_but_a_stored_job_on_one_still_opens(hmapp, tmp_path):
    problem = write_league_problem(tmp_path, 2024)
    line = f"map={problem} steps=9 step_work=9 solver=pibt hydra.run.dir=job"
    assert hmapp(line).code == 0
    for path in (problem, Path("job/instance.json")):
        path.write_text(json.dumps(json.loads(path.read_text()) | {"version": "2031 LoRR"}))
    run = hmapp(line)
    assert (run.code, "has the version '2031 LoRR'" in run.err) == (2, True)
    for version in ("2031 LoRR", "2026 LoRR"):
        keys = json.loads(Path("job/instance.json").read_text()) | {"version": version}
        Path("job/instance.json").write_text(json.dumps(keys))
        run = hmapp("validate job")
        assert (run.code, "but to hmapp 0.3's" in run.err) == (0, True)


def test_a_record_without_a_schedule_has_its_moves_checked_and_shown(hmapp, tmp_path):
    problem = write_league_problem(tmp_path, 2024)
    for paths, code, said in (
        (["F,F", "F,F"], 0, "its 7 tasks cannot be checked"),
        (["R,F", "C,F"], 1, "meet at t=2"),
    ):
        Path("out.json").write_text(json.dumps({"actualPaths": paths, "numTaskFinished": 7}))
        run = hmapp(f"validate {problem} out.json")
        assert (run.code, said in run.out) == (code, True)
        assert hmapp(f"replay {problem} out.json").code == 0
        assert said in Path("replay.html").read_text()


def test_a_run_of_2024_with_late_steps_passes_under_the_kits_rules(hmapp, tmp_path):
    problem = write_league_problem(tmp_path, 2024)
    Path("solver").mkdir()
    Path("solver/slow.yaml").write_text("_target_: slow_pibt.Slow")
    Path("slow_pibt.py").write_text(
        "import time\n"
        "from hmapp.lifelong.planners.pibt import LifelongPibt\n"
        "class Slow(LifelongPibt):\n"
        "    def plan(self, *given):\n"
        "        time.sleep(0.003)\n"
        "        return super().plan(*given)\n"
    )
    hmapp(f"--config-dir . map={problem} steps=300 step_time=0.002 solver=slow hydra.run.dir=job")
    output = json.loads(Path("job/robot_runners.json").read_text())
    actions = output["plannerPaths"][0].split(",")
    assert "T" in actions
    assert "T" not in {actions[time - 1] for time, *_ in output["events"]}
    run = hmapp("validate job")
    assert (run.code, "0.3's" in run.err) == (0, False)
