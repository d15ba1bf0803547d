from dataclasses import replace

import pytest

from hmapp.formats.plans.shift_files import format_waits, read_waits
from hmapp.problem.maps.rules import Block
from hmapp.problem.shifts.waits import find_waits
from tests.written_shifts import floor_of, validated, with_rules

LINE = floor_of("abcdefg", **{name: (x, 0) for x, name in enumerate("abcdefg")})
# The single lane from j to k has two ways in at each end.
DOOR = floor_of(
    "ajb jmk ckd", a=(0, 1), b=(0, -1), j=(0, 0), m=(5, 0), k=(10, 0), c=(10, 1), d=(10, -1)
)


def waits_of(floor, *paths, **options):
    waits = find_waits(*validated(floor, *paths, **options))
    places, causes = (floor.label_array[each] for each in (waits.places, waits.causes))
    columns = waits.robots, waits.since, waits.until, places, waits.blockers, causes
    return [*zip(*(column.tolist() for column in columns), strict=True)]


def test_a_queue_is_charged_to_the_station_at_its_head():
    assert waits_of(LINE, "d+20 e f g+0", "c@21 d e f+0", "b@22 c d e+0", "a@23 b c d+0") == [
        (1, 0, 21, "c", 0, "d"),
        (2, 0, 22, "b", 1, "d"),
        (3, 0, 23, "a", 2, "d"),
    ]


@pytest.mark.parametrize(
    ("paths", "place"),
    [(("c k m j b+0", "a@12 j m k d+0"), "a"), (("a j m k d+0", "c@12 k m j b+0"), "c")],
)
def test_oncoming_traffic_is_charged_to_the_lane_from_both_sides(paths, place):
    assert waits_of(DOOR, *paths) == [(1, 0, 12, place, 0, "m")]


def test_the_way_out_of_a_station_on_a_spur_is_charged_to_it():
    assert waits_of(DOOR, "k+3 m j b+0", "a@14 j m k+0") == [(1, 0, 14, "a", 0, "k")]


def test_a_robot_may_wait_far_from_the_cause():
    assert waits_of(LINE, "f+30 g+0", "a@30 b c d e f+0") == [(1, 0, 30, "a", 0, "f")]


def test_a_wait_for_a_robot_that_pulls_into_a_station_is_charged_to_that():
    assert waits_of(LINE, "c d e f+1 g", "a@3 b c d e f+0") == [(1, 0, 3, "a", 0, "f")]


def test_a_block_is_in_the_way():
    floor = with_rules(LINE, blocks={"hall": Block(frozenset({1, 4}))})
    assert waits_of(floor, "e+9 f+0", "a@10 b+0") == [(1, 0, 10, "a", 0, "e")]


def test_robots_that_never_get_on_wait_for_each_other():
    first, second = waits_of(LINE, "c !g", "d !a")
    assert (first[:5], second[:5]) == ((0, 0, 100, "c", 1), (1, 0, 100, "d", 0))
    assert {first[5], second[5]} <= {"c", "d"}


def test_idling_dwelling_turning_and_being_late_are_no_waits():
    waits = waits_of(DOOR, "a j+2@20 m+0@50 k", turn_time=4, delays=[[0, 5, 7], [0, 17, 18]])
    assert waits == [(0, 3, 5, "j", -1, "j"), (0, 7, 15, "j", -1, "j")]


def test_an_added_point_is_charged_to_the_nearest_of_the_users_places():
    floor = floor_of("apqb", a=(0, 0), b=(3, 0), p=(1, 0), q=(2, 0))
    assert waits_of(replace(floor, added=2), "q@5 b", "p@6 q+0") == [(1, 0, 6, "p", 0, "b")]


def test_the_table_tells_causes_from_where_robots_stood_and_an_older_one_has_none(tmp_path):
    waits = find_waits(*validated(LINE, "d+20 e+0", "c@21 d+0"))
    path = tmp_path / "waits.csv"
    path.write_text("".join(format_waits(LINE, waits)))
    assert path.read_text() == "vertex,label,seconds,caused\nd,d,0.0,21.0\nc,c,21.0,0.0\n"
    assert read_waits(path, LINE).caused.tolist() == [0, 0, 0, 21, 0, 0, 0]
    path.write_text("vertex,label,seconds\nc,c,21.0\n")
    stood, caused = read_waits(path, LINE)
    assert (stood[2], caused) == (21, None)
