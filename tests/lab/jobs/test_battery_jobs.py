"""Batteries through the command: its options, a whole day, and a sweep over the chargers."""

import csv
import json
from pathlib import Path

import networkx
import pytest

from tests.commands import stored_jobs

RUN = "problem=lifelong speed=1 map=floor.graphml battery=linear"
BRIEF = f"{RUN} duration=20 replay=false hydra.run.dir=job"
# A robot must charge for a fifth of its time, so a charger keeps five going.
DAY = f"{RUN} battery.runtime=14400 battery.charge_time=3600 duration=86400"
ORDERS = "tasks.rate=20 tasks.stops=2 tasks.dwell=20"


def save_floor(chargers=("p2", "p10"), island=False):
    """Two aisles of 20 m, with a parking place p0, p2 and so on beside each of their junctions.

    The island is another such floor, whose names begin with an x.
    """
    floor = networkx.Graph()
    for prefix, left in [("", 0), ("x", 100)][: 1 + island]:
        for x in range(6):
            for y in range(2):
                lane, spur = f"{prefix}n{x}{y}", f"{prefix}p{2 * (x + 6 * y)}"
                floor.add_node(lane, x=left + 4.0 * x, y=4.0 * y, is_station=x in (0, 3, 5))
                floor.add_node(spur, x=left + 4.0 * x, y=8.0 * y - 2, is_parking_spot=True)
                floor.nodes[spur]["is_charger"] = spur in chargers
                floor.add_edge(lane, spur)
                floor.add_edges_from([(lane, f"{prefix}n{x - 1}{y}")] * (x > 0))
            floor.add_edge(f"{prefix}n{x}0", f"{prefix}n{x}1")
    floor.nodes["n10"]["is_passthrough_point"] = True
    networkx.set_edge_attributes(floor, 4.0, "length")
    networkx.write_graphml(floor, "floor.graphml")


def marked_chargers():
    floor = networkx.read_graphml("job/instance.graphml")
    return {name for name, is_charger in floor.nodes(data="is_charger") if is_charger}


def stored(name):
    return json.loads(Path("job", name).read_text())


@pytest.mark.parametrize(
    ("words", "chosen", "taken"),
    [
        ("", "p2 p10", None),
        ("battery.chargers=1", "p2", None),
        ("battery.chargers=4", "p2 p10 p0 p4", "2 parking places of floor: 'p0', 'p4'"),
        ("battery.chargers=[p22,n21]", "p22 n21", None),
        ("battery.chargers=p22", "p22", None),
    ],
)
def test_the_job_has_just_the_chosen_chargers(hmapp, words, chosen, taken):
    save_floor()
    run = hmapp(f"{BRIEF} agents=2 {words}")
    assert (run.code, run.err) == (0, "")
    assert marked_chargers() == {*stored("shift.json")["chargers"]} == {*chosen.split()}
    assert (f"puts chargers on {taken}" if taken else "Batteries") in run.out
    assert ("puts chargers" in run.out) == bool(taken)


def test_chargers_are_dealt_out_by_the_robots_of_each_zone(hmapp):
    save_floor(island=True)
    Path("starts.csv").write_text("start,goal\np0,p0\nxp0,xp0\nxp2,xp2\nxp4,xp4\n")
    zones = f"{BRIEF} scenario=starts.csv"
    assert hmapp(f"{zones} battery.chargers=2").code == 0
    assert marked_chargers() == {"p2", "xp0"}
    assert hmapp(f"{zones} battery.chargers=4").code == 0
    assert marked_chargers() == {"p2", "xp0", "xp2", "xp4"}
    assert "is too few: floor has robots in 2 zones" in hmapp(f"{zones} battery.chargers=1").err
    assert "the zone of 'xp0' has robots, and no charger" in hmapp(zones).err


