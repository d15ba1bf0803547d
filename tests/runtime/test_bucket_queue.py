from hypothesis import given
from hypothesis import strategies as st

from hmapp.runtime.bucket_queue import (
    BUCKETS,
    bucket_pop,
    bucket_push,
    clear_buckets,
    has_items,
    new_bucket_queue,
)


@given(st.lists(st.none() | st.integers(0, BUCKETS - 1), max_size=60))
def test_the_cheapest_and_newest_item_comes_out_first(moves):
    """A number pushes an item at that much over the last cost, and None pops."""
    queue, waiting, cost = new_bucket_queue(len(moves) + 1), [], 0
    bucket_push(queue, 99, 5)
    clear_buckets(queue)
    for item, extra in enumerate(moves):
        if extra is not None:
            bucket_push(queue, item, cost + extra)
            waiting.append((cost + extra, -item))
        elif waiting:
            taken, cost = bucket_pop(queue, cost)
            assert (cost, -taken) == min(waiting)
            waiting.remove(min(waiting))
        assert has_items(queue) == bool(waiting)
