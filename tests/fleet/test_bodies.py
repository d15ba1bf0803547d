"""Robots with bodies. The validator passes each run, by geometry of its own."""

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmapp
from hmapp.fleet.starts import choose_starts
from hmapp.lifelong.planners.pibt import LifelongPibt
from hmapp.lifelong.planners.rhcr import Rhcr
from hmapp.problem.lifelong.delays import RandomDelays
from tests.fleet_driver import Driver
from tests.shift_builders import floor_of, run_shift, shift_of, tangle

BODY = {"width": 0.7, "length": 1.0}
CROSSING = floor_of({"w": (0, 5), "e": (10, 5), "n": (5, 10), "s": (5, 0)}, "we ns")


def drawn_shift(floor, robots, seed, orders=24, **options):
    random = np.random.default_rng(seed)
    stops = random.integers(len(floor), size=orders).tolist()
    lone = shift_of(floor, [0], [(0, 0, 0)], **options)
    places = [*floor]
    starts = choose_starts(lone.instance.map, lone.robot, random.permutation(len(floor)), robots)
    listed = [(0, 2 * (seed % 2), places[stop]) for stop in stops]
    return shift_of(floor, [places[start] for start in starts], listed, pinned=True, **options)


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_on_tangled_floors_no_bodies_overlap_and_all_orders_are_done(seed):
    options = {"turn_time": seed >> 1 & 1, "acceleration": 0.6 if seed & 4 else None}
    delays = RandomDelays(rate=0.02, most=12) if seed & 24 == 24 else None
    shift = drawn_shift(tangle(seed), 5, seed, delays=delays, **options, **BODY)
    assert np.isfinite(run_shift(shift).run.finishes).all()


