import csv
import itertools
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report import writer
from hmapp.lab.report.grouping import choose_grouping
from hmapp.lab.report.tables import results_csv, summary_markdown
from tests.commands import open_store
from tests.lab.report.jobs import job, summary

SMALL = "map=empty map.width=12 map.height=12"


def test_a_failure_at_one_size_leaves_the_others_whole():
    jobs = [job(agents=n, seed=seed) for n in (10, 20) for seed in (0, 1)]
    jobs += [
        job(None if n == seed * 20 else 50, agents=n, seed=seed, solver="ecbs")
        for n in (10, 20)
        for seed in (0, 1)
    ]
    assert [row["averaged"] for row in summary(jobs)] == ["2", "2", "2", "0"]


@pytest.mark.parametrize(
    ("axes", "panels", "x", "series"),
    [
        ({"agents": [1, 2], "solver": ["a", "b", "c"], "seed": [0, 1]}, [], "agents", ["solver"]),
        ({"agents": [1, 2], "w": [1.0, 1.1, 1.2], "map": ["a", "b"]}, ["map"], "w", ["agents"]),
        ({"partition": ["1x1", "2x2"], "solver": ["a", "b"]}, [], "partition", ["solver"]),
        ({"map": ["a", "b"], "seed": [0, 1]}, ["map"], "solver", []),
        ({"map.name": list("abcde")}, [], "map.name", []),
        ({"map.aisle": [1, 2]}, [], "map.aisle", []),
    ],
)
def test_the_grouping_follows_what_varied(axes, panels, x, series):
    jobs = [job(**dict(zip(axes, row, strict=True))) for row in itertools.product(*axes.values())]
    grouping = choose_grouping(jobs, list(axes))
    assert (grouping.panels, grouping.x, grouping.series) == (panels, x, series)


def test_an_option_that_a_solver_ignores_does_not_split_its_series():
    jobs = [job(partition=p, agents=n) for p in ("3x3", "5x5") for n in (1, 2)]
    jobs += [
        job(solver="ecbs", unused=["partition"], partition=p, agents=1) for p in ("3x3", "5x5")
    ]
    assert {row["solver"] for row in summary(jobs)} == {"hmapp 3x3", "hmapp 5x5", "ecbs"}


def test_a_job_that_only_repeats_another_is_no_further_instance():
    jobs = [job(10 + seed * 10, w=w, seed=seed) for w in (1.1, 1.5) for seed in (0, 1)]
    jobs += [job(j.result.soc, ["w"], **j.info.parameters | {"solver": "lacam"}) for j in jobs]
    rows = [(r["solver"], r["w"], r["solved"], r["cost per agent"]) for r in summary(jobs)]
    assert rows == [(s, w, "2/2", "1.5 ± 0.7") for s in ("hmapp", "lacam") for w in ("1.1", "1.5")]


def test_an_option_set_in_only_one_of_the_merged_sweeps_shows_in_the_labels():
    jobs = [job(agents=n, refine=5, overridden=["refine"]) for n in (1, 2)]
    jobs += [job(agents=n, refine=0, solver="lacam") for n in (1, 2)]
    assert {row["solver"] for row in summary(jobs)} == {"hmapp refine=5", "lacam refine=0"}


def test_published_figures_have_columns_of_their_own():
    rows = summary([job(agents=1), job(agents=2)], [{"solver": "hmapp", "agents": 2, "moves": 77}])
    assert [(row["moves"], row["published moves"]) for row in rows] == [("", ""), ("", "77")]


@pytest.mark.parametrize(
    ("whose", "label"), [({"solver": "hmapp"}, "hmapp, published"), ({}, "published")]
)
def test_a_published_figure_is_charted_as_a_solvers_only_if_it_names_that(
    whose, label, tmp_path, monkeypatch
):
    charts = []
    monkeypatch.setattr(writer, "render_chart", lambda chart: charts.append(chart) or {})
    row = {"agents": 2, "cost_per_agent": 7} | whose
    sweep = SimpleNamespace(
        name="", varied=[], jobs=[], notes=[], published=[row], until_failure=False
    )
    jobs = [job(agents=n, objective="soc") for n in (1, 2)]
    writer.write_report(tmp_path, jobs, {tmp_path: sweep})
    labels = {point.series for chart in charts for point in chart.marks if [*point.values] == [7]}
    assert labels == {label}


