import threading

import pytest

from hmapp.runtime.threads import Team


@pytest.mark.parametrize("size", [1, 2, 5])
def test_results_keep_their_order_and_a_member_may_call_on_the_team(size):
    team = Team(size)
    rows = team.map(lambda row: team.map(lambda column: 10 * row + column, range(3)), range(7))
    assert rows == [[10 * row + column for column in range(3)] for row in range(7)]
    assert team.map(str, []) == []


def test_members_work_at_the_same_time():
    meeting, met = threading.Barrier(3, timeout=60), []
    Team(3).run(lambda member: met.append((meeting.wait() < 3, member)))
    assert sorted(met) == [(True, 0), (True, 1), (True, 2)]


@pytest.mark.parametrize("faulty", [0, 1])
def test_an_error_comes_through_once_all_have_ended(faulty):
    meeting, ended = threading.Barrier(2, timeout=60), []

    def work(member):
        meeting.wait()
        if member == faulty:
            raise ValueError("faulty")
        ended.append(sum(range(100_000)))

    with pytest.raises(ValueError, match="faulty"):
        Team(2).run(work)
    assert len(ended) == 1
