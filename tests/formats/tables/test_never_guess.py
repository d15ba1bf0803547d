"""Tables that invite a guess. Each gives the right result, or is refused with what settles it."""

import csv
import json
import re
import shlex
from pathlib import Path

import networkx
import pytest

import hmapp as library
from hmapp.errors import InputError, LimitError
from hmapp.formats.instances import read_agents, read_map
from hmapp.formats.tasks import order_tables
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.formats.tasks.task_files import read_task_file
from tests.lab.conftest import empty_store, hmapp, no_charts, quick_store  # noqa: F401

SHIFT = "problem=lifelong speed=1 agents=1 replay=false"


@pytest.fixture(autouse=True)
def yard(hmapp):  # noqa: F811
    Path("yard.csv").write_text("from,to,length,one_way\nIn,Mid,3,no\nMid,Out,4,no\nOut,Bin,1,no")


def write(text, name="t.csv"):
    Path(name).write_text(text.replace(" / ", "\n"))
    return Path(name)


def orders(text, **hints):
    return read_task_file(write(text), read_map(Path("yard.csv")), OrderOptions(**hints))


def timed(*cells, title="release"):
    return f"{title},from,to / " + " / ".join(f"{cell},In,Out" for cell in cells)


@pytest.mark.parametrize("id", ["#77", "# 77", "SUM-4", "Total", "Totalizer 9", "Count"])
def test_a_row_with_stops_is_an_order_whatever_its_id(id):
    read = orders(f"id,from,to,dwell / a,In,Out, / {id},In,Out, / # by night, too / Total,,,9")
    assert read.ids == ["a", id]
    assert "comments or totals at 4, 5" in read.reading[0]


@pytest.mark.parametrize(
    ("text", "releases"),
    [
        (timed("202605110700", "202605110800"), [0, 3600]),
        (timed("20260511,070000", "20260512,073000", title="order_date,order_time"), [0, 88200]),
        (timed("11.05.2026,07.00", "12.05.2026,07.30", title="date,time"), [0, 88200]),
        (timed("10:00-11:00", "11:00-12:00"), [0, 3600]),
        (
            timed("Sun Oct 25 2026 02:50:00 GMT+0200", "Sun Oct 25 2026 02:10:00 GMT+0100"),
            [0, 1200],
        ),
        (timed("2026-10-25 02:50 GMT+2", "2026-10-25 02:10 GMT+1"), [0, 1200]),
        (timed("2026-10-25 02:50 CEST", "2026-10-25 02:10 CET"), [0, 1200]),
        (timed("9 May 05:00", "9 May 20:00"), [0, 54000]),
        (timed("22:30", "23:45", "00:15"), [0, 4500, 6300]),
        (timed("12:30 AM", "1:00 am"), [0, 1800]),
        (timed("23:00:00", "25:00:00"), [0, 7200]),
        (timed("0 days 00:00:00", "1 days 00:00:30"), [0, 86430]),
        (
            timed("2026-05-11 00:00:00,07:00", "2026-05-12 00:00:00,07:00", title="date,time"),
            [0, 86400],
        ),
        (timed("600", "1200"), [600, 1200]),
    ],
)
def test_releases_that_have_one_reading(text, releases):
    assert orders(text).releases == releases


@pytest.mark.parametrize(
    ("columns", "cells", "dwells"),
    [
        ("dropoff_dwell", "45", (0, 45)),
        ("dwell at pickup (min)", "2", (120, 0)),
        ("dwell_2,dwell_1", "7,3", (3, 7)),
        ("dwell (mm:ss)", "01:15", (75, 75)),
    ],
)
def test_a_dwell_is_for_the_stop_that_its_name_says(columns, cells, dwells):
    assert orders(f"pickup,dropoff,{columns} / In,Out,{cells}").dwells == [dwells]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Datum,time,from / 14.05.2026,06:00,In", r"release_column=\[datum,time\]"),
        ("time,half,from / 6:00,AM,In / 7:00,PM,In", "the column half has times"),
        ("release,Dauer,from / 0,45,In", "tasks.dwell_column=dauer"),
        ("dwell,unit,from / 2,min,In", "the column unit has times"),
        ("All times in minutes / release,from / 5,In", "because of 'in minutes'"),
        ("release (min),from / 05:30,In", "time_format=mm:ss"),
        (timed("22:10", "00:30", "22:15", "01:00"), "shift_start=22:10"),
        (timed("10:00", "14:00", "18:00", "22:00", "05:00"), "shift_start=10:00"),
        ("id,from,to / 1,In,Out / Sum,In,Out,urgent", "line 3: more cells"),
        ("from,to,to / In,Out,Bin", "two columns are named to"),
        ("stops,pickup_dwell / In>Out,30", "is for one stop"),
        ("from;dwell / In;12,3456 / In;3.5", "decimal mark"),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        orders(text)


def test_a_numbered_dwell_is_for_the_stop_of_that_number():
    assert orders("pickup,stop1,dropoff,dwell1 / In,Mid,Out,5").dwells == [(0, 5, 0)]


def test_a_description_may_span_lines():
    assert len(orders('from,to,note / In,Out,"for / Smith, Main St, Leeds" / Out,In,')) == 2


