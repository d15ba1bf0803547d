import csv
import re

import numpy as np
import pytest
from scipy import stats

from hmapp.lab.report import writer
from hmapp.problem.status import Status
from tests.lab.report.jobs import job, summary


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Write one, and give its charts by their axes' labels."""

    def write(jobs):
        charts = {}
        monkeypatch.setattr(
            writer, "render_chart", lambda c: charts.update({(c.x_label, c.y_label): c}) or {}
        )
        writer.write_report(tmp_path, jobs, {})
        return charts

    return write


def jobs_of(costs, **settings):
    return [
        job(soc, solver=name, seed=seed, **settings)
        for name in costs
        for seed, soc in enumerate(costs[name])
    ]


def table(folder):
    lines = (folder / "summary.tex").read_text().splitlines()
    return [[c.strip() for c in line[:-2].split(" & ")] for line in lines if " & " in line]


def comparisons(folder, figure="soc"):
    with (folder / "comparisons.csv").open() as file:
        return [row for row in csv.DictReader(file) if row["figure"] == figure]


def test_the_table_has_a_row_per_size_a_column_per_solver_and_the_best_in_bold(report, tmp_path):
    report(
        jobs_of({"a": [10, 21], "b": [10, 20], "c": [10, 20]}, agents=5)
        + jobs_of({"a": [100, None], "b": [150, None], "c": [None, None]}, agents=50)
    )
    bold, partial = r"\textbf{{{}}}".format, r"\rlap{$^\dagger$}"
    assert [row[:8] for row in table(tmp_path)[1:]] == [
        ["Map", "Agents", *"abcabc"],
        ["grid", "5", "100", "100", "100", "15.5", bold("15.0"), bold("15.0")],
        ["grid", "50", bold(50), bold(50), "0", bold("100.0") + partial, "150.0" + partial, "--"],
    ]


def test_figures_that_do_not_fit_side_by_side_stand_one_below_another(report, tmp_path):
    names = [f"solver{number}" for number in range(5)]
    report(
        [job(10 + n, solver=name, result={"solve_seconds": 9 - n}) for n, name in enumerate(names)]
    )
    assert table(tmp_path) == [
        ["Map", "Agents", *names],
        ["grid", "10", r"\textbf{10}", "11", "12", "13", "14"],
        ["grid", "10", "9.0", "8.0", "7.0", "6.0", r"\textbf{5.0}"],
    ]


@pytest.mark.parametrize(
    ("solvers", "columns", "rows"),
    [("a", ["a w=1.0", "a w=1.5", "a w=2.0"], 2), ("ab", ["w", "a", "b"], 6)],
)
def test_another_option_gives_columns_for_one_solver_and_rows_for_more(
    report, tmp_path, solvers, columns, rows
):
    report([job(solver=s, w=w, agents=n) for s in solvers for w in (1.0, 1.5, 2.0) for n in (1, 2)])
    lines = table(tmp_path)
    names = next(line for line in lines if line[0] == "Map")
    assert names[2 : 2 + len(columns)] == columns
    assert len({tuple(line[: 2 + ("w" in names)]) for line in lines if line[0] == "grid"}) == rows


def test_names_stay_text_in_latex(report, tmp_path):
    report([job(map_name="[a] \\hline|<_50%&", label="\N{GREEK SMALL LETTER ALPHA}#1")])
    text = (tmp_path / "summary.tex").read_text()
    assert r"{[}a] \textbackslash{}hline\textbar{}\textless{}\_50\%\&" in text
    assert r"$\alpha$\#1" in text


def test_two_series_are_compared_on_the_instances_that_they_share(report, tmp_path):
    a, b = [90, 190, 300, 380, 450, None, 7], [100, 200, 300, 400, 500, 600]
    report(jobs_of({"a": a, "b": b}))
    (row,) = comparisons(tmp_path)
    counts = "shared only_first_solved only_second_solved wins ties losses better"
    assert [row[key] for key in counts.split()] == ["6", "0", "1", "4", "1", "0", "a"]
    expected = np.exp(stats.ttest_rel(np.log(a[:5]), np.log(b[:5])).confidence_interval())
    assert [float(row["ratio_low"]), float(row["ratio_high"])] == pytest.approx(expected)
    assert float(row["mean_ratio"]) == pytest.approx(stats.gmean(np.divide(a[:5], b[:5])))


def test_noise_is_no_difference_and_sizes_are_also_compared_apart(report, tmp_path):
    report(jobs_of({"a": [9, 11], "b": [10, 10]}) + jobs_of({"a": [8], "b": [9]}, agents=20))
    found = [(r["agents"], r["shared"], r["better"]) for r in comparisons(tmp_path)]
    assert found == [("all", "3", ""), ("10", "2", ""), ("20", "1", "")]
    assert "unclear" in (tmp_path / "summary.md").read_text()
    report(jobs_of({"a": [9, 11]}))
    assert not (tmp_path / "comparisons.csv").exists()


def test_more_throughput_wins_and_none_has_no_ratio(report, tmp_path):
    rates = {"a": [2.0, 2.1, 2.2, 1.0], "b": [1.0, 1.0, 1.1, 0.0]}
    report(
        [
            job(solver=name, seed=seed, problem="lifelong", result={"throughput": rate})
            for name in rates
            for seed, rate in enumerate(rates[name])
        ]
    )
    (row,) = comparisons(tmp_path, "throughput")
    assert (row["wins"], row["ratios"], row["better"]) == ("4", "3", "a")


