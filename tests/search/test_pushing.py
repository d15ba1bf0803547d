import networkx
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from hmapp.search.adjacency import adjacency_of_edges
from hmapp.search.bridges import find_bridges
from hmapp.search.pushing.search import PushSearch
from tests.lifelong_builders import can_be_brought, small_floor


def search(floor, places, goal, work=10**9):
    edges = np.array(floor.edges, np.int32)
    pushing = PushSearch(adjacency_of_edges(len(floor), edges))
    return pushing.find(np.array(places, np.int32), 0, goal, work, lambda: True)


def carry_out(floor, places, moves):
    places, together = list(places), {}
    for tail, head, with_next in moves.tolist():
        assert floor.has_edge(tail, head)
        assert tail in places
        together[tail] = head
        if not with_next:
            assert len(together) != 2  # a swap
            places, together = [together.get(place, place) for place in places], {}
            assert len({*places}) == len(places)
    return places


@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_the_leader_is_brought_to_its_goal_exactly_where_brute_force_can(seed):
    floor, places, goal = small_floor(seed)
    moves = search(floor, places, goal)
    assert (moves is not None) == can_be_brought(floor, places, goal)
    assert moves is None or carry_out(floor, places, moves)[0] == goal


def test_the_leader_stands_aside_where_pushing_on_would_shut_another_in():
    floor = networkx.Graph([(0, 1), (1, 2), (2, 3), (1, 4)]).to_directed()
    moves = search(floor, [1, 2], goal=3)
    assert moves[:, :2].tolist() == [[1, 0], [2, 1], [1, 4], [0, 1], [1, 2], [2, 3]]


def test_a_full_dead_end_of_any_depth_is_emptied_with_little_work():
    floor = networkx.path_graph(120)
    floor.add_edge(59, 120)
    places = [59, *range(70, 120)]
    moves = search(floor.to_directed(), places, 119, work=10_000)
    assert carry_out(floor, places, moves)[0] == 119


def test_a_hopeless_search_ends_with_its_work():
    assert search(networkx.path_graph(60).to_directed(), range(0, 40, 2), 59, work=10_000) is None


@given(st.integers(0, 10**6))
def test_bridges_are_those_of_networkx(seed):
    graph = networkx.gnm_random_graph(14, seed % 20, seed, directed=True)
    found = find_bridges(14, np.array(graph.edges, np.int32).reshape(-1, 2)).tolist()
    assert sorted(map(sorted, found)) == sorted(
        map(sorted, networkx.bridges(graph.to_undirected()))
    )
