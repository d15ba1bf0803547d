import itertools
from dataclasses import replace

import numpy as np
import pytest

from hmapp.lifelong.assignment import Matching
from hmapp.lifelong.options import Pace
from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus, admission, tuning
from hmapp.lifelong.planners.hmapp_plus.jam_tolls import JamTolls
from hmapp.lifelong.referee import Referee
from hmapp.problem.maps.generators import random_grid, warehouse_grid
from hmapp.problem.maps.graph_generators import lattice_graph
from hmapp.runtime.context import Context, Settings
from hmapp.search.windows import anchored_tables
from hmapp.search.windows.anchored_tables import AnchoredTables
from hmapp.search.windows.dijkstra import fill_costs_to, move_costs, new_dijkstra
from hmapp.search.windows.state_graph import state_graph
from tests.builders import grid_of
from tests.lifelong_builders import drawn, run, simulate

HALL = "." * 12
TWO_HALLS = grid_of(
    " ".join([f"{HALL}@{HALL}"] * 5 + [f"{HALL}.{HALL}"] * 2 + [f"{HALL}@{HALL}"] * 5)
)


@pytest.fixture
def all_fleets_are_large(monkeypatch):
    monkeypatch.setattr(tuning, "_TUNED", tuning.SearchParameters(large_fleet=0))
    monkeypatch.setattr(anchored_tables, "_LEAST_STATES", 0)


def tables_on(graph, agents, in_time=lambda: True):
    demand = np.append(np.ones(graph.vertices - 1), 0) / (graph.vertices - 1)
    tables = AnchoredTables(graph, agents, demand, Context())
    tables.use(move_costs(graph, [0]))
    tables.place_anchors(in_time)
    return tables


@pytest.mark.usefixtures("all_fleets_are_large")
def test_with_time_each_agent_has_its_true_costs_also_after_they_change():
    graph, random = state_graph(random_grid(90, 90, 0, 0), turning=True), np.random.default_rng(0)
    tables, whole = tables_on(graph, 6), np.empty(graph.size, np.uint16)
    for turn in range(20):
        if turn % 10 == 0:
            tables.use(costs := move_costs(graph, [0], 1 + random.random(len(graph.tails))))
        states = random.integers(graph.size - 4, size=6, dtype=np.int32)
        goals = 300 * random.integers(12, size=(6, 2), dtype=np.int32)
        for _ in range(2):  # an estimate by old costs may fall short
            rows = tables.rows_from(states, goals, lambda: True, lambda: True)
        for state, goal, row in zip(states, goals[:, 0], rows[:, 0], strict=True):
            fill_costs_to(new_dijkstra(graph, costs, backwards=True), int(goal), whole)
            assert tables.tables[row, state] == whole[state]


@pytest.mark.usefixtures("all_fleets_are_large")
def test_without_time_the_nearest_agent_gets_its_table_and_the_others_an_anchor():
    graph = state_graph(random_grid(60, 60, 0, 0), turning=False)
    tables, goals = tables_on(graph, 200), np.array([[3599], [61], [3000]], np.int32)
    states = np.array([1, 0, 2], np.int32)
    rows = tables.rows_from(states, goals, lambda: False, lambda: False)[:, 0]
    steps_off = tables.tables[rows, goals[:, 0]] / tables.unit
    assert steps_off[1] == 0 < steps_off.max() < 10


def test_with_no_time_to_prepare_one_anchor_serves_until_each_goal_has_its_table():
    graph = state_graph(random_grid(20, 20, 0, 0), turning=False)
    tables, goals = tables_on(graph, 50, lambda: False), np.arange(50, dtype=np.int32)[:, None]
    assert not tables.anchor_of[:-1].any()
    rows = tables.rows_from(399 - goals[:, 0], goals, lambda: True, lambda: True)
    assert not tables.tables[rows, goals].any()


@pytest.mark.usefixtures("all_fleets_are_large")
@pytest.mark.parametrize(
    ("map", "turning"),
    [(random_grid(14, 14, 0.2, 1), True), (lattice_graph(6, 6, 3, 0.1, False, 0), False)],
    ids=["grid", "graph"],
)
def test_every_agent_of_a_large_fleet_finishes_tasks(map, turning):
    instance = drawn(map, 0.3, turning=turning, reveal=2)
    outcome = run(instance, LifelongHmappPlus(), 150, threads=2)
    assert len({event.agent for event in outcome.tally.finishes}) == instance.agents


@pytest.mark.usefixtures("all_fleets_are_large")
def test_agents_rest_while_a_door_is_jammed_and_all_get_their_turn():
    instance = drawn(TWO_HALLS, 0.4, turning=True)
    outcome = run(instance, LifelongHmappPlus(), 400, step_work=4000)
    assert outcome.stats["steps_of_rest"] > 1000
    assert len({event.agent for event in outcome.tally.finishes}) == instance.agents


def test_in_the_league_a_bottleneck_gets_more_done_with_part_of_the_fleet(monkeypatch):
    instance = replace(drawn(TWO_HALLS, 0.4, stops=2, turning=True, may_starve=True), pool=174)
    part = run(instance, LifelongHmappPlus(), 200, Matching())
    monkeypatch.setattr(admission, "_TUNED", admission.AdmissionParameters(least_share=1))
    whole = run(instance, LifelongHmappPlus(), 200, Matching())
    assert part.stats["fewest_admitted"] < whole.stats["fewest_admitted"] == instance.agents
    assert part.run.tasks_finished > 1.1 * whole.run.tasks_finished


def test_with_no_time_left_to_search_it_misses_steps_rather_than_stand_still(monkeypatch):
    def start_clock(referee):
        referee.readings, referee.last = itertools.count(0.9, 0.1), 0

    def spent(referee):
        referee.last = next(referee.readings) if hasattr(referee, "readings") else 0
        return referee.last

    monkeypatch.setattr(Referee, "start_clock", start_clock)
    monkeypatch.setattr(Referee, "spent", spent)
    monkeypatch.setattr(Referee, "seconds", lambda referee: getattr(referee, "last", 0))
    instance, pace = (
        drawn(random_grid(10, 10, 0, 0), 0.2),
        Pace(steps=60, step_time=1, real_time=True),
    )
    outcome = simulate(instance, LifelongHmappPlus(), None, pace, Settings())
    assert outcome.run.tasks_finished > instance.agents
    assert outcome.late_steps


def test_where_agents_have_crawled_is_dear_until_long_after():
    tolls, nowhere = JamTolls(vertices=5, agents=10), np.empty(0, np.int32)
    changes = [tolls.note(time, np.array([3]) if time < 300 else nowhere) for time in range(1000)]
    assert np.flatnonzero(changes).tolist() == [200, 400]
    assert np.flatnonzero(tolls.of_vertex).tolist() == [3]


def test_on_a_floor_of_single_lanes_nobody_is_held():
    instance = drawn(warehouse_grid(5, 6, 5, 2, 1, 1), 0.5, may_starve=True, turning=True)
    assert run(instance, LifelongHmappPlus(), 60).stats["fewest_admitted"] == instance.agents