def test_on_a_roomy_floor_six_robots_do_four_times_the_work_of_one():
    floor = networkx.convert_node_labels_to_integers(
        networkx.grid_2d_graph(7, 7), ordering="sorted"
    )
    floor.add_edges_from(
        edge for at in (8, 11, 29, 32) for edge in ((at, at + 8), (at + 1, at + 7))
    )
    networkx.set_node_attributes(floor, {at: (at // 7 * 4, at % 7 * 4) for at in floor}, "pos")
    runs = [run_shift(drawn_shift(floor, n, 0, 600, duration=600, **BODY)).run for n in (1, 6)]
    alone, together = (np.isfinite(run.finishes).sum() for run in runs)
    assert together >= 4 * alone > 0


@pytest.mark.parametrize("planner", [None, LifelongPibt()])
def test_of_two_robots_whose_edges_cross_one_waits(planner):
    shift = shift_of(CROSSING, "wn", [(0, 0, "e"), (0, 0, "s")], pinned=True, **BODY)
    first, second = sorted(run_shift(shift, planner).run.finishes)
    assert first == pytest.approx(10)
    assert 11 < second < 15


@pytest.mark.parametrize("options", [{"speed": 1}, {}, {"solver": "pibt"}])
@pytest.mark.filterwarnings("ignore:on graph no edge has a length")
def test_a_fleet_clears_only_one_of_two_edges_that_cross(options):
    driver = Driver(CROSSING, ["w", "n"], step_work=300, **options)
    tasks = {driver.add(["e"], 0), driver.add(["s"], 1)}
    driver.plan()
    assert sorted(map(len, driver.cleared)) == [0, 1]
    waiting = driver.cleared.index([])
    assert driver.fleet.why_waiting(waiting).robot == 1 - waiting
    driver.step(5)
    assert driver.fleet.finished == tasks


@pytest.mark.parametrize(("apart", "is_delayed"), [(0.71, False), (0.69, True)])
def test_robots_pass_each_other_on_lanes_that_are_a_width_apart(apart, is_delayed):
    floor = floor_of({"a": (0, 0), "b": (9, 0), "c": (12, apart), "d": (-3, apart)}, "ab cd")
    shift = shift_of(floor, "ac", [(0, 0, "b"), (0, 0, "d")], pinned=True, **BODY)
    finishes = np.nan_to_num(run_shift(shift).run.finishes, nan=np.inf)
    assert (finishes.sum() > 9 + 15 + 0.01) == is_delayed


def test_two_nodes_on_one_spot_take_one_robot_at_a_time():
    points = {"a": (0, 0), "b": (0, 4), "j": (4, 0), "l": (8, 0), "h": (8, 0)}
    floor = floor_of(points, "aj bj jl jh")
    run = run_shift(shift_of(floor, "ab", [(0, 30, "l", "a"), (0, 30, "h", "b")], **BODY)).run
    first, second = np.sort(run.events["time"][run.events["stop"] == 0])
    assert second > first + 30
    assert np.isfinite(run.finishes).all()


def test_robots_follow_each_other_along_a_long_edge():
    floor = floor_of({"a": (0, 0), "b": (2, 0), "c": (102, 0), "d": (104, 0)}, "abcd")
    shift = shift_of(floor, "ba", [(0, 0, "d"), (0, 0, "c")], pinned=True, width=0.7)
    assert run_shift(shift).run.finishes.max() < 105


def test_robots_that_queue_where_two_lanes_merge_do_not_shut_each_other_in():
    points = {"a": (-6, 1), "b": (-6, -1), "m": (0, 0), "s": (3, 0), "r": (3, 5), "t": (-9, 5)}
    floor = floor_of(points | {"u": (-9, 0)}, one_way="uam ubm msrtu")
    orders = [(0, 9, "s", "ab"[at % 2]) for at in range(18)]
    outcome = run_shift(shift_of(floor, "absrtu", orders, pinned=True, **BODY))
    assert np.isfinite(outcome.run.finishes).all()


def test_starts_on_which_bodies_would_overlap_are_refused():
    floor = networkx.path_graph("abc")
    networkx.set_edge_attributes(floor, 0.5, "length")
    with pytest.raises(hmapp.InputError, match="robots 0 and 1 cannot start on 'a' and 'b'"):
        hmapp.Fleet(graph=floor, starts=["a", "b"])
    assert hmapp.Fleet(graph=floor, starts=["a", "b"], robot_width=0.4).plan() == [[], []]


def test_a_floor_that_is_far_too_fine_for_its_robots_is_refused():
    with pytest.raises(hmapp.InputError, match="Use a coarser map"):
        hmapp.Fleet(blocked=np.zeros((90, 90), bool), starts=[(0, 0)], speed=1, cell_size=0.05)


@pytest.mark.parametrize(("robots", "method"), [(3, "routes"), (8, "windows")])
def test_idle_robots_park_under_either_method(robots, method):
    floor = networkx.grid_2d_graph(8, 8)
    bays = [(x, 0) for x in range(8)]
    networkx.set_node_attributes(floor, dict.fromkeys(bays, True), "is_parking_spot")
    networkx.set_edge_attributes(floor, 1, "length")
    starts = [(x, 6) for x in range(robots)]
    outcome = run_shift(shift_of(floor, starts, [(0, 0, (3, 3)), (60, 0, (0, 0))]))
    timeline = outcome.run.timeline
    rows = [timeline.rows_at(own, 50) for own in timeline.by_robot(robots)]
    assert outcome.stats["method"] == method
    assert {[*floor][index] for index in timeline.indices[rows]} <= {*bays}


@pytest.mark.parametrize("has_vertex", [False, True])
@pytest.mark.parametrize("first", [0, 1])
def test_without_metres_a_robot_waits_for_one_that_is_cleared_across_its_edge(first, has_vertex):
    points = networkx.get_node_attributes(CROSSING, "pos") | {"m": (5, 5)}
    driver = Driver(floor_of(points, "we nms") if has_vertex else CROSSING, ["w", "n"])
    for robot in (first, 1 - first):
        driver.add(["es"[robot]], robot)
        driver.plan()
    assert (bool(driver.cleared[first]), driver.cleared[1 - first]) == (True, [])


def test_robots_of_a_planner_of_steps_drive_side_by_side():
    floor = floor_of({"a": (0, 0), "b": (9, 0), "c": (0, 0.8), "d": (9, 0.8)}, "ab cd")
    shift = shift_of(floor, "ac", [(0, 0, "b"), (0, 0, "d")], pinned=True, **BODY)
    timeline = run_shift(shift, LifelongPibt()).run.timeline
    assert [timeline.departures[own][0] for own in timeline.by_robot(2)] == [0, 0]


@pytest.mark.parametrize("kind", [LifelongPibt, Rhcr])
def test_planners_of_steps_get_past_bodies_that_they_do_not_know_of(kind):
    outcome = run_shift(drawn_shift(tangle(3, one_way=0), 5, 0, orders=40, **BODY), kind())
    assert np.isfinite(outcome.run.finishes).all()
    assert outcome.stats["rescues"] > 0


def test_coordinates_that_contradict_the_lengths_get_a_warning():
    floor = CROSSING.copy()
    networkx.set_edge_attributes(floor, 100, "length")
    with pytest.warns(UserWarning, match="10 times as long as its coordinates say"):
        hmapp.Fleet(graph=floor, starts=["w"])
