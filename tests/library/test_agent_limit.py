"""Too many agents are refused wherever they come in, before memory is taken for them."""

import itertools
import json
import tracemalloc
from pathlib import Path

import networkx
import numpy as np
import pytest

from hmapp import Fleet, InputError, Instance, LifelongPlanner, LimitError, load, validate
from hmapp.formats.instances import open_source
from hmapp.formats.text import split_lines
from hmapp.problem.limits import MOST_AGENTS

MANY = 20 * MOST_AGENTS  # few enough that a missing check fails its test, and harms nothing else
BLOCKED = np.zeros((1, 3), bool)
GRAPH = networkx.path_graph(3)
ONE = [(0, 0)]

LISTS = {
    "a range": lambda: range(MANY),
    "a range past 64 bits": lambda: range(10**30),
    "a view": lambda: np.broadcast_to([0, 0], (MANY, 2)),
    "a generator": lambda: itertools.repeat((0, 0), MANY),
}
DOORS = {
    "starts": lambda many: Instance(blocked=BLOCKED, starts=many, goals=ONE),
    "goals": lambda many: Instance(graph=GRAPH, starts=[0], goals=many),
    "names": lambda many: Instance(graph=GRAPH, starts=[0], goals=[1], names=many),
    "a fleet": lambda many: Fleet(graph=GRAPH, starts=many),
    "a step's places": lambda many: LifelongPlanner(blocked=BLOCKED).step(many, []),
    "a step's goals": lambda many: LifelongPlanner(blocked=BLOCKED).step(ONE, many),
    "a plan": lambda many: validate(Instance(blocked=BLOCKED, starts=ONE, goals=ONE), many),
}


@pytest.fixture(autouse=True)
def floor(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("floor.map").write_text("type octile\nheight 1\nwidth 3\nmap\n...\n")


@pytest.mark.parametrize("kind", LISTS)
@pytest.mark.parametrize("door", DOORS)
def test_a_long_list_is_not_copied(door, kind):
    LifelongPlanner(blocked=BLOCKED)  # what it loads at first is not to count
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="limit of 100,000"):
            DOORS[door](LISTS[kind]())
        assert tracemalloc.get_traced_memory()[1] < 4 * MANY
    finally:
        tracemalloc.stop()


def test_a_short_generator_is_taken():
    instance = Instance(blocked=BLOCKED, starts=iter(ONE), goals=iter([(2, 0)]), names=iter("a"))
    assert (instance.tasks, instance.names) == ((((0, 0), (2, 0)),), ("a",))


def test_ranges_of_x_and_y_are_not_filled_in():
    with pytest.raises(InputError, match="not begin with range"):
        Instance(blocked=BLOCKED, starts=[range(MANY), range(MANY)], goals=ONE)


def test_only_an_agents_next_stops_are_looked_at():
    stops = itertools.repeat((1, 0), MANY)
    assert LifelongPlanner(blocked=BLOCKED, solver="pibt").step(ONE, [stops]) == [(1, 0)]
    assert next(stops, None) == (1, 0)


def test_a_count_is_refused_before_the_map_is_looked_at():
    with pytest.raises(LimitError, match="10,000,000,000 agents"):
        load("missing.map", agents=10**10)
    with pytest.raises(LimitError, match="10,000,000,000 agents"):
        Instance.random(blocked="no array", agents=10**10)


@pytest.mark.parametrize("count", [MOST_AGENTS + 1, 10**10])
@pytest.mark.parametrize(
    "text",
    [
        "map_file=floor.map\nagents={}\nrandom_problem=1\n",
        "map_file=floor.map\nagents={}\n0,0,1,0\n",
        "1 3\n. . .\n{}\n0 0 0 1\n",
    ],
)
def test_a_count_that_a_file_states(text, count):
    Path("instance.txt").write_text(text.format(count))
    with pytest.raises(LimitError, match=f"{count:,} agents are past the limit"):
        load("instance.txt")


def test_a_team_size_is_refused_before_its_files_are_read():
    keys = {"mapFile": "none", "agentFile": "none", "taskFile": "none", "teamSize": 10**10}
    Path("problem.json").write_text(json.dumps(keys))
    with pytest.raises(LimitError, match="10,000,000,000 agents"):
        open_source(Path("problem.json")).instance()


def test_a_plans_file():
    Path("plan.txt").write_text("0:" + "(0,0)," * (MOST_AGENTS + 1))
    with pytest.raises(LimitError, match="line 1: 100,001 agents"):
        validate(load("floor.map", agents=1), "plan.txt")


def test_lines_that_do_not_fit_are_not_split(monkeypatch):
    monkeypatch.setattr("hmapp.problem.limits.free_memory", lambda: 10**8)
    with pytest.raises(LimitError, match="a file of 2,000,000 lines needs"):
        split_lines("A,B\n" * MANY)
