"""Reports as vehicles send them, robots that come and go, closed edges, and causes of waits."""

import threading

import networkx
import numpy as np
import pytest

import hmapp
from tests.fleet_driver import QUICK, Driver, small_grid, with_metres
from tests.shift_builders import floor_of

PLANNERS = pytest.mark.parametrize(
    "options",
    [QUICK, {"speed": 1, **QUICK}, *({"solver": s, "step_work": 300} for s in ("pibt", "rhcr"))],
    ids=["windows", "routes", "pibt", "rhcr"],
)


def test_a_report_may_repeat_or_skip_ahead_and_makes_the_stops_between():
    told = []
    floor = networkx.path_graph("abcde")
    fleet = hmapp.Fleet(graph=floor, starts=["a"], on_stop=lambda *s: told.append(s), **QUICK)
    fleet.add_task(["b", "e"])
    assert (fleet.plan(), fleet.horizon(0)) == ([["b", "c"]], ["d", "e"])
    for place in "aacc":
        fleet.arrived(0, place)
    assert (fleet.place_of(0), told) == ("c", [(0, 0, "b")])
    for place in "bd":
        with pytest.raises(hmapp.InputError, match="last reported 'c', and it has no clearance"):
            fleet.arrived(0, place)


class Slow:
    """A planner that walks right, and searches until it is let go."""

    def __init__(self):
        self.began, self.may_end = threading.Event(), threading.Event()

    def plan(self, situation, context):
        self.began.set()
        assert self.may_end.wait(60)
        return np.minimum(situation.states + 1, situation.goals[:, 0].clip(situation.states))


def test_reports_are_taken_and_checked_while_a_plan_is_searched_for():
    planner, told, answers = Slow(), [], []
    floor = networkx.path_graph(9)
    fleet = hmapp.Fleet(
        graph=floor, starts=[0], solver=planner, step_work=9, on_stop=lambda *s: told.append(s)
    )
    fleet.add_task([1, 8], 0)
    planner.may_end.set()
    while fleet.plan() != [[1, 2]]:
        pass
    planner.began.clear()
    planner.may_end.clear()
    fleet.add_task([0], 0)
    search = threading.Thread(target=lambda: answers.append(fleet.plan()))
    search.start()
    assert planner.began.wait(60)
    for place in (1, 1, 2):
        fleet.arrived(0, place)
    fleet.report_battery(0, 0.5)
    with pytest.raises(hmapp.InputError, match="last reported 2"):
        fleet.arrived(0, 1)
    assert search.is_alive()
    planner.may_end.set()
    search.join()
    assert (fleet.place_of(0), told) == (2, [(0, 0, 1)])
    assert not {1, 2} & {*answers[0][0]}


@PLANNERS
def test_robots_drive_round_a_closed_edge_and_take_it_again_once_it_is_open(options):
    driver = Driver(with_metres(networkx.cycle_graph(10)), [0], **options)
    fleet = driver.fleet
    fleet.add_task([4])
    driver.step()
    fleet.close(4, 3)
    passed = []
    while not fleet.finished and len(passed) < 30:
        driver.step()
        passed.append(driver.places[0])
    assert passed[-2:] == [5, 4]
    fleet.reopen(3, 4)
    fleet.add_task([3])
    driver.step(3)
    assert len(fleet.finished) == 2
    with pytest.raises(hmapp.InputError, match="no edge joins 1 and 3"):
        fleet.close(1, 3)


@pytest.mark.parametrize("solver", ["hmapp_plus", "pibt", "rhcr"])
def test_an_edge_between_cells_is_closed_for_robots_that_turn(solver):
    given, _ = small_grid("... ...")
    fleet = hmapp.Fleet(**given, starts=[(0, 0, 0)], motion="turning", solver=solver, step_work=300)
    fleet.close((0, 0), (1, 0))
    fleet.add_task([(1, 0)])
    passed = []
    for _ in range(12):
        for pose in fleet.plan()[0][:1]:
            fleet.arrived(0, pose)
            passed.append(pose[:2])
    assert ([*dict.fromkeys(passed)], fleet.finished) == ([(0, 0), (0, 1), (1, 1), (1, 0)], {0})


@PLANNERS
def test_a_robot_is_added_in_the_planned_way_of_another(options):
    driver = Driver(with_metres(networkx.ladder_graph(8)), [0], **options)
    fleet = driver.fleet
    fleet.add_task([7], 0)
    driver.step(2)
    driver.plan()
    with pytest.raises(hmapp.InputError, match="robot 0 holds it"):
        fleet.add_robot(driver.cleared[0][-1])
    assert driver.add_robot(6) == 1
    fleet.add_task([0], 1)
    driver.step(30)
    assert fleet.finished == {0, 1}


def test_a_robot_is_not_added_where_it_could_touch_one_that_is_cleared_to_pass():
    points = {"a": (0, 0), "b": (9, 0), "c": (4, 0.5), "d": (4, 5)}
    fleet = hmapp.Fleet(graph=floor_of(points, "abdc"), starts=["a"], speed=1, **QUICK)
    fleet.add_task(["b"])
    assert fleet.plan() == [["b"]]
    with pytest.raises(hmapp.InputError, match="could touch"):
        fleet.add_robot("c")
    fleet.arrived(0, "b")
    assert fleet.add_robot("c") == 1


@pytest.mark.parametrize("speed", [None, 1])
@pytest.mark.parametrize("cause", ["stuck", "paused", "loading", "closed"])
def test_the_last_of_a_queue_names_what_holds_up_the_first(cause, speed):
    floor = with_metres(networkx.cycle_graph(30, networkx.DiGraph))
    driver = Driver(floor, [10, 9, 8, 7], speed=speed, **QUICK)
    fleet = driver.fleet
    if cause == "loading":
        fleet.add_task([10], 0, dwell=1000)
    if cause == "paused":
        fleet.pause(0)
    if cause == "closed":
        fleet.close(11)
    driver.stopped.add(0)
    for robot in range(4):
        fleet.add_task([20 - robot], robot)
    driver.step(60)
    wait = fleet.why_waiting(3)
    assert (wait.reason, wait.robot) == (cause, None if cause == "closed" else 0)
    if cause == "loading":
        assert str(wait) == "waits for robot 0, which is at its stop on 10, behind robots 2, 1"


@pytest.mark.parametrize("speed", [None, 1])
def test_robots_without_a_task_name_the_one_that_cuts_them_off_from_those_that_wait(speed):
    floor = with_metres(networkx.lollipop_graph(4, 6))
    driver = Driver(floor, [4, 0, 1], speed=speed, **QUICK)
    fleet = driver.fleet
    driver.stopped.add(0)
    tasks = {fleet.add_task([9]), fleet.add_task([8])}
    driver.step(150)
    assert [(wait.reason, wait.robot) for wait in map(fleet.why_waiting, (1, 2))] == [
        ("stuck", 0)
    ] * 2
    fleet.remove_robot(0)
    driver.cleared[0] = []
    driver.places[0] = None
    driver.step(40)
    assert fleet.finished == tasks
