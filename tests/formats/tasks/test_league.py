import json
import os
import zipfile
from pathlib import Path

import pytest

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.instances import open_source, read_map
from hmapp.formats.plans.league_outputs import format_output, read_output
from hmapp.formats.plans.runs import format_run, read_run
from hmapp.formats.tasks.task_lists import read_task_list
from hmapp.problem.lifelong.validator import validate_run
from hmapp.problem.maps.graph import Graph
from tests.builders import grid_of
from tests.lifelong_builders import YARD, write_league_problem

# The agents start on (0,0) and (0,2).
OUTPUTS = {
    2023: {"actualPaths": ["F,F,F,F", "F,F,R,R"], "numTaskFinished": 3},
    2024: {
        "actualPaths": ["F,F,F,F", "F,F,C,F"],
        "actualSchedule": ["1:0,3:2", "1:1"],
        "numTaskFinished": 2,
    },
    2026: {"actualSchedule": ["0:-1", "0:-1"], "numTaskFinished": 0},
}


def judge(folder, year, **changes):
    problem = open_source(write_league_problem(folder, year))
    (folder / "output.json").write_text(json.dumps(OUTPUTS[year] | changes))
    instance, run, _ = read_output(folder / "output.json", problem, None)
    return instance, run, validate_run(instance, run)


def test_an_output_of_2023_is_written_in_its_years_form(tmp_path):
    output = json.loads("".join(format_output(*judge(tmp_path, 2023), [0.5], [])))
    assert output["actualPaths"] == output["plannerPaths"] == OUTPUTS[2023]["actualPaths"]
    assert output["start"] == [[0, 0, "E"], [2, 0, "E"]]
    assert output["events"][1] == [[1, 0, "assigned"], [1, 2, "finished"], [3, 2, "assigned"]]
    assert output["tasks"] == [[0, 0, 2], [1, 2, 2], [2, 0, 4], [3, 3, 0], [4, 0, 2]]


def test_an_output_of_2024_is_written_in_its_years_form(tmp_path):
    output = json.loads("".join(format_output(*judge(tmp_path, 2024), [0.5], [3])))
    assert output["actualSchedule"] == OUTPUTS[2024]["actualSchedule"]
    assert (output["plannerPaths"][1], output["numEntryTimeouts"]) == ("F,F,T,F", 1)
    assert output["events"][-2:] == [[4, 0, 2, 1], [4, 1, 1, 3]]
    assert output["tasks"][3:] == [[3, 2, [3, 0, 0, 0]], [4, 4, [0, 1, 0, 2]]]


@pytest.mark.parametrize(
    ("year", "changes", "fault"),
    [
        (2023, {"numTaskFinished": 4}, "3 tasks are finished, not 4"),
        (2023, {"actualPaths": ["C,F", "W,W"]}, "agent 0 leaves the map at t=2"),
        (2023, {"actualPaths": ["F,R,F", "W,W,W"]}, "agent 0 leaves the free cells at t=3"),
        (2023, {"actualPaths": ["R,F", "C,F"]}, "meet at t=2"),
        (2023, {"actualPaths": ["R,F,F", "C,W,F"]}, "swap at t=3"),
        (2023, {"actualPaths": ["F,F", "F"]}, "agent 1 has 1 actions"),
        (2023, {"actualPaths": ["F"]}, "has 1 agents, not 2"),
        (2023, {"start": [[0, 0, "E"], [2, 0, "N"]]}, "agent 1 does not start .* facing east"),
        (2026, {"actualPaths": ["[(0,0,0,0,0):(W 4)]", "[(0,2,0,3,0):(W 4)]"]}, "does not face"),
        (
            2026,
            {"actualPaths": ["[(0,0,0,0,0):(R 3)][(3,0,0,2,0):(W 1)]", "[(0,2,0,0,0):(W 4)]"]},
            "agent 0 does not face .* at t=3",
        ),
        (2024, {"actualSchedule": ["1:0,2:2", "1:1"]}, "drops task 0"),
        (2024, {"actualSchedule": ["1:3", "1:1"]}, "task 3, which is not in the pool"),
        (2024, {"actualSchedule": ["1:0,3:0", "1:1"]}, "task 0, which is not in the pool"),
        (2024, {"actualSchedule": ["1:0,3:1", "1:1"]}, "which agent 1 holds"),
    ],
)
def test_a_tampered_output_is_invalid(tmp_path, year, changes, fault):
    with pytest.raises(InvalidPlanError, match=fault):
        judge(tmp_path, year, **changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"actualPaths": ["F,X", "W,W"]},
        {"actualPaths": [1, 2]},
        {"numTaskFinished": None},
        {"actualSchedule": ["1-0", ""]},
    ],
)
def test_a_garbled_output_is_bad_input(tmp_path, changes):
    with pytest.raises(InputError, match=next(iter(changes))):
        judge(tmp_path, 2024, **changes)


def test_an_output_may_be_zipped(tmp_path):
    run, problem = judge(tmp_path, 2024)[1], open_source(tmp_path / "problem.json")
    with zipfile.ZipFile(tmp_path / "output.zip", "w") as archive:
        archive.write(tmp_path / "output.json", "any.json")
    assert (read_output(tmp_path / "output.zip", problem, None)[1].indices == run.indices).all()


@pytest.mark.parametrize(
    ("heading", "fault"),
    [
        ("EEEEE", "does not move forward"),
        ("EEEWW", "turns about"),
        ("EEEEN", "turns as it moves"),
        ("NEENN", "facing east"),
    ],
)
def test_the_headings_of_a_stored_run_are_judged(tmp_path, heading, fault):
    instance, run, tally = judge(tmp_path, 2024)
    document = json.loads("".join(format_run(instance, run, tally)))
    (stored := tmp_path / "run.json").write_text(json.dumps(document))
    assert validate_run(*read_run(stored, instance.map)) == tally
    stored.write_text(json.dumps(document | {"headings": ["EEEEE", heading]}))
    with pytest.raises(InvalidPlanError, match=fault):
        validate_run(*read_run(stored, instance.map))


