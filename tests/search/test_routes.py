"""The safe-interval search in seconds, against a search that tries every second.

All times here are whole seconds, and all edges run along the axes, so that nothing is rounded.
"""

import cmath
import itertools
import random
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from hmapp.jit.arrays import NONE
from hmapp.search.adjacency import adjacency_of_edges, tails_of
from hmapp.search.routes.holds import add_hold, clear_holds, new_holds
from hmapp.search.routes.rerouting import Found, reroute
from hmapp.search.routes.resources import Resources
from hmapp.search.routes.sipp import MAY_ASK, new_route_search
from hmapp.search.routes.travel import SECOND, Roads

HORIZON = 70  # seconds; the others have long come to rest by then


class State(NamedTuple):
    """A robot that stands on a vertex, and is free to leave."""

    time: int
    vertex: int
    behind: int = NONE
    has_stopped: bool = False


@dataclass
class Floor:
    points: list[tuple[int, int]]
    seconds: dict[tuple[int, int], int]  # of each edge
    may_rest: set[int]
    quarter_turn: int = 0
    closed: set[int] = field(default_factory=set)
    # Each other robot's route: its vertices, with the times at which it sets out and arrives.
    others: list[list[tuple[int, int, int]]] = field(default_factory=list)
    # What they keep robots off, each with a second: a vertex, an edge, or (vertex,) for a turn.
    held: set[tuple] = field(default_factory=set)
    excluded: set[tuple] = field(default_factory=set)  # pairs of those, in both orders

    def keep_off(self, resource, since, until):
        kept = {other for one, other in self.excluded if one == resource}
        kept |= {resource} if isinstance(resource, int) else set()
        self.held |= set(itertools.product(kept, range(since, until)))

    def needs(self, behind, here, head):
        return [(here, head), *[(here,)] * (self.quarters(behind, here, head) > 0)]

    def is_free(self, vertex, since, until):
        return all((vertex, second) not in self.held for second in range(since, until))

    def add_other(self, route):
        self.others.append(route)
        ends = [arrives for _, _, arrives in route[1:]] + [2 * HORIZON]
        for (vertex, begins, _), end in zip(route, ends, strict=True):
            self.keep_off(vertex, begins, end)
        vertices = [NONE, *(vertex for vertex, _, _ in route)]
        for at, (_, begins, arrives) in enumerate(route[1:]):
            for resource in self.needs(*vertices[at : at + 3]):
                self.keep_off(resource, begins, arrives)

    def quarters(self, behind, here, ahead):
        if behind == NONE:
            return 0
        a, b, c = (complex(*self.points[vertex]) for vertex in (behind, here, ahead))
        return round(abs(cmath.phase((c - b) / (b - a))) / (cmath.pi / 2))

    def move(self, state, head, stop=NONE, dwell=0):
        """The state after setting out for `head` at once, or None if that is not allowed."""
        time, here, behind, has_stopped = state
        if (here, head) not in self.seconds or head in self.closed:
            return None
        turning = self.quarter_turn * self.quarters(behind, here, head)
        arrives = time + turning + self.seconds[here, head]
        free = arrives + dwell * (head == stop and not has_stopped)
        can_move = all(self.is_free(each, time, arrives) for each in self.needs(behind, here, head))
        if can_move and self.is_free(here, time, arrives) and self.is_free(head, time, free):
            return State(free, head, here, has_stopped or head == stop)
        return None

    def next_states(self, state, stop, dwell):
        heads = [head for tail, head in self.seconds if tail == state.vertex]
        found = [self.move(state, head, stop, dwell) for head in heads]
        if self.is_free(state.vertex, state.time, state.time + 1):
            found.append(state._replace(time=state.time + 1))
        return [after for after in found if after and after.time < HORIZON]

    def can_rest(self, state):
        stays_free = self.is_free(state.vertex, state.time, 2 * HORIZON)
        return state.has_stopped and state.vertex in self.may_rest and stays_free


def earliest_rest(floor, start):
    """The first time at which a robot that needs no stop can come to rest, or None."""
    states = {start}
    while states:
        states.remove(state := min(states))
        if floor.can_rest(state):
            return state.time
        states.update(floor.next_states(state, NONE, 0))
    return None


def earliest_stop(floor, start, stop, dwell):
    """The first time at which it can end its stop, and still come to rest later; or None."""
    states = {(start, 0)}  # each with the time at which it ended its stop
    best = {}
    while states:
        states.remove(item := min(states))
        state, stopped_at = item
        if state not in best:  # a later item of this state has stopped later
            best[state] = stopped_at
            for after in floor.next_states(state, stop, dwell):
                states.add((after, stopped_at if state.has_stopped else after.time))
    return min((time for state, time in best.items() if floor.can_rest(state)), default=None)


