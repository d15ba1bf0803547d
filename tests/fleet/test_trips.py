"""One-shot problems with a speed: their plans, bound, judge and execution."""

import heapq
import itertools
import math

import networkx as nx
import numpy as np
import pytest

import hmapp
from hmapp.fleet.one_shot import priorities, timetable

pytestmark = pytest.mark.filterwarnings("ignore:.*(coordinates are taken|cells a size)")

ALCOVE = [[0, 0, 0, 0, 0, 0], [1, 1, 1, 0, 1, 1]]


def floor(points, edges, kind=nx.Graph):
    graph = kind([tuple(edge) for edge in edges])
    nx.set_node_attributes(graph, points, "pos")
    return graph


def roadmap(seed, robots, places=25):
    """A connected roadmap whose edges cross, and whose places are clear of each other."""
    random = np.random.default_rng(seed)
    side = math.isqrt(places)
    points = 2.5 * np.indices((side, side)).reshape(2, -1).T + random.uniform(0, 1.2, (places, 2))
    graph = nx.random_geometric_graph(places, 4, pos=dict(enumerate(map(tuple, points))))
    starts, goals = (random.permutation(places)[:robots].tolist() for _ in range(2))
    return hmapp.Instance(graph=graph, starts=starts, goals=goals)


def quickest(graph, start, goal, speed, turn_time):
    """Dijkstra's search over pairs of a place and the one before."""
    point = {place: complex(*pos) for place, pos in graph.nodes(data="pos")}
    queue, done = [(0.0, start, start)], set()
    while True:
        time, here, before = heapq.heappop(queue)
        if here == goal:
            return time
        if (here, before) not in done:
            done.add((here, before))
            for there in graph[here]:
                way, came = point[there] - point[here], point[here] - point[before]
                turn = abs(np.angle(way / came)) / (math.pi / 2) * turn_time if came else 0
                heapq.heappush(queue, (time + turn + abs(way) / speed, there, here))


def least_distance(result):
    """The least distance between two robots' centres, by sampling the plan."""
    graph = result._trips.map
    point = dict(zip(graph.labels, graph.coordinates @ [1, 1j], strict=True))
    moments = np.arange(0, result.makespan + 0.1, 0.02)
    tracks = []
    for path, times in zip(result.paths, result.times, strict=True):
        points = np.repeat([point[place] for place in path], 2)
        tracks.append(np.interp(moments, times.ravel()[:-1], points[:-1]))
    return min(abs(one - other).min() for one, other in itertools.combinations(tracks, 2))


def test_a_lone_robot_takes_its_quickest_time_with_its_turn():
    graph = floor({"a": (0, 0), "b": (3, 0), "c": (3, 6)}, ["ab", "bc"])
    instance = hmapp.Instance(graph=graph, starts=["a"], goals=["c"])
    result = hmapp.solve(instance, speed=1.5, turn_time=2)
    assert result.solver == "hmapp_plus"
    assert result.soc == result.soc_lower_bound == pytest.approx(2 + 2 + 4, abs=1e-4)
    at_b = result.paths[0].tolist().index("b")
    assert result.times[0][at_b] == pytest.approx([2, 4], abs=1e-4)
    braking = hmapp.solve(instance, speed=1.5, turn_time=2, acceleration=1)
    assert braking.soc == pytest.approx(8 + 2 * 1.5, abs=1e-4)
    assert 8 < braking.soc_lower_bound < braking.soc


@pytest.mark.parametrize("seed", range(6))
def test_robots_keep_apart_and_the_bound_is_their_quickest_times(seed):
    instance = roadmap(seed, robots=6)
    turn_time = seed % 2
    result = hmapp.solve(instance, speed=1.3, turn_time=turn_time, delays="random", rate=0.1)
    alone = [quickest(instance.graph, *task, 1.3, turn_time) for task in instance.tasks]
    assert result.soc_lower_bound == pytest.approx(sum(alone), abs=1e-3)
    assert (result.costs > np.array(alone) - 1e-3).all()
    assert (result.executed.costs >= result.costs).all()
    assert result.executed_soc > result.soc
    assert min(least_distance(result), least_distance(result.executed)) > 0.699


@pytest.mark.parametrize("acceleration", [None, 0.5])
def test_robots_that_are_never_late_keep_to_the_plan(acceleration):
    options = {"speed": 1.5, "turn_time": 1, "acceleration": acceleration}
    result = hmapp.solve(roadmap(0, robots=6), **options, delays="random", rate=0)
    assert result.executed.costs == pytest.approx(result.costs, abs=1e-3)


@pytest.mark.parametrize(
    ("starts", "goals"),
    [
        ([(0, 0), (5, 0)], [(5, 0), (0, 0)]),  # neither order of priorities serves without a pause
        ([(0, 0), (2, 0)], [(5, 0), (2, 0)]),  # one has to leave its goal, and come back
        ([(0, 0), (1, 0)], [(1, 0), (0, 0)]),  # both have to go far out of their way
    ],
)
def test_robots_get_past_each_other_at_an_alcove(starts, goals):
    result = hmapp.solve(hmapp.Instance(blocked=ALCOVE, starts=starts, goals=goals), speed=1)
    assert result.solved
    assert any((path == (3, 1)).all(axis=1).any() for path in result.paths)
    assert result.soc > result.soc_lower_bound == result.proven_lower_bound


