import pytest

from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.hierarchy.routes.congestion import CongestionPlanner
from hmapp.problem.maps.generators import warehouse_grid
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.solving import solve
from tests.builders import DrawnPartitioner, instance_of


def route(drawing, *tasks, **weights):
    solver = Hmapp(partitioner=DrawnPartitioner(drawing), high_level=CongestionPlanner(**weights))
    return solve(instance_of(drawing, *tasks), solver).plan


@pytest.mark.parametrize(("lane", "other"), [(0, 2), (2, 0)])
def test_a_route_avoids_the_lane_in_which_an_agent_will_park(lane, other):
    plan = route("abbbbbd a@@@@@d acccccd", ((0, 1), (6, 1)), ((3, lane), (3, lane)))
    assert plan.positions[4, 0].tolist() == [3, other]
    assert plan.soc == 8


def test_spreading_the_routes_lowers_the_cost_in_a_busy_warehouse():
    instance = random_instance(warehouse_grid(4, 8, 10, 2, 2, 10), 220, 0)
    partitioner = MergedPartitioner(partition="3x3")
    plain = solve(instance, Hmapp(partitioner=partitioner)).plan
    spread = solve(instance, Hmapp(partitioner=partitioner, high_level=CongestionPlanner())).plan
    assert spread.soc < 0.97 * plain.soc
