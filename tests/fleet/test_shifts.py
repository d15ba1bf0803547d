import itertools
import math
from dataclasses import replace

import networkx
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from hmapp.lifelong.planners.pibt import LifelongPibt
from hmapp.lifelong.planners.rhcr import Rhcr
from hmapp.problem.battery import LinearBattery
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.shifts.figures import find_shift_stall, shift_figures
from hmapp.problem.shifts.keeping_up import grace_seconds, judge_fleet, released_per_hour
from hmapp.problem.shifts.waits import find_waits
from tests.fleet_driver import can_bring
from tests.lifelong_builders import small_floor
from tests.shift_builders import run_shift, shift_of, with_drawn_lengths, with_drawn_points

LATTICE = with_drawn_lengths(networkx.grid_2d_graph(12, 12), 0)


def drawn_places(floor, count, seed):
    places = [*floor]
    return [places[at] for at in np.random.default_rng(seed).integers(len(places), size=count)]


def test_a_lone_robot_takes_the_quickest_way_by_lengths_and_limits():
    floor, stops = LATTICE.copy(), drawn_places(LATTICE, 30, 1)
    for edge in [*floor.edges][::3]:
        floor.edges[edge]["speed_limit"] = 0.4

    def seconds(tail, head, edge):
        return edge["length"] / min(1.5, edge.get("speed_limit", 9))

    legs = itertools.pairwise([(0, 0), *stops])
    best = sum(networkx.dijkstra_path_length(floor, *leg, seconds) for leg in legs)
    outcome = run_shift(shift_of(floor, [(0, 0)], [(7.25, 2, *stops)], speed=1.5))
    assert outcome.run.finishes[0] == pytest.approx(7.25 + best + 2 * 30, abs=0.001)


@pytest.mark.parametrize(("turn_time", "seconds"), [(0, 4), (0.25, 4.75), (3, 8)])
def test_turns_take_time_by_their_angle_and_may_be_worth_a_longer_way(turn_time, seconds):
    floor = networkx.Graph()
    networkx.add_path(floor, [(0, 0), (1, 0), (1, 1), (2, 1), (2, 2)], length=1)
    networkx.add_path(floor, [(0, 0), (0, 2), (2, 2)], length=2.5)
    shift = shift_of(floor, [(0, 0)], [(0, 0, (2, 2))], turn_time=turn_time)
    assert run_shift(shift).run.finishes[0] == pytest.approx(seconds)


def test_eight_robots_on_a_roomy_floor_do_six_times_the_work_of_one():
    orders = [(0, 0, stop) for stop in drawn_places(LATTICE, 600, 2)]
    counts = []
    for robots in (1, 8):
        starts, duration = [*LATTICE][::18][:robots], 6000 / robots
        outcome = run_shift(shift_of(LATTICE, starts, orders, pinned=True, duration=duration))
        counts.append(shift_figures(outcome.run, outcome.accounts)["tasks_per_hour"])
    assert counts[1] >= 6 * counts[0]


