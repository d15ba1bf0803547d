import itertools
import math
import pickle
import sys
import threading
import time
from types import SimpleNamespace

import networkx
import numpy as np
import pytest

import hmapp
from examples.own_solver.prioritised import Prioritised
from hmapp.runtime.threads import SOLVER_THREAD
from tests.commands import ROOT, wait_for

ROW = hmapp.Instance(blocked=[[0, 0, 0], [1, 0, 1]], starts=[(0, 0)], goals=[(2, 0)])
RING = networkx.DiGraph(["ab", "bc", "ca", "cd"])


def path(waits=0):
    return [[(0, 0)] * (1 + waits) + [(1, 0), (2, 0)]]


def solve(find_paths, instance=ROW, **options):
    return hmapp.solve(instance, SimpleNamespace(find_paths=find_paths), **options)


def solver_threads():
    return {thread for thread in threading.enumerate() if thread.name == SOLVER_THREAD}


@pytest.mark.parametrize("at_goal", ["stay", "leave"])
@pytest.mark.parametrize("floor", ["grid", "graph"])
def test_the_example_solves_repeats_and_is_refined(floor, at_goal):
    given = {"blocked": hmapp.load(ROOT / "examples/floor.map").blocked}
    if floor == "graph":
        given = {"graph": networkx.hexagonal_lattice_graph(5, 5)}
    instance = hmapp.Instance.random(**given, agents=12, at_goal=at_goal)
    result = hmapp.solve(instance, Prioritised(), seed=3)
    assert (result.solver, result.solved) == ("Prioritised", True)
    refined = hmapp.solve(instance, Prioritised(), seed=3, refine=0.05)
    assert refined.soc <= refined.stats["unrefined_soc"] == result.soc
    assert pickle.loads(pickle.dumps(result)).stats["expanded_states"] >= result.soc


def test_places_neighbours_and_distances():
    assert (ROW.tasks, {*ROW.neighbours((1, 0))}) == ((((0, 0), (2, 0)),), {(0, 0), (2, 0), (1, 1)})
    distances = ROW.distances(ROW.goals[0])
    assert dict(distances) == {(0, 0): 2, (1, 0): 1, (2, 0): 0, (1, 1): 2}
    assert np.asarray(distances).tolist() == [[2, 1, 0], [math.inf, 2, math.inf]]
    assert (0, 1) not in distances
    with pytest.raises(hmapp.InputError, match=r"\(9,0\) is no free cell"):
        ROW.neighbours((9, 0))
    ring = hmapp.Instance(graph=RING, starts=["b"], goals=["a"])
    assert dict(ring.distances("a")) == {"a": 0, "b": 2, "c": 1, "d": math.inf}
    assert (ring.tasks, ring.neighbours("c")) == ((("b", "a"),), ("a", "d"))


@pytest.mark.parametrize("last", [None, path(5)])
def test_the_cheapest_offer_stands(last):
    def improve(instance, context):
        for waits in (3, 1, 2):
            context.offer(path(waits))
        return last

    assert solve(improve).soc == 3


def spin(instance, context):
    context.stats["rounds"] += 1
    while True:
        pass


def swallow(instance, context):
    context.stats["rounds"] += 1
    while True:
        try:  # noqa: SIM105
            context.check()
        except Exception:
            pass


@pytest.mark.parametrize("find_paths", [spin, swallow])
def test_one_that_never_returns_times_out_and_is_not_left_running(find_paths):
    before = solver_threads()
    result = solve(find_paths, time_limit=0.05)
    assert (result.status, result.stats) == ("timeout", {"rounds": 1})
    wait_for(lambda: solver_threads() <= before, seconds=60)


def test_a_high_level_planner_that_never_returns_times_out():
    planner = SimpleNamespace(plan=lambda *_: any(False for _ in itertools.count()))
    assert hmapp.solve(ROW, high_level=planner, time_limit=0.5).status == "timeout"


def test_an_offer_outlasts_the_time_limit_and_a_late_plan_does_not_count():
    assert solve(lambda i, c: c.offer(path()) or spin(i, c), time_limit=0.2).soc == 2
    assert solve(lambda *_: time.sleep(0.4) or path(), time_limit=0.01).status == "timeout"
    assert solve(lambda *_: None).status == "failed"
    walled = hmapp.Instance(blocked=[[0, 1, 0]], starts=[(0, 0)], goals=[(2, 0)])
    assert "unsolvable: walls" in solve(lambda *_: hmapp.solve(walled).paths).reason


@pytest.mark.parametrize(
    ("find_paths", "message"),
    [
        (lambda *_: [[(0, 0), (2, 0)]], "invalid plan: agent 0 jumps"),
        (lambda i, c: c.offer(path()) or [[(0, 0), (1, 0), (1, 1), (1, 0)]], "agent 0 ends on"),
        (lambda *_: [None], "path 0 is None"),
        (lambda *_: (path(), 2), "path 1 is 2"),
        (lambda *_: path() * 2, "does not list 1 agents"),
        (lambda *_: 7, "must list a path for each agent"),
        (lambda *_: 1 / 0, "crashed: ZeroDivisionError"),
        (lambda *_: sys.exit(3), "crashed: SystemExit"),
    ],
)
def test_a_fault_is_named(find_paths, message):
    with pytest.raises(hmapp.SolverError, match=message):
        solve(find_paths)


@pytest.mark.parametrize("solver", [Prioritised, spin, None])
def test_what_is_no_solver_is_refused(solver):
    with pytest.raises(hmapp.InputError, match="an object with a method find_paths"):
        hmapp.solve(ROW, solver)


def test_a_solve_within_a_solve_has_its_seed_and_no_more_than_its_time():
    seen = []

    def inner(instance, context):
        seen.append((context.random("a").random(), context.threads, context.time_left() <= 50))
        return hmapp.solve(instance, "cbs").paths

    def outer(instance, context):
        inner(instance, context)
        return solve(inner, time_limit=999).paths

    assert solve(outer, seed=5, threads=2, time_limit=50).soc == 2
    assert seen == [(seen[0][0], 2, True)] * 2
