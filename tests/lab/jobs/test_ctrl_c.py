"""What a Ctrl-C does at each stage of a job, for each kind of problem. The signals are real."""

import json
import pkgutil
import signal
import threading
from pathlib import Path

import pytest

from tests.commands import stored_jobs

pytestmark = pytest.mark.usefixtures("no_charts", "interrupting_signals")

FLOOR = "map=empty map.width=6 map.height=6 agents=3"
LIFELONG = f"{FLOOR} problem=lifelong solver=pibt step_work=200"
COMMANDS = {
    "one_shot": f"{FLOOR} solver=castar",
    "steps": f"{LIFELONG} steps=20",
    "shifts": f"{LIFELONG} speed=1 duration=30",
}
RESULT_FILES = {"one_shot": "plan.txt", "steps": "run.json", "shifts": "timeline.csv"}
VALIDATORS = {
    "one_shot": "hmapp.solvers.solving.validate",
    "steps": "hmapp.simulation.steps.validate_run",
    "shifts": "hmapp.simulation.shifts.validate_shift",
}
WRITERS = {
    "one_shot": "hmapp.lab.jobs.one_shot.format_by_timestep",
    "steps": "hmapp.lab.jobs.steps.format_run",
    "shifts": "hmapp.formats.plans.shift_files.format_waits",
}
SAVING = "hmapp.lab.records.documents.asdict"
FIGURES = ("status", "soc", "tasks_finished", "throughput", "tasks_per_hour")


@pytest.fixture
def interrupting_signals():
    """As the program has them, however the tests were started."""
    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, signal.default_int_handler) for number in numbers]
    yield
    after = [signal.signal(*pair) for pair in zip(numbers, before, strict=True)]
    assert after == [signal.default_int_handler] * 2


@pytest.fixture
def press_in(monkeypatch):
    """Have signals arrive during the first call of a function."""

    def arrange(name, *numbers):
        function = pkgutil.resolve_name(name)

        def press_and_call(*arguments):
            monkeypatch.setattr(name, function)
            for number in numbers or [signal.SIGINT]:
                signal.raise_signal(number)
            # On the solver's thread, the call lasts until the runner interrupts it.
            while threading.current_thread() is not threading.main_thread():
                threading.Event().wait(0.01)
            return function(*arguments)

        monkeypatch.setattr(name, press_and_call)

    return arrange


@pytest.mark.parametrize("stage", ["validation", "writing", "drawing", "saving"])
@pytest.mark.parametrize("kind", COMMANDS)
def test_a_finished_run_survives(hmapp, tmp_path, press_in, kind, stage):
    hmapp(f"{COMMANDS[kind]} hydra.run.dir=whole")
    functions = {
        "validation": VALIDATORS[kind],
        "writing": WRITERS[kind],
        "drawing": f"hmapp.lab.jobs.{kind}.save_replay",
        "saving": SAVING,
    }
    press_in(functions[stage])
    assert hmapp(f"{COMMANDS[kind]} hydra.run.dir=pressed").code == 0
    pressed, whole = stored_jobs(tmp_path).values()
    assert [pressed[key] for key in FIGURES] == [whole[key] for key in FIGURES]
    # A one-shot plan is validated within the solve, since refinement may follow.
    assert pressed["interrupted"] == ((kind, stage) == ("one_shot", "validation"))
    name = RESULT_FILES[kind]
    assert Path("pressed", name).read_text() == Path("whole", name).read_text()
    assert hmapp("validate pressed").code == 0
    if stage in ("writing", "drawing"):
        assert not Path("pressed/replay.html").exists()


@pytest.mark.parametrize("kind", COMMANDS)
def test_before_the_run_it_ends_the_job(hmapp, press_in, kind):
    press_in("hmapp.lab.jobs.job._kind_of_job")
    run = hmapp(COMMANDS[kind])
    assert (run.code, run.results[0]["status"]) == (1, "interrupted")
    assert not run.files(RESULT_FILES[kind])


def test_kill_is_as_gentle(hmapp, press_in):
    press_in(VALIDATORS["shifts"], signal.SIGTERM)
    assert hmapp(COMMANDS["shifts"]).results[0]["status"] == "solved"


def test_a_second_one_does_not_wait(hmapp, press_in):
    press_in(VALIDATORS["shifts"], signal.SIGINT, signal.SIGINT)
    run = hmapp(COMMANDS["shifts"])
    assert (run.code, run.results[0]["status"]) == (1, "interrupted")


@pytest.mark.parametrize("function", [VALIDATORS["steps"], "hmapp.lab.records.documents.save"])
def test_a_sweep_keeps_the_finished_job_and_starts_no_other(hmapp, press_in, function):
    press_in(function)
    run = hmapp(f"-m {COMMANDS['steps']} seed=0,1 hydra.sweep.dir=s")
    assert "To go on: hmapp resume s" in run.out
    assert json.loads(Path("s/0/result.json").read_text())["status"] == "solved"
    assert not Path("s/1/result.json").exists()
    first = Path("s/0/job.json").read_text()
    assert (hmapp("resume s").code, Path("s/0/job.json").read_text()) == (0, first)
