"""Loading a shift: the order of rows, starts, zones, and the floor's rules."""

import csv
import json
import random
import time
from pathlib import Path

import networkx
import pytest

from hmapp import Fleet
from hmapp.fleet.shift_simulator import ShiftSimulator
from hmapp.problem.maps.graph import Graph
from hmapp.problem.maps.rules import Rules

RUN = "problem=lifelong speed=1 replay=false hydra.run.dir=job"


def save_floor(points, lanes, parking=(), stations=(), seed=None):
    """Write floor.graphml, with two-way lanes. A seed shuffles its rows."""
    nodes = [*points]
    edges = [(lane[0], lane[1]) for lane in lanes] + [(lane[1], lane[0]) for lane in lanes]
    if seed is not None:
        random.Random(seed).shuffle(nodes)
        random.Random(seed).shuffle(edges)
    floor = networkx.DiGraph()
    for node in nodes:
        x, y = map(float, points[node])
        floor.add_node(node, x=x, y=y, is_parking_spot=node in parking, is_station=node in stations)
    floor.add_edges_from(edges)
    networkx.write_graphml(floor, "floor.graphml")


def save_hall(seed=None):
    """A grid of lanes, 4 m apart, with three parking places and four stations."""
    grid = networkx.grid_2d_graph(4, 3)
    names = {node: f"n{number}" for number, node in enumerate(grid)}
    points = {name: (4 * x, 4 * y) for (x, y), name in names.items()}
    lanes = [(names[a], names[b]) for a, b in grid.edges]
    save_floor(points, lanes, ["n10", "n9", "n2"], ["n0", "n4", "n7", "n11"], seed)


def save_islands(**marks):
    """Two squares that are not connected: abcd with sides of 2 m, and wxyz with sides of 6 m."""
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    points = {name: (2 * x, 2 * y) for name, (x, y) in zip("abcd", corners, strict=True)}
    points |= {name: (20 + 6 * x, 6 * y) for name, (x, y) in zip("wxyz", corners, strict=True)}
    save_floor(points, ["ab", "bc", "cd", "da", "wx", "xy", "yz", "zw"], **marks)


def save_orders(*rows):
    Path("orders.csv").write_text("\n".join(["id,release,from,to", *rows]))


def stored(key):
    return json.loads(Path("job/shift.json").read_text())[key]


def finished():
    rows = csv.DictReader(Path("job/tasks.csv").read_text().splitlines())
    return {row["task"]: int(row["robot"]) for row in rows if row["finish"]}


@pytest.fixture
def job(hmapp):
    return lambda options="": hmapp(f"{RUN} map=floor.graphml {options}")


@pytest.mark.parametrize(
    "options",
    ["tasks.file=orders.csv agents=5", "tasks.rate=400 duration=60 seed=3", "duration=40 agents=4"],
)
def test_a_run_does_not_depend_on_the_order_of_any_rows(job, options):
    stops = ["n0", "n4", "n7", "n11"]
    rows = [
        f"o{n},{n // 6 * 20},{stops[n % 4]},{stops[(n + n // 4 % 3 + 1) % 4]}" for n in range(12)
    ]
    records = set()
    for seed in range(3):
        save_hall(seed)
        save_orders(*random.Random(seed).sample(rows, len(rows)))
        assert job(options).code == 0
        names = "timeline.csv", "tasks.csv", "shift.json", "instance.graphml"
        records.add(tuple(Path("job", name).read_text() for name in names))
    assert len(records) == 1


def test_orders_of_one_moment_go_by_their_ids_unless_they_are_dealt_in_turn(job):
    save_hall()
    save_orders("o10,0,n0,n4", "o9,0,n7,n4", "o1,5,n0,n7")
    for options, ids in (("", ["o9", "o10", "o1"]), ("assignment=none", ["o10", "o9", "o1"])):
        job(f"tasks.file=orders.csv {options}")
        assert [order[0] for order in stored("orders")] == ids


def test_parking_places_come_first_and_a_seed_shuffles_them(job):
    save_hall(seed=1)
    starts = []
    for seed in range(4):
        job(f"duration=1 agents=5 seed={seed}")
        starts.append(stored("starts"))
    assert starts[0][:3] == ["n2", "n9", "n10"]
    assert {frozenset(own[:3]) for own in starts} == {frozenset(["n2", "n9", "n10"])}
    assert len({own[0] for own in starts}) > 1
    job("duration=1 agents=4 seed=3")
    assert stored("starts") == starts[3][:4]