def test_the_chargers_of_a_grid_are_listed_as_cells(hmapp):
    grid = f"{BRIEF} agents=1 cell_size=1".replace("floor.graphml", "alcove.map")
    assert hmapp(f"{grid} battery.chargers=[[3,1],'(0,0)']").code == 0
    assert stored("shift.json")["chargers"] == ["(0,0)", "(3,1)"]
    assert hmapp("validate job").code == 0
    assert "no chargers: list their places, as in 'battery.chargers=[[3,4]" in hmapp(grid).err
    assert "must list cells" in hmapp(f"{grid} battery.chargers=[3,1]").err
    assert "(0,1) is no free cell" in hmapp(f"{grid} battery.chargers=[[0,1]]").err


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        ("", "floor marks no chargers: list their places"),
        ("battery.chargers=13", "is too many: the chargers and parking places of floor are 12"),
        ("battery.chargers=0", "battery.chargers must be a whole number of at least 1, not 0"),
        ("battery.chargers=1.5", "battery.chargers must be a whole number"),
        ("battery.chargers=true", "battery.chargers must be a whole number"),
        ("battery.chargers=[]", "must list at least one place"),
        ("battery.chargers=[p2,p2]", "'p2' is listed twice"),
        ("battery.chargers=[p222]", "'p222' is no vertex of floor; did you mean p22?"),
        ("battery.chargers=[n10]", "'n10' is a passthrough or report point"),
        ("battery.low=20", "battery.low must be a number from 0 to 0.9"),
        ("battery=none battery.low=0.1", "unknown option battery.low: it goes with battery=linear"),
        ("speed=null", "a battery needs a run in seconds"),
        ("problem=one_shot", "a battery needs a run in seconds"),
        ("battery.chargers=1 battery.runtime=100 tasks.dwell=80", "task 0 is too long for a full"),
        (
            "battery.chargers=1 battery.runtime=100 tasks.file=orders.csv",
            "the order far is too long for a full battery: from the nearest charger through its "
            "stops to the nearest charger takes 81 s, and battery.runtime=100 leaves 80 s",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_run(hmapp, words, fault):
    save_floor(chargers=())
    Path("orders.csv").write_text("id,stop,dwell\nnear,n00,70\nfar,n50,33\n")
    run = hmapp(f"{BRIEF} agents=2 {words}")
    assert (run.code, fault in run.err, Path("job/shift.json").exists()) == (2, True, False)


def test_in_a_day_no_robot_runs_flat_if_there_are_chargers_enough(hmapp):
    save_floor()
    run = hmapp(f"{DAY} {ORDERS} agents=6 hydra.run.dir=job")
    result = stored("result.json")
    stats = result["stats"]
    seconds = stats["simulated_seconds"]  # up to the last order
    assert (run.code, result["status"], seconds) == (0, "solved", pytest.approx(86400, abs=900))
    assert (stats["ran_flat"], stats["chargers"], stats["least_chargers"]) == (0, 2, 2)
    assert stats["lowest_level"] > 0.1
    assert ("Batteries: the lowest level was" in run.out, "for ever" in run.out) == (True, False)

    # What the robots have used is what they had at the start and were given, less what is left.
    charges = [*csv.DictReader(Path("job/charging.csv").read_text().splitlines())]
    given = sum(float(row["level_at_end"]) - float(row["level_at_begin"]) for row in charges)
    unplugged = 6 * seconds - sum(float(row["end"]) - float(row["begin"]) for row in charges)
    left = 6 * stats["mean_last_level"]
    assert unplugged / 14400 == pytest.approx(6 + given - left, rel=1e-3)
    assert stats["time_charging"] * 6 * seconds == pytest.approx(given * 3600, rel=1e-3)
    assert stats["charger_utilisation"] == pytest.approx(3 * stats["time_charging"])
    assert {row["charger"] for row in charges} == {"p2", "p10"}

    assert "valid for 6 agents" in hmapp("validate job").out
    shift = stored("shift.json")
    Path("job/shift.json").write_text(json.dumps(shift | {"charges": []}))
    assert "runs flat, though the run goes on, at 14400.000 s" in hmapp("validate job").out
    shift["battery"]["runtime"] += 1000
    Path("job/shift.json").write_text(json.dumps(shift))
    assert "lowest_level is" in hmapp("validate job").out
    assert hmapp(f"{BRIEF} battery=none agents=2").code == 0
    assert not Path("job/charging.csv").exists()


def test_in_a_day_with_too_few_chargers_the_result_says_so(hmapp):
    save_floor()
    run = hmapp(f"{DAY} {ORDERS} agents=8 battery.chargers=1 hydra.run.dir=job")
    result = stored("result.json")
    stats = result["stats"]
    assert (run.code, result["status"], stats["keeps_up"]) == (1, "stalled", 0)
    assert (stats["ran_flat"] >= 1, stats["lowest_level"]) == (True, pytest.approx(0, abs=1e-6))
    assert result["reason"].startswith(f"stalled after {stats['simulated_seconds']:,.0f} s, when")
    assert result["reason"].endswith("1 charger keeps at most 5 robots going, and there are 8")
    assert result["reason"] in run.out
    assert "this fleet needs at least 2 chargers" in run.out
    assert ((checked := hmapp("validate job")).code, "ran flat" in checked.err) == (0, True)


def test_a_lone_robot_that_charges_for_long_has_not_stalled(hmapp):
    save_floor()
    Path("orders.csv").write_text("from,to,dwell\n" + "n00,n51,30\n" * 12)
    battery = "battery.runtime=600 battery.charge_time=5000"
    run = hmapp(f"{RUN} {battery} agents=1 tasks.file=orders.csv hydra.run.dir=job")
    result = stored("result.json")
    assert (run.code, result["tasks_finished"]) == (0, 12)
    assert result["stats"]["time_charging"] > 0.7


def test_a_sweep_says_how_many_robots_and_chargers_are_needed(hmapp, no_charts):
    save_floor()
    battery = "battery.runtime=1500 battery.charge_time=1000 replay=false"
    orders = "tasks.rate=90 tasks.stops=2 tasks.dwell=20 duration=9000 lead_time_target=900"
    sweep = f"{RUN} {battery} {orders} seed=0 -m hydra.sweep.dir=sweep"
    run = hmapp(f"{sweep} agents=1,4,8 battery.chargers=1,3")
    for text in (run.out, Path("sweep/summary.md").read_text()):
        assert "The answer is 4 robots with 3 chargers" in text
        lines = [line.replace("|", "").split() for line in text.splitlines()]
        assert ["1", "too", "slow", "ran", "flat", "ran", "flat", "none"] in lines
        assert ["3", "too", "slow", "keeps", "up", "keeps", "up", "for", "now", "4"] in lines
    assert "[1/" not in hmapp("resume sweep").out


def test_a_sweep_over_the_chargers_alone_gets_seeds_and_an_answer(hmapp, no_charts):
    save_floor()
    battery = "battery.runtime=600 battery.charge_time=400 replay=false"
    orders = "tasks.rate=30 duration=3000 lead_time_target=600"
    run = hmapp(f"{RUN} {battery} {orders} agents=4 -m battery.chargers=1,4 hydra.sweep.dir=sweep")
    assert len(stored_jobs(Path("sweep"))) == 10
    assert "The answer is 4 robots with 4 chargers: the fewest chargers with which" in run.out
    assert ("ran flat 5/5" in run.out, "smallest fleet that" in run.out) == (True, False)