def test_an_ordinary_export_needs_no_option():
    header = "Order No,Customer,Description,Weight (kg),Qty,Status,Fragile,Pickup,Dropoff"
    read = orders(f'{header} / 7,Mid,"call at 14:00",12.5,3,open,yes,In,Out')
    assert (read.listed, read.releases) == ([(0, 2)], [0])


def read_by_a_job(hmapp, line, *options):  # noqa: F811
    run = hmapp(f"{SHIFT} {line} hydra.run.dir=job", *options)
    assert run.code == 0, run.err
    listed = json.loads(Path("job/shift.json").read_text())["orders"]
    return {key: [order[at] for order in listed] for at, key in enumerate(["", "at", "via", "for"])}


@pytest.mark.parametrize(
    ("text", "column", "key", "readings"),
    [
        ("from,dwell / In,00:45", "dwell", "for", [[[45]], [[2700]]]),
        ("from,dwell / In,0.000520833", "dwell", "for", [[[0.000520833]], [[45]]]),
        ("from;dwell / In;1,000", "dwell", "for", [[[1000]], [[1]]]),
        ("from,to,load_time / In,Out,7:10:00", "load_time", "for", [[[25800, 0]], [[0, 0]]]),
        (
            "from,to,back_to / In,Out,Bin",
            "back_to",
            "via",
            [[["In", "Out", "Bin"]], [["In", "Out"]]],
        ),
        ("Nach,Größe / Out,In", "Nach", "via", [[["Out", "In"]], [["In", "Out"]]]),
        (timed("07:00", "09:00", title="Heure"), "Heure", "at", [[0, 7200], [0, 0]]),
        (timed("0700", "0715"), "release", "at", [[700, 715], [0, 900]]),
        (timed("700", "715", title="time"), "time", "at", [[700, 715], [0, 900]]),
        (timed("07.00", "07.30"), "release", "at", [[7, 7.3], [0, 1800]]),
        (timed("0.5", "0.510416667"), "release", "at", [[0.5, 0.510416667], [0, 900]]),
        (timed("46150.25", "46150.5"), "release", "at", [[46150.25, 46150.5], [0, 21600]]),
        (timed("04:00", "20:00"), "release", "at", [[0, 57600], [0, 28800]]),
        (timed("3/4/26", "4/4/26"), "release", "at", [[0, 86400], [0, 31 * 86400]]),
    ],
)
def test_a_refusal_has_an_option_to_paste_for_each_reading(hmapp, text, column, key, readings):  # noqa: F811
    line = f"map=yard.csv tasks.file={write(text)}"
    refusal = hmapp(f"{SHIFT} {line}")
    assert (refusal.code, column in refusal.err) == (2, True)
    options = re.findall(r"""("tasks\.[^"]+"|'tasks\.[^']+'|tasks\.[\w=:]+)""", refusal.err)
    found = [read_by_a_job(hmapp, line, *shlex.split(option))[key] for option in options]
    assert found == readings


def lengths(text, choice=""):
    graph = read_map(Path(f"{write(text)}{choice}"))
    edges = (graph.names[tail] + graph.names[head] for tail, head in graph.edges)
    return dict(zip(edges, graph.measures[:, 0].round(3).tolist(), strict=True))


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("from,to,length,one_way / P,#4,2,yes / #4,Q,3,yes", {"P#4": 2, "#4Q": 3}),
        ("from,to,length,one_way / P,Q,2,x / Total,,2,", {"PQ": 2}),
        ("from,to,cost,length,one_way / P,Q,1,40,yes", {"PQ": 40}),
        ("from,to,length (feet),One way? / P,Q,10,yes", {"PQ": 3.048}),
        ("from,to,length,type / P,Q,1,oneway / Q,R,2,two-way", {"PQ": 1, "QR": 2, "RQ": 2}),
        ("from,to,length,type,Weight (kg) / P,Q,1,ramp,900 / Q,P,2,ramp,900", {"PQ": 1, "QP": 2}),
    ],
)
def test_edges_that_have_one_reading(text, edges):
    assert lengths(text) == edges


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("from,to,length / P,Q,1", [{"PQ": 1}, {"PQ": 1, "QP": 1}]),
        ("P,Q,1 / Q,R,1", [{"PQ": 1, "QR": 1}, {"PQ": 1, "QP": 1, "QR": 1, "RQ": 1}]),
        ("from,to,length,one_way,closed / P,Q,1,yes,yes", [{"PQ": 1}]),
        ("from,to,length,one_way,Gesperrt / P,Q,1,yes,1", [{"PQ": 1}]),
        ("from,to,edge weight,one_way / P,Q,7,yes", [{"PQ": 7}, None]),
        ("from,to,length,one_way,fermé / P,Q,1,yes,oui", [{"PQ": 1}]),
        ("from,to,length,one_way,unit / P,Q,1,yes,ft", [{"PQ": 1}]),
        ("from,to,length,one_way / P,Q,1,yes / Q,R,1,", [{"PQ": 1, "QR": 1}, None]),
        ("from,to,length,one_way / P,Bay,1,yes / BAY,Q,2,yes", [{"PBay": 1, "BAYQ": 2}]),
        ("from,to,length,one_way / #P,Q,1,yes / P,R,2,yes", [{"#PQ": 1, "PR": 2}]),
        ("from;to;length;one_way / P;Q;1.250;yes", [{"PQ": 1.25}, {"PQ": 1250}]),
        ("from,to,length,distance,one_way / P,Q,1,2,yes", [{"PQ": 1}, {"PQ": 2}]),
    ],
)
def test_a_refusal_of_edges_has_a_name_to_paste_for_each_reading(text, readings):
    with pytest.raises(InputError) as refusal:
        lengths(text)
    choices = re.findall(r"t\.csv(#[\w:/-]+)", str(refusal.value))
    for choice, edges in zip(choices, readings, strict=True):
        if edges:
            assert lengths(text, choice) == edges


