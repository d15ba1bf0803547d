"""Whole runs on layouts, from the files to what the job stores."""

import csv
import json

import pytest

import hmapp
from tests.commands import run_py
from tests.layout_files import corridor, one_way_square, station

NUMBERED = {"layouts": [corridor("123456", station("1", "3"), station("2", "6"))]}


@pytest.fixture
def run(tmp_path):
    def run(layout, pickup, dropoff):
        (tmp_path / "floor").write_text(layout if isinstance(layout, str) else json.dumps(layout))
        (tmp_path / "orders.csv").write_text(f"id,from,to\nA,{pickup},{dropoff}\n")
        options = "problem=lifelong map=floor tasks.file=orders.csv speed=1 agents=1"
        return run_py(tmp_path, *options.split(), "tracking=none", "hydra.run.dir=job")

    return run


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_robot_serves_stations_whose_ids_are_those_of_other_nodes(run, tmp_path):
    assert run(NUMBERED, "1", "2").code == 0
    visited = [row["vertex"] for row in table(tmp_path / "job/timeline.csv")]
    assert [name for name in visited if " to " not in name][-4:] == ["3", "4", "5", "6"]
    assert json.loads((tmp_path / "job/shift.json").read_text())["orders"][0][2] == ["3", "6"]


def test_a_stored_job_that_visits_renamed_nodes_is_valid(run, tmp_path):
    assert run(NUMBERED, "1", "node 1").code == 0
    visited = [row["vertex"] for row in table(tmp_path / "job/timeline.csv")]
    assert [name for name in visited if " to " not in name][-3:] == ["3", "node 2", "node 1"]
    assert run_py(tmp_path, "validate", "job").code == 0


@pytest.mark.filterwarnings("ignore:.*floor")
def test_a_fleet_takes_a_stations_id_for_the_station(tmp_path):
    (tmp_path / "floor").write_text(json.dumps(NUMBERED))
    fleet = hmapp.Fleet(graph=hmapp.load(tmp_path / "floor").graph, starts=["4"])
    fleet.add_task(["1"])
    assert fleet.plan() == [["3"]]


def test_a_robot_sets_out_from_the_charger_and_keeps_to_the_limits_of_lif_2(run, tmp_path):
    assert run(one_way_square(), "Saw", "Paint").code == 0
    assert table(tmp_path / "job/tasks.csv")[0]["finish"] == "60"


def test_an_order_to_another_level_is_refused(run):
    building = """levels:
      low: {vertices: [[0, 0, {name: low_in}], [5, 0, {name: low_out}]],
            lanes: [[0, 1, {}], [1, 0, {}]]}
      top: {vertices: [[0, 0, {name: top_in}], [5, 0, {name: top_out}]], lanes: [[0, 1, {}]]}
    """
    refusal = run(building, "low_in", "top_out")
    assert refusal.code == 2
    assert "'top_out' is on another level" in refusal.err
    assert "did you mean" not in refusal.err