@pytest.mark.parametrize(
    ("file", "old", "new", "fault"),
    [
        ("yard.agents", "10", "6", "line 4: cell 6 is blocked"),
        ("yard.agents", "10", "0", "agents 0 and 1 share"),
        ("yard.tasks", "15", "20", "cell 20 is outside"),
        ("yard.tasks", "15\n", "", "the number of lines that follow, 3"),
        ("problem.json", 'Size": 2', 'Size": 4', "too many"),
        ("problem.json", 'Size": 2', 'Size": "two"', "teamSize must be a whole number"),
        ("problem.json", "roundrobin", "greedy", "taskAssignmentStrategy"),
        ("problem.json", "yard.tasks", "lost.tasks", "cannot read .*lost.tasks"),
    ],
)
def test_a_faulty_problem_names_its_fault(tmp_path, file, old, new, fault):
    problem = write_league_problem(tmp_path, 2023)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    with pytest.raises(InputError, match=fault):
        open_source(problem).instance()


@pytest.mark.parametrize(
    "text",
    [
        "2\n1,2\n14\n",
        "\ufeff# tasks\r\n2;\r\n1;2\r\n14;\r\n;\r\n",
        "(1,0), (2, 0)\n(4,2)",
        '"(1,0)","(2,0)"\n"(4,2)",\n',
    ],
)
def test_a_list_of_tasks_on_a_grid(tmp_path, text):
    (tmp_path / "tasks").write_text(text, newline="")
    assert read_task_list(tmp_path / "tasks", grid_of(YARD)) == [(1, 2), (14,)]


def test_a_list_of_tasks_on_a_graph(tmp_path):
    (tmp_path / "tasks").write_text('dock, bay 1\n"a,b";dock\n')
    graph = Graph.of(["dock", "bay 1", "a,b"], [(0, 1)])
    assert read_task_list(tmp_path / "tasks", graph) == [(0, 1), (2, 0)]


@pytest.mark.parametrize(("row", "marks"), [("S.E", [[2, 0, 1]]), ("S..", None)])
def test_shelves_count_only_beside_stations(tmp_path, row, marks):
    (tmp_path / "floor.map").write_text(f"type octile\nheight 1\nwidth 3\nmap\n{row}\n")
    found = read_map(tmp_path / "floor.map").marks
    assert (found if found is None else found.tolist()) == marks


@pytest.mark.parametrize(
    ("problem", "output", "tasks"),
    [("MR23-I-04", "MR23-I-04", 1741), ("RANDOM-02", "MR24-RANDOM-02", 1260)],
)
def test_the_winners_outputs_validate(data, problem, output, tasks):
    folder = Path(os.environ["HMAPP_DATA"])
    found = [next(folder.rglob(name), None) for name in (f"{problem}.json", f"{output}.json.zip")]
    if None in found:
        pytest.skip("HMAPP_DATA lacks the League's archive")
    instance, run, _ = read_output(found[1], open_source(found[0]), None)
    assert len(validate_run(instance, run).finishes) == tasks


def test_the_endpoints_of_rhcrs_warehouses_are_shelves(tmp_path):
    (tmp_path / "kiva.map").write_text("2,3\n2\n1\n100\nre.\n.@e\n")
    assert read_map(tmp_path / "kiva.map").marks.tolist() == [[0, 2, 0], [0, 0, 2]]


@pytest.mark.parametrize("key", ["actualPaths", "plannerPaths"])
def test_in_2024_no_stop_counts_in_a_late_step_unless_the_output_shows_that_it_did(tmp_path, key):
    # The first agent is on a stop of task 0 when it takes that, in the late step.
    run = {"actualPaths": ["F,W,W", "W,W,W"], "actualSchedule": ["2:0", ""], "numTaskFinished": 0}
    run[key] = ["F,T,W", "W,T,W"]
    for events, time in (([], 3), ([[2, 0, 0, 1]], 2)):
        (arrival,) = judge(tmp_path, 2024, **run, events=events)[2].arrivals
        assert arrival.time == time


def test_an_agent_without_any_task_has_a_schedule_all_the_same(tmp_path):
    judged = judge(tmp_path, 2024, actualSchedule=["1:0", ""], numTaskFinished=1)
    output = json.loads("".join(format_output(*judged, [0.5], [])))
    assert output["actualSchedule"] == ["1:0", "1:-1"]


@pytest.mark.parametrize(("share", "agents", "pool"), [(1.15, 100, 115), (1.3, 90, 116)])
def test_the_pool_is_counted_in_single_precision_as_by_the_kit(tmp_path, share, agents, pool):
    path = write_league_problem(tmp_path, 2024)
    keys = json.loads(path.read_text()) | {"numTasksReveal": share}
    (tmp_path / keys["mapFile"]).write_text("height 1\nwidth 100\nmap\n" + "." * 100 + "\n\ntype x")
    (tmp_path / keys["agentFile"]).write_text("\n".join(map(str, [100, *range(100)])))
    path.write_text(json.dumps(keys))
    assert open_source(path).instance(agents).pool == pool


def test_a_row_too_many_is_no_trailing_text(tmp_path):
    path = write_league_problem(tmp_path, 2023)
    (tmp_path / json.loads(path.read_text())["mapFile"]).write_text(
        "height 1\nwidth 2\nmap\n..\n.@"
    )
    with pytest.raises(InputError, match="the map has 2 rows"):
        open_source(path).map()
