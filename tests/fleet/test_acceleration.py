import math

import networkx
import numpy as np
import pytest

import hmapp
from tests.shift_builders import floor_of, run_shift, shift_of

ROBOT = {"speed": 1.5, "acceleration": 0.5}


def finish(floor, *stops, **options):
    shift = shift_of(floor, "a", [(0, 0, *stops)], **ROBOT | options)
    return run_shift(shift).run.finishes[0]


@pytest.mark.parametrize("width", [0, 0.7, 2])
@pytest.mark.parametrize(("metres", "seconds"), [(30, 23), (4.5, 6), (2, 4)])
def test_a_lone_robot_takes_the_time_of_the_closed_form(metres, seconds, width):
    floor = floor_of({"a": (0, 0), "b": (0.3, 0), "c": (metres, 0)}, "abc")
    assert finish(floor, "c", width=width) == pytest.approx(seconds, abs=1e-3)


def test_it_halts_at_a_stop_without_a_dwell():
    floor = floor_of({"a": (0, 0), "b": (30, 0), "c": (60, 0)}, "abc")
    assert finish(floor, "b", "c", width=0.7) == pytest.approx(46, abs=1e-3)


@pytest.mark.parametrize(("degrees", "seconds"), [(10, 43), (45, 47), (90, 48)])
def test_it_halts_to_turn_but_steers_through_a_gentle_bend(degrees, seconds):
    angle = math.radians(degrees)
    points = {"a": (-30, 0), "b": (0, 0), "c": (30 * math.cos(angle), 30 * math.sin(angle))}
    assert finish(floor_of(points, "abc"), "c", turn_time=2) == pytest.approx(seconds, abs=1e-3)


def test_it_brakes_before_a_slow_edge():
    floor = floor_of({"a": (0, 0), "b": (30, 0), "c": (40, 0)}, "abc")
    floor.edges["b", "c"]["speed_limit"] = 0.5
    # From 1.5 to 0.5 takes 2 s and 2 m. From 0.5 to a halt takes 1 s and 0.25 m.
    seconds = 3 + (30 - 2.25 - 2) / 1.5 + 2 + 9.75 / 0.5 + 1
    assert finish(floor, "c", width=0.7) == pytest.approx(seconds, abs=1e-3)


def test_a_robot_brakes_for_one_that_loads_ahead_and_starts_from_rest():
    floor = floor_of({"a": (0, 0), "b": (20, 0), "c": (40, 0), "d": (60, 0)}, one_way="abcda")
    networkx.set_node_attributes(floor, {"d": (20, 20)}, "pos")
    orders = [(0, 60, "b", "d"), (0, 0, "c")]
    timeline = run_shift(
        shift_of(floor, "ba", orders, pinned=True, width=0.7, **ROBOT)
    ).run.timeline
    own = [*timeline.by_robot(2)][1]
    arrivals, departures = timeline.arrivals[own], timeline.departures[own]
    halt = np.nanargmax(departures - arrivals)
    # The metre before a halt and the one after it each take 2 s.
    assert arrivals[halt] - departures[halt - 1] == pytest.approx(2, abs=1e-3)
    assert arrivals[halt + 1] - departures[halt] >= 2 - 1e-3


@pytest.mark.parametrize(("acceleration", "metres"), [(None, 2), (0.5, 5), (0.1, 14)])
def test_a_fleet_clears_a_robot_far_enough_ahead_to_brake(acceleration, metres):
    floor = networkx.path_graph(30)
    networkx.set_edge_attributes(floor, 1, "length")
    fleet = hmapp.Fleet(
        graph=floor, starts=[0], speed=1.5, acceleration=acceleration, clock=lambda: 0.0
    )
    fleet.add_task([29])
    assert fleet.plan() == [[*range(1, metres + 1)]]
