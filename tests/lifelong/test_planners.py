from types import SimpleNamespace

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hmapp.lifelong.assignment import Greedy, Matching
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.planners import rhcr
from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
from hmapp.lifelong.planners.hmapp_plus.rounds import Rounds
from hmapp.lifelong.planners.pibt import LifelongPibt
from hmapp.lifelong.planners.rhcr import Rhcr
from hmapp.problem.maps.generators import random_grid, warehouse_grid
from hmapp.problem.maps.graph import Graph
from hmapp.problem.maps.grid import STEPS
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.threads import Team
from hmapp.search.windows.cost_tables import CostTables
from hmapp.search.windows.dijkstra import move_costs
from hmapp.search.windows.flows import Flows
from hmapp.search.windows.state_graph import state_graph
from tests.builders import grid_of
from tests.lifelong_builders import drawn, problem_of, run

PLANNERS = [LifelongPibt(), Rhcr(), LifelongHmappPlus()]
each_planner = pytest.mark.parametrize("planner", PLANNERS, ids=["pibt", "rhcr", "hmapp_plus"])


def random_graph(seed):
    return Graph.of(range(14), np.random.default_rng(seed).integers(14, size=(34, 2)))


@each_planner
@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    kind=st.sampled_from(["free", "turning", "graph"]),
    share=st.sampled_from([0.1, 0.5, 1]),
    stops=st.sampled_from([1, 2, 8]),
    assignment=st.sampled_from([None, Greedy(), Matching()]),
)
def test_every_run_is_valid_to_its_end(planner, seed, kind, share, stops, assignment):
    map = random_graph(seed) if kind == "graph" else random_grid(1 + seed % 8, 7, 0.2, seed)
    instance = drawn(map, share, seed, stops, bool(assignment), turning=kind == "turning", reveal=2)
    outcome = run(instance, planner, 12, assignment, step_work=500, seed=seed, threads=2)
    assert (outcome.status, outcome.run.steps) == ("solved", 12)


@each_planner
@pytest.mark.parametrize(("turning", "time"), [(False, 5), (True, 9)])
def test_a_lone_agent_takes_a_shortest_way(planner, turning, time):
    instance = problem_of("..@.. .@@@. .....", [1], [(12,), (0,)], turning=turning)
    assert run(instance, planner, steps=12).tally.finishes[0].time == time


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_distances_count_the_turns(seed):
    grid, moves = random_grid(6, 5, 0.2, seed), networkx.DiGraph()
    cells = {(x, y) for y, x in np.argwhere(grid.free).tolist()}
    for (x, y), (heading, (dx, dy)) in ((cell, way) for cell in cells for way in enumerate(STEPS)):
        moves.add_edges_from(((x, y, heading), (x, y, (heading + turn) % 4)) for turn in (1, 3))
        if (x + dx, y + dy) in cells:
            moves.add_edge((x, y, heading), (x + dx, y + dy, heading))
    floor = Floor(state_graph(grid, turning=True), 0)
    goal = tuple(floor.pose(0)[0].tolist())
    right = networkx.multi_source_dijkstra_path_length(
        moves.reverse(), {(*goal, h) for h in range(4)}
    )
    for state in range(4 * len(cells)):
        place, heading = floor.pose(state)
        assert floor.distances(0)[state] == right.get((*place.tolist(), int(heading)), np.inf)


def test_a_long_way_gets_coarser_costs_and_no_overflow():
    floor = Floor(state_graph(grid_of("." * 9000), turning=True), 0)
    assert floor.costs.unit < 16
    assert floor.distances(0).reshape(-1, 4)[8999].tolist() == [9001, 9000, 8999, 9000]


@each_planner
def test_fixed_work_repeats_a_run_exactly(planner):
    instance = drawn(random_grid(12, 12, 0.1, 0), 0.4, stops=2, pooled=True, turning=True)
    one, again, other = (
        run(instance, planner, assignment=Matching(), threads=2, seed=seed).run
        for seed in (0, 0, 1)
    )
    assert np.array_equal(one.indices, again.indices)
    assert np.array_equal(one.schedule, again.schedule)
    assert not np.array_equal(one.indices, other.indices)


@pytest.mark.parametrize("turning", [False, True])
def test_pbs_leaves_no_collision_when_it_finishes(turning):
    instance = drawn(random_grid(12, 12, 0.1, 1), 0.15, turning=turning, reveal=3)
    stats = run(instance, Rhcr(), steps=50, step_work=10**6).stats
    assert (stats["searches"], stats["unfinished_searches"]) == (10, 0)  # none after a forced wait
    assert stats["expanded_nodes"] > 0


@pytest.mark.parametrize("turning", [False, True])
def test_hmapp_plus_lets_an_agent_out_of_a_dead_end(turning):
    instance = problem_of("..... ..... @@.@@ @@.@@ @@.@@", [22, 17], [(0,), (22,)], turning=turning)
    finishes = run(instance, LifelongHmappPlus(), steps=60).tally.finishes
    assert {event.agent for event in finishes} == {0, 1}


