import copy
import json

import networkx
import numpy as np
import pytest

import hmapp
from tests.commands import ROOT
from tests.fleet_driver import QUICK, small_grid, with_metres

STORED = ROOT / "tests" / "data" / "saved_fleet_1.json"


def plant():
    floor = with_metres(networkx.relabel_nodes(networkx.ladder_graph(8), "n{}".format), 2)
    floor.nodes["n8"]["is_charger"] = True
    return floor


def busy_fleet():
    """It has a task in each state, and robots that drive, load, charge and are paused."""
    starts = ["n0", "n2", "n15", "n9", "n12"]
    fleet = hmapp.Fleet(graph=plant(), starts=starts, speed=1.5, battery={"low": 0.3}, **QUICK)
    fleet.add_task(["n0"], 0)
    fleet.add_task(["n0", "n1"], 0, dwell=9)
    fleet.add_task(["n2", "n7"], 1, priority=2)
    fleet.add_task(["n12", "n13"], 4)
    fleet.cancel(fleet.add_task(["n5"]))
    fleet.add_task(["n14", "n3"], deadline=50)
    fleet.report_battery(3, 0.1)
    fleet.pause(2)
    fleet.close("n3", "n11")
    fleet.plan()
    fleet.remove_robot(4)
    return fleet


@pytest.mark.parametrize("is_stored", [False, True])
def test_a_restored_fleet_goes_on_with_every_task_and_clearance(is_stored):
    """The stored file is one that version 1 of the saved form wrote. It must never be renewed."""
    saved = json.loads(STORED.read_text() if is_stored else json.dumps(busy_fleet().save()))
    floor, told = networkx.Graph(), []
    floor.add_nodes_from(reversed([*plant().nodes.items()]))
    floor.add_edges_from(plant().edges(data=True))
    fleet = hmapp.Fleet.restore(saved, graph=floor, on_stop=lambda *stop: told.append(stop))

    states = [fleet.status(task).state for task in range(6)]
    assert states == ["finished", "begun", "begun", "stranded", "cancelled", "waiting"]
    assert (fleet.paused, fleet.stop_of(0).place) == ({2}, "n0")
    assert fleet.plan() == [[], ["n3", "n4"], [], ["n8"], []]
    fleet.stop_done(0)
    fleet.hand_over(3, "n12")
    for _ in range(60):
        for robot, cleared in enumerate(fleet.plan()):
            if cleared:
                assert {fleet.place_of(robot), cleared[0]} != {"n3", "n11"}
                fleet.arrived(robot, cleared[0])
        if fleet.stop_of(0):
            fleet.stop_done(0)
    assert (fleet.finished, fleet.is_charging(3)) == ({0, 1, 2, 3, 5}, True)
    stops = [(1, "n1"), (2, "n7"), (3, "n12"), (3, "n13"), (5, "n14"), (5, "n3")]
    assert sorted(stop[1:] for stop in told) == stops
    assert (fleet.add_robot("n10"), fleet.add_task(["n10"])) == (5, 6)


def test_a_grid_with_headings_and_listed_chargers_is_restored():
    given, _ = small_grid("..@ ...")
    options = {"motion": "turning", "battery": {"chargers": [(2, 1)]}, "step_work": np.int64(300)}
    fleet = hmapp.Fleet(**given, starts=[(1, 0, 3)], **options)
    fleet.report_battery(0, 0.1)
    cleared = fleet.plan()
    fleet = hmapp.Fleet.restore(json.loads(json.dumps(fleet.save())), **given)
    assert (fleet.place_of(0), fleet.plan()) == ((1, 0, 3), cleared)
    for _ in range(9):
        for pose in fleet.plan()[0][:1]:
            fleet.arrived(0, pose)
    assert (fleet.place_of(0)[:2], fleet.is_charging(0)) == ((2, 1), True)


def test_an_outage_counts_for_deadlines_but_makes_no_robot_stuck():
    fleet = hmapp.Fleet(graph=plant(), starts=["n0"], speed=1, clock=lambda: 1000, **QUICK)
    fleet.add_task(["n7"], deadline=100)
    fleet.plan()
    for reading, missed in ((1500, 1), (3, 0)):  # a monotonic clock begins anew after a reboot
        restored = hmapp.Fleet.restore(fleet.save(), graph=plant(), clock=lambda now=reading: now)
        restored.plan()
        assert (restored.stats["missed_deadlines"], restored.stuck) == (missed, set())


@pytest.mark.parametrize(
    "change",
    [
        lambda floor: floor.remove_edge("n5", "n6"),
        lambda floor: floor.add_node("n16"),
        lambda floor: floor.edges["n5", "n6"].update(length=2.5),
        lambda floor: floor.nodes["n5"].update(is_passthrough_point=True),
        lambda floor: floor.nodes["n5"].update(mutex="door"),
        lambda floor: networkx.relabel_nodes(floor, {"n5": "n55"}, copy=False),
    ],
)
def test_a_save_for_another_floor_is_refused(change):
    change(floor := plant())
    with pytest.raises(hmapp.InputError, match="saved for another floor"):
        hmapp.Fleet.restore(json.loads(STORED.read_text()), graph=floor)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"format_version": 2}, {}, "needs a later hmapp"),
        ({"kind": "job"}, {}, r"not what Fleet\.save returns"),
        ({"solver": None}, {}, "give that again"),
        ({"robot_numbers": [0, 1, 1, 2]}, {}, "damaged"),
        ({}, {"robot_width": 2}, "robot_width was None, and cannot change"),
    ],
)
def test_what_cannot_be_restored_says_why(change, options, message):
    with pytest.raises(hmapp.InputError, match=message):
        hmapp.Fleet.restore(json.loads(STORED.read_text()) | change, graph=plant(), **options)


def numbers_in(data, path=()):
    if isinstance(data, dict | list):
        for key, item in data.items() if isinstance(data, dict) else enumerate(data):
            yield from numbers_in(item, (*path, key))
    elif type(data) is int:
        yield path


@pytest.mark.parametrize("wrong", [0, 7, 10**6, -1, "x"])
def test_a_damaged_save_is_refused_or_is_safe(wrong):
    stored, refused = json.loads(STORED.read_text()), 0
    for *path, key in numbers_in(stored["state"]):
        saved = copy.deepcopy(stored)
        part = saved["state"]
        for step in path:
            part = part[step]
        part[key] = wrong
        try:
            fleet = hmapp.Fleet.restore(saved, graph=plant())
        except hmapp.InputError:
            refused += 1
            continue
        held = [{fleet.place_of(robot), *own} for robot, own in enumerate(fleet.plan()[:4])]
        assert len(set().union(*held)) == sum(map(len, held))
    assert refused
