import csv
import zipfile
from pathlib import Path

import pytest

import hmapp as library
from hmapp.errors import InputError
from hmapp.formats.plans.tracker_tables import Scenario
from hmapp.lab.records.best_known import best_known_costs

HEADER = "map_name,scen_type,type_id,agents,lower_cost,solution_cost"
PATHS = "4rwr\n2ldu3l"  # the second agent steps down into the alcove


@pytest.fixture(autouse=True)
def benchmark(hmapp, tmp_path, monkeypatch, no_charts):
    Path("data").mkdir()
    Path("alcove.map").rename("data/alcove.map")
    Path("alcove.scen").rename("data/alcove-even-1.scen")
    monkeypatch.setenv("HMAPP_DATA", str(tmp_path / "data"))


def rows(name):
    with Path(name).open(newline="") as file:
        return [*csv.DictReader(file)]


def test_a_sweep_is_compared_with_the_records_and_submitted(hmapp):
    Path("best.csv").write_text(f"{HEADER}\nalcove,even,1,2,11.5,15\n")
    line = "-m map=alcove scenario=even-1 agents=1,2 solver=lacam,cbs hydra.sweep.dir=s"
    hmapp(line)
    run = hmapp("resume s best_known=best.csv")
    assert ("4 of 4 jobs" in run.out, "-20.00" in run.out) == (True, True)
    assert [row["best_known_soc"] for row in rows("s/results.csv")] == ["", "", "15", "15"]
    Path("best.csv").write_text(f"{HEADER}\nalcove,even,1,2,0,9\n")
    assert "-20.00" in hmapp("report s").out
    assert "that no plan can have" in hmapp("report s best_known=best.csv").err

    hmapp("map=alcove agents=1 solver=lacam hydra.run.dir=s/drawn")
    assert "left out jobs that are not" in hmapp("convert s out.csv --to tracker").err
    one, two = rows("out.csv")
    assert [*one.values()] == ["alcove", "even", "1", "1", "5", "5", "5r", "FALSE"]
    assert (two["lower_cost"], two["solution_cost"], "du" in two["solution_plan"]) == (
        "12",
        "12",
        True,
    )
    assert hmapp("validate out.csv").out.count("valid for") == 2
    assert "several plans" in hmapp("replay out.csv").err
    assert hmapp("replay alcove even-1 out.csv --agents 2").code == 0
    assert library.validate(library.load("alcove", "even-1"), "out.csv").soc == 12
    assert hmapp("convert s best.csv --to tracker").code == 2


def test_a_file_that_only_has_a_benchmarks_name_is_not_submitted(hmapp):
    Path("alcove-even-1.scen").write_text("0 a 6 2 0 0 0 0 0\n0 a 6 2 5 0 4 0 1")
    hmapp("map=alcove scenario=alcove-even-1.scen solver=lacam hydra.run.dir=job")
    assert "nothing to submit" in hmapp("convert job out.csv --to tracker").err
    Path("data/alcove-even-1.scen").write_text("0 a 6 2 0 0 0 0 0\n0 a 6 2 5 0 4 0 1")
    assert "never moves" in hmapp("convert job out.csv --to tracker").err
    assert rows("out.csv")[0]["solution_cost"] == ""
    assert hmapp("validate out.csv").code == 0


@pytest.mark.parametrize(
    ("cost", "paths", "flip", "code", "said"),
    [
        (13, PATHS, "FALSE", 0, "sum of costs 13"),
        ("", "rrrrwr\r\nlludlll", "true", 0, "sum of costs 13"),
        (13, "4rwr\n2lud3l", "", 0, "older downloads"),
        (13, "4rwr\n2lud3l", "FALSE", 1, "flip_up_down should be TRUE"),
        (12, PATHS, "", 1, "solution_cost is 12, but its paths have 13 steps"),
        (10, "5r\n5l", "", 1, "agents 0 and 1 swap"),
        (13, "4rwr", "", 2, "line 2: 1 paths for 2 agents"),
        (13, "4rwr\n2lx", "", 2, "path 1 must be the moves"),
        (13, "4rwr\n999999999w", "", 2, "line 2"),
    ],
)
def test_a_row_is_judged(hmapp, cost, paths, flip, code, said):
    row = f'alcove,even,1,2,10,{cost},"{paths}",{flip}'
    Path("t.csv").write_text(f"{HEADER},solution_plan,flip_up_down\n{row}\n")
    run = hmapp("validate t.csv")
    assert (run.code, said in run.out + run.err) == (code, True), run


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("all.csv", f"{HEADER}\nbay,even,1,20,1.5e3,1548\nbay,even,1,30,7,null\n"),
        (
            "all.csv",
            "Results\n\nMap name;Scen type;Type ID;Agents;Solution cost\nbay;even;1;20;1.548",
        ),
        ("all.csv", f'{HEADER}\nbay,even,1.0,20,"1,500","1,548"\n,,,,,\n{HEADER}\n'),
        (
            "bay (1).csv",
            "scen_type,type_id,agents,lower_date,solution_cost\neven,1,20,2023-03-01,1548",
        ),
        ("bay-even-1.csv", "agents,solution_cost\n2.0E+01,1.548E+03"),
        ("bay-even-1.csv", "agents,solution_cost\n20,1548\n20,1600"),
    ],
)
@pytest.mark.parametrize("form", ["utf-8", "utf-16", "zip"])
def test_records_are_read_as_they_are_downloaded_and_saved(name, text, form):
    if form == "zip":
        with zipfile.ZipFile("bulk.zip", "w") as archive:
            archive.writestr(f"results/{name}", text)
    else:
        Path(name).write_text(text, form, newline="\r\n")
    costs = best_known_costs("bulk.zip" if form == "zip" else name)
    assert costs == {(Scenario("bay", "even", 1), 20): 1548}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("agents,solution_cost\n1,2", "line 2 does not say which scenario"),
        (f"{HEADER}\nbay,even,1,20,1,1.2E+05", "line 2: solution_cost must be a whole number"),
        (f"{HEADER}\nbay,odd,1,20,1,2", "line 2: scen_type must be even or random"),
        ("a,b\n1,2", "has no header with the tracker's columns"),
    ],
)
def test_a_faulty_table_is_refused(text, message):
    Path("t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        best_known_costs("t.csv")
