"""One rule says which instances a figure is over, and all parts of a report follow it."""

import csv
import re
import statistics
import tempfile
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hmapp.lab.records.descriptions import describe_job
from hmapp.lab.report import writer
from tests.lab.report.jobs import job, summary

LIMIT = 50


def run(soc, seconds=1, **options):
    return job(soc, time_limit=LIMIT, result={"solve_seconds": seconds}, **options)


def runs(costs, key="solver", **options):
    """For each value of the option, a cost or None on each scenario."""
    return [
        run(soc, scenario=str(scenario), overridden=[key], **{key: value}, **options)
        for value, own in costs.items()
        for scenario, soc in enumerate(own)
    ]


class Report:
    """Its figures in each of its parts, by series, agents and heading."""

    def __init__(self, jobs):
        charts, shown = [], []
        with (
            tempfile.TemporaryDirectory() as name,
            mock.patch.object(writer, "render_chart", lambda chart: charts.append(chart) or {}),
            mock.patch.object(writer, "show_table", shown.append),
        ):
            writer.write_report(Path(name), jobs, {})
            self.files = {path.name: path.read_text() for path in Path(name).iterdir()}
        self.charts, self.terminal = charts, shown[0]
        self.comparisons = [*csv.DictReader(self.files.get("comparisons.csv", "").splitlines())]

    @property
    def markdown(self):
        lines = self.files["summary.md"].split("\n\n")[1].splitlines()
        header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
        return [dict(zip(header, row, strict=True)) for row in rows]

    def charted(self, label):
        (chart,) = (
            c for c in self.charts if c.y_label.startswith(label) and "time" not in c.x_label
        )
        return {(p.series, p.x): p.mean if p.values else None for p in chart.marks}

    def typeset(self, heading):
        """The cells of that block, by series and agents."""
        text = re.sub(r"(?m)^%.*|\\rlap\{.*?\}|\\textbf\{(.*?)\}", r"\1", self.files["summary.tex"])
        lines = [[cell.strip() for cell in line[:-2].split(" & ")] for line in text.splitlines()]
        names = [*dict.fromkeys(next(line for line in lines if line[0] == "Map")[2:])]
        rows = [line for line in lines if line[0] == "grid"]
        headings = re.findall(r"Solved|Sum of costs|Runtime \(", text)
        block = next(at for at, each in enumerate(headings) if each.startswith(heading))
        if "itshape" in text:  # the blocks stand one below another
            height = len(rows) // len(headings)
            rows, block = rows[block * height : (block + 1) * height], 0
        cells = ((row[1], row[2 + block * len(names) :]) for row in rows)
        return {
            (name, int(agents)): None if cell == "--" else float(cell)
            for agents, row in cells
            for name, cell in zip(names, row, strict=False)
        }


def mean_of(cell):
    return float(cell.partition(" ±")[0]) if cell else None


@st.composite
def results(draw):
    """Solvers at two sizes on some scenarios, with repeats and failures."""
    scenarios, repeats = draw(st.integers(1, 4)), draw(st.integers(1, 2))
    outcome = st.one_of(st.none(), *[st.integers(100, 999)] * 3), st.integers(1, 40)
    return [
        run(draw(outcome[0]), draw(outcome[1]), solver=s, agents=n, scenario=str(i), seed=seed,
            overridden=["solver", "agents", "scenario", "seed"])
        for s in "abc"[: draw(st.integers(1, 3))]
        for n in (10, 20)
        for i in range(scenarios)
        for seed in range(repeats)
    ]  # fmt: skip


@settings(max_examples=40)
@given(results(), st.randoms())
def test_a_figure_is_the_same_everywhere_whatever_the_order_of_the_jobs(jobs, random):
    report, shuffled = Report(jobs), Report(random.sample(jobs, len(jobs)))
    rows = {(row["solver"], int(row["agents"])): row for row in report.markdown}
    assert rows == {(row["solver"], int(row["agents"])): row for row in shuffled.markdown}
    for row in shuffled.terminal:
        assert row.items() <= rows[row["solver"], int(row["agents"])].items()

    def column(heading):
        return pytest.approx({key: mean_of(row[heading]) for key, row in rows.items()}, abs=0.051)

    assert shuffled.charted("cost per agent") == column("cost per agent")
    assert shuffled.typeset("Sum of costs") == column("sum of costs")
    assert shuffled.charted("runtime") == column("seconds")
    assert shuffled.typeset("Runtime") == column("seconds")
    counts = {key: [*map(float, row["solved"].split("/"))] for key, row in rows.items()}
    rates = {key: 100 * solved / count for key, (solved, count) in counts.items()}
    assert shuffled.charted("instances solved") == pytest.approx(rates)
    if not all(job.result.soc for job in jobs):
        assert shuffled.typeset("Solved") == pytest.approx(rates, abs=0.51)


