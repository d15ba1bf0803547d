import math

import numpy as np
import pytest

from hmapp.problem.shifts.keeping_up import judge_fleet

RELEASES = np.arange(100) * 10.0


def judge(leads, seconds=5000, target=None):
    return judge_fleet(RELEASES, RELEASES + leads, seconds, grace=50, target=target)


@pytest.mark.parametrize(
    ("late", "lead", "verdict"),
    [
        (5, 400, (0.95, 20, True)),
        (6, 400, (0.94, 400, False)),
        (5, math.nan, (0.95, 20, True)),
        (6, math.nan, (0.94, None, False)),
    ],
)
def test_95_percent_must_be_on_time_and_an_unfinished_order_is_late(late, lead, verdict):
    assert judge([20] * 40 + [lead] * late + [20] * (60 - late)) == verdict


def test_the_users_target_replaces_the_grace():
    assert [judge([80] * 100, target=t).keeps_up for t in (None, 79, 80)] == [False, False, True]


def test_orders_that_could_still_be_on_time_are_not_judged():
    assert judge([20] * 90 + [math.nan] * 10, seconds=920) == (1, 20, True)


def test_a_short_run_has_a_verdict_only_on_a_given_target():
    at_once, finishes = np.zeros(3), np.array([10.0, 20, 30])
    assert judge_fleet(at_once, finishes, 30, 50, None) is None
    assert judge_fleet(at_once, finishes, 30, 50, 25).keeps_up is False
    assert judge([20] * 10 + [math.nan] * 90, seconds=120, target=30) is None