def random_case(seed):
    """A floor, the robot's state on it, its stop, and its dwell there."""
    rng = random.Random(seed)
    points = rng.sample(list(itertools.product(range(3), range(3))), rng.randint(5, 8))
    vertices = range(len(points))
    seconds = {
        (tail, head): rng.randint(1, 3)
        for tail, head in itertools.permutations(vertices, 2)
        if (points[tail][0] == points[head][0] or points[tail][1] == points[head][1])
        and rng.random() < 0.7
    }
    may_rest = {vertex for vertex in vertices if rng.random() < 0.7}
    floor = Floor(points, seconds, may_rest, quarter_turn=rng.choice([0, 1, 2]))
    here, *starts = rng.sample(vertices, rng.randint(2, 3))
    behind = rng.choice([NONE, *(tail for tail, head in seconds if head == here)])
    stop = rng.choice([NONE, *vertices, *vertices])
    start = State(rng.randint(0, 2), here, behind, has_stopped=stop == NONE)

    resources = [*vertices, *seconds, *((vertex,) for vertex in vertices)]
    for _ in range(rng.choice([0, 5, 25])):
        one, other = rng.sample(resources, 2)
        floor.excluded |= {(one, other), (other, one)}

    floor.keep_off(here, 0, start.time + 1)
    for other_start in starts:
        if route := random_route(floor, other_start, rng):
            floor.add_other(route)
    routes, floor.others, floor.held = floor.others, [], set()
    for route in routes:  # without what was kept clear for the robot itself
        floor.add_other(route)
    floor.closed = {vertex for vertex in vertices if rng.random() < 0.1}
    return floor, start, stop, rng.choice([0, 0, 1, 4])


def random_route(floor, vertex, rng):
    """A walk that fits between the routes so far, or nothing if it cannot rest at its end."""
    state, route = State(0, vertex), [(vertex, 0, 0)]
    until = rng.randint(0, 25) if floor.is_free(vertex, 0, 1) else 0
    while state.time < until and (choices := floor.next_states(state, NONE, 0)):
        before, state = state, rng.choice(choices)
        if state.vertex != before.vertex:
            route.append((state.vertex, before.time, state.time))
    since = state.time if len(route) > 1 else 0
    return route if floor.is_free(state.vertex, since, 2 * HORIZON) else []


def open_search(floor, start, stop, dwell):
    """The product's search for robot 0, whose only hold is number 0."""
    count = len(floor.points)
    moves = adjacency_of_edges(count, np.array([*floor.seconds], np.int32).reshape(-1, 2))
    slots = list(zip(tails_of(moves).tolist(), moves.heads.tolist(), strict=True))
    entrances = [sum(h == head and t < tail for t, h in floor.seconds) for tail, head in slots]
    numbers = {resource: at for at, resource in enumerate([*range(count), *slots])}
    numbers |= {(vertex,): count + len(slots) + vertex for vertex in range(count)}
    pairs = np.array(sorted((numbers[a], numbers[b]) for a, b in floor.excluded), np.int32)
    ones, others = pairs.reshape(-1, 2).T.copy()
    points = np.array(floor.points) @ [1, 1j]
    angles = np.angle(points[moves.heads] - points[tails_of(moves)])
    resources = Resources(
        moves=moves,
        heading_bits=0,
        vertices=count,
        tails=tails_of(moves),
        leaving=angles,
        arriving=angles,
        passthrough=np.zeros(count, np.uint8),
        is_clear=np.ones(count, np.uint8),
        first=ones.searchsorted(range(2 * count + len(slots) + 1)).astype(np.int32),
        excluded=others,
        widest=len(others),
    )
    roads = Roads(
        resources=resources,
        times=np.array([SECOND * floor.seconds.get(slot, 1) for slot in slots]),
        lengths=np.ones(len(slots)),
        entrances=np.array(entrances, np.int32),
        barred=np.zeros(len(slots), np.uint8),
        quarter_turn=SECOND * floor.quarter_turn,
        halting=0,
    )
    holds = new_holds(resources, 1 + len(floor.others))
    clear_holds(holds)
    for robot, route in enumerate([[(start.vertex, 0, start.time)], *floor.others]):
        behind = NONE if robot else start.behind
        for vertex, begins, arrives in route:
            entry = slots.index((behind, vertex)) if (behind, vertex) in slots else NONE
            add_hold(holds, robot, vertex, entry, SECOND * begins, SECOND * arrives)
            behind = vertex
    search = new_route_search(holds, roads, np.zeros(len(slots), np.uint8), meeting_cost=SECOND)
    search.getaways.is_needless = True  # the reference lets robots rest anywhere
    search.stop, search.dwell = stop, SECOND * dwell
    search.shut[:] = np.isin(search.roads.resources.moves.heads, [*floor.closed])
    search.may_rest[:] = [vertex in floor.may_rest for vertex in range(count)]
    for _ in range(count):  # Bellman and Ford's algorithm, cut off above any true time
        for vertex in set(range(count)) - {stop}:
            ways = [
                SECOND * s + search.to_stop[h] for (t, h), s in floor.seconds.items() if t == vertex
            ]
            search.to_stop[vertex] = min(ways, default=SECOND * HORIZON)
    return search


