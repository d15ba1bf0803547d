import gc
import subprocess
import sys
import tracemalloc
from functools import partial

import networkx
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import hmapp
from tests.commands import ROOT
from tests.fleet_driver import QUICK, Driver, small_grid, stir
from tests.lifelong_builders import YARD, small_floor
from tests.shift_builders import with_drawn_lengths

GRIDS = [YARD, "..... @.@@. @.@@. @.@@@", "... ... @.@ @.@ @.@ ...", "....... @.@.@.@ @.@.@.@"]


def any_fleet(seed, has_lengths=False, **options):
    if seed % 2 or has_lengths:
        (floor, places, _), given = small_floor(seed // 2), None
        floor = with_drawn_lengths(floor, seed, 0.5, 5) if has_lengths else floor
        return Driver(floor, places[: max(len(floor) - 2, 1)], seed=seed, **options)
    given, floor = small_grid(GRIDS[seed // 2 % 4])
    random, cells = np.random.default_rng(seed), [*floor]
    places = [cells[at] for at in random.permutation(len(cells))[: random.integers(2, 6)]]
    return Driver(floor, places, given, seed=seed, **options)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
@example(9)  # the nearest robot cannot pass the others
@example(69)  # a lone robot, whose clearance leads past the stop that is nearest now
@example(3170)  # a jam beside a stuck robot, that takes long to break
@example(3189)  # a robot waits for its turn behind one that can never get through
@example(4110)  # a robot gets stuck in the middle of a long plan
@example(4227)  # the nearest task is one that cannot be done
def test_at_any_timing_the_fleet_is_safe_and_finishes_all_that_brute_force_can(seed):
    finishes_all_that_brute_force_can(any_fleet(seed, **QUICK), seed)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_that_holds_where_edges_have_lengths(seed):
    finishes_all_that_brute_force_can(
        any_fleet(seed, has_lengths=True, robot_width=0.1, **QUICK), seed
    )


@pytest.mark.parametrize(("speed", "way"), [(None, "abcd"), (0.5, "ad")])
def test_robots_take_the_quickest_way_and_one_on_a_long_edge_is_not_stuck(speed, way):
    floor = networkx.Graph()
    networkx.add_path(floor, "abcd", length=1, speed_limit=2)
    networkx.add_path(floor, "ad", length=2, speed_limit=0.5)
    networkx.add_path(floor, "de", length=90)
    driver, passed = Driver(floor, ["a"], speed=speed), "a"
    driver.add(["e"], 0)
    while passed[-1] != "d":
        driver.step()
        passed += driver.places[0]
    for _ in range(30):
        driver.plan()
    assert (passed, driver.fleet.stuck) == (way, set())


def finishes_all_that_brute_force_can(driver, seed):
    pooled = stir(driver, seed, 200)
    if seed % 4 < 2:  # or else robots stay stuck, and places closed
        driver.stopped.clear()
        for place in [*driver.closed]:
            driver.toggle(place)

    def can_go_on():
        left = [stop for task, stop in pooled.items() if task not in driver.fleet.finished]
        stops = [tasks[0][1][:1] if tasks else left for tasks in driver.pinned]
        return [
            (r, stop) for r, own in enumerate(stops) for stop in own if driver.can_bring(r, stop)
        ]

    for _ in range(100):
        if not can_go_on():
            break
        driver.step(15)
    assert not can_go_on()


@pytest.mark.parametrize("solver", ["pibt", "rhcr"])
def test_the_other_planners_are_as_safe_and_drive_around_a_stuck_robot(solver):
    for seed in range(4):
        stir(any_fleet(seed, solver=solver, step_work=300), seed, 150)
    driver = Driver(networkx.cycle_graph(12), [2, 0], solver=solver, step_work=300)
    driver.stopped.add(0)
    driver.add([5], 0)
    task = driver.add([6], 1)
    driver.step(40)
    assert task in driver.fleet.finished


@pytest.mark.parametrize("calls_a_move", [1, 7])
def test_a_stuck_robot_is_driven_around_and_gives_up_its_task(calls_a_move):
    driver = Driver(networkx.cycle_graph(30), [2, 0], **QUICK)
    driver.stopped.add(0)
    task, takers = driver.add([6]), set()
    for _ in range(85):
        for _ in range(calls_a_move - 1):
            driver.plan()
        driver.step()
        takers.add(driver.fleet.task_of(0) == task)
    assert (task in driver.fleet.finished, driver.places) == (True, [2, 6])
    assert (driver.fleet.stuck, takers) == ({0}, {True, False})


@pytest.mark.parametrize("solver", ["hmapp_plus", "pibt", "rhcr"])
def test_robots_with_no_way_around_a_stuck_one_drive_up_to_it(solver):
    driver = Driver(
        networkx.cycle_graph(40, networkx.DiGraph), [30, 0], solver=solver, step_work=300
    )
    driver.stopped.add(0)
    driver.add([35], 0)
    driver.add([34], 1)
    driver.step(45)
    assert (driver.fleet.stuck, driver.places) == ({0}, [30, 29])


def test_robots_that_cannot_pass_are_said_to_be_jammed():
    driver = Driver(networkx.path_graph(3), [0, 1], **QUICK)
    driver.add([2], 0)
    reasons = set()
    for _ in range(130):
        driver.step()
        reasons.add((wait := driver.fleet.why_waiting(0)) and wait.reason)
    assert "jammed" in reasons


@pytest.mark.parametrize("solver", ["hmapp_plus", "pibt", "rhcr"])
def test_a_slow_fleet_that_is_asked_often_makes_no_needless_move(solver):
    driver = Driver(networkx.cycle_graph(20), [1, 0, 12], solver=solver, step_work=300)
    driver.add([5], 0)
    driver.add([4], 1)
    moves = 0
    for _ in range(10):
        for _ in range(20):
            driver.plan()
        moves += sum(map(bool, driver.cleared))
        for robot in range(3):
            driver.arrive(robot)
    assert (moves, driver.places) == (8, [5, 4, 12])


def test_sixty_robots_on_an_open_floor_take_little_more_than_their_distances():
    given, floor = small_grid(" ".join(["." * 32] * 32))
    cells = [tuple(cell) for cell in np.random.default_rng(0).permutation([*floor]).tolist()]
    driver, steps = Driver(floor, cells[:60], given, step_work=3000, guidance="none"), 0
    for robot in range(60):
        driver.add([cells[60 + robot], cells[120 + robot]], robot)
    while len(driver.fleet.finished) < 60 and steps < 10_000:
        steps += 60 - len(driver.fleet.finished)
        driver.step()
    assert steps <= 1.2 * np.abs(np.diff(np.reshape(cells[:180], (3, 60, 2)), axis=0)).sum()


def test_it_says_why_a_robot_waits_and_for_whom():
    driver = Driver(networkx.path_graph("abcdefg"), ["a", "c"], **QUICK)

    def why(robot):
        wait = driver.fleet.why_waiting(robot)
        return wait and (wait.reason, wait.robot, wait.place)

    assert why(0) == ("idle", None, None)
    driver.add(["b"], 0)
    assert why(0) == ("unplanned", None, None)
    driver.add(["f"], 0)
    driver.stopped.add(1)
    driver.step(2)
    assert (why(0), why(1)) == (("traffic", 1, "c"), None)
    driver.step(12)
    assert why(0)[:2] == ("stuck", 1)
    driver.stopped.clear()
    driver.toggle("f")
    driver.step(9)
    assert str(driver.fleet.why_waiting(0)) == "has no way past 'f', which is closed"
    driver.toggle("f")
    driver.step(9)
    assert driver.fleet.finished == {0, 1}


def test_what_cannot_be_is_refused_and_changes_nothing():
    floor = networkx.DiGraph(["ab", "ba", "bc", "cb", "cd", "dc", "ct", "xy", "yx"])
    fleet, twin = (hmapp.Fleet(graph=floor, starts=["a", "x"], **QUICK) for _ in range(2))
    for each in (fleet, twin):
        each.add_task(["d"], 0)
        assert each.plan() == [["b", "c"], []]
    for call, arguments, message in [
        (fleet.arrived, (0, "d"), r"last reported 'a', and is cleared for \['b', 'c'\]"),
        (fleet.arrived, (1, "y"), "it has no clearance"),
        (fleet.arrived, (2, "b"), "robot must be a number from 0 to 1"),
        (fleet.arrived, (0, "nowhere"), "nowhere"),
        (fleet.add_task, (["b", "t"],), "no way leads from 'b' to 't' and back"),
        (fleet.add_task, (["x"], 0), "no way leads robot 0 to 'x'"),
        (fleet.add_task, (["t"],), "no way leads any robot to 't'"),
        (fleet.add_task, ("ab",), "must be a list"),
        (fleet.add_task, ([],), "one stop or more"),
        (partial(fleet.add_task, dwell=[1, 2]), (["b"],), "one for each of the 1 stops"),
        (partial(fleet.add_task, dwell=-1), (["b"],), "dwell must be"),
        (fleet.close, ("nowhere",), "nowhere"),
    ]:
        with pytest.raises(hmapp.InputError, match=message):
            call(*arguments)
    assert (fleet.add_task(["y"]), fleet.plan()) == (twin.add_task(["y"]), twin.plan())


def test_each_stop_is_told_once_in_order_also_where_the_robot_stands():
    def on_stop(robot, task, place):
        told.append((robot, task, place, task in fleet.finished))

    told = []
    fleet = hmapp.Fleet(graph=networkx.path_graph("abc"), starts=["a"], on_stop=on_stop, **QUICK)
    fleet.add_task(["a"], robot=0)
    fleet.add_task(["a", "b"], robot=0)
    assert fleet.plan() == [["b"]]
    assert told == [(0, 0, "a", True), (0, 1, "a", False)]
    fleet.arrived(0, "b")
    fleet.plan()
    assert told[2:] == [(0, 1, "b", True)]


def test_a_plan_has_the_clearances_that_on_stop_has_brought_about():
    def on_stop(robot, task, place):
        fleet.add_task(["c"], robot=0)
        seen.append(fleet.plan())

    seen = []
    fleet = hmapp.Fleet(graph=networkx.path_graph("abc"), starts=["a"], on_stop=on_stop, **QUICK)
    fleet.add_task(["a"], robot=0)
    assert [fleet.plan()] == seen == [[["b", "c"]]]


@pytest.mark.parametrize("leap", [-3600, 1e13])
def test_time_goes_on_after_the_clock_is_set(leap):
    floor, now = networkx.Graph(), [0]
    networkx.add_path(floor, range(30), length=1)
    fleet = hmapp.Fleet(graph=floor, starts=[0], speed=1, clock=lambda: now[0], solver="pibt")
    task = fleet.add_task([29])
    for second in range(40):
        now[0] = second + leap * (second > 2)
        for place in fleet.plan()[0][:1]:
            fleet.arrived(0, place)
    assert task in fleet.finished


def test_a_fault_in_on_stop_is_raised_and_loses_no_stop():
    def on_stop(robot, task, place):
        told.append(robot)
        raise KeyError(place)

    told, floor = [], networkx.path_graph("abc")
    fleet = hmapp.Fleet(graph=floor, starts=["a", "c"], on_stop=on_stop, **QUICK)
    tasks = {fleet.add_task(["a"]), fleet.add_task(["c"])}
    with pytest.raises(KeyError):
        fleet.plan()
    assert (told, fleet.finished, fleet.plan()) == ([0, 1], tasks, [[], []])
    with pytest.raises(hmapp.InputError, match="on_stop must be a function"):
        hmapp.Fleet(graph=floor, starts=["a"], on_stop=told)


@pytest.mark.parametrize("speed", [None, 2])
def test_a_robot_stays_at_a_stop_with_a_dwell_until_it_is_done_and_is_never_stuck(speed):
    floor, told = networkx.Graph(), []
    networkx.add_path(floor, "abcde", length=1)
    fleet = hmapp.Fleet(
        graph=floor, starts=["a"], speed=speed, on_stop=lambda *stop: told.append(stop), **QUICK
    )
    first = fleet.add_task(["b"], 0, dwell=3)
    fleet.add_task(["b", "e"], 0, dwell=[5, 0])
    assert fleet.plan() == [["b"]]
    fleet.arrived(0, "b")
    assert told == [(0, 0, "b"), (0, 1, "b")]
    for finished in (set(), {first}):
        assert [fleet.plan() for _ in range(50)] == [[[]]] * 50
        assert (fleet.why_waiting(0).reason, fleet.stuck) == ("loading", set())
        assert fleet.finished == finished
        fleet.stop_done(0)
    assert fleet.plan() == [["c", "d"]]
    with pytest.raises(hmapp.InputError, match="robot 0 is not at a stop with a dwell"):
        fleet.stop_done(0)


def test_a_task_goes_to_whoever_is_sooner_when_a_stop_takes_longer_or_shorter_than_its_dwell():
    floor, now = networkx.Graph(), [0]
    networkx.add_path(floor, range(14), length=1)
    for dwell, is_done, takers in ((2, False, [0, 1]), (600, True, [1, 0])):
        fleet = hmapp.Fleet(graph=floor, starts=[0, 13], speed=1, clock=lambda: now[0], **QUICK)
        fleet.add_task([0], 0, dwell=dwell)
        task = fleet.add_task([1])
        for taker in takers:
            fleet.plan()
            assert fleet.task_of(taker) == task
            now[0] += 0.5 if is_done else 60
            if is_done and taker:
                fleet.stop_done(0)


@pytest.mark.parametrize("speed", [None, 1])
def test_others_drive_round_a_robot_that_loads_far_longer_than_its_dwell(speed):
    floor = networkx.cycle_graph(14)
    networkx.set_edge_attributes(floor, 1, "length")
    fleet = hmapp.Fleet(graph=floor, starts=[2, 0], speed=speed, **QUICK)
    fleet.add_task([2, 8], 0, dwell=1)
    task = fleet.add_task([4], 1)
    for _ in range(60):
        for place in fleet.plan()[1][:1]:
            fleet.arrived(1, place)
    assert (fleet.finished, fleet.stuck) == ({task}, set())


def test_a_robot_that_is_cleared_past_a_new_stop_with_a_dwell_comes_back_for_it():
    told = []
    fleet = hmapp.Fleet(
        graph=networkx.path_graph("abcde"), starts=["a"], on_stop=lambda *s: told.append(s), **QUICK
    )
    fleet.add_task(["e"])
    assert fleet.plan() == [["b", "c"]]
    fleet.add_task(["b"], 0, dwell=1)
    passed = ""
    while not told and len(passed) < 9:
        passed += fleet.plan()[0][0]
        fleet.arrived(0, passed[-1])
    assert (passed, told, fleet.plan()) == ("bcb", [(0, 1, "b")], [[]])


def test_with_a_clock_a_robot_is_stuck_by_the_seconds_and_not_by_the_calls():
    floor, now = networkx.Graph(), [100.0]
    networkx.add_path(floor, "abc", length=4)
    fleet = hmapp.Fleet(graph=floor, starts=["a"], speed=2, clock=lambda: now[0], **QUICK)
    fleet.add_task(["c"])
    for now[0], cleared, stuck in [(100, "b", set()), (101, "bc", set()), (116, "bc", {0})]:
        assert [fleet.plan() for _ in range(60)][-1] == [[*cleared]]
        assert fleet.stuck == stuck


def test_a_backlog_in_one_zone_leaves_no_robot_of_another_idle():
    floor = networkx.Graph()
    networkx.add_path(floor, "abc", length=1)
    networkx.add_path(floor, "xyz", length=2)
    fleet = hmapp.Fleet(graph=floor, starts=["a", "x"], **QUICK)
    tasks = [fleet.add_task([stop]) for stop in "c" * 30 + "z"]
    fleet.plan()
    assert fleet.task_of(1) == tasks[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"clock": 5, "speed": 1}, "clock must be a function"),
        ({"clock": float}, "need a speed"),
        ({"clock": lambda: np.nan, "speed": 1}, "must give a number of seconds"),
        ({"speed": 1, "turn_time": -1}, "turn_time must be"),
        ({"speed": 1, "turn_time": 1}, "no coordinates"),
        ({"speed": 1, "cell_size": 1}, "cell_size is for a grid"),
    ],
)
def test_options_of_time_that_cannot_hold_are_refused(options, message):
    with pytest.raises(hmapp.InputError, match=message):
        hmapp.Fleet(graph=networkx.path_graph("ab"), starts=["a"], **options)