def any_shift(seed):
    random, (floor, places, _) = np.random.default_rng(seed), small_floor(seed // 8)
    floor = with_drawn_points(with_drawn_lengths(floor, seed, 0.5, 8), seed)
    floor.nodes[places[-1]]["is_parking_spot"] = bool(random.integers(2))
    orders = [
        (random.uniform(0, 60), random.choice([0, 0.4, 9]), *drawn_places(floor, 1 + at % 2, at))
        for at in range(seed, seed + 8)
    ]
    delays = RandomDelays(rate=0.03, most=int(random.choice([2, 25]))) if seed & 2 else None
    starts = places[: max(min(len(places), len(floor) - 2), 1)]
    options = {"pinned": bool(seed & 4), "delays": delays, "turn_time": random.choice([0, 0.7])}
    return floor, shift_of(floor, starts, orders, **options)


@settings(max_examples=20)
@example(10478)  # the way past a stuck robot opens again
@given(st.integers(0, 10**6))
def test_on_any_small_floor_a_shift_is_valid_and_ends_only_when_no_stop_can_be_made(seed):
    floor, shift = any_shift(seed)
    outcome = run_shift(shift, seed=seed)
    run, accounts, names = outcome.run, outcome.accounts, [*floor]
    assert np.isfinite(run.finishes).all() != bool(find_shift_stall(shift, run, accounts))
    owns = run.timeline.by_robot(shift.instance.agents)
    places = [names[run.timeline.indices[own][-1]] for own in owns]
    for task in np.flatnonzero((run.takers >= 0) & np.isnan(run.finishes)):
        stop = names[run.orders.listed[task][accounts.stops_made[task]]]
        assert not can_bring(floor, places, run.takers[task], stop)


@pytest.mark.parametrize("kind", [LifelongPibt, Rhcr])
def test_planners_of_steps_drive_in_seconds_too(kind):
    orders = [(at, 3, *drawn_places(LATTICE, 2, at)) for at in range(5)]
    outcome = run_shift(shift_of(LATTICE, [*LATTICE][:3], orders), kind())
    assert np.isfinite(outcome.run.finishes).all()


def test_a_shift_with_delays_repeats_from_its_seed():
    orders = [(5 * at, 3, *drawn_places(LATTICE, 2, at)) for at in range(6)]
    shift = shift_of(LATTICE, [*LATTICE][:4], orders, delays=RandomDelays(rate=0.05), speed=3)
    first, again, other = (run_shift(shift, seed=seed).run.timeline for seed in (1, 1, 2))
    assert first.arrivals.tolist() == again.arrivals.tolist() != other.arrivals.tolist()


def test_an_idle_robot_parks_and_makes_way():
    floor = networkx.path_graph(20)
    floor.add_edge(10, "bay")
    floor.nodes["bay"]["is_parking_spot"] = True
    outcome = run_shift(shift_of(floor, [0, 5], [(0, 0, 6), (50, 0, 0, 19)], pinned=False))
    run = outcome.run
    assert [*floor].index("bay") in run.timeline.indices[run.timeline.arrivals < 50]
    assert np.isfinite(run.finishes).all()


def test_the_figures_of_a_queue_at_one_station():
    floor = networkx.cycle_graph(14, networkx.DiGraph)
    shift = shift_of(floor, [1, 0], [(0, 10, 2), (0, 10, 2)], pinned=True)
    outcome = run_shift(shift)
    assert outcome.run.finishes.tolist() == [11, 23]
    assert shift_figures(outcome.run, outcome.accounts) == pytest.approx(
        {"tasks_per_hour": 7200 / 23, "lead_time_mean": 17, "lead_time_p95": 22.4}
        | {"utilisation": 34 / 46}
    )
    waits = find_waits(shift, outcome.run, outcome.accounts)
    assert waits.by_place(shift.instance.map)[:3].tolist() == [1, 10, 0]


@pytest.mark.parametrize(
    ("gap", "duration", "keeps_up"),
    [(8, None, False), (11, None, True), (8, 244, False), (11, 225.5, True), (8, 44, None)],
)
def test_a_fleet_keeps_up_if_orders_come_no_faster_than_it_does_them(gap, duration, keeps_up):
    orders = [(gap * at, 4, 0, 1) for at in range(40)] + [(9999, 0, 0, 1)] * bool(duration)
    outcome = run_shift(shift := shift_of(networkx.path_graph(2), [1], orders, duration=duration))
    run, grace = outcome.run, grace_seconds(shift, outcome.run.orders)
    assert released_per_hour(run.orders, duration) == pytest.approx(3600 / gap, rel=0.1)
    assert grace == pytest.approx(20, rel=0.03)
    verdict = judge_fleet(np.array(run.orders.releases), run.finishes, run.seconds, grace, None)
    assert (verdict and verdict.keeps_up) == keeps_up


def test_robots_that_cannot_pass_stall_and_that_ends_the_run():
    outcome = run_shift(shift := shift_of(networkx.path_graph(3), [0, 1], [(5, 0, 0, 2)]))
    stall = find_shift_stall(shift, outcome.run, outcome.accounts)
    assert (stall.since, stall.agents, math.isnan(outcome.run.finishes[0])) == (5, [0], True)
    assert outcome.run.seconds == 5 + shift.patience + 1


def test_a_robot_that_makes_way_along_a_long_edge_has_not_stalled():
    floor = networkx.Graph()
    edges = [("A", "B", 0.001), ("B", "C", 500), ("C", "D", 1), ("D", "A", 2), ("D", "E", 3)]
    floor.add_weighted_edges_from([*edges, ("B", "F", 0.001)], "length")
    orders = [(0, 0, *"AA"), (0, 5, *"EE"), (0, 0, *"FC"), (0, 40, *"EF"), (0, 0, *"CE")]
    outcomes = [run_shift(shift_of(floor, starts, orders)) for starts in ("ABC", "BEF", "ABF")]
    assert [outcome.status for outcome in outcomes] == ["solved"] * 3
    assert max(outcome.run.seconds for outcome in outcomes) > 500


def test_a_short_run_in_which_no_robot_can_move_has_stalled():
    shift = shift_of(networkx.path_graph(3), [0, 1], [(5, 0, 0, 2)], duration=100)
    assert run_shift(shift).stall.since == 5


def test_an_order_may_end_a_microsecond_after_the_run():
    floor = networkx.Graph([(0, 1, {"length": 0}), (1, 2, {"length": 5})])
    run = run_shift(shift_of(floor, [0], [(0, 5, 1)], duration=5)).run
    assert (run.takers[0], np.isnan(run.finishes[0])) == (0, True)


def test_an_old_order_goes_before_a_new_one_that_is_a_little_nearer():
    floor = networkx.path_graph(30)
    run = run_shift(shift_of(floor, [15], [(0, 60, 15), (1, 0, 5), (59, 0, 20)])).run
    assert run.finishes.tolist() == [60, 70, 85]


def test_an_order_is_kept_back_for_a_robot_that_is_about_to_be_free_at_its_stop():
    orders = [(0, 0, 21, 25), (2, 0, 25, 26)]
    run = run_shift(shift_of(networkx.path_graph(30), [20, 0], orders)).run
    assert run.finishes.tolist() == [5, 6]
    assert run.timeline.robots.tolist().count(1) == 1  # the idle one never sets out


def test_a_robot_that_waits_for_its_station_lets_one_behind_it_pass():
    floor = networkx.cycle_graph(12, networkx.DiGraph)
    floor.add_edges_from([(6, "station"), ("station", 6), (9, "far"), ("far", 9)])
    orders = [(0, 100, "station"), (1, 0, "station"), (2, 0, "far")]
    outcome = run_shift(shift_of(floor, [6, 4, 1], orders, pinned=True))
    assert outcome.stats["overtakings"] == 1
    assert outcome.run.finishes[2] < 20


@pytest.mark.parametrize("acceleration", [None, 1])
def test_in_a_large_fleet_a_robot_drives_on_as_soon_as_it_has_loaded(acceleration):
    floor = networkx.disjoint_union_all([networkx.path_graph(3)] * 50)
    floor.edges[0, 1]["length"] = 2
    orders = [(0, 5 + at, 3 * at + 1, 3 * at + 2) for at in range(50)]
    shift = shift_of(floor, range(0, 150, 3), orders, pinned=True, acceleration=acceleration)
    driving = 4 if acceleration else 2
    expected = [driving + 2 * (5 + at) + (at == 0) for at in range(50)]
    assert run_shift(shift).run.finishes.tolist() == pytest.approx(expected, abs=0.001)


def test_the_next_robot_comes_to_a_far_charger_before_that_is_free():
    """The charger would otherwise stand empty for so long that it could not keep these going."""
    floor = networkx.Graph()
    networkx.add_path(floor, ["charger", *range(40)], length=3)
    networkx.add_path(floor, [0, *range(40, 80), 39], length=3)
    networkx.add_path(floor, [39, *range(80, 84)], length=3)
    orders = [(200 * order, 10, 38 - order % 5, 79 - order % 7) for order in range(60)]
    shift = shift_of(floor, [80, 81, 82, 83, 39], orders)
    battery = LinearBattery(runtime=3000, charge_time=500)
    outcome = run_shift(replace(shift, battery=battery, chargers=(0,)))
    assert outcome.stall is None
    assert np.isfinite(outcome.run.finishes).all()