def test_long_edges_are_divided_and_only_the_users_places_are_stops(hmapp, job):
    save_floor({"a": (0, 0), "b": (9, 0), "c": (9, 9)}, ["ab", "bc", "ca"])
    assert job("agents=2 duration=100").code == 0
    assert len(networkx.read_graphml("job/instance.graphml")) > 3
    stops = {stop for order in stored("orders") for stop in order[2]}
    assert stops | {*stored("starts")} == {*"abc"}
    assert hmapp("validate job").code == 0


def test_drawn_starts_do_not_depend_on_how_finely_lanes_are_divided(job):
    points = {"hub": (0, 0), "a": (8, 0), "b": (0, 8), "c": (-8, 0)}
    starts = []
    for more, lanes in (({}, [("hub", "a")]), ({"4": (4, 0)}, [("hub", "4"), ("4", "a")])):
        save_floor(points | more, [*lanes, ("hub", "b"), ("hub", "c")])
        job("agents=3 duration=1")
        starts.append(stored("starts"))
    assert starts[0] == starts[1]


def test_a_fleet_without_a_size_takes_the_parking_places_on_which_its_robots_fit(job):
    points = {"a": (0, 0), "b": (0, 5), "p1": (5, 0), "p2": (5, 1.5), "p3": (5, 5)}
    lanes = [("a", "b"), ("a", "p1"), ("a", "p2"), ("b", "p3")]
    save_floor(points, lanes, parking=["p1", "p2", "p3"])
    run = job("duration=1 robot_width=1.6")
    assert (stored("starts"), "or shut it in: 'p2'" in run.err) == (["p1", "p3"], True)
    Path("robots.csv").write_text("start,goal\np1,a\np2,b\n")
    assert "could touch" in job("duration=1 robot_width=1.6 scenario=robots.csv").err


def test_a_scenario_names_the_same_places_in_name_order(job):
    save_hall(seed=2)
    Path("robots.csv").write_text("start,goal\nn11,n0\nn3,n1\n")
    job("scenario=robots.csv duration=1")
    assert stored("starts") == ["n11", "n3"]


@pytest.mark.parametrize("solver", ["hmapp_plus", "pibt", "rhcr"])
@pytest.mark.parametrize("assignment", ["matching", "greedy", "none"])
def test_each_zone_does_its_own_orders(hmapp, job, assignment, solver):
    save_islands(parking="aw")
    save_orders(*(f"{n},0,x,z" for n in range(8)), "8,0,b,d", "9,30,c,a")
    assert job(f"tasks.file=orders.csv agents=3 assignment={assignment} solver={solver}").code == 0
    assert [start in "wxyz" for start in stored("starts")] == [False, True, True]
    robots = finished()
    assert (len(robots), robots["8"], robots["9"], {*robots.values()}) == (10, 0, 0, {0, 1, 2})
    assert hmapp("validate job").code == 0
    target = json.loads(Path("job/result.json").read_text())["stats"]["grace_seconds"]
    assert target == pytest.approx(2 * 24)  # of the slower zone


@pytest.mark.parametrize(
    "options", ["", "assignment=matching", "assignment=greedy", "tasks.rate=300", "tasks.file=list"]
)
def test_drawn_and_endless_tasks_serve_each_zone_to_the_end(hmapp, job, options):
    save_islands(parking="a", stations="xz")
    Path("list").write_text("x\nb\nz\nd\n")
    assert job(f"duration=300 {options}").code == 0
    assert {robot for time, robot, _, stop in stored("events") if time > 200 and stop >= 0} == {
        0,
        1,
    }
    assert hmapp("validate job").code == 0


@pytest.mark.parametrize(
    ("options", "code", "said"),
    [
        ("agents=1", 2, "agents=1 is too few: floor has work in 2 zones"),
        ("agents=99", 2, "agents=99 is too many: on floor there is room to start"),
        ("tasks.file=orders.csv", 2, "the order far has stops in different zones"),
        ("tasks.file=west.csv", 0, "no robot starts on 1 parking place of floor"),
        ("scenario=east.csv", 0, "no task is drawn on 4 places of floor, in zones without robots"),
        ("scenario=east.csv tasks.file=west.csv", 2, "no way leads from any start to the stop 'b'"),
        ("scenario=both.csv tasks.file=west.csv", 0, "start 'x', so that robot stays idle"),
    ],
)
def test_no_zone_is_dropped_in_silence(job, options, code, said):
    save_islands(parking="aw")
    save_orders("near,0,a,c", "far,0,b,x")
    Path("west.csv").write_text("from,to\nb,d\n")
    Path("east.csv").write_text("start,goal\nx,y\n")
    Path("both.csv").write_text("start,goal\nx,y\na,b\n")
    run = job(f"duration=9 {options}")
    assert (run.code, said in run.err) == (code, True), run.err


