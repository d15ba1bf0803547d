"""The validator on a layout's rules, on turns and on acceleration."""

from dataclasses import replace

import numpy as np
import pytest

from hmapp.problem.maps.rules import Block
from hmapp.problem.shifts.moves import quickest_seconds
from tests.problem.test_shift_bodies import fault_of
from tests.written_shifts import floor_of, validated, with_rules

# A line from a to e, and a side way from b.
FLOOR = floor_of("abcde bs", a=(0, 0), b=(5, 0), c=(10, 0), d=(15, 0), e=(20, 0), s=(5, 5))
A, B, C, D, E, S = range(6)


def check(fault, expected):
    assert expected in fault if expected else fault is None


@pytest.mark.parametrize(
    ("block", "paths", "expected"),
    [
        (Block(frozenset({B, D})), ("a b s", "e@10 d"), None),
        (
            Block(frozenset({B, D})),
            ("a b s", "e@9 d"),
            "robot 1 sets out for 'd' while robot 0 holds 'b', in the block 'hall', at 9.000 s",
        ),
        (Block(frozenset({A, E})), ("a", "e"), "starts on 'e'"),
        (Block(edges=frozenset({(A, B), (E, D)})), ("a b", "e@5 d"), None),
        (Block(edges=frozenset({(A, B), (E, D)})), ("a b", "e@4 d"), "at 4.000 s"),
        (Block(edges=frozenset({(A, B), (E, D)})), ("a b", "d e"), None),
    ],
)
def test_a_block_takes_one_robot_at_a_time(block, paths, expected):
    check(fault_of(with_rules(FLOOR, blocks={"hall": block}), *paths), expected)


@pytest.mark.parametrize(
    ("path", "options", "expected"),
    [
        ("a b c", {}, None),
        ("a b@7 c", {}, "robot 0 waits 2 s on 'b', which it may only pass, at 5.000 s"),
        ("a b@7 c", {"delays": [[0, 5, 7]]}, None),
        ("a b@7 s", {"turn_time": 2}, None),
        ("a b@8 s", {"turn_time": 2}, "waits 1 s"),
        ("a b+0 c", {}, "makes a stop on 'b'"),
        ("a b", {}, "waits 95 s"),
        ("a b", {"seconds": 6, "turn_time": 2}, None),
    ],
)
def test_nobody_waits_on_a_passthrough_point(path, options, expected):
    check(fault_of(with_rules(FLOOR, passthrough=frozenset({B})), path, **options), expected)


@pytest.mark.parametrize(
    ("path", "is_loaded"),
    [("a b+0 c+0", True), ("a+0 b+0 c", False), ("b c+0 d+0", False), ("a+0 b c !e", True)],
)
def test_a_robot_is_loaded_from_its_first_stop_to_its_last(path, is_loaded):
    for_empty = fault_of(with_rules(FLOOR, only_empty=frozenset({(B, C)})), path)
    for_loaded = fault_of(with_rules(FLOOR, only_loaded=frozenset({(B, C)})), path)
    check(for_empty, is_loaded and "drives loaded from 'b' to 'c', which is for empty robots")
    check(for_loaded, not is_loaded and "drives empty from 'b' to 'c', which is for loaded robots")


def test_a_turn_is_between_the_headings_at_the_ends_of_curves():
    bent = replace(FLOOR, curves={(B, S): np.array([(5, 0), (7, 0), (5, 5)], float)})
    check(fault_of(bent, "a b s", turn_time=2), None)
    check(fault_of(FLOOR, "a b s", turn_time=2), "before it has turned")


def test_stops_are_found_among_places_on_one_spot():
    floor = floor_of("apqb", a=(0, 0), p=(2, 0), q=(2, 0), b=(2, 2))
    *_, accounts = validated(floor, "a p+0 q+0 p+3 q b", turn_time=1)
    assert accounts.is_stop.tolist() == [False, True, True, True, False, False]
    assert accounts.finishes.tolist() == [5]


# From a halt at 0.5 m/s², a robot has 1 m/s after 2 s, and has lost a second by then.
@pytest.mark.parametrize(
    ("path", "options", "expected"),
    [
        ("a b=6 c=12", {}, None),
        ("a b=9 c=30", {}, None),
        ("a b=5.9 c=12", {}, "takes 5.9 s from 'a' to 'b', though it needs 6 or more, at 0.000 s"),
        ("a b=6 c=11", {}, "needs 6 or more"),
        ("a b=6 c=11", {"seconds": 11}, None),
        ("a b=6+0 c=12", {}, "needs 7 or more"),
        ("a b=6@7 c=13", {}, "needs 7 or more"),
        ("a b=6@7 c=13", {"delays": [[0, 6, 7]]}, None),
        ("a b=6 c=12", {"delays": [[0, 7, 8]]}, "needs 7 or more"),
        ("a b=6 s=12", {}, "needs 7 or more"),
        ("a b=7 s=14", {}, None),
    ],
)
def test_a_robot_speeds_up_and_brakes(path, options, expected):
    check(fault_of(FLOOR, path, acceleration=0.5, **options), expected)


def test_with_acceleration_a_gentle_bend_takes_no_halt_and_no_turn():
    floor = floor_of("abc", a=(0, 0), b=(5, 0), c=(9.9, 0.99))
    check(fault_of(floor, "a b=6 c=12", acceleration=0.5, turn_time=2), None)
    check(fault_of(floor, "a b c", turn_time=2), "before it has turned")


def test_the_quickest_profile_is_the_closed_form():
    lengths = np.array([1.0, 14, 0, 15])
    halts = np.array([True, False, False, False, True])
    assert quickest_seconds(lengths, lengths / 1.5, halts, 0.5).sum() == pytest.approx(23)


@pytest.mark.parametrize("seed", range(5))
def test_the_quickest_profile_is_that_of_small_steps(seed):
    random = np.random.default_rng(seed)
    steps, limits = random.integers(200, 4000, 8), random.uniform(0.3, 2, 8)
    halts = random.random(9) < 0.3
    halts[0] = True
    places = np.append(0, steps.cumsum())
    squares = (
        np.minimum(np.append(limits.repeat(steps), 9), np.append(9, limits.repeat(steps))) ** 2
    )
    squares[places[halts]] = 0
    for direction in (squares, squares[::-1]):
        for at in range(1, len(squares)):  # each millimetre, at 0.5 m/s²
            direction[at] = min(direction[at], direction[at - 1] + 1e-3)
    speeds = np.sqrt(squares)
    plain = np.add.reduceat(2e-3 / (speeds[1:] + speeds[:-1]), places[:-1])
    quickest = quickest_seconds(steps / 1000, steps / 1000 / limits, halts, 0.5)
    assert quickest == pytest.approx(plain, abs=1e-3)
