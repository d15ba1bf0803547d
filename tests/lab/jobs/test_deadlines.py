"""Jobs count the orders that miss their deadlines."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from hmapp.formats.instances import read_map
from hmapp.formats.plans.shift_files import read_shift
from hmapp.problem.lifelong.deadlines import judge_deadlines
from hmapp.problem.lifelong.orders import Orders

RUN = "problem=lifelong map=line.csv scenario=start.csv tasks.file=orders.csv replay=false"
# The robot starts on a, and takes a second for each edge. So these end at 2, 22 and 42 s.
ORDERS = "id,release,to,priority,deadline\nx,0,c,high,2\ny,20,a,,21.5\nz,40,c,low,\n"


@pytest.fixture
def floor(hmapp):
    Path("line.csv").write_text("from,to,length,one_way\na,b,1,no\nb,c,1,no\n")
    Path("start.csv").write_text("start,goal\na,a\n")
    Path("orders.csv").write_text(ORDERS)


def table(path):
    return [*csv.DictReader(Path(path).read_text().splitlines())]


@pytest.mark.parametrize(
    ("finish", "deadline", "has_stalled", "judged", "missed"),
    [
        (50, 50, False, 1, 0),
        (50.001, 50, False, 1, 1),
        (50, 500, True, 1, 0),
        (np.nan, 100, False, 1, 1),
        (np.nan, 101, False, 0, 0),
        (np.nan, 101, True, 1, 1),
        (np.nan, None, True, 0, 0),
    ],
)
def test_an_order_misses_if_it_is_late_or_can_no_longer_be_on_time(
    finish, deadline, has_stalled, judged, missed
):
    # The second order comes after the run's end, and so never counts.
    orders = Orders([(0,), (0,)], releases=[0, 200], dwells=(), ids="ab", deadlines=[deadline, 90])
    finishes = np.array([finish, np.nan])
    stats = judge_deadlines(orders, finishes, 100, duration=100, has_stalled=has_stalled)
    assert stats == {"deadlines": judged, "missed_deadlines": missed}


@pytest.mark.parametrize("pace", ["speed=1", "steps=60"])
def test_a_job_shows_and_stores_its_missed_deadlines(hmapp, floor, no_charts, pace):
    run = hmapp(f"{RUN} {pace} hydra.run.dir=job")
    assert "1 of 2 deadlines missed" in run.out
    stats = json.loads(Path("job/result.json").read_text())["stats"]
    assert (stats["deadlines"], stats["missed_deadlines"]) == (2, 1)
    rows = [(row["finish"], row["priority"], row["deadline"]) for row in table("job/tasks.csv")]
    assert rows == [("2", "1", "2"), ("22", "0", "21.5"), ("42", "-1", "")]
    assert hmapp("validate job").code == 0


def test_a_stored_shift_has_its_priorities_and_deadlines(hmapp, floor, no_charts):
    hmapp(f"{RUN} speed=1 hydra.run.dir=job")
    _, run = read_shift(Path("job"), read_map(Path("job/instance.graphml")))
    assert (run.orders.priorities, run.orders.deadlines) == ([1, 0, -1], [2, 21.5, None])
    stored = json.loads(Path("job/shift.json").read_text())
    Path("job/shift.json").write_text(json.dumps(stored | {"deadlines": [2]}))
    assert "deadlines must have an item for each order" in hmapp("validate job").err


def test_the_command_takes_the_options_that_settle_a_reading(hmapp, floor, no_charts):
    Path("orders.csv").write_text("release,to,class,limit\n0,c,B,1\n100,a,A,1\n")
    columns = "tasks.priority_column=class tasks.deadline_column=limit"
    readings = "tasks.priority_order=[A,B] tasks.deadline_as=duration tasks.deadline_format=min"
    assert hmapp(f"{RUN} speed=1 {columns} {readings} hydra.run.dir=job").code == 0
    rows = [(row["priority"], row["deadline"]) for row in table("job/tasks.csv")]
    assert rows == [("1", "60"), ("2", "160")]


def test_a_sweep_has_a_column_only_where_orders_have_deadlines(hmapp, floor, no_charts):
    run = hmapp(f"-m {RUN} speed=1,0.5 hydra.sweep.dir=due")
    assert "missed deadlines" in run.out
    missed = {row["speed"]: row["missed_deadlines"] for row in table("due/results.csv")}
    assert {float(speed): count for speed, count in missed.items()} == {1: "1", 0.5: "2"}
    ignoring = "tasks.ignore_columns=[priority,deadline]"
    run = hmapp(f"-m {RUN} speed=1,0.5 {ignoring} hydra.sweep.dir=plain")
    assert (run.code, "missed" in run.out) == (0, False)
    assert [*table("plain/0/tasks.csv")[0]] == ["task", "release", "robot", "finish"]
    assert "deadlines" not in json.loads(Path("plain/0/shift.json").read_text())
