"""Robots that a test drives, with books of their own that a Fleet's answers must agree with."""

import networkx
import numpy as np

import hmapp
from tests.builders import grid_of

QUICK = {"step_work": 300, "guidance": "none"}


def with_metres(floor, length=1):
    networkx.set_edge_attributes(floor, length, "length")
    return floor


def small_grid(drawing):
    """As the keyword for a Fleet, and as a graph of the cells."""
    free = grid_of(drawing).free
    cells = networkx.grid_2d_graph(*free.shape[::-1])
    return {"blocked": ~free}, cells.subgraph(c for c in cells if free[c[::-1]]).to_directed()


class Driver:
    def __init__(self, floor, starts, given=None, **options):
        self.fleet = hmapp.Fleet(**given or {"graph": floor}, starts=starts, **options)
        self.floor, self.places, self.cleared = floor, list(starts), [[] for _ in starts]
        self.closed, self.stopped = set(), set()
        self.pinned = [[] for _ in starts]  # each robot's tasks, as a number and the stops left

    def plan(self):
        answer, holders = self.fleet.plan(), {}
        for robot, (before, now) in enumerate(zip(self.cleared, answer, strict=True)):
            assert now[: len(before)] == before, "a clearance was withdrawn"
            if self.places[robot] is None:  # it was removed
                continue
            way = [self.places[robot], *now]
            assert networkx.is_path(self.floor, way)
            assert not self.closed & {*now[len(before) :]}
            for place in way:
                assert holders.setdefault(place, robot) == robot, "a place is held twice"
            if not before:
                self._note_stops(robot)
        self.cleared = answer

    def arrive(self, robot):
        if self.cleared[robot] and robot not in self.stopped:
            self.places[robot] = self.cleared[robot].pop(0)
            self.fleet.arrived(robot, self.places[robot])
            self._note_stops(robot)

    def _note_stops(self, robot):
        tasks = self.pinned[robot]
        while tasks and tasks[0][1][0] == self.places[robot]:
            tasks[0][1].pop(0)
            if not tasks[0][1]:
                assert tasks.pop(0)[0] in self.fleet.finished
        assert not tasks or tasks[0][0] not in self.fleet.finished

    def add(self, stops, robot=None):
        task = self.fleet.add_task(stops, robot)
        if robot is not None:
            self.pinned[robot].append((task, list(stops)))
        return task

    def add_robot(self, place):
        self.places.append(place)
        self.cleared.append([])
        self.pinned.append([])
        return self.fleet.add_robot(place)

    def toggle(self, place):
        (self.fleet.reopen if place in self.closed else self.fleet.close)(place)
        self.closed ^= {place}

    def step(self, steps=1):
        for _ in range(steps):
            self.plan()
            for robot in range(len(self.places)):
                self.arrive(robot)

    def can_bring(self, robot, goal):
        """Robots that have stopped keep all that they hold."""
        held = {p for r in self.stopped for p in [self.places[r], *self.cleared[r]]}
        places = [None if r in self.stopped else place for r, place in enumerate(self.places)]
        is_able = robot not in self.stopped
        return is_able and can_bring(self.floor, places, robot, goal, held | self.closed)


def can_bring(floor, places, robot, goal, barred=frozenset()):
    """By trying every single move."""
    waiting = [(places[robot], frozenset(places) - {places[robot], None})]
    known = {*waiting}
    for leader, crowd in waiting:
        if leader == goal:
            return True
        for tail in (leader, *crowd):
            for head in {*floor[tail]} - {leader} - crowd - barred:
                after = (head, crowd) if tail == leader else (leader, crowd - {tail} | {head})
                if after not in known:
                    known.add(after)
                    waiting.append(after)
    return False


def stir(driver, seed, events):
    """Tasks, plans, reports, stops and closures in any order. Returns the tasks for anybody."""
    random, places, robots = np.random.default_rng(seed), [*driver.floor], len(driver.places)
    pooled = {}
    for kind in random.choice(6, events, p=[0.3, 0.57, 0.04, 0.03, 0.03, 0.03]).tolist():
        robot = int(random.integers(robots))
        stops = [places[at] for at in random.integers(len(places), size=random.integers(1, 3))]
        if kind == 0:
            driver.plan()
        elif kind == 1:
            driver.arrive(robot)
        elif kind == 2:
            driver.add(stops, robot)
        elif kind == 3:
            pooled[driver.add(stops[:1])] = stops[0]
        elif kind == 4:
            driver.stopped ^= {robot} if len(driver.stopped) < 2 else {min(driver.stopped)}
        else:
            driver.toggle(stops[0] if len(driver.closed) < 2 else min(driver.closed))
    return pooled
