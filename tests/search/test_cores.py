import csv

import numpy as np
import pytest
from hypothesis import assume, given, settings

from hmapp.formats.instances import read_agents, read_map
from hmapp.problem.one_shot.lower_bound import lower_bounds, shortest_distances
from hmapp.runtime.context import Settings
from hmapp.search.cbs.cores.search import CoreSearch
from hmapp.search.paths.schedule import trace_agents
from hmapp.search.paths.workspace import open_flat_schedule
from hmapp.search.region_graph import flat_graph
from hmapp.solvers.ecbs import Ecbs
from hmapp.solvers.solving import solve
from tests.brute_force import optimal_cost
from tests.builders import (
    NO_ROOM_TO_PASS,
    crowded_instance,
    graph_instances,
    instance_of,
    instances,
)

MANY_BRIEF_MEETINGS = crowded_instance(16, 16, 0.1, 55, seed=1)


class CoresAlone:
    def solve(self, instance, context):
        layout, shortest = flat_graph(instance.map), shortest_distances(instance).astype(np.int32)
        flat = open_flat_schedule(instance, layout, context)
        search = CoreSearch(flat, shortest, context.memory(0.5), context)
        for _ in search.turns():
            pass
        context.stats.update(search.stats())
        return layout.plan(trace_agents(search.schedule))


def assert_optimum(instance, best):
    result = solve(instance, CoresAlone(), Settings(memory_gb=0.1))
    assert result.plan.soc == result.proven_lower_bound(lower_bounds(instance)) == best


@given(instances((2, 4), (2, 3)) | graph_instances((4, 9), (2, 3), extra_edges=(0, 0.2, 1)))
def test_costs_and_bounds_agree_with_brute_force(instance):
    assume((best := optimal_cost(instance)) is not None)
    assert_optimum(instance, best)


@settings(max_examples=40)
@given(instances((5, 8), (5, 10)) | graph_instances((12, 30), (4, 8)))
def test_costs_agree_with_the_tree_on_larger_instances(instance):
    by_tree = solve(instance, Ecbs(w=1, joint_search=False), Settings(memory_gb=0.005))
    assume(by_tree.plan)
    assert_optimum(instance, by_tree.plan.soc)


def test_two_crossings_take_a_core_each():
    tasks = ((0, 1), (2, 1)), ((1, 0), (1, 2)), ((4, 1), (6, 1)), ((5, 0), (5, 2))
    result = solve(instance_of("@.@@@.@ ...@... @.@@@.@", *tasks), CoresAlone())
    assert (result.plan.soc, result.stats["cores"]) == (10, 2)


@pytest.mark.parametrize("memory_gb", [0.001, 0.002, 0.005])
def test_a_full_formula_ends_the_search_with_a_true_bound(memory_gb):
    result = solve(MANY_BRIEF_MEETINGS, CoresAlone(), Settings(memory_gb=memory_gb))
    assert result.status == "failed"
    assert result.bounds.get("soc", 0) <= solve(MANY_BRIEF_MEETINGS, CoresAlone()).plan.soc


def test_without_a_plan_it_ends_too():
    assert solve(NO_ROOM_TO_PASS, CoresAlone(), Settings(memory_gb=0.001)).status == "failed"


def test_cbs_turns_to_it_and_says_so_unless_a_switch_is_off():
    result = solve(MANY_BRIEF_MEETINGS, Ecbs(w=1))
    assert result.stats["plan_from"] == "core search"
    assert result.plan.soc == result.bounds["soc"]
    ablation = solve(MANY_BRIEF_MEETINGS, Ecbs(w=1, joint_search=False), Settings(memory_gb=0.02))
    assert "cores" not in ablation.stats


def test_it_goes_on_when_the_tree_is_full():
    result = solve(MANY_BRIEF_MEETINGS, Ecbs(w=1), Settings(memory_gb=0.02))
    assert result.stats["plan_from"] == "core search"


@pytest.mark.parametrize("name", ["empty-16-16", "random-32-32-20", "maze-32-32-2", "den312d"])
def test_the_most_agents_that_the_tracker_has_proved(data, name):
    with data("tracker.csv").open() as file:
        rows = [list(row.values()) for row in csv.DictReader(file)]
    proved = [row for row in rows if row[:3] == [name, "random", "2"] and row[4] == row[5]]
    agents, best = max((int(row[3]), int(row[5])) for row in proved)
    instance = read_agents(data(f"{name}-random-2.scen"), read_map(data(f"{name}.map")), agents)
    assert solve(instance, Ecbs(w=1)).plan.soc == best