def test_in_a_crowd_guidance_pays_and_nobody_is_left_out():
    instance = drawn(warehouse_grid(4, 5, 4, 1, 1, 2), 0.5, turning=True)
    planners = LifelongPibt(), LifelongHmappPlus(guided=False), LifelongHmappPlus()
    pibt, plain, guided = (run(instance, each, 250, step_work=10_000) for each in planners)
    assert pibt.run.tasks_finished < plain.run.tasks_finished < guided.run.tasks_finished
    assert len({event.agent for event in guided.tally.finishes}) == instance.agents


def test_guidance_makes_two_lanes_run_opposite_ways():
    graph = state_graph(grid_of("............ .@@@@@@@@@@. ............"), turning=False)
    demand = np.zeros(graph.vertices)
    demand[graph.layout.vertex_at[1, [0, -1]]] = 0.5
    flows = Flows(graph, np.ones(len(graph.tails)), 10, np.random.default_rng(0), Team(1))
    list(flows.settle(demand))
    costs = flows.costs()
    east_less_west = np.subtract(
        *costs.of_slot.reshape(-1, 4)[graph.layout.vertex_at[::2, 5]].T[::2]
    )
    assert east_less_west.prod() < -(costs.unit**2)


def test_tables_that_do_not_all_fit_go_to_the_first_goals_and_stay_right():
    graph = state_graph(random_grid(140, 140, 0, 0), turning=True)
    context, random = Context(Settings(memory_gb=0.001)), np.random.default_rng(0)
    goals = np.zeros((4, 3), np.int32)
    tables = CostTables(graph, goals, context)
    tables.use(move_costs(graph, [0]))
    assert len(tables.tables) < goals.size
    for _ in range(12):
        goals = random.integers(10, size=(4, 3), dtype=np.int32)
        rows = tables.rows(goals, lambda: True)
        assert (rows[:, 0] >= 0).all()
        assert not tables.tables[rows[rows >= 0], 4 * goals[rows >= 0]].any()


@each_planner
def test_tables_that_cannot_fit_end_the_run_with_advice(planner):
    outcome = run(drawn(random_grid(100, 100, 0, 0), 0.1), planner, memory_gb=0.001)
    assert (outcome.status, "search.memory_gb" in outcome.reason) == ("failed", True)


@each_planner
@pytest.mark.parametrize("turning", [False, True])
def test_a_stop_where_the_agent_stands_is_made_by_staying(planner, turning):
    instance = problem_of("... ... ...", [4], [(4,)], turning=turning, reveal=6)
    assert run(instance, planner, steps=20).run.tasks_finished == 20


@each_planner
def test_agents_with_one_goal_in_a_corner_do_not_give_way_to_each_other_for_ever(planner):
    instance = problem_of("... ... ...", [2, 4, 6, 8], [(0,)] * 4 + [(8,)] * 4)
    assert {event.agent for event in run(instance, planner).tally.finishes} == {0, 1, 2, 3}


def test_one_slow_round_does_not_hold_hmapp_plus_at_its_least_work():
    rounds, clock, asked = Rounds.__new__(Rounds), [0.0], []
    rounds.searches = [None]
    rounds._is_in_step = True
    rounds._speed = 1.0  # as after a round during which the process stood still

    def take_a_round(search, order, work):
        asked.append(work)
        clock[0] += work / 1e6
        return work

    rounds._round = take_a_round
    situation = SimpleNamespace(step_work=None, spent=lambda: clock[0])
    rounds._improve(situation, np.arange(100), 0.86)
    assert asked[0] == 500
    assert asked[1] == pytest.approx(1e6 / 8, rel=0.01)


def test_rhcr_is_let_finish_however_little_work_a_step_has():
    instance = drawn(random_grid(12, 12, 0.1, 1), 0.15, reveal=3)
    short, ample = (run(instance, Rhcr(), steps=60, step_work=work) for work in (200, 10**9))
    assert (short.stats["steps_of_waiting"], short.stats["unfinished_searches"]) == (0, 0)
    assert np.array_equal(short.run.indices, ample.run.indices)


def test_where_pbs_fails_rhcr_takes_its_best_paths_and_not_its_first(monkeypatch):
    instance = drawn(random_grid(12, 12, 0.15, 2), 0.5, reveal=3, turning=True)
    outcome = run(instance, Rhcr(), steps=30)
    monkeypatch.setattr(rhcr, "best_paths", lambda pbs: pbs.search.windows.paths)
    assert outcome.stats["unfinished_searches"] > 0
    assert outcome.run.tasks_finished > run(instance, Rhcr(), steps=30).run.tasks_finished


def test_in_real_time_rhcr_goes_on_with_its_search_while_all_wait():
    instance = drawn(random_grid(12, 12, 0.1, 1), 0.15, reveal=3)
    outcome = run(instance, Rhcr(), steps=60, step_work=200, real_time=True)
    standstills = (np.diff(outcome.run.indices, axis=0) == 0).all(axis=1).sum()
    assert standstills == outcome.stats["steps_of_waiting"] > 0
    assert outcome.stats["unfinished_searches"] == 0 < outcome.run.tasks_finished