def follow_route(floor, search, start, stop, dwell):
    """The states that robot 0's holds lead through. Each wait and each move must be allowed."""
    states, hold = [start], search.holds.rows[0]
    while hold.next != NONE:
        hold = search.holds.rows[hold.next]
        here, sets_out = states[-1], hold.begins // SECOND
        assert here.time <= sets_out
        assert floor.is_free(here.vertex, here.time, sets_out)
        states.append(floor.move(here._replace(time=sets_out), hold.vertex, stop, dwell))
        assert states[-1].time * SECOND == hold.free
    assert floor.can_rest(states[-1])
    return states


@settings(max_examples=200)
@given(st.integers(0, 10**6))
def test_a_route_makes_its_stop_as_early_as_any_and_then_rests_as_early_as_it_can(seed):
    floor, start, stop, dwell = case = random_case(seed)
    best = earliest_rest(floor, start) if stop == NONE else earliest_stop(*case)
    search = open_search(*case)
    assert reroute(Found(search=search), 0) == (best is not None)
    if best is None:
        return
    states = follow_route(floor, search, start, stop, dwell)
    stopped = next(state for state in states if state.has_stopped)
    assert stop == NONE or stopped.time == best
    assert states[-1].time == earliest_rest(floor, stopped)
    if stop != NONE:  # no route is quicker, so this one stays
        assert not reroute(Found(search=search), 0)
        assert follow_route(floor, search, start, stop, dwell) == states


WEST, MIDDLE, EAST, NORTH, SOUTH = range(5)


def crossing(*others, quarter_turn=0):
    """Four arms round a middle. Each edge takes 2 seconds."""
    arms = [(MIDDLE, arm) for arm in (WEST, EAST, NORTH, SOUTH)]
    seconds = dict.fromkeys([*arms, *(edge[::-1] for edge in arms)], 2)
    floor = Floor([(0, 1), (1, 1), (2, 1), (1, 0), (1, 2)], seconds, {*range(5)}, quarter_turn)
    for route in others:
        floor.add_other(route)
    return floor


def route_of(floor, start, stop):
    """Each vertex of the route that is found, with the time of arrival."""
    search = open_search(floor, start, stop, dwell=0)
    assert reroute(Found(search=search), 0)
    return [(state.vertex, state.time) for state in follow_route(floor, search, start, stop, 0)]


def test_a_robot_waits_for_a_gap_that_is_long_enough():
    floor = crossing([(NORTH, 0, 0), (MIDDLE, 1, 3), (SOUTH, 3, 5)])
    assert route_of(floor, State(0, WEST), EAST) == [(WEST, 0), (MIDDLE, 7), (EAST, 9)]


def test_a_robot_makes_its_stop_before_another_passes_and_then_comes_back_to_rest():
    floor = crossing([(NORTH, 0, 0), (MIDDLE, 10, 12), (SOUTH, 12, 14)])
    floor.may_rest = {MIDDLE}
    route = route_of(floor, State(0, WEST), MIDDLE)
    assert (route[1], route[-1]) == ((MIDDLE, 2), (MIDDLE, 16))


def test_a_robot_may_come_back_to_its_start_to_face_the_right_way():
    floor = crossing(quarter_turn=1)
    floor.points.append((2, 2))  # where the other goes, and so leaves the stop at time 20
    floor.add_other([(EAST, 0, 0), (5, 18, 20)])
    route = route_of(floor, State(0, MIDDLE, behind=EAST), EAST)
    assert [vertex for vertex, _ in route] == [MIDDLE, WEST, MIDDLE, EAST]
    assert route[-1] == (EAST, 22)


def test_a_robot_that_rests_in_the_way_is_named_and_the_old_route_stays():
    search = open_search(crossing([(MIDDLE, 0, 0)]), State(0, WEST), EAST, dwell=0)
    assert not reroute(found := Found(search=search), 0)
    assert not found.blocker_count
    search.movable[1] = MAY_ASK
    assert not reroute(found, 0)
    assert (found.blocker_count, found.blockers[0], search.holds.lasts[0]) == (1, 1, 0)