def test_charts_and_success_rates_have_their_intervals(report):
    jobs = jobs_of({"a": [100, 120, 140, None]})
    charts = report(jobs)
    (cost,) = charts["solver", "cost per agent"].marks
    assert cost.spread == pytest.approx(stats.ttest_1samp([10, 12, 14], 0).confidence_interval())
    (rate,) = charts["solver", "instances solved (%)"].marks
    assert rate.spread == pytest.approx((30.06, 95.44), abs=0.01)
    assert summary(jobs)[0]["solved (95% interval)"] == "30 to 95%"


def test_the_charts_over_time(report):
    def run(seed, *history):
        times = {"first_plan_seconds": history[0][0], "solve_seconds": 9} if history else {}
        result = {"cost_history": history, "soc_lower_bound": 100, **times}
        return job(history[-1][1] if history else None, seed=seed, result=result)

    charts = report([run(0, (1, 200), (3, 120)), run(1, (2, 160), (5, 100)), run(2), run(3)])
    (solved,) = charts["time to the first plan (s)", "instances solved (%)"].marks
    assert ([*solved.times], [*solved.values]) == ([1, 1, 2], [0, 25, 50])
    (cost,) = charts["time (s)", "cost / lower bound"].marks
    assert ([*cost.times], [*cost.values]) == ([2, 3, 5], pytest.approx([1.8, 1.4, 1.1]))
    assert not [x for x, _ in report([run(0, (1, 200))]) if "time" in x]


@pytest.mark.parametrize(
    ("settings", "names"),
    [
        ([{"label": "Ours", "w": 1.5}, {"label": "Old", "w": 1.1}], ["Ours", "Old"]),
        ([{"label": "Before"}, {"label": "After"}], ["Before", "After"]),
        ([{"label": "Ours", "solver": "a"}, {"solver": "b"}], ["Ours", "b"]),
        ([{"label": "X", "solver": "a"}, {"label": "X", "solver": "b"}], ["X a", "X b"]),
        ([{"label": "b", "solver": "a"}, {"solver": "b"}], ["b a", "b"]),
    ],
)
def test_a_label_names_a_series_and_never_merges_two(report, tmp_path, settings, names):
    report([job(seed=seed, **each) for each in settings for seed in (0, 1)])
    (row,) = comparisons(tmp_path)
    assert ([row["first"], row["second"]], row["shared"]) == (names, "2")


def test_versions_of_hmapp_are_named_and_those_of_own_code_kept_apart(report, tmp_path):
    jobs = jobs_of({"mine": [10, 20], "lacam": [10, 20]})
    jobs[0].info.code_digests, jobs[1].info.code_digests = {"mine": "old"}, {"mine": "new"}
    for each, commit in zip(jobs, "aabb", strict=True):
        each.info.versions = {"hmapp": "1.0", "commit": commit * 40}
    report(jobs)
    text = (tmp_path / "summary.md").read_text()
    assert "hmapp: 2 on 1.0 (aaaaaaa), 2 on 1.0 (bbbbbbb)." in text
    assert {*re.findall(r"mine code=v\d", text)} == {"mine code=v1", "mine code=v2"}


def test_a_users_count_cannot_pass_for_a_figure_of_ours(report, tmp_path):
    own = {"status": "great", "solved": 7, "cost_per_agent": 1, "nodes": 3}
    report([job(None, result={"stats": own})])
    (row,) = csv.DictReader((tmp_path / "results.csv").read_text().splitlines())
    assert [row.get(key) for key in own] == ["timeout", "0", None, "3"]


def test_only_the_dust_of_floating_point_is_left_out():
    rows = summary([job(w=w) for w in (1.1 + 0.1, 1.2345678901234567)])
    assert [row["w"] for row in rows] == ["1.2", "1.2345678901234567"]


def test_solving_over_time_is_shown_for_the_same_instances(report):
    sizes = {"a": (1, 2), "b": (1, 2, 3)}
    jobs = [job(solver=s, agents=n, result={"solve_seconds": n}) for s in sizes for n in sizes[s]]
    curves = report(jobs)["time to the first plan (s)", "instances solved (%)"].marks
    assert [([*c.values], c.partial) for c in curves] == [
        ([0, 50, 100], each) for each in (False, True)
    ]


def test_two_spellings_of_a_scenario_are_one_instance(report, tmp_path):
    report([job(solver=s, scenario=s, overridden=["scenario"]) for s in ("7", "random-7")])
    assert comparisons(tmp_path)[0]["shared"] == "1"
    report([job(solver=s, scenario=s, overridden=["scenario"]) for s in "12"])
    assert "has no figures where" in (tmp_path / "summary.md").read_text()


def test_errors_do_not_pass_for_failures(report, tmp_path):
    jobs = jobs_of({"a": [None, 5], "b": [5, 5]}, time_limit=30.0)
    jobs[0].result.status = Status.ERROR
    report(jobs)
    assert "1 of the jobs ended in an error" in (tmp_path / "summary.md").read_text()
    text = (tmp_path / "summary.tex").read_text()
    assert (
        "2 instances each, with a limit of 30~s." in text,
        "runs ended in an error" in text,
    ) == (True, True)