def test_robots_that_turn_are_cleared_for_each_turn():
    fleet = hmapp.Fleet(blocked=[[0], [0]], starts=[(0, 0, 0)], motion="turning", **QUICK)
    task = fleet.add_task([(0, 0), (0, 1)])
    assert fleet.plan() == [[(0, 0, 1), (0, 1, 1)]]
    fleet.arrived(0, (0, 0, 1))
    before = fleet.finished
    fleet.arrived(0, (0, 1, 1))
    assert (before, fleet.finished) == (set(), {task})


def test_memory_does_not_grow_with_time():
    driver, sizes = Driver(networkx.cycle_graph(9), [0, 4], **QUICK), []
    for _ in range(3):
        for step in range(120):
            if not step % 3:
                driver.add([(driver.places[0] + 2) % 9])
            for _ in range(20):
                driver.add([driver.places[1]], 1) if not driver.cleared[1] else None
            driver.step()
        gc.collect()
        sys._clear_type_cache()  # it holds some thousand names that NumPy looks up
        sizes.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.start()
    tracemalloc.stop()
    assert len(driver.fleet.finished) > 2000
    assert sizes[2] - sizes[1] < 4000


def test_the_example_with_a_thread_for_each_robot():
    command = [sys.executable, ROOT / "examples/fleet/threads.py"]
    assert subprocess.check_output(command, timeout=120).endswith(b"30 tasks are finished\n")
