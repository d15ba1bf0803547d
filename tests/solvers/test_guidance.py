import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hmapp.problem.maps.generators import warehouse_grid
from hmapp.problem.maps.graph_generators import roadmap_graph
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.runtime.context import Context, Settings
from hmapp.search.guidance.costs import OUTSIDE, STEP, best_change, cost_change, detour
from hmapp.search.guidance.traffic import BAND, Traffic
from hmapp.solvers.lacam import Lacam
from hmapp.solvers.solving import solve
from tests.brute_force import optimal_cost
from tests.builders import graph_instances, instance_of

AISLES = random_instance(warehouse_grid(4, 6, 8, 2, 1, 6), 170, seed=0)

SMALL = Settings(memory_gb=0.2)


@settings(max_examples=60)
@given(
    graph_instances(vertices=(2, 7), agents=(2, 4), extra_edges=(0, 0.3, 1)),
    st.sampled_from(["local", "global", "both"]),
    st.integers(1, 7),
)
def test_guided_lacam_is_still_complete(instance, guidance, window):
    expected = "unsolvable" if optimal_cost(instance, "makespan") is None else "solved"
    assert (
        solve(instance, Lacam(guidance=guidance, guidance_window=window), SMALL).status == expected
    )


@settings(max_examples=40)
@given(graph_instances(vertices=(10, 120), agents=(5, 40)))
def test_the_best_steps_lead_each_agent_home(instance):
    traffic = Traffic(instance, Context())
    traffic.settle(2)
    costs, to_goal = traffic.costs, traffic.costs.to_goal
    for agent, vertex in enumerate(to_goal.starts):
        for _ in instance.map.free:
            if vertex != to_goal.goals[agent]:
                slots = range(*to_goal.neighbours.first[vertex : vertex + 2])
                best = best_change(costs, agent, vertex)
                slot = next(s for s in slots if detour(costs, agent, vertex, s, best) == 0)
                vertex = to_goal.neighbours.heads[slot]
        assert vertex == to_goal.goals[agent]


def test_costs_that_wrap_round_still_lead_home():
    corridor = instance_of("." * 5000, ((0, 0), (4999, 0)))
    assert solve(corridor, Lacam(guidance="both"), SMALL).plan.soc == 4999


@pytest.mark.parametrize("guidance", ["local", "global", "both"])
def test_guidance_lowers_the_cost_in_narrow_aisles(guidance):
    plain, guided = (solve(AISLES, Lacam(guidance=g), SMALL).plan for g in ("none", guidance))
    assert guided.soc < 0.9 * plain.soc


def test_guidance_spreads_the_crowd_at_a_hub():
    instance = random_instance(roadmap_graph(900, 5, 200, 0), 150, seed=0)
    plain, guided = (solve(instance, Lacam(guidance=g), SMALL).plan for g in ("none", "both"))
    assert guided.soc < 0.7 * plain.soc


def test_an_agent_outside_its_band_goes_by_distance_and_none_leaves_it():
    instance = instance_of(" ".join(["." * 100] * 3), ((0, 0), (5, 0)))
    traffic = Traffic(instance, Context())
    traffic.settle(1)
    last = 5 + BAND  # in the top row, a cell's vertex is its x
    assert np.flatnonzero(traffic.costs.tables[0, :100] != OUTSIDE).max() == last
    changes = [
        cost_change(traffic.costs, 0, last + a, last + b) for a, b in ((0, 1), (1, 0), (9, 8))
    ]
    assert changes == [STEP, -STEP, -STEP]


def test_routes_in_batches_are_the_same_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr("hmapp.search.guidance.traffic._MANY_AGENTS", 0)
    traffics = [Traffic(AISLES, Context(Settings(threads=threads))) for threads in (1, 3)]
    for traffic in traffics:
        traffic.settle(2)
    assert traffics[0].costs.tolls.any()
    assert np.array_equal(traffics[0].costs.tables, traffics[1].costs.tables)


def test_at_a_hub_local_guidance_gains_by_its_bonus_for_depth(monkeypatch):
    def total_cost():
        solver = Lacam(guidance="local", guidance_window=20)
        return sum(solve(instance, solver, SMALL).plan.soc for instance in instances)

    graph = roadmap_graph(3000, 6, 400, seed=0)
    instances = [random_instance(graph, 400, seed) for seed in range(3)]
    with_bonus = total_cost()
    monkeypatch.setattr("hmapp.search.lacam.local_guidance._DEPTH_BONUS", 0)
    assert with_bonus < total_cost()
