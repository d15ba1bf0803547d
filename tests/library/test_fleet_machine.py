"""All calls of a Fleet in any order, against books that the test keeps by itself."""

import itertools
import json

import networkx
import numpy as np
import pytest
import shapely
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import hmapp
from tests.shift_builders import tangle

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ANY = st.integers(0, 10**6)
WIDTH = 0.7
KINDS = {
    "windows": {"guidance": "none"},
    "pibt": {"solver": "pibt"},
    "rhcr": {"solver": "rhcr"},
    "routes": {"speed": 1, "guidance": "none"},
    "braking": {"speed": 1.5, "acceleration": 0.5, "turn_time": 1},
    "rules": {"speed": 1},
}


def floor_for(kind, seed):
    if kind in ("routes", "braking"):
        floor = tangle(seed, vertices=16, one_way=0.2)
    else:
        floor = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(4, 4))
        floor.add_edges_from([(0, 16), (16, 17), (15, 18)])
    if kind == "rules":
        networkx.set_edge_attributes(floor, 2, "length")
        floor.nodes[5]["is_passthrough_point"] = True
        networkx.set_node_attributes(floor, {10: "door", 11: "door"}, "mutex")
    networkx.set_node_attributes(floor, {0: True, 15: True}, "is_charger")
    return floor


def pick(choices, lot):
    return sorted(choices)[lot % len(choices)]


