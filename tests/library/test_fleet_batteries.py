import networkx
import pytest

import hmapp
from tests.fleet_driver import QUICK, Driver, small_grid, with_metres

SPEEDS = pytest.mark.parametrize("speed", [None, 1])


def comb(length, chargers):
    """A line of places from 0, with a charger on a spur beside each of those given."""
    floor = networkx.path_graph(length)
    floor.add_edges_from((at, f"charger {at}") for at in chargers)
    networkx.set_node_attributes(floor, {f"charger {at}": True for at in chargers}, "is_charger")
    return with_metres(floor)


@SPEEDS
def test_a_low_robot_leaves_its_task_to_another_and_charges_until_it_has_enough(speed):
    driver = Driver(comb(12, [0]), [5, 11], speed=speed, **QUICK)
    fleet = driver.fleet
    task = fleet.add_task([9], 0)
    driver.step(4)
    fleet.report_battery(0, 0.18)
    pinned, other = fleet.add_task([4], 0), fleet.add_task([8])
    driver.step(20)
    assert (driver.places[0], fleet.is_charging(0)) == ("charger 0", True)
    assert (fleet.finished, fleet.why_waiting(0).reason) == ({task, other}, "charging")
    fleet.report_battery(0, 0.5)
    driver.step(9)
    assert fleet.status(pinned).reason == "robot 0 is charging"
    fleet.report_battery(0, 0.75)
    driver.step(6)
    assert (pinned in fleet.finished, fleet.is_charging(0)) == (True, False)


@SPEEDS
def test_a_loaded_robot_delivers_first(speed):
    driver = Driver(comb(12, [0]), [1], speed=speed, **QUICK)
    task = driver.fleet.add_task([1, 11])
    driver.step()
    driver.fleet.report_battery(0, 0.1)
    driver.step(30)
    assert (driver.fleet.finished, driver.places) == ({task}, ["charger 0"])


@SPEEDS
@pytest.mark.parametrize("robot", [None, 0])
def test_no_robot_begins_what_it_cannot_finish_and_still_reach_a_charger(speed, robot):
    battery = {"runtime": 200, "low": 0.1}
    driver = Driver(comb(50, [0]), [5], speed=speed, battery=battery, **QUICK)
    fleet = driver.fleet
    fleet.report_battery(0, 0.4)  # 60 s until it is low: enough for the task, but not the way back
    task = fleet.add_task([6, 45], robot)
    driver.step(60)
    assert (driver.places, fleet.status(task).stops_done) == (["charger 0"], 0)
    fleet.report_battery(0, 1)
    driver.step(50)
    assert task in fleet.finished
    with pytest.raises(hmapp.InputError, match=r"takes 198 s from .* is low after 180 s"):
        fleet.add_task([49, 0, 49], robot)


def test_the_way_round_what_is_closed_counts():
    floor = with_metres(networkx.cycle_graph(100))
    battery = {"runtime": 200, "low": 0.1, "chargers": [0]}
    fleet = hmapp.Fleet(graph=floor, starts=[1], speed=1, battery=battery, **QUICK)
    fleet.report_battery(0, 0.5)
    fleet.close(2, 3)
    task = fleet.add_task([1, 3])
    fleet.plan()
    assert fleet.status(task).reason == "not even a full battery lasts for it"
    assert fleet.task_of(0) is None


@SPEEDS
def test_idle_robots_top_up_in_turn_and_a_low_one_goes_first(speed):
    floor = with_metres(networkx.ladder_graph(6))
    floor.add_edge(0, "charger", length=1)
    driver = Driver(floor, [1, 3, 5], speed=speed, battery={"chargers": ["charger"]}, **QUICK)
    for levels, first in (([0.6, 0.5, 1], 1), ([0.6, 0.96, 1], 0), ([0.61, 0.96, 0.1], 2)):
        for robot, level in enumerate(levels):
            driver.fleet.report_battery(robot, level)
        driver.step(25)
        assert [driver.fleet.is_charging(robot) for robot in range(3)] == [
            robot == first for robot in range(3)
        ]


def test_without_chargers_a_low_robot_waits_for_another_battery():
    given, floor = small_grid("....")
    driver = Driver(floor, [(0, 0)], given, **QUICK)
    driver.fleet.report_battery(0, 0.1)
    task = driver.fleet.add_task([(3, 0)])
    driver.step(9)
    assert str(driver.fleet.why_waiting(0)) == "must charge, and has no charger"
    driver.fleet.report_battery(0, 1)
    driver.step(4)
    assert task in driver.fleet.finished


@pytest.mark.parametrize(
    ("battery", "message"),
    [
        ({"runtim": 9}, "did you mean runtime"),
        ({"low": 20}, r"battery\.low must be"),
        ({"chargers": 2}, "a list of places"),
        ({"chargers": ["nowhere"]}, "nowhere"),
        (0.5, "battery must be a dict"),
    ],
)
def test_a_battery_that_cannot_be_is_refused(battery, message):
    with pytest.raises(hmapp.InputError, match=message):
        hmapp.Fleet(graph=comb(3, []), starts=[0], battery=battery)


@pytest.mark.parametrize("level", [18, -0.1, float("nan"), "0.5"])
def test_a_level_is_a_share(level):
    with pytest.raises(hmapp.InputError, match="level must be a number from 0 to 1"):
        hmapp.Fleet(graph=comb(3, []), starts=[0], **QUICK).report_battery(0, level)
