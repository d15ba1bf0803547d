import re
from pathlib import Path

import pytest

from hmapp.lab.report.charts import charts_of_metrics
from hmapp.lab.report.fleets import fleet_notes, short_answers
from hmapp.lab.report.grouping import choose_grouping
from hmapp.lab.report.summary import summarise
from hmapp.problem.status import Status
from hmapp.views.charts import draw_chart
from tests.commands import ROOT
from tests.lab.report.jobs import job


def test_a_sweep_over_fleets_names_the_smallest_that_keeps_up_and_where_robots_wait(hmapp):
    plant = f"problem=lifelong map={ROOT / 'examples/plant/plant.lif.json'} speed=1.5"
    orders = "duration=1500 tasks.rate=300 tasks.stops=2 tasks.dwell=5"
    run = hmapp(f"{plant} {orders} hydra.sweep.dir=sweep -m agents=2,12,20 seed=0")
    summary = Path("sweep/summary.md").read_text()
    for text in (run.out, summary):
        assert "has 12 robots, and the next smaller one tried has 2." in text
    assert "95% of the orders are finished within" in summary
    longest = Path("sweep/1/waits.csv").read_text().splitlines()[1].split(",")[1]
    assert f"| caused by {longest} (" in summary.partition("Where robots wait longest")[2]
    charts = {"tasks_per_hour", "lead_time_mean", "lead_time_p95", "utilisation", "waiting"}
    charts |= {"time_split", "backlog", "busy"}
    assert {path.stem for path in Path("sweep").glob("*.png")} == charts
    assert "[1/" not in hmapp("resume sweep").out


def test_a_report_tells_of_a_run_that_is_too_short_and_of_peaks(hmapp):
    Path("ring.csv").write_text(
        "from,to,one_way\n" + "".join(f"v{v},v{(v + 1) % 30},yes\n" for v in range(30))
    )
    Path("peak.csv").write_text("release,from,to\n" + "0,v9,v5\n" * 20 + "2000,v9,v5")
    sweep = "problem=lifelong map=ring.csv tasks.file=peak.csv speed=1 seed=0 -m agents=1,4"
    said = hmapp(f"{sweep} hydra.sweep.dir=whole").out
    assert "None of these fleets keeps up" in said
    best = int(
        re.search(r"The best, with 4 robots, finishes 95% of the orders within (\d+) s", said)[1]
    )
    for target, answer in (
        (best - 1, "None of these"),
        (best, "has 4 robots"),
        (900, "has 1 robot;"),
    ):
        said = hmapp(f"resume whole lead_time_target={target}").out
        assert (answer in said, f"within {target} s of" in said, "[1/" in said) == (
            True,
            True,
            False,
        )
    assert "On time is within 900~s" in Path("whole/summary.tex").read_text()
    both = hmapp("resume whole lead_time_target=10,900").out
    assert ("None of these" in both, "has 1 robot;" in both) == (True, True)
    assert "too short to tell" in hmapp(f"{sweep} duration=200 hydra.sweep.dir=short").out


def test_the_charts_of_lead_times_show_the_target_even_far_above_the_fleets():
    def shift(agents, lead_time):
        result = {"lead_time_mean": lead_time, "lead_time_p95": lead_time, "utilisation": 0.5}
        result["stats"] = {"lead_time_target": 900}
        return job(agents=agents, problem="lifelong", speed=1, result=result)

    jobs = [shift(4, 200), shift(8, 20)]
    grouping = choose_grouping(jobs, ["agents"])
    charts = dict(charts_of_metrics(summarise(jobs, grouping), grouping, []))
    for name in ("lead_time_mean", "lead_time_p95"):
        figure = draw_chart(charts[name])
        (axes,) = figure.axes
        assert [list(line.get_ydata()) for line in axes.lines] == [[200, 20], [900, 900]]
        assert axes.get_ylim()[1] > 900
        assert "target" in figure.legends[0].get_texts()[-1].get_text()
    assert len(draw_chart(charts["utilisation"]).axes[0].lines) == 1


def answers(**runs_by_size):
    """Each size has a letter for each seed: it keeps up (y), does not (n), stalls early (s), or is
    too short to tell (-).
    """
    jobs = []
    for size, runs in runs_by_size.items():
        for seed, letter in enumerate(runs):
            stats = {"lead_time_target": 90, "lead_time_reached": 50 + 10 * seed}
            stats |= {"keeps_up": int(letter == "y")} if letter in "yn" else {}
            options = {"agents": int(size[1:]), "seed": seed, "problem": "lifelong", "speed": 1}
            jobs.append(job(**options, result={"stats": stats, "tasks_per_hour": 1}))
            if letter == "s":
                jobs[-1].result.status = Status.STALLED
    grouping = choose_grouping(jobs, ["agents"])
    groups = summarise(jobs, grouping)
    return fleet_notes(groups, grouping)[0], [*short_answers(groups, grouping)]


def test_the_answer_is_the_size_from_which_all_larger_ones_keep_up_with_every_seed():
    note, short = answers(n4="nnn", n5="yyy", n6="yny", n7="yyy", n8="yyy")
    assert note == (
        "The smallest fleet that keeps up with the orders, as all larger ones do, has 7 robots, "
        "and the next smaller one tried has 6. A fleet of 5 keeps up, but a larger one of 6 does "
        "not, so that is nothing to rely on. Seed by seed, the answer is 5 with seed 0, 2; 7 with "
        "seed 1. With 7 robots, the 95% lead time is 50 to 70 s over the seeds."
    )
    assert short == [
        "All fleets from 7 robots on keep up.",
        "Over 3 seeds, that size is 5 to 7, and its 95% lead time is 50 to 70 s.",
    ]


@pytest.mark.parametrize(
    ("runs", "said"),
    [
        ({"n4": "yy", "n5": "ys"}, "There is no answer: the largest fleet does not keep up"),
        ({"n4": "yy", "n5": "yn"}, "the answer is 4 with seed 0; none of these with seed 1."),
        ({"n4": "nn", "n5": "yy"}, "Each of the 2 seeds alone needs 5 robots."),
        ({"n4": "n", "n5": "y"}, "That rests on one seed."),
        ({"n4": "y-", "n5": "--"}, "has 4 robots; no smaller one was judged. The runs with 5 got"),
    ],
)
def test_what_stands_in_the_way_of_an_answer_is_said(runs, said):
    assert said in answers(**runs)[0]
