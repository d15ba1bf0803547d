"""Small lifelong problems and runs."""

import itertools
import json

import networkx
import numpy as np

from hmapp.lifelong.options import Pace
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.tasks import DrawnTasks, ListedTasks
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.runtime import runner
from hmapp.runtime.context import Settings
from hmapp.simulation.steps import StepSimulation
from tests.builders import grid_of

YARD = "..... .@.@. ..... ..@.."  # 5 wide


def problem_of(drawing, starts, tasks, **rules):
    """Starts and stops are cell numbers."""
    grid = grid_of(drawing)
    starts = grid.places(np.array(starts))
    return LifelongInstance(map=grid, starts=starts, tasks=ListedTasks(tasks), **rules)


def simulate(instance, planner, assignment, pace, settings):
    return runner.run(StepSimulation(instance, planner, assignment, pace, settings))


def run(instance, planner, steps=30, assignment=None, step_work=2000, real_time=None, **settings):
    pace = Pace(steps=steps, step_work=step_work, real_time=real_time)
    outcome = simulate(instance, planner, assignment, pace, Settings(**settings))
    if outcome.error:
        raise outcome.error
    return outcome


def write_league_problem(folder, year):
    """Two agents in the yard. Returns the problem's file."""
    (folder / "maps").mkdir(exist_ok=True)
    rows = "\n".join(YARD.split())
    (folder / "maps/yard.map").write_text(f"type octile\nheight 4\nwidth 5\nmap\n{rows}\n")
    (folder / "yard.agents").write_text("# starts\n3\n0\n10\n19\n")
    tasks = "4\n2\n12\n4\n15\n" if year == 2023 else "4\n1,2\n11,12,7\n4,14\n15,0\n"
    (folder / "yard.tasks").write_text(tasks)
    rules = {"numTasksReveal": 1.5, "version": "2024 LoRR"}
    if year == 2023:
        rules = {"numTasksReveal": 1, "taskAssignmentStrategy": "roundrobin"}
    if year == 2026:
        delays = {"minDelay": 2, "maxDelay": 9, "pDelay": 0.03, "seed": 0}
        delays |= {"eventModel": "bernoulli", "durationModel": "uniform"}
        rules |= {"version": "2026 LoRR", "agentCounter": 3, "delayConfig": delays}
    files = {"mapFile": "maps/yard.map", "agentFile": "yard.agents", "taskFile": "yard.tasks"}
    (folder / "problem.json").write_text(json.dumps(files | {"teamSize": 2} | rules))
    return folder / "problem.json"


def small_floor(seed):
    """A strongly connected graph, often one-way in parts; the agents' places, and a goal."""
    random = np.random.default_rng(seed)
    size = int(random.integers(3, 9))
    floor = networkx.random_labeled_tree(size, seed=seed).to_directed()
    floor.add_edges_from(
        (a, b) for a, b in random.integers(size, size=(seed % 3, 2)).tolist() if a != b
    )
    for edge in random.permutation([*floor.edges])[: seed % 2 * size].tolist():
        floor.remove_edge(*edge)
        if not networkx.is_strongly_connected(floor):
            floor.add_edge(*edge)
    places = random.permutation(size)[: random.integers(2, size + 1)].tolist()
    return floor, places, int(random.choice([v for v in floor if v != places[0]]))


def can_be_brought(floor, places, goal):
    """The first agent to the goal, by trying every joint step."""
    waiting = [(places[0], *sorted(places[1:]))]
    known = {*waiting}
    while waiting:
        now = waiting.pop()
        if now[0] == goal:
            return True
        for then in itertools.product(*([place, *floor[place]] for place in now)):
            moves = {(a, b) for a, b in zip(now, then, strict=True) if a != b}
            is_safe = len({*then}) == len(then) and not any((b, a) in moves for a, b in moves)
            if is_safe and (state := (then[0], *sorted(then[1:]))) not in known:
                known.add(state)
                waiting.append(state)
    return False


def drawn(map, share, seed=0, stops=1, pooled=False, **rules):
    areas = mutually_reachable(map)
    room = np.flatnonzero(areas == np.bincount(areas[map.free]).argmax())
    agents = max(int(share * len(room)), 1)
    return LifelongInstance(
        map=map,
        starts=random_instance(map, agents, seed).starts,
        tasks=DrawnTasks(map, room, agents, stops, seed),
        pool=pooled * (agents + seed % 3 - 1 or 1),
        **rules,
    )
