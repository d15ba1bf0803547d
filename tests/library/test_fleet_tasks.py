"""Priorities, deadlines, cancelling, and tasks whose robots go out of service."""

import networkx
import pytest

import hmapp
from tests.fleet_driver import QUICK, Driver, with_metres

SPEEDS = pytest.mark.parametrize("speed", [None, 1])


def driver_on(floor, starts, **options):
    """Its list `told` has each stop as a robot, a task and a place."""
    told = []
    driver = Driver(
        with_metres(floor), starts, on_stop=lambda *stop: told.append(stop), **QUICK, **options
    )
    driver.told = told
    return driver


def order_of(driver):
    return [*dict.fromkeys(task for _, task, _ in driver.told)]


@SPEEDS
@pytest.mark.parametrize("robot", [None, 0])
def test_a_higher_priority_goes_first_however_far(speed, robot):
    driver = driver_on(networkx.path_graph(12), [0], speed=speed)
    for stop, priority in ((1, -1), (3, 0), (11, 5), (7, 0.5)):
        driver.fleet.add_task([stop, stop - 1], robot, priority=priority)
    driver.step(60)
    assert order_of(driver) == [2, 3, 1, 0]


@SPEEDS
def test_an_urgent_task_takes_a_robot_away_from_one_that_it_has_not_begun(speed):
    driver = driver_on(networkx.path_graph(20), [10], speed=speed)
    driver.fleet.add_task([19])
    driver.step(2)
    driver.fleet.add_task([0], priority=1)
    driver.step(60)
    assert order_of(driver) == [1, 0]


@pytest.mark.parametrize("robot", [None, 0])
@pytest.mark.parametrize("urgent", [{"priority": 1000}, {"deadline": 1}])
def test_urgent_tasks_without_end_starve_no_other(robot, urgent):
    driver = driver_on(networkx.path_graph(8), [0])
    fleet = driver.fleet
    fleet.close(7)
    fleet.add_task([7])  # which can never be done, and must not use up the turns of the next
    fleet.add_task([0, 1], robot, **urgent)
    lowly = fleet.add_task([6], robot)
    while lowly not in fleet.finished and len(fleet.finished) < 60:
        fleet.add_task([0, 1], robot, **urgent)  # far more than the robot can do
        driver.step()
    assert lowly in fleet.finished


@SPEEDS
def test_a_deadline_counts_only_once_it_presses(speed):
    for deadline, order in ((30, [1, 0]), (100_000, [0, 1])):
        driver = driver_on(networkx.path_graph(30), [20], speed=speed)
        driver.fleet.add_task([22, 29])
        driver.fleet.add_task([10, 0], deadline=deadline)
        driver.step(70)
        assert order_of(driver) == order


def test_missed_deadlines_are_counted_finished_or_not():
    now = [0]
    driver = driver_on(networkx.path_graph(9), [0], speed=1, clock=lambda: now[0])
    fleet = driver.fleet
    fleet.close(8)
    for stop, deadline in ((2, 3), (5, 3), (8, 9), (8, 1), (8, 99)):
        fleet.add_task([stop], deadline=deadline)
    fleet.cancel(3)
    for now[0] in range(12):
        driver.step()
    assert (fleet.finished, fleet.stats["missed_deadlines"]) == ({0, 1}, 2)


@SPEEDS
@pytest.mark.parametrize(
    ("steps", "state", "stops"), [(0, "waiting", 0), (1, "assigned", 0), (4, "begun", 1)]
)
def test_a_cancelled_task_makes_no_further_stop(speed, steps, state, stops):
    driver = driver_on(networkx.path_graph(12), [0], speed=speed)
    fleet = driver.fleet
    task = fleet.add_task([3, 11])
    driver.step(steps)
    assert fleet.cancel(task).state == state
    assert fleet.cancel(task).state == "cancelled"
    other = fleet.add_task([11])
    driver.step(20)
    assert driver.told == [(0, task, 3)] * stops + [(0, other, 11)]
    assert (fleet.finished, fleet.cancelled) == ({other}, {task})
    with pytest.raises(hmapp.InputError, match="task 1 is finished already"):
        fleet.cancel(other)
    with pytest.raises(hmapp.InputError, match="there is no task 2"):
        fleet.cancel(2)


def test_a_robot_ends_its_stop_though_the_task_is_cancelled():
    fleet = driver_on(networkx.path_graph(3), [0]).fleet
    task = fleet.add_task([0], dwell=5)
    fleet.plan()
    fleet.cancel(task)
    fleet.add_task([2])
    assert (fleet.plan(), fleet.stop_of(0).task) == ([[]], task)
    fleet.stop_done(0)
    assert (fleet.plan(), fleet.finished, fleet.stop_of(0)) == ([[1, 2]], set(), None)


