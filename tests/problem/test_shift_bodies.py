import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from hmapp.errors import InvalidPlanError
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.maps.grid import Grid
from hmapp.problem.shifts.validator import validate_shift
from tests.problem.test_waits import waits_of
from tests.written_shifts import floor_of, validated, written

BODY = {"width": 0.7, "length": 1.0}
CROSSING = floor_of("we sn", w=(-2, 0), e=(2, 0), s=(0, -2), n=(0, 2))


def fault_of(floor, *paths, **options):
    try:
        validated(floor, *paths, **BODY | options)
    except InvalidPlanError as fault:
        return str(fault)
    return None


def test_crossing_edges_take_one_robot_at_a_time():
    assert fault_of(CROSSING, "w e", "s@3 n") == (
        "robot 1 drives from 's' to 'n', and so touches robot 0, which drives from 'w' to 'e', "
        "at 3.000 s"
    )
    assert not fault_of(CROSSING, "w e", "s@4 n")
    assert not fault_of(CROSSING, "w e", "s n", width=0, length=0)


def test_a_robot_waits_for_the_body_that_crosses_its_way():
    (wait,) = waits_of(CROSSING, "w e", "s@4 n+0", **BODY)
    assert wait[:5] == (1, 0, 4, "s", 0)


@pytest.mark.parametrize(("gap", "touch"), [(0.7, False), (0.6995, False), (0.698, True)])
def test_robots_side_by_side_may_just_touch(gap, touch):
    floor = floor_of("ab cd", a=(0, 0), b=(5, 0), c=(0, gap), d=(5, gap))
    assert bool(fault_of(floor, "a b", "d c")) == touch


@pytest.mark.parametrize("turn_time", [0, 2])
def test_a_turn_sweeps_more_than_the_drives(turn_time):
    floor = floor_of("ab cd", a=(0, 0), b=(5, 0), c=(9, 0.9), d=(5, 0.9))
    fault = fault_of(floor, "a b@20 a", "c d", turn_time=turn_time)
    assert (
        f"turns on 'b', and so touches robot 1, which stands on 'd', at {20 - 2 * turn_time}."
        in fault
    )
    assert not fault_of(floor, "a b@20 a", "c@20 d", turn_time=turn_time)


def test_two_nodes_on_one_spot_take_one_robot():
    floor = floor_of("ap bq pq", a=(0, 0), b=(9, 0), p=(4, 0), q=(4, 0))
    assert "stands on 'p'" in fault_of(floor, "a p", "b@10 q")
    assert "stands on 'q'" in fault_of(floor, "p", "q")


def test_a_robot_keeps_to_its_curve():
    floor = floor_of(">ab cd", a=(0, 0), b=(6, 0), c=(3, 3), d=(3, 0))
    bent = replace(floor, curves={(0, 1): np.array([(0, 0), (2, 3), (4, 3), (6, 0)], float)})
    assert [bool(fault_of(bent, "a b", path)) for path in "cd"] == [True, False]
    assert [bool(fault_of(floor, "a b", path)) for path in "cd"] == [False, True]


@pytest.mark.parametrize(
    ("south", "north", "touch"), [(1.3, 1.3, False), (1.1, 1.1, True), (0, 5, False), (-3, 3, True)]
)
def test_a_bridge_or_a_ramp_may_be_clear(south, north, touch):
    floor = floor_of("we sn", w=(-9, 0, 0), e=(9, 0, 0), s=(0, -9, south), n=(0, 9, north))
    assert bool(fault_of(floor, "w e", "s n")) == touch


@pytest.mark.parametrize(("cell_size", "touch"), [(1.0, False), (0.6, True)])
def test_the_cells_of_a_grid_are_their_size_apart(cell_size, touch):
    floor = floor_of("ab cd", a=(0, 0), b=(cell_size, 0), c=(0, 1), d=(cell_size, 1))
    shift, run = written(floor, "a b", "c d", **BODY)
    grid = Grid(np.ones((2, 2), bool), cell_size=cell_size)
    instance = LifelongInstance(map=grid, starts=grid.places(np.array([0, 2])), tasks=run.orders)
    if touch:
        with pytest.raises(InvalidPlanError, match=r"stands on \(0,1\)"):
            validate_shift(replace(shift, instance=instance), run)
    else:
        assert validate_shift(replace(shift, instance=instance), run).edges.tolist() == [
            0,
            -1,
            5,
            -1,
        ]


def test_without_coordinates_the_way_between_places_counts():
    floor = floor_of("abcd", a=(0, 0), b=(0.4, 0), c=(0.8, 0), d=(1.2, 0))
    floor = replace(floor, coordinates=None)
    assert not fault_of(floor, "a", "d")
    fault = fault_of(floor, "a", "d@2 c")
    assert (
        "sets out for 'c' while robot 0 holds 'a', less than a robot's length away, at 2." in fault
    )


def plain_occupations(points, times, turn_time, width, length):
    """Yield a robot's areas with their times, by placing its rectangle again and again."""

    def body(centre, heading):
        corners = np.array([1, -1, -1, 1]) * length / 2 + np.array([1j, 1j, -1j, -1j]) * width / 2
        placed = centre + corners * np.exp(1j * heading)
        return shapely.Polygon(np.column_stack([placed.real, placed.imag]))

    heading, arrived = np.angle(points[1] - points[0]), -1
    for tail, head, departs in zip(points, points[1:], times, strict=False):
        angle = np.angle((head - tail) / np.exp(1j * heading))
        turns = departs - turn_time * abs(angle) / (math.pi / 2)
        yield arrived, turns, body(tail, heading)
        swept = [body(tail, heading + part) for part in np.linspace(0, angle, 60)]
        yield turns, departs, shapely.union_all(swept)
        heading, arrived = heading + angle, departs + abs(head - tail)
        yield departs, arrived, shapely.union(body(tail, heading), body(head, heading)).convex_hull
    yield arrived, math.inf, body(points[-1], heading)


def test_random_paths_are_judged_as_a_plain_reference_does():
    verdicts = []
    for seed in range(120):
        random = np.random.default_rng(seed)
        body = {"width": random.uniform(0.3, 1), "length": random.uniform(0.3, 1.6), "turn_time": 1}
        points, paths, occupations = {}, [], []
        for names in ("abc", "def", "ghi"):
            own = random.uniform(0, 6, 2) @ [1, 1j] + random.normal(size=(3, 2)) @ [1, 1j]
            times = np.cumsum(random.uniform(2, 5, 2) + np.append(0, abs(own[1] - own[0])))
            points |= {name: (at.real, at.imag) for name, at in zip(names, own, strict=True)}
            paths.append(f"{names[0]}@{times[0]} {names[1]}@{times[1]} {names[2]}")
            occupations.append([*plain_occupations(own, times, **body)])
        meetings = [
            (one[2], other[2])
            for pair in itertools.combinations(occupations, 2)
            for one, other in itertools.product(*pair)
            if one[0] < other[1] and other[0] < one[1] and one[2].distance(other[2]) < 0.03
        ]
        fault = fault_of(floor_of("abc def ghi", **points), *paths, **body)
        if any(one.buffer(-0.03).intersects(other) for one, other in meetings):
            assert "touches" in fault, seed
        elif not meetings:
            assert not fault, seed
        verdicts.append(bool(fault))
    assert 30 < sum(verdicts) < 90
