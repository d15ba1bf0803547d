import numpy as np
from hypothesis import assume, given, settings

from hmapp.problem.maps.graph import Graph
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.validator import validate
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import flat_distances
from hmapp.solvers.hmapp_plus import HmappPlus
from hmapp.solvers.hmapp_plus.end_game import push_home
from hmapp.solvers.solving import solve
from tests.builders import graph_instances, instance_of, instances

ROWS = " ".join(["." * 90, "@@@." + "@" * 82 + ".@@@"])
SWAPS = [((0, 0), (1, 0)), ((1, 0), (0, 0)), ((88, 0), (89, 0)), ((89, 0), (88, 0))]


def pushed_home(instance, waited):
    context = Context()
    layout, to_goal = flat_distances(instance, context)
    so_far = np.tile(to_goal.starts, (waited + 1, 1))
    trace = push_home(to_goal, so_far, context.random("test"), context)
    return None if trace is None else layout.plan(trace)


def test_knots_are_untied_at_the_same_time_and_the_others_stay_home():
    instance = instance_of(ROWS, *SWAPS, ((45, 0), (45, 0)))
    validate(instance, plan := pushed_home(instance, waited=100))
    assert plan.arrivals[4] == 0
    assert plan.makespan <= 100 + 12


def test_it_gives_up_rather_than_more_than_double_the_plan():
    assert pushed_home(instance_of(ROWS, *SWAPS), waited=3) is None


@settings(max_examples=40)
@given(instances((3, 9), (2, 12)) | graph_instances((6, 30), (2, 8)))
def test_any_plan_that_it_finds_is_valid(instance):
    assume(not instance.leaves and not instance.stranded_agents())
    assume(plan := pushed_home(instance, waited=500))
    validate(instance, plan)


def test_a_tree_of_long_lanes_that_is_a_third_full():
    random = np.random.default_rng(0)
    parents = [random.integers(child) if child % 12 == 0 else child - 1 for child in range(1, 600)]
    edges = [(parent, child) for child, parent in enumerate(parents, 1)]
    instance = random_instance(Graph.of(range(600), edges + [e[::-1] for e in edges]), 200, 0)
    result = solve(instance, HmappPlus(guidance="none"))
    assert result.stats["first_plan_stage"] == "end_game"