@SPEEDS
def test_a_paused_robot_gives_up_what_it_has_not_begun_and_keeps_its_load(speed):
    driver = driver_on(networkx.cycle_graph(20), [0, 10], speed=speed)
    fleet = driver.fleet
    begun = fleet.add_task([0, 5], 0)
    fleet.pause(1)
    driver.step()
    cleared = [*driver.cleared[0]]
    fleet.pause(0)
    fleet.resume(1)
    other = fleet.add_task([19])
    driver.step(20)
    assert (driver.places, fleet.stuck, fleet.paused) == ([cleared[-1], 19], set(), {0})
    assert driver.told == [(0, begun, 0), (1, other, 19)]
    assert str(fleet.why_waiting(0)) == "is paused"
    assert vars(fleet.status(begun)) == {
        "state": "begun",
        "robot": 0,
        "stops_done": 1,
        "reason": "robot 0 is paused",
    }
    fleet.resume(0)
    driver.step(9)
    assert fleet.finished == {begun, other}


@SPEEDS
def test_the_tasks_of_a_removed_robot_go_to_others_or_are_stranded(speed):
    driver = driver_on(networkx.path_graph(10), [4, 0], speed=speed)
    fleet = driver.fleet
    loaded, pinned = fleet.add_task([4, 8, 9], 0), fleet.add_task([7], 0)
    fleet.plan()
    fleet.remove_robot(0)
    for _ in range(12):
        answer = fleet.plan()
        assert answer[0] == []
        for place in answer[1][:1]:
            fleet.arrived(1, place)
    assert (fleet.finished, fleet.stranded) == ({pinned}, {loaded})
    assert (fleet.status(loaded).state, fleet.status(loaded).stops_done) == ("stranded", 1)
    with pytest.raises(hmapp.InputError, match="robot 0 was removed"):
        fleet.pause(0)
    with pytest.raises(hmapp.InputError, match="task 1 is not stranded"):
        fleet.hand_over(pinned, 5)

    fleet.hand_over(loaded, 5)
    for _ in range(12):
        for place in fleet.plan()[1][:1]:
            fleet.arrived(1, place)
    assert driver.told == [(0, 0, 4), (1, 1, 7), (1, 0, 5), (1, 0, 8), (1, 0, 9)]
    assert (fleet.finished, fleet.stranded) == ({pinned, loaded}, set())


def test_a_load_whose_last_stop_was_not_done_is_stranded_too():
    fleet = driver_on(networkx.path_graph(3), [0]).fleet
    task = fleet.add_task([0, 1], dwell=[0, 9])
    fleet.arrived(0, fleet.plan()[0][0])
    fleet.remove_robot(0)
    assert (fleet.plan(), fleet.finished, fleet.stranded) == ([[]], set(), {task})
    assert fleet.status(task).stops_done == 1


def test_a_task_says_why_no_robot_takes_it():
    fleet = hmapp.Fleet(graph=networkx.path_graph("abcd"), starts=[], **QUICK)
    task = fleet.add_task(["c", "d"])
    reasons = [fleet.status(task).reason]
    for change, arguments in [
        (fleet.add_robot, ["a"]),
        (fleet.pause, [0]),
        (fleet.resume, [0]),
        (fleet.close, ["d", "c"]),
    ]:
        change(*arguments)
        reasons.append(fleet.status(task).reason)
    assert reasons == [
        "the fleet has no robot that could get there",
        None,
        "all robots that could get there are paused or stuck",
        None,
        "a robot has no way past ('c', 'd'), which is closed",
    ]


@pytest.mark.parametrize("hindrance", ["battery", "pinned task"])
def test_a_task_is_kept_back_for_a_robot_only_while_that_is_about_to_be_free(hindrance):
    now = [0]
    driver = driver_on(networkx.ladder_graph(40), [0, 79], speed=1, clock=lambda: now[0])
    fleet = driver.fleet
    fleet.add_task([0, 5], 0)
    driver.step()
    task = fleet.add_task([6, 7])
    driver.step()
    assert fleet.status(task).state == "waiting"
    if hindrance == "battery":
        fleet.report_battery(0, 0.1)
    else:
        fleet.add_task([0, 12] * 8, 0)
    for now[0] in range(60):
        driver.step()
    assert (1, task, 7) in driver.told


def test_an_urgent_task_still_goes_first_after_a_restore():
    driver = driver_on(networkx.path_graph(20), [10], speed=1)
    driver.fleet.add_task([19])
    driver.step(2)
    urgent = driver.fleet.add_task([0], priority=1)
    fleet = hmapp.Fleet.restore(driver.fleet.save(), graph=driver.floor)
    fleet.plan()
    assert fleet.task_of(0) == urgent


def test_a_paused_robot_begins_no_task_on_the_clearance_that_it_has():
    fleet = driver_on(networkx.path_graph(9), [0]).fleet
    task = fleet.add_task([1, 8], 0, dwell=5)
    fleet.plan()
    fleet.pause(0)
    fleet.arrived(0, 1)
    fleet.plan()
    assert fleet.status(task).state == "assigned"
    fleet.resume(0)
    fleet.plan()
    assert fleet.status(task).state == "begun"
