from dataclasses import replace

import numpy as np
import pytest

from hmapp.errors import LimitError
from hmapp.formats.plans import bottleneck_files
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.maps.crawls import find_crawls
from hmapp.problem.maps.division import divided
from hmapp.problem.maps.grid import Grid
from hmapp.problem.maps.rules import Block
from hmapp.problem.robot import Robot
from hmapp.problem.shifts.bottlenecks import SPLIT_KEYS, find_bottlenecks
from hmapp.problem.shifts.busy import LANE, STATION, Busy
from hmapp.problem.shifts.validator import validate_shift
from hmapp.problem.shifts.waits import find_waits
from tests.problem.test_waits import DOOR, LINE
from tests.written_shifts import floor_of, with_rules, written


def found_in(shift, run):
    accounts = validate_shift(shift, run)
    return find_bottlenecks(shift, run, accounts, find_waits(shift, run, accounts))


def busy_seconds(floor, *paths):
    busy = found_in(*written(floor, *paths)).busy
    return {(each.kind, each.name): round(100 * each.share, 6) for each in busy}


def test_the_robots_time_is_split():
    # It waits 2 s empty and 4 s loaded, and drives on without a task. The other has none.
    stats = found_in(*written(LINE, "a@2 b+5 c@13 d e+10 f", "g")).stats
    assert [200 * stats[key] for key in SPLIT_KEYS] == pytest.approx([3, 1, 6, 15, 175])


def test_the_backlog_counts_orders_until_they_are_begun_or_finished():
    found = found_in(*written(LINE, "a b+5 c+10", "g@49 f+0 !e"))
    assert (found.stats["backlog_peak"], found.stats["backlog_peak_seconds"]) == (2, 0)
    assert found.backlog.not_begun[[0, 1, 49, 50, 100]].tolist() == [2, 1, 1, 0, 0]
    assert found.backlog.unfinished[[0, 16, 17, 100]].tolist() == [2, 2, 1, 1]


def test_a_lane_is_busy_while_any_robot_is_on_it_and_a_station_with_its_spur():
    busy = busy_seconds(DOOR, "a+3 j m k c+10", "b@9 j@14 m k d+0")
    assert busy == {
        (LANE, "j to k"): 20,
        (STATION, "c"): 11,
        (STATION, "a"): 4,
        (STATION, "d"): 1,
    }
    assert busy_seconds(LINE, "d e f", "a@1 b c") == {(LANE, "a to g"): 3}


def test_lanes_with_the_same_ends_differ_in_name_and_a_block_is_one():
    floor = floor_of("aj jmk jnk kb", a=(-1, 0), j=(0, 0), m=(3, 4), n=(3, -4), k=(6, 0), b=(7, 0))
    floor = with_rules(floor, blocks={"gate": Block(frozenset({4}))})
    assert busy_seconds(floor, "j m k n j") == {
        (LANE, "j to k through m"): 10,
        (LANE, "j to k through n"): 10,
        (LANE, "block gate"): 10,
    }


def test_on_a_grid_a_door_is_a_lane_and_a_corner_is_none():
    free = np.array([[1, 1, 0, 1, 1], [1, 1, 1, 1, 1]], bool)
    points = {name: divmod(at, 5)[::-1] for at, name in enumerate("abcdefghij")}
    shift, run = written(floor_of("bafghij", **points), "b a f g h i j")
    grid = Grid(free, cell_size=1)
    instance = LifelongInstance(map=grid, starts=grid.places(np.array([1])), tasks=run.orders)
    busy = found_in(replace(shift, instance=instance), run).busy
    assert busy == [Busy(LANE, "(1,1) to (3,1)", 0.02, 0)]


POINTS = {"a": (0, 0), "b": (4, 0), "c": (4, 4)}


def test_a_crawl_is_one_edge_of_the_users_however_it_is_divided():
    floor = floor_of("abc", {"ba": 0.001, "bc": 0.01, "cb": 0.01}, **POINTS)
    for graph in (floor, divided(floor, Robot(speed=1))):
        assert [crawl.description for crawl in find_crawls(graph, 1)] == [
            "the edge from b to a is limited to 0.001 m/s, so its 4 m take 4,000 s",
            "the edge between b and c is limited to 0.01 m/s, so its 4 m take 400 s",
        ]
    assert not find_crawls(floor_of("abc", {"ab": 0.1}, **POINTS), 1)


def test_a_crawl_is_told_of_whether_it_is_driven_avoided_or_never_left():
    floor = floor_of("abc", {"bc": 0.01}, **POINTS)
    assert found_in(*written(floor, "a b c", seconds=500)).stats["crawl"].endswith("400 s on it")
    shift, run = written(floor, "a b")
    assert found_in(shift, run).stats["crawl"].endswith("no robot took it")
    run.timeline.departures[-1] = 10
    assert found_in(shift, run).stats["crawl"].endswith("spent 90 s on it")


def test_a_crawl_of_over_a_day_is_named_in_the_refusal():
    shift, _ = written(floor_of("abc", {"bc": 1e-5}, **POINTS), "a")
    with pytest.raises(LimitError, match="a day: the edge from b to c is limited to 1e-05 m/s"):
        shift.check_size()


def test_the_tables_are_read_as_they_were_written(tmp_path):
    busy = [Busy(STATION, name, 0.5, 0.25) for name in ('=1,"x"', "'t Hoekje", "#7")]
    (path := tmp_path / "table.csv").write_text("".join(bottleneck_files.format_busy(busy)))
    assert "'=1" in path.read_text()
    assert bottleneck_files.read_busy(path) == busy
    backlog = found_in(*written(LINE, "a b+5 c+10")).backlog
    path.write_text("".join(bottleneck_files.format_backlog(backlog, clock=86_399)))
    assert path.read_text().splitlines()[1:3] == ["0.0,23:59:59,1,1", "1.0,00:00:00,0,1"]
    stored = bottleneck_files.read_backlog(path)
    assert (stored.clock, stored.not_begun.tolist()) == (86_399, backlog.not_begun.tolist())
