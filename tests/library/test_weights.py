"""The user's own weights shape what each solver does, or are refused."""

import itertools

import networkx
import numpy as np
import pytest

import hmapp

OPEN = np.zeros((5, 6), bool)
ONE_SHOT = ["lacam", "hmapp_plus", "pibt"]
LIFELONG = ["pibt", "rhcr", "hmapp_plus"]


def weighted_graph(seed, one_way=False):
    """A grid as a graph, with whole weights. The usual move has 1, so nothing is rounded."""
    random = np.random.default_rng(seed)
    graph = networkx.grid_2d_graph(6, 5).to_directed()
    graph.remove_edges_from([((2, 1), (2, 2)), ((3, 3), (2, 3))] * one_way)
    for node in graph:
        for rank, head in enumerate(random.permutation([*graph[node]]).tolist()):
            graph[node][tuple(head)]["toll"] = int(random.integers(1, 9)) if rank else 1
    return graph, networkx.get_edge_attributes(graph, "toll")


def check_is_cheapest(graph, weights, path):
    cost = sum(weights[move] for move in itertools.pairwise(map(tuple, path)))
    assert cost == networkx.shortest_path_length(graph, (0, 0), (5, 4), weight="toll")


@pytest.mark.parametrize("solver", ONE_SHOT)
def test_a_lone_agent_takes_the_cheapest_way(solver):
    for seed in range(6):
        graph, weights = weighted_graph(seed, one_way=seed % 2)
        floor = {"graph": networkx.DiGraph(graph.edges)} if seed % 2 else {"blocked": OPEN}
        instance = hmapp.Instance(**floor, starts=[(0, 0)], goals=[(5, 4)])
        check_is_cheapest(graph, weights, hmapp.solve(instance, solver, guidance=weights).paths[0])


@pytest.mark.parametrize("solver", LIFELONG)
def test_so_does_one_in_a_lifelong_run(solver):
    for seed in range(3):
        graph, weights = weighted_graph(seed)
        options = {"solver": solver, "guidance": weights, "step_work": 500}
        planner, path = hmapp.LifelongPlanner(blocked=OPEN, **options), [(0, 0)]
        while path[-1] != (5, 4) and len(path) < 40:
            path += planner.step(path[-1:], [[(5, 4)]])
        check_is_cheapest(graph, weights, path)


@pytest.mark.parametrize("solver", LIFELONG)
@pytest.mark.parametrize("more", [{"motion": "turning"}, {"delays": "random"}])
def test_agents_keep_to_the_cheap_way_round_a_ring(solver, more):
    ring = np.pad(np.ones((3, 3), bool), 1)
    weights = np.full((5, 5, 4), 30.0)
    weights[0, :, 0] = weights[:, -1, 1] = weights[-1, :, 2] = weights[:, 0, 3] = 1
    options = {"agents": 1, "steps": 60, "step_work": 200, "solver": solver} | more

    def anticlockwise_moves(guidance):
        result = hmapp.simulate(blocked=ring, guidance=guidance, **options)
        x, y = (result.positions[:, 0] - 2).T
        assert result.tasks_finished > 2
        return (x[:-1] * y[1:] < y[:-1] * x[1:]).sum()

    assert anticlockwise_moves(weights) == 0 < anticlockwise_moves("none")


@pytest.mark.parametrize("solver", ["pibt", "rhcr"])
def test_an_agent_waits_only_where_that_is_cheap(solver):
    crossing = [[1, 0, 1], [0, 0, 0], [1, 0, 1]]
    blocked = np.pad(crossing, 1)
    places, goals = [(1, 2), (2, 1)], [[(4, 2)], [(2, 4)]]

    def someone_waits(wait):
        weights = np.ones((5, 5, 5))
        weights[..., 4] = wait
        planner = hmapp.LifelongPlanner(blocked=blocked, solver=solver, guidance=weights)
        return any(a == b for a, b in zip(places, planner.step(places, goals), strict=True))

    assert someone_waits(1)
    assert not someone_waits(9)


def test_learned_weights_are_saved_in_the_form_that_is_read(tmp_path):
    options = {"blocked": OPEN, "agents": 12, "steps": 5, "step_work": 200, "motion": "turning"}
    learned = hmapp.simulate(save_guidance=tmp_path / "w.csv", **options)
    learned.save_guidance(tmp_path / "w.npy")
    assert learned.guidance.max() > 1
    forms = (tmp_path / "w.csv", tmp_path / "w.npy", learned.guidance)
    first, *others = (hmapp.simulate(guidance=form, **options) for form in forms)
    assert all(np.array_equal(first.positions, other.positions) for other in others)
    with pytest.raises(hmapp.InputError, match="no learned weights"):
        first.save_guidance(tmp_path / "again.csv")


def test_a_planner_and_a_one_shot_solve_save_theirs_too(tmp_path):
    instance = hmapp.Instance.random(blocked=OPEN, agents=12)
    hmapp.solve(instance, "hmapp_plus", save_guidance=tmp_path / "solved.npy")
    planner = hmapp.LifelongPlanner(blocked=OPEN, step_work=200)
    planner.step(instance.starts, instance.goals[:, None])
    planner.save_guidance(tmp_path / "stepped.npy")
    for file in (tmp_path / "solved.npy", tmp_path / "stepped.npy"):
        assert np.load(file).max() > 1
        assert hmapp.solve(instance, "lacam", guidance=file).solved


@pytest.mark.parametrize(
    ("solver", "guidance", "fault"),
    [
        ("lacam", "globl", "did you mean global"),
        ("hmapp_plus", "lanes.csv", "there is no file"),
        ("pibt", "global", "must be none or a file"),
        ("lacam", 3, "an array or a mapping"),
        ("ecbs", np.ones((5, 6, 4)), "cannot follow weights: choose from hmapp_plus"),
        *((solver, np.ones((6, 5, 4)), r"needs \(5, 6, 4\)") for solver in ONE_SHOT),
    ],
)
def test_wrong_guidance_is_refused(solver, guidance, fault):
    with pytest.raises(hmapp.InputError, match=fault):
        hmapp.solve(hmapp.Instance.random(blocked=OPEN, agents=2), solver, guidance=guidance)


def test_weights_are_refused_where_they_would_not_count():
    with pytest.raises(hmapp.InputError, match="a Fleet neither follows"):
        hmapp.Fleet(blocked=OPEN, starts=[(0, 0)], guidance=np.ones((5, 6, 4)))
    lane = np.ones((1, 3000, 4))
    lane[..., 0] = 31
    planner = hmapp.LifelongPlanner(blocked=np.zeros((1, 3000)), solver="rhcr", guidance=lane)
    with pytest.raises(hmapp.LimitError, match="by the weights"):
        planner.step([(0, 0)], [[(5, 0)]])
