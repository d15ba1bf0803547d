import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hmapp.hierarchy.regions.waves import in_waves
from hmapp.search.adjacency import adjacency_of_edges


@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1),
    st.permutations(range(10)),
)
def test_waves_keep_neighbours_apart_and_in_order(edges, order):
    both = np.array([*edges, *(edge[::-1] for edge in edges)], np.int32)
    for any_order in (False, True):
        waves = in_waves(adjacency_of_edges(10, both), np.array(order, np.int32), any_order)
        wave_of = {region: number for number, wave in enumerate(waves) for region in wave.tolist()}
        assert sorted(np.concatenate(waves)) == list(range(10))
        for one, other in both.tolist():
            if order.index(one) < order.index(other):
                assert (
                    wave_of[one] != wave_of[other] if any_order else wave_of[one] < wave_of[other]
                )