@settings(max_examples=40)
@given(results(), st.randoms())
def test_a_weaker_series_changes_nothing_that_is_said_of_the_others(jobs, random):
    own = [each for each in jobs if each.result.solver == "a"]
    lost = {each.result.agents: each.info.parameters["scenario"] for each in own if each.result.soc}
    weak = []
    for each in own:
        options = each.info.parameters | {"solver": "weak"}
        is_lost = lost.get(options["agents"]) == options["scenario"] or random.random() < 0.3
        soc = None if is_lost else each.result.soc and 50
        weak.append(job(soc, result={"solve_seconds": 0.01}, **options))
    before, after = Report(jobs), Report(jobs + weak)
    assert [row for row in after.markdown if row["solver"] != "weak"] == before.markdown
    assert [row for row in after.comparisons if row["second"] != "weak"] == before.comparisons


def test_along_an_ablations_axis_no_mean_is_over_other_instances():
    costs = {0: [None, 280, None, 280], 100: [300, 280, 300, 280]}
    report = Report(runs(costs, "solver.reorderings"))
    assert report.charted("cost per agent") == {("hmapp", 0): None, ("hmapp", 100): 29}
    assert [row["cost per agent"] for row in report.terminal] == ["", "29.0 ± 1.2"]
    assert re.search(r"-- & +290 \\", report.files["summary.tex"])
    assert [(row["ties"], row["mean_ratio"]) for row in report.comparisons[:1]] == [("2", "1.0")]


def test_series_that_are_as_strong_are_averaged_over_what_they_have_in_common():
    rows = summary(runs({"a": [100, 200, None], "b": [120, None, 900], "c": [None, None, 10]}))
    assert [(row["averaged"], row["cost per agent"]) for row in rows] == [
        ("1", "10.0"),
        ("1", "12.0"),
        ("0", ""),
    ]


def test_a_failure_takes_the_time_limit_and_is_never_the_fastest():
    jobs = runs({"strong": [100, 100], "weak": [100, None]})
    assert [row["seconds"] for row in summary(jobs)] == ["1.000 ± 0.000", "25.500 ± 34.648"]
    for each in jobs[2:]:
        each.info.parameters["time_limit"] = each.result.solve_seconds = 0.5
    assert re.search(r" 1.00 & +0.50 ", Report(jobs).files["summary.tex"])


def test_instances_that_one_series_was_not_run_on_count_for_nobody():
    rows = summary(runs({"a": [100, 100], "b": [100, 100, None]}))
    assert [(row["solved"], row["seconds"]) for row in rows] == [("2/2", "1.000 ± 0.000")] * 2


def test_a_weak_series_on_other_instances_or_with_a_lucky_repeat_changes_nothing():
    strong = runs({"a": [100, 200, 300, 400, None]})
    fewer = runs({"weak": [None]})
    lucky = [
        run(None if seed else 900, solver="weak", scenario=str(scenario), seed=seed)
        for scenario in range(5)
        for seed in range(3)
    ]
    for weak in (fewer, lucky):
        row = summary(strong + weak)[0]
        assert (row["solved"], row["cost per agent"]) == ("4/5", "25.0 ± 12.9")


def test_failing_sooner_is_no_win():
    jobs = runs({"hasty": [None, None], "patient": [100, 100]})
    for each in jobs[:2]:
        each.info.parameters["time_limit"] = 0.1
    runtime = Report(jobs).comparisons[1]
    assert (runtime["figure"], runtime["wins"], runtime["better"]) == ("solve_seconds", "0", "")


def test_nearly_all_is_not_typeset_as_all():
    assert re.search(r" 99.6 & ", Report(runs({"a": [None] + [9] * 249})).files["summary.tex"])


