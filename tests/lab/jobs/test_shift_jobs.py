import csv
import json
from pathlib import Path

import pytest

from tests.commands import ROOT

PLANT = f"problem=lifelong map={ROOT / 'examples/plant/plant.lif.json'}"
ORDERS = """id,release,pickup,dropoff,dwell
=1,08:00:00,A1-01,Pack 1,4
B,08:00:10,A3-05,Pack 2,4
C,08:02:00,A2-12,Pack 1,4
"""


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def result(folder="job"):
    return json.loads(Path(folder, "result.json").read_text())


@pytest.fixture
def job(hmapp):
    Path("orders.csv").write_text(ORDERS)
    return lambda more, folder="job": hmapp(
        f"{PLANT} tasks.file=orders.csv {more} hydra.run.dir={folder}"
    )


def test_a_shift_leaves_its_timeline_tasks_and_figures_and_validate_checks_them(hmapp, job):
    run = job("speed=1.5 agents=2 turn_time=0.5 delays=random")
    assert (run.code, run.err) == (0, "")
    tasks, visits, figures = table("job/tasks.csv"), table("job/timeline.csv"), result()
    assert [(row["task"], row["release"]) for row in tasks] == [
        ("'=1", "0"),
        ("B", "10"),
        ("C", "120"),
    ]
    leads = [float(row["finish"]) - float(row["release"]) for row in tasks]
    assert figures["lead_time_mean"] == pytest.approx(sum(leads) / 3)
    assert figures["tasks_per_hour"] == pytest.approx(3 * 3600 / float(tasks[2]["finish"]))
    assert [row["vertex"] for row in visits if row["arrive"] == "0"] == ["P1", "P2"]
    assert sum(not row["depart"] for row in visits) == 2
    assert "valid for 2 agents: 3 tasks" in hmapp("validate job").out
    assert hmapp("replay job --out job.gif --width 60 --speed 999").code == 0
    for name, old, new, fault in (
        ("timeline.csv", f",{visits[1]['arrive']},", ",0.1,", "robot 0 takes"),
        ("tasks.csv", tasks[0]["finish"], "9", "the order =1 of robot"),
        ("result.json", '"tasks_finished": 3', '"tasks_finished": 4', "tasks_finished is 3"),
    ):
        whole = (path := Path("job", name)).read_text()
        path.write_text(whole.replace(old, new, 1))
        assert ((run := hmapp("validate job")).code, fault in run.out) == (1, True)
        path.write_text(whole)


def test_a_run_ends_at_its_duration_with_empty_cells_for_what_has_not_happened(hmapp, job):
    run = job("speed=1.5 agents=1 duration=100")
    assert ("1 unfinished" in run.out, "release of 1 of the 3 orders" in run.err) == (True, True)
    last = table("job/tasks.csv")[-1]
    assert (last["robot"], last["finish"], result()["stats"]["simulated_seconds"]) == ("", "", 100)
    assert hmapp("validate job").code == 0


IN_STEPS = "step_work=99 unit_edges=true"


@pytest.mark.parametrize("clock", ["speed=2", IN_STEPS, f"{IN_STEPS} delays=random"])
def test_orders_are_matched_unless_they_are_to_be_dealt_in_turn(hmapp, job, clock):
    fingerprints = set()
    for choice, shown in (("", "matching"), ("assignment=none", "none")):
        assert job(f"agents=3 {clock} {choice}").code == 0
        info = json.loads(Path("job/job.json").read_text())
        assert (result()["tasks_finished"], info["parameters"]["assignment"]) == (3, shown)
        assert ((run := hmapp("validate job")).code, "cut short" in run.err) == (0, False)
        fingerprints.add(info["fingerprint"])
    assert ([row["robot"] for row in table("job/tasks.csv")], len(fingerprints)) == (
        ["0", "1", "2"],
        2,
    )


def test_in_steps_an_order_is_held_to_its_release_and_its_dwell(hmapp):
    Path("o.csv").write_text('release,stop,dwell\n3,"(1,0)",2\n')
    hmapp(
        "problem=lifelong map=alcove.map scenario=alcove.scen agents=1 "
        "tasks.file=o.csv step_work=99 hydra.run.dir=job"
    )
    stored = json.loads(Path("job/run.json").read_text())
    assert (stored["paths"][0][-3:], stored["releases"]) == ([1, 1, 1], [3])
    for changes, fault in (
        ({"releases": [4]}, "takes task 0 before its release"),
        ({"paths": [[0, 0, 0, 0, 1, 0, 1, 1]]}, "leaves its stop early at t=5"),
    ):
        Path("job/run.json").write_text(json.dumps(stored | changes))
        assert fault in hmapp("validate job").out


def test_drawn_orders_are_the_same_for_every_fleet_and_drawn_tasks_never_end(hmapp):
    orders = []
    for robots in (1, 3):
        hmapp(f"{PLANT} speed=2 duration=100 tasks.rate=300 agents={robots} hydra.run.dir=job")
        orders.append(json.loads(Path("job/shift.json").read_text())["orders"])
    assert orders[0] == orders[1] != []
    run = hmapp(
        "problem=lifelong map=alcove.map agents=1 speed=2 cell_size=0.5 "
        "duration=30 hydra.run.dir=job"
    )
    assert (run.code, result()["utilisation"], table("job/timeline.csv")[1]["arrive"]) == (
        0,
        1,
        "0.25",
    )
    assert hmapp("validate job").code == 0


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("speed=0", "speed must be a number from"),
        ("speed=9 steps=5", "steps has no effect with speed"),
        ("duration=5 steps=2 step_work=9", "duration has no effect without speed"),
        ("speed=9 cell_size=1", "cell_size is for a grid"),
        ("speed=9 robot_length=0", "robot_length must be a number from"),
        ("speed=9 acceleration=-1", "acceleration must be a number from"),
        ("acceleration=1 steps=2 step_work=9", "acceleration has no effect without speed"),
        ("speed=9 solver=pibt duration=5", "take the ways of the fewest edges"),
        ("speed=9 tasks.stop_columns=[pikup]", "has no column pikup; did you mean pickup?"),
    ],
)
def test_what_is_wrong_or_has_no_effect_is_said(job, more, said):
    assert said in job(f"agents=1 {more}").err


def test_a_job_does_not_write_over_the_users_own_table_of_orders(hmapp):
    Path("tasks.csv").write_text(ORDERS)
    assert hmapp(f"{PLANT} speed=2 tasks.file=tasks.csv hydra.run.dir=.").code == 2
    assert Path("tasks.csv").read_text() == ORDERS


@pytest.mark.parametrize(
    ("options", "robot"),
    [
        ("", [0.7, 0.7, None]),
        ("robot_width=0.5", [0.5, 0.5, None]),
        ("robot_length=0.9 acceleration=0.5", [0.7, 0.9, 0.5]),
    ],
)
def test_the_record_of_a_shift_has_its_robot(job, options, robot):
    job(f"speed=2 agents=1 duration=5 {options}")
    stored = json.loads(Path("job/shift.json").read_text())
    assert [stored[key] for key in ("robot_width", "robot_length", "acceleration")] == robot