def test_the_command_takes_several_choices_after_a_name(hmapp):  # noqa: F811
    write("from;to;length;closed / In;Out;1.250;no", "edges.csv")
    line = f"map=edges.csv#two-way/ignore:closed/decimal-point tasks.file={write('to / In / Out')}"
    assert read_by_a_job(hmapp, line)["via"] == [["In"], ["Out"]]
    assert "means nothing" in hmapp(f"{SHIFT} map=yard.csv#oneway").err


def test_a_table_of_agents_is_read_as_the_others_are(hmapp):  # noqa: F811
    write("Robots / name;Start;Goal;ready at / #1;In;Out;08:00 / Total;;;")
    line = "map=yard.csv unit_edges=true solver=cbs"
    assert "t.csv#ignore:ready_at" in hmapp(f"{line} scenario=t.csv").err
    run = hmapp(f"{line} scenario=t.csv#ignore:ready_at")
    assert (run.code, "Read t.csv: 1 agent," in run.out) == (0, True)
    assert read_agents(Path("t.csv#ignore:ready_at"), read_map(Path("yard.csv"))).names == ("#1",)


def test_a_run_says_how_it_read_its_table_and_stores_that(hmapp, no_charts):  # noqa: F811
    write("id,time,from,to,note / #5,08:00,In,Out,x / b,08:02,Out,In,y")
    lines = [
        "Read t.csv: 2 orders, from line 2 to 3",
        "  id: id; time: release; from: stop 1; to: stop 2; not used: note",
        "  the releases are times of day: the first at 0 s (08:00), the last at 120 s (08:02)",
    ]
    line = f"{SHIFT} map=yard.csv tasks.file=t.csv"
    assert "\n".join(lines) in hmapp(f"{line} hydra.run.dir=job").out
    assert "\n".join(lines) in json.loads(Path("job/job.json").read_text())["tables"]
    assert hmapp(f"-m {line} seed=0,1").out.count(lines[0]) == 1
    assert hmapp("validate job").code == 0
    with Path("job/tasks.csv").open() as file:
        assert [row["task"] for row in csv.DictReader(file)] == ["#5", "b"]


@pytest.mark.parametrize(
    "problem", ["solver=cbs scenario=t.csv", "problem=lifelong agents=1 steps=3"]
)
def test_a_run_in_steps_passes_over_lengths_only_if_it_is_told_to(hmapp, problem):  # noqa: F811
    write("start,goal / In,Out")
    refusal = hmapp(f"map=yard.csv {problem}")
    assert (refusal.code, "unit_edges=true" in refusal.err, "speed" in refusal.err) == (2, 1, 1)
    assert hmapp(f"map=yard.csv {problem} unit_edges=true").code == 0
    write("from,to,length,one_way / In,Mid,5,no / Mid,Out,5,no", "even.csv")
    assert hmapp(f"map=even.csv {problem}").code == 0


def test_and_so_does_the_library():
    loaded = library.load("yard.csv", write("start,goal / In,Out"))
    graph = networkx.Graph([("a", "b", {"weight": 9}), ("b", "c", {"weight": 1})])
    ends = {"graph": graph, "starts": ["a"], "goals": ["c"]}
    for refused in (loaded, library.Instance(**ends)):
        with pytest.raises(InputError, match="unit_edges=True"):
            library.solve(refused, "cbs")
        assert library.solve(refused, "cbs", unit_edges=True).soc == 2
    assert library.solve(library.load("yard.csv", "t.csv", unit_edges=True), "cbs").soc == 2
    assert library.solve(library.Instance(**ends, unit_edges=True), "cbs").soc == 2
    with pytest.raises(InputError, match="unit_edges=True"):
        library.LifelongPlanner(graph=graph)
    planner = library.LifelongPlanner(graph=graph, unit_edges=True, solver="pibt")
    assert planner.step(["a"], [["c"]]) == ["b"]


def test_too_many_rows_are_refused(monkeypatch, hmapp):  # noqa: F811
    monkeypatch.setattr(order_tables, "MOST_ORDERS", 2)
    assert len(orders(timed(1, 2))) == 2
    with pytest.raises(LimitError, match="limit of 2 orders"):
        orders(timed(1, 2, 3))
    assert "past the limit" in hmapp("-m agents=range(1,10000000000)").err
