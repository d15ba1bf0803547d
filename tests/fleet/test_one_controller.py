"""The fleet that a user drives is the fleet that a run with `speed` has sized."""

import math

import networkx
import numpy as np
import pytest

import hmapp
from hmapp.lifelong.planners.pibt import LifelongPibt
from tests.shift_builders import run_shift, shift_of

PERIOD = 0.25  # seconds between two calls of plan(); every time of a run is a multiple


def plant(seed):
    """A small grid of aisles with a few missing, whose edges are 0.5 to 4 m long."""
    random = np.random.default_rng(seed)
    floor = networkx.grid_2d_graph(6, 5)
    floor.remove_edges_from([((x, 1), (x + 1, 1)) for x in range(0, 5, 2)])
    floor.add_edges_from(((x, 0), (x, -1)) for x in range(6))  # dead ends
    for edge in floor.edges:
        floor.edges[edge]["length"] = random.integers(1, 9) / 2
    networkx.set_node_attributes(floor, {node: node for node in floor}, "pos")
    for x in range(3):
        floor.nodes[x, -1]["is_parking_spot"] = True
    return floor


def drawn_orders(floor, seed):
    random, places = np.random.default_rng(seed), [*floor][-12:]
    releases = np.sort(random.integers(0, 600, 40)) * PERIOD
    return [
        (release, random.choice([0, 2, 7.5]), *(places[k] for k in random.integers(12, size=2)))
        for release in releases.tolist()
    ]


class Robots:
    """They know nothing but the public calls, and take just as long as the floor says."""

    def __init__(self, floor, starts, orders, turn_time, has_clock=True, **options):
        self.floor, self.orders, self.turn_time, self.now = floor, orders, turn_time, 0.0
        self.visits = [[[start, 0.0, None]] for start in starts]  # place, arrival, departure
        self.moves = {}  # by robot: its next place, and when it gets there
        self.dwell_ends = [[] for _ in starts]
        self.finishes = {}
        self.fleet = hmapp.Fleet(
            graph=floor,
            starts=starts,
            speed=1,
            turn_time=turn_time,
            clock=(lambda: self.now) if has_clock else None,
            on_stop=self.load,
            step_work=300,
            **options,
        )

    def load(self, robot, task, place):
        if dwell := self.orders[task][1]:
            self.dwell_ends[robot].append(max([self.now, *self.dwell_ends[robot]]) + dwell)

    def drive(self):
        waiting = [*self.orders]
        while len(self.finishes) < len(self.orders) and self.now < 3000:
            self.report()
            while waiting and waiting[0][0] <= self.now:
                _, dwell, *stops = waiting.pop(0)
                self.fleet.add_task(stops, dwell=dwell)
            for robot, cleared in enumerate(self.fleet.plan()):
                if cleared and robot not in self.moves:
                    self.set_out(robot, cleared[0])
            self.finishes = dict.fromkeys(self.fleet.finished, self.now) | self.finishes
            self.now += PERIOD
        return self

    def report(self):
        for robot, ends in enumerate(self.dwell_ends):
            if ends and ends[0] <= self.now:
                del ends[0]
                self.fleet.stop_done(robot)
            if robot in self.moves and self.moves[robot][1] <= self.now:
                place, _ = self.moves.pop(robot)
                self.visits[robot].append([place, self.now, None])
                self.fleet.arrived(robot, place)

    def set_out(self, robot, place):
        assert not self.dwell_ends[robot], "it is cleared while it loads"
        passed = [complex(*visit[0]) for visit in self.visits[robot][-2:]] + [complex(*place)]
        angle = abs(np.angle(np.divide(*np.diff(passed)))) if len(passed) == 3 else 0
        here = self.visits[robot][-1]
        here[2] = self.now + round(angle / (math.pi / 2)) * self.turn_time
        self.moves[robot] = place, here[2] + self.floor.edges[here[0], place]["length"]


@pytest.mark.parametrize(
    ("seed", "robots", "turn_time", "solver", "method"),
    [
        (0, 4, 0, "hmapp_plus", "routes"),
        (1, 6, 0.5, "hmapp_plus", "routes"),
        (2, 2, 1, "hmapp_plus", "routes"),  # orders pile up
        (3, 9, 0.5, "hmapp_plus", "routes"),
        (4, 9, 0.5, "hmapp_plus", "windows"),
        (5, 2, 0, "pibt", None),
    ],
)
def test_a_fleet_drives_the_timeline_of_the_run_with_speed(seed, robots, turn_time, solver, method):
    floor = plant(seed)
    if method == "windows":  # which only moves that are all alike get
        networkx.set_edge_attributes(floor, 1, "length")
    starts, orders = [*floor][: 2 * robots : 2], drawn_orders(floor, seed)
    shift = shift_of(floor, starts, orders, turn_time=turn_time)
    outcome = run_shift(shift, LifelongPibt() if solver == "pibt" else None)
    options = {"guidance": "none"} if solver == "hmapp_plus" else {}
    driven = Robots(floor, starts, orders, turn_time, solver=solver, **options).drive()

    assert (outcome.stats.get("method"), len(driven.finishes)) == (method, len(orders))
    timeline, nodes = outcome.run.timeline, [*floor]
    for own, rows in zip(driven.visits, timeline.by_robot(robots), strict=True):
        assert [nodes[index] for index in timeline.indices[rows]] == [place for place, *_ in own]
        assert timeline.arrivals[rows].tolist() == [arrival for _, arrival, _ in own]
        assert timeline.departures[rows][:-1].tolist() == [leaves for *_, leaves in own[:-1]]
    assert outcome.run.finishes.tolist() == [driven.finishes[task] for task in range(len(orders))]


def test_without_a_clock_lead_times_are_about_the_same():
    sized, driven = [], []
    for seed in range(4):
        floor = plant(seed)
        starts, orders = [*floor][:10:2], drawn_orders(floor, seed)
        releases = np.array([order[0] for order in orders])
        sized += [*run_shift(shift_of(floor, starts, orders)).run.finishes - releases]
        finishes = Robots(floor, starts, orders, 0, has_clock=False).drive().finishes
        driven += [finishes[task] - release for task, release in enumerate(releases)]
    assert np.mean(driven) == pytest.approx(np.mean(sized), rel=0.1)