def test_it_gives_up_where_robots_cannot_pass(monkeypatch):
    monkeypatch.setattr(priorities, "_PATIENCE", 10)
    swap = hmapp.Instance(blocked=[[0, 0, 0]], starts=[(0, 0), (2, 0)], goals=[(2, 0), (0, 0)])
    result = hmapp.solve(swap, speed=1)
    assert (result.status, result.soc, result.soc_lower_bound) == ("failed", None, 4)
    walled = hmapp.Instance(blocked=[[0, 1, 0]], starts=[(0, 0)], goals=[(2, 0)])
    assert hmapp.solve(walled, speed=1).status == "unsolvable"


def test_a_robot_waits_before_its_goal_on_a_one_way_road_with_no_way_back():
    points = {"a": (0, 0), "b": (6, 0), "c": (8, 0), "s": (6, 2)}
    graph = floor(points, ["ab", "bc", "sb"], nx.DiGraph)
    instance = hmapp.Instance(graph=graph, starts=["s", "a"], goals=["b", "c"])
    result = hmapp.solve(instance, speed=1, delays="random", rate=0.2)
    assert result.costs.tolist() == [8, 8]
    assert result.executed.solved


def test_an_empty_robot_keeps_off_the_edges_for_loaded_ones():
    graph = floor({"a": (0, 0), "b": (4, 0), "c": (0, 3)}, ["ab", "ac", "cb"])
    graph.edges["a", "b"]["only_loaded"] = True
    ends = {"starts": ["a"], "goals": ["b"]}
    assert hmapp.solve(hmapp.Instance(graph=graph, **ends), speed=1).soc == pytest.approx(8)
    graph.edges["c", "b"]["only_loaded"] = True
    assert hmapp.solve(hmapp.Instance(graph=graph, **ends), speed=1).status == "unsolvable"


def test_refinement_never_makes_a_plan_worse():
    instance = roadmap(3, robots=14)
    result = hmapp.solve(instance, speed=1, refine=0.1)
    assert result.soc <= result.stats["unrefined_soc"] == hmapp.solve(instance, speed=1).soc


def test_tidying_the_timetable_changes_no_plan(monkeypatch):
    instance = roadmap(1, robots=10)
    usual = hmapp.solve(instance, speed=1)
    monkeypatch.setattr(timetable, "_LEAST_TIDIED", 0)
    assert hmapp.solve(instance, speed=1).costs.tolist() == usual.costs.tolist()


def test_searches_that_hurry_give_valid_plans(monkeypatch):
    instance = roadmap(2, robots=12)
    usual = hmapp.solve(instance, speed=1)
    from_the_start = [(0, timetable.Suboptimality(weight=4, slack=10))]
    monkeypatch.setattr(priorities, "_SUBOPTIMALITY_FROM", from_the_start)
    hurried = hmapp.solve(instance, speed=1)
    assert hurried.solved
    assert hurried.stats["expanded_states"] != usual.stats["expanded_states"]


def test_the_judge_refuses_what_other_robots_could_not_do(tmp_path):
    graph = floor({"a": (0, 0), "b": (4, 0), "c": (0, 0.8), "d": (4, 0.8)}, ["ab", "cd"])
    instance = hmapp.Instance(graph=graph, starts=["a", "d"], goals=["b", "c"])
    hmapp.solve(instance, speed=1, robot_width=0.5).save_plan(path := tmp_path / "plan.csv")
    judged = hmapp.validate(instance, path, speed=1, robot_width=0.5)
    assert judged.soc == judged.soc_lower_bound == 8
    with pytest.raises(hmapp.InvalidPlanError, match="robot"):
        hmapp.validate(instance, path, speed=1, robot_width=0.85, robot_length=0.5)
    with pytest.raises(hmapp.InvalidPlanError, match="takes 1 s"):
        hmapp.validate(instance, path, speed=0.5, robot_width=0.5)
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    with pytest.raises(hmapp.InvalidPlanError, match=r"robot 1 ends on .*, not on 'c'"):
        hmapp.validate(instance, path, speed=1, robot_width=0.5)


@pytest.mark.parametrize(
    ("made_with", "options", "fault"),
    [
        ({}, {"solver": "ecbs"}, "only solver=hmapp_plus"),
        ({"at_goal": "leave"}, {}, "at_goal=leave"),
        ({}, {"robot_width": 1.5}, "robots 0 and 1 have their goals on"),
        ({}, {"delays": "random", "rate": 1}, "always late"),
        ({}, {"rate": 0.1}, "goes with delays"),
        ({}, {"speed": 0}, "speed"),
    ],
)
def test_what_cannot_be_honoured_is_refused(made_with, options, fault):
    ends = {"starts": [(0, 0), (5, 0)], "goals": [(2, 0), (3, 0)]}
    instance = hmapp.Instance(blocked=ALCOVE, **ends, **made_with)
    with pytest.raises(hmapp.InputError, match=fault):
        hmapp.solve(instance, **({"speed": 1} | options))