def seeded(**options):
    costs = {"a": [100, 101, 102, 103, 104], "b": [120, 121, 123, 122, 124]}
    return [
        run(soc, solver=name, seed=seed, **options)
        for name in costs
        for seed, soc in enumerate(costs[name])
    ]


def test_the_seeds_of_one_scenario_are_repeats_and_those_of_drawn_agents_are_instances():
    repeated, drawn = Report(seeded(scenario="1")), Report(seeded())
    assert [(row["solved"], row["runs"], row["cost per agent"]) for row in repeated.terminal] == [
        ("1/1", "5", "10.2"),
        ("1/1", "5", "12.2"),
    ]
    keys = "shared", "wins", "better"
    assert [repeated.comparisons[0][key] for key in (*keys, "ratio_low")] == ["1", "1", "", ""]
    assert [drawn.comparisons[0][key] for key in keys] == ["5", "5", "a"]


@pytest.mark.parametrize(
    ("options", "instances"),
    [({}, 5), ({"tasks.file": "f"}, 1), ({"tasks.file": "f", "delays": "random"}, 5)],
)
def test_a_lifelong_seed_is_an_instance_if_it_draws_tasks_or_delays(options, instances):
    rows = summary(seeded(problem="lifelong", scenario="1", **options))
    assert rows[0]["solved"] == f"{instances}/{instances}"


def test_the_seeds_of_a_map_with_its_own_agents_are_repeats(hmapp, no_charts):
    Path("own.yaml").write_text(
        "map: {dimensions: [3, 3], obstacles: []}\nagents: [{start: [0, 0], goal: [2, 2]}]"
    )
    assert re.search(r"1/1 +3 ", hmapp("-m map=own.yaml solver=lacam seed=0,1,2").out)
    assert " 3/3 " in hmapp("-m map=alcove.map agents=1 solver=lacam seed=0,1,2").out


def test_the_sizes_of_one_scenario_give_one_ratio():
    sizes = {10: (90, 80), 20: (91, 82), 30: (92, 81)}
    jobs = [j for n, own in sizes.items() for j in runs({"a": own, "b": (100, 100)}, agents=n)]
    pooled = Report(jobs).comparisons[0]
    assert (pooled["wins"], pooled["ratios"], pooled["better"]) == ("6", "2", "")
    ratio = statistics.geometric_mean(soc / 100 for own in sizes.values() for soc in own)
    assert float(pooled["mean_ratio"]) == pytest.approx(ratio)


def test_scenarios_with_their_own_numbers_of_agents_share_a_row_in_every_table():
    jobs = [run(n * 10, scenario=str(n), agents=n, overridden=["scenario"]) for n in (7, 9)]
    report = Report(jobs)
    assert report.markdown[0]["sum of costs"].startswith("80.0")
    assert re.search(r"grid & +& +80 ", report.files["summary.tex"])


@pytest.mark.parametrize(
    ("bounds", "shown"), [((80, 80), None), ((80, 90), "within 11.2%"), ((100, 100), "optimal")]
)
def test_a_gap_to_the_distances_alone_is_no_proof_of_a_solvers(bounds, shown):
    result = dict(zip(("soc_lower_bound", "proven_lower_bound"), bounds, strict=True))
    record = job(100, result=result | {"solve_seconds": 1})
    assert summary([record])[0].get("proved") == shown
    said = re.search(r"within \S+%|optimal", describe_job(record))
    assert (said and said[0]) == shown


def test_a_label_is_no_mathematics_in_markdown():
    assert r"| \$x\$ \~y\~ " in Report([job(label="$x$ ~y~")]).files["summary.md"]


@pytest.mark.parametrize(
    ("label", "names"),
    [
        ("Refined", ["ecbs", "lacam", "Refined"]),
        ("lacam", ["ecbs refine=0", "lacam refine=0", "lacam refine=1"]),
    ],
)
def test_an_option_that_goes_with_a_label_stays_out_of_the_other_names(label, names):
    jobs = [job(solver=solver, refine=0) for solver in ("ecbs", "lacam")]
    jobs.append(job(solver="lacam", refine=1, label=label, overridden=["refine"]))
    assert [row["solver"] for row in summary(jobs)] == names