class Machine(RuleBasedStateMachine):
    @initialize(kind=st.sampled_from(sorted(KINDS)), seed=ANY)
    def make(self, kind, seed):
        self.kind, self.floor, self.now = kind, floor_for(kind, seed), 0.0
        self.given = {"graph": self.floor, "on_stop": self.note_stop}
        if "speed" in KINDS[kind] and seed % 2:
            self.given["clock"] = lambda: self.now
        self.fleet = hmapp.Fleet(starts=[], step_work=300, **self.given, **KINDS[kind])
        self.spots = [v for v, own in self.floor.nodes.items() if "is_passthrough_point" not in own]
        self.held = {}  # by robot: its place, and then its clearance
        self.count, self.paused, self.closed = 0, set(), set()
        self.left = {}  # by task: the stops that have yet to be told, each with its dwell
        self.carriers, self.loading, self.ended = {}, {}, {}
        for lot in np.random.default_rng(seed).integers(10**6, size=3).tolist():
            self.add_robot(lot)

    def note_stop(self, robot, task, place):
        assert task not in self.ended
        assert self.carriers.setdefault(task, robot) == robot, "two robots do one task"
        due, dwell = self.left[task].pop(0)
        assert place == due
        if dwell:
            self.loading[robot].append(task)

    # Driving.

    @rule()
    def plan(self):
        self.now += 1
        answer = self.fleet.plan()
        assert len(answer) == self.count
        for robot, cleared in enumerate(answer):
            if robot not in self.held:
                assert cleared == []
                continue
            before, now = self.held[robot], [self.held[robot][0], *cleared]
            assert now[: len(before)] == before, "a clearance was taken back"
            assert networkx.is_path(self.floor, [*now, *self.fleet.horizon(robot)])
            for edge in itertools.pairwise(now[len(before) - 1 :]):
                assert not {edge[1], frozenset(edge)} & self.closed
                assert robot not in self.paused
                assert not self.loading[robot]
            assert now[-1] in self.spots
            self.held[robot] = now

    @precondition(lambda self: self.held)
    @rule(robot=ANY, place=ANY)
    def report(self, robot, place):
        """The report may be a repeated one, or skip ahead."""
        robot = pick(self.held, robot)
        self.arrive(robot, self.held[robot][place % len(self.held[robot])])

    def arrive(self, robot, place):
        del self.held[robot][: self.held[robot].index(place)]
        self.fleet.arrived(robot, place)

    @precondition(lambda self: self.held)
    @rule(robot=ANY, place=ANY)
    def report_falsely(self, robot, place):
        robot, before = pick(self.held, robot), self.fleet.save()
        with pytest.raises(hmapp.InputError, match="cannot have arrived"):
            self.fleet.arrived(robot, pick({*self.floor} - {*self.held[robot]}, place))
        assert self.fleet.save() == before

    @rule(rounds=st.integers(1, 12))
    def drive(self, rounds):
        for _ in range(rounds):
            self.plan()
            self.nothing_is_held_twice()
            for robot, held in self.held.items():
                if self.loading[robot]:
                    self.end_stop(robot)
                elif held[1:]:
                    self.arrive(robot, held[1])

    def end_stop(self, robot):
        assert self.fleet.stop_of(robot).task == self.loading[robot].pop(0)
        self.fleet.stop_done(robot)

    @rule(rounds=st.sampled_from([3, 45]))
    def wait(self, rounds):
        for _ in range(rounds):
            self.plan()

    @precondition(lambda self: self.held)
    @rule(robot=ANY, level=st.sampled_from([0, 0.1, 0.3, 0.7, 1]))
    def report_battery(self, robot, level):
        self.fleet.report_battery(pick(self.held, robot), level)

    # Tasks.

    @rule(
        lots=st.lists(ANY, min_size=1, max_size=3),
        robot=st.none() | ANY,
        dwell=st.sampled_from([0, 2]),
        priority=st.integers(0, 2),
        deadline=st.none() | st.integers(0, 100),
    )
    def add_task(self, lots, robot, dwell, priority, deadline):
        stops = [pick(self.spots, lot) for lot in lots]
        robot = pick(self.held, robot) if robot is not None and self.held else None
        task = self.fleet.add_task(stops, robot, dwell=dwell, priority=priority, deadline=deadline)
        assert task == len(self.left)
        self.left[task] = [(stop, dwell) for stop in stops]

    @precondition(lambda self: self.left)
    @rule(task=ANY)
    def cancel(self, task):
        if (task := pick(self.left, task)) in self.fleet.finished:
            with pytest.raises(hmapp.InputError, match="finished already"):
                self.fleet.cancel(task)
        else:
            self.fleet.cancel(task)
            assert task in self.fleet.cancelled

    @precondition(lambda self: self.fleet.stranded)
    @rule(task=ANY, place=ANY)
    def hand_over(self, task, place):
        task, place = pick(self.fleet.stranded, task), pick(self.spots, place)
        self.fleet.hand_over(task, place)
        saved = next(own for own in self.fleet.save()["state"]["tasks"] if own["number"] == task)
        places = sorted(self.floor, key=str)
        stops = [
            (places[at], dwell) for at, dwell in zip(saved["stops"], saved["dwells"], strict=True)
        ]
        assert stops[0][0] == place
        untold = [stop for stop, _ in self.left[task]]
        assert [stop for stop, _ in stops[len(stops) - len(untold) :]] == untold
        self.left[task] = stops
        del self.carriers[task]

    # Robots and the floor.

    @precondition(lambda self: len(self.held) < 5)
    @rule(place=ANY)
    def add_robot(self, place):
        place, before = pick(self.spots, place), self.fleet.save()
        try:
            robot = self.fleet.add_robot(place)
        except hmapp.InputError:
            is_held = any(place in held for held in self.held.values())
            assert is_held or "speed" in KINDS[self.kind]
            assert self.fleet.save() == before
            return
        assert robot == self.count
        self.count += 1
        self.held[robot], self.loading[robot] = [place], []

    @precondition(lambda self: self.held)
    @rule(robot=ANY)
    def remove_robot(self, robot):
        robot = pick(self.held, robot)
        self.fleet.remove_robot(robot)
        del self.held[robot]
        self.paused.discard(robot)

    @precondition(lambda self: self.held)
    @rule(robot=ANY)
    def pause_or_resume(self, robot):
        robot = pick(self.held, robot)
        (self.fleet.resume if robot in self.paused else self.fleet.pause)(robot)
        self.paused ^= {robot}

    @rule(lot=ANY, is_edge=st.booleans())
    def close_or_reopen(self, lot, is_edge):
        self.toggle(frozenset(pick(self.floor.edges, lot)) if is_edge else pick(self.floor, lot))

    def toggle(self, what):
        call = self.fleet.reopen if what in self.closed else self.fleet.close
        call(*what) if isinstance(what, frozenset) else call(what)
        self.closed ^= {what}

    @rule()
    def restore(self):
        saved = self.fleet.save()
        assert json.loads(json.dumps(saved, allow_nan=False)) == saved
        self.fleet = hmapp.Fleet.restore(saved, **self.given)
        again = self.fleet.save()
        assert again["state"] | {"now": 0} == saved["state"] | {"now": 0}

    # What always holds.

    @invariant()
    def nothing_is_held_twice(self):
        for one, other in itertools.combinations(self.held.values(), 2):
            assert not {*one} & {*other}
            if self.kind == "rules":
                assert not ({10, 11} & {*one} and {10, 11} & {*other})
            elif "speed" in KINDS[self.kind]:
                assert self.track(one).distance(self.track(other)) >= WIDTH - 1e-3

    def track(self, held):
        return shapely.LineString([self.floor.nodes[place]["pos"] for place in held[:1] + held])

    @invariant()
    def each_task_is_accounted_for(self):
        fleet = self.fleet
        assert fleet.paused == self.paused
        for task, left in self.left.items():
            carrier = self.carriers.get(task)
            is_at_stop = task in self.loading.get(carrier, ())
            state = fleet.status(task).state
            assert self.ended.get(task, state) == state, "a task has ended twice"
            assert (task in fleet.finished, task in fleet.cancelled, task in fleet.stranded) == (
                state == "finished",
                state == "cancelled",
                state == "stranded",
            )
            if state == "finished":
                assert (left, is_at_stop) == ([], False)
            elif state != "cancelled":
                assert (carrier is None) == (state in ("waiting", "assigned"))
                assert (state == "stranded") == (carrier not in (None, *self.held))
                assert left or self.loading[carrier]
            if state in ("finished", "cancelled"):
                self.ended[task] = state
        for robot, held in self.held.items():
            assert fleet.place_of(robot) == held[0]
            wait = fleet.why_waiting(robot)
            assert (wait is None) == (len(held) > 1)
            assert wait is None or str(wait)

    def unexplained(self):
        statuses = (self.fleet.status(task) for task in self.left)
        return [s for s in statuses if s.state not in ("finished", "cancelled") and not s.reason]

    def teardown(self):
        """As things are, each task ends or says why not. Mended, with one robot, each ends."""
        if not hasattr(self, "ended"):
            return
        self.drive_until(lambda: not self.unexplained())
        for robot in self.held:
            self.fleet.resume(robot)
            self.fleet.report_battery(robot, 1)
        self.paused.clear()
        for what in [*self.closed]:
            self.toggle(what)
        while len(self.held) > 1:  # more may have been put where they shut each other in
            self.remove_robot(0)
        if not self.held:
            self.add_robot(0)
        while self.fleet.stranded:
            self.hand_over(0, 1)
        self.drive_until(lambda: len(self.fleet.finished | self.fleet.cancelled) == len(self.left))
        self.each_task_is_accounted_for()

    def drive_until(self, is_done):
        for _ in range(150):
            if is_done():
                return
            self.drive(10)
        waits = {robot: (held, self.fleet.why_waiting(robot)) for robot, held in self.held.items()}
        raise AssertionError(f"{[self.fleet.status(task) for task in self.left]} {waits}")


TestMachine = Machine.TestCase
TestMachine.settings = settings(max_examples=40, stateful_step_count=50)
