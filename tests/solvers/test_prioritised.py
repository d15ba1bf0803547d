import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hmapp.problem.one_shot.lower_bound import shortest_distances
from hmapp.solvers.castar import CooperativeAStar
from hmapp.solvers.solving import solve
from hmapp.solvers.whca import Whca
from tests.brute_force import earliest_arrival
from tests.builders import NO_ROOM_TO_PASS, instance_of, instances

PARKED_IN_THE_WAY = instance_of("....... @@@.@@@", ((3, 0), (3, 0)), ((0, 0), (6, 0)))


@given(instances(sides=(3, 9), agents=(2, 12)))
def test_castar_gives_each_agent_its_earliest_path_around_those_before(instance):
    result = solve(instance, CooperativeAStar(reorderings=0))
    assert result.status in ("solved", "failed")
    for agent in range(instance.agents if result.plan else 0):
        earlier = result.plan.positions[:, :agent]
        assert result.plan.arrivals[agent] == earliest_arrival(instance, agent, earlier)


def test_castar_agents_stay_on_their_goals_so_the_order_matters():
    stuck = solve(PARKED_IN_THE_WAY, CooperativeAStar(reorderings=0))
    assert stuck.status == "failed"
    assert "no way for agent 1" in stuck.reason
    reordered = solve(PARKED_IN_THE_WAY, CooperativeAStar())
    assert (reordered.plan.soc, reordered.stats["reorderings"]) == (10, 1)


def test_castar_finds_a_detour_far_longer_than_any_shortest_path():
    ring = " ".join(["." * 150, "." + "@" * 148 + ".", "." * 150])
    instance = instance_of(ring, ((1, 0), (1, 0)), ((0, 0), (2, 0)))
    assert solve(instance, CooperativeAStar(reorderings=0)).plan.soc == 300


@given(instances(sides=(3, 12), agents=(2, 25)), st.integers(1, 20))
def test_every_whca_plan_is_valid(instance, window):
    result = solve(instance, Whca(window=window, patience=10))
    assert result.status in ("solved", "failed"), result.reason


@pytest.mark.parametrize("solver", [CooperativeAStar(), Whca(), Whca(window=1)])
@given(instances(sides=(3, 30), agents=(1, 1)))
def test_a_lone_agent_takes_a_shortest_path(solver, instance):
    assert solve(instance, solver).plan.soc == shortest_distances(instance)[0]


def test_a_whca_agent_steps_off_its_goal_to_let_another_pass():
    positions = solve(PARKED_IN_THE_WAY, Whca()).plan.positions
    assert np.array_equal(positions[3], [(3, 1), (3, 0)])


def test_whca_sees_no_further_than_its_window():
    corridor = "." * 14 + " @." + "@" * 12
    instance = instance_of(corridor, ((2, 0), (13, 0)), ((13, 0), (0, 0)))
    assert solve(instance, Whca(window=32)).status == "solved"
    assert solve(instance, Whca(window=2)).status == "failed"


def test_whca_notices_that_it_is_getting_nowhere():
    assert solve(NO_ROOM_TO_PASS, Whca()).status == "failed"