def test_text_from_users_stays_text():
    jobs = [job(map_name="=1+1|<b>_50%&")]
    row = next(csv.DictReader(results_csv(jobs, choose_grouping(jobs, [])).splitlines()))
    assert row["map_name"] == "'=1+1|<b>_50%&"
    assert r"=1+1\|\<b\>\_50%\&" in summary_markdown("", summary(jobs), [])


def test_a_sweep_ends_with_a_report_in_its_folder_and_on_its_parent_run(hmapp):
    run = hmapp(f"-m {SMALL} agents=2,4 seed=0,1 tracking=mlflow")
    charts = ("success_rate", "cost_per_agent", "cost_over_lower_bound", "solve_seconds")
    files = {"results.csv", "summary.md", "summary.tex"}
    files |= {f"{chart}.{suffix}" for chart in charts for suffix in ("png", "pdf")}
    client, runs = open_store(run.folder)
    parent = runs[f"{SMALL} agents=2,4 seed=0,1"].info.run_id
    assert files <= {artifact.path for artifact in client.list_artifacts(parent)}
    with run.files("results.csv")[0].open() as table:
        assert [int(row["soc"]) for row in csv.DictReader(table)] == [r["soc"] for r in run.results]


def test_reports_are_rebuilt_and_merged_without_solving(hmapp, tmp_path):
    for solver in ("ecbs", "castar"):
        hmapp(f"-m {SMALL} agents=2,4 solver={solver} hydra.sweep.dir={solver}")
    before = (tmp_path / "ecbs/summary.md").read_text()
    (tmp_path / "ecbs/summary.md").unlink()
    assert hmapp("report ecbs").code == 0
    assert (tmp_path / "ecbs/summary.md").read_text() == before
    merged = hmapp("report ecbs castar --out both")
    rows = [line.split()[:3] for line in merged.out.splitlines() if "1/1" in line]
    assert rows == [[solver, n, "1/1"] for solver in ("ecbs", "castar") for n in "24"]
    assert (tmp_path / "both/cost_per_agent.pdf").exists()
    assert "not a folder" in hmapp("report nowhere").err


def test_files_that_changed_under_one_name_are_not_compared(hmapp, no_charts):
    line = "-m map=file map.path=alcove.map scenario=alcove.scen agents=1 hydra.sweep.dir="
    hmapp(f"{line}first solver=cbs")
    hmapp(f"{line}same solver=lacam")
    Path("alcove.scen").write_text("0 alcove.map 6 2 0 0 2 0 2")
    hmapp(f"{line}changed solver=cbs")
    assert "map.content" not in hmapp("report first same --out both").out
    table = hmapp("report first same changed --out all").out
    assert re.findall(r"map.content=(v\d) +(\w+) +1/1 +1 +(\S+)", table) == [
        ("v1", "cbs", "5.0"),
        ("v1", "lacam", "5.0"),
        ("v2", "cbs", "2.0"),
    ]


@pytest.mark.parametrize(("cut", "has_row"), [("1", True), ("01", False)])
def test_a_job_cut_short_is_no_data_point(hmapp, no_charts, cut, has_row):
    hmapp(f"-m {SMALL} agents=3 seed=0,1 hydra.sweep.dir=sweep")
    for name in cut:
        record = JobRecord.load(Path("sweep", name))
        record.info.interrupted = True
        record.save()
    run = hmapp("report sweep")
    assert (run.code, " 1/1 " in run.out) == (0, has_row)
    assert f"{len(cut)} of the jobs never ran to an end" in run.out
    assert len(Path("sweep/results.csv").read_text().splitlines()) == 3


def test_agents_that_go_with_the_map_are_no_axis_where_time_is():
    maps = [("empty", 10), ("random", 20), ("paris", 30)]
    jobs = [job(map=name, agents=n, time_limit=limit) for name, n in maps for limit in (1, 3)]
    grouping = choose_grouping(jobs, ["map", "agents", "time_limit"])
    assert (grouping.x, grouping.panels, grouping.series) == ("time_limit", ["map", "agents"], [])