def test_a_zone_that_stalls_is_not_hidden_by_one_that_works(job):
    points = {"a": (0, 0), "b": (1, 0), "c": (2, 0), "x": (0, 9), "y": (1, 9)}
    save_floor(points, ["ab", "bc", "xy"])
    Path("robots.csv").write_text("start,goal\na,a\nc,c\nx,x\n")
    save_orders("lane,0,a,c", *(f"{n},{100 * n},x,y" for n in range(8)))
    run = job("scenario=robots.csv tasks.file=orders.csv duration=720")
    assert (run.code, "stalled since 0 s" in run.out + run.err, len(finished())) == (1, True, 8)


def test_a_library_fleet_gives_each_zone_its_own_tasks(hmapp):
    save_islands()
    floor = networkx.read_graphml("floor.graphml")
    networkx.set_edge_attributes(floor, 6.0, "length")
    for options in ({"speed": 1}, {}):
        fleet = Fleet(graph=floor, starts=["a", "w"], **options)
        for stops in ("xz", "bd", "yw", "ca"):
            fleet.add_task([*stops])
        for _ in range(60):
            for robot, cleared in enumerate(fleet.plan()):
                if cleared:
                    fleet.arrived(robot, cleared[0])
        assert {*fleet.finished} == {0, 1, 2, 3}


def ruled_floor(rules, stations=()):
    """A triangle abc, with a spur from b to d."""
    points = [(0, 0), (1.5, 0), (0.75, 1.5), (3, 0)]
    lanes = [(0, 1), (1, 2), (2, 0), (1, 3)]
    edges = lanes + [lane[::-1] for lane in lanes]
    return Graph.of("abcd", edges, points, "ruled", rules=rules, stations=stations)


@pytest.mark.parametrize(
    ("rules", "options", "said"),
    [
        (
            Rules(passthrough=frozenset([3])),
            "",
            "the order 2 stops at 'd', where no robot may wait",
        ),
        (Rules(only_empty=frozenset([(1, 3)])), "", "the order 2 cannot be done"),
        (Rules(only_loaded=frozenset([(3, 1)])), "", "after the order 2, a robot could not go on"),
        (
            Rules(passthrough=frozenset([1])),
            "scenario=b.csv",
            "starts on 'b', where nobody may wait",
        ),
    ],
)
def test_what_the_rules_forbid_is_refused(job, monkeypatch, rules, options, said):
    monkeypatch.setattr("hmapp.lab.jobs.lifelong_inputs.load_map", lambda _: ruled_floor(rules))
    save_hall()
    save_orders("1,0,a,c", "2,0,c,d")
    Path("b.csv").write_text("start,goal\nb,a\n")
    run = job(f"tasks.file=orders.csv agents=1 {options}")
    assert (run.code, said in run.err) == (2, True), run.err


@pytest.mark.parametrize(
    "rules", [Rules(passthrough=frozenset([3])), Rules(only_loaded=frozenset([(3, 1)]))]
)
def test_drawn_starts_and_tasks_avoid_what_the_rules_forbid(job, monkeypatch, rules):
    monkeypatch.setattr("hmapp.lab.jobs.lifelong_inputs.load_map", lambda _: ruled_floor(rules))
    save_hall()
    for seed in range(6):
        assert job(f"agents=1 tasks.stops=2 duration=30 seed={seed}").code == 0
        stops = {stop for order in stored("orders") for stop in order[2]}
        assert stops | {*stored("starts")} == {*"abc"}


def test_time_limit_ends_a_run_whose_clock_stands_still(job, monkeypatch):
    monkeypatch.setattr(ShiftSimulator, "_drive", lambda *_: time.sleep(0.001))
    save_hall()
    run = job("agents=1 time_limit=0.5")
    assert (run.code, json.loads(Path("job/result.json").read_text())["status"]) == (1, "timeout")
